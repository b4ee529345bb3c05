"""The figures that cover all of a study's problems at once."""

import functools
import math
from typing import Any

import numpy as np
from matplotlib import colors, patches, ticker
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from swarmsweep.problems.catalogue import family_of
from swarmsweep.render.style import (
    COLOURS,
    NotebookFigure,
    Styles,
    add_legend,
    axes_with_legend,
    legend_height,
    new_axes,
    plain,
    say,
    styled,
)
from swarmsweep.render.text_table import shared_suite
from swarmsweep.report.figures import Yardstick, drawable
from swarmsweep.stats.across import Overall
from swarmsweep.stats.convergence import Curve
from swarmsweep.stats.standings import Contest

_WIDE = 11.0  # inches
_PROBLEMS_IN_A_BAND, _PANELS_IN_A_ROW = 60, 6
_OUTCOMES = {  # the colours of a square and of its text
    "wins": (COLOURS[0], "white"),
    "level with the first": ("#a9d3ee", "black"),
    "beaten": ("#eceff2", "#57606a"),
    "no verdict: copied runs": ("#fbe3b0", "black"),
}


def _short_names(ids: list[str]) -> list[str]:
    suite = shared_suite(ids)
    return [plain(id.removeprefix(f"{suite}/"), 26) for id in ids]


@styled
def winners_figure(results: list[Contest], labels: list[str]) -> Figure:
    """A square for each algorithm on each problem, in bands across the page."""
    names, shown = _short_names([s.problem.id for s in results]), [plain(x, 30) for x in labels]
    bands = math.ceil(len(results) / _PROBLEMS_IN_A_BAND)
    across = math.ceil(len(results) / bands)
    left, below = 0.2 + 0.075 * max(map(len, shown)), 0.3 + 0.05 * max(map(len, names))
    side = min(0.6, (_WIDE - left - 0.1) / across)
    tall = 0.27 * len(labels)
    height = 0.4 + bands * (tall + below)
    figure = NotebookFigure(figsize=(_WIDE, height))
    for band in range(bands):
        chosen = slice(band * across, (band + 1) * across)
        bottom = height - 0.4 - band * (tall + below) - tall
        width = side * len(results[chosen])
        axes = figure.add_axes((left / _WIDE, bottom / height, width / _WIDE, tall / height))
        _draw_squares(axes, results[chosen], labels)
        slant: Any = {"rotation": 55, "ha": "right", "rotation_mode": "anchor"}
        axes.set_xticks(np.arange(len(names[chosen])) + 0.5, names[chosen], size=8, **slant)
        axes.set_yticks(np.arange(len(labels)) + 0.5, shown, size=9)
    key = [patches.Patch(color=colour, label=name) for name, (colour, _) in _OUTCOMES.items()]
    key = key if any(contest.has_copies for contest in results) else key[:-1]
    figure.legend(handles=key, loc="upper left", ncols=len(key), frameon=False, fontsize=9)
    return figure


def _draw_squares(axes: Axes, results: list[Contest], labels: list[str]) -> None:
    looks, outcomes = list(_OUTCOMES.values()), np.full((len(labels), len(results)), np.nan)
    for column, contest in enumerate(results):
        leaders = [cell.label for cell in contest.leaders]
        for cell in (cell for cell in contest.cells if cell.label in labels):
            outcome = 2 if cell.label not in leaders else 0 if contest.winner else 1
            outcome = 3 if contest.has_copies else outcome
            outcomes[row := labels.index(cell.label), column] = outcome
            place = 1 + sum(p < contest.places[cell.label] for p in contest.places.values())
            text = str(place) if cell.feasible.any() else "×"
            ink = looks[outcome][1]
            axes.text(column + 0.5, row + 0.53, text, size=8, color=ink, ha="center", va="center")
    palette = colors.ListedColormap([colour for colour, _ in looks])
    axes.grid(False)
    axes.pcolormesh(outcomes, cmap=palette, vmin=0, vmax=3, edgecolors="white", linewidth=0.8)
    axes.invert_yaxis()
    axes.tick_params(length=0)
    axes.spines[:].set_visible(False)


def cliques(ranks: list[float], difference: float) -> list[tuple[int, int]]:
    """The longest stretches of sorted ranks that lie within the difference."""
    found: list[tuple[int, int]] = []
    for first, rank in enumerate(ranks):
        last = max(i for i, other in enumerate(ranks) if other - rank <= difference)
        if last > first and not (found and found[-1][1] == last):
            found.append((first, last))
    return found


