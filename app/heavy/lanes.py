"""Sorts work by its size into lanes, so that none waits behind much larger work."""

import asyncio
from collections.abc import AsyncIterator, Awaitable, Callable
from contextlib import asynccontextmanager, nullcontext

import anyio
from anyio.to_thread import run_sync

from app.heavy.pool import ProcessPool
from app.heavy.work import Outcome, Work, unavailable
from app.settings import HttpSettings

SMALL_BYTES = 256 * 1024
MEDIUM_BYTES = 4 * 2**20
SMALL_PROCESSES = 4
# Seconds that work goes on after its client has gone. Most ends by then, and that is
# cheaper than a new process.
ABANDONED_SECONDS = 1.0


class Lanes:
    """All work runs in processes, since even a small input can ask for gigabytes."""

    def __init__(self, settings: HttpSettings) -> None:
        self._preparing = anyio.CapacityLimiter(4)
        # Java takes seconds, and must leave some of the small lane to other work.
        self._small_with_java = anyio.Semaphore(SMALL_PROCESSES // 2)
        self._small = _Lane(
            settings, SMALL_PROCESSES, ProcessPool(settings, ready=True)
        )
        self._medium = _Lane(settings, 1, ProcessPool(settings))
        # Only its end gives back all the memory that large work has taken.
        self._large = _Lane(
            settings, settings.heavy_processes, ProcessPool(settings, reused=False)
        )

    def start(self) -> None:
        self._small.pool.replenish()

    async def run(
        self,
        prepare: Callable[[], Work[Outcome]],
        client_gone: Callable[[], Awaitable[None]],
    ) -> Outcome:
        """`prepare` fetches the input, in a thread. It may be called again.

        Once `client_gone` has returned, the work is dropped or stopped.
        """
        abandoned = asyncio.create_task(_some_time_after(client_gone))
        try:
            work = await run_sync(prepare, limiter=self._preparing)
            if work.size <= SMALL_BYTES:
                small = work
                java = self._small_with_java if work.may_start_java else nullcontext()
                async with java:
                    return await self._small.run(lambda: small, abandoned)
            lane = self._medium if work.size <= MEDIUM_BYTES else self._large
            del work  # Requests that wait their turn must not all hold their input.
            return await lane.run(prepare, abandoned)
        finally:
            abandoned.cancel()

    def close(self) -> None:
        for lane in (self._small, self._medium, self._large):
            lane.pool.close()


class _Lane:
    def __init__(self, settings: HttpSettings, width: int, pool: ProcessPool) -> None:
        self.pool = pool
        self._patience = settings.heavy_seconds
        self._turns = anyio.Semaphore(width)
        # Apart from the threads that polls use.
        self._threads = anyio.CapacityLimiter(width)

    async def run(
        self, prepare: Callable[[], Work[Outcome]], abandoned: asyncio.Future[None]
    ) -> Outcome:
        async with self._turn():
            return await run_sync(
                self.pool.run, prepare, abandoned.done, limiter=self._threads
            )

    @asynccontextmanager
    async def _turn(self) -> AsyncIterator[None]:
        try:
            with anyio.fail_after(self._patience):
                await self._turns.acquire()
        except TimeoutError:
            raise unavailable("Too many requests of this size are under way.") from None
        try:
            yield
        finally:
            self._turns.release()


async def _some_time_after(event: Callable[[], Awaitable[None]]) -> None:
    await event()
    await asyncio.sleep(ABANDONED_SECONDS)
