"""Downloading a schedule."""

import csv
import io
from urllib.parse import unquote

import pytest
from openpyxl import load_workbook

from app import export_warnings
from app.routes import exports
from solver.exports import EXPORT_FORMATS
from tests.app.own_file import ADDED, XER
from tests.app.projects import KITCHEN
from tests.app.serving import faults, problem
from tests.solver.importers.mpxj_dates import require_mpxj
from worker.records import JobRecord

# From Monday 4 January. Ann is away on the 6th, in the middle of `frame`.
SITE = {
    "calendar": {"start": "2027-01-04", "unit": "hour"},
    "calendars": [{"id": "ann", "holidays": ["2027-01-06"]}],
    "resources": [
        {"id": "ann", "capacity": 1, "calendar": "ann"},
        {"id": "bob", "capacity": 1},
    ],
    "tasks": [
        {"id": "house"},
        {"id": "shell", "parent": "house"},
        {"id": "frame", "parent": "shell", "duration": 32, "demands": {"ann": 1}},
        {"id": "framed", "parent": "shell", "duration": 0, "predecessors": ["frame"]},
        {
            "id": "wire",
            "parent": "house",
            "duration": 16,
            "demands": {"bob": 1, "ann": 0},
            "predecessors": ["framed"],
        },
        {"id": "order", "duration": 4},
    ],
}


@pytest.fixture(scope="module")
def site(api):
    path = api.submit(SITE)
    api.finished(path)
    return path


@pytest.mark.parametrize("name", EXPORT_FORMATS)
def test_each_format_is_a_named_download(api, name):
    path = api.submit(KITCHEN)
    api.finished(path)
    response = api.get(f"{path}/export", params={"format": name})
    kind = EXPORT_FORMATS[name]
    assert response.headers["Content-Type"] == kind.media_type
    disposition = response.headers["Content-Disposition"]
    assert disposition.startswith(f'attachment; filename="Kitchen{kind.suffix}"')
    assert (b"xl/workbook.xml" if name == "xlsx" else b"Strip out") in response.content


@pytest.mark.parametrize(
    ("name", "plain", "real"),
    [
        ('../"a"\r\nSet-Cookie: b', "a Set-Cookie b", "a Set-Cookie b"),
        ("Кухня\u202e", "schedule", "Кухня"),
        ("...", "schedule", "schedule"),
    ],
)
def test_a_project_name_stays_text_in_the_header(api, name, plain, real):
    path = api.submit(KITCHEN | {"name": name})
    api.finished(path)
    disposition = api.get(f"{path}/export?format=csv").headers["Content-Disposition"]
    expected = f"attachment; filename=\"{plain}.csv\"; filename*=UTF-8''{real}.csv"
    assert unquote(disposition) == expected


def test_no_schedule_or_no_format(start_api):
    client = start_api()
    path = client.submit(KITCHEN)
    waiting = client.get(f"{path}/export?format=csv")
    assert "queued" in problem(waiting, 409)["detail"]
    assert waiting.headers["Retry-After"] == "1"
    assert "required" in faults(client.get(f"{path}/export"))["format"]
    assert "'mspdi'" in faults(client.get(f"{path}/export?format=pdf"))["format"]


@pytest.mark.parametrize(
    ("query", "ids"),
    [
        ("resource=ann", "house shell frame"),
        ("resource=ann&resource=bob", "house shell frame wire"),
        ("to=2027-01-04", "house shell frame order"),
        ("from=2027-01-04T12:00&to=2027-01-04", "house shell frame"),
        ("from=2027-01-06&to=2027-01-06", ""),
        ("from=2027-01-08&to=2027-01-10", "house shell frame framed"),
        ("from=2027-01-09", "house wire"),
        ("from=2027-01-09&resource=ann", ""),
        ("to=2027-01-01", ""),
        ("from=0001-01-01&to=9999-12-31", "house shell frame framed wire order"),
        ("from=4&to=40", "house shell frame framed"),
        ("from=41", "house wire"),
        (f"from={2**53 - 1}", ""),
    ],
)
def test_a_filter_keeps_the_work_within_it_and_its_summaries(api, site, query, ids):
    def download(format):
        response = api.get(f"{site}/export?format={format}&{query}")
        assert response.status_code == 200, response.text
        return response.content

    rows = list(csv.reader(download("csv").decode("utf-8-sig").splitlines()))
    assert [row[0] for row in rows[: rows.index([])]] == ["ID", *ids.split()]
    sheet = load_workbook(io.BytesIO(download("xlsx")))["Tasks"]
    assert [row[0] for row in sheet.values] == ["ID", *ids.split()]
    chart = download("svg").decode()
    drawn = [task["id"] for task in SITE["tasks"] if f">{task['id']}: " in chart]
    assert drawn == ids.split()


