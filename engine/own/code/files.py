"""Load `file.py:name`."""

import fnmatch
import hashlib
import re
import sys
import traceback
import types
from collections.abc import Iterator
from pathlib import Path
from typing import Any

from swarmsweep.errors import InputError, match_name
from swarmsweep.kernels.tracing.references import is_users_file, is_users_module
from swarmsweep.own.code.endings import watching

FILE_MODULES = "_file_"  # how the name of a loaded file's module starts
_imported_by_files: set[str] = set()


def split_reference(reference: str) -> tuple[str, str]:
    """The file, and the name if there is one."""
    found = re.fullmatch(r"(.*?\.py):(.*)", reference, re.IGNORECASE | re.DOTALL)
    return (found[1], found[2]) if found else (reference, "")


def split_pair(text: str) -> list[str]:
    """`RULE + OPTIMISER` as its two halves. A folder's name may hold a plus sign too."""
    found = re.fullmatch(r"(\w+|.*?\.py:.*?) \+ (.+)", text, re.IGNORECASE | re.DOTALL)
    if not found or (found[1].isidentifier() and Path(split_reference(text)[0]).is_file()):
        return [text]
    return [found[1], found[2]]


def describe_error(error: BaseException) -> str:
    """The error on one line, with the last place in the user's own code."""
    frames = traceback.extract_tb(error.__traceback__)
    own = [frame for frame in frames if is_users_file(frame.filename)]
    where = f" ({own[-1].filename}, line {own[-1].lineno})" if own else ""
    message = f": {error}" if str(error) else ""
    return f"{type(error).__name__}{message}{where}"


def load_named(reference: str, kinds: tuple[type, ...], noun: str, decorator: str) -> Any:
    """The object in the variable of that name, or else the one that has that name itself.

    The name may be left out if the file has only one object of the kind.
    """
    file, name = split_reference(reference)
    return _named(_names_in(file), file, name, kinds, noun, decorator)


def load_several(reference: str, kind: type, noun: str, decorator: str) -> list[object]:
    """As `load_named`, but the name may be that of a list, or a pattern such as `*`."""
    file, name = split_reference(reference)
    space = _names_in(file)
    members = list({id(member): member for member in _members(space, (kind,))}.values())
    if isinstance(held := space.get(name), list | tuple | dict):
        listed = list(held.values() if isinstance(held, dict) else held)
        if not listed or not all(isinstance(each, kind | str) for each in listed):
            raise InputError(f"{name} in {file} must hold {noun}s or their ids, and nothing else.")
        return listed
    if members and re.search("[*?]", name) and name not in map(_own_name, members):
        variables = [space[key] for key in space if fnmatch.fnmatchcase(key, name)]
        chosen = [
            member
            for member in members
            if fnmatch.fnmatchcase(_own_name(member), name) or any(v is member for v in variables)
        ]
        if not chosen:
            known = ", ".join(map(_own_name, members))
            raise InputError(f"No {noun} in {file} matches {name!r}. It has {known}.")
        return chosen
    return [_named(space, file, name, (kind,), noun, decorator)]


def _own_name(member: object) -> str:
    return getattr(member, "id", getattr(member, "name", ""))


def _names_in(file: str) -> dict[str, Any]:
    return vars(_run_file(Path(file).expanduser().resolve()))


def _named(
    space: dict[str, Any], file: str, name: str, kinds: tuple[type, ...], noun: str, decorator: str
) -> Any:
    found = {key: value for key, value in space.items() if isinstance(value, kinds)}
    for member in _members(space, kinds) if name not in found else ():
        if name and _own_name(member) == name:
            return member
    if not found or (name in space and name not in found):
        missing = f"{name} in {file} is not a" if name in space else f"{file} has no"
        raise InputError(f"{missing} {noun}. Decorate the function with {decorator}.")
    if not name and len(found) > 1:
        raise InputError(f"Say which {noun}: {', '.join(f'{file}:{key}' for key in found)}.")
    return found[match_name(f"{noun} in {file}:", name or next(iter(found)), found)]


def _members(space: dict[str, Any], kinds: tuple[type, ...]) -> Iterator[object]:
    """Those in the file's variables, in its lists and dicts, and inside its algorithms."""
    for value in space.values():
        items = value.values() if isinstance(value, dict) else value
        for item in items if isinstance(value, list | tuple | dict) else [value]:
            is_ours = type(item).__module__.startswith("swarmsweep.")
            parts = [getattr(item, part, None) for part in ("rule", "optimiser") if is_ours]
            yield from (candidate for candidate in (item, *parts) if isinstance(candidate, kinds))


def load_all(file: str, kinds: tuple[type, ...]) -> dict[str, Any]:
    return {key: value for key, value in _names_in(file).items() if isinstance(value, kinds)}


def _run_file(path: Path) -> types.ModuleType:
    """Run it from its text each time, and its helpers too, so that an edit always shows."""
    try:
        source = path.read_bytes()
    except OSError as error:
        raise InputError(f"Cannot read {path}: {error.strerror}.") from None
    while _imported_by_files:
        sys.modules.pop(_imported_by_files.pop(), None)
    module = types.ModuleType(f"{FILE_MODULES}{hashlib.sha256(bytes(path)).hexdigest()[:12]}")
    module.__file__ = str(path)
    sys.modules[module.__name__] = module
    folder, before = str(path.parent), set(sys.modules)
    sys.path.insert(0, folder)
    # Bytecode files miss an edit that keeps the size and falls within the same second.
    previous, sys.dont_write_bytecode = sys.dont_write_bytecode, True
    try:
        with watching(lambda stack: f"Cannot load {path}"):
            exec(compile(source, path, "exec", dont_inherit=True), vars(module))
    except InputError as error:
        raise InputError(f"In {path}: {error}") from None
    except (Exception, SystemExit) as error:
        raise InputError(f"Cannot load {path}: {describe_error(error)}") from None
    finally:
        sys.dont_write_bytecode = previous
        sys.path[:] = [entry for entry in sys.path if entry != folder] + [folder]
        _imported_by_files.update(filter(is_users_module, set(sys.modules) - before))
    return module
