"""study.json: what a folder's runs are runs of."""

import functools
import json
import math
from dataclasses import asdict, dataclass, field
from typing import Any, Self, TypedDict

import msgspec
import numpy as np

from swarmsweep.errors import InputError
from swarmsweep.kernels.declare.algorithm import Algorithm
from swarmsweep.kernels.declare.digests import Digests
from swarmsweep.kernels.declare.parameters import Value
from swarmsweep.problems.definition import Definition

# Format 2 adds revisions, and a digest of users' code that sees more. The defaults of their fields
# are what format 1 means by leaving them out. `ran_as` and `counts_failures` need no new format: a
# release that does not know them drops them when it adds runs, and their defaults are then true.
FORMAT = 2
COMPILED, PYTHON = "compiled", "python"
TARGET, BUDGET = "target", "budget"  # where a run stops
UNCHECKED = "by a swarmsweep that did not hold compiled algorithms to their Python"


class VariableRecord(TypedDict):
    name: str
    lower: float
    upper: float
    step: float
    values: list[float]


class Environment(TypedDict):
    software: dict[str, str]
    system: str
    cpu: str


@dataclass(frozen=True)
class ProblemRecord:
    id: str
    origin: str  # what names it in a study file
    fingerprint: str
    variables: list[VariableRecord]
    maximise: bool
    equality_tolerance: float
    best_f: float | None
    target: float | None  # a feasible run that reaches this cost is a success
    success: str  # the target's distance from best_f, in words
    code: dict[str, str]  # for a user's problem, a digest of each function and constant
    seconds_per_evaluation: float  # a rough figure that fixes the size of batches
    code_format1: dict[str, str] | None = None  # None if `code` itself is of format 1
    negligible_error: float | None = None  # if it has one, its errors are absolute
    stops_at_target: bool = False

    @classmethod
    def of(cls, problem: Definition, options: "Options", fingerprint: str, seconds: float) -> Self:
        variables = [
            VariableRecord(
                name=v.name, lower=v.lower, upper=v.upper, step=v.step, values=[*v.values]
            )
            for v in problem.variables
        ]
        target, success = problem.target(options.rtol, options.atol)
        return cls(
            problem.id,
            problem.origin,
            fingerprint,
            variables,
            problem.maximise,
            problem.equality_tolerance,
            problem.best_f,
            target,
            success,
            problem.code.parts,
            seconds,
            problem.code.format1,
            problem.negligible_error,
            options.stop == TARGET and target is not None,
        )

    @property
    def digests(self) -> Digests:
        return Digests(self.code, self.code_format1)


@dataclass(frozen=True)
class AlgorithmRecord:
    label: str
    name: str
    origin: str
    defaults: dict[str, Value]
    configs: dict[str, dict[str, Value]]  # by name, what each sets
    code: dict[str, str]  # as for a problem
    failure: str | None  # what a run's failure means
    revision: int = 1  # of its built-in parts; it rises when their results change
    code_format1: dict[str, str] | None = None
    # How a user's "rule" and "optimiser" ran: as "python", or in some runs "compiled" and held to
    # their Python. None if a release that did not hold them made the runs, and for a built-in.
    ran_as: dict[str, str] | None = None

    @classmethod
    def of(cls, label: str, algorithm: Algorithm, configs: dict[str, dict[str, Value]]) -> Self:
        return cls(
            label,
            algorithm.name,
            algorithm.origin,
            {parameter.name: parameter.default for parameter in algorithm.parameters},
            configs,
            algorithm.digests.parts,
            algorithm.optimiser.failure,
            algorithm.revision,
            algorithm.digests.format1,
        )

    @property
    def digests(self) -> Digests:
        return Digests(self.code, self.code_format1)


class SensitivityPlan(TypedDict):
    """The arguments of a sensitivity study, and the name of each setting in its design."""

    vary: dict[str, str | list[Value]]
    design: str
    points: int
    response: str
    settings: list[str]


class TuningPlan(TypedDict):
    """The arguments of a tuning. Its study holds the defaults, and at the end the winner too."""

    vary: dict[str, str | list[Value]]
    tuned_on: list[str]
    held_out: list[str]
    runs: int
    response: str
    tuning_seed: int


@dataclass(frozen=True)
class Options:
    """What a study may have beyond its runs and its budget. Only those given are stored."""

    rtol: float | None = None
    atol: float | None = None
    protocol: str | None = None
    sensitivity: SensitivityPlan | None = None
    tuning: TuningPlan | None = None
    stop: str | None = None  # TARGET, if a run ends at its success

    def given(self) -> dict[str, object]:
        return {name: value for name, value in asdict(self).items() if value is not None}


