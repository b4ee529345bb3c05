"""From a function to a graph. Each is written out as a formula, to compare with one by hand."""

import math

import numpy as np
import pytest

from swarmsweep.kernels.tracing.graph import Graph, Node, needed_for, where
from swarmsweep.kernels.tracing.operations import Op
from swarmsweep.kernels.tracing.ranges import Domain, Ranges
from swarmsweep.kernels.tracing.state import MOST_WAYS, Untraceable
from swarmsweep.kernels.tracing.trace import trace


def written(nodes, place):
    node = nodes[place]
    if node.operation is Op.INPUT:
        return f"x{node.detail}"
    if node.operation is Op.CONSTANT:
        return f"{node.value:g}"
    operands = ", ".join(written(nodes, operand) for operand in node.operands)
    return f"{node.operation.name.lower()}({operands})"


def formula_of(function, variables=2, **options):
    return trace(function, [Domain(-2, 3)] * variables, **options).formula


def inputs():
    graph = Graph()
    return graph, *(graph.add(Node(Op.INPUT, (), i)) for i in range(2))


def test_a_repeated_operation_is_kept_once():
    graph, a, b = inputs()
    assert (a + b).place == (a + b).place != (b + a).place
    assert len(graph.nodes) == 4


def test_constants_are_folded_by_ieee_and_told_apart_by_their_bits():
    graph = Graph()
    assert (graph.term(1.0) / -0.0).value == -math.inf
    assert graph.term(0.0).place != graph.term(-0.0).place
    assert graph.term(math.nan).place == graph.term(-math.nan).place


def test_logic_and_choices_that_are_already_decided_add_nothing():
    graph, a, b = inputs()
    less, true = a < b, graph.term(1.0)
    assert {(~~less).place, (less & true).place, (less | less).place} == {less.place}
    assert (where(true, a, b).place, where(less, b, b).place) == (a.place, b.place)


def test_only_what_a_result_is_made_from_is_needed():
    graph, a, b = inputs()
    _, result = a + b, -b
    assert needed_for(graph.nodes, [result.place]) == [1, 3]


@pytest.mark.parametrize(
    ("make", "ends", "is_finite"),
    [
        (lambda a, b: a * b - 1, (-9, 11), True),
        (lambda a, b: a / b, (-2, 3), True),
        (lambda a, b: b / a, (-math.inf, math.inf), False),
        (lambda a, b: where(a < b, abs(a), -b), (-4, 3), True),
        (lambda a, b: a.apply(Op.SQRT), (-math.inf, math.inf), False),
    ],
)
@np.errstate(all="ignore")
def test_the_range_of_a_term(make, ends, is_finite):
    graph, a, b = inputs()
    ranges, term = Ranges(graph, [Domain(-2, 3), Domain(1, 4)]), make(a, b)
    assert (ranges.of(term), ranges.is_finite(term)) == (ends, is_finite)


@pytest.mark.parametrize(
    ("function", "expected"),
    [
        (lambda x: 2 * 3 - x[0] / x[1], "sub(6, div(x0, x1))"),
        (lambda x: x[0] ** 3, "mul(x0, mul(x0, x0))"),
        (lambda x: np.sum(np.arctan(x)), "add(atan(x0), atan(x1))"),
        (lambda x: x @ [4, 5], "fma(5, x1, mul(4, x0))"),
        (lambda x: max(x[0], 1) + np.maximum(x[1], 1), "add(max(x0, 1), maximum(x1, 1))"),
        (lambda x: math.exp(x[0]) if x[1] > 2 else 7, "select(lt(2, x1), exp(x0), 7)"),
    ],
)
def test_a_function_becomes_these_operations(function, expected):
    formula = formula_of(function)
    assert written(formula.nodes, formula.cost) == expected
    assert formula.nodes[formula.fails].value == 0


def test_a_way_that_raises_fails_and_a_shorter_list_is_padded():
    def function(x):
        if x[0] < 0:
            raise ValueError
        return (x[0], [x[0], x[1]]) if x[1] < 1 else (x[0], [x[0]])

    formula = formula_of(function)
    places = (formula.fails, *formula.inequalities, formula.inequality_count)
    assert [written(formula.nodes, place) for place in places] == [
        "lt(x0, 0)",
        "x0",
        "select(lt(x1, 1), x1, 0)",
        "select(lt(x1, 1), 2, 1)",
    ]


def test_draws_are_inputs_after_the_variables():
    formula = formula_of(lambda x, rng: rng.random() * rng.standard_normal(), takes_rng=True)
    assert written(formula.nodes, formula.cost) == "mul(x2, x3)"
    assert formula.draws == ("random", "standard_normal")


def test_branches_in_a_row_are_merged_one_at_a_time():
    def function(x):
        total = 0.0
        for value in x:
            if value > 0:
                total += value
        return total

    formula = formula_of(function, 20)
    assert formula.most_ways == 2
    assert sum(node.operation is Op.SELECT for node in formula.nodes) == 20


def test_a_loop_without_a_bound_is_refused():
    def function(x):
        while x[0] < 10:
            x[0] += x[1]
        return x[0]

    with pytest.raises(Untraceable, match=f"more than {MOST_WAYS} ways"):
        formula_of(function)


def test_a_complex_number_in_a_real_function_is_refused():
    with pytest.raises(Untraceable, match="complex number"):
        formula_of(lambda x: math.sqrt(x[0] + 1j))
