"""An algorithm's parameters: declared once, checked in Python, read by name in a kernel."""

import collections
import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any, TypeAlias

from llvmlite import ir
from numba import types
from numba.extending import intrinsic

from swarmsweep.errors import InputError, check_label, is_number, match_name, whole_number
from swarmsweep.kernels.compiling.private import Context, Intrinsic, Values, cgutils
from swarmsweep.kernels.declare.texts import address_of
from swarmsweep.kernels.simd.lanes import lanes
from swarmsweep.kernels.simd.memory import row

Value: TypeAlias = bool | int | float | str
Settings: TypeAlias = Any  # a named tuple with a field for each parameter
_TRUTHS = {"true": True, "false": False, "1": True, "0": False}


@dataclass(frozen=True)
class Parameter:
    """The default's type is the parameter's. Text must be one of `choices`, if there are any."""

    name: str
    default: Value
    about: str
    least: float = 0
    most: float = 1e6
    choices: tuple[str, ...] = ()
    automatic: bool = False  # whether 0 is allowed too, and leaves the choice to the algorithm
    capped_by: str = ""  # another parameter. A value above that one's acts as if it were equal

    @property
    def per_lane(self) -> bool:
        """Real parameters may differ between the lanes of a block. The others shape its loops."""
        return isinstance(self.default, float)

    def check(self, value: Any) -> Value:
        if self.choices:
            return match_name(f"value of {self.name}", value, self.choices)
        if isinstance(self.default, bool):
            spelt = match_name(f"value of {self.name}", str(value), _TRUTHS, "Give true or false.")
            return _TRUTHS[spelt]
        if isinstance(self.default, str):
            if isinstance(value, str) and value == self.default:
                return value
            return check_label(self.name, str(value) if is_number(value) else value)
        if self.automatic and is_number(value) and value == 0:
            return 0
        if self.automatic and is_number(value) and value < self.least:
            raise InputError(f"{self.name} must be {self.allowed}, not {value}.")
        if not self.per_lane:
            return whole_number(self.name, value, int(self.least), int(self.most))
        if not is_number(value):
            raise InputError(f"{self.name} must be a number, not {value!r}.")
        if value != value or value < self.least or self.most < value:
            raise InputError(f"{self.name} must be {self.allowed}, not {value}.")
        return float(value) + 0.0  # -0.0 and 0.0 are one setting

    def encode(self, value: Value) -> float:
        if self.choices:
            return self.choices.index(str(value))
        return address_of(value) if isinstance(value, str) else float(value)

    @property
    def allowed(self) -> str:
        if self.choices:
            return ", ".join(self.choices)
        if isinstance(self.default, bool | str):
            return "true or false" if isinstance(self.default, bool) else "any text"
        if self.most == math.inf:
            return "any number" if self.least == -math.inf else f"{self.least:g} or more"
        span = f"from {self.least:,.10g} to {self.most:,.10g}"
        return f"0, or {span}" if self.automatic else span


def automatic_population(rule_of_thumb: str, least: int) -> Parameter:
    about = f"number of members at the start; 0 means {rule_of_thumb}"
    return Parameter("population", 0, about, least=least, most=100_000, automatic=True)


def settings_reader(parameters: Sequence[Parameter], scalars: bool = False) -> Intrinsic:
    """A compiled function from a row of settings to a named tuple of Lanes and ints.

    With `scalars` it reads lane 0, and gives floats in place of Lanes.
    """
    fields = collections.namedtuple("Settings", [parameter.name for parameter in parameters])  # type: ignore[misc]
    kinds = [
        (types.float64 if scalars else lanes) if parameter.per_lane else types.int64
        for parameter in parameters
    ]
    result = types.BaseTuple.from_types(kinds, fields)

    def emit(context: Context, builder: ir.IRBuilder, _: object, given: Values) -> ir.Value:
        values = []
        for i, parameter in enumerate(parameters):
            value = builder.load(builder.gep(given[0], [cgutils.intp_t(i)]), align=8)
            if kinds[i] != lanes:
                value = builder.extract_element(value, cgutils.intp_t(0))
            if not parameter.per_lane:
                value = builder.fptosi(value, cgutils.intp_t)
            values.append(value)
        return context.make_tuple(builder, result, values)

    return intrinsic(lambda typer, settings: (result(row), emit))
