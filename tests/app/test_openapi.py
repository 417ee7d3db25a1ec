"""The OpenAPI document tells the truth, and tools can build on it."""

import json
import os
import subprocess
import sys
from pathlib import Path

import jsonschema_rs
import pytest
from openapi_spec_validator import OpenAPIV31SpecValidator

from tests.app.projects import KITCHEN
from tests.app.serving import client_of

TOOLS = Path(sys.executable).parent
NIGHT = [{"start": "22:00", "finish": "06:00"}]

USE_THE_CLIENT = """
import sys, time
from leveller_client import Client, models
from leveller_client.api.jobs import get_job, submit_job

dig = models.Task(id="dig", duration=2)
pour = models.Task(id="pour", duration=3, predecessors=[models.Link(task="dig", lag=1)])
options = models.Options(
    algorithm=models.OptionsAlgorithm.GENETIC, parameters=models.GeneticParameters()
)
body = models.JobRequest(project=models.Project(tasks=[dig, pour]), options=options)
with Client(sys.argv[1], httpx_args={"trust_env": False}) as client:
    job = submit_job.sync(client=client, body=body)
    while job.finished_at is None:
        time.sleep(0.05)
        job = get_job.sync(job.id, client=client)
print(job.status, job.result.makespan, job.result.tasks[1].start)

body.analysis = models.StaffingRequest(kind="staffing", finish_by=5)
with Client(sys.argv[1], httpx_args={"trust_env": False}) as client:
    job = submit_job.sync(client=client, body=body)
    while job.finished_at is None:
        time.sleep(0.05)
        job = get_job.sync(job.id, client=client)
print(job.analysis_request.finish_by, job.analysis.reachable, *job.analysis.chain)
"""


@pytest.fixture(scope="module")
def document(api):
    return api.get("/openapi.json").json()


def run(*command, folder):
    path = f"{TOOLS}{os.pathsep}{os.environ['PATH']}"
    done = subprocess.run(
        [sys.executable, *command],
        cwd=folder,
        env=os.environ | {"PATH": path, "NO_PROXY": "127.0.0.1"},
        capture_output=True,
        text=True,
        timeout=400,
    )
    assert done.returncode == 0, done.stdout + done.stderr
    return done.stdout + done.stderr


def fits(document, model, value):
    schema = document | {"$ref": f"#/components/schemas/{model}"}
    return jsonschema_rs.Draft202012Validator(schema).is_valid(value)


def test_it_is_valid_openapi_3_1(start_api):
    """With keys and a prefix, it has every part that it can have."""
    client = start_api(api_keys="key", root_path="/leveller")
    document = client.get("/openapi.json").json()
    assert document["openapi"].startswith("3.1.")
    assert document["servers"] and document["components"]["securitySchemes"]
    errors = OpenAPIV31SpecValidator(document).iter_errors()
    assert [error.message for error in errors] == []


def test_operation_ids_are_readable(document):
    ids = [
        each["operationId"]
        for path in document["paths"].values()
        for each in path.values()
    ]
    assert sorted(ids) == [
        "cancel_job",
        "check_health",
        "check_readiness",
        "delete_job",
        "export_job",
        "follow_job",
        "get_export_warnings",
        "get_job",
        "get_job_calendars",
        "get_job_project",
        "get_job_source",
        "get_job_trace",
        "get_metrics",
        "import_project",
        "list_algorithms",
        "list_jobs",
        "submit_job",
        "validate_project",
        "verify_schedule",
    ]


@pytest.mark.parametrize("path", ["/jobs", "/projects/validate", "/schedules/verify"])
def test_each_example_runs_as_it_is(api, document, path):
    body = document["paths"][path]["post"]["requestBody"]
    response = api.post(path, json=body["content"]["application/json"]["example"])
    if path == "/jobs":
        assert api.finished(response.headers["Location"])["result"]["makespan"] == 7
    else:
        assert response.json()["valid"]


