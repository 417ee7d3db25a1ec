"""The facade and the state changes behind it, on both databases."""

import json
import time
from concurrent.futures import ThreadPoolExecutor
from datetime import timedelta

import pytest
from sqlalchemy import func, select, update

from solver import Options, Project
from tests.servers import wait_for
from tests.worker.faults import at_once, lose_workers
from tests.worker.projects import SMALL, submit
from worker import queries, transitions
from worker.errors import (
    DatabaseUnavailable,
    IdempotencyConflict,
    InvalidCursor,
    JobNotFound,
    QueueFull,
    Superseded,
)
from worker.payloads import Checkpoint
from worker.recorder import Ending, Recorder
from worker.sweeper import Sweeper
from worker.tables import jobs, metadata, turns

PROJECT = Project.model_validate(SMALL)
SAVED = Checkpoint(
    options="{}",
    summary='{"makespan":7,"stop_reason":null}',
    schedule='{"tasks":[]}',
    trace_from=0,
    trace=['{"makespan":9}', '{"makespan":7}'],
)


def running(service, database):
    submit(service)
    lease = database.write(transitions.claim, None)
    database.write(transitions.heartbeat, lease, 1.5, SAVED)
    return lease


def test_job_is_stored_as_accepted(service):
    job = submit(service, initial_schedule=[{"id": "strip", "start": 0}])

    assert service.get(job.id) == job
    assert (job.status, job.name, job.result_json) == ("queued", "Kitchen", None)
    assert job.created_at.utcoffset() == timedelta(0)
    assert job.created_at.timestamp() == pytest.approx(time.time(), abs=60)
    assert "initial_schedule" not in json.loads(job.options_json)
    assert Project.model_validate_json(service.project_json(job.id)) == PROJECT
    assert service.trace_json(job.id) == "[]"


def test_owners_see_only_their_own_jobs(service):
    job = submit(service, owner="ann")
    calls = [service.get, service.trace_json, service.project_json]
    for call in [*calls, service.cancel, service.delete]:
        for job_id, owner in [(job.id, "bob"), (job.id, ""), ("\0\ud800", "ann")]:
            with pytest.raises(JobNotFound):
                call(job_id, owner=owner)
    assert service.list(owner="bob").jobs == []
    assert service.list(owner="ann").jobs == [job]


def test_pages_run_newest_first_and_ignore_later_jobs(service):
    ids = [submit(service).id for _ in range(4)]
    service.cancel(ids[1])
    first = service.list(limit=2)
    submit(service)
    second = service.list(limit=2, cursor=first.next_cursor)

    assert [job.id for job in first.jobs + second.jobs] == ids[::-1]
    assert second.next_cursor is None
    assert [job.id for job in service.list(status="cancelled").jobs] == [ids[1]]
    assert service.list(cursor="9" * 18).jobs == service.list().jobs
    for cursor in ("", "x", "-1", "9" * 19, "\0"):
        with pytest.raises(InvalidCursor):
            service.list(cursor=cursor)


def test_concurrent_repeats_of_a_key_make_one_job(service_with):
    services = [service_with(max_queued_jobs=1) for _ in range(8)]
    answers = at_once(
        lambda n: services[n].submit(PROJECT, Options(), idempotency_key="k")
    )

    assert sum(answer.created for answer in answers) == 1
    assert len({answer.job.id for answer in answers}) == 1
    with pytest.raises(IdempotencyConflict):
        services[0].submit(PROJECT, Options(seed=1), idempotency_key="k")
    assert (
        services[0].submit(PROJECT, Options(), owner="b", idempotency_key="k").created
    )


def test_queue_cap_is_exact_and_for_each_owner(service_with):
    services = [service_with(max_queued_jobs=3) for _ in range(8)]
    answers = at_once(lambda n: submit(services[n]))

    assert sum(isinstance(answer, QueueFull) for answer in answers) == 5
    assert submit(services[0], owner="other").status == "queued"
    services[0].cancel(services[0].list().jobs[0].id)
    assert submit(services[0]).status == "queued"


def test_one_of_many_claims_succeeds(service, database):
    job_id = submit(service).id
    claims = at_once(lambda _: database.write(transitions.claim, None))
    assert claims.count(None) == 7
    assert service.get(job_id).attempts == 1


def test_next_attempt_gets_what_was_saved_and_fences_off_the_last(service, database):
    old = running(service, database)
    database.write(transitions.heartbeat, old, 1.5, SAVED)  # As after a lost answer.
    assert lose_workers(database) == {old.job_id: "queued"}
    claim = database.read(queries.claimed, database.write(transitions.claim, None))

    assert json.loads(claim.result) == {"makespan": 7, "stop_reason": None, "tasks": []}
    assert (claim.trace, claim.spent_seconds) == (SAVED.trace, 1.5)
    with pytest.raises(Superseded):
        database.write(transitions.heartbeat, old, 2.0, None)
    with pytest.raises(Superseded):
        database.write(transitions.settle, old, 2.0, SAVED, "succeeded", None)


def test_nothing_leaves_a_final_state(service, database):
    lease = running(service, database)
    database.write(transitions.settle, lease, 2.0, None, "succeeded", None)
    final = service.get(lease.job_id)

    assert service.cancel(lease.job_id) == final
    assert database.write(transitions.claim, None) is None
    assert lose_workers(database) == {}
    with pytest.raises(Superseded):
        database.write(transitions.settle, lease, 2.0, None, "failed", "again")
    assert service.get(lease.job_id) == final


