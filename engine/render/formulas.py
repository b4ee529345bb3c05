"""A built-in problem's formulas, read from the code that runs, so the two cannot drift apart."""

import inspect
import re
import textwrap
from collections.abc import Callable
from types import FunctionType
from typing import Any

import numpy as np
from numba.extending import is_jitted

from swarmsweep.kernels.tracing.references import closure_of, globals_of
from swarmsweep.problems.definition import Definition


def ingredients(problem: Definition) -> dict[str, str]:
    """What a version passes to the formula that its family shares."""
    given = getattr(problem.formula, "keywords", None) or closure_of(_plain(problem.formula))
    return {name: _value_text(value) for name, value in given.items()}


def _plain(formula: Any) -> FunctionType:
    """The Python function within a compiled one, or within one that has some arguments fixed."""
    return getattr(formula, "py_func", None) or getattr(formula, "func", formula)


def _value_text(value: object) -> str:
    if is_jitted(value):
        return _plain(value).__name__
    if isinstance(value, np.ndarray):
        return ", ".join(f"{number:g}" for number in value)
    return f"{value:.10g}" if isinstance(value, float) else str(value)


def formula_text(problems: list[Definition]) -> str:
    """The constants, the parts and the formula of versions that share one."""
    formulas = [_plain(problem.formula) for problem in problems]
    held = (value for formula in formulas for value in closure_of(formula).values())
    parts = sorted(
        {v.py_func for v in held if is_jitted(v)}, key=lambda f: f.__code__.co_firstlineno
    )
    constants = {
        name: value
        for function in (*parts, formulas[0])
        for name, value in globals_of(function).items()
        if isinstance(value, float | tuple) and name != "pi"
    }
    blocks = ["\n".join(f"{name} = {value!r}" for name, value in constants.items())]
    blocks += ["\n".join(_one_line(part) for part in parts)]
    body = re.split(r":\n", _source(formulas[0]), maxsplit=1)[1]
    has_helpers = any(map(is_jitted, globals_of(formulas[0]).values()))
    if has_helpers or not is_jitted(problems[0].formula):
        blocks.insert(0, f"# Its helpers and constants are in {formulas[0].__module__}.")
    return "\n\n".join([*filter(None, blocks), textwrap.dedent(body).rstrip()])


def function_text(function: Callable[..., object]) -> str:
    return _source(_plain(function)).rstrip()


def _source(function: FunctionType) -> str:
    text = textwrap.dedent(inspect.getsource(function)).rpartition("@kernel\n")[2]
    return re.sub(r"(: | -> )(float|int|Values|np\.ndarray)\b", "", text)


def _one_line(function: FunctionType) -> str:
    return re.sub(r"def (.*):\s+return ", r"\1 = ", _source(function)).strip()
