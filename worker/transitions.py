"""Every change of a job, each conditional on the state that it leaves.

    queued  -> running    claim
    queued  -> cancelled  cancel
    running -> queued     settle (a shutdown), recover (a lost worker), decline
    running -> succeeded, failed, cancelled    settle, recover

Nothing leaves a final state. Each function runs in one transaction.
"""

import json
import zlib
from datetime import datetime
from typing import Any

from sqlalchemy import (
    ColumnElement,
    Connection,
    case,
    delete,
    false,
    func,
    insert,
    select,
    update,
)

from worker import storage, turns
from worker.errors import IdempotencyConflict, JobNotFound, QueueFull, Superseded
from worker.payloads import Checkpoint, Heartbeat, Lease, NewJob
from worker.queries import JOB_COLUMNS, LARGE_COLUMNS, WHOLE_JOBS
from worker.records import JobRecord, Status, Submission
from worker.release import RELEASE
from worker.settings import Settings
from worker.tables import (
    Now,
    analyses,
    declines,
    imports,
    inputs,
    jobs,
    schedules,
    trace_points,
)

# The most jobs that one sweep changes. That keeps its locks short, and SQLite's log
# within the reserve.
BATCH = 200

_SUBMISSION_LOCKS = int.from_bytes(b"lvlr")
_CLAIM_LOCK = int.from_bytes(b"lvlclaim")


def probe(connection: Connection) -> None:
    """Changes nothing, and fails unless jobs can be changed."""
    connection.execute(update(jobs).where(false()).values(revision=jobs.c.revision))


def submit(connection: Connection, new_job: NewJob, settings: Settings) -> Submission:
    owned = jobs.c.owner == new_job.owner
    # One owner's submissions take turns, as all writers do on SQLite. That makes
    # both the idempotency key and the cap exact.
    if connection.dialect.name == "postgresql":
        turn = zlib.crc32(new_job.owner.encode()) >> 1
        connection.execute(select(func.pg_advisory_xact_lock(_SUBMISSION_LOCKS, turn)))
    if new_job.idempotency_digest is not None:
        earlier = connection.execute(
            select(inputs.c.project, jobs.c.request_digest)
            .add_columns(*JOB_COLUMNS, *LARGE_COLUMNS)
            .select_from(WHOLE_JOBS.join(inputs, inputs.c.job_id == jobs.c.id))
            .where(owned, jobs.c.idempotency_digest == new_job.idempotency_digest)
        ).first()
        if earlier is not None:
            if not new_job.repeats(earlier.project, earlier.request_digest):
                raise IdempotencyConflict
            return Submission(JobRecord._make(earlier[2:]), created=False)
    waiting = select(func.count()).where(owned, jobs.c.status == "queued")
    if connection.execute(waiting).scalar_one() >= settings.max_queued_jobs:
        raise QueueFull(settings.max_queued_jobs)
    storage.check_room(connection, settings.max_stored_megabytes, new_job.size)
    row = connection.execute(
        insert(jobs)
        .values(
            id=new_job.id,
            owner=new_job.owner,
            idempotency_digest=new_job.idempotency_digest,
            request_digest=new_job.request_digest,
            name=new_job.name,
            options=new_job.options,
            analysis_request=new_job.analysis_request,
            written_by=new_job.written_by,
            stored_bytes=new_job.size,
            status="queued",
            created_at=Now(),
            offered_at=Now(),
        )
        .returning(*JOB_COLUMNS)
    ).one()
    connection.execute(
        insert(inputs).values(
            job_id=new_job.id,
            project=new_job.project,
            initial_schedule=new_job.initial_schedule,
        )
    )
    source, suffix = new_job.source or (None, None)
    if new_job.warnings or new_job.source:
        connection.execute(
            insert(imports).values(
                job_id=new_job.id,
                warnings=new_job.warnings or "[]",
                source_suffix=suffix,
                source=source,
            )
        )
    job = JobRecord(*row)._replace(warnings_json=new_job.warnings, source_suffix=suffix)
    return Submission(job, created=True)


def claim(connection: Connection, max_running: int | None) -> Lease | None:
    """Take the job whose turn it is, if any may start."""
    # One claim at a time keeps the turns and the cap exact. All workers share this
    # lock, so nothing large is read while it is held.
    if connection.dialect.name == "postgresql":
        connection.execute(select(func.pg_advisory_xact_lock(_CLAIM_LOCK)))
    while job_id := turns.next_job(connection, max_running):
        job = connection.execute(
            update(jobs)
            .where(jobs.c.id == job_id, jobs.c.status == "queued")
            .values(
                status="running",
                attempt=jobs.c.attempt + 1,
                revision=jobs.c.revision + 1,
                started_at=func.coalesce(jobs.c.started_at, Now()),
                heartbeat_at=Now(),
            )
            .returning(jobs.c.attempt, jobs.c.owner)
        ).first()
        if job is not None:  # Otherwise it has just been cancelled or deleted.
            turns.record_turn(connection, job.owner)
            return Lease(job_id, job.attempt)
    return None


def decline(connection: Connection, lease: Lease) -> Status:
    """Hand back a job that this release cannot read, as if it had not been claimed."""
    mark = {"job_id": lease.job_id, "declined_by": RELEASE}
    # After a lost answer, the attempt's number may already be another worker's.
    if connection.execute(select(declines).filter_by(**mark)).first():
        return "queued"
    status: Status = "cancelled" if _beat(connection, lease, {}) else "queued"
    connection.execute(insert(declines).values(mark))
    _move(
        connection,
        lease.job_id,
        status,
        attempt=lease.attempt - 1,
        started_at=case((jobs.c.attempt > 1, jobs.c.started_at)),
    )
    return status


