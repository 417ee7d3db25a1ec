"""SIGTERM and Ctrl-C, on real processes in both modes."""

import os
import signal
import subprocess
import sys
import time
from contextlib import closing
from threading import Event

import pytest

from solver import Options, solve
from tests.servers import family, signal_all, wait_for
from tests.services import Deployment, environment
from tests.worker.faults import (
    assert_carried_on,
    cancel,
    lose_workers,
    solver_of,
    start_solving,
)
from tests.worker.projects import ENDLESS, HARD, SMALL, submit
from worker.broker import Broker, celery_app
from worker.runner import run_next_job
from worker.settings import Settings

# Seconds after which Compose kills a container that was asked to stop.
GRACE_PERIOD = 20


def terminate(process):
    process.popen.terminate()


def interrupt(process):
    process.interrupt()


def terminate_every_process(process):
    """As systemd does."""
    signal_all(process.members(), signal.SIGTERM)


def kill_the_api_alone(process):
    process.popen.kill()


def assert_ignores_sighup(deployment, process, job_id):
    members = set(process.members())
    signal_all(members, signal.SIGHUP)
    time.sleep(1.5)  # Celery looks for a signal once a second.
    assert members <= set(process.members())
    assert deployment.job(job_id)["status"] == "running"
    if deployment.celery:  # One that stalls would have stopped listening.
        app = celery_app(Settings(broker_url=deployment.settings["broker_url"]))
        assert app.control.ping(timeout=30, limit=1)
        app.close()


@pytest.mark.parametrize("mode", ["embedded", "celery"])
def test_shutdown_saves_requeues_and_uses_up_no_attempt(mode, request, tmp_path):
    """One job passes through every kind of stop, and could not survive one loss."""
    settings = {"max_attempts": 1, "heartbeat_timeout": 600}
    stops = [terminate, interrupt, terminate_every_process]
    if mode == "celery":
        settings["broker_url"] = request.getfixturevalue("redis").url[:-1] + "1"
        settings["database_url"] = request.getfixturevalue("scratch_postgres")
    else:
        stops.append(kill_the_api_alone)

    with Deployment(tmp_path, **settings).start() as deployment:
        before = start_solving(deployment)
        job_id = before["id"]
        trace = deployment.trace(job_id)
        for attempt, stop in enumerate(stops, 1):
            process = deployment.worker or deployment.api
            if attempt == 1:
                assert_ignores_sighup(deployment, process, job_id)
            stop(process)
            process.popen.wait(30)
            wait_for(lambda p=process: not p.members(), "every process to exit", 30)

            assert "Traceback" not in process.log()
            assert process.events("Job requeued", job_id=job_id, attempt=attempt)
            if deployment.celery:
                assert process.popen.returncode == 0
                waiting = deployment.job(job_id)
                assert waiting["status"] == "queued"
                assert waiting["result"]["stop_reason"] is None
            last = attempt == len(stops)
            if not deployment.celery:
                deployment.start_api(workers=0 if last else 1)
            elif not last:
                deployment.start_worker()
            if not last:
                solver_of(deployment, job_id, attempt + 1)

        after = cancel(deployment, job_id)
        assert (after["status"], after["attempts"]) == ("cancelled", len(stops))
        assert_carried_on(deployment, before, trace, after)


def test_a_search_that_is_slow_to_stop_is_handed_back_before_any_kill(
    settings, database, service, monkeypatch
):
    job_id, begun, seen = submit(service, HARD, **ENDLESS).id, Event(), []

    def slow_to_stop(project, options, *, on_progress, should_stop):
        on_progress(first := solve(project, Options(max_schedules=1)))
        begun.set()
        wait_for(lambda: service.get(job_id).status == "queued", "the job's return")
        # Here the grace period ends, and the worker is killed.
        seen.extend([lose_workers(database, max_attempts=1), service.get(job_id)])
        return first

    monkeypatch.setattr("worker.recorder.STOP_PATIENCE", 0.1)
    monkeypatch.setattr("worker.progress.solve", slow_to_stop)
    assert run_next_job(settings, database, begun.is_set) == "queued"

    assert seen == [{}, service.get(job_id)]
    assert service.get(job_id).result_json


def test_on_a_terminal_sighup_counts_as_sigterm():
    code = (
        "from signal import *; from worker.hangup import handle_hangup; "
        "handle_hangup(); raise_signal(SIGHUP); pause()"
    )
    ours, theirs = os.openpty()
    with open(ours), open(theirs) as terminal:
        command = [sys.executable, "-c", code]
        done = subprocess.run(command, stderr=terminal, env=environment({}), timeout=60)
    assert done.returncode == -signal.SIGTERM


def test_first_start_says_that_it_compiles_and_still_answers_and_stops(tmp_path):
    with Deployment(tmp_path, cache_dir=tmp_path / "empty") as deployment:
        api = deployment.start_api()
        wait_for(lambda: "Compiling the solver" in api.log(), "the announcement")

        job_id = deployment.submit(SMALL)
        assert deployment.job(job_id)["status"] == "queued"
        assert "compiling" in deployment.http.get("/readyz").text

        api.interrupt()
        api.popen.wait(30)
        assert not api.members()
        assert not api.events("Job started")


def test_sigterm_between_two_jobs_ends_within_the_grace_period(
    scratch_postgres, redis, tmp_path
):
    """The next message is on its way to a child, which has not yet said so."""
    settings = {"database_url": scratch_postgres, "broker_url": redis.url[:-1] + "4"}
    with (
        Deployment(tmp_path, **settings) as deployment,
        closing(Broker(celery_app(Settings(**settings)))) as broker,
    ):
        worker = deployment.start_worker()
        worker.wait_for_event("Worker ready")
        (child,) = family(worker.pid)[1:]
        time.sleep(0.5)  # For the child to report for work.
        child.suspend()
        broker.publish()
        wait_for(lambda: broker.length() == 0, "the worker to take the message")
        time.sleep(0.2)
        terminate(worker)
        time.sleep(1.5)  # The worker looks for a signal once a second.
        child.resume()

        assert worker.popen.wait(GRACE_PERIOD) == 0
