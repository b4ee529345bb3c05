"""Work that Numba repeats or need not do. Leaving it out changes no function's results."""

from collections.abc import Callable, Iterator

from llvmlite.ir import IRBuilder, Value
from numba import types
from numba.extending import intrinsic

from swarmsweep.kernels.compiling.linking import Piece
from swarmsweep.kernels.compiling.private import (
    BaseFunction,
    CompilerState,
    ConfigStack,
    Context,
    FunctionPass,
    InlineClosureLikes,
    Lower,
    Lowered,
    NopythonRewrites,
    PassManager,
    Signature,
    Values,
    arrayobj,
    ffi,
    ir,
)

_usual_call_type, _usual_delete = BaseFunction.get_call_type, Lower.delvar
_usual_address = Context.add_dynamic_addr
_DISPATCHERS = ("CPUDispatcher", "Helper", "_Kernel")  # Numba's class and ours, by name


def shortcuts() -> list[tuple[object, str, object]]:
    """For one session: each owner, the name of its member, and what takes that member's place."""
    return [
        (BaseFunction, "get_call_type", _remembering_call_types()),
        (ir.Inst, "_rec_list_vars", _variables_in),
        (arrayobj, "raise_with_shape_context", _refuse_shapes),
        (PassManager, "_runPass", _run_pass),
        (Lower, "delvar", _delete),
        (Context, "add_dynamic_addr", _address),
        (ffi.lib._lock, "_cblist", []),  # which times each call of LLVM, for every open compilation
    ]


def _remembering_call_types() -> Callable[..., Signature]:
    """Numba tries every template for `a + b` afresh, at each place and in each round of typing."""
    known: dict[object, tuple[Signature, object, object]] = {}

    def call_type(
        function: BaseFunction, context: object, args: tuple[object, ...], kws: dict[str, object]
    ) -> Signature:
        codes = [getattr(kind, "_code", None) for kind in args]  # equal types have one code
        if kws or None in codes:
            return _usual_call_type(function, context, args, kws)
        question, flags = (function._code, id(context), *codes), ConfigStack.top_or_none()
        signature, implementation, for_flags = known.get(question, (None, None, None))
        if signature is None or (for_flags is not None and for_flags is not flags):
            signature = _usual_call_type(function, context, args, kws)
            implementation = function._impl_keys[signature.args]
            is_compiled_for_flags = implementation is not function.typing_key
            known[question] = signature, implementation, flags if is_compiled_for_flags else None
        function._impl_keys[signature.args] = implementation
        return signature

    return call_type


def _run_pass(manager: PassManager, index: int, step: FunctionPass, state: CompilerState) -> None:
    """Without the timers, events and checks that Numba has around each."""
    is_idle = _IDLE_IF.get(type(step))
    if not (is_idle and is_idle(state)):
        step.analysis = manager._analysis
        step.run_initialization(state)
        step.run_pass(state)
        step.run_finalizer(state)


def _expressions(state: CompilerState) -> Iterator[tuple[ir.Var, ir.Expr]]:
    for block in state.func_ir.blocks.values():
        for statement in block.body:
            if type(statement) is ir.Assign and type(statement.value) is ir.Expr:
                yield statement.target, statement.value


def _makes_no_function_or_list(state: CompilerState) -> bool:
    return not any(made.op in ("make_function", "build_list") for _, made in _expressions(state))


def _has_nothing_to_rewrite(state: CompilerState) -> bool:
    """Those rewrites join up arithmetic on arrays, fill an array from a list, and index by text."""
    kinds = state.typemap
    for target, made in _expressions(state):
        is_ufunc = made.op == "call" and hasattr(
            getattr(kinds[made.func.name], "typing_key", 0), "nin"
        )
        is_arithmetic = is_ufunc or made.op in ("binop", "unary")
        if made.op == "build_list" or (
            is_arithmetic and isinstance(kinds[target.name], types.Array)
        ):
            return False
    return not any(isinstance(kind, types.StringLiteral) for kind in kinds.values())


# Each of these analyses the whole function three times, even if it has nothing to do.
_IDLE_IF = {
    InlineClosureLikes: _makes_no_function_or_list,
    NopythonRewrites: _has_nothing_to_rewrite,
}


def _delete(lowering: Lower, name: str) -> None:
    """Only a variable that holds a counted reference has anything to give up."""
    if lowering.context.data_model_manager[lowering.typeof(name)].contains_nrt_meminfo():
        _usual_delete(lowering, name)
    elif name not in lowering._blk_local_varmap:  # as Numba does, for one that is set later
        lowering._singly_assigned_vars.discard(name)


def _address(context: Context, builder: IRBuilder, address: int, info: str) -> Value:
    """Numba notes the address of each function that is called, so it could not be cached."""
    if info in _DISPATCHERS and isinstance(context.active_code_library, Piece):
        return context.get_dummy_value()
    return _usual_address(context, builder, address, info)


_CONTAINERS = (list, tuple, dict, ir.Inst)


def _variables_in(statement: ir.Inst, value: object) -> list[ir.Var]:
    """Numba's version calls itself for each field of a statement, and is called by most passes."""
    if isinstance(value, ir.Var):
        return [value]
    if isinstance(value, ir.Inst):
        return list(value.list_vars())
    found = []
    if isinstance(value, dict | list | tuple):
        for item in value.values() if isinstance(value, dict) else value:
            if type(item) is ir.Var:
                found.append(item)
            elif isinstance(item, _CONTAINERS):
                found += _variables_in(statement, item)
    return found


@intrinsic
def _refuse_shapes(typer: object, given: types.Type, wanted: types.Type) -> Lowered:
    """Numba takes two seconds to compile the wording of the shapes. Python's error has them."""

    def emit(context: Context, builder: IRBuilder, signature: Signature, given: Values) -> Value:
        with builder.if_then(context.get_constant(types.boolean, True)):
            message = "cannot assign to a slice from an array of another shape"
            context.call_conv.return_user_exc(builder, ValueError, (message,))
        return context.get_dummy_value()

    return types.none(given, wanted), emit
