"""Find where compiled code orders scores as tuples, which goes by cost and ignores feasibility."""

import contextlib
import operator
from collections.abc import Iterator

from numba import types

from swarmsweep.kernels.compiling.pipelines import function_pass
from swarmsweep.kernels.compiling.private import CompilerState, Signature, global_compiler_lock, ir
from swarmsweep.own.natural import sorting

_ORDERING = (operator.lt, operator.le, operator.gt, operator.ge, min, max, sorted, "list.sort")
_BY_KEYS = (sorting.by_keys, sorting.in_place, sorting.extreme)
_places: list[str] = []


@contextlib.contextmanager
def finding_orderings() -> Iterator[list[str]]:
    """Gives a list, which afterwards has the places in all that was compiled meanwhile."""
    with global_compiler_lock:
        _places.clear()
        found: list[str] = []
        yield found
        found += dict.fromkeys(_places)


def _starts_with_a_score(kind: types.Type) -> bool:
    if isinstance(kind, types.BaseNamedTuple) and kind.fields[:2] == ("f", "violation"):
        return True
    if isinstance(kind, types.List):
        return _starts_with_a_score(kind.dtype)
    return isinstance(kind, types.BaseTuple) and len(kind) > 0 and _starts_with_a_score(kind[0])


def _ordered_types(
    expression: ir.Expr, signature: Signature, kinds: dict[str, types.Type]
) -> list[types.Type]:
    if expression.op == "binop":
        return list(signature.args) if expression.fn in _ORDERING else []
    callee = kinds[expression.func.name]
    if getattr(callee, "dispatcher", None) in _BY_KEYS:
        return [signature.args[2]]
    if getattr(callee, "typing_key", None) in _ORDERING and "key" not in dict(expression.kws):
        return [*signature.args, signature.recvr]
    return []


@function_pass
def find_orderings(state: CompilerState) -> None:
    file = state.func_id.filename
    for expression, signature in state.calltypes.items():
        if isinstance(expression, ir.Expr) and expression.op in ("binop", "call") and signature:
            ordered = _ordered_types(expression, signature, state.typemap)
            if any(map(_starts_with_a_score, ordered)):
                is_here = expression.loc.filename == file
                _places.append(f"{file}, line {expression.loc.line}" if is_here else "")
