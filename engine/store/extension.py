"""Whether a command continues a stored study, and the study that the two make together.

More seeds, problems, algorithms or grid values extend it. Anything that would give a stored name
another meaning is refused.
"""

import shlex
from collections.abc import Collection, Iterator
from dataclasses import replace

import numpy as np

from swarmsweep.errors import InputError
from swarmsweep.kernels.declare.digests import Digests
from swarmsweep.store.manifest import (
    BUDGET,
    AlgorithmRecord,
    Manifest,
    Options,
    ProblemRecord,
    pack_seeds,
    unpack_seeds,
)

_MOST_SHOWN = 6
_TOLERANCES = ("rtol", "atol")


def extend(
    stored: Manifest, asked: Manifest, where: str, replaced: Collection[str] = ()
) -> Manifest:
    """The stored algorithms with the `replaced` labels give way to those that are asked for."""
    problems = {problem.id: problem for problem in stored.problems}
    algorithms = {algorithm.label: algorithm for algorithm in stored.algorithms}
    differences = list(_study_differences(stored, asked))
    study_differs = bool(differences) and not _is_sweep(asked)  # which explains its configs
    for problem in asked.problems:
        old = problems.get(problem.id, problem)
        differences += (f"problem {old.id}: {text}" for text in problem_differences(old, problem))
        problems[problem.id] = replace(problem, seconds_per_evaluation=old.seconds_per_evaluation)
    can_replace, edited = not differences and _is_sweep(asked), []
    for algorithm in asked.algorithms:
        before = algorithms.get(algorithm.label, algorithm)
        before = algorithm if algorithm.label in replaced else before
        _refuse_other_revision(before, algorithm, where, _is_sweep(asked))
        compare = definition_differences if study_differs else _algorithm_differences
        if found := list(compare(before, algorithm)):
            differences += (f"{before.label}: {text}" for text in found)
            edited.append(before.label)
        configs = {**before.configs, **algorithm.configs}
        algorithms[algorithm.label] = replace(algorithm, configs=configs)
    options = _joint_options(stored, asked)
    if options is None and not differences:
        differences += _changed("the success tolerance", *map(_tolerance_text, (stored, asked)))
    if differences or options is None:
        listed = "".join(f"\n  {text}" for text in differences[:_MOST_SHOWN])
        advice = f" {_replacing(edited)}" if edited and can_replace else ""
        raise InputError(
            f"{where} holds another study:{listed}\nRestore the settings to resume it, or use a "
            f"new folder.{advice}{_python_note(stored, asked)}"
        )
    added = [each for each in asked.environments if each not in stored.environments]
    return replace(
        stored,
        options=options,
        problems=list(problems.values()),
        algorithms=list(algorithms.values()),
        seeds=pack_seeds(np.union1d(unpack_seeds(stored.seeds), unpack_seeds(asked.seeds))),
        environments=stored.environments + added,
    )


def _is_sweep(manifest: Manifest) -> bool:
    """The others have one algorithm, and take no `replace`."""
    return not (manifest.options.sensitivity or manifest.options.tuning)


def _replacing(labels: list[str]) -> str:
    flags = " ".join(f"--replace {shlex.quote(label)}" for label in labels)
    argument = labels[0] if len(labels) == 1 else labels
    return (
        f"To run it again as it is now, and keep the other algorithms' runs, add {flags} "
        f"(in Python, replace={argument!r})."
    )


def starting_again(manifest: Manifest, label: str) -> str:
    """What to do about stored runs that cannot stand."""
    return _replacing([label]) if _is_sweep(manifest) else "Use a new folder."


def _refuse_other_revision(
    old: AlgorithmRecord, new: AlgorithmRecord, where: str, is_sweep: bool
) -> None:
    if old.name == new.name and old.revision != new.revision:
        other_ways = (
            ", or keep both by giving the new runs another label in a study file. "
            f"{_replacing([old.label])}"
        )
        raise InputError(
            f"{where} holds runs of {old.label} at revision {old.revision}, and this swarmsweep "
            f"has revision {new.revision} of {new.name}, whose results differ. Use a new folder"
            f"{other_ways if is_sweep else '.'}"
        )


def is_unchanged(old: AlgorithmRecord, new: AlgorithmRecord) -> bool:
    return not any(_algorithm_differences(old, new))


def _joint_options(stored: Manifest, asked: Manifest) -> Options | None:
    """A study has one success tolerance. None if neither side's gives every problem its target."""
    old, new = ({p.id for p in m.problems if p.target is not None} for m in (stored, asked))
    if new >= old or _tolerance_text(stored) == _tolerance_text(asked):
        return asked.options
    if new <= old:
        return replace(asked.options, rtol=stored.options.rtol, atol=stored.options.atol)
    return None


def _tolerance_text(manifest: Manifest) -> str:
    given = [
        f"{key} {value!r}" for key, value in manifest.options.given().items() if key in _TOLERANCES
    ]
    return " and ".join(given) or "the default"


