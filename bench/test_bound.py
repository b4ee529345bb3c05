"""The suites with bounds only: speed beside minionpy, and the time to compile."""

import statistics
import time

import minionpy
import numpy as np
import pytest

import swarmsweep as sw
from swarmsweep.kernels.compiling import cache
from swarmsweep.problems.catalogue import SUITES, suite_of
from swarmsweep.problems.download import copy_from_package

SEEDS, EVALUATIONS, BATCH, CALLS = 32, 20_000, 100, 20


@pytest.fixture(scope="module", autouse=True)
def data(tmp_path_factory):
    with pytest.MonkeyPatch.context() as patch:
        patch.setenv("SWARMSWEEP_DATA", str(tmp_path_factory.mktemp("data")))
        for suite in SUITES.values():
            if suite.data:
                copy_from_package(suite.data)
        yield


def seconds_of(work):
    start = time.perf_counter()
    work()
    return time.perf_counter() - start


def nanoseconds(id, rounds):
    """For an evaluation: ours with its search, and minionpy's alone."""
    peer = minionpy.CEC2017Functions(int(id[9:11]), 30)
    points = np.random.default_rng(0).uniform(-100, 100, (BATCH, 30)).tolist()

    def ours():
        sw.sweep(id, "sf-pso", SEEDS, evaluations=EVALUATIONS, trace=0, jobs=1)

    def theirs():
        for _ in range(CALLS):
            peer(points)

    least = np.min([(seconds_of(ours), seconds_of(theirs)) for _ in range(rounds)], axis=0)
    return 1e9 * least / (SEEDS * EVALUATIONS, BATCH * CALLS)


def test_beside_minionpy(figure, timed):
    ids = sw.list_problems("cec2017")[: None if timed else 1]
    ours, theirs = np.transpose([nanoseconds(id, 5 if timed else 1) for id in ids])
    figure("ns per evaluation, ours", statistics.geometric_mean(ours))
    figure("ns per evaluation, minionpy's", statistics.geometric_mean(theirs))
    figure("times as fast, at the least", min(theirs / ours))
    figure("times as fast", statistics.geometric_mean(theirs / ours), at_least=12)


@pytest.mark.parametrize("suite", ["cec2014", "cec2017", "cec2020-bound", "cec2022", "classic"])
def test_compiling(suite, figure, timed, monkeypatch):
    """At the largest official size, for one point and for lanes, with nothing cached."""
    monkeypatch.setattr(cache, "cache_folder", lambda: None)
    ids = sw.list_problems(f"{suite}/*-d{SUITES[suite].sizes.official[-1]}")[: None if timed else 1]

    def seconds(id):
        return seconds_of(lambda: suite_of(id).definition(id).entry.block())

    figure("s at the most", max(min(seconds(id), seconds(id)) for id in ids), at_most=2)
