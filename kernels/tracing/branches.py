"""Branches on x: run the code every way that it can go, and merge the results with selects.

n branches in a row make 2^n ways through a whole function. So each helper, and each `if` that
rewrite.py can set apart, is explored alone and merged at its end, which makes 2 n.
"""

import contextlib
import dis
import inspect
import types
from collections.abc import Callable, Container, Sequence
from dataclasses import dataclass
from typing import Any, TypeVar

import numpy as np

from swarmsweep.kernels.tracing.aliases import storage_of
from swarmsweep.kernels.tracing.arrays import Array
from swarmsweep.kernels.tracing.choices import Unlike, blend, link, select
from swarmsweep.kernels.tracing.graph import Term
from swarmsweep.kernels.tracing.handlers import Function, insist_that_python_raises
from swarmsweep.kernels.tracing.numeric import Numeric
from swarmsweep.kernels.tracing.snapshots import UNSET, CannotRepeat, Snapshot, same_items
from swarmsweep.kernels.tracing.state import MOST_WAYS, Part, Way, current, inside_try, place_among

_Value = TypeVar("_Value")


@dataclass
class Outcome:
    way: Way
    value: Any
    error: Exception | None
    contents: list[Any]  # of the snapshot, at the end


def explore(run: Callable[[], object], snapshot: Snapshot) -> list[Outcome]:
    """Depth first, with True before False."""
    trace, outcomes = current(), []
    script: list[bool] = []
    while True:
        way, value, error = Way(script), None, None
        assumed, made_text = dict(trace.assumed), trace.made_text
        trace.ways.append(way)
        try:
            value = run()
        except Exception as raised:
            insist_that_python_raises(raised)
            error, trace.made_text = raised, made_text
        finally:
            trace.ways.pop()
            trace.assumed = assumed
        trace.check()
        outcomes.append(Outcome(way, value, error, snapshot.contents()))
        script = [answer for _, answer in way.answers]
        while script and not script[-1]:
            script.pop()
        if not script:
            trace.most_ways = max(trace.most_ways, len(outcomes))
            return outcomes
        if len(outcomes) == MOST_WAYS:
            trace.too_many_ways(place_among(way.last_line))
        script[-1] = False
        snapshot.restore(snapshot.start)


def fold(outcomes: list[Outcome], join: Callable[[Term, _Value, _Value], _Value]) -> _Value:
    """One value from those of the ways that did not raise. The others become failures."""
    trace = current()
    for outcome in outcomes:
        if outcome.error:
            trace.fail_when(trace.condition([outcome.way]))

    def below(ways: list[Outcome], depth: int) -> _Value:
        while len(ways) > 1:
            yes = [way for way in ways if way.way.answers[depth][1]]
            no = ways[len(yes) :]
            if yes and no:
                question = Term(trace.graph, ways[0].way.answers[depth][0])
                return join(question, below(yes, depth + 1), below(no, depth + 1))
            depth += 1
        return ways[0].value

    return below([outcome for outcome in outcomes if not outcome.error], 0)


