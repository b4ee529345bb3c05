"""Vector code, and the same bits on any processor."""

import functools
import platform
import re

import llvmlite.binding
import pytest
from helpers import python

import swarmsweep as sw
from swarmsweep.kernels.compiling.decorators import native
from swarmsweep.kernels.optimisers.lanes import de, pso
from swarmsweep.kernels.problem import bridge
from swarmsweep.kernels.registry import OPTIMISERS, PUBLISHED, RULES
from swarmsweep.kernels.state.run import OPTIMISER
from swarmsweep.problems.catalogue import CATALOGUE
from swarmsweep.problems.engineering import PAPER
from swarmsweep.problems.model import definition_of

IS_X86 = platform.machine() in ("x86_64", "AMD64")
x86 = pytest.mark.skipif(not IS_X86, reason="reads x86 code")

DIGESTS = """
import hashlib, sys, swarmsweep as sw
problems = ["welded-beam/v2", "himmelblau/v1", "three-bar-truss/v1", "cec2006/g15"]
results = sw.sweep(problems, sys.argv[1:], 17, evaluations=3000, jobs=1)
rows = results.runs.to_pylist() + results.traces.to_table().to_pylist()
for name in sys.argv[1:]:
    own = [row for row in rows if row["algorithm"] == name]
    print(name, len(own), hashlib.sha256(repr(own).encode()).hexdigest())
"""
SWARMS = ("sf-pso", "vch-pso")
# Every optimiser, and every rule.
EVERY_KIND = (
    *(f"vch-{name}" for name in OPTIMISERS),
    *(f"{name}-ga" for name in RULES),
    *PUBLISHED,
)


def digests(algorithms, **env):
    return python("-c", DIGESTS, *dict.fromkeys(algorithms), env=env).splitlines()


digests_on_this_processor = functools.cache(digests)


@pytest.fixture
def no_cache(monkeypatch):
    """Code that was loaded cannot show its assembly."""
    monkeypatch.setattr("swarmsweep.kernels.compiling.entries.cache_file", lambda *facts: None)


def packed_share(compiled):
    """The share of floating-point multiplications that work on whole vectors."""
    kinds = re.findall(r"\bv?mul([ps])d\b", compiled._library.get_asm_str())
    return kinds.count("p") / len(kinds)


@x86
@pytest.mark.parametrize(
    "id",
    [
        pytest.param(id, marks=[] if id in PAPER else pytest.mark.slow)
        for id, problem in CATALOGUE.items()
        if problem.in_lanes and not problem.traced
    ],
)
@pytest.mark.usefixtures("no_cache")
def test_a_problems_loop_is_vectorised(id):
    problem = sw.get_problem(id)
    arguments = (definition_of(problem).formula, len(problem.names), id)
    assert packed_share(bridge.compile_block(*arguments)) == 1
    assert id not in PAPER or packed_share(bridge.compile_point(*arguments)) < 1


@x86
@pytest.mark.usefixtures("no_cache")
def test_the_swarms_loops_are_vectorised_and_count_no_references():
    compiled = native(pso.search, OPTIMISER)
    assert packed_share(compiled) > 0.5
    assert not re.search(r"call .*@NRT_(in|de)cref", compiled.inspect_llvm())


@pytest.mark.slow
@pytest.mark.usefixtures("no_cache")
def test_no_callee_has_a_name_that_other_code_could_be_bound_to():
    texts = (native(search, OPTIMISER).inspect_llvm() for search in (de.search, pso.search))
    first, second = ({*re.findall(r"^define .*@(_ZN\S*recorder\S*)\(", t, re.M)} for t in texts)
    assert len(first) == len(second) > 3 and not first & second


@x86
@pytest.mark.slow
@pytest.mark.parametrize("processor", ["haswell", "x86-64"])
def test_no_algorithms_results_depend_on_the_processor(processor):
    """The first has vectors of four numbers. The second has two, and cannot fuse operations."""
    if processor == "haswell" and not llvmlite.binding.get_host_cpu_features()["avx2"]:
        pytest.skip("this processor has no AVX2")
    found = digests(EVERY_KIND, NUMBA_CPU_NAME=processor, NUMBA_CPU_FEATURES="")
    assert found == digests_on_this_processor(EVERY_KIND)


@pytest.mark.slow
def test_results_are_the_same_on_the_oldest_processor_with_nowhere_to_cache(tmp_path):
    (tmp_path / "file").touch()
    env = dict.fromkeys(("HOME", "XDG_CACHE_HOME", "NUMBA_CACHE_DIR"), str(tmp_path / "file"))
    if IS_X86:
        env |= {"NUMBA_CPU_NAME": "x86-64", "NUMBA_CPU_FEATURES": ""}
    assert digests(SWARMS, **env) == digests_on_this_processor(SWARMS)
