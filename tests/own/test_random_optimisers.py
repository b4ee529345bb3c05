"""Random small optimisers stay compiled, and ask for the very points that their Python does."""

import os
import runpy

import numpy as np
import pytest
from random_optimisers import source_of

import swarmsweep as sw


def points_asked_for(function, compile):
    points = []

    @sw.problem([(-5, 5)] * 3, compile=False)
    def sphere(x):
        points.append(x.copy())
        return np.sum((x - 1) ** 2)

    sw.sweep(sphere, sw.optimiser(function, compile=compile), 3, evaluations=303, jobs=1)
    return np.array(points)


@pytest.mark.slow
@pytest.mark.filterwarnings("error::UserWarning")
@pytest.mark.parametrize("seed", range(int(os.environ.get("RANDOM_OPTIMISERS", 3))))
def test_compiled_and_python_ask_for_the_same_points(seed, tmp_path):
    (file := tmp_path / "drawn.py").write_text(source_of(seed))
    drawn = runpy.run_path(str(file))["drawn"]
    compiled, python = points_asked_for(drawn, True), points_asked_for(drawn, False)
    assert len(python) == 3 * 303
    np.testing.assert_array_equal(compiled, python, err_msg=file.read_text())
