"""Polls, /healthz and a two-task export, beside large imports and exports.

The whole service is killed, as in a container, if its memory passes the cap.
"""

import statistics
import sys
import time
from collections import defaultdict
from collections.abc import Callable, Iterator, Mapping
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager, suppress
from functools import partial
from threading import Event
from typing import Any

import httpx
import psutil

from benchmarks.service.large_files import primavera_file, task_list
from benchmarks.service.stack import command_line, running

SLOWEST_POLL = 0.2
_TWO_TASKS = {"tasks": [{"id": "dig", "duration": 1}, {"id": "fill", "duration": 1}]}
_QUICK_SOLVE = b',"options":{"max_schedules":10}}'

Call = Callable[[], object]


def main() -> None:
    parser = command_line(__doc__)
    parser.set_defaults(modes=["embedded"])
    parser.add_argument("--tasks", type=int, default=50_000)
    parser.add_argument("--megabytes", type=int, default=2304, help="the cap")
    given = parser.parse_args()
    slowest = 0.0
    for mode in given.modes:
        with running(mode) as stack:
            bench = _Bench(stack.deployment, given.megabytes)
            bench.run(given.tasks)
            slowest = max(slowest, *bench.waits["poll"], *bench.waits["/healthz"])
            print(f"\n{mode}\n\n{bench.report()}", flush=True)
    if slowest >= SLOWEST_POLL:
        sys.exit(f"A poll took {slowest:.3f} s.")


class _Bench:
    def __init__(self, deployment: Any, megabytes: int) -> None:
        self._deployment, self._cap = deployment, megabytes
        self.waits: dict[str, list[float]] = defaultdict(list)
        self._idle: dict[str, int] = {}
        self._peaks: dict[str, int] = defaultdict(int)
        self._http = httpx.Client(base_url=deployment.url, timeout=900, trust_env=False)

    def run(self, num_tasks: int) -> None:
        files = {"CSV": task_list(num_tasks), "XER": primavera_file(num_tasks)}
        small = self._deployment.submit(_TWO_TASKS, max_schedules=1)
        self._deployment.finished(small)
        self._idle = self._memory()
        probes: dict[str, Call] = {
            name: partial(self._ask, name, path)
            for name, path in {
                "/healthz": "/healthz",
                "poll": f"/jobs/{small}",
                "two-task export": f"/jobs/{small}/export?format=csv",
            }.items()
        }
        with self._http, _repeating(self._watch_memory, *probes.values()):
            imports = {
                f"import of {kind}": ("/projects/import", file)
                for kind, file in files.items()
            }
            # The import's answer is a job's body. That of the XER holds its source.
            body = self._at_once(imports)[-1].content[:-1] + _QUICK_SOLVE
            path = self._ask("POST /jobs", "/jobs", body).headers["Location"]
            self._ask("its solve", f"{path}?wait=600")
            for formats in (("xlsx", "mspdi"), ("svg", "source")):
                self._at_once(
                    {
                        f"export as {name}": (f"{path}/export?format={name}", None)
                        for name in formats
                    }
                )

    def report(self) -> str:
        lines = ["| request | count | median, s | worst, s |", "| --- " * 4 + "|"]
        for name, waits in self.waits.items():
            median, worst = statistics.median(waits), max(waits)
            lines.append(f"| {name} | {len(waits):,} | {median:.3f} | {worst:.3f} |")
        lines += ["", "| process | idle, MB | peak, MB |", "| --- " * 3 + "|"]
        for name, peak in self._peaks.items():
            lines.append(f"| {name} | {self._idle.get(name, 0):,} | {peak:,} |")
        return "\n".join(lines)

    def _ask(self, name: str, path: str, body: bytes | None = None) -> httpx.Response:
        """Large answers come uncompressed, or unpacking them would delay the probes."""
        headers = {"Content-Type": "application/json", "Accept-Encoding": "identity"}
        method, began = "GET" if body is None else "POST", time.perf_counter()
        response = self._http.request(method, path, content=body, headers=headers)
        self.waits[name].append(time.perf_counter() - began)
        if not response.is_success:
            raise RuntimeError(f"{name}: {response.text}")
        return response

    def _at_once(
        self, requests: Mapping[str, tuple[str, bytes | None]]
    ) -> list[httpx.Response]:
        with ThreadPoolExecutor(len(requests)) as pool:
            return list(pool.map(lambda n: self._ask(n, *requests[n]), requests))

    def _memory(self) -> dict[str, int]:
        """Resident megabytes. Libraries count once for each process that has them."""
        sizes: dict[str, int] = defaultdict(int)
        for command in self._deployment.processes:
            leader = psutil.Process(command.pid)
            for process in (leader, *leader.children(recursive=True)):
                with suppress(psutil.Error):
                    role = _role(" ".join(process.cmdline()))
                    sizes[role] += process.memory_info().rss >> 20
        return {**sizes, "all together": sum(sizes.values())}

    def _watch_memory(self) -> None:
        for name, size in self._memory().items():
            self._peaks[name] = max(self._peaks[name], size)
        if self._peaks["all together"] > self._cap:
            for command in self._deployment.processes:
                command.kill()
            raise MemoryError(f"The service passed its cap: {dict(self._peaks)}")


def _role(command: str) -> str:
    marks = {"extract.py": "Java", "app.heavy": "heavy work", " serve": "API"}
    return next((role for mark, role in marks.items() if mark in command), "worker")


@contextmanager
def _repeating(*calls: Call) -> Iterator[None]:
    """Each call in a thread of its own, until the block ends."""
    done = Event()

    def repeat(call: Call) -> None:
        while not done.wait(0.05):
            call()

    with ThreadPoolExecutor(len(calls)) as pool:
        loops = [pool.submit(repeat, call) for call in calls]
        try:
            yield
        finally:
            done.set()
            for loop in loops:
                loop.result()


if __name__ == "__main__":
    main()
