"""From a graph to steps. A plain machine runs them here, as schedule.py describes them."""

import operator

import numpy as np
import pytest

from swarmsweep.kernels.tracing import schedule as scheduling
from swarmsweep.kernels.tracing.graph import Graph, Node, TooLarge
from swarmsweep.kernels.tracing.operations import Op
from swarmsweep.kernels.tracing.schedule import BLOCK_ROWS, Schedule

ARITHMETIC = {Op.ADD: operator.add, Op.SUB: operator.sub, Op.MUL: operator.mul, Op.COPY: float}


def run_body(step, x, slots):
    last = None
    for row in step.rows.reshape(step.turns, -1):
        values = []
        for operation, operands, detail in step.body:
            detail = row[detail] if step.kind == "loop" else detail
            if operation is Op.STORE:
                value = slots[detail] = values[operands[0]]
            elif operation is Op.CONSTANT:
                value = np.int64(detail).view(float)
            elif operation is Op.CARRIED and last is not None:
                value = last
            elif not operands:
                value = (x if operation is Op.INPUT else slots)[detail]
            else:
                value = ARITHMETIC[operation](*(values[operand] for operand in operands))
            values.append(value)
        last = values[-1]


def run_product(step, slots):
    rest, width = step.rows, 1 + BLOCK_ROWS
    for _ in range(step.turns):
        head, columns, rest = np.split(rest, [width, width * (1 + rest[0])])
        columns = columns.reshape(-1, width)
        slots[head[1:]] = slots[columns[:, 0]] @ columns[:, 1:].view(float)


def run(schedule, x):
    slots = np.full(schedule.slot_count, np.nan)
    for step in schedule.steps:
        if step.kind == "product":
            run_product(step, slots)
        else:
            run_body(step, x, slots)
    return slots[schedule.result_slots].tolist()


def scheduled(function, variables):
    graph = Graph()
    results = function([graph.add(Node(Op.INPUT, (), i)) for i in range(variables)])
    return Schedule(graph.nodes, graph.matrices, [graph.term(each).place for each in results])


def test_a_small_formula_is_written_out_without_what_it_does_not_need():
    schedule = scheduled(lambda x: [x[0] - x[1], x[0] * x[1] + 2][1:], 2)
    (step,) = schedule.steps
    assert step.kind == "once" and Op.SUB not in [node.operation for node in step.body]
    assert run(schedule, [3, 5]) == [17]


def test_an_input_or_a_constant_can_be_a_result():
    assert run(scheduled(lambda x: [x[1], 4.5, x[1]], 2), [3, 5]) == [5, 4.5, 5]


def test_the_code_for_a_long_sum_does_not_grow_with_it():
    def squares(x):
        return [sum((value - i) * (value - i) for i, value in enumerate(x))]

    short, long = scheduled(squares, 300), scheduled(squares, 900)
    assert [step.body for step in short.steps] == [step.body for step in long.steps]
    assert Op.CARRIED in [node.operation for step in long.steps for node in step.body]
    assert run(long, np.zeros(900)) == [899 * 900 * 1799 / 6]


def test_slots_are_used_again():
    def recurrence(x):
        value = x[0]
        for _ in range(1000):
            value = x[1] - value
        return [value]

    schedule = scheduled(recurrence, 2)
    assert schedule.slot_count < 5 and run(schedule, [3, 10]) == [3]


def test_a_product_has_only_the_rows_that_are_read_and_the_columns_that_count():
    matrix = np.arange(120.0).reshape(20, 6) * [1, 0, 1, 1, 0, 1]
    x = np.array([1, np.nan, 2, 3, np.nan, 4])
    schedule = scheduled(lambda x: x[0].graph.product(matrix, x)[::2], 6)
    assert [step.turns for step in schedule.steps if step.kind == "product"] == [2]
    assert run(schedule, x) == (matrix[::2] @ np.nan_to_num(x)).tolist()


def tangle(size):
    """Each value is the sum or difference of two earlier ones, of terms or of plain numbers."""

    def function(x):
        rng, values = np.random.default_rng(size), list(x)
        for _ in range(size):
            a, b = (values[i] for i in rng.integers(len(values), size=2))
            values.append(a + b if rng.random() < 0.5 else a - 0.5 * b)
        return values[::3]

    return function


@pytest.mark.parametrize("size", [50, 600, 4000])
def test_a_tangle_keeps_its_bits(size):
    x = np.random.default_rng(0).normal(size=10).tolist()
    assert run(scheduled(tangle(size), 10), x) == tangle(size)(x)


def test_too_much_that_follows_no_pattern_is_refused(monkeypatch):
    monkeypatch.setattr(scheduling, "MOST_UNLIKE_OPERATIONS", 10)
    with pytest.raises(TooLarge, match="follow no pattern"):
        scheduled(tangle(100), 10)
