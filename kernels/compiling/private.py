"""The parts of Numba that it does not promise to keep. The package reaches them only from here.

tests/kernels/test_private_parts.py names any that a version of Numba lacks.
"""

from collections.abc import Callable, Sequence
from typing import TypeAlias

from llvmlite.binding import ffi
from llvmlite.ir import IRBuilder, Value
from numba import _dynfunc, _helperlib
from numba.core import cgutils, compiler, ir, serialize, sigutils
from numba.core.analysis import compute_cfg_from_blocks
from numba.core.bytecode import FunctionIdentity
from numba.core.callconv import RETCODE_USEREXC
from numba.core.ccallback import CFunc
from numba.core.codegen import JITCodeLibrary, get_host_cpu_features
from numba.core.compiler import StateDict as CompilerState
from numba.core.compiler_lock import global_compiler_lock
from numba.core.compiler_machinery import FunctionPass, PassManager, register_pass
from numba.core.cpu import CPUContext as Context
from numba.core.datamodel import DataModelManager
from numba.core.environment import Environment, lookup_environment
from numba.core.errors import TypingError
from numba.core.extending import _Intrinsic as Intrinsic
from numba.core.funcdesc import FunctionDescriptor
from numba.core.imputils import impl_ret_borrowed
from numba.core.interpreter import Interpreter
from numba.core.ir_utils import build_definitions, get_definition, guard, mk_unique_var
from numba.core.lowering import Lower
from numba.core.registry import CPUDispatcher, cpu_target
from numba.core.runtime import rtsys
from numba.core.targetconfig import ConfigStack
from numba.core.typed_passes import (
    NativeLowering,
    NopythonRewrites,
    NopythonTypeInference,
    PartialTypeInference,
)
from numba.core.types.functions import BaseFunction
from numba.core.typing import Context as Typer
from numba.core.typing.templates import AttributeTemplate, Signature
from numba.core.untyped_passes import InlineClosureLikes, IRProcessing, MakeFunctionToJitFunction
from numba.cpython import randomimpl
from numba.cpython.unsafe.tuple import tuple_setitem
from numba.np import arrayobj

Values: TypeAlias = Sequence[Value]  # the arguments of a call, as its emitter is given them
Emitter: TypeAlias = Callable[[Context, IRBuilder, Signature, Values], Value]
Lowered: TypeAlias = tuple[Signature, Emitter]  # what an intrinsic makes of its arguments' types

# What we read, call or replace in those, and which they keep private in turn.
MEMBERS = (
    (_dynfunc, "make_function"),
    (_helperlib, "rnd_seed rnd_set_state rnd_get_np_state_ptr rnd_get_py_state_ptr"),
    (arrayobj, "extents_may_overlap get_array_memory_extents raise_with_shape_context"),
    (BaseFunction, "get_call_type"),
    (compiler, "compile_extra compile_internal compile_result CompilerBase DefaultPassBuilder"),
    (compiler.CompileResult, "_reduce _rebuild"),
    (Context, "active_code_library add_dynamic_addr"),
    (FunctionIdentity, "_unique_ids"),
    (Interpreter, "_end_current_block"),
    (ir.Inst, "_rec_list_vars"),
    (JITCodeLibrary, "_finalize_final_module _get_module_for_linking _optimize_final_module"),
    (JITCodeLibrary, "_optimize_functions"),
    (Lower, "delvar"),
    (PassManager, "_runPass"),
    (ffi.lib._lock, "_cblist"),
)
