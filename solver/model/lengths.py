"""Working time as planners count it: in days."""

import math
from collections import Counter
from typing import get_args

from solver.model.axis import Axis
from solver.model.calendar import ELAPSED, Calendar
from solver.model.obeying import Combination
from solver.model.project import Project
from solver.model.time_scale import UNIT_MINUTES, Unit

OFFICE_DAY_MINUTES = 8 * 60


class Lengths:
    """Turns times on a project's axis into its working days.

    The page does the same in lengths.js, and the two must show the same figures.
    Where the unit is not known, a day is a unit.
    """

    def __init__(self, project: Project, axis: Axis | None = None) -> None:
        self._project = project
        self.unit = unit_of(project)
        self.axis = axis or Axis(
            project.calendar, project.calendars, project.tasks, project.resources
        )
        self._units_per_day: dict[Combination, float] = {}

    def worked(self, time: int) -> int:
        """The units that the project's own calendar has worked by a time."""
        return self.axis.calendars[self.axis.of_project].worked(time)

    def days_until(self, time: int) -> float:
        return self.days(self.worked(time))

    def days(self, units: int, calendars: Combination = ()) -> float:
        """In the shortest usual day of these calendars, or else in the project's."""
        calendar = self._project.calendar
        if self.unit is None or self.unit == "day":
            return units
        if calendar is None:
            minutes = units * UNIT_MINUTES[self.unit]
            return _hundredths(minutes / undated_day_minutes(self._project))
        if calendars not in self._units_per_day:
            named = {each.id: each for each in self._project.calendars}
            theirs = [calendar.working(named.get(name)) for name in calendars]
            minutes = min(map(_usual_day, theirs or [calendar]))
            self._units_per_day[calendars] = minutes / UNIT_MINUTES[calendar.unit]
        return _hundredths(units / self._units_per_day[calendars])

    def hours(self, units: int) -> float | None:
        """None unless the project counts in hours or minutes."""
        if self.unit in (None, "day"):
            return None
        return _hundredths(units / 60) if self.unit == "minute" else units

    def in_words(self, units: int, calendar: str | None = None) -> str:
        """Units of a calendar, by default the project's, as "10.5 working days"."""
        if self.unit is None:
            return f"{units:,}"
        days = self.days(units, (calendar,) if calendar else ())
        days = days or (0.01 if units else 0)
        kind = "elapsed" if calendar == ELAPSED else "working"
        return f"{figure(days)} {kind} day{'s' * (days != 1)}"


def unit_of(project: Project) -> Unit | None:
    """Without a calendar, the one that the import of a list has noted."""
    if project.calendar:
        return project.calendar.unit
    noted = project.metadata.get("time_unit")
    return next((unit for unit in get_args(Unit) if unit == noted), None)


def undated_day_minutes(project: Project) -> int:
    hours = project.metadata.get("hours_per_day")
    is_sound = isinstance(hours, int | float) and 1 <= hours <= 24
    return round(60 * hours) if hours and is_sound else OFFICE_DAY_MINUTES


def figure(amount: float) -> str:
    return f"{amount:,.2f}".rstrip("0").rstrip(".")


def _hundredths(amount: float) -> float:
    """Halves go up, as in JavaScript. An hour of eight is 0.13 days, not 0.12."""
    return math.floor(amount * 100 + 0.5) / 100


def _usual_day(calendar: Calendar) -> int:
    """The minutes of most of its workdays."""
    days = (sum(end - begin for begin, end in shifts) for shifts in calendar.week)
    return Counter(filter(None, days)).most_common(1)[0][0]
