"""The passes that take the place of Numba's type inference."""

import functools

from swarmsweep.kernels.compiling.private import CompilerState, NopythonTypeInference, register_pass
from swarmsweep.own.code.statements import rewrite
from swarmsweep.own.meaning import floats, guards, lists, loops, overlap, powers
from swarmsweep.own.meaning.typed import Typed


@register_pass(mutates_CFG=True, analysis_only=False)
class InferPythonsTypes(NopythonTypeInference):
    """For a formula. It adds no branch to scalar arithmetic, which can still be vectorised."""

    _name = "swarmsweep_infer_pythons_types"

    def run_pass(self, state: CompilerState) -> bool:
        typed = Typed(state)
        powers.use_floats(typed)
        lists.widen(typed)
        if typed.error:
            raise typed.error
        if self._add_statements(typed):
            typed.infer()
        return True

    def _add_statements(self, typed: Typed) -> bool:
        return rewrite(typed.code, functools.partial(overlap.without_overlap, typed))


@register_pass(mutates_CFG=True, analysis_only=False)
class InferAndGuard(InferPythonsTypes):
    """For an optimiser or a rule."""

    _name = "swarmsweep_infer_and_guard"
    _depth = 0  # a helper is compiled while its caller's types are worked out

    def run_pass(self, state: CompilerState) -> bool:
        InferAndGuard._depth += 1
        try:
            return super().run_pass(state)
        finally:
            InferAndGuard._depth -= 1

    def _add_statements(self, typed: Typed) -> bool:
        is_pythons = rewrite(typed.code, floats.as_pythons(typed, is_outermost=self._depth == 1))
        is_endable = loops.make_endable(typed.code)
        is_guarded = rewrite(typed.code, functools.partial(guards.guarded, typed))
        return super()._add_statements(typed) or is_pythons or is_endable or is_guarded
