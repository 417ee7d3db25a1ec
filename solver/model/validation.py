"""Finds the faults of shape and of meaning in a project, for one answer."""

from collections.abc import Callable, Collection, Iterator, Sequence
from contextlib import suppress
from itertools import islice
from typing import Any, NamedTuple, TypeVar

from pydantic import ValidationError
from pydantic_core import InitErrorDetails

from solver.model.amounts import demand_units
from solver.model.bulk import collection_paused
from solver.model.calendar import Calendar, NamedCalendar
from solver.model.choice_faults import check_statements, check_ways
from solver.model.faults import MAX_FAULTS, errors_of, line_error, quote
from solver.model.impossibilities import (
    check_horizon,
    check_pauses,
    check_pins,
    check_resource,
)
from solver.model.network import Finding, Network
from solver.model.parts import Resource, Task
from solver.model.timing import HasTiming, Steps, Timing
from solver.model.ways import has_choices

Part = TypeVar("Part", Task, Resource, NamedCalendar)


Checked = TypeVar("Checked", bound=HasTiming)


class _Parts(NamedTuple):
    """What could be read of a project, and where some of it had to be left out."""

    tasks: Sequence[Task]
    resources: Sequence[Resource]
    calendar: Calendar | None
    calendars: Sequence[NamedCalendar]
    damaged_tasks: Collection[int] = ()
    damaged_resources: Collection[int] = ()
    damaged_fields: Collection[str | int] = ()


@collection_paused()
def validate_project(
    data: Any,
    check_shape: Callable[[Any], Checked],
) -> tuple[Checked | None, list[InitErrorDetails]]:
    """The project if it has the right shape, and everything that is wrong."""
    project = None
    errors: list[InitErrorDetails] = []
    try:
        project = check_shape(data)
        parts = _Parts(
            project.tasks, project.resources, project.calendar, project.calendars
        )
    except ValidationError as error:
        found = errors_of(error)[:MAX_FAULTS]
        errors = [line_error(item["loc"], item["msg"], item["type"]) for item in found]
        if len(errors) == MAX_FAULTS or not isinstance(data, dict):
            return None, errors
        tasks, damaged_tasks = _salvage(data.get("tasks"), Task, {})
        resources, damaged_resources = _salvage(
            data.get("resources"), Resource, {"capacity": 0}
        )
        calendars, _ = _salvage(data.get("calendars"), NamedCalendar, {})
        calendar = None
        with suppress(ValidationError):
            calendar = Calendar.model_validate(data.get("calendar"))
        # A misspelt field may be the one that seems to be missing.
        fields = {
            "unknown" if item["type"] == "unknown_field" else item["loc"][0]
            for item in found
            if len(item["loc"]) == 1
            or item["loc"][:1] in [("calendar",), ("calendars",)]
        }
        parts = _Parts(
            tasks,
            resources,
            calendar,
            calendars,
            damaged_tasks,
            damaged_resources,
            fields,
        )
    findings = islice(_check_meaning(parts), MAX_FAULTS - len(errors))
    return project, errors + [line_error(*finding) for finding in findings]


def _salvage(
    items: object, model: type[Part], required: dict[str, Any]
) -> tuple[list[Part], set[int]]:
    """Every item without its faulty fields, and the positions of those changed."""
    parts, damaged = [], set()
    for i, item in enumerate(items if isinstance(items, list | tuple) else ()):
        try:
            parts.append(model.model_validate(item))
        except ValidationError:
            damaged.add(i)
            fields = {"id": f"(number {i + 1})", **required}
            for name in model.model_fields if isinstance(item, dict) else ():
                with suppress(ValidationError, KeyError):
                    model.model_validate({"id": "_", **required, name: item[name]})
                    fields[name] = item[name]
            parts.append(model.model_validate(fields))
    return parts, damaged


def _check_meaning(parts: _Parts) -> Iterator[Finding]:
    misstated = list(
        check_statements(parts.tasks, parts.resources, parts.damaged_tasks)
    )
    yield from misstated
    is_sound = not (misstated or parts.damaged_fields)
    # With its duration or dates unknown, a task must not be blamed for a clash.
    tasks = list(parts.tasks)
    for i in parts.damaged_tasks:
        tasks[i] = _unpinned(tasks[i])
    timing = Timing(parts._replace(tasks=tasks))
    for finding in _check_timing(parts, tasks, timing):
        is_sound = False
        yield finding
    is_sound &= not (parts.damaged_tasks or parts.damaged_resources)
    if is_sound and (
        any(map(has_choices, tasks)) or not all(r.renewable for r in parts.resources)
    ):
        yield from check_ways(timing, parts.resources)


def _check_timing(
    parts: _Parts, tasks: list[Task], timing: Timing
) -> Iterator[Finding]:
    yield from timing.network.faults
    yield from _check_roles(parts, timing.network)
    if not {"calendar", "unknown"}.intersection(parts.damaged_fields):
        yield from timing.undated
        if "calendars" not in parts.damaged_fields:
            yield from timing.axis.faults
    yield from timing.faults
    too_large = [*check_horizon(timing), *check_pauses(timing)]
    yield from too_large
    if timing.axis.faults or "calendars" in parts.damaged_fields or too_large:
        # When pinned tasks work is not known, or takes too long to work out.
        timing = Timing(parts._replace(tasks=[_unpinned(task) for task in tasks]))
    yield from check_pins(timing)
    yield from _check_resources(parts, timing)


def _unpinned(task: Task) -> Task:
    return task.model_copy(update={"fixed_start": None})


def _check_roles(parts: _Parts, network: Network) -> Iterator[Finding]:
    for i, task in enumerate(parts.tasks):
        if i in network.children:
            for field, value in [
                ("duration", task.duration),
                ("demands", any(task.demands.values())),
                ("modes", task.modes),
                ("needs", task.needs),
                ("fixed_start", task.fixed_start is not None),
                ("calendar", task.calendar is not None),
                ("timing", task.timing == "late"),
                ("milestone", task.milestone == "start"),
            ]:
                if value:
                    yield (
                        ("tasks", i, field),
                        f"Task {quote(task.id)} is a summary and spans its children, "
                        f"so it takes no {field}",
                    )
        elif task.duration is None and not task.modes and i not in parts.damaged_tasks:
            yield (
                ("tasks", i, "duration"),
                f"Task {quote(task.id)} needs a duration, since it is no summary",
            )


def _check_resources(parts: _Parts, timing: Timing) -> Iterator[Finding]:
    users: dict[str, list[tuple[int, int]]] = {}
    sound: dict[str, Steps | None] = {}
    for r, resource in enumerate(parts.resources):
        if resource.id in users:
            text = (
                f"Resource {quote(resource.id)} has the same id as an earlier resource"
            )
            yield ("resources", r, "id"), text
            sound.pop(resource.id, None)
        elif r not in parts.damaged_resources and resource.renewable:
            sound[resource.id] = timing.capacities[r]
        users[resource.id] = []
    if not users and {"resources", "unknown"}.intersection(parts.damaged_fields):
        return
    for i, task in enumerate(parts.tasks):
        for name in task.demands:
            if name not in users:
                text = (
                    f"Task {quote(task.id)} demands the unknown resource {quote(name)}"
                )
                yield ("tasks", i, "demands", name), text
    for i, task in enumerate(timing.tasks):
        for name, amount in task.demands.items():
            if amount and task.duration and name in users:
                users[name].append((i, demand_units(amount)))
    for name, capacity in sound.items():
        if capacity and users[name]:
            yield from check_resource(timing, name, capacity, users[name])
