"""Which algorithms a parameter's value reaches."""

import pytest
from helpers import cli

import swarmsweep as sw
from swarmsweep.cli.options import gather_arguments, parse_settings
from swarmsweep.sweep.study import build_study

pytestmark = pytest.mark.filterwarnings("error::UserWarning")
PROBLEM = "spring/continuous"
LABELS = ["v1.2", "a.py:mine", "DE + LS", "F=0.5", "PSO [12], mod.", "Größe", "-x", "cr", "1e3"]


@sw.optimiser(compile=False)
def mine(run, rng, population=4, steps=2):
    run.evaluate(run.lower)


def configs(algorithms, params):
    study = build_study(PROBLEM, algorithms, params=params)
    return {method.label: list(method.configs) for method in study.methods}


def configs_of_file(folder, text, *flags):
    (path := folder / "study.toml").write_text(f"problems = '{PROBLEM}'\n{text}", encoding="utf-8")
    flagged = {"problems": None, "algorithms": None, "out": None, "params": parse_settings(flags)}
    arguments = gather_arguments(str(path), "", None, **flagged)
    return configs(arguments["algorithms"], arguments.get("params"))


def test_a_labelled_value_leaves_the_rivals_runs_as_they_were(tmp_path):
    flags = ("--problem", PROBLEM, "--algorithm", "sf-de", "--algorithm", "epsilon-de")
    flags += ("--evaluations", 200, "--seeds", 3, "--out", tmp_path)
    assert "Warning" not in cli("run", *flags, "--set", "sf-de.population=10").stderr
    apart = [
        sw.sweep(PROBLEM, name, 3, evaluations=200, params=params).runs["f"].to_pylist()
        for name, params in (("sf-de", {"population": 10}), ("epsilon-de", None))
    ]
    assert sw.load(tmp_path).runs["f"].to_pylist() == apart[0] + apart[1]


@pytest.mark.parametrize("label", LABELS)
def test_a_label_may_hold_anything(label, tmp_path):
    expected = {label: ["cr=0.25", "cr=0.5"], "sf-de": ["default"]}
    algorithms = [{"name": "sf-de", "label": label}, "sf-de"]
    assert configs(algorithms, {f"{label}.cr": [0.25, 0.5]}) == expected
    assert configs(algorithms, {label: {"cr": iter([0.25, 0.5])}}) == expected
    listed = f"algorithms = [{{name = 'sf-de', label = '{label}'}}, 'sf-de']\n"
    assert configs_of_file(tmp_path, listed, f"{label.upper()}.CR = 0.25,0.5") == expected
    for key in (f"'{label}.cr'", f"'{label}'.cr"):
        assert configs_of_file(tmp_path, f"{listed}[params]\n{key} = [0.25, 0.5]") == expected


def test_a_dotted_key_needs_quotes_only_where_toml_does(tmp_path):
    text = "algorithms = [{name = 'sf-de', label = 'LABEL'}]\n[params]\nLABEL.cr = 0.5"
    assert configs_of_file(tmp_path, text.replace("LABEL", "de-1.2")) == {"de-1.2": ["cr=0.5"]}
    with pytest.raises(sw.InputError, match="Put the label in quotes"):
        configs_of_file(tmp_path, text.replace("LABEL", "DE + LS"))


def test_a_flag_beats_the_file_and_a_label_beats_a_bare_name(tmp_path):
    text = """
        algorithms = ["sf-pso", "vch-pso", {name = "static-pso", params = {c1 = 2}}]
        params = {c1 = 1, "vch-pso.c1" = 3}"""

    def values(*flags):
        return [config for (config,) in configs_of_file(tmp_path, text, *flags).values()]

    assert values() == ["c1=1.0", "c1=3.0", "c1=2.0"]
    assert values("c1=4") == ["c1=4.0"] * 3
    assert values("static-pso.c1=5") == ["c1=1.0", "c1=3.0", "c1=5.0"]
    assert values("sf-pso.c1=5", "c1=4") == ["c1=5.0", "c1=4.0", "c1=4.0"]
    with pytest.warns(UserWarning, match="own params has no use"):
        found = configs({"name": "sf-pso", "params": {"c1": 1}}, {"sf-pso.c1": 2})
    assert found == {"sf-pso": ["c1=2.0"]}


def test_a_bare_name_that_reaches_different_optimisers_is_warned_of():
    with pytest.warns(UserWarning, match=r"epsilon-deg, mine\. .* --set mine\.population="):
        found = configs(["epsilon-deg", mine], {"population": 10})
    assert found == {"epsilon-deg": ["population=10"], "mine": ["population=10"]}
    assert configs(["sf-de", "vch-de"], {"population": 10})["vch-de"] == ["population=10"]
    assert configs(["sf-de", mine], {"steps": 3}) == {"sf-de": ["default"], "mine": ["steps=3"]}
    found = configs(["sf-de", mine], {"population": 10, "mine.population": 5})
    assert found == {"sf-de": ["population=10"], "mine": ["population=5"]}


@pytest.mark.parametrize(
    ("params", "message"),
    [
        ({"mien.steps": 1}, "Did you mean 'mine'.*one of: mine, sf-de"),
        ({"mine.cr": 1}, "Unknown parameter of mine: 'cr'"),
        ({"mine.": 1}, "Unknown parameter of mine"),
        ({".steps": 1}, "Unknown label ''"),
        ({"mine.steps": 1, "MINE.Steps": 2}, "given twice"),
        ({"mine.steps": 1, "mine": {"steps": 2}}, "given twice"),
        ({"mine.steps": 1.5}, r"write steps=2\.0"),
        ({"mine.population": 1.5}, r"whole number, not 1\.5\.$"),
        (["mine.steps"], "must map names to values"),
    ],
)
def test_mistakes_are_named(params, message):
    with pytest.raises(sw.InputError, match=message):
        configs([mine, "sf-de"], params)


def test_a_label_is_never_guessed():
    twins = [{"name": "sf-de", "label": label} for label in ("de", "DE")]
    assert configs(twins, {"DE.cr": 0.5}) == {"de": ["default"], "DE": ["cr=0.5"]}
    with pytest.raises(sw.InputError, match="could be for de or DE"):
        configs(twins, {"De.cr": 0.5})
    with pytest.raises(sw.InputError, match="for sf-de alone"):
        configs([{"name": "sf-de", "params": {"vch-de.cr": 0.5}}, "vch-de"], None)
