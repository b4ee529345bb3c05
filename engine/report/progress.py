"""The sections of a report on how runs progress: over all problems, and problem by problem."""

import dataclasses
import functools
from collections.abc import Callable

from swarmsweep.render.contents import Plot, Section
from swarmsweep.render.style import Styles, line_styles
from swarmsweep.report import figures, overview
from swarmsweep.report.figures import Yardstick
from swarmsweep.stats.cells import Cell, best_of
from swarmsweep.stats.convergence import TARGETS, Curve, convergence
from swarmsweep.stats.standings import MOST_COMPARED, Contest
from swarmsweep.store.base import Store

_MOST_OPEN = 3  # problems whose figures the page shows unfolded
_MOST_ON_PAGE = 12  # with more problems than this, their own figures are only files

# Each store, with the label that each of its algorithms in the report has there.
Origins = list[tuple[Store, dict[str, str]]]


def progress_sections(origins: Origins, results: list[Contest], labels: list[str]) -> list[Section]:
    drawn = [contest.cells[:MOST_COMPARED] for contest in results]
    yardsticks = [Yardstick(contest.problem, best_of(contest.cells)) for contest in results]
    curves = _curves(origins, [cell for cells in drawn for cell in cells], yardsticks)
    declared = dict.fromkeys(cell.label for cells in drawn for cell in cells)
    styles = line_styles([*labels, *(label for label in declared if label not in labels)])
    section, panels = Section("Problem by problem"), []
    if not curves:
        section.items.append("The study kept no traces, so there are no convergence curves.")
    if len(results) > _MOST_ON_PAGE:
        section.items.append("A saved report has each problem's own figures in its folder figures.")
    for cells, yardstick in zip(drawn, yardsticks, strict=True):
        id = yardstick.problem.id
        own = {cell.label: curves[id, cell.label] for cell in cells if (id, cell.label) in curves}
        panels += [(yardstick, own)] if own else []
        plots = _plots(yardstick, cells, own, styles)
        if len(results) > _MOST_ON_PAGE:
            section.items += [dataclasses.replace(plot, on_page=False) for plot in plots]
        else:
            section.items.append(Section(id, [*plots], len(results) > _MOST_OPEN))
    return [_overview(panels, styles), section] if panels else [section]


def _curves(
    origins: Origins, cells: list[Cell], yardsticks: list[Yardstick]
) -> dict[tuple[str, str], Curve]:
    bests, curves = {yardstick.problem.id: yardstick.best for yardstick in yardsticks}, {}
    for store, stored_labels in origins:
        theirs = [cell for cell in cells if cell.algorithm in stored_labels]
        stored = [dataclasses.replace(c, algorithm=stored_labels[c.algorithm]) for c in theirs]
        found = convergence(store, stored, bests)
        for cell, key in zip(theirs, ((c.problem.id, c.label) for c in stored), strict=True):
            if key in found:
                curves[cell.problem.id, cell.label] = found[key]
    return curves


def _overview(panels: list[overview.Panel], styles: Styles) -> Section:
    traced = {label: style for label, style in styles.items() if any(label in c for _, c in panels)}
    section = Section("Convergence")
    shared = [
        panel for panel in panels if len(panel[1]) == len(traced) and panel[0].best is not None
    ]
    if shared:
        caption = (
            "The share of all pairs of a run and a target in which the run has reached the "
            f"target. Each problem has {len(TARGETS)} targets: feasible costs at relative errors "
            "from 100 down to 1e-8, from the best known cost or else the best found. A family "
            "counts as one problem."
        )
        if len(shared) < len(panels):
            caption += f" It covers the {len(shared)} that have such a cost and every algorithm."
        draw = functools.partial(overview.targets_figure, shared, traced)
        section.items.append(Plot("targets", caption, draw))
    if len(panels) > 1:
        caption = (
            "Median error against evaluations. With no known optimum it is the gap to the best "
            "found, and where no median run is feasible before the end it is the violation."
        )
        draw = functools.partial(overview.all_curves_figure, panels, traced)
        section.items.append(Plot("convergence", caption, draw, wide=True))
    return section


def _plots(
    yardstick: Yardstick, cells: list[Cell], curves: dict[str, Curve], styles: Styles
) -> list[Plot]:
    problem, plots = cells[0].problem, []

    def add(kind: str, caption: str, draw: Callable[..., object], data: object) -> None:
        plots.append(
            Plot(f"{kind}-{problem.id}", caption, functools.partial(draw, yardstick, data, styles))
        )

    if curves:
        bands = f" of the best {figures.MOST_BANDS}" if len(curves) > figures.MOST_BANDS else ""
        thinned = [c for c in cells if c.label in curves and curves[c.label].runs < len(c)]
        fewest = min((curves[cell.label].runs for cell in thinned), default=0)
        seeds = f", from the first {fewest:,} seeds" if fewest else ""
        caption = f"Median and quartile band{bands}{seeds}."
        start = "A line starts when half the runs are feasible."
        floor = "Errors stop at 1e-12 of the best cost."
        add("error", f"{caption} {start} {floor}", figures.error_figure, curves)
        add("violation", caption, figures.violation_figure, curves)
    caption = "Range, quartiles and median of the runs, best first."
    add("final", caption, figures.final_figure, cells)
    if problem.target is not None and (timed := [cell for cell in cells if cell.evaluations.any()]):
        caption = f"The target is a feasible cost within {problem.success} of the optimum."
        add("ecdf", caption, figures.ecdf_figure, timed)
    return plots
