"""A report's rerun.toml makes the same study again."""

import numpy as np
import pytest
from helpers import python
from hypothesis import HealthCheck, given, settings
from hypothesis import strategies as st

import swarmsweep as sw
from swarmsweep.cli.options import gather_arguments
from swarmsweep.report.rerun import study_file
from swarmsweep.sweep.study import build_study
from swarmsweep.sweep.study_file import KEYS

FILES = {
    "problems.py": """
import swarmsweep as sw
def cost(x): return x[0] ** 2
renamed = sw.problem([(-1, 1)], best_f=0, compile=False)(cost)
FAMILY = [sw.problem([(k, 3)], name=f"toy: {k}", compile=False)(cost) for k in (1, 2)]
""",
    "rules.py": """
import swarmsweep as sw
@sw.rule(name="by-cost", compile=False)
def cheap(a, b, c1_gap=0.0): return bool(a.f < b.f - c1_gap)
""",
    "a + b/searches.py": """
import swarmsweep as sw
@sw.optimiser(compile=False)
def guess(run, rng, c1=1.0):
    while run.running:
        run.evaluate(rng.uniform(run.lower, run.upper) / (1 + c1))
""",
}


@pytest.fixture(scope="module")
def own(tmp_path_factory):
    folder, found = tmp_path_factory.mktemp("own"), {}
    for name, source in FILES.items():
        (folder / name).parent.mkdir(exist_ok=True)
        (folder / name).write_text(source)
        script = folder / name
        space = {"__name__": "__main__", "__file__": str(script)}
        exec(compile(source, script, "exec"), space)
        found |= space
    return folder, found


def arguments_of(manifest, folder):
    (file := folder / "rerun.toml").write_text(study_file(manifest), encoding="utf-8")
    arguments = gather_arguments(str(file), "", None, **dict.fromkeys(KEYS))
    del arguments["out"]
    return arguments


def meaning(manifest):
    """Its JSON, with the configs in no order."""
    for algorithm in manifest.algorithms:
        configs = sorted(algorithm.configs.items())
        algorithm.configs.clear()
        algorithm.configs.update(configs)
    return manifest.to_json()


labels = st.text(
    st.characters(exclude_categories=("Cc", "Cs", "Zl", "Zp", "Zs")), min_size=1, max_size=8
)
seeds = (
    st.integers(1, 4)
    | st.lists(st.integers(0, 40) | st.integers(0, 2**53 - 1), min_size=1, max_size=12, unique=True)
    | st.builds(range, st.integers(0, 5), st.integers(6, 40), st.integers(1, 4))
)
options = st.fixed_dictionaries(
    {},
    optional={
        "trace": st.integers(0, 3),
        "rtol": st.floats(0, 1),
        "atol": st.floats(0, 1),
        "params": st.fixed_dictionaries(
            {"c1": st.lists(st.floats(0, 3), min_size=1, max_size=2, unique=True)}
        ),
    },
)
budgets = st.sampled_from([{"generations": 0}, {"generations": 1}, {"evaluations": 7}])


@pytest.mark.slow
@pytest.mark.filterwarnings("ignore:rtol and atol have no use")
@settings(max_examples=40, suppress_health_check=list(HealthCheck))
@given(st.data(), seeds, options, budgets)
def test_any_study_is_rerun_as_it_was(own, data, seeds, options, budget):
    folder, space = own
    problems = ["spring/integer", "cec2006/g11", space["renamed"], *space["FAMILY"]]
    algorithms = [
        "vch-pso",
        {
            "name": "sf-pso",
            "label": data.draw(labels),
            "params": {"velocity_cap": [0.5, np.inf], "draws": "particle"},
        },
        space["cheap"],
        space["guess"],
        sw.combine("vch", space["guess"]),
        sw.combine(space["cheap"], space["guess"]),
    ]
    chosen = (
        data.draw(st.lists(st.sampled_from(each), min_size=1, max_size=3, unique_by=id))
        for each in (problems, algorithms)
    )
    results = sw.sweep(*chosen, seeds, **options, **budget, jobs=1)
    again = sw.sweep(**arguments_of(results._store.manifest, folder), jobs=1)
    assert again.runs == results.runs
    assert meaning(again._store.manifest) == meaning(results._store.manifest)


def test_200000_listed_seeds_are_all_there(tmp_path):
    listed = np.random.default_rng(0).choice(2**53, 200_000, replace=False)
    manifest = build_study("spring/continuous", "sf-pso", listed.tolist()).manifest()
    assert np.array_equal(build_study(**arguments_of(manifest, tmp_path)).seeds, np.sort(listed))


def test_a_sensitivity_study_is_rerun_as_it_was(tmp_path):
    vary = {"c1": (1e-5, 2, "log"), "boundary": ["stop", "clamp"], "particles": (5, 20)}
    options = {"points": 4, "seeds": [3, 8], "params": {"c2": 1}, "evaluations": 60, "atol": 0.5}
    sw.sensitivity("spring/continuous", "sf-pso", vary, out=tmp_path / "a", **options)
    arguments = arguments_of(sw.load(tmp_path / "a")._store.manifest, tmp_path)
    names = [arguments.pop(each) for each in ("problems", "algorithms", "vary")]
    sw.sensitivity(*names, **arguments, out=tmp_path / "b")
    assert sw.load(tmp_path / "a").runs == sw.load(tmp_path / "b").runs


IN_A_LOOP = """
import swarmsweep as sw
for offset in (100.0, 1.0):
    toy = sw.problem([(0, 1)], name="toy")(lambda x: x[0] + offset)
    lean = sw.rule(lambda a, b: bool(a.f < b.f - offset), name="lean", compile=False)
    if __name__ == "__main__":
        sw.sweep(toy, "sf-pso", 2, evaluations=60, out=f"problem{offset:g}")
        sw.sweep("spring/continuous", lean, 2, evaluations=60, out=f"algorithm{offset:g}")
"""


@pytest.mark.slow
def test_a_name_that_now_leads_to_other_code_is_refused(tmp_path):
    (tmp_path / "loop.py").write_text(IN_A_LOOP)
    python("loop.py", cwd=tmp_path)
    for noun in ("problem", "algorithm"):
        first, last = (sw.load(tmp_path / f"{noun}{offset}") for offset in (100, 1))
        assert sw.sweep(**arguments_of(last._store.manifest, tmp_path)).runs == last.runs
        with pytest.raises(sw.InputError, match=f"is not the {noun} that the study was run with"):
            sw.sweep(**arguments_of(first._store.manifest, tmp_path))


def test_a_name_has_one_meaning(own):
    def runs(algorithm):
        return sw.sweep("spring/continuous", algorithm, 2, evaluations=500).runs

    assert runs(f"{own[0]}/rules.py:sr-pso") == runs(sw.combine("sr", "pso")) == runs("sr-pso")
    with pytest.raises(sw.InputError, match="fs-pso is the name of a built-in"):
        sw.combine(sw.rule(lambda a, b: True, name="fs"), "pso")
