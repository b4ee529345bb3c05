"""A formula as a graph of operations on doubles. True and false are 1 and 0."""

import hashlib
import math
import operator
import struct
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple, TypeAlias

import numpy as np

from swarmsweep.kernels.simd.values import bits_of
from swarmsweep.kernels.tracing.operations import LOGICAL, OPERATORS, Op

MOST_OPERATIONS = 250_000
MOST_ENTRIES = 4_000_000  # of constant tables and matrices
_MOST_WORK = 4 * MOST_OPERATIONS  # each way through a branch repeats the operations before it
_FOLDED = OPERATORS | {Op.NOT: operator.not_}

Answers = tuple[tuple[int, bool], ...]  # to the questions at these places in the graph


class Node(NamedTuple):
    operation: Op
    operands: tuple[int, ...] = ()  # places of earlier nodes
    detail: int = 0  # see `Op`

    @property
    def value(self) -> float | None:
        """The number, if it is a constant."""
        is_constant = self.operation is Op.CONSTANT
        return struct.unpack("<d", struct.pack("<q", self.detail))[0] if is_constant else None

    def in_words(self, *detail: str) -> str:
        return " ".join([self.operation.name.lower(), *detail, *(f"%{p}" for p in self.operands)])

    def __str__(self) -> str:
        if self.operation in (Op.INPUT, Op.PRODUCT, Op.ROW, Op.SLOT, Op.STORE):
            return self.in_words(str(self.detail))
        return self.in_words() if self.value is None else repr(self.value)


_FALSE_AND_TRUE = [Node(Op.CONSTANT, (), bits_of(truth)) for truth in (0.0, 1.0)]


class TooLarge(BaseException):
    """`except Exception` in the function that is being traced lets it by."""


@dataclass(frozen=True)
class Formula:
    """A traced function. It is plain data, and its results are places in `nodes`."""

    nodes: list[Node]
    tables: np.ndarray  # what `lookup` reads, end to end
    matrices: list[np.ndarray]
    cost: int
    inequalities: list[int]  # padded with zeros, where branches return different numbers of them
    equalities: list[int]
    inequality_count: int
    equality_count: int
    fails: int  # true where Python raises
    draws: tuple[str, ...]  # the distribution of each random input
    most_ways: int  # through any one part of the function, all of which are computed

    def __str__(self) -> str:
        """A line for each node, with the names of the results that it gives."""
        results = {"f": self.cost}
        results |= {f"g[{i}]": place for i, place in enumerate(self.inequalities)}
        results |= {f"h[{i}]": place for i, place in enumerate(self.equalities)}
        results |= {"len(g)": self.inequality_count, "len(h)": self.equality_count}
        lines = [f"%{place} = {node}" for place, node in enumerate(self.nodes)]
        for name, place in (*results.items(), ("fails", self.fails)):
            lines[place] += f"  -> {name}"
        return "\n".join(lines)


def needed_for(nodes: Sequence[Node], places: Iterable[int]) -> list[int]:
    """These places and all that they are made from, in order."""
    needed = set(places)
    waiting = list(needed)
    while waiting:
        new = set(nodes[waiting.pop()].operands) - needed
        needed |= new
        waiting += new
    return sorted(needed)


class Graph:
    """Nodes in the order in which they were made. An operation that is repeated is kept once."""

    def __init__(self, nodes: Sequence[Node] = (), limited: bool = True) -> None:
        self.nodes = list(nodes)
        self.tables: list[float] = []
        self.matrices: list[np.ndarray] = []
        self._places = {node: place for place, node in enumerate(nodes)}
        self._stored: dict[tuple[tuple[int, ...], bytes], int] = {}
        self._limited, self._work, self._entries = limited, 0, 0

    def check_size(self, more: int = 0) -> None:
        if self._limited and len(self.nodes) + more > MOST_OPERATIONS:
            raise TooLarge(f"more than {MOST_OPERATIONS:,} operations")
        if self._limited and self._work > _MOST_WORK:
            raise TooLarge(f"more than {_MOST_WORK:,} operations over all its branches")
        if self._entries > MOST_ENTRIES:
            raise TooLarge(f"more than {MOST_ENTRIES:,} entries of tables and matrices")

    def add(self, node: Node) -> "Term":
        self._work += 1
        if not self._work % 1024:
            self.check_size()
        place = self._places.setdefault(node, len(self.nodes))
        if place == len(self.nodes):
            self.nodes.append(node)
        return Term(self, place)

    def term(self, value: "Operand") -> "Term":
        if isinstance(value, Term):
            return value
        number = float(value) if value == value else math.nan  # every NaN has the same bits
        return self.add(Node(Op.CONSTANT, (), bits_of(number)))

    def apply(self, operation: Op, *operands: "Operand") -> "Term":
        places = tuple([self.term(operand).place for operand in operands])
        if operation in _FOLDED and all(self.nodes[p].operation is Op.CONSTANT for p in places):
            numbers = (np.float64(self.nodes[p].value) for p in places)
            with np.errstate(all="ignore"):
                return self.term(_FOLDED[operation](*numbers))
        return self.add(Node(operation, places))

    def table(self, numbers: np.ndarray) -> int:
        """Where in `tables` these numbers start."""
        start, is_new = self._store(numbers, len(self.tables))
        if is_new:
            self.tables += numbers.tolist()
        return start

    def product(self, matrix: np.ndarray, vector: Sequence["Term"]) -> list["Term"]:
        number, is_new = self._store(matrix, len(self.matrices))
        if is_new:
            self.matrices.append(matrix.copy())
        whole = self.add(Node(Op.PRODUCT, tuple(entry.place for entry in vector), number))
        self._work += len(vector)
        return [self.add(Node(Op.ROW, (whole.place,), i)) for i in range(len(matrix))]

    def _store(self, numbers: np.ndarray, place: int) -> tuple[int, bool]:
        key = numbers.shape, hashlib.sha256(numbers.tobytes()).digest()
        if key in self._stored:
            return self._stored[key], False
        self._stored[key] = place
        self._entries += numbers.size
        self.check_size()
        return place, True


