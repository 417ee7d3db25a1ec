"""The work on a request runs in a process, within limits on memory and time."""

import gzip
import json
import os
import signal
import socket
import sys
import threading
import time
from base64 import b64encode
from concurrent.futures import ThreadPoolExecutor
from contextlib import ExitStack, suppress
from functools import partial

import anyio
import psutil
import pytest
from anyio.from_thread import start_blocking_portal

from app.heavy import child, pool
from app.heavy.lanes import MEDIUM_BYTES, SMALL_BYTES, Lanes
from app.heavy.pool import ProcessPool
from app.heavy.process import HeavyProcess
from app.heavy.work import Work
from app.refusals import Refusal
from app.request.file_size import size_as_json
from app.settings import HttpSettings
from solver.importers.mpxj import process as java
from tests.app.own_file import XER
from tests.app.projects import KITCHEN, TASK_LIST
from tests.app.serving import faults, problem
from tests.servers import wait_for
from tests.solver.importers.mpxj_dates import require_mpxj
from tests.solver.importers.samples import workbook

on_linux = pytest.mark.skipif(
    sys.platform != "linux", reason="only Linux enforces the limit on memory"
)


def heavy_processes():
    found = []
    for each in psutil.Process().children():
        with suppress(psutil.Error):
            found += [each] * ("app.heavy.child" in each.cmdline())
    return found


@pytest.fixture
def start_lanes():
    """Gives a function that runs a call as work of a size."""
    with ExitStack() as stack:
        portal = stack.enter_context(start_blocking_portal())

        def start(**settings):
            made = Lanes(HttpSettings(**settings))
            stack.callback(made.close)
            return lambda call, size: portal.call(
                made.run, lambda: Work(call, size), anyio.sleep_forever
            )

        yield start


@pytest.fixture
def sent(monkeypatch):
    """The work that goes to a process."""
    works, run = [], HeavyProcess.run
    monkeypatch.setattr(
        HeavyProcess,
        "run",
        lambda self, work, gone: works.append(work) or run(self, work, gone),
    )
    return works


def refusal_of(run, *arguments):
    with pytest.raises(Refusal) as caught:
        run(*arguments)
    return caught.value


def test_every_route_answers_from_a_process_as_from_a_thread(api, start_api, sent):
    require_mpxj()
    in_threads = start_api(database_url=api.database_url, heartbeat_timeout=3600)
    imported = api.post("/projects/import", content=XER).json()
    path = api.post("/jobs", json=imported).headers["Location"]
    tasks = api.finished(path)["result"]["tasks"]
    broken = {"project": {"tasks": [{"id": "dig", "duration": -1}]}}
    verified = {"project": imported["project"], "schedule": tasks}

    def answers(api):
        responses = [
            api.post("/projects/import", content=TASK_LIST),
            api.post("/projects/validate", json=KITCHEN),
            api.post("/schedules/verify", json=verified),
            api.post("/jobs", json=broken),
            api.post_text("/jobs", "{oops"),
            api.get(f"{path}/export?format=svg"),
            api.get(f"{path}/export?format=csv&resource=ghost"),
            api.get(f"{path}/export?format=source"),
            api.get(f"{path}/calendars"),
        ]
        return [(each.status_code, each.content) for each in responses]

    sent.clear()
    expected = answers(in_threads)
    assert [status for status, _ in expected] == [
        200,
        200,
        200,
        422,
        400,
        200,
        422,
        200,
        200,
    ]
    assert not sent
    assert answers(api) == expected
    assert api.finished(api.submit(KITCHEN, max_schedules=1))["status"] == "succeeded"
    assert len(sent) == len(expected) + 1


def test_small_requests_pass_large_ones_that_are_stuck(api, monkeypatch):
    path = api.submit(KITCHEN, max_schedules=1)
    api.finished(path)
    stuck, release = threading.Semaphore(0), threading.Event()

    def run(self, prepare, is_abandoned):
        if (work := prepare()).size > SMALL_BYTES:
            stuck.release()
            release.wait()
        return work.do()

    monkeypatch.setattr(ProcessPool, "run", run)
    body = json.dumps(KITCHEN)
    with ThreadPoolExecutor(12) as clients:
        large = [
            clients.submit(api.post_text, "/projects/import", body.ljust(size + 1))
            for size in [SMALL_BYTES] * 9 + [MEDIUM_BYTES] * 3
        ]
        try:
            # The medium and the large each have a turn of their own.
            assert all(stuck.acquire(timeout=60) for _ in range(2))
            for route in ("/healthz", path, f"{path}/export?format=xlsx"):
                assert api.get(route).status_code == 200
            assert api.post("/projects/import", content=TASK_LIST).status_code == 200
            assert not stuck.acquire(blocking=False)
        finally:
            release.set()
    assert {each.result().status_code for each in large} == {200}


def test_compressed_bodies_count_as_what_they_expand_to(api, monkeypatch):
    assert size_as_json(workbook(Notes=[["x" * 30_000]] * 10)) > SMALL_BYTES
    sizes = []
    monkeypatch.setattr(
        ProcessPool,
        "run",
        lambda _, work, gone: sizes.append(work().size) or work().do(),
    )
    body = gzip.compress(json.dumps(KITCHEN).ljust(SMALL_BYTES + 1).encode())
    api.post_text("/projects/validate", body, **{"Content-Encoding": "gzip"})
    assert sizes == [SMALL_BYTES + 1]


