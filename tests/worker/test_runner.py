"""Attempts at a job in this process, with the real solver."""

import json
import logging
from functools import partial
from threading import Event
from threading import enumerate as all_threads

import pytest

from solver import Options, Project, solve, solving
from solver.lowering import lower
from tests.servers import wait_for
from tests.solver.wrong_answers import plan
from tests.worker.faults import assert_unbroken
from tests.worker.projects import CHOOSING, ENDLESS, HARD, SMALL, submit
from worker import transitions
from worker.limits import default_threads
from worker.runner import run_next_job

COUNTED = {"algorithm": "genetic", "max_schedules": 3000, "seed": 5}


@pytest.fixture
def run(settings, database, service):
    """One attempt. Gives the job and its result."""

    def attempt(job_id, stopping=lambda: False):
        run_next_job(settings, database, stopping)
        job = service.get(job_id)
        return job, json.loads(job.result_json or "null")

    return attempt


@pytest.fixture
def solves(monkeypatch):
    """The options of each real solve. Its `begun` is set by the first schedule."""

    class Solves(list):
        begun = Event()

    calls = Solves()

    def watched(earlier, project, options, *, on_progress, should_stop):
        calls.append(options)
        calls.earlier = earlier

        def report(result):
            on_progress(result)
            calls.begun.set()

        return solving.resume(
            earlier, project, options, on_progress=report, should_stop=should_stop
        )

    monkeypatch.setattr("worker.progress.solve", partial(watched, None))
    monkeypatch.setattr("worker.progress.resume", watched)
    return calls


def test_job_gives_what_the_library_gives(service, run):
    job, result = run(submit(service, HARD, **COUNTED).id)

    direct = solve(Project.model_validate(HARD), Options(**COUNTED))
    assert job.status == "succeeded"
    assert result | {"elapsed": 0} == direct.model_dump(mode="json") | {"elapsed": 0}
    assert_unbroken(json.loads(service.trace_json(job.id)), result)


def test_job_overspends_as_little_as_the_library(service, run):
    project, options = plan("overspent"), {"seed": 1, "max_schedules": 150_000}
    _, result = run(submit(service, project, **options).id)
    direct = solve(project, options).model_dump(mode="json")
    assert result | {"elapsed": 0} == direct | {"elapsed": 0}


def test_job_reports_its_seed_and_limits(service, settings, run):
    job, result = run(submit(service).id)
    options = json.loads(job.options_json)
    assert options["seed"] == result["seed"]
    assert (options["time_limit"], options["threads"]) == (
        10,
        default_threads(settings),
    )


def test_times_beyond_32_bits(service, run):
    long = {"duration": 10**9, "demands": {"crew": 2}}
    project = SMALL | {"tasks": [{"id": n, **long} for n in range(5)]}
    job, result = run(submit(service, project, max_schedules=100).id)
    assert result["makespan"] == 5 * 10**9
    assert json.loads(service.trace_json(job.id))[-1]["makespan"] == 5 * 10**9


def test_resumed_job_gets_the_rest_of_its_budget(service, run, solves):
    options = ENDLESS | {"max_schedules": 100_000}
    job, first = run(submit(service, HARD, **options).id, solves.begun.is_set)
    assert (job.status, first["stop_reason"]) == ("queued", None)

    job, result = run(job.id)

    rest = solves[1]
    assert rest.max_schedules == 100_000 - first["schedules"]
    assert rest.time_limit <= 600 - first["elapsed"]
    assert [row.model_dump() for row in solves.earlier.tasks] == first["tasks"]
    assert (job.status, result["stop_reason"]) == ("succeeded", "max_schedules")
    assert result["schedules"] == 100_000
    assert result["warnings"] == []
    assert_unbroken(json.loads(service.trace_json(job.id)), result)


def test_resumed_job_starts_from_its_own_choices(service, run, solves):
    options = {"threads": 1, "max_schedules": 10**9}
    job, first = run(submit(service, CHOOSING, **options).id, solves.begun.is_set)
    assert job.status == "queued"
    solves.begun.clear()

    job, result = run(job.id, solves.begun.is_set)

    assert [row.model_dump() for row in solves.earlier.tasks] == first["tasks"]
    assert result["makespan"] <= first["makespan"]
    assert result["warnings"] == []


def test_job_with_no_time_left_ends_on_its_schedule(service, database, run, solves):
    job, first = run(submit(service, HARD, **ENDLESS).id, solves.begun.is_set)
    lease = database.write(transitions.claim, None)
    database.write(transitions.settle, lease, 600.0, None, "queued", None)

    job, result = run(job.id)

    assert (job.status, len(solves)) == ("succeeded", 1)
    assert result == first | {"stop_reason": "time_limit", "elapsed": 600}


def test_search_ends_while_the_database_is_stuck(service, run, monkeypatch):
    writing, solved = Event(), Event()
    heartbeat = transitions.heartbeat

    def stuck(*arguments):
        writing.set()
        assert solved.wait(60)
        return heartbeat(*arguments)

    def solve_until_stuck(project, options, *, on_progress, should_stop):
        def report(result):
            on_progress(result)
            wait_for(writing.is_set, "a write to begin")

        result = solve(project, options, on_progress=report, should_stop=should_stop)
        solved.set()
        return result

    monkeypatch.setattr(transitions, "heartbeat", stuck)
    monkeypatch.setattr("worker.progress.solve", solve_until_stuck)
    job, result = run(submit(service, HARD, **COUNTED).id)
    assert (job.status, result["schedules"]) == ("succeeded", 3000)


def test_cancel_does_not_wait_for_a_slow_search(service, run, monkeypatch):
    job_id = submit(service, HARD, **COUNTED).id
    finals = []

    def slow_to_stop(project, options, *, on_progress, should_stop):
        on_progress(solve(project, Options(max_schedules=1)))
        service.cancel(job_id)
        wait_for(lambda: service.get(job_id).finished, "the cancel")
        finals.append(service.get(job_id))
        assert should_stop()
        return solve(project, options)

    monkeypatch.setattr("worker.progress.solve", slow_to_stop)
    job, result = run(job_id)

    assert [job] == finals
    assert job.status == result["stop_reason"] == "cancelled"


def test_solver_error_fails_the_job_and_keeps_its_best(
    service, run, monkeypatch, caplog
):
    def broken(project, options, *, on_progress, should_stop):
        on_progress(solve(project, options))
        raise IndexError("private detail")

    monkeypatch.setattr("worker.progress.solve", broken)
    with caplog.at_level(logging.ERROR):
        job, result = run(submit(service).id)

    assert (job.status, result["makespan"]) == ("failed", 5)
    assert "IndexError" in job.error
    assert "private detail" not in job.error
    assert [record.job_id for record in caplog.records] == [job.id]


def test_a_job_that_is_cancelled_while_it_is_set_up_makes_no_result(
    service, run, monkeypatch
):
    job_id, built = submit(service, HARD, **ENDLESS).id, []

    def slow_lower(*arguments):
        service.cancel(job_id)
        wait_for(lambda: service.get(job_id).status == "cancelled", "the cancel")
        # The recorder notes it just after it is stored.
        wait_for(lambda: "recorder" not in {t.name for t in all_threads()}, "its end")
        return lower(*arguments)

    monkeypatch.setattr(solving, "lower_with_days_read", slow_lower)
    monkeypatch.setattr(solving, "explainer_for", built.append)
    job, result = run(job_id)
    assert (job.status, result, built) == ("cancelled", None, [])
