"""Things that go wrong. Each is over, and the service whole, when it returns."""

import signal
import time
from collections.abc import Callable
from contextlib import closing, suppress
from datetime import timedelta
from typing import Any

import psutil
import psycopg
from sqlalchemy import select, update

from benchmarks.service.stack import Stack
from tests.app.clients import Clients
from tests.app.serving import Client, samples
from tests.servers import signal_all, wait_for
from tests.worker.projects import HARD
from worker import queries
from worker.broker import Broker, celery_app
from worker.database import ANSWER_TIMEOUT
from worker.settings import Settings
from worker.tables import jobs

HEARTBEAT_TIMEOUT = 3.0
MAX_CONNECTIONS = 200
# Long enough for a fault to meet it in mid-solve.
VICTIM = {"project": HARD, "options": {"time_limit": 1.5, "threads": 1}}
VICTIM_ANALYSES = [
    None,
    {"kind": "bottlenecks"},
    {"kind": "staffing", "finish_by": 200},
]

# Each is given the process that is solving a job with a stored schedule.
Fault = Callable[[Stack, Any], None]


def solver_killed(stack: Stack, solver: Any) -> None:
    solver.kill()


def solver_frozen(stack: Stack, solver: Any) -> None:
    solver.suspend()
    time.sleep(1.5 * HEARTBEAT_TIMEOUT)
    with suppress(psutil.NoSuchProcess):
        solver.resume()


def worker_killed(stack: Stack, solver: Any) -> None:
    _restart_workers(stack, lambda process: process.kill())


def worker_terminated(stack: Stack, solver: Any) -> None:
    _restart_workers(stack, lambda process: process.popen.terminate())


def worker_interrupted(stack: Stack, solver: Any) -> None:
    _restart_workers(stack, lambda process: process.interrupt())


def worker_hung_up(stack: Stack, solver: Any) -> None:
    def hang_up_and_terminate(process: Any) -> None:
        signal_all(process.members(), signal.SIGHUP)
        time.sleep(0.5)
        process.popen.terminate()

    _restart_workers(stack, hang_up_and_terminate)


def clock_stepped_back(stack: Stack, solver: Any) -> None:
    """It leaves a lost worker's last heartbeat an hour ahead."""
    solver.kill()
    ahead = stack.database.read(queries.clock) + timedelta(hours=1)
    stamp = update(jobs).where(jobs.c.status == "running").values(heartbeat_at=ahead)
    stack.database.write(lambda connection: connection.execute(stamp))


def clients_flooding(stack: Stack, solver: Any) -> None:
    with Clients(stack.deployment.port) as clients:
        for _ in range(MAX_CONNECTIONS + 50):
            clients.connect()
        with Client(stack.deployment.url) as late:
            assert late.get("/readyz").status_code == 503
            assert samples(late)["leveller_http_connections_refused_total",] > 0
        time.sleep(1)


def disk_full(stack: Stack, solver: Any) -> None:
    with stack.disk.filled():
        _check_takes_no_job(stack)
        time.sleep(1.5 * HEARTBEAT_TIMEOUT)


def api_killed(stack: Stack, solver: Any) -> None:
    stack.deployment.api.popen.kill()
    stack.deployment.api.popen.wait()
    stack.deployment.start_api()


def redis_restarted(stack: Stack, solver: Any) -> None:
    with stack.redis.stopped():
        time.sleep(1)


def redis_emptied(stack: Stack, solver: Any) -> None:
    stack.redis.empty()


def postgres_restarted(stack: Stack, solver: Any) -> None:
    with stack.postgres.stopped():
        time.sleep(1)


def postgres_read_only(stack: Stack, solver: Any) -> None:
    with stack.postgres.read_only():
        _check_takes_no_job(stack)
        time.sleep(1.5 * HEARTBEAT_TIMEOUT)


def jobs_locked(stack: Stack, solver: Any) -> None:
    overdue = (
        "SELECT count(*) FROM pg_stat_activity WHERE wait_event_type = 'Lock' "
        "AND clock_timestamp() - query_start > %s"
    )
    with psycopg.connect(stack.postgres.url) as owner:
        owner.execute("LOCK jobs")
        _check_takes_no_job(stack)  # Each of its two requests waits out a timeout.
        patience = timedelta(seconds=1.5 * ANSWER_TIMEOUT)
        assert owner.execute(overdue, [patience]).fetchone() == (0,)


def messages_repeated(stack: Stack, solver: Any) -> None:
    with closing(Broker(celery_app(Settings(broker_url=stack.redis.url)))) as broker:
        for _ in range(200):
            broker.publish()


_ANY_MODE: list[Fault] = [
    solver_killed,
    solver_frozen,
    worker_killed,
    worker_terminated,
    worker_interrupted,
    worker_hung_up,
    api_killed,
    clock_stepped_back,
    clients_flooding,
]
FAULTS: dict[str, list[Fault]] = {
    "embedded": [*_ANY_MODE, disk_full],
    "celery": [
        *_ANY_MODE,
        redis_restarted,
        redis_emptied,
        postgres_restarted,
        postgres_read_only,
        jobs_locked,
        messages_repeated,
    ],
}


def solver_at_work(stack: Stack, job_id: str) -> Any:
    """The job's process, once it has stored a schedule."""
    deployment = stack.deployment
    stored = select(jobs.c.summary).where(jobs.c.id == job_id)
    wait_for(lambda: stack.database.read(lambda c: c.scalar(stored)), "a schedule", 300)
    return psutil.Process(deployment.events("Job started", job_id=job_id)[-1]["pid"])


def _check_takes_no_job(stack: Stack) -> None:
    assert stack.deployment.http.get("/readyz").status_code == 503
    assert samples(stack.deployment.http)["leveller_accepting_jobs",] == 0


def _restart_workers(stack: Stack, stop: Callable[[Any], object]) -> None:
    deployment = stack.deployment
    process = deployment.worker or deployment.api
    stop(process)
    process.popen.wait(30)
    wait_for(lambda: not process.members(), "every process to exit", 30)
    (deployment.start_worker if deployment.celery else deployment.start_api)()