def cancel_requested(connection: Connection, lease: Lease) -> bool:
    """A running job asks this between heartbeats. Raises `Superseded` too."""
    flag = connection.scalar(select(jobs.c.cancel_requested).where(*_held(lease)))
    if flag is None:
        raise Superseded
    return bool(flag)


def heartbeat(
    connection: Connection,
    lease: Lease,
    spent_seconds: float,
    checkpoint: Checkpoint | None,
) -> bool:
    """Renew the lease and store any progress. Says whether to cancel."""
    values: dict[str, Any] = {"spent_seconds": spent_seconds}
    if checkpoint is not None:
        values["options"] = checkpoint.options
        values["summary"] = checkpoint.summary
        values["revision"] = jobs.c.revision + 1
        values["written_by"] = RELEASE
    cancel = _beat(connection, lease, values)
    if checkpoint is not None:
        _store(connection, lease.job_id, checkpoint)
    return cancel


def settle(
    connection: Connection,
    lease: Lease,
    spent_seconds: float,
    checkpoint: Checkpoint | None,
    status: Status,
    error: str | None,
) -> Status:
    """End an attempt, together with its last result. "queued" hands the job back."""
    if heartbeat(connection, lease, spent_seconds, checkpoint) and status == "queued":
        status = "cancelled"
    _move(connection, lease.job_id, status, error=error)
    return status


def cancel(connection: Connection, job_id: str, owner: str) -> bool:
    """Says whether there was an unfinished job to cancel."""
    status = connection.scalar(
        update(jobs)
        .where(jobs.c.id == job_id, jobs.c.owner == owner, jobs.c.finished_at.is_(None))
        .values(cancel_requested=True)
        .returning(jobs.c.status)
    )
    if status == "queued":
        _move(connection, job_id, "cancelled")
    return status is not None


def remove(connection: Connection, job_id: str, owner: str) -> None:
    statement = delete(jobs).where(jobs.c.id == job_id, jobs.c.owner == owner)
    if not connection.execute(statement).rowcount:
        raise JobNotFound


def recover(
    connection: Connection, silent: list[Heartbeat], max_attempts: int
) -> dict[str, Status]:
    """Take the jobs that have had no heartbeat since these. Gives each new status."""
    moved: dict[str, Status] = {}
    for beat in silent[:BATCH]:
        job = connection.execute(
            select(jobs.c.id, jobs.c.lost_attempts, jobs.c.cancel_requested)
            .where(*_held(beat.lease), jobs.c.heartbeat_at == beat.at)
            .with_for_update(skip_locked=True)
        ).first()
        if job is None:
            continue
        lost, error = job.lost_attempts + 1, None
        if job.cancel_requested:
            moved[job.id] = "cancelled"
        elif lost < max_attempts:
            moved[job.id] = "queued"
        else:
            moved[job.id] = "failed"
            error = (
                f"The job's worker died or froze in {lost} "
                f"attempt{'s' * (lost > 1)}, so it is not tried again. "
                "The project may need more memory than a worker has."
            )
        _move(connection, job.id, moved[job.id], lost_attempts=lost, error=error)
    return moved


def expire(connection: Connection, finished_before: datetime) -> int:
    """Delete a batch of old finished jobs, and say how many."""
    old = (
        select(jobs.c.number)
        .where(jobs.c.finished_at < finished_before)
        .limit(BATCH)
        .with_for_update(skip_locked=True)
    )
    return connection.execute(delete(jobs).where(jobs.c.number.in_(old))).rowcount


def _held(lease: Lease) -> tuple[ColumnElement[bool], ...]:
    return (
        jobs.c.id == lease.job_id,
        jobs.c.status == "running",
        jobs.c.attempt == lease.attempt,
    )


def _beat(connection: Connection, lease: Lease, values: dict[str, Any]) -> bool:
    """Lock the job's row and write to it. Says whether to cancel."""
    flag = connection.scalar(
        update(jobs)
        .where(*_held(lease))
        .values(heartbeat_at=Now(), **values)
        .returning(jobs.c.cancel_requested)
    )
    if flag is None:
        raise Superseded
    return bool(flag)


def _move(connection: Connection, job_id: str, status: Status, **values: Any) -> None:
    """The caller has checked the job's state, and holds the lock on its row."""
    this = jobs.c.id == job_id
    values["offered_at" if status == "queued" else "finished_at"] = Now()
    values["stored_bytes"] = storage.BYTES_OF_JOB
    if status == "cancelled" and (
        summary := connection.scalar(select(jobs.c.summary).where(this))
    ):
        stopped = json.loads(summary) | {"stop_reason": "cancelled"}
        values["summary"] = json.dumps(stopped, separators=(",", ":"))
    connection.execute(
        update(jobs)
        .where(this)
        .values(status=status, revision=jobs.c.revision + 1, **values)
    )


def _store(connection: Connection, job_id: str, checkpoint: Checkpoint) -> None:
    """Safe to repeat: a commit may succeed although its answer is lost."""
    if checkpoint.schedule is not None:
        connection.execute(delete(schedules).where(schedules.c.job_id == job_id))
        connection.execute(
            insert(schedules).values(job_id=job_id, schedule=checkpoint.schedule)
        )
    if checkpoint.analysis is not None:
        connection.execute(delete(analyses).where(analyses.c.job_id == job_id))
        connection.execute(
            insert(analyses).values(job_id=job_id, answer=checkpoint.analysis)
        )
    if checkpoint.trace:
        connection.execute(
            delete(trace_points).where(
                trace_points.c.job_id == job_id,
                trace_points.c.position >= checkpoint.trace_from,
            )
        )
        connection.execute(
            insert(trace_points),
            [
                {"job_id": job_id, "position": position, "point": point}
                for position, point in enumerate(
                    checkpoint.trace, checkpoint.trace_from
                )
            ],
        )
