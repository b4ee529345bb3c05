"""What users' rules and optimisers have in common."""

import dataclasses
import functools
import inspect
import json
import math
import time
import warnings
from collections.abc import Callable
from dataclasses import dataclass
from types import FunctionType
from typing import Any, ClassVar, Self

import numpy as np
from numba.extending import is_jitted

from swarmsweep.errors import InputError, check_label, is_number
from swarmsweep.kernels.compiling.cache import hash_of
from swarmsweep.kernels.compiling.keys import key_of
from swarmsweep.kernels.compiling.private import CFunc, CPUDispatcher
from swarmsweep.kernels.compiling.sources import hash_of_all
from swarmsweep.kernels.declare.algorithm import Algorithm
from swarmsweep.kernels.declare.digests import Digests
from swarmsweep.kernels.declare.parameters import Parameter
from swarmsweep.kernels.declare.texts import TEXTS, text_at
from swarmsweep.kernels.registry import RESERVED_NAMES
from swarmsweep.kernels.solo.interface import SOLO
from swarmsweep.kernels.solo.scored import COMPARED_BY_COST
from swarmsweep.kernels.state.run import RUN
from swarmsweep.own.code.digest import Digest
from swarmsweep.own.code.jit import NotCompiled, attempt, jit_copy, plain_copy
from swarmsweep.own.code.origins import Origin
from swarmsweep.own.code.shipping import PackedFunction, fields_of, pack, unpack_once
from swarmsweep.own.code.tracking import Tracker
from swarmsweep.own.code.verdicts import Verdict
from swarmsweep.own.natural.obstacles import obstacles_in
from swarmsweep.own.natural.orderings import finding_orderings
from swarmsweep.own.natural.pipelines import PIPELINES

_COLUMNS = {"problem", "algorithm", "config", "seed", "f", "x", "violation", "violated", "feasible"}
_COLUMNS |= {"evaluations", "evaluations_to_success", "failure", "checkpoints"}
_LEAST_COMPILE_SECONDS = 2.0  # most of its helpers, or all of its code, may have been cached
_READERS = {float: "float({})", int: "int({})", bool: "bool({})", str: "text_at(int({}))"}


def name_of(function: Callable[..., object], name: str | None) -> str:
    name = check_label("A name", name or function.__name__.strip("<>"))
    if name.casefold() in RESERVED_NAMES:
        raise InputError(f"{name} is the name of a built-in. Choose another, or pass name=.")
    return name


def about(function: Callable[..., object]) -> str:
    return (inspect.getdoc(function) or "").partition("\n")[0]


def _arguments(function: Callable[..., object]) -> list[inspect.Parameter]:
    return list(inspect.signature(getattr(function, "py_func", function)).parameters.values())


def required(function: Callable[..., object]) -> int:
    return sum(argument.default is argument.empty for argument in _arguments(function))


def parameters_of(
    function: Callable[..., object], counts: tuple[int, ...], usage: str
) -> tuple[Parameter, ...]:
    if not inspect.isfunction(getattr(function, "py_func", function)):
        raise InputError(f"{function!r} is not a function, and {usage}.")
    if required(function) not in counts:
        raise InputError(f"Check the arguments of {function.__name__}: {usage}, then defaults.")
    parameters = []
    for argument in _arguments(function):
        is_taken = argument.name in _COLUMNS or argument.name.startswith("_")
        if isinstance(argument.default, bool | str) and not is_taken:
            parameters.append(Parameter(argument.name, argument.default, ""))
        if not is_number(argument.default):
            continue
        if is_taken:
            raise InputError(
                f"{function.__name__} cannot have a parameter {argument.name}: it would clash with "
                "a column of the results. Rename it."
            )
        is_said_to_be_real = argument.annotation in (float, "float")
        whole = isinstance(argument.default, int | np.integer) and not is_said_to_be_real
        reach = 2**53 if whole else math.inf
        parameter = Parameter(argument.name, 0 if whole else 0.0, "", -reach, reach)
        parameters.append(dataclasses.replace(parameter, default=parameter.check(argument.default)))
    return tuple(parameters)


