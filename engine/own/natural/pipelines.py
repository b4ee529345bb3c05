"""Numba's pipeline for users' formulas, and for rules and optimisers with or without stand-ins."""

from numba.extending import is_jitted

from swarmsweep.kernels.compiling.decorators import Helper
from swarmsweep.kernels.compiling.pipelines import pipeline
from swarmsweep.kernels.compiling.private import (
    CompilerState,
    InlineClosureLikes,
    IRProcessing,
    MakeFunctionToJitFunction,
    NopythonTypeInference,
    ir,
    register_pass,
)
from swarmsweep.own.code.statements import operation, statements_of
from swarmsweep.own.meaning.inference import InferAndGuard, InferPythonsTypes
from swarmsweep.own.meaning.masks import unfold_masks
from swarmsweep.own.meaning.unassigned import guard_unassigned
from swarmsweep.own.natural.empty_lists import type_empty_lists
from swarmsweep.own.natural.orderings import find_orderings
from swarmsweep.own.natural.rewriting import use_stand_ins


@register_pass(mutates_CFG=True, analysis_only=False)
class _CompileInnerFunctionsAlike(MakeFunctionToJitFunction):
    """Numba would compile them by its own pipeline."""

    _name = "swarmsweep_compile_inner_functions_alike"

    def run_pass(self, state: CompilerState) -> bool:
        makers = [s for s in statements_of(state.func_ir) if operation(s) == "make_function"]
        has_changed = bool(super().run_pass(state))
        for maker in makers:
            if isinstance(maker.value, ir.Global) and is_jitted(maker.value.value):
                inner = maker.value.value.py_func
                maker.value.value = Helper.of(inner, type(state.pipeline))
        return has_changed


def _pipeline(replacements: dict[type, list[type]]) -> type:
    usual = {
        MakeFunctionToJitFunction: [_CompileInnerFunctionsAlike],
        IRProcessing: [IRProcessing, guard_unassigned],
        NopythonTypeInference: [InferAndGuard, find_orderings],
    }
    return pipeline(usual | replacements)


OfFormulas = _pipeline({IRProcessing: [IRProcessing], NopythonTypeInference: [InferPythonsTypes]})
AsWritten = _pipeline({})
# Calls inside a comprehension or a lambda show only once that has been inlined.
WithStandIns = _pipeline(
    {InlineClosureLikes: [*[use_stand_ins, InlineClosureLikes] * 3, type_empty_lists, unfold_masks]}
)

# In the order in which they are tried. A stand-in may refuse a form that Numba's own version takes.
PIPELINES = {"with_stand_ins": WithStandIns, "as_written": AsWritten}
