"""Users' code runs from anywhere, on any number of workers, and is never stale."""

import textwrap
import threading

import pytest
from helpers import ROOT, cli, python

import swarmsweep as sw

EDITS = """
import importlib, pathlib, sys, numba, swarmsweep as sw
from swarmsweep.sweep import plan
plan.LEAST_SECONDS = 1e-5
sys.path.insert(0, ".")
sys.dont_write_bytecode = True
_ = pathlib.Path("lib.py").write_text("def add(x): return 100")
import lib
OFFSET = 1
helper = lambda x: 10
jitted = numba.njit(lambda x: 0.0)
toy = sw.problem([(0, 0)], compile=COMPILE)(lambda x: OFFSET + helper(x) + lib.add(x) + jitted(x))
costs = lambda j: set(sw.sweep(toy, "sf-pso", 40, generations=1, jobs=j).runs["f"].to_pylist())
show = lambda: print("got", [costs(1), costs(2)])
show()
OFFSET = 2
show()
helper = lambda x: 20
show()
_ = pathlib.Path("lib.py").write_text("def add(x): return 200")
_ = importlib.reload(lib)
show()
jitted = numba.njit(lambda x: 1000.0)
show()
"""
NOTEBOOK = """
import sys
from IPython.core.interactiveshell import InteractiveShell
shell = InteractiveShell.instance()
for cell in sys.stdin.read().splitlines():
    shell.run_cell(cell).raise_error()
"""


@pytest.mark.slow
@pytest.mark.parametrize(
    ("place", "compile"), [("script", True), ("script", False), ("repl", True), ("notebook", True)]
)
def test_edits_reach_this_process_and_reused_workers(tmp_path, place, compile):
    source = EDITS.replace("COMPILE", str(compile))
    (tmp_path / "script.py").write_text(source)
    arguments = {"script": ["script.py"], "repl": ["-i"], "notebook": ["-c", NOTEBOOK]}[place]
    output = python(*arguments, input=source, cwd=tmp_path, env={"IPYTHONDIR": str(tmp_path)})
    got = [line for line in output.splitlines() if line.startswith("got")]
    assert got == [f"got [{{{f}.0}}, {{{f}.0}}]" for f in (111, 112, 122, 222, 1222)]


def write_problem(folder, body="shift(x[0])", shift=1):
    (folder / "parts.py").write_text(f"def shift(v):\n    return v + {shift}\n")
    source = f"""
        import swarmsweep as sw
        from parts import shift

        @sw.problem([(0, 1)])
        def toy(x):
            return {body}
    """
    (folder / "mine.py").write_text(textwrap.dedent(source))
    return f"{folder / 'mine.py'}:toy"


def test_a_file_and_its_helpers_are_read_afresh(tmp_path):
    assert sw.solve(write_problem(tmp_path), "sf-pso").f == 1
    assert sw.solve(write_problem(tmp_path, shift=2), "sf-pso").f == 2
    assert sw.solve(write_problem(tmp_path, "shift(1.5)", 2), "sf-pso").f == 3.5


@pytest.mark.slow
def test_a_files_problem_runs_on_workers_from_the_command_line(tmp_path):
    reference = write_problem(tmp_path)
    flags = ("--algorithm", "sf-pso", "--seeds", 12_000, "--trace", 0, "--jobs", 2)
    cli("run", "--problem", "mine.py:TOY", *flags, "--out", "out", cwd=tmp_path)
    assert len(list((tmp_path / "out/runs").iterdir())) > 1
    assert sw.load(tmp_path / "out").runs == sw.sweep(reference, "sf-pso", 12_000, trace=0).runs


@pytest.mark.slow
def test_a_failure_on_a_worker_exits_with_3(tmp_path):
    reference = write_problem(tmp_path, "x[int(2 * x[0])]")
    flags = ("--algorithm", "sf-pso", "--seeds", 50_000, "--jobs", 2)
    error = cli("run", "--problem", reference, *flags, status=3).stderr
    assert all(part in error for part in ("toy", "seed", "IndexError", "mine.py, line 7")), error


