"""What NumPy's and SciPy's functions do with symbols.

A function that is given no symbol simply runs. One that has a form here uses it. A few that only
add and multiply run on arrays of objects. No other is given one, since C code may mishandle it.
"""

import functools
from typing import Any

import numpy as np

from swarmsweep.kernels.tracing.arrays import Array, laid_out, without_arrays
from swarmsweep.kernels.tracing.foreign import throughout
from swarmsweep.kernels.tracing.forms import (  # noqa: F401  # each fills the registry
    algebra,
    curves,
    indexing,
    labelled,
    making,
    ordering,
    reductions,
    shapes,
)
from swarmsweep.kernels.tracing.forms.elementwise import apply_ufunc, astype
from swarmsweep.kernels.tracing.forms.registry import FORMS, STRUCTURAL, Arguments, Options, name_of
from swarmsweep.kernels.tracing.forms.wrappers import with_arrays
from swarmsweep.kernels.tracing.handlers import Function, in_users_words, is_pythons, plainly
from swarmsweep.kernels.tracing.numeric import Numeric, holds_symbols
from swarmsweep.kernels.tracing.state import NO_FORM_ADVICE, current, refuse
from swarmsweep.kernels.tracing.symbols import Symbol

_TAKE_OBJECTS = (  # of NumPy's
    *("cross", "kron", "einsum", "convolve", "correlate", "trapezoid", "trapz"),
    *("ediff1d", "polymul", "polyadd", "polyder", "linalg.matrix_power"),
    *("polynomial.polynomial.polyval", "polynomial.chebyshev.chebval"),
)


def call(function: Function, /, *arguments: object, **options: Any) -> Any:
    name = name_of(function)
    try:
        if (out := options.pop("out", None)) is None:
            return _call(name, function, arguments, options)
        out = out[0] if isinstance(out, tuple) else out
        mask = options.pop("where", True) if isinstance(function, np.ufunc) else True
        result = _call(name, function, arguments, options)
        if not np.can_cast(result.dtype, out.dtype, "same_kind"):
            raise TypeError(f"a result of type {result.dtype} does not fit in {out.dtype}")
        out[...] = result if mask is True else call(np.where, mask, result, out)
        return out
    except Exception as error:
        is_expected = isinstance(error, LookupError | np.linalg.LinAlgError)
        if id(error) in current().genuine or (is_expected and is_pythons(error)):
            raise
        what = "indexing" if name.startswith("operator.") else name
        reason = f"{what} cannot be done this way in lanes ({in_users_words(error)})"
        refuse(reason, "Check the arguments, and leave out the options that are not needed")


def _call(name: str, function: Any, arguments: Arguments, options: Options) -> Any:
    is_symbolic = holds_symbols((arguments, *options.values()))
    if is_symbolic and any(map(labelled.axes_of, arguments)):
        return labelled.with_labels(function, call, arguments, options)
    if name in STRUCTURAL:
        return FORMS[name](*arguments, **options)
    if not is_symbolic:
        return _in_numpy(function, arguments, options)
    if name in FORMS:
        result = FORMS[name](*arguments, **options)
    elif isinstance(function, np.ufunc):
        result = apply_ufunc(function, *arguments, **options)
    elif isinstance(ufunc := getattr(function, "__self__", None), np.ufunc):
        result = reductions.UFUNC_METHODS[function.__name__](ufunc, *arguments, **options)
    elif name.removeprefix("numpy.") in _TAKE_OBJECTS:
        result = _in_numpy(function, arguments, options)
        if all(array.dtype == bool for array in arguments if isinstance(array, Array)):
            # Objects add up to whole numbers, where NumPy's truth values may stay what they are.
            result = astype(result, _rehearsal(function, arguments, options).dtype, copy=False)
    else:
        refuse(f"{name} has no form in lanes", NO_FORM_ADVICE)
    return _laid_out(result, function, arguments, options)


def _in_numpy(function: Function, arguments: Arguments, options: Options) -> Any:
    """NumPy works on copies of our arrays. So a view that it gives is linked to the original."""
    given = without_arrays(arguments)
    with current().calling(function):
        result = plainly(function, *given, **without_arrays(options))

    @throughout
    def seen(value: Any) -> object:
        made = with_arrays(value)
        for ours, theirs in zip(arguments, given, strict=True) if isinstance(made, Array) else ():
            if isinstance(ours, Array) and ours.items.dtype == object:
                if value is theirs:
                    return ours
                if np.may_share_memory(value, theirs):
                    made = Array(made.items.astype(object), made.dtype)
                    reason = f"it changes an array of which {name_of(function)} has given a view"
                    objection = functools.partial(refuse, reason, "Take a .copy() of the view")
                    current().aliases.link_arrays(made.items, [ours.items], objection)
        return made

    return seen(result)


def _rehearsal(function: Function, arguments: Arguments, options: Options) -> Any:
    """What NumPy itself gives, with ones in place of all that depends on x."""

    @throughout
    def plain(value: object) -> object:
        if isinstance(value, Array) and value.is_symbolic():
            return np.ones_like(value.items, value.dtype)
        return value.type(1) if isinstance(value, Symbol) else without_arrays(value)

    return function(*plain(arguments), **plain(options))


def _laid_out(result: object, function: Function, arguments: Arguments, options: Options) -> object:
    if type(result) is not Array or result.ndim < 2 or function is np.piecewise:
        return result
    arrays = [value.items for value in (result, *arguments) if isinstance(value, Array)]
    is_a_view = any(np.may_share_memory(result.items, items) for items in arrays[1:])
    if is_a_view or not result.items.flags.writeable or all(a.flags.c_contiguous for a in arrays):
        return result
    try:
        like = _rehearsal(function, arguments, options)
    except (ArithmeticError, LookupError, ValueError):  # a matrix of ones is singular, for one
        return result.copy()
    return laid_out(result, np.asarray(like))


Numeric.dispatch = staticmethod(call)
