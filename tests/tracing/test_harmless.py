"""Tracing calls only what is listed as harmless, and that is enough for everyday library use."""

import datetime
import decimal
import functools
import importlib
import operator
import statistics
from pathlib import Path
from typing import NamedTuple

import numpy as np
import pandas as pd
import polars as pl
import pytest
import scipy.integrate
import scipy.linalg
import scipy.optimize
import scipy.sparse
import scipy.special
import scipy.stats
from traces import compare_with_trace

from swarmsweep.kernels.tracing import harmless
from swarmsweep.kernels.tracing.ranges import Domain
from swarmsweep.kernels.tracing.state import Untraceable
from swarmsweep.kernels.tracing.trace import trace

FRAME = pd.DataFrame({"cost": [5.0, 3.0, 1.0], "kind": list("aba")})
POLARS = pl.DataFrame({"cost": [5.0, 3.0, 1.0]})
CALLS = []


def counts():
    CALLS.append(1)


class Counted(Exception):
    def __init__(self):
        counts()


CELLS = pd.DataFrame({"function": [counts, print, np.save], "path": [Path("out")] * 3})
WRITES_CSV = FRAME.to_csv

EFFECTS = {
    "open_memmap": lambda: np.lib.format.open_memmap("out", "w+", shape=(2,)),
    "savetxt": lambda: np.savetxt("out", [1.0]),
    "a scalar's tofile": lambda: np.float64(1).tofile("out"),
    "an array of text's dump": lambda: np.array(["a"]).dump("out"),
    "a masked array's tofile": lambda: np.ma.array([1.0]).tofile("out"),
    "a column's tofile": lambda: FRAME.cost.to_numpy().tofile("out"),
    "by a computed name": lambda: getattr(FRAME, "_".join(["to", "csv"]))("out"),
    "by methodcaller": lambda: operator.methodcaller("to_pickle", "out")(FRAME),
    "by a bound method": lambda: WRITES_CSV("out"),
    "by the class": lambda: pd.DataFrame.to_csv(FRAME, "out"),
    "by its type": lambda: type(FRAME).to_csv(FRAME, "out"),
    "by apply": lambda: FRAME.apply("to_csv", path_or_buf="out"),
    "by eval": lambda: FRAME.eval("cost.to_csv('out')"),
    "in a callback": lambda: FRAME.pipe(lambda frame: frame.to_csv("out")),
    "in a row": lambda: [row.to_csv("out") for _, row in FRAME.iterrows()],
    "a writer": lambda: pd.ExcelWriter("out.xlsx"),
    "polars": lambda: POLARS.write_csv("out"),
    "a function in a cell": lambda: CELLS.function[0](),
    "print in a cell": lambda: CELLS.to_numpy()[1, 0]("out"),
    "save in a cell": lambda: CELLS.function[2]("out", [1.0]),
    "a path in a cell": lambda: CELLS.path[0].touch(),
    "an exception's constructor": lambda: Counted(),
    "printing": lambda: POLARS.glimpse(),
    "an option that prints": lambda: scipy.optimize.minimize(sum, [1], options={"disp": True}),
    "a setting of SciPy's": lambda: scipy.special.seterr(all="raise"),
    "a setting of pandas'": lambda: setattr(pd.options.display, "width", 7),
    "a setting of decimal's": lambda: decimal.setcontext(decimal.Context(prec=2)),
    "the clock": lambda: datetime.datetime.now(),
    "the clock, by a text": lambda: pd.Timestamp("now"),
    "a random matrix": lambda: scipy.sparse.random(2, 2, 1.0),
    "a random sample": lambda: statistics.NormalDist().samples(1),
    "a random search": lambda: scipy.optimize.differential_evolution(sum, [(0, 1)]),
}


@pytest.mark.parametrize("name", EFFECTS)
def test_an_effect_ends_the_trace_before_it_happens(name, tmp_path, monkeypatch, capfd):
    def settings():
        return scipy.special.geterr(), pd.options.display.width, decimal.getcontext().prec

    monkeypatch.chdir(tmp_path)
    effect, before = EFFECTS[name], settings()
    with pytest.raises(Untraceable, match=r"it (uses|changes)|has no 'tofile'"):
        trace(lambda x: (effect(), x[0])[1], [Domain(0, 1)])
    assert (list(tmp_path.iterdir()), CALLS, capfd.readouterr().out) == ([], [], "")
    assert settings() == before


class Bar(NamedTuple):
    area: float


@functools.total_ordering
class Grade:
    def __init__(self, rank):
        self.rank = rank

    def __lt__(self, other):
        return self.rank < other.rank


CURVES = pd.Series([lambda v: v * v, np.sin])


def edits_a_copy(x):
    frame = FRAME.copy()
    frame["twice"] = 2 * frame.cost
    frame.loc[0, "twice"] = 7
    return sum(row.twice * v for (_, row), v in zip(frame.iterrows(), x, strict=True) if v > 0)


@pytest.mark.parametrize(
    "function",
    [
        edits_a_copy,
        lambda x: FRAME.groupby("kind").cost.agg("sum")["a"] * x[0] + len(FRAME.query("cost > 2")),
        lambda x: FRAME.apply(lambda row: row.cost * np.sqrt(x[0]), axis=1).sum(),
        lambda x: FRAME.cost.mul(x[0]).sum() + FRAME.iloc[int(x[1])]["cost"],
        lambda x: CURVES[0](x[0]) + CURVES[1](x[1]) + (type(FRAME) is pd.DataFrame),
        lambda x: POLARS.filter(POLARS["cost"] > 2).height * x[0],
        lambda x: scipy.integrate.quad(np.sin, 0, 1)[0] * x[0] + scipy.stats.gamma(2).ppf(0.3),
        lambda x: scipy.linalg.expm(np.eye(3))[0] @ x + np.polynomial.Chebyshev([1, 2, 3])(x[0]),
        lambda x: Bar(1.0)._replace(area=x[0]).area + (Grade(1) >= Grade(2)),
        lambda x: datetime.date(2020, 2, 1).toordinal() * x[0] + statistics.NormalDist().cdf(1),
    ],
)
@pytest.mark.filterwarnings("ignore::RuntimeWarning")
def test_what_only_computes_is_traced(function):
    points = np.random.default_rng(0).integers(-2, 3, (30, 3)).astype(float)
    assert compare_with_trace(function, points) == 0


@pytest.mark.filterwarnings("ignore::PendingDeprecationWarning")
def test_the_listed_functions_exist():
    removed = {"in1d", "row_stack", "trapz"}  # from some releases of NumPy 2
    for module, names in harmless._NAMES.items():
        missing = names - {harmless.EVERYTHING} - set(dir(importlib.import_module(module)))
        assert missing <= removed, module
