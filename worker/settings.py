"""What an operator can set, as LEVELLER_* environment variables."""

from typing import Literal

from pydantic import Field, field_validator
from pydantic_settings import BaseSettings, SettingsConfigDict
from sqlalchemy import make_url
from sqlalchemy.exc import ArgumentError

from worker.broker_url import for_kombu

DRIVERS = {
    "sqlite": "sqlite",
    "postgres": "postgresql+psycopg",
    "postgresql": "postgresql+psycopg",
    "postgresql+psycopg": "postgresql+psycopg",
}


class Settings(BaseSettings):
    """The job system's settings. The URLs may hold passwords and are never shown."""

    model_config = SettingsConfigDict(
        env_prefix="LEVELLER_",
        env_ignore_empty=True,
        frozen=True,
        allow_inf_nan=False,
        hide_input_in_errors=True,
    )

    database_url: str = Field("sqlite:///leveller.db", repr=False)
    broker_url: str | None = Field(None, repr=False)

    workers: int = Field(1, ge=0, le=1024)
    worker_threads: int | None = Field(None, ge=1)
    heartbeat_timeout: float = Field(15, ge=1, le=3600)
    max_attempts: int = Field(3, ge=1)

    max_time_limit: float = Field(3600, gt=0, le=10**9)
    max_threads: int = Field(16, ge=1, le=256)
    max_queued_jobs: int = Field(10_000, ge=1)
    max_running_jobs: int | None = Field(None, ge=1, le=10**6)
    max_stored_megabytes: int | None = Field(None, ge=1, le=2**40)
    retention_days: float | None = Field(None, gt=0, le=36_500)

    log_level: Literal["debug", "info", "warning", "error"] = "info"
    log_format: Literal["auto", "json", "text"] = "auto"

    @property
    def heartbeat_interval(self) -> float:
        """Seconds between heartbeats, and between sweeps for missing ones."""
        return min(self.heartbeat_timeout / 10, 2.0)

    @field_validator("database_url")
    @classmethod
    def _name_the_driver(cls, text: str) -> str:
        try:
            url = make_url(text)
            driver = DRIVERS[url.drivername]
        except (ArgumentError, KeyError, ValueError):
            raise ValueError(
                "must be postgresql://USER:PASSWORD@HOST/NAME or sqlite:///PATH"
            ) from None
        if driver == "sqlite" and url.database in (None, "", ":memory:"):
            raise ValueError("must name a file, which the workers can open too")
        return url.set(drivername=driver).render_as_string(hide_password=False)

    @field_validator("broker_url")
    @classmethod
    def _require_redis(cls, text: str | None) -> str | None:
        if text is not None:
            for_kombu(text)
        return text

    @field_validator("log_level", "log_format", mode="before")
    @classmethod
    def _ignore_case(cls, value: object) -> object:
        return value.lower() if isinstance(value, str) else value
