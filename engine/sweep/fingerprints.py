"""Tell by fingerprints whether names lead to the code that they are meant to.

A name alone can lead to other code than it once did: the file may have been edited, or a script may
have given the name to several problems in turn. So a `file.py:name` in a study file may end in
` @FINGERPRINT`, and must then lead to that code.
"""

import re
import warnings
from collections import defaultdict
from collections.abc import Iterable

from swarmsweep.errors import InputError
from swarmsweep.kernels.declare.algorithm import Algorithm
from swarmsweep.own.frozen import FrozenDefinition
from swarmsweep.own.select_algorithms import get_algorithm
from swarmsweep.own.select_problems import select_problems
from swarmsweep.problems.definition import Definition
from swarmsweep.problems.sizes import Dimensions

_MARKED = re.compile(r"(.*) @([0-9a-f]{16})", re.DOTALL)


def marked(reference: str, fingerprint: str) -> str:
    return f"{reference} @{fingerprint}"


def checked_problems(entry: object, dimensions: Dimensions = ()) -> list[Definition]:
    reference, expected = _split(entry)
    problems = select_problems(reference, dimensions)
    if expected and [problem.fingerprint for problem in problems] != [expected]:
        raise _other_code(reference, expected, "problem")
    return problems


def checked_algorithm(entry: object) -> Algorithm:
    reference, expected = _split(entry)
    algorithm = get_algorithm(reference)
    if expected and algorithm.digests.fingerprint != expected:
        raise _other_code(reference, expected, "algorithm")
    return algorithm


def warn_of_twins(problems: Iterable[Definition], algorithms: Iterable[Algorithm]) -> None:
    """Functions that are made in a loop all read its variable as it stands at the end."""
    by_function: dict[str, list[FrozenDefinition]] = defaultdict(list)
    for problem in problems:
        if isinstance(problem, FrozenDefinition):
            by_function[problem.formula_digest()].append(problem)
    for group in by_function.values():
        prints = [problem.fingerprint for problem in group]
        if len({problem.first_digest for problem in group}) == 1:
            # One function may be meant for several boxes.
            group = [problem for problem in group if prints.count(problem.fingerprint) > 1]
        shared = "one fingerprint" if len({p.fingerprint for p in group}) == 1 else "one function"
        _warn_of_loop("Problems", [problem.id for problem in group], shared, "f(x, k=k)")
    by_code: dict[str, dict[str, None]] = defaultdict(dict)
    seen = set()
    for algorithm in algorithms:
        parts = (algorithm.rule, algorithm.optimiser)
        functions = tuple(id(getattr(part, "function", part)) for part in parts)
        if algorithm.digests and functions not in seen:  # one function may be given two names
            seen.add(functions)
            code = [part.digests.parts or part.name for part in parts]
            by_code[repr((code, algorithm.parameters))][algorithm.name] = None
    for names in by_code.values():
        _warn_of_loop("Algorithms", list(names), "one function", "search(run, rng, k=k)")


def _warn_of_loop(noun: str, names: list[str], shared: str, example: str) -> None:
    if len(names) > 1:
        warnings.warn(
            f"{noun} {', '.join(names[:-1])} and {names[-1]} have {shared}: the same code, with "
            "the same constants. If they were made in a loop, each reads the last value of its "
            f"variable. Give each its own, as in def {example}.",
            stacklevel=1,
        )


def _split(entry: object) -> tuple[object, str | None]:
    found = _MARKED.fullmatch(entry) if isinstance(entry, str) else None
    return (found[1], found[2]) if found else (entry, None)


def _other_code(reference: object, expected: str, noun: str) -> InputError:
    return InputError(
        f"{reference} is not the {noun} that the study was run with. Its code, a constant that it "
        "reads or the minor version of Python differs. Restore that, or to run it as it is now, "
        f"remove @{expected} from its name."
    )
