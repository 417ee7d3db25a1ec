"""Work on a project that needs no job: importing, validating and verifying."""

from functools import partial
from typing import Annotated, Any

from fastapi import APIRouter, Query, Request, Response

from app import schemas
from app.import_answer import import_answer
from app.refusals import Refusal
from app.request import strict_json
from app.request.import_options import read_import_options, with_import_options
from app.request.inputs import faults_under, read_body, read_job
from app.request.limits import check_counts, limits_on_files
from app.routes.dependencies import Identified
from app.routes.describing import BODY_REFUSALS, EXAMPLE_PROJECT, gives, refusals, takes
from app.settings import HttpSettings
from solver import Options, Project, verify
from solver.importers.importing import import_within
from solver.lowering import lower
from solver.model.faults import parse
from solver.model.result import Verdict

router = APIRouter(tags=["projects"], default_response_class=Response)

_FILE = {"application/octet-stream": {"schema": {"type": "string", "format": "binary"}}}
_SCHEDULE = [
    {"id": "strip", "start": 0},
    {"id": "wire", "start": 2},
    {"id": "plumb", "start": 5},
]


@router.post(
    "/projects/import",
    operation_id="import_project",
    summary="Import Project",
    responses={
        200: gives(schemas.ImportedProject, "Ready to be submitted."),
        **refusals(*BODY_REFUSALS, 503),
    },
    openapi_extra={"requestBody": {"required": True, "content": _FILE}},
)
@with_import_options
async def import_file(
    request: Request,
    caller: Identified,
    capacity: Annotated[
        list[str],
        Query(
            default_factory=list,
            description="A resource's id or name and its capacity, as in "
            "`Carpenter=2`, or `Carpenter=none` for no limit. It replaces the "
            "file's. Repeat it for each resource.",
        ),
    ],
    **given: Any,
) -> Response:
    """Read a project from a file's bytes, whose format is told from the content.

    CSV, XLSX, MS Project, Primavera, PSPLIB, Patterson and Leveller's JSON.
    """
    if request.headers.get("content-type", "").lower().startswith("multipart/"):
        raise Refusal(
            415,
            "Send the file's bytes as the body, and not a form. With curl, use "
            "--data-binary @FILE in place of -F.",
        )
    options = read_import_options(capacity, given)
    state = caller.state
    read = partial(_import, options, state.settings)
    return _respond(await state.intake.process(request, read, is_file=True))


@router.post(
    "/projects/validate",
    responses={
        200: gives(schemas.Validation, "It would be accepted as a job."),
        **refusals(*BODY_REFUSALS, 503),
    },
    openapi_extra=takes(Project, schemas.JobRequest, example=EXAMPLE_PROJECT),
)
async def validate_project(request: Request, caller: Identified) -> Response:
    """Check a project, or a whole job's body, without solving or storing it."""
    state = caller.state
    read = partial(_validate, state.settings)
    return _respond(await read_body(request, state.intake, read))


@router.post(
    "/schedules/verify",
    responses={
        200: gives(Verdict, "The verdict, whether the schedule is valid or not."),
        **refusals(*BODY_REFUSALS, 503),
    },
    openapi_extra=takes(
        schemas.VerifyRequest,
        example={"project": EXAMPLE_PROJECT, "schedule": _SCHEDULE},
    ),
)
async def verify_schedule(request: Request, caller: Identified) -> Response:
    """Check anyone's schedule against a project."""
    return _respond(await read_body(request, caller.state.intake, _verify))


def _import(options: dict[str, Any], settings: HttpSettings, body: bytes) -> bytes:
    strict_json.check_file(body, settings)
    with limits_on_files(settings) as limits:
        project, warnings = import_within(limits, body, options)
    data = project.model_dump(mode="json", exclude_defaults=True)
    del project
    check_counts(data, settings)
    return import_answer(data, warnings, body, settings)


def _validate(settings: HttpSettings, data: Any) -> str:
    if isinstance(data, dict) and "project" in data:
        job = read_job(data, settings)
        project, options = job.project, job.options
    else:
        project, options = parse(Project, data), Options()
    lowered = lower(project, options.objective)
    if options.initial_schedule:  # Adds a warning for rows that name no task.
        lowered.node_starts(options.initial_schedule)
    return schemas.Validation(
        valid=True,
        tasks=len(project.tasks),
        links=sum(len(task.predecessors) for task in project.tasks),
        resources=len(project.resources),
        warnings=list(lowered.warnings),
    ).model_dump_json()


def _verify(data: Any) -> str:
    body = parse(schemas.VerifyRequest, data)
    with faults_under("/schedule"):
        return verify(body.project, body.schedule).model_dump_json()


def _respond(answer: str | bytes) -> Response:
    return Response(answer, media_type="application/json")
