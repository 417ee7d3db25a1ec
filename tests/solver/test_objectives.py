"""Priorities, and the objectives `stable` and `priority`."""

import os
import random
from fractions import Fraction
from functools import cache

import pytest

from benchmarks.replanning import pushed_right, slipped
from solver import InvalidInput, Project, solve
from solver.algorithms import ALGORITHMS
from solver.lowering import lower
from tests.solver.clock import ClockReference, random_calendar_project
from tests.solver.hard import hard_project
from tests.solver.lowering.schedules import task_starts
from tests.solver.projects import Reference, WithGoal, random_project

SEEDS = range(int(os.environ.get("LEVELLER_TEST_SEEDS", 16)))
OBJECTIVES = ["makespan", "stable", "priority"]


class Plain(WithGoal, Reference):
    pass


class Clocked(WithGoal, ClockReference):
    pass


@cache
def solved(seed, objective):
    """Every third project has several calendars."""
    rng, clocked = random.Random(seed), seed % 3 == 2
    drawn = (
        random_calendar_project(seed, 3) if clocked else random_project(seed, tasks=4)
    )
    data = drawn.model_dump(mode="json")
    for task in data["tasks"]:
        task["planned_start"] = rng.choice([None, *range(6)])
        task["priority"] = rng.choice([None, None, 0.25, 1, 2.5, 7])
    project = Project.model_validate(data)
    reference = (Clocked(project, 200) if clocked else Plain(project)).aim_at(objective)
    return project, reference, reference.best()[0]


def search(project, objective, schedules=2000, **options):
    options |= {"objective": objective, "seed": 1, "max_schedules": schedules}
    return solve(project, options)


def cost(result):
    figures = result.weighted_lateness, result.objective_value, result.makespan
    return tuple(Fraction(str(figure)) for figure in figures)


def starts_of(result):
    return {row.id: row.start for row in result.tasks}


def one_crew(*tasks):
    return {
        "resources": [{"id": "crew", "capacity": 1}],
        "tasks": [{"demands": {"crew": 1}} | task for task in tasks],
    }


@pytest.mark.parametrize("objective", OBJECTIVES)
def test_every_algorithm_reports_its_true_cost_and_claims_no_more(objective):
    for seed in SEEDS:
        project, reference, optimum = solved(seed, objective)
        algorithm = list(ALGORITHMS)[seed % len(ALGORITHMS)]
        result = search(project, objective, 60, algorithm=algorithm)
        assert reference.cost(task_starts(reference, result)) == cost(result), seed
        assert cost(result) == optimum or not result.optimal, seed
        assert result.lower_bound <= optimum[2], seed
        assert cost(result.trace[-1]) == cost(result), seed
        assert result.trace[-1].lateness == result.lateness, seed


@pytest.mark.parametrize("objective", OBJECTIVES)
def test_auto_reaches_the_optimum_and_exact_proves_it(objective):
    for seed in SEEDS:
        project, _, optimum = solved(seed, objective)
        proven = search(project, objective, 100_000, algorithm="exact")
        assert (cost(proven), proven.optimal) == (optimum, True), seed
        if not lower(project).problem.loose_links:
            assert cost(search(project, objective)) == optimum, seed


def test_a_planned_start_alone_binds_nothing():
    project = one_crew({"id": "a", "duration": 2, "planned_start": 5})
    [row] = search(project, "makespan").tasks
    assert (row.start, row.shift) == (0, -5)


def test_stable_delays_what_weighs_least_and_says_what_holds_the_rest():
    project = one_crew(
        {"id": "grown", "duration": 4, "planned_start": 1},
        {"id": "urgent", "duration": 1, "planned_start": 3, "priority": 9},
        {"id": "later", "duration": 1, "planned_start": 20, "timing": "late"},
        {"id": "last", "duration": 1, "planned_start": 30},
    )
    result = search(project, "stable", algorithm="exact")
    assert starts_of(result) == {"grown": 4, "urgent": 3, "later": 20, "last": 30}
    assert (result.objective, result.objective_value) == ("stable", 3)
    assert (result.optimal, result.comparison.moved) == (True, 1)
    assert result.tasks[1].waits_for.kind == "planned"


def test_stable_takes_no_initial_schedule_that_runs_ahead_of_the_plan():
    project = one_crew({"id": "a", "duration": 2, "planned_start": 5})
    result = search(project, "stable", initial_schedule=[{"id": "a", "start": 0}])
    assert starts_of(result) == {"a": 5}


def test_a_pin_wins_over_a_planned_start():
    project = one_crew({"id": "a", "duration": 2, "planned_start": 5, "fixed_start": 1})
    result = search(project, "stable")
    assert (result.tasks[0].shift, result.objective_value) == (-4, 0)


def test_priorities_and_deadlines_on_summaries_level_a_portfolio():
    project = one_crew(
        *({"id": f"{p}{k}", "duration": 2, "parent": p} for k in (1, 2) for p in "abc")
    )
    project["tasks"] += [
        {"id": "a", "priority": 1},
        {"id": "b", "priority": 3},
        {"id": "c", "priority": 0.5, "deadline": 8},
    ]
    result = search(project, "priority")
    assert {row.id: row.finish for row in result.tasks[6:]} == {"b": 4, "c": 8, "a": 12}
    assert (result.objective_value, result.feasible) == (28, True)


def test_the_heavier_deadline_is_kept_though_more_is_then_late():
    project = one_crew(
        {"id": "long", "duration": 5, "deadline": 5, "priority": 10},
        {"id": "short", "duration": 1, "deadline": 1},
    )
    result = search(project, "makespan")
    assert (result.lateness, result.weighted_lateness) == (5, 5)
    assert starts_of(result) == {"long": 0, "short": 5}


@pytest.mark.parametrize("algorithm", ["auto", "exact"])
def test_the_largest_weights_and_times_are_ranked_exactly(algorithm):
    project = one_crew(
        {"id": "a", "duration": 10**9, "priority": 999_999.999},
        {"id": "b", "duration": 10**9, "priority": 1_000_000},
        {"id": "c", "duration": 1, "priority": 0.001, "release": 2**52},
    )
    result = search(project, "priority", algorithm=algorithm)
    assert starts_of(result) == {"b": 0, "a": 10**9, "c": 2**52}


@pytest.mark.parametrize("objective", OBJECTIVES[1:])
def test_an_objective_with_nothing_to_weigh_is_the_makespan(objective):
    result = search(one_crew({"id": "a", "duration": 2}), objective)
    assert (result.objective_value, result.optimal) == (2, True)
    assert f"'{objective}' gives the shortest schedule" in result.warnings[0]


@pytest.mark.parametrize(
    ("field", "value", "words"),
    [
        ("priority", 0, "from 0.001 to 1,000,000"),
        ("priority", True, "from 0.001 to 1,000,000"),
        ("planned_start", "2027-01-04", "'a' has a date as planned_start"),
        ("planned_start", 2**53 - 1, "too long"),
    ],
)
def test_refusals(field, value, words):
    with pytest.raises(InvalidInput, match=words):
        solve(one_crew({"id": "a", "duration": 2, field: value}))


def test_after_a_slip_stable_beats_pushing_right_and_never_does_worse():
    gains = []
    for seed in range(5):
        project = slipped(hard_project(tasks=50, seed=seed), seed)
        pushed = pushed_right(project)
        assert search(project, "stable", 1).objective_value <= pushed, seed
        gains.append(pushed - search(project, "stable").objective_value)
    assert min(gains) >= 0 < max(gains)
