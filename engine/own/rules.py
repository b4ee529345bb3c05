"""Users' own rules."""

import ctypes
import dataclasses
import functools
import math
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any, NamedTuple, overload

import numpy as np
from numba import types
from numba.extending import intrinsic

from swarmsweep.kernels.compiling.decorators import kernel, native, specialise
from swarmsweep.kernels.compiling.private import CFunc, CPUDispatcher, Lowered
from swarmsweep.kernels.declare.rule import Comparison, Rule
from swarmsweep.kernels.problem.bridge import attempt_call
from swarmsweep.kernels.rules.duel import ANY_USERS, LUCK, SECOND, VERDICT
from swarmsweep.kernels.simd.lanes import LANES
from swarmsweep.kernels.solo.scored import warn_when_ordered
from swarmsweep.kernels.state.run import RUN, Run
from swarmsweep.own.code.jit import NotCompiled, jit_copy
from swarmsweep.own.code.origins import Origin
from swarmsweep.own.natural.pipelines import AsWritten
from swarmsweep.own.parts import UsersPart, about, name_of, parameters_of, required

DECIDE: CPUDispatcher = None  # given its value by `specialise`


class Contender(NamedTuple):
    f: float
    violation: float
    violated: float
    feasible: bool


warn_when_ordered(Contender)


class Context(NamedTuple):
    progress: float
    generation: int
    random: float


@overload
def rule(
    function: Callable[..., bool], /, *, name: str | None = None, compile: bool = True
) -> Rule: ...
@overload
def rule(
    *, name: str | None = None, compile: bool = True
) -> Callable[[Callable[..., bool]], Rule]: ...
def rule(
    function: Callable[..., bool] | None = None, /, *, name: str | None = None, compile: bool = True
) -> Rule | Callable[[Callable[..., bool]], Rule]:
    """Make a rule of `function(a, b)` or `function(a, b, context)`: does a beat b?

    a and b are `PointScore`s, and the context is a `RuleContext`. Further arguments whose defaults
    are numbers, booleans or text become parameters.

    name     its name in results; the function's name by default
    compile  False runs it as Python, with no attempt to compile and no warning
    """
    if function is None:
        return lambda function: rule(function, name=name, compile=compile)
    parameters = parameters_of(function, (2, 3), "a rule takes (a, b) or (a, b, context)")
    name = name_of(function, name)
    return UserRule(
        name,
        about(function),
        parameters,
        function=function,
        compile=compile,
        _declared=Origin(name),
    )


@intrinsic
def _truth(typer: object, answer: types.Type) -> Lowered:
    if answer != types.boolean:
        raise NotCompiled("it does not always return True or False")
    return answer(answer), lambda context, builder, signature, given: given[0]


def _judge(run: Run) -> int:
    duel, settings, failures = run.duel, run.rule_settings, 0
    progress, generation = run.duel_progress, run.generation
    for k in range(LANES):
        a = Contender(duel[0, k], duel[1, k], duel[2, k], duel[2, k] == 0)
        violated = duel[SECOND + 2, k]
        b = Contender(duel[SECOND, k], duel[SECOND + 1, k], violated, violated == 0)
        context = Context(progress, generation, duel[LUCK, k])
        raised, wins = attempt_call(DECIDE, (a, b, context, settings, k))
        duel[VERDICT, k] = 1.0 if _truth(wins) else 0.0
        failures += raised & (a.f == a.f) & (b.f == b.f)  # `beats` settles a NaN cost itself
    run.duel_done = failures == 0
    return 0


JUDGE = ctypes.CFUNCTYPE(ctypes.c_int64, ctypes.c_void_p)


class RaisesOnlyCompiled(RuntimeError):
    pass


class Duel(NamedTuple):
    a: Contender
    b: Contender
    context: Context
    settings: np.ndarray  # of all lanes
    lane: int


def duel_in(run: Run, lane: int) -> Duel | None:
    """None if a cost is NaN, which no rule is asked about."""
    column = run.arrays["duel"][:, lane]
    a, b = (Contender(f, cv, nv, nv == 0) for f, cv, nv in column[:LUCK].reshape(2, -1))
    if math.isnan(a.f) or math.isnan(b.f):
        return None
    context = Context(run.duel_progress, run.generation, column[LUCK])
    return Duel(a, b, context, run.arrays["rule_settings"], lane)


@dataclass(frozen=True, eq=False, repr=False)
class UserRule(UsersPart, Rule):
    beats: Comparison = dataclasses.field(default_factory=lambda: ANY_USERS.beats, init=False)
    ways = ("as_written",)

    def _decider(self, inner: Callable[..., object]) -> Callable[..., Any]:
        """A function of one tuple, with the fields of a Duel."""
        passed = [f"given[{place}]" for place in range(required(self.function))]
        return self._calling(inner, "given", passed, "given[3][{}, given[4]]")

    def _compile(self, pipeline: type) -> CFunc:
        decide = kernel(self._decider(jit_copy(self.function, pipeline=pipeline)))
        return native(specialise(_judge, "user", DECIDE=decide), types.int64(RUN))

    @functools.cached_property
    def decider(self) -> Callable[[Duel], object]:
        return self._decider(self._python)

    @functools.cached_property
    def compiled_decider(self) -> Callable[[Duel], bool]:
        """Python can call this one."""
        decide = kernel(self._decider(jit_copy(self.function, pipeline=AsWritten)))
        return lambda duel: decide(tuple(duel))

    def _judge_in_python(self, run: Run) -> tuple[int, BaseException] | None:
        """Judge the lanes that are in use. Returns the first that fails, with its error."""
        for k in range(run.lanes):
            if not (duel := duel_in(run, k)):
                continue
            try:
                wins = self.decider(duel)
                if not isinstance(wins, bool | np.bool_):
                    raise TypeError(f"a rule must return True or False, not {wins!r}")
            except BaseException as error:
                return k, error
            run.arrays["duel"][VERDICT, k] = wins
        return None

    @functools.cached_property
    def _callback(self) -> Any:
        def judge(address: int) -> int:
            run = Run.at(address)
            run.rule_failure = self._judge_in_python(run)
            run.duel_done = run.rule_failure is None
            return 0

        return JUDGE(judge)

    def judge(self) -> int:
        if self.interpreted:
            return ctypes.cast(self._callback, ctypes.c_void_p).value or 0
        return int(self._native.address)

    def failure(self, run: Run) -> tuple[int, BaseException]:
        if self.interpreted:
            return run.rule_failure or (0, KeyboardInterrupt())
        found = self.in_python._judge_in_python(run)  # noqa: SLF001
        return found or (0, RaisesOnlyCompiled("in a duel"))
