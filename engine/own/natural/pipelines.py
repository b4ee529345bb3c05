"""Numba's pipeline for users' formulas, and for rules and optimisers with or without stand-ins."""

from typing import Any

from numba.core import ir
from numba.core.compiler import CompilerBase, DefaultPassBuilder
from numba.core.compiler_machinery import register_pass
from numba.core.typed_passes import NopythonTypeInference
from numba.core.untyped_passes import InlineClosureLikes, IRProcessing, MakeFunctionToJitFunction
from numba.extending import is_jitted

from swarmsweep.own.meaning.inference import InferAndGuard, InferPythonsTypes
from swarmsweep.own.meaning.masks import UnfoldMasks
from swarmsweep.own.meaning.unassigned import GuardUnassigned
from swarmsweep.own.natural.empty_lists import TypeEmptyLists
from swarmsweep.own.natural.orderings import FindOrderings
from swarmsweep.own.natural.rewriting import UseStandIns


@register_pass(mutates_CFG=True, analysis_only=False)
class _NameInnerFunctions(MakeFunctionToJitFunction):
    """Numba gives them all one name, and cached machine code is linked by name.

    It would also compile them by its own pipeline.
    """

    _name = "swarmsweep_name_inner_functions"

    def run_pass(self, state: Any) -> bool:
        blocks = state.func_ir.blocks.values()
        assignments = (statement for block in blocks for statement in block.find_insts(ir.Assign))
        makers = [s for s in assignments if getattr(s.value, "op", "") == "make_function"]
        has_changed = bool(super().run_pass(state))
        for number, maker in enumerate(makers):
            if isinstance(maker.value, ir.Global) and is_jitted(maker.value.value):
                inner = maker.value.value
                inner.py_func.__qualname__ = f"{state.func_id.func_qualname}_{number}"
                inner._compiler.pipeline_class = type(state.pipeline)  # noqa: SLF001
        return has_changed


def _pipeline(replacements: dict[Any, list[Any]]) -> Any:
    steps = {
        MakeFunctionToJitFunction: [_NameInnerFunctions],
        IRProcessing: [IRProcessing, GuardUnassigned],
        NopythonTypeInference: [InferAndGuard, FindOrderings],
        **replacements,
    }

    class Pipeline(CompilerBase):
        def define_pipelines(self) -> list[Any]:
            manager = DefaultPassBuilder.define_nopython_pipeline(self.state)
            manager.passes = [
                (step, about)
                for usual, about in manager.passes
                for step in steps.get(usual, [usual])
            ]
            manager.finalize()
            return [manager]

    return Pipeline


OfFormulas = _pipeline({IRProcessing: [IRProcessing], NopythonTypeInference: [InferPythonsTypes]})
AsWritten = _pipeline({})
# Calls inside a comprehension or a lambda show only once that has been inlined.
WithStandIns = _pipeline(
    {InlineClosureLikes: [*[UseStandIns, InlineClosureLikes] * 3, TypeEmptyLists, UnfoldMasks]}
)

# In the order in which they are tried. A stand-in may refuse a form that Numba's own version takes.
PIPELINES = {"with_stand_ins": WithStandIns, "as_written": AsWritten}
