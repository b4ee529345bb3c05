"""What it takes to run a stored study again."""

import json
import math
from typing import Any

from swarmsweep.problems.catalogue import CATALOGUE
from swarmsweep.problems.definition import success_target
from swarmsweep.render.artefacts import artefact_notes
from swarmsweep.render.contents import Listing, NamedTable, Section
from swarmsweep.render.text_table import TextTable, number
from swarmsweep.store.manifest import AlgorithmRecord, Manifest, ProblemRecord
from swarmsweep.sweep.fingerprints import marked

_SEEDS_ON_A_LINE = 10
_DESIGN_KEYS = ("design", "points", "runs", "tuning_seed", "response", "vary")


def toml_value(value: object) -> str:
    if isinstance(value, list):
        return f"[{', '.join(map(toml_value, value))}]"
    if isinstance(value, dict):
        return f"{{ {', '.join(f'{toml_value(k)} = {toml_value(v)}' for k, v in value.items())} }}"
    return json.dumps(value, ensure_ascii=False) if isinstance(value, str | bool) else repr(value)


def _seeds(ranges: list[list[int]]) -> str:
    entries: list[int | str] = []
    for start, stop, step in ranges:
        is_short = len(span := range(start, stop, step)) <= 3
        entries += span if is_short else [f"{start}:{stop}" + (f":{step}" if step > 1 else "")]
    if len(ranges) == 1 and ranges[0][::2] == [0, 1]:
        return str(ranges[0][1])  # a count
    if len(entries) == 1 and isinstance(entries[0], str):
        return toml_value(entries[0])
    starts = range(0, len(entries), _SEEDS_ON_A_LINE)
    lines = (", ".join(map(toml_value, entries[at : at + _SEEDS_ON_A_LINE])) for at in starts)
    return "[" + ",\n    ".join(lines) + "]"


def _with_other_tolerance(manifest: Manifest) -> list[str]:
    """Format 1 let a problem be added with a tolerance of its own, and kept only the last."""
    rtol, atol = manifest.options.rtol, manifest.options.atol
    lines = []
    for problem in manifest.problems:
        default = CATALOGUE[problem.id].default_atol if problem.id in CATALOGUE else None
        target, _ = success_target(problem.best_f, problem.maximise, default, rtol, atol)
        if target != problem.target and not problem.negligible_error:  # format 1 had no such
            lines.append(
                f"# {problem.id} was run with success within {problem.success}. Rerun it apart."
            )
    return lines


def _reference(record: ProblemRecord | AlgorithmRecord) -> str:
    """Users' code goes with its fingerprint, if it has one."""
    if not (of_code := record.digests.fingerprint):
        return record.origin
    whole = record.fingerprint if isinstance(record, ProblemRecord) else of_code
    return marked(record.origin, whole)


def _algorithm(record: AlgorithmRecord, varied: dict[str, object]) -> list[str]:
    grid: dict[str, dict[object, None]] = {}
    for config in record.configs.values():
        for name in config.keys() - varied.keys():
            grid.setdefault(name, {})[config[name]] = None
    lines = ["", "[[algorithms]]", f"name = {toml_value(_reference(record))}"]
    lines.append(f"label = {toml_value(record.label)}")
    if not varied and math.prod(map(len, grid.values())) != len(record.configs):
        lines.append("# The study has only some points of this grid; study.json lists them.")
    if grid:
        lines.append(f"params = {toml_value({k: list(grid[k]) for k in sorted(grid)})}")
    return lines


def _named_algorithms(manifest: Manifest) -> list[AlgorithmRecord]:
    """A tuning's second algorithm is its result."""
    return manifest.algorithms[:1] if manifest.options.tuning else manifest.algorithms


def study_file(manifest: Manifest) -> str:
    tuning = manifest.options.tuning
    design: dict[str, Any] = dict(manifest.options.sensitivity or tuning or {})
    keys = {
        "generations": manifest.generations,
        "evaluations": None if manifest.options.protocol else manifest.evaluations,
        "trace": None if tuning else manifest.trace,
        "rtol": manifest.options.rtol,
        "atol": manifest.options.atol,
        "stop": manifest.options.stop,
        "protocol": manifest.options.protocol,
        **{name: design.get(name) for name in _DESIGN_KEYS},
    }
    command = "tune" if tuning else "sensitivity" if design else "run"
    lines = [f"# swarmsweep {command} rerun.toml"]
    lines += _with_other_tolerance(manifest)
    lines.append(f"problems = {toml_value([_reference(problem) for problem in manifest.problems])}")
    if tuning:
        held_out = [_reference(manifest.problem(id)) for id in tuning["held_out"]]
        lines.append(f"held_out = {toml_value(held_out)}")
    lines += [f"{key} = {toml_value(value)}" for key, value in keys.items() if value is not None]
    lines.append(f"seeds = {_seeds(manifest.seeds)}")
    for algorithm in _named_algorithms(manifest):
        lines += _algorithm(algorithm, design.get("vary", {}))
    return "\n".join(lines) + "\n"


def rerun_section(manifest: Manifest) -> Section:
    problems = [
        [p.id, p.fingerprint, number(p.best_f, 14), p.success or "-"] for p in manifest.problems
    ]
    defaults = [
        [a.label, str(a.revision), ", ".join(f"{k}={v}" for k, v in a.defaults.items())]
        for a in _named_algorithms(manifest)
    ]
    machines = [
        f"Run with {', '.join(' '.join(item) for item in env['software'].items())}, on "
        f"{env['system']}, {env['cpu']}."
        for env in manifest.environments
    ]
    if manifest.has_users_code:
        machines.append(
            "Your own code is not stored. Each file.py:name must lead to it, so what was made in a "
            "notebook, a loop or a function needs a name at the top level of a file."
        )
    is_automatic = any(a.defaults.get("population") == 0 for a in manifest.algorithms)
    notes = ["A population of 0 is the method's own rule for the number of variables."]
    header = ["problem", "fingerprint", "best known", "success within"]
    caveats = artefact_notes(problem.id for problem in manifest.problems)
    of_problems = TextTable("Problems", header, problems, caveats, (0, 1, 3))
    header = ["algorithm", "revision", "parameters"]
    of_defaults = TextTable("Defaults", header, defaults, notes if is_automatic else [], (0, 2))
    tables = NamedTable("problems", of_problems), NamedTable("defaults", of_defaults)
    file = Listing("rerun.toml", study_file(manifest))
    return Section("Rerunning it", [file, *machines, *tables])
