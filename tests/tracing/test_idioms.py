"""Everyday NumPy and Python is traced, runs in lanes, and gives what Python gives."""

import math

import numpy as np
import pytest
from idioms import IDIOMS
from twins import flat_result

import swarmsweep as sw
from swarmsweep.own.routes.traced import trace_subject

pytestmark = pytest.mark.filterwarnings("error")


@pytest.mark.parametrize("name", IDIOMS)
def test_an_idiom_runs_in_lanes_and_agrees_with_python(name):
    function = IDIOMS[name]
    problem = sw.problem([(-2, 3)] * 6, steps=[1, 1, 0, 0, 0, 0], name="idiom")(function)
    trace_subject(problem._definition.frozen().subject)  # says why, if it cannot
    assert problem.path == "lanes"
    runs = sw.sweep(problem, "sf-pso", 40, evaluations=1, trace=0, jobs=1).runs.to_pylist()
    frozen, expected = problem._definition.frozen(), []
    for run in runs:
        with np.errstate(all="ignore"):
            expected.append(flat_result(function(np.array(run["x"]))))
    most = max(len(each) for each in expected)
    for run, wanted in zip(runs, expected, strict=True):
        found = frozen.evaluate(run["x"])
        if len(wanted) < most:
            assert math.isnan(found.f)
        else:
            for ours, theirs in zip(([found.f], found.g, found.h), wanted, strict=False):
                assert list(ours) == pytest.approx(theirs, rel=1e-10, abs=1e-11)
        assert repr((found.f, found.violation)) == repr((run["f"], run["violation"]))
    assert problem.path == "lanes"
