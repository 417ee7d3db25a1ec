"""One small project that mixes every feature, and one question about it, by seed.

A new feature, objective or analysis joins here, and in `reference.py`.
"""

import random
from datetime import date, timedelta
from typing import Any, NamedTuple

from solver import InvalidInput, Project
from solver.model.faults import parse
from tests.solver.choices import ChoiceReference, _with_choices
from tests.solver.clock import _with_calendars
from tests.solver.projects import random_project_data

QUESTIONS = ["makespan", "stable", "priority", "bottlenecks", "staffing"]
_TIMES = ("duration", "lag", "release", "deadline", "fixed_start", "start", "finish")
_EVEN_HOURS = [[(8, 10)], [(10, 12)], [(8, 12)], [(0, 2), (8, 10)]]


class Case(NamedTuple):
    """``options`` have no budget. ``rng`` is for whatever a property wants to draw."""

    project: Project
    question: str
    options: dict[str, Any]
    rng: random.Random


def drawn(seed):
    rng = random.Random(seed)
    question = QUESTIONS[seed % len(QUESTIONS)]
    has_calendars, has_choices = rng.random() < 0.35, rng.random() < 0.5
    while True:
        try:
            project = parse(Project, _project(rng, has_calendars, has_choices))
            break
        except InvalidInput:
            continue
    options = {"seed": seed}
    if question in ("stable", "priority"):
        options["objective"] = question
    if rng.random() < (0.8 if question == "stable" else 0.2):
        options["initial_schedule"] = _any_schedule(rng, project)
    return Case(project, question, options, rng)


def _project(rng, has_calendars, has_choices):
    is_coarse = rng.random() < 0.25
    count = 3 if has_calendars or has_choices or is_coarse else rng.randint(3, 4)
    if has_calendars:
        data = _with_calendars(rng, count, "hour" if is_coarse else None, 1)
    else:
        data = random_project_data(rng, count, stranding=rng.random() < 0.15)
        has_dates = not is_coarse and rng.random() < 0.4
        data["calendar"] = {"start": "2027-03-03"} if has_dates else None
    if has_choices:
        _with_choices(rng, data, rng.choice([1, 2, 2]), has_calendars)
    for resource in data["resources"]:
        _vary_resource(rng, resource)
    has_plan = rng.choice([0, 0.7, 1])
    for task in data["tasks"]:
        task["priority"] = rng.choice([None, None, None, 0.25, 2.5, 7])
        if rng.random() < has_plan:
            task["planned_start"] = rng.randrange(6)
        if ("duration" in task or "modes" in task) and rng.random() < 0.1:
            task["timing"] = "late"
    if is_coarse:
        _double_times(rng, data)
    elif data["calendar"] and data["calendar"].get("unit", "day") == "day":
        _give_dates(rng, data)
    return data


def _vary_resource(rng, resource):
    resource["unit_cost"] = rng.choice([0, 1, 1, 1, 2.5, 4])
    resource["max_added"] = rng.choice([None, None, None, 0, 0, 1, 2.5])
    resource["capacity_guessed"] = rng.random() < 0.2
    if rng.random() < 0.1:
        is_hired_later = resource.get("skills") or resource.get("renewable") is False
        resource["capacity"] = 0 if is_hired_later else None


def _double_times(rng, part):
    """So that they have a common factor, calendars included."""
    if isinstance(part, list):
        for item in part:
            _double_times(rng, item)
    for name, value in part.items() if isinstance(part, dict) else ():
        if name == "hours" and value:
            shifts = rng.choice(_EVEN_HOURS)
            part[name] = [
                {"start": f"{a:02}:00", "finish": f"{b:02}:00"} for a, b in shifts
            ]
        elif name in (*_TIMES, "planned_start") and isinstance(value, int):
            # A planned start that is odd must not be rounded away.
            part[name] = 2 * value + (name == "planned_start" and rng.random() < 0.1)
        else:
            _double_times(rng, value)


def _give_dates(rng, data):
    start = date.fromisoformat(data["calendar"]["start"])
    for task in data["tasks"]:
        if "deadline" in task and rng.random() < 0.5:
            task["deadline"] = str(start + timedelta(rng.randrange(-9, 9)))
        is_milestone = task.get("duration") == 0 and "needs" not in task
        if is_milestone and task["predecessors"] and rng.random() < 0.7:
            task["fixed_start"] = str(start + timedelta(rng.randrange(8)))


def _any_schedule(rng, project):
    """Its choices are allowed, though seldom its starts."""
    reference, parents = ChoiceReference(project), {t.parent for t in project.tasks}
    rows = {
        task.id: {"id": task.id, "start": rng.randrange(9)}
        for task in project.tasks
        if task.id not in parents
    }
    for task in reference.open:
        if choices := list(reference.choices_of(task)):
            mode, assigned = rng.choice(choices)
            rows[task.id] |= {"mode": mode, "assigned": assigned}
    return list(rows.values())
