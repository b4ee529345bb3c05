"""A report: an answer, tables and figures, as text, a page, or a folder of files."""

import functools
import html
import os
from collections.abc import Callable, Iterable, Iterator, Mapping
from pathlib import Path
from typing import Any

import joblib

from swarmsweep.errors import as_path, match_name
from swarmsweep.render.contents import Listing, NamedTable, Plot, Section
from swarmsweep.render.markup import file_name
from swarmsweep.render.outputs import generating
from swarmsweep.render.page import html_page
from swarmsweep.render.pictures import render
from swarmsweep.render.text_table import wrap
from swarmsweep.sweep.progress import counted

FORMATS = ("tex", "md", "csv", "pdf", "svg", "png")
_FILES_A_WORKER = 15
_LATEX = r"""\documentclass{article}
\usepackage[margin=2cm]{geometry}
\usepackage{booktabs,graphicx}
\begin{document}
%s
\end{document}
"""


class _Figures(Mapping[str, Any]):
    """Each is drawn afresh when it is asked for."""

    def __init__(self, plots: list[Plot]) -> None:
        self._plots = {plot.name: plot for plot in plots}

    def __getitem__(self, name: str) -> Any:
        return self._plots[name].draw()

    def __iter__(self) -> Iterator[str]:
        return iter(self._plots)

    def __len__(self) -> int:
        return len(self._plots)

    def __repr__(self) -> str:
        return f"<figures: {', '.join(self)}>"


class Report:
    """Print it, show it in a notebook, or `save` it.

    tables   by name; each has text(), markdown(), latex(), csv() and html()
    figures  matplotlib figures by name
    """

    def __init__(
        self, title: str, answer: list[str], cautions: list[str], sections: list[Section]
    ) -> None:
        self._title, self._answer, self._cautions = title, answer, cautions
        self._root = Section(title, [*sections])
        self.tables = {item.name: item.text_table for item in self._of(NamedTable)}
        for name, text_table in self.tables.items():
            text_table.label = f"tab:{file_name(name)}"
        self.figures = _Figures(self._of(Plot))
        self._svgs: dict[str, bytes] = {}

    def _of(self, kind: type) -> list[Any]:
        return [item for item in self._root.walk() if isinstance(item, kind)]

    def __repr__(self) -> str:
        blocks = ["\n".join(wrap(line, "  ") for line in self._answer)]
        blocks += ["\n".join(wrap(f"Note: {line}", "  ") for line in self._cautions)]
        blocks += [item.text_table.text() for item in self._of(NamedTable) if item.printed]
        return "\n\n".join(filter(None, blocks))

    def _repr_html_(self) -> str:
        style = "width:100%;height:80vh;border:0"
        return f'<iframe sandbox style="{style}" srcdoc="{html.escape(self._page)}"></iframe>'

    def save(self, folder: str | os.PathLike[str], formats: Iterable[str] = FORMATS) -> Path:
        """Write report.html, and the tables and figures in these formats. Returns its path."""
        asked = formats.split(",") if isinstance(formats, str) else formats
        wanted = {match_name("format", given, ("html", *FORMATS)) for given in asked}
        with generating(as_path(folder)) as place:
            self._save_tables(place, wanted)
            for listing in self._of(Listing):
                place(listing.name).write_text(listing.text, encoding="utf-8")
            plots, endings = self._of(Plot), wanted & {"svg", "pdf", "png"}
            on_page = [plot for plot in plots if plot.on_page]
            for plot, files in _drawn(on_page, lambda plot: {"svg"}, "Drawing the page"):
                self._svgs[plot.name] = files["svg"]
            (page := place("report.html")).write_text(self._page, encoding="utf-8")

            def missing(plot: Plot) -> set[str]:
                return endings - ({"svg"} if plot.on_page else set())

            for plot in on_page if "svg" in endings else ():
                place(f"figures/{file_name(plot.name)}.svg").write_bytes(self._svgs[plot.name])
            for plot, files in _drawn(plots, missing, "The page is ready. Drawing figure files"):
                for ending, data in files.items():
                    place(f"figures/{file_name(plot.name)}.{ending}").write_bytes(data)
        return page

    def _save_tables(self, place: Callable[[str], Path], wanted: set[str]) -> None:
        for name, text_table in self.tables.items():
            for ending, text in (
                ("tex", text_table.latex),
                ("md", text_table.markdown),
                ("csv", text_table.csv),
            ):
                if ending in wanted:
                    place(f"tables/{file_name(name)}.{ending}").write_text(
                        text() + "\n", encoding="utf-8"
                    )
        if "tex" in wanted:
            body = "\n\\clearpage\n".join(text_table.latex() for text_table in self.tables.values())
            place("tables.tex").write_text(_LATEX % body, encoding="ascii")

    @functools.cached_property
    def _page(self) -> str:
        sections = [item for item in self._root.items if isinstance(item, Section)]
        return html_page(self._title, self._answer, self._cautions, sections, self._svgs)


def _drawn(
    plots: list[Plot], endings: Callable[[Plot], set[str]], description: str
) -> Iterator[tuple[Plot, dict[str, bytes]]]:
    plots = [plot for plot in plots if endings(plot)]
    count = sum(len(endings(plot)) for plot in plots)
    workers = min(joblib.cpu_count(), max(1, count // _FILES_A_WORKER))
    pool = joblib.Parallel(workers, return_as="generator")
    files = pool(joblib.delayed(_files)(plot, endings(plot)) for plot in plots)
    return zip(plots, counted(files, len(plots), description), strict=True)


def _files(plot: Plot, endings: set[str]) -> dict[str, bytes]:
    figure = plot.draw()
    return {ending: render(figure, ending) for ending in endings}
