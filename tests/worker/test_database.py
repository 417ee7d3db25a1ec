"""What callers get from a database that is away, slow or restarted."""

import sqlite3
import time

import psycopg
import pytest
from sqlalchemy import update

from tests.servers import wait_for
from tests.worker.faults import at_once
from tests.worker.projects import submit
from worker import queries, transitions
from worker.database import Database
from worker.errors import DatabaseUnavailable, JobError
from worker.schema import migrate
from worker.service import JobService
from worker.settings import Settings
from worker.tables import jobs


@pytest.fixture
def impatient(scratch_postgres):
    database = Database(Settings(database_url=scratch_postgres), answer_timeout=1)
    database.read(queries.clock)
    yield database
    database.close()


def test_restart_between_calls_goes_unnoticed(impatient, postgres):
    for call in (impatient.read, impatient.write):
        with postgres.stopped():
            pass
        assert call(queries.clock).timestamp() == pytest.approx(time.time(), abs=60)


def test_frozen_postgres_is_given_up_on(impatient, postgres):
    with postgres.frozen(), pytest.raises(DatabaseUnavailable, match="not answer"):
        impatient.read(queries.clock)
    assert impatient.write(queries.clock)


def test_statements_behind_a_lock_do_not_stay_on_the_server(
    impatient, scratch_postgres
):
    migrate(Settings(database_url=scratch_postgres))
    calls = [(impatient.read, queries.counts), (impatient.write, transitions.probe)]
    ours = (
        "SELECT count(*) FROM pg_stat_activity "
        "WHERE application_name = 'leveller' AND datname = current_database()"
    )
    with (
        psycopg.connect(scratch_postgres) as locker,
        psycopg.connect(scratch_postgres, autocommit=True) as owner,
    ):
        locker.execute("LOCK jobs")
        errors = at_once(lambda number: calls[number % 2][0](calls[number % 2][1]))
        assert {str(error) for error in errors} == {
            "The database is unreachable: it does not answer in time."
        }
        wait_for(lambda: owner.execute(ours).fetchone() == (0,), "them to go", 20)
    assert impatient.read(queries.heartbeats) == []


def test_the_first_write_after_a_read_only_time_succeeds(
    impatient, scratch_postgres, postgres
):
    migrate(Settings(database_url=scratch_postgres))
    with postgres.read_only():
        with pytest.raises(DatabaseUnavailable, match="is read-only"):
            impatient.write(transitions.probe)
        at_once(lambda _: impatient.read(queries.counts))  # Fills the pool.
    assert at_once(lambda _: impatient.write(transitions.probe)) == [None] * 8


def test_a_sqlite_connection_that_cannot_write_is_replaced(tmp_path):
    settings = Settings(database_url=f"sqlite:///{tmp_path}/jobs.db")
    migrate(settings)
    database = Database(settings)
    database.read(lambda each: each.exec_driver_sql("PRAGMA query_only = ON"))
    assert database.write(transitions.probe) is None
    database.close()


def test_failed_change_is_rolled_back(database, service):
    job_id = submit(service).id

    def change(connection):
        connection.execute(update(jobs).values(status="failed"))
        raise KeyError

    with pytest.raises(KeyError):
        database.write(change)
    assert service.get(job_id).status == "queued"


@pytest.mark.parametrize(
    ("path", "reason"),
    [("missing/jobs.db", "cannot be opened"), ("notes.txt", "not a SQLite database")],
)
def test_unusable_file_is_explained(path, reason, tmp_path):
    (tmp_path / "notes.txt").write_text("These are notes. " * 50)
    database = Database(Settings(database_url=f"sqlite:///{tmp_path}/{path}"))
    with pytest.raises(DatabaseUnavailable, match=reason):
        database.read(queries.clock)


def test_a_sqlite_without_returning_is_refused_at_the_start(monkeypatch, tmp_path):
    monkeypatch.setattr(sqlite3, "sqlite_version_info", (3, 34, 1))
    monkeypatch.setattr(sqlite3, "sqlite_version", "3.34.1")
    with pytest.raises(JobError, match=r"needs SQLite 3\.35 .* has 3\.34\.1"):
        JobService(Settings(database_url=f"sqlite:///{tmp_path}/jobs.db"))
