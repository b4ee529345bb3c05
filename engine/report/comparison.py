"""The report of a study: the answer first, then the evidence."""

import dataclasses
import functools
import math
from collections import Counter, defaultdict
from typing import Any

from swarmsweep.errors import InputError, match_name
from swarmsweep.problems.catalogue import family_of
from swarmsweep.render.contents import NamedTable, Plot, Section
from swarmsweep.render.document import Report
from swarmsweep.render.text_table import listing, plural
from swarmsweep.report import overview, tables
from swarmsweep.report.answer import answer
from swarmsweep.report.included import include
from swarmsweep.report.journal import journal_table
from swarmsweep.report.progress import Origins, progress_sections
from swarmsweep.report.protocols import protocol_section
from swarmsweep.report.rerun import rerun_section
from swarmsweep.stats.across import Overall, overall
from swarmsweep.stats.cells import Cell, budgets_of, read_cells
from swarmsweep.stats.choosing import name_of
from swarmsweep.stats.compare import SIGNIFICANCE
from swarmsweep.stats.copies import REMEDY, copies_notes, doubt_notes, with_copies
from swarmsweep.stats.provenance import add_footnotes
from swarmsweep.stats.spending import early_stop_notes, failed_notes, unspent_notes
from swarmsweep.stats.standings import MOST_COMPARED, Contest, standings
from swarmsweep.stats.summary import below_best_notes, failure_notes, incomplete_notes
from swarmsweep.store.base import Store

_MOST_ROWS, _MOST_PRINTED = 2000, 60


def comparison_report(
    store: Store, included: list[Any], focus: object, tie_tolerance: float, encoding: str | None
) -> Report:
    """`included` holds paths of tables, data frames and other stores."""
    ours = with_copies(store, read_cells(store))
    if not ours:
        raise InputError("The study has no finished runs yet. Run it first.")
    cells = list(ours)
    origins: Origins = [(store, {cell.algorithm: cell.algorithm for cell in ours})]
    cautions = [*incomplete_notes(ours, store.manifest), *failure_notes(ours, store.manifest)[:10]]
    cautions += below_best_notes(ours)[:10]
    for entry in included:
        added = include(entry, store.manifest.problems, cells, encoding)
        cells, cautions = cells + added.cells, cautions + added.notes
        origins += [(entry, added.stored_labels)] if added.stored_labels else []
    cells = [dataclasses.replace(cell, tie_tolerance=tie_tolerance) for cell in cells]
    results = standings(cells)
    across = overall(results)
    everyone = list(across.mean_ranks or dict.fromkeys(cell.label for cell in cells))
    labels = everyone[:MOST_COMPARED]
    cautions += _cautions(results, across, len(everyone))
    cautions = [*_copies_advice(cells), *cautions, *early_stop_notes(cells), *failed_notes(cells)]

    sections = [_summary_section(results)]
    if focus is not None:
        sections.insert(0, _focus_section(results, labels, _focus_label(focus, everyone)))
    if any(contest.duels for contest in results):
        sections = [
            _wins_section(results, labels),
            *sections,
            _ranks_section(results, across, labels),
        ]
    if store.manifest.options.protocol:
        sections.append(protocol_section(store, ours))
    sections += progress_sections(origins, results, labels)
    footnotes = [*copies_notes(cells), *unspent_notes(cells)]
    for origin, _ in origins:
        add_footnotes(sections, origin.manifest, footnotes)
    sections.append(rerun_section(store.manifest))
    title = f"{plural(len(everyone), 'algorithm')} on {plural(len(results), 'problem')}"
    title += f", {plural(sum(map(len, cells)), 'run')}"
    return Report(title, answer(results, across), cautions, sections)


def _copies_advice(cells: list[Cell]) -> list[str]:
    if not any(cell.originals for cell in cells):
        return doubt_notes(cells)
    is_contest = len({cell.label for cell in cells if not cell.originals}) > 1
    narrowing = " To rank the others, report on only those, with --algorithm." if is_contest else ""
    return [REMEDY + narrowing, *doubt_notes(cells)]


