"""The settings that a sensitivity study tries."""

import itertools
import math
import numbers
import re
import warnings
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np
from scipy.stats import qmc

from swarmsweep.errors import InputError, is_number, parse_list, parse_value, whole_number
from swarmsweep.kernels.declare.parameters import Value
from swarmsweep.sweep import limits
from swarmsweep.sweep.params import checked_value, how_to_make_real, own_values
from swarmsweep.sweep.study import Method, Study

DEFAULT_POINTS = {"sobol": 256, "grid": 7}
_COARSE_RANGE = 10
_FORMS = "LOW:HIGH, LOW:HIGH:log or a list A,B,C"


@dataclass(frozen=True)
class Factor:
    """A range, or a list of values. A whole-number parameter's range holds whole numbers."""

    name: str
    values: tuple[Any, ...]  # the two ends of a range
    is_range: bool
    log: bool = False
    whole: bool = False  # whether the user has said that it is of whole numbers

    @property
    def spec(self) -> str | list[Value]:
        return self.text if self.is_range else list(self.values)

    @property
    def text(self) -> str:
        if self.is_range:
            return f"{self.values[0]}:{self.values[1]}{':log' if self.log else ''}"
        return " or ".join(map(str, self.values))

    def includes(self, value: Value) -> bool:
        return self.values[0] <= value <= self.values[1] if self.is_range else value in self.values

    def at(self, shares: np.ndarray) -> list[Value]:
        """Uniform numbers as values. Each whole number gets its fair share."""
        if not self.is_range:
            return [self.values[int(share * len(self.values))] for share in shares]
        low, high = self.values
        if isinstance(low, int):
            return [min(max(math.floor(v), low), high) for v in self._spread(low, high + 1, shares)]
        return [min(max(float(f"{v:.8g}"), low), high) for v in self._spread(low, high, shares)]

    def levels(self, count: int) -> list[Value]:
        if not self.is_range:
            return list(self.values)
        low, high = self.values
        inner = self._spread(low, high, np.linspace(0, 1, count))[1:-1]
        rounded = (round(v) if isinstance(low, int) else float(f"{v:.8g}") for v in inner)
        return list(dict.fromkeys([low, *(v for v in rounded if low < v < high), high]))

    def _spread(self, low: float, high: float, shares: np.ndarray) -> list[float]:
        return list(low * (high / low) ** shares if self.log else low + (high - low) * shares)


def read_factor(name: str, spec: object) -> Factor:
    """Text, a (low, high) tuple or a list. The values are not yet checked."""
    if isinstance(spec, str):
        ends = tuple(map(parse_value, spec.split(":")))
        spec = ends if ":" in spec else parse_list(f"--vary {name}", spec)
    if isinstance(spec, tuple):
        flags = {str(flag).casefold() for flag in spec[2:]}
        if len(spec) >= 2 and all(map(is_number, spec[:2])) and flags <= {"log", "int"}:
            return Factor(name, spec[:2], True, "log" in flags, "int" in flags)
    elif isinstance(spec, list | range | np.ndarray) and len(spec) <= limits.CONFIGS:
        return Factor(name, tuple(spec), False)
    if isinstance(spec, tuple) and not any(map(is_number, spec)):
        raise InputError(f"Cannot read {spec!r} as a range of {name}. Give values as a list.")
    raise InputError(f"Cannot read how to vary {name}: {spec!r}. Give {_FORMS}.")


def factors_of(study: Study, vary: object, kind_of_study: str) -> list[Factor]:
    """What is to be varied in its one algorithm, checked."""
    if len(study.methods) > 1 or len(study.methods[0].configs) > 1:
        raise InputError(
            f"{kind_of_study} has one algorithm, with one value for each fixed parameter."
        )
    factors = _check_factors(vary, study.methods[0])
    (fixed,) = study.methods[0].configs.values()
    if both := fixed.keys() & {factor.name for factor in factors}:
        raise InputError(f"{min(both)} is both set and varied. Choose one.")
    return factors


def _check_factors(vary: object, method: Method) -> list[Factor]:
    if not isinstance(vary, Mapping) or not vary:
        raise InputError(f"Say what to vary, as in --vary c1=0.5:2.5. Each is {_FORMS}.")
    algorithm, factors = method.algorithm, []
    known = {parameter.name: parameter for parameter in algorithm.parameters}
    for name, spec in own_values(vary, method.label, algorithm).items():
        factor = read_factor(name, spec)
        if known[name].per_lane and factor.whole:
            raise InputError(f"{name} is a real number. For whole values, list them: 1,2,3.")
        if factor.is_range and isinstance(known[name].default, bool | str):
            raise InputError(f"{name} is not a number, so list its values: A,B.")
        if len(factor.values) == 1 and re.fullmatch(r"[\d.]+(-|\.\.)[\d.]+", str(factor.values[0])):
            raise InputError(f"{name} must be a number, not {spec!r}. Write a range as LOW:HIGH.")
        values = tuple(checked_value(algorithm, known[name], value) for value in factor.values)
        if len(set(values)) < max(len(values), 2):
            raise InputError(
                f"{name} needs two or more different values to vary. To fix it, use --set."
            )
        if factor.is_range and not -math.inf < float(values[0]) < float(values[1]) < math.inf:
            raise InputError(f"The range of {name} must be finite, and run from low to high.")
        if factor.is_range and known[name].automatic and values[0] == 0:
            raise InputError(
                f"0 leaves {name} to the algorithm, so it cannot start a range. Start at "
                f"{known[name].least:g} or more."
            )
        if factor.log and float(values[0]) <= 0:
            raise InputError(
                f"A logarithmic range must start above 0, and that of {name} does not."
            )
        if _may_be_meant_as_real(factor) and (fix := how_to_make_real(algorithm, known[name])):
            message = f"{fix} If whole numbers are meant, vary it over {values[0]}:{values[1]}"
            warnings.warn(f"{message}{':log' * factor.log}:int.", stacklevel=1)
        factors.append(Factor(name, values, factor.is_range, factor.log))
    return factors


def _may_be_meant_as_real(factor: Factor) -> bool:
    """By how its ends are written, or since whole numbers would make a coarse search of it."""
    if not factor.is_range or factor.whole:
        return False
    low, high = factor.values
    has_whole_ends = all(isinstance(end, numbers.Integral) for end in factor.values)
    return not has_whole_ends or high - low <= _COARSE_RANGE


def design_points(factors: list[Factor], design: str, points: object) -> list[tuple[Value, ...]]:
    """A grid in C order, or Saltelli's blocks: A, B, then A with each column taken from B."""
    count = whole_number("points", points, 2, limits.CONFIGS)
    if design == "grid":
        levels = [factor.levels(count) for factor in factors]
        limits.check("settings", math.prod(map(len, levels)), limits.CONFIGS, "Use a Sobol design.")
        return list(itertools.product(*levels))
    if count & (count - 1):
        raise InputError(
            f"A Sobol design needs a power of two for points, such as {2 ** count.bit_length()}."
        )
    limits.check("settings", count * (len(factors) + 2), limits.CONFIGS, "Use fewer points.")
    shares = qmc.Sobol(2 * len(factors), rng=0).random(count).T
    a, b = ([f.at(s) for f, s in zip(factors, half, strict=True)] for half in np.split(shares, 2))
    blocks = [a, b, *([*a[:i], b[i], *a[i + 1 :]] for i in range(len(factors)))]
    return [point for block in blocks for point in zip(*block, strict=True)]
