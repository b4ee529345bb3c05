"""Write a schedule as an LLVM module, at any width.

Each distinct body is one function. What a loop reads from its rows is data, as are the tables and
the list of steps, so formulas that differ only in their matrices share their machine code.
"""

import operator
from collections.abc import Callable

import numpy as np
from llvmlite import ir

from swarmsweep.kernels.compiling.machine_code import MachineCode, has_avx512
from swarmsweep.kernels.simd import circular, division, exponential, special
from swarmsweep.kernels.simd.values import DOUBLE, INT64, POINTER, Flag, Real, Writer, where
from swarmsweep.kernels.tracing.graph import Node
from swarmsweep.kernels.tracing.operations import OPERATORS, Op
from swarmsweep.kernels.tracing.schedule import BLOCK_ROWS, Body, Schedule

_MOST_STACK = 64 * 1024  # bytes; a larger workspace comes from malloc
_STEP = ir.FunctionType(ir.VoidType(), [POINTER, POINTER, POINTER, INT64])  # x, slots, rows, turns

_Slot = Callable[[int], ir.Value | int]  # gives the place to which a store's detail refers

_INLINE: dict[Op, Callable[..., Real | Flag]] = {
    **OPERATORS,
    **{op: getattr(Real, op) for op in (Op.SQRT, Op.FMA, Op.COPYSIGN)},
    **{op: getattr(Real, op) for op in (Op.FLOOR, Op.CEIL, Op.TRUNC, Op.RINT)},
    Op.DIV_KNOWN: division.divide_by_known,
    Op.COPY: lambda a: a,
    Op.MAX: lambda a, b: where(b > a, b, a),
    Op.MIN: lambda a, b: where(b < a, b, a),
    Op.MAXIMUM: lambda a, b: where((a > b) | (a != a), a, b),
    Op.MINIMUM: lambda a, b: where((a < b) | (a != a), a, b),
    Op.FMAX: lambda a, b: where((a > b) | (b != b), a, b),
    Op.FMIN: lambda a, b: where((a < b) | (b != b), a, b),
}
_LOGIC: dict[Op, Callable[..., Flag]] = {
    Op.AND: operator.and_,
    Op.OR: operator.or_,
    Op.NOT: operator.invert,
}
# Each other operation is a function of its name in one of these.
_MATHEMATICS = vars(circular) | vars(division) | vars(exponential) | vars(special)


def _real(value: Real | Flag) -> Real:
    return where(value, 1.0, 0.0) if isinstance(value, Flag) else value


def _flag(value: Real | Flag) -> Flag:
    return value if isinstance(value, Flag) else value != 0


class Memory:
    """Reads and writes for one function."""

    def __init__(self, writer: Writer) -> None:
        self.writer, self.builder = writer, writer.builder
        self._alignment = min(8 * writer.width, 64)

    def whole(self, address: ir.Value, place: ir.Value | int) -> ir.Value:
        return self.builder.load(self.writer.offset(address, place), typ=INT64)

    def number(self, address: ir.Value, place: ir.Value | int) -> Real:
        """The same in every lane."""
        scalar = self.builder.load(self.writer.offset(address, place), typ=DOUBLE)
        return Real(self.writer, self.writer.broadcast(scalar))

    def load(self, address: ir.Value, place: ir.Value | int) -> Real:
        at = self.writer.offset(address, place, self.writer.reals)
        loaded = self.builder.load(at, typ=self.writer.reals, align=self._alignment)
        return Real(self.writer, loaded)

    def store(self, address: ir.Value, place: ir.Value | int, value: Real) -> None:
        at = self.writer.offset(address, place, self.writer.reals)
        self.builder.store(value.value, at, align=self._alignment)

    def data(self) -> ir.Value:
        return self.builder.load(self.writer.module.globals["data"], typ=POINTER)


