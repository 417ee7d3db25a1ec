"""MS Project XML (MSPDI), which Primavera, ProjectLibre and others read too.

Fields stand in the order that the schema demands.
"""

import io
from collections.abc import Iterator
from functools import lru_cache
from itertools import count

from solver.exports.markup import DECLARATION, fields, long_record, record
from solver.exports.mspdi_calendar import BaseCalendars, clock
from solver.exports.mspdi_logic import Logic
from solver.exports.mspdi_names import (
    MAX_PROJECT_NAME,
    MAX_TEXT_FIELD,
    resource_name,
    shortened,
)
from solver.exports.mspdi_times import LAST_MOMENT, Times, duration_text, moment_text
from solver.exports.scheduled import OutlineRow, ScheduledProject
from solver.model.amounts import demand_units, show_units
from solver.model.calendar import ELAPSED
from solver.model.parts import Resource
from solver.model.tool_priorities import level_at

_LINK_TYPES = {"FF": 0, "FS": 1, "SF": 2, "SS": 3}
# Each is followed by its elapsed form.
_IN_HOURS, _IN_DAYS = 5, 7
_FIXED_DURATION = _WORK_RESOURCE = 1
_MATERIAL = 0
_TEXT1, _TEXT2 = 188743731, 188743734
_NAMESPACE = "http://schemas.microsoft.com/project"


def write(plan: ScheduledProject) -> bytes:
    content = io.BytesIO()
    content.writelines(map(str.encode, _Writer(plan).project()))
    return content.getvalue()


@lru_cache(maxsize=4096)
def _amount(value: float) -> str:
    """Without an exponent, which the schema's decimals cannot have."""
    return show_units(demand_units(value))


