"""A population per direction, whose members are kept a distance apart.

A child within the radius of a member competes with that member alone. The radius
shrinks to nothing as the budget runs out, so the population converges just then,
whatever the budget is.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from solver.kernels.engine import Record
from solver.kernels.internals import BLOCK, distance
from solver.kernels.jit import inlined, inner
from solver.kernels.solutions import copy
from solver.lowering.solution import Order, Records, record

MERIT = record(
    penalty="f8",  # these two are the score; inf in a vacant row
    makespan="f8",
    fitness="f8",  # the makespan, and a term that prefers work done early
    signature="i8",
    direction="i8",
)


class Members(NamedTuple):
    """One row per schedule."""

    merits: Records
    orders: Order  # sorted by start
    points: NDArray[np.int16]  # starts, weighted by work, to measure distance with
    delays: NDArray[np.float32]  # per list index: the time lost against an even pace


class Population(NamedTuple):
    """Rows ``direction * size`` and on belong to a direction."""

    members: Members
    worst: NDArray[np.int64]  # per direction, a row
    size: int


def vacant_members(count: int, num_tasks: int) -> Members:
    merits = np.zeros(count, MERIT)
    merits["fitness"] = merits["penalty"] = np.inf
    return Members(
        merits,
        np.zeros((count, num_tasks), np.uint32),
        np.zeros((count, -(-num_tasks // BLOCK) * BLOCK), np.int16),
        np.zeros((count, num_tasks + 1), np.float32),
    )


def vacant_population(size: int, num_tasks: int) -> Population:
    return Population(vacant_members(2 * size, num_tasks), np.array([0, size]), size)


def spread(population: Population) -> float:
    """The mean distance between forward members."""
    members, _, size = population
    filled = members.merits["fitness"][:size] < np.inf
    points = members.points[:size][filled].astype(np.int32)
    gaps = np.abs(points - np.roll(points, 1, axis=0))
    return float(gaps.sum() / max(1, len(points)))


def fittest_list(population: Population) -> Order | None:
    """Of the forward members."""
    merits = population.members.merits[: population.size]
    best = np.lexsort((merits["fitness"], merits["penalty"]))[0]
    return population.members.orders[best] if merits["fitness"][best] < np.inf else None


@inlined
def rank(merit: Record) -> tuple[float, float]:
    """The lesser is the fitter."""
    return merit.penalty, merit.fitness


@inlined
def separation(one: NDArray[np.int16], other: NDArray[np.int16]) -> int:
    total = 0
    for offset in range(0, len(one), BLOCK):
        total += distance(one, other, offset)
    return total


@inner
def find_place(population: Population, child: Members, radius: float) -> int:
    """The row that the child would take, or -1 if it is not wanted."""
    members, merit, point = population.members, child.merits[0], child.points[0]
    worst: int = population.worst[merit.direction]
    if rank(merit) > rank(members.merits[worst]):
        return -1
    nearest, least = worst, radius
    first = merit.direction * population.size
    for other in range(first, first + population.size):
        member = members.merits[np.uint64(other)]
        if member.fitness == np.inf:
            break
        if member.signature == merit.signature:
            return -1
        gap = separation(point, members.points[np.uint64(other)])
        # Strictly, since beside one huge task all schedules round to the same point.
        if gap < radius:
            if rank(member) < rank(merit):
                return -1
            if gap <= least:
                nearest, least = other, gap
    return nearest


@inner
def settle(population: Population, child: Members, place: int) -> None:
    members = population.members
    members.merits[place] = child.merits[0]
    copy(child.orders[0], members.orders[place])
    copy(child.points[0], members.points[place])
    copy(child.delays[0], members.delays[place])
    direction = child.merits[0].direction
    if place == population.worst[direction]:
        # The first of equals, so that vacancies fill in order.
        worst = first = direction * population.size
        for other in range(first, first + population.size):
            if rank(members.merits[other]) > rank(members.merits[worst]):
                worst = other
        population.worst[direction] = worst
