"""Small random projects, and their optimum by brute force.

The reference reads a project by its plain meaning. It shares no code with the
lowering, the search or the verifier, only the calendar.
"""

import itertools
import random
from fractions import Fraction
from functools import cache

from solver.model.faults import InvalidInput, parse
from solver.model.project import Project


def random_project(seed, *, classic=False, tasks=None, stranding=False):
    """A valid project of 3 to 6 working tasks, or as many as ``tasks``.

    ``classic`` keeps to plain links and constant whole capacities. Only with
    ``stranding`` may a capacity fall for ever, so that no schedule need exist.
    """
    rng = random.Random(seed)
    while True:
        count = tasks or rng.randint(3, 6)
        try:
            return parse(Project, random_project_data(rng, count, classic, stranding))
        except InvalidInput:
            continue


def random_project_data(rng, count, classic=False, stranding=False):
    """A project as JSON. Its pins may clash, and its links may form a cycle."""

    def rate(usual):
        # Each feature is absent from some projects and common in others.
        return 0 if classic else rng.choice([0, usual, usual, 2 * usual])

    step = rng.choice([1, 1, 0.1, 0.25]) if not classic else 1
    horizon = 2 * count + 2
    sizes = {f"r{r}": rng.randint(1, 4) for r in range(rng.randint(1, 2))}
    resources = [
        {"id": name, "capacity": round(size * step, 2)} for name, size in sizes.items()
    ]
    for resource in resources:
        if rng.random() < rate(0.35):
            cuts = sorted(rng.sample(range(horizon), 4))
            resource["availability"] = [
                {
                    "start": a,
                    "finish": b,
                    "capacity": round(rng.randint(0, 5) * step, 2),
                }
                for a, b in [cuts[:2], cuts[2:]][: rng.randint(1, 2)]
            ]
        if stranding and rng.random() < 0.7:
            last = {"start": horizon, "capacity": rng.choice([0, step])}
            resource.setdefault("availability", []).append(last)

    releases, deadlines = rate(0.15), rate(0.2)
    pins = rate(min(0.15, 1.5 / count))
    tasks = []
    for i in range(count):
        task = {"id": f"t{i}", "duration": rng.choice([0, 1, 1, 2, 2, 3, 3, 4])}
        task["demands"] = {
            name: round(rng.randint(1, size) * step, 2)
            for name, size in sizes.items()
            if rng.random() < 0.75
        }
        if rng.random() < pins:
            task["fixed_start"] = rng.randrange(horizon)
        tasks.append(task)

    # A summary takes the place of a run of neighbours, so ``spans`` tell which
    # links run forward.
    spans = {task["id"]: (i, i) for i, task in enumerate(tasks)}
    roots = list(tasks)
    for k in range(0 if classic else rng.choice([0, 0, 1, 2, 3]) * (1 + count // 10)):
        first = rng.randrange(len(roots))
        members = roots[first : first + rng.randint(1, 3)]
        summary = {"id": f"s{k}"}
        for member in members:
            member["parent"] = summary["id"]
        spans[summary["id"]] = spans[members[0]["id"]][0], spans[members[-1]["id"]][1]
        roots[first : first + len(members)] = [summary]
        tasks.append(summary)

    typed, density = rate(0.45), rng.choice([0.8, 1.5, 2.5]) / count
    for task in tasks:
        if rng.random() < releases:
            task["release"] = rng.randrange(horizon // 2)
        if rng.random() < deadlines:
            task["deadline"] = rng.randrange(horizon)
        task["predecessors"] = []
        for other in tasks:
            if spans[other["id"]][1] < spans[task["id"]][0] and rng.random() < density:
                link = {
                    "task": other["id"],
                    "type": rng.choice(["FS", "SS", "FF", "SF"]),
                    "lag": rng.choice([-5, -2, -1, 0, 0, 1, 2, 4]),
                }
                task["predecessors"].append(
                    link if rng.random() < typed else other["id"]
                )
    rng.shuffle(tasks)
    data = {"resources": resources, "tasks": tasks}
    if rng.random() < rate(0.2):
        data["calendar"] = {"start": "2027-01-04", "unit": rng.choice(["day", "hour"])}
    return data


def brute_force(project):
    """The least ``(lateness, makespan)``, or None if there is no schedule."""
    found = Reference(project).best()
    return found and found[0]


class Reference:
    """The meaning of a small project. ``starts`` map working tasks' ids to times."""

    def __init__(self, project):
        self.project = project
        self.tasks = {task.id: task for task in project.tasks}
        parents = {task.parent for task in project.tasks}
        self.working = [name for name in self.tasks if name not in parents]
        self.leaves = {name: [] for name in self.tasks}
        self.release = dict.fromkeys(self.working, 0)
        for leaf in self.working:
            name = leaf
            while name is not None:
                self.leaves[name].append(leaf)
                release = self._time(self.tasks[name].release or 0)
                if name == leaf or self.tasks[leaf].fixed_start is None:
                    self.release[leaf] = max(self.release[leaf], release)
                name = self.tasks[name].parent
        self.pins = {
            task.id: self._time(task.fixed_start)
            for task in project.tasks
            if task.fixed_start is not None
        }
        links = {
            (
                task.id,
                link if link.lag else link.model_copy(update={"calendar": None}),
            ): 0
            for task in project.tasks
            for link in task.links
        }
        self.links = [(link.task, target, link) for target, link in links]
        self._capacities = {}
        self.deadlines = {
            task.id: self._time(task.deadline, finish=True)
            for task in project.tasks
            if task.deadline is not None
        }
        self._weights = {t.id: _exact(t.priority or 1) for t in project.tasks}
        self._demands = {
            task.id: [(r, _exact(n)) for r, n in task.demands.items() if n]
            for task in project.tasks
        }
        self.steps, self.finish = cache(self.steps), cache(self.finish)

    def works(self, name, time):
        return True

    def weight(self, name):
        return self._weights[name]

    def charge(self, date, name, miss):
        """For missing a date, which is a task's deadline or a link into it."""
        return self.weight(name) * miss

    def needed(self, link, leaves):
        return leaves + link.lag

    def counted_finish(self, link, name, finish):
        return finish

    def steps(self, name, start):
        """The units in which a task works."""
        working = (time for time in itertools.count(start) if self.works(name, time))
        return list(itertools.islice(working, self.tasks[name].duration))

    def finish(self, name, start):
        return max(self.steps(name, start), default=start - 1) + 1

    def _miss(self, link, leaves, arrives):
        """How much sooner the predecessor would have to be."""
        return next(
            k for k in itertools.count() if self.needed(link, leaves - k) <= arrives
        )

    def cost(self, starts):
        """``(lateness, makespan)``, or None if the schedule breaks a hard rule."""
        used = {}
        for name in self.working:
            start = starts[name]
            if start < self.release[name] or start != self.pins.get(name, start):
                return None
            if not (self.works(name, start) and self.book(used, name, start, 1)):
                return None
        return self.partial_cost(starts)

    @property
    def horizon(self):
        """No task of an optimal schedule need start later."""
        # From here on nothing changes, so to idle any longer cannot pay.
        settled = max(
            0,
            *self.release.values(),
            *(pin + self.tasks[name].duration for name, pin in self.pins.items()),
            *(
                self._time(period.finish or period.start, finish=True)
                for resource in self.project.resources
                for period in resource.availability
            ),
        )
        work = sum(self.tasks[name].duration for name in self.working)
        return settled + work + sum(max(0, link.lag) for *_, link in self.links)

    def best(self, below=None):
        """``(cost, starts)`` of an optimal schedule, trying every start in turn.

        None if there is no schedule, or none that costs less than ``below``.
        """
        order, horizon = self._order(), self.horizon
        best, starts, used = below and (below, None), {}, {}

        def extend(depth):
            nonlocal best
            name = order[depth]
            pin = self.pins.get(name)
            for start in (
                range(self.release[name], horizon + 1) if pin is None else [pin]
            ):
                if not self.works(name, start):
                    continue
                starts[name] = start
                cost = self.partial_cost(starts)
                if cost is None:
                    continue
                # The cost so far only grows with this start and with more tasks.
                if best and cost >= best[0]:
                    break
                if self.book(used, name, start, 1):
                    if depth + 1 == len(order):
                        best = cost, dict(starts)
                    else:
                        extend(depth + 1)
                self.book(used, name, start, -1)
            starts.pop(name, None)

        extend(0)
        return best if best and best[1] is not None else None

    def _order(self):
        """Pins first, and then each task after all that is linked to it."""
        order = list(self.pins)
        while len(order) < len(self.working):
            blocked = {
                leaf
                for source, target, _ in self.links
                if not set(self.leaves[source]) <= set(order)
                for leaf in self.leaves[target]
            }
            ready = [n for n in self.working if n not in order and n not in blocked]
            order.append(max(ready, key=self._urgency))
        return order

    def _urgency(self, name):
        """Placing first what can be late, or holds up others, prunes sooner."""
        can_be_late = any(
            task.deadline is not None and name in self.leaves[task.id]
            for task in self.project.tasks
        )
        holds_up = any(name in self.leaves[link[0]] for link in self.links)
        task = self.tasks[name]
        return can_be_late or holds_up, bool(task.demands), task.duration

    def _end(self, starts, name, end):
        """A task's start ("S") or finish ("F"), or None until it is all placed."""
        leaves = self.leaves[name]
        if any(leaf not in starts for leaf in leaves):
            return None
        if end == "S":
            return min(starts[leaf] for leaf in leaves)
        return max(self.finish(leaf, starts[leaf]) for leaf in leaves)

    def partial_cost(self, starts):
        lateness = 0
        for source, target, link in self.links:
            from_end, to_end = link.type
            leaves_at = self._end(starts, source, from_end)
            if leaves_at is None:
                continue
            needed, leaves = self.needed(link, leaves_at), self.leaves[target]
            movable = [leaf for leaf in leaves if leaf not in self.pins]
            if to_end == "S":
                if any(starts.get(leaf, needed) < needed for leaf in movable):
                    return None
                first = min(self.pins.get(leaf, needed) for leaf in leaves)
                miss = self._miss(link, leaves_at, first)
                lateness += miss and self.charge((link, target), target, miss)
            elif (finish := self._end(starts, target, "F")) is not None:
                finish = self.counted_finish(link, target, finish)
                if movable and finish < needed:
                    return None
                miss = self._miss(link, leaves_at, finish)
                lateness += miss and self.charge((link, target), target, miss)
        finishes = {
            name: self.finish(name, starts.get(name, release))
            for name, release in self.release.items()
        }
        for name, deadline in self.deadlines.items():
            miss = max(finishes[leaf] for leaf in self.leaves[name]) - deadline
            lateness += self.charge(name, name, miss) if miss > 0 else 0
        return lateness, max(finishes.values())

    def book(self, used, name, start, sign):
        """Add or remove a task's load, and say whether it fits."""
        fits = True
        for resource, amount in self._demands[name]:
            amount *= sign
            for time in self.steps(name, start):
                load = used[resource, time] = used.get((resource, time), 0) + amount
                fits = fits and load <= self.capacity(resource, time)
        return fits

    def capacity(self, name, time):
        if (name, time) not in self._capacities:
            [resource] = [item for item in self.project.resources if item.id == name]
            level = 10**99 if resource.capacity is None else resource.capacity
            for period in resource.availability:
                if self._time(period.start) <= time and (
                    period.finish is None
                    or time < self._time(period.finish, finish=True)
                ):
                    level = period.capacity
            self._capacities[name, time] = _exact(level)
        return self._capacities[name, time]

    def _time(self, value, finish=False):
        if isinstance(value, int):
            return value
        return self.project.calendar.to_time(value, finish=finish)


def _exact(amount):
    return amount if isinstance(amount, int) else Fraction(str(amount))


class WithGoal:
    """Makes a reference's cost ``(lateness, objective's value, makespan)``."""

    def aim_at(self, objective):
        self.objective = objective
        self.planned = {
            name: next(t for t in range(start, start + 999) if self.works(name, t))
            for name in self.working
            if (start := self.tasks[name].planned_start) is not None
        }
        for name in self.planned.keys() - self.pins if objective == "stable" else ():
            self.release[name] = max(self.release[name], self.planned[name])
        return self

    def goal(self, starts):
        """None if the objective has nothing to weigh."""
        times = {}
        if self.objective == "stable":
            times = {n: max(0, starts.get(n, 0) - at) for n, at in self.planned.items()}
        elif self.objective == "priority":
            times = {
                name: self._end(starts, name, "F") or 0
                for name, task in self.tasks.items()
                if task.priority
            }
        return (
            sum(t * self.weight(name) for name, t in times.items()) if times else None
        )

    def partial_cost(self, starts):
        if (cost := super().partial_cost(starts)) is None:
            return None
        goal = self.goal(starts)
        return cost[0], cost[1] if goal is None else goal, cost[1]
