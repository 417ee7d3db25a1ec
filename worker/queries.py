"""Every read. A job and its result come from one statement, so they agree."""

import re
from datetime import datetime

from sqlalchemy import Connection, bindparam, func, select

from worker.errors import InvalidCursor, JobNotFound
from worker.payloads import Claim, Heartbeat, Lease
from worker.records import (
    FINAL_STATUSES,
    STATUSES,
    Counts,
    JobKey,
    JobPage,
    JobRecord,
    Status,
    join_result,
)
from worker.storage import stored_bytes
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

# Drivers limit the parameters of one statement.
_MAX_IDS = 500

# In the order of `JobRecord`'s fields.
JOB_COLUMNS = (
    jobs.c.id,
    jobs.c.status,
    jobs.c.name,
    jobs.c.options,
    jobs.c.error,
    jobs.c.attempt,
    jobs.c.cancel_requested,
    jobs.c.created_at,
    jobs.c.started_at,
    jobs.c.finished_at,
    jobs.c.revision,
    jobs.c.analysis_request,
    jobs.c.summary,
)
# The rest of them, which a list of jobs goes without.
LARGE_COLUMNS = (
    schedules.c.schedule,
    imports.c.warnings,
    imports.c.source_suffix,
    analyses.c.answer,
)
WHOLE_JOBS = jobs.outerjoin(schedules).outerjoin(imports).outerjoin(analyses)

# Polling is the busiest path, so its statements are built once.
_OWNED = (jobs.c.id == bindparam("id"), jobs.c.owner == bindparam("owner"))
_JOBS = select(jobs.c.owner, *JOB_COLUMNS).where(jobs.c.id.in_(bindparam("ids")))
_JOBS_WITH_SCHEDULES = _JOBS.add_columns(*LARGE_COLUMNS).select_from(WHOLE_JOBS)
_STATUSES = select(jobs.c.id, jobs.c.status).where(jobs.c.id.in_(bindparam("ids")))
_CLAIMED = (
    select(jobs, inputs, schedules.c.schedule, analyses.c.answer)
    .select_from(jobs.outerjoin(schedules).outerjoin(analyses))
    .join(inputs, inputs.c.job_id == jobs.c.id)
    .where(jobs.c.id == bindparam("id"))
)
_QUEUED = jobs.c.status == "queued"


def find(
    connection: Connection, ids: list[str], schedule: bool
) -> dict[JobKey, JobRecord]:
    statement = _JOBS_WITH_SCHEDULES if schedule else _JOBS
    rows = connection.execute(statement, {"ids": ids}).all()
    return {JobKey(row[1], row[0]): JobRecord(*row[1:]) for row in rows}


def page(
    connection: Connection,
    owner: str,
    status: Status | None,
    limit: int,
    cursor: str | None,
) -> JobPage:
    statement = select(jobs.c.number, *JOB_COLUMNS).where(jobs.c.owner == owner)
    if status is not None:
        statement = statement.where(jobs.c.status == status)
    if cursor is not None:
        if not re.fullmatch(r"[0-9]{1,18}", cursor):
            raise InvalidCursor
        statement = statement.where(jobs.c.number < int(cursor))
    statement = statement.order_by(jobs.c.number.desc()).limit(limit + 1)
    rows = connection.execute(statement).all()
    next_cursor = str(rows[limit - 1].number) if len(rows) > limit else None
    return JobPage([JobRecord(*tuple(row)[1:]) for row in rows[:limit]], next_cursor)


def trace_json(connection: Connection, job_id: str, owner: str) -> str:
    statement = (
        select(trace_points.c.point)
        .select_from(jobs.outerjoin(trace_points))
        .where(*_OWNED)
        .order_by(trace_points.c.position)
    )
    points = connection.scalars(statement, {"id": job_id, "owner": owner}).all()
    if not points:
        raise JobNotFound
    return f"[{','.join(filter(None, points))}]"


def project_json(connection: Connection, job_id: str, owner: str) -> str:
    statement = select(inputs.c.project).join(jobs).where(*_OWNED)
    text: str | None = connection.scalar(statement, {"id": job_id, "owner": owner})
    if text is None:
        raise JobNotFound
    return text


def source(connection: Connection, job_id: str, owner: str) -> bytes | None:
    statement = select(imports.c.source).select_from(jobs.outerjoin(imports))
    row = connection.execute(
        statement.where(*_OWNED), {"id": job_id, "owner": owner}
    ).first()
    if row is None:
        raise JobNotFound
    content: bytes | None = row.source
    return content


def claimed(connection: Connection, lease: Lease) -> Claim | None:
    """What an attempt starts from. None if the job has been deleted since its claim."""
    job = connection.execute(_CLAIMED, {"id": lease.job_id}).first()
    if job is None:
        return None
    result, trace = None, []
    if job.summary is not None:
        result = join_result(job.summary, job.schedule)
        points = select(trace_points.c.point).filter_by(job_id=lease.job_id)
        trace = list(connection.scalars(points.order_by(trace_points.c.position)))
    return Claim(
        lease=lease,
        project=job.project,
        options=job.options,
        initial_schedule=job.initial_schedule,
        spent_seconds=job.spent_seconds,
        result=result,
        trace=trace,
        analysis_request=job.analysis_request,
        analysis=job.answer,
        written_by=job.written_by,
    )


def unfinished(connection: Connection, ids: list[str]) -> set[str]:
    """Those of these jobs that exist, and have not ended."""
    found: set[str] = set()
    for first in range(0, len(ids), _MAX_IDS):
        rows = connection.execute(_STATUSES, {"ids": ids[first : first + _MAX_IDS]})
        found.update(row.id for row in rows if row.status not in FINAL_STATUSES)
    return found


def heartbeats(connection: Connection) -> list[Heartbeat]:
    latest = select(jobs.c.id, jobs.c.attempt, jobs.c.heartbeat_at)
    rows = connection.execute(latest.where(jobs.c.status == "running"))
    return [Heartbeat(Lease(row.id, row.attempt), row.heartbeat_at) for row in rows]


def clock(connection: Connection) -> datetime:
    return connection.execute(select(Now())).scalar_one()


def counts(connection: Connection) -> Counts:
    by_status = select(jobs.c.status, func.count()).group_by(jobs.c.status)
    found = {row[0]: row[1] for row in connection.execute(by_status)}
    queue = select(Now(), jobs.c.created_at, jobs.c.id).where(_QUEUED)
    oldest = connection.execute(queue.order_by(jobs.c.number).limit(1)).first()
    waited = (oldest[0] - oldest.created_at).total_seconds() if oldest else 0.0
    marked = jobs.c.id.in_(select(declines.c.job_id))
    declined = select(func.count()).where(_QUEUED, marked)
    return Counts(
        jobs={status: found.get(status, 0) for status in STATUSES},
        oldest_queued_id=oldest.id if oldest else None,
        oldest_queued_seconds=max(waited, 0.0),
        declined=connection.execute(declined).scalar_one(),
        stored_bytes=stored_bytes(connection),
    )
