"""A function in the middle of compilation, whose types can be worked out again after a change."""

from typing import Any

from numba import types

from swarmsweep.kernels.compiling.private import (
    CompilerState,
    NopythonTypeInference,
    PartialTypeInference,
    TypingError,
    ir,
)
from swarmsweep.own.code.statements import Rewrite, operation, refresh, rewrite


class Typed:
    """It may start with only some of its types, as when `[0] * n` goes to a function of floats."""

    def __init__(self, state: CompilerState) -> None:
        self._state, self._declared = state, state.return_type
        self.code: ir.FunctionIR = state.func_ir
        self.error: TypingError | None = None  # why it has only some types
        self.function, self.arguments = state.func_id.func, state.args
        self._infer_what_can_be()

    def infer(self) -> None:
        self._state.return_type = self._declared
        NopythonTypeInference().run_pass(self._state)

    def _infer_what_can_be(self) -> None:
        try:
            self.infer()
            self.error = None
        except TypingError as error:
            self.error = error
            PartialTypeInference().run_pass(self._state)

    def __getitem__(self, variable: ir.Var) -> types.Type:
        """None for a variable that has been added since the types were worked out."""
        return self._state.typemap.get(variable.name)

    def callee(self, statement: ir.Stmt) -> Any:
        """What a statement calls: a Python function, or a name such as "list.append"."""
        kind = self[statement.value.func] if operation(statement) == "call" else None
        if isinstance(kind, types.Dispatcher):
            return kind.dispatcher.py_func
        return getattr(kind, "typing_key", None)

    def applied(self, statement: ir.Stmt) -> tuple[object, list[ir.Var]]:
        """A call's function and arguments, or a binary operator and its operands. `+=` is `+`."""
        if operation(statement) in ("binop", "inplace_binop"):
            value = statement.value
            return value.fn if value.op == "binop" else value.immutable_fn, [value.lhs, value.rhs]
        callee = self.callee(statement)
        return callee, list(statement.value.args) if callee else []

    def are_two(self, variables: list[ir.Var], kinds: type | tuple[type, ...]) -> bool:
        """Whether there are two, and both are of these kinds."""
        return len(variables) == 2 and all(isinstance(self[v], kinds) for v in variables)

    def result(self, statement: ir.Assign) -> types.Type | None:
        """The type of what is assigned, which may be narrower than that of its variable."""
        is_expression = isinstance(statement.value, ir.Expr)
        signature = (self._state.calltypes or {}).get(statement.value) if is_expression else None
        return signature.return_type if signature else self[statement.target]

    def loses(self, given: types.Type, wanted: types.Type) -> bool:
        """Whether Numba would convert the one to the other, though the value may change."""
        conversion = self._state.typingctx.can_convert(given, wanted)
        return conversion is not None and conversion.name == "unsafe"

    def attempt(self, replacement: Rewrite) -> bool:
        """Make a change, and take it back if it costs the function its types."""
        before = [(block, block.body) for block in self.code.blocks.values()]
        return_type = self._state.return_type
        if not rewrite(self.code, replacement):
            return False
        if self.error:
            self._infer_what_can_be()
            return True
        try:
            self.infer()
        except TypingError:
            for block, body in before:
                block.body = body
            refresh(self.code)
            self._state.return_type = return_type
            return False
        return True
