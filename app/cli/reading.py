"""The file argument and the import options that several commands share."""

import inspect
import json
import sys
from collections.abc import Callable, Iterable
from contextlib import suppress
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any, NamedTuple

import typer

from app.cli.terminal import tell

if TYPE_CHECKING:
    from solver import Project

File = Annotated[
    Path,
    typer.Argument(
        metavar="FILE",
        help="JSON, CSV, XLSX, MS Project, Primavera, GanttProject, ProjectLibre, "
        "PSPLIB or Patterson; - for standard input.",
    ),
]
Capacities = Annotated[
    list[str] | None,
    typer.Option(
        metavar="NAME=AMOUNT",
        help="A resource's capacity, in place of the file's; none for no limit. "
        "Repeatable.",
    ),
]
Command = Callable[..., None]


def with_import_flags(handler: Command) -> Command:
    """Shows typer a flag for each import option, in place of the parameter `importing`.

    That one gets their values. Reading the options loads the solver.
    """
    from solver.importers.options import SINGLE_OPTIONS

    def command(**given: Any) -> None:
        importing = {name: given.pop(name) for name in SINGLE_OPTIONS}
        handler(importing=importing, **given)

    own = dict(inspect.signature(handler).parameters)
    del own["importing"]
    flags = (
        inspect.Parameter(
            name,
            inspect.Parameter.KEYWORD_ONLY,
            default=None,
            annotation=Annotated[
                field.annotation, typer.Option(help=field.description)
            ],
        )
        for name, field in SINGLE_OPTIONS.items()
    )
    return in_place_of(handler, command, [*own.values(), *flags])


def in_place_of(
    handler: Command, command: Command, parameters: Iterable[inspect.Parameter]
) -> Command:
    """The command with the handler's name and help, and with these parameters."""
    keywords = [each.replace(kind=each.KEYWORD_ONLY) for each in parameters]
    vars(command)["__signature__"] = inspect.Signature(keywords)
    command.__name__, command.__doc__ = handler.__name__, handler.__doc__
    return command


def read_bytes(file: Path) -> bytes:
    return sys.stdin.buffer.read() if str(file) == "-" else file.read_bytes()


def read_project(data: bytes, capacity: list[str] | None, **options: Any) -> "Project":
    """Import a file's content, and show its warnings."""
    from app.capacities import read_capacities
    from solver.importers import import_project

    try:
        capacities = read_capacities(capacity or ()) or None
    except ValueError as error:
        raise typer.BadParameter(str(error), param_hint="--capacity") from None
    project, warnings = import_project(data, capacities=capacities, **options)
    for warning in warnings:
        tell(f"warning: {warning}")
    return project


class Parts(NamedTuple):
    """What a file holds for `solve`. Only a job's body has options."""

    project: bytes
    options: Any
    source: bytes


def split_body(data: bytes) -> Parts:
    """Takes a job's body apart. Any other file is its own source."""
    from app.base64_file import Base64File
    from solver.importers.json_project import object_without_repeats
    from solver.model.base import StrictModel
    from solver.model.faults import parse

    class Body(StrictModel):
        source: Base64File | None

    body = None
    # Whatever is wrong with the JSON is left to the importer, which explains it.
    with suppress(ValueError, RecursionError):
        body = json.loads(data, object_pairs_hook=object_without_repeats)
    if not (isinstance(body, dict) and "project" in body):
        return Parts(data, {}, data)
    options = body.pop("options", {})
    source = parse(Body, {"source": body.pop("source", None)}).source
    return Parts(json.dumps(body).encode(), options, source or data)
