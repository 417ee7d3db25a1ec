"""The serial decoder: each task of a list starts as early as it can.

Run backward, it is the T-late decoder.
"""

import numpy as np

from solver.kernels import breakpoints, dense, pauses, profile
from solver.kernels.engine import ARC_GROUP, ENDLESS, Engine, Record
from solver.kernels.internals import choose, prefetch
from solver.kernels.jit import inlined, inner
from solver.kernels.long_waits import note_long_wait, patience_for, skip_ahead
from solver.lowering.solution import Ints, Order, Records, Solution

_CACHED_TASKS = 2000
_BLOCK = 16


@inlined
def ready_time(engine: Engine, task: Record, solution: Solution) -> int:
    """The earliest start that the task's release and predecessors allow."""
    state = engine.state[0]
    if state.has_pauses:
        return int(pauses.ready_time_at(state.ready_time, (engine, task, solution)))
    return _ready_by_lags(engine, task, solution.starts)


@inlined
def _ready_by_lags(engine: Engine, task: Record, starts: Ints) -> int:
    time = task.release
    index = task.first_arc
    # Fixed groups make the loop's length predictable for the processor, and a
    # flag in place of a count keeps LLVM from making slow vector gathers of it.
    while True:
        for member in range(ARC_GROUP):
            arc = engine.arcs[np.uint64(index + member)]
            time = max(time, starts[arc.task] + arc.lag)
        if engine.arcs[np.uint64(index)].last_group:
            return int(time)
        index += ARC_GROUP


@inner
def place(
    engine: Engine, direction: int, solution: Solution, index: int, end: int
) -> None:
    """Add the tasks of ``solution.order[index:end]`` to the profile."""
    order, starts, finishes, _ = solution
    state = engine.state[0]
    if state.has_pauses:
        arguments = (engine, direction, solution, index, end)
        state.extent = pauses.place_at(state.place, arguments)
        return
    tasks = engine.tasks[direction]
    extent, is_dense, has_leads = state.extent, state.dense, state.has_leads
    fetched = end if end - index <= _CACHED_TASKS else index
    while index < end:
        if index == fetched:
            fetched = _fetch_block(engine, tasks, order[:end], index)
        if is_dense and not has_leads:
            index, last = place_simple(engine, tasks, solution, index, fetched)
            extent = max(extent, last)
            if index == fetched:
                continue
        number = order[np.uint64(index)]
        task = tasks[number]
        start = _ready_by_lags(engine, task, starts)
        if has_leads:
            start = max(start, starts[number])
        if task.first_use != task.end_use:
            patience = patience_for(engine, task)
            if is_dense:
                fit = dense.earliest_fit(engine, task, start, patience)
                if fit >= 0:
                    dense.book(engine, task, fit)
            else:
                fit = breakpoints.earliest_fit(engine, task, start, patience)
                if fit >= 0:
                    breakpoints.book(engine, task, fit)
            start = fit if fit >= 0 else _place_after_long_wait(engine, task, start)
        starts[number], finishes[number] = start, start + task.duration
        extent = max(extent, start + task.duration)
        index += 1
    state.extent = extent


@inlined
def _fetch_block(engine: Engine, tasks: Records, order: Order, first: int) -> int:
    """Ask for the next tasks' data at once, not one cache miss after another."""
    end = min(len(order), first + _BLOCK)
    for index in range(first, end):
        task = tasks[order[index]]
        prefetch(engine.arcs, task.first_arc)
        prefetch(engine.arcs, task.first_arc + ARC_GROUP - 1)
        prefetch(engine.uses, task.first_use)
    for index in range(end, min(len(order), end + _BLOCK)):
        prefetch(tasks, order[index])
        prefetch(tasks, order[index] + 1)
    return end


@inlined
def place_simple(
    engine: Engine, tasks: Records, solution: Solution, index: int, end: int
) -> tuple[int, int]:
    """Place tasks while they are simple. Returns the next index and the last finish."""
    order, starts, finishes, _ = solution
    patience, pending, last = engine.state[0].patience, dense.NOTHING_PENDING, 0
    while index < end:
        number = order[np.uint64(index)]
        task = tasks[number]
        if not task.simple:
            break
        start = _ready_by_lags(engine, task, starts)
        start, pending = dense.fit_simple(engine, task, start, patience, pending)
        if start < 0:
            break
        finish = start + task.duration
        starts[number], finishes[number] = start, finish
        last = max(last, finish)
        index += 1
    dense.flush(engine, pending)
    return index, last


@inlined
def place_in_only_row(engine: Engine, tasks: Records, solution: Solution) -> int:
    """Place a whole small project whose breakpoints are in one row. Returns its end.

    Most tasks are ready when a predecessor finishes. Each keeps the point that
    begins at its finish, so that its successors need not search for it.
    """
    order, starts, finishes, _ = solution
    pending, last = breakpoints.NOTHING_PENDING, 0
    for number in order:
        task = tasks[number]
        start, point = _ready_point(engine, task, starts)
        # Booked only now, so that the loads above overlap its mispredicted end.
        breakpoints.flush(engine, pending)
        pending = breakpoints.NOTHING_PENDING
        if task.first_use != task.end_use:
            start, pending = breakpoints.fit_from(engine, task, start, point)
        finish = start + task.duration
        starts[number], finishes[number] = start, finish
        engine.finish_points[number] = pending[1]
        last = max(last, finish)
    breakpoints.flush(engine, pending)
    return last


@inlined
def _ready_point(engine: Engine, task: Record, starts: Ints) -> tuple[int, int]:
    """Like ``_ready_by_lags``, with the point that begins then, or 0 if not known."""
    time, point = task.release, 0
    index = task.first_arc
    while True:
        for member in range(ARC_GROUP):
            arc = engine.arcs[np.uint64(index + member)]
            allowed = starts[arc.task] + arc.lag
            point = choose(allowed > time, engine.finish_points[arc.task], point)
            time = choose(allowed > time, allowed, time)
        if engine.arcs[np.uint64(index)].last_group:
            return int(time), 0 if task.has_lags else point
        index += ARC_GROUP


@inner
def _place_after_long_wait(engine: Engine, task: Record, start: int) -> int:
    start = profile.earliest_fit(engine, task, skip_ahead(engine, task, start), ENDLESS)
    profile.book(engine, task, start)
    note_long_wait(engine, task, start)
    return start
