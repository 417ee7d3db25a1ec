"""Finds the tables in a CSV file or a workbook, and reads a plan from them."""

from solver.importers.draft.assembly import assemble
from solver.importers.draft.clock import minutes_in, shifts_for
from solver.importers.draft.draft import Draft, DraftTask, name_of
from solver.importers.options import DecimalMark, ImportOptions
from solver.importers.outcome import Notes, quoted
from solver.importers.size_limits import SizeLimits
from solver.importers.tables.as_stated import project_as_stated
from solver.importers.tables.calendar_sheet import CalendarSheet
from solver.importers.tables.calendars import ListCalendars
from solver.importers.tables.choices import ChoiceReader, drop_lone_columns
from solver.importers.tables.delimited import split_text
from solver.importers.tables.dialects import adapt
from solver.importers.tables.discovery import Tables, discover
from solver.importers.tables.identity import Directory, read_tasks
from solver.importers.tables.network import NetworkReader
from solver.importers.tables.outline import drop_inactive, read_outline
from solver.importers.tables.priorities import read_priorities
from solver.importers.tables.quantities import Length, Quantities, decimal_mark_of
from solver.importers.tables.resources import ListResources
from solver.importers.tables.schedule import (
    CONSTRAINT_FIELDS,
    Scheduler,
    is_marked_actual,
)
from solver.importers.tables.sheets import BadCells, Row, Sheet, Table
from solver.importers.tables.timeline import Timeline
from solver.importers.tables.words import is_no_value
from solver.model.faults import refusal
from solver.model.project import Project
from solver.model.time_scale import Unit

# A list without dates counts in days.
_TIME_UNITS: dict[str, Unit] = {
    "day": "day",
    "hour": "hour",
    "minute": "minute",
    "none": "day",
}


def read_text_list(
    text: str, options: ImportOptions, notes: Notes, limits: SizeLimits
) -> Project:
    sheet, separator = split_text(text, limits)
    tables = _tables([sheet], None, notes, limits)
    for table in filter(None, (tables.tasks, tables.modes)):
        _check_widths(table, separator, notes)
    return _project(tables, options, notes, limits)


def read_workbook_list(
    data: bytes, options: ImportOptions, notes: Notes, limits: SizeLimits
) -> Project:
    from solver.importers.tables.workbook import read_workbook

    tables = _tables(read_workbook(data, limits), options.sheet, notes, limits)
    return _project(tables, options, notes, limits)


def _tables(
    sheets: list[Sheet], wanted: str | None, notes: Notes, limits: SizeLimits
) -> Tables:
    # Of a list that is too long, the first rows show whether it is the plan.
    heads = [
        sheet._replace(lines=sheet.lines[:100]) if sheet.is_too_long else sheet
        for sheet in sheets
    ]
    tables = discover(heads, wanted, notes)
    if tables.tasks.sheet.is_too_long:
        raise limits.refusal("tasks")
    return tables


def _project(
    tables: Tables, options: ImportOptions, notes: Notes, limits: SizeLimits
) -> Project:
    draft = _Reader(tables, options, notes, limits).draft()
    # The cells take more memory than the project will, and are no longer needed.
    tables.tasks.rows.clear()
    tables.tasks.sheet.lines.clear()
    stated = None if options.capacities else project_as_stated(draft)
    return stated or assemble(draft, options.capacities, notes)


def _has_elapsed_time(tasks: list[DraftTask]) -> bool:
    return any(t.calendar or any(link.calendar for link in t.links) for t in tasks)


def _check_widths(table: Table, separator: str, notes: Notes) -> None:
    """A separator inside an unquoted cell moves all that follows to other columns."""
    width = len(table.header.cells)
    for row in table.rows:
        if any(map(str.strip, row.line.cells[width:])):
            raise refusal(
                f"In {row.place} there are {len(row.line.cells)} cells under {width} "
                f"headers. Put quotation marks around a cell that holds {separator!r}."
            )
    odd = [row for row in table.rows if len(row.line.cells) != width]
    for row in odd if 2 * len(odd) < len(table.rows) else ():
        if len(row.line.cells) > width:
            notes.add("Rows with more cells than the others may be shifted", row.place)
        elif odd == table.rows[-1:]:
            notes.add(
                "The last row lacks cells, so the file may be cut short", row.place
            )


