"""Have each loop ask, now and then, whether its run is over. Otherwise nothing could end it."""

from typing import Any

from llvmlite import ir as llvm
from numba import types
from numba.extending import intrinsic

from swarmsweep.kernels.compiling.private import (
    RETCODE_USEREXC,
    cgutils,
    compute_cfg_from_blocks,
    ir,
)
from swarmsweep.kernels.run.interruption import MUST_END
from swarmsweep.own.code.statements import assigned, definition, operation

_TURNS = 1024  # between questions, each of which is a call into Python


def _leave(context: Any, builder: Any, message: str) -> None:
    """Numba's own way to raise would go to the user's `except`."""
    context.call_conv.set_static_user_exc(builder, RuntimeError, (message,))
    context.call_conv._return_errcode_raw(builder, RETCODE_USEREXC)  # noqa: SLF001


@intrinsic(prefer_literal=True)
def give_up_if(typer: Any, is_met: Any, message: Any) -> Any:
    """Raise past any `try` of the function that calls this. The message is a constant."""

    def emit(context: Any, builder: Any, signature: Any, given: Any) -> Any:
        with cgutils.if_unlikely(builder, given[0]):
            _leave(context, builder, message.literal_value)
        return context.get_dummy_value()

    return types.none(types.boolean, message), emit


@intrinsic
def _turn(typer: Any) -> Any:
    def emit(context: Any, builder: Any, signature: Any, given: Any) -> Any:
        counter = cgutils.alloca_once(builder, cgutils.intp_t)  # it starts at zero
        turns = builder.add(builder.load(counter), cgutils.intp_t(1))
        builder.store(turns, counter)
        with cgutils.if_unlikely(builder, builder.icmp_signed(">", turns, turns.type(_TURNS))):
            builder.store(turns.type(0), counter)
            kind = llvm.FunctionType(llvm.IntType(64), [])
            must_end = builder.call(
                cgutils.get_or_insert_function(builder.module, kind, MUST_END), []
            )
            with cgutils.if_unlikely(builder, cgutils.is_not_null(builder, must_end)):
                _leave(context, builder, "the run is over")
        return context.get_dummy_value()

    return types.none(), emit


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
