"""The verifier's checks of dates, links and summaries."""

from collections.abc import Iterator

import numpy as np
from numpy.typing import NDArray

from solver.model.axis import Axis
from solver.model.faults import quote
from solver.model.project import Project
from solver.model.result import Verdict, Violation, ViolationKind
from solver.model.schedule import Schedule, Start, read_schedule
from solver.model.timing import Timing
from solver.model.ways import Choice, is_open
from solver.verifier.capacity import CapacityCheck
from solver.verifier.choices import check_choices

Times = NDArray[np.int64]

# No start is given. Far from any real time, and safe to add a lag to.
_NEVER = 2**61


def verify(project: Project, schedule: Schedule) -> Verdict:
    """Every rule of the project that the schedule breaks."""
    rows = read_schedule(schedule)
    given = {row.id: Choice(row.mode, row.assigned) for row in reversed(rows)}
    chosen, found = check_choices(project, given)
    axis = Axis(chosen.calendar, chosen.calendars, chosen.tasks, chosen.resources)
    found += [
        Violation(kind="calendar", detail=text, tasks=[chosen.tasks[int(where[1])].id])
        for where, text in axis.faults
    ]
    return Verifier(chosen, axis, project).check_rows(rows, found)


class Verifier:
    """Reads a project once, to check many schedules.

    Its choices must be made. ``stated`` is the project as it was before.
    """

    def __init__(
        self, project: Project, axis: Axis, stated: Project | None = None
    ) -> None:
        tasks = project.tasks
        self._project = project
        self._axis, self._scale = axis, axis.scale
        self._calendars, self._kinds = axis.calendars, np.array(axis.of_task)
        self._ids = [task.id for task in tasks]
        self._index = index = {name: i for i, name in enumerate(self._ids)}
        self._durations = np.array([task.duration or 0 for task in tasks], np.int64)
        self._families = _families(project)
        self._working = np.ones(len(tasks), bool)
        self._working[[parent for _, parent in self._families]] = False
        self._releases = self._column([task.release for task in tasks], 0)
        self._pins = self._column([task.fixed_start for task in tasks], _NEVER)
        self._pins = self._next_starts(self._kinds, self._pins)
        if stated and any(
            t.fixed_start is not None for t in stated.tasks if is_open(t)
        ):
            # No choice moves a pin, so those chosen must work at it.
            timing = Timing(stated)
            for i in timing.pins.keys() & timing.network.ways.keys():
                self._pins[i] = timing.pins[i]
        # In days, a milestone that is pinned to a date may be at either end of it.
        self._evening_pins = {
            i: self._time(i, task.fixed_start[:10], True)
            for i, task in enumerate(tasks)
            if isinstance(task.fixed_start, str)
            and self._in_days
            and not task.duration
            and task.milestone == "finish"
        }
        deadlines = [
            _NEVER if task.deadline is None else axis.to_deadline(task.deadline, own)
            for task, own in zip(tasks, axis.dated_by, strict=True)
        ]
        self._deadlines = np.array(deadlines, np.int64)
        links = dict.fromkeys(
            (index[link], i, True, False, 0, None, False)
            if isinstance(link, str)
            else (
                index[link.task],
                i,
                link.type[0] == "F",
                link.type[1] == "F",
                link.lag,
                link.calendar if link.lag else None,
                link.through_time_off,
            )
            for i, task in enumerate(tasks)
            for link in task.predecessors
        )
        self._links = np.array([k[:5] for k in links], np.int64).reshape(-1, 5)
        _, target, from_finish, to_finish, lag = self._links.T
        self._lag_kinds, is_lenient = np.zeros((2, len(links)), np.int64)
        if len(axis.calendars) > 1:
            self._lag_kinds[:] = [axis.of_lag(link[5], link[4]) for link in links]
            is_lenient[:] = [link[6] for link in links]
        is_lenient |= (lag < 0) | ((lag == 0) & (from_finish == 0))
        # The calendar whose time off counts as part of the successor's finish, or 0.
        self._lenient_kinds = self._kinds[target] * is_lenient * to_finish
        self._lenient_kinds *= self._durations[target] > 0
        self._capacity = CapacityCheck(project, axis)

    @property
    def _in_days(self) -> bool:
        return self._scale is not None and self._scale.unit == "day"

    def check_rows(self, rows: list[Start], violations: list[Violation]) -> Verdict:
        """Adds to the violations that are already found."""
        given: dict[int, Start] = {}
        seen = set()
        for row in rows:
            i = self._index.get(row.id)
            if i is None:
                violations.append(_about("unknown", row.id, "is not in the project"))
            elif i in seen:
                violations.append(
                    _about("repeated", row.id, "is listed more than once")
                )
            elif problem := self._unreadable(row):
                violations.append(_about("calendar", row.id, problem))
            elif not is_open(self._project.tasks[i]):
                given[i] = row
            seen.add(i)
        violations += [
            _about("missing", self._ids[i], "is not in the schedule")
            for i in np.flatnonzero(self._working).tolist()
            if i not in seen
        ]
        return self._judge(*self._read_rows(given), violations)

    def _read_rows(self, rows: dict[int, Start]) -> tuple[Times, Times]:
        starts = np.full(len(self._ids), _NEVER)
        finishes = starts.copy()
        for i, row in rows.items():
            starts[i] = self._time(i, row.start)
            if row.finish is not None:
                finishes[i] = self._time(i, row.finish, finish=True)
        dated = [i for i, row in rows.items() if isinstance(row.start, str)]
        if dated:
            # What a date means depends on the task's calendars, and on its links.
            working = {i: row.start for i, row in rows.items() if self._working[i]}
            times = Timing(self._project).read_starts(working)
            starts[dated] = [times.get(i, starts[i]) for i in dated]
        first, last = self._spans(starts)
        for i, row in rows.items():
            if self._durations[i]:
                continue
            # A milestone, or a summary that ends in one, may be at either end of a day.
            if self._is_on(row.start, first[i]):
                starts[i] = first[i]
            if row.finish == row.start and self._working[i]:
                finishes[i] = starts[i]
            elif self._is_on(row.finish, last[i]):
                finishes[i] = last[i]
        return starts, finishes

    def _is_on(self, date: int | str | None, time: int) -> bool:
        """Whether the unit before or after a time has this as its date."""
        if not isinstance(date, str) or self._scale is None:
            return False
        return any(
            [date] == self._scale.to_dates([time], finish=f) for f in (False, True)
        )

    def check_times(self, starts: Times, finishes: Times) -> Verdict:
        """Check a start and a finish for each task, in the project's order."""
        return self._judge(starts, finishes, [])

    def _judge(
        self, given: Times, given_ends: Times, found: list[Violation]
    ) -> Verdict:
        placed = self._working & (given != _NEVER)
        starts, finishes = self._spans(given)
        found += self._check_calendars(given)
        found += self._check_spans(given, given_ends, starts, finishes)
        found += self._check_dates(starts, finishes)
        found += self._check_links(starts, finishes)
        found += self._capacity.check(starts, finishes, placed)
        return Verdict(
            valid=not found,
            makespan=int(finishes.max(initial=0)),
            lateness=sum(violation.lateness for violation in found),
            violations=found,
        )

    def _spans(self, given: Times) -> tuple[Times, Times]:
        """Every task's start and finish, given the working tasks' starts."""
        placed = self._working & (given != _NEVER)
        ends = self._calendars.after(self._kinds, given, self._durations)
        starts = self._over_children(np.where(placed, given, _NEVER))
        return starts, -self._over_children(np.where(placed, -ends, _NEVER))

    def _check_calendars(self, given: Times) -> Iterator[Violation]:
        for i in np.flatnonzero(
            self._next_starts(self._kinds, given) != given
        ).tolist():
            text = f"starts at {self._at(given[i])}, when its calendar does not work"
            yield _about("calendar", self._ids[i], text)

    def _next_starts(self, kinds: Times, times: Times) -> Times:
        """The first working moment from each time that is given."""
        kinds = kinds * (abs(times) != _NEVER)
        return self._calendars.start_of(kinds, self._calendars.worked(kinds, times))

    def _over_children(self, values: Times) -> Times:
        """Give each summary the least value among all that it holds."""
        if not self._families:
            return values
        least = values.tolist()
        for child, parent in self._families:
            if least[child] < least[parent]:
                least[parent] = least[child]
        return np.array(least, np.int64)

    def _first_unpinned(self, starts: Times) -> Times:
        unpinned = self._working & (self._pins == _NEVER)
        return self._over_children(np.where(unpinned, starts, _NEVER))

    def _check_spans(
        self, given: Times, given_ends: Times, starts: Times, finishes: Times
    ) -> Iterator[Violation]:
        wrong = (given != starts) | ((given_ends != _NEVER) & (given_ends != finishes))
        for i in np.flatnonzero(wrong & (given != _NEVER) & (starts != _NEVER)):
            if self._working[i]:
                text = (
                    f"starts at {self._at(starts[i])} and lasts {self._durations[i]}, "
                    f"so it finishes at {self._at(finishes[i], True)}, "
                    f"not {self._at(given_ends[i], True)}"
                )
                yield _about("duration", self._ids[i], text)
            else:
                text = (
                    f"must span its children, from {self._at(starts[i])} to "
                    f"{self._at(finishes[i], True)}"
                )
                yield _about("summary", self._ids[i], text)

    def _check_dates(self, starts: Times, finishes: Times) -> Iterator[Violation]:
        # A summary's release does not bind its pinned work.
        firsts = np.where(self._working, starts, self._first_unpinned(starts))
        for i in np.flatnonzero(firsts < self._releases).tolist():
            text = f"starts at {self._at(firsts[i])}, before its release at "
            yield _about("release", self._ids[i], text + self._at(self._releases[i]))
        moved = (self._pins != _NEVER) & (starts != _NEVER) & (starts != self._pins)
        for i in np.flatnonzero(moved).tolist():
            if starts[i] == self._evening_pins.get(i):
                continue
            text = f"starts at {self._at(starts[i])}, but is pinned at "
            yield _about("pin", self._ids[i], text + self._at(self._pins[i]))
        late = np.flatnonzero(finishes > self._deadlines)
        ends, deadlines = finishes[late], self._deadlines[late]
        for i, by, end, deadline in zip(
            late.tolist(),
            (ends - deadlines).tolist(),
            self._all_at(ends, True),
            self._all_at(deadlines, True),
            strict=True,
        ):
            if self._deadlines[i] < 0:
                deadline = f"{self._deadlines[i]} ({self._project.tasks[i].deadline})"
            text = f"finishes at {end}, {by} after its deadline at {deadline}"
            yield _about("deadline", self._ids[i], text, by)

    def _check_links(self, starts: Times, finishes: Times) -> Iterator[Violation]:
        source, target, from_finish, to_finish, lag = self._links.T
        leaves = np.where(from_finish, finishes[source], starts[source])
        actual = np.where(to_finish, finishes[target], starts[target])
        both_placed = (starts[source] != _NEVER) & (starts[target] != _NEVER)
        needed = self._calendars.after(self._lag_kinds * both_placed, leaves, lag)
        counted = self._next_starts(self._lenient_kinds, actual)
        broken = np.flatnonzero(both_placed & (counted < needed)).tolist()
        if not len(broken):
            return
        first_unpinned = self._first_unpinned(starts)
        for k in broken:
            # A link is excused only where no task that can move is to blame.
            if to_finish[k]:
                excused = first_unpinned[target[k]] == _NEVER
            else:
                excused = first_unpinned[target[k]] >= needed[k]
            names = [self._ids[source[k]], self._ids[target[k]]]
            kind = "SF"[from_finish[k]] + "SF"[to_finish[k]]
            ends = bool(to_finish[k])
            # The lateness is how much sooner the predecessor would have to be.
            calendar = self._calendars[self._lag_kinds[k]]
            late = int(leaves[k]) - calendar.latest_before(int(counted[k]), int(lag[k]))
            yield Violation(
                kind="link_into_pin" if excused else "link",
                detail=f"Task {quote(names[1])} {'is pinned and ' if excused else ''}"
                f"{'finishes' if ends else 'starts'} at {self._at(actual[k], ends)}, "
                f"but its {kind} link from {quote(names[0])} with lag {lag[k]} allows "
                f"no earlier than {self._at(needed[k], ends)}",
                tasks=names,
                lateness=late if excused else 0,
            )

    def _unreadable(self, row: Start) -> str | None:
        if self._scale is None:
            if isinstance(row.start, str) or isinstance(row.finish, str):
                return "is given a date, but the project has no calendar"
        elif isinstance(row.start, str) and row.start < str(
            self._scale.working_time.start
        ):
            return f"starts at {row.start}, before the calendar does"
        return None

    def _column(self, starts: list[int | str | None], default: int) -> Times:
        times = [
            default if v is None else self._time(i, v) for i, v in enumerate(starts)
        ]
        return np.array(times, np.int64)

    def _time(self, task: int, value: int | str, finish: bool = False) -> int:
        return self._axis.to_time(value, self._axis.dated_by[task], finish=finish)

    def _at(self, time: int, finish: bool = False) -> str:
        return self._all_at(np.array([time]), finish)[0]

    def _all_at(self, times: Times, finish: bool) -> list[str]:
        if self._scale is None or not len(times):
            return [str(time) for time in times.tolist()]
        dates = self._scale.to_dates(times, finish=finish)
        return [
            f"{time} ({date})" if date else str(time)
            for time, date in zip(times.tolist(), dates, strict=True)
        ]


def _about(kind: ViolationKind, name: str, text: str, lateness: int = 0) -> Violation:
    detail = f"Task {quote(name)} {text}"
    return Violation(kind=kind, detail=detail, tasks=[name], lateness=lateness)


def _families(project: Project) -> list[tuple[int, int]]:
    """Pairs (child, parent), the deepest first."""
    children: dict[str | None, list[int]] = {}
    for i, task in enumerate(project.tasks):
        children.setdefault(task.parent, []).append(i)
    by_depth = children.pop(None)
    pairs = []
    for parent in by_depth if children else ():
        for child in children.get(project.tasks[parent].id, ()):
            by_depth.append(child)
            pairs.append((child, parent))
    return pairs[::-1]
