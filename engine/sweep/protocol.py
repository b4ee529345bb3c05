"""Holding a study to a suite's protocol, and what is recorded at its checkpoints."""

import numpy as np

from swarmsweep.errors import InputError, match_name
from swarmsweep.problems.catalogue import PROTOCOLS, SUITES
from swarmsweep.problems.definition import Definition
from swarmsweep.store.manifest import BUDGET
from swarmsweep.store.parquet import Checkpoint

_LEVELS = (1, 0.01, 0.0001)


def check_protocol(given_name: object, problems: tuple[Definition, ...], **given: object) -> str:
    """`given` is the settings that a protocol may fix."""
    name = match_name("protocol", given_name, PROTOCOLS)
    protocol = PROTOCOLS[name]
    for key, value in given.items():
        fixed = protocol.settings.get(key, BUDGET if key == "stop" else None)
        if key not in protocol.leaves_open and value not in (None, fixed):
            raise InputError(f"The {name} protocol fixes {protocol.fixes}. Drop {key}.")
    if others := [p.id for p in problems if p.id not in SUITES[name] or p.code]:
        raise InputError(
            f"The {name} protocol is for the built-in {name} problems, not {others[0]}."
        )
    return name


def checkpoints_of(protocol: str | None, problem: Definition) -> tuple[int, ...]:
    return PROTOCOLS[protocol].checkpoints(len(problem.names)) if protocol else ()


def checkpoint(problem: Definition, evaluations: int, x: np.ndarray) -> Checkpoint:
    """The competitions count a violated equality as |h|, with no tolerance taken off."""
    found = problem.evaluate(x)
    size = abs(found.h)
    amounts = np.r_[np.maximum(found.g, 0), np.where(size <= problem.equality_tolerance, 0, size)]
    amounts[np.isnan(amounts)] = np.inf
    mean_violation = float(amounts.mean()) if len(amounts) else 0.0
    return {
        "evaluations": evaluations,
        "f": found.f,
        "violated": found.violated,
        "mean_violation": np.inf if np.isnan(found.f) else mean_violation,
        "c": [int((amounts > level).sum()) for level in _LEVELS],
    }
