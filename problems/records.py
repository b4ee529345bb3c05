"""Points that beat the best cost that a competition states, and why they do."""

import enum
from collections.abc import Sequence
from dataclasses import dataclass


class Cause(enum.Enum):
    """Every record is valid by the organisers' program. Not every one is a better design."""

    DESIGN = "by a better design"
    TOLERANCE = "through the tolerance on equalities"
    LOOPHOLE = "through a gap in the model, by no usable design"


@dataclass(frozen=True)
class Reason:
    cause: Cause
    detail: str = ""
    exact_f: float | None = None  # the least cost found near the point with every h = 0

    def __str__(self) -> str:
        exact = f"With each equality met exactly, the best found nearby costs {self.exact_f}."
        sentences = (f"{self.cause.value}.", exact if self.exact_f else "", self.detail)
        return " ".join(filter(None, sentences))


@dataclass(frozen=True)
class Record:
    f: float
    x: Sequence[float]
    stated: float
    reason: Reason

    @property
    def note(self) -> str:
        return f"The stated optimum, {self.stated:.11g}, is beaten {self.reason}"
