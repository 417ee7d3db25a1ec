"""`auto` window by window, on projects that are small enough for a quick test."""

import random

import pytest

from solver import Project, solve, verify, warming
from solver.algorithms.auto import pass_sizes, passes, rounds
from solver.algorithms.auto.tuning import Tuning
from tests.solver.clock import random_calendar_project
from tests.solver.hard import hard_project
from tests.solver.projects import random_project


@pytest.fixture
def small_windows(monkeypatch):
    """Decomposes every project. Gives the list of the windows that are searched."""
    warming.load(["auto"])
    monkeypatch.setattr(rounds, "Tuning", lambda: Tuning(decomposed_from=0))
    monkeypatch.setattr(pass_sizes, "USUAL_SIZE", 12)
    searched, window = [], passes.Window
    monkeypatch.setattr(passes, "Window", lambda *a: searched.append(a) or window(*a))
    return searched


def phases(count):
    """Hard projects, one after another."""
    tasks = []
    for phase in range(count):
        data = hard_project(tasks=100, seed=phase).model_dump()
        for task in data["tasks"]:
            own = [f"{phase}.{name}" for name in task["predecessors"]]
            task["id"] = f"{phase}.{task['id']}"
            task["predecessors"] = own or [f"gate {phase - 1}"] * bool(phase)
        names = [task["id"] for task in data["tasks"]]
        tasks += data["tasks"]
        tasks.append({"id": f"gate {phase}", "duration": 0, "predecessors": names})
    return Project(resources=data["resources"], tasks=tasks)


def test_windows_beat_the_whole_evolution_even_at_an_equal_count(monkeypatch):
    project, options = phases(8), {"max_schedules": 9000, "seed": 1}
    decomposed = solve(project, options)
    monkeypatch.setattr(rounds, "Tuning", lambda: Tuning(decomposed_from=10**6))
    assert decomposed.makespan < solve(project, options).makespan


@pytest.mark.parametrize("threads", [1, 2, 9])
def test_a_count_is_kept_and_gives_one_schedule(small_windows, threads):
    options = {"max_schedules": 3000, "seed": 1, "threads": threads}
    first, second = (solve(hard_project(tasks=60), options) for _ in range(2))
    assert first.tasks == second.tasks
    assert (first.schedules, first.stop_reason) == (3000, "max_schedules")
    assert small_windows


@pytest.mark.parametrize("objective", ["makespan", "stable", "priority"])
@pytest.mark.parametrize("draw", [random_project, random_calendar_project])
def test_every_feature_keeps_its_meaning(small_windows, draw, objective):
    for seed in range(4):
        rng, data = random.Random(seed), draw(seed, tasks=40).model_dump(mode="json")
        for task in data["tasks"]:
            task["planned_start"] = rng.choice([None, rng.randrange(40)])
            task["priority"] = rng.choice([None, None, 1, 3])
        project = Project.model_validate(data)
        options = {"seed": seed, "objective": objective}
        first = solve(project, options | {"max_schedules": 1})
        result = solve(project, options | {"max_schedules": 800, "threads": 2})
        assert verify(project, result).violations == result.violations, seed
        assert standing(result) <= standing(first), seed
    assert small_windows


def test_a_stop_within_a_pass_ends_every_thread(small_windows):
    options = {"time_limit": 600, "threads": 3}
    project = hard_project(tasks=90)
    result = solve(project, options, should_stop=lambda: len(small_windows) > 4)
    assert result.stop_reason == "cancelled"


def test_a_failure_in_one_thread_leaves_none_waiting(small_windows, monkeypatch):
    sweep = passes.Sweeper.sweep
    monkeypatch.setattr(
        passes.Sweeper,
        "sweep",
        lambda self, plan: 1 / 0 if self._context.thread else sweep(self, plan),
    )
    with pytest.raises(ZeroDivisionError):
        solve(hard_project(tasks=60), {"max_schedules": 3000, "threads": 2})


@pytest.mark.parametrize("threads", [1, 2])
def test_cp_sat_still_gets_to_prove(small_windows, threads):
    result = solve(
        hard_project(tasks=14, seed=3), {"time_limit": 600, "threads": threads}
    )
    assert result.stop_reason == "optimal"


def standing(result):
    return result.weighted_lateness, result.objective_value, result.makespan
