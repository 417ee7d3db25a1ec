"""A project's dates as numbers, and what follows from them without any search."""

from collections.abc import Collection, Mapping, Sequence
from functools import cached_property
from typing import Protocol

from solver.model.amounts import capacity_units
from solver.model.axis import Axis
from solver.model.calendar import Calendar, NamedCalendar
from solver.model.faults import MAX_FAULTS, Location, quote
from solver.model.network import Edge, Finding, Network
from solver.model.obeying import Combination
from solver.model.parts import Resource, Task
from solver.model.stretches import Stretches
from solver.model.ways import settled_if_fixed

# Rows (time, level), rising in time from 0. The last level holds for ever.
Steps = list[tuple[int, int]]


class HasTiming(Protocol):
    """A project, or what could be read of one."""

    @property
    def tasks(self) -> Sequence[Task]: ...
    @property
    def resources(self) -> Sequence[Resource]: ...
    @property
    def calendar(self) -> Calendar | None: ...
    @property
    def calendars(self) -> Sequence[NamedCalendar]: ...


class Timing:
    """Every list is per task. What cannot be read is noted in ``faults``.

    Attributes
    ----------
    tasks
        The project's, settled where nothing is left to choose.
    releases
        The latest of its own and, unless it is pinned, its summaries'.
    deadlines, pins, planned
        Only for the tasks that have one. A deadline may lie before 0.
    evenings
        The milestones whose pin is known to mean the end of its day.
    first_pin, last_pin
        For a task that is or holds pinned work: the pinned working task that
        starts first, and the one that finishes last.
    movable
        It is or holds a working task that is not pinned.
    capacities
        Per resource, in billionths; None if its periods are at fault.
    """

    def __init__(self, project: HasTiming, evenings: Collection[int] = ()) -> None:
        self.evenings = frozenset(evenings)
        self.tasks = tasks = [settled_if_fixed(task) for task in project.tasks]
        self.network = network = Network(tasks)
        resources = project.resources
        self.axis = axis = Axis(project.calendar, project.calendars, tasks, resources)
        self.describe = axis.describe
        self.faults: list[Finding] = []
        self.undated: list[Finding] = []
        self.releases = [0] * len(tasks)
        self.deadlines: dict[int, int] = {}
        self._given_pins: dict[int, int | str] = {}
        self._given_plan: dict[int, int | str] = {}
        for i, task in enumerate(tasks):
            if (task.release, task.deadline, task.fixed_start) != (None, None, None):
                self._read_task(i, task)
            if task.planned_start is not None:
                self._read_plan(i, task.id, task.planned_start)
        for summary in reversed(network.summaries_upwards):
            release = self.releases[summary]
            for child in network.children[summary]:
                if child not in self._given_pins:
                    self.releases[child] = max(self.releases[child], release)
        self.movable = [i not in self._given_pins for i in range(len(tasks))]
        for summary in network.summaries_upwards:
            children = network.children[summary]
            self.movable[summary] = any(self.movable[i] for i in children)
        self.pins = self.read_starts(self._given_pins)
        self.first_pin = {i: i for i in self.pins}
        self.last_pin = dict(self.first_pin)
        self._spread_pins_over_outline()
        self.capacities = [self._read_capacity(*item) for item in enumerate(resources)]

    def keep_dates_of(self, other: "Timing") -> None:
        """Those of the project before its choices were made, which move no date."""
        self.pins, self.planned = other.pins, other.planned

    def capacity_of(self, resource: Resource) -> Steps:
        """Of a variant of one of the project's resources, with the same periods."""
        steps = self._read_capacity(0, resource)
        assert steps is not None
        return steps

    def may_pause(self, task: int) -> bool:
        if task in self.network.ways:
            return len(self.axis.calendars) > 1
        return self.axis.of_task[task] > 0

    def is_elastic(self, task: int) -> bool:
        """Whether a choice may change the time that it takes."""
        network = self.network
        return task in network.ways and (
            network.durations[task] < network.longest[task] or self.may_pause(task)
        )

    def calendar_of(self, task: int) -> Stretches:
        return self.axis.calendars[self.axis.of_task[task]]

    def time_of(self, task: int, value: int | str, *, finish: bool = False) -> int:
        """The time that one of a task's dates stands for."""
        return self.axis.to_time(value, self.axis.dated_by[task], finish=finish)

    def finish_of(self, task: int, start: int) -> int:
        return self.calendar_of(task).after(start, self.network.durations[task])

    def pinned_finish(self, task: int) -> int:
        return self.finish_of(task, self.pins[task])

    def lag_calendar(self, link: Edge) -> Stretches:
        return self.axis.calendars[self.axis.of_lag(link.calendar, link.lag)]

    def needed(self, link: Edge, leaves: int) -> int:
        """The time that a link asks for, if its predecessor's end is at ``leaves``."""
        return self.lag_calendar(link).after(leaves, link.lag) if link.lag else leaves

    def spans_time_off(self, task: int, link: Edge) -> bool:
        """Whether a link to a task's finish is met by the time off that follows it.

        A link from a start, or with a lead, asks for the *start* of a unit, which in
        one calendar is the same as the end of the unit before. It must stay so,
        whatever other calendars come between the two.
        """
        is_at_a_start = link.lag < 0 or not (link.lag or link.from_finish)
        return (
            link.to_finish
            and (link.through_time_off or is_at_a_start)
            and self.may_pause(task)
            and self.network.longest[task] > 0
        )

    def latest_for(self, task: int, link: Edge, arrives: int) -> int:
        """The latest end of a link's predecessor, if the task's is at ``arrives``."""
        if self.spans_time_off(task, link):
            arrives = self.calendar_of(task).next_start(arrives)
        return self.lag_calendar(link).latest_before(arrives, link.lag)

    def read_starts(self, given: Mapping[int, int | str]) -> dict[int, int]:
        """Working tasks' starts as times, each at a moment at which it can work.

        In days, a milestone's date can mean the start or the end of that day. It
        means the end if its links allow nothing sooner, or if it is in ``evenings``.
        """
        starts = {
            i: self.calendar_of(i).next_start(self.time_of(i, value))
            for i, value in given.items()
        }
        if ends := self._ends_of_days(given):
            starts |= {i: at for i, at in ends.items() if i in self.evenings}
            settled, _ = self._forward_pass(starts, ends)
            starts |= {i: at for i, at in ends.items() if settled[i] == at}
        return starts

    @property
    def morning_pins(self) -> set[int]:
        """The milestones whose pin is read as its day's start, and could be its end."""
        ends = self._ends_of_days(self._given_pins)
        return {i for i, at in ends.items() if self.pins[i] < at}

    def _ends_of_days(self, given: Mapping[int, int | str]) -> dict[int, int]:
        if not (self.axis.scale and self.axis.scale.unit == "day"):
            return {}
        ends = {
            i: self.time_of(i, value[:10], finish=True)
            for i, value in given.items()
            if isinstance(value, str)
            and not self.network.longest[i]
            and self.tasks[i].milestone == "finish"
        }
        return {i: at for i, at in ends.items() if at > self.releases[i]}

    @cached_property
    def planned(self) -> dict[int, int]:
        given, summaries = self._given_plan, self.network.children
        if not given:
            return {}
        working = {i: at for i, at in given.items() if i not in summaries}
        starts = self.read_starts(self._given_pins | working)
        return {
            i: self.time_of(i, at) if i in summaries else starts[i]
            for i, at in given.items()
        }

    @property
    def latest_planned_number(self) -> int:
        """Only a number can be so late as to matter to the limit on times."""
        numbers = (at for at in self._given_plan.values() if isinstance(at, int))
        return max(numbers, default=0)

    @cached_property
    def earliest(self) -> tuple[list[int], list[int]]:
        """Lower bounds on each task's start and finish, whatever the resources."""
        return self._forward_pass(self.pins, {})

    def starts_beside(self, known: Mapping[int, int]) -> list[int]:
        """These starts, and for the other tasks the earliest that their links allow."""
        children = self.network.children
        working = {i: at for i, at in known.items() if i not in children}
        return self._forward_pass(working, {})[0]

    def _forward_pass(
        self, pins: Mapping[int, int], evenings: Mapping[int, int]
    ) -> tuple[list[int], list[int]]:
        network, count = self.network, len(self.releases)
        starts, finishes = list(self.releases), list(self.releases)
        for event in network.order:
            if event >= count:
                summary = event - count
                members = network.children[summary]
                asked = [
                    self.needed(k, (finishes if k.from_finish else starts)[k.source])
                    for k in network.links[summary]
                    if k.to_finish and self.movable[summary]
                ]
                starts[summary] = min((starts[i] for i in members), default=0)
                finishes[summary] = max([0, *asked, *(finishes[i] for i in members)])
                continue
            duration, parent = network.durations[event], network.parents[event]
            calendar = self.calendar_of(event)
            start, finish = max(starts[event], starts[parent] if parent >= 0 else 0), 0
            for link in network.links[event]:
                if link.to_finish and event in network.children:
                    continue
                leaves = (finishes if link.from_finish else starts)[link.source]
                time = self.needed(link, leaves)
                if link.to_finish and self.is_elastic(event):
                    # A slower way meets the link from an earlier start.
                    if not self.spans_time_off(event, link):
                        finish = max(finish, time)
                    time = 0 if self.may_pause(event) else time - network.longest[event]
                elif link.to_finish and duration:
                    strict = not self.spans_time_off(event, link)
                    done = calendar.worked(time - strict) + strict
                    time = calendar.start_of(done - duration)
                start = max(start, time)
            if event not in pins:
                start = calendar.next_start(start)
            elif start != evenings.get(event):
                start = pins[event]
            starts[event] = start
            finishes[event] = max(finish, calendar.after(start, duration))
        return starts, finishes

    def _read(
        self,
        value: int | str | None,
        where: Location,
        owner: str,
        calendars: Combination,
        *,
        finish: bool = False,
        round_up: bool = True,
    ) -> int | None:
        if not isinstance(value, str):
            return value
        if self.axis.scale is None:
            if len(self.undated) < MAX_FAULTS:
                text = f"{owner} has a date as {where[-1]}, which needs a calendar"
                self.undated.append((where, text))
            return None
        return self.axis.to_time(value, calendars, finish=finish, round_up=round_up)

    def _read_task(self, i: int, task: Task) -> None:
        owner, own = f"Task {quote(task.id)}", self.axis.dated_by[i]
        self.releases[i] = (
            self._read(task.release, ("tasks", i, "release"), owner, own) or 0
        )
        where = ("tasks", i, "deadline")
        deadline = self._read(
            task.deadline, where, owner, own, finish=True, round_up=False
        )
        if task.deadline is not None and deadline is not None:
            self.deadlines[i] = deadline or self.axis.to_deadline(task.deadline, own)
        where = ("tasks", i, "fixed_start")
        pin = self._read(task.fixed_start, where, owner, own)
        if task.fixed_start is None or pin is None or i in self.network.children:
            return
        first_day = str(self.axis.scale.working_time.start) if self.axis.scale else ""
        if isinstance(task.fixed_start, str) and task.fixed_start < first_day:
            text = (
                f"{owner} is pinned at {task.fixed_start}, before the calendar starts"
            )
            self.faults.append((where, f"{text} on {first_day}"))
        else:
            self._given_pins[i] = task.fixed_start

    def _read_plan(self, i: int, name: str, start: int | str) -> None:
        if isinstance(start, int) or self.axis.scale:
            self._given_plan[i] = start
        else:
            self._read(start, ("tasks", i, "planned_start"), f"Task {quote(name)}", ())

    def _spread_pins_over_outline(self) -> None:
        children = self.network.children
        for summary in self.network.summaries_upwards:
            if pinned := [i for i in children[summary] if i in self.first_pin]:
                firsts = (self.first_pin[i] for i in pinned)
                lasts = (self.last_pin[i] for i in pinned)
                self.first_pin[summary] = min(firsts, key=self.pins.__getitem__)
                self.last_pin[summary] = max(lasts, key=self.pinned_finish)

    def _read_capacity(self, r: int, resource: Resource) -> Steps | None:
        owner = f"Resource {quote(resource.id)}"
        periods, sound = [], True
        own = (resource.calendar,) if resource.calendar else ()
        for k, period in enumerate(resource.availability):
            where = ("resources", r, "availability", k)
            start = self._read(period.start, (*where, "start"), owner, own)
            finish = self._read(
                period.finish, (*where, "finish"), owner, own, finish=True
            )
            if start is None or (finish is None and period.finish is not None):
                sound = False
            elif finish is None or start < finish:
                periods.append((start, k, finish, capacity_units(period.capacity)))
            elif finish < start or _is_backwards(period.start, period.finish):
                text = f"has a period from {period.start} to {period.finish}"
                self.faults.append((where, f"{owner} {text}, which must end later"))
                sound = False

        usual = capacity_units(resource.capacity)
        levels = {0: usual}
        taken_until: int | None = 0
        for start, k, finish, level in sorted(periods):
            if taken_until is None or start < taken_until:
                if len(self.faults) < MAX_FAULTS:
                    text = f"{owner} has periods that overlap at {self.describe(start)}"
                    self.faults.append((("resources", r, "availability", k), text))
                sound = False
                continue
            levels[start] = level
            if finish is not None:
                levels[finish] = usual
            taken_until = finish
        return list(levels.items()) if sound else None


def _is_backwards(start: int | str, finish: int | str | None) -> bool:
    """Of a period without working time: days off are fine, swapped ends are not."""
    if isinstance(start, str) and isinstance(finish, str):
        return finish.replace(" ", "T") + "~" < start.replace(" ", "T")
    return isinstance(start, int) and isinstance(finish, int)
