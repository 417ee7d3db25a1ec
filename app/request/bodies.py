"""Receives a request's body in bounded memory, and has it worked on."""

import gzip
import io
import zlib
from collections.abc import Callable
from functools import partial

import anyio
from fastapi import Request
from starlette.requests import ClientDisconnect

from app.heavy.lanes import SMALL_BYTES, Lanes
from app.heavy.work import Outcome, Work
from app.refusals import Refusal
from app.request.file_size import size_as_json
from app.request.leaving import disconnection
from app.settings import HttpSettings
from solver.model.faults import quote

RECEIVE_SECONDS = 300
BODIES_HELD = 8
_LEAST_CHUNK = 4096


class Intake:
    """Bounds what all requests together hold, and hands their work to the lanes."""

    def __init__(self, settings: HttpSettings) -> None:
        self.settings = settings
        self.lanes = Lanes(settings)
        self._max_bytes = settings.max_body_bytes
        self._held = 0

    async def process(
        self,
        request: Request,
        read: Callable[[bytes], Outcome],
        *,
        is_file: bool = False,
    ) -> Outcome:
        """Run `read` on the body. It must be fit to be the call of a `Work`."""
        gzipped = _is_gzipped(request)
        chunks: list[bytes] = []

        def prepare() -> Work[Outcome]:
            # Unlike other ways to copy so much, joining lets other threads run.
            body = b"".join(chunks)
            data = self._inflate(body) if gzipped else body
            size = size_as_json(data) if is_file else len(data)
            return Work(partial(read, data), size, may_start_java=is_file)

        try:
            await self._receive(request, chunks)
            return await self.lanes.run(prepare, partial(disconnection, request))
        finally:
            self._held -= sum(map(len, chunks))

    async def _receive(self, request: Request, chunks: list[bytes]) -> None:
        declared = request.headers.get("content-length", "")
        if declared.isdecimal() and float(declared) > self._max_bytes:
            raise self._too_large("The body is")
        size = 0
        try:
            with anyio.fail_after(RECEIVE_SECONDS):
                async for chunk in request.stream():
                    size += len(chunk)
                    self._admit(size)
                    # A body that trickles in must not take an object for each byte.
                    if chunks and len(chunks[-1]) < _LEAST_CHUNK:
                        chunks[-1] += chunk
                    else:
                        chunks.append(chunk)
                    self._held += len(chunk)
        except TimeoutError:
            detail = f"The body did not arrive within {RECEIVE_SECONDS} seconds."
            raise Refusal(408, detail) from None
        except ClientDisconnect:
            raise Refusal(400, "The connection closed in mid-body.") from None

    def _admit(self, size: int) -> None:
        if size > self._max_bytes:
            raise self._too_large("The body is")
        if size > SMALL_BYTES and self._held > BODIES_HELD * self._max_bytes:
            detail = "Too many large requests are under way. Try again shortly."
            raise Refusal(429, detail, headers={"Retry-After": "2"})

    def _inflate(self, body: bytes) -> bytes:
        try:
            with gzip.GzipFile(fileobj=io.BytesIO(body)) as stream:
                data = stream.read(self._max_bytes + 1)
        except (OSError, EOFError, zlib.error):
            detail = "Content-Encoding says gzip, but the body is not whole gzip data."
            raise Refusal(400, detail) from None
        if len(data) > self._max_bytes:
            raise self._too_large("Decompressed, the body is")
        return data

    def _too_large(self, subject: str) -> Refusal:
        return Refusal(
            413,
            f"{subject} larger than this service's limit of {self._max_bytes:,} "
            "bytes (LEVELLER_MAX_BODY_BYTES).",
        )


def require_json(request: Request) -> None:
    media_type = request.headers.get("content-type", "").partition(";")[0]
    media_type = media_type.strip().lower()
    if media_type == "application/json" or (
        media_type.startswith("application/") and media_type.endswith("+json")
    ):
        return
    found = f"is {quote(media_type)}" if media_type else "is missing"
    raise Refusal(
        415,
        f"The content type {found}, and this route takes application/json. With "
        "curl, add -H 'Content-Type: application/json'. To read a file in another "
        "format, send it to /projects/import.",
    )


def _is_gzipped(request: Request) -> bool:
    encoding = ",".join(request.headers.getlist("content-encoding")).strip().lower()
    if encoding not in ("", "identity", "gzip", "x-gzip"):
        raise Refusal(
            415,
            f"Content-Encoding {quote(encoding)} is not supported. Use gzip or none.",
            headers={"Accept-Encoding": "gzip"},
        )
    return encoding.endswith("gzip")
