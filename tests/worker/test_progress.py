"""How an attempt goes on from the result that was stored before it."""

import json

from solver import Options, Project, Result, solve
from tests.solver.wrong_answers import plan
from tests.worker.faults import assert_unbroken
from tests.worker.projects import HARD
from worker.payloads import Claim, Lease
from worker.progress import ScheduleProgress
from worker.records import join_result


def resumed(project, stored, more, **options):
    """The result and trace that are stored after so many schedules more."""
    trace = [point.model_dump_json() for point in stored.trace]
    claim = Claim(Lease("", 2), "", "", None, 4.0, stored.model_dump_json(), trace)
    options = Options(seed=7, max_schedules=stored.schedules + more, **options)
    progress = ScheduleProgress(claim, Project(**project), options)
    progress.run(progress.absorb, lambda: False)
    saved = progress.snapshot().checkpoint(None)
    result = Result.model_validate_json(join_result(saved.summary, saved.schedule))
    return result, [json.loads(point) for point in saved.trace]


def test_totals_count_on_and_the_schedule_and_the_bound_are_kept():
    stored = solve(HARD, {"seed": 7, "max_schedules": 5000})
    stored.lower_bound = stored.trace[-1].lower_bound = stored.lower_bound + 1

    kept, trace = resumed(HARD, stored, 1)

    assert (kept.tasks, kept.lower_bound) == (stored.tasks, stored.lower_bound)
    assert (kept.schedules, kept.seed) == (5001, 7) and kept.elapsed > 4
    assert trace == [point.model_dump() for point in stored.trace]


def test_the_trace_reads_as_that_of_one_search():
    stored = solve(HARD, {"seed": 7, "max_schedules": 2})
    kept, trace = resumed(HARD, stored, 3000)
    assert kept.makespan < stored.makespan
    assert_unbroken(trace, kept.model_dump())


def test_a_bound_above_a_later_schedule_proves_nothing(errors):
    stored = solve(HARD, {"seed": 7, "max_schedules": 2})
    stored.lower_bound = stored.makespan - 1
    kept, _ = resumed(HARD, stored, 3000)
    assert (kept.lower_bound, kept.optimal) == (0, False)
    assert "refutes the bounds" in errors.pop()


def test_an_overspend_does_not_grow():
    def overspend(result):
        return sum(max(0, use.peak - 448) for use in result.resources)

    stored = solve(plan("overspent"), {"seed": 1, "max_schedules": 150_000})
    kept, _ = resumed(plan("overspent"), stored, 50)
    assert 0 < overspend(kept) <= overspend(stored)


def test_stable_keeps_to_the_callers_choices_and_not_to_the_stored_ones():
    people = [{"id": name, "capacity": 1, "skills": ["fit"]} for name in ("ann", "bob")]
    task = {"id": "a", "duration": 2, "needs": {"fit": 1}, "planned_start": 0}
    project = {"resources": people, "tasks": [task]}

    def given_to(name):
        row = {"id": "a", "start": 0, "assigned": {"fit": [name]}}
        return {"objective": "stable", "initial_schedule": [row]}

    stored = solve(project, given_to("ann") | {"max_schedules": 1})
    stored.optimal = False
    kept, _ = resumed(project, stored, 100, **given_to("bob"))
    assert (kept.tasks[0].assigned, kept.optimal) == ({"fit": ["bob"]}, True)
