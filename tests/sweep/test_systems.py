"""Other file systems and platforms, by mocks, and damage to the cache."""

import dataclasses
import errno
import sys
import types

import filelock
import psutil
import pytest
from helpers import python

import swarmsweep as sw
from swarmsweep.cli import app
from swarmsweep.kernels.run.recorder import begin, finish
from swarmsweep.kernels.state.run import MOST_TABLES, new_table
from swarmsweep.render.markup import file_name
from swarmsweep.store import base, folder, writer
from swarmsweep.sweep import pool

SOLVE = """
import dataclasses
import swarmsweep as sw
from swarmsweep.kernels.run.recorder import begin, finish
from swarmsweep.kernels.state.run import MOST_TABLES, new_table
problem = sw.get_problem("spring/continuous")
print(problem.evaluate([0.06, 0.5, 10]).f, problem._definition.entry.point.cache_hits)
"""


def sweep(out, algorithms="sf-pso", seeds=2):
    return sw.sweep("spring/continuous", algorithms, seeds, evaluations=60, out=out, jobs=1)


@pytest.mark.slow
def test_a_damaged_cache_file_is_rebuilt_and_settings_leave_no_mark(tmp_path):
    def run(**env):
        return python("-c", SOLVE, env={"NUMBA_CACHE_DIR": str(tmp_path), **env}).split()

    cost, hits = run(NUMBA_OPT="0")
    assert (hits, run()) == ("0", [cost, "0"])
    for damage in (lambda data: data[:2000] + bytes(512) + data[2512:], lambda data: b""):
        for file in tmp_path.glob("*/*/*"):
            file.write_bytes(damage(file.read_bytes()))
        assert run() == [cost, "0"]
    assert run() == [cost, "1"]


@pytest.mark.parametrize("error", [NotImplementedError(), OSError(errno.ENOLCK, "no locks")])
def test_without_flock_a_marker_stands_in_and_a_stale_one_is_named(error, tmp_path, monkeypatch):
    def refuse(self, *arguments, **options):
        raise error

    with monkeypatch.context() as patch:
        patch.setattr(
            filelock, "FileLock", type("NoFlock", (filelock.FileLock,), {"acquire": refuse})
        )
        assert len(sweep(tmp_path).runs) == 2
        with (
            filelock.SoftFileLock(tmp_path / ".lock-marker"),
            pytest.raises(
                sw.InputError, match=r"killed on another machine, remove .*\.lock-marker"
            ),
        ):
            sweep(tmp_path, seeds=3)
        assert len(sweep(tmp_path, seeds=3).runs) == 3


def test_no_file_is_open_when_it_is_replaced_and_its_folder_is_synced(tmp_path, monkeypatch):
    replaced, synced = [], []

    def write_as_windows_would(path, data):
        assert str(path) not in [each.path for each in psutil.Process().open_files()]
        replaced.append(path)
        folder.write_whole(path, data)

    sweep(tmp_path)
    monkeypatch.setattr(writer, "write_whole", write_as_windows_would)
    monkeypatch.setattr(folder, "sync_folder", synced.append)
    sweep(tmp_path, ["sf-pso", "sf-de"])
    assert {each.suffix for each in replaced} == {".json", ".parquet"}
    assert set(synced) == {tmp_path, tmp_path / "runs", tmp_path / "traces"}


def test_names_that_windows_reserves_are_not_used():
    assert all(
        file_name(name).startswith(f"{name}_") for name in ("aux", "con", "nul", "com1", "lpt9")
    )
    assert file_name("auxiliary") == "auxiliary"


def test_a_pattern_is_not_expanded_to_file_names(monkeypatch):
    seen = {}
    command = types.SimpleNamespace(commands={}, main=lambda words, **options: seen.update(options))
    monkeypatch.setattr(app.typer.main, "get_command", lambda _: command)
    app.run_command(["problems", "spring/*"])
    assert seen["windows_expand_args"] is False


def test_on_windows_a_worker_waits_on_its_parents_handle(monkeypatch):
    waited = []
    windows = types.SimpleNamespace(
        SYNCHRONIZE=0,
        INFINITE=-1,
        OpenProcess=lambda access, inherit, number: f"process {number}",
        WaitForSingleObject=lambda *arguments: waited.append(arguments),
    )
    monkeypatch.setitem(sys.modules, "_winapi", windows)
    monkeypatch.setattr(pool, "sys", types.SimpleNamespace(platform="win32"))
    pool._wait_for_end_of(77)
    assert waited == [("process 77", -1)]


