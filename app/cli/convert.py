"""`leveller convert`."""

from pathlib import Path
from typing import Annotated, Any

import typer

from app.cli import reading
from app.cli.terminal import json_bytes, print_bytes
from app.cli.writing import check_output


def convert(
    importing: dict[str, Any],
    file: reading.File,
    output: Annotated[
        Path | None, typer.Option("--output", "-o", help="Write to this .json file.")
    ] = None,
    capacity: reading.Capacities = None,
) -> None:
    """Print the project in a file as Leveller's JSON."""
    if output:
        check_output(output, file, [".json"])
    project = reading.read_project(reading.read_bytes(file), capacity, **importing)
    content = json_bytes(project.model_dump_json(exclude_defaults=True, indent=2))
    if output:
        output.write_bytes(content)
    else:
        print_bytes(content)
