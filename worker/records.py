"""What the job system hands to its callers."""

import re
from dataclasses import dataclass
from datetime import datetime
from typing import Literal, NamedTuple, get_args

Status = Literal["queued", "running", "succeeded", "failed", "cancelled"]
STATUSES: tuple[Status, ...] = get_args(Status)
FINAL_STATUSES: frozenset[Status] = frozenset({"succeeded", "failed", "cancelled"})

# A summary may end with these, which stand in for the rows and the project's calendar.
_ONLY_IN_LISTS = re.compile(',"(?:working_days|finish_at)":')


class JobKey(NamedTuple):
    id: str
    owner: str


class JobRecord(NamedTuple):
    """One job at one moment. The `_json` fields are ready to send as they are."""

    id: str
    status: Status
    name: str | None
    # With the seed and limits in force, and without the initial schedule.
    options_json: str
    error: str | None
    # How many times a worker has taken the job up.
    attempts: int
    cancel_requested: bool
    created_at: datetime
    started_at: datetime | None
    finished_at: datetime | None
    # Grows whenever the status or the result changes.
    revision: int
    # None for a job that only schedules.
    analysis_request_json: str | None
    # The result's single values: makespan, lower_bound, gap and so on.
    summary_json: str | None
    # The result's lists, such as its tasks. None unless they were asked for.
    schedule_json: str | None = None
    # These two come only with the schedule, and are None if they were not submitted.
    warnings_json: str | None = None
    source_suffix: str | None = None
    # The analysis's answer so far. It too comes only with the schedule.
    analysis_json: str | None = None

    @property
    def finished(self) -> bool:
        return self.status in FINAL_STATUSES

    @property
    def result_json(self) -> str | None:
        """The whole result, or its summary if the schedule was not asked for."""
        if self.summary_json is None or self.schedule_json is None:
            return self.summary_json
        return join_result(self.summary_json, self.schedule_json)


def join_result(summary_json: str, schedule_json: str) -> str:
    """Make one JSON object of two, without parsing either."""
    values = _ONLY_IN_LISTS.split(summary_json[:-1], maxsplit=1)[0]
    return f"{values},{schedule_json[1:]}"


class StoredSource(NamedTuple):
    """The file that a project was read from, and the suffix with which it goes back."""

    content: bytes
    suffix: str


class Submission(NamedTuple):
    job: JobRecord
    # False if the idempotency key had been used for the same request before.
    created: bool


@dataclass(frozen=True)
class JobPage:
    jobs: list[JobRecord]
    next_cursor: str | None


@dataclass(frozen=True)
class Counts:
    jobs: dict[Status, int]
    oldest_queued_id: str | None
    oldest_queued_seconds: float
    # Queued jobs that some worker could not read.
    declined: int
    stored_bytes: int
