"""A task list's resources: `Carpenter[200%]`, a column each, or sheets of their own."""

import math
import re
from functools import lru_cache

from solver.importers.draft.draft import (
    DraftMode,
    DraftResource,
    DraftTask,
    Ids,
    Period,
    name_of,
)
from solver.importers.outcome import Notes, quoted
from solver.importers.size_limits import SizeLimits
from solver.importers.tables.calendars import ListCalendars
from solver.importers.tables.identity import Directory, Tasks
from solver.importers.tables.quantities import NUMBER, Quantities
from solver.importers.tables.schedule import Scheduler
from solver.importers.tables.sheets import BadValue, Row, Table
from solver.importers.tables.words import (
    FLAGS,
    NOT_WORK,
    is_no_items,
    is_no_value,
    squeezed,
)

_AMOUNT = rf"-?{NUMBER}\s*%?"
_ONLY_AMOUNT = re.compile(_AMOUNT)
_DECIMAL_AMOUNT = re.compile(r"([:=]\s*\d+),(\d+)(?=\s*(?:%|,|$))")
_PUNCTUATION = re.compile(r"[\[\](),;\n|]")
_BRACKETED = re.compile(r"(.+?)\s*\[([^\[\]]*)\]", re.DOTALL)
_NAME_FIRST = re.compile(rf"(.+?)\s*(?:[:=*\u00d7(]|\s[xX])\s*({_AMOUNT})\)?")
_AMOUNT_FIRST = re.compile(rf"({_AMOUNT})(?:\s*[*\u00d7]|\s*[xX]\s|\s)\s*(\D.*)")
_NUMBERED_TITLE = re.compile(r"(r|res|resource|recurso|ressource)\d+")
_NAMED_TITLE = re.compile(r"(?:res|resource|demand)\s*[:.]\s*(.+)", re.IGNORECASE)
_LONGEST_ITEM = 500
_LARGEST_CAPACITY = 10**9


