"""Have each loop ask, now and then, whether its run is over. Otherwise nothing could end it."""

from llvmlite import ir as llvm
from numba import types
from numba.extending import intrinsic

from swarmsweep.kernels.compiling.private import (
    RETCODE_USEREXC,
    Lowered,
    Values,
    cgutils,
    compute_cfg_from_blocks,
    cpu_target,
    ir,
)
from swarmsweep.kernels.run.interruption import MUST_END
from swarmsweep.kernels.simd.intrinsics import emitted
from swarmsweep.kernels.simd.values import INT64, call_named
from swarmsweep.own.code.statements import assigned, definition, operation

_TURNS = 1024  # between questions, each of which is a call into Python


def _leave_if(builder: llvm.IRBuilder, is_met: llvm.Value, message: str) -> None:
    """Numba's own way to raise would go to the user's `except`."""
    convention = cpu_target.target_context.call_conv
    with cgutils.if_unlikely(builder, is_met):
        convention.set_static_user_exc(builder, RuntimeError, (message,))
        convention._return_errcode_raw(builder, RETCODE_USEREXC)  # noqa: SLF001


@intrinsic(prefer_literal=True)
def give_up_if(typer: object, is_met: types.Type, message: types.StringLiteral) -> Lowered:
    """Raise past any `try` of the function that calls this. The message is a constant."""

    def emit(context: object, builder: llvm.IRBuilder, _: object, given: Values) -> None:
        _leave_if(builder, given[0], message.literal_value)

    return types.none(types.boolean, message), emit


@emitted(types.none())
def _turn(builder: llvm.IRBuilder) -> None:
    counter = cgutils.alloca_once(builder, INT64)  # it starts at zero
    turns = builder.add(builder.load(counter), INT64(1))
    builder.store(turns, counter)
    with cgutils.if_unlikely(builder, builder.icmp_signed(">", turns, INT64(_TURNS))):
        builder.store(INT64(0), counter)
        must_end = cgutils.is_not_null(builder, call_named(builder, MUST_END, INT64))
        _leave_if(builder, must_end, "the run is over")


def make_endable(function: ir.FunctionIR) -> bool:
    """Whether the function has changed."""
    blocks = function.blocks
    loops = compute_cfg_from_blocks(blocks).loops()
    headers = [
        header
        for header, loop in loops.items()
        if len(loops.keys() & loop.body) > 1 or not _walks_an_array(function, header, loop.body)
    ]
    for block in map(blocks.get, headers):
        near, added = block.scope.make_temp(block.loc), list[ir.Stmt]()
        callee = assigned(ir.Global("turn", _turn, block.loc), near, added)
        assigned(ir.Expr.call(callee, [], (), block.loc), near, added)
        block.body = [*block.body[:-1], *added, block.body[-1]]
    return bool(headers)


def _walks_an_array(function: ir.FunctionIR, header: int, labels: set[int]) -> bool:
    """A loop whose variable is an index ends by itself, since indices are checked."""
    counted = [s.value for s in function.blocks[header].body if operation(s) == "pair_first"]
    for statement in (s for label in labels for s in function.blocks[label].body):
        use = statement.value if operation(statement) == "getitem" else statement
        if use is not statement or isinstance(statement, ir.SetItem):
            found = definition(function, use.index)
            is_compound = getattr(found, "op", "") in ("build_tuple", "call")
            parts = [definition(function, v) for v in found.list_vars()] if is_compound else [found]
            if any(part is variable for part in parts for variable in counted):
                return True
    return False