def test_an_unsupported_statement_in_a_helper_is_placed(tmp_path):
    reference = write_problem(tmp_path)
    (tmp_path / "parts.py").write_text(
        "def shift(v):\n  v += 1\n  with open(__file__) as f:\n    return v"
    )
    with pytest.warns(UserWarning, match=r"parts\.py, line 3"):
        sw.solve(reference, "sf-pso", generations=0)


def test_problems_tells_the_path(tmp_path):
    examples = ROOT / "examples/own_problems.py"
    assert "path: lanes" in cli("problems", f"{examples}:spring").stdout
    unknown = write_problem(tmp_path, "sum([1.0 for _ in range(int(1e4 * x[0]))])")
    text = " ".join(cli("problems", unknown).stdout.split())
    assert "path: compiled" in text
    assert "mine.py, line 7: a value that depends on x is used as a count" in text
    text = " ".join(cli("problems", write_problem(tmp_path, "open('f').read()")).stdout.split())
    assert "path: python" in text
    assert "mine.py, line 7" in text


@pytest.mark.parametrize(
    ("source", "name", "message"),
    [
        ("def toy(x): return 0", "toy", "Decorate the function"),
        ("import swarmsweep as sw\ntoy = sw.problem([(0, 1)])(sum)", "toi", "Did you mean 'toy'"),
        ("import swarmsweep as sw\ntoy = sw.problem([(1, 0)])(sum)", "toy", "x1 are reversed"),
        ("\n\nimport no_such_module", "toy", r"ModuleNotFoundError.*line 3"),
        ("def toy(", "toy", "SyntaxError"),
        (None, "toy", "Cannot read"),
    ],
)
def test_a_bad_file_is_explained(tmp_path, source, name, message):
    if source:
        (tmp_path / "bad.py").write_text(source)
    with pytest.raises(sw.InputError, match=message):
        sw.solve(f"{tmp_path / 'bad.py'}:{name}", "sf-pso")


def test_code_that_cannot_travel_is_refused_only_when_it_must(tmp_path):
    lock = threading.Lock()

    @sw.problem([(0, 1)], compile=False)
    def guarded(x):
        with lock:
            return x[0]

    with pytest.raises(sw.InputError, match="guarded cannot be sent to workers"):
        sw.sweep(guarded, "sf-pso", 2, jobs=2, out=tmp_path / "out")
    assert not (tmp_path / "out").exists()
    assert sw.solve(guarded, "sf-pso", generations=20).f == 0


def fingerprint(source):
    space = {"__name__": "__main__"}
    exec(textwrap.dedent(source), space)
    return sw.problem([(0, 1)], compile=False)(space["f"]).fingerprint


MODEL = """
    import numpy as np
    TABLE = np.arange(5000.0)
    class Model:
        def __init__(self, load): self.load, self.calls = load, 0
        def stress(self, x):
            self.calls += 1
            return self.load * x[0]
    model = Model(2)
    def f(x, gain=3):
        return gain * model.stress(x) + sum(TABLE[i] for i in {1, 4})
"""


@pytest.mark.parametrize(
    "edit",
    [
        ("Model(2)", "Model(5)"),
        ("load * x", "load / x"),
        ("gain=3", "gain=4"),
        ("{1, 4}", "{1, 5}"),
        ("    model =", "    TABLE[2500] = 0\n    model ="),
    ],
)
def test_a_fingerprint_sees_every_dependency(edit):
    assert fingerprint(MODEL.replace(*edit)) != fingerprint(MODEL)


def test_a_fingerprint_ignores_comments_and_the_functions_own_state():
    commented = MODEL.replace("gain=3):\n", 'gain=3):\n        """Text."""\n\n        # More.\n')
    assert fingerprint(commented) == fingerprint(MODEL)
    space = {"__name__": "__main__"}
    exec(textwrap.dedent(MODEL), space)
    problem = sw.problem([(0, 1)], compile=False)(space["f"])
    sw.solve(problem, "sf-pso", generations=1)
    assert (space["model"].calls, problem.fingerprint) == (100, fingerprint(MODEL))
