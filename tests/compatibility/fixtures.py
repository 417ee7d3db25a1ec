"""The files in released/, which record.py took from the first release.

Those with a revision in their names are from a later one.
"""

import json
import sqlite3
from contextlib import closing
from pathlib import Path

import psycopg

FOLDER = Path(__file__).parent / "released"
REVISIONS = ("0001", "0004")


def load(name):
    return json.loads((FOLDER / f"{name}.json").read_text())


INPUTS = load("inputs")


def fill_database(url, revision):
    """Restores a release's dump, and gives what the release said of each job."""
    kind = "sqlite" if url.startswith("sqlite") else "postgres"
    name = kind if revision == "0001" else f"{kind}-{revision}"
    dump = (FOLDER / f"{name}.sql").read_text()
    if kind == "sqlite":
        with closing(sqlite3.connect(url.removeprefix("sqlite:///"))) as database:
            database.executescript(dump)
    else:
        with psycopg.connect(url) as database:
            database.execute(dump)
    return load(f"{name}-jobs")


def expand(value):
    """The value with each "@name" in it replaced by that entry of inputs.json."""
    if isinstance(value, dict):
        return {key: expand(item) for key, item in value.items()}
    if isinstance(value, str) and value.startswith("@"):
        return INPUTS[value[1:]]
    return value


def file_content(name):
    """Text is in a code page that no reader takes for granted, so `encoding` counts."""
    value = INPUTS[name]
    if isinstance(value, str):
        return value.encode("cp1251")
    return json.dumps(expand(value)).encode()
