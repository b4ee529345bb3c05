"""The route through the interpreter, which gives the function x as a NumPy array."""

import contextvars
import ctypes
import functools
import math
import struct
import weakref
from collections.abc import Callable, Iterable
from dataclasses import dataclass, field

import numpy as np
from numpy.random import Generator

from swarmsweep.kernels.problem import bridge
from swarmsweep.kernels.problem.returned import Returned, read_result
from swarmsweep.own.code.inspection import costs_returned_alone
from swarmsweep.own.code.jit import plain_copy
from swarmsweep.own.routes.route import PYTHON, Route, Subject

_SECONDS = 1e-5
Seen = tuple[list[float], float, Iterable[float], Iterable[float]]  # x, f, g and h


class LateConstraints(Exception):
    """Points have been taken as complete that turn out to have lacked their constraints."""

    def __init__(self, parts: int) -> None:
        self.parts = parts


@dataclass
class _State:
    """What the runs of one context keep. A copy of that context, in any thread, shares it."""

    stream: Callable[[], Generator | None] = lambda: None
    to_watch: int = 0
    calls: int = 0
    seen: list[Seen] = field(default_factory=list)
    error: BaseException | None = None


_states: contextvars.ContextVar["weakref.WeakKeyDictionary[PythonPoint, _State]"]
_states = contextvars.ContextVar("states")


class PythonPoint:
    """`evaluate_point` for a function that stays in Python."""

    def __init__(self, subject: Subject, parts: int) -> None:
        self.parts, self._has_answered = parts, False
        self._failure_costs = costs_returned_alone(subject.function)
        function, takes_rng = subject.function, subject.takes_rng
        point = ctypes.c_double * len(subject.variables)

        def evaluate(x: int, values: int) -> int:
            state = self._state()
            state.calls += 1
            try:
                given = np.frombuffer(point.from_address(x)).copy()  # type: ignore[call-overload]
                result = function(given, rng=state.stream()) if takes_rng else function(given)
                f, g, h = self._complete(read_result(result))
                if state.to_watch:
                    state.to_watch -= 1
                    state.seen.append((point.from_address(x)[:], f, g, h))
                packed = struct.pack(f"{3 + len(g) + len(h)}d", f, len(g), len(h), *g, *h)
                ctypes.memmove(values, packed, len(packed))
            except BaseException as error:
                state.error = error
            return 0

        self._callback = bridge.C_POINT(evaluate)

    @property
    def address(self) -> int:
        """A run asks for it first, so the run's state is there before its context is copied."""
        self._state()
        return ctypes.cast(self._callback, ctypes.c_void_p).value or 0

    def _state(self) -> _State:
        states = _states.get(None)
        state = None if states is None else states.get(self)
        return state or self._begin(_State())

    def _begin(self, state: _State) -> _State:
        """Other contexts may hold the same table, so it is replaced and never changed."""
        _states.set(weakref.WeakKeyDictionary({**_states.get({}), self: state}))
        return state

    def _complete(self, returned: Returned) -> tuple[float, list[float], list[float]]:
        """How many parts the function has is learnt as it runs: it may not be called before."""
        if returned.parts == self.parts and returned.g:  # the usual case
            self._has_answered = True
            return returned.f, returned.g, returned.h
        if returned.parts == 1 and returned.f in self._failure_costs:
            return math.nan, [], []
        if returned.parts > self.parts:
            self.parts = returned.parts
            if self._has_answered:
                raise LateConstraints(returned.parts)
        self._has_answered = True
        return returned.complete(self.parts)

    def watch(self, count: int) -> None:
        """Keep the next so many points, with their values."""
        self._begin(_State(to_watch=count))

    def watched(self) -> list[Seen]:
        return list(self._state().seen)

    @property
    def calls(self) -> int:
        """Since it was last told to watch."""
        return self._state().calls

    def draw_from(self, stream: Callable[[], Generator]) -> None:
        """`stream()` gives the generator of the run that is being evaluated."""
        self._state().stream = stream

    def take_error(self) -> BaseException:
        """Only a Ctrl-C can land outside the `try` above."""
        state = self._state()
        error, state.error = state.error, None
        return KeyboardInterrupt() if error is None else error


def as_python(subject: Subject, has_jitted: bool) -> Subject:
    """Without its `@njit` parts, which check no index and have Numba's arithmetic."""
    return subject._replace(function=plain_copy(subject.function)) if has_jitted else subject


def python_route(
    subject: Subject, parts: int = 0, obstacle: str = "", plain: bool = False
) -> Route:
    point = PythonPoint(as_python(subject, plain), parts)
    entry = bridge.Entry(point, draw_from=point.draw_from if subject.takes_rng else None)
    rebuild = functools.partial(python_route, parts=parts, plain=plain)
    return Route(PYTHON, entry, _SECONDS, rebuild, parts, obstacle)
