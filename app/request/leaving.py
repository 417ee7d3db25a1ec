"""Notices that a request's client has gone."""

from fastapi import Request


async def disconnection(request: Request) -> None:
    """Returns once it has. Call it only after the body has been read."""
    while (await request.receive())["type"] != "http.disconnect":
        pass