@pytest.mark.parametrize("order", ["cancel lose", "cancel stop", "stop cancel"])
def test_cancel_holds_when_the_worker_goes_away(order, service, database):
    lease = running(service, database)
    steps = {
        "cancel": lambda: service.cancel(lease.job_id),
        "lose": lambda: lose_workers(database),
        "stop": lambda: database.write(
            transitions.settle, lease, 2.0, None, "queued", None
        ),
    }
    for step in order.split():
        steps[step]()

    job = service.get(lease.job_id)
    assert job.status == "cancelled"
    assert job.finished_at >= job.started_at
    assert json.loads(job.summary_json) == {"makespan": 7, "stop_reason": "cancelled"}


def test_delete_leaves_no_row(service, database):
    lease = running(service, database)
    service.delete(lease.job_id)
    assert database.read(queries.claimed, lease) is None
    with database.engine.connect() as connection:
        for table in set(metadata.tables.values()) - {turns}:
            assert connection.scalar(select(func.count()).select_from(table)) == 0


def test_counts(service, database):
    running(service, database)
    assert service.counts().oldest_queued_seconds == 0
    submit(service, owner="ann")
    time.sleep(0.01)
    counts = service.counts()
    assert list(counts.jobs.values()) == [1, 1, 0, 0, 0]
    assert 0 < counts.oldest_queued_seconds < 60


def test_sweeper_forgives_the_silence_of_an_outage(settings, service, database):
    job_id = running(service, database).job_id
    offered, heartbeats = [], database.read(queries.heartbeats)
    sweeper = Sweeper(settings, database, lambda: offered.append(job_id))

    for second in (0, 5, 10, 100, 105, 110):
        sweeper.recover(heartbeats, second)
    assert service.get(job_id).status == "running"
    sweeper.recover(heartbeats, 100 + settings.heartbeat_timeout)
    assert (service.get(job_id).status, offered) == ("queued", [job_id])


@pytest.mark.parametrize("hours", [-1, 1], ids=["forward", "back"])
def test_a_step_of_the_clock_neither_hides_nor_invents_a_lost_worker(
    settings, service, database, hours
):
    lost, alive = running(service, database), running(service, database)
    service.cancel(lost.job_id)
    sweeper = Sweeper(settings, database, lambda: None)
    stamp = database.read(queries.clock) + timedelta(hours=hours)

    def stamp_heartbeat(lease, at):
        statement = update(jobs).filter_by(id=lease.job_id).values(heartbeat_at=at)
        database.write(lambda connection: connection.execute(statement))

    stamp_heartbeat(lost, stamp)
    for second in range(0, 20, 5):
        assert service.get(lost.job_id).status == "running"
        stamp_heartbeat(alive, stamp + timedelta(seconds=second))
        sweeper.recover(database.read(queries.heartbeats), second)

    assert service.get(lost.job_id).status == "cancelled"
    assert service.get(alive.job_id).status == "running"


def test_a_heartbeat_just_before_the_recovery_keeps_the_job(service, database):
    lease = running(service, database)
    silent = database.read(queries.heartbeats)
    time.sleep(0.002)  # SQLite's clock counts milliseconds.
    database.write(transitions.heartbeat, lease, 2.0, None)
    assert database.write(transitions.recover, silent, 3) == {}


def test_stored_bytes_count_inputs_and_results_until_the_deletion(service, database):
    lease = running(service, database)
    project = service.project_json(lease.job_id)
    assert service.counts().stored_bytes == len(project)

    database.write(transitions.settle, lease, 2.0, None, "succeeded", None)
    everything = project + SAVED.schedule + "".join(SAVED.trace)
    assert service.counts().stored_bytes == len(everything)

    service.delete(lease.job_id)
    assert service.counts().stored_bytes == 0


def test_a_worker_that_cannot_save_its_schedule_still_beats(
    service, database, monkeypatch
):
    def full(*_):
        raise DatabaseUnavailable("The database has no space left.")

    submit(service)
    claim = database.read(queries.claimed, database.write(transitions.claim, None))
    recorder = Recorder(database, claim, 0.01, lambda: False)
    with monkeypatch.context() as patch, ThreadPoolExecutor(1) as search:
        patch.setattr(transitions, "settle", full)
        ended = search.submit(recorder.settle, Ending("succeeded", None))
        try:
            for _ in range(2):
                last = database.read(queries.heartbeats)
                wait_for(
                    lambda b=last: database.read(queries.heartbeats) != b, "a beat"
                )
        finally:
            patch.undo()
    assert ended.result() == "succeeded"


def test_retention_takes_only_old_finished_jobs(settings, service, database):
    waiting, finished = submit(service), service.cancel(submit(service).id)

    def left_after(days, retention_days):
        chosen = settings.model_copy(update={"retention_days": retention_days})
        Sweeper(chosen, database, print).expire(finished.finished_at + timedelta(days))
        return service.list().jobs

    assert left_after(1000, settings.retention_days) == [finished, waiting]
    assert left_after(1.9, 2) == [finished, waiting]
    assert left_after(2.1, 2) == [waiting]
