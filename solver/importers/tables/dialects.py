"""What Asana's, GanttProject's and our own exports mean by their columns."""

import re
from collections import Counter
from typing import Literal

from solver.importers.outcome import Notes, quoted
from solver.importers.tables.discovery import Tables
from solver.importers.tables.sheets import Row, Table
from solver.importers.tables.words import squeezed

Dialect = Literal["asana", "ganttproject"]

_OUR_FIELDS = (
    *("calendar", "timing", "milestone_at", "through_time_off"),
    *("unit_cost", "max_added", "guess"),
)
_RESULTS = re.compile(
    r"(slack|shift)(days|hours|minutes)?|critical|late|waitsfor|plannedstart"
)


def adapt(tables: Tables, notes: Notes) -> Dialect | None:
    """Rewrites a tool's export as a plain task list, and says whose dates it has."""
    table = tables.tasks
    titles = {squeezed(title) for title in table.header.cells}
    if "duration" in table or "finish" in table:
        table.columns.pop("due", None)
    else:
        table.columns["finish"] = table.columns.pop("due")
    if tables.project:
        _forget_results(table)
        return None
    for other in filter(None, (table, tables.resources, tables.staff, tables.links)):
        for name in _OUR_FIELDS:
            other.columns.pop(name, None)
    if {"taskid", "createdat", "duedate"} <= titles and "duration" not in table:
        _adapt_asana(table, notes)
        return "asana"
    if {"begindate", "outlinenumber"} <= titles or tables.people:
        _tell_namesakes_apart(tables.people)
        return "ganttproject"
    table.columns.pop("loads", None)
    return None


def _forget_results(table: Table) -> None:
    """They describe the last schedule, whose starts are now only the planned ones."""
    for index, title in list(table.other_columns()):
        if _RESULTS.fullmatch(squeezed(title)):
            table.columns[f"result {index}"] = index
    dates = table.columns.keys() & {"start", "finish"}
    if "start" in table:
        widths = (len(row.line.cells) for row in table.rows)
        table.columns["planned"] = last = max(len(table.header.cells), *widths, 0)
        table.header.cells.extend([""] * (last - len(table.header.cells)))
        table.header.cells.append(table.title("start"))
    for row in table.rows:
        if row["duration"] and not (row["percent"] or row["actual_finish"]):
            if "start" in table:
                row["planned"] = row["start"]
            for name in dates:
                row[name] = ""


def _tell_namesakes_apart(people: Table | None) -> None:
    rows = people.rows if people else []
    uses = Counter(row["name"].casefold() for row in rows)
    for row in rows:
        if uses[row["name"].casefold()] > 1:
            row["name"] = f"{row['name']} #{row['id']}"


def _adapt_asana(table: Table, notes: Notes) -> None:
    for index, title in enumerate(table.header.cells):
        if squeezed(title) == "completedat":
            table.columns["actual_finish"] = index
    for row in table.rows:
        if bool(row["start"]) != bool(row["finish"]):
            row["start"] = row["finish"] = row["start"] or row["finish"]
            notes.add("Tasks with only one date take that day", _label(row))
    _find_parents(table, notes)
    _drop_checklists(table, notes)
    known = {row[name] for row in table.rows for name in ("id", "name")}
    for row in table.rows:
        for name in ("predecessors", "successors"):
            items = [item.strip() for item in row[name].split(",")]
            outside = [i for i in items if i.isdigit() and i not in known]
            if outside and row[name] not in known:
                row[name] = ",".join(item for item in items if item not in outside)
                notes.add(
                    "Links with tasks that are not in the plan were left out",
                    _label(row),
                )


def _find_parents(table: Table, notes: Notes) -> None:
    """A subtask names its parent, whose name may recur. It is the nearest above."""
    by_name = {row["name"]: row for row in reversed(table.rows)}
    for row in table.rows:
        parent = by_name.get(row["parent"])
        if row["parent"]:
            if parent is None or parent is row:
                notes.add(
                    "Subtasks whose task is not in the file stand alone", _label(row)
                )
            row["parent"] = parent["id"] if parent and parent is not row else ""
        by_name[row["name"]] = row


def _drop_checklists(table: Table, notes: Notes) -> None:
    """As a summary of subtasks without dates, a task would lose its own work."""
    parents = {row["parent"] for row in table.rows}
    with_work = {r["parent"] for r in table.rows if r["start"] or r["id"] in parents}
    plain_tasks = {row["id"] for row in table.rows if row["start"]} - with_work - {""}
    for row in table.rows:
        if row["parent"] in plain_tasks:
            notes.add(
                "Subtasks without dates were left out, and their task keeps its own",
                _label(row),
            )
    table.rows = [row for row in table.rows if row["parent"] not in plain_tasks]


def _label(row: Row) -> str:
    return f"{row.place} ({quoted(row['name'])})"
