"""Fetching the data files, with made-up ones and a server on 127.0.0.1."""

import functools
import hashlib
import http.server
import io
import pickle
import shutil
import threading
import zipfile

import numpy as np
import pytest
from helpers import cli, python

import swarmsweep as sw
from swarmsweep.cli.app import run_command
from swarmsweep.problems import download
from swarmsweep.problems.catalogue import CATALOGUE
from swarmsweep.problems.cec2020.data import DATA

RATION = "cec2020/rc55"


def table_text(seed):
    text = io.StringIO(newline="\r\n")
    np.savetxt(text, np.random.default_rng(seed).random((14, 64)), "%.4f")
    return text.getvalue().encode()


@pytest.fixture
def archive(tmp_path, monkeypatch):
    """A zip of made-up files, whose hashes stand in for the real ones."""
    monkeypatch.setenv("SWARMSWEEP_DATA", str(tmp_path / "cache"))
    (tmp_path / "site").mkdir()
    with zipfile.ZipFile(path := tmp_path / "site/SOFTWARE.zip", "w") as made:
        for seed, name in enumerate(DATA.hashes):
            made.writestr(f"Software/input data/{name}", table_text(seed))
            monkeypatch.setitem(DATA.hashes, name, hashlib.sha256(table_text(seed)).hexdigest())
    monkeypatch.setitem(vars(DATA), "archive_hash", hashlib.sha256(path.read_bytes()).hexdigest())
    monkeypatch.setitem(vars(DATA), "address", "unserved/SOFTWARE.zip")
    return path


@pytest.fixture
def served(archive, monkeypatch):
    handler = functools.partial(http.server.SimpleHTTPRequestHandler, directory=archive.parent)
    with http.server.HTTPServer(("127.0.0.1", 0), handler) as server:
        threading.Thread(target=server.serve_forever, args=(0.01,), daemon=True).start()
        monkeypatch.setenv("NO_PROXY", "127.0.0.1")
        monkeypatch.setitem(
            vars(DATA), "address", f"http://127.0.0.1:{server.server_port}/SOFTWARE.zip"
        )
        yield archive
        server.shutdown()


def test_it_downloads_once_and_again_after_damage(served):
    assert run_command(["data", "cec2020"]) == 0
    assert DATA.read("FunctionRM_feed.txt") == table_text(14)
    (DATA.folder / "FunctionRM_feed.txt").write_text("1 2 3")
    with pytest.raises(
        sw.InputError, match=r"RM_feed.txt is damaged. Run `swarmsweep data cec2020`"
    ):
        DATA.read("FunctionRM_feed.txt")
    assert run_command(["data", "cec2020"]) == 0
    served.unlink()
    assert run_command(["data", "cec2020"]) == 0
    assert DATA.has(*DATA.hashes)


def test_a_wrong_or_absent_archive_keeps_nothing(served):
    served.write_bytes(b"<html>Sign in</html>")
    with pytest.raises(sw.RunError, match=r"not the archive that was expected.*--from"):
        run_command(["data", "cec2020"])
    served.unlink()
    with pytest.raises(sw.RunError, match=r"Cannot download.*--from"):
        run_command(["data", "cec2020"])
    assert not DATA.folder.exists()


def test_it_takes_a_zip_or_a_folder_whose_line_ends_have_changed(archive, tmp_path):
    run_command(["data", "cec2020", "--from", str(archive)])
    assert DATA.has(*DATA.hashes)
    shutil.rmtree(DATA.folder)
    shutil.unpack_archive(archive, tmp_path / "unpacked")
    first, second, *_ = sorted((tmp_path / "unpacked").rglob("*.txt"))
    first.write_bytes(first.read_bytes().replace(b"\r\n", b"\n"))
    run_command(["data", "cec2020", "--from", str(tmp_path / "unpacked")])
    assert DATA.has(*DATA.hashes)
    for source, message in (
        (second, "no zip archive"),
        (tmp_path / "site", "lacks Function"),
        (tmp_path / "absent", "Cannot read"),
    ):
        with pytest.raises(sw.InputError, match=message):
            download.copy_from(DATA, source)
    second.write_text("0")
    with pytest.raises(sw.InputError, match=f"has other contents in {second.name}"):
        download.copy_from(DATA, tmp_path / "unpacked")


@pytest.mark.slow
def test_without_the_data_there_is_one_message_and_the_rest_works(tmp_path):
    env = {"SWARMSWEEP_DATA": str(tmp_path)}
    done = cli("run", "--protocol", "cec2020", "--algorithm", "sf-de", env=env, status=2)
    assert " ".join(done.stderr.split()).count("swarmsweep data cec2020") == 1
    assert "have not been fetched" in " ".join(cli("problems", env=env).stdout.split())
    assert "feed59" in cli("problems", "cec2020/rc52", env=env).stdout
    script = "import swarmsweep as sw; print(sum('cec2020/' in id for id in sw.list_problems()))"
    assert python("-c", script, env=env) == "40\n"


def test_the_data_travel_with_the_problem_to_a_worker_that_has_none(tmp_path, monkeypatch):
    monkeypatch.setitem(vars(CATALOGUE[RATION]), "contents", (table_text(0),))
    (tmp_path / "sent").write_bytes(pickle.dumps(CATALOGUE[RATION]))
    script = "import pickle; print(pickle.load(open('sent', 'rb')).evaluate([1] * 64).f)"
    cost = python("-c", script, cwd=tmp_path, env={"SWARMSWEEP_DATA": str(tmp_path)})
    assert float(cost) == pytest.approx(np.loadtxt(io.BytesIO(table_text(0)))[0].sum())
