"""`leveller worker`: Celery's process pool around the shared runner."""

import logging
import os
import signal
import time
import warnings

import billiard
from celery import bootsteps, signals

from worker.broker import celery_app
from worker.errors import DatabaseUnavailable
from worker.hangup import handle_hangup
from worker.schema import migrate
from worker.settings import Settings

log = logging.getLogger(__name__)

_STOP_SIGNALS = (signal.SIGINT, signal.SIGTERM)
# Seconds that a child has to start. One that is not forked may have to compile.
_CHILD_START_TIMEOUT = 600


class _TakeOverHangup(bootsteps.StartStopStep):  # type: ignore[misc]
    """Steps start just after Celery has set its own handlers.

    On SIGHUP, Celery's would wait for the running jobs and then restart the worker.
    """

    def start(self, _worker: object) -> None:
        handle_hangup()


def run_worker(settings: Settings) -> int:
    """Solve jobs until SIGTERM or Ctrl-C, and give the exit code."""
    app = celery_app(settings)
    for number in _STOP_SIGNALS:
        # Until Celery takes over there is no job to save, and an exception raised
        # inside the compiler can get lost.
        signal.signal(number, lambda *_: os._exit(0))
    handle_hangup()

    from worker.runner import prepare  # Slow, so the handlers are set first.

    # Before the fork: children inherit the kernels, so a new one is ready at once.
    prepare()
    _await_database(settings)

    # Celery does not tell its children of a shutdown. Unlike an Event, a shared byte
    # has no lock for a killed child to take with it.
    stopping = billiard.RawValue("b", 0)
    app.conf.update(
        imports=["worker.celery_task"],
        leveller_settings=settings,
        leveller_shutdown=stopping,
        worker_proc_alive_timeout=_CHILD_START_TIMEOUT,
    )

    def on_shutdown(**_: object) -> None:
        stopping.value = 1

    def on_ready(**_: object) -> None:
        log.info("Worker ready")

    app.steps["worker"].add(_TakeOverHangup)
    signals.worker_shutting_down.connect(on_shutdown, weak=False)
    signals.worker_ready.connect(on_ready, weak=False)
    # Celery warns about tasks with late acknowledgement, and we have none.
    warnings.filterwarnings("ignore", r"\s*In Celery 5.1 we introduced")
    worker = app.Worker(
        pool="prefork",
        concurrency=max(settings.workers, 1),
        quiet=True,
        without_gossip=True,
        without_heartbeat=True,
        without_mingle=True,
    )
    worker.start()
    return 0 if stopping.value else int(worker.exitcode or 0)


def _await_database(settings: Settings) -> None:
    reported = False
    while True:
        try:
            return migrate(settings)
        except DatabaseUnavailable as error:
            if not reported:
                log.warning("Waiting for the database", extra=error.log_fields)
            reported = True
            time.sleep(1)
