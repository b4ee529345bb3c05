"""The trace that is under way: its graph, the branch that it is on, and how it gives up."""

import contextlib
import dis
import functools
import math
import sys
import threading
import types
from collections.abc import Callable, Iterable, Iterator, Sequence
from typing import NoReturn

from swarmsweep.kernels.tracing.aliases import Aliases
from swarmsweep.kernels.tracing.graph import Answers, Graph, Term
from swarmsweep.kernels.tracing.operations import Op
from swarmsweep.kernels.tracing.ranges import Domain, Ranges
from swarmsweep.kernels.tracing.references import is_users_file

MOST_WAYS = 256  # through one part of a function
MARK = "__traced__"  # among the builtins of each function that is being traced
# Among what is unmerged if the function has handlers, which can tell a float from NumPy's.
HANDLERS = "handlers"

NO_FORM_ADVICE = (
    "Write it with the functions in docs/formulas.md. A curve in one variable can be tabulated for "
    "np.interp"
)
FRAME_ADVICE = "Take .to_numpy() of a data frame or a column before it meets x"
_BRANCH_ADVICE = (
    "Give a loop a fixed number of steps, and choose between values with np.where, max or min"
)
_INDEX_ADVICE = "Index a list or an array with int(...), or narrow the variable's bounds"
_local = threading.local()

Line = tuple[str, int | None]  # a file, and a line of it
Part = str | types.CodeType | tuple[Line, ...]  # of a function: a branch, a helper or one step
Errors = Callable[[], Iterable[tuple[Term, Exception]]]  # each with where Python raises it


class Untraceable(BaseException):
    """`except Exception` in the function that is being traced lets it by."""

    def __init__(self, reason: str, advice: str, place: str | None = None) -> None:
        super().__init__(reason, advice, place)
        self.reason, self.advice, self.place = reason, advice, place


class HasEffect(Untraceable):
    """It changes something outside itself. Numba would compile some such changes to nothing."""


class Restart(BaseException):
    """Some part of the function cannot be merged, and the trace must begin again without."""


class Way:
    """One way through a part of the function: the answer to each question that it asks."""

    def __init__(self, script: list[bool]) -> None:
        self.script = script  # the first answers; later ones are True
        self.answers: list[tuple[int, bool]] = []
        self.last_line: list[Line] = []  # where it last asked