Operand: TypeAlias = "Term | float"


def _operator(operation: Op, swapped: bool = False) -> Callable[["Term", Any], Any]:
    if swapped:
        return lambda a, b: a.graph.apply(operation, b, a)
    return lambda a, b: a.graph.apply(operation, a, b)


class Term:
    """A node, with operators that add further nodes. They follow IEEE, not Python."""

    __slots__ = ("graph", "place")

    def __init__(self, graph: Graph, place: int) -> None:
        self.graph, self.place = graph, place

    @property
    def node(self) -> Node:
        return self.graph.nodes[self.place]

    @property
    def value(self) -> float | None:
        return self.node.value

    def apply(self, operation: Op, *others: Operand) -> "Term":
        return self.graph.apply(operation, self, *others)

    def truth(self) -> "Term":
        return self if self.node.operation in LOGICAL else self != 0

    def given(self, answers: Iterable[tuple[int, bool]]) -> "Term":
        """True where this is, and the question at each of these places has its answer."""
        taken = self
        for place, answer in answers:
            question = Term(self.graph, place)
            taken &= question if answer else ~question
        return taken

    __add__, __radd__ = _operator(Op.ADD), _operator(Op.ADD, swapped=True)
    __sub__, __rsub__ = _operator(Op.SUB), _operator(Op.SUB, swapped=True)
    __mul__, __rmul__ = _operator(Op.MUL), _operator(Op.MUL, swapped=True)
    __truediv__, __rtruediv__ = _operator(Op.DIV), _operator(Op.DIV, swapped=True)
    __lt__, __gt__ = _operator(Op.LT), _operator(Op.LT, swapped=True)
    __le__, __ge__ = _operator(Op.LE), _operator(Op.LE, swapped=True)
    __eq__, __ne__ = _operator(Op.EQ), _operator(Op.NE)

    def __neg__(self) -> "Term":
        return self.apply(Op.NEG)

    def __abs__(self) -> "Term":
        return self.apply(Op.ABS)

    def __invert__(self) -> "Term":
        node = self.node
        if node.operation is Op.NOT:
            return Term(self.graph, node.operands[0])
        return self.truth().apply(Op.NOT)

    def __and__(self, other: "Term") -> "Term":
        return _logic(Op.AND, self.truth(), other.truth(), neutral=1)

    def __or__(self, other: "Term") -> "Term":
        return _logic(Op.OR, self.truth(), other.truth(), neutral=0)

    def __bool__(self) -> bool:
        raise TypeError("a term has no one truth value: choose with `where`")


def _logic(operation: Op, a: Term, b: Term, neutral: int) -> Term:
    for one, other in ((a, b), (b, a)):
        if one.value is not None:
            return other if one.value == neutral else one
    return a if a.place == b.place else a.apply(operation, b)


def _is_logical(term: Term) -> bool:
    return term.node.operation in LOGICAL or term.node in _FALSE_AND_TRUE


def where(condition: Term, chosen: Operand, otherwise: Operand) -> Term:
    condition = condition.truth()
    chosen, otherwise = condition.graph.term(chosen), condition.graph.term(otherwise)
    if condition.value is not None or chosen.place == otherwise.place:
        return chosen if condition.value else otherwise
    if _is_logical(chosen) and _is_logical(otherwise):
        if otherwise.place == condition.place:  # Python's `and`
            return condition & chosen
        if chosen.place == condition.place:  # Python's `or`
            return condition | otherwise
        return (condition & chosen) | (~condition & otherwise)
    return condition.apply(Op.SELECT, chosen, otherwise)
