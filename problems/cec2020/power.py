"""CEC 2020, RC34 to RC43: power networks.

None of them solves a load flow. The voltages are variables, and the equalities say that the current
which the network draws from each bus is the current that the bus's power supplies. Each function
here takes the organisers' tables and returns a formula. Buses count from 1 in names, and from 0 in
arrays.
"""

import functools
from collections.abc import Sequence
from math import exp, sqrt

import numpy as np

from swarmsweep.problems.cec2020.define import define, series
from swarmsweep.problems.definition import ArrayFormula, Definition, Values
from swarmsweep.problems.variables import Variable, box

Table = np.ndarray

PHASES = np.array([1, complex(-0.5, -sqrt(0.75)), complex(-0.5, sqrt(0.75))])
BALANCING_BUSES = (9, 16, 21, 24, 30)
PLANT_BUSES = (2, 13, 22, 23, 27)
GENERATOR_BUSES = (34, 35, 36, 37, 38)
FUEL_LINEAR = np.array([2, 1.75, 1, 3.25, 3, 3])  # at the slack bus, and then at each plant
FUEL_SQUARE = np.array([0.02, 0.0175, 0.0625, 0.00834, 0.025, 0.0025])
ACTIVE_DROOP = 1 / np.array([5.102e-3, 1.502e-3, 4.506e-3, 2.253e-3, 2.253e-3])
REACTIVE_DROOP = 1 / np.array([0.05, 0.03, 0.05, 0.01, 0.1])


def _complex(parts: np.ndarray) -> np.ndarray:
    """From all the real parts, followed by all the imaginary ones."""
    half = len(parts) // 2
    return parts[:half] + 1j * parts[half:]


