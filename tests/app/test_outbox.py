"""Large answers, and clients that stop reading them."""

import json
import socket
from concurrent.futures import ThreadPoolExecutor
from http.client import IncompleteRead

import pytest

from app import connections, outbox
from tests.app.clients import Clients, answer_to
from tests.app.projects import KITCHEN
from tests.app.serving import client_of, problem, samples
from tests.servers import wait_for

# More than the kernel's buffers take.
SIZE = 6 * 2**20
LARGE = {
    "project": {"tasks": [{"id": "dig", "duration": 1, "metadata": {"a": "a" * SIZE}}]},
    "warnings": ["w" * SIZE],
}


@pytest.fixture(scope="module")
def client(tmp_path_factory):
    with client_of(tmp_path_factory.mktemp("outbox"), workers=0, quick=True) as client:
        yield client


@pytest.fixture(scope="module")
def job(client):
    return client.post("/jobs", json=LARGE).headers["Location"]


@pytest.fixture
def clients(client, monkeypatch):
    """The outbox is full with two answers, and nobody is cut off."""
    monkeypatch.setattr(outbox, "HELD_BYTES", 2 * SIZE)
    monkeypatch.setattr(outbox, "PIECE_SECONDS", 600)
    with Clients(client.base_url.port) as clients:
        yield clients
    wait_for(lambda: answers_held(client) == 0, "the answers to be let go")


def answers_held(client):
    return round(samples(client)["leveller_http_held_bytes",] / SIZE)


def stall(client, clients, path, count=2):
    stalled = [clients.get(path) for _ in range(count)]
    wait_for(lambda: answers_held(client) >= 2, "the outbox to fill")
    return stalled


@pytest.mark.parametrize("route", ["", "/project", "/events"])
def test_stalled_clients_hold_no_more_than_the_bound(client, clients, job, route):
    stall(client, clients, job + route, 10)
    for _ in range(5):  # Small answers pass, and meanwhile all ten are dealt with.
        assert client.get(client.submit(KITCHEN)).is_success
    assert answers_held(client) == 2


def test_readers_past_the_bound_take_turns(clients, job):
    readers = [clients.get(f"{job}/project") for _ in range(6)]
    with ThreadPoolExecutor(len(readers)) as threads:
        for status, body in threads.map(answer_to, readers):
            assert (status, json.loads(body)) == (200, LARGE["project"])


def test_a_stalled_client_gives_way_to_one_that_reads(
    client, clients, job, monkeypatch
):
    monkeypatch.setattr(outbox, "HELD_BYTES", SIZE)
    monkeypatch.setattr(outbox, "PIECE_SECONDS", 2)
    stalled = clients.get(f"{job}/project")
    stalled.recv(1, socket.MSG_PEEK)  # Its answer has begun.
    assert client.get(f"{job}/project").json() == LARGE["project"]
    with pytest.raises((IncompleteRead, ConnectionError)):
        answer_to(stalled)


def test_a_stalled_client_is_closed_even_with_room(client, clients, job, monkeypatch):
    monkeypatch.setattr(connections, "STALL_SECONDS", 0.2)
    stalled = clients.get(f"{job}/project")
    stalled.recv(1, socket.MSG_PEEK)
    wait_for(lambda: answers_held(client) == 0, "the answer to be let go")
    with pytest.raises((IncompleteRead, ConnectionError)):
        answer_to(stalled)


def test_answers_that_find_no_room_are_refused(client, clients, job, monkeypatch):
    stall(client, clients, f"{job}/project")
    monkeypatch.setattr(outbox, "WAIT_SECONDS", 0.1)
    assert "large answers" in problem(client.get(job), 503)["detail"]

    # This one does not wait, and goes out until twice the bound is held.
    cancel = f"{client.post('/jobs', json=LARGE).headers['Location']}/cancel"
    assert client.post(cancel).json()["warnings"] == LARGE["warnings"]
    monkeypatch.setattr(outbox, "HELD_BYTES", SIZE)
    assert "large answers" in problem(client.post(cancel), 503)["detail"]