@on_linux
def test_a_process_outlives_failures_but_not_its_idle_time(start_lanes, monkeypatch):
    run = partial(start_lanes(heavy_megabytes=400), size=MEDIUM_BYTES)
    pid = run(os.getpid)
    assert pid != os.getpid()
    refusal = refusal_of(run, partial(bytearray, 400 << 20))
    assert refusal.status == 413
    assert "400 MB of memory" in refusal.detail
    with pytest.raises(RuntimeError, match="ZeroDivisionError"):
        run(partial(divmod, 1, 0))
    assert run(java._heap_megabytes) == 400
    assert run(partial(print, "noise", flush=True)) is None
    monkeypatch.setattr(pool, "IDLE_SECONDS", 0)
    assert run(os.getpid) == pid
    wait_for(lambda: not psutil.pid_exists(pid), "the idle process's end")


@on_linux
def test_a_process_that_is_killed_is_a_503_and_is_replaced(start_lanes):
    run = partial(start_lanes(), size=MEDIUM_BYTES)
    refusal = refusal_of(run, partial(signal.raise_signal, signal.SIGKILL))
    assert (refusal.status, "Retry-After" in refusal.headers) == (503, True)
    assert "ran out of memory" in refusal.detail
    assert run(partial(len, "next")) == 4


@on_linux
def test_small_work_has_the_limits_too_and_a_process_is_kept_ready(
    start_lanes, monkeypatch
):
    before = set(heavy_processes())
    run = partial(start_lanes(heavy_megabytes=400), size=100)
    assert refusal_of(run, partial(bytearray, 400 << 20)).status == 413
    assert run(java._heap_megabytes) == 400

    monkeypatch.setattr(pool, "IDLE_SECONDS", 0)
    used = run(os.getpid)
    wait_for(lambda: not psutil.pid_exists(used), "the used process's end")
    wait_for(lambda: set(heavy_processes()) - before, "a new one in its place")


@pytest.mark.parametrize("kind", ["import", "export"])
def test_work_whose_client_has_gone_gives_up_its_lane(api, monkeypatch, kind):
    """Each would take ten minutes, and between them they fill the lane and its line."""
    path = api.submit(KITCHEN, max_schedules=1)
    api.finished(path)
    started, run = [], HeavyProcess.run

    def endlessly(self, work, is_abandoned):
        started.append(self)
        return run(self, Work(partial(time.sleep, 600), work.size), is_abandoned)

    request = {
        "import": "POST /projects/import HTTP/1.1\r\nContent-Length: 2",
        "export": f"GET {path}/export?format=csv HTTP/1.1\r\nContent-Length: 2",
    }[kind]
    monkeypatch.setattr("app.heavy.lanes.SMALL_BYTES", 0)
    address = api.base_url.host, api.base_url.port
    with monkeypatch.context() as patch, ExitStack() as clients:
        patch.setattr(HeavyProcess, "run", endlessly)
        for _ in range(3):
            client = clients.enter_context(socket.create_connection(address))
            client.sendall(f"{request}\r\nHost: leveller\r\n\r\n{{}}".encode())
        wait_for(lambda: started, "the work to begin")
        clients.close()
        wait_for(lambda: not started[0].is_alive, "its process to be killed")

    assert api.post("/projects/import", content=TASK_LIST).status_code == 200
    assert not any(process.is_alive for process in started)


def test_work_past_the_time_limit_is_stopped(start_lanes):
    before = heavy_processes()
    run = start_lanes(heavy_seconds=0.2)
    refusal = refusal_of(run, partial(time.sleep, 60), MEDIUM_BYTES + 1)
    assert refusal.status == 503
    assert "LEVELLER_HEAVY_SECONDS" in refusal.detail
    assert set(heavy_processes()) <= set(before)


def test_shutting_down_ends_work_that_is_under_way():
    before = set(heavy_processes())
    made = Lanes(HttpSettings())
    work = Work(partial(time.sleep, 60), MEDIUM_BYTES + 1)
    with ThreadPoolExecutor(1) as thread:
        outcome = thread.submit(anyio.run, made.run, lambda: work, anyio.sleep_forever)
        wait_for(lambda: set(heavy_processes()) - before, "the process")
        made.close()
        assert outcome.exception().status == 503
    assert set(heavy_processes()) <= before


def test_without_the_resource_module_there_is_no_limit(monkeypatch):
    monkeypatch.setitem(sys.modules, "resource", None)
    child.limit_memory(1)
    assert len(bytearray(8 << 20)) == 8 << 20
    assert java._heap_megabytes() == java.HEAP_MEGABYTES


@pytest.mark.parametrize(("failure", "status"), [("memory", 413), ("starved", 503)])
def test_java_out_of_memory_is_not_the_files_fault(
    start_api, monkeypatch, failure, status
):
    require_mpxj()
    api = start_api()
    monkeypatch.setattr(java, "_run", lambda *_: {"failure": failure})
    mpp = bytes.fromhex("d0cf11e0a1b11ae1") + b"MSProject"
    task = {"id": "dig", "name": "Dig", "duration": 1, "metadata": {"uid": 1}}
    project = {"calendar": {"start": "2027-01-04"}, "tasks": [task]}
    job = {"project": project, "source": b64encode(mpp).decode()}
    for response in (
        api.post("/projects/import", content=XER),
        api.post("/jobs", json=job),
    ):
        assert "memory" in problem(response, status)["detail"]


def test_a_long_list_is_refused_in_the_services_words(start_api):
    rows = "".join(f"{n},1\n" for n in range(1000))
    response = start_api(max_tasks=5).post(
        "/projects/import", content=f"ID,Days\n{rows}"
    )
    assert faults(response)["/tasks"] == (
        "The file has too many tasks, and this service's limit is 5 "
        "(LEVELLER_MAX_TASKS)."
    )
