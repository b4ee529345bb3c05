"""One value that stands for several, of which x decides which is meant."""

import copy
import functools
import operator
import types
from collections.abc import Callable, Sequence
from typing import Any

import numpy as np

from swarmsweep.kernels.tracing.arrays import Array, array_of, laid_out
from swarmsweep.kernels.tracing.complexes import Complex
from swarmsweep.kernels.tracing.graph import Term, where
from swarmsweep.kernels.tracing.kinds import NATIVE, common_type, kind_of_type, type_of
from swarmsweep.kernels.tracing.operations import Op
from swarmsweep.kernels.tracing.state import HANDLERS, Part, current, present_line
from swarmsweep.kernels.tracing.symbols import Scalar, Symbol, complex_of, is_scalar, term_of, typed

_LONGEST_CHAIN = 4  # a longer list of constants is quicker read from memory
_CODE = (type, types.FunctionType, types.MethodType, functools.partial)


_Pick = Callable[[Sequence[Scalar]], Scalar]
_OnMade = Callable[[object, Sequence[object]], None]


class Unlike(Exception):
    """The values differ in more than their numbers."""


def where_native(value: object) -> Term:
    native: Term | None = getattr(value, "native", None)
    return current().graph.term(type_of(value) in NATIVE) if native is None else native


def is_mixed(value: object) -> bool:
    return isinstance(value, Symbol) and value.native is not None


def keeps_types(type_: type) -> bool:
    return type_ is np.bool_ or HANDLERS in current().unmerged


def with_either_type(
    result: Scalar, condition: Callable[[], Term], chosen: Scalar, otherwise: Scalar
) -> Scalar:
    """Note which type a choice has where, if that can matter: `max(0.0, x[0])` may be a float."""
    differs = type_of(chosen) is not type_of(otherwise) or is_mixed(chosen) or is_mixed(otherwise)
    if differs and isinstance(result, Symbol) and keeps_types(result.type):
        result.native = where(condition(), where_native(chosen), where_native(otherwise))
    return result


def select(condition: Term, chosen: Scalar, otherwise: Scalar) -> Scalar:
    type_ = common_type(type_of(chosen), type_of(otherwise))
    if kind_of_type(type_) != "c":
        result = typed(where(condition, term_of(chosen), term_of(otherwise)), type_)
        return with_either_type(result, lambda: condition, chosen, otherwise)
    a, b = complex_of(chosen), complex_of(otherwise)
    return typed(Complex(where(condition, a.real, b.real), where(condition, a.imag, b.imag)), type_)


def table_of(scalars: Sequence[Scalar]) -> Callable[[Term], Scalar]:
    """A function from a place in the list, which must be within it, to what stands there."""
    kinds = set(map(type_of, scalars))
    type_ = common_type(*kinds)
    is_mixed = HANDLERS in current().unmerged and len({kind.__module__ for kind in kinds}) > 1
    is_plain = kind_of_type(type_) != "c" and Symbol not in map(type, scalars) and not is_mixed

    def by_comparing(place: Term) -> Scalar:
        chosen = scalars[0]
        for i, scalar in enumerate(scalars[1:], 1):
            chosen = select(place == i, scalar, chosen)
        return chosen

    if len(scalars) <= _LONGEST_CHAIN or not is_plain:
        return by_comparing
    start = term_of(0).graph.table(np.array(scalars, float))
    return lambda place: typed((place + start).apply(Op.LOOKUP), type_)


def link(made: object, options: Sequence[Any], part: Part) -> None:
    """If a change to one of them matters to the others, the trace begins again without `part`."""
    trace = current()
    objection = functools.partial(trace.restart_without, part)
    if isinstance(made, Array):
        trace.aliases.link_arrays(made.items, [option.items for option in options], objection)
    else:
        trace.aliases.link_containers(made, options, objection)


def one_of(options: Sequence[object], of_scalars: _Pick, unlike: object = None) -> Any:
    """A blend of options that the function can still reach."""
    line = present_line()
    if line in current().unmerged and not all(map(is_scalar, options)):
        raise Unlike
    return blend(options, of_scalars, functools.partial(link, part=line), unlike)


def blend(
    options: Sequence[Any], of_scalars: _Pick, on_made: _OnMade, unlike: object = None
) -> Any:
    """The structure that all options share, with `of_scalars` wherever their numbers differ.

    Raises Unlike if they share none. Inside the structure, `unlike` may stand in instead.
    `on_made` is given each new object that can be changed, with those that it stands for.
    """

    def inner(parts: Sequence[object]) -> Any:
        try:
            return blend(parts, of_scalars, on_made, unlike)
        except Unlike:
            if unlike is None:
                raise
            return unlike

    def alike(trait: Callable[[Any], Any]) -> bool:
        return all(trait(option) == trait(first) for option in options)

    first = options[0]
    made: Any
    if all(option is first for option in options):
        return first
    if all(map(is_scalar, options)):
        return of_scalars(options)
    if not alike(type):
        raise Unlike
    if isinstance(first, str) and alike(str):
        return first
    if isinstance(first, tuple) and alike(len):
        return tuple.__new__(type(first), map(inner, zip(*options, strict=True)))
    if isinstance(first, Array) and alike(operator.attrgetter("shape")):
        columns = zip(*(option.scalars() for option in options), strict=True)
        made = laid_out(array_of([inner(column) for column in columns], first.shape), first.items)
    elif isinstance(first, list) and alike(len):
        made = [inner(column) for column in zip(*options, strict=True)]
    elif isinstance(first, dict) and alike(list) and not hasattr(first, "__missing__"):
        made = {key: inner([option[key] for option in options]) for key in first}
    elif _is_record(first) and alike(lambda option: list(vars(option))):
        made = copy.copy(first)
        vars(made).update({n: inner([vars(option)[n] for option in options]) for n in vars(first)})
    else:
        raise Unlike
    on_made(made, options)
    return made


def _is_record(value: object) -> bool:
    return isinstance(value, types.SimpleNamespace) or (
        type(value).__new__ is object.__new__
        and type(value).__dictoffset__ != 0
        and not isinstance(value, _CODE)
    )
