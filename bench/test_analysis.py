"""Reports on large studies, and the speed of a sensitivity study."""

import time

from processes import SWARMSWEEP, measure

import swarmsweep as sw

PROBLEM = "welded-beam/v2"


def test_report(benchmark, figure, timed, tmp_path):
    def report(runs):
        out = tmp_path / str(runs)
        sw.sweep(PROBLEM, ["sf-pso", "vch-pso"], runs // (2 if timed else 500), out=out)
        return measure(*SWARMSWEEP, "report", out)

    small, large = report(25_000), benchmark.pedantic(report, (100_000,))
    figure("seconds for 100,000 runs", large.seconds)
    figure("MB", large.megabytes, at_most=1000)
    figure("times the time of 25,000 runs", large.seconds / small.seconds, at_most=4.4)


def test_the_page_of_a_whole_suite(benchmark, figure, timed, tmp_path):
    """Five algorithms on the 57 problems, or on the 40 if there are no data files."""
    suite = [id for id in sw.list_problems() if id.startswith("cec2020/")][: None if timed else 3]
    algorithms = ["sf-lshade", "epsilon-de", "vch-pso", "sf-de", "sf-csa"]
    sw.sweep(suite, algorithms, 25, out=tmp_path)

    def write():
        started = time.perf_counter()
        sw.load(tmp_path).report(focus="sf-lshade").save(tmp_path / "report", "html")
        return time.perf_counter() - started

    figure("seconds to write the page", benchmark.pedantic(write, rounds=1), at_most=20)


def test_including_a_few_runs(race, figure, timed, tmp_path):
    theirs = tmp_path / "theirs.csv"
    rows = (f"{PROBLEM},theirs,{2 + run / 10},0\n" for run in range(8))
    theirs.write_text("problem,algorithm,f,violation\n" + "".join(rows))
    small, large = (
        sw.sweep(PROBLEM, "sf-pso", seeds // (1 if timed else 100), evaluations=500, trace=0)
        for seeds in (20_000, 80_000)
    )
    ours, quarter = race(lambda: large.report(theirs), lambda: small.report(theirs), rounds=3)
    figure("times the time of 20,000 runs", ours / quarter, at_most=4.4)
    figure("seconds against 20,000 runs", quarter)


def test_sensitivity(race, figure, timed):
    vary = dict.fromkeys(("c1", "c2"), (0.5, 2.5)) | {
        "damping": (0.98, 1),
        "velocity_cap": (0.05, 1),
    }
    points = 256 if timed else 4
    runs = points * 6 * 8  # the confirmation's runs are not credited
    ours, plain = race(
        lambda: sw.sensitivity(PROBLEM, "vch-pso", vary, points=points, seeds=8, jobs=1),
        lambda: sw.sweep(PROBLEM, "vch-pso", runs, trace=0, jobs=1),
        rounds=2,
    )
    figure("of a plain sweep's speed", plain / ours, at_least=0.5)