def _write_body(memory: Memory, body: Body, leaf: Callable[[Node], Real], slot: _Slot) -> Real:
    """Returns the last value."""
    writer = memory.writer
    values: list[Real | Flag] = []
    value: Real | Flag
    for node in body:
        operation, operands = node.operation, [values[operand] for operand in node.operands]
        if not operands:
            value = leaf(node)
        elif operation is Op.STORE:
            value = _real(operands[0])
            memory.store(writer.function.args[1], slot(node.detail), value)
        elif operation is Op.SELECT:
            value = where(_flag(operands[0]), *map(_real, operands[1:]))
        elif operation is Op.LOOKUP:
            value = writer.gather(memory.data(), _real(operands[0]))
        elif operation in _LOGIC:
            value = _LOGIC[operation](*map(_flag, operands))
        elif operation in _INLINE:
            value = _INLINE[operation](*map(_real, operands))
        else:
            value = writer.apart(_MATHEMATICS[operation.name.lower()], *map(_real, operands))
        values.append(value)
    return _real(values[-1])


def _write_once(memory: Memory, body: Body) -> None:
    x, slots, _, _ = memory.writer.function.args

    def leaf(node: Node) -> Real:
        if node.operation is Op.CONSTANT:
            return memory.writer.word(node.detail).as_real()
        return memory.load(x if node.operation is Op.INPUT else slots, node.detail)

    _write_body(memory, body, leaf, int)


def _write_loop(memory: Memory, body: Body) -> None:
    writer, (x, slots, rows, turns) = memory.writer, memory.writer.function.args
    columns = body[-1].detail + 1
    firsts = [node.detail for node in body if node.operation is Op.CARRIED]
    carried = [memory.load(slots, memory.whole(rows, column)).value for column in firsts]
    with writer.loop(turns, carried) as turn:
        row = writer.offset(rows, memory.builder.mul(turn, INT64(columns)))

        def leaf(node: Node) -> Real:
            if node.operation is Op.CARRIED:
                return Real(writer, carried[firsts.index(node.detail)])
            if node.operation is Op.CONSTANT:
                return memory.number(row, node.detail)
            address = x if node.operation is Op.INPUT else slots
            return memory.load(address, memory.whole(row, node.detail))

        result = _write_body(memory, body, leaf, lambda column: memory.whole(row, column))
        carried[:] = [result.value] * len(carried)


def _write_product(memory: Memory, body: Body) -> None:
    """Each sum is taken in the order of its columns, so the width does not change its bits."""
    writer, (_, slots, rows, turns) = memory.writer, memory.writer.function.args
    following = [rows]
    with writer.loop(turns, following):
        block = following[0]
        count, columns = memory.whole(block, 0), writer.offset(block, 1 + BLOCK_ROWS)
        sums_of = _sums_across_rows if writer.width == 1 else _sums_across_lanes
        for i, total in enumerate(sums_of(memory, count, columns)):
            memory.store(slots, memory.whole(block, 1 + i), total)
        following[0] = writer.offset(columns, memory.builder.mul(count, INT64(1 + BLOCK_ROWS)))


def _column(memory: Memory, columns: ir.Value, index: ir.Value) -> tuple[Real, ir.Value]:
    """Its operand, and the address of its entries."""
    writer = memory.writer
    start = writer.offset(columns, memory.builder.mul(index, INT64(1 + BLOCK_ROWS)))
    return memory.load(writer.function.args[1], memory.whole(start, 0)), writer.offset(start, 1)


def _sums_across_lanes(memory: Memory, count: ir.Value, columns: ir.Value) -> list[Real]:
    writer, sums = memory.writer, []
    together = BLOCK_ROWS if has_avx512() else 2  # as many as the registers hold
    for first in range(0, BLOCK_ROWS, together):
        totals = [writer.real(0.0).value] * together
        with writer.loop(count, totals) as index:
            operand, entries = _column(memory, columns, index)
            for i, total in enumerate(totals):
                entry = memory.number(entries, first + i)
                totals[i] = operand.fma(entry, Real(writer, total)).value
        sums += [Real(writer, total) for total in totals]
    return sums


def _sums_across_rows(memory: Memory, count: ir.Value, columns: ir.Value) -> list[Real]:
    writer, builder, kind = memory.writer, memory.builder, ir.VectorType(DOUBLE, BLOCK_ROWS)

    def lanes(vector: ir.Value, chosen: list[int]) -> ir.Value:
        mask = ir.Constant(ir.VectorType(ir.IntType(32), len(chosen)), chosen)
        return builder.shuffle_vector(vector, vector, mask)

    totals = [ir.Constant(kind, None)]
    with writer.loop(count, totals) as index:
        operand, entries = _column(memory, columns, index)
        factors = lanes(operand.value, [0] * BLOCK_ROWS), builder.load(entries, typ=kind, align=8)
        totals[0] = writer.call(f"llvm.fma.v{BLOCK_ROWS}f64", kind, *factors, totals[0])
    return [Real(writer, lanes(totals[0], [i])) for i in range(BLOCK_ROWS)]


