"""Tells the caller where a project is not taken to the letter."""

from collections.abc import Iterator
from datetime import datetime

from solver.lowering.nodes import Nodes
from solver.model.axis import Axis
from solver.model.faults import listing, quote
from solver.model.obeying import Combination
from solver.model.parts import Availability
from solver.model.project import Project
from solver.model.result import ObjectiveName
from solver.model.time_scale import TimeScale, is_bare_date
from solver.model.timing import Timing

_NEEDED_FIELDS = {"stable": "planned_start", "priority": "priority"}

# Its owner's id and calendars, the date, and whether that is a finish.
_Date = tuple[str, Combination, int | str | None, bool]


def project_warnings(
    project: Project, timing: Timing, nodes: Nodes, objective: ObjectiveName
) -> Iterator[str]:
    if objective in _NEEDED_FIELDS and not len(nodes.problem.objective.goal):
        yield (
            f"No task has a {_NEEDED_FIELDS[objective]}, so the objective "
            f"'{objective}' gives the shortest schedule."
        )
    for finish, link, child in [
        (False, "from the start", "starts first"),
        (True, "to the finish", "finishes last"),
    ]:
        if ids := [project.tasks[i].id for i, end in nodes.guessed if end == finish]:
            yield (
                f"A link {link} of a summary task binds the child that {child}, which "
                f"is open for {listing(ids)}. The search may bind a likely child: "
                "the link is kept, but a shorter schedule can be missed."
            )
    scale = timing.axis.scale
    if scale is None:
        return
    pins = list(timing.pins.values())
    moved = [
        project.tasks[i].id
        for i, pin, start, end in zip(
            timing.pins,
            pins,
            scale.to_dates(pins),
            scale.to_dates(pins, finish=True),
            strict=True,
        )
        if _differs(project.tasks[i].fixed_start, pin, start, scale.unit)
        # A milestone may just as well be at the end of the unit before.
        and (
            timing.network.longest[i]
            or project.tasks[i].milestone == "start"
            or _differs(project.tasks[i].fixed_start, pin, end, scale.unit)
        )
    ]
    if moved:
        yield (
            f"No unit of working time begins at the fixed_start of {listing(moved)}, "
            "so the pin is on the next one that does."
        )
    if rounded := [
        resource.id
        for resource in project.resources
        if any(_splits_a_unit(period, scale) for period in resource.availability)
    ]:
        yield (
            f"The availability of {listing(rounded)} changes within a unit of time, "
            "so the change counts from the next unit."
        )
    if evenings := [project.tasks[i].id for i in sorted(timing.evenings)]:
        yield (
            f"No schedule was found that reaches {listing(evenings)} before the day of "
            "its pin, so the pin stands for the end of that day."
        )
    yield from _night_warnings(project, timing.axis)


def _night_warnings(project: Project, axis: Axis) -> Iterator[str]:
    """A date stands for the shifts that begin on it, which may surprise."""
    periods: list[_Date] = [
        (each.id, (each.calendar,) if each.calendar else (), end, is_finish)
        for each in project.resources
        for period in each.availability
        for end, is_finish in [(period.start, False), (period.finish, True)]
    ]
    deadlines: list[_Date] = [
        (task.id, own, task.deadline, True)
        for task, own in zip(project.tasks, axis.dated_by, strict=True)
        if task.deadline is not None
    ]
    for field, dates in [("availability", periods), ("deadline", deadlines)]:
        found = [
            (name, f"{day} {'ends' if is_finish else 'begins'} at {moment}")
            for name, own, day, is_finish in dates
            if isinstance(day, str)
            and is_bare_date(day)
            and (moment := axis.end_of_night(day, own, finish=is_finish))
        ]
        if found:
            first = found[0][0]
            examples = [text for name, text in found[:2] if name == first]
            whose = f". So for {quote(first)}" * (len(dict(found)) > 1)
            yield (
                f"In the {field} of {listing(list(dict(found)))}, a date stands for "
                f"the shifts that begin on it{whose}: "
                f"{' and '.join(examples)}. To mean other hours, give a time of day."
            )


def _splits_a_unit(period: Availability, scale: TimeScale) -> bool:
    if scale.unit != "hour":
        return False
    to_time = scale.to_time
    return any(
        to_time(end, finish=finish, round_up=True)
        != to_time(end, finish=finish, round_up=False)
        for end, finish in [(period.start, False), (period.finish, True)]
        if isinstance(end, str)
    )


def _differs(given: int | str | None, pin: int, date: str | None, unit: str) -> bool:
    if not isinstance(given, str) or date is None:
        return isinstance(given, int) and given != pin
    wanted, found = datetime.fromisoformat(given), datetime.fromisoformat(date)
    if unit == "day" or given == wanted.date().isoformat():
        return wanted.date() != found.date()
    return wanted != found
