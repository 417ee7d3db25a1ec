"""Whole units added to resources.

A rise counts wherever the capacity is above 0. So the new units keep the resource's
calendar, and its closed periods stay closed. A resource that has no capacity at any
time is not yet hired, and a rise counts for its own `capacity`.
"""

from collections import Counter
from collections.abc import Mapping
from decimal import Decimal

import numpy as np

from solver.explain.resource_use import load_steps
from solver.lowering import Lowered
from solver.lowering.solution import Solution
from solver.lowering.usage import Usage
from solver.model.amounts import BILLION, UNLIMITED
from solver.model.base import MAX_QUANTITY
from solver.model.parts import Resource
from solver.model.project import Project

# By resource id.
Rises = Mapping[str, int]

# A rise that takes any capacity to the most that a project can state.
AMPLE = MAX_QUANTITY


def most_rises(lowered: Lowered) -> dict[str, int]:
    """For each scarce resource, the most that may be added."""
    limits = {each.id: each.max_added for each in lowered.project.resources}
    return {
        name: AMPLE if (most := limits[name]) is None else int(most)
        for name in lowered.scarce
    }


def raised(project: Project, added: Rises) -> Project:
    """The project with these rises. They are the planner's choice, and no guess."""
    resources = [
        _raised_resource(each, added[each.id]) if added.get(each.id) else each
        for each in project.resources
    ]
    return project.model_copy(update={"resources": resources})


def lowered_with(lowered: Lowered, added: Rises) -> Lowered:
    if not added:
        return lowered
    return lowered.raised(raised(lowered.project, added), raised_usages(lowered, added))


def raised_usages(lowered: Lowered, added: Rises) -> dict[str, Usage]:
    """By id, and in billionths."""
    usages = {}
    for each in lowered.project.resources:
        if each.id in added:
            steps = lowered.timing.capacity_of(_raised_resource(each, added[each.id]))
            times, levels = np.array(steps, np.int64).T
            usages[each.id] = lowered.usages[each.id]._replace(
                times=times, levels=levels
            )
    return usages


def least_rises(
    lowered: Lowered, solution: Solution, milestone_people: Counter[str]
) -> tuple[int, ...]:
    """For each scarce resource, the least with which a schedule fits it."""
    problem, rises = lowered.problem.settled(solution.choices), []
    budgets = {each.id for each in lowered.project.resources if not each.renewable}
    for name in lowered.scarce:
        usage = lowered.usage_with(name, solution.choices)
        if name in budgets:
            excess = sum(usage.amounts.tolist()) - usage.peak
        else:
            times, loads = load_steps(usage, problem, solution)
            levels = usage.capacity.at(times)
            excess = int((loads - levels)[levels != UNLIMITED].max(initial=0))
            excess = max(excess, milestone_people[name] * BILLION - usage.peak)
        rises.append(max(0, -(-excess // BILLION)))
    return tuple(rises)


def _raised_resource(resource: Resource, rise: int) -> Resource:
    capacity, most = resource.capacity, resource.max_added
    is_open = any(each.capacity for each in resource.availability)
    if capacity is not None and (capacity or not is_open):
        capacity = _raised_amount(capacity, rise)
    periods = [
        each.model_copy(update={"capacity": _raised_amount(each.capacity, rise)})
        if each.capacity
        else each
        for each in resource.availability
    ]
    changes = {
        "capacity": capacity,
        "availability": periods,
        "capacity_guessed": False,
        "max_added": most and max(0, _raised_amount(most, -rise)),
    }
    return resource.model_copy(update=changes)


def _raised_amount(amount: float, rise: int) -> float:
    if isinstance(amount, int):
        return min(MAX_QUANTITY, amount + rise)
    # As written: in binary, 0.1 + 1 is not the 1.1 that a caller would write.
    return min(MAX_QUANTITY, float(Decimal(repr(amount)) + rise))