class Trace:
    def __init__(self, domains: Sequence[Domain], unmerged: set[Part]) -> None:
        self.graph = Graph()
        self.ranges = Ranges(self.graph, domains)
        self.unmerged = unmerged  # parts whose ways are followed to the end of what encloses them
        self.dropped: dict[str, set[Part]] = {}  # the parts that left each variable without a value
        self.ways: list[Way] = []  # the innermost is last
        self.assumed: dict[int, bool] = {}  # answers on all those ways, by the question's place
        self.most_ways = 1
        self.failures: dict[int, Term] = {}
        self.doubts: list[Untraceable] = []  # steps at which Python may not do as the trace does
        self.genuine: dict[int, BaseException] = {}  # errors that Python would raise too, by id
        self.questions: dict[Answers, None] = {}  # each that was asked, after those that led to it
        self.aliases = Aliases()
        self.lasting_changes = 0  # to libraries' objects, which a snapshot cannot undo
        self.functions: set[str] = set()  # the names of those that are traced
        self.adopt: Callable[[object], object] = lambda value: value  # the sandbox puts its own
        self.callee: object = None  # the library's function that is under way
        self.leaves_points = False  # to Python
        self.has_exits = False  # whether a `with` may swallow an error
        self.hook: object = None  # that watches the handlers, if there are any
        self.imaginary: Term | None = None  # where a power of Python's own has turned complex
        self._passed: list[tuple[Answers, Errors]] = []  # see `raise_unless_ieee`
        self._has_raised: Term | None = None
        self.made_text: Untraceable | None = None  # of a symbol, which only an error may do
        self.halt: BaseException | None = None  # kept, since a bare `except` swallows anything

    @contextlib.contextmanager
    def active(self) -> Iterator[None]:
        _local.trace, hooks = self, (sys.gettrace(), sys.getprofile())
        try:
            yield
        finally:
            if sys.gettrace() is not hooks[0]:
                sys.settrace(hooks[0])
            if sys.getprofile() is not hooks[1]:  # cProfile's cannot be set again from Python
                sys.setprofile(hooks[1] if callable(hooks[1]) else None)
            del _local.trace

    @contextlib.contextmanager
    def calling(self, function: object) -> Iterator[None]:
        outer, self.callee = self.callee, function
        try:
            yield
        finally:
            self.callee = outer

    def stop(self, halt: BaseException) -> NoReturn:
        self.halt = self.halt or halt
        raise self.halt

    def check(self) -> None:
        if self.halt:
            raise self.halt
        if self.hook and sys.gettrace() is not self.hook:  # an overflow of the stack removes it
            raise RecursionError
        self.graph.check_size()

    def restart_without(self, *parts: Part) -> NoReturn:
        """Begin again, and do not merge the ways through these parts."""
        self.unmerged.update(parts)
        self.stop(Restart())

    def decide(self, question: Term) -> bool:
        """The answer on the present way."""
        question = question.truth()
        if question.node.operation is Op.NOT:
            return not self.decide(~question)
        if question.value is not None:
            return bool(question.value)
        if question.place not in self.assumed:
            way = self.ways[-1]
            asked = len(way.answers)
            if asked >= MOST_WAYS:
                self.too_many_ways()
            answer = way.script[asked] if asked < len(way.script) else True
            way.answers.append((question.place, answer))
            way.last_line = _traced_lines()
            self.assumed[question.place] = answer
            self.questions[tuple(self.assumed.items())] = None
        return self.assumed[question.place]

    def too_many_ways(self, place: str | None = None) -> NoReturn:
        reason = f"x can take more than {MOST_WAYS} ways through its loops and branches"
        self.stop(Untraceable(reason, _BRANCH_ADVICE, place or users_place()))

    def settle(self, term: Term, whole: bool) -> float:
        """A plain number for the term. Each that it can be is one more way through the function."""
        values: Sequence[float] = self.ranges.listed(term)
        if whole:
            low, high = self.ranges.of(term)
            values = range(math.floor(low), math.ceil(high) + 1) if high - low < MOST_WAYS else ()
        if not values:
            reason = "a value that depends on x is used as a count or a key"
            refuse(f"{reason}, and can be too many things", _INDEX_ADVICE)
        for value in values[:-1]:
            if self.decide(term == value):
                return value
        self.fail_when(term != values[-1])  # which is outside the box
        self.assumed[(term == values[-1]).place] = True
        return values[-1]

    def condition(self, ways: Sequence[Way]) -> Term:
        """What is true of the points that take these ways."""
        return self.graph.term(1.0).given(answer for way in ways for answer in way.answers)

    def fail_when(self, condition: Term) -> None:
        """Compiled code gives no result for these points, and Python is asked about them."""
        failure = self.condition(self.ways) & condition
        self.failures[failure.place] = failure

    def raise_when(self, condition: Term, error: Exception) -> None:
        """Python raises here. Unless the function may catch that, the evaluation fails."""
        if not inside_try():
            self.fail_when(condition)
        elif self.decide(condition):
            raise genuine(error)

    def raise_unless_ieee(self, errors: Errors, rare: bool = False) -> None:
        """Python raises where IEEE has NaN or an infinity. That matters only if it is caught.

        `rare` errors are left to Python, which spares the trace a way for each.
        """
        if not (self.hook and inside_try()):
            self._passed.append((tuple(self.assumed.items()), errors))
            return
        for condition, error in errors():
            if rare:
                self.leave_to_python(condition)
            else:
                self.raise_when(condition, error)

    def raise_rarely(self, condition: Callable[[], Term]) -> None:
        """No handler is shown a rare error, so its type does not matter."""
        self.raise_unless_ieee(lambda: [(condition(), ValueError())], rare=True)

    def leave_to_python(self, condition: Term) -> None:
        """Lanes cannot follow Python at these points, so meeting one sends the problem there.

        Points at which Python has already raised keep their IEEE results.
        """
        if condition.value == 0:
            return
        self.leaves_points = True
        raised = self.graph.term(0.0) if self._has_raised is None else self._has_raised
        for answers, errors in self._passed:
            for where_raised, _ in errors():
                raised |= where_raised.given(answers)
        self._passed, self._has_raised = [], raised
        self.fail_when(condition & ~raised)


