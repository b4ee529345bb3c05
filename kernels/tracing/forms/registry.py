"""The forms, by the public name of the function that each stands for, and what they take."""

from collections.abc import Callable, Sequence
from typing import Any, Literal, TypeAlias, TypeVar

import numpy as np

from swarmsweep.kernels.tracing.arrays import Array, Selection
from swarmsweep.kernels.tracing.handlers import Function
from swarmsweep.kernels.tracing.symbols import Scalar

Value: TypeAlias = Scalar | Array | Selection | np.ndarray
ArrayLike: TypeAlias = Value | Sequence["ArrayLike"]
Shape: TypeAlias = int | tuple[int, ...]
Axis: TypeAlias = int | tuple[int, ...] | None
Arguments = tuple[Any, ...]
Options = dict[str, Any]
Order: TypeAlias = Literal["K", "A", "C", "F"] | None
Form = TypeVar("Form", bound=Function)

FORMS: dict[str, Function] = {}
STRUCTURAL: set[str] = set()  # used without symbols too, since they share or change memory


def form(*names: str, structural: bool = False) -> Callable[[Form], Form]:
    def register(function: Form) -> Form:
        FORMS.update(dict.fromkeys(names, function))
        STRUCTURAL.update(names if structural else ())
        return function

    return register


def name_of(function: Any) -> str:
    """Such as "numpy.linalg.norm". A ufunc has no module, as in "matmul" and "ufunc.at"."""
    if isinstance(function, np.ufunc):
        return function.__name__
    if isinstance(getattr(function, "__self__", None), np.ufunc):
        return f"ufunc.{function.__name__}"
    module = (getattr(function, "__module__", None) or "").lstrip("_").partition("._")[0]
    return f"{module}.{getattr(function, '__name__', type(function).__name__)}"
