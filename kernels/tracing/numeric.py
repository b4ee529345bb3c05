"""What symbols and arrays of them share: NumPy's operators and methods.

Each hands its work to `forms.call`, which that package puts in `Numeric.dispatch` when it loads.
"""

import operator
import sys
from collections.abc import Callable
from typing import TYPE_CHECKING, Any, ClassVar, Self

import numpy as np

from swarmsweep.kernels.tracing.handlers import Function
from swarmsweep.kernels.tracing.state import MARK, NO_FORM_ADVICE, genuine, refuse

# By the name of Python's operator. These have reflected and in-place forms too.
ARITHMETIC: dict[str, np.ufunc] = {
    **{"add": np.add, "sub": np.subtract, "mul": np.multiply, "matmul": np.matmul},
    **{"truediv": np.divide, "floordiv": np.floor_divide, "mod": np.remainder, "pow": np.power},
    **{"and": np.bitwise_and, "or": np.bitwise_or, "xor": np.bitwise_xor},
    **{"lshift": np.left_shift, "rshift": np.right_shift},
}
_COMPARISONS: dict[str, np.ufunc] = {
    **{"lt": np.less, "le": np.less_equal, "gt": np.greater, "ge": np.greater_equal},
    **{"eq": np.equal, "ne": np.not_equal},
}
_UNARY = {"neg": np.negative, "pos": np.positive, "abs": np.absolute, "invert": np.invert}
_METHODS = (
    *("sum", "prod", "mean", "var", "std", "min", "max", "any", "all", "argmin", "argmax"),
    *("cumsum", "cumprod", "argsort", "searchsorted", "nonzero", "clip", "round", "dot", "trace"),
    *("astype", "ravel", "squeeze", "swapaxes", "diagonal", "repeat", "take"),
)

_Maker = Callable[..., Function]


class Numeric:
    __slots__ = ()
    __pandas_priority__ = 10_000  # a Series leaves the operation to us
    dispatch: ClassVar[Callable[..., Any]]
    stands_for: Any  # the type that Python would have here

    if TYPE_CHECKING:  # `give_operators` adds these. They keep a number or an array what it is.

        def __add__(self, other: object) -> Self: ...
        def __neg__(self) -> Self: ...

        __radd__ = __sub__ = __rsub__ = __mul__ = __rmul__ = __truediv__ = __rtruediv__ = __add__
        __floordiv__ = __rfloordiv__ = __mod__ = __rmod__ = __pow__ = __matmul__ = __add__
        __and__ = __rand__ = __or__ = __ror__ = __lt__ = __le__ = __gt__ = __ge__ = __add__
        __abs__ = __invert__ = __neg__

    def __array_ufunc__(
        self, ufunc: np.ufunc, method: str, *inputs: object, **options: object
    ) -> object:
        function = ufunc if method == "__call__" else getattr(ufunc, method)
        return Numeric.dispatch(function, *inputs, **options)

    def __array_function__(
        self, function: Function, types: object, arguments: Any, options: Any
    ) -> object:
        return Numeric.dispatch(function, *arguments, **options)

    def __divmod__(self, other: float) -> tuple[Self, Self]:
        return self // other, self % other

    def __rdivmod__(self, other: float) -> tuple[Self, Self]:
        return other // self, other % self

    def is_symbolic(self) -> bool:
        return True

    def copy(self, order: str = "C") -> Self:
        return Numeric.dispatch(np.copy, self, order=order)

    def conjugate(self) -> Self:
        return Numeric.dispatch(np.conjugate, self) if self.dtype.kind == "c" else self

    conj = conjugate

    def reshape(self, *shape: object, **options: object) -> Self:
        return Numeric.dispatch(np.reshape, self, shape[0] if len(shape) == 1 else shape, **options)

    def transpose(self, *axes: object) -> Self:
        return Numeric.dispatch(np.transpose, self, axes[0] if len(axes) == 1 else axes or None)

    def flatten(self, order: str = "C") -> Self:
        return self.ravel(order).copy()

    @property
    def T(self) -> Self:
        return self.transpose()

    def __getattr__(self, name: str) -> Any:
        is_real = hasattr(self.stands_for, name)
        if name in _METHODS and (is_real or MARK not in sys._getframe(1).f_builtins):
            function = getattr(np, name)
            return lambda *rest, **options: Numeric.dispatch(function, self, *rest, **options)
        if not is_real:
            message = f"{self.stands_for.__name__!r} object has no attribute {name!r}"
            raise genuine(AttributeError(message))
        reason = f"an array or number that depends on x has no {name!r} in lanes"
        if name.startswith("__"):  # NumPy looks for several of these
            raise AttributeError(reason)
        refuse(reason, NO_FORM_ADVICE)


def holds_symbols(value: object) -> bool:
    if isinstance(value, list | tuple):
        return any(map(holds_symbols, value))
    if isinstance(value, np.ndarray) and value.dtype == object:
        return any(map(holds_symbols, value.flat))
    return isinstance(value, Numeric) and value.is_symbolic()


def give_operators(kind: type, binary: _Maker, unary: _Maker) -> None:
    """Each method is made from the function in `operator` and the ufunc that it stands for."""
    for name, ufunc in (ARITHMETIC | _COMPARISONS).items():
        function = getattr(operator, f"__{name}__")
        setattr(kind, f"__{name}__", binary(function, ufunc, swapped=False))
        if name in ARITHMETIC:
            setattr(kind, f"__r{name}__", binary(function, ufunc, swapped=True))
    for name, ufunc in _UNARY.items():
        setattr(kind, f"__{name}__", unary(getattr(operator, f"__{name}__"), ufunc))


def _operator(function: object, ufunc: np.ufunc, swapped: bool = False) -> Function:
    if swapped:
        return lambda value, other: Numeric.dispatch(ufunc, other, value)
    return lambda *operands: Numeric.dispatch(ufunc, *operands)


give_operators(Numeric, _operator, _operator)
