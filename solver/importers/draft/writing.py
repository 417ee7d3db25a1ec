"""Writes a draft as a project's data, in the coarsest unit of time that is exact."""

from collections.abc import Iterator
from dataclasses import asdict
from datetime import datetime, timedelta
from typing import Any

from solver.importers.draft.analysis import calendars_of, date_before_start
from solver.importers.draft.clock import OFFICE_HOURS, minutes_in
from solver.importers.draft.draft import (
    Draft,
    DraftLink,
    DraftResource,
    DraftTask,
    Time,
)
from solver.model.axis import Axis
from solver.model.calendar import ELAPSED
from solver.model.faults import parse
from solver.model.parts import Task
from solver.model.project import Project
from solver.model.time_scale import Unit, is_bare_date, working_minutes
from solver.model.working_time import MINUTES_PER_DAY

_DEFAULTS = vars(Task.model_construct(id=""))


def exact_writers(draft: Draft, axis: Axis) -> Iterator["ProjectWriter"]:
    """One for each unit in which all lengths and dates are whole, coarsest first."""
    if draft.unit and (writer := ProjectWriter(draft, axis, draft.unit)).fits():
        yield writer
    if (writer := ProjectWriter(draft, axis, "day")).fits() and writer.has_whole_days():
        yield writer
    if (
        writer := ProjectWriter(draft, axis, "hour")
    ).fits() and writer.has_whole_hours():
        yield writer
    yield ProjectWriter(draft, axis, "minute")


