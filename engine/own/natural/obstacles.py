"""List what keeps a function from compiling. Numba itself stops at the first."""

import dis
import inspect
import types
from collections.abc import Iterator

import numpy as np

from swarmsweep.kernels.compiling.private import cpu_target
from swarmsweep.kernels.tracing.references import closure_of, instructions_in, is_users_module
from swarmsweep.own.natural.stand_ins import FUNCTIONS

_LOOP = "write it as a loop"
_CONSTANT = "compiled code cannot change {}, so make it inside the function"
_CHANGEABLE = (np.ndarray, list, dict)
_CHANGING = ("append", "extend", "insert", "pop", "clear", "update", "fill", "sort")
_INSTEAD = {
    "cmp_to_key": "use run.order(scores)",
    "itemgetter": "write a lambda",
    "attrgetter": "write a lambda",
    "deepcopy": "use x.copy()",
    "default_rng": "draw from the argument rng, which follows from the run's seed",
    "gamma": "use math.gamma",
    "erf": "use math.erf",
    "cauchy": "use rng.standard_cauchy",
    "norm": "use rng.normal",
    "rankdata": "use np.argsort(np.argsort(x)) + 1",
    "cdist": "use np.linalg.norm(a[:, None] - b, axis=2)",
    "choice": "use rng.choice",
    "choices": "use rng.choice",
    "sample": "use rng.choice(items, count, replace=False)",
    "r_": "use np.hstack",
    "c_": "use np.column_stack",
    "einsum": "use @, or a sum along an axis",
    "errstate": "leave it out, since compiled code gives no floating-point warnings",
    "time": "use run.progress",
    "perf_counter": "use run.progress",
}
_METHODS = {
    "multivariate_normal": "use mean + np.linalg.cholesky(cov) @ rng.standard_normal(len(mean))",
    "dirichlet": "draw rng.gamma(alpha), and divide that by its sum",
    "gumbel": "use loc - scale * np.log(rng.standard_exponential(size))",
    "permuted": "call rng.shuffle on each row",
    "tolist": "use list(x)",
    "accumulate": _LOOP,
    "reduce": "use a reduction such as np.max(x, axis=0)",
}


def obstacles_in(functions: list[types.FunctionType]) -> list[str]:
    """A line for each, with its place and what to write instead."""
    cpu_target.target_context.refresh()
    found = (
        f"{function.__code__.co_filename}, line {line}: {text}."
        for function in functions
        for line, text in sorted(_obstacles(function))
    )
    return list(dict.fromkeys(found))


def _obstacles(function: types.FunctionType) -> Iterator[tuple[int, str]]:
    steps = list(instructions_in(function.__code__))
    space, outer = function.__globals__, closure_of(function)
    for place, step in enumerate(steps):
        line = (step.positions and step.positions.lineno) or 0
        if step.opname == "LOAD_GLOBAL" and step.argval in space:
            name, value = _dotted(step.argval, space[step.argval], steps[place + 1 :])
            if _is_lacking(value):
                yield line, f"for {name}, {_INSTEAD.get(name.rpartition('.')[2], _LOOP)}"
            elif isinstance(value, _CHANGEABLE) and _is_written_to(step, steps):
                yield line, _CONSTANT.format(f"the global {name}")
        elif step.opname == "LOAD_DEREF" and isinstance(outer.get(step.argval), _CHANGEABLE):
            if _is_written_to(step, steps):
                yield line, _CONSTANT.format(f"the outer variable {step.argval}")
        elif step.opname == "STORE_GLOBAL":
            yield line, _CONSTANT.format(f"the global {step.argval}")
        elif _is_attribute(step) and step.argval in _METHODS:
            yield line, f"for .{step.argval}, {_METHODS[step.argval]}"
        elif inspect.iscode(step.argval) and step.argval.co_name == "<genexpr>":
            yield line, "put square brackets round the generator expression"


def _is_written_to(load: dis.Instruction, steps: list[dis.Instruction]) -> bool:
    """As in `HIST[i][j] = f` or `HIST.append(f)`, where the change starts at the name."""
    return any(
        _start(step) == _start(load) != (None, None)
        for step in steps
        if step.opname in ("STORE_SUBSCR", "STORE_SLICE")
        or (_is_attribute(step) and step.argval in _CHANGING)
    )


def _start(step: dis.Instruction) -> tuple[int | None, int | None]:
    at = step.positions or dis.Positions()
    return at.lineno, at.col_offset


def _is_attribute(step: dis.Instruction) -> bool:
    return step.opname in ("LOAD_ATTR", "LOAD_METHOD")


def _dotted(name: str, value: object, following: list[dis.Instruction]) -> tuple[str, object]:
    for step in following:
        if not (isinstance(value, types.ModuleType) and _is_attribute(step)):
            break
        name, value = f"{name}.{step.argval}", getattr(value, step.argval, None)
    return name, value


def _is_lacking(value: object) -> bool:
    """Only a library's functions are judged here."""
    is_function = callable(value) or value is np.r_ or value is np.c_
    home = getattr(value, "__module__", None) or type(value).__module__
    if not is_function or is_users_module(home) or hasattr(type(value), "__wrapped__"):
        return False
    if any(value is replaced for replaced in FUNCTIONS):
        return False
    try:
        cpu_target.typing_context.resolve_value_type(value)
    except Exception:  # Numba raises many kinds
        return True
    return False
