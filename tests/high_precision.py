"""A built-in problem's values at 40 digits, for verifying points that beat a published best."""

import io
import types

import exact_cec2020
import numpy as np
from exact_cec2020 import exact, mp

from swarmsweep.problems.catalogue import CATALOGUE
from swarmsweep.problems.cec2020 import inverters, power, wind
from swarmsweep.problems.data import DataDefinition

BUSES = {
    "phase_balancing": power.BALANCING_BUSES,
    "optimal_power_flow": power.PLANT_BUSES,
    "generator_sizing": power.GENERATOR_BUSES,
    "connected_microgrid": power.GENERATOR_BUSES,
    "islanded_microgrid": power.GENERATOR_BUSES,
}


def _flat(value):
    if isinstance(value, tuple | list | np.ndarray):
        return [number for item in value for number in _flat(item)]
    return [mp.mpf(value)]


def values(id, x):
    """The larger families have twins. A short formula is run itself, on numbers of 40 digits."""
    problem, x, number = CATALOGUE[id], exact(x), int(id[-2:])
    if isinstance(problem, DataDefinition):
        name = getattr(problem.formula, "func", problem.formula).__name__
        tables = [np.loadtxt(io.BytesIO(content)) for content in problem.contents]
        options = getattr(problem.formula, "keywords", {}) | (
            {"buses": BUSES[name]} if name in BUSES else {}
        )
        return getattr(exact_cec2020, name)(*tables, x, **options)
    if "rc" in id and number in inverters._CASES:
        return exact_cec2020.inverter(x, *inverters._CASES[number][:3])
    if id == "cec2020/rc44":
        return exact_cec2020.wind_farm(x, wind.SCALES.tolist(), wind.CHANCES.tolist())
    formula = getattr(problem.formula, "py_func", problem.formula)
    functions = {name: getattr(mp, name) for name in ("acos", "cos", "exp", "log", "sin", "sqrt")}
    functions |= {"pi": +mp.pi, "whole": mp.nint, "entry": lambda row, i: mp.mpf(row[int(i) - 1])}
    precise = types.FunctionType(formula.__code__, formula.__globals__ | functions)
    f, g, h = precise(np.array(x))
    return f, _flat(g), _flat(h)


def is_feasible(found):
    _, g, h = found
    return all(value <= 0 for value in g) and all(abs(value) <= mp.mpf("1e-4") for value in h)
