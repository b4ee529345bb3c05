"""Arrange a graph as loops, so that the code to compile is short however long the formula is.

The graph is cut into small pieces, each with one result. Pieces of the same shape that can run one
after another become the rows of a loop: that finds NumPy's array operations again, and loops that
were written by hand. What is left over is written out in full, as a small formula always is.

Results pass between steps through numbered slots of a workspace.
"""

import collections
import heapq
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from typing import Any, NamedTuple

import numpy as np

from swarmsweep.kernels.tracing.graph import Node, TooLarge, needed_for
from swarmsweep.kernels.tracing.operations import Op

BLOCK_ROWS = 8  # rows of a matrix that are multiplied together
MOST_UNLIKE_OPERATIONS = 12_000  # LLVM takes about a second for 3,000
_TOO_UNLIKE = f"more than {MOST_UNLIKE_OPERATIONS:,} operations that follow no pattern"
_SMALL_FORMULA, _MOST_WRITTEN_OUT = 400, 2_000  # operations
_LARGEST_PIECE, _SHORTEST_LOOP, _SHORTEST_CHAIN = 64, 8, 8
_LEAVES = (Op.INPUT, Op.CONSTANT)
_FIRST = {Op.INPUT: -2, Op.CONSTANT: -2, Op.COPY: -1}  # in order, though they may be added last

# Operations of a body that are not those of the graph. Each has a detail:
#   input, slot, constant   which one, or its bits
#   store                   the slot to which its operand goes
#   carried                 the last row's result; for the first row, the slot that holds it
# In a loop, the detail is instead the column of the row in which that is found.
Body = tuple[Node, ...]
_Sort = tuple[Op, ...]  # a node's operation, and those of its first operands


class Step(NamedTuple):
    kind: str  # "once", "loop" or "product"
    body: Body
    rows: np.ndarray  # whole numbers, with a row for each turn of a loop
    turns: int

    def __str__(self) -> str:
        lines = [
            f"  %{place} = {_in_words(node, self.kind)}" for place, node in enumerate(self.body)
        ]
        return "\n".join([self.kind + ("" if self.kind == "once" else f" x{self.turns}"), *lines])


def _in_words(node: Node, kind: str) -> str:
    if kind == "loop" and (node.operation is Op.STORE or not node.operands):
        return node.in_words(f"row[{node.detail}]")
    return str(node)


@dataclass
class _Piece:
    members: list[int]  # in an order in which they can be computed
    results: list[int]
    body: Body = ()
    leaves: list[int] = field(default_factory=list)  # what it reads, a column each


class _Run(NamedTuple):
    kind: str
    pieces: list[_Piece]


