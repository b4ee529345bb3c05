"""Python's built-in functions, for symbols."""

import builtins
import functools
import inspect
import operator
from collections.abc import Callable, Iterable, Iterator
from typing import Any

import numpy as np

from swarmsweep.kernels.tracing.arrays import Array, Selection, as_array
from swarmsweep.kernels.tracing.choices import Unlike, one_of, with_either_type
from swarmsweep.kernels.tracing.complexes import Complex
from swarmsweep.kernels.tracing.foreign import unwrapped
from swarmsweep.kernels.tracing.forms.elementwise import astype, choose
from swarmsweep.kernels.tracing.forms.indexing import subscript
from swarmsweep.kernels.tracing.forms.mathematics import MATHEMATICS, as_scalar
from swarmsweep.kernels.tracing.forms.ordering import in_order, order_of
from swarmsweep.kernels.tracing.forms.wrappers import LibraryObject, is_wrapped, wrapped_function
from swarmsweep.kernels.tracing.handlers import Function, insist_that_python_raises, plainly
from swarmsweep.kernels.tracing.kinds import common_type, is_numeric, kind_of, native_type, type_of
from swarmsweep.kernels.tracing.numeric import Numeric, holds_symbols
from swarmsweep.kernels.tracing.operations import Op
from swarmsweep.kernels.tracing.references import names_in
from swarmsweep.kernels.tracing.state import HANDLERS, current, inside_try
from swarmsweep.kernels.tracing.symbols import (
    Scalar,
    Symbol,
    cast,
    is_scalar,
    term_of,
    typed,
    unless_imaginary,
)

_Key = Callable[[object], object] | None


class _StandIn(type):
    """The type of `float`, `int` and the like in a traced function: they must take symbols."""

    real_type: Any
    dtype: Any  # by which NumPy knows it

    def __call__(cls, *arguments: Any, **options: object) -> object:
        if not holds_symbols(arguments):
            result = plainly(cls.real_type, *arguments, **options)
            return as_array(result).copy() if isinstance(result, np.ndarray) else result
        if cls.real_type is complex and len(arguments) == 2:
            real, imag = map(as_scalar, arguments)
            if "c" in (kind_of(real), kind_of(imag)):
                return cast(real, complex) + 1j * cast(imag, complex)
            return typed(Complex(term_of(real), term_of(imag)), complex)
        (value,) = arguments
        if cls.real_type is bool and isinstance(value, list | tuple):
            return bool(value)
        if issubclass(cls.real_type, np.generic) and not is_scalar(value):
            return astype(as_array(value), cls.real_type, copy=not isinstance(value, Array))[()]
        if not is_scalar(value := as_scalar(value)):
            return plainly(cls.real_type, value)
        return cast(value, cls.real_type)

    def __instancecheck__(cls, value: object) -> bool:
        return _isinstance(value, cls.real_type)

    def __getattr__(cls, name: str) -> object:
        return plainly(getattr, cls.real_type, name)

    def __eq__(cls, other: object) -> bool:
        return cls is other or cls.real_type == other

    def __hash__(cls) -> int:
        return hash(cls.real_type)


@functools.cache
def stand_in(type_: type) -> type:
    return _StandIn(type_.__name__, (), {"real_type": type_, "dtype": np.dtype(type_)})


def _real_type(value: object) -> type:
    if isinstance(value, Symbol) and value.native is not None:  # it differs from point to point
        return native_type(value.type) if current().decide(value.native) else value.type
    return value.stands_for if isinstance(value, Numeric) else type(unwrapped(value))


def _isinstance(value: object, kinds: object) -> bool:
    options = kinds if isinstance(kinds, tuple) else getattr(kinds, "__args__", (kinds,))
    real = (kind.real_type if type(kind) is _StandIn else unwrapped(kind) for kind in options)
    return issubclass(_real_type(value), tuple(real))


def _type(value: object) -> object:
    real = _real_type(value)
    if isinstance(value, LibraryObject | Numeric) and is_wrapped(real):
        return wrapped_function(real)
    return stand_in(real) if is_numeric(real) else real


def _getattr(value: object, name: str, *default: object) -> object:
    """The default is for what the real object lacks, and not for what only its stand-in does."""
    if default and not _hasattr(value, name):
        return default[0]
    return plainly(getattr, value, name)


def _hasattr(value: object, name: str) -> bool:
    if isinstance(value, Numeric):
        return any(name in vars(kind) for kind in _real_type(value).__mro__)
    try:
        plainly(getattr, unwrapped(value), name)
    except AttributeError as error:
        insist_that_python_raises(error)
        return False
    return True


def is_same(a: object, b: object, wanted: bool) -> object:
    """`a is b`, or `a is not b`. There is one True, whatever it was computed from."""
    is_symbolic = Symbol in (type(a), type(b))
    are_truths = is_symbolic and all(kind_of(side) == "b" for side in (a, b))
    if are_truths and _real_type(a) is _real_type(b):
        return cast(a == b if wanted else a != b, bool)
    return (a is b) == wanted


