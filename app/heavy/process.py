"""The API's handle on one process for heavy work."""

import logging
import os
import pickle
import signal
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable
from contextlib import suppress
from threading import Event, Lock, Thread

from app.heavy.work import Outcome, Work, client_has_gone, over_memory, unavailable
from app.refusals import Refusal
from app.settings import HttpSettings

log = logging.getLogger(__name__)

# Seconds between looks at whether work is late, or its client has gone.
_TICK = 0.1


class HeavyProcess:
    """A new interpreter rather than a fork, which is unsafe among the API's threads."""

    def __init__(self, settings: HttpSettings) -> None:
        self._settings = settings
        self._stopped_for: Refusal | None = None
        self._lock = Lock()
        # Its own, so that nothing is left behind when it is killed.
        self._folder = _own_folder()
        self._process = subprocess.Popen(
            [sys.executable, "-P", "-m", "app.heavy.child"],
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            env=os.environ
            | {
                "PYTHONPATH": os.pathsep.join(map(os.path.abspath, sys.path)),
                "TMPDIR": self._folder.name if self._folder else "",
                # Each thread's buffers would count against the limit on memory.
                "OPENBLAS_NUM_THREADS": "1",
            },
            # With Java in the same group, one signal ends both.
            process_group=0 if os.name == "posix" else None,
        )
        self._unsent: list[object] = [settings]

    @property
    def is_alive(self) -> bool:
        with self._lock:
            return self._stopped_for is None and self._process.poll() is None

    def run(self, work: Work[Outcome], is_abandoned: Callable[[], bool]) -> Outcome:
        """Blocks until there is an outcome, and raises what the work raised."""
        process, done = self._process, Event()
        watcher = Thread(target=self._watch, args=(done, is_abandoned), daemon=True)
        assert process.stdin and process.stdout
        messages, self._unsent = [*self._unsent, work], []
        outcome: Outcome
        watcher.start()
        try:
            for message in messages:
                pickle.dump(message, process.stdin, pickle.HIGHEST_PROTOCOL)
            process.stdin.flush()
            outcome, failure = pickle.load(process.stdout)
        except (OSError, EOFError, pickle.UnpicklingError):
            self.close()
            raise self._why_it_ended() from None
        finally:
            done.set()
            watcher.join()
        if failure is not None:
            raise failure
        return outcome

    def kill(self) -> None:
        """From any thread. Work that is under way ends with a 503."""
        with self._lock, suppress(OSError):
            if self._process.returncode is None:
                if os.name == "posix":
                    os.killpg(self._process.pid, signal.SIGKILL)
                self._process.kill()

    def close(self) -> None:
        self.kill()
        with self._lock, suppress(OSError), self._process:
            pass  # Leaving the block closes the pipes, and waits for the process.
        if self._folder:
            self._folder.cleanup()

    def _watch(self, done: Event, is_abandoned: Callable[[], bool]) -> None:
        seconds = self._settings.heavy_seconds
        deadline = time.monotonic() + seconds
        while not done.wait(_TICK):
            if is_abandoned():
                self._stopped_for = client_has_gone()
            elif time.monotonic() > deadline:
                self._stopped_for = unavailable(
                    f"This took longer than the {seconds:g} seconds that this service "
                    "gives one request (LEVELLER_HEAVY_SECONDS)."
                )
            if self._stopped_for:
                return self.kill()

    def _why_it_ended(self) -> Refusal:
        settings, code = self._settings, self._process.wait()
        if self._stopped_for:
            return self._stopped_for
        log.warning("The process for heavy work ended", extra={"exit_code": code})
        # Compiled code aborts when it is refused memory.
        if code == -signal.SIGABRT:
            return over_memory(settings.heavy_megabytes)
        return unavailable(
            "The process for this request was stopped, most likely as the machine ran "
            "out of memory."
        )


def _own_folder() -> tempfile.TemporaryDirectory[str] | None:
    """None on a disk that is full or read-only. Most work needs no folder."""
    try:
        return tempfile.TemporaryDirectory("", "leveller-", ignore_cleanup_errors=True)
    except OSError:
        return None
