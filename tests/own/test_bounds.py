"""The ways to give bounds."""

import numpy as np
import pandas as pd
import polars as pl
import pytest
from scipy.optimize import Bounds

import swarmsweep as sw

LOWER, UPPER, NAMES = [-3, 0, 1], [2, 6, 1.5], ("a", "b", "c")
FRAME = pd.DataFrame({"Max": UPPER, "Lower bound": LOWER, "start": LOWER}, index=NAMES)


def make(*bounds, **keywords):
    return sw.problem(*bounds, **keywords)(lambda x: x[0])


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize(
    ("arguments", "is_named"),
    [
        ({"lower": LOWER, "upper": np.array(UPPER)}, False),
        ({"lower": FRAME["Lower bound"], "upper": FRAME["Max"][::-1]}, True),
        ({"lower": dict(zip(NAMES, LOWER, strict=True)), "upper": UPPER}, True),
        ({"bounds": Bounds(LOWER, UPPER)}, False),
        ({"bounds": (LOWER, UPPER)}, False),
        ({"bounds": np.array([LOWER, UPPER])}, False),
        ({"bounds": zip(LOWER, UPPER, strict=True)}, False),
        ({"bounds": {"lb": LOWER, "ub": UPPER}}, False),
        ({"bounds": FRAME}, True),
        ({"bounds": FRAME.T}, True),
        ({"bounds": FRAME.reset_index()}, True),
        ({"bounds": pd.DataFrame(np.c_[LOWER, UPPER])}, False),
        ({"bounds": pl.DataFrame({"name": NAMES, "from": LOWER, "to": np.array(UPPER)})}, True),
    ],
)
def test_one_box_in_many_forms(arguments, is_named):
    problem = make(**arguments)
    assert (problem.lower.tolist(), problem.upper.tolist()) == (LOWER, UPPER)
    assert problem.names == (NAMES if is_named else ("x1", "x2", "x3"))


def test_two_variables_named_like_bounds_get_a_warning():
    with pytest.warns(UserWarning, match="two variables, named lb and ub.*lower="):
        make({"lb": [-5, -5], "ub": [5, 5]})


def test_one_number_stands_for_all_variables():
    assert make(lower=-5, upper=UPPER).lower.tolist() == [-5] * 3


@pytest.mark.parametrize(
    ("bounds", "advice"),
    [
        (
            ([-3, -1], [2, 6]),
            r"x1 from -3 to -1.*x1 from -3 to 2.*lower=\[-3, -1\], upper=\[2, 6\]",
        ),
        (([-5, -5], [5, 5]), "lower="),
        (((0, 0), (1, 1)), "lower="),
        (((-3, -1), (2, 6)), "lower="),
        (np.array([[0, 1], [2, 6]]), "lower="),
    ],
)
def test_two_pairs_are_two_variables_and_the_other_reading_is_named(bounds, advice):
    with pytest.warns(UserWarning, match=advice):
        problem = make(bounds)
    assert np.c_[problem.lower, problem.upper].tolist() == np.array(bounds).tolist()


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize(
    "bounds", [[(0, 1), (2, 6)], [[0, 5], [0, 5]], [[-5, 0], [0, 15]], {"a": [0, 1], "b": [2, 6]}]
)
def test_the_usual_forms_give_no_warning(bounds):
    first, _ = bounds.values() if isinstance(bounds, dict) else bounds
    assert [make(bounds).lower[0], make(bounds).upper[0]] == list(first)


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({"bounds": (-5, 5)}, r"\[\(-5, 5\)\] \* n"),
        ({"lower": LOWER}, "both lower and upper"),
        ({"bounds": [(0, 1)], "lower": [0], "upper": [1]}, "either bounds"),
        ({"lower": 0, "upper": 1}, "how many variables"),
        ({"lower": [0, 0], "upper": UPPER}, "2 lower bounds and 3 upper"),
        ({"lower": {"a": 0}, "upper": {"b": 1}}, "differ in a, b"),
        ({"lower": {"a": 0}, "upper": [1, 2]}, "1 lower bounds and 2 upper"),
        ({"bounds": ([0, -1], [5, 1])}, r"reversed.*lower=\[0, -1\]"),
        ({"bounds": Bounds([0, 0], [1, np.inf])}, "upper bound of x2 is inf"),
        ({"bounds": pd.DataFrame(np.ones((3, 3)))}, "Cannot tell the bounds"),
    ],
)
def test_bad_bounds_are_explained(arguments, message):
    with pytest.raises(sw.InputError, match=message):
        make(**arguments)
