"""What users' rules and optimisers have in common."""

import dataclasses
import functools
import hashlib
import inspect
import math
import time
import warnings
from dataclasses import dataclass
from typing import Any, Self

import numpy as np
from numba.extending import is_jitted

from swarmsweep.errors import InputError, check_label, is_number
from swarmsweep.kernels.algorithm import Algorithm
from swarmsweep.kernels.parameters import Parameter
from swarmsweep.kernels.registry import RESERVED_NAMES
from swarmsweep.kernels.scored import COMPARED_BY_COST
from swarmsweep.kernels.texts import TEXTS, text_at
from swarmsweep.own.code.cache_key import cache_key
from swarmsweep.own.code.digest import Digest
from swarmsweep.own.code.jit import NotCompiled, attempt, jit_copy, plain_copy
from swarmsweep.own.code.origins import Origin
from swarmsweep.own.code.shipping import PackedFunction, pack, unpack_once
from swarmsweep.own.code.tracking import Tracker
from swarmsweep.own.code.verdicts import Verdict
from swarmsweep.own.natural.obstacles import obstacles_in

_COLUMNS = {"problem", "algorithm", "config", "seed", "f", "x", "violation", "violated", "feasible"}
_COLUMNS |= {"evaluations", "evaluations_to_success", "failure", "checkpoints"}
_LEAST_COMPILE_SECONDS = 2.0  # the code may have been cached by a process that did not time it
_READERS = {float: "float({})", int: "int({})", bool: "bool({})", str: "text_at(int({}))"}


def name_of(function: Any, name: str | None) -> str:
    name = check_label("A name", name or function.__name__.strip("<>"))
    if name.casefold() in RESERVED_NAMES:
        raise InputError(f"{name} is the name of a built-in. Choose another, or pass name=.")
    return name


def about(function: Any) -> str:
    return (inspect.getdoc(function) or "").partition("\n")[0]


def _arguments(function: Any) -> list[inspect.Parameter]:
    return list(inspect.signature(getattr(function, "py_func", function)).parameters.values())


def required(function: Any) -> int:
    return sum(argument.default is argument.empty for argument in _arguments(function))


def parameters_of(function: Any, counts: tuple[int, ...], usage: str) -> tuple[Parameter, ...]:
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
        whole = isinstance(argument.default, int | np.integer) and argument.annotation not in (
            float,
            "float",
        )
        reach = 2**53 if whole else math.inf
        parameter = Parameter(argument.name, 0 if whole else 0.0, "", -reach, reach)
        parameters.append(dataclasses.replace(parameter, default=parameter.check(argument.default)))
    return tuple(parameters)


