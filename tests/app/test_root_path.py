"""The service under a prefix, through nginx as the manual sets it up."""

import re
from urllib.parse import urljoin

import pytest
from pydantic import ValidationError

from app.settings import HttpSettings
from tests.app.projects import KITCHEN
from tests.app.serving import Client, client_of, problem
from tests.servers import Nginx
from tests.services import ROOT

MANUAL = (ROOT / "docs" / "operations.md").read_text()


@pytest.fixture(scope="module")
def direct(tmp_path_factory):
    folder = tmp_path_factory.mktemp("prefixed")
    with client_of(folder, workers=0, quick=True, root_path="/leveller/") as client:
        yield client


@pytest.fixture(scope="module", params=["/", ""], ids=["stripped", "passed on"])
def proxy(request, direct):
    (locations,) = re.findall(r"^```nginx\n(.*?)^```", MANUAL, re.M | re.S)
    upstream = f"http://127.0.0.1:{direct.base_url.port}{request.param}"
    locations = locations.replace("http://127.0.0.1:8000/", upstream)
    with Nginx(locations) as nginx, Client(nginx.url) as client:
        yield client


def test_a_job_is_followed_by_its_location(proxy):
    accepted = proxy.post("/leveller/jobs", json={"project": KITCHEN})
    path = accepted.headers["Location"]
    assert path == f"/leveller/jobs/{accepted.json()['id']}"
    with proxy.stream("GET", f"{path}/events") as stream:
        assert next(stream.iter_lines()) == "event: progress"
    assert proxy.post(f"{path}/cancel").is_success
    assert proxy.get(f"{path}?wait=5").json()["status"] == "cancelled"


def test_a_redirect_stays_with_the_proxy(proxy):
    response = proxy.get("/leveller/jobs/?limit=1")
    assert response.headers["Location"] == "/leveller/jobs?limit=1"
    assert proxy.send(response.next_request).is_success


@pytest.mark.parametrize("path", ["/leveller/", "/leveller/docs"])
def test_pages_find_their_files(proxy, path):
    page = proxy.get(path)
    assert ("unsafe" in page.headers["Content-Security-Policy"]) == ("docs" in path)
    files = re.findall(r'<(?:script|link)[^>]* (?:src|href)="([^"]+)"', page.text)
    assert len(files) >= 2
    for file in files:
        assert proxy.get(urljoin(path, file)).is_success, file


def test_the_manual_of_the_api_sends_its_requests_to_the_prefix(proxy):
    (url,) = re.findall(r"url: '(.+)'", proxy.get("/leveller/docs").text)
    assert proxy.get(url).json()["servers"] == [{"url": "/leveller"}]


def test_refusals_know_the_routes_under_the_prefix(proxy):
    assert "/leveller/docs" in problem(proxy.get("/leveller/job"), 404)["detail"]
    assert proxy.put("/leveller/jobs").headers["Allow"] == "GET, HEAD, POST"
    assert "'limit'" in problem(proxy.get("/leveller/jobs?limt=1"), 422)["detail"]
    assert proxy.get("/leveller/metrics").status_code == 404


def test_probes_need_no_prefix(direct):
    assert direct.get("/readyz").is_success
    assert direct.get("/leveller").headers["Location"] == "/leveller/"


def test_a_prefix_may_be_the_start_of_a_route(start_api):
    client = start_api(root_path="/projects")
    for path in ("/projects/validate", "/projects/projects/validate"):
        assert client.post(path, json=KITCHEN).is_success


@pytest.mark.parametrize("path", ["leveller", "//host", "/a b", "/a?b", "/..", "/a\n"])
def test_what_is_no_plain_path_is_refused(path):
    with pytest.raises(ValidationError, match="a path such as /leveller"):
        HttpSettings(root_path=path)
