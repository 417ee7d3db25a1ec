"""The tables. Large texts live beside `jobs`, whose rows are written often."""

from datetime import UTC, datetime

from sqlalchemy import (
    BigInteger,
    Boolean,
    Column,
    DateTime,
    Dialect,
    Double,
    ForeignKey,
    Index,
    Integer,
    LargeBinary,
    MetaData,
    Table,
    Text,
    TypeDecorator,
)
from sqlalchemy.ext.compiler import compiles
from sqlalchemy.sql.functions import FunctionElement


class Instant(TypeDecorator[datetime]):
    """A moment in UTC, also on SQLite, which stores no time zone."""

    impl = DateTime(timezone=True)
    cache_ok = True

    def process_result_value(
        self, value: datetime | None, dialect: Dialect
    ) -> datetime | None:
        if value is None:
            return None
        return value.astimezone(UTC) if value.tzinfo else value.replace(tzinfo=UTC)


class Now(FunctionElement[datetime]):
    """The database's clock, the only one that all machines agree on."""

    type = Instant()
    inherit_cache = True


@compiles(Now, "postgresql")
def _postgres_now(*_: object, **__: object) -> str:
    return "statement_timestamp()"


@compiles(Now, "sqlite")
def _sqlite_now(*_: object, **__: object) -> str:
    return "strftime('%Y-%m-%d %H:%M:%f000', 'now')"


def _job_key() -> Column[str]:
    job = ForeignKey("jobs.id", ondelete="CASCADE")
    return Column("job_id", Text, job, primary_key=True)


metadata = MetaData()

jobs = Table(
    "jobs",
    metadata,
    # The order of arrival. SQLite counts only in a column declared INTEGER.
    Column("number", BigInteger().with_variant(Integer, "sqlite"), primary_key=True),
    Column("id", Text, nullable=False),
    Column("owner", Text, nullable=False),
    Column("idempotency_digest", Text),
    Column("request_digest", Text),
    Column("name", Text),
    Column("options", Text, nullable=False),
    Column("status", Text, nullable=False),
    Column("revision", BigInteger, nullable=False, default=0),
    # Counts claims. A write must name the latest, which locks out earlier workers.
    Column("attempt", Integer, nullable=False, default=0),
    # Counts only the attempts whose worker vanished.
    Column("lost_attempts", Integer, nullable=False, default=0),
    Column("cancel_requested", Boolean, nullable=False, default=False),
    Column("spent_seconds", Double, nullable=False, default=0.0),
    Column("summary", Text),
    Column("error", Text),
    Column("created_at", Instant, nullable=False),
    # When the job last joined the queue.
    Column("offered_at", Instant, nullable=False),
    Column("started_at", Instant),
    Column("heartbeat_at", Instant),
    Column("finished_at", Instant),
    # Null for a job that only schedules.
    Column("analysis_request", Text),
    # The release that last wrote the job's input or result. Null before revision 0005.
    Column("written_by", Text),
    # Of its large texts, measured at submission and at the end of each attempt.
    Column("stored_bytes", BigInteger),
    Index("jobs_by_id", "id", unique=True),
    Index("jobs_by_idempotency", "owner", "idempotency_digest", unique=True),
    Index("jobs_by_status", "status", "number"),
    Index("jobs_by_owner", "owner", "number"),
    Index("jobs_by_status_and_owner", "status", "owner", "number"),
    Index("jobs_by_finish", "finished_at"),
    Index("jobs_by_size", "stored_bytes"),
    sqlite_autoincrement=True,
)

# Apart from the jobs, so that deleting one's jobs does not bring a turn forward.
turns = Table(
    "turns",
    metadata,
    Column("owner", Text, primary_key=True),
    # Counts the claims of all owners.
    Column("last_turn", BigInteger, nullable=False),
)

# The releases whose workers could not read a job, and leave it to others.
declines = Table(
    "job_declines",
    metadata,
    _job_key(),
    Column("declined_by", Text, primary_key=True),
)

inputs = Table(
    "job_inputs",
    metadata,
    _job_key(),
    Column("project", Text, nullable=False),
    Column("initial_schedule", Text),
)

# Only jobs that came with warnings or a source have a row.
imports = Table(
    "job_imports",
    metadata,
    _job_key(),
    Column("warnings", Text, nullable=False),
    Column("source_suffix", Text),
    # Last, since SQLite reaches a column by reading through those before it.
    Column("source", LargeBinary),
)

schedules = Table(
    "job_schedules",
    metadata,
    _job_key(),
    Column("schedule", Text, nullable=False),
)

# An answer is written in one transaction with the schedule that it belongs to.
analyses = Table(
    "job_analyses",
    metadata,
    _job_key(),
    Column("answer", Text, nullable=False),
)

trace_points = Table(
    "job_trace_points",
    metadata,
    _job_key(),
    Column("position", Integer, primary_key=True, autoincrement=False),
    # As JSON, since a sum of lateness can overflow an integer column.
    Column("point", Text, nullable=False),
)
