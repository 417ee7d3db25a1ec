"""The processes of one lane. The lane sees to it that there are not too many."""

from collections.abc import Callable
from contextlib import suppress
from threading import Condition, Timer

from app.heavy.process import HeavyProcess
from app.heavy.work import Outcome, Work, client_has_gone, unavailable
from app.settings import HttpSettings

IDLE_SECONDS = 60
# Seconds to wait for a busy process. Most work ends long before a new one could start.
BUSY_SECONDS = 0.5


class ProcessPool:
    """A process that is `reused` ends when it has been idle for a while.

    With `ready`, a new one then takes the last one's place, so no request waits for it.
    """

    def __init__(
        self, settings: HttpSettings, *, reused: bool = True, ready: bool = False
    ) -> None:
        self._settings, self._is_reused, self._keeps_one = settings, reused, ready
        self._lock = Condition()
        self._busy: set[HeavyProcess] = set()
        # Each with the timer that ends it, unless it has done nothing yet.
        self._idle: dict[HeavyProcess, Timer | None] = {}
        self._is_closed = False

    def run(
        self, prepare: Callable[[], Work[Outcome]], is_abandoned: Callable[[], bool]
    ) -> Outcome:
        if is_abandoned():
            raise client_has_gone()
        work = prepare()
        process = self._take()
        try:
            return process.run(work, is_abandoned)
        finally:
            self._give_back(process)

    def replenish(self) -> None:
        # If none can be started, the next request will say so.
        with self._lock, suppress(OSError):
            if self._keeps_one and not (self._idle or self._busy or self._is_closed):
                self._idle[HeavyProcess(self._settings)] = None

    def close(self) -> None:
        with self._lock:
            self._is_closed = True
            busy, idle = list(self._busy), list(self._idle)
        for process in busy:
            process.kill()
        for process in idle:
            self._retire(process)

    def _take(self) -> HeavyProcess:
        with self._lock:
            while self._is_reused and self._busy and not self._idle:
                if not self._lock.wait(BUSY_SECONDS):
                    break
            if self._is_closed:
                raise unavailable("The service is shutting down.")
            process = self._living_idle_process() or self._new_process()
            self._busy.add(process)
            return process

    def _living_idle_process(self) -> HeavyProcess | None:
        while self._idle:
            process, timer = self._idle.popitem()
            if timer:
                timer.cancel()
            if process.is_alive:
                return process
            process.close()
        return None

    def _new_process(self) -> HeavyProcess:
        try:
            return HeavyProcess(self._settings)
        except OSError as error:
            raise unavailable("No process could be started for this.") from error

    def _give_back(self, process: HeavyProcess) -> None:
        with self._lock:
            self._busy.remove(process)
            self._lock.notify_all()
            if self._is_reused and process.is_alive and not self._is_closed:
                timer = self._idle[process] = Timer(
                    IDLE_SECONDS, self._retire, [process]
                )
                timer.daemon = True
                timer.start()
                return
        process.close()
        self.replenish()

    def _retire(self, process: HeavyProcess) -> None:
        with self._lock:
            if process not in self._idle:
                return
            timer = self._idle.pop(process)
        if timer:
            timer.cancel()
        process.close()
        self.replenish()
