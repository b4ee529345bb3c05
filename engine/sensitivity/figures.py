"""The figures of a sensitivity study."""

import numpy as np
from matplotlib import ticker
from matplotlib.axis import XAxis, YAxis
from matplotlib.figure import Figure

from swarmsweep.kernels.declare.parameters import Value
from swarmsweep.render.style import COLOURS, new_axes, plain, row_axes, styled
from swarmsweep.sensitivity.design import Factor
from swarmsweep.sensitivity.indices import Indices

Column = tuple[Factor, list[Value]]  # a factor, and its value at each setting


def _bins(column: Column, most: int) -> tuple[np.ndarray, list[str]]:
    """Each setting's bin, and the bins' labels: the values themselves, if they are few."""
    factor, values = column
    levels = sorted(set(values)) if factor.is_range else list(factor.values)
    if len(levels) <= most + 3 or not factor.is_range:
        labels = [f"{level:.4g}" if isinstance(level, float) else str(level) for level in levels]
        return np.array([levels.index(value) for value in values]), labels
    edges = (np.geomspace if factor.log else np.linspace)(
        factor.values[0], factor.values[1], 2 * most + 1
    )
    digits = next(d for d in range(3, 17) if len({f"{edge:.{d}g}" for edge in edges}) == len(edges))
    return np.digitize(np.array(values), edges[2:-1:2]), [
        f"{edge:.{digits}g}" for edge in edges[1::2]
    ]


def _ticks(axis: XAxis | YAxis, labels: list[str]) -> None:
    every = -(-len(labels) // 6) if axis.axis_name == "x" else -(-len(labels) // 12)
    axis.set_ticks(range(0, len(labels), every), [plain(label, 12) for label in labels[::every]])


@styled
def index_figure(problem: str, names: list[str], indices: Indices) -> Figure:
    figure, axes = row_axes(f"{problem}: share of variance", [*names, "seed noise"], right=1.25)
    rows = np.arange(len(names))
    bars = ((indices.first, -0.19, "first order", 5), (indices.total, 0.19, "total", 0))
    for (estimate, low, high), shift, label, colour in bars:
        axes.barh(rows + shift, estimate, 0.36, color=COLOURS[colour], label=label)
        axes.hlines(rows + shift, low, high, color="black", linewidth=1)
    if indices.noise is None:
        axes.text(0.01, len(names), "unknown with one seed", va="center", size=9)
    else:
        axes.barh(len(names), indices.noise, 0.36, color="#8c959f")
    axes.set_xlim(0, 1)
    axes.xaxis.set_major_formatter(ticker.PercentFormatter(1))
    axes.legend(loc="upper left", bbox_to_anchor=(1, 1), frameon=False, fontsize=9, handlelength=1)
    return figure


@styled
def curve_figure(problem: str, response: str, column: Column, means: np.ndarray) -> Figure:
    figure, axes = new_axes(f"{problem}: {column[0].name}")
    bins, labels = _bins(column, 12)
    groups = [(i, means[bins == i]) for i in range(len(labels)) if (bins == i).any()]
    x = [i for i, _ in groups]
    low, high = np.array([np.quantile(group, (0.25, 0.75)) for _, group in groups]).T
    line = "-" if column[0].is_range else "none"
    axes.plot(
        x, [group.mean() for _, group in groups], marker="o", color=COLOURS[0], linestyle=line
    )
    if column[0].is_range:
        axes.fill_between(x, low, high, color=COLOURS[0], alpha=0.15, linewidth=0)
    else:
        axes.vlines(x, low, high, color=COLOURS[0], alpha=0.3, linewidth=8)
    _ticks(axes.xaxis, labels)
    axes.set(xlabel=plain(column[0].name), ylabel=response, xlim=(-0.5, len(labels) - 0.5))
    return figure


@styled
def heat_map(problem: str, response: str, across: Column, up: Column, means: np.ndarray) -> Figure:
    figure, axes = new_axes(f"{problem}: {across[0].name} and {up[0].name}", 3.8, 0.95, right=0.35)
    (columns, x_labels), (rows, y_labels) = _bins(across, 6), _bins(up, 6)
    totals, counts = np.zeros((2, len(y_labels), len(x_labels)))
    np.add.at(totals, (rows, columns), means)
    np.add.at(counts, (rows, columns), 1)
    table = np.ma.masked_where(counts == 0, totals / np.maximum(counts, 1))
    colours = "cividis" if response == "success rate" else "cividis_r"  # bright is better
    image = axes.pcolormesh(
        range(len(x_labels)), range(len(y_labels)), table, cmap=colours, shading="nearest"
    )
    figure.colorbar(image, ax=axes, label=response)
    _ticks(axes.xaxis, x_labels)
    _ticks(axes.yaxis, y_labels)
    axes.set(xlabel=plain(across[0].name), ylabel=plain(up[0].name))
    axes.grid(False)
    return figure
