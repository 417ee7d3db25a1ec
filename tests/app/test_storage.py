"""A full disk, and the limit on storage. The service says so, and has a way out."""

from contextlib import ExitStack, closing
from datetime import timedelta

import pytest

from tests.app.projects import KITCHEN
from tests.app.serving import client_of, problem, samples
from tests.servers import SmallDisk, wait_for
from worker import queries, sqlite
from worker.database import Database
from worker.errors import DatabaseUnavailable
from worker.settings import Settings
from worker.sweeper import Sweeper

LARGE = {"tasks": [{"id": "dig", "duration": 1, "metadata": {"a": "a" * 200_000}}]}


@pytest.fixture
def disk():
    with SmallDisk(40) as disk:
        yield disk


def serving(disk, **settings):
    return client_of(disk.folder, workers=0, quick=True, **settings)


def wait_for_reserve(disk):
    file = disk.folder / "jobs.db-reserve"
    wait_for(
        lambda: file.exists() and file.stat().st_size == sqlite.RESERVE_BYTES,
        "a reserve",
    )


def submit_until_refused(client):
    paths = []
    while (response := client.post("/jobs", json={"project": LARGE})).is_success:
        paths.append(response.headers["Location"])
    return paths, response


def assert_full(client):
    for response in (
        client.get("/readyz"),
        client.post("/jobs", json={"project": KITCHEN}),
    ):
        assert "no space left" in problem(response, 503)["detail"]
    found = samples(client)
    assert (found["leveller_database_up",], found["leveller_accepting_jobs",]) == (1, 0)


def assert_takes_jobs(client):
    assert client.get("/readyz").is_success
    assert samples(client)["leveller_accepting_jobs",] == 1
    assert client.get(f"{client.submit(LARGE)}/project").json() == LARGE


def test_jobs_fill_the_disk(disk):
    with serving(disk) as client:
        wait_for_reserve(disk)
        paths, _ = submit_until_refused(client)
        assert_full(client)
        assert {client.delete(path).status_code for path in paths} == {204}
        assert_takes_jobs(client)


@pytest.mark.parametrize("restarted", [False, True], ids=["running", "restarted"])
def test_another_program_fills_the_disk(disk, restarted):
    with ExitStack() as service:
        client = service.enter_context(serving(disk))
        wait_for_reserve(disk)
        paths, _ = submit_until_refused(client)
        if restarted:
            service.close()
        with disk.filled():
            if restarted:
                client = service.enter_context(serving(disk))
            assert_full(client)
            assert len(client.get("/jobs?limit=500").json()["jobs"]) == len(paths)
            assert {client.delete(path).status_code for path in paths} == {204}
            assert_takes_jobs(client)
        wait_for_reserve(disk)


def test_a_deletion_has_room_although_the_log_has_never_grown(disk):
    with serving(disk) as client:
        wait_for_reserve(disk)
        path = client.submit(KITCHEN)
        with disk.filled():
            assert_full(client)
            assert client.delete(path).status_code == 204
        assert_takes_jobs(client)


def test_retention_makes_room_on_a_full_disk(disk):
    with serving(disk) as client:
        wait_for_reserve(disk)
        client.post(f"{client.submit(LARGE)}/cancel")
    url = f"sqlite:///{disk.folder}/jobs.db"
    settings = Settings(database_url=url, retention_days=1)
    with closing(Database(settings)) as database:
        sweeper = Sweeper(settings, database, print)
        later = database.read(queries.clock) + timedelta(days=2)
        with disk.filled():
            with pytest.raises(DatabaseUnavailable, match="no space"):
                sweeper.expire(later)
            sweeper.expire(later)
            assert database.read(queries.counts).stored_bytes == 0


def test_at_the_limit_on_storage_jobs_are_refused_until_one_is_deleted(start_api):
    client = start_api(max_stored_megabytes=1)
    paths, refusal = submit_until_refused(client)

    assert len(paths) == 6
    assert "LEVELLER_MAX_STORED_MEGABYTES" in problem(refusal, 507)["detail"]
    assert "limit of 1 MB" in client.get("/readyz").json()["checks"]["storage"]
    found = samples(client)
    assert found["leveller_stored_bytes",] == 6 * len(
        client.get(f"{paths[0]}/project").text
    )
    assert found["leveller_accepting_jobs",] == 0

    client.delete(paths[0])
    assert client.get("/readyz").json()["checks"]["storage"] == "ok"
    assert_takes_jobs(client)
