"""A schedule as tables, for people and for our own importer.

The tasks come first. The other tables hold what a task list cannot, so that an
edited export reads back as the same project.
"""

import re
from collections import Counter
from collections.abc import Mapping
from datetime import date, datetime, time
from functools import lru_cache

from solver.exports.calendar_tables import calendar_tables
from solver.exports.scheduled import OutlineRow, ScheduledProject
from solver.exports.sheet import Cell, ExportSheet
from solver.exports.skill_lists import SkillLists
from solver.model.lengths import unit_of
from solver.model.parts import Link
from solver.model.time_scale import is_bare_date

# The most that a spreadsheet's cell holds, less room for escapes.
MAX_CELL_LENGTH = 30_000
_UNIT_MARKS = {"day": "d", "hour": "h", "minute": "min"}
_SEPARATORS = re.compile(r"[;|\n\[\]()]")
_CHOICES = ["Chosen mode", "Chosen people", "Fixed mode", "Fixed people"]
_WAITS = {
    "pin": "Its fixed start",
    "release": "Its release",
    "late": "Its late timing",
    "planned": "Its planned start",
}


def tables_of(plan: ScheduledProject) -> list[ExportSheet]:
    """The tasks, and the other tables that have any rows."""
    writer = _Tables(plan)
    tables = [writer.tasks(), writer.modes(), writer.resources(), writer.availability()]
    tables.append(writer.links.without_empty("Calendar", "Through time off"))
    if plan.calendar:
        tables += calendar_tables(plan.calendar, plan.project.calendars)
    unit = unit_of(plan.project) or "none"
    tables.append(
        ExportSheet(
            "Project", ["Project name", "Time unit"], [[plan.project.name, unit]]
        )
    )
    return [table for table in tables if table.rows or table is tables[0]]


@lru_cache(maxsize=4096, typed=True)
def decimal(amount: float) -> str:
    """1.125 gets a zero more, since many locales would read it as 1125."""
    text = repr(amount)
    return text + "0" if re.fullmatch(r"[1-9]\d{0,2}\.\d{3}", text) else text


@lru_cache(maxsize=4096)
def _moment(text: str) -> date:
    moment = datetime.fromisoformat(text)
    return moment.date() if len(text) == len("2027-01-04") else moment


def _limit(capacity: float | None) -> Cell:
    return "Unlimited" if capacity is None else capacity


