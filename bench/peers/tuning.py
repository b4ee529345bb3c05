"""`sw.tune` beside Optuna's TPE driving `sw.sweep`: python bench/peers/tuning.py

Both tune vch-pso over the ranges of examples/tune.toml, on one core. Optuna gets the time that
`sw.tune` took, confirmation and all, and minimises the measure by which both are then judged, on
problems and seeds that neither has seen. `sw.tune` also runs with a fifth of that time.
"""

import os
import time
import tomllib
from pathlib import Path

import numpy as np

import swarmsweep as sw
from swarmsweep.render.text_table import TextTable
from swarmsweep.tuning.held_out import choose_held_out

REPEATS = 5
RUNS = 100_000  # of the longer tuning
FEWER_RUNS = RUNS // 7  # a small tuning costs more a run
SEEDS_A_TRIAL = 16  # one full block of lanes, for which Optuna pays no more than for one seed
JUDGING_SEEDS = range(10**6, 10**6 + 512)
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


def tpe(problems, seconds, repeat, multivariate):
    import optuna

    def objective(trial):
        params = {name: suggest(trial, name, spec) for name, spec in VARY.items()}
        return mean_log_error(problems, params, seeds)

    seeds = range(repeat * SEEDS_A_TRIAL, (repeat + 1) * SEEDS_A_TRIAL)
    optuna.logging.set_verbosity(optuna.logging.ERROR)
    sampler = optuna.samplers.TPESampler(seed=repeat, multivariate=multivariate)
    started, study = time.perf_counter(), optuna.create_study(sampler=sampler)
    study.optimize(objective, timeout=seconds)
    return study.best_params, time.perf_counter() - started


def compare(suite):
    held_out = choose_held_out(sw.list_problems(suite))
    problems = [id for id in sw.list_problems(suite) if id not in held_out]
    ours(problems, held_out, 1000, 0)  # compiles
    results = {"defaults": [({}, 0)]}
    for repeat in range(REPEATS):
        found = {"sw.tune": ours(problems, held_out, RUNS, repeat)}
        found["sw.tune, with fewer runs"] = ours(problems, held_out, FEWER_RUNS, repeat)
        for name, multivariate in (("TPE", False), ("multivariate TPE", True)):
            found[name] = tpe(problems, found["sw.tune"][1], repeat, multivariate)
        for name, result in found.items():
            results.setdefault(name, []).append(result)
    return [
        [suite, name, f"{np.mean([seconds for _, seconds in found]):.1f}"]
        + [summary(group, [params for params, _ in found]) for group in (problems, held_out)]
        for name, found in results.items()
    ]


def summary(problems, settings):
    scores = [mean_log_error(problems, params, JUDGING_SEEDS) for params in settings]
    spread = f" ± {np.std(scores, ddof=1) / len(scores) ** 0.5:.2f}" if len(scores) > 1 else ""
    return f"{np.mean(scores):.2f}{spread}"


if __name__ == "__main__":
    if hasattr(os, "sched_setaffinity"):
        os.sched_setaffinity(0, {min(os.sched_getaffinity(0))})
    header = ["suite", "tuner", "seconds", "problems tuned on", "held out"]
    rows = [row for suite in ("paper", "cec2006") for row in compare(suite)]
    print(TextTable("", header, rows, text_columns=(0, 1)).markdown())