def test_schema_and_service_agree_on_whose_parameters_are_whose(api, document):
    entries = api.get("/algorithms").json()["algorithms"]
    verdicts = set()
    for owner in entries:
        fields = owner["parameters"]["properties"]
        parameters = {name: field["default"] for name, field in fields.items()}
        for chosen in [{}, *({"algorithm": entry["name"]} for entry in entries)]:
            body = {"project": KITCHEN, "options": chosen | {"parameters": parameters}}
            accepted = api.post("/projects/validate", json=body).is_success
            assert fits(document, "JobRequest", body) == accepted, body["options"]
            verdicts.add(accepted)
    assert verdicts == {True, False}


def test_a_job_with_every_kind_of_field_fits_its_schema(api, document):
    late = {
        "id": "paint",
        "duration": 4,
        "deadline": "2027-01-03",
        "demands": {"crew": 3},
    }
    link = {"task": "strip", "lag": 1, "calendar": "elapsed", "through_time_off": True}
    order = {
        "id": "order",
        "duration": 1,
        "demands": {"skip": 1},
        "calendar": "elapsed",
        "timing": "late",
        "predecessors": [link],
    }
    project = KITCHEN | {
        "calendar": {
            "start": "2027-01-04",
            "unit": "hour",
            "hours": {"mon": NIGHT, "fri": NIGHT},
            "exceptions": [{"date": "2027-01-09"}, {"date": "2027-01-11", "hours": []}],
        },
        "calendars": [{"id": "nights", "name": "Nights", "hours": NIGHT}],
        "resources": [
            *KITCHEN["resources"],
            {"id": "skip", "capacity": None, "calendar": "nights"},
        ],
        "tasks": [*KITCHEN["tasks"], late, order],
    }
    job = api.finished(api.submit(project, max_schedules=100))
    assert job["result"]["violations"] and fits(document, "Job", job)
    path = f"/jobs/{job['id']}"
    assert fits(document, "Project", project)
    assert fits(document, "Project", api.get(f"{path}/project").json())
    assert fits(document, "ProjectCalendars", api.get(f"{path}/calendars").json())
    assert fits(document, "JobList", api.get("/jobs").json())
    described = document["components"]["schemas"]
    assert job.keys() == set(described["Job"]["required"])
    assert job["result"].keys() == described["Result"]["properties"].keys()
    del job["result"]["warnings"]
    assert not fits(document, "Job", job)


def test_schemathesis_finds_no_crash_and_no_answer_outside_the_schema(tmp_path):
    checks = [
        "not_a_server_error",
        "status_code_conformance",
        "content_type_conformance",
        "response_headers_conformance",
        "response_schema_conformance",
    ]
    with client_of(tmp_path, max_time_limit=10, log_level="warning") as client:
        # Made-up ids would show nothing but the 404.
        (tmp_path / "schemathesis.toml").write_text(
            "".join(
                f'[[operations]]\ninclude-method = "{method}"\nparameters."path.id" = '
                f'"{client.finished(client.submit(KITCHEN))["id"]}"\n'
                for method in ("GET", "POST", "DELETE")
            )
        )
        run(
            *("-m", "schemathesis.cli", "run", f"{client.base_url}/openapi.json"),
            *("--checks", ",".join(checks), "--seed", "1", "--max-examples", "15"),
            *("--phases", "examples,fuzzing", "--generation-database", "none"),
            *("--suppress-health-check", "all", "--request-timeout", "120"),
            folder=tmp_path,
        )
        jobs = client.get("/jobs?limit=500").json()["jobs"]
        assert len(jobs) > 2
        for job in jobs:
            assert client.finished(f"/jobs/{job['id']}")["error"] is None


def test_a_generated_client_submits_and_polls(api, document, tmp_path):
    (tmp_path / "openapi.json").write_text(json.dumps(document))
    (tmp_path / "config.json").write_text('{"post_hooks": []}')
    log = run(
        *("-m", "openapi_python_client", "generate", "--path", "openapi.json"),
        *("--meta", "none", "--config", "config.json"),
        folder=tmp_path,
    )
    # It has no type for a download, and says so. Nothing else may trouble it.
    assert [
        line for line in log.splitlines() if "parsing" in line and "export" not in line
    ] == []
    output = run("-c", USE_THE_CLIENT, str(api.base_url), folder=tmp_path)
    assert output == "succeeded 6 3\n5 False dig pour\n"
