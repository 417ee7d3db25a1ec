"""The breakpoint profile, whose cost follows the tasks and not the clock.

Each row is a linked list of points, each with its load and the time at which that
ends. A row's first point ends at 0, and its last one never does. A point *reaches* a
time if it is the first to end no earlier, and *covers* it if it is the first to end
later.

A walk is as slow as its chain of loads and its mispredicted branches. So a point is
known by its address and holds all that a step needs, and choices take no branch.
"""

import numpy as np

from solver.kernels.calendars import NEVER
from solver.kernels.engine import (
    BREAKPOINT,
    FORWARD,
    Engine,
    Record,
    backward_origin,
)
from solver.kernels.internals import bit_length, choose, data_address, record_at
from solver.kernels.jit import inlined

_POINT_BYTES = BREAKPOINT.itemsize


@inlined
def at(engine: Engine, point: int) -> Record:
    return record_at(engine.breakpoints, point)


@inlined
def reset(engine: Engine, direction: int) -> None:
    state, origin = engine.state[0], backward_origin(engine)
    state.free_point = data_address(engine.breakpoints)
    for index in range(len(engine.buckets)):
        engine.buckets[index] = 0
    for row in engine.rows:
        engine.buckets[row.first_bucket] = state.free_point
        row.shift = bit_length(np.uint64(state.extent // row.num_buckets))
        _append(engine, 0, 0)
        if direction == FORWARD:
            for index in range(row.first_step, row.end_step - 1):
                _append(engine, engine.steps[index + 1].time, engine.steps[index].load)
        elif row.end_step - row.first_step > 1:
            for index in range(row.end_step - 1, row.first_step - 1, -1):
                step = engine.steps[index]
                if step.time < origin:
                    _append(engine, origin - step.time, step.load)
        _append(engine, NEVER, engine.steps[row.end_step - 1].load)
    state.extent = 0


@inlined
def _append(engine: Engine, end: int, load: int) -> None:
    state = engine.state[0]
    new = at(engine, state.free_point)
    state.free_point += _POINT_BYTES
    new.end, new.load, new.next = end, load, state.free_point


@inlined
def locate(engine: Engine, row: Record, time: int) -> int:
    """The point that reaches a time.

    A bucket is 0, or remembers a point no later than that of its first instant.
    """
    while time >> row.shift >= row.num_buckets:
        _widen_buckets(engine, row)
    bucket = time >> row.shift
    known = np.uint64(row.first_bucket + bucket)
    while engine.buckets[known] == 0:
        known -= np.uint64(1)
    point = anchor = engine.buckets[known]
    begin = bucket << row.shift
    while at(engine, point).end < time:
        here = at(engine, point)
        point = here.next
        anchor = choose(here.end < begin, point, anchor)
    engine.buckets[np.uint64(row.first_bucket + bucket)] = anchor
    return int(point)


@inlined
def _widen_buckets(engine: Engine, row: Record) -> None:
    """They are sized for the last decode's length, and the first has none to go by."""
    row.shift += 1
    for bucket in range(row.num_buckets):
        is_kept = 2 * bucket < row.num_buckets
        point = engine.buckets[np.uint64(row.first_bucket + 2 * bucket * is_kept)]
        engine.buckets[np.uint64(row.first_bucket + bucket)] = point * is_kept


@inlined
def covering(engine: Engine, point: int, time: int) -> int:
    """The point that covers a time, from the one that reaches it."""
    return int(choose(at(engine, point).end > time, point, at(engine, point).next))


@inlined
def _fit_in_row(
    engine: Engine, use: Record, duration: int, start: int, patience: int
) -> int:
    row = engine.rows[np.uint64(use.row)]
    guard, amount = use.guard, use.amount
    before = locate(engine, row, start)
    point, finish = covering(engine, before, start), start + duration
    while True:
        here = at(engine, point)
        clash = (here.load + amount) & guard != 0
        finish = choose(clash, here.end + duration, finish)
        before = choose(clash, point, before)
        if here.end >= finish:
            row.cursor = before
            return int(finish - duration)
        patience -= clash
        if patience < 0:
            return -1
        point = here.next


@inlined
def earliest_fit(engine: Engine, task: Record, start: int, patience: int) -> int:
    index = np.int64(task.first_use)
    unsettled = num_rows = np.int64(task.end_use) - index
    while True:
        use = engine.uses[np.uint64(index)]
        fit = _fit_in_row(engine, use, task.duration, start, patience)
        if num_rows == 1 or fit < 0:
            return fit
        unsettled = unsettled - 1 if fit == start else num_rows - 1
        if unsettled == 0:
            return fit
        patience -= fit > start
        start = fit
        index = index + 1 if index + 1 < task.end_use else task.first_use


@inlined
def book(engine: Engine, task: Record, start: int) -> None:
    """Take the task's resources at the start that ``earliest_fit`` has just found."""
    for index in range(task.first_use, task.end_use):
        use = engine.uses[np.uint64(index)]
        point = engine.rows[np.uint64(use.row)].cursor
        add_load(engine, point, start, start + task.duration, use)


@inlined
def add_load(engine: Engine, point: int, start: int, finish: int, use: Record) -> int:
    """``point`` reaches the start. Returns the one that begins at the finish."""
    if at(engine, point).end > start:
        _split(engine, point, start)
    point, amount = at(engine, point).next, use.amount
    while at(engine, point).end < finish:
        at(engine, point).load += amount
        point = at(engine, point).next
    following = _split(engine, point, finish)
    at(engine, point).load += amount
    return following


# A booking that is not yet in the loads: the points that begin at its start and at its
# finish, and its amount.
Pending = tuple[int, int, int]
NOTHING_PENDING = (0, 0, 0)


@inlined
def fit_from(
    engine: Engine, task: Record, ready: int, point: int
) -> tuple[int, Pending]:
    """Fit a task in the only row, and return its start and its booking.

    ``point`` begins at the ready time, or is 0.
    """
    if not point:
        point = _split(engine, locate(engine, engine.rows[0], ready), ready)
    use, duration = engine.uses[task.first_use], task.duration
    guard, amount = use.guard, use.amount
    first, finish = point, ready + duration
    while True:
        here = at(engine, point)
        clash = (here.load + amount) & guard != 0
        finish = choose(clash, here.end + duration, finish)
        first = choose(clash, here.next, first)
        if here.end >= finish:
            booking = (first, _split(engine, point, finish), amount)
            return int(finish - duration), booking
        point = here.next


@inlined
def flush(engine: Engine, pending: Pending) -> None:
    point, end, amount = pending
    while point != end:
        at(engine, point).load += amount
        point = at(engine, point).next


@inlined
def _split(engine: Engine, point: int, time: int) -> int:
    """End a point at a time that it reaches. Returns the point that begins then."""
    state = engine.state[0]
    free = state.free_point
    old, new = at(engine, point), at(engine, free)
    end, following = old.end, old.next
    # The rest is always written, but kept only if it has a length.
    new.end, new.load, new.next = end, old.load, following
    following = choose(end > time, free, following)
    old.end, old.next = time, following
    state.free_point = choose(end > time, free + _POINT_BYTES, free)
    return int(following)
