"""Random projects with modes, skills and budgets, and their optimum by brute force.

The reference tries every choice, each as a plain project.
"""

import itertools
import random
from collections import Counter

from solver.model.faults import InvalidInput, parse
from solver.model.project import Project
from tests.solver.clock import Clock, ClockReference, _with_calendars
from tests.solver.projects import Reference, random_project_data


def random_choice_project(
    seed, tasks=3, open_tasks=2, calendars=False, stranding=False
):
    rng = random.Random(seed)
    while True:
        if calendars:
            data = _with_calendars(rng, tasks, None, 1)
        else:
            data = random_project_data(rng, tasks, stranding=stranding)
            data.pop("calendar", None)
        try:
            return parse(Project, _with_choices(rng, data, open_tasks, calendars))
        except InvalidInput:
            continue


def _with_choices(rng, data, open_tasks, calendars):
    machines = {each["id"]: each["capacity"] or 1 for each in data["resources"]}
    for name in ["ann", "bob", "cy"][: rng.randint(2, 3)]:
        person = {"id": name, "capacity": rng.choice([1, 1, 1, 1, 2, 1.5, None])}
        person["skills"] = rng.choice([["a"], ["b"], ["a", "b"], ["a", "b"]])
        if rng.random() < 0.3:
            away = rng.randrange(4)
            person["availability"] = [
                {"start": away, "finish": away + 3, "capacity": 0}
            ]
        if calendars:
            person["calendar"] = rng.choice([None, "x", "y"])
        data["resources"].append(person)
    for name in ["money", "steel"]:
        total = rng.randint(open_tasks, 3 * open_tasks) / 2
        data["resources"].append({"id": name, "capacity": total, "renewable": False})

    def needs():
        return rng.choice([{}, {"a": 1}, {"b": 1}, {"a": 2}, {"a": 1, "b": 1}])

    def mode(name):
        demands = {r: n * rng.choice([0, 0.5, 1, 1, 2]) for r, n in machines.items()}
        demands |= {r: rng.randrange(4) / 2 for r in ["money", "steel"]}
        demands["ann"] = rng.choice([0, 0, 0, 0, 0.5, 1])
        duration = rng.choice([0, 1, 1, 2, 2, 3, 4])
        return {"id": name, "duration": duration, "demands": demands, "needs": needs()}

    working = [task for task in data["tasks"] if "duration" in task]
    for task in rng.sample(working, open_tasks):
        if rng.random() < 0.6:
            del task["duration"], task["demands"]
            task["modes"] = [mode(name) for name in "mn"[: rng.choice([1, 2, 2, 2])]]
            if rng.random() < 0.1:
                task["mode"] = "m"
        else:
            task["needs"] = needs() or {"a": 1}
        if rng.random() < 0.1:
            task["assigned"] = {"a": ["bob"]}
    return data


