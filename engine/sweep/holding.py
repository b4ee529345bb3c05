"""Choose the runs on which users' compiled parts are held to their Python, and share out the time.

On a compiled problem, a run is made for the check before the study starts. A Python problem may be
a simulator, so it is never called for a check. There the part is first tried on made-up scores,
and then on the tape of a real run, before that run is stored.
"""

import contextlib
import hashlib
import itertools
import time
from collections.abc import Callable, Iterator
from typing import NamedTuple

import numpy as np

from swarmsweep.errors import RunError
from swarmsweep.own.code.files import describe_error
from swarmsweep.own.holding.optimisers import compare_optimiser
from swarmsweep.own.holding.rules import compare_rule
from swarmsweep.own.holding.trial import Fault, Recording, Trial
from swarmsweep.own.optimisers import UserOptimiser
from swarmsweep.own.parts import UsersPart, compiled_parts
from swarmsweep.own.rules import UserRule
from swarmsweep.problems.definition import Definition
from swarmsweep.sweep.batch import TapedRun, encode_settings, explain_part_failure, make_task
from swarmsweep.sweep.study import Method, Study

_MOST_CASES = 12  # of one method, in one command
_SHARE_OF_COMPILING = 0.7  # the time that a process may spend on checking one part
_LEAST_SECONDS = 0.1  # what a case of a new kind still has, once that is spent
_FOR_COMPILED_CODE = 0.15  # as a share of the time for Python. It seldom needs a tenth of that
_FOR_THE_START = 0.75  # of a case's time. The rest is for a shorter run, if this is not enough


class Miscompiled(Exception):
    """The part now runs as Python, and the runs that it has made cannot stand."""

    def __init__(self, part: UsersPart) -> None:
        self.part = part
        self.calls = 0  # of problems that run as Python, in the batch that showed the fault


class _Case(NamedTuple):
    problem: Definition
    method: Method
    settings: np.ndarray
    seed: int
    budget: int
    stop_at: float | None = None

    def trial(self) -> Trial:
        task = make_task(self.problem, self.stop_at, stops_at_target=True)
        return Trial(task, self.method.algorithm, self.settings, self.seed, self.budget)

    def name(self, is_real: bool) -> str:
        """Any seed stands for all."""
        algorithm = self.method.algorithm
        code = algorithm.digests.parts
        facts = algorithm.name, code, self.settings.tolist(), self.budget, is_real
        return hashlib.sha256(repr((self.problem.fingerprint, facts)).encode()).hexdigest()[:16]

    def kind(self) -> object:
        """What it is, apart from its numbers."""
        settings = zip(self.method.algorithm.parameters, self.settings, strict=True)
        choices = (value for p, value in settings if isinstance(p.default, bool | str))
        return self.problem.fingerprint, self.method.algorithm.name, *choices


def hold_ahead(study: Study) -> None:
    """A part that fails now runs as Python."""
    cases = [case for method in study.methods for case in _cases(study, method)]
    for part in dict.fromkeys(p for case in cases for p in compiled_parts(case.method.algorithm)):
        own = (case for case in cases if part in compiled_parts(case.method.algorithm))
        named = {case.name(not case.problem.interpreted): case for case in own}
        due = {name: case for name, case in named.items() if name not in part.verdict.agreed}
        verdict, kinds = part.verdict, {case.kind() for case in named.values()}
        if verdict.seconds_spent >= _SHARE_OF_COMPILING * verdict.compile_seconds:
            due = {name: case for name, case in due.items() if case.kind() not in verdict.kinds}
        shares = len(due) + any(case.problem.interpreted for case in due.values())
        with contextlib.suppress(Miscompiled):
            for number, (name, case) in enumerate(due.items()):
                among = shares - number if number else min(shares, 2)  # most faults show in any
                with _allowance(part, name, among) as seconds:
                    _hold_on_new_run(part, case, seconds)
        verdict.kinds |= kinds


def wanted_tapes(study: Study) -> set[tuple[str, str]]:
    """The Python problems and labels of which a real run has yet to be checked."""
    return {
        (case.problem.id, case.method.label)
        for method in study.methods
        for case in _cases(study, method)
        if case.problem.interpreted
        and any(_pair_name(case) not in p.verdict.agreed for p in compiled_parts(method.algorithm))
    }


def hold_on_tape(study: Study, taped: TapedRun) -> None:
    case = _case_of(study, taped)
    assert taped.evaluations is not None
    for part in compiled_parts(case.method.algorithm):
        with _allowance(part, _pair_name(case), 1) as seconds:
            _hold(part, case, Recording(taped.evaluations, taped.is_whole), seconds, is_real=True)


def examine_failure(study: Study, taped: TapedRun) -> RunError:
    """Compiled code has raised. This is Python's error, which has a line, if Python raises too."""
    case, failed = _case_of(study, taped), taped.failure
    assert failed is not None
    algorithm, trial = case.method.algorithm, case.trial()
    part = algorithm.rule if failed.part.startswith("Rule") else algorithm.optimiser
    assert isinstance(part, UsersPart)
    if isinstance(part, UserOptimiser):
        if taped.evaluations is None:
            python = trial.using(optimiser=part.in_python).run(None)
        elif taped.is_whole:
            python = trial.using(optimiser=part.in_python).play(taped.evaluations, None)
        else:  # its tape is too short to reach the error
            return explain_part_failure(failed, case.problem)
        if python.failure:
            return explain_part_failure(python.failure, case.problem)
    error = describe_error(failed.error)
    _fall_back(part, case, Fault(f"Compiled code raises where Python does not ({error})"), True)
    raise Miscompiled(part)


