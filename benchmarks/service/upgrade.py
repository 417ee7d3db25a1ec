"""An upgrade under load, with an older checkout's processes beside this one's.

Jobs come in all the time, through each API that runs. Exits with 1 unless all of the
audit's counts are 0.
"""

import json
import random
import sys
import time
from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace
from pathlib import Path
from threading import Event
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
from benchmarks.service.faults import VICTIM, VICTIM_ANALYSES
from benchmarks.service.stack import Stack, command_line, running
from tests.services import Deployment
from tests.worker.projects import tight_project

# Seconds between one client's jobs.
PAUSE = 0.1


def main() -> None:
    parser = command_line(__doc__)
    parser.add_argument("checkout", type=Path, help="of the older release")
    parser.add_argument("--seconds", type=float, default=10, help="for each stage")
    parser.add_argument(
        "--new-fields",
        type=json.loads,
        default={},
        help="as JSON, fields of a resource that only this checkout knows",
    )
    given = parser.parse_args()
    wrong = 0
    for mode in given.modes:
        with running(
            mode,
            checkout=given.checkout.resolve(),
            workers=2,
            api_keys=",".join(KEYS),
            max_running_jobs=MAX_RUNNING,
        ) as stack:
            wrong += _upgrade(stack, mode, given.seconds, given.new_fields)
    sys.exit(wrong > 0)


def _upgrade(stack: Stack, mode: str, seconds: float, fields: dict[str, Any]) -> int:
    old, accepted = stack.deployment, dict[str, Request]()
    stack.database.write(install_audit)
    (old.folder / "new").mkdir()
    old_is_done, new_is_done = Event(), Event()
    with (
        Deployment(old.folder / "new", **old.settings) as new,
        ThreadPoolExecutor(2) as clients,
    ):
        try:
            old_load = clients.submit(_load, old, {}, accepted, old_is_done)
            time.sleep(seconds)
            new.start_api()
            new_load = clients.submit(_load, new, fields, accepted, new_is_done)
            time.sleep(seconds)  # With Celery, only old workers run so far.
            if new.celery:
                new.start_worker().wait_for_event("Worker ready")
            time.sleep(seconds)
            old_is_done.set()
            old_load.result()
            for process in old.processes:
                process.popen.terminate()
                assert process.popen.wait(30) == 0, process.log()
            time.sleep(seconds)
        finally:
            old_is_done.set()
            new_is_done.set()
        new_load.result()
        drain(stack)
        for name, release in {"old": old, "new": new}.items():
            finished = len(release.events("Job finished"))
            declined = len(release.events("Job left to another release's workers"))
            tracebacks = sum(
                each.log().count("Traceback") for each in release.processes
            )
            print(
                f"{mode}, {name}: {len(release.events('Job queued'))} accepted, "
                f"{finished} finished, {declined} declined, {tracebacks} tracebacks"
            )
        return report(replace(stack, deployment=new), mode, accepted)


def _load(
    api: Any, fields: dict[str, Any], accepted: dict[str, Request], done: Event
) -> None:
    """Small jobs, and among them some that run long enough to be interrupted."""
    draw, number = random.Random(api.port), 0
    while not done.wait(PAUSE):
        number += 1
        project = tight_project(20, number)
        project["resources"][0] |= fields if number % 2 else {}
        body = {"project": project, "options": {"max_schedules": 300}}
        if number % 20 == 0:
            body = VICTIM | {"analysis": draw.choice(VICTIM_ANALYSES)}
        request = Request(draw.choice(KEYS), body)
        job_id = post_until_accepted(api.http, f"{api.port}-{number}", request)
        accepted[job_id] = request


if __name__ == "__main__":
    main()
