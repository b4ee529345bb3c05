"""A wheel, installed away from the checkout, runs the main job and writes nothing beside itself."""

import shutil

import pytest
from helpers import ROOT, python, snapshot

import swarmsweep as sw

SCRIPT = """
import swarmsweep as sw
from swarmsweep.claims.reproduction import published_rows
print(sw.__file__, len(published_rows()))
print(sw.sweep("welded-beam/v2", "vch-pso", 3000, trace=100, jobs=2, out="study"))
"""


@pytest.mark.slow
def test_a_wheel_runs_from_a_read_only_install(tmp_path):
    source, site = tmp_path / "source", tmp_path / "site"
    for name in ("engine", "kernels", "problems"):
        shutil.copytree(ROOT / name, source / name)
    for name in ("pyproject.toml", "README.md", "LICENSE"):
        shutil.copy(ROOT / name, source)
    offline = ("--no-deps", "--no-build-isolation", "--no-index")
    python("-m", "pip", "install", *offline, "--no-compile", "--target", site, source)
    shutil.rmtree(source)
    for path in site.rglob("*"):
        path.chmod(0o555)
    before = snapshot(site)
    env = {"PYTHONPATH": str(site), "PYTHONDONTWRITEBYTECODE": "1"}
    where, summary = python("-c", SCRIPT, cwd=tmp_path, env=env).split("\n", 1)
    assert where == f"{site / 'swarmsweep' / '__init__.py'} 46"
    assert summary == f"{sw.sweep('welded-beam/v2', 'vch-pso', 3000, trace=0)}\n"
    assert snapshot(site) == before
