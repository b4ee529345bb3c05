"""The report of a stored sensitivity study."""

import dataclasses
import functools
import itertools
from collections.abc import Mapping
from typing import Any

import numpy as np
import pyarrow as pa

from swarmsweep.errors import InputError
from swarmsweep.kernels.declare.parameters import Value
from swarmsweep.render.contents import NamedTable, Plot, Section
from swarmsweep.render.document import Report
from swarmsweep.render.text_table import MISSING, TextTable, listing, number, percent, plural
from swarmsweep.report import tables
from swarmsweep.report.rerun import rerun_section
from swarmsweep.sensitivity import figures, growth
from swarmsweep.sensitivity.design import read_factor
from swarmsweep.sensitivity.indices import Indices, grid_indices, sobol_indices
from swarmsweep.sensitivity.responses import RESPONSES, measure
from swarmsweep.stats.cells import Cell, read_cells
from swarmsweep.stats.compare import SIGNIFICANCE, compare, p_text
from swarmsweep.stats.copies import confirmation_notes
from swarmsweep.stats.provenance import add_footnotes
from swarmsweep.stats.spending import unspent_notes
from swarmsweep.stats.summary import incomplete_notes
from swarmsweep.store.base import Store
from swarmsweep.store.layout import MANIFEST
from swarmsweep.store.soundness import damaged

BEST, BASELINE = "best found", "baseline"
_MOST_MAPS = 6
_SCHEMA = pa.schema(
    [("problem", pa.string()), ("parameter", pa.string())]
    + [(kind + end, pa.float64()) for kind in ("first", "total") for end in ("", "_low", "_high")]
    + [("noise", pa.float64())]
)


class SensitivityReport(Report):
    """A Report that also has its numbers.

    indices  a pyarrow.Table with a row per problem and parameter; null where none can be given
    best     for each problem, the best setting found
    """

    indices: pa.Table
    best: dict[str, dict[str, Any]]


class Finding:
    """What a study says of one problem."""

    def __init__(self, store: Store, cells: list[Cell]) -> None:
        assert store.manifest.options.sensitivity is not None
        self.plan = store.manifest.options.sensitivity
        if self.plan["response"] not in RESPONSES:
            raise damaged(MANIFEST, f"its response is {self.plan['response']!r}")
        self.problem, self.name = cells[0].problem.id, RESPONSES[self.plan["response"]]
        by_config = {cell.config: cell for cell in cells}
        names = self.plan["settings"]
        self.settings = [store.manifest.algorithms[0].configs[name] for name in names]
        self.response = measure(self.plan["response"], [by_config[name] for name in names])
        self.factors = [read_factor(name, spec) for name, spec in self.plan["vary"].items()]
        for factor, values in map(self.column, range(len(self.factors))):
            if not (factor.is_range or all(map(factor.includes, values))):
                raise damaged(MANIFEST, f"it does not list every value of {factor.name}")
        self.best_column = self.response.best(self.plan["response"])
        self.obstacle = self.response.obstacle
        if not self.obstacle and not np.ptp(self.response.filled.mean(axis=0)):
            self.obstacle = (
                f"every setting gives the same {self.name}, so these parameters have no effect"
            )

    @property
    def best(self) -> dict[str, Value] | None:
        """None if nothing tells the settings apart."""
        y = np.nan_to_num(self.response.y, nan=np.inf)
        return None if (y == y[:, :1]).all() else self.settings[self.best_column]

    @functools.cached_property
    def indices(self) -> Indices | None:
        if self.obstacle:
            return None
        if self.plan["design"] == "sobol":
            found = sobol_indices(self.response.filled, len(self.factors))
        else:
            shape = tuple(len({setting[f.name] for setting in self.settings}) for f in self.factors)
            found = grid_indices(self.response.filled, shape)
        if not np.isfinite(found.total[0]).all():
            self.obstacle = f"the {self.name} varies at too few settings. Use more points"
        return None if self.obstacle else found

    def column(self, i: int) -> figures.Column:
        return self.factors[i], [setting[self.factors[i].name] for setting in self.settings]


