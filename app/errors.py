"""Turns what the layers below raise into problem documents."""

import logging
from typing import Any

from fastapi import FastAPI, Request, Response
from fastapi.exceptions import RequestValidationError
from starlette.exceptions import HTTPException

from app.middleware import HEAD_ONLY
from app.refusals import Refusal, RequestFault
from app.root_path import route_path
from solver.model.faults import InvalidInput, printable, quote
from worker.errors import (
    DatabaseUnavailable,
    IdempotencyConflict,
    InvalidCursor,
    JobError,
    JobNotFound,
    QueueFull,
    StorageFull,
)

log = logging.getLogger(__name__)


def handle_errors(app: FastAPI) -> None:
    for kind in Refusal, InvalidInput, RequestValidationError, HTTPException, JobError:
        app.add_exception_handler(kind, _answer)


async def _answer(request: Request, error: Exception) -> Response:
    refusal = _refusal(request, error)
    if refusal.status == 503:
        fields = {"path": request.scope["path"], "cause": _cause(error)}
        log.warning("A request got a 503", extra=fields)
    return refusal.response()


def _cause(error: Exception) -> str:
    if isinstance(error, DatabaseUnavailable):
        return error.log_fields["cause"]
    return f"{error} {error.__cause__!r}" if error.__cause__ else str(error)


def _refusal(request: Request, error: Exception) -> Refusal:
    match error:
        case Refusal():
            return error
        case InvalidInput():
            return Refusal.of_faults(
                [RequestFault(pointer=at, detail=detail) for at, detail in error.faults]
            )
        case RequestValidationError():
            return Refusal.of_faults([_bad_parameter(each) for each in error.errors()])
        case HTTPException():
            return _unrouted(request, error)
        case JobNotFound():
            return Refusal(404, f"There is no job {quote(request.path_params['id'])}.")
        case InvalidCursor():
            return Refusal.of_parameter("cursor", str(error))
        case IdempotencyConflict():
            return Refusal.of_parameter("Idempotency-Key", str(error))
        case QueueFull():
            return Refusal(429, str(error), headers={"Retry-After": "10"})
        case StorageFull():
            return Refusal(507, str(error))
        case DatabaseUnavailable():
            return Refusal(503, str(error), headers={"Retry-After": "5"})
    raise error


def _bad_parameter(error: dict[str, Any]) -> RequestFault:
    place, name = error["loc"][:2]
    subject = f"The {'header' if place == 'header' else 'query parameter'} '{name}'"
    message = error["msg"].removeprefix("Value error, ")
    if error["type"] == "missing":
        detail = f"{subject} is required."
    else:
        detail = f"{subject} cannot be {quote(str(error['input']))}. {message}."
    return RequestFault(pointer="", parameter=name, detail=printable(detail, 1000))


def _unrouted(request: Request, error: HTTPException) -> Refusal:
    path = quote(request.scope["path"])
    if error.status_code == 404:
        docs = f"{request.scope.get('root_path', '')}/docs"
        return Refusal(404, f"There is nothing at {path}. The routes are at {docs}.")
    if error.status_code == 405:
        method = "HEAD" if request.scope.get(HEAD_ONLY) else request.method
        allowed = ", ".join(_methods_at(request))
        detail = f"{path} takes {allowed}, not {quote(method)}."
        return Refusal(405, detail, headers={"Allow": allowed})
    return Refusal(error.status_code, error.detail, headers=error.headers)


def _methods_at(request: Request) -> list[str]:
    """Starlette names only the methods of the first route with this path."""
    methods = set(request.app.state.routes.operations(route_path(request.scope)))
    # The page, /docs and the static files are not in the table.
    if "GET" in methods or not methods:
        methods |= {"GET", "HEAD"}
    return sorted(methods)
