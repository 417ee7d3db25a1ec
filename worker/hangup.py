"""What SIGHUP means to the API and to a worker."""

import os
import signal
import sys


def handle_hangup() -> None:
    """A terminal that closes stops the process as SIGTERM does. Otherwise it goes on.

    Tools send SIGHUP to have settings or logs opened again, and we have no such files.
    """
    if sys.platform == "win32":
        return
    if sys.stderr.isatty():
        signal.signal(signal.SIGHUP, _stop)
    else:
        ignore_hangup()


def ignore_hangup() -> None:
    """For a child, whose parent tells it when to stop."""
    if sys.platform != "win32":
        signal.signal(signal.SIGHUP, signal.SIG_IGN)


def _stop(*_: object) -> None:
    # Celery prints as it begins to stop, which fails once the terminal has gone.
    with open(os.devnull, "w") as nothing:
        os.dup2(nothing.fileno(), sys.stdout.fileno())
    signal.raise_signal(signal.SIGTERM)
