"""Optimise a function once, together with all that it calls.

Numba optimises each helper and emits its machine code, and then does it again in each caller,
though only the outermost ever runs. A `Piece` keeps a function's LLVM text, and waits. When one is
needed as machine code, the texts of all that it reaches are linked, optimised and emitted.
"""

import uuid
from typing import Self

import llvmlite.binding as llvm
from llvmlite import ir

from swarmsweep.kernels.compiling.private import (
    JITCodeLibrary,
    cgutils,
    cpu_target,
    lookup_environment,
)

_FUNCTION, _FOR_PYTHON = "_ZN", "_ZN7cpython"  # how Numba's names start
_RECURSIVE = ".numba.unresolved$"  # a pointer to a function that is found by its name


class Piece(JITCodeLibrary):
    """It can stand wherever Numba has a library."""

    def __init__(self, name: str) -> None:
        super().__init__(cpu_target.target_context.codegen(), name)
        self.enable_object_caching()
        self.identity = uuid.uuid4().hex  # the same in each process that loads it from the cache
        self.texts: list[str] = []
        self.callees: list[JITCodeLibrary] = []

    def add_ir_module(self, module: ir.Module) -> None:
        self.texts.append(cgutils.normalize_ir_text(str(module)))

    def add_linking_library(self, library: JITCodeLibrary) -> None:
        self._reload_init |= library._reload_init
        if library not in self.callees:
            self.callees.append(library)

    def reached(self) -> list[Self | JITCodeLibrary]:
        """Itself and all that it calls, each after its callees."""
        found: dict[JITCodeLibrary, None] = {}

        def visit(library: JITCodeLibrary) -> None:
            if library not in found:
                for callee in library.callees if isinstance(library, Piece) else ():
                    visit(callee)
                found[library] = None

        visit(self)
        return list(found)

    def finalize(self) -> None:
        self._codegen._check_llvm_bugs()
        self._link()
        self._final_module.verify()
        self._optimize_functions(self._final_module)
        self._optimize_final_module()
        self._finalize_final_module()
        for variable in self._final_module.global_variables:
            if environment := lookup_environment(variable.name):
                self._codegen.set_env(variable.name, environment)

    def _link(self) -> None:
        """LLVM drops its callees once they are inlined.

        It may change how an internal one is called. That speeds a solo search, which Python calls,
        by up to a fifth, and slows a search in lanes by up to a tenth.
        """
        module, callees = self._final_module, self.reached()[:-1]
        for text in self.texts:
            module.link_in(llvm.parse_assembly(text))
        own = {function.name for function in module.functions if not function.is_declaration}
        for text in (text for each in callees if isinstance(each, Piece) for text in each.texts):
            module.link_in(llvm.parse_assembly(text))
        for library in (each for each in callees if not isinstance(each, Piece)):
            module.link_in(library._get_module_for_linking(), preserve=True)
        is_for_python = any(name.startswith(_FOR_PYTHON) for name in own)
        pointers = {variable.name for variable in module.global_variables}
        for function in module.functions:
            name = function.name
            if not name.startswith(_FUNCTION) or function.is_declaration or name in own:
                continue
            if _RECURSIVE + name in pointers:
                function.linkage = "weak_odr"
            else:  # the loader binds a shared function to an earlier namesake, even an internal one
                function.name = f"{name}.{self.identity}"
                function.linkage = "internal" if is_for_python else "linkonce_odr"
