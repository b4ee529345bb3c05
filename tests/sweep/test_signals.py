"""Real signals, at random moments."""

import contextlib
import os
import random
import signal
import subprocess
import sys
import time

import psutil
import pyarrow.parquet as pq
import pytest
from helpers import COMMAND, cli, wait_until

import swarmsweep as sw

pytestmark = pytest.mark.skipif(sys.platform == "win32", reason="sends POSIX signals")
RUN = ["run", "--problem", "welded-beam/v2", "--algorithm", "vch-pso"]
STUDY = [*RUN, "--seeds", "20000", "--trace", "25"]


@pytest.fixture(scope="module")
def uninterrupted(tmp_path_factory):
    cli(*STUDY, "--out", out := tmp_path_factory.mktemp("whole"))
    return tables(out)


def tables(out):
    return [pq.read_table(out / kind) for kind in ("runs", "traces")]


def parts(out):
    return len(list(out.glob("runs/*.parquet")))


@contextlib.contextmanager
def started(*arguments):
    """On leaving, insists that nothing of the command's process group is left."""
    options = {"stderr": subprocess.PIPE, "stdout": subprocess.DEVNULL, "text": True}
    process = psutil.Popen([*COMMAND, *map(str, arguments)], start_new_session=True, **options)

    def gone():
        for each in psutil.process_iter():
            with contextlib.suppress(psutil.Error, OSError):
                if os.getpgid(each.pid) == process.pid and each.status() != psutil.STATUS_ZOMBIE:
                    return False
        return True

    try:
        yield process
        wait_until(gone, 15)
    finally:
        with contextlib.suppress(ProcessLookupError):
            os.killpg(process.pid, signal.SIGKILL)
        process.wait()
        process.stderr.close()


def workers(process):
    return [each for each in process.children() if "LokyProcess" in " ".join(each.cmdline())]


@pytest.mark.slow
@pytest.mark.parametrize("sign", [signal.SIGKILL, signal.SIGINT])
def test_a_study_survives_being_stopped_again_and_again(tmp_path, uninterrupted, sign):
    rng = random.Random(sign)
    for jobs, moment in [(2, "start"), (2, "work"), (1, "work"), (2, "work")]:
        before = parts(tmp_path)
        with started(*STUDY, "--jobs", jobs, "--out", tmp_path) as process:
            if moment == "start":
                wait_until(lambda: workers(process))
            else:
                wait_until(lambda before=before: parts(tmp_path) > before)
            time.sleep(rng.uniform(0, 0.15))
            # A terminal signals the whole group; the kernel's OOM killer picks one process.
            (os.killpg if sign == signal.SIGINT else os.kill)(process.pid, sign)
            status = process.wait(20)
            if sign == signal.SIGINT:
                assert status == 130
                assert "Traceback" not in process.stderr.read()
        for file in tmp_path.glob("*/*.parquet"):
            assert len(pq.read_table(file))
    assert 0 < len(sw.load(tmp_path).runs) < 20_000
    cli(*STUDY, "--out", tmp_path)
    assert tables(tmp_path) == uninterrupted
    assert not list(tmp_path.rglob("*.tmp"))


@pytest.mark.slow
@pytest.mark.parametrize("jobs", [1, 2])
@pytest.mark.parametrize("path", ["compiled", "python"])
def test_ctrl_c_is_heard_inside_a_run_that_would_take_hours(tmp_path, jobs, path):
    source = "import swarmsweep as sw, time\nf = sw.problem([(0, 1)])(lambda x: time.sleep(9999))"
    (tmp_path / "slow.py").write_text(source)
    problem = "welded-beam/v2" if path == "compiled" else tmp_path / "slow.py"
    flags = ("--algorithm", "sf-pso", "--evaluations", 10**11, "--seeds", 64, "--jobs", jobs)
    with started("run", "--problem", problem, *flags, "--out", tmp_path / "out") as process:
        wait_until((tmp_path / "out/runs").exists)
        time.sleep(2.5)
        os.killpg(process.pid, signal.SIGINT)
        assert process.wait(20) == 130
        assert "Traceback" not in process.stderr.read()


STUCK = """
import ctypes, os, pathlib, subprocess, sys, swarmsweep as sw

@sw.problem([(0, 1)], compile=False)
def stuck(x):
    try:
        pathlib.Path(__file__).with_name("first").touch(exist_ok=False)
    except FileExistsError:
        program = f"import time; open({__file__ + '.second'!r}, 'w'); time.sleep(9999)"
        subprocess.run([sys.executable, "-S", "-c", program])
    ctypes.PyDLL(None).sleep(9999)  # which holds the GIL, as f2py's routines do
"""


@pytest.mark.slow
def test_a_worker_in_c_and_a_workers_program_end_with_the_parent(tmp_path):
    (tmp_path / "stuck.py").write_text(STUCK)
    flags = ("--algorithm", "sf-pso", "--seeds", 2, "--jobs", 2)
    with started("run", "--problem", tmp_path / "stuck.py", *flags) as process:
        wait_until((tmp_path / "stuck.py.second").exists)
        assert len(workers(process)) == 2
        process.kill()


@pytest.mark.slow
def test_a_killed_worker_is_replaced(tmp_path, uninterrupted):
    with started(*STUDY, "--jobs", 2, "--out", tmp_path) as process:
        wait_until(lambda: parts(tmp_path))
        workers(process)[0].kill()
        assert process.wait(120) == 0
        assert "A worker died" in process.stderr.read()
    assert tables(tmp_path) == uninterrupted


@pytest.mark.slow
def test_code_that_always_crashes_its_worker_ends_the_sweep(tmp_path):
    source = "import swarmsweep as sw, os\n"
    source += "f = sw.problem([(0, 1)])(lambda x: os.kill(os.getpid(), 9))"
    (tmp_path / "crash.py").write_text(source)
    flags = ("--problem", tmp_path / "crash.py", "--algorithm", "sf-pso", "--jobs", 2)
    assert "Workers keep dying" in cli("run", *flags, status=3).stderr


@pytest.mark.slow
def test_a_write_that_fails_leaves_no_half_file(tmp_path, uninterrupted):
    import resource

    def limit_files():
        resource.setrlimit(resource.RLIMIT_FSIZE, (30_000, 30_000))

    failed = cli(*STUDY, "--jobs", 2, "--out", tmp_path, status=3, preexec_fn=limit_files)
    assert "the same command resumes" in failed.stderr
    assert not list(tmp_path.glob("*/*"))
    cli(*STUDY, "--out", tmp_path)
    assert tables(tmp_path) == uninterrupted


def test_a_second_writer_is_refused_while_readers_go_on(tmp_path):
    with started(*STUDY, "--jobs", 1, "--out", tmp_path) as process:
        wait_until(lambda: parts(tmp_path))
        process.suspend()
        assert "Another sweep is writing" in cli(*STUDY, "--out", tmp_path, status=2).stderr
        assert "Incomplete" in str(sw.load(tmp_path))
        process.kill()
