"""A function in the middle of compilation, whose types can be worked out again after a change."""

from collections.abc import Callable
from typing import Any

from numba import types
from numba.core import errors, ir

from swarmsweep.own.code.statements import Rewrite, operation, refresh, rewrite


class Typed:
    def __init__(self, state: Any, infer: Callable[[Any], object]) -> None:
        self._state, self._infer, self._declared = state, infer, state.return_type
        self.code: ir.FunctionIR = state.func_ir
        self.function = state.func_id.func
        self.infer()

    def infer(self) -> None:
        self._state.return_type = self._declared
        self._infer(self._state)

    def __getitem__(self, variable: ir.Var) -> types.Type | None:
        """None for a variable that has been added since the types were worked out."""
        return self._state.typemap.get(variable.name)

    def callee(self, statement: ir.Stmt) -> Any:
        """What a statement calls: a Python function, or a name such as "list.append"."""
        kind = self[statement.value.func] if operation(statement) == "call" else None
        if isinstance(kind, types.Dispatcher):
            return kind.dispatcher.py_func
        return getattr(kind, "typing_key", None)

    def result(self, statement: ir.Assign) -> types.Type | None:
        """The type of what is assigned, which may be narrower than that of its variable."""
        is_expression = isinstance(statement.value, ir.Expr)
        signature = self._state.calltypes.get(statement.value) if is_expression else None
        return signature.return_type if signature else self[statement.target]

    def loses(self, given: types.Type, wanted: types.Type) -> bool:
        """Whether Numba would convert the one to the other, though the value may change."""
        conversion = self._state.typingctx.can_convert(given, wanted)
        return conversion is not None and conversion.name == "unsafe"

    def attempt(self, replacement: Rewrite) -> bool:
        """Make a change, and keep it only if the function still has types."""
        before = [(block, block.body) for block in self.code.blocks.values()]
        return_type = self._state.return_type
        if not rewrite(self.code, replacement):
            return False
        try:
            self.infer()
        except errors.TypingError:
            for block, body in before:
                block.body = body
            refresh(self.code)
            self._state.return_type = return_type
            return False
        return True
