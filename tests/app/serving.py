"""A real server inside the test's process, and a client with the usual steps."""

import threading
from contextlib import contextmanager

import httpx
from prometheus_client.parser import text_string_to_metric_families

from app.server import Server
from app.settings import HttpSettings
from tests.servers import wait_for

FINAL = ("succeeded", "failed", "cancelled")


class _GivenSettings(HttpSettings):
    """Deaf to the developer's own LEVELLER_* variables."""

    @classmethod
    def settings_customise_sources(cls, settings_cls, init_settings, **others):
        return (init_settings,)


class _NoProcesses:
    def run(self, prepare, is_abandoned):
        return prepare().do()

    def replenish(self):
        pass

    def close(self):
        pass


@contextmanager
def serve(folder, *, quick=False, **settings):
    """Gives the base URL. With `workers=0` it starts at once, and jobs stay queued.

    A `quick` one does small work in threads, which saves the second that the lane's
    process takes to start.
    """
    defaults = {"port": 0, "database_url": f"sqlite:///{folder}/jobs.db"}
    server = Server(_GivenSettings(**defaults | settings))
    if quick:
        server.config.app.state.service.intake.lanes._small.pool = _NoProcesses()
    thread = threading.Thread(target=server.run)
    thread.start()
    try:
        wait_for(lambda: server.started or not thread.is_alive(), "the server")
        assert server.started
        yield server.url
    finally:
        server.should_exit = True
        thread.join()


@contextmanager
def client_of(folder, **settings):
    with serve(folder, **settings) as url, Client(url) as client:
        yield client


class Client(httpx.Client):
    def __init__(self, url, key=None):
        headers = {"Authorization": f"Bearer {key}"} if key else {}
        # Plain HTTP needs no certificates, which are slow to load.
        super().__init__(
            base_url=url, headers=headers, timeout=120, trust_env=False, verify=False
        )

    def submit(self, project, **options):
        """The new job's path."""
        response = self.post("/jobs", json={"project": project, "options": options})
        assert response.status_code == 202, response.text
        return response.headers["Location"]

    def job_when(self, path, condition):
        def found():
            job = self.get(path).json()
            return condition(job) and job

        # A first start compiles, perhaps on a busy machine.
        return wait_for(found, f"a state of {path}", timeout=300, interval=0.02)

    def finished(self, path):
        return self.job_when(path, lambda job: job["status"] in FINAL)

    def post_text(self, path, content, **headers):
        headers = {"Content-Type": "application/json"} | headers
        return self.post(path, content=content, headers=headers)


def samples(client):
    """The metrics, by name and labels."""
    families = text_string_to_metric_families(client.get("/metrics").text)
    return {
        (sample.name, *sample.labels.values()): sample.value
        for family in families
        for sample in family.samples
    }


def problem(response, status):
    """The problem document that a response must be."""
    assert response.status_code == status, response.text
    assert response.headers["Content-Type"] == "application/problem+json"
    document = response.json()
    assert document["status"] == status
    assert document["title"]
    assert ("errors" in document) == (status == 422)
    return document


def faults(response):
    """A 422's details, by pointer or else by parameter."""
    errors = problem(response, 422)["errors"]
    return {each.get("parameter", each["pointer"]): each["detail"] for each in errors}
