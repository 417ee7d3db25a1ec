"""Redis and Postgres stopped, frozen and emptied under real processes."""

import time
from contextlib import closing

from tests.app.serving import problem, samples
from tests.servers import wait_for
from tests.services import Deployment
from tests.worker.faults import (
    HEARTBEAT_TIMEOUT,
    assert_carried_on,
    cancel,
    solver_of,
    start_solving,
)
from tests.worker.projects import ENDLESS, HARD, SMALL, submit
from worker.broker import Broker, celery_app
from worker.service import JobService
from worker.settings import Settings


def assert_succeeds_once(deployment, job_id):
    job = deployment.finished(job_id)
    assert (job["status"], job["attempts"]) == ("succeeded", 1)


def test_job_accepted_while_redis_is_down_runs_after_its_restart(celery, redis):
    running = start_solving(celery)["id"]
    with redis.stopped():
        job_id = celery.submit(SMALL)
        wait_for(lambda: "broker is unreachable" in str(celery.get("/readyz")), "why")
        assert celery.job(job_id)["status"] == "queued"

    assert_succeeds_once(celery, job_id)
    assert cancel(celery, running)["attempts"] == 1


def test_emptied_redis_gets_one_new_message_for_each_waiting_job(celery, redis):
    busy = [celery.submit(HARD, **ENDLESS) for _ in range(2)]
    for job_id in busy:
        solver_of(celery, job_id)
    waiting = [celery.submit(SMALL) for _ in range(3)]
    with closing(broker_on(redis)) as broker:
        wait_for(lambda: broker.length() >= 3, "the messages")
        redis.empty()
        wait_for(lambda: broker.length() == 3, "new messages")
        time.sleep(HEARTBEAT_TIMEOUT / 3)
        assert broker.length() == 3

    for job_id in busy:
        cancel(celery, job_id)
    for job_id in waiting:
        assert_succeeds_once(celery, job_id)


def test_api_killed_between_commit_and_publish(celery, redis):
    with redis.stopped():
        job_id = celery.submit(SMALL)
        celery.api.kill()
    celery.start_api()

    assert_succeeds_once(celery, job_id)
    assert celery.api.events("Messages published again", count=1)


def test_message_delivered_again_during_and_after_the_job(celery, redis):
    job_id = start_solving(celery)["id"]
    with closing(broker_on(redis)) as broker:
        broker.publish()
        assert_succeeds_once(celery, celery.submit(SMALL))  # It came after.
        final = cancel(celery, job_id)
        broker.publish()
        assert_succeeds_once(celery, celery.submit(SMALL))

    assert celery.job(job_id) == final
    assert len(celery.events("Job started", job_id=job_id)) == 1


def test_job_longer_than_the_visibility_timeout_runs_once(celery, redis):
    job_id = start_solving(celery, time_limit=HEARTBEAT_TIMEOUT + 0.5)["id"]
    with redis.client() as client:
        # Redis delivers again only what it finds here.
        wait_for(lambda: client.hlen("unacked") == 0, "the acknowledgement")
    assert celery.job(job_id)["status"] == "running"

    assert_succeeds_once(celery, job_id)


def test_postgres_restart_costs_a_celery_job_nothing(celery, postgres):
    survive_an_outage(celery, postgres)


def test_a_read_only_time_is_reported_and_costs_no_job_anything(celery, postgres):
    running = start_solving(celery)["id"]
    writable = "?options=-cdefault_transaction_read_only%3Doff"
    past_the_api = Settings(database_url=celery.settings["database_url"] + writable)
    with postgres.read_only():
        other_service = JobService(past_the_api)
        waiting = submit(other_service).id
        other_service.stop()
        wait_for(
            lambda: celery.events("Cannot take a job for now"), "the worker's word"
        )
        time.sleep(HEARTBEAT_TIMEOUT)
        http = celery.http
        for response in (
            http.get("/readyz"),
            http.post("/jobs", json={"project": SMALL}),
        ):
            assert "read-only" in problem(response, 503)["detail"]
        assert samples(http)["leveller_accepting_jobs",] == 0
        assert celery.job(running)["status"] == "running"

    assert celery.get("/readyz")["checks"]["database"] == "ok"
    assert samples(celery.http)["leveller_accepting_jobs",] == 1
    assert_succeeds_once(celery, celery.submit(SMALL))
    assert_succeeds_once(celery, waiting)
    assert cancel(celery, running)["attempts"] == 1


def test_embedded_service_starts_without_postgres_and_outlives_it(postgres, tmp_path):
    with (
        postgres.database() as url,
        Deployment(
            tmp_path,
            database_url=url.replace("@", ":hunter2@"),
            heartbeat_timeout=HEARTBEAT_TIMEOUT,
        ) as deployment,
    ):
        with postgres.stopped():
            deployment.start()
            assert_unavailable(deployment)
        wait_for(lambda: deployment.http.get("/readyz").is_success, "the migration")

        survive_an_outage(deployment, postgres)

        assert "hunter2" not in deployment.api.log()


def survive_an_outage(deployment, postgres):
    """The search ends while Postgres is away, for longer than a heartbeat may be."""
    before = start_solving(deployment, time_limit=2.5)
    trace = deployment.trace(before["id"])
    with postgres.stopped():
        assert_unavailable(deployment)
        time.sleep(HEARTBEAT_TIMEOUT + 0.5)

    after = deployment.finished(before["id"])

    assert (after["status"], after["attempts"]) == ("succeeded", 1)
    assert after["result"]["stop_reason"] == "time_limit"
    assert_carried_on(deployment, before, trace, after)
    assert_succeeds_once(deployment, deployment.submit(SMALL))


def assert_unavailable(deployment):
    http = deployment.http
    for response in (http.get("/jobs"), http.post("/jobs", json={"project": SMALL})):
        assert response.status_code == 503
        assert int(response.headers["Retry-After"]) > 0
    readiness = http.get("/readyz")
    assert readiness.status_code == 503
    assert "database is unreachable" in readiness.text
    assert http.get("/healthz").status_code == 200


def broker_on(redis):
    return Broker(celery_app(Settings(broker_url=redis.url)))
