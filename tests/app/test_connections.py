"""Clients that are too many, or silent."""

import json
import sys
from contextlib import suppress

import psutil
import pytest

from app import connections
from tests import services
from tests.app.clients import Clients, answer_to
from tests.app.projects import KITCHEN
from tests.app.serving import Client, problem, samples
from tests.servers import wait_for
from tests.services import Deployment

FILES = "import resource; resource.setrlimit(resource.RLIMIT_NOFILE, (256, 1024)); "


@pytest.mark.skipif(sys.platform == "win32", reason="it has no limit on open files")
def test_more_waiting_clients_than_open_files(tmp_path, monkeypatch):
    import resource

    # This process needs a file for each client too.
    soft, hard = resource.getrlimit(resource.RLIMIT_NOFILE)
    resource.setrlimit(resource.RLIMIT_NOFILE, (max(soft, 2048), hard))
    *python, code = services.LEVELLER
    monkeypatch.setattr(services, "LEVELLER", [*python, FILES + code])
    with Deployment(tmp_path, workers=0) as service, Clients(service.port) as clients:
        api = service.start_api()
        job_id = service.submit(KITCHEN)
        limit = int(samples(service.http)["leveller_http_connections_limit",])
        assert 600 < limit < 1024
        assert api.events(open_files=1024, connections=limit)
        service.http.close()

        waiting = [clients.get(f"/jobs/{job_id}?wait=600") for _ in range(1100)]

        for client in waiting[limit:]:
            status, body = answer_to(client)
            assert status == json.loads(body)["status"] == 503
        with Client(service.url) as late:
            assert "MAX_CONNECTIONS" in problem(late.get("/readyz"), 503)["detail"]
            assert late.get("/healthz").is_success
            found = samples(late)
            assert found["leveller_http_connections",] == limit
            assert found["leveller_http_connections_refused_total",] > 1100 - limit
            assert psutil.Process(api.pid).num_fds() < 1024

            waiting[0].close()
            wait_for(lambda: late.post(f"/jobs/{job_id}/cancel").is_success, "a place")
        # The last may have come before the first client's connection had closed.
        assert {answer_to(client)[0] for client in waiting[1 : limit - 1]} == {200}
        assert "Traceback" not in api.log()
        assert len(api.log()) < 10_000


def test_a_flood_of_silent_clients_is_refused_unheard(start_api, monkeypatch):
    monkeypatch.setattr(connections, "EXCESS", 2)
    monkeypatch.setattr(connections, "EXCESS_SECONDS", 600)
    monkeypatch.setattr(connections, "HEAD_SECONDS", 600)
    with Clients(start_api(max_connections=1).base_url.port) as clients:
        *_, last = (clients.connect() for _ in range(4))
        status, body = answer_to(last)
    assert status == json.loads(body)["status"] == 503


@pytest.mark.parametrize("sent", ["", "GET /healthz HT"], ids=["nothing", "a little"])
def test_a_client_that_sends_no_request_is_closed(api, monkeypatch, sent):
    monkeypatch.setattr(connections, "HEAD_SECONDS", 0.2)
    with Clients(api.base_url.port) as clients, suppress(ConnectionResetError):
        assert clients.connect(sent).recv(1) == b""


def test_a_client_that_never_ends_its_next_request_is_closed(api, monkeypatch):
    with Clients(api.base_url.port) as clients:
        client = clients.get("/healthz")
        assert answer_to(client)[0] == 200
        monkeypatch.setattr(connections, "HEAD_SECONDS", 0.2)
        client.sendall(b"GET /healthz HTTP/1.1\r\nHost: leveller\r\n\r\n")
        assert answer_to(client)[0] == 200
        with suppress(ConnectionError):
            client.sendall(b"GET /")  # It ends uvicorn's own wait for a request.
            assert client.recv(1) == b""


def test_a_client_that_waits_for_its_answer_is_not_closed(start_api, monkeypatch):
    client = start_api()
    path = client.submit(KITCHEN)
    monkeypatch.setattr(connections, "HEAD_SECONDS", 1)
    with Clients(client.base_url.port) as clients:
        assert answer_to(clients.get(f"{path}?wait=1.5"))[0] == 200
