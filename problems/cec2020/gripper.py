"""CEC 2020, RC24: a robot gripper whose force should vary little as it closes.

The extremes of the force come from two searches by Brent's method, with as many steps as they need.
So this formula scores one point at a time.
"""

from math import copysign, sqrt

from swarmsweep.kernels.compiling.decorators import kernel, rare
from swarmsweep.kernels.simd.functions import acos, atan, cos, sin
from swarmsweep.problems.cec2020.define import define
from swarmsweep.problems.definition import Point, Values
from swarmsweep.problems.variables import box

STROKE = 99.9999
_OPEN_LINKAGE = 1e4  # the program's value for what it cannot work out in real numbers
_GOLDEN = (3 - sqrt(5)) / 2


@kernel
def _angle(link: float, other_link: float, reach: float, offset: float) -> float:
    """Between a link and the line that joins the ends of the two."""
    squares = link**2 + reach**2 + offset**2 - other_link**2
    return float(acos(squares / (2 * link * sqrt(reach**2 + offset**2))))


@rare
def _force(x: Point, travel: float) -> float:
    """The optimum lies where two of these values tie, so the order of the operations matters."""
    a, b, c, offset, _, length, _ = x
    reach = length - travel
    alpha, beta = _angle(a, b, reach, offset), _angle(b, a, reach, offset)
    return float(100 * b * sin(alpha + beta) / (2 * c * cos(alpha + atan(offset / reach))))


@rare
def _least(x: Point, sign: float) -> float:
    """A local minimum of sign × force over the stroke, by the steps of MATLAB's fminbnd."""
    low, high = 0.0, STROKE
    best = second = third = _GOLDEN * STROKE
    at_best = at_second = at_third = sign * _force(x, best)
    step = earlier_step = 0.0
    for _ in range(499):
        middle, tolerance = (low + high) / 2, 2.0**-26 * abs(best) + 1e-4 / 3
        if abs(best - middle) <= 2 * tolerance - (high - low) / 2:
            break
        is_parabolic = False
        if abs(earlier_step) > tolerance:
            r, q = (best - second) * (at_best - at_third), (best - third) * (at_best - at_second)
            p, q = (best - third) * q - (best - second) * r, 2 * (q - r)
            p, q = -p if q > 0 else p, abs(q)
            is_short = abs(p) < abs(q * earlier_step / 2)
            is_parabolic, earlier_step = is_short and q * (low - best) < p < q * (high - best), step
            if is_parabolic:
                step = p / q
                if min(best + step - low, high - (best + step)) < 2 * tolerance:
                    step = tolerance if middle >= best else -tolerance
        if not is_parabolic:
            earlier_step = low - best if best >= middle else high - best
            step = _GOLDEN * earlier_step
        trial = best + copysign(max(abs(step), tolerance), step + 0.0)
        value = sign * _force(x, trial)
        if value <= at_best:
            low, high = (best, high) if trial >= best else (low, best)
            third, second, best = second, best, trial
            at_third, at_second, at_best = at_second, at_best, value
            continue
        low, high = (trial, high) if trial < best else (low, trial)
        if value <= at_second or second == best:
            third, at_third, second, at_second = second, at_second, trial, value
        elif value <= at_third or third in (best, second):
            third, at_third = trial, value
    return at_best


@kernel
def _opening(x: Point, travel: float) -> float:
    """The distance between the fingers. It is NaN if the linkage cannot close."""
    a, b, c, offset, rise, length, bend = x
    angle = _angle(b, a, length - travel, offset) - atan(offset / (length - travel))
    return float(2 * (offset + rise + c * sin(angle + bend)))


@kernel
def _real(value: float) -> float:
    return value if value == value else _OPEN_LINKAGE


@kernel
def gripper(x: Point) -> Values:
    a, b, _, offset, _, length, _ = x
    closed, opened = _opening(x, STROKE), _opening(x, 0.0)
    can_close = closed == closed and opened == opened
    spread = -_least(x, -1.0) - _least(x, 1.0) if can_close else _OPEN_LINKAGE
    return _real(spread), (
        _real(closed - 50),
        _real(-closed),
        _real(100 - opened),
        _real(opened - 150),
        length**2 + offset**2 - (a + b) ** 2,
        b**2 - (a - offset) ** 2 - (length - STROKE) ** 2,
        STROKE - length,
    )


VERSIONS = (
    define(
        24,
        "Robot gripper",
        gripper,
        box(
            a=(10, 150),
            b=(10, 150),
            c=(100, 200),
            offset=(0, 50),
            rise=(10, 150),
            length=(100, 300),
            bend=(1, 3.14),
        ),
        2.5287918415,
        "The program's stroke is 99.9999, and the report's is 100. The program finds the "
        "extremes of the force by local searches, and the optimum is a point at which one of "
        "them misses: the true spread there is 71. Where the linkage cannot close, the cost is "
        "1e4. The program lets about 1% of those points, all infeasible, keep another cost. "
        "Where the force has a pole, rounding decides the cost.",
        traced=False,
        in_lanes=False,
    ),
)
