"""The figures of a comparison."""

from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np
from matplotlib import ticker
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from swarmsweep.render.style import Styles, axes_with_legend, row_axes, say, styled
from swarmsweep.render.text_table import percent
from swarmsweep.stats.cells import Cell, error_floor
from swarmsweep.stats.convergence import Curve
from swarmsweep.store.manifest import ProblemRecord

MOST_BANDS = 4


def drawable(values: np.ndarray) -> np.ndarray:
    return np.where(abs(values) < 1e150, values, np.nan)


@dataclass(frozen=True)
class Yardstick:
    """Costs are drawn as their distance from the best known, or else from the best found."""

    problem: ProblemRecord
    best: float | None  # signed to minimise; None if nothing is known and nothing feasible found

    @property
    def name(self) -> str:
        return "gap to the best found" if self.problem.best_f is None else "error"

    def gap(self, signed: np.ndarray) -> np.ndarray:
        if self.best is None:
            return np.full(len(signed), np.nan)
        return drawable(np.maximum(signed - self.best, error_floor(self.problem, self.best)))


def _axes(of: Yardstick, title: str, labels: Iterable[str], styles: Styles) -> tuple[Figure, Axes]:
    return axes_with_legend(f"{of.problem.id}: {title}", {label: styles[label] for label in labels})


def _logarithmic(axes: Axes, name: str) -> None:
    getattr(axes, f"set_{name}scale")("log")
    axis = getattr(axes, f"{name}axis")
    low, high = axis.get_view_interval()
    if high < 10 * low:
        getattr(axes, f"set_{name}lim")(low / 4, high * 4)
    axis.set_major_locator(ticker.LogLocator(numticks=7))
    axis.set_minor_locator(ticker.NullLocator())
    axis.set_major_formatter(
        ticker.FuncFormatter(lambda value, _: f"{value:g}".replace("e-0", "e-").replace("e+0", "e"))
    )


def _quartile_lines(
    axes: Axes, lines: dict[str, tuple[np.ndarray, np.ndarray]], styles: Styles
) -> bool:
    """`lines` is best first. Returns whether there was anything to draw."""
    for place, (label, (x, (low, median, high))) in enumerate(lines.items()):
        marker = "o" if np.isfinite(median).sum() == 1 else None
        axes.plot(x, median, marker=marker, zorder=3 + place / 100, **styles[label])
        if place < MOST_BANDS:
            axes.fill_between(x, low, high, color=styles[label]["color"], alpha=0.14, linewidth=0)
    axes.set_xlabel("evaluations")
    return any(np.isfinite(quartiles[1]).any() for _, quartiles in lines.values())


@styled
def error_figure(yardstick: Yardstick, curves: dict[str, Curve], styles: Styles) -> Figure:
    figure, axes = _axes(yardstick, "convergence", curves, styles)
    lines = {label: (c.evaluations, yardstick.gap(c.cost)) for label, c in curves.items()}
    axes.set_ylabel(yardstick.name)
    if not _quartile_lines(axes, lines, styles):
        say(axes, "No median run has a finite, feasible cost")
        return figure
    axes.xaxis.set_major_formatter(ticker.EngFormatter(sep=""))
    _logarithmic(axes, "y")
    return figure


@styled
def violation_figure(yardstick: Yardstick, curves: dict[str, Curve], styles: Styles) -> Figure:
    figure, axes = _axes(yardstick, "violation", curves, styles)
    values = np.concatenate([curve.violation.ravel() for curve in curves.values()])
    positive = values[(values > 0) & (values < 1e150)]
    axes.set_ylabel("violation")
    if not len(positive):
        never, always = "Violation is without limit", "Feasible from the first traced generation"
        say(axes, never if values.any() else always)
        return figure
    zero = 10 ** (np.floor(np.log10(max(positive.min(), 1e-30))) - 1)  # a decade below the rest
    lines = {k: (c.evaluations, drawable(np.maximum(c.violation, zero))) for k, c in curves.items()}
    _quartile_lines(axes, lines, styles)
    _logarithmic(axes, "x")
    _logarithmic(axes, "y")
    if not values.all():
        top = axes.get_ylim()[1]
        lowest = max(zero * 5, zero * (top / zero) ** 0.07)
        ticks = [tick for tick in axes.get_yticks() if lowest < tick <= top]
        axes.set_yticks([zero, *ticks], ["0", *map(axes.yaxis.get_major_formatter(), ticks)])
    return figure


@styled
def final_figure(yardstick: Yardstick, cells: list[Cell], styles: Styles) -> Figure:
    """Of the feasible runs' costs or, if no run is feasible, of the violations."""
    has_costs = any(cell.feasible.any() for cell in cells)
    infeasible = has_costs and any(not cell.feasible.all() for cell in cells)
    title, labels = f"{yardstick.problem.id}: final results", [cell.label for cell in cells]
    figure, axes = row_axes(title, labels, right=1.2 if infeasible else 0.2)
    drawn = False
    for row, cell in enumerate(cells):
        values = yardstick.gap(cell.sign * cell.f[cell.feasible])
        values = values if has_costs else drawable(cell.violation)
        if len(values := values[np.isfinite(values)]):
            least, low, median, high, most = np.quantile(values, (0, 0.25, 0.5, 0.75, 1))
            colour, drawn = styles[cell.label]["color"], True
            axes.plot([least, most], [row, row], color=colour, linewidth=1, marker="|")
            axes.plot([low, high], [row, row], color=colour, linewidth=8, solid_capstyle="butt")
            axes.plot(median, row, "o", color="white", markeredgecolor="black", markersize=5)
        if infeasible and not cell.feasible.all():
            text = f" {percent(1 - cell.feasible_rate)} infeasible"
            axes.text(1, row, text, transform=axes.get_yaxis_transform(), va="center", size=8)
    axes.set_xlabel(
        f"{yardstick.name}, feasible runs" if has_costs else "violation; no run is feasible"
    )
    if drawn:
        _logarithmic(axes, "x")
    else:
        axes.set_xticks([])
    return figure


@styled
def ecdf_figure(yardstick: Yardstick, cells: list[Cell], styles: Styles) -> Figure:
    figure, axes = _axes(yardstick, "evaluations to target", [c.label for c in cells], styles)
    axes.set(xlabel="evaluations", ylabel="runs that have succeeded")
    firsts = [c.evaluations_to_success[c.evaluations_to_success > 0] for c in cells]
    if not any(map(len, firsts)):
        say(axes, "No run reached the target")
        return figure
    start = max(1, 0.7 * min(first.min() for first in firsts if len(first)))
    for cell, spent in zip(cells, firsts, strict=True):
        spent, budget = np.sort(spent), cell.evaluations.max()
        x = np.unique(
            np.r_[min(start, budget), spent[:: len(spent) // 300 + 1], spent[-1:], budget]
        )
        share = np.searchsorted(spent, x, side="right") / len(cell)
        axes.plot(x, share, drawstyle="steps-post", **styles[cell.label])
    axes.set_ylim(-0.03, 1.03)
    axes.yaxis.set_major_formatter(ticker.PercentFormatter(1))
    axes.set_xscale("log")
    wide = axes.get_xlim()[1] > 300 * start
    axes.xaxis.set_major_locator(ticker.LogLocator(subs=(1,) if wide else (1, 2, 5), numticks=12))
    axes.xaxis.set_minor_locator(ticker.NullLocator())
    axes.xaxis.set_major_formatter(ticker.EngFormatter(sep=""))
    return figure
