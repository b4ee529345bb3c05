"""Lanes and one point agree to the bit, and both agree with NumPy, on seeded random formulas."""

import contextlib
import runpy

import numpy as np
import pytest
import twins
from random_formulas import random_formula, random_hazard
from traces import compare_with_trace

import swarmsweep as sw
from swarmsweep.kernels.problem.bridge import evaluate_once
from swarmsweep.kernels.tracing.state import Untraceable
from swarmsweep.own.routes.traced import trace_subject, traced_route


def check(problem, function):
    frozen = problem._definition.frozen()
    traced = trace_subject(frozen.subject)
    entry = traced_route(traced.formula, traced.parts, frozen.subject).entry
    assert problem.path == "lanes"
    for run in sw.sweep(problem, "sf-pso", 32, evaluations=1, trace=0, jobs=1).runs.to_pylist():
        f, g, h = evaluate_once(entry, run["x"])
        assert (run["f"], run["violation"], run["violated"]) == twins.score(f, g, h)
        wanted = twins.flat_result(function(np.array(run["x"])))
        for ours, theirs in zip(([f], g, h), wanted, strict=True):
            assert list(ours) == pytest.approx(theirs, rel=1e-9, abs=1e-10)


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("seed", range(30))
def test_a_random_formula(seed, tmp_path):
    dims, source = random_formula(seed)
    (tmp_path / "random_one.py").write_text(source)
    function = runpy.run_path(str(tmp_path / "random_one.py"))["formula"]
    check(sw.problem([(-2, 3)] * dims)(function), function)


@pytest.mark.slow
@pytest.mark.filterwarnings("ignore::RuntimeWarning")
def test_random_views_masks_handlers_and_rare_branches(tmp_path):
    points, traced = np.random.default_rng(0).integers(0, 10, (400, 4)).astype(float), 0
    for seed in range(60):
        (tmp_path / f"hazard{seed}.py").write_text(random_hazard(seed))
        function = runpy.run_path(str(tmp_path / f"hazard{seed}.py"))["formula"]
        with contextlib.suppress(Untraceable):
            traced += compare_with_trace(function, points) == 0
    assert traced >= 25  # refusing all would be safe too
