"""The compiled rules are strict weak orders, and agree with Algorithms 1 and 2."""

import ctypes
import itertools
import math

import numpy as np
import pytest
import twins
from hypothesis import given
from hypothesis import strategies as st
from numba import types

from swarmsweep.kernels.compiling.decorators import native
from swarmsweep.kernels.registry import RULES
from swarmsweep.kernels.rules import dispatch
from swarmsweep.kernels.simd.lanes import where
from swarmsweep.kernels.simd.memory import aligned_rows, row
from swarmsweep.kernels.state.run import RUN, Run
from swarmsweep.kernels.state.scores import load_score

numbers = st.sampled_from([math.nan, math.inf, -math.inf, 0.0, -0.0, 1.0, 5e-324]) | st.floats()
scores = st.builds(twins.score, numbers, st.lists(numbers, max_size=3))


def _judge(run, a, b, out):
    out[0] = where(dispatch.beats(run, load_score(a), load_score(b)), 1.0, 0.0)


@pytest.fixture(scope="module")
def compiled():
    function = native(_judge, types.void(RUN, row, row, row))
    call = ctypes.CFUNCTYPE(None, *[ctypes.c_void_p] * 4)(function.address)
    a, b, out = aligned_rows(3), aligned_rows(3), aligned_rows(1)

    def beats(rule, x, y):
        run = Run(rule=dispatch.place_of(RULES[rule]))
        a[:], b[:] = np.array(x)[:, None], np.array(y)[:, None]
        call(ctypes.addressof(run), a.ctypes.data, b.ctypes.data, out.ctypes.data)
        return bool(out.all())

    yield beats


@pytest.mark.parametrize("rule", twins.RULES)
@given(points=st.lists(scores, min_size=3, max_size=6))
def test_a_rule_is_a_strict_weak_order_and_equals_the_papers(compiled, rule, points):
    indices = range(len(points))
    wins = {(i, j): compiled(rule, points[i], points[j]) for i in indices for j in indices}
    for i, j in wins:
        assert wins[i, j] == twins.RULES[rule](points[i], points[j])
        assert not (wins[i, j] and wins[j, i])
    for i, j, k in itertools.product(indices, repeat=3):
        assert wins[i, j] or wins[j, k] or not wins[i, k]


def test_the_rules_part_where_count_and_degree_disagree(compiled):
    one_large, two_small = twins.score(0, [9, 0]), twins.score(0, [1, 1])
    assert compiled("vch", one_large, two_small)
    assert compiled("sf", two_small, one_large)


@pytest.mark.parametrize("rule", twins.RULES)
def test_a_nan_cost_loses_to_the_worst_point_with_a_cost(compiled, rule):
    no_cost, hopeless = twins.score(math.nan, [-1, -1]), twins.score(math.inf, [math.nan] * 2)
    assert compiled(rule, hopeless, no_cost)
    assert not compiled(rule, no_cost, hopeless)
