"""A whole service for one benchmark, on servers of its own."""

import argparse
import tempfile
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from tests.servers import Postgres, Redis, SmallDisk
from tests.services import Deployment
from worker.database import Database
from worker.settings import Settings

MODES = ("embedded", "celery")


@dataclass(frozen=True)
class Stack:
    deployment: Any
    database: Database
    postgres: Any = None
    redis: Any = None
    disk: Any = None


@contextmanager
def running(
    mode: str,
    *,
    small_disk: bool = False,
    checkout: Path | None = None,
    **settings: object,
) -> Iterator[Stack]:
    """Embedded workers on SQLite, or Celery on Postgres and Redis.

    Both fsync, unless SQLite is on a `small_disk`, which is in memory.
    """
    with ExitStack() as resources:
        folder = resources.enter_context(tempfile.TemporaryDirectory())
        postgres = redis = None
        disk = resources.enter_context(SmallDisk(512)) if small_disk else None
        url = f"sqlite:///{disk.folder if disk else folder}/jobs.db"
        if mode == "celery":
            postgres = resources.enter_context(Postgres(durable=True))
            redis = resources.enter_context(Redis())
            url, settings["broker_url"] = postgres.url, redis.url
        deployment = Deployment(folder, database_url=url, **settings)
        deployment.checkout = checkout or deployment.checkout
        resources.enter_context(deployment.start())
        database = Database(Settings(database_url=url), answer_timeout=None)
        resources.callback(database.close)
        yield Stack(deployment, database, postgres, redis, disk)


def command_line(description: str | None) -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(description=description)
    parser.add_argument("--modes", nargs="+", choices=MODES, default=MODES)
    return parser