def _parts(values: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    return values.real, values.imag


def _placed(amounts: np.ndarray | float, buses: Sequence[int], count: int) -> np.ndarray:
    at_buses = np.zeros(count)
    at_buses[np.array(buses) - 1] = amounts
    return at_buses


def _currents(conductance: Table, susceptance: Table, voltages: np.ndarray) -> np.ndarray:
    real, imaginary = _parts(voltages)
    in_phase = conductance @ real - susceptance @ imaginary
    return in_phase + 1j * (conductance @ imaginary + susceptance @ real)


def _squared_size(values: np.ndarray) -> np.ndarray:
    return values.real**2 + values.imag**2


def _current_mismatch(
    currents: np.ndarray, powers: np.ndarray, voltages: np.ndarray
) -> tuple[np.ndarray, np.ndarray]:
    supplied, size = powers.conjugate() * voltages, _squared_size(voltages)
    return currents.real - supplied.real / size, currents.imag - supplied.imag / size


def _power_mismatch(currents: np.ndarray, powers: np.ndarray, voltages: np.ndarray) -> float:
    return np.sum(_squared_size(powers - voltages * currents.conjugate()))


def _loads(active: Table, reactive: Table, voltages: np.ndarray) -> np.ndarray:
    """A table's first column is the load at a voltage of 1. It grows as |V| to the last column."""
    log_size = np.log(_squared_size(voltages)) / 2

    def load(table: Table) -> np.ndarray:
        rows = zip(table[:, 0], table[:, -1], log_size, strict=True)
        return np.array([base * exp(power * size) if power else base for base, power, size in rows])

    return load(active) + 1j * load(reactive)


def phase_balancing(
    conductance: Table,
    susceptance: Table,
    active: Table,
    reactive: Table,
    buses: Sequence[int] = BALANCING_BUSES,
) -> ArrayFormula:
    """The first three buses are the phases of the transformer."""
    count, free = len(active), len(active) - 3

    def formula(x: np.ndarray) -> Values:
        voltages = np.concatenate([PHASES, _complex(x[: 2 * free])])
        powers, generated = _complex(x[2 * free : 4 * free]), _complex(x[4 * free :])
        currents = _currents(conductance, susceptance, voltages)
        imbalance = abs(np.sum(currents[:3])) + abs(np.sum(PHASES * currents[:3]))
        return (
            imbalance,
            (),
            (
                _current_mismatch(currents[3:], powers, voltages[3:]),
                powers.real - (_placed(generated.real, buses, count) + active)[3:],
                powers.imag - (_placed(generated.imag, buses, count) + reactive)[3:],
            ),
        )

    return formula


def generator_sizing(
    conductance: Table,
    susceptance: Table,
    active: Table,
    reactive: Table,
    with_capacitors: bool,
    buses: Sequence[int] = GENERATOR_BUSES,
) -> ArrayFormula:
    count, free = len(active), len(active) - 1

    def formula(x: np.ndarray) -> Values:
        voltages = np.concatenate([[1.0], _complex(x[: 2 * free])])
        powers, sizes = _complex(x[2 * free : 4 * free]), x[4 * free :]
        generated = _placed(sizes[: len(buses)], buses, count)
        if with_capacitors:
            generated = generated + 1j * _placed(sizes[len(buses) :], buses, count)
        currents = _currents(conductance, susceptance, voltages)
        loss = currents[0].conjugate() + np.sum(powers)
        return (
            (loss.real + loss.imag) / 2 if with_capacitors else loss.real,
            (),
            (
                _current_mismatch(currents[1:], powers, voltages[1:]),
                _parts(powers - (generated - _loads(active, reactive, voltages))[1:]),
            ),
        )

    return formula


def optimal_power_flow(
    conductance: Table,
    susceptance: Table,
    active: Table,
    reactive: Table,
    aim: str,
    buses: Sequence[int] = PLANT_BUSES,
) -> ArrayFormula:
    """`aim` is "loss", "fuel" or "both"."""
    count, free = len(active), len(active) - 1

    def formula(x: np.ndarray) -> Values:
        voltages = np.concatenate([[1.0], _complex(x[: 2 * free])])
        powers, generated = _complex(x[2 * free : 4 * free]), _complex(x[4 * free :])
        currents = _currents(conductance, susceptance, voltages)
        outputs = np.concatenate([[currents[0].real], generated.real])
        fuel = np.sum(FUEL_LINEAR * outputs + FUEL_SQUARE * outputs**2)
        costs = {
            "loss": outputs[0] + np.sum(powers.real),
            "fuel": fuel,
            "both": fuel + 0.75 * (np.sum(outputs) - np.sum(active)),
        }
        return (
            costs[aim],
            (),
            (
                _current_mismatch(currents[1:], powers, voltages[1:]),
                powers.real - (_placed(generated.real, buses, count) - active)[1:],
                powers.imag - (_placed(generated.imag, buses, count) - reactive)[1:],
            ),
        )

    return formula


def connected_microgrid(
    conductance: Table,
    susceptance: Table,
    active: Table,
    reactive: Table,
    buses: Sequence[int] = GENERATOR_BUSES,
) -> ArrayFormula:
    generated = _placed(1.0, buses, len(active)) * complex(0.2, 0.18)

    def formula(x: np.ndarray) -> Values:
        voltages = np.concatenate([[1.0], _complex(x)])
        currents = _currents(conductance, susceptance, voltages)
        powers = generated - _loads(active, reactive, voltages)
        state = currents[1:], powers[1:], voltages[1:]
        return _power_mismatch(*state), (), _current_mismatch(*state)

    return formula


def islanded_microgrid(
    lines: Table, active: Table, reactive: Table, aim: str, buses: Sequence[int] = GENERATOR_BUSES
) -> ArrayFormula:
    """`aim` is "mismatch", with the droops fixed; or "active" or "both", for the losses.

    A line is its two buses, its resistance and its reactance. None has a shunt or a tap.
    """
    count, free = len(active), len(active) - 1
    start, end = lines[:, :2].T.astype(int) - 1
    incidence = np.eye(count)[:, start] - np.eye(count)[:, end]

    def formula(x: np.ndarray) -> Values:
        frequency, reference = x[2 * free], x[2 * free + 1] + 1e-5
        voltages = np.concatenate([[reference], _complex(x[: 2 * free])])
        droops = (
            (ACTIVE_DROOP, REACTIVE_DROOP)
            if aim == "mismatch"
            else x[2 * free + 2 :].reshape(2, -1)
        )
        impedances = lines[:, 2] + 1j * (lines[:, 3] * frequency)
        flows = (voltages[start] - voltages[end]) * impedances.conjugate()
        real, imaginary = (part / _squared_size(impedances) for part in _parts(flows))
        currents = incidence @ real + 1j * (incidence @ imaginary)
        sag = 1 - np.sqrt(_squared_size(voltages))
        generated = _placed(droops[0], buses, count) * (1 - frequency)
        generated = generated + 1j * (_placed(droops[1], buses, count) * sag)
        powers = generated - _loads(active, reactive, voltages)
        loss = np.sum(powers)
        costs = {
            "mismatch": _power_mismatch(currents, powers, voltages),
            "active": loss.real,
            "both": (loss.real + loss.imag) / 2,
        }
        return costs[aim], (), _current_mismatch(currents, powers, voltages)

    return formula


def _voltages(first: int, last: int) -> tuple[Variable, ...]:
    buses = range(first, last + 1)
    return (*series("real_v", buses, -1, 1), *series("imaginary_v", buses, -1, 1))


def _state(first: int, last: int) -> tuple[Variable, ...]:
    buses = range(first, last + 1)
    return (*_voltages(first, last), *series("p", buses, -1, 1), *series("q", buses, -1, 1))


def _generation(buses: Sequence[int], least: float) -> tuple[Variable, ...]:
    return (*series("generated_p", buses, least, 1), *series("generated_q", buses, least, 1))


_ISLAND = (*_voltages(2, 38), *box(frequency=(0, 2), v1=(0, 2)))
_DROOPS = (*series("droop_p", GENERATOR_BUSES, 0, 500), *series("droop_q", GENERATOR_BUSES, 0, 500))
_SIZING = (*_state(2, 38), *_generation(GENERATOR_BUSES, -1))
_FLOW = (*_state(2, 30), *_generation(PLANT_BUSES, 0))
_NO_BOX = "The report gives no bounds, data or order of the variables."
_LOADS = f"{_NO_BOX} In the program a load grows as a power of its voltage."
_CURRENTS = (
    f"{_NO_BOX} It balances powers in polar form, and the program currents in rectangular form."
)
_ISLANDED = (
    f"{_LOADS} That also adds 1e-5 to the first voltage, multiplies the reactances by the "
    "frequency, and substitutes the equations for the powers."
)
_WEIGHTED = "The program weights the loss by 0.75."
_MEAN_LOSS = (
    "Its cost is the mean of the active and reactive losses, and the report's is the reactive loss."
)


def _sizing(number: int, title: str, stated: float, with_capacitors: bool) -> Definition:
    formula = functools.partial(generator_sizing, with_capacitors=with_capacitors)
    variables = _SIZING if with_capacitors else _SIZING[: -len(GENERATOR_BUSES)]
    return define(number, title, formula, variables, stated, _LOADS)


def _flow(number: int, title: str, stated: float, aim: str, note: str = "") -> Definition:
    formula = functools.partial(optimal_power_flow, aim=aim)
    return define(number, title, formula, _FLOW, stated, f"{_CURRENTS} {note}".strip())


def _island(number: int, title: str, stated: float, aim: str, note: str = "") -> Definition:
    formula = functools.partial(islanded_microgrid, aim=aim)
    variables = _ISLAND if aim == "mismatch" else (*_ISLAND, *_DROOPS)
    return define(number, title, formula, variables, stated, f"{_ISLANDED} {note}".strip())


VERSIONS = (
    define(
        34,
        "Phase balancing",
        phase_balancing,
        (*_state(4, 30), *_generation(BALANCING_BUSES, -1)),
        0,
        f"{_NO_BOX} The program's cost adds two sizes, and the report's their squares.",
    ),
    _sizing(35, "Generator sizing", 0.079963854, with_capacitors=False),
    _sizing(36, "Generator and capacitor sizing", 0.047733529, with_capacitors=True),
    _flow(37, "Power flow: loss", 0.018593563, "loss"),
    _flow(38, "Power flow: fuel", 2.7139366, "fuel"),
    _flow(39, "Power flow: loss and fuel", 2.7515909, "both", _WEIGHTED),
    _island(40, "Islanded microgrid", 0, "mismatch"),
    define(41, "Connected microgrid", connected_microgrid, _voltages(2, 38), 0, _LOADS),
    _island(42, "Droop control: active loss", 0.077027102, "active"),
    _island(43, "Droop control: reactive loss", 0.07983597, "both", _MEAN_LOSS),
)
