"""What a user's function refers to, read from its bytecode: source text may be absent or newer."""

import bisect
import contextlib
import dis
import functools
import re
import site
import sys
import sysconfig
import types
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import Any, NamedTuple

from swarmsweep import version

_OURS = [Path(__file__).resolve().parents[2] / name for name in ("kernels", "problems")]
_OURS.append(Path(version.__file__).resolve().parent)
_MUTATORS = (
    *("add", "append", "appendleft", "clear", "extend", "fill", "insert", "pop", "put"),
    *("setdefault", "update", "write"),
)
_VARIABLE_LOADS = ("LOAD_GLOBAL", "LOAD_DEREF")
_ATTRIBUTE_LOADS = ("LOAD_ATTR", "LOAD_METHOD", "LOAD_SUPER_ATTR")
_ITEM_STORES = ("STORE_SUBSCR", "STORE_SLICE", "DELETE_SUBSCR")
_MODULE_NAME = re.compile(r"\w+(\.\w+)*")
_OF_NO_MEANING = ("NOP", "PUSH_NULL", "PRECALL", "EXTENDED_ARG")


class Names(NamedTuple):
    globals: tuple[str, ...]
    attributes: frozenset[str]
    written_variables: frozenset[str]  # globals and closure variables that the code changes
    written_attributes: frozenset[str]
    overwritten: frozenset[str]  # arrays whose every item it sets
    imports: tuple[str, ...]  # what may be a module that it imports; a relative one has its dots
    texts: frozenset[str]  # its constant strings
    written_keys: frozenset[str]  # those in what it changes, as in `state["calls"] += 1`


def instructions_in(code: types.CodeType) -> Iterator[dis.Instruction]:
    yield from dis.get_instructions(code)
    for constant in code.co_consts:
        if isinstance(constant, types.CodeType):
            yield from instructions_in(constant)


def _start(instruction: dis.Instruction) -> tuple[int, int]:
    at = instruction.positions
    return (at.lineno or 0, at.col_offset or 0) if at else (0, 0)


def _end(instruction: dis.Instruction) -> tuple[int, int]:
    at = instruction.positions
    return (at.end_lineno or 0, at.end_col_offset or 0) if at else (0, 0)


@functools.lru_cache(maxsize=4096)
def names_in(code: types.CodeType) -> Names:
    instructions = list(instructions_in(code))

    def named(*operations: str, among: list[dis.Instruction] = instructions) -> list[str]:
        return [step.argval for step in among if step.opname in operations]

    # In `log.append(x)` and `calls[0] += 1`, the name starts where the changing operation does.
    changes, last_loaded = {}, {}
    for instruction in instructions:
        is_mutator = instruction.opname in _ATTRIBUTE_LOADS and instruction.argval in _MUTATORS
        if is_mutator or instruction.opname in _ITEM_STORES:
            changes[_start(instruction)] = _end(instruction)
        elif instruction.opname in (*_VARIABLE_LOADS, *_ATTRIBUTE_LOADS):
            last_loaded[_start(instruction)] = instruction
    changed = [last_loaded[start] for start in changes.keys() & last_loaded.keys()]
    variables = named("STORE_GLOBAL") + [n for n in named("STORE_DEREF") if n in code.co_freevars]
    variables += named(*_VARIABLE_LOADS, among=changed)
    attributes = named("STORE_ATTR") + named(*_ATTRIBUTE_LOADS, among=changed)
    texts = [e for e in instructions if e.opname == "LOAD_CONST" and isinstance(e.argval, str)]
    imports = list(_imported(instructions))
    if {"import_module", "__import__"} & {*named("LOAD_GLOBAL", *_ATTRIBUTE_LOADS)}:
        imports += [text.argval for text in texts if _MODULE_NAME.fullmatch(text.argval)]
    keys = [t for t in texts if any(start <= _start(t) < end for start, end in changes.items())]
    return Names(
        tuple(dict.fromkeys(named("LOAD_GLOBAL", "LOAD_NAME"))),
        frozenset(named(*_ATTRIBUTE_LOADS, "IMPORT_FROM")),
        frozenset(variables),
        frozenset(attributes),
        frozenset(_overwritten(instructions)),
        tuple(imports),
        frozenset(text.argval for text in texts),
        frozenset(key.argval for key in keys),
    )


