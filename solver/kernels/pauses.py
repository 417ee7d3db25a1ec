"""The serial decoder for tasks that pause, and hold nothing while they do.

Other kernels call these by address, so that projects with one calendar carry none
of this code.
"""

import numpy as np

from solver.kernels import breakpoints, dense
from solver.kernels.breakpoints import at
from solver.kernels.calendars import after, next_pause, start_of, worked, working_bits
from solver.kernels.engine import ENDLESS, Engine, Record
from solver.kernels.internals import (
    LANES,
    WINDOW,
    add_where,
    by_address,
    choose,
    count_ones,
    trailing_zeros,
)
from solver.kernels.jit import inlined, kernel
from solver.kernels.links import earliest_start
from solver.kernels.long_waits import note_long_wait, patience_for, skip_ahead
from solver.lowering.solution import Solution


@kernel
def place(
    engine: Engine, direction: int, solution: Solution, index: int, end: int
) -> int:
    """Like ``serial.place``. Returns the profile's new extent."""
    state, tasks = engine.state[0], engine.tasks[direction]
    order, starts, finishes, _ = solution
    extent = state.extent
    for k in range(index, end):
        number = order[np.uint64(k)]
        task = tasks[number]
        ready = _ready_time(engine, task, solution)
        if state.has_leads:
            ready = max(ready, starts[number])
        patience = at_first = patience_for(engine, task)
        while True:
            start = _earliest_fit(engine, task, ready, patience)
            if start >= 0:
                break
            ready, patience = skip_ahead(engine, task, ready), ENDLESS
        if patience != at_first:
            note_long_wait(engine, task, start)
        finish = after(engine.calendars, task.calendar, start, task.duration)
        if state.dense:
            _book_dense(engine, task, start, finish)
        else:
            _book_breakpoints(engine, task, start, finish)
        starts[number], finishes[number] = start, finish
        extent = max(extent, finish)
    return int(extent)


@kernel
def ready_time(engine: Engine, task: Record, solution: Solution) -> int:
    """Like ``serial.ready_time``. The task may not be able to work just then."""
    return _ready_time(engine, task, solution)


@kernel
def earliest_fit(engine: Engine, task: Record, start: int, patience: int) -> int:
    """Like ``profile.earliest_fit``."""
    return _earliest_fit(engine, task, start, patience)


place_at = by_address(place)
ready_time_at = by_address(ready_time)
earliest_fit_at = by_address(earliest_fit)


@inlined
def _ready_time(engine: Engine, task: Record, solution: Solution) -> int:
    time = task.release
    for index in range(task.first_arc, task.end_arc):
        arc = engine.exact_arcs[np.uint64(index)]
        source = np.uint64(arc.source)
        needed = (
            solution.finishes[source] if arc.from_finish else solution.starts[source]
        )
        if arc.lag or arc.to_finish:
            needed = earliest_start(
                engine.calendars, arc, needed, task.calendar, task.duration
            )
        time = max(time, needed)
    return int(time)


@inlined
def _earliest_fit(engine: Engine, task: Record, start: int, patience: int) -> int:
    has_uses = task.first_use != task.end_use
    if has_uses and engine.state[0].dense:
        return _fit_dense(engine, task, start, patience)
    done = worked(engine.calendars, task.calendar, start)
    index = np.int64(task.first_use)
    unsettled = num_rows = np.int64(task.end_use) - index
    while unsettled:
        use = engine.uses[np.uint64(index)]
        fit, start = _fit_in_row(engine, task, use, done, start, patience)
        if start < 0:
            return -1
        unsettled = unsettled - 1 if fit == done else num_rows - 1
        patience -= fit > done
        done = fit
        index = index + 1 if index + 1 < task.end_use else task.first_use
    return start_of(engine.calendars, task.calendar, done)


@inlined
def _fit_dense(engine: Engine, task: Record, time: int, patience: int) -> int:
    """Go through the runs of room, and count the working steps in each."""
    one = np.uint64(1)
    start, left, give_up = time, task.duration, time + patience * 4
    while True:
        working = working_bits(engine.calendars, task.calendar, time)
        room = dense.room_for(engine, task, time)
        free, clashes = working & room, working & ~room
        while True:
            before_clash = (clashes - one) & ~clashes
            run = free & before_clash
            start = time + trailing_zeros(run) if left == task.duration else start
            left -= count_ones(run)
            if left <= 0:
                return int(start)
            if not clashes:
                break
            left = task.duration
            free &= ~before_clash
            clashes &= ~((free - one) & ~free)
        time += WINDOW
        if left == task.duration and time > give_up:
            return -1


@inlined
def _fit_in_row(
    engine: Engine, task: Record, use: Record, begun: int, start: int, patience: int
) -> tuple[int, int]:
    """Walk in the task's working time, where a clash during a pause has no length.

    ``begun`` is its calendar's work before ``start``. Returns both as they are at the
    first fit, with a start of -1 if patience runs out.
    """
    row, amount, guard = engine.rows[np.uint64(use.row)], use.amount, use.guard
    tables, calendar = engine.calendars, task.calendar
    before = breakpoints.locate(engine, row, start)
    time, point = start, breakpoints.covering(engine, before, start)
    finish = start_of(tables, calendar, begun + task.duration - 1) + 1
    # Calendars are slow, so only the last run of clashes before the finish is looked
    # up. If it lies in a pause, the walk goes back, and looks up each run from then on.
    each_run = False
    while time < finish:
        resume = time, point, patience
        clash_begins = clash_ends = time
        last = 0  # the last point that clashes
        while time < finish and not (each_run and last):
            here = at(engine, point)
            clash = (here.load + amount) & guard != 0
            clash_begins = choose(clash & (time > clash_ends), time, clash_begins)
            clash_ends = choose(clash, here.end, clash_ends)
            last = choose(clash, point, last)
            patience -= clash
            time, point = here.end, here.next
        if not last:
            break
        # The run may go on past where the walk stopped.
        while time == clash_ends and (at(engine, point).load + amount) & guard:
            time = clash_ends = at(engine, point).end
            last, point = point, at(engine, point).next
            patience -= 1
        until = worked(tables, calendar, clash_ends)
        if until > worked(tables, calendar, clash_begins):
            begun, start, before = until, clash_ends, last
            finish = start_of(tables, calendar, begun + task.duration - 1) + 1
            if patience < 0:
                return begun, -1
        elif not each_run:
            each_run = True
            time, point, patience = resume
    row.cursor = before
    return begun, start


@inlined
def _book_dense(engine: Engine, task: Record, start: int, finish: int) -> None:
    for index in range(task.first_use, task.end_use):
        use = engine.uses[np.uint64(index)]
        for time in range(start, finish, LANES):
            working = working_bits(engine.calendars, task.calendar, time)
            steps = working & dense.low_bits(finish - time)
            add_where(engine.cells, use.offset + time, steps, use.amount)


@inlined
def _book_breakpoints(engine: Engine, task: Record, start: int, finish: int) -> None:
    for index in range(task.first_use, task.end_use):
        use = engine.uses[np.uint64(index)]
        # The fit has left the cursor at or before the start.
        point, begin = engine.rows[np.uint64(use.row)].cursor, start
        while begin < finish:
            while at(engine, point).end < begin:
                point = at(engine, point).next
            end, resume = next_pause(engine.calendars, task.holding, begin)
            point = breakpoints.add_load(engine, point, begin, min(end, finish), use)
            begin = resume
