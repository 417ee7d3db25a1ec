"""The limit on clients' connections, and the end of those that make no progress."""

import asyncio
import logging
import math
import sys
import time
from contextlib import suppress

from starlette.types import ASGIApp, Receive, Scope, Send

from app.refusals import Refusal
from app.root_path import route_path
from app.settings import HttpSettings

log = logging.getLogger(__name__)

# The key of a request's `Connection` in its scope's state.
CONNECTION = "leveller.connection"

# Seconds that a client has to send a request's head, and to take any of its answer.
HEAD_SECONDS = 10.0
STALL_SECONDS = 60.0
# So many connections past the limit are heard, briefly, in case they are probes.
EXCESS, EXCESS_SECONDS = 128, 2.0
# The most that are accepted at once. They take files before they can be refused.
ACCEPTED_AT_ONCE = 16
# For those, the database, the log, the page's files and starting a process.
_SPARE_FILES = EXCESS + 4 * ACCEPTED_AT_ONCE + 128
_FILES_OF_A_CHILD = 4
_PROBES = ("/healthz", "/metrics")
_LOG_SECONDS = 10


class Connections:
    """Counts the open ones."""

    def __init__(self, settings: HttpSettings) -> None:
        self.limit = _limit_within_open_files(settings)
        self.admitted: set[Connection] = set()
        self.excess: set[Connection] = set()
        self.refused = 0
        self._logged_at = -math.inf

    def admit(self, connection: "Connection") -> bool:
        if len(self.admitted) < self.limit:
            self.admitted.add(connection)
            self.excess.discard(connection)
        return connection in self.admitted

    def refuse(self) -> Refusal:
        self.refused += 1
        if time.monotonic() - self._logged_at > _LOG_SECONDS:
            self._logged_at = time.monotonic()
            fields = {"limit": self.limit, "refused_in_all": self.refused}
            log.warning("Refusing connections past the limit", extra=fields)
        return Refusal(
            503,
            f"The service is at its limit of {self.limit:,} connections "
            "(LEVELLER_MAX_CONNECTIONS). Try again shortly.",
            headers={"Retry-After": "2", "Connection": "close"},
        )


class Connection(asyncio.Protocol):
    """Stands between a socket and `http`, the protocol that reads its requests."""

    http: asyncio.Protocol

    def __init__(self, connections: Connections) -> None:
        self._all = connections
        self._is_heard = False
        self._requests = 0
        self._head_timer: asyncio.TimerHandle | None = None
        self._stall_timer: asyncio.TimerHandle | None = None

    def connection_made(self, transport: asyncio.Transport) -> None:  # type: ignore[override]
        self._transport = transport
        if not self._all.admit(self):
            if len(self._all.excess) >= EXCESS:
                transport.write(_as_bytes(self._all.refuse()))
                return transport.close()
            self._all.excess.add(self)
        self._is_heard = True
        # So `pause_writing` is called whenever the client is behind at all.
        transport.set_write_buffer_limits(0)
        self.http.connection_made(transport)
        self._await_head()

    def connection_lost(self, error: Exception | None) -> None:
        self._all.admitted.discard(self)
        self._all.excess.discard(self)
        _cancel(self._head_timer)
        _cancel(self._stall_timer)
        if self._is_heard:
            self.http.connection_lost(error)

    def data_received(self, data: bytes) -> None:
        self.http.data_received(data)

    def eof_received(self) -> bool | None:
        return self.http.eof_received()

    def pause_writing(self) -> None:
        loop = asyncio.get_running_loop()
        self._stall_timer = loop.call_later(STALL_SECONDS, self.abort)
        self.http.pause_writing()

    def resume_writing(self) -> None:
        _cancel(self._stall_timer)
        self.http.resume_writing()

    def abort(self) -> None:
        self._transport.abort()

    def is_admitted(self) -> bool:
        """A place may have come free since it was opened."""
        return self not in self._all.excess or self._all.admit(self)

    def begin_request(self) -> None:
        self._requests += 1
        _cancel(self._head_timer)

    def end_request(self) -> None:
        self._requests -= 1
        if not (self._requests or self._transport.is_closing()):
            self._await_head()

    def _await_head(self) -> None:
        seconds = EXCESS_SECONDS if self in self._all.excess else HEAD_SECONDS
        loop = asyncio.get_running_loop()
        self._head_timer = loop.call_later(seconds, self._transport.close)


class Admission:
    """Refuses the requests of connections past the limit, other than probes."""

    def __init__(self, app: ASGIApp, connections: Connections) -> None:
        self._app, self._connections = app, connections

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        connection = connection_of(scope)
        if connection is None:
            return await self._app(scope, receive, send)
        connection.begin_request()
        try:
            if connection.is_admitted() or route_path(scope) in _PROBES:
                await self._app(scope, receive, send)
            else:
                await self._connections.refuse().response()(scope, receive, send)
        finally:
            connection.end_request()


def connection_of(scope: Scope) -> Connection | None:
    """None outside a request, and under any server but `app.server`."""
    connection: Connection | None = scope.get("state", {}).get(CONNECTION)
    return connection


def _cancel(timer: asyncio.TimerHandle | None) -> None:
    if timer is not None:
        timer.cancel()


def _as_bytes(refusal: Refusal) -> bytes:
    response = refusal.response()
    headers = [b"%s: %s" % header for header in response.raw_headers]
    lines = [b"HTTP/1.1 503 Service Unavailable", *headers, b"", bytes(response.body)]
    return b"\r\n".join(lines)


def _limit_within_open_files(settings: HttpSettings) -> int:
    """Raise the limit on open files as far as is needed and allowed."""
    if sys.platform == "win32":
        return settings.max_connections
    import resource

    children = settings.workers + settings.heavy_processes
    spare = _SPARE_FILES + _FILES_OF_A_CHILD * children
    needed = settings.max_connections + spare
    soft, hard = resource.getrlimit(resource.RLIMIT_NOFILE)
    if soft == resource.RLIM_INFINITY or soft >= needed:
        return settings.max_connections
    with suppress(ValueError, OSError):
        raised = needed if hard == resource.RLIM_INFINITY else min(needed, hard)
        resource.setrlimit(resource.RLIMIT_NOFILE, (raised, hard))
        soft = raised
    limit = min(max(soft - spare, soft // 4), settings.max_connections)
    if limit < settings.max_connections:
        fields = {"open_files": soft, "connections": limit}
        log.warning("The limit on open files allows fewer connections", extra=fields)
    return limit
