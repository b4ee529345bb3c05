"""Change a function by its source, if that is at hand and compiles to the code that is running."""

import ast
import copy
import functools
import linecache
import types
import warnings
from collections.abc import Callable
from typing import Any

from swarmsweep.kernels.tracing.references import steps_of

FunctionTree = ast.FunctionDef | ast.Lambda
# Of a function's syntax tree and its file: the new tree, or None to leave the function as it is.
Change = Callable[[FunctionTree, str], ast.AST | None]


def changed(code: types.CodeType, change: Change) -> types.CodeType:
    """Without the source, it is `code` itself."""
    linecache.checkcache(code.co_filename)
    return _changed(code, code.co_filename, "".join(linecache.getlines(code.co_filename)), change)


@functools.lru_cache(maxsize=1024)
def _changed(code: types.CodeType, file: str, source: str, change: Change) -> types.CodeType:
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")  # the user has had these already
        try:
            for node in _functions_by_line(source).get(code.co_firstlineno, ()):
                is_same = _outline(_compiled(copy.deepcopy(node), code)) == _outline(code)
                if is_same and (tree := change(copy.deepcopy(node), file)):
                    return _compiled(tree, code)
        except (SyntaxError, ValueError, RecursionError):
            pass
    return code


@functools.lru_cache(maxsize=32)
def _functions_by_line(source: str) -> dict[int, list[FunctionTree]]:
    found: dict[int, list[FunctionTree]] = {}
    for node in ast.walk(ast.parse(source)):
        if isinstance(node, FunctionTree):
            first = min(part.lineno for part in [node, *getattr(node, "decorator_list", ())])
            found.setdefault(first, []).append(node)
    return found


def _compiled(node: Any, like: types.CodeType) -> types.CodeType:
    """The function alone, with the same free variables as `like`."""
    module: Any = ast.parse(f"def outer({', '.join(like.co_freevars)}): pass")
    node.args.defaults, node.args.kw_defaults = [], [None] * len(node.args.kwonlyargs)
    if isinstance(node, ast.FunctionDef):
        node.name, node.decorator_list, node.returns = "__function__", [], None
    module.body[0].body = [node if isinstance(node, ast.stmt) else ast.Expr(node)]
    code = compile(ast.fix_missing_locations(module), like.co_filename, "exec", dont_inherit=True)
    for _ in range(2):
        *_, code = (constant for constant in code.co_consts if isinstance(constant, types.CodeType))
    return code.replace(co_name=like.co_name)


def _outline(value: object) -> object:
    if not isinstance(value, types.CodeType):
        return repr(value)
    return value.co_varnames, value.co_freevars, steps_of(value, _outline)
