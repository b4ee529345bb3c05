"""A study: what to run, checked and spelt out."""

import itertools
import math
import warnings
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np

from swarmsweep.errors import (
    InputError,
    check_label,
    is_number,
    match_keys,
    match_name,
    whole_number,
)
from swarmsweep.kernels.declare.algorithm import Algorithm
from swarmsweep.kernels.declare.parameters import Value
from swarmsweep.kernels.run.launch import last_generation, trace_length
from swarmsweep.problems.catalogue import PROTOCOLS, is_group
from swarmsweep.problems.definition import Definition
from swarmsweep.problems.sizes import Dimensions, read_dimensions
from swarmsweep.store.manifest import (
    BUDGET,
    TARGET,
    AlgorithmRecord,
    Manifest,
    Options,
    ProblemRecord,
    pack_seeds,
)
from swarmsweep.sweep import limits
from swarmsweep.sweep.budget import Budget, read_budget
from swarmsweep.sweep.fingerprints import checked_algorithm, checked_problems, warn_of_twins
from swarmsweep.sweep.machine import environment
from swarmsweep.sweep.params import Entrant, assign, checked_value
from swarmsweep.sweep.protocol import check_protocol
from swarmsweep.sweep.seeds import read_seeds

DEFAULT_SEEDS = 20
_LONGEST_DEFAULT_TRACE = 20_000


@dataclass(frozen=True)
class Method:
    """An algorithm under a label, with the configs to try. Each holds only what the user set."""

    label: str
    algorithm: Algorithm
    configs: dict[str, dict[str, Value]]

    @property
    def defaults(self) -> dict[str, Value]:
        return {parameter.name: parameter.default for parameter in self.algorithm.parameters}

    def only(self, names: Iterable[str]) -> "Method":
        """With just these of its configs."""
        return replace(self, configs={name: self.configs[name] for name in names})

    def setting(self, varied: Mapping[str, Value]) -> dict[str, Value]:
        """These values with the fixed ones of its one config, in the algorithm's order."""
        given = {**next(iter(self.configs.values())), **varied}
        return {name: given[name] for name in self.defaults if name in given}

    def populations(self, problem: Definition) -> list[int]:
        """For each config."""
        size, optimiser = self.algorithm.parameters[0], self.algorithm.optimiser
        given = (int(config.get(size.name, size.default)) for config in self.configs.values())
        return [optimiser.population(members, len(problem.names)) for members in given]


@dataclass(frozen=True)
class Study:
    problems: tuple[Definition, ...]
    methods: tuple[Method, ...]
    seeds: np.ndarray  # sorted
    budget: Budget
    trace: int
    options: Options
    warned: set[str] = field(default_factory=set)  # shared with the studies that are made from it

    def shapes(self) -> Iterator[tuple[Definition, int, int]]:
        """Each cell's problem, population and budget."""
        for problem, method in itertools.product(self.problems, self.methods):
            for size in method.populations(problem):
                yield problem, size, self.budget.of(size, problem)

    @property
    def runs(self) -> int:
        configs = sum(len(method.configs) for method in self.methods)
        return len(self.problems) * configs * len(self.seeds)

    @property
    def trace_rows(self) -> int:
        lengths = (trace_length(size, budget, self.trace) for _, size, budget in self.shapes())
        return sum(lengths) * len(self.seeds)

    def manifest(self, problems: list[ProblemRecord] | None = None) -> Manifest:
        """Compiles the problems, unless it is given their records."""
        if problems is None:
            problems = [
                ProblemRecord.of(p, self.options, p.fingerprint, p.seconds_per_evaluation)
                for p in self.problems
            ]
        return Manifest(
            problems=problems,
            algorithms=[AlgorithmRecord.of(m.label, m.algorithm, m.configs) for m in self.methods],
            seeds=pack_seeds(self.seeds),
            generations=self.budget.generations,
            evaluations=self.budget.evaluations,
            trace=self.trace,
            options=self.options,
            environments=[environment()],
            counts_failures=True,
        )


