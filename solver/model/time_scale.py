"""Which dates the units of time stand for."""

import math
from collections.abc import Callable
from datetime import datetime
from typing import Literal

import numpy as np
from numpy.typing import ArrayLike, NDArray

from solver.model.working_time import MINUTES_PER_DAY, WorkingTime

Unit = Literal["day", "hour", "minute"]
UNIT_MINUTES = {"day": MINUTES_PER_DAY, "hour": 60, "minute": 1}


def working_minutes(unit: Unit, day_minutes: int) -> int:
    """The work in one unit, where a workday has `day_minutes`."""
    return day_minutes if unit == "day" else UNIT_MINUTES[unit]


def is_bare_date(value: object) -> bool:
    return isinstance(value, str) and len(value) == len("2027-01-04")


class TimeScale:
    """Counts a working time in units.

    Parameters
    ----------
    overnight
        For a day's number, how many minutes last night's shift runs into it. A date
        without a time stands for the shifts that *begin* on it.
    """

    def __init__(
        self, working_time: WorkingTime, unit: Unit, overnight: Callable[[int], int]
    ) -> None:
        self.working_time, self.unit, self.overnight = working_time, unit, overnight
        self._dates: dict[tuple[int, bool], str | None] = {}

    def to_time(
        self, value: int | str, *, finish: bool = False, round_up: bool | None = None
    ) -> int:
        """The units worked before a date. By default only a start is rounded up."""
        if isinstance(value, int):
            return value
        units = self.minutes_until(value, finish=finish) / UNIT_MINUTES[self.unit]
        rounds_up = not finish if round_up is None else round_up
        return math.ceil(units) if rounds_up else math.floor(units)

    def minutes_until(self, value: str, *, finish: bool) -> float:
        moment = datetime.fromisoformat(value)
        day = (moment.date() - self.working_time.start).days
        if day < 0:
            return 0
        seconds = moment.second + moment.microsecond / 1e6
        minute = 60 * moment.hour + moment.minute + seconds / 60
        if is_bare_date(value) or self.unit == "day":
            day += finish and bool(is_bare_date(value) or minute)
            minute = max(0, self.overnight(day))
        return self.working_time.worked_until(day, minute)

    def moments(self, times: ArrayLike, *, finish: bool) -> NDArray[np.datetime64]:
        return self.working_time.dates(times, UNIT_MINUTES[self.unit], finish=finish)

    def to_dates(self, times: ArrayLike, *, finish: bool = False) -> list[str | None]:
        """ISO text for each time, or None past the year 9999."""
        moments = self.moments(times, finish=finish)
        texts = np.datetime_as_string(moments, "D" if self.unit == "day" else "s")
        return [None if text == "NaT" else text for text in texts.tolist()]

    def to_date(self, time: int, *, finish: bool = False) -> str | None:
        """For one time. It is remembered, as many tasks share their dates."""
        if (time, finish) not in self._dates:
            [self._dates[time, finish]] = self.to_dates([time], finish=finish)
        return self._dates[time, finish]

    def describe(self, time: int, *, finish: bool = False) -> str:
        """A time with its date, for messages."""
        text = self.to_date(time, finish=finish)
        return f"{time} ({text})" if text and time >= 0 else str(time)
