"""Python objects whose operators write LLVM vector instructions.

    Real   float64   + - * /, comparisons, abs, and the methods below
    Word   uint64    + - & | ^ << >>
    Flag   bool      & | ^ ~, and `where`

Plain numbers are broadcast.
"""

import contextlib
import struct
from collections.abc import Callable, Iterator, Sequence
from typing import Any

import numpy as np
from llvmlite import ir

DOUBLE, INT64, INT32, BIT = ir.DoubleType(), ir.IntType(64), ir.IntType(32), ir.IntType(1)
POINTER = ir.PointerType()


def bits_of(number: float) -> int:
    return int(struct.unpack("<q", struct.pack("<d", number))[0])


def _splat(kind: ir.VectorType, number: str) -> ir.Constant:
    """llvmlite would spell out every lane, which is slow to write and to parse."""
    constant = ir.FormattedConstant(kind.element, "")
    constant.type = kind
    constant.constant = f"splat ({kind.element} {number})"
    return constant


def spread(builder: ir.IRBuilder, scalar: ir.Value, width: int) -> ir.Value:
    """A vector with the same value in each lane."""
    blank = ir.Constant(ir.VectorType(scalar.type, width), ir.Undefined)
    first = builder.insert_element(blank, scalar, INT32(0))
    return builder.shuffle_vector(first, blank, ir.Constant(ir.VectorType(INT32, width), None))


def is_any_set(builder: ir.IRBuilder, flags: ir.Value) -> ir.Value:
    bits = ir.IntType(flags.type.count)
    return builder.icmp_unsigned("!=", builder.bitcast(flags, bits), bits(0))


def call_named(builder: ir.IRBuilder, name: str, result: ir.Type, *given: ir.Value) -> ir.Value:
    """Call an LLVM intrinsic, or a C function that is known by its name."""
    prototype = ir.FunctionType(result, [argument.type for argument in given])
    function = builder.module.globals.get(name) or ir.Function(builder.module, prototype, name)
    return builder.call(function, given)


def function_in(
    module: ir.Module, name: str, definition: Callable[..., "Real"], width: int, count: int = 1
) -> ir.Function:
    """The definition, as a function of so many vectors that the module holds once."""
    if name not in module.globals:
        reals = ir.VectorType(DOUBLE, width)
        function = ir.Function(module, ir.FunctionType(reals, [reals] * count), name)
        function.linkage = "internal"
        writer = Writer(function, width)
        writer.builder.ret(definition(*(Real(writer, given) for given in function.args)).value)
    return module.globals[name]


