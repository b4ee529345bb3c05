"""A compiler pass that replaces calls. It works on Numba's own form of the bytecode."""

import inspect
import types
from typing import Any

from swarmsweep.kernels.compiling.private import FunctionPass, ir, register_pass
from swarmsweep.own.code.statements import assigned, definition, refresh
from swarmsweep.own.natural.stand_ins import FUNCTIONS, METHODS, AsTuple, Call, Inlined

_OURS = "stand_in"  # the name under which a replacement is loaded
_UNKNOWN = object()
_CONSTANTS = (types.NoneType, bool, str)


class _Rewriter:
    def __init__(self, function: Any) -> None:
        self._function, self._body = function, []  # type: ignore[var-annotated]
        self._unused: list[Any] = []

    def rewrite(self) -> None:
        blocks = self._function.blocks
        refresh(self._function)
        for block in blocks.values():
            self._body = []
            for statement in block.body:
                if (
                    isinstance(statement, ir.Assign)
                    and getattr(statement.value, "op", "") == "call"
                ):
                    self._replace(statement)
                self._body.append(statement)
            block.body = self._body
        # Numba would refuse to load a function that it lacks, even if nothing calls it.
        for statement in (s for block in blocks.values() for s in block.find_insts(ir.Assign)):
            if any(statement.value is unused for unused in self._unused):
                statement.value = ir.Const(None, statement.loc)
        refresh(self._function)

    def _definition(self, variable: Any) -> Any:
        return definition(self._function, variable)

    def _global_value(self, variable: Any) -> Any:
        found = self._definition(variable)
        if isinstance(found, ir.Global | ir.FreeVar):
            return _UNKNOWN if found.name == _OURS else found.value
        if getattr(found, "op", "") == "getattr":
            owner = self._global_value(found.value)
            if isinstance(owner, types.ModuleType):
                return getattr(owner, found.attr, _UNKNOWN)
        return _UNKNOWN

    def _argument(self, variable: Any) -> Any:
        found = self._definition(variable)
        if isinstance(found, ir.Global | ir.FreeVar) and type(found.value) in _CONSTANTS:
            return found.value
        return found.value if isinstance(found, ir.Const) else variable

    def _replace(self, statement: Any) -> None:
        call = statement.value
        callee, value = self._definition(call.func), self._global_value(call.func)
        arguments = list(map(self._argument, call.args))
        keywords = {name: self._argument(variable) for name, variable in call.kws}
        if value is _UNKNOWN and getattr(callee, "op", "") == "getattr":
            stand_in, arguments = METHODS.get(callee.attr), [callee.value, *arguments]
        else:
            stand_in = next((new for old, new in FUNCTIONS.items() if old is value), None)
        if stand_in is None or call.vararg or call.varkwarg:
            return
        try:
            inspect.signature(stand_in).bind(*arguments, **keywords)
        except TypeError:
            return
        if replacement := stand_in(*arguments, **keywords):
            statement.value = self._emit(replacement, statement.target)
            self._unused.append(callee)

    def _emit(self, item: Any, near: Any) -> Any:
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

    def _as_tuple(self, given: Any, near: Any) -> Any:
        """A list that is spelt out in the call may hold arrays of different shapes."""
        found: Any = self._definition(given) if isinstance(given, ir.Var) else None
        is_spelt_out = getattr(found, "op", "") == "build_list" and given.is_temp
        if is_spelt_out and found.items and self._definition_is_direct(given, found):
            self._unused.append(found)
            return self._emit(list(found.items), near)
        return self._emit(given, near)

    def _definition_is_direct(self, variable: Any, found: Any) -> bool:
        return self._function._definitions[variable.name][0] is found  # noqa: SLF001


@register_pass(mutates_CFG=False, analysis_only=False)
class UseStandIns(FunctionPass):
    _name = "swarmsweep_use_stand_ins"

    def __init__(self) -> None:
        FunctionPass.__init__(self)

    def run_pass(self, state: Any) -> bool:
        _Rewriter(state.func_ir).rewrite()
        state.typingctx.refresh()  # a stand-in may have been made just now
        return True
