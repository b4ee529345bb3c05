"""A graph and a schedule print as CONTRIBUTING.md says."""

import doctest

from helpers import ROOT

from swarmsweep.kernels.simd.values import bits_of
from swarmsweep.kernels.tracing.graph import Node
from swarmsweep.kernels.tracing.operations import Op
from swarmsweep.kernels.tracing.ranges import Domain
from swarmsweep.kernels.tracing.schedule import Schedule
from swarmsweep.kernels.tracing.trace import trace


def test_the_example_for_contributors_prints_what_is_shown():
    page = str(ROOT / "CONTRIBUTING.md")
    failed, attempted = doctest.testfile(page, module_relative=False, encoding="utf-8")
    assert attempted and not failed


def test_a_constant_prints_with_every_digit_and_its_sign():
    printed = [str(Node(Op.CONSTANT, (), bits_of(number))) for number in (0.1 + 0.2, -0.0)]
    assert printed == ["0.30000000000000004", "-0.0"]


def test_a_loop_prints_its_turns_and_what_it_reads_from_each_row():
    formula = trace(lambda x: (0, 3 * x), [Domain(0, 1)] * 500).formula
    assert str(Schedule(formula.nodes, [], formula.inequalities)).splitlines()[:5] == [
        "loop x500",
        "  %0 = constant row[0]",
        "  %1 = input row[1]",
        "  %2 = mul %0 %1",
        "  %3 = store row[2] %2",
    ]