def _cautions(results: list[Contest], across: Overall, contenders: int) -> list[str]:
    cautions, unequal = [], defaultdict(list)
    for contest in results:
        if len(budgets := budgets_of(contest.cells)) > 1:
            unequal[min(budgets), max(budgets)].append(contest.problem.id)
    for (least, most), ids in unequal.items():
        cautions.append(
            f"Unequal budgets on {listing(ids)}: from {least:,} to {most:,} evaluations. For a "
            "fair comparison, give the budget in evaluations."
        )
    pairs = max(math.comb(len(contest.cells), 2) for contest in results)
    needed = math.floor(math.log2(2 * max(pairs, len(results)) / SIGNIFICANCE)) + 1
    if pairs and min(len(cell) for contest in results for cell in contest.cells) < needed:
        cautions.append(
            f"With so few runs, a real difference may not be significant. Use at least {needed}."
        )
    families = Counter(family_of(contest.problem.id) for contest in results)
    if several := [name for name, count in families.items() if count > 1]:
        cautions.append(
            f"Versions of {listing(several)} are compared apart, and their runs are never pooled. "
            "In mean ranks and tests across problems, a family counts as one problem."
        )
    if across.versions < len(results) and len(results) > 1:
        copies = ", and on which no runs are copies" * any(s.has_copies for s in results)
        cautions.append(
            f"Mean ranks cover the {plural(across.versions, 'problem')} "
            f"that every algorithm was run on{copies}."
            if across.versions or not copies
            else "There are no mean ranks, since they would rest on runs that are copies."
        )
    if contenders > MOST_COMPARED:
        cautions.append(
            f"Of {contenders:,} algorithms and configs, the best "
            f"{MOST_COMPARED} are tested and drawn."
        )
    return cautions


def _listed(results: list[Contest]) -> list[Cell]:
    most = max(1, _MOST_ROWS // len(results))
    return [cell for contest in results for cell in contest.cells[:most]]


def _summary_section(results: list[Contest]) -> Section:
    cells = _listed(results)
    is_short = len(cells) <= _MOST_PRINTED
    section = Section("Summary", [NamedTable("summary", tables.summary(cells), printed=is_short)])
    if infeasible := [cell for cell in cells if not cell.feasible.any()]:
        section.items.append(
            NamedTable("violations", tables.violations(infeasible), printed=is_short)
        )
    if timed := [c for c in cells if c.problem.target is not None and c.evaluations.any()]:
        section.items.append(NamedTable("evaluations-to-success", tables.effort(timed)))
    return section


def _focus_label(focus: object, labels: list[str]) -> str:
    """An algorithm's label will do for that of its only config."""
    name = name_of(focus)
    configs = [label for label in labels if label.startswith(f"{name} ") and "=" in label]
    if name not in labels and len(configs) == 1:
        return configs[0]
    if name not in labels and configs:
        raise InputError(
            f"{name} has {len(configs)} configs. Focus on one, such as {configs[0]!r}."
        )
    hint = f"The study has: {'; '.join(labels[:MOST_COMPARED])}."
    return match_name("algorithm to focus on", name, labels, hint)


def _focus_section(results: list[Contest], labels: list[str], focus: str) -> Section:
    table = journal_table(results, labels, focus)
    return Section(table.title, [NamedTable("focus", table, printed=True)])


def _wins_section(results: list[Contest], labels: list[str]) -> Section:
    caption = (
        "Who wins where. A number is the place by the mean rank of the runs, and × means that no "
        "run is feasible. A colour comes from the tests, so first place need not be a win."
    )
    draw = functools.partial(overview.winners_figure, results, labels)
    verdicts = NamedTable(
        "verdicts", tables.verdicts(results), printed=len(results) <= _MOST_PRINTED // 2
    )
    return Section(
        "What wins where", [Plot("winners", caption, draw, wide=True, opens=True), verdicts]
    )


def _ranks_section(results: list[Contest], across: Overall, labels: list[str]) -> Section:
    ranks = NamedTable("ranks", tables.ranks(results, across, labels), printed=len(results) > 1)
    section = Section("Ranks and tests", [ranks])
    if across.contrasts:
        caption = (
            "The critical-difference diagram. A bar joins algorithms that Nemenyi's test cannot "
            "tell apart at 5%. Each problem ranks the algorithms by the mean rank of their runs."
        )
        draw = functools.partial(overview.critical_difference_figure, across, labels)
        post_hoc = NamedTable("post-hoc", tables.contrasts(across), printed=len(labels) <= 6)
        section.items += [Plot("ranks", caption, draw), post_hoc]
    pairs = tables.pairs(results)
    head_to_head = NamedTable("head-to-head", tables.head_to_head(results, labels))
    section.items += [
        Section("Head to head", [head_to_head], len(labels) > 6),
        Section("Every pair on every problem", [NamedTable("pairs", pairs)], len(pairs.rows) > 12),
    ]
    return section
