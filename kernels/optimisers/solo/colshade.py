"""COLSHADE of Gurrola-Ramos et al. (2020), which came second at CEC 2020.

It is L-SHADE with a second mutation, which has memory cells of its own:

    mutant = x + F L (x[pbest] - x)       with a Lévy number L = 0.01 / Z² for each coordinate

Z is normal. That mutation's chance starts at `levy_rate`. After each generation it becomes a
quarter of itself plus three quarters of its share of the gains, within 0.001 and 0.999.

Each equality has a tolerance of its own, which starts at its largest value in the first population.
Whenever a fifth of the members are feasible at those tolerances, they shrink at the rate that would
bring them to the problem's tolerance by `control` of the budget. From there on they are the
problem's. A trial wins under SF at those tolerances, or if it violates less at the problem's own.
The best member is judged, and the members are ranked, at the problem's own tolerance alone.

F is at least √((1 - CR / 2) / members). A coordinate that leaves the box goes to a point between
the bound and a tenth of the way back to the parent.

The program that its authors submitted differs from their paper in two ways. It shrinks each
tolerance as soon as one member meets it, and it draws a small F again where the paper raises it.
Their published runs are those of the paper's method, so that is the default of `follows`. In all
else this follows the program.

Deviations: it spends the last of the budget, where the program stops before a generation that it
cannot finish; a trial that mends an infinite violation wins, and has no weight in the memory.
"""

import math
from typing import NamedTuple

import numpy as np

from swarmsweep.kernels.compiling.decorators import kernel, rare
from swarmsweep.kernels.declare.parameters import Parameter, Settings
from swarmsweep.kernels.declare.part import Standing
from swarmsweep.kernels.optimisers.lanes import lshade
from swarmsweep.kernels.optimisers.solo.parts import (
    another,
    assign,
    in_order,
    random_points,
    reordered,
)
from swarmsweep.kernels.optimisers.solo.shade_parts import draw_parameters, learn, new_memory
from swarmsweep.kernels.optimisers.solo.values import (
    FIRST_CONSTRAINT,
    VIOLATION,
    Counts,
    F,
    last_counts,
    new_values,
    note_last,
    score_many,
)
from swarmsweep.kernels.simd.functions import exp, log
from swarmsweep.kernels.solo.interface import Solo, equality_tolerance
from swarmsweep.kernels.solo.optimiser import SoloOptimiser

PARAMETERS = (
    *lshade.PARAMETERS,
    Parameter("levy_rate", 0.5, "initial probability of the Lévy mutation", most=1),
    Parameter("control", 0.6, "share of the budget after which equalities are strict", most=1),
    Parameter("follows", "paper", "which of its two descriptions", choices=("paper", "program")),
)
PAPER, PROGRAM = range(2)
_LEAST_CHANCE, _FEASIBLE_SHARE = 0.001, 0.2


class Population(NamedTuple):
    xs: np.ndarray
    values: np.ndarray  # as in values.py
    counts: Counts


@rare
def first_population(run: Solo, rng: np.random.Generator, count: int) -> Population:
    """The first point that does not fail tells how many constraints there are."""
    xs, failed = random_points(run, rng, count), 0
    score = run.evaluate(xs[0])
    while math.isnan(score.f) and failed < count - 1:
        failed += 1
        score = run.evaluate(xs[failed])
    counts = last_counts(run)
    values = new_values(count, counts)
    for i in range(failed):
        values[i].fill(math.nan)
        values[i, VIOLATION] = math.inf
    note_last(run, score, counts, values[failed])
    score_many(run, xs[failed + 1 :], counts, values[failed + 1 :])
    return Population(xs, values, counts)


@kernel
def relaxed_violation(values: np.ndarray, tolerances: np.ndarray) -> float:
    """A point whose constraints are not all numbers is given no leniency."""
    equalities, total = len(values) - len(tolerances), 0.0
    for j in range(FIRST_CONSTRAINT, equalities):
        total += 0.0 if values[j] <= 0 else values[j]
    for j in range(len(tolerances)):
        excess = abs(values[equalities + j]) - tolerances[j]
        total += 0.0 if excess <= 0 else excess
    return total if total < math.inf and values[VIOLATION] < math.inf else float(values[VIOLATION])


