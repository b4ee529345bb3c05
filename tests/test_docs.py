"""The manual's examples run and print what it shows, and its links lead somewhere."""

import importlib
import re
import shlex
import subprocess
import sys
import tomllib

import numba
import pytest
from helpers import ROOT, cli, python
from reference_page import reference_page

import swarmsweep as sw
from swarmsweep.kernels.state.scores import Score

PAGES = [ROOT / "README.md", ROOT / "CONTRIBUTING.md", *sorted((ROOT / "docs").glob("*.md"))]
# The manual's largest studies are run with the same flags, on less.
SMALLER = {
    "sensitivity.toml": "sensitivity.toml --seeds 2 --most-seeds 2 --points 4 --evaluations 500",
    "tune.toml": "tune.toml --runs 600 --evaluations 500",
    "regression.toml examples/regression.toml": "rules.toml examples/rules.toml --seconds 0.1",
    "--competitors": "--competitors --runs 1",
    "regression.toml --out": "regression.toml --seeds 16 --out",
    "--protocol cec2020": "--protocol cec2020 --problem cec2020/rc08 --seeds 2",
    "--protocol cec2022 --dimensions 10,20": "--protocol cec2022 --problem cec2022/f01-d10",
    "--problem cec2022 --dim": "--problem cec2022/f0[12]* --dim",
    "--protocol cec2006": "--protocol cec2006 --problem cec2006/g24 --seeds 2",
}


def blocks(page):
    """Each fenced block, as its kind, the file to save it in, and its text."""
    return re.findall(r"^```(\w+) ?(\S*)\n(.*?)^```", page.read_text(encoding="utf-8"), re.S | re.M)


def run_shell(text, folder):
    printed = ""
    for line in text.splitlines():
        for large, small in SMALLER.items():
            line = line.replace(large, small)
        program, *arguments = shlex.split(line, comments=True)
        if program == "make":  # it would run these tests again
            subprocess.run(["make", "-n", *arguments], cwd=ROOT, check=True, capture_output=True)
        elif program != "pip":  # test_install.py installs it
            assert program == "swarmsweep"
            printed += cli(*arguments, cwd=folder).stdout
    return printed


def has_examples(page):
    return page.name != "CONTRIBUTING.md" and any(
        kind in ("python", "sh") for kind, *_ in blocks(page)
    )


@pytest.mark.slow
@pytest.mark.parametrize("page", list(filter(has_examples, PAGES)), ids=lambda page: page.name)
def test_examples_run_and_print_what_is_shown(page, tmp_path):
    for name in ("examples", "engine"):
        (tmp_path / name).symlink_to(ROOT / name)
    printed, script = "", ""
    for kind, file, text in blocks(page):
        if file:
            (tmp_path / file).write_text(text, encoding="utf-8")
        elif kind == "sh":
            printed += run_shell(text, tmp_path)
        elif kind == "python":
            script += text
    if script:
        (tmp_path / "page.py").write_text(script, encoding="utf-8")
        printed += python("page.py", cwd=tmp_path)
    assert printed
    for kind, _, text in blocks(page):
        assert kind != "output" or text in printed


def test_the_examples_for_contributors_work(tmp_path, monkeypatch):
    """Each is a file by itself."""
    monkeypatch.syspath_prepend(tmp_path)
    names = [f"contributed_{name}" for name in ("problem", "suite", "rule", "lanes", "solo")]
    for name, (_, _, text) in zip(names, blocks(ROOT / "CONTRIBUTING.md"), strict=True):
        (tmp_path / f"{name}.py").write_text(text, encoding="utf-8")
    problem, _, rule, lanes, solo = map(importlib.import_module, names)
    for name in names:
        del sys.modules[name]
    fence = problem.VERSIONS[0]
    assert rule.COUNT.standing
    for optimiser in (lanes.OPTIMISER, solo.OPTIMISER):
        found = sw.solve(sw.Problem(fence), optimiser)
        assert found.feasible and found.f == pytest.approx(fence.best_f, rel=1e-2)
    compare = rule.COUNT.beats
    beats = numba.njit(lambda a, b: compare(None, a, b))
    assert beats(Score(9.0, 9.0, 1.0), Score(1.0, 1.0, 2.0))
    assert not beats(Score(9.0, 1.0, 1.0), Score(1.0, 9.0, 1.0))


def test_the_reference_is_in_step_with_the_code():
    stored = (ROOT / "docs/reference.md").read_text(encoding="utf-8")
    assert stored == reference_page(), "run `make docs`"


def test_the_version_is_the_same_everywhere():
    project = tomllib.loads((ROOT / "pyproject.toml").read_text())["project"]
    assert project["version"] == sw.__version__
    assert f"\nversion: {sw.__version__}\n" in (ROOT / "CITATION.cff").read_text()


def test_links():
    for page in PAGES:
        for target in re.findall(r"\]\((?!http)([^)]+)\)", page.read_text(encoding="utf-8")):
            file, _, anchor = target.partition("#")
            path = page.parent / file if file else page
            assert path.exists(), f"{page.name}: {target}"
            if anchor:
                headings = re.findall(r"^#+ (.*)", path.read_text(encoding="utf-8"), re.M)
                slugs = [re.sub(r"[^\w-]", "", text.lower().replace(" ", "-")) for text in headings]
                assert anchor in slugs, f"{page.name}: {target}"
