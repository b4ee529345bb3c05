"""A variable that only some paths assign. Python raises on the others, and Numba reads a zero."""

import dis
import sys
from types import CodeType

from swarmsweep.kernels.compiling.pipelines import function_pass
from swarmsweep.kernels.compiling.private import CompilerState, compute_cfg_from_blocks, ir
from swarmsweep.own.code.by_type import helper
from swarmsweep.own.code.statements import called, operation, refresh

# From Python 3.12, the bytecode says which reads may fail, and it has others that must not.
_READS = ("LOAD_DEREF", "LOAD_FAST_CHECK" if sys.version_info >= (3, 12) else "LOAD_FAST")


@helper
def _require(is_assigned: bool) -> None:
    if not is_assigned:
        raise NameError("a variable is read before it has a value")


def _reads_in(code: CodeType) -> set[tuple[str, int | None]]:
    steps = (step for step in dis.get_instructions(code) if step.opname in _READS)
    return {(step.argval, step.positions and step.positions.lineno) for step in steps}


def _surely_assigned(blocks: dict[int, ir.Block]) -> dict[int, set[str]]:
    """At the start of each block, by whatever path it is reached."""
    graph = compute_cfg_from_blocks(blocks)
    targets = {
        at: {s.target.name for s in block.find_insts(ir.Assign)} for at, block in blocks.items()
    }
    known = dict.fromkeys(blocks, set[str]().union(*targets.values()))
    known[graph.entry_point()] = set()
    while True:
        before = dict(known)
        for label in graph.topo_order()[1:]:
            paths = (known[source] | targets[source] for source, _ in graph.predecessors(label))
            known[label] = set.intersection(*paths)
        if known == before:
            return known


def _read_by(statement: ir.Stmt) -> list[ir.Var]:
    if not isinstance(statement, ir.Assign):
        return statement.list_vars()
    if operation(statement):
        return statement.value.list_vars()
    return [statement.value] if isinstance(statement.value, ir.Var) else []


@function_pass
def guard_unassigned(state: CompilerState) -> None:
    """Each such variable gets a flag, which is set where it is assigned and tested where read."""
    blocks, reads = state.func_ir.blocks, _reads_in(state.func_id.code)
    doubtful: dict[int, list[ir.Var]] = {}  # by the identity of a statement
    for label, known in _surely_assigned(blocks).items():
        for statement in blocks[label].body:
            doubtful[id(statement)] = [
                variable
                for variable in _read_by(statement)
                if variable.name not in known
                and (variable.unversioned_name, statement.loc.line) in reads
            ]
            if isinstance(statement, ir.Assign):
                known = known | {statement.target.name}
    variables = {variable.name: variable for found in doubtful.values() for variable in found}
    flags = {n: v.scope.redefine(f"{n}_is_assigned", v.loc) for n, v in variables.items()}
    for label, block in blocks.items():
        body = [_set(flag, to=False) for flag in flags.values()] if label == min(blocks) else []
        for statement in block.body:
            for variable in doubtful[id(statement)]:
                called(_require, [flags[variable.name]], body)
            body.append(statement)
            if isinstance(statement, ir.Assign) and statement.target.name in flags:
                body.append(_set(flags[statement.target.name], to=True))
        block.body = body
    refresh(state.func_ir)


def _set(flag: ir.Var, to: bool) -> ir.Assign:
    return ir.Assign(ir.Const(to, flag.loc, use_literal_type=False), flag, flag.loc)
