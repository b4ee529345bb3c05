"""The check raises no false alarm on published methods, and they compile to what Python gives."""

import numpy as np
import pytest
from published_optimisers import PUBLISHED

import swarmsweep as sw


@sw.problem([(-100, 100)] * 10, best_f=0.0)
def sphere(x):
    return np.sum((x - 3) ** 2)


@pytest.mark.slow
@pytest.mark.filterwarnings("error::UserWarning")
@pytest.mark.parametrize("function", PUBLISHED)
def test_it_stays_compiled_and_finds_what_python_finds(function, monkeypatch, tmp_path):
    monkeypatch.setattr("swarmsweep.own.code.verdicts.cache_file", lambda key, _: tmp_path / key)
    ways = [sw.optimiser(function), sw.optimiser(function, name="python", compile=False)]
    runs = sw.sweep([sphere, "welded-beam/v2"], ways, 2, evaluations=3007, jobs=1).runs
    assert not ways[0].frozen().interpreted and len(ways[0].frozen().verdict.agreed) == 2
    f = np.reshape(runs["f"], (2, 2, 2))
    assert runs["evaluations"].to_pylist() == [3007] * 8
    assert f[:, 0] == pytest.approx(f[:, 1], rel=1e-3, abs=1e-6)
