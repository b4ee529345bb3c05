"""What symbols and arrays of them share: NumPy's operators and methods.

Each hands its work to `forms.call`, which that package puts in `Numeric.dispatch` when it loads.
"""

import sys
from collections.abc import Callable
from typing import Any, ClassVar

import numpy as np

from swarmsweep.kernels.tracing.state import MARK, NO_FORM_ADVICE, genuine, refuse

# By the name of Python's operator: the ufunc, and whether there is a reflected operator.
BINARY: dict[str, tuple[np.ufunc, bool]] = {
    "add": (np.add, True),
    "sub": (np.subtract, True),
    "mul": (np.multiply, True),
    "truediv": (np.divide, True),
    "floordiv": (np.floor_divide, True),
    "mod": (np.remainder, True),
    "pow": (np.power, True),
    "matmul": (np.matmul, True),
    "and": (np.bitwise_and, True),
    "or": (np.bitwise_or, True),
    "xor": (np.bitwise_xor, True),
    "lshift": (np.left_shift, True),
    "rshift": (np.right_shift, True),
    "lt": (np.less, False),
    "le": (np.less_equal, False),
    "gt": (np.greater, False),
    "ge": (np.greater_equal, False),
    "eq": (np.equal, False),
    "ne": (np.not_equal, False),
}
UNARY: dict[str, np.ufunc] = {
    "neg": np.negative,
    "pos": np.positive,
    "abs": np.absolute,
    "invert": np.invert,
}
_METHODS = (
    *("sum", "prod", "mean", "var", "std", "min", "max", "any", "all", "argmin", "argmax"),
    *("cumsum", "cumprod", "argsort", "searchsorted", "nonzero", "clip", "round", "dot", "trace"),
    *("astype", "ravel", "squeeze", "swapaxes", "diagonal"),
    *("repeat", "take"),
)


class Numeric:
    __slots__ = ()
    __pandas_priority__ = 10_000  # a Series leaves the operation to us
    dispatch: ClassVar[Callable[..., Any]]
    stands_for: Any  # the type that Python would have here

    def __array_ufunc__(self, ufunc: np.ufunc, method: str, *inputs: Any, **options: Any) -> Any:
        function = ufunc if method == "__call__" else getattr(ufunc, method)
        return Numeric.dispatch(function, *inputs, **options)

    def __array_function__(self, function: Any, types: Any, arguments: Any, options: Any) -> Any:
        return Numeric.dispatch(function, *arguments, **options)

    def __divmod__(self, other: Any) -> Any:
        return self // other, self % other

    def __rdivmod__(self, other: Any) -> Any:
        return other // self, other % self

    def copy(self, order: str = "C") -> Any:
        return Numeric.dispatch(np.copy, self, order=order)

    def conjugate(self) -> Any:
        return Numeric.dispatch(np.conjugate, self) if self.dtype.kind == "c" else self

    conj = conjugate

    def reshape(self, *shape: Any, **options: Any) -> Any:
        return Numeric.dispatch(np.reshape, self, shape[0] if len(shape) == 1 else shape, **options)

    def transpose(self, *axes: Any) -> Any:
        return Numeric.dispatch(np.transpose, self, axes[0] if len(axes) == 1 else axes or None)

    def flatten(self, order: str = "C") -> Any:
        return self.ravel(order).copy()

    @property
    def T(self) -> Any:
        return self.transpose()

    def __getattr__(self, name: str) -> Any:
        is_real = hasattr(self.stands_for, name)
        if name in _METHODS and (is_real or MARK not in sys._getframe(1).f_builtins):
            function = getattr(np, name)
            return lambda *rest, **options: Numeric.dispatch(function, self, *rest, **options)
        if not is_real:
            raise genuine(
                AttributeError(f"{self.stands_for.__name__!r} object has no attribute {name!r}")
            )
        if name.startswith("__"):  # NumPy looks for several of these
            raise AttributeError(f"an array or number that depends on x has no {name!r} in lanes")
        refuse(f"an array or number that depends on x has no {name!r} in lanes", NO_FORM_ADVICE)


def _operator(ufunc: np.ufunc, swapped: bool = False) -> Callable[..., Any]:
    if swapped:
        return lambda value, other: Numeric.dispatch(ufunc, other, value)
    return lambda *operands: Numeric.dispatch(ufunc, *operands)


for _name, (_ufunc, _has_reflection) in BINARY.items():
    setattr(Numeric, f"__{_name}__", _operator(_ufunc))
    if _has_reflection:
        setattr(Numeric, f"__r{_name}__", _operator(_ufunc, swapped=True))
for _name, _ufunc in UNARY.items():
    setattr(Numeric, f"__{_name}__", _operator(_ufunc))
