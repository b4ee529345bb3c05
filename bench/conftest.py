"""Every speed figure is a ratio between two things timed in turns, so that noise slows both."""

import runpy
import time

import pytest

FIGURES = []


def pytest_addoption(parser):
    parser.addoption("--gate", action="store_true", help="fail when a ratio misses its target")
    parser.addoption(
        "--reference",
        metavar="FILE",
        help="another VCH-PSO to race: a file whose run(problem, seeds) takes 64 seeds",
    )


@pytest.fixture
def timed(request):
    return not request.config.getoption("benchmark_disable")


@pytest.fixture(scope="session")
def reference(request):
    if not (path := request.config.getoption("--reference")):
        pytest.skip("no --reference is given")
    return runpy.run_path(path)["run"]


@pytest.fixture
def figure(request, timed):
    """Report a measurement, and under --gate hold it to its target."""

    def report(what, value, at_most=None, at_least=None):
        if not timed:
            return
        missed = (at_most and value > at_most) or (at_least and value < at_least)
        target = f"at most {at_most}" if at_most else f"at least {at_least}" if at_least else ""
        FIGURES.append(
            f"{request.node.name:52}{value:10.2f}  {what:40}{target}{' MISSED' * bool(missed)}"
        )
        assert not (missed and request.config.getoption("--gate")), f"{what}: {value:.2f}, {target}"

    return report


@pytest.fixture
def race(benchmark, timed):
    """The least seconds that a subject and its baseline take, over alternating rounds."""

    def run(subject, baseline, rounds=9):
        seconds = []

        def time_baseline():
            start = time.perf_counter()
            baseline()
            seconds.append(time.perf_counter() - start)

        benchmark.pedantic(subject, setup=time_baseline, rounds=rounds, warmup_rounds=1)
        return (benchmark.stats["min"] if timed else 1.0), min(seconds)

    return run


def pytest_terminal_summary(terminalreporter):
    if FIGURES:
        terminalreporter.section("figures")
        terminalreporter.write_line("\n".join(FIGURES))
