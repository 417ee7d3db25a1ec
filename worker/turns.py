"""Whose job starts next. Owners take turns, and each one's jobs keep their order.

The cost grows with the number of owners who wait, and not with that of their jobs.
"""

from typing import Any

from sqlalchemy import (
    Column,
    Connection,
    ScalarSelect,
    Select,
    Subquery,
    bindparam,
    func,
    insert,
    literal,
    select,
    update,
)

from worker.release import RELEASE
from worker.tables import declines, jobs, turns


def _in_line(column: Column[Any], status: str) -> Select[Any]:
    """The jobs with this status, by owner and then by age."""
    # Only one index has this order. Postgres would drop from it a column that is
    # compared by `=`, and might then choose to walk through a whole backlog.
    return (
        select(column)
        .where(jobs.c.status.in_([literal(status), literal(status)]))
        .order_by(jobs.c.status, jobs.c.owner, jobs.c.number)
    )


def _waiting_owners() -> Subquery:
    """DISTINCT would read every queued job. This leaps from one owner to the next."""
    first = _in_line(jobs.c.owner, "queued").limit(1)
    found = select(first.scalar_subquery().label("owner")).cte("found", recursive=True)
    following = first.where(jobs.c.owner > found.c.owner).scalar_subquery()
    found = found.union_all(select(following).where(found.c.owner.is_not(None)))
    return select(found).where(found.c.owner.is_not(None)).subquery("waiting")


_WAITING = _waiting_owners()


def _from_owner_on(column: Column[Any], status: str) -> Select[Any]:
    later = jobs.c.owner >= _WAITING.c.owner
    return _in_line(column, status).where(later).correlate(_WAITING)


def _of_oldest(column: Column[Any]) -> ScalarSelect[Any]:
    """A column of a waiting owner's oldest queued job that this release may read.

    If it has declined them all, that is the next owner's job, or none.
    """
    # Not EXISTS, which Postgres may turn into a join that reads the whole backlog.
    declined = select(declines.c.job_id).where(
        declines.c.job_id == jobs.c.id, declines.c.declined_by == RELEASE
    )
    readable = declined.correlate(jobs).scalar_subquery().is_(None)
    return _from_owner_on(column, "queued").where(readable).limit(1).scalar_subquery()


def _count(status: str) -> ScalarSelect[int]:
    """How many jobs of a waiting owner have this status, up to `limit`."""
    some = _from_owner_on(jobs.c.owner, status).limit(bindparam("limit")).subquery()
    owned = select(func.count()).where(some.c.owner == _WAITING.c.owner)
    return owned.correlate(_WAITING).scalar_subquery()


# More jobs than can ever run at once.
_NO_LIMIT = 2**31 - 1

_NEXT = (
    select(_of_oldest(jobs.c.id))
    .select_from(_WAITING.outerjoin(turns, turns.c.owner == _WAITING.c.owner))
    .where(_of_oldest(jobs.c.owner) == _WAITING.c.owner)
    .where(_count("running") < bindparam("limit"))
    .order_by(
        # A job that was interrupted has had its turn, and goes on with it.
        _of_oldest(jobs.c.attempt) == 0,
        # By turns alone, an owner of long jobs would come to hold every worker.
        _count("running"),
        func.coalesce(turns.c.last_turn, 0),
        _of_oldest(jobs.c.number),
    )
    .limit(1)
)
_LOADS = select(_count("queued"), _count("running")).select_from(_WAITING)


def next_job(connection: Connection, max_running: int | None) -> str | None:
    """Passes over what this release has declined, and owners who run `max_running`."""
    job_id: str | None = connection.scalar(_NEXT, {"limit": max_running or _NO_LIMIT})
    return job_id


def count_startable(connection: Connection, max_running: int | None, most: int) -> int:
    """How many jobs could start now if there were workers for all, up to `most`."""
    if max_running is None:
        queued = _in_line(jobs.c.number, "queued").limit(most).subquery()
        return connection.scalar(select(func.count()).select_from(queued)) or 0
    loads = connection.execute(_LOADS, {"limit": max_running})
    count: int = sum(min(waiting, max_running - busy) for waiting, busy in loads)
    return min(count, most)


def record_turn(connection: Connection, owner: str) -> None:
    """Send the owner to the back. The caller keeps other claims out meanwhile."""
    latest = select(func.coalesce(func.max(turns.c.last_turn), 0)).correlate(None)
    turn = latest.scalar_subquery() + 1
    known = update(turns).where(turns.c.owner == owner).values(last_turn=turn)
    if not connection.execute(known).rowcount:
        connection.execute(insert(turns).values(owner=owner, last_turn=turn))