def _imported(instructions: list[dis.Instruction]) -> Iterator[str]:
    """In `from package import name`, the name may be a module too."""
    steps = [instruction for instruction in instructions if instruction.opname != "EXTENDED_ARG"]
    for level, names, statement in zip(steps, steps[1:], steps[2:], strict=False):
        if statement.opname == "IMPORT_NAME":
            yield (module := "." * level.argval + statement.argval)
            separator = "." if statement.argval else ""
            yield from (f"{module}{separator}{name}" for name in names.argval or ())


def _overwritten(instructions: list[dis.Instruction]) -> Iterator[str]:
    """The names in statements like `scratch[:] = x`."""
    steps = [instruction for instruction in instructions if instruction.opname != "BUILD_SLICE"]
    for at, store in enumerate(steps):
        for whole in ([None, None], [slice(None)]) if store.opname in _ITEM_STORES else ():
            name, *index = steps[max(at - len(whole) - 1, 0) : at]  # the second is Python 3.14's
            constants = [step.argval for step in index if step.opname == "LOAD_CONST"]
            if constants == whole and isinstance(name.argval, str):
                yield name.argval


def steps_of(code: types.CodeType, describe: Callable[[object], object]) -> list[object]:
    """Its instructions, with `describe` applied to their operands.

    How a call is compiled depends on whether the same file, or cell, imports the name before the
    dot. That difference is left out.
    """
    kept = [step for step in dis.get_instructions(code) if step.opname not in _OF_NO_MEANING]
    offsets = [item.offset for item in kept]

    def operand(instruction: dis.Instruction) -> object:
        if instruction.opcode in dis.hasjrel:
            return bisect.bisect_left(offsets, instruction.argval)
        is_constant = instruction.opcode in dis.hasconst
        return describe(code.co_consts[instruction.arg or 0] if is_constant else instruction.argval)

    return [(item.opname.replace("_METHOD", "_ATTR"), operand(item)) for item in kept]


def closure_of(function: Any) -> dict[str, Any]:
    found = {}
    for name, cell in zip(function.__code__.co_freevars, function.__closure__ or (), strict=True):
        with contextlib.suppress(ValueError):  # not assigned yet
            found[name] = cell.cell_contents
    return found


def globals_of(function: Any) -> dict[str, Any]:
    names, space = names_in(function.__code__).globals, function.__globals__
    return {name: space[name] for name in names if name in space}


@functools.cache
def is_installed(file: str) -> bool:
    paths = sysconfig.get_paths()
    roots = [paths["stdlib"], paths["platstdlib"], site.getusersitepackages()]
    folders = [Path(root).resolve() for root in (*roots, *site.getsitepackages())]
    path = Path(file).resolve()
    return "site-packages" in path.parts or any(map(path.is_relative_to, folders))


def is_users_file(file: str) -> bool:
    """Whether a place in a traceback is in the user's own code."""
    if file.endswith((".pyx", ".pxi")):  # a library's, whose name has no folder
        return False
    return not is_installed(file) and not any(map(Path(file).resolve().is_relative_to, _OURS))


def is_users_module(module: types.ModuleType | str | None) -> bool:
    """Whether a module, or the one of that name, is the user's own rather than a library."""
    name = module.__name__ if isinstance(module, types.ModuleType) else module or "__main__"
    if not isinstance(module, types.ModuleType):
        module = sys.modules.get(name)
    if name.partition(".")[0] in ("swarmsweep", *sys.stdlib_module_names):
        return False
    if module is None or name == "__main__":
        return True
    space = vars(module)
    file = space.get("__file__") or next(iter(space.get("__path__", ())), None)
    if not file:
        package = name.rpartition(".")[0]
        return not package or is_users_module(package)
    return file.endswith((".py", ".ipynb")) != ("__file__" not in space) and not is_installed(file)
