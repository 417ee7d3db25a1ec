"""Slack, waits, the critical chain and utilisation."""

from itertools import pairwise

from solver.lowering import lower
from solver.model.project import Project
from tests.solver.lowering.schedules import (
    random_active_schedule,
    result_of,
    task_starts,
)
from tests.solver.projects import Reference, random_project


def explained(seed, **features):
    project = random_project(seed, tasks=3 + seed % 6, **features)
    lowered = lower(project)
    result = result_of(lowered, random_active_schedule(lowered.problem, seed))
    return Reference(project), result, lowered


def no_worse(reference, starts, result):
    cost = reference.cost(starts)
    return bool(cost) and cost[0] <= result.lateness and cost[1] <= result.makespan


def can_slip(reference, result, name, amount):
    """Try all ways in which the other tasks can slip, each within its own slack."""
    starts, used, placed = task_starts(reference, result), {}, {}
    choices = {
        row.id: range(row.start + row.slack, row.start - 1, -1) for row in result.tasks
    }
    choices[name] = [starts[name] + amount]
    order = sorted(starts, key=lambda other: len(choices[other]))

    def extend(depth):
        if depth == len(order):
            return no_worse(reference, placed, result)
        other = order[depth]
        for start in choices[other]:
            placed[other] = start
            fits = reference.book(used, other, start, 1)
            cost = fits and reference.partial_cost(placed)
            if cost and cost[0] <= result.lateness and extend(depth + 1):
                return True
            reference.book(used, other, start, -1)
        del placed[other]
        return False

    return extend(0)


def check_slack(seed):
    reference, result, _ = explained(seed)
    starts = task_starts(reference, result)
    for row in result.tasks:
        if row.id in starts:
            for amount in {min(1, row.slack), row.slack // 2, row.slack} - {0}:
                assert can_slip(reference, result, row.id, amount), (seed, row.id)
            if not row.slack and not any(t.parent for t in reference.tasks.values()):
                assert not no_worse(reference, starts | {row.id: row.start + 1}, result)


def test_a_task_can_really_slip_by_its_slack():
    for seed in range(120):
        check_slack(seed)


def test_without_resources_slack_is_the_total_float():
    for seed in range(30):
        data = random_project(seed, classic=True, tasks=12).model_dump()
        for task in data["tasks"]:
            task["demands"] = {}
        lowered = lower(project := Project.model_validate(data))
        result = result_of(lowered, random_active_schedule(lowered.problem, seed))
        latest = {task.id: result.makespan - task.duration for task in project.tasks}
        durations = {task.id: task.duration for task in project.tasks}
        for task in project.tasks * 12:
            for name in task.predecessors:
                latest[name] = min(latest[name], latest[task.id] - durations[name])
        assert {row.id: row.start + row.slack for row in result.tasks} == latest


def check_waits(seed):
    reference, result, lowered = explained(seed)
    rows, starts = {row.id: row for row in result.tasks}, task_starts(reference, result)
    for name, start in starts.items():
        wait = rows[name].waits_for
        if wait is None:
            assert start == 0 or lowered.problem.loose_links
        elif wait.kind == "pin":
            assert name in reference.pins
        elif wait.kind == "release":
            assert start == reference.release[name]
        elif wait.kind == "link":
            assert is_linked(reference, wait.task, name)
        else:
            assert reference.cost(starts | {name: start - 1}) is None
            if wait.task is None:
                before = reference.capacity(wait.resource, start - 1)
                assert before < reference.capacity(wait.resource, start)
            else:
                assert rows[wait.task].finish == start
                assert reference.tasks[wait.task].demands[wait.resource]
    assert rows[result.critical_chain[-1]].finish == result.makespan
    for earlier, later in pairwise(result.critical_chain):
        wait = rows[later].waits_for
        if wait and wait.task:
            assert wait.task == earlier
        else:
            assert later not in reference.pins
            assert lowered.problem.loose_links or is_linked(reference, earlier, later)


def is_linked(reference, earlier, later):
    return any(
        earlier in reference.leaves[source] and later in reference.leaves[target]
        for source, target, _ in reference.links
    )


def test_every_wait_is_real_and_the_chain_follows_them():
    for seed in range(200):
        check_waits(seed)


def test_a_schedule_checked_by_hand():
    crew = {"id": "crew", "capacity": 2}
    crew["availability"] = [{"start": 8, "capacity": 1}]
    project = Project.model_validate(
        {
            "resources": [crew, {"id": "idle", "capacity": 0}],
            "tasks": [
                {"id": "done", "duration": 1, "fixed_start": 0},
                {"id": "s"},
                {"id": "a", "duration": 2, "demands": {"crew": 2}, "parent": "s"},
                {"id": "b", "duration": 3, "demands": {"crew": 1.5}, "parent": "s"},
                {"id": "c", "duration": 5, "predecessors": ["s"]},
                {"id": "d", "duration": 1, "demands": {"crew": 2}, "release": 6},
            ],
        }
    )
    result = result_of(lower(project), {"a": 0, "b": 2, "c": 5, "d": 6})
    assert [
        (row.slack, row.critical, row.waits_for and tuple(dict(row.waits_for).values()))
        for row in result.tasks
    ] == [
        (0, False, ("pin", None, None)),
        (0, True, None),
        (0, True, None),
        (0, True, ("resource", "a", "crew")),
        (0, True, ("link", "b", None)),
        (1, False, ("release", None, None)),
    ]
    assert result.critical_chain == ["a", "b", "c"]
    assert [(use.utilisation, use.peak) for use in result.resources] == [
        (round(10.5 / 18, 6), 2),
        (0, 0),
    ]
