"""A table of text, for a terminal, Markdown, CSV, LaTeX or a page."""

import csv
import io
import re
import shutil
import sys
import textwrap
from collections.abc import Callable
from dataclasses import dataclass, field
from html import escape

from rich.cells import cell_len

from swarmsweep.render.markup import escape_latex, escape_markdown, spreadsheet_text

MISSING = "-"
PAGE_WIDTH = 100
_LATEX_ROWS, _DENSE_LATEX_ROWS = 45, 60
_LONG_CELL = 40  # characters; a longer one may wrap on a page
_NUMBER = re.compile(r"[+-]?(\d[\d,]*(\.\d*)?(e[+-]?\d+)?%?|inf)")


@dataclass(repr=False)
class TextTable:
    """One table of a report. Its entries are text, rounded as they are printed."""

    title: str
    header: list[str]
    rows: list[list[str]]
    notes: list[str] = field(default_factory=list)
    text_columns: tuple[int, ...] = (0,)  # the others are numbers, set to the right
    label: str = ""  # for LaTeX's \ref
    bold: set[tuple[int, int]] = field(default_factory=set)  # as (row, column), from 0
    page_columns: int = 0  # if set, LaTeX has this many after the first in a table, in small type

    def text(self) -> str:
        """For a terminal. Rows are never wrapped or cut: half a number is a wrong number.

        A table that is wider than the terminal goes on below, with its first columns repeated.
        """
        table = [self.header, *self.rows]
        widths = [max(cell_len(row[i]) for row in table) for i in range(len(self.header))]
        table.insert(1, ["-" * width for width in widths])

        def padded(i: int, cell: str) -> str:
            space = " " * (widths[i] - cell_len(cell))
            return cell + space if i in self.text_columns else space + cell

        panels = (
            "\n".join("  ".join(padded(i, row[i]) for i in columns).rstrip() for row in table)
            for columns in self._panels(widths, terminal_width())
        )
        title = [wrap(self.title)] if self.title else []
        return "\n".join([*title, "\n\n".join(panels), *(wrap(n, "  ") for n in self.notes)])

    def _panels(self, widths: list[int], most: int) -> list[list[int]]:
        """The columns of each. Those that it takes to name a row are repeated."""
        firsts = [row[0] for row in self.rows]
        naming = [0, 1] if len(set(firsts)) < len(firsts) else [0]
        if self.header[:2] == ["problem", "algorithm"] and len(set(firsts)) == 1:
            naming = [1]
        panels = [[0]]
        for column in range(1, len(widths)):
            if (
                sum(widths[i] + 2 for i in panels[-1]) + widths[column] > most
                and column > naming[-1] + 1
            ):
                panels.append(list(naming))
            panels[-1].append(column)
        return panels

    def markdown(self, titled: bool = True) -> str:
        """As a Markdown table, under its title unless `titled` is false."""

        def line(cells: list[str]) -> str:
            return "| " + " | ".join(cells) + " |"

        header, *rows = self._marked_up(escape_markdown, "**{}**")

        rule = "".join(
            "|---" if i in self.text_columns else "|---:" for i in range(len(self.header))
        )
        table = "\n".join([line(header), rule + "|", *map(line, rows)])
        title = [f"### {escape_markdown(self.title)}"] if titled and self.title else []
        return "\n\n".join(
            [*title, table, *(wrap(escape_markdown(note), width=PAGE_WIDTH) for note in self.notes)]
        )

    def csv(self) -> str:
        """As CSV, with no notes. Text that a spreadsheet would run gets a leading apostrophe."""

        def entry(column: int, text: str) -> str:
            is_number = column not in self.text_columns and _NUMBER.fullmatch(text)
            return text if is_number else spreadsheet_text(text)

        file = io.StringIO()
        writer = csv.writer(file, lineterminator="\n")
        writer.writerow(map(spreadsheet_text, _distinct(self.header)))
        writer.writerows([entry(i, text) for i, text in enumerate(row)] for row in self.rows)
        return file.getvalue().rstrip("\n")

    def latex(self) -> str:
        """As LaTeX, with booktabs and graphicx. It is split if long, and shrunk if wide."""

        def escaped(text: str) -> str:
            return re.sub(r"^-(?=\d)", "$-$", escape_latex(text))

        header, *rows = self._marked_up(escaped, r"\textbf{{{}}}")
        others, is_dense = range(1, len(header)), self.page_columns > 0
        across, down = (
            (self.page_columns, _DENSE_LATEX_ROWS) if is_dense else (len(header), _LATEX_ROWS)
        )
        size = r"\scriptsize\setlength{\tabcolsep}{3pt}" if is_dense else r"\small"
        pieces = [
            ([0, *others[left : left + across]], rows[top : top + down])
            for left in range(0, max(len(others), 1), across)
            for top in range(0, max(len(rows), 1), down)
        ]
        kind, lines = "table*" if is_dense else "table", []
        for place, (columns, piece) in enumerate(pieces):
            is_last = place == len(pieces) - 1
            sides = "".join("l" if i in self.text_columns else "r" for i in columns)
            head, *body = (" & ".join(row[i] for i in columns) + r" \\" for row in (header, *piece))
            label = rf"\label{{{self.label}}}" if self.label and not place else ""
            notes = (rf"\par{{\footnotesize {escape_latex(note)}\par}}" for note in self.notes)
            lines += [
                rf"\begin{{{kind}}}[htbp]\centering{size}",
                rf"\caption{{{escape_latex(self.title)}{', continued' if place else ''}}}{label}",
                r"\resizebox{\ifdim\width>\linewidth\linewidth\else\width\fi}{!}{%",
                rf"\begin{{tabular}}{{{sides}}}\toprule",
                head + r" \midrule",
                *body,
                r"\bottomrule\end{tabular}}",
                *(notes if is_last else ()),
                rf"\end{{{kind}}}" + ("" if is_last else r"\clearpage"),
            ]
        return "\n".join(lines)

    def html(self, titled: bool = True) -> str:
        """As a piece of HTML, under its title unless `titled` is false."""

        def element(tag: str, column: int, text: str) -> str:
            if column not in self.text_columns:
                return f"<{tag}>{text}</{tag}>"
            classes = "text long" if len(text) > _LONG_CELL else "text"
            return f'<{tag} class="{classes}">{text}</{tag}>'

        def line(tag: str, cells: list[str]) -> str:
            elements = (element(tag, column, text) for column, text in enumerate(cells))
            return f"<tr>{''.join(elements)}</tr>"

        header, *rows = self._marked_up(escape, "<b>{}</b>")
        body = "\n".join(line("td", row) for row in rows)
        table = f"<table><thead>{line('th', header)}</thead><tbody>{body}</tbody></table>"
        title = f'<p class="title">{escape(self.title)}</p>' if titled and self.title else ""
        notes = "".join(f'<p class="note">{escape(note)}</p>' for note in self.notes)
        return f'<div class="sheet">{title}<div class="scroll">{table}</div>{notes}</div>\n'

    def _marked_up(self, escaped: Callable[[str], str], bold: str) -> list[list[str]]:
        """The header, and then the rows."""
        return [
            [
                (bold if (row, column) in self.bold else "{}").format(escaped(text))
                for column, text in enumerate(texts)
            ]
            for row, texts in enumerate([self.header, *self.rows], -1)
        ]

    def __repr__(self) -> str:
        return self.text()

    def _repr_html_(self) -> str:
        return self.html()


