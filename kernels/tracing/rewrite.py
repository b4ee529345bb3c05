"""Set a function's branches apart, so that each can be merged at its own end (see branches.py).

    if test: ...               def part(t):
    else: ...          ->          nonlocal ...
                                   if t: ...
                                   else: ...
                               __branch__(key, part, test)

Conditional expressions, `and`, `or`, `not` and loops with `break` or `continue` are treated alike,
and `table[i]` and `flag is True` become calls that can take symbols. This needs the source, and
uses it only if it compiles to the code that is running. Without it, fewer branches fit.
"""

import ast
import types
from collections.abc import Iterator, Sequence
from typing import Any

from swarmsweep.kernels.tracing.sources import FunctionTree, changed

_Placed = ast.stmt | ast.expr
_SCOPES = (ast.FunctionDef, ast.Lambda, ast.ClassDef)
_COMPREHENSIONS = (ast.ListComp, ast.SetComp, ast.DictComp, ast.GeneratorExp)
_LOOPS = (ast.For, ast.While)
# These would mean something else inside another function, or bind names in ways of their own.
_IMMOVABLE = (
    *(ast.Return, ast.Yield, ast.YieldFrom, ast.Await, ast.NamedExpr, ast.Nonlocal, ast.Delete),
    *(ast.FunctionDef, ast.ClassDef, ast.Import, ast.ImportFrom, ast.ExceptHandler, ast.Match),
)


def rewritten(code: types.CodeType) -> types.CodeType:
    return changed(code, _with_branches_apart)


def _with_branches_apart(function: FunctionTree, file: str) -> FunctionTree | None:
    has_global = any(isinstance(child, ast.Global) for child in ast.walk(function))
    return None if has_global else _Rewriter(file).rewrite(function)


def _within(nodes: Sequence[ast.AST], stop_at: tuple[type, ...]) -> Iterator[ast.AST]:
    for node in nodes:
        yield node
        if not isinstance(node, stop_at):
            yield from _within(list(ast.iter_child_nodes(node)), stop_at)


def _can_move(nodes: Sequence[ast.AST]) -> bool:
    return not any(
        (isinstance(child, _IMMOVABLE) and getattr(child, "name", None) != "__part__")
        or (isinstance(child, ast.Name) and child.id == "super")
        for child in _within(nodes, _SCOPES)
    )


def _jumps(statements: Sequence[ast.AST]) -> set[type]:
    """Those that leave these statements. A loop's `else` belongs to the loop around it."""
    found: set[type] = set()
    for child in _within(statements, (*_SCOPES, *_LOOPS)):
        found |= _jumps(child.orelse) if isinstance(child, _LOOPS) else {type(child)}
    return found & {ast.Break, ast.Continue}


def _name(name: str) -> ast.Name:
    return ast.Name(name, ast.Load())


def _template(text: str, at: _Placed) -> Any:
    """A statement that errors place on the line of `at`."""
    statement = ast.parse(text).body[0]
    for child in ast.walk(statement):
        ast.copy_location(child, at)
    return statement


