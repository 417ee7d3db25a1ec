"""One `export` for the files that we write anew and for the planner's own."""

import os
import warnings
from collections.abc import Sequence
from datetime import date
from typing import Any

from solver import Project, ProjectWarning, Result, exports
from solver.exports.selection import Selection
from solver.model.faults import parse, refusal
from solver.solving import as_project


def export(
    project: Project | dict[str, Any] | str | os.PathLike[str],
    result: Result | dict[str, Any],
    format: str,
    *,
    source: bytes | None = None,
    resources: Sequence[str] = (),
    start: date | str | int | None = None,
    finish: date | str | int | None = None,
) -> bytes:
    """Write `result`, a schedule of `project`, as csv, xlsx, svg, mspdi or source.

    The project is what `solve` takes, and the result may be its JSON as a dict.

    The format `source` is the file that the project was read from, whose bytes are
    `source`, with the new dates. Each edit that could not go into it is issued as a
    `ProjectWarning`. Raises `InvalidInput` where the format cannot hold the schedule.

    csv, xlsx and svg can hold part of the plan: the tasks that use one of `resources`
    and work from `start` to `finish`, with their summaries.
    """
    project, result = as_project(project), parse(Result, result)
    given = {"resources": resources, "start": start, "finish": finish}
    selection = parse(Selection, given)
    if format != "source":
        return exports.export(project, result, format, selection)
    exports.check_selectable(format, selection)
    if source is None:
        raise refusal("The format 'source' needs the file's bytes, as `source`.")
    from solver.write_back import write_back

    written = write_back(project, result, source)
    for warning in written.warnings:
        warnings.warn(warning, ProjectWarning, stacklevel=2)
    return written.content
