"""Whether a user's function may act outside its process, as a simulator does.

Two processes that run such a function at once can overwrite each other's files, and nothing then
fails: each just reads the other's result. So what is not known to be harmless counts.
"""

import enum
import gc
import inspect
import re
import sys
import types
from collections.abc import Callable, Iterator, Mapping
from typing import Any, NamedTuple

import numpy as np

from swarmsweep.kernels.tracing.references import (
    closure_of,
    globals_of,
    instructions_in,
    is_users_module,
    names_in,
)
from swarmsweep.own.code.accesses import Access, accesses_in, members_imported, members_used
from swarmsweep.own.code.digest import Digest
from swarmsweep.own.code.inspection import first_line


class Means(enum.IntEnum):
    """The most telling comes first."""

    PROGRAM = enum.auto()
    FOREIGN_CODE = enum.auto()  # C or Fortran
    FILES = enum.auto()
    UNSEEN = enum.auto()


Use = tuple[Means, str]  # with the name of what is used

# Their objects may hold a function of the user's, as pymoo's FunctionalProblem does.
_HOLDERS = frozenset(
    (
        *("numpy", "scipy", "pandas", "polars", "pygmo", "pymoo", "sklearn"),
        *("builtins", "collections", "functools", "itertools", "operator"),
    )
)
_HARMLESS = _HOLDERS | {
    *("autograd", "mpmath", "numba", "swarmsweep", "sympy"),
    *("abc", "array", "bisect", "cmath", "contextlib", "copy", "csv", "dataclasses", "datetime"),
    *("decimal", "enum", "fractions", "hashlib", "heapq", "json", "logging", "math", "numbers"),
    *("pickle", "random", "re", "statistics", "string", "struct", "thread", "threading", "time"),
    *("genericpath", "ntpath", "pathlib", "posixpath", "types", "typing", "warnings"),
}
# Of these modules, only the members that are listed are harmless.
_HARMLESS_MEMBERS = {
    "os": re.compile(
        r"getp?pid|_?[eE]nviron|getenv|getcwd|cpu_count|(fs)?path|sep|name|read|close|listdir|stat|"
        r"abort|_exit|access|scandir|walk|(line|path)sep|curdir|pardir|devnull|times|uname|[A-Z]\w+"
    ),
    "sys": re.compile(r"float_info|maxsize|std(out|err)|exit|argv|executable|path|platform"),
    "io": re.compile(r"StringIO|BytesIO|open"),
}
_RUNS_PROGRAMS = re.compile(
    r"(subprocess|pexpect|sh)(\..*)?|os\.(system|popen|startfile|fork.*|exec.*|(posix_)?spawn.*)"
)
_FOR_FOREIGN_CODE = ("ctypes", "cffi", "cffi_backend", "ctypeslib", "f2py")
_CHANGES_FILES = re.compile(
    r"(io|shutil|tempfile|shelve|sqlite3)(\..*)?|os\.((fd)?open|p?writev?|remove(dirs)?|renames?|"
    r"replace|(un|sym)?link|mk\w+|makedirs|rmdir|f?truncate|[fl]?ch(mod|own)|utime|sendfile|dup2|"
    r"copy_file_range|f(data)?sync)"
)
# What writes a file within the harmless packages.
_WRITERS = re.compile(
    r"save(z|z_compressed|txt|mat|_npz)?|tofile|dump|(open_)?memmap|mmwrite|(write|sink)_\w+|"
    r"to_(csv|excel|feather|hdf|html|json|latex|markdown|orc|parquet|pickle|sql|stata|string|xml)|"
    r"ExcelWriter|HDFStore|\w*FileHandler|FortranFile|netcdf_file|wavfile|hb_write|"
    r"touch|mkdir|unlink|rename|(sym|hard)link_to"
)
# These return what they would write, unless they are told where to put it.
_FORMATTERS = re.compile(r"(to|write)_(csv|html|(nd)?json|latex|markdown|orc|parquet|string|xml)")
_DESTINATIONS = {"buf", "file", "path", "path_or_buf", "path_or_buffer"}
# A path's methods, whose names texts and tables have too. A path's take only a target.
_MOVERS = ("rename", "replace")
# These only read, unless the function has the text of a mode that writes.
_OPENERS, _WRITING_MODE = ("open", "load"), re.compile(r"[bt]?([wax]|r[bt]?\+)[bt+]{0,2}")
_RUN_ANYTHING = ("eval", "exec", "globals", "__import__")
_FOLDER_MAKERS = ("TemporaryDirectory", "mkdtemp")


