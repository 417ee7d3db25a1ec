"""The space that jobs take, and whether there is room for another."""

from typing import Any

from sqlalchemy import BigInteger, Column, ColumnElement, Connection, func, select
from sqlalchemy.ext.compiler import compiles
from sqlalchemy.sql.compiler import SQLCompiler
from sqlalchemy.sql.functions import FunctionElement

from worker import sqlite
from worker.errors import StorageFull
from worker.tables import analyses, imports, inputs, jobs, schedules, trace_points

_LARGE_COLUMNS = (
    inputs.c.project,
    inputs.c.initial_schedule,
    imports.c.warnings,
    imports.c.source,
    schedules.c.schedule,
    analyses.c.answer,
    trace_points.c.point,
)


class _Bytes(FunctionElement[int]):
    type = BigInteger()
    inherit_cache = True


@compiles(_Bytes, "postgresql")
def _postgres_bytes(element: _Bytes, compiler: SQLCompiler, **options: Any) -> str:
    return f"octet_length({compiler.process(element.clauses, **options)})"


@compiles(_Bytes, "sqlite")
def _sqlite_bytes(element: _Bytes, compiler: SQLCompiler, **options: Any) -> str:
    return f"length(CAST({compiler.process(element.clauses, **options)} AS BLOB))"


def _bytes_in(column: Column[Any]) -> ColumnElement[int]:
    total = func.coalesce(func.sum(_Bytes(column)), 0)
    return select(total).where(column.table.c.job_id == jobs.c.id).scalar_subquery()


# For an update of `jobs`. The tables' own sizes would not do: on Postgres they do not
# fall when jobs are deleted.
BYTES_OF_JOB = sum(map(_bytes_in, _LARGE_COLUMNS[1:]), _bytes_in(_LARGE_COLUMNS[0]))


def stored_bytes(connection: Connection) -> int:
    return int(connection.scalar(select(func.sum(jobs.c.stored_bytes))) or 0)


def check_room(
    connection: Connection, max_megabytes: int | None, job_bytes: int = 0
) -> None:
    """Raises `DatabaseUnavailable` for a full disk, and `StorageFull` at the limit."""
    if connection.dialect.name == "sqlite":
        sqlite.check_space(connection, job_bytes)
    if max_megabytes and stored_bytes(connection) >= max_megabytes * 2**20:
        raise StorageFull(max_megabytes)