def current() -> Trace:
    return _local.trace


def genuine(error: Exception) -> Exception:
    """Marks an error that Python would raise too, as against one that a symbol causes."""
    current().genuine[id(error)] = error
    return error


def wrong_type(value: object, error: Exception) -> Exception:
    """An error that is Python's too, unless the value has another type at some points."""
    return genuine(error) if getattr(value, "native", None) is None else error


def refuse(reason: str, advice: str, kind: type[Untraceable] = Untraceable) -> NoReturn:
    current().stop(kind(reason, advice, users_place()))


def refuse_symbols() -> NoReturn:
    """They have reached a library that cannot take them."""
    callee = current().callee
    owner = getattr(callee, "__self__", callee)
    package = str(getattr(owner, "__module__", "")).partition(".")[0]
    is_operator = callee is None or package == "_operator"  # so the library is not known
    name = "a library" if is_operator else getattr(callee, "__name__", type(callee).__name__)
    may_be_frame = is_operator or package in ("pandas", "polars")
    advice = f"{NO_FORM_ADVICE}. {FRAME_ADVICE}" if may_be_frame else NO_FORM_ADVICE
    refuse(f"a value that depends on x goes to {name}, which needs plain numbers", advice)


def note_text() -> None:
    """Only an error's message may hold a symbol, so the trace ends unless this way raises."""
    reason = "a value that depends on x is turned into text"
    advice = "Keep to numbers: round(value, digits) rounds one"
    current().made_text = Untraceable(reason, advice, users_place())


def doubt(reason: str, advice: str) -> None:
    """This is what to suspect, if the trace turns out to disagree with Python."""
    if not current().doubts:
        current().doubts.append(Untraceable(reason, advice, users_place()))


def _traced_frames() -> Iterator[types.FrameType]:
    frame: types.FrameType | None = sys._getframe(1)
    while frame:
        if MARK in frame.f_builtins:
            yield frame
        frame = frame.f_back


def place_among(lines: Sequence[Line]) -> str | None:
    """The first file and line that is the user's own, or else a library's."""
    own = [(file, line) for file, line in lines if is_users_file(file)]
    return next((f"{file}, line {line}" for file, line in [*own, *lines]), None)


def _traced_lines() -> list[Line]:
    return [(frame.f_code.co_filename, frame.f_lineno) for frame in _traced_frames()]


def present_line() -> Part:
    """It names a step that makes one object of several, among what is unmerged."""
    return tuple(_traced_lines()[:1])


def users_place() -> str | None:
    return place_among(_traced_lines())


def inside_try() -> bool:
    """Whether the function has an `except` that may catch what is raised now."""
    has_exits = current().has_exits
    return any(
        frame.f_code.co_exceptiontable and _is_guarded(frame.f_code, frame.f_lasti, has_exits)
        for frame in _traced_frames()
    )


@functools.lru_cache(maxsize=1024)
def _is_guarded(code: types.CodeType, offset: int, with_counts: bool) -> bool:
    """Follows the handlers outwards, past those that only tidy up."""
    bytecode = dis.Bytecode(code)
    entries = bytecode.exception_entries  # type: ignore[attr-defined]
    for _ in entries:
        target = next((e.target for e in entries if e.start <= offset < e.end), None)
        if target is None:
            break
        first, second, *_ = [step.opname for step in bytecode if step.offset >= target] + [""]
        if first == "PUSH_EXC_INFO" and (with_counts or second != "WITH_EXCEPT_START"):
            return True
        offset = target
    return False
