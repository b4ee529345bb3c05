"""The C functions of bridge.py, for a traced formula."""

import functools
import math
from collections.abc import Callable
from fractions import Fraction
from typing import Any

from llvmlite import ir

from swarmsweep.kernels.compiling.decorators import specialise
from swarmsweep.kernels.compiling.machine_code import has_avx512
from swarmsweep.kernels.problem import bridge
from swarmsweep.kernels.simd.constants import as_doubles
from swarmsweep.kernels.simd.division import MODERATE
from swarmsweep.kernels.simd.lanes import LANES
from swarmsweep.kernels.simd.values import INT64, POINTER
from swarmsweep.kernels.state import scores
from swarmsweep.kernels.state.run import Run
from swarmsweep.kernels.tracing.emit import Function, Memory
from swarmsweep.kernels.tracing.graph import Formula, Graph, Node, Term, where
from swarmsweep.kernels.tracing.operations import Op
from swarmsweep.kernels.tracing.schedule import Schedule

_MANY_DIVISIONS = 8  # fewer run beside the other operations, for nothing


def _on_terms(kernel: Any) -> Callable[..., Any]:
    """The kernel's own code, so that a traced problem is scored exactly as a compiled one is."""
    return specialise(kernel.py_func, "terms", where=where, max=lambda a, b: a.apply(Op.MAX, b))


def _spare_the_divider(graph: Graph) -> list[Node]:
    """A vector division takes as long as 30 multiplications. The results keep their bits."""
    divisions = [place for place, node in enumerate(graph.nodes) if node.operation is Op.DIV]
    for place in divisions:
        dividend, divisor = graph.nodes[place].operands
        number = Term(graph, divisor).value
        if number is None or not 1 / MODERATE < number < MODERATE:
            continue
        inverse, low = as_doubles(1 / Fraction(number), 2)
        if low == 0:  # a power of two
            graph.nodes[place] = Node(Op.MUL, (dividend, graph.term(inverse).place))
        elif len(divisions) >= _MANY_DIVISIONS and has_avx512():
            known = (graph.term(inverse).place, graph.term(low).place)
            graph.nodes[place] = Node(Op.DIV_KNOWN, (dividend, divisor, *known))
    return graph.nodes


def compile_block(formula: Formula, sign: float, tolerance: float, measure: object) -> Function:
    graph = Graph(formula.nodes, limited=False)
    cost = Term(graph, formula.cost)
    constraints = [Term(graph, place) for place in formula.inequalities]
    constraints += [abs(Term(graph, place)) - tolerance for place in formula.equalities]
    score = _on_terms(scores.score_cost)(cost if sign > 0 else -cost)
    add_constraint, excess = _on_terms(scores.add_constraint), _on_terms(bridge.excess)
    for g in constraints:
        score = add_constraint(score, g)
    rows = list(_on_terms(scores.settle)(score))
    if measure is not None:
        measured, step = where(cost == cost, 0.0, math.inf), _on_terms(measure)
        for g in constraints:
            measured = step(measured, excess(g))
        rows.append(measured)
    results = [*(row.place for row in rows), formula.fails, formula.equality_count]
    schedule = Schedule(_spare_the_divider(graph), formula.matrices, results)

    def finish(memory: Memory, slots: ir.Value, lists: ir.Value) -> ir.Value:
        _, stored, run = memory.writer.function.args
        *values, fails, equalities = (memory.load(slots, slot) for slot in schedule.result_slots)
        for row, value in enumerate(values):
            memory.store(stored, row, value)
        if formula.equalities:
            field = memory.writer.offset(run, Run.has_equalities.offset // 8)
            seen = memory.builder.load(field, typ=POINTER)
            memory.store(seen, 0, memory.load(seen, 0) + equalities)
        return memory.builder.zext((fails != 0).any_lane(), INT64)

    return Function(schedule, formula.tables, LANES, 3, finish)


def compile_point(formula: Formula) -> Function:
    head = [formula.cost, formula.inequality_count, formula.equality_count, formula.fails]
    results = [*head, *formula.inequalities, *formula.equalities]
    schedule = Schedule(formula.nodes, formula.matrices, results)

    def finish(memory: Memory, slots: ir.Value, lists: ir.Value) -> ir.Value:
        writer, builder, values = memory.writer, memory.builder, memory.writer.function.args[1]
        cost, inequalities, equalities, fails = (
            memory.load(slots, slot) for slot in schedule.result_slots[: len(head)]
        )

        def copy(first: int, count: int, target: ir.Value) -> None:
            if count:
                with writer.loop(INT64(count), []) as index:
                    slot = memory.whole(writer.offset(lists, first), index)
                    memory.store(target, index, memory.load(slots, slot))

        with builder.if_then((fails == 0).any_lane()):
            target, most = writer.offset(values, bridge.CONSTRAINTS), len(formula.inequalities)
            copy(len(head), most, target)
            present = builder.fptosi(builder.extract_element(inequalities.value, INT64(0)), INT64)
            copy(len(head) + most, len(formula.equalities), writer.offset(target, present))
            memory.store(values, bridge.COST, cost)
            memory.store(values, bridge.INEQUALITIES, inequalities)
            memory.store(values, bridge.EQUALITIES, equalities)
        return INT64(0)

    return Function(schedule, formula.tables, 1, 2, finish)


def compile_values_block(formula: Formula) -> Function:
    graph = Graph(formula.nodes, limited=False)
    results = [formula.cost, formula.inequality_count, formula.equality_count]
    results += [*formula.inequalities, *formula.equalities]
    schedule = Schedule(_spare_the_divider(graph), formula.matrices, [*results, formula.fails])

    def finish(memory: Memory, slots: ir.Value, lists: ir.Value) -> ir.Value:
        rows = memory.writer.function.args[1]
        with memory.writer.loop(INT64(len(results)), []) as index:
            memory.store(rows, index, memory.load(slots, memory.whole(lists, index)))
        fails = memory.load(slots, schedule.result_slots[-1])
        return memory.builder.zext((fails != 0).any_lane(), INT64)

    return Function(schedule, formula.tables, LANES, 2, finish)


def compile_entry(formula: Formula, maximise: bool, equality_tolerance: float) -> bridge.Entry:
    """The point is compiled now, and a block when it is first asked for."""
    block = functools.partial(compile_block, formula, -1.0 if maximise else 1.0, equality_tolerance)
    counts = (formula.nodes[p].value for p in (formula.inequality_count, formula.equality_count))
    values_block = None
    if None not in counts and not formula.draws:
        values_block = functools.partial(compile_values_block, formula)
    return bridge.Entry(compile_point(formula), block, formula.draws, None, values_block)