_WRITERS = {"once": _write_once, "loop": _write_loop, "product": _write_product}


# Given the slots, and the address of the list of result slots, it writes the rest of a function
# and returns its int64.
Finish = Callable[[Memory, ir.Value, ir.Value], ir.Value]


class Function:
    """A C function that runs a schedule on its first argument, or returns 1 for want of memory."""

    def __init__(
        self, schedule: Schedule, tables: np.ndarray, width: int, arguments: int, finish: Finish
    ) -> None:
        module = ir.Module()
        pointer = ir.GlobalVariable(module, POINTER, "data")
        pointer.initializer = ir.Constant(POINTER, None)
        kinds = list(dict.fromkeys(step[:2] for step in schedule.steps))
        functions = [self._step(module, width, i, *kind) for i, kind in enumerate(kinds)]
        numbers = {kind: i for i, kind in enumerate(kinds)}
        parts = [tables.view(np.int64), np.array(schedule.result_slots, np.int64)]
        parts += [step.rows for step in schedule.steps]
        starts = np.cumsum([len(part) for part in parts]).tolist()
        steps = [(numbers[s[:2]], starts[i + 1], s.turns) for i, s in enumerate(schedule.steps)]
        self._data = np.concatenate([*parts, np.ravel(steps)], dtype=np.int64)

        entry = ir.Function(module, ir.FunctionType(INT64, [POINTER] * arguments), "entry")
        memory = Memory(Writer(entry, width))
        slots, allocated = _workspace(memory, schedule.slot_count)
        data = memory.data()
        _run_steps(memory, functions, slots, data, range(starts[-1], len(self._data), 3))
        status = finish(memory, slots, memory.writer.offset(data, starts[0]))
        if allocated:
            memory.writer.call("free", ir.VoidType(), allocated)
        memory.builder.ret(status)

        self.code = MachineCode(module)
        self.code.set_pointer("data", self._data.ctypes.data)
        self.address = self.code.address("entry")

    @staticmethod
    def _step(module: ir.Module, width: int, number: int, kind: str, body: Body) -> ir.Function:
        function = ir.Function(module, _STEP, f"{kind}{number}")
        function.linkage = "internal"
        for argument in function.args[:3]:
            argument.add_attribute("noalias")
        memory = Memory(Writer(function, width))
        _WRITERS[kind](memory, body)
        memory.builder.ret_void()
        return function


def _workspace(memory: Memory, count: int) -> tuple[ir.Value, ir.Value]:
    """Its address, and the one to free if it is not on the stack."""
    writer, builder = memory.writer, memory.builder
    size = 8 * writer.width * count
    if size <= _MOST_STACK:
        slots = builder.alloca(ir.ArrayType(writer.reals, count))
        slots.align = 64
        return writer.offset(slots, 0), None
    allocated = writer.call("malloc", POINTER, INT64(size + 64))
    address = builder.ptrtoint(allocated, INT64)
    with builder.if_then(builder.icmp_unsigned("==", address, INT64(0)), likely=False):
        builder.ret(INT64(1))
    aligned = builder.and_(builder.add(address, INT64(63)), INT64(-64))
    return builder.inttoptr(aligned, POINTER), allocated


def _run_steps(
    memory: Memory, functions: list[ir.Function], slots: ir.Value, data: ir.Value, steps: range
) -> None:
    """Each step is three numbers: its function, where its rows start, and its turns."""
    writer, builder = memory.writer, memory.builder
    with writer.loop(INT64(len(steps)), []) as index:
        step = writer.offset(data, builder.add(INT64(steps.start), builder.mul(index, INT64(3))))
        rows, turns = writer.offset(data, memory.whole(step, 1)), memory.whole(step, 2)
        after = builder.append_basic_block()
        switch = builder.switch(memory.whole(step, 0), after)
        for number, function in enumerate(functions):
            switch.add_case(INT64(number), case := builder.append_basic_block())
            builder.position_at_end(case)
            builder.call(function, [writer.function.args[0], slots, rows, turns])
            builder.branch(after)
        builder.position_at_end(after)
