"""The bodies of requests and responses, beyond the solver's own models."""

import json
from datetime import datetime
from typing import Annotated, Any

from pydantic import BaseModel, Field

from app.base64_file import Base64File
from solver import Options, Project, Result, Start, StopReason, TracePoint
from solver.analyses import AnalysisRequest, Bottlenecks, Staffing
from solver.model.base import Items, StrictModel, is_none
from solver.model.result import ObjectiveName
from worker import records

_Answer = Annotated[Bottlenecks | Staffing, Field(discriminator="kind")]


class JobRequest(StrictModel):
    """A project to schedule, and perhaps a question about its capacities."""

    project: Project
    options: Options = Field(default_factory=Options)
    analysis: AnalysisRequest | None = Field(
        default=None, description="A question, to answer within the options' budget."
    )
    warnings: Items[Annotated[str, Field(pattern=r"^[^\x00]*$")]] = Field(
        default_factory=list, description="The import's, for the job to keep."
    )
    source: Base64File | None = Field(
        default=None,
        description="The imported file in base64, to get it back with the new dates.",
    )


class VerifyRequest(StrictModel):
    """A project, and anyone's schedule for it."""

    project: Project
    schedule: Items[Start] = Field(description="A result's `tasks` fit as they are.")


class ResultSummary(BaseModel):
    """A result without its lists."""

    makespan: int
    lower_bound: int
    gap: float
    optimal: bool
    feasible: bool
    lateness: int
    weighted_lateness: int | float
    objective: ObjectiveName
    objective_value: int | float
    stop_reason: StopReason | None
    schedules: int
    elapsed: float
    seed: int
    working_days: float | None = Field(
        default=None,
        exclude_if=is_none,
        description="The makespan in usual working days, where the unit is known.",
    )
    finish_at: str | None = Field(
        default=None,
        exclude_if=is_none,
        description="With a calendar, the latest `finish_at` of any task.",
    )


class _JobFields(BaseModel):
    id: str
    status: records.Status
    name: str | None = Field(description="The project's name.")
    error: str | None = Field(description="Why the job failed, if it did.")
    attempts: int = Field(description="How often a worker has taken the job up.")
    cancel_requested: bool
    created_at: datetime
    started_at: datetime | None
    finished_at: datetime | None
    options: Options = Field(
        description="With the seed and limits in force, without `initial_schedule`."
    )
    analysis_request: AnalysisRequest | None = Field(
        description="The `analysis` that was submitted, if one was."
    )


class Job(_JobFields):
    """A request to schedule a project, and how far it has come."""

    result: Result | None = Field(
        description="The best so far. Null until there is a schedule."
    )
    analysis: _Answer | None = Field(
        description="The answer so far, which goes with `result`. Null until there is "
        "one, and without an `analysis_request`."
    )
    warnings: list[str] = Field(description="The import's, as they were submitted.")
    source_suffix: str | None = Field(
        description="If the job has a `source`, the suffix of the file that the export "
        "format `source` gives, such as `.xer`."
    )


class JobSummary(_JobFields):
    """A job without its schedule."""

    result: ResultSummary | None


class JobList(BaseModel):
    jobs: list[JobSummary] = Field(description="Newest first.")
    next_cursor: str | None = Field(description="Null on the last page.")


class Trace(BaseModel):
    points: list[TracePoint] = Field(description="One for each improvement.")


class ImportedProject(BaseModel):
    project: Project
    warnings: list[str] = Field(description="What was assumed, changed or left out.")
    source: str | None = Field(
        default=None,
        exclude_if=is_none,
        description="The file in base64, if it can be given back with the new dates.",
    )


class ExportWarnings(BaseModel):
    warnings: list[str] = Field(description="What could not go into the file.")


class Validation(BaseModel):
    """What is known of a valid project without solving it."""

    valid: bool = Field(description="Always true: an invalid project gets a 422.")
    tasks: int
    links: int
    resources: int
    warnings: list[str]


class AlgorithmEntry(BaseModel):
    name: str
    summary: str
    parameters: dict[str, Any] = Field(
        description="The JSON Schema of its parameters, with their defaults."
    )


class AlgorithmList(BaseModel):
    algorithms: list[AlgorithmEntry]


class Health(BaseModel):
    status: str = Field(description="Always `ok`.")


class Readiness(Health):
    checks: dict[str, str] = Field(description="For each part `ok`, or what is wrong.")


def job_json(job: records.JobRecord) -> str:
    """A `Job`."""
    warnings, suffix = job.warnings_json or "[]", _encode(job.source_suffix)
    analysis = f',"analysis":{job.analysis_json or "null"}'
    return _job_json(job, f'{analysis},"warnings":{warnings},"source_suffix":{suffix}')


def job_summary_json(job: records.JobRecord) -> str:
    """A `JobSummary`."""
    return _job_json(job, "")


def _job_json(job: records.JobRecord, more: str) -> str:
    """Stored JSON goes in unparsed, to keep polling cheap."""
    fields = {
        "id": job.id,
        "status": job.status,
        "name": job.name,
        "error": job.error,
        "attempts": job.attempts,
        "cancel_requested": job.cancel_requested,
        "created_at": _moment(job.created_at),
        "started_at": _moment(job.started_at),
        "finished_at": _moment(job.finished_at),
    }
    stored = (
        f'"options":{job.options_json},'
        f'"analysis_request":{job.analysis_request_json or "null"},'
        f'"result":{_result_json(job)}'
    )
    return f"{_encode(fields)[:-1]},{stored}{more}}}"


def _result_json(job: records.JobRecord) -> str:
    """The first release stored results without these fields, which are promised."""
    text, summary = job.result_json or "null", job.summary_json
    if summary is None or '"objective":' in summary:
        return text
    stored = json.loads(summary)
    fields = {
        "weighted_lateness": stored["lateness"],
        "objective": "makespan",
        "objective_value": stored["makespan"],
    }
    if job.schedule_json is not None:
        fields["comparison"] = None
    return f"{_encode(fields)[:-1]},{text[1:]}"


_encode = json.JSONEncoder(separators=(",", ":")).encode


def _moment(moment: datetime | None) -> str | None:
    if moment is None:
        return None
    return moment.isoformat(timespec="microseconds").replace("+00:00", "Z")
