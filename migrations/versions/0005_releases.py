"""Releases side by side, and the space that each job takes."""

import sqlalchemy as sa
from alembic import op

revision = "0005"
down_revision = "0004"

_STORED = {
    "job_inputs": ("project", "initial_schedule"),
    "job_imports": ("warnings", "source"),
    "job_schedules": ("schedule",),
    "job_analyses": ("answer",),
    "job_trace_points": ("point",),
}


def upgrade() -> None:
    # `jobs` comes first, as it does in a worker's claim, so the two cannot deadlock.
    op.add_column("jobs", sa.Column("written_by", sa.Text))
    op.add_column("jobs", sa.Column("stored_bytes", sa.BigInteger))
    _measure_jobs()
    op.create_index("jobs_by_size", "jobs", ["stored_bytes"])
    job = sa.ForeignKey("jobs.id", ondelete="CASCADE")
    op.create_table(
        "job_declines",
        sa.Column("job_id", sa.Text, job, primary_key=True),
        sa.Column("declined_by", sa.Text, primary_key=True),
    )
    # Workers of revision 0004 fail any job that they cannot read. They use this table
    # only to claim, and wait quietly while it is missing. So with its new name they
    # finish the job in hand, and take no other.
    op.rename_table("owner_turns", "turns")


def _measure_jobs() -> None:
    on_postgres = op.get_bind().dialect.name == "postgresql"
    size = "octet_length({})" if on_postgres else "length(CAST({} AS BLOB))"
    sums = (
        f"coalesce((SELECT sum({size.format(column)}) FROM {table} "
        "WHERE job_id = jobs.id), 0)"
        for table, columns in _STORED.items()
        for column in columns
    )
    op.execute(f"UPDATE jobs SET stored_bytes = {' + '.join(sums)}")
