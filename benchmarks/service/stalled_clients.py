"""The API's memory while clients ask for a large job, and read slowly or not at all."""

import time
from concurrent.futures import Future, ThreadPoolExecutor
from pathlib import Path
from typing import Any

import psutil

from benchmarks.service.stack import command_line, running
from tests.app.clients import Clients, answer_to
from tests.worker.projects import tight_project


def main() -> None:
    parser = command_line(__doc__)
    parser.set_defaults(modes=["embedded"])
    parser.add_argument("--tasks", type=int, default=20_000)
    parser.add_argument("--clients", type=int, default=100)
    parser.add_argument("--checkout", type=Path, help="of another release to measure")
    given = parser.parse_args()
    project = tight_project(given.tasks)
    for mode in given.modes:
        with running(mode, checkout=given.checkout) as stack:
            service = stack.deployment
            job_id = service.submit(project, max_schedules=1)
            service.get(f"/jobs/{job_id}?wait=600")
            for route, reads in [
                ("/project", True),
                ("/project", False),
                ("/events", False),
            ]:
                service.api.kill()  # So that each begins with the same memory.
                service.start_api(workers=0)
                figures = _measure(
                    service, f"/jobs/{job_id}{route}", given.clients, reads
                )
                print(f"{mode} | {route} | {'read' if reads else 'stall'} | {figures}")


def _measure(service: Any, path: str, count: int, reads: bool) -> str:
    api = psutil.Process(service.api.pid)
    size = len(service.http.get(path).content)
    before = peak = api.memory_info().rss
    with Clients(service.port) as clients, ThreadPoolExecutor(count) as threads:
        sockets = [clients.get(path) for _ in range(count)]
        statuses: list[Future[int]] = [
            threads.submit(lambda each: answer_to(each)[0], each)
            for each in (sockets if reads else ())
        ]
        end = time.monotonic() + 15
        while time.monotonic() < end or not all(each.done() for each in statuses):
            peak = max(peak, api.memory_info().rss)
            time.sleep(0.02)
    served = sum(each.result() == 200 for each in statuses)
    memory = f"{before >> 20} to {peak >> 20} MB"
    return f"{size / 2**20:.1f} MB each | {memory} | {served} served"


if __name__ == "__main__":
    main()
