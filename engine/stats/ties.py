"""Which costs count as equal.

"Within a tolerance" is not transitive, and ranks need it to be. So sorted values are cut into
groups at their widest gaps, until no group is wider than the tolerance. Values further apart than
that never tie, and their order is never changed.
"""

import numpy as np

from swarmsweep.errors import InputError, is_number

TIE_TOLERANCE = 1e-9


def check_tolerance(value: object) -> float:
    if not is_number(value) or not 0 <= value < 1:  # type: ignore[operator]
        raise InputError(f"The tie tolerance is relative, from 0 to below 1, not {value!r}.")
    return float(value)  # type: ignore[arg-type]


def are_tied(
    a: np.ndarray, b: np.ndarray, tolerance: float, least_scale: float | np.ndarray = 0
) -> np.ndarray:
    """The tolerance is relative to the larger value, or to `least_scale` if that is larger."""
    scale = np.maximum(np.maximum(abs(a), abs(b)), least_scale)
    with np.errstate(invalid="ignore", over="ignore"):
        return (a == b) | (np.isfinite(scale) & (abs(a - b) <= tolerance * scale))


def tie_groups(values: np.ndarray, tolerance: float, least_scale: float = 0) -> np.ndarray:
    """The number of each value's group, rising with the values."""
    levels, places = np.unique(values, return_inverse=True)
    if len(levels) < 2:
        return places
    starts = np.r_[True, ~are_tied(levels[1:], levels[:-1], tolerance, least_scale)]
    while True:
        firsts = np.flatnonzero(starts)
        lasts = np.r_[firsts[1:], len(levels)] - 1
        too_wide = (firsts < lasts) & ~are_tied(
            levels[firsts], levels[lasts], tolerance, least_scale
        )
        if not too_wide.any():
            return (np.cumsum(starts) - 1)[places]
        for first, last in zip(firsts[too_wide], lasts[too_wide], strict=True):
            starts[first + 1 + _widest_middle_gap(levels[first : last + 1])] = True


def run_groups(
    keys: np.ndarray, feasible: np.ndarray, tolerance: float, scale: float
) -> np.ndarray:
    """Feasible runs by cost, and then the rest by violation. `keys` has the one that applies."""
    groups = np.empty(keys.shape)
    groups[feasible] = tie_groups(keys[feasible], tolerance, scale)
    groups[~feasible] = tie_groups(keys[~feasible], tolerance) + keys.size
    return groups


def _widest_middle_gap(levels: np.ndarray) -> int:
    """Leaving out the ends keeps the number of rounds logarithmic."""
    quarter = (levels[-1] - levels[0]) / 4
    is_middle = (levels[1:] >= levels[0] + quarter) & (levels[:-1] <= levels[-1] - quarter)
    return int(np.argmax(np.where(is_middle, np.diff(levels), -1)))
