"""The parts of the neighbourhoods, against their definitions."""

import itertools

import numpy as np
import pytest

from solver import Project
from solver.algorithms.thesis.kernels import neighbourhoods
from solver.algorithms.thesis.kernels.tabu_walk import make_tabu_search, walk
from solver.kernels import rankings
from solver.kernels.arrays import ProblemArrays
from solver.kernels.decoding import decode
from solver.kernels.directions import turn
from solver.kernels.engine import BACKWARD, FORWARD
from solver.kernels.internals import _dispatcher
from solver.kernels.lists import random_list
from solver.kernels.parallel import make_parallel_decoder
from solver.kernels.sorting import sort_by
from solver.lowering import lower
from tests.solver.kernels.plain import in_order, random_case

# Python cannot call an inner kernel, so the same source is compiled with an entry.
block_of, end_of_chains, carry, critical_arcs = (
    _dispatcher(getattr(neighbourhoods, name).py_func)
    for name in ("block_of", "end_of_chains", "carry", "critical_arcs")
)


def schedules(count, dense=True, classic=False):
    for seed in range(count):
        plain, arrays, engine, solution = random_case(seed, dense, 12, classic)
        random_list(engine, FORWARD, 2.0, solution)
        cost = decode(engine, FORWARD, solution)
        sort_by(engine, solution.order, solution.starts)
        yield plain, arrays, engine, solution, cost


def reached(task, pairs):
    found = {task}
    while more := {after for before, after in pairs if before in found} - found:
        found |= more
    return found


def test_a_segment_spans_the_block_and_the_tight_chains():
    for plain, _, engine, solution, _ in schedules(40):
        begin = solution.starts
        end = begin + plain.durations
        tight = [(i, j) for i, j, lag in plain.arcs if begin[j] - begin[i] == lag >= 0]
        marks, places = np.zeros_like(solution.order), np.argsort(solution.order)
        for index, task in enumerate(solution.order):
            block = places[(begin <= end[task]) & (end >= begin[task])]
            found = block_of(solution, index)
            assert found == (block.min(), block.max() + 1)
            reach = end_of_chains(
                engine.arcs, engine.tasks[BACKWARD], solution, index, marks
            )
            assert reach == 1 + max(places[other] for other in reached(task, tight))
            assert not marks.any()


def test_a_task_is_carried_with_all_that_depends_on_it():
    for plain, _, engine, solution, _ in schedules(15):
        pairs = [(i, j) for i, j, lag in plain.arcs if lag >= 0]
        spare, size = np.zeros((2, len(solution.order)), np.uint32), len(solution.order)
        for side, step in ((FORWARD, 1), (BACKWARD, -1)):
            tasks = solution.order.tolist()[::step]
            for low, high in zip(*np.triu_indices(size, 1), strict=True):
                moved = reached(tasks[low], [pair[::step] for pair in pairs])
                between = sorted(tasks[low : high + 1], key=moved.__contains__)
                ends = (low, high) if step > 0 else (size - 1 - low, size - 1 - high)
                trial = solution.order.copy()
                done = carry(engine.arcs, engine.tasks[side], trial, *ends, spare)
                assert done == (tasks[high] not in moved)
                if done:
                    expected = tasks[:low] + between + tasks[high + 1 :]
                    assert trial.tolist()[::step] == expected


def test_critical_arcs_lie_on_a_path_with_the_fewest_arcs():
    total = 0
    for plain, _, engine, solution, _ in schedules(60, classic=True):
        begin = solution.starts
        end = begin + plain.durations
        links = {(i, j) for i, j, _ in plain.arcs}
        table = np.zeros((4, len(solution.order)), np.int64)
        count = critical_arcs(engine, solution, solution.order.copy(), table)
        found = {(solution.order[i], solution.order[j]) for i, j in table[:2, :count].T}
        paths = [[task] for task in range(len(solution.order)) if begin[task] == 0]
        while not (whole := [path for path in paths if end[path[-1]] == end.max()]):
            paths = [
                [*path, task]
                for path in paths
                for task in np.flatnonzero(begin == end[path[-1]])
                if plain.durations[path[-1]] or (path[-1], task) in links
            ]
        assert found in [set(itertools.pairwise(p)) - links for p in whole]
        total += count
    assert total > 60


@pytest.mark.parametrize("dense", [True, False])
@pytest.mark.parametrize("tenure", [0, 5])
def test_a_walk_leaves_a_valid_schedule_that_is_no_worse(dense, tenure):
    gains = 0
    for plain, arrays, engine, solution, cost in schedules(30, dense):
        decoder = make_parallel_decoder(arrays, engine, rankings.KNAPSACK, keep=0.5)
        tabu_search = make_tabu_search(
            decoder, sampling=0.3, max_sample=8, tenure=tenure, interval=2
        )
        direction, found = walk(engine, tabu_search, FORWARD, solution, cost, 20, 1.0)
        assert engine.state[["penalty", "makespan"]].item() <= found <= cost
        assert engine.state["schedules"] > 20
        if direction == BACKWARD:
            assert not engine.state["anchored"]
            turn(engine, BACKWARD, solution)
        assert plain.is_valid(solution.starts.tolist())
        gains += found < cost
    assert gains > 10


@pytest.mark.parametrize("tenure", [0, 5])
def test_a_tabu_sum_of_starts_is_not_taken(tenure):
    """Two tasks in a row have two schedules, equally long, with different sums."""
    tasks = [{"id": k, "duration": k, "demands": {"r": 1}} for k in (1, 2)]
    data = {"tasks": tasks, "resources": [{"id": "r", "capacity": 1}]}
    arrays = ProblemArrays(lower(Project.model_validate(data)).problem)
    stayed = 0
    for seed in range(100):
        engine = arrays.engine(seed)
        solution = in_order(2)
        cost = decode(engine, FORWARD, solution)
        decoder = make_parallel_decoder(arrays, engine, rankings.KNAPSACK, keep=0)
        tabu_search = make_tabu_search(
            decoder, sampling=0, max_sample=8, tenure=tenure, interval=0
        )
        walk(engine, tabu_search, FORWARD, solution, cost, 1, 1.0)
        stayed += solution.order[0] == 0
    # A tabu neighbour gives way to the other of the two, which is tabu half the time.
    assert stayed == pytest.approx(25 if tenure else 50, abs=12)