class _Rewriter(ast.NodeTransformer):
    def __init__(self, file: str) -> None:
        self._file = file
        self._moved: set[str] = set()  # variables that parts of the present function assign
        self._shared: dict[int, set[str]] = {}  # those of each part, by the id of its node

    def rewrite(self, function: FunctionTree) -> FunctionTree:
        outer, self._moved = self._moved, set()
        nodes = _within(function.body, _SCOPES) if isinstance(function.body, list) else ()
        declared = {name for node in nodes if isinstance(node, ast.Nonlocal) for name in node.names}
        self.generic_visit(function)
        if isinstance(function, ast.FunctionDef):  # these stay local, and are left unset
            for name in sorted(self._moved - declared):
                function.body.insert(0, _template(f"{name}: None", function))
        self._moved = outer
        return function

    def _call(self, at: _Placed, part: ast.expr, test: ast.expr | None) -> ast.Call:
        key = f"{self._file} {type(at).__name__} {at.lineno} {at.col_offset} {at.end_col_offset}"
        helper, rest = ("__merged__", []) if test is None else ("__branch__", [test])
        return ast.copy_location(ast.Call(_name(helper), [ast.Constant(key), part, *rest], []), at)

    def _expression(self, at: _Placed, body: ast.expr, test: ast.expr | None = None) -> ast.Call:
        part = _template("lambda __test__=None: 0", at).value
        part.body = ast.copy_location(body, at)
        return self._call(at, part, test)

    def _statements(
        self, at: _Placed, body: list[ast.stmt], test: ast.expr | None = None
    ) -> list[ast.stmt]:
        names: set[str] = set()
        for child in _within(body, (*_SCOPES, *_COMPREHENSIONS)):
            names |= self._shared.get(id(child), set())
            if isinstance(child, ast.Name) and isinstance(child.ctx, ast.Store):
                names.add(child.id)
        part = _template("def __part__(__test__=None): pass", at)
        part.body = [_template(f"nonlocal {name}", at) for name in sorted(names)] + body
        self._moved |= names
        self._shared[id(part)] = names
        return [part, ast.copy_location(ast.Expr(self._call(at, _name("__part__"), test)), at)]

    def visit_FunctionDef(self, node: ast.FunctionDef) -> ast.AST:
        node.decorator_list.append(ast.copy_location(_name("__merging__"), node))
        return self.rewrite(node)

    def visit_ClassDef(self, node: ast.ClassDef) -> ast.AST:
        return node

    def visit_AnnAssign(self, node: ast.AnnAssign) -> ast.AST:
        """An annotated name cannot be nonlocal."""
        plain = ast.Assign([node.target], node.value) if node.value else ast.Pass()
        return self.generic_visit(ast.copy_location(plain, node))

    def visit_If(self, node: ast.If) -> ast.AST | list[ast.stmt]:
        self.generic_visit(node)
        if _jumps([node]) or not _can_move([*node.body, *node.orelse]):
            return node
        test, node.test = node.test, _name("__test__")
        return self._statements(node, [node], test)

    def visit_For(self, node: ast.For | ast.While) -> ast.AST | list[ast.stmt]:
        self.generic_visit(node)
        jumps = _jumps(node.body)
        if jumps == {ast.Continue} and _can_move(node.body):
            once = _template("for __once__ in (0,): pass", node)  # `continue` leaves this loop
            once.body = node.body
            node.body = self._statements(node, [once])
        elif jumps and _can_move([node]) and not _jumps([node]):
            return self._statements(node, [node])
        return node

    visit_While = visit_For

    def visit_IfExp(self, node: ast.IfExp) -> ast.AST:
        self.generic_visit(node)
        if not _can_move([node]):
            return node
        choice = ast.IfExp(_name("__test__"), node.body, node.orelse)
        return self._expression(node, choice, node.test)

    def visit_BoolOp(self, node: ast.BoolOp) -> ast.AST:
        self.generic_visit(node)
        if not _can_move([node]):
            return node
        rest = node.values[-1]
        for value in reversed(node.values[:-1]):
            rest = self._expression(node, ast.BoolOp(node.op, [_name("__test__"), rest]), value)
        return rest

    def visit_UnaryOp(self, node: ast.UnaryOp) -> ast.AST:
        self.generic_visit(node)
        if not isinstance(node.op, ast.Not):
            return node
        return self._expression(node, ast.UnaryOp(node.op, _name("__test__")), node.operand)

    def visit_Compare(self, node: ast.Compare) -> ast.AST:
        self.generic_visit(node)
        if len(node.ops) == 1 and isinstance(node.ops[0], ast.Is | ast.IsNot):
            wanted = ast.Constant(isinstance(node.ops[0], ast.Is))
            call = ast.Call(_name("__is__"), [node.left, *node.comparators, wanted], [])
            return ast.copy_location(call, node)
        asks = len(node.ops) > 1 or isinstance(node.ops[0], ast.In | ast.NotIn)
        return self._expression(node, node) if asks and _can_move([node]) else node

    def visit_Subscript(self, node: ast.Subscript) -> ast.AST:
        self.generic_visit(node)
        fixed = (ast.Constant, ast.Slice)
        keys = node.slice.elts if isinstance(node.slice, ast.Tuple) else [node.slice]
        if not isinstance(node.ctx, ast.Load) or all(isinstance(key, fixed) for key in keys):
            return node
        key = ast.Subscript(_name("__key__"), node.slice, ast.Load())  # slices need the brackets
        return ast.copy_location(ast.Call(_name("__subscript__"), [node.value, key], []), node)

    def visit_Assign(self, node: ast.Assign | ast.AugAssign) -> ast.AST | list[ast.stmt]:
        """A store to a list, at an index that depends on x, goes one way for each index."""
        self.generic_visit(node)
        (target, *others) = node.targets if isinstance(node, ast.Assign) else [node.target]
        if others or not isinstance(target, ast.Subscript) or not _can_move([node]):
            return node
        if isinstance(target.slice, ast.Constant | ast.Slice | ast.Tuple):
            return node
        index, target.slice = target.slice, _name("__test__")
        return self._statements(node, [node], index)

    visit_AugAssign = visit_Assign

    def visit_Call(self, node: ast.Call) -> ast.AST:
        """In a sum, an item that is left out is the same as a zero."""
        is_sum = getattr(node.func, "id", getattr(node.func, "attr", "")) == "sum"
        items = node.args[0] if is_sum and len(node.args) == 1 and not node.keywords else None
        if isinstance(items, ast.GeneratorExp | ast.ListComp):
            while items.generators[-1].ifs:
                kept = ast.IfExp(items.generators[-1].ifs.pop(), items.elt, ast.Constant(0))
                items.elt = ast.copy_location(kept, items.elt)
        return self.generic_visit(node)
