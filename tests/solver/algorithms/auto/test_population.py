"""Who gets into a population, against a plain statement of the rule."""

import numpy as np
import pytest

from solver.algorithms.auto.breeding import CROSSED, RANDOM, breed
from solver.algorithms.auto.offspring import make_offspring
from solver.algorithms.auto.population import (
    find_place,
    settle,
    vacant_members,
    vacant_population,
)
from solver.algorithms.auto.tuning import Tuning
from solver.kernels.decoding import decode
from solver.kernels.internals import _dispatcher
from solver.lowering.solution import Solution
from tests.solver.kernels.plain import random_case


@_dispatcher
def admit(population, child, radius):
    place = find_place(population, child, radius)
    if place >= 0:
        settle(population, child, place)


def plain_admit(held, size, fitness, point, radius):
    worst = max(range(len(held)), key=lambda row: held[row][0], default=None)
    if len(held) == size and fitness > held[worst][0]:
        return
    gaps = {row: np.abs(point - other).sum() for row, (_, other) in enumerate(held)}
    near = [row for row, gap in gaps.items() if gap < radius]
    if any(held[row][0] < fitness for row in near):
        return
    if near:
        held[min(near, key=gaps.get)] = fitness, point
    elif len(held) < size:
        held.append((fitness, point))
    else:
        held[worst] = fitness, point


@pytest.mark.parametrize("num_tasks", [5, 128, 300])
@pytest.mark.parametrize("closeness", [0.0, 0.9, 2.0])
def test_admission_follows_the_plain_rule(num_tasks, closeness):
    rng = np.random.default_rng(num_tasks)
    child = vacant_members(1, num_tasks)
    radius = closeness * num_tasks * 2**16 / 3
    population, held = vacant_population(6, num_tasks), []
    for signature in range(60):
        point = child.points[0, :num_tasks] = rng.integers(-(2**15), 2**15, num_tasks)
        fitness = float(rng.integers(2)), rng.random()
        child.merits[0] = (fitness[0], 0, fitness[1], signature, 0)
        admit(population, child, radius)
        plain_admit(held, 6, fitness, point, radius)
    kept = population.members.merits[["penalty", "fitness"]].tolist()
    assert [pair for pair in kept if pair[0] < np.inf] == [pair for pair, _ in held]


@pytest.mark.parametrize("dense", [True, False])
@pytest.mark.parametrize("classic", [True, False])
def test_members_are_distinct_and_decode_to_their_costs(dense, classic):
    for seed in range(8):
        _, arrays, engine, _ = random_case(seed, dense, 20, classic)
        population = vacant_population(5, arrays.num_tasks)
        offspring = make_offspring(arrays, Tuning())
        breed(engine, population, offspring, RANDOM, 0.0, 40)
        breed(engine, population, offspring, CROSSED, 0.0, 400)
        merits, orders = population.members[:2]
        filled = merits["penalty"] < np.inf
        marks = merits[filled][["direction", "signature"]].tolist()
        assert len(set(marks)) == len(marks) > 0
        for merit, order in zip(merits[filled], orders[filled], strict=True):
            assert sorted(order) == list(range(arrays.num_tasks))
            if not arrays.has_leads:
                solution = Solution.blank(len(order))._replace(order=order)
                score = decode(engine, merit["direction"], solution)
                assert score == (merit["penalty"], merit["makespan"])