def still_compiled(study: Study) -> Callable[[], None]:
    """For work in stages. Gives a function that refuses to go on once a part has fallen back."""
    parts = [part for method in study.methods for part in compiled_parts(method.algorithm)]

    def check() -> None:
        if fallen := [vars(part)["name"] for part in parts if part.interpreted]:
            raise RunError(
                f"{fallen[0]} has been found to compile wrongly, so the earlier stages cannot "
                "stand. Run the command again, in a new folder if it has one. It will use Python "
                "from the start."
            )

    return check


@contextlib.contextmanager
def _allowance(part: UsersPart, case: str, shares: int) -> Iterator[float]:
    """Gives the seconds for one case, and remembers it if it passes."""
    verdict, start = part.verdict, time.perf_counter()
    left = _SHARE_OF_COMPILING * verdict.compile_seconds - verdict.seconds_spent
    seconds = max(left / shares, _LEAST_SECONDS)
    yield seconds
    verdict.seconds_spent += min(time.perf_counter() - start, seconds)  # the rest was compiling
    verdict.agreed.append(case)
    verdict.save()


def _hold_on_new_run(part: UsersPart, case: _Case, seconds: float) -> None:
    trial, is_real = case.trial(), not case.problem.interpreted
    if is_real:
        recording = trial.run(seconds * _FOR_COMPILED_CODE)
    else:
        recording = trial.play(trial.made_up_scores(), seconds * _FOR_COMPILED_CODE, follows=False)
    _hold(part, case, recording, seconds, is_real)


def _hold(part: UsersPart, case: _Case, compiled: Recording, seconds: float, is_real: bool) -> None:
    """If the whole run is too long, its start is compared, and then a shorter run to its end."""
    python = _compare(part, case, compiled, seconds * _FOR_THE_START, is_real)
    if python.failure and is_real:
        raise explain_part_failure(python.failure, case.problem)
    if not (python.has_ended or python.failure) and python.length > 1:
        shorter = case._replace(budget=max(python.length // 4, 1))
        compiled = shorter.trial().play(compiled.evaluations, seconds, follows=False)
        _compare(part, shorter, compiled, seconds, is_real=False)


def _compare(
    part: UsersPart, case: _Case, compiled: Recording, seconds: float, is_real: bool
) -> Recording:
    if isinstance(part, UserRule):
        found = compare_rule(part, case.trial(), compiled, seconds)
    else:
        assert isinstance(part, UserOptimiser)
        found = compare_optimiser(part, case.trial(), compiled, seconds)
    if isinstance(found, Fault):
        _fall_back(part, case, found, is_real)
        raise Miscompiled(part)
    return found


def _fall_back(part: UsersPart, case: _Case, fault: Fault, is_real: bool) -> None:
    run = f"on {case.problem.id} with seed {case.seed}"
    if not is_real:
        run += f", in a trial of {case.budget:,} evaluations with stand-in scores"
    line = f" The likely cause is {fault.place}." if fault.place else ""
    part.fall_back(f"its compiled code differs from its Python {run}. {fault.what}.{line}")


def _cases(study: Study, method: Method) -> list[_Case]:
    """Problems from across the study, and configs that between them have each choice."""
    if not compiled_parts(method.algorithm):
        return []
    places = np.unique(np.linspace(0, len(study.problems) - 1, _MOST_CASES).round().astype(int))
    problems, names = [study.problems[place] for place in places], _varied_configs(method)
    pairs = zip(itertools.cycle(problems), itertools.cycle(names))
    cases = []
    for problem, name in itertools.islice(pairs, max(len(problems), len(names))):
        settings = encode_settings(method.only([name]), problem)[0]
        budget = study.budget.of(int(settings[0]), problem)
        cases.append(_Case(problem, method, settings, int(study.seeds[0]), budget))
    return cases


def _varied_configs(method: Method) -> list[str]:
    """Those that bring a new choice come first, and then some from across the grid."""
    names, seen, chosen = list(method.configs), set[object](), []
    for name, config in method.configs.items():
        choices = {item for item in config.items() if isinstance(item[1], bool | str)}
        if choices - seen:
            seen |= choices
            chosen.append(name)
    places = np.linspace(0, len(names) - 1, max(_MOST_CASES - len(chosen), 0)).round().astype(int)
    return list(dict.fromkeys(chosen + [names[place] for place in places]))[:_MOST_CASES]


def _case_of(study: Study, taped: TapedRun) -> _Case:
    problem = next(problem for problem in study.problems if problem.id == taped.problem)
    method = next(method for method in study.methods if method.label == taped.label)
    return _Case(problem, method, taped.settings, taped.seed, taped.budget, taped.stop_at)


def _pair_name(case: _Case) -> str:
    """One real run on a Python problem stands for all of a method's configs."""
    return case._replace(settings=np.empty(0), budget=0).name(is_real=True)