@styled
def critical_difference_figure(across: Overall, labels: list[str]) -> Figure:
    ranks, difference = [across.mean_ranks[label] for label in labels], across.critical_difference
    bars, half = cliques(ranks, difference), math.ceil(len(labels) / 2)
    end = max(min(len(across.mean_ranks), math.ceil(max(ranks)) + 1), 1 + difference)
    names = [f"{plain(label, 24)} ({rank:.2f})" for label, rank in zip(labels, ranks, strict=True)]
    depth, margin = 0.9 + 0.45 * len(bars) + half, min(2.1, 0.25 + 0.07 * max(map(len, names)))
    title = f"Mean rank over {across.problems} problems (1 is best)"
    figure, axes = new_axes(title, 1.2 + 0.22 * depth, margin, right=margin, above=1.1, under=0.1)
    axes.set(xlim=(1, end), ylim=(depth, 0), yticks=[])
    axes.xaxis.tick_top()
    axes.xaxis.set_major_locator(ticker.MaxNLocator(8, integer=True))
    axes.spines[:].set_visible(False)
    axes.spines["top"].set_visible(True)
    axes.grid(False)
    line = functools.partial(axes.plot, color="black", linewidth=1, clip_on=False)
    line([1, 1 + difference], [-1.9, -1.9], marker="|")
    axes.text(1, -2.3, f"critical difference {difference:.2f}", size=9)
    for place, (name, rank) in enumerate(zip(names, ranks, strict=True)):
        is_left = place < half
        y = 1 + 0.45 * len(bars) + (place if is_left else len(labels) - 1 - place)
        edge, side = (1, "right") if is_left else (end, "left")
        line([rank, rank, edge], [0, y, y])
        gap = -4 if is_left else 4, 0
        axes.annotate(name, (edge, y), gap, "data", "offset points", ha=side, va="center", size=9)
    for row, (first, last) in enumerate(bars, 1):
        x, heights = [ranks[first] - 0.02, ranks[last] + 0.02], [0.45 * row] * 2
        line(x, heights, color=COLOURS[0], linewidth=3.5, solid_capstyle="round", zorder=3)
    return figure


Panel = tuple[Yardstick, dict[str, Curve]]


def shares_solved(panels: list[Panel], label: str, effort: np.ndarray) -> np.ndarray:
    """At so many evaluations per variable. A family's versions share the weight of one problem."""
    families: dict[str, list[np.ndarray]] = {}
    for yardstick, curves in panels:
        curve, problem = curves[label], yardstick.problem
        steps = np.searchsorted(curve.evaluations / len(problem.variables), effort, side="right")
        families.setdefault(family_of(problem.id), []).append(np.r_[0, curve.solved][steps])
    return np.mean([np.mean(versions, axis=0) for versions in families.values()], axis=0)


@styled
def targets_figure(panels: list[Panel], styles: Styles) -> Figure:
    figure, axes = axes_with_legend("Targets reached, over all problems", styles)
    spent = [c.evaluations / len(y.problem.variables) for y, own in panels for c in own.values()]
    effort = np.geomspace(min(s[0] for s in spent), max(s[-1] for s in spent), 200)
    for label, style in styles.items():
        axes.plot(effort, shares_solved(panels, label, effort), drawstyle="steps-post", **style)
    axes.set(xscale="log", ylim=(-0.03, 1.03), xlabel="evaluations per variable")
    axes.set_ylabel("share of runs and targets")
    axes.yaxis.set_major_formatter(ticker.PercentFormatter(1))
    axes.xaxis.set_major_formatter(ticker.EngFormatter(sep=""))
    axes.xaxis.set_minor_locator(ticker.NullLocator())
    return figure


@styled
def all_curves_figure(panels: list[Panel], styles: Styles) -> Figure:
    columns = min(_PANELS_IN_A_ROW, max(3, math.ceil(math.sqrt(len(panels)))))
    width, top = _WIDE / columns, legend_height(styles, _WIDE)
    tall = 0.72 * width
    height = top + tall * math.ceil(len(panels) / columns)
    figure = NotebookFigure(figsize=(_WIDE, height))
    names = _short_names([yardstick.problem.id for yardstick, _ in panels])
    for place, (panel, name) in enumerate(zip(panels, names, strict=True)):
        row, column = divmod(place, columns)
        left, bottom = column * width + 0.48, height - top - (row + 1) * tall + 0.25
        box = left / _WIDE, bottom / height, (width - 0.66) / _WIDE, (tall - 0.48) / height
        _draw_panel(figure.add_axes(box), name, panel, styles)
    add_legend(figure, styles, "upper center")
    return figure


def _draw_panel(axes: Axes, name: str, panel: Panel, styles: Styles) -> None:
    """Logarithms are drawn on a plain axis, with its ticks given, which is much quicker."""
    yardstick, curves = panel
    lines = {label: yardstick.gap(curve.cost[1]) for label, curve in curves.items()}
    if not any(np.isfinite(line[-2:]).all() for line in lines.values()):
        lines = {label: drawable(curve.violation[1]) for label, curve in curves.items()}
        lines, name = {k: np.maximum(v, 1e-30) for k, v in lines.items()}, f"{name}, violation"
    axes.set_title(name, size=8, loc="left", pad=3, y=1)
    values = np.log10(np.concatenate(list(lines.values())))
    if not np.isfinite(values).any():
        say(axes, "nothing finite")
        return
    for label, line in lines.items():
        marker = "o" if np.isfinite(line).sum() == 1 else None
        x, y = curves[label].evaluations, np.log10(line)
        axes.plot(x, y, linewidth=1.1, marker=marker, markersize=3, **styles[label])
    low, high = math.floor(np.nanmin(values)), math.floor(np.nanmax(values)) + 1
    end = max(curve.evaluations[-1] for curve in curves.values())
    powers = sorted({low, (low + high) // 2, high})
    axes.set(xlim=(0, end), ylim=(low - 0.04 * (high - low), high))
    axes.set_xticks([0, end], ["0", ticker.EngFormatter(sep="").format_data(end)], size=7)
    axes.set_yticks(powers, [f"1e{power}" for power in powers], size=7)
