"""Hold compiled code to the user's own function, which must be free of effects.

The two may differ by rounding, and where Python raises on arithmetic that IEEE defines. A search
drives points onto the edge of an `if`, where rounding decides the branch and the values can then
differ by any amount. So a difference is also rounding if compiled code gives Python's values a few
units of the last place away.
"""

import copy
import math
import time
from collections.abc import Iterable, Iterator
from typing import Any, NamedTuple

import numpy as np
from numpy.random import Generator

from swarmsweep.kernels.problem import bridge
from swarmsweep.kernels.problem.returned import BadResult, read_result
from swarmsweep.kernels.state import noise
from swarmsweep.kernels.tracing.handlers import is_raised_on_purpose
from swarmsweep.own.code.files import describe_error
from swarmsweep.own.routes.route import Route, Subject
from swarmsweep.own.witnesses import RELATIVE, is_close
from swarmsweep.problems.variables import sample

_ABSOLUTE = 1e-13  # of the value's usual size in the box, for those that cancel to nearly nothing
_NUDGES = np.geomspace(2e-16, 1e-12, 64)  # relative
_FEWEST_PROBES, _MOST_PROBES, _PROBE_SECONDS = 6, 32, 0.2
_MOST_BLIND_PROBES = 1_000
_ALL_IF_UNDER, _SAMPLE_SHARE = 0.05, 0.02  # of the time that the runs took
_MOST_SHOWN = 8

Values = tuple[float, Any, Any]


class Reported(NamedTuple):
    """The ends of runs. Each has an entry per run."""

    x: np.ndarray
    f: np.ndarray
    violation: np.ndarray
    seed: np.ndarray
    evaluation: np.ndarray  # which of the run's evaluations it was, counted from 1


def is_ieee_error(error: BaseException) -> bool:
    """Whether it is one of those in place of which compiled code gives NaN or an infinity."""
    if isinstance(error, TypeError):  # as when a negative number's root goes on to be compared
        return "complex" in str(error)
    return isinstance(error, ArithmeticError | ValueError) and not is_raised_on_purpose(error)


