"""How many evaluations a run may make."""

import re
from dataclasses import dataclass

from swarmsweep.errors import InputError, parse_value, whole_number
from swarmsweep.problems.catalogue import PROTOCOLS
from swarmsweep.problems.definition import Definition
from swarmsweep.store.manifest import ProblemRecord
from swarmsweep.sweep import limits

DEFAULT_EVALUATIONS = 25_050  # 50 particles and 500 generations, as in Jan et al.


@dataclass(frozen=True)
class Budget:
    """One of the two is None. Evaluations as text are like "10000D", or a protocol's name."""

    generations: int | None
    evaluations: int | str | None

    def of(self, population: int, problem: Definition | ProblemRecord) -> int:
        if not isinstance(self.evaluations, str):
            return self.evaluations or population * ((self.generations or 0) + 1)
        if self.evaluations in PROTOCOLS:
            return PROTOCOLS[self.evaluations].checkpoints(len(problem.variables))[-1]
        return int(self.evaluations.removesuffix("D")) * len(problem.variables)


def read_budget(generations: object, evaluations: object, protocol: str | None) -> Budget:
    if protocol:
        return Budget(None, int(PROTOCOLS[protocol].settings.get("evaluations", 0)) or protocol)
    if generations is not None and evaluations is not None:
        raise InputError("Give the budget as generations or as evaluations, not both.")
    if generations is not None:
        return Budget(whole_number("generations", generations, 0, limits.EVALUATIONS), None)
    if isinstance(evaluations, str) and (
        found := re.fullmatch(r"(.+?)\s*[*×x]?\s*[dD]\s*", evaluations)
    ):
        name = "evaluations for each variable"
        return Budget(None, f"{whole_number(name, parse_value(found[1]), 1, limits.EVALUATIONS)}D")
    evaluations = DEFAULT_EVALUATIONS if evaluations is None else evaluations
    return Budget(None, whole_number("evaluations", evaluations, 1, limits.EVALUATIONS))
