"""What SIGHUP means to the API and to a worker."""

import signal
import sys


def handle_hangup() -> None:
    """A terminal that closes stops the process as SIGTERM does. Otherwise it goes on.

    Tools send SIGHUP to have settings or logs opened again, and we have no such files.
    """
    if sys.platform == "win32":
        return
    if sys.stderr.isatty():
        signal.signal(signal.SIGHUP, lambda *_: signal.raise_signal(signal.SIGTERM))
    else:
        ignore_hangup()


def ignore_hangup() -> None:
    """For a child, whose parent tells it when to stop."""
    if sys.platform != "win32":
        signal.signal(signal.SIGHUP, signal.SIG_IGN)
