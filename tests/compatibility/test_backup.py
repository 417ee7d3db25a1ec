"""The manual's own commands back up each release's database, and restore it today."""

import os
import re
import shutil
import subprocess

import psycopg
import pytest

from tests.app.projects import KITCHEN
from tests.app.serving import client_of
from tests.compatibility.comparing import losses
from tests.compatibility.fixtures import REVISIONS, fill_database
from tests.parts import absent
from tests.services import ROOT

# What Compose would run in the Postgres container runs here. The test itself stops and
# starts the service.
DOCKER = """docker() {
    case "$*" in
        "compose exec -T postgres "*) "$PROGRAMS/$5" "${@:6}" ;;
        "compose stop "* | "compose up "*) ;;
        *) return 1 ;;
    esac
}
"""


def commands(heading):
    """The manual's commands to take a backup, and to restore it."""
    manual = (ROOT / "docs" / "operations.md").read_text()
    section = manual.partition(f"\n### {heading}\n")[2].partition("\n#")[0]
    return re.findall(r"^```sh\n(.*?)^```", section, re.M | re.S)


def shell(script, folder, **variables):
    command = [shutil.which("bash"), "-c", DOCKER + script]
    env = {"PATH": os.environ["PATH"], **variables}
    return subprocess.run(command, cwd=folder, env=env, check=False).returncode


def serving(url):
    settings = {"workers": 0, "quick": True, "heartbeat_timeout": 3600}
    return client_of(None, database_url=url, **settings)


def upgrade_and_add_a_job(url):
    with serving(url) as client:
        return client.submit(KITCHEN)


def assert_as_backed_up(url, stored, later_job):
    job = stored["keyless"]["job"]
    with serving(url) as client:
        assert losses(job, client.get(f"/jobs/{job['id']}").json()) == []
        assert client.get(later_job).status_code == 404
        assert client.get(client.submit(KITCHEN)).is_success


@pytest.fixture
def compose(postgres, tmp_path):
    """Runs commands against a database with the name that it has under Compose."""
    variables = {"PGHOST": "127.0.0.1", "PGPORT": str(postgres.port)}

    def run(script):
        return shell(script, tmp_path, PROGRAMS=str(postgres.programs), **variables)

    with psycopg.connect(postgres.url, autocommit=True) as server:
        server.execute("CREATE DATABASE leveller")
        yield run, postgres.url.removesuffix("postgres") + "leveller"
        for name in ("leveller", "restored", "replaced"):
            server.execute(f"DROP DATABASE IF EXISTS {name} WITH (FORCE)")


@pytest.mark.parametrize("revision", REVISIONS)
def test_postgres(compose, revision):
    (run, url), (back_up, restore) = compose, commands("Postgres")
    stored = fill_database(url, revision)
    assert run(back_up) == 0
    for _ in range(2):  # The second meets what the first has left.
        later_job = upgrade_and_add_a_job(url)
        assert run(restore) == 0
        with psycopg.connect(url) as database:
            version = database.execute("SELECT * FROM alembic_version").fetchall()
        assert version == [(revision,)]
    assert_as_backed_up(url, stored, later_job)


def test_postgres_after_a_restore_over_later_tables(compose):
    (run, url), (back_up, restore) = compose, commands("Postgres")
    stored = fill_database(url, "0001")
    assert run(back_up) == 0
    later_job = upgrade_and_add_a_job(url)
    in_place = "pg_restore -U leveller -d leveller --clean --if-exists < backup.dump"
    assert run(f"docker compose exec -T postgres {in_place}") == 1

    assert run(restore) == 0
    assert_as_backed_up(url, stored, later_job)


def test_a_damaged_backup_replaces_nothing(compose, tmp_path):
    (run, url), (back_up, restore) = compose, commands("Postgres")
    job = upgrade_and_add_a_job(url)
    assert run(back_up) == 0
    backup = tmp_path / "backup.dump"
    backup.write_bytes(backup.read_bytes()[:-100])

    assert run(restore) != 0
    with serving(url) as client:
        assert client.get(job).is_success


@pytest.mark.parametrize("revision", REVISIONS)
def test_sqlite(tmp_path, revision):
    if not shutil.which("sqlite3"):
        absent("the program sqlite3 is not installed")
    url, (back_up, restore) = f"sqlite:///{tmp_path}/leveller.db", commands("SQLite")
    stored = fill_database(url, revision)
    assert shell(back_up, tmp_path) == 0
    later_job = upgrade_and_add_a_job(url)
    assert shell(restore, tmp_path) == 0
    assert_as_backed_up(url, stored, later_job)
