"""Refuse a study.json whose values have the right types, but are none that a sweep writes."""

import itertools
import math
import re
from collections.abc import Collection, Iterator, Mapping
from pathlib import Path

from swarmsweep.errors import InputError
from swarmsweep.problems.catalogue import PROTOCOLS
from swarmsweep.store.manifest import (
    TARGET,
    AlgorithmRecord,
    Manifest,
    ProblemRecord,
    SensitivityPlan,
    TuningPlan,
    Value,
)

# A folder may be extended past what one command can ask for. These are what memory could hold.
_MOST_SEEDS, _MOST_CELLS = 50_000_000, 100_000_000
_LARGEST = 2**53


def damaged(where: Path | str, reason: str) -> InputError:
    return InputError(f"{where} is damaged: {reason}. Restore it, or use another folder.")


def check_manifest(manifest: Manifest, where: Path) -> None:
    if excess := excess_of(manifest):
        raise damaged(where, f"it has {excess}")
    if fault := next(_faults(manifest), None):
        raise damaged(where, fault)


def excess_of(manifest: Manifest) -> str | None:
    """What there is too much of, in words."""
    seeds = sum(-((start - stop) // step) for start, stop, step in manifest.seeds)
    cells = len(manifest.problems) * sum(len(record.configs) for record in manifest.algorithms)
    for count, most, what in ((seeds, _MOST_SEEDS, "seeds"), (cells, _MOST_CELLS, "cells")):
        if count > most:
            return f"{count:,} {what}, past the limit of {most:,}"
    return None


def _faults(manifest: Manifest) -> Iterator[str]:
    """Each check may rely on those before it, so only the first fault can be asked for."""
    spans, options = manifest.seeds, manifest.options
    is_in_order = all(range(*a)[-1] < b[0] for a, b in itertools.pairwise(spans))
    if not is_in_order or max(step for *_, step in spans) > _LARGEST:
        yield "its seeds are not ranges in order"
    if not all("python" in environment["software"] for environment in manifest.environments):
        yield "it does not say which Python it was run with"
    yield from _setting_faults(manifest)
    yield from _name_faults("problem", [problem.id for problem in manifest.problems])
    yield from _name_faults("algorithm", [record.label for record in manifest.algorithms])
    for problem in manifest.problems:
        yield from (f"problem {problem.id} {fault}" for fault in _problem_faults(problem))
    for record in manifest.algorithms:
        yield from _name_faults("config", list(record.configs))
        yield from (f"{record.label} {fault}" for fault in _algorithm_faults(record))
    if options.sensitivity and options.tuning:
        yield "it is both a sensitivity study and a tuning"
    if options.sensitivity:
        yield from _sensitivity_faults(options.sensitivity, manifest.algorithms[0])
    if options.tuning:
        yield from _tuning_faults(options.tuning, manifest)


def _setting_faults(manifest: Manifest) -> Iterator[str]:
    options, budget = manifest.options, manifest.evaluations
    if options.protocol not in (None, *PROTOCOLS):
        yield f"its protocol is {options.protocol!r}"
    if options.stop not in (None, TARGET):
        yield f"its runs stop at {options.stop!r}"
    is_by_rule = budget == options.protocol or re.fullmatch(r"[1-9]\d{0,14}D", str(budget))
    if isinstance(budget, str) and not is_by_rule:
        yield f"its budget is {budget!r}"
    for name, least in (("generations", 0), ("evaluations", 1), ("trace", 0)):
        if isinstance(value := getattr(manifest, name), int) and not least <= value <= _LARGEST:
            yield f"it has {name}={value}"
    for name in ("rtol", "atol"):
        if not 0 <= (getattr(options, name) or 0) < math.inf:
            yield f"it has {name}={getattr(options, name)}"


def _name_faults(kind: str, names: list[str]) -> Iterator[str]:
    if len(set(names)) < len(names):
        yield f"it lists one {kind} twice"
    if re.search("[\ud800-\udfff]", "".join(names)):
        yield f"the name of one {kind} is not text"


def _problem_faults(problem: ProblemRecord) -> Iterator[str]:
    if not problem.variables:
        yield "has no variables"
    if (problem.best_f is None) != (problem.target is None):
        yield "has only one of best_f and target"
    if not math.isfinite(problem.best_f or 0):
        yield f"has a best_f of {problem.best_f}"
    if math.isnan(problem.target or 0):
        yield "has a target of nan"
    if not 0 < problem.seconds_per_evaluation < 1e9:
        yield f"takes {problem.seconds_per_evaluation} seconds for an evaluation"


def _algorithm_faults(record: AlgorithmRecord) -> Iterator[str]:
    if not (record.configs and record.defaults):
        yield "has no configs, or no defaults"
    for values in (record.defaults, *record.configs.values()):
        for name, value in values.items():
            if not _is_like(value, record.defaults.get(name)):
                yield f"has {name}={value!r}, which is no value of one of its parameters"


def _is_like(value: Value, default: Value | None) -> bool:
    if default is None or isinstance(value, str) != isinstance(default, str):
        return False
    return abs(value) <= _LARGEST if isinstance(value, int) else value == value


def sets_all(config: Mapping[str, Value], names: Collection[str], record: AlgorithmRecord) -> bool:
    """Whether the config has a value for each of these parameters of the algorithm."""
    return all(
        name in config and _is_like(config[name], record.defaults.get(name)) for name in names
    )


def _sensitivity_faults(plan: SensitivityPlan, record: AlgorithmRecord) -> Iterator[str]:
    settings = [record.configs.get(name, {}) for name in plan["settings"]]
    varied = plan["vary"]
    if not (varied and settings and all(sets_all(each, varied, record) for each in settings)):
        yield "its settings are not of the parameters that it varies"
    if plan["design"] == "sobol":
        is_whole = len(settings) % (len(varied) + 2) == 0
    else:
        levels = (len({setting[name] for setting in settings}) for name in varied)
        is_whole = len(settings) == math.prod(levels)
    if not is_whole:
        yield f"its settings do not make a {plan['design']!r} design"


def _tuning_faults(plan: TuningPlan, manifest: Manifest) -> Iterator[str]:
    ids = [problem.id for problem in manifest.problems]
    if not plan["tuned_on"] or sorted(plan["tuned_on"] + plan["held_out"]) != sorted(ids):
        yield "its problems are not those that it tuned on and held out"
    usual, *tuned = manifest.algorithms
    winners = [config for record in tuned for config in record.configs.values()]
    if len(usual.configs) > 1 or len(winners) > 1:
        yield "it has more than the defaults and one winner"
    if not all(sets_all(winner, plan["vary"], usual) for winner in winners):
        yield "its winner is not of the parameters that it varies"