class ProjectWriter:
    """Writes a plan's parts in one unit, with dates if it has a calendar.

    Parameters
    ----------
    axis
        The draft's, in minutes.
    """

    def __init__(self, draft: Draft, axis: Axis, unit: Unit) -> None:
        self.unit = unit
        self._draft, self._axis = draft, axis
        self._summaries = {task.parent for task in draft.tasks}
        self._minutes = working_minutes(unit, draft.day_minutes)
        self._calendars = calendars_of(draft, unit)
        self._known: dict[tuple[Time, bool], Time] = {}

    def fits(self) -> bool:
        """Whether every length, and every time given as a number, is whole."""
        tasks = self._draft.tasks
        lengths = {
            (task.duration, self._calendar_of(i)) for i, task in enumerate(tasks)
        }
        lengths |= {
            (mode.duration, self._calendar_of(i))
            for i, task in enumerate(tasks)
            for mode in task.modes or ()
        }
        lengths |= {(link.lag, link.calendar) for task in tasks for link in task.links}
        lengths |= {(time, None) for time in self._times() if isinstance(time, int)}
        return not any(minutes % self._size(key) for minutes, key in lengths)

    def has_whole_days(self) -> bool:
        draft = self._draft
        if draft.calendar is None or draft.start is None:
            return True
        # A project in days has no hours, and its exports take them for eight.
        if draft.day_minutes != minutes_in(OFFICE_HOURS):
            return False
        calendars = [draft.calendar, *draft.calendars]
        days = {day for each in calendars for day in each.kinds_of_day(draft.start)}
        if draft.calendars and len(days) > 1:
            return False
        return all(minutes_in(day) == draft.day_minutes for day in days) and all(
            self._share_of_day(time) in (0, 1)
            for time in set(self._times())
            if isinstance(time, str)
        )

    def has_whole_hours(self) -> bool:
        return not any(self._axis.to_time(time) % 60 for time in self._times())

    def data(self) -> dict[str, Any]:
        return self._data([self._task(*item) for item in enumerate(self._draft.tasks)])

    def project(self) -> Project:
        # Defaults are left out, as checking them would cost a large plan much time.
        tasks = [
            {name: v for name, v in self._task(*item).items() if v != _DEFAULTS[name]}
            for item in enumerate(self._draft.tasks)
        ]
        return parse(Project, self._data(tasks))

    def _data(self, tasks: list[dict[str, Any]]) -> dict[str, Any]:
        draft = self._draft
        data = {
            "name": draft.name,
            **self._calendars,
            "resources": [self._resource(resource) for resource in draft.resources],
            "tasks": tasks,
        }
        if data["calendar"] is None and (self.unit != "day" or draft.names_its_unit):
            metadata: dict[str, Any] = {"time_unit": self.unit}
            if self.unit != "day" and draft.day_minutes != minutes_in(OFFICE_HOURS):
                metadata["hours_per_day"] = draft.day_minutes / 60
            data["metadata"] = metadata
        return data

    def time(self, time: Time | None, *, finish: bool = False) -> Time | None:
        if time is None:
            return None
        if (time, finish) not in self._known:
            self._known[time, finish] = self._time(time, finish=finish)
        return self._known[time, finish]

    def _time(self, time: Time, *, finish: bool) -> Time:
        if isinstance(time, int):
            return self._dated(time // self._minutes, finish=finish)
        if self.unit != "day" or is_bare_date(time):
            return time
        days = (self._share_of_day(time) == 1) - finish
        return str(datetime.fromisoformat(time).date() + timedelta(days))

    def _times(self) -> Iterator[Time]:
        # Deadlines have no say: rounded down, they admit the same schedules.
        for task in self._draft.tasks:
            yield from filter(None, (task.release, task.fixed_start))
        for resource in self._draft.resources:
            for period in resource.periods:
                yield from filter(None, (period.start, period.finish))

    def _calendar_of(self, index: int) -> str | None:
        """Only `elapsed` alone has days of another length."""
        if (task := self._draft.tasks[index]).has_choices:
            # Which other calendars it obeys is not known yet.
            return ELAPSED if task.calendar == ELAPSED else None
        return ELAPSED if self._axis.combinations[index] == (ELAPSED,) else None

    def _size(self, calendar: str | None) -> int:
        is_full_day = calendar == ELAPSED and self.unit == "day"
        return MINUTES_PER_DAY if is_full_day else self._minutes

    def _share_of_day(self, time: str) -> float:
        """How much of its day's work is done by then."""
        assert self._draft.calendar
        moment = datetime.fromisoformat(time)
        shifts = self._draft.calendar.shifts_on(moment.date())
        shifts = shifts or self._draft.calendar.usual
        minute = 60 * moment.hour + moment.minute
        done = sum(min(minute, end) - begin for begin, end in shifts if begin < minute)
        return done / minutes_in(shifts)

    def _dated(self, time: int, *, finish: bool) -> Time:
        if (calendar := self._calendars["calendar"]) is None:
            return time
        if time < 0:
            return (date_before_start(calendar, time) or "")[:16] or 0
        text: str | None = calendar.scale.to_date(time, finish=finish)
        if text and calendar.to_time(text, finish=finish) == time:
            return text[:16]
        return time

    def _task(self, index: int, task: DraftTask) -> dict[str, Any]:
        duration = task.duration // self._size(self._calendar_of(index))
        pin, release = self.time(task.fixed_start), task.release
        if isinstance(task.fixed_start, str) and self.unit == "day" and not duration:
            pin = task.fixed_start[:10]  # A milestone's date stands for either end.
        if release and not self._axis.to_time(release, self._axis.combinations[index]):
            release = None
        planned = self.time(task.planned_start)
        data = {
            "id": task.id,
            "name": task.name,
            "duration": None if task.id in self._summaries else duration,
            "demands": {key: n for key, n in task.demands.items() if n},
            "predecessors": [self._link(link) for link in dict.fromkeys(task.links)],
            "release": self.time(release),
            "deadline": self.time(task.deadline, finish=True),
            "fixed_start": pin,
            "parent": task.parent,
            "calendar": task.calendar,
            "timing": task.timing,
            "milestone": task.milestone,
            "planned_start": pin if task.started and pin is not None else planned,
            "priority": task.priority,
            "metadata": task.metadata,
        }
        return data | self._choices(index, task) if task.has_choices else data

    def _choices(self, index: int, task: DraftTask) -> dict[str, Any]:
        data: dict[str, Any] = {
            "needs": task.needs,
            "mode": task.mode,
            "assigned": task.assigned,
        }
        if task.modes:
            size = self._size(self._calendar_of(index))
            data["duration"] = None
            data["modes"] = [
                asdict(mode) | {"duration": mode.duration // size}
                for mode in task.modes
            ]
        return data

    def _link(self, link: DraftLink) -> str | dict[str, Any]:
        if link.is_plain:
            return link.task
        return link._asdict() | {"lag": link.lag // self._size(link.calendar)}

    def _resource(self, resource: DraftResource) -> dict[str, Any]:
        return {
            "id": resource.id,
            "name": None if resource.name == resource.id else resource.name,
            "capacity": resource.capacity,
            "capacity_guessed": resource.is_guessed,
            "unit_cost": resource.unit_cost,
            "calendar": resource.calendar,
            "availability": [
                {
                    "start": self.time(period.start),
                    "finish": self.time(period.finish, finish=True),
                    "capacity": period.capacity,
                }
                for period in resource.periods
            ],
            "metadata": resource.metadata,
            **({} if resource.max_added is None else {"max_added": resource.max_added}),
            **({"skills": resource.skills} if resource.skills else {}),
            **({} if resource.renewable else {"renewable": False}),
        }