@rare
def first_tolerances(run: Solo, values: np.ndarray, equalities: int) -> np.ndarray:
    tolerances = np.full(equalities, equality_tolerance(run))
    for i in range(len(values)):
        for j in range(equalities):
            size = abs(values[i, values.shape[1] - equalities + j])
            tolerances[j] = size if tolerances[j] < size < math.inf else tolerances[j]
    return tolerances


@kernel
def are_enough_feasible(values: np.ndarray, tolerances: np.ndarray) -> bool:
    feasible = 0
    for i in range(len(values)):
        feasible += relaxed_violation(values[i], tolerances) == 0
    return feasible >= _FEASIBLE_SHARE * len(values)


@kernel
def is_met_by_any(values: np.ndarray, column: int, tolerance: float) -> bool:
    for i in range(len(values)):  # noqa: SIM110  (Numba has no generators)
        if abs(values[i, column]) <= tolerance:
            return True
    return False


@rare
def tighten(
    run: Solo, values: np.ndarray, tolerances: np.ndarray, left: float, is_papers: bool
) -> bool:
    """`left` is the evaluations until they are strict. Returns whether any is still relaxed."""
    final, is_relaxed, first = equality_tolerance(run), False, values.shape[1] - len(tolerances)
    may_shrink = len(tolerances) > 0 and left > 0
    is_due = is_papers and may_shrink and are_enough_feasible(values, tolerances)
    for j in range(len(tolerances)):
        if left <= 0:
            tolerances[j] = final
        if tolerances[j] > final and (
            is_due if is_papers else is_met_by_any(values, first + j, tolerances[j])
        ):
            shrunk = tolerances[j] * exp(log(final / tolerances[j]) * (len(values) / left))
            tolerances[j] = max(shrunk, final)
        is_relaxed |= tolerances[j] > final
    return is_relaxed


@kernel
def gains(
    new: np.ndarray, old: np.ndarray, tolerances: np.ndarray, is_relaxed: bool
) -> tuple[float, float]:
    """What a trial gains in cost, or else in violation. It wins if either is above 0."""
    now, before = new[VIOLATION], old[VIOLATION]
    if is_relaxed:
        now, before = relaxed_violation(new, tolerances), relaxed_violation(old, tolerances)
    if now < before:
        return 0.0, before - now
    if now == 0 and before == 0 and new[F] < old[F]:
        return old[F] - new[F], 0.0
    if new[VIOLATION] < old[VIOLATION]:
        return 0.0, old[VIOLATION] - new[VIOLATION]
    return 0.0, 0.0


class Donors(NamedTuple):
    pbest: np.ndarray
    plus: np.ndarray
    minus: np.ndarray


@kernel
def make_trial(
    run: Solo,
    rng: np.random.Generator,
    x: np.ndarray,
    donors: Donors,
    f: float,
    cr: float,
    is_levy: bool,
    trial: np.ndarray,
) -> None:
    (pbest, plus, minus), lower, upper = donors, run.lower, run.upper
    always = int(rng.random() * len(x))
    for d in range(len(x)):
        value = x[d]
        if rng.random() < cr or d == always:
            if is_levy:
                value += f * (0.01 / rng.standard_normal() ** 2) * (pbest[d] - x[d])
            else:
                value += f * (pbest[d] - x[d] + plus[d] - minus[d])
            bound = min(max(value, lower[d]), upper[d])
            if bound != value:
                value = bound + 0.1 * rng.random() * (x[d] - bound)
        trial[d] = value


@rare
def weights_of(cost_gains: np.ndarray, violation_gains: np.ndarray) -> np.ndarray:
    """Each kind of gain is divided by the generation's largest."""
    weights = np.zeros(len(cost_gains))
    for kind in (cost_gains, violation_gains):
        most = 0.0
        for gain in kind:
            most = max(most, gain) if gain < math.inf else most
        for i in range(len(kind)):
            weights[i] += kind[i] / most if 0 < kind[i] < math.inf else 0.0
    return weights


