"""The verifier, for whatever a caller has in hand."""

import os
from typing import Any

from solver import verifier
from solver.model.project import Project
from solver.model.result import Verdict
from solver.model.schedule import Schedule
from solver.solving import as_project


def verify(
    project: Project | dict[str, Any] | str | os.PathLike[str],
    schedule: Schedule | dict[str, Any],
) -> Verdict:
    """Every rule of the project that the schedule breaks.

    The project is what `solve` takes. The schedule is a Result, its JSON as a dict, or
    rows of ``id``, ``start`` and perhaps ``finish``, ``mode`` and ``assigned``. Summary
    tasks may be left out. Raises InvalidInput if a row is not of that shape.
    """
    rows = schedule.get("tasks", schedule) if isinstance(schedule, dict) else schedule
    return verifier.verify(as_project(project), rows)
