"""Interpolation, differences, polynomials and the normal distribution."""

import math
from collections.abc import Callable
from typing import Any

import numpy as np

from swarmsweep.kernels.tracing.arrays import Array, as_array, move_axes
from swarmsweep.kernels.tracing.forms.elementwise import clip, unless_any, where
from swarmsweep.kernels.tracing.forms.ordering import search_sorted
from swarmsweep.kernels.tracing.forms.registry import ArrayLike, Value, form
from swarmsweep.kernels.tracing.state import current
from swarmsweep.kernels.tracing.symbols import term_of


def _piece(x: Value, knots: Array) -> Value:
    """Which interval x is in, with the outer ones going on without end."""
    return search_sorted(knots[1:-1], x, "right")


def _on_lines(x: Value, knots: Array, values: Array) -> Value:
    slopes, piece = np.diff(values) / np.diff(knots), _piece(x, knots)
    line = slopes[piece] * (x - knots[piece]) + values[piece]
    if all(current().ranges.is_finite(term_of(value)) for value in values.real.scalars()):
        return line
    return where(x == knots[piece], values[piece], line)  # the next value may be NaN


@form("numpy.interp")
def _interp(
    x: Value, xp: ArrayLike, fp: ArrayLike, left: Value | None = None, right: Value | None = None
) -> Value:
    x, knots, values = as_array(x), as_array(xp), as_array(fp) * 1.0
    if values.is_symbolic():
        unless_any(np.isinf, values)
    elif np.isinf(values).any():
        raise ValueError("its table has an infinite value")
    if knots.is_symbolic():
        unless_any(lambda knot: ~np.isfinite(knot), knots)
    is_last = x == knots[-1]
    inside = where(is_last, values[-1], _on_lines(clip(x, knots[0], knots[-1]), knots, values))
    inside = where(x < knots[0], values[0] if left is None else left, inside)
    return where(x > knots[-1], values[-1] if right is None else right, inside)[()]


@form("numpy.diff")
def _diff(
    a: Any, n: int = 1, axis: int = -1, prepend: object = None, append: object = None
) -> Array:
    if n == 0:
        return a
    array = move_axes(a, axis, 0)

    def edge(value: object) -> Value:
        if as_array(value).ndim:
            return move_axes(value, axis, 0)
        return np.broadcast_to(as_array(value), (1, *array.shape[1:]))

    before, after = ([] if end is None else [edge(end)] for end in (prepend, append))
    array = as_array(np.concatenate([*before, array, *after]))
    for _ in range(n):
        array = array[1:] != array[:-1] if array.dtype == bool else array[1:] - array[:-1]
    return move_axes(array, 0, axis)


@form("numpy.gradient")
def _gradient(f: ArrayLike, spacing: ArrayLike = 1.0) -> Value:
    """Of one line of values, at one spacing or at given places."""
    f, spacing = as_array(f), as_array(spacing)
    if f.ndim != 1:
        raise TypeError("it takes one line of values")
    if spacing.ndim:
        unless_any(np.isinf, f)
        gaps = _diff(spacing)
        slopes = _diff(f) / gaps
        inner = (slopes[:-1] * gaps[1:] + slopes[1:] * gaps[:-1]) / (gaps[:-1] + gaps[1:])
    else:
        slopes, inner = _diff(f) / spacing, (f[2:] - f[:-2]) / (2 * spacing)
    return np.concatenate([slopes[:1], inner, slopes[-1:]])


@form("numpy.polyval")
def _polyval(p: ArrayLike, x: ArrayLike) -> Value:
    x = as_array(x)
    total = np.zeros_like(x)
    for coefficient in as_array(p):
        total = total * x + coefficient
    return total


def _of_polynomial_pieces(curve: Any) -> Callable[..., Value] | None:
    if curve.c.ndim != 2 or curve.extrapolate == "periodic" or curve.x[0] > curve.x[-1]:
        return None

    def evaluate(x: ArrayLike) -> Value:
        x, knots = as_array(x), as_array(curve.x)
        unless_any(np.isinf, x)
        piece = _piece(x, knots)
        value = _polyval([row[piece] for row in as_array(curve.c)], x - knots[piece])
        outside = (x < knots[0]) | (x > knots[-1])
        return as_array(value) if curve.extrapolate else where(outside, math.nan, value)

    return evaluate


def _of_interp1d(curve: Any) -> Callable[..., Value] | None:
    if getattr(curve, "_kind", None) != "linear" or curve.y.ndim != 1:
        return None

    def evaluate(x: ArrayLike) -> Value:
        x, knots, fill = as_array(x), as_array(curve.x), curve.fill_value
        if isinstance(fill, str):  # "extrapolate"
            return as_array(_on_lines(x, knots, as_array(curve.y)))
        if curve.bounds_error:
            outside = term_of(np.any((x < knots[0]) | (x > knots[-1])))
            current().raise_when(outside, ValueError("a value is outside the interpolation range"))
        left, right = fill if isinstance(fill, tuple) else (fill, fill)
        return as_array(_interp(x, knots, curve.y, left, right))

    return evaluate


def form_of_normal(distribution: Any, method: str) -> Callable[..., Value] | None:
    """For `scipy.stats.norm`, frozen or not."""
    is_frozen = hasattr(distribution, "dist")
    is_normal = type(distribution.dist if is_frozen else distribution).__name__ == "norm_gen"
    if not is_normal or method not in ("cdf", "sf", "pdf", "logpdf"):
        return None

    def evaluate(x: ArrayLike, loc: Value = 0.0, scale: Value = 1.0) -> Value:
        from scipy.special import ndtr

        z = (as_array(x) - loc) / scale
        if method in ("cdf", "sf"):
            return where(as_array(scale) > 0, ndtr(z if method == "cdf" else -z), math.nan)[()]
        log_density = -z * z / 2 - np.log(scale * math.sqrt(2 * math.pi))
        return log_density if method == "logpdf" else np.exp(log_density)

    if is_frozen:
        return lambda x: evaluate(x, *distribution.args, **distribution.kwds)
    return evaluate


def form_of_curve(curve: Any) -> Callable[..., Value] | None:
    """For those of NumPy's and SciPy's callable objects that have one."""
    kinds = {base.__name__ for base in type(curve).__mro__}
    if "PPoly" in kinds:  # cubic splines, PCHIP and Akima's
        return _of_polynomial_pieces(curve)
    if "interp1d" in kinds:
        return _of_interp1d(curve)
    if "poly1d" in kinds and "orthopoly1d" not in kinds:
        return lambda x: _polyval(curve.coeffs, x)
    if "Polynomial" in kinds:
        offset, scale = curve.mapparms()
        return lambda x: _polyval(curve.coef[::-1], offset + scale * as_array(x))
    return None
