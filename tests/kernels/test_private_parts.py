"""What we use of Numba without its promise is in one file, and is all still there."""

import ast
import importlib
import re

import numba
import pytest
from helpers import ROOT

HOME = ROOT / "kernels/compiling/private.py"
IMPORTS = [
    (statement.module, alias.name)
    for statement in ast.parse(HOME.read_text()).body
    if isinstance(statement, ast.ImportFrom) and statement.module.startswith(("numba", "llvmlite"))
    for alias in statement.names
]
GONE = f"is gone from Numba {numba.__version__}. Mend what uses it, or cap Numba in pyproject.toml"


@pytest.mark.parametrize(("module", "name"), IMPORTS)
def test_each_name_is_there(module, name):
    """It imports nothing of ours, so it runs when the package itself cannot be imported."""
    try:
        if not hasattr(importlib.import_module(module), name):
            importlib.import_module(f"{module}.{name}")
    except ImportError:
        pytest.fail(f"{module}.{name} {GONE}")


def test_each_member_is_there():
    from swarmsweep.kernels.compiling.private import MEMBERS

    for owner, names in MEMBERS:
        for name in names.split():
            assert hasattr(owner, name), f"{name} of {owner} {GONE}"


def test_each_pass_that_we_replace_or_skip_is_still_run():
    from swarmsweep.kernels.compiling import pipelines, shortcuts
    from swarmsweep.own.natural.pipelines import PIPELINES, OfFormulas

    ours = [*PIPELINES.values(), OfFormulas, pipelines.with_attributes("cold", "minsize")]
    replaced = {usual for pipeline in ours for usual, _ in pipeline.steps} | {*shortcuts._IDLE_IF}
    compiled = numba.njit(lambda: 1)
    compiled()
    (times,) = compiled.get_metadata(())["pipeline_times"].values()
    run = {name.partition("_")[2] for name in times}
    for step in replaced:
        assert step.name() in run, f"The pass {step.__name__} {GONE}"


def test_a_pipeline_refuses_to_replace_a_pass_that_is_not_run():
    from numba.core.typed_passes import ParforPass

    from swarmsweep.kernels.compiling.pipelines import pipeline

    with pytest.raises(ImportError, match="does not run ParforPass"):
        numba.njit(pipeline_class=pipeline({ParforPass: []}))(lambda: 1)()


def test_no_other_file_reaches_them():
    """pulse.py is run by other releases, which have no such file."""
    private = re.compile(r"\bnumba\.(core|cpython|np|misc|_[a-z])|from numba import .*\b_")
    tops = ("engine", "kernels", "problems")
    files = [path for top in tops for path in (ROOT / top).rglob("*.py")]
    assert {path.name for path in files if private.search(path.read_text())} == {
        "private.py",
        "pulse.py",
    }
