"""What a traced function sees in place of the functions and objects of NumPy, SciPy and pandas.

Only the methods in harmless.py can be reached through a wrapper, and what they return is wrapped in
turn. No symbol gets past one, since a library may catch the error that it causes, and go on.
"""

import copy
import functools
import operator
import re
import types
from collections.abc import Iterator
from typing import Any, NoReturn

import numpy as np

from swarmsweep.kernels.tracing.arrays import Array, as_array, objects, read_only, without_arrays
from swarmsweep.kernels.tracing.foreign import FOREIGN_ADVICE, Wrapper, throughout
from swarmsweep.kernels.tracing.forms.curves import form_of_curve, form_of_normal
from swarmsweep.kernels.tracing.forms.labelled import Labelled, axes_of
from swarmsweep.kernels.tracing.forms.registry import Arguments, Options
from swarmsweep.kernels.tracing.handlers import Function, insist_that_python_raises, plainly
from swarmsweep.kernels.tracing.harmless import METHODS, active_argument, is_harmless_object
from swarmsweep.kernels.tracing.kinds import NUMERIC_KINDS, Dtype, kind_of
from swarmsweep.kernels.tracing.numeric import ARITHMETIC, Numeric, give_operators, holds_symbols
from swarmsweep.kernels.tracing.state import current, refuse, refuse_symbols
from swarmsweep.kernels.tracing.symbols import Symbol, settled, term_of

WRAPPED_PACKAGES = ("numpy", "scipy", "pandas", "polars", "datetime")
_CHANGING = ("insert", "pop", "update", "setdiag", "sort")
_CALLING_BY_NAME = ("agg", "aggregate", "apply", "transform", "pivot_table")
_AS_OPERATORS = {"div": "truediv", "divide": "truediv", "multiply": "mul", "subtract": "sub"}
_AS_OPERATORS |= {name: name for name in ("add", "sub", "mul", "truediv", "pow", "lt", "gt")}
_AS_OPERATORS |= {"dot": "matmul"}


def is_wrapped(kind: type) -> bool:
    """The other libraries' objects have no methods but harmless ones."""
    if issubclass(kind, np.generic | np.dtype | np.errstate) or kind is np.ndarray:
        return False
    return kind.__module__.partition(".")[0] in WRAPPED_PACKAGES or kind.__name__ == "NormalDist"


@throughout
def with_arrays(value: object) -> object:
    """A library's result, with our arrays in place of NumPy's, and its other objects wrapped."""
    if type(value) is np.ndarray:
        if value.dtype.kind in NUMERIC_KINDS:
            return Array(value, value.dtype)
        if holds_symbols(value):
            return as_array(value)
        seen = list(map(current().adopt, value.flat)) if value.dtype == object else []
        return value if all(map(operator.is_, seen, value.flat)) else objects(seen, value.shape)
    if isinstance(value, Iterator):
        return map(with_arrays, value)
    if is_wrapped(type(value)) and (not callable(value) or is_harmless_object(value)):
        return _CallableObject(value) if callable(value) else LibraryObject(value)
    return current().adopt(value)


def _refuse_method(name: str) -> NoReturn:
    refuse(f"it uses {name}, which may have effects or cannot be followed", FOREIGN_ADVICE)


class LibraryObject(Wrapper):
    __slots__ = ()
    __array_priority__ = 100  # NumPy's scalars leave an operation to us

    def __init__(self, value: object) -> None:
        object.__setattr__(self, "__wrapped__", value)

    def __getattr__(self, name: str) -> Any:
        if name.startswith("__") and name not in ("__name__", "__module__"):
            raise AttributeError(name)
        owner = self.__wrapped__
        value = plainly(getattr, owner, name)
        if type(value) is np.ndarray and value.dtype.kind in NUMERIC_KINDS:
            return read_only(value)  # a write to our array would not reach the object
        if not callable(value):
            return with_arrays(value)
        if name not in METHODS:
            _refuse_method(name)
        if isinstance(owner, np.ufunc):
            return LibraryFunction(value)
        return with_arrays(value) if is_wrapped(type(value)) else _Method(self, name)

    def __array__(self, dtype: Dtype = None, copy: bool | None = None) -> np.ndarray:
        return np.array(self.__wrapped__, dtype)

    def __copy__(self, memo: object = None) -> object:
        return type(self)((copy.copy if memo is None else copy.deepcopy)(self.__wrapped__))

    __deepcopy__ = __copy__


class _Method:
    def __init__(self, owner: LibraryObject, name: str) -> None:
        self._owner, self._name = owner, name

    def __call__(self, /, *arguments: object, **options: object) -> object:
        owner, name = self._owner.__wrapped__, self._name
        is_symbolic = holds_symbols((arguments, *options.values()))
        if is_symbolic and (form := form_of_normal(owner, name)):
            return form(*arguments, **options)
        is_operator = name in _AS_OPERATORS and len(arguments) == 1 and not options
        if is_operator and name == "dot" and hasattr(owner, "nnz"):
            return operator.matmul(self._owner, arguments[0])
        if is_operator and is_symbolic and axes_of(owner):
            return getattr(operator, _AS_OPERATORS[name])(self._owner, *arguments)
        if name in _CALLING_BY_NAME or name in ("eval", "query"):
            _check_texts(owner, name, (arguments, options))
        if name in _CHANGING or options.get("inplace"):
            current().lasting_changes += 1
        return _call_plainly(getattr(owner, name), arguments, options)


