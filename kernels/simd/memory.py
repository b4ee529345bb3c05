"""Memory for lane kernels: tables of vectors, and a C struct that Python fills.

These are bare pointers. NumPy arrays would bring atomic reference counts into the hot loop.
Nothing here checks a bound.
"""

import ctypes
import math
import operator
import weakref
from typing import Any, TypeAlias

import numpy as np
from llvmlite import ir
from numba import types
from numba.extending import (
    infer_getattr,
    intrinsic,
    lower_builtin,
    lower_getattr_generic,
    lower_setattr_generic,
    models,
    register_model,
    type_callable,
)

from swarmsweep.kernels.compiling.private import AttributeTemplate, cgutils
from swarmsweep.kernels.simd.lanes import DOUBLES, INTEGERS, LANES, Vector, broadcast, lanes, words

ALIGNMENT = 64
_BYTE, _INTEGER = ir.IntType(8), ir.IntType(64)

Row: TypeAlias = Any  # row[j] is Lanes; row[j, k] is the number in lane k
Table: TypeAlias = Any  # table[i] is a Row


class RowType(types.Type):
    def __init__(self, vector: Vector) -> None:
        self.vector = vector
        super().__init__(name=f"Row({vector.element})")


class TableType(types.Type):
    def __init__(self) -> None:
        super().__init__(name="Table")


row, word_row, table = RowType(lanes), RowType(words), TableType()


@register_model(RowType)
class _RowModel(models.PrimitiveModel):
    def __init__(self, manager: Any, kind: RowType) -> None:
        super().__init__(manager, kind, manager.lookup(kind.vector).get_value_type().as_pointer())


@register_model(TableType)
class _TableModel(models.StructModel):
    def __init__(self, manager: Any, kind: TableType) -> None:
        super().__init__(manager, kind, [("first", row), ("columns", types.int64)])


def _item(container: Any, index: Any) -> Any:
    if isinstance(container, RowType) and isinstance(index, types.BaseTuple):
        return container.vector.element
    if isinstance(container, RowType) and isinstance(index, types.Integer):
        return container.vector
    return row if container == table and isinstance(index, types.Integer) else None


def _place(context: Any, builder: Any, signature: Any, values: Any) -> tuple[Any, int]:
    """The address of an item of a row, and its alignment."""
    kind, index = signature.args[:2]
    if isinstance(index, types.Integer):
        return builder.gep(values[0], [values[1]], inbounds=True), ALIGNMENT
    column, lane = cgutils.unpack_tuple(builder, values[1])
    numbers = context.get_value_type(kind.vector.element).as_pointer()
    return builder.gep(builder.bitcast(builder.gep(values[0], [column]), numbers), [lane]), 8


@type_callable(operator.getitem)
def _type_read(context: Any) -> Any:
    return lambda container, index: _item(container, index)


@type_callable(operator.setitem)
def _type_write(context: Any) -> Any:
    return lambda container, index, value: types.none if isinstance(container, RowType) else None


@lower_builtin(operator.getitem, RowType, types.Integer)
@lower_builtin(operator.getitem, RowType, types.BaseTuple)
def _read(context: Any, builder: Any, signature: Any, values: Any) -> Any:
    address, alignment = _place(context, builder, signature, values)
    return builder.load(address, align=alignment)


@lower_builtin(operator.setitem, RowType, types.Integer, types.Any)
@lower_builtin(operator.setitem, RowType, types.BaseTuple, types.Any)
def _write(context: Any, builder: Any, signature: Any, values: Any) -> Any:
    item = _item(*signature.args[:2])
    convert = broadcast if isinstance(item, Vector) else type(context).cast
    address, alignment = _place(context, builder, signature, values)
    builder.store(convert(context, builder, values[2], signature.args[2], item), address, alignment)
    return context.get_dummy_value()


@lower_builtin(operator.getitem, TableType, types.Integer)
def _row_of(context: Any, builder: Any, signature: Any, values: Any) -> Any:
    first, columns = cgutils.unpack_tuple(builder, values[0], 2)
    return builder.gep(first, [builder.mul(values[1], columns)], inbounds=True)


