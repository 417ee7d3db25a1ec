"""The process that `worker.embedded` starts. It takes jobs straight from the table."""

import io
import logging
import os
import signal
import sys
from threading import Event, Thread

from worker import turns
from worker.database import Database
from worker.errors import DatabaseUnavailable
from worker.hangup import ignore_hangup
from worker.logs import configure_logging
from worker.settings import Settings

log = logging.getLogger("worker.embedded_worker")

# Seconds between looks for jobs that another API's process has queued.
POLL_INTERVAL = 1.0


class Inbox:
    """Reads the API's pipe: the settings, a byte for each new job, then its end."""

    def __init__(self) -> None:
        # On Windows, loading a library can hang while a thread reads standard input.
        # So the pipe moves elsewhere, and is not read until numpy has been loaded.
        self._pipe = io.FileIO(os.dup(sys.stdin.fileno()))
        with open(os.devnull) as nothing:
            os.dup2(nothing.fileno(), sys.stdin.fileno())
        self.settings = Settings.model_validate_json(self._pipe.readline())
        self.wake = Event()
        self.begun = False
        self.stopping = False

    def start_listening(self) -> None:
        Thread(target=self._listen, daemon=True).start()

    def stop(self, *_: object) -> None:
        if not self.begun:
            os._exit(0)  # No job to save, and a compilation cannot be interrupted.
        self.stopping = True

    def _listen(self) -> None:
        while self._pipe.read(4096):
            self.wake.set()
        self.stop()
        self.wake.set()


def main() -> None:
    inbox = Inbox()
    signal.signal(signal.SIGTERM, inbox.stop)
    signal.signal(signal.SIGINT, inbox.stop)
    ignore_hangup()
    if sys.platform != "win32":
        # Outside the terminal's foreground group, logging could suspend us.
        signal.signal(signal.SIGTTOU, signal.SIG_IGN)
    configure_logging(inbox.settings)
    # Standard output is the pipe to the API, so stray prints go to standard error.
    to_api = os.dup(sys.stdout.fileno())
    os.dup2(sys.stderr.fileno(), sys.stdout.fileno())

    # Slow, so the handlers are set first.
    from worker.runner import prepare, run_next_job

    inbox.start_listening()
    prepare()
    os.write(to_api, b".")
    # The API kills a worker that it does not know to be ready. So no job is taken
    # until it has answered that byte.
    inbox.wake.wait()
    inbox.begun = True
    log.info("Worker ready")
    database = Database(inbox.settings)
    while not inbox.stopping:
        inbox.wake.clear()
        try:
            # A read first, so that idle workers leave SQLite's write lock alone.
            job_id = database.read(turns.next_job, inbox.settings.max_running_jobs)
        except DatabaseUnavailable:
            job_id = None  # The sweeper reports the outage.
        if job_id is None:
            inbox.wake.wait(POLL_INTERVAL)
        else:
            run_next_job(inbox.settings, database, lambda: inbox.stopping)
    database.close()


if __name__ == "__main__":
    main()
