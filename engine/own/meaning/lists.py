"""A list that starts as `[0] * n`, and is then given floats. Numba would cut them to integers.

Such a list is made of floats from the start. It may have been copied, sliced, nested in another or
handed to a helper on its way, so all the variables that may hold it are followed to their sources.
"""

import functools
import operator
from collections.abc import Iterator

from numba import types

from swarmsweep.kernels.compiling.private import ir
from swarmsweep.own.code.by_type import helper
from swarmsweep.own.code.statements import Store, assigned, called, operation, statements_of
from swarmsweep.own.meaning.typed import Typed

_WIDTHS = (types.Boolean, types.Integer, types.Float)
_STORING = ("list.append", "list.insert", "list.extend")
# An attribute of a helper: by the place of an argument, the width of what it stores there.
_NEEDS = "stores_in_arguments"


@helper
def _as_integers(members: list[bool]) -> list[int]:
    return [member + 0 for member in members]


@helper
def _as_floats(members: list[int]) -> list[float]:
    return [member * 1.0 for member in members]


_CONVERTERS = {1: _as_integers, 2: _as_floats}


def _width(kind: types.Type | None) -> int:
    """Of a number, or of the numbers in a list or an array. For anything else it is 0."""
    kind = getattr(kind, "dtype", kind)
    return next((width for width, family in enumerate(_WIDTHS) if isinstance(kind, family)), 0)


def _is_of_numbers(kind: types.Type | None) -> bool:
    return isinstance(kind, types.List) and isinstance(kind.dtype, _WIDTHS)


def _holds_list(kind: types.Type | None) -> bool:
    if isinstance(kind, types.BaseTuple):
        return any(map(_holds_list, kind))
    inner = (getattr(kind, name, None) for name in ("dtype", "yield_type", "first_type", "this"))
    return _is_of_numbers(kind) or any(_holds_list(k) for k in inner if isinstance(k, types.Type))


def widen(typed: Typed) -> None:
    """A list that cannot be widened is left for a guard."""
    while True:
        groups, wanted = _groups(typed), dict[str, int]()
        for variable, width in _stores(typed):
            wanted |= {name: max(width, wanted.get(name, 0)) for name in groups[variable.name]}
        for statement in statements_of(typed.code):
            is_argument = isinstance(statement, ir.Assign) and isinstance(statement.value, ir.Arg)
            if is_argument and statement.target.name in wanted:
                needs = vars(typed.function).setdefault(_NEEDS, {})
                needs[statement.value.index] = wanted[statement.target.name]
        if not typed.attempt(functools.partial(_widened, typed, wanted)):
            return


def _stores(typed: Typed) -> Iterator[tuple[ir.Var, int]]:
    """Each variable that holds a list, with the width of something that goes into it."""
    for statement in statements_of(typed.code):
        callee, found = typed.callee(statement), []
        if isinstance(statement, Store):
            found = [(statement.target, _width(typed[statement.value]))]
        elif operation(statement) == "inplace_binop" and statement.value.fn is operator.iadd:
            found = [(statement.value.lhs, _width(typed[statement.value.rhs]))]
        elif isinstance(callee, str) and callee in _STORING:
            found = [(statement.value.func, _width(typed[statement.value.args[-1]]))]
        elif needs := getattr(callee, _NEEDS, None):
            given = dict(enumerate(statement.value.args))
            given |= {callee.__code__.co_varnames.index(n): v for n, v in statement.value.kws}
            found = [(given[place], width) for place, width in needs.items() if place in given]
        yield from ((v, width) for v, width in found if width and _holds_list(typed[v]))


def _groups(typed: Typed) -> dict[str, set[str]]:
    """For each variable that holds a list, the names of all that may hold the same list."""
    groups: dict[str, set[str]] = {}
    for statement in statements_of(typed.code):
        names = {v.name for v in statement.list_vars() if _holds_list(typed[v])}
        for linked in [names] if _links(typed, statement) else [{name} for name in names]:
            joined = linked.union(*(groups.get(name, ()) for name in linked))
            groups |= dict.fromkeys(joined, joined)
    return groups


def _links(typed: Typed, statement: ir.Stmt) -> bool:
    """Two lists that are only handed to one function have nothing to do with each other."""
    if operation(statement) != "call":
        return True
    if any(typed.callee(statement) is converter.py_func for converter in _CONVERTERS.values()):
        return False
    return _holds_list(typed[statement.target]) or _holds_list(typed[statement.value.func])


def _widened(typed: Typed, wanted: dict[str, int], statement: ir.Stmt) -> list[ir.Stmt] | None:
    """Only a statement that makes a new list is changed. The others follow from it."""
    if not operation(statement) or not (width := wanted.get(statement.target.name)):
        return None
    value, made = statement.value, typed.result(statement)
    is_derived = any(_holds_list(typed[variable]) for variable in value.list_vars())
    if is_derived or not _is_of_numbers(made):
        return None
    members = [typed[item] for item in value.items] if value.op == "build_list" else []
    if max(map(_width, members or [made])) >= width:
        return None
    body: list[ir.Stmt] = []
    if value.op == "build_list" and not members:  # as in a comprehension
        source = called(range, [assigned(ir.Const(0, value.loc), statement.target, body)], body)
    else:
        source = assigned(value, statement.target, body)
    wider = called(_CONVERTERS[width], [source], body)
    return [*body, ir.Assign(wider, statement.target, statement.loc)]
