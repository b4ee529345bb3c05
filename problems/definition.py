"""A problem as the engine sees it: a formula, a box, and what is known of the optimum."""

import contextlib
import functools
import hashlib
import json
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from typing import Any, TypedDict

import numpy as np

from swarmsweep.errors import InputError, RunError
from swarmsweep.kernels.compiling.decorators import require_compiler
from swarmsweep.kernels.declare.digests import Digests
from swarmsweep.kernels.problem import bridge
from swarmsweep.kernels.state import noise
from swarmsweep.problems.records import Cause, Record
from swarmsweep.problems.variables import Variable, sample

SUCCESS_TOLERANCE = 1e-4
FINGERPRINTED = 16  # points
_OUR_FORMULAS = frozenset(["swarmsweep.problems"])

# A built-in formula returns f, (f, g) or (f, g, h). Constraints may be nested in any way.
Constraints = float | np.ndarray | Sequence["Constraints"] | None
Values = float | tuple[float, Constraints] | tuple[float, Constraints, Constraints]
Point = Sequence[float]
Formula = Callable[[Point], Values]
ArrayFormula = Callable[[np.ndarray], Values]  # written with NumPy, and so traced


@dataclass(frozen=True)
class Evaluation:
    """One point, scored. Leaving the box or a variable's grid counts as a violation."""

    f: float
    g: np.ndarray
    h: np.ndarray
    violation: float
    violated: int
    feasible: bool


