"""What a child of `leveller worker` does.

A child is forked on Linux, but on macOS it starts afresh. All that it has then is
this module and the Celery application's configuration.
"""

import signal
from contextlib import suppress
from functools import cache
from typing import Any

import billiard
import billiard.pool
from celery import current_app, shared_task, signals

from worker.broker import TASK, Broker
from worker.database import Database
from worker.hangup import ignore_hangup
from worker.logs import configure_logging
from worker.runner import prepare, run_next_job
from worker.settings import Settings


def _on_child_start(**_: object) -> None:
    ignore_hangup()
    # An exiting child waits until its parent has read each of its results, for 300
    # tenths of a second. But a parent that shuts down forgets a task whose start it
    # has not heard of, and never reads that result. Ours are of no use to it anyway.
    # billiard documents no setting for this. If the name goes, that wait comes back.
    billiard.pool.GUARANTEE_MESSAGE_CONSUMPTION_RETRY_LIMIT = 5
    if billiard.get_start_method() != "fork":
        configure_logging(current_app.conf.leveller_settings)
        prepare()


def _on_message(_job_id: str | None = None) -> None:
    """Run the job whose turn it is. Only the first release's messages name a job."""
    settings: Settings = current_app.conf.leveller_settings
    shutdown = current_app.conf.leveller_shutdown
    database, broker = _connections(settings)
    terminated: list[int] = []

    def stopping() -> bool:
        return bool(shutdown.value or terminated)

    # A supervisor may send SIGTERM to the whole group, or to this child alone.
    usual: Any = signal.signal(signal.SIGTERM, lambda *_: terminated.append(1))
    try:
        status = run_next_job(settings, database, stopping)
        # If this fails, the API notices the missing message a little later.
        with suppress(Exception):
            if status == "queued":
                broker.publish()
            elif status and settings.max_running_jobs and not stopping():
                # The messages of jobs that the cap held back were used up in vain.
                broker.replenish(database, settings.max_running_jobs)
    finally:
        signal.signal(signal.SIGTERM, usual)


@cache
def _connections(settings: Settings) -> tuple[Database, Broker]:
    """First called in a child, so that none is shared across a fork."""
    return Database(settings), Broker(current_app)


shared_task(_on_message, name=TASK)
signals.worker_process_init.connect(_on_child_start)
# With any receiver here, Celery leaves our logging alone.
signals.setup_logging.connect(lambda **_: None, weak=False)
