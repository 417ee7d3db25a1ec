"""Why the job system refuses a call. Every message is safe to show to a client."""


class JobError(Exception):
    """The base of the refusals below."""


class JobNotFound(JobError):
    def __init__(self) -> None:
        super().__init__("There is no such job.")


class InvalidCursor(JobError):
    def __init__(self) -> None:
        super().__init__("The cursor is not one that a page of jobs gave.")


class IdempotencyConflict(JobError):
    def __init__(self) -> None:
        super().__init__("This idempotency key was used for a different request.")


class QueueFull(JobError):
    def __init__(self, limit: int) -> None:
        super().__init__(f"The queue is at its limit of {limit} waiting jobs.")


class StorageFull(JobError):
    def __init__(self, megabytes: int) -> None:
        super().__init__(
            f"The stored jobs have reached this service's limit of {megabytes:,} MB "
            "(LEVELLER_MAX_STORED_MEGABYTES). Delete some to make room."
        )


class DatabaseUnavailable(JobError):
    """The database is down, busy or not migrated. The call is worth repeating."""

    @property
    def log_fields(self) -> dict[str, str]:
        """The driver's message. It names hosts and users, so it is only logged."""
        cause = getattr(self.__cause__, "orig", self.__cause__) or self
        return {"cause": " ".join(str(cause).split())}


class UnknownSchema(JobError):
    """The database cannot be migrated, or was migrated by a later release."""


class OldSqlite(JobError):
    def __init__(self, version: str) -> None:
        super().__init__(
            f"Leveller needs SQLite 3.35 or newer, and this Python has {version}. "
            "Use a Python with a newer one, or name Postgres in LEVELLER_DATABASE_URL."
        )


class NoBroker(JobError):
    def __init__(self) -> None:
        super().__init__(
            "A separate worker needs LEVELLER_BROKER_URL. "
            "Without it, `leveller serve` runs its own workers."
        )


class Superseded(JobError):
    """The job was deleted, or taken from the attempt that tried to write to it."""
