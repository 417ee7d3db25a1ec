"""What the routes share, and the checks that every request passes first."""

from dataclasses import dataclass
from functools import partial
from typing import Annotated, NamedTuple

from fastapi import Depends, Request

from app.connections import Connections
from app.export_warnings import RecentWarnings
from app.metrics import Metrics
from app.outbox import Outbox
from app.polling import Polls
from app.request.auth import Keyring
from app.request.bodies import Intake
from app.request.query import check_query_names
from app.settings import HttpSettings
from app.waiting import Endings
from worker.service import JobService


@dataclass
class ServiceState:
    settings: HttpSettings
    jobs: JobService
    keyring: Keyring
    intake: Intake
    connections: Connections
    outbox: Outbox
    metrics: Metrics
    # Set at shutdown, which open event streams and waits would otherwise hold up.
    closing: bool = False

    def __post_init__(self) -> None:
        self.polls = Polls(self.jobs.find)
        # Without the schedule: a cheap way to learn whether a job has changed.
        self.brief_polls = Polls(partial(self.jobs.find, schedule=False))
        self.endings = Endings(self.jobs.unfinished, lambda: self.closing)
        self.export_warnings = RecentWarnings()


class Caller(NamedTuple):
    state: ServiceState
    owner: str


# Both are async only to spare each request a trip to the thread pool.
async def service_state(request: Request) -> ServiceState:
    state: ServiceState = request.app.state.service
    return state


async def identify_caller(request: Request) -> Caller:
    state = await service_state(request)
    owner = state.keyring.owner(request.headers.get("authorization"))
    if request.scope["query_string"]:
        check_query_names(request)
    return Caller(state, owner)


State = Annotated[ServiceState, Depends(service_state)]
Identified = Annotated[Caller, Depends(identify_caller)]
