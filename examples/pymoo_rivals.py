"""pymoo's algorithms as rivals, under whichever rule they are named with. It needs pymoo.

swarmsweep run --problem spring/continuous --algorithm examples/pymoo_rivals.py:vch-pymoo_rival \
    --set method=GA,DE,PSO --seeds 4 --evaluations 3000
"""

import numpy as np
from pymoo.algorithms.soo.nonconvex.cmaes import CMAES
from pymoo.algorithms.soo.nonconvex.de import DE
from pymoo.algorithms.soo.nonconvex.ga import GA
from pymoo.algorithms.soo.nonconvex.pso import PSO
from pymoo.core.evaluator import Evaluator
from pymoo.core.problem import Problem
from pymoo.core.termination import NoTermination
from pymoo.problems.static import StaticProblem

import swarmsweep as sw

METHODS = {"CMAES": CMAES, "DE": DE, "GA": GA, "PSO": PSO}


@sw.optimiser(compile=False)
def pymoo_rival(run, rng, population=30, method="GA"):
    """pymoo is told of no constraints. A point's cost is its rank under the rule.

    That suits the methods which only compare costs, within their population and its offspring.
    It does not suit those which do arithmetic on costs, or keep older points to compare with.
    """
    problem = Problem(n_var=len(run.lower), n_obj=1, xl=run.lower, xu=run.upper)
    search = METHODS[method](pop_size=population)
    seed = 2**31 if method == "CMAES" and run.seed == 0 else run.seed  # its 0 means the clock
    search.setup(problem, termination=NoTermination(), seed=seed)
    while run.running and search.has_next() and (offspring := search.ask()) is not None:
        scores = run.evaluate_all(offspring.get("X"))
        Evaluator().eval(StaticProblem(problem, F=scores.f[:, None]), offspring)
        for member, score in zip(offspring, scores, strict=True):
            member.data["score"] = score
        members = [*([] if search.pop is None else search.pop), *offspring]
        for rank, place in enumerate(run.order([member.data["score"] for member in members])):
            # The costs keep falling, since CMAES stops if its best stays the same.
            members[place].F = np.array([float(rank - run.evaluations)])
        search.tell(infills=offspring)


if __name__ == "__main__":
    rivals = [sw.combine(rule, pymoo_rival) for rule in ("sf", "vch")]
    methods = {"method": list(METHODS)}
    print(sw.sweep("spring/continuous", rivals, 2, evaluations=1500, params=methods, jobs=1))
