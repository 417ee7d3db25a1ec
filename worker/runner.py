"""Runs one attempt at one job. Embedded and Celery workers both come here."""

import gc
import logging
import time
from collections.abc import Callable
from typing import Any

from solver import is_compiled, warm_up
from worker import queries, transitions
from worker.database import Database
from worker.errors import DatabaseUnavailable
from worker.payloads import Claim
from worker.reading import REFUSALS, read_job
from worker.recorder import Ending, Recorder
from worker.records import Status
from worker.settings import Settings

log = logging.getLogger(__name__)


def prepare() -> None:
    """Compile or load the solver, before any job's clock runs."""
    cached, began = is_compiled(), time.monotonic()
    if not cached:
        log.info("Compiling the solver. This takes a minute or two, and happens once")
    warm_up()
    # Hide the compiler's many objects from the garbage collector, which would
    # otherwise walk them in every full collection and at exit.
    gc.freeze()
    seconds = round(time.monotonic() - began, 1)
    log.info(f"Solver {'loaded' if cached else 'compiled'}", extra={"seconds": seconds})


class _Abandoned(Exception):
    """Ends a solve at once, since nobody would see its result."""


def run_next_job(
    settings: Settings, database: Database, stopping: Callable[[], bool]
) -> Status | None:
    """Claim the job whose turn it is, and solve it. Once `stopping`, hand it back.

    Gives the status that it was left in. None if there was no job, or it was taken.
    """
    claim = _claim(settings, database, stopping)
    if claim is None:
        return None
    fields = {"job_id": claim.lease.job_id, "attempt": claim.lease.attempt}
    log.info("Job started", extra=fields)
    recorder = Recorder(database, claim, settings.heartbeat_interval, stopping)
    try:
        ending = _search(claim, settings, recorder, stopping)
    except _Abandoned:
        ending = Ending("cancelled", recorder.latest)
    except Exception as error:
        is_refused = isinstance(error, REFUSALS) and recorder.latest is None
        if is_refused and claim.is_from_another_release:
            cause = {"cause": str(error)[:300]}
            log.warning("Job left to another release's workers", extra=fields | cause)
            ending = Ending("queued", None, declined=True)
        else:
            log.exception("The solver failed", extra=fields)
            ending = Ending("failed", recorder.latest, _explain(error))
    status = recorder.settle(ending)
    if status is not None:
        event = "Job requeued" if status == "queued" else "Job finished"
        log.info(event, extra=fields | {"status": status})
    return status


def _claim(
    settings: Settings, database: Database, stopping: Callable[[], bool]
) -> Claim | None:
    lease, reported = None, False
    # Waiting here keeps an outage from draining the queue of its messages.
    while not stopping():
        try:
            lease = lease or database.write(
                transitions.claim, settings.max_running_jobs
            )
            return database.read(queries.claimed, lease) if lease else None
        except DatabaseUnavailable as error:
            if not reported:
                log.warning("Cannot take a job for now", extra=error.log_fields)
            reported = True
            time.sleep(0.5)
    return None


def _search(
    claim: Claim, settings: Settings, recorder: Recorder, stopping: Callable[[], bool]
) -> Ending:
    progress = read_job(claim, settings)
    if reason := progress.reason_not_to_resume():
        return Ending("succeeded", progress.snapshot(reason))

    def on_progress(found: Any) -> None:
        progress.absorb(found)
        recorder.latest = progress.snapshot()

    def should_stop() -> bool:
        if recorder.is_closed:
            raise _Abandoned
        return recorder.cancelled or progress.proven or stopping()

    recorder.start_clock(progress.seconds_before)
    result = progress.run(on_progress, should_stop)
    if progress.proven:
        return Ending("succeeded", progress.snapshot("optimal"))
    if result.stop_reason != "cancelled":
        return Ending("succeeded", progress.snapshot(result.stop_reason))
    return Ending("cancelled" if recorder.cancelled else "queued", progress.snapshot())


def _explain(error: Exception) -> str:
    if isinstance(error, MemoryError):
        return "The worker ran out of memory on this project."
    return (
        f"The solver stopped on an internal error ({type(error).__name__}). "
        "The service's log has the details, under this job's id."
    )
