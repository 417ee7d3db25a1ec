"""The dense profile: one 32-bit word of packed resources per row and time step.

Vector instructions test 64 steps at once, so placing a short task takes no
branch that depends on the data.
"""

from typing import Any

import numpy as np

from solver.kernels.engine import FORWARD, Engine, Record, backward_origin
from solver.kernels.internals import (
    LANES,
    WINDOW,
    add,
    bit_length,
    fits,
    trailing_zeros,
)
from solver.kernels.jit import inlined
from solver.lowering.solution import Ints


def run_shifts(durations: Ints) -> Ints:
    """Four shifts that each up to double a run's length, and end at the duration."""
    lengths = np.array([1, 2, 4, 8])
    return np.asarray(np.clip(durations[:, None] - lengths, 0, lengths))


@inlined
def reset(engine: Engine, direction: int) -> None:
    state, origin = engine.state[0], backward_origin(engine)
    touched = 0
    for row in engine.rows:
        last = engine.steps[row.end_step - 1]
        _fill(engine, row.offset, 0, state.extent, last.load)
        for index in range(row.first_step, row.end_step - 1):
            step = engine.steps[index]
            begin, end = step.time, engine.steps[index + 1].time
            if direction != FORWARD:
                begin, end = (
                    max(0, origin - end),
                    origin - begin,
                )
            _fill(engine, row.offset, begin, end, step.load)
            touched = max(touched, end)
    state.extent = touched


@inlined
def _fill(engine: Engine, offset: int, begin: int, end: int, load: int) -> None:
    for time in range(begin, end):
        engine.cells[np.uint64(offset + time)] = load


@inlined
def room_for(engine: Engine, task: Record, time: int) -> np.uint64:
    """Bit k says that the task's demands fit at ``time + k``."""
    use = engine.uses[task.first_use]
    room = fits(engine.cells, use.offset + time, use.amount, use.guard)
    for index in range(task.first_use + 1, task.end_use):
        use = engine.uses[np.uint64(index)]
        room &= fits(engine.cells, use.offset + time, use.amount, use.guard)
    return np.uint64(room)


@inlined
def _runs(task: Record, room: np.uint64) -> np.uint64:
    """The bits at which a run of room as long as a short task begins."""
    for step in range(4):
        room &= room >> task.run_shifts[step]
    return room


# A booking that is not yet in the cells: its first cell, duration and amount.
Pending = tuple[int, int, int]
NOTHING_PENDING = (0, 0, 0)


@inlined
def fit_simple(
    engine: Engine, task: Record, start: int, patience: int, pending: Pending
) -> tuple[int, Pending]:
    """Fit a simple task, and book the one before it.

    Reading cells that were just written stalls the processor. So the room is
    read first, both with and without the pending booking's amount. Returns the
    start, or -1, and the new pending booking.
    """
    offset, guard = task.offset, task.guard
    amount: Any = np.int64(task.amount)
    cell, (booked, length, booked_amount) = offset + start, pending
    alone = fits(engine.cells, cell, amount, guard)
    beside = fits(engine.cells, cell, amount + booked_amount, guard)
    flush(engine, pending)
    first, end = booked - cell, booked - cell + length
    apart = low_bits(first) | ~low_bits(end)
    runs = _runs(task, alone & (beside | apart))
    give_up = start + patience * 4
    while not runs:
        start += WINDOW - task.duration + 1
        if start > give_up:
            return -1, NOTHING_PENDING
        runs = _runs(task, fits(engine.cells, offset + start, amount, guard))
    start += trailing_zeros(runs)
    return start, (offset + start, task.duration, amount)


@inlined
def low_bits(count: int) -> np.uint64:
    some = (np.uint64(1) << np.uint64(max(0, count) & 63)) - np.uint64(1)
    return some | np.uint64(-(count >= WINDOW))


@inlined
def flush(engine: Engine, pending: Pending) -> None:
    cell, length, amount = pending
    add(engine.cells, cell, length, amount)


@inlined
def earliest_fit(engine: Engine, task: Record, start: int, patience: int) -> int:
    duration = task.duration
    give_up = start + patience * 4
    if duration <= LANES:
        while True:
            runs = _runs(task, room_for(engine, task, start))
            if runs:
                return int(start + trailing_zeros(runs))
            start += WINDOW - duration + 1
            if start > give_up:
                return -1

    time = start
    while time < start + duration:
        width = min(WINDOW, start + duration - time)
        clashes = ~room_for(engine, task, time) << np.uint64(WINDOW - width)
        time += width
        if clashes:
            start = time - WINDOW + bit_length(clashes)
            if start > give_up:
                return -1
    return start


@inlined
def book(engine: Engine, task: Record, start: int) -> None:
    duration = task.duration
    for index in range(task.first_use, task.end_use):
        use = engine.uses[np.uint64(index)]
        for done in range(0, duration, LANES):
            add(engine.cells, use.offset + start + done, duration - done, use.amount)
