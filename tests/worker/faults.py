"""Steps and checks that the tests with real processes share."""

from concurrent.futures import ThreadPoolExecutor
from itertools import pairwise

import psutil

from solver import Project, verify
from tests.servers import wait_for
from tests.worker.projects import ENDLESS, HARD
from worker import queries, transitions

HEARTBEAT_TIMEOUT = 2.5


def at_once(call, count=8):
    """Each call's answer or exception. Each is given its number."""
    with ThreadPoolExecutor(count) as pool:
        futures = [pool.submit(call, number) for number in range(count)]
    return [future.exception() or future.result() for future in futures]


def lose_workers(database, max_attempts=3):
    silent = database.read(queries.heartbeats)
    return database.write(transitions.recover, silent, max_attempts)


def start_solving(deployment, **options):
    """A job on HARD, as it stands once a searched schedule has been stored."""
    job_id = deployment.submit(HARD, **ENDLESS | options)
    return deployment.job_when(
        job_id,
        lambda job: job["result"] and job["result"]["schedules"] > 100,
        "a stored schedule",
    )


def solver_of(deployment, job_id, attempt=1):
    """The process that has taken up this attempt."""
    (started,) = wait_for(
        lambda: deployment.events("Job started", job_id=job_id, attempt=attempt),
        f"attempt {attempt}",
    )
    return psutil.Process(started["pid"])


def cancel(deployment, job_id):
    assert deployment.http.post(f"/jobs/{job_id}/cancel").is_success
    return deployment.finished(job_id)


def assert_carried_on(deployment, before, trace_before, after):
    """Nothing stored was lost, and the trace reads as that of a single run."""
    old, new = before["result"], after["result"]
    assert verify(Project.model_validate(HARD), new["tasks"]).valid
    assert new["makespan"] <= old["makespan"]
    assert new["lower_bound"] >= old["lower_bound"]
    assert new["schedules"] >= old["schedules"]
    assert new["seed"] == old["seed"] == after["options"]["seed"]
    assert after["options"] == before["options"]
    assert after["started_at"] == before["started_at"]
    trace = deployment.trace(after["id"])
    assert trace[: len(trace_before)] == trace_before
    assert_unbroken(trace, new)


def assert_unbroken(trace, result):
    for earlier, later in pairwise(trace):
        assert later["elapsed"] >= earlier["elapsed"]
        assert later["schedules"] >= earlier["schedules"]
        assert later["makespan"] <= earlier["makespan"]
        assert later["lower_bound"] >= earlier["lower_bound"]
    assert trace[-1]["makespan"] == result["makespan"]
    assert trace[-1]["lower_bound"] == result["lower_bound"]
    assert trace[-1]["elapsed"] <= result["elapsed"]
