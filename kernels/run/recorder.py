"""Evaluation, and everything that the engine rather than an optimiser answers for.

That is the budget, the reported point, the first success and the trace. An optimiser sees two
functions: `running` and `evaluate`.

A run may stop at its success. Its lane goes on with the others, but nothing more is recorded of it.
Once all have stopped, the budget is lowered to what has been spent.
"""

import math

from swarmsweep.kernels.compiling.decorators import kernel, rare
from swarmsweep.kernels.problem.bridge import (
    CONSTRAINTS,
    COST,
    EQUALITIES,
    INEQUALITIES,
    excess,
    score_values,
)
from swarmsweep.kernels.rules.dispatch import advance_rule, as_measured, finally_beats, measure_step
from swarmsweep.kernels.run.tape import keep, play
from swarmsweep.kernels.simd.lanes import LANES, Mask, any_lane, every_lane, first_lane, where
from swarmsweep.kernels.simd.memory import Row, call
from swarmsweep.kernels.simd.streams import seed_lane, warm_up
from swarmsweep.kernels.state.grids import snap
from swarmsweep.kernels.state.noise import add_draws
from swarmsweep.kernels.state.run import PROBLEM_FAILED, Run, free_tables
from swarmsweep.kernels.state.scores import (
    MEASURE_ROW,
    Score,
    keep_point,
    keep_score,
    load_score,
    store_score,
)

RULE_SEEDS = 2**53  # a rule draws from SFC64(seed + RULE_SEEDS), apart from the optimiser

# The columns of run.tally.
FEASIBLE, FEASIBLE_FRACTION, SUCCESS, FAILED, BEST_AT, UNSCORED, TALLY_SIZE = range(7)
# The tables of run.trace.
TRACED = ("f", "violation", "violated", "feasible_fraction")
# The columns of run.outcomes, which the point follows.
OUTCOMES = (
    "f",
    "violation",
    "violated",
    "evaluations",
    "evaluations_to_success",
    "failed",
    "best_at",
    "failed_evaluations",
)
_X = len(OUTCOMES)


@kernel
def worst_score() -> Score:
    """A score that beats nothing."""
    return Score(every_lane(math.nan), every_lane(math.inf), every_lane(math.inf))


@rare
def begin(run: Run) -> None:
    for k in range(LANES):
        seed = run.seeds[run.first + (k if k < run.lanes else 0)]
        seed_lane(run.stream, k, seed)
        seed_lane(run.rule_stream, k, seed + RULE_SEEDS)
    warm_up(run.stream)
    warm_up(run.rule_stream)
    run.evaluations = run.generation = run.generation_start = run.trace_row = run.overdraft = 0
    run.generation_end, run.checkpoint = min(run.population, run.budget), 0
    run.next_event = min(run.generation_end, run.checkpoints[0])
    run.tally[FEASIBLE] = run.tally[SUCCESS] = run.tally[FAILED] = run.tally[UNSCORED] = 0
    run.has_equalities[0] = run.block_equalities = 0
    run.values[INEQUALITIES] = run.values[EQUALITIES] = 0
    store_score(run.best_score, worst_score())
    run.is_searching = 1
    run.level[0] = 0
    advance_rule(run)


@rare
def finish(run: Run) -> None:
    free_tables(run)
    _close_trace(run)
    while run.checkpoint < run.checkpoint_count:  # a solo optimiser has stopped early
        _keep_checkpoint(run)
    for k in range(run.lanes):
        at = (run.first + k) * (_X + run.dims)
        run.outcomes[at] = run.sign * run.best_score[0, k]
        run.outcomes[at + 1], run.outcomes[at + 2] = run.best_score[1, k], run.best_score[2, k]
        run.outcomes[at + 3] = run.tally[SUCCESS, k] if _has_stopped(run, k) else run.evaluations
        run.outcomes[at + 4] = run.tally[SUCCESS, k]
        run.outcomes[at + 5], run.outcomes[at + 6] = run.tally[FAILED, k], run.tally[BEST_AT, k]
        run.outcomes[at + 7] = run.tally[UNSCORED, k]
        for d in range(run.dims):
            run.outcomes[at + _X + d] = run.best_x[d, k]


@kernel
def _has_stopped(run: Run, lane: int) -> bool:
    return run.stops_at_target != 0 and run.tally[SUCCESS, lane] != 0


@kernel
def _still_recorded(run: Run) -> Mask:
    return run.tally[SUCCESS] * run.stops_at_target == 0


@kernel
def running(run: Run) -> bool:
    return (run.evaluations < run.budget) & (run.stop == 0)


