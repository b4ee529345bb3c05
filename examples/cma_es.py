"""pycma, under whichever rule it is named with. It needs `pip install cma`.

swarmsweep run --problem spring/continuous --algorithm examples/cma_es.py:vch-cma_es --seeds 4
"""

import cma
import numpy as np

import swarmsweep as sw


@sw.optimiser(compile=False)
def cma_es(run, rng, population=20, sigma=0.3):
    """CMA-ES with restarts. It searches the unit cube, and sees only the rule's ranking."""
    dims = len(run.lower)
    options = {"bounds": [0, 1], "popsize": population, "verbose": -9}
    # np.random is seeded already, and a seed here would make each restart repeat the first one's
    # draws. Without restarts, give run.seed + 1, since pycma reads 0 as no seed.
    options |= {"seed": np.nan, "tolfunhist": 0}  # the ranks are the same in every generation
    while run.running:
        strategy = cma.CMAEvolutionStrategy(rng.random(dims), sigma, options)
        while strategy.sigma * strategy.D.max() > 1e-9 and strategy.condition_number < 1e13:
            points = strategy.ask()
            scores = run.evaluate_all(run.lower + np.array(points) * (run.upper - run.lower))
            ranks = np.argsort(run.order(scores))
            strategy.tell(points, ranks.tolist())


if __name__ == "__main__":
    algorithms = [sw.combine(rule, cma_es) for rule in ("sf", "vch")]
    print(sw.sweep("spring/continuous", algorithms, seeds=2, evaluations=2000, jobs=1))
