"""The thread that does a running job's database work, so the search never waits."""

import logging
import math
import time
from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass
from threading import Event, Thread

from worker import transitions
from worker.database import Database
from worker.errors import DatabaseUnavailable, Superseded
from worker.payloads import Claim
from worker.records import Status
from worker.snapshot import Snapshot

log = logging.getLogger(__name__)

# Seconds between looks at the cancel flag and at the search's progress.
TICK = 0.2
# Seconds that a cancelled search has to return its result. After that, the job ends
# on the last schedule that the search reported.
CANCEL_PATIENCE = 0.5
# The same at a shutdown. A worker that is killed with the job in hand counts as lost,
# so this is well within any grace period.
STOP_PATIENCE = 2.0
# Seconds that a shutdown waits for a database that does not take the last write.
SHUTDOWN_PATIENCE = 5.0


@dataclass(frozen=True)
class Ending:
    status: Status
    snapshot: Snapshot | None
    error: str | None = None
    # The job is beyond this release, and goes back to the queue untouched.
    declined: bool = False


class Recorder:
    """Heartbeats, saves `latest`, and watches for a cancel or a shutdown."""

    def __init__(
        self,
        database: Database,
        claim: Claim,
        interval: float,
        stopping: Callable[[], bool],
    ) -> None:
        self.latest: Snapshot | None = None
        self.cancelled = False
        self.superseded = False
        self._database = database
        self._lease = lease = claim.lease
        self._interval = interval
        self._stopping = stopping
        self._fields = {"job_id": lease.job_id, "attempt": lease.attempt}
        self._spent: Callable[[], float] = lambda: claim.spent_seconds
        self._stored: Snapshot | None = None
        self._next_beat = time.monotonic() + interval
        self._next_save = 0.0
        self._cancel_by = self._stop_by = math.inf
        self._ending: Ending | None = None
        self._settled: Status | None = None
        self._wake = Event()
        self._thread = Thread(target=self._run, name="recorder", daemon=True)
        self._thread.start()

    @property
    def is_closed(self) -> bool:
        """Nothing more will be stored."""
        return self.superseded or self._settled is not None

    def start_clock(self, seconds_before: float) -> None:
        began = time.monotonic()
        self._spent = lambda: seconds_before + time.monotonic() - began

    def settle(self, ending: Ending) -> Status | None:
        """Store the ending, however long the database is away, unless at a shutdown.

        Gives the job's new status, or None if it was not ours to set.
        """
        spent = self._spent()
        self._spent = lambda: spent
        self._ending = ending
        self._wake.set()
        while self._thread.is_alive() and not self._stopping():
            self._thread.join(TICK)
        self._thread.join(SHUTDOWN_PATIENCE)
        if self._thread.is_alive():
            log.warning("Leaving the job as it was last saved", extra=self._fields)
        return self._settled

    def _run(self) -> None:
        reachable = True
        while self._settled is None:
            self._wake.wait(TICK)
            self._wake.clear()
            try:
                self._tick()
                reachable = True
            except DatabaseUnavailable as error:
                if reachable:
                    fields = self._fields | error.log_fields
                    log.warning("Cannot save the job for now", extra=fields)
                reachable = False
                self._beat_without_saving()
            except Superseded:
                log.info("Job was deleted or taken over", extra=self._fields)
                self.superseded = True
                return
            except Exception:
                # Without heartbeats the job is recovered, as if this worker had died.
                log.exception("Cannot save the job", extra=self._fields)
                self.superseded = True
                return

    def _tick(self) -> None:
        if self._stopping():
            self._stop_by = min(self._stop_by, time.monotonic() + STOP_PATIENCE)
        if self._ending is not None:
            self._store_ending(self._ending)
        elif time.monotonic() > self._cancel_by:
            self._store_ending(Ending("cancelled", self.latest))
        elif time.monotonic() > self._stop_by:
            self._store_ending(Ending("queued", self.latest))
            log.info("Job handed back before its search stopped", extra=self._fields)
        elif self._report() and not self.cancelled:
            self.cancelled = True
            self._cancel_by = time.monotonic() + CANCEL_PATIENCE

    def _store_ending(self, ending: Ending) -> None:
        if ending.declined:
            self._settled = self._database.write(transitions.decline, self._lease)
            return
        last = ending.snapshot.checkpoint(self._stored) if ending.snapshot else None
        self._settled = self._database.write(
            transitions.settle,
            self._lease,
            self._spent(),
            last,
            ending.status,
            ending.error,
        )

    def _beat_without_saving(self) -> None:
        """A disk with no room for a schedule may still take a heartbeat."""
        if time.monotonic() >= self._next_beat:
            self._next_beat = time.monotonic() + self._interval
            # Whatever is wrong, the next tick meets it too.
            with suppress(Exception):
                spent = self._spent()
                self._database.write(transitions.heartbeat, self._lease, spent, None)

    def _report(self) -> bool:
        """Save progress or send a heartbeat if either is due. Say whether to cancel."""
        began, latest = time.monotonic(), self.latest
        checkpoint = None
        if latest and latest is not self._stored and began >= self._next_save:
            checkpoint = latest.checkpoint(self._stored)
        elif began < self._next_beat:
            return self._database.read(transitions.cancel_requested, self._lease)
        cancel = self._database.write(
            transitions.heartbeat, self._lease, self._spent(), checkpoint
        )
        now = time.monotonic()
        self._next_beat = now + self._interval
        if checkpoint is not None:
            self._stored = latest
            # Pause four times as long as the save took, so that a huge schedule is
            # not saved all the time. The cap is for a save that waited on a lock.
            self._next_save = now + min(4 * (now - began), 5.0)
        return cancel