class Reach(NamedTuple):
    means: Means
    what: str  # such as subprocess.run
    place: str
    makes_folders: bool = False  # a temporary one in each call, so calls may overlap

    def __str__(self) -> str:
        deed = {
            Means.PROGRAM: f"runs a program with {self.what}",
            Means.FOREIGN_CODE: f"calls compiled code through {self.what.partition('.')[0]}",
            Means.FILES: f"writes files with {self.what}",
            Means.UNSEEN: f"uses {self.what}, which may write files",
        }
        return f"{deed[self.means]} ({self.place})"


class _Survey(Digest):
    """A digest's walk, taken further, which keeps all that it meets."""

    def __init__(self, function: object) -> None:
        self._met: dict[int, object] = {}
        self._has_writing_mode = False
        self._read_from: dict[str, set[str]] = {}  # by module, where it is only named before a dot
        super().__init__(function, {})

    def _describe(self, value: object) -> object:
        if isinstance(value, types.CodeType):  # whose variables, such as x, would pass for modes
            return ""
        if isinstance(value, str) and _WRITING_MODE.fullmatch(value):
            self._has_writing_mode = True
        if isinstance(value, np.memmap) and value.flags.writeable:
            self._met[id(value)] = value
        return super()._describe(value)

    def _container(self, value: Any) -> object:
        self._met[id(value)] = value
        description = super()._container(value)
        is_sealed = bool(self.library_objects) and self.library_objects[-1] is value
        if is_sealed and _home_of(value).partition(".")[0] in _HOLDERS:
            held = _held_by(value)
            for item in held:
                if self._is_users(type(item)):  # the library may call any of its methods
                    self._attributes |= {name for name in dir(item) if not name.startswith("__")}
            self._describe(tuple(held))
        return description

    def _members(self, owner: object, space: Mapping[str, object], wanted: set[str]) -> object:
        if "getattr" in self._attributes:  # any member may be asked for
            wanted = wanted | {name for name in space if not name.startswith("__")}
        return super()._members(owner, space, wanted)

    def _member(self, owner: Any, name: str, value: object, scope: int | None = None) -> object:
        is_variable = isinstance(owner, types.FunctionType) and scope is not None
        if is_variable and isinstance(value, types.ModuleType):
            is_mixed = value.__name__ in _HARMLESS_MEMBERS
            if is_mixed and (used := members_used(owner.__code__, name)) is not None:
                self._read_from.setdefault(value.__name__, set()).update(used)
                return ""
        return self._describe(value)  # state that the function writes to is followed too

    def _pin(self, owner: object, name: str | None, describe: Callable[[], object]) -> str:
        return ""  # which spares pickling a library's object

    def uses(self) -> Iterator[Use]:
        names = [names_in(function.__code__) for function in self.functions]
        attributes = {name for found in names for name in found.attributes}
        called = set(self._texts) if "getattr" in self._attributes else set()
        attributes |= called
        for name, members in self._read_from.items():
            yield from _uses_of_module(name, sys.modules.get(name), members)
        packages = set()
        for function, found in zip(self.functions, names, strict=True):
            unbound = set(found.globals) - function.__globals__.keys()
            yield from ((Means.UNSEEN, name) for name in _RUN_ANYTHING if name in unbound)
            called |= unbound
            for name in found.imports:
                packages.add(package := name.partition(".")[0])
                used = None
                if package in _HARMLESS_MEMBERS:
                    name, used = package, members_imported(function.__code__, package)
                members = attributes if used is None else used
                yield from _uses_of_module(name, sys.modules.get(name), members)
        for value in self._met.values():
            if isinstance(value, types.ModuleType):
                packages.add(value.__name__.partition(".")[0])
                if not is_users_module(value):
                    yield from _uses_of_module(value.__name__, value, attributes)
            elif not self._is_users(code := _code_of(value)):
                packages.add(_home_of(value).partition(".")[0])
                called.add(name := str(getattr(code, "__name__", "")))
                yield from _uses_of(_home_of(value), name)
        for function in self.functions:
            for access in accesses_in(function.__code__):
                if access.name not in _MOVERS:
                    if not (_only_formats(access) or self._is_own(function, access)):
                        called.add(access.name)
                elif _may_move_a_file(access, packages) and not self._is_own(function, access):
                    has_tables = not packages.isdisjoint(("pandas", "polars"))
                    yield Means.UNSEEN if has_tables else Means.FILES, access.name
        may_write = self._has_writing_mode or any(map(_WRITING_MODE.fullmatch, self._texts))
        for name in called:
            if _WRITERS.fullmatch(name) or (name in _OPENERS and may_write):
                yield Means.FILES, name
            elif name in _FOR_FOREIGN_CODE:
                yield Means.FOREIGN_CODE, name

    def _is_own(self, function: types.FunctionType, access: Access) -> bool:
        """Whether it is a function of the user's, which is judged by what it does."""
        if access.owner == "self":
            method = f"{function.__qualname__.rpartition('.')[0]}.{access.name}"
            return any(method == other.__qualname__ for other in self.functions)
        if access.owner in function.__code__.co_varnames or not access.owner:
            return False
        owner = (globals_of(function) | closure_of(function)).get(access.owner)
        member = inspect.getattr_static(owner, access.name, None)
        return any(member is other for other in self.functions)

    @property
    def makes_folders(self) -> bool:
        """A folder that was made beforehand does not count, since all calls share it."""
        return not self._attributes.isdisjoint(_FOLDER_MAKERS)


