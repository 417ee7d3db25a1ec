"""Brings the database's tables up to this release."""

import logging
import time
from importlib.resources import files

from alembic import command
from alembic.config import Config
from alembic.runtime.migration import MigrationContext
from alembic.script import ScriptDirectory
from sqlalchemy import Connection, func, select
from sqlalchemy.exc import ProgrammingError

from worker.database import ANSWER_TIMEOUT, Database
from worker.errors import DatabaseUnavailable, UnknownSchema
from worker.settings import Settings

log = logging.getLogger(__name__)

_MIGRATION_LOCK = int.from_bytes(b"leveller")


def migrate(settings: Settings) -> None:
    """Apply the missing migrations, all or none. Processes take turns."""
    database = Database(settings, answer_timeout=None)
    give_up = time.monotonic() + ANSWER_TIMEOUT
    try:
        database.make_room()  # SQLite cannot even be opened on a full disk.
        while True:
            try:
                return database.write(_upgrade)
            except ProgrammingError as error:  # Such as a user who may not create.
                raise _refusal(error) from error
            except DatabaseUnavailable as error:
                cause = error.log_fields["cause"]
                if "already exists" in cause:
                    raise _refusal(error.__cause__) from error
                # When two processes switch a new SQLite file to WAL, one fails at
                # once instead of waiting. Only that failure is worth a retry.
                if "is locked" not in cause or time.monotonic() > give_up:
                    raise
                time.sleep(0.05)
    finally:
        database.close()


def alembic_config(connection: Connection) -> Config:
    config = Config(attributes={"connection": connection})
    folder = str(files("migrations"))
    config.set_main_option("script_location", folder.replace("%", "%%"))
    return config


def _upgrade(connection: Connection) -> None:
    # On SQLite, the transaction itself keeps other writers out.
    if connection.dialect.name == "postgresql":
        connection.exec_driver_sql("SET LOCAL idle_in_transaction_session_timeout = 0")
        connection.execute(select(func.pg_advisory_xact_lock(_MIGRATION_LOCK)))
    config = alembic_config(connection)
    scripts = ScriptDirectory.from_config(config)
    current = MigrationContext.configure(connection).get_current_revision()
    if current not in {None, *(each.revision for each in scripts.walk_revisions())}:
        raise UnknownSchema(
            f"The database is at revision {current}, which this release does not "
            "know. Upgrade Leveller, or give it a database of its own."
        )
    if current != (head := scripts.get_current_head()):
        command.upgrade(config, "head")
        log.info("Database migrated", extra={"revision": head})


def _refusal(error: BaseException | None) -> UnknownSchema:
    cause = str(getattr(error, "orig", error)).splitlines()[0]
    return UnknownSchema(f"The database cannot be migrated: {cause}.")
