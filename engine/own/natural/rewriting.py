"""A compiler pass that replaces calls. It works on Numba's own form of the bytecode."""

import inspect
import types

from swarmsweep.kernels.compiling.pipelines import function_pass
from swarmsweep.kernels.compiling.private import CompilerState, ir
from swarmsweep.own.code.statements import (
    assigned,
    definition,
    operation,
    refresh,
    rewrite,
    statements_of,
)
from swarmsweep.own.natural.stand_ins import FUNCTIONS, METHODS, AsTuple, Call, Inlined

_OURS = "stand_in"  # the name under which a replacement is loaded
_UNKNOWN = object()
_CONSTANTS = (types.NoneType, bool, str)


class _Rewriter:
    def __init__(self, function: ir.FunctionIR) -> None:
        self._function = function
        self._body: list[ir.Stmt] = []  # what takes the place of the statement in hand
        self._unused: list[ir.Inst] = []

    def rewrite(self) -> None:
        refresh(self._function)
        rewrite(self._function, self._replaced)
        # Numba would refuse to load a function that it lacks, even if nothing calls it.
        for statement in statements_of(self._function):
            if isinstance(statement, ir.Assign) and any(statement.value is u for u in self._unused):
                statement.value = ir.Const(None, statement.loc)
        refresh(self._function)

    def _global_value(self, variable: ir.Var) -> object:
        found = definition(self._function, variable)
        if isinstance(found, ir.Global | ir.FreeVar):
            return _UNKNOWN if found.name == _OURS else found.value
        if getattr(found, "op", "") == "getattr":
            owner = self._global_value(found.value)
            if isinstance(owner, types.ModuleType):
                return getattr(owner, found.attr, _UNKNOWN)
        return _UNKNOWN

    def _argument(self, variable: ir.Var) -> object:
        found = definition(self._function, variable)
        if isinstance(found, ir.Global | ir.FreeVar) and type(found.value) in _CONSTANTS:
            return found.value
        return found.value if isinstance(found, ir.Const) else variable

    def _replaced(self, statement: ir.Stmt) -> list[ir.Stmt] | None:
        if operation(statement) != "call":
            return None
        call = statement.value
        callee, value = definition(self._function, call.func), self._global_value(call.func)
        arguments = list(map(self._argument, call.args))
        keywords = {name: self._argument(variable) for name, variable in call.kws}
        if value is _UNKNOWN and getattr(callee, "op", "") == "getattr":
            stand_in, arguments = METHODS.get(callee.attr), [callee.value, *arguments]
        else:
            stand_in = next((new for old, new in FUNCTIONS.items() if old is value), None)
        if stand_in is None or call.vararg or call.varkwarg:
            return None
        try:
            inspect.signature(stand_in).bind(*arguments, **keywords)
        except TypeError:
            return None
        self._body = []
        if replacement := stand_in(*arguments, **keywords):
            statement.value = self._emit(replacement, statement.target)
            self._unused.append(callee)
        return [*self._body, statement]

    def _emit(self, item: object, near: ir.Var) -> ir.Var:
        """The variable that holds `item`, after statements that work it out."""
        if isinstance(item, ir.Var):
            return item
        if isinstance(item, AsTuple):
            return self._as_tuple(item.value, near)
        if isinstance(item, Call):
            function, *arguments = (self._emit(x, near) for x in (item.function, *item.arguments))
            value = ir.Expr.call(function, arguments, (), near.loc)
        elif isinstance(item, Inlined):
            value = ir.Expr.make_function(None, item.function.__code__, None, None, near.loc)
        elif isinstance(item, list):
            value = ir.Expr.build_tuple([self._emit(member, near) for member in item], near.loc)
        elif callable(item):
            value = ir.Global(_OURS, item, near.loc)
        else:
            value = ir.Const(item, near.loc)
        return assigned(value, near, self._body)

    def _as_tuple(self, given: ir.Var, near: ir.Var) -> ir.Var:
        """A list that is spelt out in the call may hold arrays of different shapes."""
        found = self._function._definitions[given.name] if isinstance(given, ir.Var) else []  # noqa: SLF001
        is_spelt_out = len(found) == 1 and getattr(found[0], "op", "") == "build_list"
        if is_spelt_out and given.is_temp and found[0].items:
            self._unused.append(found[0])
            return self._emit(list(found[0].items), near)
        return self._emit(given, near)


@function_pass
def use_stand_ins(state: CompilerState) -> None:
    _Rewriter(state.func_ir).rewrite()
    state.typingctx.refresh()  # a stand-in may have been made just now
