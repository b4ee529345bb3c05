"""A user's problem with its code as it stood at one moment. This is what a study runs."""

import contextlib
import dataclasses
import functools
import math
import pickle
import warnings
from collections.abc import Callable, Iterator, Sequence
from types import FunctionType
from typing import Any

import numpy as np

from swarmsweep.errors import InputError, RunError
from swarmsweep.kernels.declare.digests import Digests
from swarmsweep.kernels.problem import bridge
from swarmsweep.kernels.problem.returned import BadResult
from swarmsweep.kernels.state import noise
from swarmsweep.own.best_known import Evaluate, fault_of_best
from swarmsweep.own.code import inspection
from swarmsweep.own.code.digest import Digest
from swarmsweep.own.code.endings import Stack, held_in, watching
from swarmsweep.own.code.files import FILE_MODULES, describe_error
from swarmsweep.own.code.origins import Origin
from swarmsweep.own.code.reach import Means, Reach, reach_of
from swarmsweep.own.code.shipping import PackedFunction, fields_of, pack, unpack_once
from swarmsweep.own.routes.agreement import Agreement, Reported
from swarmsweep.own.routes.choice import Choice, choose_route
from swarmsweep.own.routes.python import LateConstraints, PythonPoint, as_python, python_route
from swarmsweep.own.routes.route import PYTHON, Route, Subject, WrongRoute
from swarmsweep.own.witnesses import Witness
from swarmsweep.problems.definition import Definition
from swarmsweep.problems.variables import sample

_WITNESSES = 3
_FOR_SIMULATORS = (
    "A simulator's own time matters far more than that. To save time, give it a small budget of "
    "evaluations, and give jobs once each call has a folder of its own: see Simulators in "
    "docs/own-problems.md."
)
_INDEX_ERRORS = (
    "only integers",
    "indices must be integers",
    "must be of integer",
    "as an integer",
    "must be a whole number",
)


