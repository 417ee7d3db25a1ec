"""How a project differs from its file: what can go into it, and what is warned of."""

from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from datetime import datetime, timedelta
from typing import Any, NamedTuple, TypeVar

from solver.importers.draft.draft import DraftResource, DraftTask
from solver.importers.draft.writing import ProjectWriter
from solver.importers.outcome import Notes, quoted
from solver.model.axis import Axis
from solver.model.calendar import Calendar, NamedCalendar
from solver.model.parts import Resource, Task
from solver.model.project import Project
from solver.model.time_scale import is_bare_date, working_minutes
from solver.model.tool_priorities import level_at, weight_at
from solver.model.working_time import MINUTES_PER_DAY
from solver.write_back.original import Original

_Part = TypeVar("_Part", Task, Resource)
_Data = dict[str, Any]

_ORIGIN = ("project", "uid", "is_role", "part_of", "role")
_WORK_ROLES = ("work", "remaining")
_PLAIN_FIELDS = ("name", "release", "calendar", "timing", "milestone")


class NewCapacity(NamedTuple):
    resource: DraftResource
    capacity: float | None
    # It holds in all the file's periods, and not only in the last.
    is_throughout: bool


@dataclass
class Edits:
    """All are by the id of the file's row."""

    tasks: dict[str, Task]
    added_minutes: dict[str, int] = field(default_factory=dict)
    # Whether it is pinned now, for those whose pin has changed.
    pins: dict[str, bool] = field(default_factory=dict)
    # On MS Project's scale.
    priorities: dict[str, int] = field(default_factory=dict)
    deadlines: dict[str, datetime | None] = field(default_factory=dict)
    capacities: list[NewCapacity] = field(default_factory=list)


def edits_of(project: Project, original: Original, notes: Notes) -> Edits:
    return _Comparison(project, original, notes).run()


def note_unwritten(notes: Notes, what: str, place: str | None) -> None:
    notes.add(
        f"The dates allow for a change to {what}, which is not in the file", place
    )


def note_nearest_priority(notes: Notes, row: DraftTask) -> None:
    notes.add("A priority became the nearest that the tool has", row.label)


