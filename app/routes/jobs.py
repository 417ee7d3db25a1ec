"""Submitting, polling, listing, cancelling and deleting jobs."""

import asyncio
import json
import re
from functools import partial
from typing import Annotated, Any

from anyio.to_thread import run_sync
from fastapi import APIRouter, Path, Query, Request, Response

from app import schemas
from app.calendars import ProjectCalendars, calendars_of
from app.heavy.work import Work
from app.refusals import Refusal
from app.request.inputs import read_body, read_job
from app.request.leaving import disconnection
from app.routes.dependencies import Identified
from app.routes.describing import (
    BODY_REFUSALS,
    EXAMPLE_PROJECT,
    JOB_REFUSALS,
    gives,
    refusals,
    takes,
)
from app.stored_models import read_stored
from solver import Project
from solver.write_back import source_format
from worker.payloads import NewJob
from worker.records import JobRecord, Status, StoredSource
from worker.service import prepare_job
from worker.settings import Settings

router = APIRouter(tags=["jobs"], default_response_class=Response)

JobId = Annotated[str, Path(description="The id that submitting the job gave.")]

_KEY = r"^[!-~]([ -~]{0,253}[!-~])?$"
_KEY_HEADER = {
    "name": "Idempotency-Key",
    "in": "header",
    "description": "Repeating a request with the same key gives the same job.",
    "schema": {"type": "string", "pattern": _KEY},
}
_TAG_HEADER = {
    "name": "If-None-Match",
    "in": "header",
    "description": "The ETags of earlier answers, or *.",
    "schema": {"type": "string"},
}
_MAX_WAIT = 3600
Wait = Annotated[
    float,
    Query(
        ge=0,
        le=_MAX_WAIT,
        allow_inf_nan=False,
        description="Answer as soon as the job ends, or after this many seconds.",
    ),
]
_EXAMPLE = {
    "project": EXAMPLE_PROJECT,
    "options": {"algorithm": "auto", "time_limit": 10, "seed": 1},
}


@router.post(
    "/jobs",
    status_code=202,
    responses={
        202: gives(
            schemas.Job,
            "The job is stored, and will end in a final state.",
            "Location",
            "Retry-After",
            "Idempotent-Replayed",
        ),
        **refusals(*BODY_REFUSALS, 503, 507),
    },
    openapi_extra=takes(schemas.JobRequest, example=_EXAMPLE)
    | {"parameters": [_KEY_HEADER]},
)
async def submit_job(request: Request, caller: Identified) -> Response:
    """Queue a project to be scheduled, or analysed."""
    state, owner = caller
    key = _idempotency_key(request)
    read = partial(_new_job, state.settings, owner, key)
    new_job = await read_body(request, state.intake, read)
    job, created = await run_sync(state.jobs.store, new_job)
    response = _job_response(job, 202)
    response.headers["Location"] = f"{request.scope['root_path']}/jobs/{job.id}"
    if not created:
        response.headers["Idempotent-Replayed"] = "true"
    return response


@router.get(
    "/jobs/{id}",
    responses={
        200: gives(
            schemas.Job, "With Retry-After until it ends.", "Retry-After", "ETag"
        ),
        304: {"description": "Nothing has changed."},
        **refusals(*JOB_REFUSALS),
    },
    openapi_extra={"parameters": [_TAG_HEADER]},
)
async def get_job(
    id: JobId, request: Request, caller: Identified, wait: Wait = 0
) -> Response:
    """The job, with its best schedule so far."""
    state, owner = caller
    if wait and not (await state.brief_polls.get(id, owner)).finished:
        await _wait_for(state.endings.of(id), request, wait)
    if known_tags := ",".join(request.headers.getlist("if-none-match")):
        job = await state.brief_polls.get(id, owner)
        if _is_known(job, known_tags):
            headers = _polling_headers(job) | {"Vary": "Accept-Encoding"}
            return Response(status_code=304, headers=headers)

    async def whole_job() -> Response:
        return _job_response(await state.polls.get(id, owner))

    return await state.outbox.load(whole_job)


@router.get(
    "/jobs",
    responses={200: gives(schemas.JobList, "One page."), **refusals(401, 422, 503)},
)
def list_jobs(
    caller: Identified,
    status: Annotated[Status | None, Query(description="Only these jobs.")] = None,
    limit: Annotated[int, Query(ge=1, le=500, description="Jobs on a page.")] = 50,
    cursor: Annotated[
        str | None, Query(description="The `next_cursor` of the page before.")
    ] = None,
) -> Response:
    """Your jobs, newest first and without their schedules."""
    page = caller.state.jobs.list(
        owner=caller.owner, status=status, limit=limit, cursor=cursor
    )
    jobs = ",".join(map(schemas.job_summary_json, page.jobs))
    return _json(f'{{"jobs":[{jobs}],"next_cursor":{json.dumps(page.next_cursor)}}}')


