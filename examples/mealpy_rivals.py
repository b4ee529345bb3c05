"""mealpy's algorithms as rivals, under whichever rule they are named with.

It needs `pip install --no-deps mealpy pandas`, since mealpy asks for an older NumPy than it needs.

swarmsweep run --problem spring/continuous --algorithm examples/mealpy_rivals.py:vch-mealpy_rival \
    --set method=OriginalGWO,OriginalWOA --seeds 4 --evaluations 3000
"""

from unittest import mock

import mealpy
from mealpy.utils.target import Target

import swarmsweep as sw


class Fitness(float):
    """Comparisons ask the rule. Arithmetic, as in a roulette, sees the cost with a penalty."""

    def __new__(cls, run, score, penalty):
        fitness = super().__new__(cls, score.f + penalty * score.violation)
        fitness.run, fitness.score = run, score
        return fitness

    def __lt__(self, other):
        if isinstance(other, Fitness):
            return self.run.better(self.score, other.score)
        return float(self) < other

    def __gt__(self, other):
        return other < self if isinstance(other, Fitness) else float(self) > other

    def __le__(self, other):
        return not self > other

    def __ge__(self, other):
        return not self < other

    def __deepcopy__(self, memo):
        return self


class RuledTarget(Target):
    def __init__(self, fitness):
        super().__init__(float(fitness))
        self._fitness = fitness

    def copy(self):
        return RuledTarget(self.fitness)


@sw.optimiser(compile=False)
def mealpy_rival(run, rng, population=30, method="OriginalGWO", penalty=1e6):
    """Its schedule is set for one evaluation of each member in an epoch."""

    class Problem(mealpy.Problem):
        def obj_func(self, x):
            return Fitness(run, run.evaluate(x), penalty)

        def get_target(self, x):
            return RuledTarget(self.obj_func(x))

    def sort_by_rule(agents, minmax="min", return_index=False):
        order = run.order([agent.target.fitness.score for agent in agents]).tolist()
        ranked = [agents[i] for i in order]
        return (ranked, order) if return_index else ranked

    kind = mealpy.get_all_optimizers(verbose=False)[method]
    search = kind(epoch=max(run.budget // population, 1), pop_size=population)
    problem = Problem(mealpy.FloatVar(run.lower, run.upper), log_to=None)
    # mealpy sorts with NumPy, which would see only the numbers.
    with mock.patch.object(mealpy.Optimizer, "get_sorted_population", staticmethod(sort_by_rule)):
        search.solve(problem, seed=run.seed)


if __name__ == "__main__":
    rivals = [sw.combine(rule, mealpy_rival) for rule in ("sf", "vch")]
    methods = {"method": ["OriginalGWO", "OriginalWOA"]}
    print(sw.sweep("spring/continuous", rivals, 2, evaluations=1500, params=methods, jobs=1))
