"""Demands and capacities in the smallest whole numbers that mean the same."""

import math
from dataclasses import replace

import numpy as np

from solver.lowering.nodes import Nodes, table
from solver.lowering.objective import TERM
from solver.lowering.problem import Problem
from solver.lowering.solution import Records
from solver.lowering.usage import Usage, demand_rows
from solver.model.amounts import UNLIMITED, demand_units
from solver.model.demands import demands_by_resource
from solver.model.project import Project
from solver.model.timing import Timing


def usages_of(project: Project, timing: Timing, nodes: Nodes) -> dict[str, Usage]:
    """Every resource by its id, in billionths. Nobody holds a budget."""
    usages, demands = {}, demands_by_resource(timing.tasks, project.resources)
    for resource, (tasks, amounts), steps in zip(
        project.resources, demands, timing.capacities, strict=True
    ):
        assert steps is not None
        held = slice(None if resource.renewable else 0)
        distinct, places = np.unique(amounts[held], return_inverse=True)
        units = np.array(list(map(demand_units, distinct.tolist())), np.int64)
        users = nodes.of_task[tasks[held]]
        usages[resource.id] = Usage(users, units[places], *table(steps, 2).T)
    return usages


def is_scarce(problem: Problem, usage: Usage) -> bool:
    """Whether the tasks that can move could ever need more than the pins leave."""
    if (usage.levels == UNLIMITED).all():
        return False
    movable = problem.beside_pins(usage)
    return sum(movable.amounts.tolist()) > int(movable.levels.min())


def with_resources(problem: Problem, usages: list[Usage]) -> Problem:
    """The problem with these resources, and with the overrun that they can cause."""
    usages = [_reduced(usage) for usage in usages]
    return replace(
        problem,
        modes=problem.modes._replace(demands=demand_rows(usages)),
        capacities=tuple(usage.capacity for usage in usages),
        objective=problem.objective._replace(overrun=_overrun(problem, usages)),
    )


def _reduced(usage: Usage) -> Usage:
    amounts = usage.amounts.tolist()
    divisor = math.gcd(*amounts)
    capacity = usage.capacity.reduced(sum(amounts), divisor)
    return Usage(usage.nodes, usage.amounts // divisor, *capacity)


def _overrun(problem: Problem, usages: list[Usage]) -> Records:
    """A task too big for a resource's last capacity must end before that sets in."""
    terms = [
        (node, True, usage.times[-1], 1)
        for usage in usages
        for node in usage.nodes[usage.amounts > usage.levels[-1]].tolist()
        if not problem.pinned[node]
    ]
    return np.array(terms, TERM)
