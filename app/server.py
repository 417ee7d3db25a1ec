"""Runs the application on a socket, until it is told to stop.

This is the one file that relies on more of uvicorn than its manual has: the methods of
its server, and the arguments of its protocols.
"""

import asyncio
import ipaddress
import logging
import signal
import socket
from typing import Any, cast

import uvicorn
from uvicorn.protocols.http.auto import AutoHTTPProtocol

from app.connections import ACCEPTED_AT_ONCE, CONNECTION, Connection
from app.factory import create_app
from app.settings import HttpSettings
from worker.hangup import handle_hangup

log = logging.getLogger(__name__)

SHUTDOWN_SECONDS = 3
# Connections that may wait in the kernel, where they take no file.
_BACKLOG = 2048


class Server(uvicorn.Server):
    """Listens from the moment it is made, so a taken port fails before all else."""

    def __init__(self, settings: HttpSettings) -> None:
        self._listener = _listen(settings.host, settings.port)
        self._has_keys = bool(settings.api_keys)
        self._app = create_app(settings)
        verbose = settings.log_level == "debug"
        config = uvicorn.Config(
            self._app,
            lifespan="on",
            http=cast(type[asyncio.Protocol], self._new_connection),
            backlog=ACCEPTED_AT_ONCE,
            ws="none",
            log_config=None,
            log_level="debug" if verbose else "warning",
            access_log=verbose,
            server_header=False,
            timeout_graceful_shutdown=SHUTDOWN_SECONDS,
        )
        super().__init__(config)

    @property
    def url(self) -> str:
        host, port = self._listener.getsockname()[:2]
        return f"http://[{host}]:{port}" if ":" in host else f"http://{host}:{port}"

    def run(self, sockets: list[socket.socket] | None = None) -> None:
        with self._listener:
            super().run([self._listener])

    def run_until_signalled(self) -> None:
        # Once it has stopped, uvicorn raises the signal again. Under the default
        # handlers, a clean shutdown would then exit as a failure.
        for number in (signal.SIGINT, signal.SIGTERM):
            signal.signal(number, self.handle_exit)
        handle_hangup()
        self.run()

    async def startup(self, sockets: list[socket.socket] | None = None) -> None:
        warn_if_exposed(self._listener.getsockname()[0], has_keys=self._has_keys)
        await super().startup(sockets)
        if self.started:
            # asyncio has one figure for this and for how many it accepts at once.
            self._listener.listen(_BACKLOG)
            log.info("Serving on %s, with the API's manual at /docs", self.url)

    async def shutdown(self, sockets: list[socket.socket] | None = None) -> None:
        log.info("Shutting down")
        self._app.state.service.closing = True
        await super().shutdown(sockets)

    def _new_connection(self, *, app_state: dict[str, Any], **rest: Any) -> Connection:
        connection = Connection(self._app.state.service.connections)
        state = app_state | {CONNECTION: connection}
        connection.http = cast(Any, AutoHTTPProtocol)(app_state=state, **rest)
        return connection


def warn_if_exposed(address: str, *, has_keys: bool) -> None:
    if not has_keys and not ipaddress.ip_address(address).is_loopback:
        log.warning(
            "Listening on %s, beyond loopback, without an API key: anyone who can "
            "reach this port can read, submit and delete jobs. Set LEVELLER_API_KEYS.",
            address,
        )


def _listen(host: str, port: int) -> socket.socket:
    family = socket.AF_INET6 if ":" in host else socket.AF_INET
    try:
        listener = socket.create_server((host, port), family=family, backlog=_BACKLOG)
    except (OSError, TypeError, ValueError) as error:
        cause = str(getattr(error, "strerror", error)).partition(" (while")[0]
        raise OSError(
            f"Cannot listen on {host}, port {port}: {cause}. Choose another with "
            "--host or --port."
        ) from None
    # asyncio does not set this on a socket from create_server. Without it, each
    # response waits 40 ms between its head and its body.
    listener.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
    return listener
