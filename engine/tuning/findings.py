"""The report of a tuning: the winner, whether it carries over, and how to use it."""

import functools
import shlex
from typing import Any

import numpy as np

from swarmsweep.errors import InputError
from swarmsweep.render.contents import Listing, NamedTable, Plot, Section
from swarmsweep.render.document import Report
from swarmsweep.render.text_table import MISSING, TextTable, listing, percent, plural
from swarmsweep.report import tables
from swarmsweep.report.rerun import rerun_section, toml_value
from swarmsweep.sensitivity.design import Factor, read_factor
from swarmsweep.stats.cells import Cell, read_cells
from swarmsweep.stats.compare import p_text
from swarmsweep.stats.provenance import add_footnotes
from swarmsweep.stats.summary import incomplete_notes
from swarmsweep.store.base import Store
from swarmsweep.store.manifest import AlgorithmRecord, TuningPlan
from swarmsweep.tuning.confirmation import BETTER, LEVEL, WORSE, Confirmation, confirm
from swarmsweep.tuning.figures import chances_figure
from swarmsweep.tuning.sampler import Setting

_AT_AN_END = 0.02  # of a range


class TuningReport(Report):
    """A Report that also has its result.

    best          the winning setting, as a dict to give as `params`. It includes the fixed values
    carries_over  whether it beats the defaults on more held-out problems than it loses on; None if
                  none was held out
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
    unseen = [item for item in found if item.tuned.problem.id in plan["held_out"]]
    seen = [item for item in found if item.tuned.problem.id in plan["tuned_on"]]
    setting = ", ".join(f"{factor.name}={best[factor.name]}" for factor in factors)
    answer = [
        f"The best setting found for {usual.label} is {setting}.",
        f"On {len(cells[0]):,} fresh seeds, against the defaults, it is "
        f"{_tally(seen, 'that it was tuned on')}.",
        _carrying_over(unseen),
    ]
    ids, chances = [item.tuned.problem.id for item in found], [item.a12 for item in found]
    draw = functools.partial(chances_figure, ids, chances, plan["held_out"])
    sections = [
        Section(
            "The setting",
            [
                _setting_table(factors, usual, best, last_round),
                Listing("setting.txt", _ready_to_paste(best)),
            ],
        ),
        Section(
            "Against the defaults",
            [
                _confirmation_table(found, plan),
                Plot("confirmation", "To the right of 50%, the tuned setting leads.", draw),
            ],
        ),
    ]
    add_footnotes(sections, manifest)
    title = f"Tuning of {usual.label}, within {plural(plan['runs'], 'run')}"
    cautions = _cautions(found, factors, best, plan)
    report = TuningReport(title, answer, cautions, [*sections, rerun_section(manifest)])
    report.best = dict(best)
    report.carries_over = _count(unseen, BETTER) > _count(unseen, WORSE) if unseen else None
    return report


def _count(found: list[Confirmation], verdict: str) -> int:
    return sum(item.verdict == verdict for item in found)


def _tally(found: list[Confirmation], which: str) -> str:
    if len(found) == 1:
        return f"{found[0].verdict} on {found[0].tuned.problem.id}, the problem {which}"
    verdicts = [verdict for verdict in (BETTER, LEVEL, WORSE) if _count(found, verdict)]
    counts = listing([f"{verdict} on {_count(found, verdict)}" for verdict in verdicts])
    return f"{counts} of the {len(found)} problems {which}"


def _carrying_over(unseen: list[Confirmation]) -> str:
    if not unseen:
        return (
            "Whether it carries over to other problems is unknown, since none was held out. Name "
            "some with --held-out."
        )
    wins, losses = _count(unseen, BETTER), _count(unseen, WORSE)
    verdict = "It does not carry over"
    if wins > losses:
        verdict = "It carries over in part" if losses else "It carries over"
    elif not losses:
        verdict = "No gain carries over"
    return f"{verdict}: it is {_tally(unseen, 'held out')}."


def _cautions(
    found: list[Confirmation], factors: list[Factor], best: Setting, plan: TuningPlan
) -> list[str]:
    cautions = []
    if losses := [item.tuned.problem.id for item in found if item.verdict == WORSE]:
        cautions.append(f"The defaults do better on {listing(losses)}.")
    if not _count(found, BETTER):
        is_solved = all(item.usual.success_rate == 1 for item in found)
        further = "Allow more --runs or --seeds, or vary other parameters."
        if is_solved and plan["response"] != "evaluations":
            further = "They solve every problem, so try --response evaluations."
        return [*cautions, f"Nothing shows a gain, so keep the defaults. {further}"]
    if ends := [factor.name for factor in factors if _is_at_an_end(factor, best[factor.name])]:
        cautions.append(f"A wider range may do better for {listing(ends)}, which ended at an edge.")
    return cautions


def _is_at_an_end(factor: Factor, value: Any) -> bool:
    if not factor.is_range:
        return False
    low, high, value = (np.log if factor.log else np.asarray)([*factor.values, value])
    return bool(min(value - low, high - value) < _AT_AN_END * (high - low))


def _setting_table(
    factors: list[Factor], usual: AlgorithmRecord, best: Setting, last_round: list[Setting]
) -> NamedTable:
    rows = [
        [
            factor.name,
            str(factor.spec) if factor.is_range else ", ".join(map(str, factor.values)),
            str(usual.defaults[factor.name]),
            str(best[factor.name]),
            _spread(factor, [setting[factor.name] for setting in last_round], best[factor.name]),
        ]
        for factor in factors
    ]
    header = ["parameter", "range", "default", "tuned", "in the last round"]
    notes = [
        "The last column spans the middle 80% of the settings that were still being tried. Where "
        "it is wide, the tuned value is only one of many that do as well."
    ]
    return NamedTable("setting", TextTable("Parameters", header, rows, notes, (0, 1, 4)), True)


def _spread(factor: Factor, values: list[Any], best: Any) -> str:
    if not values:
        return MISSING
    if not factor.is_range:
        return f"{values.count(best) / len(values):.0%} had {best}"
    low, high = np.quantile(values, (0.1, 0.9), method="nearest").tolist()
    return f"{low} to {high}"


def _median_evaluations(cell: Cell) -> str:
    spent = np.where(cell.evaluations_to_success > 0, cell.evaluations_to_success, np.inf)
    median = float(np.median(spent))
    return f"{median:,.0f}" if np.isfinite(median) else MISSING


def _confirmation_table(found: list[Confirmation], plan: TuningPlan) -> NamedTable:
    measures: dict[str, Any] = {"median error": tables.median_text}
    if plan["response"] == "evaluations":
        measures = {"median evaluations": _median_evaluations}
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
    paired = [title for name in measures for title in (name, f"tuned {name.split()[-1]}")]
    header = ["problem", "role", *paired, "A12", "p", "verdict"]
    notes = [
        "Each measure is of the defaults, and then of the tuned setting. A12 is the chance that a "
        f"tuned run is the better by its {plan['response']}, and p is the signed-rank test's, with "
        "Holm's correction."
    ]
    text_table = TextTable("On fresh seeds", header, rows, notes, (0, 1, len(header) - 1))
    return NamedTable("confirmation", text_table, printed=True)


def _ready_to_paste(best: Setting) -> str:
    flags = shlex.join(
        word for name, value in best.items() for word in ("--set", f"{name}={value}")
    )
    return (
        f"As flags:\n  {flags}\n"
        f"In a study file:\n  params = {toml_value(best)}\n"
        f"In Python:\n  params={best!r}\n"
    )
