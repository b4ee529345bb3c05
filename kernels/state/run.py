"""The state of a block of up to LANES runs, shared between Python and compiled code."""

from collections.abc import Callable

from numba import types

from swarmsweep.kernels.compiling.decorators import kernel, rare
from swarmsweep.kernels.simd.intrinsics import pointer_at
from swarmsweep.kernels.simd.lanes import LANES
from swarmsweep.kernels.simd.memory import (
    ALIGNMENT,
    Integer,
    Integers,
    Real,
    Reals,
    RowPointer,
    Struct,
    StructType,
    Table,
    WordRowPointer,
    table_at,
)

MOST_TABLES = 32

# Why a run stopped early.
RUNNING, CANCELLED, PROBLEM_FAILED, RULE_FAILED, OUT_OF_MEMORY, OUT_OF_TABLES = range(6)


class Run(Struct):
    rule_failure: tuple[int, BaseException] | None = None
    on_interrupt: Callable[[], None] | None = None  # told of Ctrl-C, in the thread that runs it
    calls_python = False  # whether the problem is a Python function

    _fields_ = (
        # The problem. bridge.py describes its two functions, and grids.py its grid.
        ("dims", Integer),
        ("lower", Reals),
        ("upper", Reals),
        ("discrete", Integer),  # whether points must be moved to the grid
        ("grid", Reals),
        ("score_block", Integer),  # an address, or 0 if the problem has no lane path
        ("values_block", Integer),  # the same, for batches that need every constraint
        ("value_rows", RowPointer),  # for it to write to
        ("batch_block", Integer),  # score_block for the batches of solo/scoring.py, or 0
        ("batch_scores", RowPointer),  # for it to write to
        ("evaluate_point", Integer),  # an address
        ("sign", Real),  # -1 to maximise
        ("equality_tolerance", Real),
        ("target", Real),  # a feasible cost this low is a success
        ("stops_at_target", Integer),  # whether that ends the run; see recorder.py
        ("draws", Integer),  # random inputs that follow the variables; see noise.py
        ("draw_functions", Integers),
        ("noise_states", Integers),
        # The algorithm.
        ("rule", Integer),  # its place in rules/dispatch.py; declare/rule.py explains what follows
        ("feasibility_first", Integer),
        ("rule_keeps_state", Integer),
        ("measures", Integer),  # whether the rule measures violation in its own way
        ("judge", Integer),  # the address of a user's rule
        ("refuses_nan", Integer),  # whether a point with a NaN in it loses, or goes to a bound
        ("settings", RowPointer),
        ("rule_settings", RowPointer),
        ("population", Integer),  # evaluations in a generation
        ("budget", Integer),
        # Which runs the lanes hold. Spare lanes repeat the first, and are never reported.
        ("lanes", Integer),
        ("first", Integer),
        ("seeds", Integers),
        ("stream", WordRowPointer),
        ("rule_stream", WordRowPointer),
        # The rule's state.
        ("level", RowPointer),
        ("has_equalities", RowPointer),
        ("block_equalities", Integer),  # set by score_block
        ("first_violations", RowPointer),
        ("duel", RowPointer),
        ("duel_progress", Real),
        ("duel_done", Integer),
        # Progress.
        ("overdraft", Integer),  # evaluations that a solo optimiser asked for past the budget
        ("evaluations", Integer),
        ("generation", Integer),
        ("generation_start", Integer),  # in evaluations
        ("generation_end", Integer),
        ("stop", Integer),
        ("lane", Integer),  # the last that was scored by itself
        ("tally", RowPointer),  # see recorder.py
        ("is_searching", Integer),  # whether some lane has yet to find a feasible point
        ("best_score", RowPointer),
        ("best_x", RowPointer),
        # The trace: four tables of shape (runs, trace_rows), each trace_size long.
        ("trace_every", Integer),
        ("trace_rows", Integer),
        ("trace_row", Integer),
        ("trace_size", Integer),
        ("trace", Reals),
        # The best point so far, at given numbers of evaluations.
        ("checkpoints", Integers),  # ends with one that is never reached
        ("checkpoint_count", Integer),
        ("checkpoint", Integer),
        ("checkpoint_x", Reals),
        ("next_event", Integer),  # the next checkpoint or end of a generation
        # What tape.py keeps and plays.
        ("tape_rows", Reals),
        ("tape_length", Integer),
        ("tape_room", Integer),
        ("tape_values", Reals),
        ("tape_values_length", Integer),
        ("tape_values_room", Integer),
        ("grow_tape", Integer),  # an address
        ("tape_ends_run", Integer),
        ("playing", Integer),
        ("follows", Integer),
        ("played_points", Reals),
        ("has_run_out", Integer),
        ("played", Reals),
        ("played_at", Integer),
        ("played_length", Integer),
        # Results, a row per run.
        ("outcomes", Reals),
        # Working space.
        ("score", RowPointer),
        ("inputs", RowPointer),  # the point on its grid, and its draws
        ("candidate", RowPointer),
        ("winner", RowPointer),  # one lane of the candidates, in all lanes
        ("point", Reals),
        ("point_is_nan", Integer),
        ("values", Reals),
        ("tables", Integers),
        ("table_count", Integer),
        ("spare_row", Integer),  # the address of a row as long as any table's
    )


RUN = StructType(Run)
OPTIMISER = types.void(RUN)


state_at = pointer_at(RUN)


_calloc = types.ExternalFunction("calloc", types.int64(types.int64, types.int64))
_free = types.ExternalFunction("free", types.void(types.int64))


@kernel
def last_generation(run: Run) -> int:
    return (run.budget - 1) // run.population


@rare
def new_table(run: Run, rows: int, columns: int) -> Table:
    """A zeroed table that lasts until the block ends. An optimiser may have MOST_TABLES.

    If there is none to be had, the run stops. Until the optimiser notices, all the rows that it
    writes to are the one spare row.
    """
    has_room = run.table_count < MOST_TABLES
    start = _calloc(rows * columns * LANES * 8 + ALIGNMENT, 1) if has_room else 0
    if start == 0:
        run.stop = OUT_OF_MEMORY if has_room else OUT_OF_TABLES
        return table_at(run.spare_row, 0)
    run.tables[run.table_count] = start
    run.table_count += 1
    return table_at(-(-start // ALIGNMENT) * ALIGNMENT, columns)


@rare
def free_tables(run: Run) -> None:
    for i in range(run.table_count):
        _free(run.tables[i])
    run.table_count = 0
