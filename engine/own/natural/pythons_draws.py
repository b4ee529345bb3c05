"""Normal draws as Python's `random` makes them. Numba has another method under the same names."""

import math
import random

from llvmlite import ir
from numba import types

from swarmsweep.kernels.compiling.private import cpu_target, randomimpl
from swarmsweep.kernels.simd.intrinsics import emitted
from swarmsweep.own.code.by_type import helper

_SLOPE = 4 * math.exp(-0.5) / math.sqrt(2.0)


@emitted(types.float64(types.float64))
def _swap_spare(builder: ir.IRBuilder, spare: ir.Value) -> ir.Value:
    """Keep a draw in the generator's state, and return the one that was there. NaN is none."""
    state = randomimpl.get_py_state_ptr(cpu_target.target_context, builder)
    flag = randomimpl.get_has_gauss_ptr(builder, state)
    place = randomimpl.get_gauss_ptr(builder, state)
    has_any, kept = builder.load(flag), builder.load(place)
    builder.store(has_any.type(1), flag)
    builder.store(spare, place)
    is_set = builder.icmp_signed("!=", has_any, has_any.type(0))
    return builder.select(is_set, kept, kept.type(math.nan))


@helper
def gauss(mu: float, sigma: float) -> float:
    """By the Box-Muller method, which makes two at a time."""
    z = _swap_spare(math.nan)
    if math.isnan(z):
        angle = random.random() * (2 * math.pi)
        radius = math.sqrt(-2.0 * math.log(1.0 - random.random()))
        z = math.cos(angle) * radius
        _swap_spare(math.sin(angle) * radius)
    return mu + z * sigma


@helper
def normalvariate(mu: float, sigma: float) -> float:
    """By Kinderman and Monahan's ratio of uniforms."""
    while True:
        u, v = random.random(), 1.0 - random.random()
        z = _SLOPE * (u - 0.5) / v
        if z * z / 4.0 <= -math.log(v):
            return mu + z * sigma
