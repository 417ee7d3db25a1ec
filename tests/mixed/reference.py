"""The best schedule of a mixed case, by brute force.

A rank is ``(lateness, goal, changes, makespan)``, or None for a schedule that breaks a
hard rule.
"""

from collections import Counter
from fractions import Fraction

from solver import Project
from tests.solver.choices import ChoiceReference
from tests.solver.clock import ClockReference
from tests.solver.projects import Reference, WithGoal

AMPLE = 99


class _Ranked(WithGoal):
    """By date, ``allowed`` has how much of a miss is free, and ``missed`` gets it."""

    changes, known_end, allowed, missed = 0, 0, None, None

    @property
    def horizon(self):
        """Calendars that seldom work together can pass the usual one."""
        return max(super().horizon, self.known_end)

    def charge(self, date, name, miss):
        if self.missed is not None:
            self.missed[date] = miss
        return self.weight(name) * max(0, miss - (self.allowed or {}).get(date, 0))

    def partial_cost(self, starts):
        if (cost := super(WithGoal, self).partial_cost(starts)) is None:
            return None
        return cost[0], self.goal(starts) or 0, self.changes, cost[1]


class Ranking(ChoiceReference):
    """Two readings come from any ``result`` of the project, since they are our choice.

    One is the end of its day at which a pinned milestone stands. The other is the
    working moment that the planned start of a task with choices stands for.
    """

    class Plain(_Ranked, Reference):
        pass

    class Clocked(_Ranked, ClockReference):
        pass

    def __init__(self, project, options, result, allowed=None, clock=None):
        self._given = project, options, result
        self._objective, self._allowed = options.get("objective"), allowed
        rows = {row.id: row for row in result.tasks}
        pins = {
            task.id: task.model_copy(update={"fixed_start": rows[task.id].start})
            for task in project.tasks
            if isinstance(task.fixed_start, str)
        }
        tasks = [pins.get(task.id, task) for task in project.tasks]
        super().__init__(project.model_copy(update={"tasks": tasks}), clock)
        self._planned = {
            task.id: rows[task.id].start - rows[task.id].shift
            for task in self.open
            if task.planned_start is not None
        }
        earlier = options.get("initial_schedule") or ()
        self._earlier = {
            row["id"]: (row["mode"], row["assigned"])
            for row in earlier
            if "mode" in row and self._objective == "stable"
        }

    def with_rises(self, added, allowed=None):
        project, options, result = self._given
        return Ranking(raised(project, added), options, result, allowed, self.clock)

    def best(self, below=None):
        """The least rank, if that is below the one given."""
        least = None
        for _, plain in self.all_plain():
            if found := plain.best(least or below):
                least = found[0]
        return least

    def rank(self, schedule):
        return self._judged(schedule)[0]

    def misses(self, schedule):
        return self._judged(schedule)[1]

    def _judged(self, schedule):
        rows = {row.id: row for row in schedule}
        if not (plain := self.plain(self.made_in(rows))):
            return None, None
        plain.missed = {}
        return plain.cost({n: rows[n].start for n in plain.working}), plain.missed

    def plain(self, made):
        if plain := super().plain(made):
            plain.aim_at(self._objective).planned |= self._planned
            plain.allowed, plain.known_end = self._allowed, self._given[-1].makespan
            plain.changes = sum(self._changes(t, made[t.id]) for t in self.open)
        return plain

    def _changes(self, task, choice):
        if task.id not in self._earlier:
            return 0
        old = self._earlier[task.id]
        lost = self._chosen_people(task, *old) - self._chosen_people(task, *choice)
        return (old[0] != choice[0]) + lost.total()

    def _chosen_people(self, task, mode, assigned):
        def units(team):
            return Counter((k, name) for k, ids in team.items() for name in ids)

        holds_them = self._task(task, mode, {}).duration
        return units(assigned) - units(task.assigned or {}) if holds_them else Counter()


def raised(project, added):
    """As the manual tells a planner to apply a rise."""
    data = project.model_dump()
    for resource in data["resources"]:
        rise, periods = added.get(resource["id"], 0), resource["availability"]
        parts = [each for each in [resource, *periods] if each["capacity"]]
        for each in parts or [resource] * (resource["capacity"] == 0):
            each["capacity"] = float(Fraction(str(each["capacity"])) + rise)
    return Project.model_validate(data)


def most_added(resource):
    return AMPLE if resource.max_added is None else int(resource.max_added)
