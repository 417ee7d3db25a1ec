"""A schedule's times as MS Project's moments, and its units as minutes."""

from collections.abc import Sequence
from datetime import date, datetime, time, timedelta
from functools import lru_cache

import numpy as np
from numpy.typing import ArrayLike

from solver.exports.mspdi_calendar import FIRST_DAY, LAST_DAY, in_minutes
from solver.exports.scheduled import ScheduledProject, are_evenings
from solver.model.calendar import Calendar, Shift
from solver.model.dating import dates_of
from solver.model.faults import refusal
from solver.model.lengths import OFFICE_DAY_MINUTES, undated_day_minutes, unit_of
from solver.model.time_scale import is_bare_date, working_minutes
from solver.model.working_time import MINUTES_PER_DAY, time_of_day

LAST_MOMENT = ((LAST_DAY - FIRST_DAY).days + 1) * MINUTES_PER_DAY - 1
_UNDATED_START = date(2001, 1, 1)


@lru_cache(maxsize=4096)
def moment_text(moment: int) -> str:
    return (datetime.combine(FIRST_DAY, time()) + timedelta(minutes=moment)).isoformat()


@lru_cache(maxsize=4096)
def duration_text(minutes: float) -> str:
    whole, seconds = divmod(round(minutes * 60), 60)
    return f"PT{whole // 60}H{whole % 60}M{seconds}S"


class Times:
    """`spans` has each task's start and finish, by its id."""

    def __init__(self, plan: ScheduledProject) -> None:
        self.calendar = calendar = plan.calendar or _stand_in(plan)
        self._scale = plan.timing.axis.scale or calendar.scale
        office = in_minutes(calendar)
        self.shifts = office.shifts
        self.day_minutes = sum(end - begin for begin, end in self.shifts)
        self.week_minutes = sum(b - a for day in office.week for a, b in day)
        self.unit_minutes = working_minutes(calendar.unit, self.day_minutes)
        self._known: dict[tuple[int, bool], int] = {}
        self.start = self.of(0)
        self.spans = self._spans(plan)
        if self.start < 0 or max(end for _, end in self.spans.values()) >= LAST_MOMENT:
            raise refusal(
                "MS Project only has dates from 1984 to 2149, and this schedule does "
                "not fit in them. Export it as csv, xlsx or svg."
            )

    def of(self, time: int, *, finish: bool = False) -> int:
        """A time past MS Project's last date, such as a far deadline, becomes that."""
        if (time, finish) not in self._known:
            [self._known[time, finish]] = self._moments([time], finish and time > 0)
        return self._known[time, finish]

    def deadline(self, time: int, given: int | str | None) -> int:
        """One before the start keeps its date, or MS Project's first."""
        if time >= 0 or not isinstance(given, str):
            return self.of(time, finish=True)
        since = datetime.fromisoformat(given) - datetime.fromisoformat(str(FIRST_DAY))
        evening = self.shifts[-1][1] * is_bare_date(given)
        return max(0, since // timedelta(minutes=1) + evening)

    def _moments(self, times: Sequence[int], evenings: ArrayLike) -> list[int]:
        sides = []
        for finish, hour in ((True, self.shifts[-1][1]), (False, self.shifts[0][0])):
            dates = self._scale.moments(times, finish=finish)
            minutes = (dates - np.datetime64(FIRST_DAY)).astype(np.int64)
            minutes += hour * (self.calendar.unit == "day")
            sides.append(np.where(np.isnat(dates), LAST_MOMENT, minutes))
        return list(map(int, np.where(evenings, *sides).clip(max=LAST_MOMENT)))

    def _spans(self, plan: ScheduledProject) -> dict[str, tuple[int, int]]:
        rows = [plan.by_id[task.id].times for task in plan.project.tasks]
        times = [row.start for row in rows], [row.finish for row in rows]
        dates = [row.start_at for row in rows], [row.finish_at for row in rows]
        if not plan.calendar:
            dates = dates_of(plan.timing, *times, self._scale)
        starts, finishes = (
            self._moments(end, are_evenings(self._scale, end, texts))
            for end, texts in zip(times, dates, strict=True)
        )
        return {
            row.id: (a, b) for row, a, b in zip(rows, starts, finishes, strict=True)
        }


def _stand_in(plan: ScheduledProject) -> Calendar:
    """For a project without a calendar: one in its unit, or the longest that fits."""
    if (unit := unit_of(plan.project)) and unit != "day":
        minutes = undated_day_minutes(plan.project)
        begin = min(8 * 60, MINUTES_PER_DAY - minutes)
        shift = Shift(start=time_of_day(begin), finish=time_of_day(begin + minutes))
        hours = [] if minutes == OFFICE_DAY_MINUTES else [shift]
        return Calendar(start=_UNDATED_START, unit=unit, hours=hours)
    for unit in ("day", "hour"):
        calendar = Calendar(start=_UNDATED_START, unit=unit)
        end = calendar.to_datetime(plan.result.makespan)
        if end and end.date() <= LAST_DAY:
            return calendar
    return Calendar(start=_UNDATED_START, unit="minute")
