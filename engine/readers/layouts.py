"""Find the results in a table that is laid out for the eye.

Each number has labels to its left, headings above it, and perhaps a title above those. One of the
labels or headings names its statistic, unless it is a mean ± deviation. The others name its
algorithm and its problem.
"""

import itertools
from collections.abc import Iterator
from typing import NamedTuple

from swarmsweep.readers.labels import (
    PAIR,
    Vocabulary,
    halves,
    has_no_result,
    is_value,
    runs_in,
    without_rank,
)
from swarmsweep.readers.sections import Section, sections_of
from swarmsweep.readers.user_tables import Record, cell_at, is_variable

UNNAMED = "an unnamed problem"
_Columns = dict[int, tuple[str, str | None]]


class Entry(NamedTuple):
    problem: str
    algorithm: str
    statistic: str
    text: str
    line: int
    column: int
    block: int  # results with the same names in different blocks are different results
    runs: str | None  # as the title gives them


class UnclearLayout(Exception):
    def __init__(self, line: int, reason: str) -> None:
        self.line, self.reason = line, reason


class Layout:
    def __init__(self, words: Vocabulary) -> None:
        self._words, self._blocks = words, 0
        self.unused: dict[str, None] = {}  # labels and headings whose numbers are passed over

    def entries(self, records: list[Record], name: str, problem: str | None) -> Iterator[Entry]:
        """`name` is the sheet's or the file's, and may be that of a problem."""
        for section in sections_of(records, self._words.with_symbols((), ())):
            titles = [*(row[0] for row in section.headings), *reversed(section.titles)]
            titles += [] if section.titles or problem else [name]
            known = filter(None, map(self._words.problem_in, titles))
            title = next(known, problem or [UNNAMED, *section.titles][-1])
            labels = section.labels()
            self._words = self._words.with_symbols([title, *labels], labels)
            if section.headings:
                yield from self._entries_of(section, title)

    def _entries_of(self, section: Section, title: str) -> Iterator[Entry]:
        down = self._statistics_column(section)
        first = self._first_value_column(section, down)
        name_columns = [c for c in range(first) if c != down and self._has_names(section, c)]
        kinds = [self._kind_of(section, column) for column in name_columns]
        columns = self._value_columns(section, first, down)
        if "algorithm" in kinds or (None in kinds and self._words.is_problem(title)):
            columns = self._without_captions(columns)
        runs = next(filter(None, map(runs_in, section.titles)), None)
        for row, names in self._named_rows(section.rows, name_columns, down):
            label = "" if down is None else cell_at(row.cells, down)
            if down is not None and not self._words.statistic(label):
                self.unused[label or next(filter(None, row.cells))] = None
                continue
            for column, (top, statistic) in columns.items():
                if has_no_result(text := cell_at(row.cells, column)):
                    continue
                problem, algorithm = self._roles(names, kinds, top, title)
                if not problem:
                    raise UnclearLayout(row.line, "its block names no problem. Name one in each")
                for name, part in _parts(statistic or self._words.statistic(label) or "", text):
                    yield Entry(
                        problem, algorithm, name, part, row.line, column, self._blocks, runs
                    )

    def _statistics_column(self, section: Section) -> int | None:
        """The column of labels such as Best and Mean, unless those are headings."""
        for column in reversed(range(section.width)):
            if any(map(self._words.statistic, section.column(column))):
                later = range(column + 1, section.width)
                return None if any(self._statistic_of(section, c) for c in later) else column
        return None

    def _first_value_column(self, section: Section, down: int | None) -> int:
        """Problems may be numbered, so a column that is headed as one of names holds no values."""
        for column in range((down or 0) + 1, section.width):
            lowest, *higher = section.above(column)
            is_other = self._words.statistic(lowest) == "" and not any(higher)
            has_values = any(map(is_value, section.column(column)))
            if has_values and not is_other and self._kind_of(section, column) is None:
                return column
        return section.width

    def _has_names(self, section: Section, column: int) -> bool:
        texts = list(filter(None, section.column(column)))
        if self._kind_of(section, column):
            return bool(texts)
        is_numeric = column > 0 and all(map(is_value, texts))
        return bool(texts) and not is_numeric and self._statistic_of(section, column) != ""

    def _statistic_of(self, section: Section, column: int) -> str | None:
        found = map(self._words.statistic, section.above(column))
        return next((statistic for statistic in found if statistic is not None), None)

    def _kind_of(self, section: Section, column: int) -> str | None:
        """By its lowest heading: "Algorithms" may stand over their names."""
        return self._words.kind(next(filter(None, section.above(column)), ""))

    def _value_columns(self, section: Section, first: int, down: int | None) -> _Columns:
        """Each one's name, and its statistic unless the rows give that."""
        found = {}
        for column in range(first, section.width):
            is_of_names = any(map(self._words.kind, section.above(column)))
            if is_of_names and not any(map(is_value, section.column(column))):
                reason = "it has tables side by side. Put one under the other"
                raise UnclearLayout(section.rows[0].line, reason)
            statistic = self._statistic_of(section, column)
            top = self._top_of(section, column, first)
            if statistic is None and down is None and any(map(halves, section.column(column))):
                statistic = PAIR
            has_digits = any(map(str.isdigit, "".join(section.column(column))))
            is_wanted = statistic or (statistic is None and down is not None)
            if not (has_digits and is_wanted) or self._words.statistic(top) == "":
                self.unused[top or section.above(column)[0]] = None
                continue
            found[column] = "" if self._words.statistic(top) else top, statistic
        return found

    def _without_captions(self, columns: _Columns) -> _Columns:
        """Where rows are algorithms, a heading over a point or its one cost may name nothing.

        So "Design variables" and "Results" do not part a point from its cost.
        """
        captions = {top for top, statistic in columns.values() if is_variable(statistic or "")}
        over_costs = [top for top, statistic in columns.values() if statistic == "best"]
        if captions and len(over_costs) == 1:
            captions.update(over_costs)
        return {
            column: ("" if top in captions and not self._words.is_problem(top) else top, statistic)
            for column, (top, statistic) in columns.items()
        }

    def _top_of(self, section: Section, column: int, first: int) -> str:
        """A heading above a row of statistics stands over all of them, to the next heading."""
        above = section.above(column)
        levels = [i for i, text in enumerate(above) if self._words.statistic(text) is not None]
        if not levels:
            return next(filter(None, above), "")
        for heading in reversed(section.headings[: len(above) - 1 - levels[0]]):
            if name := next(filter(None, reversed(heading[first : column + 1])), ""):
                return name
        return ""

    def _named_rows(
        self, rows: list[Record], name_columns: list[int], down: int | None
    ) -> Iterator[tuple[Record, list[str]]]:
        """A name may be given once for its block, in any row of it."""
        inner = name_columns[-1:] if down is None else [down]
        names = [[cell_at(row.cells, column) for column in name_columns] for row in rows]
        gaps = [False, *(row.line > before.line + 1 for before, row in itertools.pairwise(rows))]
        for level in reversed(range(len(name_columns) - (down is None))):
            keys = [
                (*texts[level + 1 :], *(cell_at(row.cells, column) for column in inner))
                for row, texts in zip(rows, names, strict=True)
            ]
            given = self._unwrapped([texts[level] for texts in names])
            filled = _filled(given, keys, gaps)
            filled = filled if all(filled) else _filled(given, keys, [False] * len(rows))
            for texts, name in zip(names, filled, strict=True):
                texts[level] = name
        seen: set[tuple[str, ...]] = set()
        self._blocks += 1
        for row, texts in zip(rows, names, strict=True):
            if (key := (*texts, *(cell_at(row.cells, column) for column in inner))) in seen:
                self._blocks, seen = self._blocks + 1, set()
            seen.add(key)
            yield row, texts

    def _unwrapped(self, names: list[str]) -> list[str]:
        """A long name may go on in the next row."""
        is_problem = self._words.is_problem
        for i in range(len(names) - 1):
            if names[i] and names[i + 1] and is_problem(joined := f"{names[i]} {names[i + 1]}"):
                names[i : i + 2] = joined, ""
        return names

    def _roles(
        self, names: list[str], kinds: list[str | None], top: str, title: str
    ) -> tuple[str, str]:
        """The problem and the algorithm, from a number's labels, its heading and its title."""
        given = [*zip(names, kinds, strict=True), *([(top, None)] if top else [])]
        known = self._words.is_problem
        problems = [name for name, kind in given if kind != "algorithm" and known(name)]
        problems += [name for name, kind in given if kind == "problem"]
        algorithms = [name for name, kind in given if kind == "algorithm"]
        others = [name for name, kind in given if kind is None and name not in problems]
        algorithm = (algorithms or others[-1:] or ["the algorithm"])[0]
        others = [name for name in others if name != algorithm]
        return (problems or others or [title])[0], algorithm


def _filled(names: list[str], keys: list[tuple[str, ...]], gaps: list[bool]) -> list[str]:
    """A block ends at a gap, where a key comes round again, or where a second name comes."""
    blocks: list[list[int]] = []
    for row, name in enumerate(names):
        block = blocks[-1] if blocks else []
        is_renamed = name and any(names[other] not in ("", name) for other in block)
        if not block or gaps[row] or is_renamed or any(keys[i] == keys[row] for i in block):
            blocks.append([])
        blocks[-1].append(row)
    return [max(names[row] for row in block) for block in blocks for _ in block]


def _parts(statistic: str, text: str) -> list[tuple[str, str]]:
    """What cannot be split is left whole, to be refused as no number."""
    if statistic in (PAIR, "mean") and (both := halves(text)):
        return list(zip(("mean", "std"), both, strict=True))
    return [("mean" if statistic == PAIR else statistic, without_rank(text))]
