"""`sw.tune` beside Optuna's TPE driving `sw.sweep`: python bench/peers/tuning.py

Both tune vch-pso over the ranges of examples/tune.toml, on one core. A suite is cut into five
folds, and each repeat holds one out. Optuna gets the time that `sw.tune` took, confirmation and
all, and minimises the very measure by which both are then judged, on seeds that neither has seen.
`sw.tune` also runs in less than a fifth of that time.
"""

import os
import sys
import time
import tomllib
from pathlib import Path

import numpy as np

import swarmsweep as sw
from swarmsweep.render.text_table import TextTable
from swarmsweep.tuning.held_out import family

REPEATS = 5
RUNS = 100_000  # of the longer tuning
FEWER_RUNS = RUNS // 7  # a small tuning costs more a run
SEEDS_A_TRIAL = 16  # one full block of lanes, for which Optuna pays no more than for one seed
JUDGING_SEEDS = range(10**6, 10**6 + 256)
INFEASIBLE = 2  # the logarithm of the error that such a run counts as
VARY = tomllib.loads((Path(__file__).parents[2] / "examples/tune.toml").read_text())["vary"]


def mean_log_error(problems, params, seeds):
    runs = sw.sweep(problems, "vch-pso", seeds, params=params, trace=0, jobs=1).runs
    best = np.repeat([sw.get_problem(id).best_f for id in problems], len(seeds))
    errors = np.maximum((runs["f"].to_numpy() - best) / abs(best), 1e-12)
    return float(np.where(runs["feasible"], np.log10(errors), INFEASIBLE).mean())


def ours(problems, held_out, runs, repeat):
    options = {"held_out": held_out, "runs": runs, "seeds": 32, "tuning_seed": repeat}
    started = time.perf_counter()
    best = sw.tune(problems, "vch-pso", VARY, jobs=1, **options).best
    return best, time.perf_counter() - started


def suggest(trial, name, spec):
    if isinstance(spec, list):
        return trial.suggest_categorical(name, spec)
    low, high, *log = spec.split(":")
    if name == "particles":
        return trial.suggest_int(name, int(low), int(high), log=bool(log))
    return trial.suggest_float(name, float(low), float(high), log=bool(log))


def tpe(problems, seconds, repeat):
    import optuna

    def objective(trial):
        params = {name: suggest(trial, name, spec) for name, spec in VARY.items()}
        return mean_log_error(problems, params, seeds)

    seeds = range(repeat * SEEDS_A_TRIAL, (repeat + 1) * SEEDS_A_TRIAL)
    optuna.logging.set_verbosity(optuna.logging.ERROR)
    sampler = optuna.samplers.TPESampler(seed=repeat, multivariate=True)
    started, study = time.perf_counter(), optuna.create_study(sampler=sampler)
    study.optimize(objective, timeout=seconds)
    return study.best_params, time.perf_counter() - started


def folds(suite):
    """Versions of one problem stay together."""
    ids = sw.list_problems(suite)
    families = list(dict.fromkeys(map(family, ids)))
    for fold in range(REPEATS):
        held_out = [id for id in ids if family(id) in families[fold::REPEATS]]
        yield [id for id in ids if id not in held_out], held_out


def compare(suite):
    """By tuner, a row for each repeat: seconds, and the measure when tuned on and held out."""
    results = {}
    for repeat, (problems, held_out) in enumerate(folds(suite)):
        ours(problems, held_out, 1000, repeat)  # compiles
        found = {"defaults": ({}, 0), "sw.tune": ours(problems, held_out, RUNS, repeat)}
        found["sw.tune, short"] = ours(problems, held_out, FEWER_RUNS, repeat)
        found["TPE"] = tpe(problems, found["sw.tune"][1], repeat)
        for name, (params, seconds) in found.items():
            scores = (mean_log_error(ids, params, JUDGING_SEEDS) for ids in (problems, held_out))
            results.setdefault(name, []).append([seconds, *scores])
    return {name: np.array(rows) for name, rows in results.items()}


def against(scores, others):
    """The mean, and its difference from TPE's with the standard error over the repeats."""
    gaps = scores - others
    error = gaps.std(ddof=1) / len(gaps) ** 0.5
    return f"{scores.mean():.2f}" + (f" ({gaps.mean():+.2f} ± {error:.2f})" if gaps.any() else "")


if __name__ == "__main__":
    if hasattr(os, "sched_setaffinity"):
        os.sched_setaffinity(0, {min(os.sched_getaffinity(0))})
    rows = []
    for suite in sys.argv[1:] or ("paper", "cec2006"):
        results = compare(suite)
        for name, found in results.items():
            scores = (against(found[:, column], results["TPE"][:, column]) for column in (1, 2))
            rows.append([suite, name, f"{found[:, 0].mean():.1f}", *scores])
    header = ["suite", "tuner", "seconds", "tuned on", "held out"]
    print(TextTable("", header, rows, text_columns=(0, 1)).markdown())
