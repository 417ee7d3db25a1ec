"""Matching people to the needs of one mode, in the order in which they are offered.

Whoever can be fitted in is, if need be by giving others another of their skills. So the
team is the best one for that order.
"""

import numpy as np

from solver.kernels.choices.menu import MATCHED, Menu
from solver.kernels.engine import Record
from solver.kernels.internals import trailing_zeros
from solver.kernels.jit import inlined, inner
from solver.lowering.solution import Ints, Records

_ONE = np.uint64(1)


@inlined
def begin_round(menu: Menu, mode: Record) -> None:
    """With nobody matched."""
    state = menu.state[0]
    if state.roster != mode.first_candidate:
        state.roster = mode.first_candidate
        for candidate in menu.candidates[mode.first_candidate : mode.end_candidate]:
            person = menu.people[np.uint64(candidate.person)]
            person.roster, person.needs = state.roster, candidate.needs
            person.units = candidate.units
    for need in menu.needs[mode.first_need : mode.end_need]:
        need.filled = need.first_slot
    state.unmet = (_ONE << np.uint64(mode.end_need - mode.first_need)) - _ONE
    state.closed, state.round = 0, state.round + 1


@inlined
def is_of_use(menu: Menu, number: int) -> bool:
    """Whether one more unit of this person, or of nobody, could be matched."""
    if number < 0:
        return False
    state, person = menu.state[0], menu.people[np.uint64(number)]
    if person.round != state.round:
        person.round, person.taken, person.is_waiting = state.round, 0, False
    return bool(
        (person.roster == state.roster)
        & (person.taken < person.units)
        & (person.needs & ~state.closed != 0)
        & (state.unmet != 0)
    )


@inlined
def offer(menu: Menu, mode: Record, number: int, preferred: int) -> None:
    """One unit of a person who ``is_of_use``, if possible for the preferred need."""
    state, person = menu.state[0], menu.people[np.uint64(number)]
    needs, team = menu.needs[mode.first_need :], menu.teams[MATCHED]
    direct = person.needs & state.unmet
    if direct:
        if direct & (_ONE << np.uint64(preferred)) == 0:
            preferred = trailing_zeros(direct)
        _put(state, needs, team, preferred, number)
        person.taken += 1
    else:
        person.taken += _make_room(state, needs, team, menu.people, number)


@inlined
def _put(state: Record, needs: Records, team: Ints, which: int, number: int) -> None:
    need = needs[np.uint64(which)]
    team[np.uint64(need.filled)] = number
    need.filled += 1
    state.unmet &= ~(np.uint64(need.filled == need.end_slot) << np.uint64(which))


@inner
def _make_room(
    state: Record, needs: Records, team: Ints, people: Records, number: int
) -> bool:
    """Search for a chain of people who each take over from the next."""
    reached = pending = people[number].needs & ~state.closed
    first = reached
    while pending:
        which = trailing_zeros(pending)
        pending &= pending - _ONE
        for slot in range(needs[which].first_slot, needs[which].end_slot):
            further = people[team[slot]].needs & ~(reached | state.closed)
            if further & state.unmet:
                _put(
                    state,
                    needs,
                    team,
                    trailing_zeros(further & state.unmet),
                    team[slot],
                )
                vacant = slot
                while first & (_ONE << np.uint64(which)) == 0:
                    team[vacant] = team[needs[which].via]
                    vacant, which = needs[which].via, needs[which].via_need
                team[vacant] = number
                return True
            reached, pending = reached | further, pending | further
            while further:
                need = needs[trailing_zeros(further)]
                need.via, need.via_need = slot, which
                further &= further - _ONE
    state.closed |= reached
    return False