@rare
def best_first(values: np.ndarray) -> np.ndarray:
    violations, costs = np.empty(len(values)), np.empty(len(values))
    for i in range(len(values)):
        violations[i] = values[i, VIOLATION]
        costs[i] = values[i, F] if violations[i] == 0 else 0.0
    return in_order(violations, costs)


@rare
def evolve(
    run: Solo, rng: np.random.Generator, settings: Settings, first: int, budget: int
) -> Population:
    """From `first` members, for so many evaluations. Returns the last population, best first."""
    start = run.evaluations
    xs, values, counts = first_population(run, rng, first)
    tolerances = first_tolerances(run, values, counts.equalities)
    count, trials, trial_values = first, np.empty_like(xs), np.empty_like(values)
    archive = np.empty((int(settings.archive_rate * first + 0.5) + first, xs.shape[1]))
    usual, levy = new_memory(settings.cells), new_memory(settings.cells)
    archived, levy_rate = 0, settings.levy_rate
    while True:
        order, spent = best_first(values)[:count], run.evaluations - start
        xs, values = reordered(xs, order), reordered(values, order)
        if spent >= budget or not run.running:
            return Population(xs, values, counts)
        left, is_papers = settings.control * budget - spent, settings.follows == PAPER
        is_relaxed = tighten(run, values, tolerances, left, is_papers)
        fs, crs, is_levy = np.empty(count), np.empty(count), np.empty(count, np.bool_)
        for i in range(count):
            is_levy[i] = rng.random() < levy_rate
            fs[i], crs[i] = draw_parameters(rng, levy if is_levy[i] else usual, count, is_papers)
            pbest = int(rng.random() * math.ceil(settings.pbest_rate * count))
            r1 = another(rng, count, (i, i, i))
            r2 = another(rng, count + archived, (i, r1, r1))
            donors = Donors(xs[pbest], xs[r1], xs[r2] if r2 < count else archive[r2 - count])
            make_trial(run, rng, xs[i], donors, fs[i], crs[i], is_levy[i], trials[i])
        score_many(run, trials[:count], counts, trial_values)

        cost_gains, violation_gains = np.empty(count), np.empty(count)
        for i in range(count):
            cost_gains[i], violation_gains[i] = gains(
                trial_values[i], values[i], tolerances, is_relaxed and i > 0
            )
            if cost_gains[i] > 0 or violation_gains[i] > 0:
                assign(archive[archived], xs[i])
                archived += 1
                assign(xs[i], trials[i])
                assign(values[i], trial_values[i])

        weights, levy_weights = weights_of(cost_gains, violation_gains), np.zeros(count)
        for i in range(count):
            if is_levy[i]:
                levy_weights[i], weights[i] = weights[i], 0.0
        usual_gain, levy_gain = learn(usual, fs, crs, weights), learn(levy, fs, crs, levy_weights)
        if usual_gain + levy_gain > 0:
            levy_rate = 0.25 * levy_rate + 0.75 * levy_gain / (usual_gain + levy_gain)
            levy_rate = min(max(levy_rate, _LEAST_CHANCE), 1 - _LEAST_CHANCE)

        progress = min((run.evaluations - start) / budget, 1.0)
        count = lshade.planned_count(first, settings.final_population, progress)
        while archived > int(settings.archive_rate * count + 0.5):
            assign(archive[int(rng.random() * archived)], archive[archived - 1])
            archived -= 1


@rare
def search(run: Solo, rng: np.random.Generator, settings: Settings) -> None:
    evolve(run, rng, settings, settings.population, run.budget)


OPTIMISER = SoloOptimiser(
    "colshade",
    "L-SHADE with Lévy flights and shrinking tolerances, second at CEC 2020",
    search,
    PARAMETERS,
    scores_many=True,
    effort=30,
    revision=1,
    standing=Standing.ORIGINAL,
    population_for=lshade.OPTIMISER.population_for,
)