class _Comparison:
    def __init__(self, project: Project, original: Original, notes: Notes) -> None:
        assert project.calendar
        self.project, self.original, self.notes = project, original, notes
        self.calendar, draft = project.calendar, original.draft
        self.edits = Edits(self._match(project.tasks, draft.tasks, "task"))
        self.resources = self._match(project.resources, draft.resources, "resource")
        self.row_ids = {task.id: key for key, task in self.edits.tasks.items()}
        self.resource_ids = {each.id: key for key, each in self.resources.items()}
        self.items = {
            row.id: source.items[uid]
            for source in original.sources
            for uid, row in source.tasks.items()
        }

    def run(self) -> Edits:
        plain = self._imported({})
        given = {
            data["id"]: resource.capacity
            for data in plain["resources"]
            if (resource := self.resources.get(data["id"]))
            and resource.capacity != data["capacity"]
        }
        # A capacity may have been edited, or given to the import, whose repairs follow.
        with_given = self._imported(given) if given else plain
        self._compare_calendars(plain["calendar"], plain["calendars"])
        if self.project.name != plain["name"]:
            self.notes.add("The project keeps the name that it has in the file")
        draft = self.original.draft
        for own, data, other in zip(
            draft.resources, plain["resources"], with_given["resources"], strict=True
        ):
            if own.id in self.resources:
                self._compare_resource(own, data, other)
        for row, data, other in zip(
            draft.tasks, plain["tasks"], with_given["tasks"], strict=True
        ):
            if task := self.edits.tasks.get(row.id):
                self._compare_task(row, task, data, other["demands"])
        return self.edits

    def _imported(self, capacities: Mapping[str, float | None]) -> _Data:
        draft = self.original.settled(capacities)
        return ProjectWriter(
            draft, self.original.timing.axis, self.calendar.unit
        ).data()

    def _match(
        self,
        parts: Sequence[_Part],
        own: Sequence[DraftTask | DraftResource],
        word: str,
    ) -> dict[str, _Part]:
        """By their metadata, since ids can be edited. Of copies, the id decides."""
        waiting: dict[object, dict[str, _Part]] = defaultdict(dict)
        for part in parts:
            waiting[_origin(part.metadata)][part.id] = part
        matched = {}
        for each in own:
            if found := waiting[_origin(each.metadata)].pop(each.id, None):
                matched[each.id] = found
        for each in own:
            if each.id in matched:
                continue
            if rest := waiting[_origin(each.metadata)]:
                matched[each.id] = rest.pop(next(iter(rest)))
            else:
                self.notes.add(
                    f"The file keeps, as they were, {word}s that the project lacks",
                    each.label if isinstance(each, DraftTask) else quoted(each.id),
                )
        for rest in waiting.values():
            for key in rest:
                self.notes.add(f"New {word}s are not added to the file", quoted(key))
        return matched

    def _compare_calendars(self, main: Calendar, further: list[NamedCalendar]) -> None:
        def working_time(calendar: Calendar) -> object:
            return calendar.start, calendar.week, calendar.special_days

        if working_time(main) != working_time(self.calendar):
            note_unwritten(self.notes, "a calendar", "the project's")
        theirs = {each.id: working_time(main.working(each)) for each in further}
        for each in self.project.calendars:
            if theirs.get(each.id) != working_time(main.working(each)):
                note_unwritten(self.notes, "a calendar", quoted(each.id))

    def _compare_resource(self, own: DraftResource, data: _Data, given: _Data) -> None:
        resource, place = self.resources[own.id], quoted(own.id)
        periods = [period.model_dump() for period in resource.availability]
        is_as_given = periods == given["availability"]
        is_confirmed = data["capacity_guessed"] and not resource.capacity_guessed
        if not resource.renewable:
            # Its total is no maximum of units.
            note_unwritten(self.notes, "renewable", place)
            return
        if resource.capacity != data["capacity"] or (
            is_confirmed and resource.capacity != own.capacity
        ):
            new = NewCapacity(own, resource.capacity, is_as_given)
            self.edits.capacities.append(new)
        elif own.periods and not periods:
            self.edits.capacities.append(NewCapacity(own, resource.capacity, True))
            is_as_given = True
        if not is_as_given and periods != data["availability"]:
            note_unwritten(self.notes, "availability", place)
        if resource.calendar != data["calendar"]:
            note_unwritten(self.notes, "calendar", place)
        if resource.unit_cost != data["unit_cost"]:
            self.notes.add("Unit costs do not go into the file", place)
        if resource.max_added is not None:
            self.notes.add("A max_added does not go into the file", place)
        if (resource.name or resource.id) != (data["name"] or own.id):
            self.notes.add("Names and ids stay as they are in the file", place)

    def _compare_task(
        self, row: DraftTask, task: Task, data: _Data, given_demands: _Data
    ) -> None:
        changed = [name for name in _PLAIN_FIELDS if getattr(task, name) != data[name]]
        if "name" in changed or task.id != row.id:
            self.notes.add("Names and ids stay as they are in the file", row.label)
        if self.row_ids.get(task.parent or "", task.parent) != row.parent:
            changed.append("parent")
        demands = {self.resource_ids.get(k, k): n for k, n in task.demands.items() if n}
        if demands not in (data["demands"], given_demands):
            changed.append("demands")
        if task.mode is not None or task.assigned:
            self.notes.add(
                "The file has the dates of the chosen modes and people, but keeps its "
                "own assignments",
                row.label,
            )
        if self._links(task) != _links_in(data["predecessors"]):
            changed.append("predecessors")
        if task.duration != data["duration"] and not self._take_duration(row, task):
            changed.append("duration")
        if task.fixed_start != data["fixed_start"]:
            if row.started or row.id not in self.items:
                changed.append("fixed_start")
            else:
                self.edits.pins[row.id] = task.fixed_start is not None
        if task.deadline != data["deadline"] and not self._take_deadline(row, task):
            changed.append("deadline")
        if (task.priority or 1) != (row.priority or 1):
            self._take_priority(row, task)
        for name in changed:
            if name != "name":
                note_unwritten(self.notes, name, row.label)

    def _links(self, task: Task) -> set[object]:
        return {
            (
                self.row_ids.get(link.task, link.task),
                *(link.type, link.lag, link.calendar, link.through_time_off),
            )
            for link in task.links
        }

    def _take_priority(self, row: DraftTask, task: Task) -> None:
        if row.id not in self.items:
            note_unwritten(self.notes, "priority", row.label)
            return
        self.edits.priorities[row.id] = level = level_at(task.priority)
        if weight_at(level) != (task.priority or 1):
            note_nearest_priority(self.notes, row)

    def _take_deadline(self, row: DraftTask, task: Task) -> bool:
        """Not of work that is done, nor of one assignment alone."""
        key = row.parent or "" if row.metadata.get("role") in _WORK_ROLES else row.id
        if key not in self.items or self.items[key]["actual_finish"]:
            return False
        text = task.deadline
        if isinstance(text, int):
            parts = self.project.calendars, self.project.tasks, self.project.resources
            scale = Axis(self.calendar, *parts).scale
            assert scale
            [text] = scale.to_dates([text], finish=True) if text else [None]
        if text is None or not "1985" <= text < "2150":
            if task.deadline is None:
                self.edits.deadlines[key] = None
            return task.deadline is None
        moment = datetime.fromisoformat(text)
        if is_bare_date(text):
            moment = self.original.calendar_of(row).previous(moment + timedelta(days=1))
        self.edits.deadlines[key] = moment
        return True

    def _take_duration(self, row: DraftTask, task: Task) -> bool:
        """Not of work that is done, of a milestone, or of one assignment alone."""
        role = row.metadata.get("role")
        item = self.items.get(row.parent or "" if role == "remaining" else row.id)
        if not (item and row.duration and task.duration) or item["actual_finish"]:
            return False
        day = self.original.draft.day_minutes
        if self.original.calendar_of(row) is self.original.calendars.elapsed:
            day = MINUTES_PER_DAY
        size = working_minutes(self.calendar.unit, day)
        added = task.duration * size - row.duration
        if row.started and added + (item["remaining"] or {"amount": 0})["amount"] <= 0:
            return False
        self.edits.added_minutes[row.id] = added
        return True


def _origin(metadata: Mapping[str, Any]) -> object:
    return repr([metadata.get(name) for name in _ORIGIN])


def _links_in(written: Iterable[str | _Data]) -> set[object]:
    return {
        (link, "FS", 0, None, False) if isinstance(link, str) else tuple(link.values())
        for link in written
    }
