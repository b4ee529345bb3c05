"""Where the data files of the suites with bounds only come from."""

import functools
import hashlib
import http.server
import shutil
import threading
import zipfile

import pytest

import swarmsweep as sw
from swarmsweep.cli.app import run_command
from swarmsweep.problems.catalogue import SUITES

DATA = SUITES["cec2022"].data


@pytest.fixture
def archive(suite_data, tmp_path, monkeypatch):
    """As the organisers lay it out, with other ends of lines. Nothing else has the files."""
    (tmp_path / "site").mkdir()
    with zipfile.ZipFile(path := tmp_path / "site/CEC2022.zip", "w") as made:
        for file in (suite_data / "cec2022").iterdir():
            text = file.read_bytes().replace(b"\r\n", b"\n")
            made.writestr(f"CEC2022/C-Code/input_data/{file.name}", text)
    monkeypatch.setenv("SWARMSWEEP_DATA", str(tmp_path / "cache"))
    for suite in SUITES.values():
        if suite.data:
            monkeypatch.setitem(vars(suite.data), "address", "unserved/CEC2022.zip")
    return path


def test_from_minionpy_with_no_download(archive, capsys):
    assert not DATA.has("M_1_D10.txt")
    assert run_command(["data", "cec2022"]) == 0
    assert DATA.has(*DATA.hashes) and "All 42 data files" in capsys.readouterr().out


def test_what_minionpy_has_wrong_is_left_out_and_named(archive, capsys):
    assert run_command(["data", "cec2020-bound"]) == 0
    said = capsys.readouterr().out
    assert "56 of the 58" in said and "for cec2020-bound/f05-d5. For that, download" in said


def test_from_the_organisers_if_minionpy_is_not_there(archive, monkeypatch):
    handler = functools.partial(http.server.SimpleHTTPRequestHandler, directory=archive.parent)
    monkeypatch.setenv("NO_PROXY", "127.0.0.1")
    monkeypatch.setitem(vars(DATA), "in_package", "not_installed/data")
    monkeypatch.setitem(
        vars(DATA), "archive_hash", hashlib.sha256(archive.read_bytes()).hexdigest()
    )
    with http.server.HTTPServer(("127.0.0.1", 0), handler) as server:
        threading.Thread(target=server.serve_forever, args=(0.01,), daemon=True).start()
        vars(DATA)["address"] = f"http://127.0.0.1:{server.server_port}/CEC2022.zip"
        status = run_command(["data", "cec2022"])
        server.shutdown()
    assert status == 0 and DATA.has(*DATA.hashes)


def test_a_folder_of_another_year_is_refused(archive, suite_data):
    with pytest.raises(sw.InputError, match=r"has other contents in|lacks"):
        run_command(["data", "cec2022", "--from", str(suite_data / "cec2017")])
    assert not DATA.folder.exists()
    shutil.unpack_archive(archive, archive.parent)
    assert run_command(["data", "cec2022", "--from", str(archive.parent)]) == 0
    assert DATA.has(*DATA.hashes)


def test_classic_needs_none(capsys):
    assert run_command(["data", "classic"]) == 0 and "no data" in capsys.readouterr().out
