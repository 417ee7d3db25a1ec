"""Connections that give up on a Postgres that has gone silent."""

import socket
import time
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from threading import Lock, Thread
from typing import Any, Self

import psycopg
from sqlalchemy import Engine, event

# Seconds between looks for statements that are overdue.
_TICK = 0.1
# Seconds that the server has to take a request to cancel.
_CANCEL_TIMEOUT = 2.0


class _Watchdog:
    """Bounds the wait for each answer.

    libpq has no such setting: a frozen server enforces no statement timeout,
    and its kernel still answers keep-alives.
    """

    def __init__(self, seconds: float) -> None:
        self._seconds = seconds
        self._lock = Lock()
        self._deadlines: dict[ImpatientConnection, float] = {}
        self._overdue: dict[ImpatientConnection, Thread] = {}
        self._is_running = False

    @contextmanager
    def watching(self, connection: "ImpatientConnection") -> Iterator[None]:
        with self._lock:
            self._deadlines[connection] = time.monotonic() + self._seconds
            if not self._is_running:
                Thread(target=self._run, name="watchdog", daemon=True).start()
                self._is_running = True
        try:
            yield
        except psycopg.OperationalError as error:
            if self._release(connection):
                connection.close()
                raise psycopg.OperationalError("answer timeout expired") from error
            raise
        finally:
            self._release(connection)

    def _release(self, connection: "ImpatientConnection") -> bool:
        """Stop watching it, and say whether it was given up on."""
        with self._lock:
            self._deadlines.pop(connection, None)
            giving_up = self._overdue.pop(connection, None)
        if giving_up:
            giving_up.join()
        return giving_up is not None

    def _run(self) -> None:
        """Ends when there is nothing to watch, so nobody has to stop it."""
        while True:
            time.sleep(_TICK)
            with self._lock:
                for connection, deadline in list(self._deadlines.items()):
                    if deadline < time.monotonic():
                        del self._deadlines[connection]
                        thread = Thread(target=connection.give_up, daemon=True)
                        thread.start()
                        self._overdue[connection] = thread
                if not self._deadlines:
                    self._is_running = False
                    return


class ImpatientConnection(psycopg.Connection[Any]):
    watchdog: _Watchdog

    def commit(self) -> None:
        with self.watchdog.watching(self):
            super().commit()

    def rollback(self) -> None:
        with self.watchdog.watching(self):
            super().rollback()

    def give_up(self) -> None:
        """End the statement on the server, and wake the thread that waits for it."""
        # Behind a lock, Postgres does not notice that a connection has closed. The
        # statement would stay, and keep one of the server's connections.
        with suppress(psycopg.Error):
            self.cancel_safe(timeout=_CANCEL_TIMEOUT)
        with suppress(psycopg.Error, OSError):
            borrowed = socket.socket(fileno=self.fileno())
            try:
                borrowed.shutdown(socket.SHUT_RDWR)
            finally:
                borrowed.detach()


class _ImpatientCursor(psycopg.Cursor[Any]):
    connection: ImpatientConnection

    def execute(self, *arguments: Any, **keywords: Any) -> Self:
        with self.connection.watchdog.watching(self.connection):
            return super().execute(*arguments, **keywords)

    def executemany(self, *arguments: Any, **keywords: Any) -> None:
        with self.connection.watchdog.watching(self.connection):
            super().executemany(*arguments, **keywords)


def configure(
    engine: Engine, connect_timeout: int, answer_timeout: float | None
) -> None:
    watchdog = None if answer_timeout is None else _Watchdog(answer_timeout)

    @event.listens_for(engine, "do_connect")
    def connect(
        _dialect: object, _record: object, arguments: list[Any], given: dict[str, Any]
    ) -> psycopg.Connection[Any]:
        defaults: dict[str, Any] = {
            "application_name": "leveller",
            "client_encoding": "utf8",
            "connect_timeout": connect_timeout,
        }
        if watchdog is None:
            return psycopg.connect(*arguments, **defaults | given)
        connection = ImpatientConnection.connect(
            *arguments, cursor_factory=_ImpatientCursor, **defaults | given
        )
        connection.watchdog = watchdog
        return connection
