"""Four gears whose ratio comes nearest to 1/6.931. There are no constraints."""

from swarmsweep.kernels.compiling.decorators import kernel
from swarmsweep.problems.definition import Definition, Point, Values
from swarmsweep.problems.variables import numbered, stepped


@kernel
def gear_train(x: Point) -> Values:
    x1, x2, x3, x4 = x
    return (1 / 6.931 - x2 * x3 / (x1 * x4)) ** 2


VERSIONS = (
    Definition(
        "gear-train/integer",
        gear_train,
        stepped(numbered(*[(12, 60)] * 4), x1=1, x2=1, x3=1, x4=1),
        2.7008571488860307e-12,
        (43, 16, 19, 49),
        source="Mirjalili 2015",
        proven=True,
        note="Swapping x2 with x3, or x1 with x4, gives the other optima. RC31 of CEC 2020 does "
        "not round its variables, so its optimum is 0.",
    ),
)