@kernel
def evaluate(run: Run, x: Row) -> Score:
    """Score a point, inside the box, in every lane. Past the budget nothing is evaluated."""
    if not running(run):
        return worst_score()
    if run.discrete | run.draws:
        x = _inputs_for(run, x)
    if run.score_block == 0 or call(run.score_block, x, run.score, run):
        _score_lane_by_lane(run, x)
    return record(run, x)


@kernel
def evaluate_nan(run: Run) -> Score:
    """Charge a running solo optimiser for a point with a NaN in it. The problem is not asked."""
    for d in range(run.dims):
        run.inputs[d] = math.nan
    if run.draws:  # so that the nth evaluation still has the nth draws
        add_draws(run, run.inputs, run.inputs)
    run.point_is_nan = 1
    _score_lane_by_lane(run, run.inputs)
    run.point_is_nan = 0
    return record(run, run.inputs)


@kernel
def record(run: Run, x: Row) -> Score:
    """Count the evaluation of x, whose score is in `run.score`."""
    if run.rule_keeps_state and (run.measures or run.generation == 0):
        _note_violation(run)
    score, best = _as_rule_sees(run, run.score), load_score(run.best_score)
    feasible = score.violated == 0
    run.evaluations += 1
    if run.trace_every:
        run.tally[FEASIBLE] = where(feasible, run.tally[FEASIBLE] + 1, run.tally[FEASIBLE])
    has_failed = run.score[1] == math.inf
    if run.is_searching or any_lane((feasible & (score.f < best.f)) | has_failed):
        _update_best(run, x)
    if run.evaluations == run.next_event:
        _handle_event(run)
    return score


@rare
def record_batch(run: Run, x: Row, scores: Row, count: int) -> None:
    """Count the first lanes in turn, as points of one run. Each score gets the rule's measure."""
    for k in range(count):
        if _has_stopped(run, 0):
            return
        f, violation, violated = scores[0, k], scores[1, k], scores[2, k]
        if _only_counts(run, f, violation, violated):
            run.evaluations += 1
            run.tally[FEASIBLE] += 1.0 if violated == 0 else 0.0
            continue
        for j in range(MEASURE_ROW + 1):
            run.score[j] = scores[j, k]
        for d in range(run.dims):
            run.winner[d] = x[d, k]
        scores[MEASURE_ROW, k] = first_lane(record(run, run.winner).violation)


@kernel
def _only_counts(run: Run, f: float, violation: float, violated: float) -> bool:
    """Whether a point cannot be the best, and nothing else is to be learnt from it."""
    best = run.best_score
    if run.rule_keeps_state or violation == math.inf or run.evaluations + 1 == run.next_event:
        return False
    if best[2, 0] == 0:
        return violated != 0 or not f < best[0, 0]
    is_no_nearer = violation > best[1, 0] and violated >= best[2, 0]
    return is_no_nearer and run.feasibility_first != 0 and not math.isnan(best[0, 0])


@rare
def _inputs_for(run: Run, x: Row) -> Row:
    """The point on its grid, followed by a noisy problem's draws."""
    if run.discrete:
        snap(run, x, run.inputs)
        x = run.inputs
    if run.draws:
        add_draws(run, x, run.inputs)
    return run.inputs


@kernel
def _as_rule_sees(run: Run, row: Row) -> Score:
    return Score(row[0], row[MEASURE_ROW if run.measures else 1], row[2])


@rare
def _note_violation(run: Run) -> None:
    if run.measures:
        run.score[MEASURE_ROW] = as_measured(run, run.score[MEASURE_ROW])
    if run.generation == 0:
        run.first_violations[run.evaluations] = _as_rule_sees(run, run.score).violation
        run.has_equalities[0] += run.block_equalities


@kernel
def _measure_values(run: Run) -> float:
    """The rule's measure of what `evaluate_point` wrote, as `score_block` would give it."""
    values, inequalities = run.values, int(run.values[INEQUALITIES])
    measure = where(values[COST] == values[COST], 0.0, math.inf)
    for j in range(inequalities + int(values[EQUALITIES])):
        value = values[CONSTRAINTS + j]
        g = value if j < inequalities else abs(value) - run.equality_tolerance
        measure = measure_step(run, measure, excess(g))
    return measure


@kernel
def _fill_with_nan(run: Run) -> None:
    """It has as many constraints as the point before it."""
    values = run.values
    values[COST], values[INEQUALITIES] = math.nan, max(values[INEQUALITIES], 0.0)
    for j in range(int(values[INEQUALITIES] + values[EQUALITIES])):
        values[CONSTRAINTS + j] = math.nan


