"""What each path takes, read from OpenAPI: FastAPI documents no other way to ask."""

import re
from functools import cached_property
from typing import Any

from fastapi import FastAPI
from fastapi.openapi.utils import get_openapi


class RouteTable:
    """Paths are without the root path. The page, /docs and files are not in it."""

    def __init__(self, app: FastAPI) -> None:
        self._app = app

    def operations(self, path: str) -> dict[str, Any]:
        """OpenAPI's description of each method, in capitals, that this path takes."""
        for pattern, operations in self._paths:
            if pattern.fullmatch(path):
                return operations
        return {}

    @cached_property
    def _paths(self) -> list[tuple[re.Pattern[str], dict[str, Any]]]:
        app = self._app
        document = get_openapi(title=app.title, version=app.version, routes=app.routes)
        return [
            (
                re.compile("[^/]+".join(map(re.escape, re.split(r"\{\w+}", template)))),
                {method.upper(): each for method, each in operations.items()},
            )
            for template, operations in document["paths"].items()
        ]
