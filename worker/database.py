"""Connections and transactions, alike on Postgres and SQLite."""

import sqlite3
import threading
from collections.abc import Callable, Iterator
from contextlib import AbstractContextManager, contextmanager, nullcontext, suppress
from typing import TypeVar, TypeVarTuple

from sqlalchemy import Connection, Engine, create_engine, event, exc
from sqlalchemy.engine import ExceptionContext

from worker import sqlite
from worker.errors import DatabaseUnavailable
from worker.settings import Settings

Answer = TypeVar("Answer")
Arguments = TypeVarTuple("Arguments")

# Seconds to wait for a connection, and for the answer to a statement.
CONNECT_TIMEOUT = 3
ANSWER_TIMEOUT = 10.0

# What a driver's message says, and what a client may be told. The first match counts.
_REASONS = {
    "no such table": "has not been migrated",
    'relation "': "has not been migrated",
    "does not exist": "or its user does not exist",
    "password": "refuses the credentials",
    "is locked": "is busy",
    "too many": "has no free connection",
    "QueuePool": "is busy",
    "is full": "has no space left",
    "No space": "has no space left",
    "disk I/O error": "cannot use its disk, which may be full",
    "read-only": "is read-only",
    "readonly": "is read-only",
    "unable to open": "file cannot be opened",
    "not a database": "file is not a SQLite database",
    "timeout": "is unreachable: it does not answer in time",
}
_UNDEFINED_TABLE, _READ_ONLY, _IDLE_TOO_LONG = "42P01", "25006", "25P03"


class Database:
    """A pool of connections. Make one in each process, after any fork."""

    def __init__(
        self, settings: Settings, *, answer_timeout: float | None = ANSWER_TIMEOUT
    ) -> None:
        # Reads are single statements, and save two round trips without a
        # transaction. Writes begin one themselves.
        self.engine: Engine = create_engine(
            settings.database_url,
            isolation_level="AUTOCOMMIT",
            hide_parameters=True,
            pool_size=10,
            max_overflow=10,
            pool_timeout=CONNECT_TIMEOUT,
            pool_use_lifo=True,
        )
        event.listen(self.engine, "handle_error", _drop_read_only_connections)
        self._writer: AbstractContextManager[object] = nullcontext()
        self._file: str | None = None
        if self.engine.name == "sqlite":
            sqlite.configure(self.engine, ANSWER_TIMEOUT)
            self._file = self.engine.url.database
            self._begin = "BEGIN IMMEDIATE"
            # SQLite's own wait for its one write lock sleeps, and is not fair.
            self._writer = threading.Lock()
        else:
            from worker import postgres

            postgres.configure(self.engine, CONNECT_TIMEOUT, answer_timeout)
            # A process that freezes in a transaction must not keep its locks.
            patience = round(1000 * max(settings.heartbeat_timeout, 5))
            self._begin = (
                f"BEGIN; SET LOCAL idle_in_transaction_session_timeout = {patience}"
            )

    def read(
        self, query: Callable[[Connection, *Arguments], Answer], *arguments: *Arguments
    ) -> Answer:
        """Run a query, whose statements each see the latest commit."""
        with _plain_errors():
            try:
                with self.engine.connect() as connection:
                    return query(connection, *arguments)
            except exc.DBAPIError as error:
                _raise_unless_stale(error)
            with self.engine.connect() as connection:
                return query(connection, *arguments)

    def write(
        self, change: Callable[[Connection, *Arguments], Answer], *arguments: *Arguments
    ) -> Answer:
        """Run a change in one transaction.

        After `DatabaseUnavailable` it may or may not have been committed.
        """
        with _plain_errors():
            try:
                return self._transact(change, *arguments)
            except exc.DBAPIError as error:
                if not self._is_worth_repeating(error):
                    raise
            return self._transact(change, *arguments)

    def keep_reserve(self) -> None:
        """Only SQLite's disk can be reached from here."""
        if self._file is not None:
            sqlite.keep_reserve(self._file)

    def make_room(self) -> None:
        """On a full disk, give up the reserve so that jobs can be deleted."""
        if self._file is not None and sqlite.is_nearly_full(self._file):
            sqlite.release_reserve(self._file)
            self._restart_log()

    def close(self) -> None:
        self.engine.dispose()

    def _transact(
        self, change: Callable[[Connection, *Arguments], Answer], *arguments: *Arguments
    ) -> Answer:
        with self.engine.connect() as connection, self._writer:
            try:
                connection.exec_driver_sql(self._begin)
            except exc.DBAPIError as error:
                _raise_unless_stale(error)
                connection.rollback()
                connection.exec_driver_sql(self._begin)
            try:
                answer = change(connection, *arguments)
                connection.commit()
            except BaseException:
                connection.rollback()
                raise
            return answer

    def _is_worth_repeating(self, error: exc.DBAPIError) -> bool:
        """Whether the change was rolled back for a cause that may have gone."""
        if getattr(error.orig, "sqlite_errorcode", None) == sqlite3.SQLITE_FULL:
            self._restart_log()
            return True
        # The read-only connections have been dropped, and a new one may be writable.
        return _is_read_only(error.orig)

    def _restart_log(self) -> None:
        with suppress(DatabaseUnavailable), self._writer:
            self.read(sqlite.restart_log)


def _is_read_only(cause: BaseException | None) -> bool:
    return (
        getattr(cause, "sqlstate", None) == _READ_ONLY
        or getattr(cause, "sqlite_errorcode", None) == sqlite3.SQLITE_READONLY
    )


def _drop_read_only_connections(context: ExceptionContext) -> None:
    """They stay read-only, or stay with a server that is now the standby."""
    if _is_read_only(context.original_exception):
        context.is_disconnect = True


def _raise_unless_stale(error: exc.DBAPIError) -> None:
    """Let the caller retry if a restart of the server closed this pooled connection."""
    if not error.connection_invalidated or "timeout expired" in str(error.orig):
        raise error


@contextmanager
def _plain_errors() -> Iterator[None]:
    try:
        yield
    except (exc.DBAPIError, exc.TimeoutError) as error:
        cause = getattr(error, "orig", error)
        code = getattr(cause, "sqlstate", None)
        if not (
            isinstance(error, exc.OperationalError | exc.TimeoutError)
            or error.connection_invalidated
            or code in (_UNDEFINED_TABLE, _READ_ONLY, _IDLE_TOO_LONG)
            or type(cause) is sqlite3.DatabaseError
        ):
            raise
        known = (why for words, why in _REASONS.items() if words in str(cause))
        reason = next(known, "is unreachable")
        raise DatabaseUnavailable(f"The database {reason}.") from error