@dataclass(frozen=True, eq=False, repr=False)
class Definition:
    """All that the engine knows of a problem. `Problem` is its public face."""

    id: str
    formula: Callable[..., Any]
    variables: tuple[Variable, ...]
    best_f: float | None = None
    best_x: Sequence[float] | None = None
    source: str = ""
    equality_tolerance: float = 1e-4
    maximise: bool = False
    proven: bool = False  # whether best_f is known to be the global optimum
    inferred: bool = False  # whether the definition was fitted to printed results, not read
    note: str = ""
    has_feasible_best: bool = True
    default_atol: float | None = None  # for success, in place of the usual relative tolerance
    # Where a constant is added to the function, errors are absolute, and this much counts as none.
    negligible_error: float | None = None
    is_noisy: bool = False  # a traced formula of (x, rng)
    traced: bool = False  # for vector sin, exp and the like, or loops that LLVM would not vectorise
    in_lanes: bool = True  # false if its steps differ from point to point
    record: Record | None = None  # it is below best_f where a protocol fixes that
    title: str = ""  # for one whose id is only a number
    # For one that is put together from a table: how, in words, and the functions that are used.
    make_up: Callable[[], tuple[str, list[Callable[..., float]]]] | None = None
    same_as: str = ""  # the id of a version that has the same values

    @property
    def least_known_f(self) -> float | None:
        return self.record.f if self.record else self.best_f

    @property
    def best_is_artefact(self) -> bool:
        return self.record is not None and self.record.reason.cause is Cause.LOOPHOLE

    @property
    def names(self) -> tuple[str, ...]:
        return tuple(variable.name for variable in self.variables)

    @property
    def lower(self) -> np.ndarray:
        return np.array([variable.lower for variable in self.variables], dtype=float)

    @property
    def upper(self) -> np.ndarray:
        return np.array([variable.upper for variable in self.variables], dtype=float)

    @functools.cached_property
    def fingerprint(self) -> str:
        return self.fingerprint_of(self.formula_digest())

    def fingerprint_of(self, formula_digest: str) -> str:
        variables = [[v.lower, v.upper, v.step, *v.values] for v in self.variables]
        facts = [variables, self.maximise, self.equality_tolerance, formula_digest]
        return hashlib.sha256(json.dumps(facts).encode()).hexdigest()[:16]

    def evaluate(self, x: Sequence[float] | np.ndarray) -> Evaluation:
        point = self.checked(x)
        frozen = self.frozen()
        with frozen.in_use() if frozen.interpreted else contextlib.nullcontext():
            f, g, h = frozen.values(point)
        terms = [*g, *(abs(h) - self.equality_tolerance)]
        terms += map(Variable.miss, frozen.variables, point.tolist())
        excess = [np.inf if np.isnan(term) else float(term) for term in terms if not term <= 0]
        if np.isnan(f):
            excess.append(np.inf)
        violation = 0.0
        for term in excess:  # not sum(), which compensates its rounding from Python 3.12 on
            violation += term
        return Evaluation(f, g, h, violation, len(excess), not excess)

    def checked(self, x: object) -> np.ndarray:
        try:
            point = np.array(x, dtype=float)
        except (TypeError, ValueError, OverflowError):
            point = None
        if point is None or point.shape != (len(self.variables),):
            raise InputError(
                f"A point of {self.id} is {len(self.names)} numbers "
                f"({', '.join(self.names)}), not {x!r}."
            )
        return point

    def sample(self, count: int) -> np.ndarray:
        return sample(self.variables, count)

    def values(self, point: np.ndarray) -> tuple[float, np.ndarray, np.ndarray]:
        """A noisy problem gets the draws that the run of seed 0 starts with."""
        rng = noise.stream_of(0) if self.is_noisy else None
        values = bridge.evaluate_once(self.entry, point, rng)
        if values is None:
            raise self.failure(point, "")
        return values

    # Users' problems replace what follows, down to `entry`.

    def frozen(self) -> "Definition":
        """With its code as it stands now."""
        require_compiler()
        return self

    def in_use(self) -> contextlib.AbstractContextManager[None]:
        """Around any calls of its function in this process."""
        return contextlib.nullcontext()

    def formula_digest(self) -> str:
        """Values at fixed points, so that a tidier formula for the same problem still matches."""
        return digest_of(np.hstack(self.values(x)) for x in self.sample(FINGERPRINTED))

    def failure(self, x: np.ndarray, occasion: str, seed: int = 0, at: int = 1) -> BaseException:
        """`at` counts the evaluations of the run with that seed."""
        return RunError(f"Problem {self.id} failed {occasion}at x = {x.tolist()}.")

    @property
    def origin(self) -> str:
        return self.id

    @property
    def path(self) -> str:
        return "lanes" if self.in_lanes else "compiled"

    @property
    def interpreted(self) -> bool:
        return False

    @property
    def keeps_state(self) -> bool:
        """Whether it changes objects that its user can look at afterwards."""
        return False

    @property
    def seconds_per_evaluation(self) -> float:
        return 2e-9 * len(self.variables)

    @property
    def code(self) -> Digests:
        return Digests()

    def function(self) -> Callable[..., Any]:
        """The function of a point."""
        return self.formula

    @functools.cached_property
    def entry(self) -> bridge.Entry:
        if self.traced:
            from swarmsweep.kernels.tracing.scoring import compile_entry
            from swarmsweep.kernels.tracing.trace import trace

            domains = [variable.domain for variable in self.variables]
            traced = trace(self.function(), domains, self.is_noisy, _OUR_FORMULAS)
            return compile_entry(traced.formula, self.maximise, self.equality_tolerance)
        arguments = (self.formula, len(self.variables), self.id)
        block = functools.partial(bridge.compile_block, *arguments)
        return bridge.Entry(bridge.compile_point(*arguments), block)

    def target(self, rtol: float | None, atol: float | None) -> tuple[float | None, str]:
        if self.negligible_error:
            rtol, atol = None, self.negligible_error if atol is None else atol
        return success_target(self.best_f, self.maximise, self.default_atol, rtol, atol)


class Facts(TypedDict, total=False):
    """The fields of a Definition that a suite's `define` passes on."""

    proven: bool
    has_feasible_best: bool
    traced: bool
    in_lanes: bool
    record: Record
    same_as: str


def digest_of(values: Iterable[Iterable[float]]) -> str:
    return " ".join(f"{value:.7e}" for row in values for value in row)


def success_target(
    best_f: float | None,
    maximise: bool,
    default_atol: float | None,
    rtol: float | None,
    atol: float | None,
) -> tuple[float | None, str]:
    """The cost that a feasible point must reach to be a success, and its slack in words."""
    if best_f is None:
        return None, ""
    if rtol is None and atol is None:
        atol = default_atol or (None if best_f else SUCCESS_TOLERANCE)
        rtol = None if atol else SUCCESS_TOLERANCE
    relative = (rtol or 0) * abs(best_f)
    slack = max(relative, atol or 0)
    words = f"{rtol:g} (relative)" if relative > (atol or 0) else f"{slack:g}"
    return best_f - slack if maximise else best_f + slack, words
