"""Takes jobs from lost workers, and deletes old ones."""

import logging
import time
from collections.abc import Callable
from datetime import datetime, timedelta
from threading import Event, Thread

from worker import queries, transitions
from worker.database import Database
from worker.errors import DatabaseUnavailable
from worker.payloads import Heartbeat
from worker.schema import migrate
from worker.settings import Settings

log = logging.getLogger(__name__)


class Sweeper:
    """A thread of the API's process, where no solve can hold it up.

    Any number of them may share a database.
    """

    def __init__(
        self, settings: Settings, database: Database, offer: Callable[[], None]
    ) -> None:
        self._settings = settings
        self._database = database
        self._offer = offer
        self._stopping = Event()
        self._thread = Thread(target=self._run, name="sweeper", daemon=True)
        self._migrated = True
        self._first_seen: dict[Heartbeat, float] = {}
        self._last_look = 0.0

    def start(self, *, migrated: bool) -> None:
        self._migrated = migrated
        self._thread.start()

    def stop(self) -> None:
        self._stopping.set()
        if self._thread.is_alive():
            self._thread.join(1)

    def recover(self, heartbeats: list[Heartbeat], now: float) -> None:
        """Take the jobs whose last heartbeat has stayed the same for the timeout.

        `now` is by a monotonic clock, since the database's may step either way.
        """
        timeout = self._settings.heartbeat_timeout
        # Workers cannot send heartbeats while the database is down. So after a gap in
        # the sweeps, they get a whole timeout before any is taken for lost.
        known = self._first_seen if now - self._last_look <= timeout / 2 else {}
        self._first_seen = {beat: known.get(beat, now) for beat in heartbeats}
        self._last_look = now
        silent = [beat for beat, at in self._first_seen.items() if now - at >= timeout]
        if not silent:
            return
        moved = self._database.write(
            transitions.recover, silent, self._settings.max_attempts
        )
        for job_id, status in moved.items():
            log.warning("Worker lost", extra={"job_id": job_id, "status": status})
            # Even if the job has ended, its owner may be below the cap again.
            self._offer()

    def expire(self, now: datetime) -> None:
        """Delete what is past its retention at this time by the database's clock."""
        if days := self._settings.retention_days:
            try:
                count = self._database.write(transitions.expire, now - timedelta(days))
            except DatabaseUnavailable:
                self._database.make_room()  # For the next sweep.
                raise
            if count:
                log.info("Old jobs deleted", extra={"count": count})

    def _sweep(self) -> None:
        self.expire(self._database.read(queries.clock))
        # Where workers cannot write, their silence says nothing.
        self._database.write(transitions.probe)
        self.recover(self._database.read(queries.heartbeats), time.monotonic())
        self._database.keep_reserve()

    def _run(self) -> None:
        reachable = True
        while not self._stopping.is_set():
            try:
                if not self._migrated:
                    migrate(self._settings)
                    self._migrated = True
                self._sweep()
            except DatabaseUnavailable as error:
                if reachable:
                    log.warning(str(error), extra=error.log_fields)
                reachable, self._first_seen = False, {}
            except Exception:
                log.exception("A sweep failed")
            else:
                if not reachable:
                    log.info("The database is back")
                reachable = True
            self._stopping.wait(self._settings.heartbeat_interval)