def build_study(
    problems: object,
    algorithms: object,
    seeds: object = None,
    *,
    params: object = None,
    generations: object = None,
    evaluations: object = None,
    trace: object = None,
    rtol: object = None,
    atol: object = None,
    protocol: object = None,
    dimensions: object = None,
    stop: object = None,
) -> Study:
    """Check everything that a user can say about a sweep."""
    sizes = read_dimensions(dimensions)
    chosen = read_problems(problems, sizes)
    _check_dimensions(chosen, sizes)
    methods = _methods(_listed("algorithm", algorithms), params)
    warn_of_twins(chosen, [method.algorithm for method in methods])
    rtol, atol = _tolerance("rtol", rtol), _tolerance("atol", atol)
    stop = None if stop is None else match_name("stop", stop, (TARGET, BUDGET))
    if protocol is not None:
        fixed = {"generations": generations, "evaluations": evaluations, "rtol": rtol, "atol": atol}
        protocol = check_protocol(protocol, chosen, stop=stop, **fixed)
        stop = PROTOCOLS[protocol].settings.get("stop", stop)
        trace = PROTOCOLS[protocol].trace if trace is None else trace
    if (rtol, atol) != (None, None) and all(problem.best_f is None for problem in chosen):
        message = "rtol and atol have no use, since no problem has a best_f to measure success by."
        warnings.warn(message, stacklevel=1)
    if rtol is not None and (absolute := [p.id for p in chosen if p.negligible_error]):
        message = f"rtol has no effect on {absolute[0]} and its like, whose errors are absolute."
        warnings.warn(f"{message} Use atol for them.", stacklevel=1)
    if seeds is None:
        seeds = PROTOCOLS[protocol].runs if protocol else DEFAULT_SEEDS
    if stop == TARGET and all(problem.best_f is None for problem in chosen):
        raise InputError("No problem has a best_f, so none has a target to stop at. Give it one.")
    budget = read_budget(generations, evaluations, protocol)
    options = Options(rtol, atol, protocol, stop=TARGET if stop == TARGET else None)
    study = Study(chosen, methods, read_seeds(seeds), budget, 0, options)
    limits.check("runs in one study", study.runs, limits.RUNS, "Split the study.")
    if trace is None:
        longest = max(last_generation(size, budget) for _, size, budget in study.shapes())
        trace = max(1, -(-longest // _LONGEST_DEFAULT_TRACE))
    for method in methods:
        _warn_of_capped_values(method, chosen)
    return check_size(replace(study, trace=whole_number("trace", trace, 0, limits.EVALUATIONS)))


def _warn_of_capped_values(method: Method, problems: tuple[Definition, ...]) -> None:
    for parameter in method.algorithm.parameters:
        name, cap = parameter.name, parameter.capped_by
        if not cap:
            continue
        caps = [config.get(cap, method.defaults[cap]) for config in method.configs.values()]
        if cap == "population":
            caps = list(method.populations(max(problems, key=lambda problem: len(problem.names))))
        for config, most in zip(method.configs.values(), caps, strict=True):
            if name in config and float(config[name]) > float(most):
                warnings.warn(
                    f"In {method.label}, {name}={config[name]} is above {cap}={most}, and so acts "
                    f"as {most}. Lower it, or raise {cap}.",
                    stacklevel=1,
                )
                break


def check_size(study: Study) -> Study:
    limits.check("runs in one study", study.runs, limits.RUNS, "Split the study.")
    shapes = {(len(problem.names), size, budget) for problem, size, budget in study.shapes()}
    for dims, size, budget in sorted(shapes):
        limits.check("evaluations in one run", budget, limits.EVALUATIONS, "Lower the budget.")
        rows = trace_length(size, budget, study.trace)
        fix = "Raise trace, or set it to 0."
        limits.check("trace rows in one run", rows, limits.TRACE_ROWS, fix)
        fix = f"Set population lower than {size:,}, for {dims:,} variables."
        limits.check("members times variables", size * dims, limits.COORDINATES, fix)
    return study


def _is_single(value: object) -> bool:
    if isinstance(value, np.ndarray):
        return value.ndim == 0
    return isinstance(value, str | bytes | Mapping) or not isinstance(value, Iterable)


def _listed(kind: str, value: Any, most: int = limits.CONFIGS) -> list[object]:
    items = [value] if _is_single(value) else list(itertools.islice(value, most + 1))
    if not items or value is None:
        raise InputError(f"No {kind} is given. Give at least one.")
    if len(items) > most:
        raise InputError(f"More than {most:,} of {kind} are given, which is the limit.")
    return items


def _refuse_repeats(kind: str, items: Iterable[object], fix: str = "Remove one.") -> None:
    seen = set()
    for item in items:
        if item in seen:
            raise InputError(f"The {kind} {item!r} is given twice. {fix}")
        seen.add(item)


def read_problems(given: object, dimensions: Dimensions = ()) -> tuple[Definition, ...]:
    """Suites and patterns may overlap. Naming one problem twice is taken for a slip."""
    entries = _listed("problem", given)
    groups = [checked_problems(entry, dimensions) for entry in entries]
    pairs = zip(entries, groups, strict=True)
    named = [group[0].id for entry, group in pairs if len(group) == 1 and not is_group(entry)]
    _refuse_repeats("problem", named, "Remove one, or give it another name.")
    chosen: dict[str, Definition] = {}
    for problem in itertools.chain(*groups):
        first = chosen.setdefault(problem.id, problem)
        if (first.code or problem.code) and first.fingerprint != problem.fingerprint:
            raise InputError(f"Two problems are named {problem.id}. Give each its own, with name=.")
    return tuple(chosen.values())


def _check_dimensions(problems: tuple[Definition, ...], dimensions: Dimensions) -> None:
    if dimensions and not any(len(problem.names) in dimensions for problem in problems):
        raise InputError(
            "No problem has the dimensions that are given. They pick the sizes of a suite such as "
            "cec2017, or of an id with no size such as classic/f09. Drop them, or name such a one."
        )


def _methods(entries: list[object], params: object) -> tuple[Method, ...]:
    entrants = []
    for spec in map(_spec, entries):
        algorithm = checked_algorithm(spec["name"])
        label = check_label("A label", spec.get("label", algorithm.name))
        entrants.append(Entrant(label, algorithm, spec.get("params")))
    _refuse_repeats("algorithm", [each.label for each in entrants], "Give each its own label.")
    # A generator of values may be for several algorithms, so each is read only once.
    listed: dict[int, list[object]] = {}
    methods = []
    for (label, algorithm, _), given in zip(entrants, assign(entrants, params), strict=True):
        for name, values in given.items():
            if id(values) not in listed:
                listed[id(values)] = _listed(f"value for {name}", values)
        grid = {name: listed[id(values)] for name, values in given.items()}
        methods.append(Method(label, algorithm, _configs(algorithm, grid)))
    return tuple(methods)


def _spec(entry: object) -> dict[str, object]:
    if not isinstance(entry, Mapping):
        return {"name": entry}
    keys = ("name", "label", "params")
    hint = "An algorithm has a name, a label and params, as in params = {c1 = 1.5}."
    spec = match_keys("key of an algorithm:", entry, keys, hint)
    if "name" not in spec:
        raise InputError(f"The algorithm {dict(entry)!r} has no name. {hint}")
    return spec


def _configs(algorithm: Algorithm, grid: Mapping[str, list[object]]) -> dict[str, dict[str, Value]]:
    axes = {
        p.name: [checked_value(algorithm, p, value) for value in grid[p.name]]
        for p in algorithm.parameters
        if p.name in grid
    }
    for name, values in axes.items():
        _refuse_repeats(f"{name} value", values)
    count = math.prod(map(len, axes.values()))
    limits.check("configs of one algorithm", count, limits.CONFIGS, "Use a coarser grid.")
    configs = (dict(zip(axes, point, strict=True)) for point in itertools.product(*axes.values()))
    return {config_name(config): config for config in configs}


def config_name(config: Mapping[str, Value]) -> str:
    return ",".join(f"{name}={value}" for name, value in config.items()) or "default"


def _tolerance(name: str, value: Any) -> float | None:
    if value is None:
        return None
    if not is_number(value) or not 0 <= value < 1e300:
        raise InputError(f"{name} must be a finite number, 0 or more, not {value!r}.")
    return float(value)
