"""Where a function reads attributes: of what, and with which arguments it then calls them."""

import dis
import itertools
import types
from collections.abc import Iterator
from typing import NamedTuple

from swarmsweep.kernels.tracing.references import instructions_in

_ATTRIBUTE_LOADS = ("LOAD_ATTR", "LOAD_METHOD", "LOAD_SUPER_ATTR", "IMPORT_FROM")
_VARIABLE_LOADS = ("LOAD_GLOBAL", "LOAD_NAME", "LOAD_DEREF", "LOAD_FAST")  # as prefixes


class Call(NamedTuple):
    positional: int
    keywords: tuple[str, ...]


class Access(NamedTuple):
    name: str
    owner: str | None  # the variable before the dot, if it is only that
    call: Call | None  # None unless it is called there, with arguments that can be counted


def _steps(code: types.CodeType) -> list[dis.Instruction]:
    return [step for step in dis.get_instructions(code) if step.opname != "EXTENDED_ARG"]


def _variables(step: dis.Instruction) -> tuple[str, ...]:
    """Those that it loads. From Python 3.13, one instruction may name two."""
    if not step.opname.removeprefix("STORE_FAST_").startswith(_VARIABLE_LOADS):
        return ()
    return step.argval if isinstance(step.argval, tuple) else (step.argval,)


def accesses_in(code: types.CodeType) -> Iterator[Access]:
    steps = _steps(code)
    for at, step in enumerate(steps):
        if step.opname in _ATTRIBUTE_LOADS:
            loaded = () if step.is_jump_target else _variables(steps[at - 1])
            yield Access(step.argval, loaded[-1] if loaded else None, _call_of(code, steps, at))
    for constant in code.co_consts:
        if isinstance(constant, types.CodeType):
            yield from accesses_in(constant)


def _call_of(code: types.CodeType, steps: list[dis.Instruction], at: int) -> Call | None:
    """In the source, a call starts where the attribute that it calls does."""
    start = steps[at].positions
    if not start or start.col_offset is None:
        return None
    for later in range(at + 1, len(steps)):
        step, place = steps[later], steps[later].positions
        if not place or (place.lineno, place.col_offset) != (start.lineno, start.col_offset):
            continue
        if step.opname in ("CALL", "CALL_KW"):
            before = steps[later - 1 - (steps[later - 1].opname == "PRECALL")]
            has_names = before.opname == "KW_NAMES" or step.opname == "CALL_KW"
            keywords = code.co_consts[before.arg or 0] if has_names else ()
            return Call(step.argval - len(keywords), keywords)
        if step.opname not in ("PRECALL", "KW_NAMES", "PUSH_NULL", "LOAD_CONST"):
            break
    return None


def members_used(code: types.CodeType, variable: str) -> set[str] | None:
    """What is read from a variable. None if its value may go elsewhere, to be used there."""
    loads = sum(_variables(step).count(variable) for step in instructions_in(code))
    names = [access.name for access in accesses_in(code) if access.owner == variable]
    return set(names) if len(names) == loads else None


def members_imported(code: types.CodeType, package: str) -> set[str] | None:
    """The same, for a package that the function imports itself."""
    steps = [step for step in instructions_in(code) if step.opname != "EXTENDED_ARG"]
    names: set[str] = set()
    is_from_it = False
    for step, following in itertools.pairwise(steps):
        if step.opname == "LOAD_CONST" and step.argval == package:  # as for import_module
            return None
        if step.opname == "IMPORT_FROM" and is_from_it:
            names.add(step.argval)
        elif step.opname == "IMPORT_NAME":
            is_from_it = step.argval == package
            if step.argval.partition(".")[0] == package and following.opname != "IMPORT_FROM":
                is_local = following.opname in ("STORE_FAST", "STORE_DEREF")
                if not is_local or (used := members_used(code, following.argval)) is None:
                    return None
                names |= used
    return names
