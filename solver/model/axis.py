"""A project's one axis of time, and where each of its calendars works on it."""

import math
from collections.abc import Iterator, Sequence
from datetime import date
from functools import cached_property

import numpy as np

from solver.model.calendar import ELAPSED, Calendar, NamedCalendar
from solver.model.faults import MAX_FAULTS, Location, listing, quote
from solver.model.network import Finding
from solver.model.obeying import Combination, Obeying, is_timed
from solver.model.parts import Resource, Task
from solver.model.stretches import ALWAYS, Calendars, Stretches
from solver.model.time_scale import UNIT_MINUTES, TimeScale
from solver.model.ways import has_choices, is_open, ways_of
from solver.model.working_time import MINUTES_PER_WEEK, WorkingTime, time_of_day

# Both count until the last exception of any calendar: the shifts of those in use, and
# the stretches on the axis of the combinations that tasks use.
MAX_SHIFTS = 3_000_000
MAX_STRETCHES = 2_000_000


# For each way of a task, ``Obeying.widest``, or None if it waits for no calendar.
_Options = frozenset[frozenset[Combination] | None]


class Axis:
    """Time runs whenever the project's calendar, or any other in use, works.

    What is wrong is noted in ``faults``, and whatever it concerns never pauses.

    Attributes
    ----------
    scale
        Which dates the times stand for, if the project has a calendar.
    calendars
        The distinct working times. The first never pauses, and with one calendar
        in use it is the only one.
    of_task
        Per task, its place in ``calendars``. While a task has a choice, that calendar
        works whenever it could.
    combinations
        Per task, the calendars that it obeys.
    dated_by
        Per task, those in which its dates are read. No choice changes them.
    """

    def __init__(
        self,
        calendar: Calendar | None,
        further: Sequence[NamedCalendar],
        tasks: Sequence[Task],
        resources: Sequence[Resource],
    ) -> None:
        self.scale = calendar.scale if calendar else None
        self.calendars = Calendars([ALWAYS])
        self.of_task = [0] * len(tasks)
        self.faults: list[Finding] = []
        self._places: dict[Combination, int] = {}
        self._scales: dict[Combination, TimeScale] = {}
        self._in_use: dict[Combination, Calendar] = {(): calendar} if calendar else {}
        self._known: dict[tuple[str, bool, bool | None, Combination], int] = {}
        self.obeying = obeying = Obeying(resources)
        self.combinations = [obeying.combination(task, task.demands) for task in tasks]
        choosing = {i: task for i, task in enumerate(tasks) if has_choices(task)}
        self.dated_by = self.combinations[:] if choosing else self.combinations
        for i, task in choosing.items():
            self.dated_by[i] = obeying.combination(task, {})

        named = {each.id: each for each in further}
        mentions = list(_mentions(tasks, resources))
        self._check_names(calendar, further, mentions)
        if calendar is None or self.faults or not mentions:
            return
        timed = [is_timed(task, task.duration) and not is_open(task) for task in tasks]
        open_to = {i: self._open_to(t) for i, t in choosing.items() if is_open(t)}
        obeyed = [(i, ids) for i, ids in enumerate(self.combinations) if timed[i]]
        used = {ids for i, ids in obeyed if i not in choosing}
        used |= {(name,) for _, _, name, is_lag in mentions if is_lag}
        used |= obeying.possible(choosing[i] for i in open_to)
        of_teams = obeying.possible(t for t in choosing.values() if not is_open(t))
        of_teams.update(ids for i, ids in obeyed if i in choosing)
        of_teams.update(*(way or () for each in set(open_to.values()) for way in each))
        if not any(used | of_teams):
            return
        ids = sorted({name for each in used | of_teams for name in each})
        self._in_use |= {(name,): calendar.working(named.get(name)) for name in ids}
        scales = {key: each.scale for key, each in self._in_use.items()}
        self._lay_out(scales, sorted(used | {()}), of_teams)
        if self._places:
            self._unite(open_to)
        for i, combination in enumerate(self.combinations if self._places else ()):
            if timed[i] and combination in self._places:
                self.of_task[i] = self._places[combination]
            elif timed[i]:
                self._note(
                    ("tasks", i),
                    f"Task {quote(tasks[i].id)} can never work: in an ordinary week "
                    f"its calendars {listing(combination)} have no time in common",
                )

    @property
    def of_project(self) -> int:
        """The place in ``calendars`` of the project's own."""
        return self._places.get((), 0)

    def place_of(self, combination: Combination) -> int | None:
        """None if its calendars have no time in common."""
        return self._places.get(combination) if self._places else 0

    def of_lag(self, calendar: str | None, lag: int) -> int:
        """The place in ``calendars`` of the one in which a lag counts."""
        return self._places.get((calendar,) if calendar else (), 0) if lag else 0

    def to_time(
        self,
        value: int | str,
        calendars: Combination = (),
        *,
        finish: bool = False,
        round_up: bool | None = None,
    ) -> int:
        """Like ``TimeScale.to_time``. Night shifts in ``calendars`` extend a day."""
        if isinstance(value, int):
            return value
        assert self.scale
        key = (value, finish, round_up, calendars)
        if key not in self._known:
            self._known[key] = max(
                self._scales.get((name,), self.scale).to_time(
                    value, finish=finish, round_up=round_up
                )
                for name in calendars or [""]
            )
        return self._known[key]

    def to_deadline(self, value: int | str, calendars: Combination = ()) -> int:
        """Like ``to_time`` for a finish, but before the start it counts back from 0."""
        if isinstance(value, int) or value >= str(self._in_use[()].start):
            return self.to_time(value, calendars, finish=True)
        start, own = str(self._in_use[()].start), self._past[()]
        minutes = max(
            scale.minutes_until(value, finish=True)
            - scale.minutes_until(start, finish=False)
            for scale in [self._past.get((name,), own) for name in calendars] or [own]
        )
        return min(0, math.floor(minutes / UNIT_MINUTES[own.unit]))

    def end_of_night(
        self, day: str, calendars: Combination, *, finish: bool
    ) -> str | None:
        """When a date begins or ends, if a night shift puts that after midnight."""
        assert self.scale
        start = self.scale.working_time.start
        number = (date.fromisoformat(day) - start).days + finish
        minutes = max(
            self._scales.get((name,), self.scale).overnight(number)
            for name in calendars or [""]
        )
        if minutes <= 0:
            return None
        return f"{time_of_day(minutes)} on {np.datetime64(start) + number}"

    @cached_property
    def _past(self) -> dict[Combination, TimeScale]:
        """The same axis, as if the calendars had always been in force."""
        scales = {
            key: each.model_copy(update={"start": date.min}).scale
            for key, each in self._in_use.items()
        }
        axis = WorkingTime.union([each.working_time for each in scales.values()])
        return {k: TimeScale(axis, s.unit, s.overnight) for k, s in scales.items()}

    def describe(self, time: int, *, finish: bool = False) -> str:
        return self.scale.describe(time, finish=finish) if self.scale else str(time)

    def _note(self, where: Location, text: str) -> None:
        if len(self.faults) < MAX_FAULTS:
            self.faults.append((where, text))

    def _note_size(self, text: str, limit: int) -> None:
        self._note(
            ("calendars",),
            f"Until their last holiday or exception the calendars {text}, and the "
            f"limit is {limit:,}. Leave out dates that lie far ahead",
        )

    def _check_names(
        self,
        calendar: Calendar | None,
        further: Sequence[NamedCalendar],
        mentions: list[tuple[Location, str, str, bool]],
    ) -> None:
        known = {ELAPSED}
        for k, each in enumerate(further):
            subject = f"Calendar {quote(each.id)}"
            if each.id in known:
                other = "a built-in one" if each.id == ELAPSED else "an earlier one"
                self._note(("calendars", k, "id"), f"{subject} has the id of {other}")
            known.add(each.id)
            if calendar is None:
                text = "needs the project's calendar, for its start and its unit"
                self._note(("calendars", k), f"{subject} {text}")
            elif each.hours and calendar.unit == "day":
                text = "has hours, so the project's unit must be 'hour' or 'minute'"
                self._note(("calendars", k, "hours"), f"{subject} {text}")
        for where, owner, name, _ in mentions:
            if name not in known:
                self._note(where, f"{owner} has the unknown calendar {quote(name)}")

    def _open_to(self, task: Task) -> _Options:
        return frozenset(
            self.obeying.widest(task, way) if is_timed(task, way.duration) else None
            for way in ways_of(task)
        )

    def _unite(self, open_to: dict[int, _Options]) -> None:
        calendars = list(self.calendars)
        distinct = {each.edges.tobytes(): k for k, each in enumerate(calendars)}
        places: dict[_Options, int] = {}
        for i, options in open_to.items():
            if options not in places:
                kinds = [0] * (None in options) + [
                    self._places[combination]
                    for each in options
                    for combination in each or ()
                    if combination in self._places
                ]
                union = self.calendars.union(np.array(kinds, np.int64))
                mark = (union if union.pauses else ALWAYS).edges.tobytes()
                places[options] = distinct.setdefault(mark, len(calendars))
                calendars += [union] * (places[options] == len(calendars))
            self.of_task[i] = places[options]
        self.calendars = Calendars(calendars)

    def _lay_out(
        self,
        scales: dict[Combination, TimeScale],
        used: list[Combination],
        of_teams: set[Combination],
    ) -> None:
        """No limit counts ``of_teams``, since a chosen team cannot be refused."""
        times = {key: scale.working_time for key, scale in scales.items()}
        members: dict[Combination, list[Combination]] = {
            ids: [(name,) for name in ids] or [()] for ids in [*used, *sorted(of_teams)]
        }
        # One ordinary week after the last exception is the cycle.
        last_day = max(max(each.exceptions, default=0) for each in times.values())
        first_ordinary_week = last_day // 7 + 1
        size = sum(
            _num_shifts(each, first_ordinary_week + 2) for each in times.values()
        )
        if size > MAX_SHIFTS:
            self._note_size(f"have {size:,} shifts", MAX_SHIFTS)
            return
        axis, unit = WorkingTime.union(list(times.values())), scales[()].unit
        minutes = UNIT_MINUTES[unit]
        cycle_start = int(axis.worked(first_ordinary_week * MINUTES_PER_WEEK))
        cycle_start += -cycle_start % minutes
        on_axis = {}
        for key, each in times.items():
            # The cycle may begin up to an hour of work into that week.
            weeks = first_ordinary_week + 2 + minutes // axis.per_week
            begins, ends = map(axis.worked, each.periods(weeks))
            on_axis[key] = Stretches(begins, ends, cycle_start, axis.per_week)
            if on_axis[key].pauses and (on_axis[key].edges % minutes).any():
                subject = (
                    f"Calendar {quote(key[0])}" if key else "The project's calendar"
                )
                self._note(
                    ("calendar", "unit"),
                    f"{subject} differs from the others by parts of an hour, so the "
                    "project's unit must be 'minute'",
                )
                return
        size = sum(len(on_axis[key].begins) for ids in used for key in members[ids])
        if size > MAX_STRETCHES:
            text = (
                f"pause {size:,} times in the {len(used):,} combinations that tasks use"
            )
            self._note_size(text, MAX_STRETCHES)
            return

        self._scales = {
            key: TimeScale(axis, unit, scale.overnight) for key, scale in scales.items()
        }
        self.scale = self._scales[()]
        pausing = {
            k: each.divided(minutes) for k, each in on_axis.items() if each.pauses
        }
        distinct: dict[bytes, int] = {}
        calendars = [ALWAYS]
        for combination, keys in members.items():
            parts = [pausing[key] for key in keys if key in pausing]
            if not parts:
                self._places[combination] = 0
            elif (both := Stretches.overlap(parts, len(parts))).work_per_cycle:
                place = distinct.setdefault(both.edges.tobytes(), len(calendars))
                calendars += [both] * (place == len(calendars))
                self._places[combination] = place
        self.calendars = Calendars(calendars)


def _num_shifts(working_time: WorkingTime, num_weeks: int) -> int:
    special = sum(map(len, working_time.exceptions.values()))
    return num_weeks * sum(map(len, working_time.week)) + special


def _mentions(
    tasks: Sequence[Task], resources: Sequence[Resource]
) -> Iterator[tuple[Location, str, str, bool]]:
    """Each place that names a calendar: its owner, the id, and whether for a lag."""
    for r, resource in enumerate(resources):
        if resource.calendar:
            owner = f"Resource {quote(resource.id)}"
            yield ("resources", r, "calendar"), owner, resource.calendar, False
    for i, task in enumerate(tasks):
        if task.calendar:
            yield (
                ("tasks", i, "calendar"),
                f"Task {quote(task.id)}",
                task.calendar,
                False,
            )
        for place, link in enumerate(task.predecessors):
            if not isinstance(link, str) and link.calendar:
                where = ("tasks", i, "predecessors", place, "calendar")
                owner = f"The link from {quote(link.task)} to {quote(task.id)}"
                yield where, owner, link.calendar, bool(link.lag)