@dataclasses.dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class FrozenDefinition(Definition):
    _digest: Digest
    _compile: bool
    recheck: bool = True
    _declared: Origin | None = None
    first_digest: str = ""  # of its function, when the problem was defined

    @functools.cached_property
    def subject(self) -> Subject:
        takes_rng = inspection.takes_rng(self.formula)
        return Subject(
            self.formula, self.variables, self.maximise, self.equality_tolerance, takes_rng
        )

    @functools.cached_property
    def _choice(self) -> Choice:
        keywords = ["rng"] if self.subject.takes_rng else []
        if why := inspection.cannot_take(self.formula, 1, *keywords):
            raise InputError(
                f"Problem {self.id} cannot be used: {why}, and is given one vector x. Unpack that "
                "inside, as in `a, b = x`, and bind other arguments with functools.partial."
            )
        choice = Choice(python_route(self.subject))
        if self._compile:
            try:
                with self._watching():
                    choice = choose_route(self.subject, self._digest)
            except BadResult as error:
                raise InputError(f"Problem {self.id} cannot be used: {error}") from None
        if choice.route.path == PYTHON:
            self._warn_of_python(choice.route.obstacle)
        elif not choice.sources and self._calls_foreign_code:
            choice = choice._replace(route=_one_at_a_time(choice.route))
        elif choice.agreement and not self.subject.takes_rng:
            self._check_best(functools.partial(choice.agreement.in_python, rng=None))
        return choice

    @functools.cached_property
    def _reach(self) -> Reach | None:
        return reach_of(self.formula)

    @property
    def _calls_foreign_code(self) -> bool:
        return self._reach is not None and self._reach.means == Means.FOREIGN_CODE

    @property
    def reach(self) -> Reach | None:
        """How it may act outside its process. Compiled code can do so only by calling C."""
        may_act = self.interpreted or (not self._choice.sources and self._calls_foreign_code)
        return self._reach if may_act else None

    @functools.cached_property
    def functions(self) -> list[FunctionType]:
        """The user's own that it reaches. A worker is sent no digest, so it looks for itself."""
        return self._digest.functions or Digest(self.formula, {}).functions

    def _watching(
        self, functions: Sequence[FunctionType] = ()
    ) -> contextlib.AbstractContextManager[None]:
        """Around calls of its function that are no part of a run."""

        def describe(stack: Stack) -> str | None:
            x = held_in(stack, np.ndarray, "x")
            where = f"Problem {self.id} failed outside any run"
            return None if x is None else f"{where}, at x = {x.tolist()}"

        return watching(describe, functions)

    def _check_best(self, evaluate: Evaluate, may_call_again: bool = True) -> None:
        if fault := fault_of_best(self, evaluate, may_call_again):
            warnings.warn(fault, stacklevel=1)

    def _warn_of_python(self, obstacle: str) -> None:
        if place := inspection.unseeded_draw(self._digest):
            message = (
                f"Problem {self.id} reaches random numbers of its own ({place}). Unless it seeds "
                "them at each call, one seed will give different results. Write it as "
                "def f(x, rng), and draw from rng, which is the run's own NumPy Generator. It can "
                "then run in lanes too."
            )
        elif not obstacle:
            return
        elif self._reach and self._reach.means != Means.UNSEEN:
            message = (
                f"Problem {self.id} runs as Python, because it {self._reach}. That costs some "
                f"microseconds a call. {_FOR_SIMULATORS} compile=False silences this."
            )
        else:
            simulator = " If it is a simulator, leave it as it is." if self._reach else ""
            message = (
                f"Problem {self.id} runs as Python, up to a thousand times slower than in lanes. "
                f"{obstacle}{simulator} compile=False silences this."
            )
        warnings.warn(message, stacklevel=1)

    def fall_back(self, wrong: WrongRoute) -> None:
        """From now on it runs as Python."""
        route = self.route
        if self.interpreted:
            python = route.rebuild(self.subject, parts=wrong.parts)
            python = dataclasses.replace(python, obstacle=route.obstacle)
        else:
            obstacle = f"It has left compiled code: {wrong.reason}."
            python = python_route(self.subject, route.parts, obstacle, self._digest.has_jitted)
        vars(self)["_choice"] = Choice(python)

    @property
    def route(self) -> Route:
        return self._choice.route

    @property
    def entry(self) -> bridge.Entry:
        return self.route.entry

    @property
    def origin(self) -> str:
        return str(self._declared)

    @property
    def path(self) -> str:
        return self.route.path

    @property
    def interpreted(self) -> bool:
        return self.path == PYTHON

    @property
    def stays_in_python(self) -> bool:
        """Known without compiling."""
        return "_choice" in vars(self) and self.interpreted

    @property
    def is_stale(self) -> bool:
        """A trace holds values that the digest does not see, such as those of a data frame."""
        sources = self._choice.sources if "_choice" in vars(self) else None
        return sources is not None and sources.change() is not None

    @property
    def keeps_state(self) -> bool:
        is_from_a_file = str(getattr(self.formula, "__module__", "")).startswith(FILE_MODULES)
        return self.interpreted and self._digest.has_state and not is_from_a_file

    @property
    def seconds_per_evaluation(self) -> float:
        return self.route.seconds

    @property
    def code(self) -> Digests:
        return self._digest.stored

    def formula_digest(self) -> str:
        return self._digest.value

    @property
    def _python_point(self) -> PythonPoint:
        assert isinstance(self.entry.point, PythonPoint)
        return self.entry.point

    def watch_evaluations(self) -> None:
        """Call it before the runs from which `witnesses` are taken."""
        if self.interpreted:
            self._python_point.watch(1 if self.subject.takes_rng else _WITNESSES)

    @property
    def calls_watched(self) -> int:
        """Of a function that runs as Python, since `watch_evaluations`."""
        return self._python_point.calls if self.interpreted else 0

    def witnesses(self, first_seed: int) -> list[Witness]:
        """Python is not called for them: they are its first evaluations in the runs just done."""
        if self.interpreted:
            seen = self._python_point.watched()
        else:
            points = sample(self.variables, _WITNESSES)
            values = (
                bridge.evaluate_once(self.entry, x, noise.stream_of(first_seed)) for x in points
            )
            seen = [(x.tolist(), *found) for x, found in zip(points, values, strict=True) if found]
        return [Witness(x, f, [*g, *h], seed=first_seed) for x, f, g, h in seen]

    def values_near(self, x: np.ndarray, seed: int) -> Iterator[bridge.PointValues]:
        """Its values at x and then, if that is cheap, those that rounding could have given."""
        yield (found := self.values(x, seed))
        if agreement := self._choice.agreement:
            yield from filter(None, agreement.nearby(x, noise.stream_of(seed), found))

    def disagreement_at(self, x: np.ndarray, seed: int) -> str | None:
        """How its compiled code differs from its function there, if it does."""
        agreement = self._choice.agreement
        rng = noise.stream_of(seed) if self.subject.takes_rng else None
        return agreement.at(x, rng) if agreement else None

    def values(self, point: np.ndarray, seed: int = 0) -> bridge.PointValues:
        """A noisy problem gets the draws that the run of this seed starts with."""
        if not (self.interpreted or self.reach):
            return self._values(point, seed)
        with self._watching(self.functions):
            values = self._values(point, seed)
        # It is never called just to check best_f, but here the answer comes free.
        if not self.subject.takes_rng and np.array_equal(point, np.asarray(self.best_x)):
            self._check_best(lambda x: values, may_call_again=False)
        return values

    def _values(self, point: np.ndarray, seed: int) -> bridge.PointValues:
        if difference := self.disagreement_at(point, seed):
            if np.array_equal(point, np.clip(point, self.lower, self.upper)):
                message = f"Problem {self.id} runs as Python from now on: {difference}."
                warnings.warn(message, stacklevel=1)
                self.fall_back(WrongRoute(self.id, difference))
            else:  # a trace may count on the bounds, so this says nothing against it
                twin = dataclasses.replace(self)
                vars(twin)["_choice"] = self._choice
                twin.fall_back(WrongRoute(self.id, difference))
                return twin.values(point, seed)
        rng = noise.stream_of(seed) if self.subject.takes_rng else None
        with np.errstate(all="ignore"):
            values = bridge.evaluate_once(self.entry, point, rng)
        if values is not None:
            return values
        failure = self.failure(point, "", seed)
        if not isinstance(failure, WrongRoute):
            raise failure
        self.fall_back(failure)
        return self.values(point, seed)

    def check_runs(self, runs: Reported, seconds: float = math.inf) -> None:
        """Raises WrongRoute if compiled code has given what the function itself does not."""
        agreement = self._choice.agreement
        if agreement and (difference := agreement.on_runs(runs, seconds)):
            raise WrongRoute(self.id, difference)

    def failure(self, x: np.ndarray, occasion: str, seed: int = 0, at: int = 1) -> BaseException:
        if agreement := self._choice.agreement:  # compiled code says only that it failed
            rng = agreement.stream_before(seed, at)
            if not isinstance(found := agreement.in_python(x, rng), Exception):
                return WrongRoute(self.id, agreement.at(x, rng) or "compiled code failed")
            error: BaseException = found
        else:
            error = self._python_point.take_error()
        if isinstance(error, KeyboardInterrupt):
            return error
        if isinstance(error, LateConstraints):
            reason = (
                f"it returns constraints at x = {x.tolist()} that it left out at earlier points, "
                "and a point that lacks them is not feasible"
            )
            return WrongRoute(self.id, reason, error.parts)
        reason = str(error) if isinstance(error, BadResult) else describe_error(error)
        if isinstance(error, IndexError | TypeError) and any(map(str(error).count, _INDEX_ERRORS)):
            reason += ". x holds floats, even for whole-number variables: use int(x[i]) to index."
        is_of_none = isinstance(error, AttributeError) and error.obj is None
        if is_of_none and hasattr(np.random.Generator, getattr(error, "name", None) or ""):
            reason += ". To be given the run's generator, write def f(x, rng), with no default."
        failure = RunError(f"Problem {self.id} failed {occasion}at x = {x.tolist()}: {reason}")
        failure.__cause__ = error
        return failure

    @functools.cached_property
    def packed(self) -> PackedFunction:
        return pack(self.formula, self._digest, self.interpreted)

    def __reduce__(self) -> tuple[object, ...]:
        facts = tuple(fields_of(self, Definition, formula=None, best_x=None).items())
        route = pickle.dumps(self.route.rebuild)
        return unpack_once, (_rebuild, self.packed, facts, route, self._digest.has_jitted)


def _one_at_a_time(route: Route) -> Route:
    """A block would call foreign code for its spare lanes too, and hide the point of a crash."""
    rebuild = functools.partial(_rebuilt_one_at_a_time, route.rebuild)
    return dataclasses.replace(route, entry=bridge.Entry(route.entry.point), rebuild=rebuild)


def _rebuilt_one_at_a_time(rebuild: Callable[[Subject], Route], subject: Subject) -> Route:
    return _one_at_a_time(rebuild(subject))


def _rebuild(function: Any, facts: Any, rebuild: bytes, has_jitted: bool) -> FrozenDefinition:
    """A worker takes the route that the parent chose."""
    digest = Digest(None, {})
    digest.has_jitted = has_jitted
    arrived = FrozenDefinition(**dict(facts) | {"formula": function}, _digest=digest, _compile=True)
    route = pickle.loads(rebuild)(arrived.subject)
    in_python = route.path == PYTHON
    agreement = None if in_python else Agreement(as_python(arrived.subject, has_jitted), route)
    vars(arrived)["_choice"] = Choice(route, agreement)
    return arrived