class Writer:
    """One LLVM function as it is being written, over vectors of `width` lanes."""

    def __init__(self, function: ir.Function, width: int) -> None:
        self.function, self.module, self.width = function, function.module, width
        self.builder = ir.IRBuilder(function.append_basic_block())
        self.reals, self.words, self.flags = (ir.VectorType(t, width) for t in (DOUBLE, INT64, BIT))
        # Intel's processors would default to 256 bits. llvmlite's own `add` knows too few.
        set.update(function.attributes, ["nounwind", '"prefer-vector-width"="512"'])

    def real(self, value: "Real | float") -> "Real":
        if isinstance(value, Real):
            return value
        return Real(self, _splat(self.reals, f"0x{bits_of(value) % 2**64:016X}"))

    def word(self, value: "Word | int") -> "Word":
        if isinstance(value, Word):
            return value
        return Word(self, _splat(self.words, str(value)))

    def broadcast(self, scalar: ir.Value) -> ir.Value:
        return spread(self.builder, scalar, self.width)

    def call(self, name: str, result: ir.Type, *arguments: ir.Value) -> ir.Value:
        return call_named(self.builder, name, result, *arguments)

    def apart(self, definition: Callable[..., "Real"], *arguments: "Real") -> "Real":
        """`definition(*arguments)`, as a call to a function that the module holds once."""
        name = f"{definition.__module__.rpartition('.')[2]}.{definition.__name__}"
        function = function_in(self.module, name, definition, self.width, len(arguments))
        return Real(self, self.builder.call(function, [argument.value for argument in arguments]))

    def table(self, name: str, numbers: Sequence[float] | np.ndarray) -> ir.GlobalVariable:
        """The address of constant numbers that the module holds once."""
        if name not in self.module.globals:
            data = bytearray(np.asarray(numbers, float).tobytes())
            kind = ir.ArrayType(ir.IntType(8), len(data))
            variable = ir.GlobalVariable(self.module, kind, name)
            variable.initializer, variable.global_constant = ir.Constant(kind, data), True
            variable.linkage, variable.align = "internal", 64
        return self.module.globals[name]

    def offset(self, address: ir.Value, count: ir.Value | int, unit: ir.Type = DOUBLE) -> ir.Value:
        """The address `count` units further on."""
        count = INT64(count) if isinstance(count, int) else count
        start = self.builder.bitcast(address, POINTER) if address.type != POINTER else address
        return self.builder.gep(start, [count], source_etype=unit)

    def gather(self, address: ir.Value, index: "Real") -> "Real":
        """Each lane's own entry of a table. The index must be whole, and within the table."""
        places = self.builder.fptosi(index.value, ir.VectorType(INT32, self.width))
        result = ir.Constant(self.reals, ir.Undefined)
        for lane in map(INT32, range(self.width)):
            place = self.offset(address, self.builder.extract_element(places, lane))
            result = self.builder.insert_element(result, self.builder.load(place, typ=DOUBLE), lane)
        return Real(self, result)

    @contextlib.contextmanager
    def loop(self, count: ir.Value, carried: list[ir.Value]) -> Iterator[ir.Value]:
        """Repeat the body at least once, and give it the index.

        `carried` holds LLVM values. The body reads and replaces them, and they outlive the loop.
        """
        builder, before = self.builder, self.builder.block
        body, after = builder.append_basic_block(), builder.append_basic_block()
        builder.branch(body)
        builder.position_at_end(body)
        index, phis = builder.phi(INT64), [builder.phi(carry.type) for carry in carried]
        for phi, first in zip([index, *phis], [INT64(0), *carried], strict=True):
            phi.add_incoming(first, before)
        carried[:] = phis
        yield index
        following = builder.add(index, INT64(1))
        for phi, latest in zip([index, *phis], [following, *carried], strict=True):
            phi.add_incoming(latest, builder.block)
        builder.cbranch(builder.icmp_signed("<", following, count), body, after)
        builder.position_at_end(after)


class _Value:
    def __init__(self, writer: Writer, value: ir.Value) -> None:
        self.writer, self.value = writer, value

    def __bool__(self) -> bool:
        raise TypeError("lanes differ: choose with `where`")


def _flag_operator(instruction: str) -> Callable[["Flag", "Flag"], "Flag"]:
    return lambda a, b: Flag(a.writer, getattr(a.writer.builder, instruction)(a.value, b.value))


class Flag(_Value):
    __and__, __or__, __xor__ = _flag_operator("and_"), _flag_operator("or_"), _flag_operator("xor")

    def __invert__(self) -> "Flag":
        return self ^ Flag(self.writer, _splat(self.writer.flags, "true"))

    def any_lane(self) -> ir.Value:
        return is_any_set(self.writer.builder, self.value)


def _word_operator(instruction: str) -> Callable[["Word", "Word | int"], "Word"]:
    def apply(a: "Word", b: "Word | int") -> "Word":
        emit = getattr(a.writer.builder, instruction)
        return Word(a.writer, emit(a.value, a.writer.word(b).value))

    return apply


class Word(_Value):
    __add__, __sub__ = _word_operator("add"), _word_operator("sub")
    __and__, __or__, __xor__ = _word_operator("and_"), _word_operator("or_"), _word_operator("xor")
    __lshift__, __rshift__ = _word_operator("shl"), _word_operator("lshr")

    def as_real(self) -> "Real":
        """The same bits."""
        return Real(self.writer, self.writer.builder.bitcast(self.value, self.writer.reals))

    def has_bit(self, place: int) -> Flag:
        builder, zero = self.writer.builder, self.writer.word(0).value
        return Flag(self.writer, builder.icmp_unsigned("!=", (self & (1 << place)).value, zero))

    def is_below(self, limit: int) -> Flag:
        builder, other = self.writer.builder, self.writer.word(limit).value
        return Flag(self.writer, builder.icmp_unsigned("<", self.value, other))

    def small_number(self) -> "Real":
        """The value of a word below 2^52. Most processors have no vector instruction for it."""
        return (self | bits_of(2.0**52)).as_real() - 2.0**52


