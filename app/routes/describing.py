"""Helpers with which a route describes its bodies and responses in OpenAPI.

Routes read and write JSON themselves, so FastAPI cannot tell these from signatures.
"""

from typing import Any

from pydantic import BaseModel

from app.refusals import MEDIA_TYPE, ProblemDocument

Responses = dict[int | str, dict[str, Any]]

REFERENCE = "#/components/schemas/{model}"

_HEADERS = {
    "Location": "Where to poll the job.",
    "Retry-After": "Seconds to wait before asking again.",
    "ETag": "Send it as If-None-Match to get a 304 while nothing has changed.",
    "Idempotent-Replayed": "`true` if the key had been used, and no job was added.",
    "Content-Disposition": "A file name made from the project's.",
    "Export-Warnings": "With the format `source`, how many warnings the file has.",
}
_REFUSALS = {
    400: "The body is not valid JSON, UTF-8 or gzip.",
    401: "The service has API keys, and the request has none of them.",
    404: "There is no such job, or it belongs to another key.",
    408: "The body took too long to arrive.",
    409: "The job has no schedule yet, or no `source` where one is needed.",
    413: "The body, or the memory that the work takes, is past a limit.",
    415: "The content type or encoding is not supported.",
    422: "The request has faults, which `errors` lists.",
    429: "The queue is full, or too many large requests are under way.",
    503: "The database is unavailable, or the service is short of memory, time or "
    "connections.",
    507: "The stored jobs have reached the operator's limit.",
}
BODY_REFUSALS = (400, 401, 408, 413, 415, 422, 429)
JOB_REFUSALS = (401, 404, 422, 503)


def schema_name(model: type[BaseModel]) -> str:
    return model.model_config.get("title") or model.__name__


def reference(model: type[BaseModel]) -> dict[str, str]:
    return {"$ref": REFERENCE.format(model=schema_name(model))}


def headers(*names: str) -> dict[str, Any]:
    return {
        name: {"description": _HEADERS[name], "schema": {"type": "string"}}
        for name in names
    }


def gives(model: type[BaseModel], text: str, *header_names: str) -> dict[str, Any]:
    content = {"application/json": {"schema": reference(model)}}
    return {"description": text, "content": content, "headers": headers(*header_names)}


def refusals(*statuses: int) -> Responses:
    return {
        status: {
            "description": _REFUSALS[status],
            "content": {MEDIA_TYPE: {"schema": reference(ProblemDocument)}},
            "headers": headers("Retry-After") if status in (409, 429, 503) else {},
        }
        for status in statuses
    }


def takes(*models: type[BaseModel], example: dict[str, Any]) -> dict[str, Any]:
    choices = [reference(model) for model in models]
    schema = choices[0] if len(choices) == 1 else {"anyOf": choices}
    content = {"application/json": {"schema": schema, "example": example}}
    return {"requestBody": {"required": True, "content": content}}


EXAMPLE_PROJECT = {
    "name": "Kitchen",
    "resources": [{"id": "crew", "capacity": 3}],
    "tasks": [
        {"id": "strip", "name": "Strip out", "duration": 2, "demands": {"crew": 2}},
        {
            "id": "wire",
            "duration": 3,
            "demands": {"crew": 1},
            "predecessors": ["strip"],
        },
        {
            "id": "plumb",
            "duration": 2,
            "demands": {"crew": 3},
            "predecessors": ["strip"],
        },
    ],
}
