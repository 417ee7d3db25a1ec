"""The model's own analysis of a draft, by position in its tasks."""

from dataclasses import asdict
from datetime import date
from typing import Any, TypeVar

from solver.importers.draft.draft import Draft, DraftTask, Time
from solver.model.calendar import Calendar, NamedCalendar
from solver.model.faults import parse, refusal
from solver.model.network import Network
from solver.model.parts import Link, Mode, Resource, Task
from solver.model.project import Project
from solver.model.timing import Timing

Part = TypeVar("Part", Task, Link)

_BLANK_TASK = Task(id="blank")
_BLANK_LINK = Link(task="blank")


def calendars_of(draft: Draft, unit: str) -> dict[str, Any]:
    """The project's fields `calendar` and `calendars`."""
    if draft.calendar is None or draft.start is None:
        return {"calendar": draft.clock and parse(Calendar, draft.clock.calendar(unit))}
    start = draft.start
    own = {"start": start, "unit": unit, **draft.calendar.written(start, unit)}
    further = [
        {"id": each.id, "name": each.name, **each.written(start, unit)}
        for each in draft.calendars
    ]
    return {
        "calendar": parse(Calendar, own),
        "calendars": [parse(NamedCalendar, each) for each in further],
    }


def date_before_start(calendar: Calendar, time: int) -> str | None:
    """Of a deadline that lies so many units before 0."""
    past = calendar.model_copy(update={"start": date.min}).scale
    return past.to_date(past.to_time(str(calendar.start)) + time, finish=True)


def network_of(draft: Draft) -> Network:
    return Network(list(map(_unchecked, draft.tasks)))


def outline_of(draft: Draft) -> Network:
    """The network without its links."""
    return Network([_part(_BLANK_TASK, id=t.id, parent=t.parent) for t in draft.tasks])


def timing_of(draft: Draft) -> Timing:
    """In minutes, with dates only if the draft has a `calendar`."""
    resources = [
        Resource.model_construct(
            id=each.id,
            capacity=None,
            calendar=each.calendar,
            availability=[],
            skills=each.skills,
        )
        for each in draft.resources
    ]
    project = Project.model_construct(
        tasks=list(map(_unchecked, draft.tasks)),
        resources=resources,
        **(calendars_of(draft, "minute") if draft.calendar else {}),
    )
    return Timing(project)


def time_at(timing: Timing, minutes: int, *, finish: bool = False) -> Time:
    """A time on the axis as a draft keeps it. Text outlasts a change of the axis."""
    if timing.axis.scale is None or minutes < 0:
        return minutes
    text = timing.axis.scale.to_date(minutes, finish=finish)
    if text is None:
        raise refusal("The plan has a date past the year 9999.")
    return text[:16]


def _unchecked(task: DraftTask) -> Task:
    plain = _part(
        _BLANK_TASK,
        id=task.id,
        duration=task.duration,
        parent=task.parent,
        predecessors=[
            link.task if link.is_plain else _part(_BLANK_LINK, **link._asdict())
            for link in task.links
        ],
        release=task.release,
        deadline=task.deadline,
        fixed_start=task.fixed_start,
        calendar=task.calendar,
        timing=task.timing,
        milestone=task.milestone,
        demands=task.demands,
    )
    if not task.has_choices:
        return plain
    # The model copies such a task, for which it must be whole.
    fields: dict[str, Any] = vars(plain) | {"needs": task.needs, "mode": task.mode}
    if task.modes:
        modes = [Mode.model_construct(**asdict(mode)) for mode in task.modes]
        fields |= {"duration": None, "modes": modes}
    return Task.model_construct(**fields)


def _part(blank: Part, **fields: object) -> Part:
    """Fit only to be read, but made in a tenth of the time of `model_construct`."""
    part = object.__new__(type(blank))
    part.__dict__.update(blank.__dict__, **fields)
    return part
