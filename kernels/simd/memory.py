"""Memory for lane kernels: tables of vectors, and a C struct that Python fills.

These are bare pointers. NumPy arrays would bring atomic reference counts into the hot loop.
Nothing here checks a bound.
"""

import ctypes
import math
import operator
import weakref
from collections.abc import Iterator
from typing import Any, Self, TypeAlias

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

from swarmsweep.kernels.compiling.private import (
    AttributeTemplate,
    Context,
    DataModelManager,
    Intrinsic,
    Lowered,
    Signature,
    Values,
    cgutils,
)
from swarmsweep.kernels.simd.intrinsics import emitted
from swarmsweep.kernels.simd.lanes import DOUBLES, INTEGERS, LANES, Vector, converted, lanes, words
from swarmsweep.kernels.simd.values import DOUBLE, INT32, INT64, spread

ALIGNMENT = 64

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
    def __init__(self, manager: DataModelManager, kind: RowType) -> None:
        super().__init__(manager, kind, manager.lookup(kind.vector).get_value_type().as_pointer())


@register_model(TableType)
class _TableModel(models.StructModel):
    def __init__(self, manager: DataModelManager, kind: TableType) -> None:
        super().__init__(manager, kind, [("first", row), ("columns", types.int64)])


def _item(container: types.Type, index: types.Type) -> types.Type | None:
    if isinstance(container, RowType) and isinstance(index, types.BaseTuple):
        return container.vector.element
    if isinstance(container, RowType) and isinstance(index, types.Integer):
        return container.vector
    return row if container == table and isinstance(index, types.Integer) else None


def _place(builder: ir.IRBuilder, start: ir.Value, index: ir.Value) -> tuple[ir.Value, int]:
    """The address of an item of a row, and its alignment."""
    if isinstance(index.type, ir.IntType):
        return builder.gep(start, [index], inbounds=True), ALIGNMENT
    column, lane = cgutils.unpack_tuple(builder, index)
    numbers = start.type.pointee.element.as_pointer()
    return builder.gep(builder.bitcast(builder.gep(start, [column]), numbers), [lane]), 8


type_callable(operator.getitem)(lambda context: _item)
type_callable(operator.setitem)(
    lambda context: lambda row, index, value: types.none if isinstance(row, RowType) else None
)


@lower_builtin(operator.getitem, RowType, types.Integer)
@lower_builtin(operator.getitem, RowType, types.BaseTuple)
def _read(context: Context, builder: ir.IRBuilder, _: object, given: Values) -> ir.Value:
    address, alignment = _place(builder, *given)
    return builder.load(address, align=alignment)


@lower_builtin(operator.setitem, RowType, types.Integer, types.Any)
@lower_builtin(operator.setitem, RowType, types.BaseTuple, types.Any)
def _write(context: Context, builder: ir.IRBuilder, call: Signature, given: Values) -> ir.Value:
    address, alignment = _place(builder, *given[:2])
    value = converted(context, builder, given[2], call.args[2], _item(*call.args[:2]))
    builder.store(value, address, alignment)
    return context.get_dummy_value()


@lower_builtin(operator.getitem, TableType, types.Integer)
def _row_of(context: Context, builder: ir.IRBuilder, _: object, given: Values) -> ir.Value:
    first, columns = cgutils.unpack_tuple(builder, given[0], 2)
    return builder.gep(first, [builder.mul(given[1], columns)], inbounds=True)


@emitted(table(types.int64, types.int64))
def table_at(builder: ir.IRBuilder, address: ir.Value, columns: ir.Value) -> ir.Value:
    first = builder.inttoptr(address, DOUBLES.as_pointer())
    return cgutils.make_anonymous_struct(builder, [first, columns])


@emitted(word_row(table, lanes))
def locate(builder: ir.IRBuilder, members: ir.Value, chosen: ir.Value) -> ir.Value:
    """For each lane, the address of its own number at the start of the row that it chooses."""
    first, columns = cgutils.unpack_tuple(builder, members, 2)
    rows = builder.sext(builder.fptosi(chosen, ir.VectorType(INT32, LANES)), INTEGERS)
    offsets = builder.mul(rows, spread(builder, builder.mul(columns, INT64(8 * LANES)), LANES))
    own = builder.add(offsets, ir.Constant(INTEGERS, [8 * k for k in range(LANES)]))
    addresses = builder.add(own, spread(builder, builder.ptrtoint(first, INT64), LANES))
    space = cgutils.alloca_once(builder, INTEGERS)
    builder.store(addresses, space)
    return space


