"""Cut a printed table into stretches of results, each with its headings and its titles."""

import itertools
from dataclasses import dataclass, field

from swarmsweep.readers.labels import Vocabulary, has_no_result, is_value
from swarmsweep.readers.user_tables import Record, cell_at


@dataclass
class Section:
    titles: list[str]
    headings: list[list[str]]
    is_a_block: bool = False  # whether its title is under its headings, as a block's name is
    rows: list[Record] = field(default_factory=list)

    @property
    def width(self) -> int:
        return max(len(row.cells) for row in self.rows)

    def labels(self) -> set[str]:
        """All its texts that are not numbers."""
        lines = (*self.headings, *(row.cells for row in self.rows))
        return {text for text in set().union(*lines) if text and not is_value(text)}

    def column(self, place: int) -> list[str]:
        return [cell_at(row.cells, place) for row in self.rows]

    def above(self, place: int) -> list[str]:
        """The column's headings, the lowest first."""
        return [cell_at(heading, place) for heading in reversed(self.headings)]


def _filled(record: Record) -> list[str]:
    return [text for text in record.cells if text.strip("-:= ")]


def sections_of(records: list[Record], words: Vocabulary) -> list[Section]:
    """Headings hold until others come. A title holds until another, or a new table after a gap."""
    sections: list[Section] = []
    coming, has_gap = Section([], []), False
    for record, following in itertools.zip_longest(records, records[1:]):
        filled, last = _filled(record), sections[-1] if sections else Section([], [])
        follows_rows = bool(last.rows) and not (coming.titles or coming.headings or has_gap)
        if not filled:
            has_gap |= not any(record.cells)
        elif _is_row(record, words) or (
            follows_rows and _is_bare_name(record, following, last, words)
        ):
            if coming.titles or coming.headings or not sections:
                coming.titles = coming.titles or ([] if has_gap else last.titles)
                coming.headings = coming.headings or last.headings
                sections.append(coming)
            sections[-1].rows.append(record)
            coming, has_gap = Section([], []), False
        elif len(filled) > 1 or not _may_be_title(record, words):
            coming.headings.append(record.cells)
            coming.is_a_block = False
        elif follows_rows and not last.titles and not (following and _filled(following)):
            last.titles = filled  # a caption under its table
        else:
            coming.titles.append(filled[0])
            coming.is_a_block = True
    return sections


def _is_row(record: Record, words: Vocabulary) -> bool:
    """It has numbers, or else nothing but labels and marks for results that are missing."""
    if any(map(is_value, record.cells[1:])):
        return True
    filled = [text for text in record.cells if text]
    if len(filled) == 1:
        return words.statistic(filled[0]) is not None
    return has_no_result(filled[-1]) and sum(not has_no_result(text) for text in filled) <= 2


def _is_bare_name(
    record: Record, following: Record | None, last: Section, words: Vocabulary
) -> bool:
    """Whether a lone name among rows is an algorithm with no results, and not a block's title."""
    filled = _filled(record)
    if len(filled) > 1 or not (following and any(map(is_value, following.cells[1:]))):
        return False
    # A new block goes through the same labels again.
    starts_again = following.cells[0] in last.column(0)
    return not (words.problem_in(filled[0]) or (last.is_a_block and starts_again))


def _may_be_title(record: Record, words: Vocabulary) -> bool:
    text = _filled(record)[0]
    return bool(record.cells[0] or words.is_problem(text) or len(text.split()) > 3)
