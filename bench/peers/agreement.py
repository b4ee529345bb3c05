"""Which packages have the organisers' functions: python bench/peers/agreement.py

Each is compared with swarmsweep, whose tests hold it to the organisers' code. It needs the suites'
data files, and passes over a package that is not installed.
"""

import importlib
import warnings
from importlib.metadata import PackageNotFoundError, version

import numpy as np

import swarmsweep as sw
from swarmsweep.problems.catalogue import missing_data

SUITES = {"cec2017": 2017, "cec2022": 2022, "cec2014": 2014, "cec2020-bound": 2020}


def minionpy(package, year, number, size):
    function = getattr(package, f"CEC{year}Functions")(number, size)
    return lambda x: function([x.tolist()])[0]


def opfunu(package, year, number, size):
    """It has the 29 functions of 2017 under the numbers, and with the optima, of the report."""
    is_renumbered = year == 2017 and number > 1
    module = getattr(package.cec_based, f"cec{year}")
    function = getattr(module, f"F{number - is_renumbered}{year}")(ndim=size)
    if function.dim_supported and size not in function.dim_supported:
        return None
    return lambda x: function.evaluate(x) + 100 * is_renumbered


def ioh(package, year, number, size):
    kind = package.ProblemClass.CEC2022
    return package.get_problem(1000 + number, 1, size, kind) if year == 2022 else None


def pygmo(package, year, number, size):
    problem = package.problem(package.cec2014(number, size)) if year == 2014 else None
    return problem and (lambda x: problem.fitness(x)[0])


def agrees(function, problem):
    """At random points, and near the optimum, where the small terms show."""
    offsets = np.random.default_rng(0).uniform(-1, 1, (6, len(problem.names)))
    points = [*(100 * offsets[:3]), *np.clip(problem.best_x + offsets[3:], -100, 100)]
    ours = [problem.evaluate(x).f for x in points]
    return np.allclose([function(x) for x in points], ours, rtol=1e-9, atol=0)


def entry(adapter, package, suite):
    verdicts = {}
    for id in sw.list_problems(f"{suite}/*-*"):
        number, size = map(int, id.partition("/f")[2].split("-d"))
        if not missing_data(id) and (function := adapter(package, SUITES[suite], number, size)):
            verdicts[number] = verdicts.get(number, True) and agrees(function, sw.get_problem(id))
    if not verdicts:
        return ""
    right, wrong = ([f"F{n}" for n in verdicts if verdicts[n] == kind] for kind in (True, False))
    which = ", ".join(right) if len(right) <= 3 else "not " + ", ".join(wrong)
    return f"{len(right)} of {len(verdicts)}" + f" ({which})" * (
        0 < min(len(right), len(wrong)) <= 3
    )


if __name__ == "__main__":
    warnings.simplefilter("ignore")
    print(f"| Package | {' | '.join(SUITES)} |\n|{'---|' * (1 + len(SUITES))}")
    for adapter in (minionpy, opfunu, ioh, pygmo):
        try:
            name = f"{adapter.__name__} {version(adapter.__name__)}"
        except PackageNotFoundError:
            continue
        package = importlib.import_module(adapter.__name__)
        print(f"| {name} | {' | '.join(entry(adapter, package, suite) for suite in SUITES)} |")
