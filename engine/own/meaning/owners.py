"""Tell Python's numbers from NumPy's, which round otherwise and may be divided by zero.

Numba has one type for both. So each variable is followed back to all that may give it a value.
"""

import enum
import functools
import operator
import random
from collections.abc import Iterable

import numpy as np
from numba import types

from swarmsweep.kernels.compiling.private import ir
from swarmsweep.kernels.solo.interface import SOLO
from swarmsweep.kernels.solo.scored import Scored
from swarmsweep.own.code.statements import definition, statements_of
from swarmsweep.own.meaning.typed import Typed


class Whose(enum.Flag):
    """Of a number, or of all the numbers in a tuple, an array or an iterator."""

    NOBODYS = 0
    PYTHONS = 1
    NUMPYS = 2
    EITHERS = 3


# Whose number a function returns. None is for one that hands on what it is given.
RETURNS: dict[object, Whose | None] = {
    **dict.fromkeys((float, int, bool, len, range, "array.item"), Whose.PYTHONS),
    **dict.fromkeys((abs, min, max, zip)),
}
_TESTS = (operator.not_, operator.is_, operator.is_not, operator.contains)
_HANDING_ON = ("cast", "getiter", "iternext", "pair_first", "exhaust_iter", "build_tuple")
_INDEXING = ("getitem", "static_getitem")
_GLOBAL_GENERATORS = (random.Random, np.random.RandomState)


class Owners:
    def __init__(self, typed: Typed, is_outermost: bool) -> None:
        """The outermost function is given its parameters. A helper may be given anything."""
        self._typed, self._is_outermost = typed, is_outermost
        self._known: dict[str, Whose] = {}
        assignments = [s for s in statements_of(typed.code) if isinstance(s, ir.Assign)]
        before = None
        while before != self._known:
            before = dict(self._known)
            for statement in assignments:
                self._known[statement.target.name] = self[statement.target] | self._of(statement)

    def __getitem__(self, variable: ir.Var) -> Whose:
        return self._known.get(variable.name, Whose.NOBODYS)

    def of_arithmetic(self, operands: Iterable[ir.Var]) -> Whose:
        """One operand of NumPy's makes the result NumPy's."""
        found = [self[operand] for operand in operands]
        both = functools.reduce(operator.and_, found, Whose.PYTHONS)
        return both | (_any_of(found) & Whose.NUMPYS)

    def _of(self, statement: ir.Assign) -> Whose:
        value, kind = statement.value, self._typed[statement.target]
        if isinstance(value, ir.Var):
            return self[value]
        if getattr(kind, "instance_class", None) is Scored:
            return Whose.PYTHONS
        if isinstance(value, ir.Const | ir.Global | ir.FreeVar):
            return _of_constant(value.value)
        if isinstance(value, ir.Arg):
            return self._of_argument(self._typed.arguments[value.index])
        if not isinstance(value, ir.Expr) or isinstance(kind, types.List):
            return Whose.EITHERS
        if value.op == "phi":
            return _any_of(self[v] for v in value.incoming_values if isinstance(v, ir.Var))
        if _is_surely_an_array(kind) and self._typed.callee(statement) != "array.copy":
            return Whose.NUMPYS
        if value.op in ("binop", "inplace_binop", "unary"):
            return Whose.PYTHONS if value.fn in _TESTS else self._of_operation(kind, value)
        if value.op in _HANDING_ON:
            return _any_of(self[variable] for variable in value.list_vars())
        if value.op in _INDEXING:
            return self._of_member(value.value, getattr(value, "index", None))
        if value.op == "getattr":
            return self._of_attribute(value.value, value.attr)
        return self._of_call(statement) if value.op == "call" else Whose.EITHERS

    def _of_argument(self, kind: types.Type) -> Whose:
        if isinstance(kind, types.Omitted):
            return _of_constant(kind.value)
        if self._is_outermost and isinstance(kind, types.Number | types.Boolean):
            return Whose.PYTHONS
        is_contender = getattr(kind, "fields", ()) == Scored._fields[:-1]
        return Whose.NUMPYS if is_contender or _is_surely_an_array(kind) else Whose.EITHERS

    def _of_operation(self, kind: types.Type, value: ir.Expr) -> Whose:
        if isinstance(kind, types.BaseTuple):
            return self[value.lhs] | self[value.rhs]
        return self.of_arithmetic(value.list_vars())

    def _of_member(self, owner: ir.Var, index: object) -> Whose:
        """A tuple that is spelt out may hold some of each."""
        found = definition(self._typed.code, owner)
        if getattr(found, "op", "") == "exhaust_iter":
            found = definition(self._typed.code, found.value)
        if getattr(found, "op", "") == "build_tuple" and isinstance(index, int):
            return self[found.items[index]]
        return self[owner]

    def _of_attribute(self, owner: ir.Var, name: str) -> Whose:
        kind = self._typed[owner]
        if isinstance(kind, types.Module):
            return _of_constant(getattr(kind.pymod, name, None))
        if kind == SOLO:
            return Whose.NUMPYS if name in ("lower", "upper") else Whose.PYTHONS
        if isinstance(kind, types.Array) and name in ("shape", "size", "ndim"):
            return Whose.PYTHONS
        if getattr(kind, "fields", ()) == ("progress", "generation", "random"):
            return Whose.NUMPYS if name == "random" else Whose.PYTHONS
        return self[owner] if isinstance(kind, types.Array | types.BaseTuple) else Whose.EITHERS

    def _of_call(self, statement: ir.Assign) -> Whose:
        call, callee = statement.value, self._typed.callee(statement)
        if call.vararg:
            return Whose.EITHERS
        function, home = self._typed[call.func], str(getattr(callee, "__module__", ""))
        if (known := getattr(function, "dispatcher", callee)) in RETURNS:
            return RETURNS[known] or _any_of(self[argument] for argument in call.args)
        if callee is round:
            return self[call.args[0]] if len(call.args) > 1 else Whose.PYTHONS
        if callee is pow or callee is divmod:
            return self.of_arithmetic(call.args)
        if home == "math":
            return Whose.PYTHONS
        if isinstance(callee, np.ufunc) or isinstance(function, types.NumberClass):
            return Whose.NUMPYS
        owner = getattr(function, "this", getattr(callee, "__self__", None))
        if isinstance(owner, types.Array) and callee == "array.copy":
            return self[call.func]
        if not isinstance(self._typed.result(statement), types.Float):
            return Whose.EITHERS  # NumPy has no one way with counts and indices
        if isinstance(owner, (types.NumPyRandomGeneratorType, *_GLOBAL_GENERATORS)):
            return Whose.EITHERS if getattr(callee, "__name__", "") == "choice" else Whose.PYTHONS
        is_numpys = isinstance(owner, types.Array) or home.partition(".")[0] == "numpy"
        return Whose.NUMPYS if is_numpys else Whose.EITHERS


def _any_of(found: Iterable[Whose]) -> Whose:
    return functools.reduce(operator.or_, found, Whose.NOBODYS)


def _is_surely_an_array(kind: types.Type) -> bool:
    """A global list of numbers is compiled as an array that cannot be written to."""
    return isinstance(kind, types.Array) and kind.mutable


def _of_constant(value: object) -> Whose:
    if isinstance(value, tuple):
        return _any_of(map(_of_constant, value))
    if isinstance(value, np.generic):
        return Whose.NUMPYS
    if isinstance(value, int | float):
        return Whose.PYTHONS
    return Whose.NOBODYS if value is None or isinstance(value, str) else Whose.EITHERS