class _Reader:
    def __init__(
        self, tables: Tables, options: ImportOptions, notes: Notes, limits: SizeLimits
    ) -> None:
        self.tables, self.options, self.notes = tables, options, notes
        self.limits = limits
        self.table = tables.tasks
        self.bad = BadCells()
        drop_lone_columns(tables, notes)
        self.dialect = adapt(tables, notes)
        self.mode_rows = tables.modes.rows if tables.modes else []
        with_modes = {row["task"] for row in self.mode_rows}
        self.tasks = read_tasks(self.table, with_modes, notes)
        self.directory = Directory(self.tasks)
        self.calendar_sheet = CalendarSheet(tables.calendar_sheet)
        if options.hours_per_day or not self.calendar_sheet.shifts:
            self.calendar_sheet.shifts = shifts_for(
                round((options.hours_per_day or 8) * 60)
            )
        self.day_minutes = minutes_in(self.calendar_sheet.shifts)
        mark = options.decimal_mark or self._decimal_mark()
        self.quantities = Quantities(mark, self.day_minutes, notes)
        heading = self.table.headings.get("duration")
        self.unit = heading.unit if heading else None

    def draft(self) -> Draft:
        tables, table, notes = self.tables, self.table, self.notes
        read_outline(table, self.tasks, self.directory, notes)
        summaries = {task.parent for task in self.tasks.values()}
        work = {r: task for r, task in self.tasks.items() if task.id not in summaries}
        lengths = self._lengths(list(work))
        timeline = Timeline(
            self.tables,
            {row: round(n.minutes) for row, n in lengths.items() if not n.elapsed},
            self.calendar_sheet,
            self.options.date_order,
            notes,
        )
        clock = timeline.clock()
        calendars = ListCalendars(tables.calendar_days, clock, timeline.dates, notes)
        is_exact = bool(clock and (tables.project or tables.calendar_days))
        scheduler = Scheduler(
            self.quantities, timeline, clock, self.unit, notes, is_exact=is_exact
        )
        resources = self._read_resources(scheduler, calendars)
        obeyed = {each.id: each.calendar for each in resources.all if each.calendar}
        theirs = {
            row: {obeyed[key] for key, n in task.demands.items() if n and key in obeyed}
            for row, task in (work.items() if obeyed else ())
        }
        for row, task in work.items():
            task.calendar = calendars.named_in(row)
        choices = self._read_choices(resources, scheduler)
        for row, task in work.items():
            if task.modes:
                choices.yield_to_modes(row, task, scheduler)
            else:
                scheduler.set_duration(
                    row, task, lengths.get(row), theirs.get(row, set())
                )
        self._read_links(scheduler, calendars)
        read_priorities(self.tasks, self.quantities, self.bad, notes)
        self.bad.refuse_if_any()
        is_constrained = table.has_any(*CONSTRAINT_FIELDS)
        has_progress = table.has_any("actual_start", "actual_finish", "percent")
        for row, task in self.tasks.items():
            if is_constrained:
                scheduler.constrain(row, task)
            if row in work:
                if has_progress or is_marked_actual(row):
                    scheduler.record_progress(row, task, theirs.get(row, set()))
                scheduler.plan(row, task)
        self._use_starts(scheduler, list(work))
        drop_inactive(self.tasks, notes)
        self._note_assumptions(dated=clock is not None)

        tasks = list(self.tasks.values())
        draft = Draft(None, tasks, resources.all, self.day_minutes, clock)
        if clock and (is_exact or _has_elapsed_time(tasks)):
            draft.start, draft.calendar = clock.start, calendars.own
            draft.calendars = list(calendars.further.values())
        for row in tables.project.rows[:1] if tables.project else ():
            draft.name = name_of(row["name"], row.place, notes)
            draft.unit = _TIME_UNITS.get(row["unit"].lower())
            if draft.unit is None:
                raise row.refusal("unit", "is not day, hour, minute or none")
            draft.names_its_unit = row["unit"].lower() != "none"
        return draft

    def _read_choices(
        self, resources: ListResources, scheduler: Scheduler
    ) -> ChoiceReader:
        choices = ChoiceReader(self.tables, self.tasks, resources, self.bad, self.notes)
        choices.read_needs()
        if self.tables.modes:
            given = set(self.options.capacities or ())
            choices.read_modes(self.tables.modes, self.directory, scheduler, given)
        choices.read_fixings()
        return choices

    def _read_links(self, scheduler: Scheduler, calendars: ListCalendars) -> None:
        network = NetworkReader(
            self.tasks, self.directory, scheduler, calendars, self.bad, self.limits
        )
        network.read_columns(
            self.table, self.notes, decimal_comma=self.quantities.mark == "comma"
        )
        if self.tables.links:
            network.read_sheet(self.tables.links)

    def _decimal_mark(self) -> DecimalMark | None:
        names = [n for n in ("duration", "units", "weight") if n in self.table]
        texts = [row[n] for row in self.tasks for n in names]
        texts += [row["duration"] for row in self.mode_rows]
        texts += [
            part.partition("]")[0]
            for row in (*self.tasks, *self.mode_rows)
            for part in row["resources"].split("[")[1:]
        ]
        if self.tables.resources:
            texts += [
                row[n]
                for row in self.tables.resources.rows
                for n in ("capacity", "unit_cost", "max_added")
            ]
        return decimal_mark_of(texts)

    def _lengths(self, rows: list[Row]) -> dict[Row, Length]:
        lengths = {}
        for row in rows:
            if not is_no_value(text := row["duration"]):
                with self.bad.noting(row, "duration"):
                    lengths[row] = self.quantities.length(text, self.unit, row.place)
        return lengths

    def _read_resources(
        self, scheduler: Scheduler, calendars: ListCalendars
    ) -> ListResources:
        resources = ListResources(self.quantities, self.notes, self.limits)
        for table in self.tables.of_resources:
            resources.read_sheet(table)
            resources.read_calendars(table, calendars)
        if self.tables.assignments:
            self.table.columns.pop("resources", None)
            resources.read_assignments(
                self.tables.assignments, self.tasks, self.directory
            )
        fields = resources.adopt_columns(self.table, set(self.options.capacities or ()))
        people = self.tables.people.rows if self.tables.people else []
        names = {row["id"]: row["name"] for row in people}
        for row, task in self.tasks.items():
            if loads := row["loads"]:
                with self.bad.noting(row, "loads"):
                    resources.read_loads(row, task, names)
            for name in fields:
                if not (name == "resources" and loads):
                    with self.bad.noting(row, name):
                        resources.read_cell(row, name, task)
        if self.tables.availability:
            resources.read_availability(self.tables.availability, scheduler)
        return resources

    def _use_starts(self, scheduler: Scheduler, rows: list[Row]) -> None:
        if not any(row["start"] for row in rows):
            return
        linked = any(task.links for task in self.tasks.values())
        if self.dialect == "asana":
            self.notes.add("As in Asana, no task starts before its start date")
        elif self.dialect == "ganttproject":
            self.notes.add(
                "Tasks without predecessors start no earlier than their dates"
            )
            rows = self._unlinked(rows)
        # A list with a column for earliest starts does not mean its starts as such.
        elif linked or "release" in self.table:
            self.notes.add(
                "Start and finish dates do not hold tasks in place; links and "
                "constraints do"
            )
            return
        else:
            self.notes.add(
                "There are no links, so no task starts before its start date"
            )
        for row in rows:
            if (task := self.tasks[row]).fixed_start is None:
                task.not_before(scheduler.time(row, "start", task) or 0)

    def _unlinked(self, rows: list[Row]) -> list[Row]:
        """Those without predecessors, of their own or of a summary above them."""
        linked: set[str | None] = set()
        for task in self.tasks.values():
            if task.links or task.parent in linked:
                linked.add(task.id)
        return [row for row in rows if self.tasks[row].id not in linked]

    def _note_assumptions(self, *, dated: bool) -> None:
        linked = any(task.links for task in self.tasks.values())
        if not linked and "predecessors" not in self.table and len(self.tasks) > 1:
            self.notes.add("No column of predecessors was found, so there are no links")
        units = self.quantities.units_seen
        if "bare" in units and (dated or len(units) > 1):
            self.notes.add("Durations and lags without a unit were taken as days")
        mixed = units & {"hour", "minute"} and units - {"hour", "minute"}
        if (
            mixed
            and not dated
            and not (self.options.hours_per_day or self.tables.calendar_sheet)
        ):
            self.notes.add(
                "A day was taken as 8 hours",
                advice="Set the option hours_per_day to change that",
            )
        for index, title in self.table.other_columns():
            self.notes.add(
                "These columns were not read",
                quoted(title) if title else f"column {index + 1}",
                "Set the option capacities to name any that holds a resource's demands",
            )
