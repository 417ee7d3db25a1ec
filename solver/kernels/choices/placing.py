"""Placing each node of a list in its mode, and with its people.

A solution's choices are kept, and unknown ones are made. A search may free some, and
set limits on finishes. A freed node takes the mode with the least sum of its price,
what it does to the budgets, and its finish, which weighs more beyond the limit.
"""

import numpy as np

from solver.kernels.calendars import NEVER, after
from solver.kernels.choices.fitting import IMPATIENT, book, fit, obey_only
from solver.kernels.choices.menu import (
    CHOSEN,
    MODE_IS_FREE,
    STAFFED,
    TEAM_IS_FREE,
    Menu,
    menu_at,
)
from solver.kernels.choices.teams import book_what_fits, staff, with_team
from solver.kernels.engine import ARC_GROUP, ENDLESS, FORWARD, Engine, Record
from solver.kernels.jit import inlined, inner, kernel
from solver.kernels.long_waits import note_long_wait, skip_ahead
from solver.kernels.random import uniform
from solver.lowering.choices import MAX_OVERSPEND, NONE
from solver.lowering.solution import Ints, Solution

_NO_ROOM = -1


@kernel
def place(
    engine: Engine, direction: int, solution: Solution, index: int, end: int
) -> int:
    """Like ``serial.place``, for a whole list. Returns the profile's new extent."""
    state, tasks = engine.state[0], engine.tasks[direction]
    menu = menu_at(state.menu)
    order, starts, finishes, choices = solution
    _open_accounts(menu, choices)
    menu.state[0].mirror = direction * menu.state[0].num_calendars
    extent, num_pins = state.extent, len(menu.pins) * (direction == FORWARD)
    all_ended = menu.state[0].last_change
    for k in range(index - num_pins, end):
        number = np.uint64(menu.pins[k + num_pins] if k < 0 else order[np.uint64(k)])
        node = menu.nodes[number]
        if k >= 0 and num_pins and node.pinned:
            continue
        ready = _ready_time(engine, menu, tasks[number], solution)
        if state.has_leads and k >= 0:
            ready = max(ready, starts[number])
        window = ready, ready if k < 0 else NEVER - 1
        start, finish = _place_node(engine, menu, node, choices, number, window)
        if start == _NO_ROOM:
            # After all else, so that it is not in the way of what has room.
            time = ready if k < 0 else max(ready, all_ended)
            start, finish = _place_misfit(
                engine, menu, choices, int(np.int64(number)), time
            )
        starts[number], finishes[number] = start, finish
        extent, all_ended = max(extent, finish), max(all_ended, finish)
    _close_accounts(engine, menu, choices)
    return int(extent)


@kernel
def ready_time(engine: Engine, task: Record, solution: Solution) -> int:
    """Like ``serial.ready_time``, under the solution's choices."""
    menu, choices = menu_at(engine.state[0].menu), solution.choices
    ready = _ready_time(engine, menu, task, solution)
    if menu.state[0].strict_end or menu.state[0].lenient_end:
        number = engine.exact_arcs[task.first_arc].target
        return _unhindered(engine, menu, choices, number, ready)[0]
    return ready


@inlined
def _ready_time(engine: Engine, menu: Menu, task: Record, solution: Solution) -> int:
    """Links to the finish depend on a choice, and are left in the menu's state."""
    state, time = menu.state[0], task.release
    state.strict_end = state.lenient_end = 0
    if not task.has_lags:
        index = task.first_arc
        while True:
            for member in range(ARC_GROUP):
                arc = engine.arcs[np.uint64(index + member)]
                # Only an arc that pads the group has a lag below 0.
                time = max(time, solution.finishes[arc.task] + min(0, arc.lag))
            if engine.arcs[np.uint64(index)].last_group:
                return int(time)
            index += ARC_GROUP
    for exact in engine.exact_arcs[task.first_arc : task.end_arc]:
        ends = solution.finishes if exact.from_finish else solution.starts
        needed = after(engine.calendars, exact.calendar, ends[exact.source], exact.lag)
        if not exact.to_finish:
            time = max(time, needed)
        elif exact.through_time_off:
            state.lenient_end = max(state.lenient_end, needed)
        else:
            state.strict_end = max(state.strict_end, needed)
    return int(time)


@inlined
def _place_node(
    engine: Engine,
    menu: Menu,
    node: Record,
    choices: Ints,
    number: np.uint64,
    window: tuple[int, int],
) -> tuple[int, int]:
    state, kept = menu.state[0], choices[number]
    slots = choices[node.first_slot : node.end_slot]
    freedom, limit = node.freedom, node.limit
    node.freedom, node.limit = 0, NEVER
    chosen, least, found, ends = NONE, np.inf, 0, 0
    for attempt in range(node.first_mode - 1, node.end_mode):
        which = kept if attempt < node.first_mode else attempt
        mode, cost = menu.modes[np.uint64(which)], 0.0
        if attempt >= node.first_mode:
            if which == kept or not mode.usable:
                continue
            cost = _cost_of_switch(engine, menu, menu.modes[np.uint64(kept)], mode)
            if cost + _cost_of_time(state, window[0] + mode.duration, limit) >= least:
                continue
        is_free = bool(freedom & TEAM_IS_FREE) or attempt >= node.first_mode
        start, finish = _fit_mode(engine, menu, mode, slots, is_free, window)
        cost += _cost_of_time(state, finish, limit)
        is_in_time = start <= window[1] and (
            finish <= state.give_up or state.mirror > 0
        )
        if (is_in_time and cost < least) or chosen == NONE:
            chosen, found, ends = which, start, finish
            least = cost if is_in_time else np.inf
            for slot in range(mode.end_unit - mode.first_unit):
                menu.teams[CHOSEN, slot] = menu.teams[STAFFED, slot]
        is_content = finish <= limit and not freedom & MODE_IS_FREE
        if which == kept and is_in_time and is_content:
            break

    mode = work = menu.modes[np.uint64(chosen)]
    if chosen != kept:
        choices[number] = chosen
        _spend(menu, menu.modes[np.uint64(kept)], -1)
        _spend(menu, mode, 1)
    for slot in range(len(slots)):
        is_used = mode.first_unit + slot < mode.end_unit
        slots[slot] = menu.teams[CHOSEN, slot] if is_used else NONE
    if least == np.inf:
        return _NO_ROOM, 0
    if len(slots) or state.pauses:
        work = with_team(engine, menu, mode, slots)
    book(engine, menu, work, found, ends)
    return found, ends


