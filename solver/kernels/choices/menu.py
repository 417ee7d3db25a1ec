"""The tables of modes and people that one thread's decoder chooses from.

An engine holds only their address, so that other projects pay nothing for them.
"""

from typing import Any, NamedTuple

import numpy as np

from solver.kernels.internals import kept_at_address
from solver.kernels.jit import kernel
from solver.lowering.solution import Ints, Records, record

# What a decode may change about a node. It takes each freedom once, and clears it.
MODE_IS_FREE, TEAM_IS_FREE = 1, 2

MENU_STATE = record(
    pauses="?",
    give_up="i8",  # a forward task that ends later has run out of capacity for good
    last_change="i8",  # of any capacity
    usual_calendar="i8",
    num_calendars="i8",
    cycle_start="i8",
    cycle="i8",
    spare_use="i8",  # from here engine.uses is scratch space
    # What a mode costs beside its price: see placing.py.
    haste="f8",
    overdue="f8",
    thrift="f8",
    noise="f8",
    overspend="i8",  # of the last decode
    # The rest belongs to the node that is being placed.
    mirror="i8",  # added to a calendar's number, in this direction
    num_obeyed="i8",
    strict_end="i8",  # links to its finish: it must still work just before this time
    lenient_end="i8",  # or have no work left before this one
    roster="i8",
    round="i8",
    unmet="u8",  # bits, one for each need of its mode
    closed="u8",  # needs through which no more people can be fitted in
)

NODE = record(
    first_mode="i8",
    end_mode="i8",
    first_slot="i8",
    end_slot="i8",
    usual_mode="i8",
    pinned="?",
    freedom="u1",
    limit="i8",  # a later finish frees its mode. A decode clears this too.
)

# The first five fields are those of TASK, so that the profiles take either.
MODE = record(
    duration="i8",
    first_use="i8",
    end_use="i8",
    run_shifts=("u1", (4,)),
    scarcest="i8",
    usable="?",
    calendar="i8",
    widest="i8",  # a calendar that works whenever any team does
    first_need="i8",
    end_need="i8",
    first_unit="i8",
    end_unit="i8",
    first_candidate="i8",  # modes with the same needs share their candidates
    end_candidate="i8",
    first_spend="i8",
    end_spend="i8",
    price="f8",  # the time that its work takes from the project
)
# The last two rows of Menu.modes stand for one person, and for a mode with its team.
PROBE, TEAM = -2, -1

NEED = record(first_slot="i8", end_slot="i8", filled="i8", via="i8", via_need="i8")
UNIT = record(need="i8", skill="i8", stand_in="i8")
# ``needs`` has a bit for each that the person can meet.
CANDIDATE = record(person="i8", needs="u8", units="i8")
PERSON = record(
    row="i8",  # these four are one unit's USE, with a row of -1 if there is no limit
    offset="i8",
    amount="i8",
    guard="i8",
    calendar="i8",
    roster="i8",  # the next two are the CANDIDATE's in this one
    needs="u8",
    units="i8",
    round="i8",  # the rest holds in this one
    taken="i8",
    is_waiting="?",
    start="i8",  # of one more unit, alone
    finish="i8",
)
SPEND = record(budget="i8", amount="i8")
BUDGET = record(limit="i8", spent="i8", price="f8")

# Rows of Menu.teams: being matched, the best for this mode, and for any mode.
MATCHED, STAFFED, CHOSEN = range(3)


class Menu(NamedTuple):
    state: Records
    nodes: Records
    pins: Ints  # the pinned nodes, those without a choice first
    modes: Records
    needs: Records
    units: Records
    candidates: Records  # the least wanted first
    people: Records
    spends: Records
    budgets: Records
    earlier: Ints
    teams: Ints
    waiting: Ints
    obeyed: Ints


def _empty(dtype: Any) -> Records:
    return np.zeros(0, dtype)


_KINDS = (MENU_STATE, NODE, "i8", MODE, NEED, UNIT, CANDIDATE, PERSON, SPEND, BUDGET)
_EMPTY_MENU = Menu._make(
    [*map(_empty, [*_KINDS, "i8"]), np.zeros((0, 0), "i8"), *map(_empty, ["i8", "i8"])]
)
# Room for each array's pointers, shape and strides.
MENU_WORDS = 10 * len(Menu._fields)

# ``menu_at`` gives the menu that ``publish`` has put at an address.
_store_menu, menu_at = kept_at_address(_EMPTY_MENU, MENU_WORDS)


@kernel
def publish(address: int, menu: Menu) -> None:
    """The caller keeps both the menu and the ``MENU_WORDS`` at the address alive."""
    _store_menu(address, menu)
