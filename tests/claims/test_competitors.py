import re

import numpy as np
import pytest
from helpers import cli
from made_up import cell

import swarmsweep as sw
from swarmsweep.claims.competitors import Competitor, verdict


@pytest.mark.slow
def test_each_competitor_runs_at_its_own_budget_beside_its_row(tmp_path):
    text = cli("reproduce", "--competitors", "--runs", 2, "--out", tmp_path).stdout
    ours = sw.sweep("pressure-vessel/v1", "sr-pso", 2, evaluations=100_000).summary().to_pylist()[0]
    assert re.search(
        r"pressure-vessel/v1 +100,000 +SR-PSO, Table 7 +5886.198 +5942.84 +6315.015 +80.44\n"
        rf" +sr-pso +{ours['best']:.10g} +{ours['mean']:.10g} +{ours['worst']:.10g} .* 100%",
        text,
    )
    assert "Of 21 published rows" in text and "impossible (1): NM-PSO in Table 4" in text
    assert "only a rough guide" in text
    assert sw.load(tmp_path / "table-9-sf-ba").runs["evaluations"].to_pylist() == [15_000] * 2


@pytest.mark.parametrize(
    ("mean", "expected"),
    [("2.50", "agrees"), ("2.40", "ours is worse"), ("2.60", "ours is better")],
)
def test_the_verdict_follows_the_mean(mean, expected):
    row = {"table": "4", "best": "2.0", "mean": mean, "worst": "", "std": "NA"}
    runs = cell(np.random.default_rng(0).normal(2.5, 0.1, 200))
    assert verdict(Competitor(row, "welded-beam/v2", "hpso", 1), runs) == expected


@pytest.mark.parametrize(
    ("algorithm", "params", "message"),
    [
        ("sf-lshade", {"final_population": 60}, "final_population=60 is above population=54"),
        ("sr-pso", {"pf": 0.1, "final_pf": [0.1, 0.9]}, "final_pf=0.9 is above pf=0.1"),
    ],
)
def test_a_value_that_can_have_no_effect_is_warned_of(algorithm, params, message):
    with pytest.warns(UserWarning, match=message):
        sw.sweep("spring/continuous", algorithm, 1, params=params, evaluations=100)
