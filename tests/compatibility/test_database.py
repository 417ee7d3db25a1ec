"""A database that a release left behind opens whole, and its jobs go on."""

import copy
import json

import pytest

from tests.app.projects import mirrored
from tests.app.serving import client_of, samples
from tests.app.test_openapi import fits
from tests.compatibility.comparing import losses
from tests.compatibility.fixtures import REVISIONS, expand, fill_database, load
from tests.compatibility.observing import send
from tests.compatibility.record_database import KEYS
from tests.worker.faults import HEARTBEAT_TIMEOUT

SUBMISSIONS = load("submissions") | load("submissions-0004")


@pytest.fixture(params=REVISIONS)
def stored(request, database_url):
    return fill_database(database_url, request.param)


def key_of(name):
    return SUBMISSIONS[name].get("headers", {}).get("Authorization", "")


def path_to(client, stored, name):
    """The job's path. From here on, the client sends its owner's key."""
    client.headers["Authorization"] = key_of(name)
    return f"/jobs/{stored[name]['job']['id']}"


def check_as_stored(client, stored, name):
    path = path_to(client, stored, name)
    job, project = client.get(path).json(), client.get(f"{path}/project").json()
    now = {"job": job, "project": project, "trace": client.get(f"{path}/trace").json()}
    assert losses(stored[name], now, name) == []
    # A generated client needs the fields that have been promised since.
    document = client.get("/openapi.json").json()
    assert fits(document, "Job", job) and fits(document, "Trace", now["trace"])
    assert fits(document, "JobList", client.get("/jobs").json())
    if result := job["result"]:
        figures = result["objective_value"], result["weighted_lateness"]
        assert figures == (result["makespan"], result["lateness"])

    mine = [
        stored[each]["job"]["id"] for each in stored if key_of(each) == key_of(name)
    ]
    assert [each["id"] for each in client.get("/jobs").json()["jobs"]] == mine[::-1]
    for format in ("csv", "xlsx", "svg", "mspdi"):
        response = client.get(f"{path}/export?format={format}")
        assert response.status_code == (200 if job["result"] else 409), response.text
    if "Idempotency-Key" in SUBMISSIONS[name].get("headers", {}):
        assert send(client, SUBMISSIONS[name]).json() == job
        # A newer client spells out the defaults of fields that the release lacked.
        body = copy.deepcopy(expand(SUBMISSIONS[name]["json"])) | {"analysis": None}
        body["options"] = body.get("options", {}) | {"objective": "makespan"}
        for task in body["project"]["tasks"]:
            task |= {"planned_start": None, "priority": None}
        for resource in body["project"].get("resources", ()):
            resource |= {"unit_cost": 1.0, "capacity_guessed": False}
        assert send(client, SUBMISSIONS[name] | {"json": body}).json() == job
        assert send(client, SUBMISSIONS[name] | {"json": mirrored(body)}).json() == job


def test_every_job_comes_back_as_stored_to_its_owner(stored, database_url, tmp_path):
    idle = {"database_url": database_url, "workers": 0, "heartbeat_timeout": 3600}
    idle["quick"] = True
    with client_of(tmp_path, **idle) as client:
        check_as_stored(client, stored, "keyless")
        projects = sum(len(json.dumps(each["project"])) for each in stored.values())
        assert samples(client)["leveller_stored_bytes",] > projects
    with client_of(tmp_path, **idle, api_keys=KEYS) as client:
        for name in stored.keys() - {"keyless"}:
            check_as_stored(client, stored, name)
    with client_of(tmp_path, **idle, api_keys="site:new-key") as client:
        path = path_to(client, stored, "planned")
        assert client.get(path, headers={"Authorization": "Bearer new-key"}).is_success


def test_unfinished_jobs_run_to_their_end(stored, database_url, tmp_path):
    endings = {
        "requeued": ("succeeded", 2),
        "queued": ("succeeded", 1),
        "lost": ("succeeded", 2),
        "lost and cancelled": ("cancelled", 1),
    }
    settings = {"api_keys": KEYS, "heartbeat_timeout": HEARTBEAT_TIMEOUT}
    with client_of(
        tmp_path, database_url=database_url, quick=True, **settings
    ) as client:
        for name, ending in endings.items():
            path, before = path_to(client, stored, name), stored[name]
            job = client.finished(path)
            assert (job["status"], job["attempts"]) == ending, name
            body = {"project": before["project"], "schedule": job["result"]["tasks"]}
            had_one = (before["job"]["result"] or {}).get("comparison") is not None
            has_one = job["result"]["comparison"] is not None
            assert has_one == (had_one or ending[0] == "succeeded")
            assert client.post("/schedules/verify", json=body).json()["valid"]
            if earlier := before["job"]["result"]:
                assert job["result"]["makespan"] <= earlier["makespan"]
                assert job["result"]["lower_bound"] >= earlier["lower_bound"]
            old = before["trace"]["points"]
            points = client.get(f"{path}/trace").json()["points"]
            assert losses(old, points[: len(old)]) == []
        body = {
            "project": stored["keyless"]["project"],
            "options": {"max_schedules": 200},
            "analysis": {"kind": "bottlenecks"},
        }
        new = client.finished(client.post("/jobs", json=body).headers["Location"])
        assert (new["status"], new["analysis"]["kind"]) == ("succeeded", "bottlenecks")
