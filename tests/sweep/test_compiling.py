"""A study compiles what it needs, side by side, and nothing that it does not need."""

import shutil

import pytest
from helpers import cli, python

import swarmsweep as sw
from swarmsweep.own.optimisers import UserOptimiser
from swarmsweep.problems.model import definition_of
from swarmsweep.sweep.stored import _fingerprint_in_python

MINE = """
import numpy as np
import swarmsweep as sw

@sw.problem([(-1, 1)] * 2)
def bowl(x):
    return np.sum(x**2), 0.1 - x[0]

@sw.optimiser
def climber(run, rng):
    while run.running:
        run.evaluate(run.lower + 0.5 * rng.random())

@sw.optimiser
def orderer(run, rng):
    while run.running:
        if run.evaluate(run.lower) < run.evaluate(run.upper):
            run.evaluate(run.lower)

@sw.optimiser
def stubborn(run, rng):
    while run.running:
        run.evaluate(run.lower + len({1: "one", "two": 2, 3.0: {}}.keys()) * 0.01)
"""
# It prints what came of the call, and then the functions that this process compiled.
COUNTED = """
import warnings, llvmlite.binding as llvm
import swarmsweep as sw
from swarmsweep.kernels.compiling.private import compiler

usual, typed = compiler.CompilerBase.compile_extra, []
compiler.CompilerBase.compile_extra = lambda self, f: typed.append(f.__name__) or usual(self, f)
emit = llvm.TargetMachine.emit_object
def emit_and_count(machine, module):  # the handler of crashes has no numbers
    typed.extend(["traced"] * ("double" in str(module)))
    return emit(machine, module)
llvm.TargetMachine.emit_object = emit_and_count
with warnings.catch_warnings(record=True) as warned:
    try:
        print({call})
    except sw.InputError as error:
        print(error)
print(*(warning.message for warning in warned))
print(*typed)
"""


def counted(folder, call, cache):
    env = {"NUMBA_CACHE_DIR": str(folder / cache)} if cache else {}
    printed = python("-c", COUNTED.format(call=call), cwd=folder, env=env)
    said, _, typed = printed.removesuffix("\n").rpartition("\n")
    return said, set(typed.split())


@pytest.mark.slow
def test_a_finished_study_and_an_edited_one_compile_nothing(tmp_path):
    (tmp_path / "mine.py").write_text(MINE)
    problems = '["spring/continuous", "cec2006/g05", "mine.py:bowl"]'
    names = '["sf-de", "mine.py:climber"]'
    call = f'len(sw.sweep({problems}, {names}, 2, evaluations=99, out="o").runs)'
    assert counted(tmp_path, call, None)[0] == "12\n"
    assert counted(tmp_path, call, "empty") == ("12\n", set())
    (tmp_path / "mine.py").write_text(MINE.replace("0.5 *", "0.25 *"))
    said, typed = counted(tmp_path, call, "empty")
    assert "climber: its code has changed" in said and "--replace climber" in said
    assert not typed


@pytest.mark.slow
def test_an_edited_algorithm_is_refused_before_a_tuning_compiles(tmp_path):
    source = MINE.replace(
        "\ndef climber(run, rng)", "(compile=False)\ndef climber(run, rng, a=0.5)"
    )
    (tmp_path / "mine.py").write_text(source)
    options = '{"a": (0.0, 1.0)}, runs=200, evaluations=9, out="o"'
    call = f'sw.tune("spring/continuous", "mine.py:climber", {options})'
    counted(tmp_path, call, None)
    (tmp_path / "mine.py").write_text(source.replace("0.5 *", "a *"))
    said, typed = counted(tmp_path, call, "empty")
    assert "climber: its code has changed" in said and not typed


def test_an_optimiser_with_no_runs_to_make_is_not_loaded(tmp_path, monkeypatch):
    sw.sweep("spring/continuous", "sf-pso", 2, evaluations=99, out=tmp_path)
    prepared = []
    monkeypatch.setattr(sw.Algorithm, "prepare", lambda self: prepared.append(self.name))
    sw.sweep("spring/continuous", ["sf-pso", "sf-de"], 2, evaluations=99, out=tmp_path)
    assert prepared == ["sf-de"]


@pytest.mark.slow
def test_workers_compile_the_optimisers_and_a_failure_is_remembered(tmp_path):
    (tmp_path / "mine.py").write_text(MINE)
    names = ["sf-de", *(f"mine.py:{name}" for name in ("climber", "orderer", "stubborn"))]
    call = f'sw.sweep("spring/continuous", {names}, 1, evaluations=99, jobs=JOBS)'
    call += '.runs["f"].to_pylist()'
    said, typed = counted(tmp_path, call.replace("JOBS", "2"), "cache")
    assert not typed & {"search", "climber", "orderer", "stubborn"}
    assert "mine.py, line 17). That goes by cost" in said
    assert "stubborn runs as Python, because Numba cannot compile it" in said
    assert counted(tmp_path, call.replace("JOBS", "1"), "cache") == (said, set())
    shutil.rmtree(tmp_path / "cache")
    alone, typed = counted(tmp_path, call.replace("JOBS", "1"), "cache")
    assert alone == said and typed >= {"search", "climber", "orderer", "stubborn"}


@pytest.mark.slow
def test_python_confirms_the_fingerprints_of_nearly_all_built_in_problems():
    """One that it does not confirm is compiled, which costs only time."""
    unconfirmed = []
    for id in [*sw.list_problems(), *sw.list_problems("cec2022")]:
        try:
            problem = definition_of(sw.get_problem(id))
            if _fingerprint_in_python(problem) != problem.fingerprint:
                unconfirmed.append(id)
        except sw.InputError:  # its data are not here
            continue
    assert len(unconfirmed) <= 2, unconfirmed


def test_a_failure_is_remembered_for_code_that_cannot_be_cached(tmp_path, monkeypatch):
    class Memory:
        pass

    def search(run, rng):
        run.evaluate(run.lower)
        Memory()

    def solve():
        with pytest.warns(UserWarning, match="search runs as Python.*Memory"):
            sw.solve("spring/continuous", sw.optimiser(search), evaluations=5)

    monkeypatch.setattr("swarmsweep.own.code.verdicts.cache_file", lambda key, _: tmp_path / key)
    solve()
    monkeypatch.setattr(UserOptimiser, "_compile", lambda *_: pytest.fail("it is compiled again"))
    solve()


def test_a_constant_that_an_optimiser_reads_by_name_is_part_of_its_code(tmp_path):
    (tmp_path / "sizes.py").write_text("STEP = 0.1")
    (tmp_path / "mine.py").write_text(
        "import sizes, swarmsweep as sw\n"
        "@sw.optimiser\n"
        "def mine(run, rng): run.evaluate(run.lower + getattr(sizes, 'STEP'))"
    )
    flags = ("run", "--problem", "spring/continuous", "--algorithm", "mine.py", "--out", "out")
    assert "sizes.STEP can be read only by" in cli(*flags, "--seeds", 1, cwd=tmp_path).stderr
    (tmp_path / "sizes.py").write_text("STEP = 0.35")
    assert "code has changed" in cli(*flags, "--seeds", 2, cwd=tmp_path, status=2).stderr