class Agreement:
    def __init__(self, subject: Subject, route: Route) -> None:
        self._subject, self._route = subject, route
        self._lower, self._upper, steps = np.array(
            [(v.lower, v.upper, bool(v.step or v.values)) for v in subject.variables]
        ).T
        self._continuous = steps == 0
        self._usual_sizes: dict[int, np.ndarray] = {}  # by the number of values
        self._find_usual_sizes()

    def _find_usual_sizes(self) -> None:
        """A value's usual size is its lower quartile at random points, zero apart."""
        found: dict[int, list[np.ndarray]] = {}
        for x in _while_time_allows(sample(self._subject.variables, _MOST_PROBES // 2)):
            values = self._compiled(x, noise.stream_of(0))
            if values is not None:
                sizes = abs(np.hstack(values))
                is_usual = (sizes > 0) & (sizes < np.inf)
                found.setdefault(len(sizes), []).append(np.where(is_usual, sizes, np.inf))
        for count, rows in found.items():
            places = np.isfinite(rows).sum(axis=0) // 4
            usual = np.sort(rows, axis=0)[places, np.arange(count)]
            self._usual_sizes[count] = np.nan_to_num(usual, posinf=min(usual.min(), 1.0))

    def seconds(self) -> float:
        """What compiled code takes for one point. Python's work to prepare it is left out."""
        evaluate = bridge.C_POINT(self._route.entry.point.address)
        values, seconds = np.empty(bridge.VALUES_SIZE), []
        for x in sample(self._subject.variables, _FEWEST_PROBES):
            inputs = bridge.point_inputs(self._route.entry, x, noise.stream_of(0))
            addresses, start = (inputs.ctypes.data, values.ctypes.data), time.perf_counter()
            evaluate(*addresses)
            seconds.append(time.perf_counter() - start)
        return float(np.median(seconds))

    def _compiled(self, x: np.ndarray, rng: Generator | None) -> Values | None:
        entry = self._route.entry
        return bridge.evaluate_once(entry, x, copy.deepcopy(rng) if entry.draws else None)

    def in_python(self, x: np.ndarray, rng: Generator | None) -> Values | Exception:
        stream = {"rng": copy.deepcopy(rng)} if self._subject.takes_rng else {}
        try:
            with np.errstate(all="ignore"):
                result = self._subject.function(x.copy(), **stream)
                return read_result(result).complete(self._route.parts)
        except Exception as error:
            return error

    def on_probes(self) -> str | None:
        """The first disagreement. Raises BadResult if the function returns the wrong thing."""
        for x in _while_time_allows(sample(self._subject.variables, _MOST_PROBES, with_edges=True)):
            rng = noise.stream_of(0)
            wanted = self.in_python(x, rng)
            if isinstance(wanted, BadResult):
                raise wanted
            if difference := self._difference(x, rng, wanted):
                return difference
        return None

    def on_rare_points(self, points: Iterable[np.ndarray] | None) -> str | None:
        """Without a trace to point the way, many random points stand in.

        Where compiled code fails it does no harm: a run that comes there asks Python.
        """
        if points is None:
            points = _while_time_allows(sample(self._subject.variables, _MOST_BLIND_PROBES))
        for x in points:
            rng = noise.stream_of(0)
            if self._compiled(x, rng) is not None and (difference := self.at(x, rng)):
                return difference
        return None

    def at(self, x: np.ndarray, rng: Generator | None) -> str | None:
        return self._difference(x, rng, self.in_python(x, rng))

    def on_runs(self, runs: Reported, seconds: float) -> str | None:
        """The first disagreement, in all runs if that is cheap and otherwise in a sample.

        The sample starts with the best run. `seconds` is what the runs took.
        """
        costs = -runs.f if self._subject.maximise else runs.f
        best = int(np.lexsort((costs, runs.violation))[0])
        others = np.random.default_rng(0).permutation(len(costs))
        start = time.perf_counter()
        for done, i in enumerate([best, *others[others != best].tolist()], 1):
            if difference := self._on_run(*(column[i] for column in runs)):
                return difference
            spent = time.perf_counter() - start
            is_costly = spent / done * len(costs) > _ALL_IF_UNDER * seconds
            if is_costly and spent > _SAMPLE_SHARE * seconds:
                break
        return None

    def stream_before(self, seed: int, evaluation: int) -> Generator | None:
        """A noisy run's generator, as it stood before that evaluation."""
        if not self._subject.takes_rng:
            return None
        noise.draw(rng := noise.stream_of(seed), self._route.entry.draws, evaluation - 1)
        return rng

    def _on_run(self, x: np.ndarray, f: float, violation: float, seed: int, at: int) -> str | None:
        rng = self.stream_before(int(seed), int(at))
        wanted = self.in_python(x, rng)
        if not isinstance(wanted, Exception) and self._scores_as(wanted, f, violation):
            return None
        found = self._compiled(x, rng)
        if found is not None and not self._scores_as(found, f, violation):
            return f"at x = {x.tolist()}, a run's cost is {f} and compiled code gives {found[0]}"
        return self._difference(x, rng, wanted)

    def _scores_as(self, values: Values, f: float, violation: float) -> bool:
        """A quick look, which most runs pass."""
        cost, g, h = values
        terms = [*g, *(abs(equality) - self._subject.equality_tolerance for equality in h)]
        total = sum(term for term in terms if not term <= 0) if cost == cost else math.inf
        total = total if total == total else math.inf
        floor, *others = _ABSOLUTE * self._usual_sizes.get(1 + len(terms), np.zeros(1))
        return is_close(cost, f, floor) and is_close(total, violation, min(others, default=0.0))

    def _difference(
        self, x: np.ndarray, rng: Generator | None, wanted: Values | Exception
    ) -> str | None:
        found = self._compiled(x, rng)
        if isinstance(wanted, Exception):
            if found is None or is_ieee_error(wanted):
                return None
            said = f"raises {describe_error(wanted)}"
        elif found is not None and self._is_rounding(x, rng, found, wanted):
            return None
        else:
            said = f"gives {_text(wanted)}"
        compiled = "fails" if found is None else f"gives {_text(found)}"
        return f"at x = {x.tolist()}, Python {said} and compiled code {compiled}"

    def _is_rounding(
        self, x: np.ndarray, rng: Generator | None, found: Values, wanted: Values
    ) -> bool:
        target = np.hstack(wanted)
        floor = _ABSOLUTE * self._usual_sizes.get(len(target), 0.0)
        low, high = np.full(len(target), np.inf), np.full(len(target), -np.inf)
        is_same = np.zeros(len(target), bool)
        for values in self.nearby(x, rng, found):
            if values is not None and list(map(len, values[1:])) == list(map(len, wanted[1:])):
                numbers = np.hstack(values)
                is_same |= (numbers == target) | (np.isnan(numbers) & np.isnan(target))
                low, high = np.fmin(low, numbers), np.fmax(high, numbers)
                with np.errstate(all="ignore"):
                    slack = floor + RELATIVE * abs(target)
                    is_within = (low - slack <= target) & (target <= high + slack)
                if (is_same | (is_within & np.isfinite(target))).all():
                    return True
        return False

    def nearby(
        self, x: np.ndarray, rng: Generator | None, found: Values
    ) -> Iterator[Values | None]:
        """A variable on a grid or a bound is exactly where it is, so it stays."""
        yield found
        is_free = self._continuous & (self._lower < x) & (x < self._upper)
        signs = np.random.default_rng(0).choice([-1, 1], (len(_NUDGES), len(x)))
        for nudge in signs * _NUDGES[:, None] * is_free:
            yield self._compiled(x * (1 + nudge), rng)
            yield self._compiled(x * (1 - nudge), rng)


def _while_time_allows(points: Iterable[np.ndarray]) -> Iterator[np.ndarray]:
    start = time.perf_counter()
    for count, point in enumerate(points):
        if count >= _FEWEST_PROBES and time.perf_counter() - start > _PROBE_SECONDS:
            return
        yield point


def _text(values: Values) -> str:
    f, g, h = values
    text = f"f = {f:.12g}"
    for name, numbers in (("g", g), ("h", h)):
        shown = [f"{number:.12g}" for number in numbers[:_MOST_SHOWN]]
        if shown:
            text += f", {name} = [{', '.join(shown)}{', ...' if len(numbers) > len(shown) else ''}]"
    return text
