"""An assignment inside an expression compiles to what Python gives."""

import pytest

from swarmsweep.own.code.jit import attempt, jit_copy


def compared(x):
    least = x
    for i in range(5):
        if (y := abs(x - i)) < least:
            least = y
    return least


def read_before_it_changes(x):
    for _ in range(3):
        x = 10 * x + (x := x / 4) - (x := x + 1) * x
    return x


def held_over_a_branch(x):
    for i in range(4):
        x = max((y := x * 0.5), 1.0 if i % 2 else -x) + y
    return x


def as_a_condition(x):
    while (rest := x - 1.0) > 0 and (x := rest * 0.5):
        pass
    return x + rest


@pytest.mark.parametrize(
    "function", [compared, read_before_it_changes, held_over_a_branch, as_a_condition]
)
def test_it_gives_pythons_value(function):
    compiled = jit_copy(function)
    for x in (0.3, 2.6, 17.0):
        assert attempt(lambda x=x: compiled(x)) == function(x)
