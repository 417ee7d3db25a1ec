"""Reads a claimed job, and tells when it is beyond this release.

Nothing here names a field, so a new one needs no change in it.
"""

import json
from collections.abc import Iterator

from pydantic import ValidationError

from solver import InvalidInput, Options, Project
from worker.limits import default_threads
from worker.payloads import Claim
from worker.progress import AnalysisProgress, ScheduleProgress
from worker.records import join_result
from worker.settings import Settings
from worker.snapshot import Snapshot


class UnknownField(ValueError):
    """What was stored has a field that this release would drop."""


# How the models and the solver refuse what they do not know.
REFUSALS = (ValidationError, InvalidInput, UnknownField)


def read_job(claim: Claim, settings: Settings) -> ScheduleProgress | AnalysisProgress:
    options = Options.model_validate(
        json.loads(claim.options) | json.loads(claim.initial_schedule or "{}")
    )
    if options.threads is None:
        options = options.model_copy(update={"threads": default_threads(settings)})
    project = Project.model_validate(json.loads(claim.project))
    kind = ScheduleProgress if claim.analysis_request is None else AnalysisProgress
    progress = kind(claim, project, options)
    if claim.is_from_another_release and (snapshot := progress.snapshot()):
        _check_nothing_is_dropped(claim, snapshot)
    return progress


def _check_nothing_is_dropped(claim: Claim, snapshot: Snapshot) -> None:
    """The models of results pass over unknown fields, so write them out and compare."""
    again = snapshot.checkpoint(None)
    pairs = [
        (claim.result, join_result(again.summary, again.schedule or "{}")),
        (claim.analysis, again.analysis),
        *zip(claim.trace, again.trace, strict=False),
    ]
    for stored, kept in pairs:
        for name in _dropped(json.loads(stored or "null"), json.loads(kept or "null")):
            raise UnknownField(name)


def _dropped(stored: object, kept: object) -> Iterator[str]:
    if isinstance(stored, dict) and isinstance(kept, dict):
        for name, value in stored.items():
            if name in kept:
                yield from _dropped(value, kept[name])
            elif value is not None:
                yield name
    elif isinstance(stored, list) and isinstance(kept, list):
        for pair in zip(stored, kept, strict=False):
            yield from _dropped(*pair)