class Merger:
    """Runs parts of a function. `outside` has the ids of the objects that outlast its call."""

    def __init__(self, outside: Container[int]) -> None:
        self._outside = outside

    def branch(self, key: Part, part: Callable[[object], object], test: object) -> object:
        """`part(test)`, which has only one way to go unless the test depends on x."""
        return self.merged(key, part, test) if isinstance(test, Numeric) else part(test)

    def merging(self, function: types.FunctionType) -> object:
        """A function whose ways are merged when it returns."""
        code = function.__code__
        jumps = any(instruction.opcode in dis.hasjrel for instruction in dis.get_instructions(code))
        if not jumps or code.co_flags & inspect.CO_GENERATOR:
            return function

        def run(*arguments: object, **keywords: object) -> object:
            return self.merged(code, function, *arguments, **keywords)

        return run

    def merged(
        self, key: Part, part: Function, /, *arguments: object, **keywords: object
    ) -> object:
        """`part(*arguments, **keywords)`, with its ways merged. `key` names the part."""
        trace = current()
        snapshot = None
        if key not in trace.unmerged:
            with contextlib.suppress(CannotRepeat):
                snapshot = Snapshot((part, arguments, keywords), self._outside)
        if snapshot is None:
            return part(*arguments, **keywords)
        outcomes = explore(lambda: part(*arguments, **keywords), snapshot)
        if len(outcomes) == 1 and not outcomes[0].error:
            return outcomes[0].value
        if len(outcomes) > 1 and snapshot.has_lost_track():
            trace.restart_without(key)
        raising = [outcome for outcome in outcomes if outcome.error]
        always = len(raising) == len(outcomes)
        for failure in raising if always or inside_try() else ():
            is_last = always and failure is raising[-1]
            if failure.error and (is_last or trace.decide(trace.condition([failure.way]))):
                snapshot.restore(failure.contents)
                raise failure.error
        for outcome in outcomes:
            outcome.value = [outcome.value, *outcome.contents]
        try:
            value, *contents = fold(outcomes, _Join(key, part, snapshot, self._outside))
        except Unlike:
            trace.restart_without(key)
        for holder in snapshot.restore(contents):
            if isinstance(holder, np.ndarray):  # what was blended from it has read the last way's
                trace.aliases.after_write(holder)
        return value


class _Join:
    """Merges the result and the snapshot's contents of two ways."""

    def __init__(self, key: Part, part: Any, snapshot: Snapshot, outside: Container[int]) -> None:
        self._key, self._snapshot, self._outside = key, snapshot, outside
        cells = map(id, part.__closure__ or ())
        self._names = dict(zip(cells, part.__code__.co_freevars, strict=True))

    def __call__(self, question: Term, chosen: list[Any], otherwise: list[Any]) -> list[object]:
        self._made_of: dict[int, object] = {}  # by the id of each new object of either way
        joined = [self._values(question, chosen[0], otherwise[0])]
        for holder, a, b in zip(self._snapshot.holders, chosen[1:], otherwise[1:], strict=True):
            if isinstance(holder, types.CellType):
                joined.append(self._variable(question, holder, a, b))
            elif same_items(a, b):
                joined.append(a)
            elif isinstance(a, dict) and list(a) == list(b):
                joined.append({key: self._values(question, a[key], b[key]) for key in a})
            elif isinstance(a, list) and len(a) == len(b):
                joined.append([self._values(question, *pair) for pair in zip(a, b, strict=True)])
            else:
                raise Unlike
        return joined

    def _variable(self, question: Term, cell: types.CellType, a: object, b: object) -> object:
        """One that cannot be merged is dropped. Most are never read again; if it is, we restart."""
        try:
            return self._values(question, a, b)
        except Unlike:
            if id(cell) not in self._names or inside_try():
                raise
            current().dropped.setdefault(self._names[id(cell)], set()).add(self._key)
            return UNSET

    def _values(self, question: Term, a: object, b: object) -> object:
        if a is b:
            return a
        value = blend((a, b), lambda pair: select(question, *pair), on_made=self._link)
        if self._is_old(a) or self._is_old(b):
            # A change to the merged value would have to reach the one that was chosen.
            if isinstance(value, Array):
                value.items.flags.writeable = False
            elif isinstance(value, list | dict):
                raise Unlike
        return value

    def _is_old(self, value: object) -> bool:
        return self._snapshot.has(value) or id(value) in self._outside

    def _link(self, made: object, sides: Sequence[object]) -> None:
        """What a way has made for itself is gone after the merge, unless it had two names."""
        others = []
        for side in sides:
            held = storage_of(side.items) if isinstance(side, Array) else side
            if self._is_old(side) or current().aliases.has(held):
                others.append(side)
            elif (twin := self._made_of.setdefault(id(held), made)) is not made:
                others.append(twin)
        if others:
            link(made, others, self._key)
