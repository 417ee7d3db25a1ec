"""A SQLite file, and the space on its disk.

Even a deletion needs space, for the write-ahead log. So new jobs stop short of a full
disk, and a reserve is kept in case something else fills it.
"""

import os
import shutil
import sqlite3
from contextlib import suppress
from pathlib import Path
from typing import Any

from sqlalchemy import Connection, Engine, event

from worker.errors import DatabaseUnavailable, OldSqlite

# Left for the results of jobs that have been accepted.
MARGIN_BYTES = 16 * 2**20
RESERVE_BYTES = 8 * 2**20
_NEARLY_FULL_BYTES = 4 * 2**20
# Enough for the log of any change that stores nothing large.
_SMALL_CHANGE_BYTES = 2**20
_UNUSED_BYTES = (
    "SELECT freelist_count * page_size FROM pragma_freelist_count, pragma_page_size"
)


def configure(engine: Engine, busy_timeout: float) -> None:
    if sqlite3.sqlite_version_info < (3, 35):  # The first with RETURNING.
        raise OldSqlite(sqlite3.sqlite_version)

    @event.listens_for(engine, "connect")
    def connect(connection: sqlite3.Connection, _: Any) -> None:
        connection.execute(f"PRAGMA busy_timeout = {round(1000 * busy_timeout)}")
        connection.execute("PRAGMA journal_mode = WAL")
        # Otherwise the log keeps the size of the largest change.
        connection.execute(f"PRAGMA journal_size_limit = {RESERVE_BYTES}")
        # A job that was accepted must outlive a power cut.
        connection.execute("PRAGMA synchronous = FULL")
        connection.execute("PRAGMA foreign_keys = ON")
        # Some builds overwrite all that is deleted, which takes as much space again.
        connection.execute("PRAGMA secure_delete = FAST")


def check_space(connection: Connection, job_bytes: int) -> None:
    """Raises unless a job of this size fits, first in the log and then in the file."""
    path = str(connection.engine.url.database)
    free = _free_bytes(path)
    for_file = free + connection.exec_driver_sql(_UNUSED_BYTES).scalar_one()
    for_log = free + _size(f"{path}-wal")
    if (
        for_file < max(MARGIN_BYTES, MARGIN_BYTES // 2 + 2 * job_bytes)
        or for_log < _SMALL_CHANGE_BYTES + job_bytes
    ):
        raise DatabaseUnavailable(
            "The database has no space left on its disk. Jobs can still be deleted."
        )


def restart_log(connection: Connection) -> None:
    """Have the log use again the space that it already takes."""
    connection.exec_driver_sql("PRAGMA wal_checkpoint(RESTART)").all()


def keep_reserve(path: str) -> None:
    """Set space aside in a file beside the database, if there is enough."""
    reserve = f"{path}-reserve"
    with suppress(OSError):
        is_whole = _size(reserve) == RESERVE_BYTES
        if not is_whole and _free_bytes(path) > RESERVE_BYTES + _NEARLY_FULL_BYTES:
            # Not zeros, which some file systems store in no space at all.
            Path(reserve).write_bytes(os.urandom(RESERVE_BYTES))


def release_reserve(path: str) -> None:
    with suppress(OSError):
        os.remove(f"{path}-reserve")


def is_nearly_full(path: str) -> bool:
    """Whether a deletion may fail for want of space."""
    try:
        return _free_bytes(path) < _NEARLY_FULL_BYTES
    except OSError:  # Opening the database will say what is wrong.
        return False


def _free_bytes(path: str) -> int:
    return shutil.disk_usage(Path(path).resolve().parent).free


def _size(path: str) -> int:
    try:
        return os.path.getsize(path)
    except FileNotFoundError:
        return 0
