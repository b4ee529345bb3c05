"""Text among a run's settings, which are all numbers. A text's number is its address.

It is kept there for the life of the process, laid out as Python and Numba lay out a string: its
length, the bytes in a character, whether it is ASCII, and then its characters.
"""

import numpy as np
from llvmlite import ir
from numba import types
from numba.extending import intrinsic

from swarmsweep.kernels.compiling.private import Context, Lowered, Values, cgutils

_HEAD = 3
_BLOCKS: dict[str, np.ndarray] = {}
TEXTS: dict[int, str] = {}  # by address


def address_of(text: str) -> int:
    largest = max(map(ord, text), default=0)
    width = 1 if largest < 2**8 else 2 if largest < 2**16 else 4
    block = np.zeros(_HEAD + len(text) + 1, np.int64)
    block[:_HEAD] = len(text), width, text.isascii()
    block[_HEAD:].view(f"u{width}")[: len(text)] = list(map(ord, text))
    address = int(_BLOCKS.setdefault(text, block).ctypes.data)
    TEXTS[address] = text
    return address


@intrinsic
def text_at(typer: object, address: types.Type) -> Lowered:
    def emit(context: Context, builder: ir.IRBuilder, _: object, given: Values) -> ir.Value:
        block = builder.inttoptr(given[0], cgutils.intp_t.as_pointer())
        length, width, is_ascii, start = (
            builder.gep(block, [cgutils.intp_t(i)]) for i in range(_HEAD + 1)
        )
        text = cgutils.create_struct_proxy(types.unicode_type)(context, builder)
        text.data, text.length = builder.bitcast(start, cgutils.voidptr_t), builder.load(length)
        text.kind = builder.trunc(builder.load(width), cgutils.int32_t)
        text.is_ascii = builder.trunc(builder.load(is_ascii), cgutils.int32_t)
        text.hash = cgutils.intp_t(-1)  # not worked out yet
        return text._getvalue()  # noqa: SLF001

    return types.unicode_type(types.int64), emit
