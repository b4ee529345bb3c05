import numpy as np
import pytest
from helpers import ROOT, cli

import swarmsweep as sw
from swarmsweep.claims.reproduction import published_rows

# Worked out separately from the paper's tables, for 20 runs. Model-labelled.
FLAGS = {
    ("1", "SR-PSO"): "mean-too-near-an-end",
    ("1", "CPSO"): "mean-too-near-an-end",
    ("1", "SF-PSO"): "mean-outside-range",
    ("2", "epsilon-PSO-GA"): "std-too-small",
    ("2", "VCH-PSO"): "std-too-small",
    ("4", "SR-PSO"): "std-too-small",
    ("4", "NM-PSO"): "best-below-optimum",
    ("7", "SR-PSO"): "std-too-small",
    ("7", "CPSO"): "looks-like-another-version",
    ("7", "VCH-GA"): "looks-like-another-version",
    ("7", "SF-PSO"): "best-below-optimum",
    ("7", "VCH-PSO"): "best-below-optimum",
    ("9", "BA"): "mean-outside-range",
    ("9", "SR-PSO"): "std-too-small",
}


def flags_by_version(problem, x, f):
    return {
        each.problem.partition("/")[2]: each.flags
        for each in sw.audit(problem=problem, x=x, f=f).verdicts
    }


def audit_rows(tmp_path, *rows, header="problem,algorithm,best,worst,mean,std,runs,x1,x2,x3,x4"):
    (tmp_path / "t.csv").write_text("\n".join([header, *rows]))
    return sw.audit(tmp_path / "t.csv")


def test_the_papers_tables():
    verdicts = sw.audit(ROOT / "engine/claims/jan2021.csv").verdicts
    by_row = {
        (r["table"], r["algorithm"]): v for r, v in zip(published_rows(), verdicts, strict=True)
    }
    assert {key: each.flags for key, each in by_row.items() if each.flags} == {
        k: (v,) for k, v in FLAGS.items()
    }
    assert "pressure-vessel/v1-l240" in by_row["7", "SF-PSO"].evidence[0]
    assert "optimum of pressure-vessel/discrete (" in by_row["7", "CPSO"].evidence[0]
    assert "at least 2,683" in by_row["1", "SR-PSO"].evidence[0]
    assert "may be nothing" in by_row["7", "SR-PSO"].evidence[0]


def test_a_claim_names_what_fails_on_each_version():
    flags = flags_by_version("pressure-vessel", "1.258847,0.622249,65.22523,10", "5345.11")
    assert [version for version, found in flags.items() if not found] == ["v2"]
    assert flags["v1"] == ("cost",)
    assert flags["discrete"] == ("grid", "grid", "cost")
    assert flags["narrow-continuous"] == ("bound", "bound", "cost")
    flags = flags_by_version("welded-beam/v2", [0.20573, 3.25312, 9.036624, 0.20573], 1.69525)
    assert (flags["v2"], flags["v3"]) == (("constraint",), ())


def test_the_command_line():
    text = cli(
        "audit", "--problem", "Himmelblau", "--x", "78,33,27.071,45,44.969", "--f", "-31025.56"
    ).stdout
    assert text.startswith("Fits: himmelblau/v2\n")
    assert "himmelblau/v1: constraint g1 is violated by at least 1.2" in text
    assert (
        "Fits: welded-beam/v3, welded-beam/cec"
        in cli("audit", "--problem", "welded-beam", "--f", "1.70").stdout
    )
    for arguments, message in (
        ((), "Give either"),
        (("--problem", "spring", "--x", "1,2"), "has 3"),
        (("--problem", "sprng", "--f", "1"), "Did you mean 'spring'"),
        (("--problem", "spring", "--f", "abc"), "not a number"),
    ):
        assert message in cli("audit", *arguments, status=2).stderr


def test_conditions_that_hold_only_one_at_a_time_do_not_fit():
    """A length of 199.98 has this cost and one of 200 holds the volume, but no length does both."""
    assert flags_by_version("pressure-vessel", "0.778169,0.384649,40.319619,200", "5884.73")[
        "v1"
    ] == ("cost",)
    assert (
        flags_by_version("pressure-vessel", "0.778169,0.384649,40.319619,200", "5884.73")["3.1611"]
        == ()
    )


@pytest.mark.slow
@pytest.mark.parametrize(
    "id",
    [
        id
        for id in sw.list_problems()
        if id != "cec2006/g20" and sw.get_problem(id).best_x is not None
    ],
)
def test_rounding_alone_never_convicts(id):
    from swarmsweep.claims.fit import check_claim
    from swarmsweep.claims.printed import Printed
    from swarmsweep.problems.model import definition_of

    problem, rng = sw.get_problem(id), np.random.default_rng(list(id.encode()))
    for most in (2, 4, 7, 17):
        x = [Printed(f"{v:.{rng.integers(most // 2, most + 1)}g}") for v in problem.best_x]
        f = Printed(f"{problem.evaluate(problem.best_x).f:.{rng.integers(2, 17)}g}")
        assert check_claim(definition_of(problem), x, f) == [], (x, f)


def test_rows_with_points_runs_and_gaps(tmp_path):
    audit = audit_rows(
        tmp_path,
        "welded-beam/v2,shorter weld,1.69525,,,,,0.20573,3.25312,9.036624,0.20573",
        "spring/continuous,many runs,0.01300,0.02300,0.01310,NA,200",
        "spring/continuous,few runs,0.01300,0.02300,0.01310,NA,30",
        "spring/continuous,swapped,0.02,0.013,,,",
        "spring/continuous,no worst,0.01300,,0.01310,0.00900,",
        "Pressure Vessel,some version,5900,,,,",
        "pressure-vessel,none,5000.0,,,,",
        "G06,fine,-6961.814,-6961.814,-6961.814,0,25",
        "sprng/continuous,misspelt,0.0010,0.0020,0.0030,,",
        "three-bar-truss/v1,wrong size,264,,,,,1,1,1",
    )
    assert [each.flags for each in audit.verdicts] == [
        ("best-below-optimum", "point-does-not-fit", "looks-like-another-version"),
        (),
        ("mean-too-near-an-end",),
        ("best-above-worst",),
        ("std-too-large",),
        (),
        ("fits-no-version",),
        (),
        ("mean-outside-range",),
        ("point-does-not-fit",),
    ]
    assert "Did you mean 'spring/continuous'" in " ".join(str(audit).split())