class ChoiceReference:
    """``made`` maps the ids of tasks with modes or needs to ``(mode, assigned)``."""

    Plain, Clocked = Reference, ClockReference

    def __init__(self, project, clock=None):
        self.project = project
        self.clock = clock or (project.calendar and Clock(project))
        self.open = [task for task in project.tasks if task.modes or task.needs]
        self._theirs = {each.id: each.calendar for each in project.resources}
        self._budgets = [each for each in project.resources if not each.renewable]
        self._used = {
            calendar
            for task in self.open
            for way in task.modes or [task]
            if way.duration or task.milestone == "start"
            for calendar in [
                task.calendar,
                *(self._theirs[r] for r, amount in way.demands.items() if amount),
                *(self._theirs[r] for r in self._able(task, way) if way.duration),
            ]
        }

    def best(self):
        """The least ``(lateness, makespan)``, or None if there is no schedule."""
        found = (plain.best() for _, plain in self.all_plain())
        return min((each[0] for each in found if each), default=None)

    def all_plain(self):
        for choices in itertools.product(*map(self.choices_of, self.open)):
            made = {t.id: choice for t, choice in zip(self.open, choices, strict=True)}
            if plain := self.plain(made):
                yield made, plain

    def cost(self, result):
        """Like ``Reference.cost``, of a result's rows."""
        rows = {row.id: row for row in result.tasks}
        plain = self.plain(self.made_in(rows))
        return plain and plain.cost({name: rows[name].start for name in plain.working})

    def made_in(self, rows):
        made = {}
        for task in self.open:
            assigned = {k: sorted(v) for k, v in (rows[task.id].assigned or {}).items()}
            made[task.id] = rows[task.id].mode, assigned
            assert made[task.id] in list(self.choices_of(task))
        return made

    def choices_of(self, task):
        for way in task.modes or [task]:
            mode, needs = way.id if task.modes else None, self._needs(task, way)
            teams = [
                itertools.combinations_with_replacement(self._holders(skill), count)
                for skill, count in needs.items()
            ]
            for team in itertools.product(*teams) if task.mode in (None, mode) else ():
                assigned = dict(zip(needs, map(list, team), strict=True))
                fixed = (task.assigned or {}).items()
                if self._is_overdrawn(assigned):
                    continue
                if not any(Counter(ids) - Counter(assigned.get(k)) for k, ids in fixed):
                    yield mode, assigned

    def _is_overdrawn(self, assigned):
        """Even a milestone's people must be so many."""
        units = Counter(name for ids in assigned.values() for name in ids)
        return any(
            units[r.id] > max([r.capacity, *(p.capacity for p in r.availability)])
            for r in self.project.resources
            if r.capacity is not None
        )

    def plain(self, made):
        """None if the choices overspend, never work, or move a pin."""
        tasks = [
            self._task(task, *made[task.id]) if task.id in made else task
            for task in self.project.tasks
        ]
        for budget in self._budgets:
            if sum(task.demands.get(budget.id, 0) for task in tasks) > budget.capacity:
                return None
        for k, task in enumerate(tasks):
            held = {
                r: n for r, n in task.demands.items() if r not in ("money", "steel")
            }
            tasks[k] = task.model_copy(update={"demands": held})
        project = self.project.model_copy(update={"tasks": tasks})
        if not project.calendar:
            return self.Plain(project)
        unpinned = [task.model_copy(update={"fixed_start": None}) for task in tasks]
        free = project.model_copy(update={"tasks": unpinned})
        clock = self.open and ClockReference(free, 120, self._used, self.clock)
        for task in self.open:
            late = range(max(0, len(clock.slots) - 170) + 20, len(clock.slots))
            if not any(clock.works(task.id, time) for time in late):
                return None
            if task.fixed_start is not None:
                times = range(task.fixed_start, len(clock.slots))
                pin = next(t for t in times if clock.works(task.id, t))
                if any(
                    self._could_work(task, clock, t)
                    for t in range(task.fixed_start, pin)
                ):
                    return None
        return self.Clocked(project, 120, self._used, self.clock)

    def _could_work(self, task, clock, time):
        """By its own calendars in some mode, or without any by those of a candidate."""
        for mode, _ in self.choices_of(task):
            way = next((each for each in task.modes or () if each.id == mode), task)
            named = self._task(task, mode, task.assigned or {})
            own = {
                task.calendar,
                *(self._theirs[r] for r, n in named.demands.items() if n),
            }
            left = self._needs(task, way) - Counter(
                {skill: len(ids) for skill, ids in (task.assigned or {}).items()}
            )
            anyone = {
                self._theirs[r] for k in left for r in self._holders(k) if way.duration
            }
            if not (way.duration or task.milestone == "start") or (
                all(clock._counts(each, time) for each in own - {None})
                if own - {None}
                else any(clock._counts(each, time) for each in anyone or {None})
            ):
                return True
        return False

    def _task(self, task, mode, assigned):
        way = next((each for each in task.modes or () if each.id == mode), task)
        demands = Counter(way.demands)
        demands.update(
            name for ids in assigned.values() for name in ids if way.duration
        )
        return task.model_copy(update={"duration": way.duration, "demands": demands})

    def _needs(self, task, way):
        return Counter(way.needs) + Counter(task.needs if task.modes else None)

    def _holders(self, skill):
        resources = self.project.resources
        return sorted(each.id for each in resources if skill in (each.skills or ()))

    def _able(self, task, way):
        return [
            name for skill in self._needs(task, way) for name in self._holders(skill)
        ]