@router.get(
    "/jobs/{id}/trace",
    responses={200: gives(schemas.Trace, "So far."), **refusals(*JOB_REFUSALS)},
)
async def get_job_trace(id: JobId, caller: Identified) -> Response:
    """How the makespan and its lower bound improved."""
    state, owner = caller

    def trace() -> Response:
        points = f'{{"points":{state.jobs.trace_json(id, owner=owner)}}}'
        # Through the model, which fills in what the first release did not store.
        return _json(read_stored(schemas.Trace, points).model_dump_json())

    return await state.outbox.load_in_thread(trace)


@router.get(
    "/jobs/{id}/project",
    responses={200: gives(Project, "Without defaults."), **refusals(*JOB_REFUSALS)},
)
async def get_job_project(id: JobId, caller: Identified) -> Response:
    """The project as it was accepted, without any rise that `staffing` has found."""
    state, owner = caller
    return await state.outbox.load_in_thread(
        lambda: _json(state.jobs.project_json(id, owner=owner))
    )


@router.get(
    "/jobs/{id}/calendars",
    responses={
        200: gives(ProjectCalendars, "Worked out."),
        **refusals(*JOB_REFUSALS, 413),
    },
)
async def get_job_calendars(
    id: JobId, request: Request, caller: Identified
) -> Response:
    """When the project's calendars work, for drawing its schedule."""
    state, owner = caller

    def prepare() -> Work[str]:
        project_json = state.jobs.project_json(id, owner=owner)
        return Work(partial(_calendars_json, project_json), len(project_json))

    return _json(await state.intake.lanes.run(prepare, partial(disconnection, request)))


@router.post(
    "/jobs/{id}/cancel",
    responses={
        200: gives(
            schemas.Job, "With Retry-After until it has stopped.", "Retry-After"
        ),
        **refusals(*JOB_REFUSALS),
    },
)
def cancel_job(id: JobId, caller: Identified) -> Response:
    """Stop the job and keep its best schedule. A finished job stays as it is."""
    return _job_response(caller.state.jobs.cancel(id, owner=caller.owner))


@router.delete(
    "/jobs/{id}",
    status_code=204,
    response_description="The job is gone.",
    responses=refusals(*JOB_REFUSALS),
)
def delete_job(id: JobId, caller: Identified) -> None:
    """Remove the job with its project, source and schedule, stopping it if it runs."""
    caller.state.jobs.delete(id, owner=caller.owner)


async def _wait_for(
    ending: asyncio.Future[None], request: Request, seconds: float
) -> None:
    """Until the ending, the time is up, or the client has gone."""
    events = [ending, asyncio.create_task(disconnection(request))]
    try:
        await asyncio.wait(events, timeout=seconds, return_when=asyncio.FIRST_COMPLETED)
    finally:
        for event in events:
            event.cancel()


def _is_known(job: JobRecord, if_none_match: str) -> bool:
    """By the weak comparison of RFC 9110, which passes over a tag's W/."""
    return if_none_match == "*" or _tag(job) in re.findall(r'"[^"]*"', if_none_match)


def _idempotency_key(request: Request) -> str | None:
    keys = request.headers.getlist("idempotency-key")
    if len(keys) > 1 or (keys and not re.fullmatch(_KEY, keys[0])):
        raise Refusal.of_parameter(
            "Idempotency-Key",
            "The header Idempotency-Key must be given once, as 1 to 255 printable "
            "ASCII characters.",
        )
    return keys[0] if keys else None


def _new_job(settings: Settings, owner: str, key: str | None, data: Any) -> NewJob:
    body = read_job(data, settings)
    return prepare_job(
        settings,
        body.project,
        body.options,
        owner=owner,
        idempotency_key=key,
        warnings=body.warnings,
        source=_source(body.source),
        analysis=body.analysis,
    )


def _calendars_json(project_json: str) -> str:
    return calendars_of(read_stored(Project, project_json)).model_dump_json()


def _source(content: bytes | None) -> StoredSource | None:
    if content is None:
        return None
    kind = source_format(content)
    assert kind, "`read_job` has checked the source"
    return StoredSource(content, kind.suffix)


def _job_response(job: JobRecord, status: int = 200) -> Response:
    body = schemas.job_json(job)
    return Response(body, status, _polling_headers(job), "application/json")


def _polling_headers(job: JobRecord) -> dict[str, str]:
    # A weak tag, since gzip changes the bytes.
    headers = {"ETag": f"W/{_tag(job)}"}
    return headers if job.finished else headers | {"Retry-After": "1"}


def _tag(job: JobRecord) -> str:
    return f'"{job.revision}-{job.cancel_requested:d}"'


def _json(text: str) -> Response:
    return Response(text, media_type="application/json")
