"""Servers that the HTTP tests share, and one to start with settings of one's own."""

from contextlib import ExitStack

import pytest

from tests.app.serving import client_of
from tests.servers import Postgres


@pytest.fixture(scope="session")
def api(tmp_path_factory):
    """A service on SQLite that solves its jobs."""
    url = f"sqlite:///{tmp_path_factory.mktemp('api')}/jobs.db"
    with client_of(None, database_url=url, log_level="warning") as client:
        client.database_url = url
        yield client


@pytest.fixture(scope="module", params=["sqlite", "postgres"])
def api_on_each_database(request, tmp_path_factory):
    if request.param == "sqlite":
        yield request.getfixturevalue("api")
        return
    folder = tmp_path_factory.mktemp("api")
    with Postgres() as postgres, client_of(folder, database_url=postgres.url) as client:
        yield client


@pytest.fixture
def start_api(tmp_path):
    """Starts a service without workers, whose jobs stay queued."""
    with ExitStack() as stack:
        yield lambda **settings: stack.enter_context(
            client_of(tmp_path, **{"workers": 0, "quick": True} | settings)
        )
