"""The stiffest I-beam: flange width b, height h, web thickness tw and flange thickness tf."""

from swarmsweep.kernels.compiling.decorators import kernel
from swarmsweep.problems.definition import Definition, Formula, Point, Values
from swarmsweep.problems.variables import box


def i_beam(web_area_only: bool) -> Formula:
    @kernel
    def formula(x: Point) -> Values:
        b, h, tw, tf = x
        web = h - 2 * tf
        inertia = tw * web**3 / 12 + b * tf**3 / 6 + b * tf * (h - tf) ** 2 / 2
        if web_area_only:
            return 5000 / inertia, (2 * b * tw + tw * web - 300,)
        stress = 15000 * h / inertia + 15000 * b / (web * tw**3 + 2 * tf * b**3)
        return 5000 / inertia, (2 * b * tf + tw * web - 300, stress - 6)

    return formula


VARIABLES = box(b=(10, 50), h=(10, 80), tw=(0.9, 5), tf=(0.9, 5))

VERSIONS = (
    Definition(
        "i-beam/v1",
        i_beam(web_area_only=False),
        VARIABLES,
        0.013074118905223335,
        (50, 80, 0.9, 2.321792260692159),
        source="problem 7 of the MATLAB collection ProbInfo.m",
        note="The source puts h first.",
    ),
    Definition(
        "i-beam/web-area",
        i_beam(web_area_only=True),
        VARIABLES,
        0.006625958165519034,
        (50, 80, 1.7647058823527544, 5),
        source="Mirjalili 2015",
        inferred=True,
        note="The limit of 300 is inferred: it reproduces that paper's design and cost.",
    ),
)