@dataclass(frozen=True, eq=False, kw_only=True)
class UsersPart:
    """What the two kinds share. With no `digest` it follows its function; with one it is frozen."""

    function: Any
    compile: bool
    _declared: Origin | None
    digest: Digest | None = None
    is_miscompiled: bool = False  # whether its compiled code was found to differ from its Python
    is_stale = False  # the digest sees all that Numba can compile

    def __post_init__(self) -> None:
        if self.digest is None:
            vars(self)["_tracker"] = Tracker(self.function)

    def __call__(self, *arguments: Any, **keywords: Any) -> Any:
        return self.function(*arguments, **keywords)

    @property
    def __wrapped__(self) -> Any:
        return self.function

    def frozen(self) -> Any:
        if self.digest is not None:
            return self
        return vars(self)["_tracker"].current(self._frozen_with)

    def _frozen_with(self, digest: Digest) -> Any:
        return dataclasses.replace(self, digest=digest)

    @property
    def digests(self) -> dict[str, str]:
        return self.digest.parts if self.digest else {}

    @property
    def format1_digests(self) -> dict[str, str]:
        return self.digest.format1_parts if self.digest else {}

    @property
    def origin(self) -> str:
        return str(self._declared)

    @property
    def interpreted(self) -> bool:
        return self._native is None

    @property
    def stays_in_python(self) -> bool:
        return "_native" in vars(self) and self.interpreted

    @functools.cached_property
    def _native(self) -> Any:
        if not self.compile:
            return None
        if self._declared is None:  # a worker's, or a variant
            return self._compiled_quietly()
        try:
            if fault := attempt(lambda: self.verdict.fault):
                self.fall_back(fault)
                return None
            start = time.perf_counter()
            compiled = attempt(self._compile)
        except NotCompiled as error:
            obstacles = "".join(f"\n  {line}" for line in obstacles_in(self.functions))
            warnings.warn(
                f"{vars(self)['name']} runs as Python, because Numba cannot compile it: "
                f"{error.explain(self.function)}. That costs several microseconds an evaluation. "
                f"compile=False silences this.{obstacles}",
                stacklevel=1,
            )
            return None
        if not self.verdict.compile_seconds:
            self.verdict.compile_seconds = max(time.perf_counter() - start, _LEAST_COMPILE_SECONDS)
            self.verdict.save()
        return compiled

    def _compiled_quietly(self) -> Any:
        try:
            return attempt(self._compile)
        except NotCompiled:
            return None

    @functools.cached_property
    def _key(self) -> str | None:
        kinds = [(p.name, type(p.default).__name__) for p in vars(self)["parameters"]]
        return cache_key(jit_copy(self.function), kinds)

    def _layout(self) -> str:
        """Where its lines are. Code that has only moved is not compiled again."""
        codes = (function.__code__ for function in self.functions)
        lines = [(code.co_filename, code.co_firstlineno, code.co_linetable) for code in codes]
        return hashlib.sha256(repr(lines).encode()).hexdigest()

    @functools.cached_property
    def verdict(self) -> Verdict:
        return Verdict(self._key, self._layout())

    def fall_back(self, fault: str) -> None:
        """From now on it runs as Python, in later processes too."""
        vars(self).update(_native=None, is_miscompiled=True)
        vars(self).pop("_packed", None)
        self.verdict.fault = fault
        self.verdict.save()
        warnings.warn(
            f"{vars(self)['name']} runs as Python, because {fault} The results are Python's, and "
            "come more slowly. compile=False silences this.",
            stacklevel=1,
        )

    @functools.cached_property
    def _python(self) -> Any:
        """The fault of a miscompiled part may be in a helper that has @njit."""
        return plain_copy(self.function) if self.is_miscompiled else self.function

    def variant(self, function: Any, compile: bool) -> Self:
        """The same part with other code, for a check. It gives no warnings."""
        return dataclasses.replace(self, function=function, compile=compile, _declared=None)

    @functools.cached_property
    def in_python(self) -> Self:
        return self.variant(plain_copy(self.function), compile=False)

    @property
    def functions(self) -> list[Any]:
        """The user's own that it reaches. A worker is told of none."""
        return list(self.digest.functions) if self.digest else []

    def _compile(self) -> Any:
        raise NotImplementedError

    def _warn_of_orderings(self, places: list[str]) -> None:
        """A place is empty if it is not known. Workers leave the warning to their parent."""
        if places and self._declared is not None:
            where = "; ".join(filter(None, places)) or f"in {vars(self)['name']}"
            warnings.warn(COMPARED_BY_COST.format(where=f" ({where})"), stacklevel=1)

    def _calling(self, inner: Any, lead: str, passed: list[str], setting: str) -> Any:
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
    def _packed(self) -> PackedFunction:
        return pack(self.function, self.digest or Digest(self.function, {}), self.interpreted)

    def __reduce__(self) -> tuple[Any, ...]:
        facts = {
            field.name: getattr(self, field.name)
            for field in dataclasses.fields(self)
            if field.init
        }
        if self.digest is None:
            return functools.partial(type(self), **facts), ()
        facts |= {
            "function": None,
            "digest": None,
            "_declared": None,
            "compile": not self.interpreted,
        }
        return unpack_once, (_rebuild, self._packed, type(self), tuple(facts.items()))


def users_parts(algorithm: Algorithm) -> dict[str, UsersPart]:
    parts: dict[str, object] = {"rule": algorithm.rule, "optimiser": algorithm.optimiser}
    return {kind: part for kind, part in parts.items() if isinstance(part, UsersPart)}


def compiled_parts(algorithm: Algorithm) -> list[UsersPart]:
    return [part for part in users_parts(algorithm).values() if not part.interpreted]


def _rebuild(function: Any, kind: Any, facts: Any) -> Any:
    return kind(**dict(facts) | {"function": function, "digest": Digest(None, {})})
