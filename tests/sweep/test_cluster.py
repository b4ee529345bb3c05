"""A real Dask scheduler and workers, on 127.0.0.1, in folders apart from the study's."""

import json
import multiprocessing
import socket
import subprocess
import sys

import dask
import pyarrow.parquet as pq
import pytest
from distributed import Client, LocalCluster
from helpers import COMMAND, ROOT, cli, wait_until

import swarmsweep as sw
from swarmsweep.sweep import plan

LOCAL = ["--host", "127.0.0.1", "--no-dashboard", "--dashboard-address", "127.0.0.1:0"]


@pytest.fixture
def cluster(tmp_path_factory):
    home = tmp_path_factory.mktemp("cluster")

    def start(*arguments):
        command = [sys.executable, "-m", "dask", *arguments, *LOCAL]
        return subprocess.Popen(command, cwd=home, stderr=subprocess.DEVNULL)

    processes = [start("scheduler", "--port", "0", "--scheduler-file", "at.json")]
    try:
        wait_until(lambda: (home / "at.json").exists() and (home / "at.json").stat().st_size)
        address = json.loads((home / "at.json").read_text())["address"]
        processes += [start("worker", address, "--no-nanny", "--nthreads", n) for n in "12"]
        with Client(address, set_as_default=False) as client:
            client.wait_for_workers(2, timeout=60)
            yield client, *processes
    finally:
        for process in processes:
            process.kill()
            process.wait()


@pytest.mark.slow
def test_a_study_survives_a_killed_worker_with_the_same_rows(cluster, tmp_path):
    client, _, worker, _ = cluster
    own = f"{ROOT / 'examples/own_problems.py'}:spring"
    flags = ["run", "--problem", own, "--problem", "welded-beam/v2", "--algorithm", "vch-pso"]
    flags += ["--seeds", "12000", "--trace", "50", "--out"]
    remote = ["remote", "--scheduler", client.scheduler.address]
    process = subprocess.Popen([*COMMAND, *flags, *remote], cwd=tmp_path, stdout=subprocess.DEVNULL)
    try:
        wait_until(lambda: list(tmp_path.glob("remote/runs/*.parquet")))
        worker.kill()
        assert process.poll() is None
        assert process.wait(120) == 0
    finally:
        process.kill()
    cli(*flags, "local", cwd=tmp_path)
    for kind in ("runs", "traces"):
        assert pq.read_table(tmp_path / "remote" / kind) == pq.read_table(tmp_path / "local" / kind)


@pytest.mark.slow
def test_work_in_flight_is_bounded_and_errors_come_home(cluster, monkeypatch):
    client = cluster[0]
    monkeypatch.setattr(plan, "LEAST_SECONDS", 1e-6)
    submit, futures, most = client.submit, [], []

    def watched(*arguments, **options):
        futures.append(submit(*arguments, **options))
        most.append(sum(not each._cleared for each in futures))
        return futures[-1]

    monkeypatch.setattr(client, "submit", watched)
    problem = sw.problem([(0, 1)], compile=False)(lambda x: x[0])
    remote = sw.sweep(problem, "sf-pso", 40, generations=1, client=client)
    assert remote.runs == sw.sweep(problem, "sf-pso", 40, generations=1).runs
    assert (len(futures), max(most)) == (40, 6)
    with pytest.raises(sw.RunError, match=r"seed \d+.*IndexError"):
        sw.sweep(sw.problem([(0, 1)])(lambda x: x[3]), "sf-pso", 4, client=client)


def test_a_tuning_finds_the_same_winner_as_here(cluster):
    arguments = "spring/continuous", "vch-pso", {"c1": (0.2, 3), "particles": (10, 60)}
    options = {"runs": 300, "evaluations": 300}
    remote = sw.tune(*arguments, **options, client=cluster[0])
    assert str(remote) == str(sw.tune(*arguments, **options))
    assert cluster[0].run_on_scheduler(lambda dask_scheduler: dask_scheduler.n_tasks) >= 6


@pytest.mark.slow
def test_a_machine_without_swarmsweep_is_named(cluster):
    def hide():
        sys.installed = {"swarmsweep": sys.modules.get("swarmsweep")}
        sys.modules["swarmsweep"] = None  # makes every import of the package fail

    def restore():
        del sys.modules["swarmsweep"]
        sys.modules.update({name: each for name, each in sys.installed.items() if each})

    client = cluster[0]
    for run, machine in ((client.run_on_scheduler, "scheduler"), (client.run, "worker")):
        run(hide)
        with pytest.raises(sw.RunError, match=f"{machine} at tcp://127.0.0.1.*import swarmsweep"):
            sw.sweep("spring/continuous", "sf-pso", 2, client=client)
        run(restore)


@pytest.mark.slow
def test_a_lost_scheduler_does_not_hang(cluster, tmp_path):
    client, scheduler, *_ = cluster
    flags = ["run", "--problem", "welded-beam/v2", "--algorithm", "sf-pso", "--seeds", "200000"]
    flags += ["--trace", "0", "--out", tmp_path, "--scheduler", client.scheduler.address]
    process = subprocess.Popen([*COMMAND, *flags], stderr=subprocess.PIPE, text=True)
    try:
        wait_until(lambda: list(tmp_path.glob("runs/*.parquet")))
        scheduler.kill()
        error = process.communicate(timeout=90)[1]
    finally:
        process.kill()
    assert (process.returncode, "Lost the Dask scheduler" in error) == (3, True), error
    assert "Traceback" not in error


@pytest.mark.slow
@pytest.mark.filterwarnings("ignore:Problem pooled")
def test_a_process_pool_in_the_function_is_given_a_remedy_that_works():
    @sw.problem([(3, 3)], compile=False)
    def pooled(x):
        with multiprocessing.get_context("fork").Pool(1) as pool:
            return pool.apply(abs, (-x[0],))

    def sweep():
        local = {"host": "127.0.0.1", "dashboard_address": "127.0.0.1:0", "protocol": "tcp"}
        with (
            LocalCluster(n_workers=1, threads_per_worker=1, **local) as cluster,
            Client(cluster, set_as_default=False) as client,
        ):
            return sw.sweep(pooled, "sf-pso", 1, evaluations=1, client=client)

    with pytest.raises(sw.RunError, match=r'seed 0.*"distributed.worker.daemon": False'):
        sweep()
    with dask.config.set({"distributed.worker.daemon": False}):
        assert sweep().runs["f"].to_pylist() == [3]


@pytest.mark.slow
def test_an_absent_scheduler_is_bad_input(tmp_path):
    with socket.socket() as held:  # ours, and not listening
        held.bind(("127.0.0.1", 0))
        flags = ("--scheduler", f"tcp://127.0.0.1:{held.getsockname()[1]}", "--out", tmp_path / "o")
        done = cli("run", "--problem", "himmelblau/v1", "--algorithm", "sf-pso", *flags, status=2)
    assert "Cannot reach" in done.stderr
    assert not (tmp_path / "o").exists()