class ListResources:
    def __init__(
        self, quantities: Quantities, notes: Notes, limits: SizeLimits
    ) -> None:
        self._quantities, self._notes, self._limits = quantities, notes, limits
        # The items of cells, such as Crew[50%], that have given a resource's amount.
        self._known_items: dict[str, tuple[str, str]] = {}
        self._ids = Ids()
        self._by_spelling: dict[str, DraftResource] = {}
        self._materials: set[str] = set()
        self._named_in_cells = False
        self.all: list[DraftResource] = []

    def read_sheet(self, table: Table) -> None:
        for row in table.rows:
            name = row["name"] or row["id"]
            if not name:
                continue
            is_budget = _is_budget(row)
            if squeezed(row["type"]) in NOT_WORK and not is_budget:
                self._leave_out(name)
                continue
            capacity = self._capacity(row)
            limit = (None, True) if capacity == math.inf else (capacity, False)
            is_repeated = _spelling(name) in self._by_spelling
            resource = self._named(name)
            if is_repeated:
                if (resource.capacity, resource.unlimited) != limit:
                    column = "name" if row["name"] else "id"
                    raise row.refusal(column, "is listed twice, with two capacities")
                continue
            resource.capacity, resource.unlimited = limit
            resource.renewable = not is_budget
            # Whoever changes the capacity has settled it.
            resource.is_guessed = bool(row["guess"]) and (
                self._amount_in(row, "guess") == capacity
            )
            if (cost := self._amount_in(row, "unit_cost")) is not None:
                resource.unit_cost = cost
            if (most := self._amount_in(row, "max_added")) != math.inf:
                resource.max_added = most
        for row in table.rows:
            known = self._by_spelling.get(_spelling(row["name"]))
            if known and row["id"]:
                self._by_spelling.setdefault(_spelling(row["id"]), known)

    def find(self, name: str) -> DraftResource | None:
        return self._by_spelling.get(_spelling(name))

    def _capacity(self, row: Row) -> float | None:
        if "capacity" not in row.table:
            return 1  # A table of people.
        return self._amount_in(row, "capacity")

    def _amount_in(self, row: Row, name: str) -> float | None:
        text = row[name]
        if is_no_value(text):
            return None
        if text == "∞" or squeezed(text) in ("unlimited", "infinite", "inf"):
            return math.inf
        if worded := re.fullmatch(rf"({_AMOUNT})\s+[^\d%].*", text[:_LONGEST_ITEM]):
            text = worded[1].strip()  # '3 Programmers'
        try:
            return self._quantities.amount(text)
        except BadValue as cause:
            raise row.refusal(name, cause) from None

    def read_calendars(self, table: Table, calendars: ListCalendars) -> None:
        for row in table.rows:
            if resource := self._by_spelling.get(_spelling(row["name"] or row["id"])):
                resource.calendar = calendars.named_in(row)

    def read_availability(self, table: Table, scheduler: Scheduler) -> None:
        for row in table.rows:
            capacity = self._capacity(row)
            if not row["resource"] or capacity is None:
                name = "capacity" if row["resource"] else "resource"
                raise row.refusal(name, "must be filled in")
            if scheduler.is_backwards(row, "from", "to"):
                raise row.refusal("to", "is before the period's start")
            start, finish = scheduler.time(row, "from") or 0, scheduler.time(row, "to")
            period = Period(start, finish, min(capacity, _LARGEST_CAPACITY))
            self._named(row["resource"]).periods.append(period)

    def adopt_columns(self, table: Table, given: set[str]) -> list[str]:
        """The fields with demands, after adding the columns that name a resource."""
        known = self._by_spelling.keys() | set(map(_spelling, given))
        self._named_in_cells = any(
            not (
                is_no_items(row["resources"]) or re.fullmatch(_AMOUNT, row["resources"])
            )
            for row in table.rows
        )
        fields = ["resources"] if "resources" in table else []
        for index, title in list(table.other_columns()):
            if (
                _spelling(title) in known
                or _NUMBERED_TITLE.fullmatch(squeezed(title))
                or _NAMED_TITLE.fullmatch(title)
            ):
                fields.append(f"resources {index}")
                table.columns[fields[-1]] = index
        if "resources" not in table and "units" in table:
            del table.columns["units"]
        return fields

    def read_cell(self, row: Row, field: str, task: DraftTask | DraftMode) -> None:
        text = row[field]
        if is_no_items(text):
            return
        if _ONLY_AMOUNT.fullmatch(text) and not (
            field == "resources"
            and (self._named_in_cells or _spelling(text) in self._by_spelling)
        ):
            title = row.table.title(field)
            title = title.lower() if field == "resources" else title
            named = _NAMED_TITLE.fullmatch(title)
            self._demand(
                task, named[1] if named else title, self._quantities.amount(text)
            )
            return
        items = self._items(text)
        units = row["units"] if field == "resources" else ""
        if units and len(items) > 1:
            raise BadValue("names several resources beside one number of units")
        for item in items:
            name, amount = self._known_items.get(item) or self._split(item)
            if amount is None:
                self._leave_out(name)
            else:
                self._known_items[item] = name, amount
                self._demand(task, name, self._amount(amount or units or "1", item))

    def read_loads(self, row: Row, task: DraftTask, people: dict[str, str]) -> None:
        """GanttProject's `0:50.00;2:100.00`. `people` has the names by id, if known."""
        items = _split_outside_brackets(row["loads"], ";")
        names = _split_outside_brackets(row["resources"], ";")
        for place, item in enumerate(items):
            key, _, percent = map(str.strip, item.partition(":"))
            if key not in people and len(names) != len(items):
                raise BadValue(f"has {quoted(item)}, but no resource has that id")
            name = people.get(key) or names[place]
            self._demand(task, name, self._amount(f"{percent}%", item))

    def read_assignments(
        self, table: Table, tasks: Tasks, directory: Directory
    ) -> None:
        by_id = {task.id: task for task in tasks.values()}
        for row in table.rows:
            if not row["resource"]:
                continue
            found = directory.find(row["task"])
            if len(found) != 1:
                raise row.refusal("task", "is not the id or name of exactly one task")
            if _spelling(row["resource"]) in self._materials:
                continue
            try:
                amount = self._quantities.amount(row["units"].removesuffix("/h") or "1")
            except BadValue as cause:
                raise row.refusal("units", cause) from None
            self._demand(by_id[min(found)], row["resource"], amount)

    def _items(self, text: str) -> list[str]:
        if self._is_known(text):
            return [text]
        # Where semicolons separate, commas belong to names such as 'Doe, Jane'.
        items = _split_outside_brackets(text, ";\n|")
        if len(items) == 1 and ("," in text or "\0" in text):
            kept = _DECIMAL_AMOUNT.sub(
                lambda found: "\0".join(found.groups()), items[0]
            )
            items = [i.replace("\0", ",") for i in _split_outside_brackets(kept, ",")]
        return items

    def _is_known(self, item: str) -> bool:
        bracketed = _BRACKETED.fullmatch(item[:_LONGEST_ITEM])
        return _spelling(bracketed[1] if bracketed else item) in self._by_spelling

    def _split(self, item: str) -> tuple[str, str | None]:
        """A name and its amount, which is None for materials and costs."""
        if len(item) > _LONGEST_ITEM or _spelling(item) in self._by_spelling:
            return item, ""
        if found := _BRACKETED.fullmatch(item):
            name, inside = found[1], found[2].strip()
            if amount := re.fullmatch(rf"({_AMOUNT})(?:\s*#(?:(\d+)|.*))?", inside):
                # ProTrack writes the capacity after the demand, as in [1.50 #3].
                if amount[2] and self._named(name).capacity is None:
                    self._named(name).capacity = self._amount(amount[2], item)
                return name, amount[1].strip()
            if not re.search(r"\d", inside):
                return item, ""
            if counted := re.fullmatch(rf"({NUMBER})\s+{re.escape(name)}", inside):
                return name, counted[1]
            if _spelling(name) in self._by_spelling:
                raise BadValue(f"has {quoted(item)}, whose amount is not like 2 or 50%")
            return name, None
        if item.count("[") != item.count("]"):
            raise BadValue(f"has {quoted(item)}, with a bracket that is not closed")
        if found := _NAME_FIRST.fullmatch(item):
            name, number = found[1], found[2].strip()
        elif found := _AMOUNT_FIRST.fullmatch(item):
            name, number = found[2], found[1].strip()
        elif re.fullmatch(_AMOUNT, item):
            raise BadValue(f"has the number {quoted(item)} in place of a resource")
        else:
            return item, ""
        if not re.search("[:=]", item):
            self._notes.add(
                "A number beside a resource's name was read as its amount",
                f"{quoted(item)} as {number} of {quoted(name)}",
            )
        return name, number

    def _amount(self, text: str, item: str) -> float:
        try:
            return self._quantities.amount(text)
        except BadValue as cause:
            raise BadValue(f"has {quoted(item)}, whose amount {cause}") from None

    def _demand(self, task: DraftTask | DraftMode, name: str, amount: float) -> None:
        if _spelling(name) not in self._materials:
            key = self._named(name).id
            task.demands[key] = round(task.demands.get(key, 0) + amount, 10)

    def _named(self, name: str) -> DraftResource:
        spelling = _spelling(name)
        if spelling not in self._by_spelling:
            clean = name_of(name, quoted(name), self._notes) or "resource"
            self.all.append(DraftResource(self._ids.claim(clean), clean))
            self._by_spelling[spelling] = self.all[-1]
            self._limits.check("resources", len(self.all))
        return self._by_spelling[spelling]

    def _leave_out(self, name: str) -> None:
        self._materials.add(_spelling(name))
        self._notes.add(
            "Material and cost resources do not limit a schedule and were left out",
            quoted(name),
        )


def _is_budget(row: Row) -> bool:
    if is_no_value(row["renewable"]):
        return False
    if (is_renewable := FLAGS.get(squeezed(row["renewable"]))) is None:
        raise row.refusal("renewable", "is not Yes or No")
    return not is_renewable


@lru_cache(maxsize=4096)
def _spelling(name: str) -> str:
    return " ".join(name.casefold().split())


def _split_outside_brackets(text: str, separators: str) -> list[str]:
    items, depth, start = [], 0, 0
    for found in _PUNCTUATION.finditer(text):
        if (mark := found[0]) in "[(":
            depth += 1
        elif mark in "])":
            depth -= depth > 0
        elif mark in separators and not depth:
            items.append(text[start : found.start()].strip())
            start = found.end()
    return list(filter(None, (*items, text[start:].strip())))
