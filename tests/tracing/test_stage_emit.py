"""From steps to machine code. The steps are written by hand, and so are the right values."""

import ctypes
import math
import operator
import types

import numpy as np
import pytest

from swarmsweep.kernels.simd.lanes import LANES
from swarmsweep.kernels.simd.values import INT64, bits_of
from swarmsweep.kernels.tracing.emit import Function
from swarmsweep.kernels.tracing.graph import Node
from swarmsweep.kernels.tracing.interpret import interpret
from swarmsweep.kernels.tracing.operations import Op
from swarmsweep.kernels.tracing.schedule import BLOCK_ROWS, Step

NO_ROWS, NO_TABLES = np.zeros(0, np.int64), np.zeros(0)
both_widths = pytest.mark.parametrize("width", [1, LANES])


def aligned(rows, width):
    space = np.zeros(rows * width + 8)
    start = -space.ctypes.data % 64 // 8
    return space[start : start + rows * width].reshape(rows, width)


def run(steps, x, results, width, tables=NO_TABLES, slot_count=100):
    """`x` has a row for each input, and a column for each lane."""

    def finish(memory, slots, lists):
        for row, slot in enumerate(results):
            memory.store(memory.writer.function.args[1], row, memory.load(slots, slot))
        return INT64(0)

    schedule = types.SimpleNamespace(steps=steps, result_slots=results, slot_count=slot_count)
    function = Function(schedule, tables, width, 2, finish)
    inputs, outputs = aligned(len(x), width), aligned(len(results), width)
    inputs[:] = x
    entry = ctypes.CFUNCTYPE(ctypes.c_int64, ctypes.c_void_p, ctypes.c_void_p)(function.address)
    assert entry(inputs.ctypes.data, outputs.ctypes.data) == 0
    return outputs


def each_stored(operations, inputs):
    """A step that puts the result of each node in the slot of its number."""
    body = [Node(Op.INPUT, (), i) for i in range(inputs)]
    for slot, node in enumerate(operations):
        body += [node, Node(Op.STORE, (len(body),), slot)]
    return Step("once", tuple(body), NO_ROWS, 1)


A, B, C = 0.625, -1.75, 2.5
OF_MATH = """
    sqrt cbrt exp exp2 expm1 log log2 log10 log1p sin cos tan sinh cosh tanh asin acos atan asinh
    atanh erf erfc gamma lgamma
"""
# Each operation, with the places of its operands among A, B and C, and its value.
CASES = {Op[name.upper()]: ((0,), getattr(math, name)(A)) for name in OF_MATH.split()} | {
    Op.ACOSH: ((2,), math.acosh(C)),
    Op.ATAN2: ((0, 1), math.atan2(A, B)),
    Op.HYPOT: ((0, 1), math.hypot(A, B)),
    Op.POWER: ((0, 1), A**B),
    Op.ADD: ((0, 1), -1.125),
    Op.SUB: ((0, 1), 2.375),
    Op.MUL: ((0, 1), -1.09375),
    Op.DIV: ((0, 2), 0.25),
    Op.FMOD: ((1, 0), -0.5),
    Op.FMA: ((0, 1, 2), 1.40625),
    Op.NEG: ((0,), -A),
    Op.ABS: ((1,), 1.75),
    Op.COPYSIGN: ((2, 1), -2.5),
    Op.FLOOR: ((1,), -2),
    Op.CEIL: ((0,), 1),
    Op.TRUNC: ((1,), -1),
    Op.RINT: ((2,), 2),
    Op.SELECT: ((0, 1, 2), B),
    Op.NOT: ((1,), 0),
}
# These are compared at each pair of a few numbers, of which one is NaN.
OF_PAIRS = {
    Op.LT: operator.lt,
    Op.LE: operator.le,
    Op.EQ: operator.eq,
    Op.NE: operator.ne,
    Op.AND: lambda a, b: bool(a and b),
    Op.OR: lambda a, b: bool(a or b),
    Op.MAX: max,
    Op.MIN: min,
    Op.MAXIMUM: np.maximum,
    Op.MINIMUM: np.minimum,
    Op.FMAX: np.fmax,
    Op.FMIN: np.fmin,
}


