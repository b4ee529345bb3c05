"""Numba's pipeline of passes, with some of them replaced."""

import re
from collections.abc import Callable

from llvmlite import ir

from swarmsweep.kernels.compiling.private import (
    CompilerState,
    FunctionPass,
    Lower,
    NativeLowering,
    PassManager,
    compiler,
    register_pass,
)


def pipeline(replacements: dict[type, list[type]]) -> type:
    """Each of Numba's passes that is a key gives way to the passes in its list."""

    class Pipeline(compiler.CompilerBase):
        steps = tuple(replacements.items())  # for the key of what it compiles

        def define_pipelines(self) -> list[PassManager]:
            manager = compiler.DefaultPassBuilder.define_nopython_pipeline(self.state)
            if gone := replacements.keys() - {usual for usual, _ in manager.passes}:
                raise ImportError(f"This version of Numba does not run {gone.pop().__name__}.")
            manager.passes = [
                (step, about)
                for usual, about in manager.passes
                for step in replacements.get(usual, [usual])
            ]
            manager.finalize()
            return [manager]

    return Pipeline


def function_pass(run: Callable[[CompilerState], None]) -> type:
    """Make a pass of a function. It may change statements, but not the branches between blocks."""

    class Pass(FunctionPass):
        __module__, __qualname__ = run.__module__, run.__name__  # for the key of what it compiles
        _name = f"swarmsweep_{run.__name__}"

        def __init__(self) -> None:  # Numba's is abstract
            super().__init__()

        def run_pass(self, state: CompilerState) -> bool:
            run(state)
            return True

    return register_pass(mutates_CFG=False, analysis_only=False)(Pass)


def _keep_loops_rolled(function: ir.Function) -> None:
    """LLVM unrolls a short loop before it would vectorise it, and pads a long one with copies."""
    module, earlier = function.module, set()
    hint = module.add_metadata([ir.MetaDataString(module, "llvm.loop.unroll.disable")])
    for block in function.blocks:
        if re.fullmatch(r"B\d+", block.name):  # one of its own, in the order of its source
            earlier.add(block.name)
        targets = block.terminator.operands if block.is_terminated else ()
        if any(isinstance(to, ir.Block) and to.name in earlier for to in targets):
            loop = ir.MDValue(module, [], name=str(len(module.metadata)))
            loop.operands = (loop, hint)  # a loop's metadata must name itself first
            block.terminator.set_metadata("llvm.loop", loop)


def with_attributes(*attributes: str) -> type:
    """Numba's usual pipeline, with rolled loops and LLVM attributes on the function it makes."""

    class Lowering(Lower):
        def pre_lower(self) -> None:
            super().pre_lower()
            set.update(self.function.attributes, attributes)  # llvmlite's own `add` knows too few

        def post_lower(self) -> None:
            super().post_lower()
            _keep_loops_rolled(self.function)

    @register_pass(mutates_CFG=True, analysis_only=False)
    class Pass(NativeLowering):
        _name = f"native_lowering_with_{len(attributes)}"
        steps = attributes
        lowering_class = Lowering

    return pipeline({NativeLowering: [Pass]})
