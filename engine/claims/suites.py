"""The evidence about results on the suites with bounds only.

Their tables hold either costs, which include each function's added constant, or errors, which do
not. Few say which, so that is judged from whole columns. CEC 2017 also has two numberings.
"""

from collections import Counter, defaultdict
from collections.abc import Iterator, Mapping
from typing import NamedTuple

from swarmsweep.claims.rows import Evidence, ResultRow
from swarmsweep.claims.suite_names import Named
from swarmsweep.problems.bound.table import NEGLIGIBLE_ERROR
from swarmsweep.problems.catalogue import CATALOGUE, SUITES
from swarmsweep.problems.definition import Definition
from swarmsweep.problems.suite import without_size
from swarmsweep.render.text_table import number

ERRORS, COSTS = "errors", "costs"
_NEAR, _AT = 1.5, 1.001  # a cost is this many times its optimum, at the most
_FEWEST_ROWS = 3  # from which to judge a column
_NUMBERINGS = (
    "CEC 2017's code and entrants number its functions 1 and 3 to 30, with optima to 3,000. Its "
    "latest report numbers them 1 to 29, with optima to 2,900."
)


class Finding(NamedTuple):
    id: str
    evidence: list[Evidence]


class _Result(NamedTuple):
    row: ResultRow
    problem: Definition
    optimum: float
    lowest_optimum: float  # under either numbering

    @property
    def is_below(self) -> bool:
        return self.row.costs[0][1].high < self.lowest_optimum - NEGLIGIBLE_ERROR

    @property
    def is_near(self) -> bool:
        return not self.is_below and self.row.costs[0][1].low <= _NEAR * self.optimum

    @property
    def is_at_optimum(self) -> bool:
        """An error may be so by chance, but not in several figures, or to many digits."""
        figures, std = [figure for _, figure in self.row.costs], self.row.std
        is_at = all(
            each.high >= self.optimum and each.low <= _AT * self.optimum for each in figures
        )
        if std and std.low > (_AT - 1) * self.optimum:
            return False
        return is_at and bool(std or len(figures) > 1 or figures[0].digits > 4)


def _problem(named: Named, is_renumbered: bool) -> Definition | None:
    suite = SUITES[named.suite]
    assert suite.sizes
    function = named.number + (is_renumbered and named.number > 1)
    stem = f"{suite.name}/f{function:02}"
    ids = [f"{stem}-d{size}" for size in (named.size, suite.sizes.usual)]
    ids += [id for id in suite.ids if without_size(id) == stem]
    return next((CATALOGUE[id] for id in ids if id in suite), None)


def _result(row: ResultRow, named: Named, problem: Definition) -> _Result | None:
    optimum = lowest = problem.best_f or 0.0
    if named.suite == "cec2017" and optimum > 200:
        lowest -= 100
    if problem.id.startswith("classic/f08") and named.size is None:  # its optimum grows with size
        return None
    return _Result(row, problem, optimum, lowest) if row.costs else None


def _kind_of(column: list[_Result]) -> str | None:
    below, near = sum(r.is_below for r in column), sum(r.is_near for r in column)
    if 2 * below > len(column):
        return ERRORS
    is_of_costs = len(column) >= _FEWEST_ROWS and 4 * below <= len(column) <= 2 * near
    return COSTS if is_of_costs else None


def _evidence(result: _Result, column: str | None, table: str | None) -> Iterator[Evidence]:
    (name, least), problem = result.row.costs[0], result.problem
    optimum = f"the optimum {number(result.optimum, 10)}"
    if least.high < -NEGLIGIBLE_ERROR and (table == ERRORS or result.optimum > 0):
        text = f"the {name} {least} is negative, and no cost is below {optimum}"
        yield Evidence("error-below-zero", f"{text}. The function may be another version")
    elif table == ERRORS and result.optimum > 0 and (column == COSTS or result.is_at_optimum):
        text = f"the table is of errors, but the {name} {least} seems to include {optimum}"
        why = ", as the algorithm's other results do" if column == COSTS else ""
        yield Evidence("cost-printed-as-error", text + why)
    elif table == COSTS and result.is_below:
        text = f"the table is of costs, and the {name} {least} is below {optimum}"
        hint = f". {problem.note.removesuffix('.')}" if "optimum" in problem.note else ""
        yield Evidence(
            "best-below-optimum", text + hint + ". It may be an error" * (column == ERRORS)
        )


def _one_table(rows: Mapping[int, tuple[ResultRow, Named]]) -> tuple[dict[int, Finding], list[str]]:
    first = next(iter(rows.values()))[1]
    printed = {named.number for _, named in rows.values() if not named.is_id}
    is_renumbered = first.suite == "cec2017" and {2, 29} <= printed and 30 not in printed
    findings, results, notes = {}, {}, []
    for place, (row, named) in rows.items():
        if problem := _problem(named, is_renumbered and not named.is_id):
            findings[place] = Finding(problem.id, [])
            if result := _result(row, named, problem):
                results[place] = result
    columns = defaultdict(list)
    for result in results.values():
        columns[result.row.algorithm].append(result)
    kinds = {algorithm: _kind_of(column) for algorithm, column in columns.items()}
    counts = Counter(filter(None, kinds.values()))
    kind = ERRORS if counts[ERRORS] >= max(counts[COSTS], 1) else COSTS if counts else None
    if first.says_error or first.suite == "classic":
        kind = ERRORS if first.says_error else COSTS
    for place, result in results.items():
        found = findings[place].evidence
        found += _evidence(result, kinds[result.row.algorithm], kind)
        name, least = result.row.costs[0]
        if (
            kind == COSTS
            and not (found or is_renumbered)
            and least.high < result.optimum - NEGLIGIBLE_ERROR
        ):
            text = (
                f"the {name} {least} is below the optimum {number(result.optimum)}, but is "
                f"possible if the optimum is {number(result.lowest_optimum)}. {_NUMBERINGS[:-1]}"
            )
            found.append(Evidence("other-numbering", text))
    if kind:
        notes.append(f"The results on {first.suite} are read as {kind}.")
    elif results:
        notes.append(f"The results on {first.suite} may be costs or errors, so both are allowed.")
    if is_renumbered:
        notes.append(f"{_NUMBERINGS} This table has the report's, so its F2 is cec2017/f03.")
    return findings, notes


def examine_suites(
    rows: list[ResultRow], names: list[Named | None]
) -> tuple[dict[int, Finding], list[str]]:
    """For the rows that are on these suites, by their places. And notes on how they were read."""
    tables: dict[object, dict[int, tuple[ResultRow, Named]]] = defaultdict(dict)
    for place, (row, named) in enumerate(zip(rows, names, strict=True)):
        if named:
            tables[named.suite, named.caption, named.says_error][place] = row, named
    findings: dict[int, Finding] = {}
    notes = []
    for table in tables.values():
        found, said = _one_table(table)
        findings |= found
        notes += said
    return findings, list(dict.fromkeys(notes))