def findings(store: Store) -> list[Finding]:
    cells = read_cells(store)
    if missing := incomplete_notes(cells, store.manifest):
        raise InputError(f"{missing[0]} Indices need them all: run the same command again.")
    return [
        Finding(store, list(group)) for _, group in itertools.groupby(cells, lambda c: c.problem.id)
    ]


def sensitivity_report(
    store: Store, found: list[Finding], confirmed: Mapping[str, Store], tie_tolerance: float
) -> SensitivityReport:
    answer, cautions, sections, rows = [], [], [], []
    for item in found:
        answer.append(_headline(item))
        cautions += [f"{item.problem}: {note}" for note in item.response.notes]
        section = Section(item.problem, [*_evidence(item)])
        if item.best is not None:
            sentence, table = _best(item, confirmed.get(item.problem), tie_tolerance)
            answer.append(sentence)
            section.items.insert(bool(item.indices), table or sentence)
        sections.append(section if section.items else Section(item.problem, [answer[-1]]))
        for i, factor in enumerate(item.factors):
            values = (
                [*item.indices.first[:, i], *item.indices.total[:, i], item.indices.noise]
                if item.indices
                else [None] * 7
            )
            values = [None if value is None or value != value else value for value in values]
            rows.append(dict(zip(_SCHEMA.names, [item.problem, factor.name, *values], strict=True)))
    if any(item.best is not None for item in found):
        cautions.append(
            "A best setting is chosen for its problem alone, and may lose on others. To find one "
            "for several problems, use swarmsweep tune."
        )
    title = (
        f"Sensitivity of {store.manifest.algorithms[0].label}, "
        f"{plural(store.manifest.expected_runs, 'run')}"
    )
    add_footnotes(sections, store.manifest)
    report = SensitivityReport(title, answer, cautions, [*sections, rerun_section(store.manifest)])
    report.indices = pa.Table.from_pylist(rows, _SCHEMA)
    report.best = {finding.problem: finding.best for finding in found if finding.best is not None}
    return report


def _headline(finding: Finding) -> str:
    if not (indices := finding.indices):
        return f"On {finding.problem} there are no indices: {finding.obstacle}."
    noise = growth.advice(indices)
    order = np.argsort(-indices.total[0])
    if (indices.noise or 0) > 0.5 and not (indices.total[1] > 0.1).any():
        return (
            f"On {finding.problem}, no parameter clearly decides the "
            f"variance of the {finding.name}. {noise}"
        )
    shares = [f"{finding.factors[i].name} {indices.total[0, i]:.0%}" for i in order]
    # A parameter within the leader's interval cannot be ranked below it.
    level = [i for i in order[1:] if indices.total[0, i] >= indices.total[1, order[0]]]
    leaders = listing([finding.factors[i].name for i in (order[0], *level)])
    lead = f"{leaders} {'matter' if level else 'matters'} most to the {finding.name}"
    if level and len(level) + 1 == len(order):
        lead = f"the study cannot tell which parameter matters most to the {finding.name}"
    elif level:
        lead += ", in an order that is not settled"
    if level and finding.plan["design"] == "sobol" and indices.is_clear:
        noise += f" To narrow the intervals by half, add --points {4 * finding.plan['points']}."
    return f"On {finding.problem}, {lead}. Total shares of its variance: {listing(shares)}. {noise}"