def _distinct(titles: list[str]) -> list[str]:
    """A repeated title is numbered as pandas would number it on reading: v, v.1, v.2."""
    names: list[str] = []
    for title in titles:
        name, count = title, 0
        while name in names or (count and name in titles):
            count += 1
            name = f"{title}.{count}"
        names.append(name)
    return names


def terminal_width() -> int:
    """Output that goes to a file or a pipe has no limit, since a program may be reading it."""
    if sys.stdout and sys.stdout.isatty():
        return max(shutil.get_terminal_size().columns, 40)
    return sys.maxsize


def wrap(text: str, indent: str = "", width: int | None = None) -> str:
    """To the terminal's width, unless another is given."""
    return textwrap.fill(
        text,
        width or min(PAGE_WIDTH, terminal_width()),
        subsequent_indent=indent,
        break_long_words=False,
        break_on_hyphens=False,
    )


def shared_suite(ids: list[str]) -> str:
    """What all have before their slash, if that is the same."""
    suites = {id.rpartition("/")[0] for id in ids}
    return suites.pop() if len(suites) == 1 else ""


def number(value: float | None, digits: int = 10) -> str:
    return MISSING if value is None or value != value else f"{value:.{digits}g}"


def percent(share: float | None) -> str:
    """Never rounds to 0% or 100%: one failure in a million is still a failure."""
    if share is None:
        return MISSING
    if share in (0, 1):
        return f"{share:.0%}"
    return "<0.1%" if share < 0.001 else ">99.9%" if share > 0.999 else f"{share:.1%}"


def plural(count: int, noun: str) -> str:
    return f"1 {noun}" if count == 1 else f"{count:,} {noun}s"


def listing(names: list[str], most: int = 8, last: str = "and") -> str:
    shown = names if len(names) <= most else [*names[: most - 1], f"{len(names) - most + 1} more"]
    return f" {last} ".join(filter(None, [", ".join(shown[:-1]), shown[-1]]))
