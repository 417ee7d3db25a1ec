"""The catalogue, probes, metrics, the page, and answers that no route gives."""

import re
import sqlite3
from contextlib import closing

import pytest

from solver.algorithms import ALGORITHMS
from tests.app.projects import KITCHEN
from tests.app.serving import problem, samples
from worker.service import JobService


def test_every_listed_algorithm_runs_with_its_listed_defaults(api):
    entries = api.get("/algorithms").json()["algorithms"]
    assert [entry["name"] for entry in entries] == list(ALGORITHMS)
    for entry in entries:
        fields = entry["parameters"]["properties"]
        assert entry["summary"] and all(each["description"] for each in fields.values())
        defaults = {name: each["default"] for name, each in fields.items()}
        path = api.submit(KITCHEN, algorithm=entry["name"], parameters=defaults)
        job = api.finished(path)
        assert (job["options"]["parameters"], job["result"]["makespan"]) == (
            defaults,
            5,
        )


def test_probes_and_metrics(start_api):
    client = start_api()
    assert client.get("/healthz").json() == {"status": "ok"}
    assert client.head("/healthz").is_success
    assert client.get("/readyz").json()["checks"] == {"database": "ok"}
    client.get(client.submit(KITCHEN))
    client.request("BREW", "/coffee")
    found = samples(client)
    assert found["leveller_jobs", "queued"] == found["leveller_database_up",] == 1
    requests = "leveller_http_request_duration_seconds_count"
    assert found[requests, "GET", "/jobs/{id}", "200"] == 1
    assert found[requests, "other", "other", "404"] == 1


def change_jobs(folder, statement):
    with closing(sqlite3.connect(folder / "jobs.db")) as database, database:
        database.execute(statement)


def test_the_queue_ages_after_the_clock_has_stepped_back(start_api, tmp_path):
    client = start_api()
    client.submit(KITCHEN)
    change_jobs(tmp_path, "UPDATE jobs SET created_at = '2999-01-01 00:00:00.000000'")
    first, second = (
        samples(client)["leveller_oldest_queued_job_seconds",] for _ in "12"
    )
    assert 0 == first < second


def test_a_project_from_a_later_release_is_no_crash(start_api, tmp_path):
    client = start_api()
    path = client.submit(KITCHEN)
    change_jobs(
        tmp_path, "UPDATE job_inputs SET project = json_set(project, '$.hue', 1)"
    )
    assert client.get(f"{path}/project").json()["hue"] == 1
    assert "(at hue)" in problem(client.get(f"{path}/calendars"), 503)["detail"]


def test_without_its_database_the_service_says_so(start_api, tmp_path, caplog):
    client = start_api(database_url=f"sqlite:///{tmp_path}/missing/jobs.db")
    for response in [
        client.get("/readyz"),
        client.get("/jobs"),
        client.post("/jobs", json={"project": KITCHEN}),
    ]:
        assert "cannot be opened" in problem(response, 503)["detail"]
        assert int(response.headers["Retry-After"]) > 0
    logged = [each for each in caplog.records if each.message == "A request got a 503"]
    assert [each.path for each in logged] == ["/readyz", "/jobs", "/jobs"]
    assert {each.cause for each in logged} == {"unable to open database file"}
    assert client.get("/healthz").is_success
    assert client.post("/projects/validate", json=KITCHEN).is_success
    assert samples(client)["leveller_database_up",] == 0


def test_a_crash_is_a_problem_document_that_gives_nothing_away(
    api, monkeypatch, caplog
):
    def crash(*_, **__):
        raise RuntimeError("an inner detail")

    monkeypatch.setattr(JobService, "list", crash)
    assert "inner detail" not in problem(api.get("/jobs"), 500)["detail"]
    assert "inner detail" in caplog.text


@pytest.mark.parametrize(
    "path",
    ["/job", "/%00", "/static/%00", "/static/%2e%2e/auth.py", "/static/" + "a" * 999],
)
def test_an_unknown_path(api, path):
    assert "/docs" in problem(api.get(path), 404)["detail"]


def test_a_wrong_method_is_told_the_right_ones(api):
    response = api.put("/jobs")
    assert "'PUT'" in problem(response, 405)["detail"]
    assert response.headers["Allow"] == "GET, HEAD, POST"


@pytest.mark.parametrize("path", ["/", "/docs"])
def test_pages_load_from_this_service_alone(api, path):
    page = api.get(path)
    assert page.headers["Content-Type"].startswith("text/html")
    policy = page.headers["Content-Security-Policy"]
    assert "default-src 'none'" in policy
    assert ("unsafe" in policy) == (path == "/docs")
    files = re.findall(r'<(?:script|link)[^>]* (?:src|href)="([^"]+)"', page.text)
    assert len(files) >= 2
    for file in files:
        assert "//" not in file
        assert api.get(file).is_success
