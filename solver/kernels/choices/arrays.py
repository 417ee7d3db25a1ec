"""Turn a problem with choices into the kernels' arrays."""

from dataclasses import replace

import numpy as np

from solver.kernels import packing
from solver.kernels.arrays import ProblemArrays, padded
from solver.kernels.calendars import NEVER
from solver.kernels.choices import menu, placing
from solver.kernels.choices.menu import Menu
from solver.kernels.choices.pricing import balanced
from solver.kernels.choices.rosters import rosters
from solver.kernels.dense import run_shifts
from solver.kernels.engine import FORWARD, POOL_SIZE, USE, WAITS, Engine
from solver.kernels.internals import address_of
from solver.kernels.solutions import Pool
from solver.lowering.choices import NONE, Choices
from solver.lowering.problem import Problem
from solver.lowering.solution import Ints, Records
from solver.lowering.usage import Capacity, demand_rows
from solver.model.impossibilities import MAX_PAUSES


class ChoiceArrays(ProblemArrays):
    """Its ``tasks`` have each node's shortest mode, and only guide the lists.

    Attributes
    ----------
    menus
        One for each engine, in their order.
    """

    def __init__(self, problem: Problem) -> None:
        choices = problem.choices
        assert choices
        self._problem, self._choices = problem, choices
        shortest = np.maximum(
            choices.least(choices.modes.durations), choices.longest > 0
        )
        timed = replace(problem, modes=problem.modes._replace(durations=shortest))
        super().__init__(timed, dense=False)

        # A pool would be held through pauses that only its team knows of.
        usages = choices.usages + problem.pools * (not problem.has_pauses)
        self._runs_out = any(usage.levels[-1] < usage.peak for usage in usages)
        self.capacities = [self._with_relief(usage.capacity) for usage in usages]
        self._anchored |= any(len(each.times) > 1 for each in self.capacities)
        self._classic = False
        paths = self.tasks[FORWARD]
        self.prices = balanced(
            choices, usages, int((paths["head"] + paths["tail"]).max())
        )

        # Each person has a row of demands, after those of the modes.
        people, num_modes = choices.people, len(choices.owners)
        persons = np.column_stack(
            [np.arange(len(people)), people["resource"], people["unit"]]
        )
        self.demands = demands = demand_rows(usages)
        rows = [demands, persons[persons[:, 1] != NONE] + [num_modes, 0, 0]]
        num_demands = len(demands) + len(choices.stand_ins)
        self.dense = not problem.has_pauses and self._suits_dense(1, num_demands)
        word_bits = packing.DENSE_BITS if self.dense else packing.BREAKPOINT_BITS
        self._packed = packing.pack(
            num_modes + len(people), np.vstack(rows), self.capacities, word_bits
        )
        self._num_cells = packing.spread(self._packed, self._length()) * self.dense
        self._num_breakpoints = 0 if self.dense else self._most_breakpoints()
        self._menu = self._lay_out_menu()
        self.menus: list[Menu] = []
        self._published: list[Ints] = []

    def engine(self, seed: int) -> Engine:
        engine, choices, packed = super().engine(seed), self._choices, self._packed
        uses = padded(len(packed.uses) + len(packed.rows) + 1, USE)
        uses[: len(packed.uses)] = packed.uses
        num_waits = len(self.capacities) + choices.needs[:, 1].max(initial=0) + 2
        engine = engine._replace(
            uses=uses,
            waits=np.zeros(num_waits * self.is_large, WAITS),
            finish_points=engine.finish_points[:0],
            pool=Pool.blank(POOL_SIZE, self.num_tasks, choices.size),
        )
        self.menus.append(Menu._make(map(_own_copy, self._menu)))
        self._published.append(np.zeros(menu.MENU_WORDS, np.int64))
        state, solution = engine.state, engine.pool.at(0)
        state["menu"], state["has_pauses"] = self._published[-1].ctypes.data, True
        menu.publish(int(state["menu"][0]), self.menus[-1])
        state["place"] = address_of(placing.place, engine, FORWARD, solution, 0, 0)
        task = engine.tasks[FORWARD, 0]
        state["ready_time"] = address_of(placing.ready_time, engine, task, solution)
        return engine

    def _with_relief(self, capacity: Capacity) -> Capacity:
        """All of it returns at the horizon, so that every fit has an end."""
        times, levels = capacity
        if levels[-1] == levels.max():
            return capacity
        return Capacity(
            np.append(times, self._horizon), np.append(levels, levels.max())
        )

    def _most_breakpoints(self) -> int:
        choices, (rows, steps, _, use_bounds) = self._choices, self._packed
        num_modes = len(choices.owners)
        uses = np.diff(use_bounds[: num_modes + 1]) + np.diff(choices.first_unit)
        bookings = np.maximum.reduceat(
            uses.clip(max=len(rows)), choices.first_mode[:-1]
        )
        rows["num_buckets"] = bookings.sum() // max(1, len(rows)) // 2 + 1
        rows["first_bucket"] = rows["num_buckets"].cumsum() - rows["num_buckets"]
        pauses = 0.0
        if self._has_pauses:
            stretches = choices.longest / self._problem.calendars.shortest_stretch + 1
            # This bound is far too high, and memory that is never touched is free.
            pauses = min(2.0 * MAX_PAUSES, float(stretches @ bookings))
        return 3 + 2 * len(rows) + len(steps) + 2 * int(bookings.sum() + pauses)

    def _lay_out_menu(self) -> Menu:
        problem, choices = self._problem, self._choices
        state = np.zeros(1, menu.MENU_STATE)
        state["pauses"], state["roster"] = problem.has_pauses, NONE
        state["give_up"] = self._horizon if self._runs_out else NEVER - 1
        changes = (each.times[-1] for each in choices.capacities)
        state["last_change"] = max(changes, default=0)
        state["usual_calendar"] = choices.usual_calendar
        state["num_calendars"] = len(problem.calendars)
        state["cycle_start"] = problem.calendars[-1].cycle_start
        state["cycle"] = problem.calendars[-1].cycle
        state["spare_use"], state["haste"] = len(self._packed.uses), 1.0

        nodes = np.zeros(choices.num_nodes, menu.NODE)
        _set_ranges(nodes, "mode", choices.first_mode)
        _set_ranges(nodes, "slot", choices.first_slot)
        nodes["usual_mode"], nodes["limit"] = self.prices.modes, NEVER
        nodes["pinned"], pins = problem.pinned, np.flatnonzero(problem.pinned)
        has_choice = np.diff(choices.first_mode) + np.diff(choices.first_slot) > 1
        budgets = np.zeros(len(choices.budgets), menu.BUDGET)
        budgets["limit"], budgets["price"] = choices.budgets, self.prices.of_budgets
        spends = np.zeros(len(choices.spending), menu.SPEND)
        _, spends["budget"], spends["amount"] = choices.spending.T
        candidates, ranges = rosters(choices)
        most_units = int(np.diff(choices.first_slot).max())
        return Menu(
            state=state,
            nodes=nodes,
            pins=pins[np.lexsort((problem.releases[pins], has_choice[pins]))],
            modes=self._modes(ranges),
            needs=_needs(choices),
            units=_units(choices),
            candidates=candidates,
            people=self._people(),
            spends=spends,
            budgets=budgets,
            earlier=pins[:0] if choices.earlier is None else choices.earlier,
            teams=np.zeros((3, max(2, most_units)), np.int64),
            waiting=np.zeros(len(choices.people), np.int64),
            obeyed=np.zeros(len(problem.calendars) + 1, np.int64),
        )

    def _modes(self, candidates: Ints) -> Records:
        choices, count = self._choices, len(self._choices.owners)
        table = np.zeros(count + 2, menu.MODE)
        modes, (durations, _, kinds) = table[:count], choices.modes
        modes["duration"], modes["run_shifts"] = durations, run_shifts(durations)
        modes["usable"], modes["price"] = choices.usable, self.prices.of_work
        widest = self._problem.modes.calendars[choices.owners]
        modes["calendar"], modes["widest"] = (
            kinds,
            np.where(kinds == NONE, widest, kinds),
        )
        _set_ranges(modes, "use", self._packed.use_bounds[: count + 1])
        _set_ranges(modes, "need", choices.first_need)
        _set_ranges(modes, "unit", choices.first_unit)
        _set_ranges(
            modes, "spend", choices.spending[:, 0].searchsorted(range(count + 1))
        )
        modes["first_candidate"], modes["end_candidate"] = candidates.T
        # Of several writes to one mode the last stays.
        users, resources, amounts = self.demands.T
        peaks = np.array([max(1, each.levels.max()) for each in self.capacities])
        work = np.bincount(resources, amounts / peaks[resources] * durations[users])
        by_work = work[resources].argsort(kind="stable")
        modes["scarcest"][users[by_work]] = resources[by_work]
        modes["scarcest"][choices.needs[:, 0]] = len(peaks) + choices.needs[:, 1]
        return table

    def _people(self) -> Records:
        choices, packed = self._choices, self._packed
        people = np.zeros(len(choices.people), menu.PERSON)
        people["row"] = people["roster"] = NONE
        people["calendar"] = choices.people["calendar"]
        uses = packed.uses[packed.use_bounds[len(choices.owners)] :]
        for field in ("row", "offset", "amount", "guard"):
            people[field][choices.people["resource"] != NONE] = uses[field]
        return people


def _needs(choices: Choices) -> Records:
    modes, _, units = choices.needs.T
    needs = np.zeros(len(modes), menu.NEED)
    needs["end_slot"] = units.cumsum() - choices.first_unit[modes]
    needs["first_slot"] = needs["end_slot"] - units
    return needs


def _units(choices: Choices) -> Records:
    modes, _, counts = choices.needs.T
    units = np.zeros(len(choices.stand_ins), menu.UNIT)
    units["need"] = np.repeat(np.arange(len(modes)) - choices.first_need[modes], counts)
    units["skill"], units["stand_in"] = choices.unit_skills, choices.stand_ins
    return units


def _set_ranges(records: Records, name: str, edges: Ints) -> None:
    records[f"first_{name}"], records[f"end_{name}"] = edges[:-1], edges[1:]


def _own_copy(array: Records) -> Records:
    copy = padded(array.size, array.dtype).reshape(array.shape)
    copy[...] = array
    return copy
