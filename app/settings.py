"""The settings of the HTTP service, beside those of the job system."""

import re
from typing import Annotated

from pydantic import Field, field_validator
from pydantic_settings import NoDecode

from worker.settings import Settings

_API_KEY = re.compile(r"([\w.-]+:)?[\w.~+/=-]+", re.ASCII)
_ORIGIN = re.compile(r"\*|[a-z][a-z0-9+.-]*://[^/\s*?#]+")
_ROOT_PATH = re.compile(r"(/[\w~-][\w.~-]*)*", re.ASCII)


class HttpSettings(Settings):
    host: str = "127.0.0.1"
    port: int = Field(8000, ge=0, le=65535)
    root_path: str = ""
    max_connections: int = Field(2_000, ge=1, le=10**6)

    api_keys: Annotated[tuple[str, ...], NoDecode] = Field((), repr=False)
    cors_origins: Annotated[tuple[str, ...], NoDecode] = ()

    max_body_bytes: int = Field(32 * 2**20, ge=1)
    # Room for the most tasks, links with all their fields, and demands at once.
    max_json_values: int = Field(6_000_000, ge=1)
    # The upper end keeps parsing well within Python's recursion limit.
    max_nesting: int = Field(32, ge=8, le=200)
    max_tasks: int = Field(50_000, ge=1)
    max_links: int = Field(500_000, ge=0)
    max_demands: int = Field(2_000_000, ge=0)
    max_resources: int = Field(1_000, ge=0)

    heavy_processes: int = Field(1, ge=1, le=64)
    # A process takes 160 MB before it does any work.
    heavy_megabytes: int = Field(1024, ge=256, le=2**20)
    heavy_seconds: float = Field(300, gt=0, le=86_400)

    @field_validator("api_keys", "cors_origins", mode="before")
    @classmethod
    def _split_at_commas(cls, value: object) -> object:
        if not isinstance(value, str):
            return value
        # A value of commas or blanks alone must not come to mean "no keys".
        return [item.strip() for item in value.split(",") if item.strip()] or [value]

    @field_validator("root_path")
    @classmethod
    def _check_root_path(cls, path: str) -> str:
        path = path.removesuffix("/")
        if not _ROOT_PATH.fullmatch(path):
            raise ValueError(
                "must be a path such as /leveller, made of letters, digits and . _ ~ -"
            )
        return path

    @field_validator("api_keys")
    @classmethod
    def _check_keys(cls, entries: tuple[str, ...]) -> tuple[str, ...]:
        if not all(_API_KEY.fullmatch(entry) for entry in entries):
            raise ValueError(
                "must be KEY or NAME:KEY, separated by commas, with keys made of "
                "letters, digits and . _ ~ + / = -"
            )
        keys = [entry.rpartition(":")[2] for entry in entries]
        if len(set(keys)) < len(keys):
            raise ValueError("holds the same key twice")
        return entries

    @field_validator("cors_origins")
    @classmethod
    def _check_origins(cls, origins: tuple[str, ...]) -> tuple[str, ...]:
        origins = tuple(origin.lower().removesuffix("/") for origin in origins)
        if not all(_ORIGIN.fullmatch(origin) for origin in origins):
            raise ValueError(
                "must be origins such as https://planner.example.com, without a "
                "path and separated by commas, or *"
            )
        return origins