def test_the_runs_come_in_chunks_that_arrows_offsets_can_hold(tmp_path, monkeypatch):
    results = sweep(None, ["sf-pso", "fs-pso"], 50)
    whole, csv = results._store.runs(), (results.export(tmp_path / "a") / "runs.csv").read_bytes()
    monkeypatch.setattr(base, "LARGEST_CHUNK", 1000)
    chunked = results._store.runs()
    assert chunked == whole
    assert (
        0
        < max(each.nbytes for each in chunked["problem"].chunks)
        < 1000
        < chunked["problem"].nbytes
    )
    assert (results.export(tmp_path / "b") / "runs.csv").read_bytes() == csv


@pytest.mark.skipif(sys.platform != "linux", reason="limits the address space")
def test_a_population_that_finds_no_memory_is_an_error_and_no_crash():
    script = """
import resource, psutil, swarmsweep as sw
problem = sw.problem([(0, 1)] * 20)(lambda x: x[0])
sw.sweep(problem, "sf-pso", 4, evaluations=1, jobs=1)
room = psutil.Process().memory_info().vms + 200 * 2**20
resource.setrlimit(resource.RLIMIT_AS, (room, room))
try:
    sw.sweep(problem, "sf-pso", 4, evaluations=1, params={"particles": 100_000}, jobs=1)
except sw.RunError as error:
    print(error)
"""
    assert "no room for its population" in python("-c", script)


WORKERS = """
import os, pathlib, sys, functools, swarmsweep as sw
sys.path.insert(0, os.getcwd())
pathlib.Path("settings.py").write_text("LOAD = 100")
import settings
@functools.cache
def table():
    return float(open("data").read())
def reads(x):
    import settings
    return table() + float(os.environ.get("OFFSET", 0)) + settings.LOAD
problem = sw.problem([(0, 1)], compile=False)(reads)
def show():
    table.cache_clear()
    print([set(sw.sweep(problem, "sf-pso", 4, evaluations=1, jobs=j).runs["f"].to_pylist()) for j in
    (2, 1)])
for name in "12":
    os.mkdir(name)
    pathlib.Path(name, "data").write_text(name)
os.chdir("1"); show()
os.chdir("../2"); show()
os.environ["OFFSET"] = "10"; show()
settings.LOAD = 200; show()
del os.environ["OFFSET"]; pathlib.Path("data").write_text("3"); show()
"""


@pytest.mark.slow
def test_a_worker_sees_the_parents_folder_environment_and_code(tmp_path):
    (tmp_path / "script.py").write_text(WORKERS)
    lines = python("script.py", cwd=tmp_path).splitlines()
    assert lines == [f"[{{{f}.0}}, {{{f}.0}}]" for f in (101, 102, 112, 212, 203)]


LATE_IMPORTS = """
import importlib, pathlib, swarmsweep as sw
import pack.model, pack.settings, loose

def best(function):
    problem = sw.problem([(0, 1)], compile=False)(function)
    return set(sw.sweep(problem, "sf-pso", 4, evaluations=5, jobs=2).runs["f"].to_pylist())

def by_text(x):
    return importlib.import_module("loose").COST

found = [best(pack.model.relative), best(by_text)]
pathlib.Path("pack/settings.py").write_text("COST = 200.0")
importlib.reload(pack.settings)
loose.COST = 3.0
found += [best(pack.model.relative), best(by_text)]
pack.settings.COST = 4.0
print([*found, best(pack.model.relative)])
"""


@pytest.mark.slow
def test_a_worker_sees_modules_that_are_imported_in_other_ways(tmp_path):
    files = {
        "pack/__init__.py": "",
        "pack/settings.py": "COST = 1.0",
        "pack/model.py": "def relative(x):\n    from . import settings\n    return settings.COST",
        "loose.py": "COST = 1.0",
        "script.py": LATE_IMPORTS,
    }
    (tmp_path / "pack").mkdir()
    for name, text in files.items():
        (tmp_path / name).write_text(text)
    assert python("script.py", cwd=tmp_path).strip() == "[{1.0}, {1.0}, {200.0}, {3.0}, {4.0}]"


def asks_for_too_many_tables(run):
    begin(run)
    for _ in range(MOST_TABLES + 1):
        new_table(run, 4, 4)[3][3] = run.lower[0]
    finish(run)


def test_an_optimiser_that_asks_for_too_many_tables_is_stopped():
    swarm = sw.combine("sf", "pso")
    greedy = dataclasses.replace(swarm.optimiser, name="greedy", search=asks_for_too_many_tables)
    with pytest.raises(sw.RunError, match=f"more than {MOST_TABLES} tables"):
        sw.sweep("spring/continuous", sw.combine("sf", greedy), 2, jobs=1)
