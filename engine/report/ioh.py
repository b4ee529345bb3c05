"""Stored results in IOHprofiler's format, for IOHanalyzer and iohinspector.

That format has no constraints, and its readers cannot work with infinity. So until a run has a
feasible point with a finite cost, its value is a stand-in: one number for each problem, which is
worse than any such cost in the study.
"""

import json
from pathlib import Path

import numpy as np

from swarmsweep.render.markup import file_name
from swarmsweep.render.outputs import Place
from swarmsweep.stats.cells import Cell, read_cells
from swarmsweep.store.base import Store
from swarmsweep.version import __version__

_FORMAT = "0.3.18"  # readers take "version" for that of the IOHexperimenter whose format this is
_LARGEST = float(np.finfo(float).max)
_NO_ROWS = np.zeros((0, 3))


def _improvements(store: Store) -> dict[int, np.ndarray]:
    """For each cell, (seed, evaluations, f) wherever a run's feasible cost improved, in order."""
    found: dict[int, list[np.ndarray]] = {}
    for piece in store.pieces("traces", ["seed", "evaluations", "f", "violated"]):
        changed = np.ones(len(piece["f"]), bool)
        changed[1:] = np.any(
            [column[1:] != column[:-1] for n, column in piece.items() if n != "evaluations"], axis=0
        )
        kept = changed & (piece["violated"] == 0) & ~np.isnan(piece["f"])
        rows = np.column_stack([piece[name][kept] for name in ("seed", "evaluations", "f")])
        for cell in np.unique(cells := piece["cell"][kept]).tolist():
            found.setdefault(cell, []).append(rows[cells == cell])
    whole = {cell: np.concatenate(parts) for cell, parts in found.items()}
    return {cell: rows[np.lexsort((rows[:, 1], rows[:, 0]))] for cell, rows in whole.items()}


def _stand_in(cells: list[Cell], rows: list[np.ndarray]) -> float:
    """A tenth beyond the worst value of these cells, which are of one problem."""
    problem, sign = cells[0].problem, cells[0].sign
    known = [value for value in (problem.best_f, problem.target) if value is not None]
    finals = (cell.f[cell.feasible] for cell in cells)
    values = sign * np.concatenate([known, *finals, *(row[:, 2] for row in rows)])
    values = values[np.isfinite(values)]
    low, high = (float(values.min()), float(values.max())) if len(values) else (0.0, 0.0)
    return sign * min(high + (max(high / 10 - low / 10, abs(high) / 10) or 1), _LARGEST)


def write_ioh(store: Store, place: Place) -> None:
    improvements, points, cells = _improvements(store), store.runs()["x"], read_cells(store)
    start = 0
    for number, problem in enumerate(store.manifest.problems, 1):
        if not (own := [cell for cell in cells if cell.problem.id == problem.id]):
            continue
        keys = (store.manifest.cells[problem.id, cell.algorithm, cell.config] for cell in own)
        rows = [improvements.get(key, _NO_ROWS) for key in keys]
        stand_in, dims = _stand_in(own, rows), len(problem.variables)
        function = f"f{number}_{file_name(problem.id)}"
        data = f"data_{function}/IOHprofiler_f{number}_DIM{dims}.dat"
        for cell, steps in zip(own, rows, strict=True):
            folder, xs = file_name(cell.label), points.slice(start, len(cell)).to_pylist()
            runs = _write_runs(place(f"{folder}/{data}"), cell, steps, xs, stand_in)
            start += len(cell)
            meta = {
                "version": _FORMAT,
                "suite": "swarmsweep",
                "function_id": number,
                "function_name": problem.id,
                "maximization": problem.maximise,
                "algorithm": {"name": cell.label, "info": cell.config},
                "attributes": ["evaluations", "raw_y"],
                "swarmsweep": {"version": __version__, "infeasible_y": stand_in},
                "scenarios": [{"dimension": dims, "path": data, "runs": runs}],
            }
            text = json.dumps(meta, allow_nan=False)
            place(f"{folder}/IOHprofiler_{function}.json").write_text(text, encoding="ascii")


def _write_runs(
    path: Path, cell: Cell, rows: np.ndarray, points: list[list[float]], stand_in: float
) -> list[dict[str, object]]:
    def finite(values: np.ndarray) -> list[float]:
        is_worst = np.isnan(values) | (cell.sign * values == np.inf)
        return np.where(is_worst, stand_in, np.clip(values, -_LARGEST, _LARGEST)).tolist()

    finals, values = finite(np.where(cell.feasible, cell.f, np.nan)), finite(rows[:, 2])
    counts = rows[:, 1].astype(int).tolist()
    starts, stops = (np.searchsorted(rows[:, 0], cell.seeds, side) for side in ("left", "right"))
    runs = []
    with path.open("w", encoding="ascii") as file:
        for i, x in enumerate(points):
            spent, span = int(cell.evaluations[i]), slice(starts[i], stops[i])
            # Readers find a run by its row for evaluation 1.
            traced = dict(zip(counts[span], values[span], strict=True))
            steps = {1: stand_in, **traced, spent: finals[i]}
            file.write("evaluations raw_y\n" + "".join(f"{e} {f!r}\n" for e, f in steps.items()))
            reached = next(e for e, f in steps.items() if f == finals[i])
            best = {"evals": reached, "y": finals[i], "x": x}
            runs.append({"instance": 1, "seed": int(cell.seeds[i]), "evals": spent, "best": best})
    return runs
