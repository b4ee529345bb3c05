"""The look of every figure. The colours are Okabe and Ito's, which suit colour-blind readers."""

import functools
import itertools
from collections.abc import Callable, Iterable
from typing import Any, Literal, TypedDict, get_args

import matplotlib
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.lines import Line2D

from swarmsweep.render.pictures import render

COLOURS = ("#0072B2", "#D55E00", "#009E73", "#CC79A7", "#E69F00", "#56B4E9", "#000000")
Dash = Literal["-", "--", ":"]
_DASHES = get_args(Dash)
_WIDTH, _LEGEND_ROW = 5.6, 0.19  # inches
_SETTINGS: Any = {
    "font.size": 10,
    "axes.titlesize": 11,
    "axes.spines.top": False,
    "axes.spines.right": False,
    "axes.grid": True,
    "axes.axisbelow": True,
    "axes.formatter.useoffset": False,
    "grid.color": "#e4e8ec",
    "lines.linewidth": 1.6,
    "text.usetex": False,
}


class Style(TypedDict):
    color: str
    linestyle: Dash


Styles = dict[str, Style]  # by label


class NotebookFigure(Figure):
    """Shows in a notebook whether or not pyplot has been started."""

    def _repr_png_(self) -> bytes:
        return render(self, "png")


def styled(draw: Callable[..., Figure]) -> Callable[..., Figure]:
    @functools.wraps(draw)
    def wrapper(*arguments: object) -> Figure:
        with matplotlib.rc_context(_SETTINGS):
            return draw(*arguments)

    return wrapper


def line_styles(labels: Iterable[str]) -> Styles:
    """Neighbours differ in both colour and dash, so that lines which coincide both show."""
    looks = zip(itertools.cycle(COLOURS), itertools.cycle(_DASHES))
    return {k: Style(color=c, linestyle=d) for k, (c, d) in zip(labels, looks, strict=False)}


def plain(text: str, most: int = 64) -> str:
    """A user's text, short enough to fit and with no mathematics read into it."""
    if len(text) > most:
        text = f"{text[: most // 3]}…{text[-(most - most // 3 - 1) :]}"
    return text.replace("$", r"\$")


def new_axes(
    title: str,
    height: float = 3.4,
    left: float = 0.85,
    below: float = 0.0,
    right: float = 0.2,
    above: float = 0.35,
    under: float = 0.55,
) -> tuple[Figure, Axes]:
    """Margins are fixed, in inches: automatic layout would double a large report's time.

    `below` is room for a legend, which is added to the height.
    """
    total = height + below
    figure = NotebookFigure(figsize=(_WIDTH, total))
    box = (
        left / _WIDTH,
        (below + under) / total,
        1 - (left + right) / _WIDTH,
        (height - above - under) / total,
    )
    axes = figure.add_axes(box)
    figure.text(0.01, 1 - 0.08 / total, plain(title), va="top", size=11, weight="bold")
    return figure, axes


def _legend_columns(labels: Iterable[str], width: float) -> int:
    widest = max(map(len, labels), default=1) + 7
    return int(min(width // 1.8, max(1, 11 * width // widest)))


def legend_height(styles: Styles, width: float) -> float:
    return 0.1 + _LEGEND_ROW * -(-len(styles) // _legend_columns(styles, width))


def add_legend(figure: Figure, styles: Styles, place: Any) -> None:
    handles = [Line2D([], [], **style) for style in styles.values()]
    options: Any = {"frameon": False, "fontsize": 9, "labelspacing": 0.35, "handlelength": 2.6}
    columns = _legend_columns(styles, figure.get_figwidth())
    legend = figure.legend(handles, ["-"] * len(styles), loc=place, ncols=columns, **options)
    for text, label in zip(legend.get_texts(), styles, strict=True):
        text.set_text(plain(label))  # a label that starts with _ would have been dropped


def axes_with_legend(title: str, styles: Styles) -> tuple[Figure, Axes]:
    figure, axes = new_axes(title, below=legend_height(styles, _WIDTH))
    add_legend(figure, styles, "lower center")
    return figure, axes


def row_axes(title: str, labels: list[str], right: float = 0.2) -> tuple[Figure, Axes]:
    """A row for each label, the first on top."""
    shown = [plain(label, 36) for label in labels]
    left = min(2.9, 0.25 + 0.073 * max(map(len, shown)))
    figure, axes = new_axes(title, 1.3 + 0.24 * max(len(labels), 3), left, right=right)
    axes.set_yticks(range(len(labels)), shown, size=9)
    axes.set_ylim(len(labels) - 0.4, -0.6)
    axes.grid(False, axis="y")
    return figure, axes


def say(axes: Axes, text: str) -> None:
    """For a figure with nothing to draw."""
    axes.text(0.5, 0.5, text, ha="center", va="center", transform=axes.transAxes, color="#57606a")
    axes.set_xticks([])
    axes.set_yticks([])
