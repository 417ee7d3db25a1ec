"""Migrations, on both databases."""

import subprocess
import sys

import pytest
from alembic.autogenerate import compare_metadata
from alembic.runtime.migration import MigrationContext
from sqlalchemy import inspect

from tests.services import environment
from worker import queries
from worker.database import Database
from worker.errors import DatabaseUnavailable, UnknownSchema
from worker.schema import migrate
from worker.settings import Settings
from worker.tables import metadata

MIGRATE_ON_CUE = """
from worker.logs import configure_logging
from worker.schema import migrate
from worker.settings import Settings
import psycopg
configure_logging(Settings())
print(flush=True)
input()
migrate(Settings())
"""


def test_migrations_match_the_tables(database):
    with database.engine.connect() as connection:
        options = {"compare_type": True, "compare_server_default": True}
        context = MigrationContext.configure(connection, opts=options)
        assert compare_metadata(context, metadata) == []
        # Alembic does not compare primary keys.
        for name, table in metadata.tables.items():
            key = inspect(connection).get_pk_constraint(name)["constrained_columns"]
            assert key == table.primary_key.columns.keys()


def test_processes_that_start_at_once_migrate_once(database_url):
    pipes = dict.fromkeys(("stdin", "stdout", "stderr"), subprocess.PIPE)
    env = environment({"database_url": database_url})
    processes = [
        subprocess.Popen([sys.executable, "-c", MIGRATE_ON_CUE], env=env, **pipes)
        for _ in range(2)
    ]
    for process in processes:
        process.stdout.readline()
    for process in processes:
        process.stdin.write(b"\n")
        process.stdin.flush()
    logs = b"".join(process.communicate(timeout=60)[1] for process in processes)

    assert [process.returncode for process in processes] == [0, 0], logs
    assert logs.count(b"Database migrated") == 1


def test_database_of_a_later_release_is_refused(settings, database):
    statement = "UPDATE alembic_version SET version_num = '9999'"
    database.write(lambda connection: connection.exec_driver_sql(statement))
    with pytest.raises(UnknownSchema, match="9999"):
        migrate(settings)


def test_failed_migration_leaves_nothing_behind(database_url):
    settings = Settings(database_url=database_url)
    database = Database(settings)
    in_the_way = "CREATE TABLE job_trace_points (other INTEGER)"
    database.write(lambda connection: connection.exec_driver_sql(in_the_way))

    with pytest.raises(UnknownSchema, match="cannot be migrated"):
        migrate(settings)

    with pytest.raises(DatabaseUnavailable, match="has not been migrated"):
        database.read(queries.heartbeats)
    database.close()
