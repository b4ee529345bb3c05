"""What the CEC 2006 problems have in common."""

from collections.abc import Callable, Sequence
from typing import Unpack

from swarmsweep.problems.definition import Definition, Facts, Formula
from swarmsweep.problems.variables import numbered

_SOURCE = "Liang et al. 2006, the competition's technical report"


def define(
    bounds: Sequence[tuple[float, float]],
    best_f: float,
    best_x: str,
    note: str = "",
    name: str = "",
    **facts: Unpack[Facts],
) -> Callable[[Formula], Definition]:
    """Decorates a formula. Without a `name`, the problem takes the formula's."""

    def decorate(formula: Formula) -> Definition:
        id, point = f"cec2006/{name or formula.__name__}", tuple(map(float, best_x.split()))
        variables = numbered(*bounds)
        return Definition(
            id, formula, variables, best_f, point, _SOURCE, note=note, default_atol=1e-4, **facts
        )

    return decorate
