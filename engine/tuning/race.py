"""Rounds of racing, and a final.

A race has two heats, which cost the same. In the first, many settings run on the same few seeds,
often just one. The best sixteenth go on to the second, with sixteen times as many new seeds. A
trial is one setting with one seed, on every problem.
"""

import math
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from swarmsweep.kernels.simd.lanes import LANES
from swarmsweep.store.base import Store
from swarmsweep.store.manifest import ProblemRecord
from swarmsweep.sweep.study import config_name
from swarmsweep.tuning.losses import Outcomes, mean_losses
from swarmsweep.tuning.sampler import Sampler, Setting

FEWEST_TRIALS = 30
_HEATS = 2  # of a race
_FEW = 4
_FULL_HEAT = _FEW * LANES  # trials that fill their blocks of lanes, in both heats
_BEST_SHARE = 0.125  # of a round's settings, from which the next are drawn
_FINAL_SHARE = 0.15  # of the trials
_FINALISTS = 16

# From a heat's name, its settings and its number of seeds, to its runs.
RunHeat = Callable[[str, dict[str, Setting], int], Store]


@dataclass
class Tuner:
    sampler: Sampler
    run_heat: RunHeat
    response: str

    def winner(self, trials: int, parameters: int) -> Setting:
        rounds, a_heat = schedule(trials, parameters, self.sampler.needs_groups)
        final = trials - rounds * _HEATS * a_heat
        winners: list[Setting] = []
        for number in range(1, rounds + 1):
            points = self.sampler.draw(a_heat, number / rounds)
            settings = self.sampler.settings(points)
            order = self.race(f"round-{number:02}", settings, a_heat)
            self.sampler.learn(points[order[: math.ceil(_BEST_SHARE * len(order))]])
            winners.insert(0, settings[order[0]])
        finalists = [
            *self.sampler.settings(self.sampler.centres()[:_FEW]),
            *self.sampler.defaults(),
            *winners[:_FEW],
            *(settings[at] for at in order[1:_FINALISTS]),
        ][: min(_FINALISTS, final // _HEATS)]
        return finalists[self.race("final", finalists, final // _HEATS)[0]]

    def race(self, name: str, settings: list[Setting], a_heat: int) -> list[int]:
        """The places of the different settings in the list, from the winner to the last."""
        first_places = {config_name(settings[at]): at for at in reversed(range(len(settings)))}
        entrants = np.array(sorted(first_places.values()))
        if len(entrants) == 1:
            return entrants.tolist()
        first, problems = self._heat(f"{name}-1", [settings[at] for at in entrants], a_heat)
        order = np.argsort(mean_losses(first, problems, self.response), kind="stable")
        kept = order[: max(len(order) // LANES, min(_FEW, len(order) // 2), 2)]
        second, _ = self._heat(f"{name}-2", [settings[at] for at in entrants[kept]], a_heat)
        losses = mean_losses(first.of_settings(kept).with_seeds_of(second), problems, self.response)
        return entrants[[*kept[np.argsort(losses, kind="stable")], *order[len(kept) :]]].tolist()

    def _heat(
        self, name: str, settings: list[Setting], trials: int
    ) -> tuple[Outcomes, list[ProblemRecord]]:
        seeds = trials // len(settings)
        configs = {config_name(setting): setting for setting in settings}
        store = self.run_heat(name, configs, seeds // LANES * LANES or seeds)
        return Outcomes.of(store), store.manifest.problems


def schedule(trials: int, parameters: int, needs_groups: bool) -> tuple[int, int]:
    """The number of rounds, and the trials in each of their heats. The final gets the rest.

    More trials buy both more rounds and larger ones.
    """
    in_rounds = trials - max(_HEATS * _FEW, int(_FINAL_SHARE * trials))
    rounds = round(0.45 * math.log2(in_rounds) + math.log2(parameters)) if in_rounds > 200 else 2
    a_heat = in_rounds // rounds // _HEATS
    if needs_groups and in_rounds >= 3 * _HEATS * _FULL_HEAT:
        a_heat = max(1, round(a_heat / _FULL_HEAT)) * _FULL_HEAT
        rounds = in_rounds // a_heat // _HEATS
    return rounds, a_heat
