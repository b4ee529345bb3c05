"""Variables that take only some values.

An optimiser moves freely in the box. The engine evaluates, and reports, the nearest allowed point.

`run.grid` starts with four numbers for each variable: (first, step, scale, count).

    count = 0    continuous
    step > 0     the values are (first + k step) / scale, for k below count
    otherwise    the values are listed, in order, from run.grid[first]
"""

from swarmsweep.kernels.compiling.decorators import kernel, rare
from swarmsweep.kernels.simd.lanes import LANES, floor
from swarmsweep.kernels.simd.memory import Row
from swarmsweep.kernels.state.run import Run
from swarmsweep.kernels.state.scores import clamp

GRID_HEAD = 4


@rare
def snap(run: Run, x: Row, snapped: Row) -> None:
    grid = run.grid
    for d in range(run.dims):
        at = GRID_HEAD * d
        first, step, scale, count = grid[at], grid[at + 1], grid[at + 2], grid[at + 3]
        if count == 0:
            snapped[d] = x[d]
        elif step > 0:
            k = clamp(floor((x[d] * scale - first) / step + 0.5), 0.0, count - 1)
            snapped[d] = clamp((first + k * step) / scale, run.lower[d], run.upper[d])
        else:
            for lane in range(LANES):
                low, high = int(first), int(first + count) - 1
                while low < high:
                    middle = (low + high) // 2
                    if x[d, lane] - grid[middle] <= grid[middle + 1] - x[d, lane]:
                        high = middle
                    else:
                        low = middle + 1
                snapped[d, lane] = grid[low]


@kernel
def choices(run: Run, d: int) -> int:
    """How many values a variable takes, or 0 if it is continuous."""
    return int(run.grid[GRID_HEAD * d + 3])


@rare
def value_at(run: Run, d: int, place: int) -> float:
    """A discrete variable's values count from 0, in order."""
    at = GRID_HEAD * d
    first, step, scale = run.grid[at], run.grid[at + 1], run.grid[at + 2]
    if step > 0:
        return float(min(max((first + place * step) / scale, run.lower[d]), run.upper[d]))
    return float(run.grid[int(first) + place])


@rare
def place_of(run: Run, d: int, value: float) -> int:
    """That of the nearest allowed value."""
    low, high = 0, choices(run, d) - 1
    while low < high:
        middle = (low + high) // 2
        if value - value_at(run, d, middle) < value_at(run, d, middle + 1) - value:
            high = middle
        else:
            low = middle + 1
    return low
