"""The forms of a CEC suite's functions: one basic function, a hybrid, or a composition."""

import itertools
import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from swarmsweep.problems.bound import basics


class Frame(NamedTuple):
    """The organisers' data for a function, or for one component of a composition."""

    shift: np.ndarray
    matrix: np.ndarray
    order: np.ndarray | None  # a hybrid's shuffle


@dataclass(frozen=True)
class Basic:
    """formula(M (x - shift) scale + offset). The offset brings the optimum to the shift."""

    name: str
    formula: Callable[..., float]
    scale: float = 1.0
    offset: float = 0.0
    is_rotated: bool = True

    def value(self, x: np.ndarray, frame: Frame) -> float:
        z = (x - frame.shift) * self.scale
        return self._of(frame.matrix @ z if self.is_rotated else z)

    def value_in_hybrid(self, shuffled: np.ndarray, part: range, frame: Frame) -> float:
        return self._of(shuffled[part.start : part.stop] * self.scale)

    def _of(self, z: np.ndarray) -> float:
        return self.formula(z + self.offset if self.offset else z)

    def __str__(self) -> str:
        return self.name if self.is_rotated else f"unrotated {self.name}"


class _Lunacek(Basic):
    """Its variables change sign where the first entries of the shift are negative."""

    def value(self, x: np.ndarray, frame: Frame) -> float:
        z = self._turned(x - frame.shift, frame)
        return self.formula(z, frame.matrix @ z)

    def value_in_hybrid(self, shuffled: np.ndarray, part: range, frame: Frame) -> float:
        z = self._turned(shuffled[part.start : part.stop], frame)
        return self.formula(z, z)

    def _turned(self, y: np.ndarray, frame: Frame) -> np.ndarray:
        return y * np.where(frame.shift[: len(y)] < 0, -self.scale, self.scale)


class _SchafferF7(Basic):
    """In a hybrid, the organisers' code gives it the first variables in place of its own."""

    def value_in_hybrid(self, shuffled: np.ndarray, part: range, frame: Frame) -> float:
        return self.formula(shuffled[: len(part)])


ACKLEY = Basic("Ackley", basics.ackley)
BENT_CIGAR = Basic("bent cigar", basics.bent_cigar)
DIFFERENT_POWERS = Basic("sum of different powers", basics.different_powers)
DISCUS = Basic("discus", basics.discus)
ELLIPTIC = Basic("elliptic", basics.elliptic)
GRIEWANK = Basic("Griewank", basics.griewank, 600 / 100)
GRIEWANK_ROSENBROCK = Basic("Griewank plus Rosenbrock", basics.griewank_rosenbrock, 5 / 100, 1)
HAPPYCAT = Basic("HappyCat", basics.happycat, 5 / 100, -1)
HGBAT = Basic("HGBat", basics.hgbat, 5 / 100, -1)
KATSUURA = Basic("Katsuura", basics.katsuura, 5 / 100)
LEVY = Basic("Levy", basics.levy, offset=1)
LUNACEK = _Lunacek("Lunacek bi-Rastrigin", basics.lunacek, 2 * 10 / 100)
RASTRIGIN = Basic("Rastrigin", basics.rastrigin, 5.12 / 100)
ROSENBROCK = Basic("Rosenbrock", basics.rosenbrock, 2.048 / 100, 1)
SCHAFFER_F6 = Basic("expanded Schaffer F6", basics.schaffer_f6)
SCHAFFER_F7 = _SchafferF7("Schaffer F7", basics.schaffer_f7)
SCHWEFEL = Basic("Schwefel", basics.schwefel, 1000 / 100, 420.9687462275036)
WEIERSTRASS = Basic("Weierstrass", basics.weierstrass, 0.5 / 100)
ZAKHAROV = Basic("Zakharov", basics.zakharov)


def unrotated(basic: Basic) -> Basic:
    return replace(basic, is_rotated=False)


class Hybrid:
    """The rotated variables are shuffled, and each basic function has its share of them.

    The shares are rounded up, and the part at `rest` has the variables that are left.
    """

    def __init__(self, *parts: tuple[float, Basic], rest: int = -1) -> None:
        self.parts, self.rest = parts, rest

    def value(self, x: np.ndarray, frame: Frame) -> float:
        shuffled = (frame.matrix @ (x - frame.shift))[frame.order]
        sizes = [math.ceil(share * len(x)) for share, _ in self.parts]
        sizes[self.rest] += len(x) - sum(sizes)
        ends = itertools.pairwise(itertools.accumulate(sizes, initial=0))
        pairs = zip(self.parts, ends, strict=True)
        return sum(basic.value_in_hybrid(shuffled, range(*at), frame) for (_, basic), at in pairs)

    def __str__(self) -> str:
        return f"hybrid of {', '.join(f'{basic} ({share:.0%})' for share, basic in self.parts)}"


class Composition:
    """A mean of components, each of which weighs most near its own shift.

    A component is a function, its width σ, its height λ and its bias.
    """

    def __init__(self, *components: tuple[Basic | Hybrid, float, float, float]) -> None:
        self.components = components

    def value(self, x: np.ndarray, frames: Sequence[Frame]) -> float:
        weights, values = [], []
        for (function, width, height, bias), frame in zip(self.components, frames, strict=True):
            distance = np.sum((x - frame.shift) ** 2)
            weight = np.exp(-distance / (2 * len(x) * width * width)) / np.sqrt(distance)
            weights.append(np.where(distance == 0, 1e99, weight))
            values.append(height * function.value(x, frame) + bias)
        shares = np.where(sum(weights) == 0, 1.0, np.array(weights))  # far outside the box
        return np.sum(shares / np.sum(shares) * np.array(values))

    def __str__(self) -> str:
        return "composition of " + "; ".join(
            f"{function} (σ {width:g}, λ {height:g}, bias {bias:g})"
            for function, width, height, bias in self.components
        )


Form = Basic | Hybrid | Composition
