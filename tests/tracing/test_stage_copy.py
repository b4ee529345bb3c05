"""The sandbox's copy of a function, called with plain numbers, so that no graph is made."""

import collections
import dataclasses
import os

import numpy as np
import pytest

from swarmsweep.kernels.tracing.branches import explore
from swarmsweep.kernels.tracing.rewrite import rewritten
from swarmsweep.kernels.tracing.sandbox import Sandbox
from swarmsweep.kernels.tracing.snapshots import Snapshot
from swarmsweep.kernels.tracing.state import HasEffect, Trace, Untraceable


@pytest.fixture
def sandbox():
    with Trace([], set()).active():
        yield Sandbox(frozenset())


def call(function, *arguments):
    (outcome,) = explore(lambda: function(*arguments), Snapshot((), ()))
    assert outcome.error is None
    return outcome.value


@dataclasses.dataclass
class Beam:
    depth: float

    @property
    def inertia(self):
        return self.depth**3 / 12


def test_a_copy_computes_what_its_original_does(sandbox):
    beams, loads = [Beam(6.0)], collections.defaultdict(float, wind=2.0)

    def stiffness(length, factor=3):
        return factor * beams[0].inertia / length + loads["wind"]

    assert call(sandbox.copy(stiffness), 9.0) == 8.0
    sandbox.refuse_effects()


def test_a_copy_keeps_what_is_shared_and_shares_nothing_with_its_original(sandbox):
    beam = Beam(1.0)
    original = {"left": beam, "right": beam}
    original["all"] = original
    copy = sandbox.copy(original)
    assert copy["left"] is copy["right"] and copy["all"] is copy
    assert copy["left"] is not beam and type(copy["left"]) is not Beam


def test_an_effect_falls_on_the_copy_and_is_named(sandbox):
    calls = []
    call(sandbox.copy(lambda: calls.append(1)))
    assert calls == []
    with pytest.raises(HasEffect, match="it changes calls"):
        sandbox.refuse_effects()


def test_an_array_from_outside_cannot_be_written_to(sandbox):
    table = np.zeros(2)
    with pytest.raises(HasEffect):
        sandbox.copy(table)[0] = 1
    assert not table.any()


def test_a_later_change_to_an_original_is_named(sandbox):
    prices = np.ones(3)
    sandbox.copy(lambda: prices.sum())
    assert sandbox.originals.change() is None
    prices[1] = 2
    assert sandbox.originals.change() == "prices"


def test_an_unlisted_module_gives_its_data_but_runs_nothing(sandbox, tmp_path):
    copy = sandbox.copy(os)
    assert copy.sep == os.sep
    with pytest.raises(Untraceable, match=r"it uses os\.mkdir"):
        copy.mkdir(tmp_path / "made")
    assert not (tmp_path / "made").exists()


def collatz(n):
    steps, peaks = 0, [0, 0]
    while True:
        if n == 1 or not steps < 200:
            break
        n = n // 2 if n % 2 == 0 else 3 * n + 1
        steps += 1
        if 0 < n <= peaks[n % 2]:
            continue
        peaks[n % 2] = n
    return steps, peaks, sum(peak for peak in peaks if peak > 5000)


def test_a_function_with_its_branches_set_apart_computes_the_same(sandbox):
    assert {"__branch__", "__merged__"} & set(rewritten(collatz.__code__).co_names)
    assert call(sandbox.copy(collatz), 27) == (111, [9232, 3077], 9232)


def test_a_function_without_source_is_left_as_it_is():
    code = eval("lambda v: v or 1").__code__
    assert rewritten(code) is code
