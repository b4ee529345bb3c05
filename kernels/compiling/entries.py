"""Keep the machine code of the functions that are called from outside: Python's, or by address.

Numba's own cache notices neither an edited callee in another file nor changed settings, and it
loads a damaged file. It also imports the whole of Numba first, which takes a third of a second.
"""

import pickle

import llvmlite.binding as llvm

from swarmsweep.kernels.compiling.cache import cache_file, read_cached, write_cached
from swarmsweep.kernels.compiling.private import compiler, cpu_target, rtsys, serialize


class EntryCache:
    """It takes the place of Numba's, for one function and signature."""

    def __init__(self, key: str | None) -> None:
        self._path = cache_file(key, "entry") if key else None

    def has_code(self) -> bool:
        return read_cached(self._path) is not None

    def load_overload(self, signature: object, _: object) -> compiler.CompileResult | None:
        if not (data := read_cached(self._path)):
            return None
        context = cpu_target.target_context
        symbols, reduced = pickle.loads(data)
        rtsys.initialize(context)
        if not all(map(llvm.address_of_symbol, symbols)):  # some come with a module of Numba's
            context.refresh()
        return compiler.CompileResult._rebuild(context, *reduced)

    def save_overload(self, signature: object, result: compiler.CompileResult) -> None:
        if self._path is None or result.library.has_dynamic_globals:
            return
        module = result.library._final_module
        symbols = [
            each.name
            for each in (*module.functions, *module.global_variables)
            if each.is_declaration and not each.name.startswith("llvm.")
        ]
        write_cached(self._path, serialize.dumps((symbols, result._reduce())))
