"""Releases that share a database: none fails a job because it cannot read it."""

import json

import pytest
from alembic import command
from sqlalchemy import select, update

from solver import Options, Project
from solver.analyses import BottlenecksRequest
from tests.worker.projects import HARD, SMALL, submit
from worker import queries, transitions, turns
from worker.database import Database
from worker.errors import DatabaseUnavailable
from worker.release import RELEASE
from worker.runner import run_next_job
from worker.schema import alembic_config, migrate
from worker.settings import Settings
from worker.tables import analyses, declines, inputs, jobs, schedules, trace_points

# What a later release might store: a column, a place in its JSON, and a value.
NEWER = {
    "a field of a resource": (inputs.c.project, ["resources", 0, "colour"], "red"),
    "an option": (jobs.c.options, ["patience"], 3),
    "an algorithm": (jobs.c.options, ["algorithm"], "oracle"),
    "a kind of analysis": (jobs.c.analysis_request, ["kind"], "weather"),
    "a value in a result": (jobs.c.summary, ["objective"], "beauty"),
    "a field of a row": (schedules.c.schedule, ["tasks", 1, "mood"], "calm"),
    "a field of an answer": (analyses.c.answer, ["resources", 0, "mood"], "calm"),
    "a field of the trace": (trace_points.c.point, ["mood"], "calm"),
}


@pytest.fixture
def run(settings, database):
    return lambda: run_next_job(settings, database, lambda: False)


@pytest.fixture
def interrupted(service, database, run):
    """An analysis that is queued again with all that a job can store."""
    options = Options(algorithm="genetic", max_schedules=500)
    request = BottlenecksRequest(kind="bottlenecks")
    job = service.submit(Project.model_validate(HARD), options, analysis=request).job
    assert run() == "succeeded"
    execute(database, update(jobs).values(status="queued", finished_at=None))
    return job.id


def execute(database, statement):
    return database.write(lambda connection: connection.execute(statement).rowcount)


def rewrite(database, column, place, value, release="later"):
    data = inner = json.loads(database.read(lambda c: c.scalar(select(column))))
    for step in place[:-1]:
        inner = inner[step]
    inner[place[-1]] = value
    text = json.dumps(data, separators=(",", ":"))
    execute(database, update(column.table).values({column: text}))
    execute(database, update(jobs).values(written_by=release))


@pytest.mark.parametrize("database_url", ["sqlite"], indirect=True)
@pytest.mark.parametrize("change", NEWER)
def test_what_a_later_release_stored_is_left_as_it_is(
    service, database, interrupted, run, change
):
    rewrite(database, *NEWER[change])
    before = service.get(interrupted)

    assert (run(), run()) == ("queued", None)

    assert service.get(interrupted)._replace(revision=before.revision) == before
    assert service.counts().declined == 1


def test_a_declined_job_holds_up_no_other_and_waits_for_its_release(
    service, database, run
):
    newer = submit(service, owner="ann")
    rewrite(database, *NEWER["a field of a resource"])
    others = [submit(service, owner=owner).id for owner in ("ann", "bob")]

    assert [run() for _ in range(4)] == ["queued", "succeeded", "succeeded", None]

    assert service.unfinished([newer.id, *others]) == {newer.id}
    waiting = service.get(newer.id, owner="ann")
    assert (waiting.attempts, waiting.started_at) == (0, None)
    # Seen from the release that wrote it, the mark is another's.
    execute(database, update(declines).values(declined_by="earlier"))
    assert database.read(turns.next_job, None) == newer.id


def test_a_repeated_decline_leaves_the_next_worker_its_job(service, database):
    job_id = submit(service).id
    lease = database.write(transitions.claim, None)
    database.write(transitions.decline, lease)
    execute(database, update(jobs).values(status="running", attempt=lease.attempt))
    database.write(transitions.decline, lease)
    assert service.get(job_id).status == "running"


def test_what_another_release_stored_is_run_if_it_can_be_read(
    database, interrupted, run
):
    rewrite(database, schedules.c.schedule, ["tasks", 0, "mood"], None)
    assert run() == "succeeded"
    assert database.read(lambda c: c.scalar(select(jobs.c.written_by))) == RELEASE


@pytest.mark.parametrize("database_url", ["sqlite"], indirect=True)
@pytest.mark.parametrize("release", [RELEASE, None], ids=["this one", "unnamed"])
def test_a_job_that_no_other_release_could_read_fails(service, database, run, release):
    submit(service, SMALL)
    rewrite(database, *NEWER["a field of a resource"], release)
    assert run() == "failed"


def test_workers_of_revision_0004_claim_nothing_once_it_is_migrated(database_url):
    """Each of their claims reads this table first, and they wait out this error."""
    settings = Settings(database_url=database_url)
    database = Database(settings)
    database.write(lambda each: command.upgrade(alembic_config(each), "0004"))

    def look_for_a_job(connection):
        return connection.exec_driver_sql("SELECT last_turn FROM owner_turns").all()

    assert database.read(look_for_a_job) == []
    migrate(settings)
    with pytest.raises(DatabaseUnavailable):
        database.read(look_for_a_job)
    assert database.read(queries.heartbeats) == []
    database.close()
