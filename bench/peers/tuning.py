"""`sw.tune` beside Optuna's TPE driving `sw.sweep`: python bench/peers/tuning.py

Both tune vch-pso over the ranges of examples/tune.toml, on one core. A suite is cut into five
folds, and each repeat holds one out. Optuna gets the time that `sw.tune` took, confirmation and
all, and minimises the mean log error by which both are then judged, on seeds that neither has seen.
`sw.tune` also runs in less than a fifth of that time.
"""

import os
import sys
import time
import tomllib
from pathlib import Path

import numpy as np
from scipy import stats

import swarmsweep as sw
from swarmsweep.problems.catalogue import family_of
from swarmsweep.render.text_table import TextTable

REPEATS = 5
RUNS = 100_000  # of the longer tuning
FEWER_RUNS = RUNS // 7  # a small tuning costs more a run
SEEDS_A_TRIAL = 16  # one full block of lanes, for which Optuna pays no more than for one seed
JUDGING_SEEDS = range(10**6, 10**6 + 256)
INFEASIBLE = 2  # the logarithm of the error that such a run counts as
VARY = tomllib.loads((Path(__file__).parents[2] / "examples/tune.toml").read_text())["vary"]


def log_errors(problems, params, seeds):
    """With a row for each problem."""
    runs = sw.sweep(problems, "vch-pso", seeds, params=params, trace=0, jobs=1).runs
    best = np.repeat([sw.get_problem(id).best_f for id in problems], len(seeds))
    errors = np.maximum((runs["f"].to_numpy() - best) / abs(best), 1e-12)
    return np.where(runs["feasible"], np.log10(errors), INFEASIBLE).reshape(len(problems), -1)


def chance_of_winning(ours, theirs):
    """A12, as a mean over the problems. Unlike a mean error, it weighs them all the same."""
    return (1 - np.sign(ours[:, :, None] - theirs[:, None, :]).mean()) / 2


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
        return log_errors(problems, params, seeds).mean()

    seeds = range(repeat * SEEDS_A_TRIAL, (repeat + 1) * SEEDS_A_TRIAL)
    optuna.logging.set_verbosity(optuna.logging.ERROR)
    sampler = optuna.samplers.TPESampler(seed=repeat, multivariate=True)
    started, study = time.perf_counter(), optuna.create_study(sampler=sampler)
    study.optimize(objective, timeout=seconds)
    return study.best_params, time.perf_counter() - started


def folds(suite):
    """Versions of one problem stay together."""
    ids = sw.list_problems(suite)
    families = list(dict.fromkeys(map(family_of, ids)))
    for fold in range(REPEATS):
        held_out = [id for id in ids if family_of(id) in families[fold::REPEATS]]
        yield [id for id in ids if id not in held_out], held_out


def compare(suite):
    """By tuner, a row for each repeat: seconds, the error tuned on and held out, and A12."""
    results = {}
    for repeat, (problems, held_out) in enumerate(folds(suite)):
        ours(problems, held_out, 1000, repeat)  # compiles
        found = {"defaults": ({}, 0), "sw.tune": ours(problems, held_out, RUNS, repeat)}
        found["sw.tune, short"] = ours(problems, held_out, FEWER_RUNS, repeat)
        found["TPE"] = tpe(problems, found["sw.tune"][1], repeat)
        theirs = log_errors(held_out, found["TPE"][0], JUDGING_SEEDS)
        for name, (params, seconds) in found.items():
            seen, unseen = (log_errors(ids, params, JUDGING_SEEDS) for ids in (problems, held_out))
            row = [seconds, seen.mean(), unseen.mean(), chance_of_winning(unseen, theirs)]
            results.setdefault(name, []).append(row)
    return {name: np.array(rows) for name, rows in results.items()}


def against(scores, others):
    """The mean, and its difference from TPE's with the standard error over the repeats."""
    gaps = scores - others
    error = stats.sem(gaps)
    return f"{scores.mean():.2f}" + (f" ({gaps.mean():+.2f} ± {error:.2f})" if gaps.any() else "")


if __name__ == "__main__":
    if hasattr(os, "sched_setaffinity"):
        os.sched_setaffinity(0, {min(os.sched_getaffinity(0))})
    rows = []
    for suite in sys.argv[1:] or ("paper", "cec2006"):
        results = compare(suite)
        for name, found in results.items():
            scores = (against(found[:, column], results["TPE"][:, column]) for column in (1, 2))
            chance = f"{found[:, 3].mean():.2f} ± {stats.sem(found[:, 3]):.2f}"
            rows.append([suite, name, f"{found[:, 0].mean():.1f}", *scores, chance])
    header = ["suite", "tuner", "seconds", "tuned on", "held out", "A12 against TPE, held out"]
    print(TextTable("", header, rows, text_columns=(0, 1)).markdown())
