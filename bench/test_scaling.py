"""Large sweeps and start-up."""

import os
import signal
import subprocess
import sys
import tempfile
import time

import pytest
from processes import SWARMSWEEP, measure

import swarmsweep as sw

PROBLEM = "welded-beam/v2"


def test_two_workers(race, figure, timed):
    def sweep(jobs):
        with tempfile.TemporaryDirectory() as out:
            sw.sweep(PROBLEM, "vch-pso", 100_000 if timed else 3000, jobs=jobs, out=out)

    two, one = race(lambda: sweep(2), lambda: sweep(1), rounds=2)
    figure("times one worker's speed", one / two, at_least=1.8)


@pytest.mark.parametrize("jobs", [1, 2])
def test_memory(jobs, benchmark, figure, timed):
    def command(seeds):
        with tempfile.TemporaryDirectory() as out:
            flags = ["--problem", PROBLEM, "--algorithm", "vch-pso", "--jobs", jobs, "--out", out]
            return measure(*SWARMSWEEP, "run", *flags, "--seeds", seeds if timed else seeds // 50)

    sw.solve(PROBLEM, "vch-pso")
    small, large = command(10_000), benchmark.pedantic(command, (100_000,))
    figure("seconds for 100,000 seeds", large.seconds)
    figure("MB in the largest process", large.megabytes, at_most=500)
    figure("times the MB of 10,000 seeds", large.megabytes / small.megabytes, at_most=1.2)


def test_help(benchmark, figure, timed):
    benchmark(subprocess.run, [*SWARMSWEEP, "--help"], check=True, capture_output=True)
    figure("seconds", timed and benchmark.stats["min"])


def test_reproduce(benchmark, figure, timed, tmp_path):
    command = (*SWARMSWEEP, "reproduce", *(() if timed else ("--runs", 1)))
    env = {**os.environ, "NUMBA_CACHE_DIR": str(tmp_path)} if timed else None
    cold = measure(*command, env=env)
    warm = benchmark.pedantic(measure, command, {"env": env})
    figure("seconds, cold", cold.seconds)
    figure("seconds, warm", warm.seconds)


def test_summary_of_a_million_runs(benchmark, figure, timed, tmp_path):
    sw.sweep(PROBLEM, "vch-pso", 1_000_000 if timed else 1000, generations=5, trace=0, out=tmp_path)
    script = "import sys, swarmsweep as sw; print(sw.load(sys.argv[1]))"
    usage = benchmark.pedantic(measure, (sys.executable, "-c", script, tmp_path))
    figure("MB", usage.megabytes, at_most=1000)


@pytest.mark.parametrize("jobs", [1, 2])
def test_ctrl_c(jobs, benchmark, figure, timed):
    flags = [
        "--problem",
        PROBLEM,
        "--algorithm",
        "vch-pso",
        "--evaluations",
        "1e11",
        "--seeds",
        "64",
    ]
    command = [*SWARMSWEEP, "run", *flags, "--jobs", str(jobs)]
    moments = iter([0.5, 1, 1.5, 2, 4])

    def start():
        process = subprocess.Popen(command, start_new_session=True, stderr=subprocess.DEVNULL)
        time.sleep(next(moments))
        return (process,), {}

    def interrupt(process):
        os.killpg(process.pid, signal.SIGINT)
        process.wait()

    benchmark.pedantic(interrupt, setup=start, rounds=5)
    figure("seconds to answer, at worst", timed and benchmark.stats["max"], at_most=1)
