"""Random projects with mixed calendars, and their meaning by a walk through the clock.

The reference reads only the project's fields. It shares no code with the calendars of
the model.
"""

import random
from bisect import bisect_left
from datetime import datetime, timedelta
from functools import cache

from solver.model.faults import InvalidInput, parse
from solver.model.project import Project
from tests.solver.projects import Reference, random_project_data

DAYS = ["mon", "tue", "wed", "thu", "fri", "sat", "sun"]
_HOURS = [[(8, 10)], [(8, 9), (10, 12)], [(9, 12)], [(23, 2)], [(11, 13)]]
_EVER_WORKED = {8, 9, 10, 11, 12, 23, 0, 1}


def random_calendar_project(seed, tasks=4, unit=None, scale=1):
    """A valid project. ``scale`` lengthens its tasks."""
    rng = random.Random(seed)
    while True:
        try:
            return parse(Project, _with_calendars(rng, tasks, unit, scale))
        except InvalidInput:
            continue


def _with_calendars(rng, count, unit, scale):
    data = random_project_data(rng, count)
    unit = unit or rng.choice(["day", "day", "hour"])
    start = datetime(2027, 3, 1) + timedelta(rng.randrange(7))

    def date():
        return str((start + timedelta(rng.randrange(-1, 12))).date())

    def hours():
        shifts = rng.choice(_HOURS)
        return [{"start": f"{a:02}:00", "finish": f"{b:02}:00"} for a, b in shifts]

    def calendar():
        fields = {"workdays": rng.sample(DAYS, rng.randint(4, 7))}
        fields["holidays"] = [date() for _ in range(rng.choice([0, 1, 3]))]
        fields["exceptions"] = [{"date": date()}] * rng.choice([0, 1])
        if unit != "day":
            by_day = {day: hours() for day in fields["workdays"]}
            fields["hours"] = rng.choice([hours(), hours(), by_day])
            for exception in fields["exceptions"]:
                exception["hours"] = rng.choice([None, [], hours()])
        return fields

    data["calendar"] = {"start": str(start.date()), "unit": unit, **calendar()}
    data["calendars"] = [{"id": name, **calendar()} for name in "xy"]
    # In hours, elapsed time makes the axis too long for brute force.
    names = ["x", "y"] + ["elapsed"] * (unit == "day" or count > 5)
    for resource in data["resources"]:
        resource["calendar"] = rng.choice([None, None, *names])
        if rng.random() < 0.1:
            resource["capacity"] = None
    for task in data["tasks"]:
        if "duration" in task:
            task["duration"] = task["duration"] * scale + rng.randrange(scale)
            task["calendar"] = rng.choice([None, *names])
            task["milestone"] = rng.choice(["start", "finish"])
        for link in task["predecessors"]:
            if isinstance(link, dict):
                link["calendar"] = rng.choice([None, *names])
                link["through_time_off"] = rng.random() < 0.3
    return data


class Clock:
    """When a project's calendars work."""

    def __init__(self, project):
        self._calendars = {each.id: each for each in project.calendars}
        self._calendars[None] = project.calendar
        self._in_days = project.calendar.unit == "day"
        self.step = timedelta(hours=24 if self._in_days else 1)
        self.first = datetime.fromisoformat(str(project.calendar.start))
        self.works, self._hours_on = cache(self.works), cache(self._hours_on)
        self.slots = cache(self.slots)

    def slots(self, used, num_days):
        """The beginnings of the days or hours in which any of some calendars works."""
        count = num_days * timedelta(1) // self.step
        clock = (self.first + k * self.step for k in range(count))
        if not self._in_days and "elapsed" not in used:
            clock = (at for at in clock if at.hour in _EVER_WORKED)
        return [at for at in clock if any(self.works(c, at) for c in used)]

    def works(self, name, moment):
        if name == "elapsed":
            return True
        if self._in_days:
            return self._hours_on(name, moment) is not None
        for day in (moment.replace(hour=0), moment.replace(hour=0) - timedelta(1)):
            for shift in (day >= self.first and self._hours_on(name, day)) or ():
                begin, end = int(shift.start[:2]), int(shift.finish[:2])
                end += 24 * (end <= begin)
                if begin <= (moment - day) / timedelta(hours=1) < end:
                    return True
        return False

    def _hours_on(self, name, day):
        """The shifts that begin on a day, or None if it is off."""
        calendar = self._calendars[name]
        hours, weekday = calendar.hours, DAYS[day.weekday()]
        if isinstance(hours, dict):
            # The commonest, and of those the first in the week.
            week = [hours[each] for each in DAYS if each in hours]
            hours = hours.get(weekday) or max(week, key=week.count)
        for exception in calendar.exceptions:
            if exception.date == day.date():
                return hours if exception.hours is None else exception.hours or None
        is_off = day.date() in calendar.holidays or weekday not in calendar.workdays
        return None if is_off else hours


class ClockReference(Reference):
    """Variants of one project may share a ``clock``."""

    def __init__(self, project, num_days=200, also_used=(), clock=None):
        self._clock = clock = clock or Clock(project)
        self._in_days, self.step = project.calendar.unit == "day", clock.step
        self.works, self.needed = cache(self.works), cache(self.needed)
        theirs = {each.id: each.calendar for each in project.resources}
        self._obeys = {}
        for task in project.tasks:
            names = {task.calendar, *(theirs[r] for r, n in task.demands.items() if n)}
            timed = task.duration or task.milestone == "start"
            self._obeys[task.id] = ((names - {None}) or {None}) if timed else set()
        used = {None, *also_used}.union(*self._obeys.values())
        used |= {k.calendar for task in project.tasks for k in task.links if k.lag}
        self._used, self.slots = used, clock.slots(frozenset(used), num_days)
        super().__init__(project)
        for name, pin in self.pins.items():
            while not self.works(name, pin):
                pin = self.pins[name] = pin + 1

    def _time(self, value, finish=False):
        """Dates are read in days only. One before the start counts back from 0."""
        if isinstance(value, int):
            return value
        assert self._in_days
        day, first = (
            datetime.fromisoformat(value) + timedelta(finish),
            self._clock.first,
        )
        passed = (day + timedelta(k) for k in range((first - day).days))
        return bisect_left(self.slots, day) - sum(
            any(self._clock.works(name, at) for name in self._used) for at in passed
        )

    def _counts(self, calendar, time):
        return time < 0 or self._clock.works(calendar, self.slots[time])

    def works(self, name, time):
        return all(self._counts(calendar, time) for calendar in self._obeys[name])

    def needed(self, link, leaves):
        time, left = leaves, link.lag
        while left > 0:
            time, left = time + 1, left - self._counts(link.calendar, time)
        while left < 0:
            time, left = time - 1, left + self._counts(link.calendar, time - 1)
        return time

    def counted_finish(self, link, name, finish):
        asks_for_a_start = link.lag < 0 or (link.lag == 0 and link.type == "SF")
        if self.tasks[name].duration and (link.through_time_off or asks_for_a_start):
            while not self.works(name, finish):
                finish += 1
        return finish

    @property
    def horizon(self):
        """Three weeks past the last date that the random projects hold."""
        return 14 + bisect_left(self.slots, self._clock.first + timedelta(21))

    def dates(self, name, start):
        """``start_at`` and ``finish_at`` of a task that has a duration."""
        last = self.slots[self.finish(name, start) - 1]
        if self._in_days:
            return str(self.slots[start].date()), str(last.date())
        return self.slots[start].isoformat(), (last + self.step).isoformat()