@dataclass(frozen=True)
class Manifest:
    problems: list[ProblemRecord]
    algorithms: list[AlgorithmRecord]
    seeds: list[list[int]]  # as [start, stop, step]
    generations: int | None
    evaluations: int | str | None  # see sweep/budget.py
    trace: int
    options: Options
    environments: list[Environment] = field(default_factory=list)
    counts_failures: bool = False  # whether every run has its failed_evaluations

    @functools.cached_property
    def cells(self) -> dict[tuple[str, str, str], int]:
        """Each (problem, algorithm, config), numbered in the study's order."""
        pairs = [(record.label, config) for record in self.algorithms for config in record.configs]
        keys = ((problem.id, *pair) for problem in self.problems for pair in pairs)
        return {key: number for number, key in enumerate(keys)}

    @property
    def expected_runs(self) -> int:
        configs = sum(len(algorithm.configs) for algorithm in self.algorithms)
        return len(self.problems) * configs * sum(len(range(*span)) for span in self.seeds)

    @property
    def has_users_code(self) -> bool:
        return any(p.code for p in self.problems) or any(a.code for a in self.algorithms)

    @property
    def budget_text(self) -> str:
        if self.options.protocol and self.evaluations == self.options.protocol:
            return f"that of {self.evaluations}"
        if isinstance(self.evaluations, str):
            return f"{self.evaluations} evaluations"
        if self.generations is None:
            return f"{self.evaluations:,} evaluations"
        return f"{self.generations:,} generations"

    def problem(self, id: str) -> ProblemRecord:
        return next(problem for problem in self.problems if problem.id == id)

    def part_name(self, cell: tuple[str, str, str], seed: int) -> str:
        """After its first run. No run is in two parts, so no name is used twice."""
        problem = [problem.id for problem in self.problems].index(cell[0])
        algorithm = [algorithm.label for algorithm in self.algorithms].index(cell[1])
        config = list(self.algorithms[algorithm].configs).index(cell[2])
        return f"part-{problem:03}-{algorithm:03}-{config:06}-{seed:016}"

    def to_json(self) -> bytes:
        study = asdict(self) | {"options": self.options.given()}
        environments = study.pop("environments")
        header = {"tool": "swarmsweep", "format": FORMAT}
        whole = {**header, "study": study, "environments": environments}
        return dump_json(whole, indent=1).encode() + b"\n"


def cell_label(algorithm: str, config: str) -> str:
    return algorithm if config == "default" else f"{algorithm} {config}"


def dump_json(value: object, indent: int | None = None) -> str:
    return json.dumps(_spell_infinity(value), indent=indent, allow_nan=False)


def load_json(text: str | bytes) -> Any:
    def read_infinity(entry: dict[str, str]) -> object:
        return float(entry["float"]) if entry in ({"float": "inf"}, {"float": "-inf"}) else entry

    return json.loads(text, object_hook=read_infinity)


def _spell_infinity(value: object) -> object:
    """JSON has no infinity, so it is stored as {"float": "inf"}."""
    if isinstance(value, dict):
        return {key: _spell_infinity(item) for key, item in value.items()}
    if isinstance(value, list | tuple):
        return [_spell_infinity(item) for item in value]
    return {"float": str(value)} if isinstance(value, float) and math.isinf(value) else value


def parse_manifest(data: bytes, where: str) -> Manifest:
    try:
        whole = load_json(data)
        if whole["format"] > FORMAT:
            raise InputError(
                f"{where} has format version {whole['format']}, and this swarmsweep reads up to "
                f"version {FORMAT}. Upgrade swarmsweep to open it."
            )
        manifest = msgspec.convert(
            dict(whole["study"], environments=whole["environments"]), Manifest
        )
        _check(manifest)
        return manifest
    except InputError:
        raise
    except (msgspec.ValidationError, ValueError, KeyError, TypeError, RecursionError) as error:
        raise InputError(
            f"{where} is damaged, or was not written by swarmsweep ({type(error).__name__}: "
            f"{error}). Restore it, or use another folder."
        ) from None


def _check(manifest: Manifest) -> None:
    """What the types of its fields do not say."""
    if not all(
        len(span) == 3 and 0 <= span[0] < span[1] <= 2**53 and span[2] > 0
        for span in manifest.seeds
    ):
        raise ValueError("its seeds are not ranges")
    if (manifest.generations is None) == (manifest.evaluations is None):
        raise ValueError("it has no one budget")
    if not (manifest.seeds and manifest.problems and manifest.algorithms and manifest.environments):
        raise ValueError("a list in it is empty")


def pack_seeds(seeds: np.ndarray) -> list[list[int]]:
    """Sorted seeds as ranges."""
    gaps = np.diff(seeds)
    step = int(gaps.min()) if len(gaps) else 1
    breaks = np.flatnonzero(gaps != step)
    firsts, lasts = seeds[np.r_[0, breaks + 1]], seeds[np.r_[breaks, len(seeds) - 1]]
    return [[int(first), int(last) + 1, step] for first, last in zip(firsts, lasts, strict=True)]


def unpack_seeds(ranges: list[list[int]]) -> np.ndarray:
    return np.concatenate([np.arange(start, stop, step) for start, stop, step in ranges])