class Schedule:
    def __init__(self, nodes: list[Node], matrices: list[np.ndarray], results: list[int]) -> None:
        self._nodes, self._matrices = list(nodes), matrices
        self._copies: dict[int, int] = {}
        results = [self._computed(place) for place in results]
        for place, node in enumerate(self._nodes):
            if node.operation is Op.PRODUCT:
                operands = tuple(map(self._computed, node.operands))
                self._nodes[place] = node._replace(operands=operands)
        needed = needed_for(self._nodes, results)
        self._order = sorted(needed, key=lambda place: _FIRST.get(self._nodes[place].operation, 0))
        runs = self._runs(self._pieces(set(results)))
        self._slots: dict[int, int] = {}
        self._free: list[int] = []
        self.slot_count = 1  # slot 0 takes results that nothing reads
        reads = (leaf for run in runs for piece in run.pieces for leaf in piece.leaves)
        self._reads_left = collections.Counter([*reads, *results])
        self.steps = [getattr(self, f"_{run.kind}")(run.pieces) for run in runs]
        self.result_slots = [self._slots[place] for place in results]
        if sum(map(len, {step.body for step in self.steps})) > 2 * MOST_UNLIKE_OPERATIONS:
            raise TooLarge(_TOO_UNLIKE)

    def __str__(self) -> str:
        return "\n".join([*map(str, self.steps), f"results in slots {self.result_slots}"])

    def _computed(self, place: int) -> int:
        """A node with the same value that is not a leaf, and so has a slot."""
        if self._nodes[place].operation not in _LEAVES:
            return place
        if place not in self._copies:
            self._copies[place] = len(self._nodes)
            self._nodes.append(Node(Op.COPY, (place,)))
        return self._copies[place]

    def _pieces(self, results: set[int]) -> list[_Piece]:
        """A node joins the piece that all its users are in, unless it is a link of a long chain."""
        nodes, links = self._nodes, _chain_links(self._nodes, self._order)
        sole_user: dict[int, int | None] = dict.fromkeys(results)  # a piece, by its last node
        members: dict[int, list[int]] = {}
        links_in: dict[int, set[_Sort | None]] = collections.defaultdict(set)
        rows: dict[int, list[int]] = collections.defaultdict(list)
        for place in reversed(self._order):
            node, piece, link = nodes[place], sole_user.get(place), links.get(place)
            if node.operation in _LEAVES:
                continue
            if node.operation is Op.ROW:
                rows[node.operands[0]].append(place)
                continue
            is_full = piece is None or len(members[piece]) >= _LARGEST_PIECE
            if piece is None or is_full or node.operation is Op.PRODUCT or link in links_in[piece]:
                piece = place
            members.setdefault(piece, []).append(place)
            if link:
                links_in[piece].add(link)
            for operand in node.operands:
                is_shared = sole_user.get(operand, piece) != piece or node.operation is Op.PRODUCT
                sole_user[operand] = None if is_shared else piece
        return [
            _Piece([], rows[last], (), list(nodes[last].operands))
            if nodes[last].operation is Op.PRODUCT
            else self._piece(last, set(inside))
            for last, inside in reversed(members.items())
        ]

    def _piece(self, last: int, inside: set[int]) -> _Piece:
        """Its body has a column for each leaf, and then one for the result."""
        piece, body = _Piece([], [last]), []
        lines: dict[int, int] = {}

        def write(place: int) -> int:
            node = self._nodes[place]
            if place in inside and place not in lines:
                body.append(Node(node.operation, tuple(map(write, node.operands))))
                piece.members.append(place)
            elif place not in lines or node.operation is Op.CONSTANT:
                body.append(Node(self._source(place), (), len(piece.leaves)))
                piece.leaves.append(place)
            else:
                return lines[place]
            lines[place] = len(body) - 1
            return lines[place]

        body.append(Node(Op.STORE, (write(last),), len(piece.leaves)))
        piece.body = tuple(body)
        return piece

    def _runs(self, pieces: list[_Piece]) -> list[_Run]:
        is_small = sum(len(piece.members) for piece in pieces) <= _SMALL_FORMULA
        alike = [[piece] for piece in pieces] if is_small else list(_alike_together(pieces))
        short = sum(len(p.members) for run in alike if len(run) < _SHORTEST_LOOP for p in run)
        runs: list[_Run] = []
        for run in alike:
            if not run[0].body:
                runs += [_Run("product", [piece]) for piece in run]
            elif len(run) >= _SHORTEST_LOOP or short > _MOST_WRITTEN_OUT:
                runs.append(_Run("loop", run))
            elif runs and runs[-1].kind == "once":
                runs[-1].pieces.extend(run)
            else:
                runs.append(_Run("once", run))
        return runs

    def _new_slot(self, place: int) -> int:
        if not self._free:
            self._free.append(self.slot_count)
            self.slot_count += 1
        self._slots[place] = self._free.pop()
        return self._slots[place]

    def _done_with(self, pieces: list[_Piece]) -> None:
        for leaf in (leaf for piece in pieces for leaf in piece.leaves):
            self._reads_left[leaf] -= 1
            if not self._reads_left[leaf] and leaf in self._slots:
                self._free.append(self._slots[leaf])

    def _source(self, leaf: int) -> Op:
        operation = self._nodes[leaf].operation
        return operation if operation in _LEAVES else Op.SLOT

    def _detail(self, leaf: int) -> int:
        node = self._nodes[leaf]
        return node.detail if node.operation in _LEAVES else self._slots[leaf]

    def _once(self, pieces: list[_Piece]) -> Step:
        body: list[Node] = []
        lines: dict[int, int] = {}
        reads_here = collections.Counter(leaf for piece in pieces for leaf in piece.leaves)

        def line_of(place: int) -> int:
            if place not in lines:
                body.append(Node(self._source(place), (), self._detail(place)))
                lines[place] = len(body) - 1
            return lines[place]

        for piece in pieces:
            for place in piece.members:
                node = self._nodes[place]
                body.append(Node(node.operation, tuple(map(line_of, node.operands))))
                lines[place] = len(body) - 1
            (result,) = piece.results
            if self._reads_left[result] > reads_here[result]:
                body.append(Node(Op.STORE, (lines[result],), self._new_slot(result)))
        self._done_with(pieces)
        return Step("once", tuple(body), np.zeros(0, np.int64), 1)

    def _loop(self, pieces: list[_Piece]) -> Step:
        def is_carried(column: int) -> bool:
            pairs = zip(pieces[1:], pieces, strict=False)
            return len(pieces) > 1 and all(b.leaves[column] == a.results[0] for b, a in pairs)

        body = tuple(
            node._replace(operation=Op.CARRIED)
            if node.operation is Op.SLOT and is_carried(node.detail)
            else node
            for node in pieces[0].body
        )
        rows = []
        for piece in pieces:
            row = list(map(self._detail, piece.leaves))
            self._done_with([piece])  # a row reads all that it needs before it stores
            rows.append([*row, self._new_slot(piece.results[0])])
        return Step("loop", body, np.array(rows, np.int64).ravel(), len(rows))

    def _product(self, pieces: list[_Piece]) -> Step:
        """A turn is a block of rows: a count of columns, the rows' slots, and then the columns.

        A column is the slot of its operand, and its entries. One that is all zeros is left out.
        """
        (piece,) = pieces
        whole = self._nodes[self._nodes[piece.results[0]].operands[0]]
        places = sorted(piece.results)
        matrix = self._matrices[whole.detail][[self._nodes[place].detail for place in places]]
        order = alike_rows_together(matrix)
        places, matrix = [places[row] for row in order], matrix[order]
        operands = np.array([self._slots[leaf] for leaf in piece.leaves])
        slots = np.pad([self._new_slot(place) for place in places], (0, -len(places) % BLOCK_ROWS))
        matrix = np.pad(matrix, ((0, len(slots) - len(places)), (0, 0)))
        rows: list[Any] = []
        for first in range(0, len(slots), BLOCK_ROWS):
            block = matrix[first : first + BLOCK_ROWS]
            used = np.flatnonzero(block.any(axis=0)) if block.any() else np.array([0])
            entries = np.ascontiguousarray(block[:, used].T).view(np.int64)
            columns = np.column_stack([operands[used], entries])
            rows += [[len(used)], slots[first : first + BLOCK_ROWS], columns.ravel()]
        self._done_with(pieces)
        return Step("product", (), np.concatenate(rows), len(slots) // BLOCK_ROWS)


def alike_rows_together(matrix: np.ndarray) -> np.ndarray:
    """An order of its rows in which neighbours have their zeros in the same columns, if any do."""
    return np.lexsort((matrix == 0).T[::-1])


def multiplications_in_blocks(matrix: np.ndarray) -> int:
    """Those that a product makes, with the zeros that it cannot leave out."""
    is_entry = matrix[alike_rows_together(matrix)] != 0
    columns = np.logical_or.reduceat(is_entry, np.arange(0, len(matrix), BLOCK_ROWS))
    return BLOCK_ROWS * int(columns.sum())


def _chain_links(nodes: Sequence[Node], order: list[int]) -> dict[int, _Sort]:
    """Nodes of a sort that recurs at many depths, as the additions of a running total do."""
    depths: dict[int, int] = {}
    sorts: dict[int, _Sort] = {}
    depths_of_sort = collections.defaultdict(set)
    for place in order:
        operation, operands, _ = nodes[place]
        depths[place] = 1 + max([depths[operand] for operand in operands], default=0)
        sorts[place] = (operation, *[nodes[operand].operation for operand in operands[:3]])
        depths_of_sort[sorts[place]].add(depths[place])
    return {p: sort for p, sort in sorts.items() if len(depths_of_sort[sort]) >= _SHORTEST_CHAIN}


def _alike_together(pieces: list[_Piece]) -> Iterator[list[_Piece]]:
    """Takes the earliest piece that can run, and then every other of its shape that can."""
    maker = {result: i for i, piece in enumerate(pieces) for result in piece.results}
    needs = [{maker[leaf] for leaf in piece.leaves if leaf in maker} for piece in pieces]
    users: dict[int, list[int]] = collections.defaultdict(list)
    for i, needed in enumerate(needs):
        for source in needed:
            users[source].append(i)
    numbers: dict[Body, int] = {}
    shapes = [numbers.setdefault(piece.body, len(numbers)) for piece in pieces]
    ready: list[list[int]] = [[] for _ in numbers]  # a heap for each shape
    for i in (i for i, needed in enumerate(needs) if not needed):
        ready[shapes[i]].append(i)
    done = [False] * len(pieces)
    for earliest in range(len(pieces)):  # which can run, since all before it have
        run: list[_Piece] = []
        heap = ready[shapes[earliest]]
        while heap and (run or not done[earliest]):
            done[i := heapq.heappop(heap)] = True
            run.append(pieces[i])
            for user in users[i]:
                needs[user].remove(i)
                if not needs[user]:
                    heapq.heappush(ready[shapes[user]], user)
        if run:
            yield run
