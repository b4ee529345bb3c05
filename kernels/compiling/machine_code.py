"""Turn an LLVM module into machine code, and keep that on disk.

A file is named after a hash of the module's text.
"""

import ctypes
import functools

import llvmlite.binding as llvm
import numba

from swarmsweep.kernels.compiling.cache import cache_file, read_cached, write_cached
from swarmsweep.kernels.compiling.private import get_host_cpu_features, global_compiler_lock


@functools.cache
def processor() -> tuple[str, str]:
    """Its name and features, as Numba's settings have them."""
    name, features = numba.config.CPU_NAME, numba.config.CPU_FEATURES
    return (
        llvm.get_host_cpu_name() if name is None else name,
        get_host_cpu_features() if features is None else features,
    )


def has_avx512() -> bool:
    return "+avx512f" in processor()[1].split(",")


def _target_machine() -> llvm.TargetMachine:
    llvm.initialize_native_target()
    llvm.initialize_native_asmprinter()
    target = llvm.Target.from_triple(llvm.get_process_triple())
    relocation = "static" if target.name.startswith("x86") else "default"
    return target.create_target_machine(*processor(), opt=2, reloc=relocation, jit=True)


class MachineCode:
    """A module, loaded. Its addresses are good for as long as this object lives."""

    def __init__(self, module: object) -> None:
        text = str(module)
        path = cache_file(text)
        code = read_cached(path)
        self.from_cache = code is not None
        with global_compiler_lock:  # LLVM's context is shared with Numba
            machine = _target_machine()
            if code is None:
                code = machine.emit_object(self._parsed(text, machine))
                write_cached(path, code)
            self._engine = llvm.create_mcjit_compiler(self._parsed("", machine), machine)
            self._engine.add_object_file(llvm.ObjectFileRef.from_data(code))
            self._engine.finalize_object()

    @staticmethod
    def _parsed(text: str, machine: llvm.TargetMachine) -> llvm.ModuleRef:
        parsed = llvm.parse_assembly(text)
        parsed.triple, parsed.data_layout = machine.triple, str(machine.target_data)
        parsed.verify()
        return parsed

    def address(self, function: str) -> int:
        with global_compiler_lock:
            return int(self._engine.get_function_address(function))

    def set_pointer(self, variable: str, address: int) -> None:
        with global_compiler_lock:
            place = self._engine.get_global_value_address(variable)
        ctypes.c_void_p.from_address(place).value = address