class _Writer:
    def __init__(self, plan: ScheduledProject) -> None:
        self.plan = plan
        self.times = times = Times(plan)
        self.calendars = BaseCalendars(plan, times.calendar)
        self.logic = Logic(plan, times, self.calendars)
        self.format = _IN_HOURS if times.calendar.unit == "hour" else _IN_DAYS
        self.uids = {row.task.id: uid for uid, row in enumerate(plan.rows, start=1)}
        resources = plan.project.resources
        self.bases = {
            each.id: self.calendars.named(each.calendar)
            for each in resources
            if each.calendar
        }
        for row in plan.rows:  # The file lists all calendars before its tasks.
            self.calendars.of_task(row)
        # Each resource has a calendar of its own, numbered after all base calendars.
        self.calendar_uids = dict(
            zip(self.bases, count(len(self.calendars.all) + 1), strict=False)
        )

    def project(self) -> Iterator[str]:
        name, times = self.plan.project.name, self.times
        unit = times.calendar.unit
        undated = f"The plan has no calendar: a unit is one working {unit}."
        yield f'{DECLARATION}<Project xmlns="{_NAMESPACE}">\n'
        yield fields(
            SaveVersion=14,
            Name=name and shortened(name, MAX_PROJECT_NAME),
            Title=name and shortened(name),
            Subject=None if self.plan.calendar else undated,
            ScheduleFromStart=1,
            StartDate=moment_text(times.start),
            FinishDate=moment_text(max(end for _, end in times.spans.values())),
            CurrencyCode="USD",  # The schema wants one, though there are no costs.
            CalendarUID=self.calendars.standard.uid,
            DefaultStartTime=clock(times.shifts[0][0]),
            DefaultFinishTime=clock(times.shifts[-1][1]),
            MinutesPerDay=times.day_minutes,
            MinutesPerWeek=times.week_minutes,
            DaysPerMonth=20,
            DurationFormat=self.format,
            HonorConstraints=1,
        )
        id_column = fields(FieldID=_TEXT1, FieldName="Text1", Alias="Leveller id")
        columns = [id_column]
        if any(task.modes for task in self.plan.project.tasks):
            columns.append(
                fields(FieldID=_TEXT2, FieldName="Text2", Alias="Chosen mode")
            )
        yield record(
            "ExtendedAttributes", *(record("ExtendedAttribute", c) for c in columns)
        )
        yield record("Calendars", *self._calendars())
        yield from long_record("Tasks", map(self._task, self.plan.rows))
        yield record("Resources", *self._resources())
        yield from long_record("Assignments", self._assignments())
        yield "</Project>\n"

    def _calendars(self) -> Iterator[str]:
        for calendar in self.calendars.all.values():
            yield calendar.xml()
        for resource in self.plan.project.resources:
            if resource.calendar:
                values = fields(
                    UID=self.calendar_uids[resource.id],
                    Name=resource_name(resource.name or resource.id),
                    IsBaseCalendar=0,
                    BaseCalendarUID=self.bases[resource.id].uid,
                )
                yield record("Calendar", values)

    def _task(self, row: OutlineRow) -> str:
        task, times, uid = row.task, self.times, self.uids[row.task.id]
        start, finish = times.spans[task.id]
        calendar = self.calendars.of_task(row)
        has_calendar = calendar is not self.calendars.standard
        duration = duration_text(calendar.worked(finish) - calendar.worked(start))
        # An elapsed day would end the next morning, a day after our date.
        is_elapsed = (
            self.plan.timing.axis.combinations[row.place] == (ELAPSED,)
            and has_calendar
            and times.calendar.unit != "day"
        )
        # A resource without a calendar would keep the task to the project's hours.
        ignores_resources = has_calendar and any(
            amount and key not in self.bases and key not in self.plan.budgets
            for key, amount in task.demands.items()
        )
        constraint, moment = self.logic.constraint(row)
        due = self.plan.timing.deadlines.get(row.place)
        name = shortened(row.label)
        values = fields(
            UID=uid,
            ID=uid,
            Name=name,
            Active=1,
            Manual=0,
            Type=_FIXED_DURATION,
            OutlineLevel=row.level,
            Priority=level_at(task.priority) if task.priority else None,
            Start=moment_text(start),
            Finish=moment_text(finish),
            Duration=duration,
            DurationFormat=self.format + is_elapsed,
            EffortDriven=0,
            Estimated=0,
            Milestone=row.is_milestone,
            Summary=row.is_summary,
            Critical=row.times.critical,
            ActualDuration=duration_text(0),
            RemainingDuration=duration,
            ConstraintType=constraint,
            CalendarUID=calendar.uid if has_calendar else None,
            ConstraintDate=None if moment is None else moment_text(moment),
            Deadline=None
            if due is None
            else moment_text(times.deadline(due, task.deadline)),
            IgnoreResourceCalendar=ignores_resources or None,
            Notes=None if name == row.label else row.label,
        )
        ours = record("ExtendedAttribute", fields(FieldID=_TEXT1, Value=task.id))
        if task.modes and (mode := row.mode_label):
            value = shortened(mode, MAX_TEXT_FIELD)
            ours += record("ExtendedAttribute", fields(FieldID=_TEXT2, Value=value))
        return record("Task", values, *self._predecessors(row), ours)

    def _predecessors(self, row: OutlineRow) -> Iterator[str]:
        for link in self.logic.predecessors[row.task.id]:
            values = fields(
                PredecessorUID=self.uids[link.task],
                Type=_LINK_TYPES[link.type],
                LinkLag=10 * link.lag,
                LagFormat=self.format + link.is_elapsed,
            )
            yield record("PredecessorLink", values)

    def _resources(self) -> Iterator[str]:
        peaks = {use.id: use.peak for use in self.plan.result.resources}
        for place, resource in enumerate(self.plan.project.resources):
            if not resource.renewable:
                yield _budget(place + 1, resource)
                continue
            steps = self.plan.capacity(place)
            # Every resource has a limit there. The peak is one that is never passed.
            peak = max(1, peaks.get(resource.id, 1))
            levels = [_amount(peak if level is None else level) for _, level in steps]
            label = resource.name or resource.id
            name = resource_name(label)
            values = fields(
                UID=place + 1,
                ID=place + 1,
                Name=name,
                Type=_WORK_RESOURCE,
                MaxUnits=levels[0],
                CanLevel=any(level is not None for _, level in steps),
                CalendarUID=self.calendar_uids.get(resource.id),
                Notes=None if name == label else label,
            )
            changes = [self.times.of(time) for time, _ in steps[1:]]
            periods = _periods(changes, levels) if changes else ()
            yield record("Resource", values, record("AvailabilityPeriods", *periods))

    def _assignments(self) -> Iterator[str]:
        resources = self.plan.project.resources
        resource_uids = {
            resource.id: uid for uid, resource in enumerate(resources, start=1)
        }
        uids = count(1)
        for row in self.plan.rows:
            start, finish = self.times.spans[row.task.id]
            minutes = self.plan.duration(row) * self.times.unit_minutes
            for resource, amount in row.task.demands.items():
                if not amount:
                    continue
                is_spent = resource in self.plan.budgets
                # A material's quantity is written as so many hours of work.
                work = duration_text((60 if is_spent else minutes) * amount)
                team = (row.times.assigned or {}).items()
                skills = ", ".join(skill for skill, ids in team if resource in ids)
                values = fields(
                    UID=next(uids),
                    TaskUID=self.uids[row.task.id],
                    ResourceUID=resource_uids[resource],
                    ActualWork=duration_text(0),
                    Finish=moment_text(finish),
                    HasFixedRateUnits=is_spent or None,
                    Notes=skills or None,
                    RemainingWork=work,
                    Start=moment_text(start),
                    Units=_amount(amount),
                    Work=work,
                )
                yield record("Assignment", values)


def _budget(uid: int, resource: Resource) -> str:
    """A material is used up, and never levelled. It has no field for a total."""
    label, total = resource.name or resource.id, resource.capacity
    values = fields(
        UID=uid,
        ID=uid,
        Name=resource_name(label),
        Type=_MATERIAL,
        Notes=f"{label}: {'no limit' if total is None else _amount(total)} in all",
    )
    return record("Resource", values)


def _periods(changes: list[int], levels: list[str]) -> Iterator[str]:
    ends = [*(moment - 1 for moment in changes), LAST_MOMENT]
    for level, begin, end in zip(levels, [0, *changes], ends, strict=True):
        if begin < end:
            values = fields(
                AvailableFrom=moment_text(begin),
                AvailableTo=moment_text(end),
                AvailableUnits=level,
            )
            yield record("AvailabilityPeriod", values)
