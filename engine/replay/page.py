"""A replay as a page that opens offline, and as a table of points."""

import base64
from pathlib import Path

import numpy as np
import pyarrow.csv

from swarmsweep.errors import InputError, match_name
from swarmsweep.problems.definition import Definition
from swarmsweep.render.outputs import generating
from swarmsweep.render.page import template
from swarmsweep.render.text_table import number, plural
from swarmsweep.replay.rerun import Replay
from swarmsweep.replay.slices import SHADES, Pair, slices

_MOST_FRAMES, _MOST_COORDINATES = 600, 1_500_000
_STEPS = 65_535  # across a variable's range


def chosen_pair(problem: Definition, text: str | None) -> Pair | None:
    if text is None:
        return None
    names = list(problem.names)
    places = [names.index(match_name("variable", name, names)) for name in text.split(",")]
    if len(places) != 2 or places[0] == places[1]:
        raise InputError(f"--variables takes two different ones of {', '.join(names)}, not {text}.")
    return places[0], places[1]


def _state(is_feasible: bool, f: float, violation: float, digits: int) -> str:
    return f"cost {number(f)}" if is_feasible else f"violation {number(violation, digits)}"


def outcome(replay: Replay) -> str:
    row, share = replay.run.row, np.mean(replay.table["feasible"].to_numpy())
    end = _state(row["feasible"], row["f"], row["violation"], digits=10)
    return (
        f"The run ends as it was stored, with {end}. It made "
        f"{plural(len(replay.table), 'evaluation')}, of which {share:.1%} were feasible."
    )


def save(replay: Replay, pair: Pair | None, folder: Path) -> Path:
    run, table = replay.run, replay.table.drop_columns("x")
    x = np.asarray(replay.table["x"].combine_chunks().values).reshape(len(table), -1)
    page = template("replay.html").render(
        title=f"{run.label} on {run.problem.id}, seed {run.row['seed']}",
        outcome=outcome(replay),
        data=_data(replay, x, pair),
    )
    for d, column in enumerate(x.T, 1):
        table = table.append_column(f"x{d}", [column])
    with generating(folder) as place:
        pyarrow.csv.write_csv(table, str(place("points.csv")))
        (path := place("replay.html")).write_text(page, encoding="utf-8")
    return path


def _packed(values: np.ndarray, kind: str) -> str:
    return base64.b64encode(values.astype(kind).tobytes()).decode()


def _leaders(f: np.ndarray, violation: np.ndarray) -> np.ndarray:
    """After each evaluation, the best so far: by violation, and then by cost."""
    order = np.lexsort((f, violation))
    return order[np.minimum.accumulate(np.argsort(order))]


def _shown_generations(count: int, most: int) -> np.ndarray:
    """A search moves fastest at first, so a long run's early generations are shown more densely."""
    if count <= most:
        return np.arange(count)
    return np.unique(np.rint((count - 1) * np.linspace(0, 1, most) ** 2)).astype(int)


def _data(replay: Replay, x: np.ndarray, pair: Pair | None) -> dict[str, object]:
    problem, names = replay.run.problem, ("generation", "f", "violation", "feasible")
    generation, f, violation, feasible = (replay.table[name].to_numpy() for name in names)
    starts = np.r_[0, np.flatnonzero(np.diff(generation)) + 1, len(x)]
    most = min(_MOST_FRAMES, max(2, _MOST_COORDINATES // (starts[1] * x.shape[1])))
    leaders, rows, frames = _leaders(-f if problem.maximise else f, violation), [], []  # type: ignore[var-annotated]
    for shown in _shown_generations(len(starts) - 1, most).tolist():
        first, end = int(starts[shown]), int(starts[shown + 1])
        best = leaders[end - 1]
        state = _state(feasible[best], f[best], violation[best], digits=4)
        text = f"Generation {shown:,}, after {plural(end, 'evaluation')}. Best so far: {state}."
        frames.append({"first": len(rows), "best": len(rows) + end - first, "text": text})
        rows += [*range(first, end), best]
    width = np.where(problem.upper > problem.lower, problem.upper - problem.lower, 1)
    planes = slices(problem, replay.run.row["x"], pair)
    return {
        "names": problem.names,
        "lower": problem.lower.tolist(),
        "upper": problem.upper.tolist(),
        "pair": pair or (0, min(1, x.shape[1] - 1)),
        "frames": frames,
        "points": _packed(
            np.rint(_STEPS * np.clip((x[rows] - problem.lower) / width, 0, 1)), "<u2"
        ),
        "feasible": _packed(feasible[rows], "u1"),
        "slices": {f"{a},{b}": _packed(shades, "u1") for (a, b), shades in planes.items()},
        "steps": _STEPS,
        "shades": SHADES,
    }
