"""Puts the HTTP service together."""

from collections.abc import AsyncIterator
from contextlib import asynccontextmanager
from importlib.metadata import version

from anyio.to_thread import run_sync
from fastapi import FastAPI
from fastapi.middleware.cors import CORSMiddleware
from fastapi.middleware.gzip import GZipMiddleware
from fastapi.staticfiles import StaticFiles
from fastapi_offline import FastAPIOffline

from app.connections import Admission, Connections
from app.errors import handle_errors
from app.metrics import Metrics
from app.middleware import Envelope
from app.openapi import complete_openapi, introduction
from app.outbox import LargeAnswers, Outbox
from app.request.auth import Keyring
from app.request.bodies import Intake
from app.root_path import UnderRootPath
from app.route_table import RouteTable
from app.routes import events, exports, jobs, projects, service
from app.routes.dependencies import ServiceState
from app.settings import HttpSettings
from worker.service import JobService


def create_app(settings: HttpSettings | None = None) -> FastAPI:
    """The job system starts and stops with the application."""
    settings = settings or HttpSettings()
    job_service = JobService(settings)
    connections, outbox = Connections(settings), Outbox()
    state = ServiceState(
        settings=settings,
        jobs=job_service,
        keyring=Keyring(settings.api_keys),
        intake=Intake(settings),
        connections=connections,
        outbox=outbox,
        metrics=Metrics(job_service, connections, outbox),
    )

    @asynccontextmanager
    async def lifespan(_: FastAPI) -> AsyncIterator[None]:
        await run_sync(job_service.start)
        await run_sync(state.intake.lanes.start)
        try:
            yield
        finally:
            await run_sync(state.intake.lanes.close)
            await run_sync(job_service.stop)

    app = FastAPIOffline(
        title="Leveller",
        version=version("leveller"),
        description=introduction(settings),
        lifespan=lifespan,
        redoc_url=None,
        generate_unique_id_function=lambda route: route.name,
        swagger_ui_parameters={"tryItOutEnabled": True, "validatorUrl": None},
    )
    app.state.service = state
    app.state.routes = RouteTable(app)
    for module in (jobs, events, exports, projects, service):
        app.include_router(module.router)
    app.mount("/static", StaticFiles(directory=service.STATIC_FOLDER, check_dir=False))
    complete_openapi(app, settings)
    handle_errors(app)
    _add_middleware(app, state)
    return app


def _add_middleware(app: FastAPI, state: ServiceState) -> None:
    """Each wraps those before it, so the last sees a request first."""
    app.add_middleware(LargeAnswers, outbox=state.outbox)
    app.add_middleware(Admission, connections=state.connections)
    app.add_middleware(Envelope, metrics=state.metrics)
    # On schedules, level 1 gives most of the saving for a fraction of the time.
    app.add_middleware(GZipMiddleware, minimum_size=1400, compresslevel=1)
    if state.settings.cors_origins:
        app.add_middleware(
            CORSMiddleware,
            allow_origins=state.settings.cors_origins,
            allow_methods=["GET", "HEAD", "POST", "DELETE"],
            allow_headers=["*"],
            expose_headers=[
                "Content-Disposition",
                "ETag",
                "Export-Warnings",
                "Idempotent-Replayed",
                "Location",
                "Retry-After",
            ],
        )
    if root_path := state.settings.root_path:
        app.add_middleware(UnderRootPath, root_path=root_path, routes=app.state.routes)
