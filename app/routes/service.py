"""The catalogue, probes, metrics and the web page. None of them needs a key."""

from pathlib import Path

from fastapi import APIRouter, Response
from fastapi.responses import FileResponse, JSONResponse
from prometheus_client import CONTENT_TYPE_PLAIN_0_0_4

from app import schemas
from app.routes.dependencies import State
from app.routes.describing import gives, refusals
from solver.algorithms import ALGORITHMS

STATIC_FOLDER = Path(__file__).parents[1] / "static"

router = APIRouter(tags=["service"], default_response_class=Response)


@router.get(
    "/algorithms", responses={200: gives(schemas.AlgorithmList, "All of them.")}
)
def list_algorithms() -> Response:
    """What `options.algorithm` can be, and the parameters of each."""
    entries = [
        {
            "name": name,
            "summary": algorithm.summary,
            "parameters": algorithm.parameters.model_json_schema(),
        }
        for name, algorithm in ALGORITHMS.items()
    ]
    return JSONResponse({"algorithms": entries})


@router.get("/healthz", responses={200: gives(schemas.Health, "The process answers.")})
async def check_health() -> Response:
    """Liveness. It depends on neither the database nor the broker."""
    return JSONResponse({"status": "ok"})


@router.get(
    "/readyz",
    responses={200: gives(schemas.Readiness, "Jobs are accepted."), **refusals(503)},
)
def check_readiness(state: State) -> Response:
    """Ready while the database takes jobs. Without a broker or worker they wait."""
    return JSONResponse({"status": "ok", "checks": state.jobs.checks()})


@router.get(
    "/metrics",
    response_description="In Prometheus's text format.",
    responses={200: {"content": {"text/plain": {"schema": {"type": "string"}}}}},
)
def get_metrics(state: State) -> Response:
    """Jobs by status, the age of the queue, and requests by route."""
    return Response(state.metrics.render(), media_type=CONTENT_TYPE_PLAIN_0_0_4)


@router.get("/", include_in_schema=False)
async def show_page() -> Response:
    return FileResponse(STATIC_FOLDER / "index.html")