def interpreted(operations, x):
    nodes = [*(Node(Op.INPUT, (), i) for i in range(len(x))), *operations]
    values = interpret(types.SimpleNamespace(nodes=nodes), list(range(len(nodes))), np.array(x))
    return [float(values[place]) for place in range(len(x), len(nodes))]


def test_no_operation_is_without_a_test():
    of_memory = {Op.INPUT, Op.CONSTANT, Op.SLOT, Op.STORE, Op.CARRIED, Op.COPY}
    tested_apart = {Op.LOOKUP, Op.PRODUCT, Op.ROW, Op.DIV_KNOWN}
    assert {*CASES, *OF_PAIRS, *of_memory, *tested_apart} == set(Op)


def test_each_operation_has_its_value_when_compiled_and_when_interpreted():
    nodes = [Node(operation, operands) for operation, (operands, _) in CASES.items()]
    expected = pytest.approx({op: value for op, (_, value) in CASES.items()}, rel=1e-14)
    found = run([each_stored(nodes, 3)], [[A], [B], [C]], list(range(len(nodes))), 1)
    assert dict(zip(CASES, found[:, 0], strict=True)) == expected
    assert dict(zip(CASES, interpreted(nodes, [A, B, C]), strict=True)) == expected


@both_widths
def test_comparisons_logic_and_extremes_treat_nan_as_their_originals_do(width):
    x = [0.0, 2.0, math.nan]
    nodes = [Node(op, (i, j)) for op in OF_PAIRS for i in range(3) for j in range(3)]
    expected = [float(function(a, b)) for function in OF_PAIRS.values() for a in x for b in x]
    found = run([each_stored(nodes, 3)], np.c_[x], list(range(len(nodes))), width, slot_count=108)
    np.testing.assert_array_equal(found[:, -1], expected)
    np.testing.assert_array_equal(interpreted(nodes, x), expected)


@both_widths
def test_each_lane_looks_up_its_own_entry(width):
    places, step = np.arange(width) % 3, each_stored([Node(Op.LOOKUP, (0,))], 1)
    found = run([step], [places], [0], width, tables=np.array([5.0, 7.0, 9.0]))
    assert found[0].tolist() == (5 + 2 * places).tolist()


def test_a_division_by_a_known_number_is_rounded_as_a_division():
    dividends = np.random.default_rng(0).normal(size=LANES)
    x = np.broadcast_arrays(dividends, 3.0, 1 / 3, 2.0**-54 / 3)  # 1/3 is the sum of the last two
    found = run([each_stored([Node(Op.DIV_KNOWN, (0, 1, 2, 3))], 4)], x, [0], LANES)
    assert found[0].tolist() == (dividends / 3).tolist()


@both_widths
@pytest.mark.parametrize("slot_count", [3, 100_000], ids=["on the stack", "on the heap"])
def test_a_loop_carries_its_result_from_turn_to_turn(width, slot_count):
    """By Horner's rule, it is x^3 + 2 x^2 + 3 x + 4."""
    start = each_stored([Node(Op.CONSTANT, (), bits_of(1.0))], 0)
    reads = (Node(Op.CARRIED, (), 0), Node(Op.INPUT, (), 1), Node(Op.CONSTANT, (), 2))
    body = (*reads, Node(Op.FMA, (0, 1, 2)), Node(Op.STORE, (3,), 3))
    rows = np.array([[0, 0, bits_of(c), slot_count - 1] for c in (2.0, 3.0, 4.0)]).ravel()
    x, steps = np.arange(width) + 10.0, [start, Step("loop", body, rows, 3)]
    found = run(steps, [x], [slot_count - 1], width, slot_count=slot_count)
    assert found[0].tolist() == (x**3 + 2 * x**2 + 3 * x + 4).tolist()


@both_widths
def test_a_product_multiplies_slots_by_a_block_of_rows(width):
    matrix = np.arange(2.0 * BLOCK_ROWS).reshape(BLOCK_ROWS, 2)
    x, results = np.arange(2.0 * width).reshape(2, width) + 1, list(range(2, 2 + BLOCK_ROWS))
    columns = [[slot, *map(bits_of, matrix[:, slot])] for slot in range(2)]
    product = Step("product", (), np.ravel([[2, *results], *columns]), 1)
    copies = each_stored([Node(Op.COPY, (0,)), Node(Op.COPY, (1,))], 2)
    assert run([copies, product], x, results, width).tolist() == (matrix @ x).tolist()