class _Tables:
    def __init__(self, plan: ScheduledProject) -> None:
        self.plan = plan
        self.dated = plan.dated
        unit = unit_of(plan.project)
        self.unit = f" ({unit}s)" if unit else ""
        self.mark = _UNIT_MARKS[unit] if unit else ""
        # For links that one cell cannot list: too many, or ids that hold separators.
        header = ["Predecessor", "Successor", "Type", "Lag"]
        self.links = ExportSheet("Links", [*header, "Calendar", "Through time off"], [])
        names = {r.id: r.name or r.id for r in plan.project.resources}
        uses = Counter(" ".join(name.casefold().split()) for name in names.values())
        self.resource_names = {
            key: name
            if uses[" ".join(name.casefold().split())] == 1
            else f"{name} #{key}"
            for key, name in names.items()
        }
        self._names_in_lists = {
            key: key if _SEPARATORS.search(name) else name
            for key, name in self.resource_names.items()
        }
        self._lists = SkillLists(plan.project, self.resource_names)
        self._has_skills = any(each.skills for each in plan.project.resources)
        self._has_choices = self._has_skills or any(t.modes for t in plan.stated.tasks)

    def tasks(self) -> ExportSheet:
        header = ["ID", "Name", "Parent", f"Duration{self.unit}", "Start", "Finish"]
        header += ["Predecessors", "Resources", "Release", "Deadline", "Fixed start"]
        header += [f"Slack{self.unit}", "Critical", "Late", "Waits for"]
        optional = ["Calendar", "Timing", "Milestone at", "Priority weight"]
        optional += ["Planned start", f"Shift{self.unit}"]
        rows = [self._task(row) for row in self.plan.rows]
        header += optional
        if self._has_choices:
            header += ["Needs", *_CHOICES]
            # Skills are read only beside a column Needs, so that stays even if empty.
            optional += _CHOICES if self._has_skills else ["Needs", *_CHOICES]
            for cells, row in zip(rows, self.plan.rows, strict=True):
                cells += self._choices(row)
        return ExportSheet("Tasks", header, rows).without_empty(*optional)

    def _choices(self, row: OutlineRow) -> list[Cell]:
        stated, lists = self.plan.stated.tasks[row.place], self._lists
        return [
            lists.needs(stated.needs),
            row.times.mode,
            lists.team(row.times.assigned),
            stated.mode,
            lists.team(stated.assigned),
        ]

    def modes(self) -> ExportSheet:
        header = ["Task", "Mode", "Mode name", f"Duration{self.unit}", "Resources"]
        rows: list[list[Cell]] = [
            [
                row.task.id,
                mode.id,
                mode.name,
                mode.duration,
                self._demands(mode.demands),
                self._lists.needs(mode.needs),
            ]
            for row in self.plan.rows
            for mode in row.task.modes or ()
        ]
        sheet = ExportSheet("Modes", [*header, "Needs"], rows)
        return sheet.without_empty("Mode name", "Needs")

    def _without_people(self, row: OutlineRow) -> Mapping[str, float]:
        """The task's own demands, or those of its mode."""
        task = self.plan.stated.tasks[row.place]
        chosen = (mode for mode in task.modes or () if mode.id == row.times.mode)
        return next((mode.demands for mode in chosen), task.demands)

    def _task(self, row: OutlineRow) -> list[Cell]:
        task, times = row.task, row.times
        return [
            task.id,
            task.name,
            task.parent,
            self.plan.duration(row),
            _moment(times.start_at) if self.dated and times.start_at else times.start,
            _moment(times.finish_at)
            if self.dated and times.finish_at
            else times.finish,
            self._predecessors(row),
            self._demands(self._without_people(row)),
            self._time(task.release),
            self._time(task.deadline, finish=True),
            self._time(task.fixed_start),
            times.slack,
            "Yes" if times.critical else "No",
            "Yes" if task.id in self.plan.late else "No",
            self._wait(row),
            self._calendar(task.calendar),
            "Late" if task.timing == "late" else None,
            "Start" if task.milestone == "start" else None,
            task.priority,
            self._planned_start(row),
            times.shift,
        ]

    def _planned_start(self, row: OutlineRow) -> Cell:
        if row.times.shift is None:
            return None
        planned = row.times.start - row.times.shift
        if not self.dated:
            return planned
        if not row.times.shift and row.times.start_at:
            return _moment(row.times.start_at)
        return self._time(planned, finish=row.is_milestone and planned > 0)

    def _calendar(self, key: str | None) -> str | None:
        """Without dates there are no days off, so elapsed time is like any other."""
        return key if self.plan.calendar else None

    def _time(
        self,
        value: int | str | None,
        *,
        finish: bool = False,
    ) -> Cell:
        if value is None:
            return None
        axis = self.plan.timing.axis
        in_days = axis.scale and axis.scale.unit == "day"
        if in_days and isinstance(value, str) and not is_bare_date(value):
            value = axis.to_time(value, finish=finish) or value
        if axis.scale and finish and value == 0:
            # No day's work ends at time 0, but any day before the first means it.
            eve = axis.scale.working_time.start.toordinal() - 1
            return date.fromordinal(eve) if eve else 0
        if axis.scale and isinstance(value, int):
            value = axis.scale.to_date(value, finish=finish) or value
        if not isinstance(value, str):
            return value
        moment = _moment(value)
        midnight = isinstance(moment, datetime) and moment.time() == time.min
        # A spreadsheet's midnight is a bare date, which as a finish has all its day.
        if finish and midnight and moment.toordinal() > 1:
            return f"{date.fromordinal(moment.toordinal() - 1)} 24:00"
        return moment

    def _predecessors(self, row: OutlineRow) -> str:
        links = row.task.predecessors
        text = "; ".join(map(self._link, links))
        ids = "".join(
            [k if isinstance(k, str) else k.task + (k.calendar or "") for k in links]
        )
        if len(text) <= MAX_CELL_LENGTH and not (_SEPARATORS.search(ids) or "," in ids):
            return text
        self.links.rows.extend(
            [
                link.task,
                row.task.id,
                link.type,
                f"{link.lag}{self.mark}" if self.mark else link.lag,
                self._calendar(link.calendar),
                "Yes" if link.through_time_off else None,
            ]
            for link in row.task.links
        )
        return ""

    def _link(self, link: str | Link) -> str:
        if isinstance(link, str):
            return link
        text = link.task
        if link.type != "FS" or link.lag:
            text += link.type if link.task.isdigit() else f" {link.type}"
        if link.lag:
            text += f"{link.lag:+}{self.mark}"
            text += f" on {link.calendar}" if self._calendar(link.calendar) else ""
        return text + " through time off" * link.through_time_off

    def _demands(self, demands: Mapping[str, float]) -> str:
        return "; ".join(map(self._demand, demands, demands.values()))

    def _demand(self, resource: str, amount: float) -> str:
        return f"{self._names_in_lists[resource]}[{decimal(amount)}]"

    def _wait(self, row: OutlineRow) -> str | None:
        reason = row.times.waits_for
        if reason is None or row.is_summary:
            return None
        cause = self.plan.by_id[reason.task].label if reason.task else None
        if reason.resource is not None:
            resource = self.resource_names[reason.resource]
            return f"{resource}, busy with {cause}" if cause else f"More of {resource}"
        return cause or _WAITS[reason.kind]

    def resources(self) -> ExportSheet:
        has_costs = any(each.unit_cost != 1 for each in self.plan.project.resources)
        rows: list[list[Cell]] = [
            [
                resource.id,
                self.resource_names[resource.id],
                _limit(resource.capacity),
                self._calendar(resource.calendar),
                _limit(resource.capacity) if resource.capacity_guessed else None,
                resource.unit_cost if has_costs else None,
                resource.max_added,
                self._lists.skills(resource.skills),
                None if resource.renewable else "No",
            ]
            for resource in self.plan.project.resources
        ]
        optional = ["Calendar", "Guessed capacity", "Unit cost", "Max added"]
        optional += ["Skills", "Renewable"]
        header = ["ID", "Name", "Capacity", *optional]
        return ExportSheet("Resources", header, rows).without_empty(*optional)

    def availability(self) -> ExportSheet:
        rows: list[list[Cell]] = [
            [
                self.resource_names[resource.id],
                self._time(period.start),
                self._time(period.finish, finish=True),
                period.capacity,
            ]
            for resource in self.plan.project.resources
            for period in resource.availability
        ]
        return ExportSheet("Availability", ["Resource", "From", "To", "Capacity"], rows)
