"""A trace gives Python's value or none. Its formula is interpreted here, so nothing is compiled."""

import functools
import itertools
import math
import sys

import numpy as np
import pitfalls
import pytest
from traces import compare_with_trace

from swarmsweep.kernels.tracing.graph import needed_for
from swarmsweep.kernels.tracing.interpret import interpret
from swarmsweep.kernels.tracing.ranges import Domain
from swarmsweep.kernels.tracing.state import Untraceable
from swarmsweep.kernels.tracing.trace import trace

pytestmark = pytest.mark.filterwarnings("ignore::RuntimeWarning")

POINTS = np.array(list(itertools.product(range(-2, 4), repeat=3)), float)


def points_left_to_python(function):
    return compare_with_trace(function, POINTS)


@pytest.mark.parametrize("name", pitfalls.SAME)
def test_it_is_traced_to_pythons_values(name):
    assert points_left_to_python(pitfalls.SAME[name]) == 0


@pytest.mark.parametrize("name", pitfalls.NEVER_WRONG)
def test_it_has_pythons_value_or_none(name):
    try:
        assert points_left_to_python(pitfalls.NEVER_WRONG[name]) < len(POINTS)
    except Untraceable as refusal:
        assert refusal.place.startswith(pitfalls.__file__)


@pytest.mark.parametrize("handler", pitfalls.HANDLERS)
@pytest.mark.parametrize("step", pitfalls.TRACERS_FAILURES)
def test_no_handler_catches_a_failure_of_the_tracer(handler, step):
    assert handler(step, np.ones(3)) != 1e10
    hook = sys.gettrace()
    with pytest.raises(Untraceable):
        trace(functools.partial(handler, step), [Domain(-2, 3)] * 3)
    assert sys.gettrace() is hook


@pytest.mark.parametrize("handler", [h for h in pitfalls.HANDLERS if h is not pitfalls.by_suppress])
@pytest.mark.parametrize("step", pitfalls.PYTHONS_ERRORS)
def test_pythons_own_errors_reach_the_handler(handler, step):
    function = functools.partial(handler, step)
    assert {function(x) == 1e10 for x in POINTS} == {True, False}
    assert points_left_to_python(function) == 0


@pytest.mark.parametrize("step", pitfalls.RARE_ERRORS)
def test_a_rare_error_that_may_be_caught_is_left_to_python(step):
    assert 0 < points_left_to_python(functools.partial(pitfalls.by_exception, step)) < len(POINTS)


def test_a_function_without_source_is_watched_too():
    space = {"__name__": "__main__"}
    exec("def f(x):\n try: return pow(int(x[0]), 2, 5)\n except: return 1e10", space)
    with pytest.raises(Untraceable, match=r"cannot run in lanes.*line 2"):
        trace(space["f"], [Domain(-2, 3)])


def test_a_point_at_which_python_has_raised_keeps_its_nan():
    formula = trace(lambda x: sorted([math.sqrt(x[0]), 1.0])[1], [Domain(-2, 3)]).formula
    results = [formula.fails, formula.cost]
    values = interpret(formula, needed_for(formula.nodes, results), np.array([[-1.0]]))
    assert values[formula.fails] == 0 and np.isnan(values[formula.cost])