@intrinsic
def table_at(typer: Any, address: Any, columns: Any) -> Any:
    def emit(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        first = builder.inttoptr(values[0], DOUBLES.as_pointer())
        return cgutils.make_anonymous_struct(builder, [first, values[1]])

    return table(types.int64, types.int64), emit


@intrinsic
def locate(typer: Any, members: Any, chosen: Any) -> Any:
    """For each lane, the address of its own number at the start of the row that it chooses."""

    def emit(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        def spread(number: Any) -> Any:
            return broadcast(context, builder, number, types.int64, words)

        first, columns = cgutils.unpack_tuple(builder, values[0], 2)
        rows = builder.sext(
            builder.fptosi(values[1], ir.VectorType(ir.IntType(32), LANES)), INTEGERS
        )
        offsets = builder.mul(rows, spread(builder.mul(columns, _INTEGER(8 * LANES))))
        own = builder.add(offsets, ir.Constant(INTEGERS, [8 * k for k in range(LANES)]))
        addresses = builder.add(own, spread(builder.ptrtoint(first, _INTEGER)))
        space = cgutils.alloca_once(builder, INTEGERS)
        builder.store(addresses, space)
        return space

    return word_row(table, lanes), emit


@intrinsic
def gather(typer: Any, located: Any, column: Any) -> Any:
    """A column of the rows that `locate` found. They last until that `locate` runs again."""

    def emit(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        addresses = builder.bitcast(values[0], ir.DoubleType().as_pointer().as_pointer())
        offset, result = builder.mul(values[1], _INTEGER(LANES)), ir.Constant(DOUBLES, ir.Undefined)
        for k in range(LANES):
            start = builder.load(builder.gep(addresses, [_INTEGER(k)]))
            number = builder.load(builder.gep(start, [offset]))
            result = builder.insert_element(result, number, _INTEGER(k))
        return result

    return lanes(word_row, types.int64), emit


@intrinsic
def put(typer: Any, located: Any, column: Any, numbers: Any) -> Any:
    """Write to a column of the rows that `locate` found."""

    def emit(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        addresses = builder.bitcast(values[0], ir.DoubleType().as_pointer().as_pointer())
        offset = builder.mul(values[1], _INTEGER(LANES))
        for k in range(LANES):
            start = builder.load(builder.gep(addresses, [_INTEGER(k)]))
            number = builder.extract_element(values[2], _INTEGER(k))
            builder.store(number, builder.gep(start, [offset]))
        return context.get_dummy_value()

    return types.none(word_row, types.int64, lanes), emit


@intrinsic
def local_words(typer: Any, count: Any) -> Any:
    """A row on the calling function's stack, which LLVM can keep in registers."""
    if not isinstance(count, types.IntegerLiteral):
        return None

    def emit(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        space = cgutils.alloca_once(builder, ir.ArrayType(INTEGERS, count.literal_value))
        return builder.bitcast(space, INTEGERS.as_pointer())

    return word_row(count), emit


class RowPointer(ctypes.c_void_p):
    """Marks a field that compiled code sees as a Row."""


class WordRowPointer(ctypes.c_void_p):
    """Marks a field that compiled code sees as a Row of Words."""


Integer, Real = ctypes.c_int64, ctypes.c_double
Integers, Reals = ctypes.POINTER(Integer), ctypes.POINTER(Real)
_FIELD_TYPES = {
    Integer: types.int64,
    Real: types.float64,
    Integers: types.CPointer(types.int64),
    Reals: types.CPointer(types.float64),
    RowPointer: row,
    WordRowPointer: word_row,
}


_ALIVE: weakref.WeakValueDictionary[int, Any] = weakref.WeakValueDictionary()


class Struct(ctypes.Structure):
    """A C struct, shared with compiled code, whose pointer fields are set from NumPy arrays."""

    def __init__(self, **values: Any) -> None:
        super().__init__()
        self.arrays: dict[str, np.ndarray] = {}  # keeps alive what the pointers point to
        _ALIVE[ctypes.addressof(self)] = self
        self.fill(**values)

    @classmethod
    def at(cls, address: int) -> Any:
        """The object that compiled code has handed back by address."""
        return _ALIVE[address]

    def fill(self, **values: Any) -> None:
        kinds: dict[str, Any] = {field[0]: field[1] for field in self._fields_}
        for name, value in values.items():
            if isinstance(value, np.ndarray):
                assert value.flags.c_contiguous and value.itemsize == 8
                self.arrays[name] = value
                value = ctypes.cast(value.ctypes.data, kinds[name])
            setattr(self, name, value)


class StructType(types.Type):
    """A pointer to a Struct, as compiled code sees it."""

    def __init__(self, struct: type[Struct]) -> None:
        self.fields = {
            name: (getattr(struct, name).offset, _FIELD_TYPES[kind])
            for name, kind, *_ in struct._fields_
        }
        super().__init__(name=struct.__name__)


register_model(StructType)(models.OpaqueModel)


@infer_getattr
class _StructFields(AttributeTemplate):
    key = StructType

    def generic_resolve(self, struct: StructType, name: str) -> Any:
        return struct.fields[name][1] if name in struct.fields else None


def _field(context: Any, builder: Any, struct: StructType, pointer: Any, name: str) -> Any:
    offset, kind = struct.fields[name]
    address = builder.gep(builder.bitcast(pointer, _BYTE.as_pointer()), [_INTEGER(offset)])
    return builder.bitcast(address, context.get_value_type(kind).as_pointer())


@lower_getattr_generic(StructType)
def _read_field(context: Any, builder: Any, struct: StructType, pointer: Any, name: str) -> Any:
    return builder.load(_field(context, builder, struct, pointer, name))


@lower_setattr_generic(StructType)
def _write_field(context: Any, builder: Any, signature: Any, values: Any, name: str) -> None:
    struct, given = signature.args
    value = context.cast(builder, values[1], given, struct.fields[name][1])
    builder.store(value, _field(context, builder, struct, values[0], name))


def _caller(result: Any) -> Any:
    @intrinsic
    def call(typer: Any, address: Any, *arguments: Any) -> Any:
        def emit(context: Any, builder: Any, signature: Any, values: Any) -> Any:
            passed = cgutils.unpack_tuple(builder, values[1])
            kinds = [value.type for value in passed]
            prototype = ir.FunctionType(context.get_value_type(result), kinds)
            return builder.call(builder.inttoptr(values[0], prototype.as_pointer()), passed)

        return result(types.int64, types.StarArgTuple.from_types(arguments)), emit

    return call


# call(address, *arguments) calls a C function that returns an int64; the other, a double.
call, call_for_real = _caller(types.int64), _caller(types.float64)


def aligned_rows(*shape: int) -> np.ndarray:
    """Zeroed memory of shape (*shape, LANES) that starts on a cache line."""
    size = int(math.prod(shape)) * LANES
    spare = np.zeros(size + ALIGNMENT // 8)
    start = -spare.ctypes.data % ALIGNMENT // 8
    return spare[start : start + size].reshape(*shape, LANES)
