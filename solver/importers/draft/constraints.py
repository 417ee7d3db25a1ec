"""Gives dates their meaning once a plan's calendars and outline are known."""

from collections.abc import Callable

from solver.importers.draft.analysis import (
    calendars_of,
    date_before_start,
    time_at,
    timing_of,
)
from solver.importers.draft.draft import Draft, Period, Time
from solver.importers.outcome import Notes
from solver.model.calendar import Calendar
from solver.model.faults import parse, refusal
from solver.model.timing import Timing

_TIMES = {
    **dict.fromkeys(("release", "fixed_start", "planned_start"), False),
    **dict.fromkeys(("deadline", "planned_by"), True),
}


def date_numbers(draft: Draft) -> None:
    """With several calendars a count of minutes means nothing, so it becomes a date."""
    if draft.calendar is None:
        return
    if draft.clock is None:
        calendar = calendars_of(draft, "minute")["calendar"]
    else:
        calendar = parse(Calendar, draft.clock.calendar("minute"))
        draft.start = draft.start or draft.clock.start
    scale = calendar.scale

    def dated(time: Time, *, finish: bool) -> str:
        if isinstance(time, str):
            return time
        text = scale.to_date(time, finish=finish)
        if finish and time < 0:
            text = date_before_start(calendar, time)
        if text is None:
            raise refusal("The plan has a date past the year 9999.")
        return str(text[:16])

    for task in draft.tasks:
        for name, finish in _TIMES.items():
            if (time := getattr(task, name)) is not None:
                setattr(task, name, dated(time, finish=finish))
        task.pending = [(k, dated(t, finish="FINISH" in k)) for k, t in task.pending]
    for resource in draft.resources:
        resource.periods = [
            Period(
                dated(start, finish=False),
                None if finish is None else dated(finish, finish=True),
                capacity,
            )
            for start, finish, capacity in resource.periods
        ]


def settle_constraints(draft: Draft, notes: Notes) -> None:
    """Working tasks come first, as a summary's constraints depend on where they are."""
    summaries = {task.parent for task in draft.tasks}
    for of_summaries in (False, True):
        chosen = [
            (index, task)
            for index, task in enumerate(draft.tasks)
            if task.pending and (task.id in summaries) == of_summaries
        ]
        if not chosen:
            continue
        timing = timing_of(draft)
        settle = _bind_summary if of_summaries else _bind_task
        for index, task in chosen:
            for kind, time in task.pending:
                settle(draft, timing, index, kind, time, notes)
            task.pending = []


def _bind_task(
    draft: Draft, timing: Timing, index: int, kind: str, time: Time, notes: Notes
) -> None:
    task, at_finish = draft.tasks[index], "FINISH" in kind
    start = finish = time
    if task.duration:
        calendar = timing.calendar_of(index)
        moment = timing.time_of(index, time, finish=at_finish)
        if at_finish:
            start = time_at(timing, calendar.after(moment, -task.duration))
        else:
            finish = time_at(timing, calendar.after(moment, task.duration), finish=True)
    task.bind(kind, start, finish, notes)


def _bind_summary(
    draft: Draft, timing: Timing, index: int, kind: str, time: Time, notes: Notes
) -> None:
    """'Finish no earlier' and 'start no later' need only one child to meet them."""
    summary, (starts, finishes) = draft.tasks[index], timing.earliest
    at_finish = "FINISH" in kind
    if kind.startswith("MUST"):
        notes.add(
            "A summary cannot be fixed, so its date became an earliest date and a "
            "deadline",
            summary.label,
        )
    if at_finish and "EARLIER" not in kind:
        summary.not_after(time)
    if not at_finish and "LATER" not in kind:
        summary.not_before(time)
    if at_finish and "LATER" not in kind:
        if finishes[index] < timing.time_of(index, time, finish=True):
            last = _leaf(timing, index, lambda child: -finishes[child])
            _bind_task(draft, timing, last, "FINISH_NO_EARLIER_THAN", time, notes)
    elif not at_finish and "EARLIER" not in kind:
        first = _leaf(timing, index, starts.__getitem__)
        _bind_task(draft, timing, first, "START_NO_LATER_THAN", time, notes)


def _leaf(timing: Timing, index: int, rank: Callable[[int], int]) -> int:
    while children := timing.network.children.get(index):
        index = min(children, key=rank)
    return index
