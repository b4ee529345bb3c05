"""By problem number, why a point in best_points.json costs less than the stated optimum."""

from swarmsweep.problems.records import Cause, Reason

REASONS = {
    7: Reason(Cause.TOLERANCE, exact_f=1.567068),
    22: Reason(Cause.DESIGN, "Its teeth are whole numbers, and it meets the equality exactly."),
    35: Reason(Cause.TOLERANCE, exact_f=0.08052),
    36: Reason(Cause.TOLERANCE, exact_f=0.04775),
    37: Reason(Cause.TOLERANCE, "So only 2% of the gain is a better design.", 0.018545),
    38: Reason(Cause.TOLERANCE, exact_f=2.71486),
    39: Reason(Cause.TOLERANCE, exact_f=2.75266),
    42: Reason(
        Cause.LOOPHOLE,
        "The voltages collapse to between 0.45 and 0.49 per unit, and the loads shrink with them.",
    ),
    43: Reason(
        Cause.LOOPHOLE,
        "The grid's frequency is 4e-42, so its reactances vanish. The voltages also collapse, to "
        "about half.",
    ),
    44: Reason(
        Cause.LOOPHOLE,
        "Turbines 10 and 15 stand on one spot, where neither is in the other's wake. With the 15th "
        "moved to its best legal place on a 20 m grid, the cost is -6270.4, which beats nothing.",
    ),
    45: Reason(Cause.DESIGN, exact_f=0.028038),
    46: Reason(Cause.DESIGN, exact_f=0.020216),
    50: Reason(Cause.DESIGN, exact_f=0.013242),
    54: Reason(Cause.TOLERANCE, "The stated cost needs 99% of that tolerance too.", 4241.34),
    56: Reason(Cause.TOLERANCE, "The stated cost needs 99% of that tolerance too."),
}
