"""Finding a team for a mode, and the time at which it can work."""

import numpy as np

from solver.kernels.calendars import NEVER
from solver.kernels.choices.fitting import IMPATIENT, book, fit, obey, obey_only
from solver.kernels.choices.matching import begin_round, is_of_use, offer
from solver.kernels.choices.menu import MATCHED, PROBE, STAFFED, TEAM, Menu
from solver.kernels.engine import ENDLESS, Engine, Record
from solver.kernels.jit import inlined, inner
from solver.lowering.choices import NONE
from solver.lowering.solution import Ints

_MOST_ROUNDS = 256
_CLASHES_PER_ROUND = 4


@inner
def staff(
    engine: Engine,
    menu: Menu,
    mode: Record,
    wanted: Ints,
    is_free: bool,
    window: tuple[int, int],
    patience: int,
) -> tuple[int, int]:
    """Like ``fit``, and leaves the team in ``STAFFED``. It should start in the window.

    The ``wanted`` people are waited for, unless the team is free or they cannot do it.
    Then they are only preferred.
    """
    state, size = menu.state[0], mode.end_unit - mode.first_unit
    if not is_free:
        begin_round(menu, mode)
        for slot in range(len(wanted)):
            if is_of_use(menu, wanted[slot]):
                offer(menu, mode, wanted[slot], _need_of(menu, mode, slot))
        if not state.unmet:
            start, finish = _fit_matched(engine, menu, mode, window[0], patience)
            if start == IMPATIENT or (start <= window[1] and finish <= state.give_up):
                _keep_matched(menu, size)
                return start, finish
    start, finish = _soonest(engine, menu, mode, wanted, window, patience)
    if start == NEVER:
        for slot in range(size):
            menu.teams[MATCHED, slot] = menu.units[mode.first_unit + slot].stand_in
        _keep_matched(menu, size)
        return _fit_matched(engine, menu, mode, window[0], patience)
    return start, finish


