"""How many seeds a sensitivity study goes on to, or would need."""

import math
from collections.abc import Iterable

import numpy as np

from swarmsweep.errors import whole_number
from swarmsweep.kernels.simd.lanes import LANES
from swarmsweep.sensitivity.indices import Indices
from swarmsweep.sweep import limits
from swarmsweep.sweep.compiling import compiled_manifest
from swarmsweep.sweep.plan import rough_seconds_a_seed
from swarmsweep.sweep.study import Study

FIRST_SEEDS = 8
_DEFAULT_SECONDS, _DEFAULT_MOST = 120, 1024  # on one core, and seeds
_SPARE = 1.2  # so that the next study is seldom just short
_LARGEST_STEP = 8  # since a share of noise near 1 says little about what is needed


def seed_budget(study: Study, most_seeds: object, seeds_were_given: bool) -> int:
    """The most seeds at each setting."""
    within_limit = limits.RUNS // (study.runs // len(study.seeds))
    if most_seeds is not None:
        return whole_number("most_seeds", most_seeds, len(study.seeds), within_limit)
    if seeds_were_given:
        return len(study.seeds)
    compiled_manifest(study)  # how a problem runs is known once it is compiled
    if any(problem.interpreted for problem in study.problems):
        return len(study.seeds)  # a function in Python may take hours
    affordable = int(_DEFAULT_SECONDS / rough_seconds_a_seed(study)) // LANES * LANES
    return min(affordable, _DEFAULT_MOST, within_limit)


def more_seeds(seeds: np.ndarray, found: Iterable[Indices | None], most: int) -> np.ndarray | None:
    """These and the ones after them, or None if the indices are clear or the budget is spent."""
    unclear = [indices for indices in found if indices and not indices.is_clear]
    if not unclear or len(seeds) >= most:
        return None
    needed = max(indices.seeds_needed(indices.noise or 1) for indices in unclear)
    count = min(_whole_blocks(min(_SPARE * needed, _LARGEST_STEP * len(seeds))), most)
    return np.union1d(seeds, unused_seeds(seeds, count - len(seeds)))


def unused_seeds(seeds: np.ndarray, count: int) -> np.ndarray:
    """Those that follow the last, and after the largest seed, those from 0."""
    following = (seeds.max() + 1 + np.arange(count + len(seeds))) % (limits.LARGEST_SEED + 1)
    return np.sort(following[~np.isin(following, seeds)][:count])


def advice(indices: Indices) -> str:
    """How many seeds it would take to tell the indices from noise."""
    if indices.noise is None:
        return (
            "One seed cannot tell the parameters' effects from noise. Allow more: --most-seeds 64."
        )
    noise = f"Seed noise is {indices.noise:.0%} of it, with {indices.seeds:,} seeds."
    if indices.is_clear:
        return noise
    amount, needed = "about", indices.seeds_needed(indices.noise)
    if needed > _LARGEST_STEP**2 * indices.seeds:  # no effect is seen, and there may be none
        least = indices.seeds_needed(indices.least_noise or 0)
        amount, needed = "at least", least if math.isfinite(least) else 0
        needed = min(max(needed, _LARGEST_STEP * indices.seeds), _LARGEST_STEP**2 * indices.seeds)
    count = _whole_blocks(_SPARE * needed)
    return (
        f"{noise} It would take {amount} {count:,} seeds to tell the indices from that: add "
        f"--most-seeds {count}."
    )


def _whole_blocks(seeds: float) -> int:
    return math.ceil(seeds / LANES) * LANES
