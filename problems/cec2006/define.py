"""What the CEC 2006 problems have in common."""

from collections.abc import Sequence
from typing import Unpack

from swarmsweep.problems.definition import Definition, Facts, Formula
from swarmsweep.problems.variables import numbered

_SOURCE = "Liang et al. 2006, the competition's technical report"


def define(
    name: str,
    formula: Formula,
    bounds: Sequence[tuple[float, float]],
    best_f: float,
    best_x: str,
    note: str = "",
    **facts: Unpack[Facts],
) -> Definition:
    id, variables, point = f"cec2006/{name}", numbered(*bounds), tuple(map(float, best_x.split()))
    return Definition(
        id, formula, variables, best_f, point, _SOURCE, note=note, default_atol=1e-4, **facts
    )