def _only_formats(access: Access) -> bool:
    if not (access.call and _FORMATTERS.fullmatch(access.name)):
        return False
    return not access.call.positional and _DESTINATIONS.isdisjoint(access.call.keywords)


def _may_move_a_file(access: Access, packages: set[str]) -> bool:
    if "pathlib" not in packages:
        return False
    return access.owner == "Path" or access.call in (None, (1, ()), (0, ("target",)))


def _code_of(value: Any) -> Any:
    """A function or a class itself, or else the class of the object."""
    is_method = type(value) is types.BuiltinFunctionType and not value.__module__
    if is_method and value.__self__ is not None:
        return _code_of(value.__self__)
    is_code = isinstance(value, type | types.FunctionType | types.BuiltinFunctionType)
    return value if is_code or type(value).__module__.startswith("_cython") else type(value)


def _home_of(value: object) -> str:
    code = _code_of(value)
    home = str(getattr(code, "__module__", "")).lstrip("_")
    if home == "builtins" and code.__name__ == "fortran":
        return "f2py"  # whose type names no module
    return home


def _held_by(value: Any) -> list[object]:
    if isinstance(value, types.FunctionType):
        return list(closure_of(value).values())
    if isinstance(value, types.BuiltinFunctionType) or _code_of(value) is value:
        return []
    if _home_of(value).startswith("pygmo") and hasattr(value, "extract"):
        return [value.extract(object)]  # the Python object that it was made from, if any
    return gc.get_referents(value)


def _uses_of_module(
    name: str, module: types.ModuleType | None, attributes: set[str]
) -> Iterator[Use]:
    members = attributes & getattr(module, "__dict__", {}).keys()
    for member in members:
        if _home_of(vars(module)[member]).partition(".")[0] in _FOR_FOREIGN_CODE:
            yield Means.FOREIGN_CODE, f"{name}.{member}"
    if members or name.partition(".")[0] not in _HARMLESS_MEMBERS:
        for member in members or [""]:
            yield from _uses_of(name, member)


def _uses_of(module: str, member: str) -> Iterator[Use]:
    package = module.partition(".")[0]
    package = "os" if package in ("posix", "nt") else package
    if package in _HARMLESS_MEMBERS and _HARMLESS_MEMBERS[package].fullmatch(member):
        return
    name = f"{package}.{member}".strip(".")
    if _RUNS_PROGRAMS.fullmatch(name):
        yield Means.PROGRAM, name
    elif package in _FOR_FOREIGN_CODE:
        yield Means.FOREIGN_CODE, name
    elif _CHANGES_FILES.fullmatch(name):
        yield Means.FILES, name
    elif package not in _HARMLESS or (package == "builtins" and member in _RUN_ANYTHING):
        yield Means.UNSEEN, name


def reach_of(function: object) -> Reach | None:
    """Its most telling use of the outside. None if it only computes, and reads."""
    try:
        survey = _Survey(function)
        uses = set(survey.uses())
    except Exception:  # it looks inside libraries' objects, which may do anything
        return Reach(Means.UNSEEN, "an object that cannot be followed", first_line(function))
    if not uses:
        return None
    means = min(uses)[0]
    names = sorted(name for use, name in uses if use == means)
    # A function, such as subprocess.run, says more than a constant or a class beside it.
    names.sort(key=lambda name: not name.islower())
    for name in names:
        if place := _line_with(name.rpartition(".")[2], survey.functions):
            return Reach(means, name, place, survey.makes_folders)
    place = first_line(next(iter(survey.functions), function))
    return Reach(means, names[0], place, survey.makes_folders)


def _line_with(name: str, functions: list[types.FunctionType]) -> str | None:
    for function in functions:
        for step in instructions_in(function.__code__):
            if step.opname != "LOAD_CONST" and step.argval == name and step.positions:
                return f"{function.__code__.co_filename}, line {step.positions.lineno}"
    return None