def _evidence(finding: Finding) -> list[NamedTable | Plot]:
    if not (indices := finding.indices):
        return []

    def share(values: np.ndarray) -> list[str]:
        estimate, low, high = values
        if np.isnan(low):
            return [f"{estimate:.3f}", "not measured"]
        interval = f"{low:.3f} to {high:.3f}"
        return [f"{estimate:.3f}", "below 0.001" if interval == "0.000 to 0.000" else interval]

    problem, names = finding.problem, [factor.name for factor in finding.factors]
    rows = [
        [f.name, f.text, *share(indices.first[:, i]), *share(indices.total[:, i])]
        for i, f in enumerate(finding.factors)
    ]
    notes = ["First order is a parameter's own share of the variance. Total adds its interactions."]
    if (indices.first[0].round(3) > indices.total[0].round(3)).any():
        notes[0] += " The two are estimated apart, so by chance the first can come out higher."
    if indices.noise is not None:
        notes.append(
            f"Seed noise is {percent(indices.noise)} of the variance between settings' means, and "
            f"{percent(indices.noise_in_one_run)} of that between single runs."
        )
    header = ["parameter", "range", "first order", "first order 95% CI", "total", "total 95% CI"]
    text_table = TextTable(f"{problem}: indices of the {finding.name}", header, rows, notes, (0, 1))
    draw, means = functools.partial, finding.response.filled.mean(axis=0)
    bars = draw(figures.index_figure, problem, names, indices)
    items: list[NamedTable | Plot] = [
        NamedTable(f"indices-{problem}", text_table, printed=True),
        Plot(f"indices-{problem}", "Lines are 95% intervals.", bars),
    ]
    order = np.argsort(-indices.total[0], kind="stable").tolist()
    for i in order:
        caption = "The mean over the other parameters, and the quartiles of the settings."
        curve = draw(figures.curve_figure, problem, finding.name, finding.column(i), means)
        items.append(Plot(f"curve-{names[i]}-{problem}", caption, curve))
    for i, j in list(itertools.combinations(order[:4], 2))[:_MOST_MAPS]:
        caption = "The mean over the others. Brighter is better."
        heat = draw(figures.heat_map, problem, finding.name, *map(finding.column, (i, j)), means)
        items.append(Plot(f"map-{names[i]}-{names[j]}-{problem}", caption, heat))
    return items


def _best(
    finding: Finding, store: Store | None, tie_tolerance: float
) -> tuple[str, NamedTable | None]:
    assert finding.best
    setting = ", ".join(f"{f.name}={finding.best[f.name]}" for f in finding.factors)
    cells = read_cells(store) if store else []
    if not store or incomplete_notes(cells, store.manifest):
        return f"The best setting found is {setting}. It is not yet confirmed on fresh seeds.", None
    best, baseline = (dataclasses.replace(cell, tie_tolerance=tie_tolerance) for cell in cells)
    test = compare(best, baseline)
    verdict = "is not significantly different from"
    if test.p < SIGNIFICANCE:
        verdict = "beats" if test.first_leads else "loses to"
    rates = f", success {percent(best.success_rate)} against {percent(baseline.success_rate)}"
    sentence = (
        f"The best setting found is {setting}. On {len(best):,} "
        f"fresh seeds it {verdict} the defaults "
        f"(A12 {test.a12:.2f}, p {p_text(test.p)}){rates * (best.success_rate is not None)}."
    )
    sentence = " ".join([sentence, *confirmation_notes(store, cells), *unspent_notes(cells)])
    fresh = measure(finding.plan["response"], cells).y.mean(axis=0)
    in_study = [number(float(finding.response.y[:, finding.best_column].mean()), 4), MISSING]
    rows = []
    for cell, seen, mean in zip(cells, in_study, fresh, strict=True):
        shares = percent(cell.feasible_rate), percent(cell.success_rate)
        rows.append([cell.algorithm, seen, number(mean, 4), tables.median_text(cell), *shares])
    heading, heading_notes = tables.median_heading([best.problem])
    header = ["setting", "mean in the study", "mean on fresh seeds", heading, "feasible", "success"]
    notes = [
        f"Means are of the {finding.name}. The baseline leaves the "
        "varied parameters at their defaults.",
        *heading_notes,
        tables.tie_note([best]),
    ]
    text_table = TextTable(f"{finding.problem}: confirmation", header, rows, notes)
    return sentence, NamedTable(f"confirmation-{finding.problem}", text_table, printed=True)
