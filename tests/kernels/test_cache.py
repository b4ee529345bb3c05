"""An edit compiles again what it can affect and no more, and nothing is ever stale."""

import json
import os
import shutil
import time

import numba
import numpy as np
import pytest
from helpers import ROOT, python

from swarmsweep.kernels.compiling import cache
from swarmsweep.kernels.compiling.decorators import cached_jit, kernel
from swarmsweep.kernels.compiling.keys import key_of
from swarmsweep.kernels.compiling.private import compiler
from swarmsweep.kernels.registry import ALGORITHMS
from swarmsweep.kernels.simd.memory import Real, Struct, StructType
from swarmsweep.problems.catalogue import CATALOGUE, get_problem
from swarmsweep.problems.model import definition_of

# It compiles nothing, so it can be run after many edits.
KEYS = """
import json, swarmsweep as sw
from swarmsweep.kernels.compiling.keys import key_of
from swarmsweep.kernels.registry import ALGORITHMS
from swarmsweep.problems.model import definition_of

def mine(run, rng):
    run.evaluate(run.lower)

keys = {name: key_of(ALGORITHMS[name].optimiser.search) for name in ("sf-pso", "sf-de")}
keys["hybrid"] = key_of(ALGORITHMS["hybrid"].optimiser._entry)
keys["mine"] = sw.optimiser(mine).frozen()._key
for id in ("three-bar-truss/v1", "spring/continuous"):
    keys[id.partition("/")[0]] = key_of(definition_of(sw.get_problem(id)).formula)
print(json.dumps(keys))
"""
OPTIMISERS = {"sf-pso", "sf-de", "hybrid", "mine"}
SOLVE = """
import swarmsweep as sw
from swarmsweep.kernels.compiling.private import compiler

usual, typed = compiler.CompilerBase.compile_extra, []
compiler.CompilerBase.compile_extra = lambda self, f: typed.append(f.__name__) or usual(self, f)
print(sw.solve("three-bar-truss/v1", "sf-de", evaluations=200).f, *sorted(set(typed)))
"""


@pytest.fixture
def package(tmp_path):
    """A copy that a script in `tmp_path` imports."""
    for source, target in (("engine", ""), ("kernels", "kernels"), ("problems", "problems")):
        shutil.copytree(ROOT / source, tmp_path / "swarmsweep" / target)
    return tmp_path / "swarmsweep"


def edit(path, old, new):
    text = path.read_text()
    assert old in text
    path.write_text(text.replace(old, new, 1))


def run_beside(package, script):
    env = {"NUMBA_CACHE_DIR": str(package.parent / "cache"), "PYTHONDONTWRITEBYTECODE": "1"}
    return python("-c", script, cwd=package.parent, env=env)


@pytest.mark.slow
def test_an_edit_changes_the_keys_of_what_it_can_affect(package):
    before = json.loads(run_beside(package, KEYS))
    assert all(before.values())
    for file, old, new, affected in (
        ("problems/engineering/three_bar_truss.py", 'source="', 'source="See ', set()),
        ("problems/engineering/three_bar_truss.py", "sqrt(2)", "sqrt(2.25)", {"three-bar-truss"}),
        ("kernels/tracing/schedule.py", "\n\n", "\n\nEDITED = 1\n\n", set()),
        ("kernels/optimisers/lanes/de.py", "\n\n", "\n\nEDITED = 1\n\n", set()),
        ("kernels/optimisers/lanes/de.py", "    finish(run)", "    begin(run)", {"sf-de"}),
        ("kernels/run/recorder.py", "RULE_SEEDS = 2**53", "RULE_SEEDS = 2**52", OPTIMISERS),
        ("kernels/rules/comparisons.py", "a.violated < b.v", "a.violated <= b.v", OPTIMISERS),
        (
            "kernels/state/run.py",
            '("dims", Integer),',
            '("dims", Integer), ("x", Real),',
            OPTIMISERS,
        ),
        ("kernels/simd/lanes.py", "_B.fsub", "_B.fadd", OPTIMISERS),
        ("own/natural/sorting.py", "\n\n", "\n\nEDITED = 1\n\n", {"mine"}),
        ("kernels/compiling/decorators.py", '"fastmath": False', '"fastmath": 0', {*before}),
    ):
        edit(package / file, old, new)
        after = json.loads(run_beside(package, KEYS))
        assert {name for name in before if before[name] != after[name]} == affected, (file, new)
        before = after