@inlined
def _fit_mode(
    engine: Engine,
    menu: Menu,
    mode: Record,
    slots: Ints,
    is_free: bool,
    window: tuple[int, int],
) -> tuple[int, int]:
    ready, latest = window
    patience = ENDLESS if ready == latest else engine.state[0].patience
    while True:
        if mode.first_unit != mode.end_unit:
            start, finish = staff(
                engine, menu, mode, slots, is_free, (ready, latest), patience
            )
        else:
            if menu.state[0].pauses:
                obey_only(menu, mode.calendar)
            start, finish = fit(engine, menu, mode, ready, patience)
        if start != IMPATIENT:
            break
        ready, patience = skip_ahead(engine, mode, ready), ENDLESS
    if patience != engine.state[0].patience and window[0] != latest:
        note_long_wait(engine, mode, start * (finish <= menu.state[0].give_up))
    return start, finish


@inner
def _place_misfit(
    engine: Engine, menu: Menu, choices: Ints, number: int, time: int
) -> tuple[int, int]:
    node, mode = menu.nodes[number], menu.modes[choices[number]]
    choices[-1] += max(1, mode.duration)
    start, finish = _unhindered(engine, menu, choices, number, time)
    book_what_fits(engine, menu, mode, choices[node.first_slot :], start, finish)
    return start, finish


@inner
def _unhindered(
    engine: Engine, menu: Menu, choices: Ints, number: int, ready: int
) -> tuple[int, int]:
    """The node's start and finish if resources are ignored."""
    node = menu.nodes[number]
    slots = choices[node.first_slot : node.end_slot]
    work = with_team(engine, menu, menu.modes[choices[number]], slots)
    work.end_use = work.first_use
    return fit(engine, menu, work, ready, ENDLESS)


@inlined
def _cost_of_time(state: Record, finish: int, limit: int) -> float:
    return float(state.haste * finish + state.overdue * max(0, finish - limit))


@inlined
def _cost_of_switch(engine: Engine, menu: Menu, old: Record, new: Record) -> float:
    cost = new.price - old.price + _spend(menu, old, -1) + _spend(menu, new, 1)
    _spend(menu, new, -1)
    _spend(menu, old, 1)
    return float(cost + menu.state[0].noise * (uniform(engine) - uniform(engine)))


@inlined
def _spend(menu: Menu, mode: Record, sign: int) -> float:
    """Returns the rise in what the budgets are charged."""
    rise, thrift = 0.0, menu.state[0].thrift
    for index in range(mode.first_spend, mode.end_spend):
        spend = menu.spends[np.uint64(index)]
        budget = menu.budgets[np.uint64(spend.budget)]
        rise -= charge(budget, budget.spent, thrift)
        budget.spent += sign * spend.amount
        rise += charge(budget, budget.spent, thrift)
    return rise


@inlined
def charge(budget: Record, spent: int, thrift: float) -> float:
    """In time. What is left over is worth a share of the price, so that saving pays."""
    over = float(spent - budget.limit)
    return float(budget.price * max(over, thrift * over))


@inlined
def _open_accounts(menu: Menu, choices: Ints) -> None:
    for budget in menu.budgets:
        budget.spent = 0
    for number in range(len(menu.nodes)):
        if choices[number] < 0 or not menu.modes[np.uint64(choices[number])].usable:
            choices[number] = menu.nodes[number].usual_mode
        _spend(menu, menu.modes[np.uint64(choices[number])], 1)
    choices[-1] = 0


@inlined
def _close_accounts(engine: Engine, menu: Menu, choices: Ints) -> None:
    overspend = 0
    for budget in menu.budgets:
        overspend += min(MAX_OVERSPEND, max(0, budget.spent - budget.limit))
    menu.state[0].overspend = overspend
    engine.state[0].excess = overspend + choices[-1]
    if len(menu.earlier):
        engine.state[0].changes = _count_changes(menu, choices)


@inner
def _count_changes(menu: Menu, choices: Ints) -> int:
    """Like ``Choices.changes``."""
    count, unmatched = 0, menu.teams[CHOSEN]
    for number in range(len(menu.nodes)):
        if menu.earlier[number] < 0:
            continue
        count += choices[number] != menu.earlier[number]
        old, new = menu.modes[menu.earlier[number]], menu.modes[choices[number]]
        first, size = menu.nodes[number].first_slot, new.end_unit - new.first_unit
        for slot in range(size):
            unmatched[slot] = choices[first + slot]
        for old_slot in range(old.end_unit - old.first_unit):
            person = menu.earlier[first + old_slot]
            skill = menu.units[old.first_unit + old_slot].skill
            for slot in range(size if person >= 0 else 0):
                if (unmatched[slot], menu.units[new.first_unit + slot].skill) == (
                    person,
                    skill,
                ):
                    unmatched[slot] = person = NONE
                    break
            count += person >= 0
    return count
