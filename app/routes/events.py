"""A job's progress as server-sent events."""

import json
import time
from collections.abc import AsyncIterator
from contextlib import suppress
from functools import partial
from typing import NamedTuple

import anyio
from fastapi import APIRouter, Request, Response
from fastapi.responses import StreamingResponse

from app.middleware import HEAD_ONLY
from app.refusals import Refusal
from app.routes.dependencies import Caller, Identified
from app.routes.describing import JOB_REFUSALS, refusals
from app.routes.jobs import JobId
from app.schemas import job_json
from worker.errors import DatabaseUnavailable, JobNotFound

router = APIRouter(tags=["jobs"], default_response_class=Response)

FIRST_PAUSE = 0.02
LONGEST_PAUSE = 0.25
# Proxies close a stream that stays silent for long.
PING_SECONDS = 15.0

_MEDIA_TYPE = "text/event-stream"
# The second keeps nginx from buffering the stream.
_HEADERS = {"Cache-Control": "no-cache", "X-Accel-Buffering": "no"}


class _Event(NamedTuple):
    body: bytes
    revision: int
    is_last: bool


# FastAPI's own event streams would keep several events queued for each client, and
# describe themselves in words that OpenAPI 3.1 lacks.
@router.get(
    "/jobs/{id}/events",
    responses={
        200: {
            "description": "A stream of events, to the end of the job.",
            # Tools disagree on whether a schema here is that of the stream or an event.
            "content": {_MEDIA_TYPE: {}},
        },
        **refusals(*JOB_REFUSALS),
    },
)
async def follow_job(id: JobId, caller: Identified, request: Request) -> Response:
    """A `progress` event at once and after each change, then `end` or `deleted`.

    The data of `progress` and `end` is the job, as polling gives it. If the stream
    closes before its last event, open it again.
    """
    await caller.state.brief_polls.get(id, caller.owner)  # A 404 before the stream.
    events = () if request.scope.get(HEAD_ONLY) else _events(id, caller)
    return StreamingResponse(events, headers=_HEADERS, media_type=_MEDIA_TYPE)


async def _events(job_id: str, caller: Caller) -> AsyncIterator[bytes]:
    state, owner = caller
    revision, pause, sent_at = None, FIRST_PAUSE, time.monotonic()
    while True:
        try:
            # An outage, or a full outbox, only delays the next event.
            with suppress(DatabaseUnavailable, Refusal):
                if (await state.brief_polls.get(job_id, owner)).revision != revision:
                    load = partial(_latest_event, job_id, caller)
                    body, revision, is_last = await state.outbox.load(load)
                    yield body
                    if is_last:
                        return
                    # Or this and the response would hold on to it until the next.
                    body, sent_at = b"", time.monotonic()
                    yield body
        except JobNotFound:
            yield _encode("deleted", json.dumps({"id": job_id}))
            return
        if state.closing:
            return
        if time.monotonic() - sent_at > PING_SECONDS:
            sent_at = time.monotonic()
            yield b": ping\n\n"
        await anyio.sleep(pause)
        pause = min(2 * pause, LONGEST_PAUSE)


async def _latest_event(job_id: str, caller: Caller) -> _Event:
    job = await caller.state.polls.get(job_id, caller.owner)
    name = "end" if job.finished else "progress"
    return _Event(_encode(name, job_json(job)), job.revision, job.finished)


def _encode(name: str, one_line_of_json: str) -> bytes:
    return f"event: {name}\ndata: {one_line_of_json}\n\n".encode()
