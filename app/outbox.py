"""Bounds the memory that large answers take while their clients read them."""

import asyncio
import logging
from collections.abc import Awaitable, Callable
from typing import Protocol, TypeVar

import anyio
from anyio.to_thread import run_sync
from fastapi import Response
from starlette.datastructures import Headers
from starlette.types import ASGIApp, Message, Receive, Scope, Send

from app.connections import Connection, connection_of
from app.refusals import Refusal

log = logging.getLogger(__name__)

# An answer up to this size is small, and never waits. A larger one goes in such pieces.
PIECE_BYTES = 256 * 1024
# While answers hold this much, the outbox is full.
HELD_BYTES = 64 * 2**20
# Seconds that a client may then take over one piece, and that an answer waits for room.
PIECE_SECONDS = 5.0
WAIT_SECONDS = 60.0


class _HasBody(Protocol):
    @property
    def body(self) -> bytes | memoryview: ...


Answer = TypeVar("Answer", bound=_HasBody)


class Outbox:
    def __init__(self) -> None:
        self.held = 0
        self._released = asyncio.Event()
        self._line = asyncio.Lock()
        # An answer's size is known only once it is in memory, so few are read at once.
        self._threads = anyio.CapacityLimiter(4)

    @property
    def is_full(self) -> bool:
        return self.held >= HELD_BYTES

    async def load(self, make: Callable[[], Awaitable[Answer]]) -> Answer:
        """An answer to send at once. One that finds no room is made again later."""
        answer = await make()
        if len(answer.body) <= PIECE_BYTES or not self.is_full:
            return answer
        del answer
        try:
            async with asyncio.timeout(WAIT_SECONDS), self._line:
                while self.is_full:
                    self._released.clear()
                    await self._released.wait()
                return await make()
        except TimeoutError:
            raise _no_room() from None

    async def load_in_thread(self, make: Callable[[], Response]) -> Response:
        return await self.load(lambda: run_sync(make, limiter=self._threads))

    async def send_in_pieces(
        self, message: Message, send: Send, connection: Connection | None
    ) -> None:
        """Sent whole, it would be copied and compressed at once, and hold up others."""
        body, continues = message["body"], message.get("more_body", False)
        self.held += len(body)
        try:
            for start in range(0, len(body), PIECE_BYTES):
                end = start + PIECE_BYTES
                more = continues or end < len(body)
                piece = {**message, "body": body[start:end], "more_body": more}
                await self._send_or_drop(send(piece), connection)
        finally:
            self.held -= len(body)
            self._released.set()

    async def _send_or_drop(
        self, send: Awaitable[None], connection: Connection | None
    ) -> None:
        """A client that has stopped reading gives way when its room is needed."""
        sending = asyncio.ensure_future(send)
        try:
            while not sending.done():
                await asyncio.wait([sending], timeout=PIECE_SECONDS)
                if connection and self.is_full and not sending.done():
                    connection.abort()
            sending.result()
        finally:
            sending.cancel()


class LargeAnswers:
    """Counts every large answer against the outbox, whichever route made it."""

    def __init__(self, app: ASGIApp, outbox: Outbox) -> None:
        self._app, self._outbox = app, outbox

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        is_refused = False

        async def send_within_bounds(message: Message) -> None:
            nonlocal is_refused
            if message["type"] == "http.response.start" and self._overflows(message):
                is_refused = True
                refusal = _no_room()
                fields = {"path": scope["path"], "cause": refusal.detail}
                log.warning("A request got a 503", extra=fields)
                await refusal.response()(scope, receive, send)
            elif is_refused:
                return
            elif len(message.get("body", b"")) > PIECE_BYTES:
                await self._outbox.send_in_pieces(message, send, connection_of(scope))
            else:
                await send(message)

        await self._app(scope, receive, send_within_bounds)

    def _overflows(self, start: Message) -> bool:
        """Answers that are costly to make again do not wait, but have a limit too."""
        if self._outbox.held < 2 * HELD_BYTES:
            return False
        return int(Headers(scope=start).get("content-length", 0)) > PIECE_BYTES


def _no_room() -> Refusal:
    detail = "Too many large answers are being read. Try again shortly."
    return Refusal(503, detail, headers={"Retry-After": "5"})
