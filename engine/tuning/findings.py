"""The report of a tuning: the winner, whether it carries over, and how to use it."""

import functools
import shlex
from collections.abc import Callable
from typing import Any

import numpy as np

from swarmsweep.errors import InputError
from swarmsweep.render.contents import Listing, NamedTable, Plot, Section
from swarmsweep.render.document import Report
from swarmsweep.render.text_table import MISSING, TextTable, percent, plural
from swarmsweep.report import tables
from swarmsweep.report.rerun import rerun_section, toml_value
from swarmsweep.sensitivity.design import read_factor
from swarmsweep.stats.cells import Cell, read_cells
from swarmsweep.stats.compare import p_text
from swarmsweep.stats.copies import confirmation_notes
from swarmsweep.stats.provenance import add_footnotes
from swarmsweep.stats.spending import unspent_notes
from swarmsweep.stats.summary import incomplete_notes
from swarmsweep.store.base import Store
from swarmsweep.store.manifest import TuningPlan
from swarmsweep.tuning.advice import Conclusion
from swarmsweep.tuning.confirmation import Confirmation, confirm
from swarmsweep.tuning.figures import chances_figure
from swarmsweep.tuning.sampler import Setting


class TuningReport(Report):
    """A Report that also has its result.

    best          the winning setting, with the fixed values, as a dict to give as this
                  algorithm's own `params`
    carries_over  whether it beats the defaults on more problems than it loses on, both among those
                  tuned on and among those held out; None if none was held out
    """

    best: dict[str, Any]
    carries_over: bool | None

    def __repr__(self) -> str:
        (ready,) = (item for item in self._of(Listing) if item.name == "setting.txt")
        return f"{super().__repr__()}\n\n{ready.text.rstrip()}"


def tuning_report(store: Store, last_round: list[Setting], tie_tolerance: float) -> TuningReport:
    manifest, cells = store.manifest, read_cells(store)
    plan = manifest.options.tuning
    assert plan is not None
    if len(manifest.algorithms) < 2 or incomplete_notes(cells, manifest):
        raise InputError("This tuning is not finished. Run the same command again, and it resumes.")
    usual, tuned = manifest.algorithms
    (best,) = tuned.configs.values()
    factors = [read_factor(name, spec) for name, spec in plan["vary"].items()]
    found = confirm(cells, plan["response"], tie_tolerance)
    conclusion = Conclusion(plan, factors, usual, best, last_round, found)
    ids, chances = [item.tuned.problem.id for item in found], [item.a12 for item in found]
    draw = functools.partial(chances_figure, ids, chances, plan["held_out"])
    ready = Listing("setting.txt", _ready_to_paste(usual.label, best))
    plot = Plot("confirmation", "To the right of 50%, the tuned setting leads.", draw)
    sections = [
        Section("The setting", [_setting_table(conclusion), ready]),
        Section("Against the defaults", [_confirmation_table(found, plan), plot]),
    ]
    add_footnotes(sections, manifest)
    title = f"Tuning of {usual.label}, within {plural(plan['runs'], 'run')}"
    sections.append(rerun_section(manifest))
    cautions = [*confirmation_notes(store, cells), *unspent_notes(cells), *conclusion.cautions()]
    report = TuningReport(title, conclusion.answer(), cautions, sections)
    report.best, report.carries_over = dict(best), conclusion.carries_over
    return report


def _setting_table(conclusion: Conclusion) -> NamedTable:
    rows = [
        [
            factor.name,
            factor.text,
            str(conclusion.usual.defaults[factor.name]),
            str(conclusion.best[factor.name]),
            conclusion.spread(factor) or MISSING,
        ]
        for factor in conclusion.factors
    ]
    header = ["parameter", "varied over", "default", "tuned", "in the last round"]
    notes = [
        "The last column spans the middle 80% of the settings that were still being tried. Where "
        "it is wide, many values do as well. A search can also narrow by chance, which another "
        "tuning seed would show."
    ]
    return NamedTable("setting", TextTable("Parameters", header, rows, notes, (0, 1, 4)), True)


def _median_evaluations(cell: Cell) -> str:
    spent = np.where(cell.evaluations_to_success > 0, cell.evaluations_to_success, np.inf)
    median = float(np.median(spent))
    return f"{median:,.0f}" if np.isfinite(median) else MISSING


def _confirmation_table(found: list[Confirmation], plan: TuningPlan) -> NamedTable:
    heading, notes = tables.median_heading([item.tuned.problem for item in found])
    measures: dict[str, Callable[[Cell], str]] = {heading: tables.median_text}
    if plan["response"] == "evaluations":
        measures, notes = {"median evaluations": _median_evaluations}, []
    measures["success"] = lambda cell: percent(cell.success_rate)
    rows = [
        [
            item.tuned.problem.id,
            "held out" if item.tuned.problem.id in plan["held_out"] else "tuned on",
            *(text(cell) for text in measures.values() for cell in (item.usual, item.tuned)),
            f"{item.a12:.2f}",
            p_text(item.p),
            item.verdict,
        ]
        for item in found
    ]
    paired = [
        title for name in measures for title in (name, f"tuned {name.removeprefix('median ')}")
    ]
    header = ["problem", "role", *paired, "A12", "p", "verdict"]
    notes = [
        "Each measure is of the defaults, and then of the tuned setting. A12 is the chance that a "
        f"tuned run is the better by its {plan['response']}, and p is the signed-rank test's, with "
        "Holm's correction.",
        *notes,
    ]
    text_table = TextTable("On fresh seeds", header, rows, notes, (0, 1, len(header) - 1))
    return NamedTable("confirmation", text_table, printed=True)


def _ready_to_paste(label: str, best: Setting) -> str:
    """With the label, so that in a comparison the values do not reach the rivals too."""
    params = {f"{label}.{name}": value for name, value in best.items()}
    flags = shlex.join(
        word for key, value in params.items() for word in ("--set", f"{key}={value}")
    )
    return (
        f"As flags:\n  {flags}\n"
        f"In a study file:\n  params = {toml_value(params)}\n"
        f"In Python:\n  params={params!r}\n"
    )
