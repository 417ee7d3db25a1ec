"""Fitting and booking a mode, in the time in which all of some calendars work.

Teams are too many for each to have a calendar's tables. So the calendars that are
*obeyed* are walked together, stretch by stretch.
"""

import numpy as np

from solver.kernels import breakpoints, dense
from solver.kernels.breakpoints import at
from solver.kernels.calendars import NEVER, CalendarTables, next_pause, start_of, worked
from solver.kernels.choices.menu import Menu
from solver.kernels.engine import BREAKPOINT, Engine, Record
from solver.kernels.internals import data_address
from solver.kernels.jit import inlined, inner
from solver.lowering.choices import NONE

IMPATIENT = -1

_POINT_BYTES = BREAKPOINT.itemsize


@inlined
def obey_only(menu: Menu, calendar: int) -> None:
    menu.state[0].num_obeyed = 0
    obey(menu, calendar)


@inlined
def obey(menu: Menu, calendar: int) -> None:
    state = menu.state[0]
    for index in range(state.num_obeyed):
        if menu.obeyed[index] == calendar:
            return
    if calendar != NONE:
        menu.obeyed[state.num_obeyed] = calendar
        state.num_obeyed += 1


@inlined
def fit(
    engine: Engine, menu: Menu, work: Record, start: int, patience: int
) -> tuple[int, int]:
    """The first start with room from a time on, and the finish.

    The start is ``IMPATIENT`` after about ``patience`` clashes, and ``NEVER`` if the
    calendars have no time in common.
    """
    state = menu.state[0]
    if state.pauses:
        return _fit_by_stretches(engine, menu, work, start, patience)
    start = max(start, max(state.strict_end, state.lenient_end) - work.duration)
    if work.first_use != work.end_use:
        if engine.state[0].dense:
            start = dense.earliest_fit(engine, work, start, patience)
        else:
            start = breakpoints.earliest_fit(engine, work, start, patience)
    return start, start + work.duration


@inlined
def book(engine: Engine, menu: Menu, work: Record, start: int, finish: int) -> None:
    if engine.state[0].dense:
        dense.book(engine, work, start)
    elif work.first_use != work.end_use:
        _book_by_stretches(engine, menu, work, start, finish)


@inner
def _next_stretch(
    tables: CalendarTables, menu: Menu, mirror: int, time: int, until: int
) -> tuple[int, int]:
    """The first common one from a time on, or ``NEVER`` if none by ``until``."""
    state = menu.state[0]
    if state.num_obeyed == 0:
        menu.obeyed[0], state.num_obeyed = state.usual_calendar, 1
    end, index, unsettled = NEVER, 0, state.num_obeyed
    while unsettled:
        calendar = menu.obeyed[index]
        calendar += mirror * (calendar > 0)
        begin = start_of(tables, calendar, worked(tables, calendar, time))
        if begin > until:
            return NEVER, NEVER
        if begin > time:
            time, end, unsettled = begin, NEVER, state.num_obeyed
        end, unsettled = min(end, next_pause(tables, calendar, time)[0]), unsettled - 1
        index = index + 1 if index + 1 < state.num_obeyed else 0
    return time, end


@inner
def _fit_by_stretches(
    engine: Engine, menu: Menu, work: Record, time: int, patience: int
) -> tuple[int, int]:
    state, tables = menu.state[0], engine.calendars
    if state.num_obeyed > 1:
        cycle_end = state.cycle_start + state.cycle
        if _next_stretch(tables, menu, 0, state.cycle_start, cycle_end)[0] == NEVER:
            return NEVER, NEVER
    time = start = _late_enough(tables, menu, work.duration, time)
    left = work.duration
    while left:
        begin, end = _next_stretch(tables, menu, state.mirror, time, NEVER)
        start = begin if left == work.duration else start
        time = min(end, begin + left)
        left -= time - begin
        clash = _last_clash(engine, work, begin, time)
        if clash:
            time, left, patience = clash, work.duration, patience - 1
            if patience < 0:
                return IMPATIENT, 0
    return start, time


@inlined
def _late_enough(tables: CalendarTables, menu: Menu, duration: int, time: int) -> int:
    """The first working moment from a time on that meets the links to the finish."""
    state = menu.state[0]
    if duration == 0:
        time = max(time, state.strict_end, state.lenient_end)
    # The work that could be done until those ends, less the duration, must be let pass.
    passed, strict, lenient = time, 1, 0
    while duration and passed < max(state.strict_end, state.lenient_end):
        begin, passed = _next_stretch(tables, menu, state.mirror, passed, NEVER)
        strict += max(0, min(passed, state.strict_end - 1) - begin)
        lenient += max(0, min(passed, state.lenient_end) - begin)
    idle = max(0, max(strict, lenient) - max(1, duration))
    while True:
        begin, time = _next_stretch(tables, menu, state.mirror, time, NEVER)
        if begin + idle < time:
            return begin + idle
        idle -= time - begin


@inlined
def _last_clash(engine: Engine, work: Record, begin: int, end: int) -> int:
    """The end of the last load in a stretch that leaves no room, or 0."""
    last = 0
    for index in range(work.first_use, work.end_use):
        use = engine.uses[np.uint64(index)]
        point = breakpoints.locate(engine, engine.rows[np.uint64(use.row)], begin)
        point, time = breakpoints.covering(engine, point, begin), begin
        while time < end:
            here = at(engine, point)
            if (here.load + use.amount) & use.guard:
                last = max(last, here.end)
            time, point = here.end, here.next
    return last


@inner
def _book_by_stretches(
    engine: Engine, menu: Menu, work: Record, time: int, finish: int
) -> None:
    state, points = menu.state[0], engine.breakpoints
    full = data_address(points) + (len(points) - 2) * _POINT_BYTES
    while time < finish:
        begin, end = time, finish
        if state.pauses:
            begin, end = _next_stretch(
                engine.calendars, menu, state.mirror, time, NEVER
            )
        time = min(end, finish)
        for index in range(work.first_use, work.end_use):
            if engine.state[0].free_point > full:
                raise MemoryError("The teams' calendars pause too often")
            use = engine.uses[np.uint64(index)]
            point = breakpoints.locate(engine, engine.rows[np.uint64(use.row)], begin)
            breakpoints.add_load(engine, point, begin, time, use)