@rare
def _score_lane_by_lane(run: Run, x: Row) -> None:
    for k in range(run.lanes):
        if run.stop:
            return
        if _has_stopped(run, k):
            continue
        run.lane = k
        for d in range(run.dims + run.draws):
            run.point[d] = x[d, k]
        if run.playing:
            play(run, x)
            if run.stop:
                return
        elif run.point_is_nan:
            _fill_with_nan(run)
        else:
            run.values[INEQUALITIES] = -1
            call(run.evaluate_point, run.point, run.values)
        if run.values[INEQUALITIES] < 0:
            run.stop = PROBLEM_FAILED
            for d in range(run.dims):  # the problem may have written to its copy
                run.point[d] = x[d, k]
            return
        if k == 0 and run.tape_room:
            keep(run, x)
        score = score_values(run, run.values, run.values[INEQUALITIES], run.values[EQUALITIES])
        measure = _measure_values(run) if run.measures else 0.0
        row = run.score
        if k == 0:  # the spare lanes repeat it
            row[0], row[1], row[2] = score
            row[MEASURE_ROW] = measure
        else:
            row[0, k], row[1, k], row[2, k] = score
            row[MEASURE_ROW, k] = measure
        if run.generation == 0:
            run.has_equalities[0, k] += run.values[EQUALITIES]


@rare
def _update_best(run: Run, x: Row) -> None:
    """Report the cheapest feasible point ever seen, and until there is one, the rule's best."""
    score, best = load_score(run.score), load_score(run.best_score)
    is_recorded = _still_recorded(run)
    run.tally[UNSCORED] += where(is_recorded & (score.violation == math.inf), 1.0, 0.0)
    feasible, searching = score.violated == 0, best.violated != 0
    wins = is_recorded & feasible & (searching | (score.f < best.f))
    if any_lane(searching):
        better = finally_beats(
            run, _as_rule_sees(run, run.score), _as_rule_sees(run, run.best_score)
        )
        wins |= searching & (better | (run.evaluations == 1))
        run.best_score[MEASURE_ROW] = where(
            wins, run.score[MEASURE_ROW], run.best_score[MEASURE_ROW]
        )
    if not any_lane(wins):  # as is usual while some lane has found nothing feasible
        return
    keep_score(wins, score, run.best_score)
    run.is_searching = any_lane(run.best_score[2] != 0)
    keep_point(wins, x, run.best_x, run.dims)
    run.tally[BEST_AT] = where(wins, run.evaluations, run.tally[BEST_AT])
    first_success = feasible & (score.f <= run.target) & (run.tally[SUCCESS] == 0)
    if run.stops_at_target and any_lane(first_success):
        _note_feasible_fraction(run)
        if not any_lane(is_recorded & ~first_success):
            run.budget = run.evaluations
    run.tally[SUCCESS] = where(first_success, run.evaluations, run.tally[SUCCESS])


@rare
def _note_feasible_fraction(run: Run) -> None:
    """Of the generation so far."""
    fraction = run.tally[FEASIBLE] / (run.evaluations - run.generation_start)
    kept = run.tally[FEASIBLE_FRACTION]
    run.tally[FEASIBLE_FRACTION] = where(_still_recorded(run), fraction, kept)


@rare
def _handle_event(run: Run) -> None:
    if run.evaluations == run.checkpoints[run.checkpoint]:
        _keep_checkpoint(run)
    if run.evaluations == run.generation_end:
        _end_generation(run)
    run.next_event = min(run.generation_end, run.checkpoints[run.checkpoint])


@rare
def _keep_checkpoint(run: Run) -> None:
    for k in range(run.lanes):
        at = ((run.first + k) * run.checkpoint_count + run.checkpoint) * run.dims
        for d in range(run.dims):
            run.checkpoint_x[at + d] = run.best_x[d, k]
    run.checkpoint += 1


@rare
def _end_generation(run: Run) -> None:
    _note_feasible_fraction(run)
    run.tally[FEASIBLE] = 0
    if run.trace_every and run.generation % run.trace_every == 0:
        _write_trace_row(run)
    run.generation += 1
    run.generation_start = run.evaluations
    run.generation_end = min(run.evaluations + run.population, run.budget)
    if run.rule_keeps_state:
        advance_rule(run)


@kernel
def _close_trace(run: Run) -> None:
    """The last generation is always kept, even if a solo optimiser stopped in the middle of it."""
    if run.evaluations > run.generation_start:
        _end_generation(run)
    if run.trace_every and run.generation and (run.generation - 1) % run.trace_every:
        _write_trace_row(run)


@rare
def _write_trace_row(run: Run) -> None:
    for k in range(run.lanes):
        at = (run.first + k) * run.trace_rows + run.trace_row
        run.trace[at] = run.sign * run.best_score[0, k]
        run.trace[at + run.trace_size] = run.best_score[1, k]
        run.trace[at + 2 * run.trace_size] = run.best_score[2, k]
        run.trace[at + 3 * run.trace_size] = run.tally[FEASIBLE_FRACTION, k]
    run.trace_row += 1