def _changed(what: str, old: object, new: object) -> Iterator[str]:
    if old != new:
        yield f"{what} was {old}, and is now {new}"


def setting_differences(stored: Manifest, asked: Manifest) -> Iterator[str]:
    yield from _changed("the budget", stored.budget_text, asked.budget_text)
    yield from _changed("the protocol", *(m.options.protocol or "none" for m in (stored, asked)))
    yield from _changed("stop", *(m.options.stop or BUDGET for m in (stored, asked)))


def _study_differences(stored: Manifest, asked: Manifest) -> Iterator[str]:
    yield from setting_differences(stored, asked)
    plans = [manifest.options.sensitivity for manifest in (stored, asked)]
    if any(plans):
        labels = (", ".join(algorithm.label for algorithm in m.algorithms) for m in (stored, asked))
        yield from _changed("the algorithm", *labels)
        varied = (plan["vary"] if plan else "nothing" for plan in plans)
        yield from _changed("what is varied", *varied)
    if plans[0] and plans[1] and not {*plans[0]["settings"]} <= {*plans[1]["settings"]}:
        for key in ("design", "points"):
            yield from _changed(key, plans[0][key], plans[1][key])
    yield from _tuning_differences(stored, asked)
    if bool(stored.options.tuning) == bool(asked.options.tuning):
        yield from _changed("trace", stored.trace, asked.trace)


def _tuning_differences(stored: Manifest, asked: Manifest) -> Iterator[str]:
    """Every race follows from those before it, so a tuning can gain only seeds to confirm it on."""
    old, new = (dict(manifest.options.tuning or {}) for manifest in (stored, asked))
    if bool(old) != bool(new):
        yield "it is a tuning" if old else "it is not a tuning"
    elif old:
        labels = (manifest.algorithms[0].label for manifest in (stored, asked))
        yield from _changed("the algorithm", *labels)
        for key in old:
            yield from _changed(key, old[key], new[key])


def problem_differences(old: ProblemRecord, new: ProblemRecord) -> list[str]:
    found = list(_changed("the number of variables", len(old.variables), len(new.variables)))
    for before, now in zip(old.variables, new.variables, strict=False):
        name = before["name"]
        found += _changed(f"the lower bound of {name}", before["lower"], now["lower"])
        found += _changed(f"the upper bound of {name}", before["upper"], now["upper"])
        found += _changed(f"the step of {name}", before["step"], now["step"])
        found += _changed(f"the list of values of {name}", before["values"], now["values"])
    for key in ("maximise", "equality_tolerance", "best_f"):
        found += _changed(key, getattr(old, key), getattr(new, key))
    if old.best_f == new.best_f and old.target != new.target and not found:
        found += _changed("the success tolerance", old.success, new.success)
    found += _code_differences(old.digests, new.digests)
    if found or (old.code and new.code):  # then the fingerprint is made of what has been compared
        return found
    return list(_changed("its fingerprint", old.fingerprint, new.fingerprint))


def _code_differences(old: Digests, new: Digests) -> Iterator[str]:
    if names := old.changed_in(new):
        yield f"its code has changed ({', '.join(names)})"


def definition_differences(old: AlgorithmRecord, new: AlgorithmRecord) -> Iterator[str]:
    yield from _changed("the algorithm", old.name, new.name)
    if old.name == new.name:
        yield from _changed("its revision", old.revision, new.revision)
    yield from _code_differences(old.digests, new.digests)
    for name in old.defaults.keys() & new.defaults.keys():
        yield from _changed(f"the default of {name}", old.defaults[name], new.defaults[name])


def _algorithm_differences(old: AlgorithmRecord, new: AlgorithmRecord) -> Iterator[str]:
    yield from definition_differences(old, new)
    if old.configs.keys() <= new.configs.keys():
        return
    names = dict.fromkeys(
        n for side in (old, new) for config in side.configs.values() for n in config
    )
    if unset := [name for name in names if not any(name in c for c in old.configs.values())]:
        yield (
            f"{unset[0]} was {_values(old, unset[0])}, and is now {_values(new, unset[0])}. To "
            "keep both, give the new configs another label in a study file"
        )
        return
    changes = [text for n in names for text in _changed(n, _values(old, n), _values(new, n))]
    for text in changes or ["its configs have changed"]:
        yield f"{text}. To add to a grid, list its old values too"


def _values(algorithm: AlgorithmRecord, name: str) -> str:
    values = list(dict.fromkeys(str(c[name]) for c in algorithm.configs.values() if name in c))
    shown = ", ".join(values[:_MOST_SHOWN]) + (", ..." if len(values) > _MOST_SHOWN else "")
    return shown or f"left at its default of {algorithm.defaults.get(name)}"


def _python_note(stored: Manifest, asked: Manifest) -> str:
    old, new = (m.environments[0]["software"]["python"].rpartition(".")[0] for m in (stored, asked))
    if old == new or not asked.has_users_code:
        return ""
    return f" Your code is compared as bytecode, so resume with Python {old}, not {new}."
