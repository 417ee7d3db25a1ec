"""Small jobs of several keys under random faults: none may be lost or stuck.

Exits with 1 unless all of the audit's counts are 0.
"""

import random
import sys
import time
from concurrent.futures import ThreadPoolExecutor
from typing import Any

from benchmarks.service.audit import (
    KEYS,
    MAX_RUNNING,
    Request,
    drain,
    install_audit,
    post_until_accepted,
    report,
)
from benchmarks.service.faults import (
    FAULTS,
    HEARTBEAT_TIMEOUT,
    MAX_CONNECTIONS,
    VICTIM,
    VICTIM_ANALYSES,
    Fault,
    disk_full,
    solver_at_work,
)
from benchmarks.service.stack import Stack, command_line, running
from tests.worker.projects import tight_project

# One job in twenty asks a question. A staffing costs as much as a hundred plain jobs.
ANALYSES = [
    {"kind": "staffing", "finish_by": 40},
    *[{"kind": "bottlenecks"}] * 4,
    *[None] * 95,
]


def main() -> None:
    parser = command_line(__doc__)
    parser.add_argument("--jobs", type=int, default=10_000)
    parser.add_argument("--faults", type=int, default=100)
    parser.add_argument("--seed", type=int, default=1)
    parser.add_argument("--without", nargs="+", default=[], help="faults, by name")
    given = parser.parse_args()
    wrong = 0
    for mode in given.modes:
        kinds = [each for each in FAULTS[mode] if each.__name__ not in given.without]
        with running(
            mode,
            small_disk=disk_full in kinds,
            max_connections=MAX_CONNECTIONS,
            workers=2,
            heartbeat_timeout=HEARTBEAT_TIMEOUT,
            api_keys=",".join(KEYS),
            max_running_jobs=MAX_RUNNING,
        ) as stack:
            stack.database.write(install_audit)
            accepted = _run(stack, kinds, given.jobs, given.faults, given.seed)
            wrong += report(stack, mode, accepted)
    sys.exit(wrong > 0)


def _run(
    stack: Stack, kinds: list[Fault], jobs: int, count: int, seed: int
) -> dict[str, Request]:
    """Each fault strikes a job in mid-solve, while a batch of others comes in."""
    draw = random.Random(seed)
    faults = (draw.sample(kinds, len(kinds)) * count)[:count]
    draw.shuffle(faults)
    accepted: dict[str, Request] = {}

    def submit(number: int, body: dict[str, Any]) -> str:
        request = Request(draw.choice(KEYS), body)
        job_id = post_until_accepted(stack.deployment.http, str(number), request)
        accepted[job_id] = request
        return job_id

    def submit_batch(numbers: range) -> None:
        for number in numbers:
            body = {
                "project": tight_project(20, number),
                "options": {"algorithm": "genetic", "max_schedules": 300},
                "analysis": draw.choice(ANALYSES),
            }
            submit(number, body)

    with ThreadPoolExecutor(1) as client:
        for turn, fault in enumerate(faults):
            victim = VICTIM | {"analysis": draw.choice(VICTIM_ANALYSES)}
            solver = solver_at_work(stack, submit(turn, victim))
            delay = draw.uniform(0, 0.5)
            batch = client.submit(submit_batch, range(count + turn, jobs, count))
            time.sleep(delay)
            print(f"{turn + 1}: {fault.__name__}", file=sys.stderr)
            fault(stack, solver)
            batch.result()

    drain(stack)
    return accepted


if __name__ == "__main__":
    main()
