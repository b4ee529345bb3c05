"""A flag is used or refused, and exit status 1 means a regression alone."""

import re
import subprocess

import pytest
from helpers import COMMAND, ROOT, cli

import swarmsweep as sw

RUN = ("run", "--problem", "spring/continuous", "--algorithm", "static-pso", "--evaluations", 50)


def test_set_overrides_an_algorithms_own_table(tmp_path):
    flags = ("--set", "C1=1,2,3", "--evaluations", 50, "--seeds", 1, "--out", tmp_path)
    cli("run", ROOT / "examples/ring-pso.toml", *flags)
    runs = sw.load(tmp_path).runs
    assert (set(runs["c1"].to_pylist()), set(runs["inertia"].to_pylist())) == ({1, 2, 3}, {0.8})


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ((*RUN, "--set", "penalty=1,000"), "one number or a list"),
        ((*RUN, "--set", "c1=0,05"), "one number or a list"),
        ((*RUN, "--seeds", "2,000"), "Write a count as 2000"),
        ((*RUN, "--seeds", 3, "--seeds=4"), "--seeds is given twice"),
        ((*RUN, "--jobs", 2, "--scheduler", ""), "Give one"),
        (("sensitivity", *RUN[1:], "--vary", "penalty=10,000"), "one number or a list"),
        (("audit", "--problem", "spring", "--f", 1, "--runs", 5), "for a table"),
        (("check", "a", "b", "--markdown", ""), "not a path"),
        (("check", "a", "b", "--markdown", "c", "--json", "c"), "the same file"),
    ],
)
def test_a_flag_that_cannot_be_used_is_refused(arguments, message):
    assert message in " ".join(cli(*arguments, status=2).stderr.split())


def test_a_list_that_looks_like_one_number_is_read_as_before_with_a_warning():
    done = cli(*RUN, "--seeds", "2,500", "--set", "penalty=1,500", "--trace", 2)
    assert all(part in done.stderr for part in ("list of 2 seeds", "list of 2 values", "--trace"))
    assert re.search(r"penalty=500\.0 +2 ", done.stdout)


@pytest.mark.parametrize(
    ("seeds", "expected"),
    [("100:103", [100, 101, 102]), ("3,1", [1, 3]), (["0:6:3", 9], [0, 3, 9])],
)
def test_seeds_may_be_text_in_python_too(seeds, expected):
    assert (
        sw.sweep("spring/continuous", "sf-pso", seeds, evaluations=1).runs["seed"].to_pylist()
        == expected
    )


def test_an_argument_with_no_use_is_warned_of():
    own = {"name": "sf-pso", "params": {"c1": 1}}
    with pytest.warns(UserWarning, match="shared value of c1 has no use"):
        sw.sweep("spring/continuous", own, 1, params={"c1": [2, 3]}, evaluations=1)
    with pytest.warns(UserWarning, match="no problem has a best_f"):
        sw.sweep(sw.problem([(0, 1)])(lambda x: x[0]), "sf-pso", 1, evaluations=1, atol=1)


@pytest.mark.parametrize(
    "breakage",
    [
        "import numba.core.typed_passes as passes; del passes.NativeLowering",
        "import sys; sys.modules['typer'] = None",
        "import sys; from swarmsweep.sweep.plan import Plan; Plan.batch = lambda *_: sys.exit(1)",
    ],
)
def test_a_crash_exits_with_4_and_one_line(breakage, tmp_path):
    script = f"{breakage}\nfrom swarmsweep.cli.main import main\nmain()"
    done = subprocess.run(
        [COMMAND[0], "-c", script, *map(str, RUN)], capture_output=True, text=True
    )
    assert (done.returncode, len(done.stderr.splitlines())) == (4, 1), done.stderr


def test_a_closed_pipe_is_no_regression():
    with subprocess.Popen(
        [*COMMAND, "problems"], stdout=subprocess.PIPE, stderr=subprocess.PIPE
    ) as child:
        child.stdout.close()
        assert (child.stderr.read(), child.wait()) == (b"", 141)


def test_numba_switched_off_is_explained():
    assert "Unset it" in cli(*RUN, status=2, env={"NUMBA_DISABLE_JIT": "1"}).stderr


def test_a_dry_run_leaves_out_what_only_the_first_call_costs(tmp_path):
    (tmp_path / "slow_import.py").write_text("import time\ntime.sleep(1.2)")
    (tmp_path / "mine.py").write_text(
        "import time, swarmsweep as sw\n"
        "@sw.optimiser(compile=False)\n"
        "def waits(run, rng):\n"
        "    import slow_import\n"
        "    time.sleep(0.2)\n"
        "    while run.running:\n"
        "        time.sleep(0.002)\n"
        "        run.evaluate(run.lower)\n"
    )
    flags = ("--algorithm", "mine.py:waits", "--evaluations", 100, "--seeds", 100, "--dry-run")
    text = cli(*RUN[:3], *flags, cwd=tmp_path).stdout
    seconds = float(re.search(r"about ([\d.]+) s on one core", text)[1])
    assert 40 / 3 < seconds < 40 * 3  # its waits alone come to 40 s