def _places(builder: ir.IRBuilder, located: ir.Value, column: ir.Value) -> Iterator[ir.Value]:
    """Lane by lane, the address of a column in the row that `locate` found."""
    addresses = builder.bitcast(located, DOUBLE.as_pointer().as_pointer())
    offset = builder.mul(column, INT64(LANES))
    for k in range(LANES):
        yield builder.gep(builder.load(builder.gep(addresses, [INT64(k)])), [offset])


@emitted(lanes(word_row, types.int64))
def gather(builder: ir.IRBuilder, located: ir.Value, column: ir.Value) -> ir.Value:
    """A column of the rows that `locate` found. They last until that `locate` runs again."""
    result = ir.Constant(DOUBLES, ir.Undefined)
    for k, place in enumerate(_places(builder, located, column)):
        result = builder.insert_element(result, builder.load(place), INT64(k))
    return result


@emitted(types.none(word_row, types.int64, lanes))
def put(builder: ir.IRBuilder, located: ir.Value, column: ir.Value, numbers: ir.Value) -> None:
    """Write to a column of the rows that `locate` found."""
    for k, place in enumerate(_places(builder, located, column)):
        builder.store(builder.extract_element(numbers, INT64(k)), place)


@intrinsic
def local_words(typer: object, count: types.Type) -> Lowered | None:
    """A row on the calling function's stack, which LLVM can keep in registers."""
    if not isinstance(count, types.IntegerLiteral):
        return None

    def emit(context: Context, builder: ir.IRBuilder, _: object, given: Values) -> ir.Value:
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

    def __init__(self, **values: np.ndarray | float) -> None:
        super().__init__()
        self.arrays: dict[str, np.ndarray] = {}  # keeps alive what the pointers point to
        _ALIVE[ctypes.addressof(self)] = self
        self.fill(**values)

    @classmethod
    def at(cls, address: int) -> Self:
        """The object that compiled code has handed back by address."""
        return _ALIVE[address]

    def fill(self, **values: object) -> None:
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
        self._layout = repr((struct.__name__, self.fields))
        super().__init__(name=struct.__name__)

    @property
    def key(self) -> str:
        """Cached code has the fields' offsets in it, so they must count in its name."""
        return self._layout


register_model(StructType)(models.OpaqueModel)


@infer_getattr
class _StructFields(AttributeTemplate):
    key = StructType

    def generic_resolve(self, struct: StructType, name: str) -> types.Type | None:
        return struct.fields[name][1] if name in struct.fields else None


def _field(builder: ir.IRBuilder, pointer: ir.Value, offset: int, kind: ir.Type) -> ir.Value:
    address = builder.gep(builder.bitcast(pointer, cgutils.voidptr_t), [INT64(offset)])
    return builder.bitcast(address, kind.as_pointer())


@lower_getattr_generic(StructType)
def _read_field(
    context: Context, builder: ir.IRBuilder, struct: StructType, pointer: ir.Value, name: str
) -> ir.Value:
    offset, kind = struct.fields[name]
    return builder.load(_field(builder, pointer, offset, context.get_value_type(kind)))


@lower_setattr_generic(StructType)
def _write_field(
    context: Context, builder: ir.IRBuilder, call: Signature, given: Values, name: str
) -> None:
    offset, kind = call.args[0].fields[name]
    value = context.cast(builder, given[1], call.args[1], kind)
    builder.store(value, _field(builder, given[0], offset, value.type))


def _caller(result: types.Type) -> Intrinsic:
    @intrinsic
    def call(typer: object, address: types.Type, *arguments: types.Type) -> Lowered:
        def emit(context: Context, builder: ir.IRBuilder, _: object, given: Values) -> ir.Value:
            passed = cgutils.unpack_tuple(builder, given[1])
            kinds = [value.type for value in passed]
            prototype = ir.FunctionType(context.get_value_type(result), kinds)
            return builder.call(builder.inttoptr(given[0], prototype.as_pointer()), passed)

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
