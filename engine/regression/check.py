"""The outcome of holding a candidate to a baseline."""

from collections import defaultdict
from collections.abc import Mapping
from dataclasses import asdict

from swarmsweep.errors import InputError, is_number, match_keys
from swarmsweep.regression import changes
from swarmsweep.regression.baseline import Baseline, Case
from swarmsweep.regression.changes import OK, SIGNIFICANCE, WORSE, Change, Finding, Speeds
from swarmsweep.regression.stored_speed import stored_speeds
from swarmsweep.render.markup import escape_markdown
from swarmsweep.render.text_table import MISSING, TextTable, listing, plural, wrap
from swarmsweep.stats.compare import holm, p_text
from swarmsweep.store.extension import problem_differences
from swarmsweep.store.manifest import dump_json

MARGINS = {"quality": 0.03, "feasibility": 0.02, "success": 0.02, "evaluations": 0.1, "speed": 0.25}
PAIRED_MARGINS = MARGINS | {"speed": 0.05}
_FEW_RUNS = 20


class Check:
    """The outcome of a check: print it, or ask for `passed`, `markdown()` or `json()`."""

    def __init__(
        self,
        baseline: Baseline,
        candidate: Baseline,
        margins: dict[str, float],
        paired: Speeds | None = None,
    ) -> None:
        self._margins = margins
        self._mismatches: list[str] = []
        self._notes: list[str] = []
        results = self._compare_results(baseline, candidate)
        speeds = paired or stored_speeds(baseline, candidate, margins["speed"], self._changed)
        self._findings = [*_judged(results, margins), *speeds.findings]
        self._remarks = [*_cautions(baseline, candidate), *speeds.remarks]
        self._notes += speeds.notes
        self._worse = [found.change for found in self._findings if found.verdict == WORSE]
        self.passed = not self._mismatches and not self._worse

    def __bool__(self) -> bool:
        return self.passed

    def _compare_results(self, baseline: Baseline, candidate: Baseline) -> list[Change]:
        problems = {problem.id: problem for problem in candidate.problems}
        self._changed = set()
        for old in baseline.problems:
            if old.id in problems and (found := problem_differences(old, problems[old.id])):
                self._mismatches.append(f"Problem {old.id} has changed: {'; '.join(found)}.")
                self._changed.add(old.id)
        results = []
        for before, after in self._pairs(baseline.cases, candidate.cases):
            if before.problem in self._changed:
                continue
            if before.budget != after.budget:
                self._notes.append(
                    f"{before.name}: the budget went from {before.budget:,} to {after.budget:,}."
                )
            if before.revision != after.revision:
                note = (
                    f"{before.algorithm} went from revision {before.revision} to "
                    f"{after.revision}, so its results are meant to differ."
                )
                if note not in self._notes:
                    self._notes.append(note)
            results += changes.of_case(before, after, problems[before.problem])
        if (fewest := min(case.runs for case in (*baseline.cases, *candidate.cases))) < _FEW_RUNS:
            self._notes.append(
                f"With only {plural(fewest, 'run')}, even a large change may pass. Use more seeds."
            )
        return results

    def _pairs(self, old: list[Case], new: list[Case]) -> list[tuple[Case, Case]]:
        """A missing case fails. If one other case may be it, that is compared all the same."""
        unmatched = {after.name: after for after in new}
        pairs = [(before, unmatched.pop(before.name)) for before in old if before.name in unmatched]
        matched, others = {case.name for case, _ in pairs}, defaultdict(list)
        for value in unmatched.values():
            others[value.problem].append(value)
        for case in (before for before in old if before.name not in matched):
            self._mismatches.append(f"Missing from the candidate: {case.name}.")
            if len(others[case.problem]) == 1:
                pairs.append((case, likely := others[case.problem][0]))
                self._mismatches[-1] += f" If it is now {likely.name}, renew the baseline."
        if unmatched:
            self._notes.append(f"Not in the baseline: {listing(list(unmatched))}.")
        return pairs

    def _opening(self) -> list[str]:
        """The verdict and its reasons. The notes join them if there is no table to stand under."""
        if self.passed:
            return ["PASS: nothing is significantly worse by more than its margin.", *self._remarks]
        counts = [plural(len(self._worse), "regression")] if self._worse else []
        counts += [f"{len(self._mismatches):,} missing or changed"] if self._mismatches else []
        lines = [
            f"{change.case}: {change.measure} went from {change.before} to {change.after} "
            f"({change.text})."
            for change in self._worse
        ]
        lines += self._remarks if self._findings else [*self._remarks, *self._notes]
        return [f"FAIL: {' and '.join(counts)}.", *self._mismatches, *lines]

    def _text_table(self) -> TextTable:
        rows = []
        for found in self._findings:
            change, p = found.change, MISSING if found.p is None else p_text(found.p)
            texts = [change.case, change.measure, change.before, change.after, change.text]
            rows.append([*texts, p, found.verdict])
        margins = ", ".join(f"{name} {value:g}" for name, value in self._margins.items())
        header = ["case", "measure", "baseline", "candidate", "change", "p", "verdict"]
        return TextTable("", header, rows, [*self._notes, f"Margins: {margins}."], (0, 1, 4, 6))

    def __repr__(self) -> str:
        lead, *lines = self._opening()
        items = [wrap(f"- {line}", "  ") for line in lines]
        table = ["", self._text_table().text()] if self._findings else []
        return "\n".join([lead, *items, *table])

    def markdown(self) -> str:
        """The outcome as Markdown, for a build's summary page."""
        lead, *lines = map(escape_markdown, self._opening())
        table = [self._text_table().markdown(), ""] if self._findings else []
        return "\n".join([f"**{lead}**", "", *(f"- {line}" for line in lines), "", *table])

    def json(self) -> str:
        """The outcome as JSON, with every measure's change, p-value and verdict."""
        measures = [
            {
                **asdict(found.change),
                "p": found.p,
                "regression": found.verdict == WORSE,
                "verdict": found.verdict.lower(),
                "interval": found.interval,
            }
            for found in self._findings
        ]
        notes = [*self._remarks, *self._notes]
        facts = {"passed": self.passed, "mismatches": self._mismatches, "notes": notes}
        return dump_json({**facts, "margins": self._margins, "measures": measures}, indent=1) + "\n"


def _cautions(baseline: Baseline, candidate: Baseline) -> list[str]:
    sides = (("Baseline", baseline), ("Candidate", candidate))
    return [f"{name}: {' '.join(side.cautions)}" for name, side in sides if side.cautions]


def _judged(results: list[Change], margins: dict[str, float]) -> list[Finding]:
    """A regression is past its margin, and significant after Holm's correction."""
    adjusted = iter(holm([result.p for result in results if result.p is not None]))
    findings = []
    for result in results:
        p = None if result.p is None else next(adjusted)
        is_worse = p is not None and p < SIGNIFICANCE and result.worse_by > margins[result.measure]
        findings.append(Finding(result, p, WORSE if is_worse else OK))
    return findings


def check_margins(
    margins: Mapping[str, float] | None, defaults: dict[str, float]
) -> dict[str, float]:
    """Those given, and the defaults for the rest."""
    given = match_keys("margin", margins or {}, defaults)
    for name, value in given.items():
        if not is_number(value) or not value >= 0:
            raise InputError(
                f"The margin of {name} must be 0 or more (0.05 is 5%), or inf, not {value!r}."
            )
        if name in ("quality", "feasibility", "success") and 1 < value < float("inf"):
            raise InputError(
                f"The margin of {name} is a share: for {value} points, give {value / 100:g}."
            )
    return defaults | {name: float(value) for name, value in given.items()}
