"""Add calls to a function's source, at each step that may round and after each assignment."""

import ast
import copy
from typing import NamedTuple

import numpy as np

# The names that the added code reads.
ROUNDED, NOTE, LOG, POWER, PRODUCT = (
    f"__{name}__" for name in ("rounded", "note", "log", "power", "product")
)
_RETURNED = "__returned__"
# Any other step has one right result, and so has no excuse: `round`, `rint` and `fmod` among them.
_CIRCULAR = ("sin", "cos", "tan", "sinh", "cosh", "tanh")
ONE_BY_ONE = {  # each number of the result is worked out by itself
    *(prefix + name for prefix in ("", "a", "arc") for name in _CIRCULAR),
    *("atan2", "arctan2", "hypot", "sinc", "degrees", "radians", "deg2rad", "rad2deg"),
    *("exp", "exp2", "expm1", "log", "log2", "log10", "log1p", "logaddexp", "logaddexp2"),
    *("pow", "power", "float_power", "cbrt", "gamma", "lgamma", "erf", "erfc"),
    *("pareto", "paretovariate", "weibull", "lognormal"),
}
_ROUNDING = {
    *ONE_BY_ONE,
    *dir(np.linalg),
    *("sum", "prod", "mean", "average", "std", "var", "cov", "corrcoef", "dot", "vdot", "inner"),
    *("nansum", "nanmean", "nanstd", "nanvar", "cumsum", "cumprod", "linspace", "logspace"),
    *("percentile", "quantile", "median", "interp", "convolve"),
}


class Site(NamedTuple):
    file: str
    line: int
    branches: tuple[int, ...]  # the lines of the ifs and loops that it is in, outermost first


class Sites:
    """Numbers the sites alike for compiled code and for Python, which are changed in two ways."""

    def __init__(self) -> None:
        self.all: list[Site] = []
        self._numbers: dict[tuple[object, ...], int] = {}

    def for_compiling(self, function: ast.AST, file: str) -> ast.AST:
        return _Adder(self, file, is_compiled=True).visit(function)

    def for_python(self, function: ast.AST, file: str) -> ast.AST:
        return _Adder(self, file, is_compiled=False).visit(function)

    def number(self, site: Site, node: ast.expr, role: str) -> int:
        key = site, node.col_offset, node.end_lineno, node.end_col_offset, role
        if key not in self._numbers:
            self._numbers[key] = len(self.all)
            self.all.append(site)
        return self._numbers[key]


def _name(name: str) -> ast.Name:
    return ast.Name(name, ast.Load())


def _called_name(node: ast.AST) -> str:
    function = getattr(node, "func", None)
    return getattr(function, "attr", getattr(function, "id", ""))


class _Adder(ast.NodeTransformer):
    def __init__(self, sites: Sites, file: str, is_compiled: bool) -> None:
        self._sites, self._file, self._is_compiled = sites, file, is_compiled
        self._branches: tuple[int, ...] = ()

    def _call(self, name: str, node: ast.expr, *rest: ast.expr) -> ast.Call:
        number = self._sites.number(Site(self._file, node.lineno, self._branches), node, name)
        call = ast.Call(_name(name), [_name(LOG), ast.Constant(number), *rest], [])
        return ast.copy_location(call, node)

    def visit_Call(self, node: ast.Call) -> ast.expr:
        """Python's side is handed the function and its arguments, so that it can vary them."""
        self.generic_visit(node)
        if _called_name(node) not in _ROUNDING:
            return node
        if self._is_compiled:
            return self._call(ROUNDED, node, node)
        call = self._call(ROUNDED, node, node.func, *node.args)
        call.keywords = node.keywords
        return call

    def visit_BinOp(self, node: ast.BinOp) -> ast.expr:
        self.generic_visit(node)
        is_square = isinstance(node.right, ast.Constant) and node.right.value == 2
        function = {ast.Pow: POWER, ast.MatMult: PRODUCT}.get(type(node.op))
        if not function or (function == POWER and is_square):
            return node
        if self._is_compiled:
            return self._call(ROUNDED, node, node)
        return self._call(ROUNDED, node, _name(function), node.left, node.right)

    def _branching(self, node: ast.stmt) -> ast.stmt:
        outer = self._branches
        self._branches = (*outer, node.lineno)
        self.generic_visit(node)
        self._branches = outer
        return node

    visit_If = visit_While = visit_For = _branching

    def _assignment(self, node: ast.Assign | ast.AugAssign | ast.AnnAssign) -> list[ast.stmt]:
        """Its targets are read again, so that what was stored is seen, and not what was meant."""
        is_blank = any(_called_name(part).startswith("empty") for part in ast.walk(node))
        is_noted = node.value and not (is_blank or self._tells_nothing(node.value))
        targets = node.targets if isinstance(node, ast.Assign) else [node.target]
        reads = [read for target in targets if is_noted for read in _reads_of(target)]
        self.generic_visit(node)
        return [node, *(self._note(read) for read in reads)]

    def _tells_nothing(self, value: ast.expr) -> bool:
        """A constant number in a branch does tell that the branch was taken."""
        if isinstance(value, ast.Constant):
            return not (self._branches and isinstance(value.value, int | float))
        return isinstance(value, ast.Lambda)

    visit_Assign = visit_AugAssign = visit_AnnAssign = _assignment

    def visit_Return(self, node: ast.Return) -> list[ast.stmt]:
        self.generic_visit(node)
        if node.value is None:
            return [node]
        store = ast.copy_location(ast.Assign([ast.Name(_RETURNED, ast.Store())], node.value), node)
        node.value = ast.copy_location(_name(_RETURNED), node)
        return [store, self._note(node.value), node]

    def _note(self, read: ast.expr) -> ast.stmt:
        return ast.copy_location(ast.Expr(self._call(NOTE, read, read)), read)


def _reads_of(target: ast.expr) -> list[ast.expr]:
    if isinstance(target, ast.Tuple | ast.List):
        return [read for member in target.elts for read in _reads_of(member)]
    has_effect = any(isinstance(part, ast.Call | ast.NamedExpr) for part in ast.walk(target))
    if has_effect or not isinstance(target, ast.Name | ast.Subscript):
        return []
    read = copy.deepcopy(target)
    read.ctx = ast.Load()
    return [read]
