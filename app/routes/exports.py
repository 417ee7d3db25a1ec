"""A job's schedule as a file."""

import json
import re
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from functools import partial
from typing import Annotated, NamedTuple
from urllib.parse import quote

from fastapi import APIRouter, Query, Request, Response

from app import schemas
from app.heavy.work import Work
from app.refusals import Refusal, RequestFault
from app.request.file_size import size_as_json
from app.request.leaving import disconnection
from app.routes.dependencies import Caller, Identified
from app.routes.describing import JOB_REFUSALS, gives, headers, refusals
from app.routes.jobs import JobId
from app.stored_models import read_stored
from app.times import time_in_text
from solver import Project, Result
from solver.analyses import raised
from solver.exports import EXPORT_FORMATS, ExportFormat, check_selectable, export
from solver.exports.selection import Selection
from solver.model.faults import InvalidInput, listing, parse, printable
from solver.write_back import source_format, write_back
from worker.records import JobRecord

router = APIRouter(tags=["jobs"], default_response_class=Response)

_SOURCE = "source"
_FORMATS = [*EXPORT_FORMATS, _SOURCE]
_BYTES = "application/octet-stream"
_FILE = {"schema": {"type": "string", "format": "binary"}}
_MEDIA_TYPES = [kind.media_type.partition(";")[0] for kind in EXPORT_FORMATS.values()]
# The query parameter for each field of a `Selection`.
_PARAMETERS = {"resources": "resource", "start": "from", "finish": "to"}


class _File(NamedTuple):
    """`job` is as it was when the file was written."""

    content: bytes
    kind: ExportFormat
    job: JobRecord
    warnings: list[str]


@router.get(
    "/jobs/{id}/export",
    responses={
        200: {
            "description": "The file.",
            "content": dict.fromkeys([*_MEDIA_TYPES, _BYTES], _FILE),
            "headers": headers("Content-Disposition", "Export-Warnings"),
        },
        **refusals(*JOB_REFUSALS, 409, 413),
    },
)
async def export_job(
    id: JobId,
    format: Annotated[
        str,
        Query(
            description="A task list, a Gantt chart, MS Project XML (`mspdi`), or the "
            "job's `source` with the new dates.",
            json_schema_extra={"enum": [*_FORMATS]},
        ),
    ],
    request: Request,
    caller: Identified,
    resource: Annotated[
        list[str],
        Query(
            default_factory=list,
            description="Only tasks that use this resource, by id. Repeatable.",
        ),
    ],
    start: Annotated[
        str | None,
        Query(alias="from", description="Only work from this ISO date or time on."),
    ] = None,
    finish: Annotated[
        str | None,
        Query(alias="to", description="Only work up to this time, or on this date."),
    ] = None,
) -> Response:
    """The best schedule so far, for another tool.

    `resource`, `from` and `to` select part of it, in `csv`, `xlsx` and `svg`.
    """
    if format not in _FORMATS:
        known = listing(_FORMATS)
        detail = f"There is no format '{printable(format)}'; known are {known}."
        raise Refusal.of_parameter("format", detail)
    with _blaming_parameters():
        given = {
            "resources": resource,
            "start": time_in_text(start),
            "finish": time_in_text(finish),
        }
        selection = parse(Selection, given)
        check_selectable(format, selection)

    if format == _SOURCE:
        file = await _written_back(id, request, caller)
        # A count only: the users' own words, at any length, do not suit a header.
        about = {"Export-Warnings": str(len(file.warnings))}
    else:
        write = partial(_export, format, selection)
        file = await caller.state.intake.lanes.run(
            lambda: _work(id, caller, write), partial(disconnection, request)
        )
        about = {}
    about["Content-Disposition"] = _attachment(file.job.name, file.kind.suffix)
    return Response(file.content, headers=about, media_type=file.kind.media_type)


@router.get(
    "/jobs/{id}/export/warnings",
    responses={
        200: gives(schemas.ExportWarnings, "By name."),
        **refusals(*JOB_REFUSALS, 409, 413),
    },
)
async def get_export_warnings(
    id: JobId, request: Request, caller: Identified
) -> Response:
    """What the export format `source` cannot write into the planner's file."""
    state, owner = caller
    warnings = state.export_warnings.get(await state.brief_polls.get(id, owner))
    if warnings is None:
        warnings = (await _written_back(id, request, caller)).warnings
    answer = schemas.ExportWarnings(warnings=warnings)
    return Response(answer.model_dump_json(), media_type="application/json")