def _extreme(builtin: Callable[..., Any]) -> Function:
    """Python keeps the first item until a later one beats it, which decides what NaN does."""
    beats = operator.gt if builtin is max else operator.lt

    def of_two(best: Scalar, item: Scalar) -> Scalar:
        if not holds_symbols((best, item)):
            return builtin(best, item)
        if current().imaginary is not None and inside_try():
            best, item = map(unless_imaginary, (best, item))
        first, later = term_of(best), term_of(item)
        type_ = common_type(type_of(best), type_of(item))
        result = typed(first.apply(Op(builtin.__name__), later), type_)
        return with_either_type(result, lambda: beats(later, first), item, best)

    def extreme(*arguments: Any, key: _Key = None, **default: object) -> object:
        items = list(arguments[0] if len(arguments) == 1 else arguments)
        keys = [as_scalar(key(item) if key else item) for item in items]
        if not holds_symbols(keys) or not all(map(is_scalar, keys)):
            return plainly(builtin, items, key=key, **default)
        if key is None and all(map(is_scalar, items)):
            return functools.reduce(of_two, items)
        best, best_key = items[0], keys[0]
        for item, item_key in zip(items[1:], keys[1:], strict=True):
            wins = beats(item_key, best_key)
            best, best_key = _either(wins, item, best), choose(wins, item_key, best_key)
        return best

    return extreme


def _either(condition: Scalar, chosen: object, otherwise: object) -> object:
    try:
        return one_of((chosen, otherwise), lambda pair: choose(condition, *pair))
    except Unlike:
        return chosen if condition else otherwise


def _sum(items: Iterable[Any], /, start: Any = 0) -> object:
    if isinstance(items, Selection):  # an empty one leaves `start` as it is
        total, zero, mask = start + items.sum(), items.dtype.type(0), items.mask
        return with_either_type(total, lambda: ~term_of(mask.any()), start, zero)
    items = list(items)
    if holds_symbols(items):  # the zeros that rewrite.py puts in place of what is left out
        items = [item for item in items if type(item) is not int or item]
    return plainly(sum, items, start)


def _any(items: Iterable[object]) -> Scalar:
    return items.any().item() if isinstance(items, Selection) else _finds(items, True)


def _all(items: Iterable[object]) -> Scalar:
    return items.all().item() if isinstance(items, Selection) else _negated(_finds(items, False))


def _finds(items: Iterable[object], truth: bool) -> Scalar:
    """Python stops at the first such item. Lanes go on, unless that could be noticed."""
    trace, found = current(), term_of(0)
    # A generator may set a variable outside itself, with `:=`.
    assigns = inspect.isgenerator(items) and names_in(items.gi_code).written_variables
    is_lazy = isinstance(items, Iterator)
    must_stop = is_lazy and (assigns or bool(trace.hook and inside_try()))
    for item in map(as_scalar, items):
        if isinstance(item, Symbol) and not must_stop:
            found |= term_of(item if truth else _negated(item))
        elif bool(item) == truth:
            return True
    return typed(found, bool)


def _negated(value: object) -> Scalar:
    return typed(~term_of(value), bool) if isinstance(value, Symbol) else not value


def _sorted(items: Iterable[Any], /, *, key: _Key = None, reverse: bool = False) -> list[Any]:
    items = list(items)
    keys = list(map(key, items)) if key else items
    rows = [entry if isinstance(entry, tuple) else (entry,) for entry in keys]
    are_numbers = len(set(map(len, rows))) == 1 and all(is_scalar(v) for row in rows for v in row)
    if not holds_symbols(keys) or not are_numbers:
        return plainly(sorted, items, key=key, reverse=reverse)
    for number in (term_of(number) for row in rows for number in row):
        if not current().ranges.is_finite(number):  # with NaN, the order is an accident of Python's
            current().leave_to_python(number != number)
    keeps_types = HANDLERS in current().unmerged and len(set(map(type_of, items))) > 1
    if key is None and all(map(is_scalar, items)) and not keeps_types:
        type_ = common_type(*set(map(type_of, items)))
        return [cast(item, type_) for item in in_order(items)][:: -1 if reverse else 1]
    columns = ([-1.0 * v if reverse else v for v in column] for column in zip(*rows, strict=True))
    return [subscript(items, cast(place, int)) for place in order_of(*columns)]


BUILTINS: dict[Any, Any] = {
    builtins.max: _extreme(max),
    builtins.min: _extreme(min),
    builtins.sum: _sum,
    builtins.any: _any,
    builtins.all: _all,
    builtins.sorted: _sorted,
    builtins.isinstance: _isinstance,
    builtins.type: _type,
    builtins.getattr: _getattr,
    builtins.hasattr: _hasattr,
    builtins.len: lambda value: value.size if isinstance(value, Selection) else plainly(len, value),
    **MATHEMATICS,
}
