"""What goes into a change of a job's state, and what comes out. Texts are JSON."""

import hashlib
import json
from dataclasses import dataclass
from datetime import datetime

from worker.records import StoredSource
from worker.release import RELEASE


def digest(text: str) -> str:
    return hashlib.sha256(text.encode(errors="surrogatepass")).hexdigest()


@dataclass(frozen=True)
class NewJob:
    id: str
    owner: str
    idempotency_digest: str | None
    # What was asked for beside the project, if there is an idempotency key.
    request: str | None
    name: str | None
    project: str
    options: str
    # {"initial_schedule": [...]}, kept apart because `options` goes into every poll.
    initial_schedule: str | None
    warnings: str | None
    source: StoredSource | None
    analysis_request: str | None
    # Of the process that wrote these texts, which may be newer than the API's own.
    written_by: str = RELEASE

    @property
    def request_digest(self) -> str | None:
        return None if self.request is None else digest(self.project + self.request)

    @property
    def size(self) -> int:
        """About the bytes that it takes to store."""
        source = self.source.content if self.source else None
        parts = (self.project, self.initial_schedule, self.warnings, source)
        return sum(len(part) for part in parts if part)

    def repeats(self, project: str, request_digest: str) -> bool:
        """Whether a stored job came from the same request.

        Another release may have written the project's fields in another order.
        """
        return digest(project + (self.request or "")) == request_digest and (
            project == self.project or _sorted(project) == _sorted(self.project)
        )


def _sorted(text: str) -> str:
    return json.dumps(json.loads(text), sort_keys=True)


@dataclass(frozen=True)
class Lease:
    """The right to write to a job, until the job is taken from this attempt."""

    job_id: str
    attempt: int


@dataclass(frozen=True)
class Heartbeat:
    """A running job's last sign of life."""

    lease: Lease
    at: datetime


@dataclass(frozen=True)
class Claim:
    """A lease, with the job's input and whatever earlier attempts stored."""

    lease: Lease
    project: str
    options: str
    initial_schedule: str | None
    spent_seconds: float
    result: str | None
    trace: list[str]
    analysis_request: str | None = None
    analysis: str | None = None
    written_by: str | None = None

    @property
    def is_from_another_release(self) -> bool:
        """Releases that left no name are older, and every later one reads them."""
        return self.written_by not in (None, RELEASE)


@dataclass(frozen=True)
class Checkpoint:
    """A result to store, with the trace from position `trace_from` on."""

    options: str
    summary: str
    # None if the stored schedule has not changed.
    schedule: str | None
    trace_from: int
    trace: list[str]
    # None if there is no answer to an analysis, or the stored one has not changed.
    analysis: str | None = None
