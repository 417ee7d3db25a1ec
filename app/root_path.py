"""Serving under a proxy's prefix, such as /leveller."""

from urllib.parse import urlsplit

from starlette.datastructures import MutableHeaders
from starlette.types import ASGIApp, Message, Receive, Scope, Send

from app.route_table import RouteTable


def route_path(scope: Scope) -> str:
    """The request's path without the prefix."""
    path: str = scope["path"]
    return path.removeprefix(scope.get("root_path", ""))


class UnderRootPath:
    """Takes requests with the prefix and without, since proxies differ in that."""

    def __init__(self, app: ASGIApp, root_path: str, routes: RouteTable) -> None:
        self._app, self._root, self._routes = app, root_path, routes

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        if scope["type"] != "http":
            return await self._app(scope, receive, send)
        scope = {**scope, "root_path": self._root}
        if not self._has_prefix(scope["path"]):
            scope["path"] = self._root + scope["path"]
            scope["raw_path"] = self._root.encode() + scope["raw_path"]

        async def send_without_host(message: Message) -> None:
            # Starlette redirects to the host and scheme by which the proxy came to us.
            if message["type"] == "http.response.start" and message["status"] == 307:
                headers = MutableHeaders(scope=message)
                url = urlsplit(headers["location"])
                headers["location"] = url._replace(scheme="", netloc="").geturl()
            await send(message)

        await self._app(scope, receive, send_without_host)

    def _has_prefix(self, path: str) -> bool:
        # Under the prefix /projects, /projects/import is a route that has lost it.
        begins_so = f"{path}/".startswith(f"{self._root}/")
        return begins_so and not self._routes.operations(path)
