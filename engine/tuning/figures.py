"""The figure of a tuning."""

from matplotlib import ticker
from matplotlib.figure import Figure

from swarmsweep.render.style import COLOURS, row_axes, styled


@styled
def chances_figure(problems: list[str], chances: list[float], held_out: list[str]) -> Figure:
    figure, axes = row_axes("The tuned setting against the defaults", problems, right=1.15)
    kinds = (("tuned on", False, COLOURS[0], "o"), ("held out", True, COLOURS[1], "D"))
    for label, is_held_out, colour, marker in kinds:
        if rows := [row for row, id in enumerate(problems) if (id in held_out) == is_held_out]:
            values = [chances[row] for row in rows]
            axes.hlines(rows, 0.5, values, color=colour, linewidth=1.2)
            axes.plot(values, rows, marker, color=colour, label=label, clip_on=False)
    axes.axvline(0.5, color="#57606a", linewidth=1)
    axes.set(xlim=(0, 1), xlabel="chance that a tuned run is the better")
    axes.xaxis.set_major_formatter(ticker.PercentFormatter(1))
    axes.legend(loc="upper left", bbox_to_anchor=(1, 1), frameon=False, fontsize=9, handlelength=1)
    return figure
