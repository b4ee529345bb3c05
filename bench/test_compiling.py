"""The time and memory that it takes to trace and compile a formula, with nothing cached."""

import time
import tracemalloc

import numpy as np
import pytest

import swarmsweep as sw
from swarmsweep.kernels.compiling import cache


def rotated_rastrigin(dims):
    rotation = np.linalg.qr(np.random.default_rng(0).normal(size=(dims, dims)))[0]

    def formula(x):
        z = rotation @ x
        return np.sum(z**2 - 10 * np.cos(2 * np.pi * z)), 1 - np.sum(z)

    return formula


def branches(dims):
    def formula(x):
        total = 0.0
        for i in range(1, dims):
            if x[i] > x[i - 1]:
                total += (x[i] - x[i - 1]) ** 2
        return total

    return formula


def compile_seconds(formula, dims):
    start = time.perf_counter()
    problem = sw.problem(lower=[-5] * dims, upper=5)(formula)
    assert problem.path == "lanes"
    problem._definition.frozen().entry.block()
    return time.perf_counter() - start


def peak_bytes(formula, dims):
    tracemalloc.start()
    try:
        compile_seconds(formula, dims)
        return tracemalloc.get_traced_memory()[1]
    finally:
        tracemalloc.stop()


@pytest.mark.parametrize(("family", "growth"), [(rotated_rastrigin, 100), (branches, 10)])
def test_compiling(family, growth, figure, timed, monkeypatch):
    """`growth` is that of the operations, from 100 variables to 1,000."""
    monkeypatch.setattr(cache, "cache_folder", lambda: None)
    small, large = ((family(dims), dims) for dims in ((100, 1000) if timed else (10, 100)))
    turns = [(compile_seconds(*small), compile_seconds(*large)) for _ in range(3)]
    least = np.min(turns, axis=0)
    figure("s for 100 variables", max(first for first, _ in turns), at_most=3)
    figure("s for 1,000 variables", least[1])
    figure("times the time", least[1] / least[0], at_most=growth)
    figure("times the memory", peak_bytes(*large) / peak_bytes(*small), at_most=growth)