@router.get(
    "/jobs/{id}/source",
    responses={
        200: {"description": "The file.", "content": {_BYTES: _FILE}},
        **refusals(*JOB_REFUSALS, 409),
    },
)
async def get_job_source(id: JobId, caller: Identified) -> Response:
    """The job's `source` as it was submitted, to submit it again with another job."""
    about = {"Content-Disposition": "attachment"}
    return await caller.state.outbox.load_in_thread(
        lambda: Response(_source_of(id, caller), headers=about, media_type=_BYTES)
    )


@contextmanager
def _blaming_parameters() -> Iterator[None]:
    """Put the faults of a selection under the names that they have in the query."""
    try:
        yield
    except InvalidInput as error:
        faults = []
        for pointer, detail in error.faults:
            field = pointer[1:].partition("/")[0]
            if field not in _PARAMETERS:
                raise
            name = _PARAMETERS[field]
            detail = re.sub(rf"^{field}\S*", f"The query parameter '{name}'", detail)
            faults.append(RequestFault(pointer="", parameter=name, detail=detail))
        raise Refusal.of_faults(faults) from None


async def _written_back(job_id: str, request: Request, caller: Caller) -> _File:
    def prepare() -> Work[_File]:
        source = _source_of(job_id, caller)
        work = _work(job_id, caller, partial(_write_back, source))
        return Work(work.call, work.size + size_as_json(source), may_start_java=True)

    file = await caller.state.intake.lanes.run(prepare, partial(disconnection, request))
    caller.state.export_warnings.put(file.job, file.warnings)
    return file


def _write_back(source: bytes, job: JobRecord, project_json: str) -> _File:
    content, warnings = write_back(*_scheduled(job, project_json), source)
    kind = source_format(source)
    assert kind
    return _File(content, kind, _brief(job), warnings)


def _export(
    format: str, selection: Selection, job: JobRecord, project_json: str
) -> _File:
    project, result = _scheduled(job, project_json)
    with _blaming_parameters():
        content = export(project, result, format, selection)
    return _File(content, EXPORT_FORMATS[format], _brief(job), [])


def _brief(job: JobRecord) -> JobRecord:
    return job._replace(schedule_json=None)


def _source_of(job_id: str, caller: Caller) -> bytes:
    source = caller.state.jobs.source(job_id, owner=caller.owner)
    if source is None:
        raise Refusal(
            409,
            "The job was submitted without a `source`. The import gives one for "
            "MS Project's and Primavera's files.",
        )
    return source


def _work(
    job_id: str, caller: Caller, write: Callable[[JobRecord, str], _File]
) -> Work[_File]:
    state, owner = caller
    job = state.jobs.get(job_id, owner=owner)
    if job.summary_json is None:
        raise Refusal(
            409,
            f"The job has no schedule to export: its status is '{job.status}'.",
            headers=None if job.finished else {"Retry-After": "1"},
        )
    project_json = state.jobs.project_json(job_id, owner=owner)
    size = len(project_json) + len(job.schedule_json or "")
    return Work(partial(write, job, project_json), size)


def _scheduled(job: JobRecord, project_json: str) -> tuple[Project, Result]:
    project = read_stored(Project, project_json)
    # The schedule of a staffing fits only the capacities that it found.
    if added := json.loads(job.analysis_json or "{}").get("added"):
        project = raised(project, added)
    return project, read_stored(Result, job.result_json or "")


def _attachment(name: str | None, suffix: str) -> str:
    """RFC 6266: a plain name for every client, and the real one for most."""
    safe = re.sub(r'[\\/:*?"<>|%.\s]+', " ", name or "")
    stem = "".join(filter(str.isprintable, safe))[:60].strip() or "schedule"
    plain = stem if stem.isascii() else "schedule"
    encoded = quote(stem + suffix, safe="")
    return f"attachment; filename=\"{plain}{suffix}\"; filename*=UTF-8''{encoded}"