@dataclass(frozen=True, eq=False, kw_only=True)
class UsersPart:
    """What the two kinds share. With no `digest` it follows its function; with one it is frozen."""

    function: Callable[..., Any]
    compile: bool
    _declared: Origin | None
    digest: Digest | None = None
    is_miscompiled: bool = False  # whether its compiled code was found to differ from its Python
    ways: ClassVar[tuple[str, ...]]  # the pipelines that may compile it, the best first
    is_stale = False  # the digest sees all that Numba can compile

    def __post_init__(self) -> None:
        if self.digest is None:
            vars(self)["_tracker"] = Tracker(self.function)

    def __call__(self, *arguments: object, **keywords: object) -> Any:
        return self.function(*arguments, **keywords)

    @property
    def __wrapped__(self) -> Callable[..., object]:
        return self.function

    def frozen(self) -> Self:
        if self.digest is not None:
            return self
        return vars(self)["_tracker"].current(self._frozen_with)

    def _frozen_with(self, digest: Digest) -> Self:
        return dataclasses.replace(self, digest=digest)

    @property
    def digests(self) -> Digests:
        return self.digest.stored if self.digest else Digests()

    @property
    def origin(self) -> str:
        return str(self._declared)

    @property
    def interpreted(self) -> bool:
        return self._native is None

    @property
    def stays_in_python(self) -> bool:
        return "_native" in vars(self) and self.interpreted

    @property
    def has_fault(self) -> bool:
        """Whether its compiled code is known to differ from its Python. It compiles nothing."""
        try:
            return self.compile and bool(self.verdict.fault)
        except NotCompiled:
            return False

    @functools.cached_property
    def _native(self) -> CFunc | CPUDispatcher:
        if not self.compile:
            return None
        is_quiet = self._declared is None  # a worker's, or a variant
        try:
            if not is_quiet and (fault := attempt(lambda: self.verdict.fault)):
                self.fall_back(fault)
                return None
            compiled = self._compiled_as_before()
        except NotCompiled as error:
            obstacles = "".join(f"\n  {line}" for line in obstacles_in(self.functions))
            if not is_quiet:
                warnings.warn(
                    f"{vars(self)['name']} runs as Python, because Numba cannot compile it: "
                    f"{error.explain(self.function)}. That costs several microseconds an "
                    f"evaluation. compile=False silences this.{obstacles}",
                    stacklevel=1,
                )
            return None
        if self.verdict.orderings and not is_quiet:
            where = "; ".join(filter(None, self.verdict.orderings)) or f"in {vars(self)['name']}"
            warnings.warn(COMPARED_BY_COST.format(where=f" ({where})"), stacklevel=1)
        return compiled

    def _compiled_as_before(self) -> CFunc | CPUDispatcher:
        """The first process to try it notes the way that worked, or why none did."""
        verdict, failures, start = attempt(lambda: self.verdict), [], time.perf_counter()
        if verdict.failure:
            raise NotCompiled(*json.loads(verdict.failure))
        for way in [verdict.way] if verdict.way else self.ways:
            try:
                with finding_orderings() as places:
                    compiled = attempt(functools.partial(self._compile, PIPELINES[way]))
            except NotCompiled as failure:
                failures.append(failure)
                continue
            if self.functions and (places or not verdict.way):
                verdict.way, verdict.orderings = way, places
                verdict.compile_seconds = max(time.perf_counter() - start, _LEAST_COMPILE_SECONDS)
                verdict.save()
            return compiled
        if self.functions and failures[0].is_lasting:
            verdict.failure = json.dumps([failures[0].reason, failures[0].place])
            verdict.save()
        raise failures[0]

    @property
    def _kinds(self) -> list[tuple[str, str]]:
        return [(p.name, type(p.default).__name__) for p in vars(self)["parameters"]]

    @functools.cached_property
    def _key(self) -> str | None:
        return key_of(jit_copy(self.function), self._kinds, [*PIPELINES.values()], SOLO, RUN)

    def _layout(self) -> str:
        """Where its lines are. Code that has only moved is not compiled again."""
        codes = (function.__code__ for function in self.functions)
        lines = [(code.co_filename, code.co_firstlineno, code.co_linetable) for code in codes]
        return hash_of(lines)

    @functools.cached_property
    def verdict(self) -> Verdict:
        return self._stored_verdict()

    def _stored_verdict(self) -> Verdict:
        code = self.digest and self.digest.value, self._declared is None  # or a variant of it
        return Verdict(self._key, self._layout(), hash_of(code, self._kinds, hash_of_all()))

    def fall_back(self, fault: str) -> None:
        """From now on it runs as Python, in later processes too."""
        vars(self).update(_native=None, is_miscompiled=True)
        vars(self).pop("packed", None)
        self.verdict.fault = fault
        self.verdict.save()
        warnings.warn(
            f"{vars(self)['name']} runs as Python, because {fault} The results are Python's, and "
            "come more slowly. compile=False silences this.",
            stacklevel=1,
        )

    @functools.cached_property
    def _python(self) -> Callable[..., object]:
        """The fault of a miscompiled part may be in a helper that has @njit."""
        return plain_copy(self.function) if self.is_miscompiled else self.function

    def variant(self, function: Callable[..., object], compile: bool) -> Self:
        """The same part with other code, for a check. It gives no warnings."""
        return dataclasses.replace(self, function=function, compile=compile, _declared=None)

    @functools.cached_property
    def in_python(self) -> Self:
        return self.variant(plain_copy(self.function), compile=False)

    @property
    def functions(self) -> list[FunctionType]:
        """The user's own that it reaches. A worker is told of none."""
        return list(self.digest.functions) if self.digest else []

    def _compile(self, pipeline: type) -> CFunc | CPUDispatcher:
        raise NotImplementedError

    def _calling(
        self, inner: Callable[..., object], lead: str, passed: list[str], setting: str
    ) -> Callable[..., object]:
        """`lambda lead: inner(*passed, name=value, ...)`, as Numba has no ** in calls.

        `setting` is the code for a parameter's number, with {} for its place among them.
        """
        accepted = {argument.name for argument in _arguments(self.function)}
        keywords = [
            f"{parameter.name}={_READERS[type(parameter.default)].format(setting.format(place))}"
            for place, parameter in enumerate(vars(self)["parameters"])
            if parameter.name in accepted
        ]
        is_compiled = is_jitted(inner) and inner is not self.function
        space = {"inner": inner, "text_at": text_at if is_compiled else TEXTS.__getitem__}
        return eval(f"lambda {lead}: inner({', '.join(passed + keywords)})", space)

    @functools.cached_property
    def packed(self) -> PackedFunction:
        return pack(self.function, self.digest or Digest(self.function, {}), self.interpreted)

    def __reduce__(self) -> tuple[object, ...]:
        if self.digest is None:
            return functools.partial(type(self), **fields_of(self)), ()
        return self._shipped(self.packed, compile=not self.interpreted, is_whole=False)

    def to_compile(self) -> object:
        """Unpickled, this is a copy that notes for its parent what it learns by compiling."""
        packed = pack(self.function, self.digest or Digest(self.function, {}), interpreted=False)
        return _Pickled(self._shipped(packed, compile=True, is_whole=True))

    def _shipped(self, packed: PackedFunction, compile: bool, is_whole: bool) -> tuple[object, ...]:
        facts = fields_of(self, function=None, digest=None, _declared=None, compile=compile)
        return unpack_once, (_rebuild, packed, type(self), tuple(facts.items()), is_whole)


@dataclass(frozen=True)
class _Pickled:
    recipe: tuple[object, ...]

    def __reduce__(self) -> tuple[object, ...]:
        return self.recipe


def users_parts(algorithm: Algorithm) -> dict[str, UsersPart]:
    parts: dict[str, object] = {"rule": algorithm.rule, "optimiser": algorithm.optimiser}
    return {kind: part for kind, part in parts.items() if isinstance(part, UsersPart)}


def compiled_parts(algorithm: Algorithm) -> list[UsersPart]:
    return [part for part in users_parts(algorithm).values() if not part.interpreted]


def _rebuild(
    function: Callable[..., object],
    kind: type,
    facts: tuple[tuple[str, object], ...],
    is_whole: bool,
) -> UsersPart:
    digest = Digest(function if is_whole else None, {})
    return kind(**dict(facts) | {"function": function, "digest": digest})