@pytest.mark.parametrize(
    ("query", "parameter", "words"),
    [
        ("format=csv&resource=eve", "resource", "no resource with the id 'eve'"),
        ("format=csv&resource=", "resource", "'resource' must be text"),
        ("format=svg&from=monday", "from", "'from' must be a whole number"),
        ("format=svg&to=-1", "to", "'to' must be a whole number"),
        ("format=csv&from=2027-01-10&to=2027-01-09", "to", "before it begins"),
        ("format=csv&from=9&to=2027-01-04", "to", "before it begins"),
        ("format=mspdi&resource=ann", "resource", "whole plan"),
        ("format=source&from=0", "from", "whole plan"),
    ],
)
def test_a_filter_that_does_not_fit_is_refused(api, site, query, parameter, words):
    assert words in faults(api.get(f"{site}/export?{query}"))[parameter]


def test_a_date_needs_a_calendar(api):
    path = api.submit(KITCHEN)
    api.finished(path)
    refused = faults(api.get(f"{path}/export?format=csv&to=2027-01-04"))
    assert "no calendar" in refused["to"]


def test_a_list_gives_working_days_of_the_projects_calendar(api, site):
    cure = {"id": "cure", "duration": 24, "calendar": "elapsed"}
    strip = {"id": "strip", "duration": 1, "predecessors": ["cure"]}
    path = api.submit({"calendar": SITE["calendar"], "tasks": [cure, strip]})
    whole = api.finished(path)["result"]
    assert whole.keys().isdisjoint({"working_days", "finish_at"})
    api.finished(api.submit(KITCHEN))
    plain, cured = (job["result"] for job in api.get("/jobs?limit=2").json()["jobs"])
    assert (cured["makespan"], cured["working_days"]) == (33, 1.13)
    assert "working_days" not in plain


def test_the_warnings_after_a_download_cost_no_second_writing(api, monkeypatch):
    require_mpxj()
    writings, written_back = [], exports._written_back
    monkeypatch.setattr(
        exports, "_written_back", lambda *how: writings.append(1) or written_back(*how)
    )
    body = api.post("/projects/import", content=XER).json()
    body["project"]["tasks"].append(ADDED)
    path = api.post("/jobs", json=body).headers["Location"]
    api.finished(path)
    api.get(f"{path}/export?format=source")
    assert "Sweep" in api.get(f"{path}/export/warnings").text
    assert len(writings) == 1
    api.delete(path)
    problem(api.get(f"{path}/export/warnings"), 404)


def test_kept_warnings_are_bounded_and_of_one_revision(monkeypatch):
    monkeypatch.setattr(export_warnings, "MAX_CHARACTERS", 10)
    monkeypatch.setattr(export_warnings, "MAX_ENTRIES", 3)
    blank = JobRecord._make([None] * len(JobRecord._fields))
    jobs = [blank._replace(id="a", revision=n) for n in range(4)]
    recent = export_warnings.RecentWarnings()
    for job in jobs:
        recent.put(job, [])
    assert [recent.get(job) for job in jobs] == [None, [], [], []]
    for job in [*jobs, jobs[-1]]:
        recent.put(job, ["four"])
    assert [recent.get(job) for job in jobs] == [None, None, ["four"], ["four"]]
