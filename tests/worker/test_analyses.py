"""Analyses on the queue: stored with their schedule, resumed, and deleted."""

import json
from threading import Event

import pytest
from sqlalchemy import func, select

from solver import Options, Project, verify
from solver.analyses import BottlenecksRequest, StaffingRequest, analyse, raised
from tests.worker.faults import assert_unbroken
from tests.worker.projects import HARD
from worker import runner, transitions
from worker.tables import analyses

PROJECT = Project.model_validate(HARD)
BOTTLENECKS = BottlenecksRequest(kind="bottlenecks")
STAFFING = StaffingRequest(kind="staffing", finish_by=200)
COUNTED = Options(algorithm="genetic", max_schedules=5_000, seed=5)


@pytest.fixture
def attempt(settings, database, service, monkeypatch):
    """Runs one, and gives the job with what `analyse` was called with."""

    def run(job_id, *, to_the_end):
        calls, answered = [], Event()

        def watched(project, request, options, *, earlier, on_progress, should_stop):
            calls.append((options, earlier))
            return analyse(
                project,
                request,
                options,
                earlier=earlier,
                on_progress=lambda found: (on_progress(found), answered.set()),
                should_stop=should_stop,
            )

        monkeypatch.setattr("worker.progress.analyse", watched)
        stopping = (lambda: False) if to_the_end else answered.is_set
        runner.run_next_job(settings, database, stopping)
        return service.get(job_id), calls

    return run


@pytest.mark.parametrize("question", [BOTTLENECKS, STAFFING], ids=lambda q: q.kind)
def test_it_resumes_from_its_answer_with_the_rest_of_its_budget(
    service, attempt, question
):
    job_id = service.submit(PROJECT, COUNTED, analysis=question).job.id
    first, _ = attempt(job_id, to_the_end=False)
    assert first.status == "queued"
    spent = json.loads(first.result_json)["schedules"]

    job, [(options, earlier)] = attempt(job_id, to_the_end=True)

    assert options.max_schedules == 5_000 - spent
    assert earlier.analysis.model_dump_json() == first.analysis_json
    result, answer = json.loads(job.result_json), json.loads(job.analysis_json)
    assert job.status == "succeeded" and result["schedules"] > spent
    assert verify(raised(PROJECT, answer.get("added", {})), result["tasks"]).valid
    if question is STAFFING:
        assert answer["cost"] <= earlier.analysis.cost and result["makespan"] <= 200
    else:
        assert_unbroken(json.loads(service.trace_json(job_id)), result)


def test_with_no_time_left_it_ends_on_its_answer_which_goes_with_the_job(
    service, database, attempt
):
    job_id = service.submit(PROJECT, COUNTED, analysis=BOTTLENECKS).job.id
    first, _ = attempt(job_id, to_the_end=False)
    lease = database.write(transitions.claim, None)
    database.write(transitions.settle, lease, 3600.0, None, "queued", None)

    job, calls = attempt(job_id, to_the_end=True)

    assert (job.status, job.analysis_json, calls) == (
        "succeeded",
        first.analysis_json,
        [],
    )
    assert service.list().jobs[0].analysis_json is None
    service.delete(job_id)
    count = select(func.count()).select_from(analyses)
    assert database.read(lambda connection: connection.scalar(count)) == 0