def _real_operator(instruction: str, swapped: bool = False) -> Callable[["Real", object], "Real"]:
    def apply(a: "Real", b: object) -> "Real":
        if not isinstance(b, Real | float | int):
            return NotImplemented
        operands = [a.value, a.writer.real(b).value]
        if swapped:
            operands.reverse()
        return Real(a.writer, getattr(a.writer.builder, instruction)(*operands))

    return apply


def _comparison(symbol: str) -> Callable[["Real", Any], Any]:
    def compare(a: "Real", b: "Real | float") -> Flag:
        builder = a.writer.builder
        emit = builder.fcmp_unordered if symbol == "!=" else builder.fcmp_ordered
        return Flag(a.writer, emit(symbol, a.value, a.writer.real(b).value))

    return compare


def _intrinsic(name: str) -> Callable[..., "Real"]:
    def apply(first: "Real", *rest: "Real | float") -> "Real":
        writer = first.writer
        values = (writer.real(operand).value for operand in (first, *rest))
        return Real(writer, writer.call(f"llvm.{name}.v{writer.width}f64", writer.reals, *values))

    return apply


class Real(_Value):
    __add__, __radd__ = _real_operator("fadd"), _real_operator("fadd", swapped=True)
    __sub__, __rsub__ = _real_operator("fsub"), _real_operator("fsub", swapped=True)
    __mul__, __rmul__ = _real_operator("fmul"), _real_operator("fmul", swapped=True)
    __truediv__, __rtruediv__ = _real_operator("fdiv"), _real_operator("fdiv", swapped=True)
    __lt__, __le__, __gt__, __ge__ = map(_comparison, ("<", "<=", ">", ">="))
    __eq__, __ne__ = _comparison("=="), _comparison("!=")
    __abs__, sqrt, copysign = _intrinsic("fabs"), _intrinsic("sqrt"), _intrinsic("copysign")
    floor, ceil, trunc, rint = map(_intrinsic, ("floor", "ceil", "trunc", "rint"))
    fma = _intrinsic("fma")  # a.fma(b, c) is a b + c, rounded once

    def __neg__(self) -> "Real":
        return Real(self.writer, self.writer.builder.fneg(self.value))

    def bits(self) -> Word:
        return Word(self.writer, self.writer.builder.bitcast(self.value, self.writer.words))

    def sign_bit(self) -> Flag:
        builder, zero = self.writer.builder, self.writer.word(0).value
        return Flag(self.writer, builder.icmp_signed("<", self.bits().value, zero))

    def clamp(self, low: float, high: float) -> "Real":
        """NaN stays NaN."""
        raised = where(self < low, low, self)
        return where(raised > high, high, raised)


def where(condition: Flag, chosen: Real | float, otherwise: Real | float) -> Real:
    writer = condition.writer
    choices = (writer.real(choice).value for choice in (chosen, otherwise))
    return Real(writer, writer.builder.select(condition.value, *choices))


def rarely(condition: Flag, special: Callable[[], Real], usual: Real) -> Real:
    """`where`, with `special` computed only if some lane needs it."""
    builder = condition.writer.builder
    before = builder.block
    with builder.if_then(condition.any_lane(), likely=False):
        mended, inside = where(condition, special(), usual), builder.block
    result = builder.phi(usual.value.type)
    result.add_incoming(usual.value, before)
    result.add_incoming(mended.value, inside)
    return Real(condition.writer, result)


def polynomial(x: Real, coefficients: Sequence[Real | float]) -> Real:
    """The constant term comes first. Horner's rule runs in x², which halves the chain of waits."""
    constant, *rest = map(x.writer.real, coefficients)
    if len(rest) < 4:
        return polynomial(x, rest).fma(x, constant) if rest else constant
    pairs = [high.fma(x, low) for low, high in zip(rest[::2], rest[1::2], strict=False)]
    *pairs, total = pairs + rest[2 * len(pairs) :]
    square = x * x
    for pair in reversed(pairs):
        total = total.fma(square, pair)
    return total.fma(x, constant)
