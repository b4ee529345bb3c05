"""Numba's pipeline for users' formulas, and for rules and optimisers with or without stand-ins."""

from typing import Any

from numba.extending import is_jitted

from swarmsweep.kernels.compiling.decorators import Helper
from swarmsweep.kernels.compiling.pipelines import pipeline
from swarmsweep.kernels.compiling.private import (
    InlineClosureLikes,
    IRProcessing,
    MakeFunctionToJitFunction,
    NopythonTypeInference,
    ir,
    register_pass,
)
from swarmsweep.own.meaning.inference import InferAndGuard, InferPythonsTypes
from swarmsweep.own.meaning.masks import UnfoldMasks
from swarmsweep.own.meaning.unassigned import GuardUnassigned
from swarmsweep.own.natural.empty_lists import TypeEmptyLists
from swarmsweep.own.natural.orderings import FindOrderings
from swarmsweep.own.natural.rewriting import UseStandIns


@register_pass(mutates_CFG=True, analysis_only=False)
class _CompileInnerFunctionsAlike(MakeFunctionToJitFunction):
    """Numba would compile them by its own pipeline."""

    _name = "swarmsweep_compile_inner_functions_alike"

    def run_pass(self, state: Any) -> bool:
        blocks = state.func_ir.blocks.values()
        assignments = (statement for block in blocks for statement in block.find_insts(ir.Assign))
        makers = [s for s in assignments if getattr(s.value, "op", "") == "make_function"]
        has_changed = bool(super().run_pass(state))
        for maker in makers:
            if isinstance(maker.value, ir.Global) and is_jitted(maker.value.value):
                inner = maker.value.value.py_func
                maker.value.value = Helper.of(inner, type(state.pipeline))
        return has_changed


def _pipeline(replacements: dict[type, list[type]]) -> type:
    usual = {
        MakeFunctionToJitFunction: [_CompileInnerFunctionsAlike],
        IRProcessing: [IRProcessing, GuardUnassigned],
        NopythonTypeInference: [InferAndGuard, FindOrderings],
    }
    return pipeline(usual | replacements)


OfFormulas = _pipeline({IRProcessing: [IRProcessing], NopythonTypeInference: [InferPythonsTypes]})
AsWritten = _pipeline({})
# Calls inside a comprehension or a lambda show only once that has been inlined.
WithStandIns = _pipeline(
    {InlineClosureLikes: [*[UseStandIns, InlineClosureLikes] * 3, TypeEmptyLists, UnfoldMasks]}
)

# In the order in which they are tried. A stand-in may refuse a form that Numba's own version takes.
PIPELINES = {"with_stand_ins": WithStandIns, "as_written": AsWritten}
