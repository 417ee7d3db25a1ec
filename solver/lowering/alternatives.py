"""Between a project's modes and skills, in its own ids, and a problem's choices."""

import math
from collections import Counter
from collections.abc import Mapping
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from solver.lowering.choices import NONE, PERSON, Choices
from solver.lowering.modes import Modes
from solver.lowering.nodes import Nodes, table
from solver.lowering.solution import Ints
from solver.lowering.usage import Capacity, Usage, demand_rows, totals
from solver.model.amounts import BILLION, UNLIMITED, demand_units
from solver.model.obeying import is_timed
from solver.model.parts import Task
from solver.model.project import Project
from solver.model.staff import Staff
from solver.model.timing import Timing
from solver.model.ways import Choice, Team, Way, has_choices, ways_of

_JUNCTION = Task(id="junction", duration=0)


class Offer(NamedTuple):
    """What there is to choose from, at some capacities.

    ``scarce`` has the ids of its resources, and then of its budgets. A mode without
    duration holds nobody, so one team for each, in ``milestone_teams``, will do.
    """

    scarce: list[str]
    choices: Choices
    milestone_teams: dict[int, Team]


class Alternatives:
    """Modes and people keep their numbers, whatever the capacities."""

    def __init__(self, project: Project, timing: Timing, nodes: Nodes) -> None:
        self._resources, self._axis = project.resources, timing.axis
        self._tasks = [timing.tasks[i] if i >= 0 else _JUNCTION for i in nodes.tasks]
        self._is_elastic = np.array(
            [timing.is_elastic(i) for i in nodes.tasks.tolist()]
        )
        of_node = [
            timing.network.ways.get(i) or ways_of(task)
            for i, task in zip(nodes.tasks.tolist(), self._tasks, strict=True)
        ]
        self._ways = [way for ways in of_node for way in ways]
        self._owners = np.repeat(np.arange(len(of_node)), list(map(len, of_node)))
        self._people = [each for each in project.resources if each.skills]
        self._person_of = {each.id: p for p, each in enumerate(self._people)}
        skills = (skill for each in self._people for skill in each.skills or ())
        self._skills = {skill: s for s, skill in enumerate(dict.fromkeys(skills))}
        self._budgets = {each.id for each in project.resources if not each.renewable}

        users: dict[str, list[tuple[int, int]]] = {r.id: [] for r in project.resources}
        needs = []
        for mode, way in enumerate(self._ways):
            for name, amount in way.demands.items():
                if amount and (way.duration or name in self._budgets):
                    users[name].append((mode, demand_units(amount)))
            for skill, units in way.needs.items() if way.duration else ():
                needs.append((mode, self._skills[skill], units))
        self._users = {name: table(rows, 2).T for name, rows in users.items()}
        self._needs = table(needs, 3)

    def offer(self, capacities: Mapping[str, Capacity]) -> Offer:
        peaks = {name: int(each.levels.max()) for name, each in capacities.items()}
        staff = Staff(self._resources, peaks, self._axis)
        usable, stand_ins, milestone_teams = self._fitting(staff)
        # A milestone holds nobody, but more people would make these modes usable.
        lacking: Counter[str] = Counter()
        for way, is_usable in zip(self._ways, usable, strict=True):
            if not (is_usable or way.duration):
                named = {skill: len(ids) for skill, ids in way.named.items()}
                lacking += Counter(way.needs) + Counter(named)
        held = {
            (self._skills[skill], p)
            for p, each in enumerate(self._people)
            for skill in each.skills or ()
        }
        choices = Choices(
            owners=self._owners,
            modes=Modes(
                np.array([way.duration for way in self._ways], np.int64),
                table([], 3),
                np.array(list(map(self._calendar, range(len(self._ways)))), np.int64),
            ),
            usable=np.array(usable),
            needs=self._needs,
            holders=table(sorted(held), 2),
            stand_ins=np.array(stand_ins, np.int64),
            people=np.zeros(0, PERSON),
            capacities=(),
            spending=table([], 3),
            budgets=np.zeros(0, np.int64),
            usual_calendar=self._axis.of_project,
            is_elastic=self._is_elastic,
        )
        self._drop_unaffordable(choices, peaks)
        scarce = {
            name: found
            for name, capacity in capacities.items()
            if (found := self._if_scarce(choices, name, capacity, lacking))
        }
        budgets = [
            usage for name, (usage, _) in scarce.items() if name in self._budgets
        ]
        renewable = [name for name in scarce if name not in self._budgets]
        usages = [scarce[name][0] for name in renewable]
        places = {name: (r, scarce[name][1]) for r, name in enumerate(renewable)}
        people = [
            (*places.get(each.id, (NONE, 1)), self._place(each.calendar))
            for each in self._people
        ]
        choices = replace(
            choices,
            modes=choices.modes._replace(demands=demand_rows(usages)),
            people=np.array(people, PERSON),
            capacities=tuple(usage.capacity for usage in usages),
            spending=demand_rows(budgets),
            budgets=np.array([usage.peak for usage in budgets], np.int64),
        )
        names = [*renewable, *(name for name in scarce if name in self._budgets)]
        return Offer(names, choices, milestone_teams)

    def usage(
        self, name: str, choices: Choices, made: Ints, capacity: Capacity
    ) -> Usage:
        """By node and in billionths, once the choices are made."""
        modes, amounts = self._users[name]
        is_chosen = made[self._owners[modes]] == modes
        nodes, _, persons = choices.teams(made).T
        nodes = nodes[persons == self._person_of.get(name, NONE)]
        users = np.append(self._owners[modes[is_chosen]], nodes)
        amounts = np.append(amounts[is_chosen], np.full(len(nodes), BILLION))
        return Usage(*totals(users, amounts), *capacity)

    def named(self, offer: Offer, made: Ints) -> dict[str, Choice]:
        """By id, for the tasks that have modes or needs."""
        numbers, first_slot = made.tolist(), offer.choices.first_slot.tolist()
        found = {}
        for node, task in enumerate(self._tasks):
            if not has_choices(task):
                continue
            way, slot = self._ways[numbers[node]], first_slot[node]
            team = {skill: list(ids) for skill, ids in way.named.items()}
            chosen = offer.milestone_teams.get(numbers[node])
            for skill, units in way.needs.items():
                persons, slot = numbers[slot : slot + units], slot + units
                team.setdefault(skill, []).extend(
                    chosen[skill]
                    if chosen
                    else (self._people[p].id for p in sorted(persons))
                )
            found[task.id] = Choice(way.mode, team or None)
        return found

    def milestone_people(self, offer: Offer, made: Ints) -> Counter[str]:
        modes, most = made[: offer.choices.num_nodes], Counter[str]()
        for mode in modes[offer.choices.modes.durations[modes] == 0].tolist():
            chosen = offer.milestone_teams.get(mode, {})
            teams = [*self._ways[mode].named.values(), *chosen.values()]
            most |= Counter(name for ids in teams for name in ids)
        return most

    def numbered(self, choices: Choices, given: Mapping[str, Choice]) -> Ints:
        """The reverse of ``named``. What is missing or cannot be is unknown."""
        made = np.full(choices.size, -1, np.int64)
        made[-1] = 0
        first_mode = choices.first_mode.tolist()
        for node, task in enumerate(self._tasks):
            choice = given.get(task.id, Choice(None, None))
            modes = range(first_mode[node], first_mode[node + 1])
            for mode in modes:
                way = self._ways[mode]
                if len(modes) == 1 or way.mode == choice.mode:
                    made[node], slot = mode, choices.first_slot[node]
                    persons = self._persons(way, choice.assigned or {})
                    made[slot : slot + len(persons)] = persons
        return made

    def _persons(self, way: Way, team: Team) -> list[int]:
        persons = []
        for skill, units in way.needs.items() if way.duration else ():
            ids = Counter(team.get(skill)) - Counter(way.named.get(skill))
            known = (self._person_of.get(name) for name in ids.elements())
            able = [
                p
                for p in known
                if p is not None and skill in (self._people[p].skills or ())
            ]
            persons += (able + [-1] * units)[:units]
        return persons

    def _fitting(self, staff: Staff) -> tuple[list[bool], list[int], dict[int, Team]]:
        usable, stand_ins, milestone_teams = [], [], {}
        for mode, node in enumerate(self._owners.tolist()):
            task, way = self._tasks[node], self._ways[mode]
            team = staff.team_for(task, way) if has_choices(task) else {}
            if way.needs and not way.duration and not isinstance(team, str):
                milestone_teams[mode] = team
            usable.append(not isinstance(team, str))
            for skill, units in way.needs.items() if way.duration else ():
                if isinstance(team, str):
                    stand_ins += [-1] * units
                else:
                    stand_ins += map(self._person_of.__getitem__, team[skill])
        return usable, stand_ins, milestone_teams

    def _drop_unaffordable(self, choices: Choices, peaks: Mapping[str, int]) -> None:
        """Those too dear beside the others' cheapest, while each node keeps one."""
        usable = choices.usable.copy()
        for name in sorted(self._budgets):
            modes, amounts = self._users[name]
            prices = np.zeros(len(usable), np.int64)
            prices[modes] = amounts
            least = choices.least(prices)
            if peaks[name] != UNLIMITED:
                usable &= prices - least[self._owners] <= peaks[name] - sum(
                    least.tolist()
                )
        has_one = np.logical_or.reduceat(usable, choices.first_mode[:-1])
        choices.usable[:] &= usable | ~has_one[self._owners]

    def _if_scarce(
        self, choices: Choices, name: str, capacity: Capacity, lacking: Counter[str]
    ) -> tuple[Usage, int] | None:
        """In the smallest whole numbers, with the size of a person's unit in them."""
        # Unusable modes count too, since with more of the resource they might be used.
        modes, amounts = self._users[name]
        units = 0
        if name in self._person_of:
            skills = self._people[self._person_of[name]].skills or ()
            wanted = np.isin(self._needs[:, 1], [self._skills[s] for s in skills])
            units = int(self._needs[wanted, 2].sum()) + sum(lacking[s] for s in skills)
        dearest = np.zeros(choices.num_nodes, np.int64)
        np.maximum.at(dearest, self._owners[modes], amounts)
        most = sum(dearest[dearest > 0].tolist()) + units * BILLION
        if (capacity.levels == UNLIMITED).all() or most <= int(capacity.levels.min()):
            return None
        modes, amounts = self._users[name][:, choices.usable[modes]]
        divisor = math.gcd(BILLION * bool(units), *amounts.tolist()) or BILLION
        usage = Usage(modes, amounts // divisor, *capacity.reduced(most, divisor))
        return usage, max(1, BILLION // divisor)

    def _calendar(self, mode: int) -> int:
        task, way = self._tasks[self._owners[mode]], self._ways[mode]
        if not is_timed(task, way.duration):
            return 0
        combination = self._axis.obeying.combination(task, way.demands)
        if way.needs and way.duration and not combination:
            return NONE
        return self._axis.place_of(combination) or 0

    def _place(self, calendar: str | None) -> int:
        return (self._axis.place_of((calendar,)) or 0) if calendar else NONE
