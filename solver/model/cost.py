"""The order in which schedules are ranked."""

from typing import NamedTuple

from solver.model.base import PRIORITY_STEPS


class Cost(NamedTuple):
    """The objective's levels, most important first. The lesser tuple is better.

    Attributes
    ----------
    overrun
        Above 0 if a task is stranded: it runs on after its resource's capacity has
        fallen too low for it, for good. Also if a budget is overspent, or a pinned
        task finds nobody free. Such a schedule breaks a hard rule.
    lateness
        The weighted total by which deadlines and links into pins are missed.
    goal
        The weighted delays under `stable`, and the weighted finishes under `priority`.
    changes
        Under `stable`, the modes and the people that differ from the earlier ones.
    """

    overrun: int = 0
    lateness: int = 0
    goal: int = 0
    changes: int = 0
    makespan: int = 0


def is_proven(cost: Cost, bounds: Cost) -> bool:
    """No bound tells by how much a hard rule must be broken."""
    return cost == bounds and not cost.overrun


def weight_of(priority: float | None) -> int:
    """In steps of a priority."""
    return round((priority or 1) * PRIORITY_STEPS)


def weighted(steps: int) -> int | float:
    """A sum of times and whole weights, as it is reported."""
    whole, rest = divmod(steps, PRIORITY_STEPS)
    return steps / PRIORITY_STEPS if rest else whole
