"""NumPy's and SciPy's element-wise functions of real numbers, as operations of the graph."""

import math
from collections.abc import Callable

import numpy as np

from swarmsweep.kernels.tracing.complexes import whole_power
from swarmsweep.kernels.tracing.graph import Term, where
from swarmsweep.kernels.tracing.operations import OF_SCIPY, Op

_LONGEST_PRODUCT = 64  # a whole power up to this is multiplied out, in the order that Numba has


def power(base: Term, exponent: Term) -> Term:
    number = exponent.value
    if number == 0.5:
        return base.apply(Op.SQRT)
    if number is None or abs(number) > _LONGEST_PRODUCT or number % 1 != 0:
        return base.apply(Op.POWER, exponent)
    if number == 0:
        return base.graph.term(1.0)
    product = whole_power(base, int(abs(number)))
    return product if number > 0 else 1 / product


def _signs_differ(left: Term, divisor: Term) -> Term:
    return (left != 0) & ((left < 0) != (divisor < 0))


def remainder(a: Term, b: Term) -> Term:
    """With the sign of the divisor."""
    left = a.apply(Op.FMOD, b)
    zero = a.graph.apply(Op.COPYSIGN, 0.0, b)
    return where(left == 0, zero, where(_signs_differ(left, b), left + b, left))


def floor_divide(a: Term, b: Term) -> Term:
    """It agrees with `remainder`, so 1 // 0.1 is 9."""
    left = a.apply(Op.FMOD, b)
    quotient = ((a - left) / b).apply(Op.RINT)
    return where(b == 0, a / b, where(_signs_differ(left, b), quotient - 1, quotient))


def sign(a: Term) -> Term:
    return where(a > 0, 1.0, where(a < 0, -1.0, abs(a)))


def _log_add_exp(a: Term, b: Term) -> Term:
    gap = where(a == b, 0.0, -abs(a - b))
    return a.apply(Op.MAXIMUM, b) + gap.apply(Op.EXP).apply(Op.LOG1P)


def _named(operation: Op) -> Callable[..., Term]:
    return lambda first, *rest: first.apply(operation, *rest)


# By the name of the ufunc.
REAL_FORMS: dict[str, Callable[..., Term]] = {
    **{op: _named(op) for op in Op if op in OF_SCIPY or type(getattr(np, op, None)) is np.ufunc},
    "floor_divide": floor_divide,
    "remainder": remainder,
    "power": power,
    "float_power": power,
    "positive": lambda a: a,
    "conjugate": lambda a: a,
    "fabs": abs,
    "square": lambda a: a * a,
    "reciprocal": lambda a: 1 / a,
    "sign": sign,
    "heaviside": lambda a, at_zero: where(a == 0, at_zero, where(a < 0, 0.0, sign(a))),
    **dict.fromkeys(("radians", "deg2rad"), lambda a: a * (math.pi / 180)),
    **dict.fromkeys(("degrees", "rad2deg"), lambda a: a * (180 / math.pi)),
    **dict.fromkeys(("ldexp", "left_shift"), lambda a, n: a * n.apply(Op.EXP2)),
    "right_shift": lambda a, n: (a / n.apply(Op.EXP2)).apply(Op.FLOOR),
    "logaddexp": _log_add_exp,
    "greater": lambda a, b: a > b,
    "greater_equal": lambda a, b: a >= b,
    "logical_and": lambda a, b: a & b,
    "logical_or": lambda a, b: a | b,
    "logical_xor": lambda a, b: a.truth() != b.truth(),
    "logical_not": lambda a: ~a,
    "isnan": lambda a: a != a,
    "isinf": lambda a: abs(a) == math.inf,
    "isfinite": lambda a: abs(a) < math.inf,
    "signbit": lambda a: a.graph.apply(Op.COPYSIGN, 1.0, a) < 0,
    "ndtr": lambda a: 0.5 * (a * -math.sqrt(0.5)).apply(Op.ERFC),
    "expit": lambda a: 1 / (1 + (-a).apply(Op.EXP)),
    "logit": lambda a: (a / (1 - a)).apply(Op.LOG),
    "xlogy": lambda a, b: where((a == 0) & (b == b), 0.0, a * b.apply(Op.LOG)),
}