def _check_texts(owner: object, method: str, value: object) -> None:
    """pandas can be told in a text which method to call."""
    if isinstance(value, list | tuple | dict):
        for item in value.values() if isinstance(value, dict) else value:
            _check_texts(owner, method, item)
    elif isinstance(value, str):
        if method in _CALLING_BY_NAME:
            names = [value] if callable(getattr(type(owner), value, None)) else []
            names += [value] if value in vars(np) or value in ("plot", "hist") else []
        else:  # a variable after @ would be looked for in our frames
            names = re.findall(r"@\w+|(?<=\.)\s*[^\W\d]\w*", value)
        for name in set(names) - METHODS:
            _refuse_method(name)


def _call_plainly(function: Function, arguments: Arguments, options: Options) -> object:
    gave_symbols = False

    def called_back(callback: Function, *given: object, **named: object) -> object:
        nonlocal gave_symbols
        try:
            result = callback(*with_arrays(given), **with_arrays(named))
        except Exception as error:
            insist_that_python_raises(error)  # before the library can catch it
            raise
        if holds_symbols(result):
            gave_symbols = True
            if getattr(function, "__name__", "") not in ("apply", "map"):
                refuse_symbols()
        return without_arrays(result)

    @throughout
    def plain(value: object) -> object:
        if isinstance(value, Symbol):
            if kind_of(value) not in "bi" and not current().ranges.listed(term_of(value)):
                refuse_symbols()
            return value.type(settled(value))
        if isinstance(value, slice):
            return slice(plain(value.start), plain(value.stop), plain(value.step))
        if holds_symbols(value):
            refuse_symbols()
        if isinstance(value, types.FunctionType | types.MethodType | functools.partial):
            return functools.wraps(value)(lambda *a, **k: called_back(value, *a, **k))
        return without_arrays(value)

    with current().calling(function):
        result = plainly(function, *plain(arguments), **plain(options))
    if not gave_symbols:
        return with_arrays(result)
    return Labelled(as_array(result.to_numpy().tolist()), result.axes)


class _CallableObject(LibraryObject):
    """A curve, a distribution, or `frame.loc`."""

    __slots__ = ()

    def __call__(self, /, *arguments: object, **options: object) -> object:
        if holds_symbols(arguments) and (form := form_of_curve(self.__wrapped__)):
            return form(*arguments, **options)
        return _call_plainly(self.__wrapped__, arguments, options)


class LibraryFunction(LibraryObject):
    """Or a class."""

    __slots__ = ()

    def __call__(self, /, *arguments: object, **options: object) -> object:
        if name := active_argument(arguments, options):
            _refuse_method(name)
        return Numeric.dispatch(self.__wrapped__, *arguments, **options)


@functools.cache
def wrapped_function(function: object) -> LibraryFunction:
    """Always the same one, so that `type(table) is pd.DataFrame`."""
    return LibraryFunction(function)


def _binary(function: Function, ufunc: np.ufunc, swapped: bool) -> Function:
    def apply(wrapper: LibraryObject, other: object) -> object:
        if ufunc is np.matmul and hasattr(wrapper.__wrapped__, "nnz") and isinstance(other, Array):
            wrapper = wrapper.toarray()
            return other @ wrapper if swapped else wrapper @ other
        operands = (other, wrapper) if swapped else (wrapper, other)
        if holds_symbols(other):
            return Numeric.dispatch(ufunc, *operands)
        return _call_plainly(function, operands, {})

    return apply


def _in_place(name: str) -> Function:
    def apply(wrapper: LibraryObject, other: object) -> object:
        if holds_symbols(other) or not hasattr(wrapper.__wrapped__, f"__i{name}__"):
            return NotImplemented
        return _forwarded(getattr(operator, f"__i{name}__"), changes=True)(wrapper, other)

    return apply


def _forwarded(function: Function, changes: bool = False) -> Function:
    def apply(*arguments: object) -> object:
        current().lasting_changes += changes
        return _call_plainly(function, arguments, {})

    return apply


give_operators(LibraryObject, _binary, lambda function, ufunc: _forwarded(function))
for _name in ARITHMETIC:
    setattr(LibraryObject, f"__i{_name}__", _in_place(_name))
for _name in ("getitem", "contains", "index"):
    setattr(LibraryObject, f"__{_name}__", _forwarded(getattr(operator, f"__{_name}__")))
for _function in (bool, int, float, str, repr, format, hash, len, iter, reversed, round):
    setattr(LibraryObject, f"__{_function.__name__}__", _forwarded(_function))
for _change in (operator.setitem, operator.delitem, setattr):
    setattr(LibraryObject, f"__{_change.__name__}__", _forwarded(_change, changes=True))
