"""Numbers as papers print them: each stands for everything that rounds to it."""

from dataclasses import dataclass
from decimal import Decimal

# For a number with at least so many digits, the most by which its last can slip and still be near.
_NEAR = {5: 9, 3: 1, 0: 0}


@dataclass(frozen=True)
class Printed:
    text: str
    slip: int = 0  # how far its last digit may be off

    def __str__(self) -> str:
        return self.text

    @property
    def value(self) -> float:
        return float(self.text)

    @property
    def digits(self) -> int:
        return len(Decimal(self.text).as_tuple().digits)

    def loosened(self, slip: int) -> "Printed":
        most = next(most for digits, most in _NEAR.items() if self.digits >= digits)
        return Printed(self.text, min(slip, most))

    @property
    def interval(self) -> tuple[Decimal, Decimal]:
        exact = Decimal(self.text)
        reach = Decimal(5 + 10 * self.slip).scaleb(int(exact.as_tuple().exponent) - 1)
        return exact - reach, exact + reach

    @property
    def low(self) -> float:
        return float(self.interval[0])

    @property
    def high(self) -> float:
        return float(self.interval[1])