@inlined
def _soonest(
    engine: Engine,
    menu: Menu,
    mode: Record,
    wanted: Ints,
    window: tuple[int, int],
    patience: int,
) -> tuple[int, int]:
    """The team that finishes first. That is exact unless calendars differ.

    Each round asks when each person alone could begin. No team can begin before the
    last member of the earliest one, so the next round asks from then.
    """
    state, time, found, best = menu.state[0], window[0], NEVER, NEVER
    for _ in range(min(_MOST_ROUNDS, patience // _CLASHES_PER_ROUND)):
        obey_only(menu, mode.widest)
        time, ideal = fit(engine, menu, mode, time, patience)
        if time == IMPATIENT:
            break
        if time > window[1] or ideal >= best:
            return found, best
        gathered, num_waiting = _gather(
            engine, menu, mode, wanted, time, ideal, patience
        )
        if state.unmet:
            break
        if gathered > time:
            time = gathered
            continue
        start, finish = _fit_matched(engine, menu, mode, time, patience)
        if IMPATIENT < start <= window[1] and finish < best:
            found, best = start, finish
            _keep_matched(menu, mode.end_unit - mode.first_unit)
        # It may pay to wait for somebody whose calendar has fewer pauses.
        later = NEVER
        for number in menu.waiting[:num_waiting]:
            person = menu.people[number]
            if person.start > time and person.finish < best:
                later = min(later, person.start)
        if best <= ideal or later == NEVER:
            return found, best
        time = later
    return (IMPATIENT if found == NEVER and patience < ENDLESS else found), best


@inlined
def _gather(
    engine: Engine,
    menu: Menu,
    mode: Record,
    wanted: Ints,
    time: int,
    ideal: int,
    patience: int,
) -> tuple[int, int]:
    """Match those who can begin first. Returns when the last can, and how many wait."""
    state, num_waiting, gathered = menu.state[0], 0, time
    begin_round(menu, mode)
    _become(menu.modes[PROBE], mode, state.spare_use)
    index, end = -len(wanted), mode.end_candidate - mode.first_candidate
    while state.unmet and index < end:
        number, need = wanted[index + len(wanted)] if index < 0 else NONE, 0
        if index < 0:
            need = _need_of(menu, mode, index + len(wanted))
        else:
            number = menu.candidates[np.uint64(mode.first_candidate + index)].person
        if is_of_use(menu, number) and not menu.people[number].is_waiting:
            person = menu.people[number]
            _probe(engine, menu, mode, person, time, patience)
            if person.start == time and person.finish <= ideal:
                offer(menu, mode, number, need)
                if index >= 0 and person.taken < person.units:
                    continue
            else:
                person.is_waiting, menu.waiting[num_waiting] = True, number
                num_waiting += 1
        index += 1
    while state.unmet:
        number, least = NONE, (NEVER, NEVER)
        for other in menu.waiting[:num_waiting]:
            person = menu.people[np.uint64(other)]
            if (person.start, person.finish) < least and is_of_use(menu, other):
                number, least = other, (person.start, person.finish)
        if number == NONE:
            break
        gathered = least[0]
        offer(menu, mode, number, 0)
        if is_of_use(menu, number):
            _probe(engine, menu, mode, menu.people[number], time, patience)
    return gathered, num_waiting


@inlined
def _need_of(menu: Menu, mode: Record, slot: int) -> int:
    unit = min(mode.first_unit + slot, mode.end_unit - 1)
    return int(menu.units[np.uint64(unit)].need)


@inlined
def _probe(
    engine: Engine, menu: Menu, mode: Record, person: Record, time: int, patience: int
) -> None:
    """Fill in when one more unit of a person could do the mode."""
    probe = menu.modes[PROBE]
    probe.end_use = probe.first_use + (person.row != NONE)
    _set_use(engine.uses[probe.first_use], person, person.amount * (person.taken + 1))
    if menu.state[0].pauses:
        obey_only(menu, mode.calendar)
        obey(menu, person.calendar)
    person.start, person.finish = fit(engine, menu, probe, time, patience)
    if person.start == IMPATIENT:
        person.start = person.finish = NEVER


@inlined
def _set_use(use: Record, person: Record, amount: int) -> None:
    use.row, use.offset, use.guard = person.row, person.offset, person.guard
    use.amount = amount


@inlined
def _become(work: Record, mode: Record, first_use: int) -> None:
    """As long as the mode, and as yet with no uses."""
    work.duration, work.first_use, work.end_use = mode.duration, first_use, first_use
    for step in range(4):
        work.run_shifts[step] = mode.run_shifts[step]


@inlined
def _keep_matched(menu: Menu, size: int) -> None:
    for slot in range(size):
        menu.teams[STAFFED, slot] = menu.teams[MATCHED, slot]


@inner
def _fit_matched(
    engine: Engine, menu: Menu, mode: Record, time: int, patience: int
) -> tuple[int, int]:
    work = with_team(engine, menu, mode, menu.teams[MATCHED])
    return fit(engine, menu, work, time, patience)


@inlined
def with_team(engine: Engine, menu: Menu, mode: Record, team: Ints) -> Record:
    """The mode with its people among its uses. Their calendars are then obeyed."""
    state, work, uses = menu.state[0], menu.modes[TEAM], engine.uses
    _become(work, mode, state.spare_use + 1)
    end = work.first_use
    for index in range(mode.first_use, mode.end_use):
        uses[np.uint64(end)] = uses[index]
        end += 1
    obey_only(menu, mode.calendar)
    for slot in range(mode.end_unit - mode.first_unit):
        person = menu.people[np.uint64(team[slot])]
        if state.pauses:
            obey(menu, person.calendar)
        if person.row == NONE:
            continue
        place = work.first_use
        while place < end and uses[np.uint64(place)].row != person.row:
            place += 1
        if place == end:
            _set_use(uses[np.uint64(end)], person, 0)
            end += 1
        uses[np.uint64(place)].amount += person.amount
    work.end_use = end
    return work


@inlined
def book_what_fits(
    engine: Engine, menu: Menu, mode: Record, team: Ints, start: int, finish: int
) -> None:
    """Of a mode without room, so that later nodes keep clear of the rest of it."""
    probe, num_uses = menu.modes[PROBE], mode.end_use - mode.first_use
    _become(probe, mode, menu.state[0].spare_use)
    probe.end_use += 1
    for index in range(num_uses + mode.end_unit - mode.first_unit):
        if index < num_uses:
            engine.uses[probe.first_use] = engine.uses[mode.first_use + index]
        else:
            person = menu.people[team[index - num_uses]]
            if person.row == NONE:
                continue
            _set_use(engine.uses[probe.first_use], person, person.amount)
        if fit(engine, menu, probe, start, ENDLESS)[0] == start:
            book(engine, menu, probe, start, finish)