@pytest.mark.slow
def test_an_edited_kernel_and_its_callers_are_compiled_again(package):
    cost, *typed = run_beside(package, SOLVE).split()
    assert {"search", "seed_lane", "record"} <= {*typed}
    assert run_beside(package, SOLVE).split() == [cost]
    edit(package / "kernels/simd/streams.py", "range(12)", "range(13)")
    other, *typed = run_beside(package, SOLVE).split()
    assert other != cost
    assert {"warm_up", "begin", "search"} <= {*typed}
    assert not {"snap", "three_others", "score_values", "seed_lane"} & {*typed}
    edit(package / "kernels/simd/streams.py", "range(13)", "range(12)")
    assert run_beside(package, SOLVE).split() == [cost]


def test_every_built_in_has_a_key():
    for name, algorithm in ALGORITHMS.items():
        optimiser = algorithm.optimiser
        assert key_of(optimiser._entry if optimiser.solo else optimiser.search), name
    for id in CATALOGUE:
        if not id.startswith("cec2020") and not (problem := definition_of(get_problem(id))).traced:
            assert key_of(problem.formula), id


def test_a_helpers_key_follows_the_layout_of_the_struct_that_it_is_given():
    def key_with(*names):
        struct = type("Pair", (Struct,), {"_fields_": [(name, Real) for name in names]})
        return key_of(kernel(lambda pair: pair.first), StructType(struct))

    assert key_with("first", "second") == key_with("first", "second") != key_with("second", "first")


def test_what_cannot_be_described_has_no_key():
    def reading(value):
        return kernel(lambda: value)

    assert key_of(reading(1.0)) != key_of(reading(1)) != key_of(reading(np.ones(1)))
    assert key_of(reading(1.0)) == key_of(reading(1.0))
    for unknown in (object(), np.zeros(10**6), {"a": 1}, numba.vectorize(lambda x: x)):
        assert key_of(reading(unknown)) is None


def test_numba_is_left_as_it_was_and_can_use_the_helpers_that_we_compiled():
    def spread(x):
        return np.ptp(np.cumsum(x.astype(np.int16)))

    usual, x = compiler.compile_extra, np.array([3.0, -5.0, 4.0])
    assert cached_jit(lambda x: np.ptp(np.cumsum(x.astype(np.int16))), (numba.typeof(x),))(x) == 5
    assert compiler.compile_extra is usual
    assert numba.njit(error_model="numpy")(spread)(x) == spread(x) == 5


def test_code_that_has_not_been_used_for_long_is_removed(tmp_path, monkeypatch):
    def aged(path, days):
        os.utime(path, (time.time() - days * 86_400,) * 2)
        return path

    names = ["0" * 16, "1" * 16, f"{'2' * 16}-{'3' * 16}", "4" * 16, "the user's own"]
    own, old, of_a_release, recent, foreign = folders = [tmp_path / name for name in names]
    for folder in folders:
        folder.mkdir()
        (folder / "entry").touch()
    monkeypatch.setattr(cache, "cache_folder", lambda: own)
    monkeypatch.setattr(cache, "_MOST_BYTES", 2_500)
    cache._remove_old_code.cache_clear()
    for name, days in (("used", 30), ("unused", 30), ("large", 2), ("larger", 3)):
        (own / name).write_bytes(bytes(1_500 if days < 30 else 1))
        aged(own / name, days)
    for folder, days in ((old, 15), (of_a_release, 15), (recent, 13), (foreign, 99)):
        aged(folder, days)
    (own / "a folder").mkdir()
    aged(own / "a folder", 20)
    cache.read_cached(own / "used")
    cache.write_cached(own / "new", b"code")
    assert sorted(tmp_path.iterdir()) == [own, recent, foreign]
    assert {path.name for path in own.iterdir()} == {"entry", "used", "large", "new", "a folder"}


def test_a_cache_that_cannot_be_written_to_is_still_read(tmp_path, monkeypatch):
    def refuse(**options):
        raise PermissionError

    monkeypatch.setenv("NUMBA_CACHE_DIR", str(tmp_path))
    folder = cache.cache_folder.__wrapped__()
    monkeypatch.setattr(cache.tempfile, "TemporaryFile", refuse)
    assert cache.cache_folder.__wrapped__() == folder and folder.is_relative_to(tmp_path)
