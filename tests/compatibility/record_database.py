"""Has a release leave jobs in every state, and dumps its database.

For a later release than the first, such as commit 4b17251 at revision 0004:

    python -m tests.compatibility.record_database CHECKOUT 0004
"""

import json
import os
import signal
import sqlite3
import subprocess
import sys
import tempfile
from contextlib import closing
from pathlib import Path

from tests.compatibility.fixtures import FOLDER, load
from tests.compatibility.observing import send
from tests.servers import Postgres
from tests.services import ROOT, Deployment

KEYS = "site:site-key,plain-key"


def record_databases(folder, checkout=ROOT, more=()):
    """For each kind of database: its dump, and what the release said of each job."""
    jobs = _fill(folder, f"sqlite:///{folder}/released.db", checkout, more)
    with closing(sqlite3.connect(folder / "released.db")) as database:
        yield "sqlite", "\n".join(database.iterdump()) + "\n", jobs
    with Postgres() as server:
        jobs = _fill(folder, server.url, checkout, more)
        command = [server.programs / "pg_dump", "--inserts", "--no-owner", server.url]
        lines = subprocess.check_output(command, text=True).splitlines(keepends=True)
        noise = ("\n", "--", "\\", "SET ", "SELECT pg_catalog.set_config")
        yield "postgres", "".join(x for x in lines if not x.startswith(noise)), jobs


class _Jobs:
    """Submits the requests of submissions.json by name, each with its own key."""

    def __init__(self, service, more):
        self.service = service
        self.requests = load("submissions") | dict(more)
        self.ids = {}

    def submit(self, name):
        self.ids[name] = send(self.service.http, self.requests[name]).json()["id"]
        return self.use(name)

    def use(self, name):
        key = self.requests[name].get("headers", {}).get("Authorization", "")
        self.service.http.headers["Authorization"] = key
        return self.ids[name]

    def wait(self, name, condition):
        self.service.job_when(self.use(name), condition, name)

    def cancel(self, name):
        self.service.http.post(f"/jobs/{self.use(name)}/cancel").raise_for_status()

    def signal_worker(self, name, number):
        self.wait(name, lambda job: job["result"])
        [started] = self.service.events("Job started", job_id=self.ids[name])
        os.kill(started["pid"], number)

    def read(self, name):
        path = f"/jobs/{self.use(name)}"
        parts = {"job": path, "trace": f"{path}/trace", "project": f"{path}/project"}
        return {part: self.service.get(where) for part, where in parts.items()}


def _fill(folder, url, checkout, more):
    folder = folder / url.partition(":")[0]
    folder.mkdir()
    with Deployment(folder, database_url=url) as service:
        service.checkout = checkout
        jobs = _Jobs(service, more)

        def restart(workers, **settings):
            if service.api:
                service.api.kill()
            api = service.start_api(workers=workers, **settings)
            api.wait_for_event("Worker ready", workers)

        restart(1)
        service.finished(jobs.submit("keyless"))

        restart(1, api_keys=KEYS, max_attempts=1, heartbeat_timeout=3)
        for name in ("planned", "late", *more):
            service.finished(jobs.submit(name))
        jobs.submit("cancelled while running")
        jobs.wait("cancelled while running", lambda job: job["result"])
        jobs.cancel("cancelled while running")
        jobs.submit("failed")
        jobs.signal_worker("failed", signal.SIGKILL)
        jobs.wait("failed", lambda job: job["status"] == "failed")

        # One worker is shut down in order, and then the power is cut on the others.
        restart(3, api_keys=KEYS)
        for name in ("lost", "lost and cancelled", "requeued"):
            jobs.submit(name)
        for name in ("lost", "lost and cancelled"):
            jobs.wait(name, lambda job: job["result"])
        jobs.signal_worker("requeued", signal.SIGTERM)
        jobs.wait("requeued", lambda job: job["status"] == "queued")

        restart(0, api_keys=KEYS, heartbeat_timeout=3600)
        for name in ("queued", "cancelled while queued"):
            jobs.submit(name)
        for name in ("lost and cancelled", "cancelled while queued"):
            jobs.cancel(name)
        keyed = {name: jobs.read(name) for name in jobs.ids if name != "keyless"}
        # Or a job ended before it could be interrupted: record again.
        assert keyed["lost"]["job"]["status"] == "running"
        assert keyed["lost and cancelled"]["job"]["status"] == "running"

        restart(0, heartbeat_timeout=3600)
        return {"keyless": jobs.read("keyless"), **keyed}


if __name__ == "__main__":
    checkout, revision = sys.argv[1:]
    more = load(f"submissions-{revision}")
    with tempfile.TemporaryDirectory() as scratch:
        for kind, dump, jobs in record_databases(Path(scratch), checkout, more):
            (FOLDER / f"{kind}-{revision}.sql").write_text(dump)
            text = json.dumps(jobs, separators=(",", ":"), ensure_ascii=False)
            (FOLDER / f"{kind}-{revision}-jobs.json").write_text(text + "\n")
