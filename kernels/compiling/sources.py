"""Hashes of the package's own source files."""

import functools
import hashlib
import re
from collections.abc import Iterator
from importlib.util import find_spec
from pathlib import Path

_IMPORT = re.compile(rb"^ *from (swarmsweep[\w.]*) import (\([^)]*\)|.*)", re.MULTILINE)
_COMPILED = ("kernels", "problems", "own")  # the packages that have a say in machine code


def _files() -> Iterator[tuple[str, Path]]:
    for package in _COMPILED:
        spec = find_spec(f"swarmsweep.{package}")
        assert spec and spec.origin
        root = Path(spec.origin).parent
        for path in sorted(root.rglob("*.py")):
            name = ".".join((spec.name, *path.relative_to(root).with_suffix("").parts))
            yield name.removesuffix(".__init__"), path


_PATHS = dict(_files())
# Read at import, so that a process never files its code under the hash of later edits.
_SOURCES = {module: path.read_bytes() for module, path in _PATHS.items()}


def hash_of_all() -> str:
    return hashlib.sha256(b"".join(_SOURCES.values())).hexdigest()[:16]


@functools.cache
def hash_with_imports(module: str) -> str | None:
    """Of a module and all of ours that it imports. None if one has been edited since we started."""
    found, waiting = set(), [module]
    while waiting:
        if (name := waiting.pop()) in _SOURCES and name not in found:
            found.add(name)
            waiting += _imported_by(name)
    if not found or not all(map(_is_unchanged, found)):
        return None
    return hashlib.sha256(b"".join(_SOURCES[name] for name in sorted(found))).hexdigest()


@functools.cache
def _imported_by(module: str) -> list[str]:
    """In `from package import name`, the name may be a module."""
    imported = []
    for package, names in _IMPORT.findall(_SOURCES[module]):
        for name in re.findall(rb"(\w+)(?: as \w+)?", names.partition(b"#")[0]):
            inner = (package + b"." + name).decode()
            imported.append(inner if inner in _SOURCES else package.decode())
    return imported


def _is_unchanged(module: str) -> bool:
    try:
        return _PATHS[module].read_bytes() == _SOURCES[module]
    except OSError:
        return False
