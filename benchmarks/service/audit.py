"""Submits jobs as a careful client does, and afterwards checks what became of each.

A trigger records every change of status or result, so the counts do not rest on
the service's own word.
"""

import json
from collections import Counter, defaultdict
from collections.abc import Sequence
from contextlib import suppress
from itertools import pairwise
from typing import Any, NamedTuple

import httpx
from sqlalchemy import Connection, select

from benchmarks.service.stack import Stack
from solver import Project, verify
from tests.servers import wait_for
from worker import queries
from worker.records import FINAL_STATUSES
from worker.tables import declines

KEYS = ("north", "east", "south", "west")
# Below the number of workers, so that the cap holds jobs back.
MAX_RUNNING = 1

_COPY = (
    "INSERT INTO changes (id, was, status, summary) "
    "VALUES (NEW.id, OLD.status, NEW.status, NEW.summary);"
)
_TABLE = "CREATE TABLE changes (n {}, id TEXT, was TEXT, status TEXT, summary TEXT)"
_TRIGGER = "CREATE TRIGGER audit AFTER UPDATE OF status, summary ON jobs FOR EACH ROW "
AUDIT = {
    "sqlite": [_TABLE.format("INTEGER PRIMARY KEY"), f"{_TRIGGER} BEGIN {_COPY} END"],
    "postgresql": [
        _TABLE.format("BIGSERIAL"),
        "CREATE FUNCTION audit() RETURNS trigger LANGUAGE plpgsql AS "
        f"$$ BEGIN {_COPY} RETURN NULL; END $$",
        f"{_TRIGGER} EXECUTE FUNCTION audit()",
    ],
}
_HISTORY = (
    "SELECT changes.*, owner, number FROM changes JOIN jobs USING (id) ORDER BY n"
)


class Request(NamedTuple):
    key: str
    body: dict[str, Any]

    @property
    def headers(self) -> dict[str, str]:
        return {"Authorization": f"Bearer {self.key}"}


def install_audit(connection: Connection) -> None:
    for statement in AUDIT[connection.dialect.name]:
        connection.exec_driver_sql(statement)


def drain(stack: Stack) -> None:
    def drained() -> bool:
        counts = stack.database.read(queries.counts).jobs
        return counts["queued"] + counts["running"] == 0

    with suppress(TimeoutError):  # What is left counts as stuck.
        wait_for(drained, "the queue to drain", 180, interval=0.5)


def post_until_accepted(http: httpx.Client, key: str, request: Request) -> str:
    """As a careful client does: the same key again, until there is an answer."""

    def post() -> str | None:
        headers = request.headers | {"Idempotency-Key": key}
        try:
            response = http.post("/jobs", json=request.body, headers=headers)
        except httpx.TransportError:
            return None
        if response.status_code == 503:
            return None
        return str(response.raise_for_status().json()["id"])

    return str(wait_for(post, "a job to be accepted", 120, interval=0.2))


def report(stack: Stack, mode: str, accepted: dict[str, Request]) -> int:
    changes = stack.database.read(lambda c: c.exec_driver_sql(_HISTORY).all())
    history = defaultdict(list)
    for change in changes:
        history[change.id].append(change)
    stored = sum(stack.database.read(queries.counts).jobs.values())
    wrong = Counter({"stored twice": max(stored - len(accepted), 0)})
    marks = select(declines.c.job_id)
    declined = stack.database.read(lambda c: set(c.scalars(marks)))
    wrong.update(_unfair_starts(changes, declined))
    resumed = analyses = 0
    for job_id, request in accepted.items():
        response = stack.deployment.http.get(f"/jobs/{job_id}", headers=request.headers)
        wrong["lost"] += response.status_code == 404
        if response.status_code == 404:
            continue
        job = response.raise_for_status().json()
        if job["status"] == "failed":
            print(f"Failed in attempt {job['attempts']}: {job['error']}")
        resumed += job["attempts"] > 1
        analyses += job["analysis_request"] is not None
        wrong.update(_faults_of(job, request.body["project"], history[job_id]))
    figures = ", ".join(f"{count} {name}" for name, count in wrong.items())
    totals = f"{len(accepted)} accepted, {analyses} analyses, {resumed} resumed"
    print(f"{mode}: {totals}; {figures}", flush=True)
    return wrong.total()


def _unfair_starts(changes: Sequence[Any], declined: set[str]) -> dict[str, int]:
    """Starts ahead of an older job of the same owner, and starts past the cap.

    As the manual says, a job that a worker has declined may be overtaken.
    """
    running: Counter[str] = Counter()
    latest: Counter[str] = Counter()
    out_of_order = over_the_cap = 0
    for change in changes:
        step = (change.status == "running") - (change.was == "running")
        running[change.owner] += step
        if step == 1:
            over_the_cap += running[change.owner] > MAX_RUNNING
        if step == 1 and change.id not in declined:
            out_of_order += change.number < latest[change.owner]
            latest[change.owner] = change.number
    return {"out of order": out_of_order, "over the cap": over_the_cap}


def _faults_of(job: Any, project: Any, changes: list[Any]) -> dict[str, int]:
    results = [json.loads(each.summary or "null") for each in changes]
    # A cheaper staffing rightly comes with a longer schedule.
    is_staffing = (job["analysis_request"] or {}).get("kind") == "staffing"
    worse = not is_staffing and any(_is_worse(*pair) for pair in pairwise(results))
    return {
        "stuck": int(job["status"] not in FINAL_STATUSES),
        "failed": int(job["status"] == "failed"),
        "finished twice": int(any(each.was in FINAL_STATUSES for each in changes)),
        "made worse": int(worse),
        "invalid": int(job["status"] == "succeeded" and not _is_valid(job, project)),
    }


def _is_valid(job: Any, project: Any) -> bool:
    """A question has its answer, and the schedule fits the capacities in that."""
    if (job["analysis"] is None) != (job["analysis_request"] is None):
        return False
    raised = (job["analysis"] or {}).get("capacities") or {}
    resources = [
        each | {"capacity": raised.get(each["id"], each["capacity"])}
        for each in project["resources"]
    ]
    staffed = Project.model_validate(project | {"resources": resources})
    return verify(staffed, job["result"]["tasks"]).valid


def _is_worse(before: Any, after: Any) -> bool:
    return before is not None and (
        after is None
        or after["makespan"] > before["makespan"]
        or after["lower_bound"] < before["lower_bound"]
    )
