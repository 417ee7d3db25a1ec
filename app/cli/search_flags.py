"""The file and the flags that `solve` and the analyses share."""

import inspect
import json
from collections.abc import Callable
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any, NamedTuple

import typer

from app.cli import reading
from app.cli.parameters import ParameterFlags, read_parameters
from app.cli.reading import Command
from app.cli.terminal import plain
from app.cli.writing import Outputs, check_output, formats_by_suffix

if TYPE_CHECKING:
    from solver import Options, Project


class Search(NamedTuple):
    """What to search, and where its answer goes."""

    project: "Project"
    options: "Options"
    outputs: Outputs


def with_search_flags(*, without: str | None = None) -> Callable[[Command], Command]:
    """Shows typer the flags of `_read_search` in place of a command's first parameter.

    That one gets a function which reads them, so that its own can be checked first.
    """
    shared = dict(inspect.signature(_read_search).parameters)
    shared.pop(without or "", None)

    def decorate(handler: Command) -> Command:
        def command(**given: Any) -> None:
            flags = {name: given.pop(name) for name in shared}
            handler(lambda: _read_search(**flags), **given)

        _, *own = inspect.signature(handler).parameters.values()
        return reading.in_place_of(handler, command, [*own, *shared.values()])

    return decorate


def _read_search(
    importing: dict[str, Any],
    file: reading.File,
    algorithm: Annotated[
        str | None,
        typer.Option(
            help="auto, evolutionary, tabu, grasp, descent, genetic, annealing, "
            "ant_colony, sampling, priority_rule or exact.  [default: auto]"
        ),
    ] = None,
    parameter: ParameterFlags = None,
    objective: Annotated[
        str | None,
        typer.Option(
            help="What is least, after lateness: makespan, stable (delays past the "
            "planned starts) or priority (finishes by priority).  [default: makespan]"
        ),
    ] = None,
    time_limit: Annotated[
        float | None,
        typer.Option(help="Seconds.  [default: 10, or none with --max-schedules]"),
    ] = None,
    max_schedules: Annotated[
        int | None, typer.Option(help="Stop after decoding this many schedules.")
    ] = None,
    stall_limit: Annotated[
        float | None, typer.Option(help="Stop after this many seconds without gain.")
    ] = None,
    seed: Annotated[int | None, typer.Option(help="[default: random]")] = None,
    threads: Annotated[
        int | None,
        typer.Option(help="[default: all cores, or 1 with --max-schedules]"),
    ] = None,
    initial_schedule: Annotated[
        Path | None,
        typer.Option(help='A start: a JSON result, or a list of {"id", "start"}.'),
    ] = None,
    as_json: Annotated[
        bool, typer.Option("--json", help="Print JSON, and no table.")
    ] = False,
    output: Annotated[
        list[Path] | None,
        typer.Option(
            "--output",
            "-o",
            help="Also write a .csv, .xlsx, .svg, .xml (MS Project) or .json file. "
            "With the suffix of the planner's own file (.xer or .xml; .xml for .mpp), "
            "that file with the new dates. Repeatable.",
        ),
    ] = None,
    capacity: reading.Capacities = None,
) -> Search:
    from solver.write_back import check_source, source_format

    data, stored_options, source = reading.split_body(reading.read_bytes(file))
    own = source_format(source) if output else None
    suffixes = [*formats_by_suffix(), ".json", *([own.suffix] if own else [])]
    for path in output or ():
        check_output(path, file, list(dict.fromkeys(suffixes)))
    given_back = [p for p in output or () if own and p.suffix.lower() == own.suffix]
    options = _options(
        stored_options,
        read_parameters(parameter),
        algorithm=algorithm,
        objective=objective,
        time_limit=time_limit,
        max_schedules=max_schedules,
        stall_limit=stall_limit,
        seed=seed,
        threads=threads,
        initial_schedule=_starts(initial_schedule) if initial_schedule else None,
    )
    project = reading.read_project(data, capacity, **importing)
    if given_back:
        check_source(project, source)
    sources = {path: source if path in given_back else None for path in output or ()}
    return Search(project, options, Outputs(as_json, sources))


def _options(stored: Any, parameters: dict[str, Any], **flags: Any) -> "Options":
    """The options in the file, if it is a job's body, with the flags over them."""
    from solver import InvalidInput, Options
    from solver.model.faults import Fault, parse

    if not isinstance(stored, dict):
        raise InvalidInput([Fault("/options", "options must be an object")])
    given = {name: flag for name, flag in flags.items() if flag is not None}
    merged = stored | given
    if merged.get("algorithm", "auto") != stored.get("algorithm", "auto"):
        merged.pop("parameters", None)  # They were meant for the file's algorithm.
    if parameters:
        earlier = merged.get("parameters")
        merged["parameters"] = (
            earlier if isinstance(earlier, dict) else {}
        ) | parameters
    sources = {name: "--" + name.replace("_", "-") for name in given}
    if parameters:
        sources["parameters"] = "--parameter"
    try:
        return parse(Options, merged)
    except InvalidInput as error:
        faults = []
        for pointer, detail in error.faults:
            flag = sources.get(pointer[1:].partition("/")[0])
            at_flag = Fault("", f"{flag}: {detail}")
            faults.append(at_flag if flag else Fault(f"/options{pointer}", detail))
        raise InvalidInput(faults) from None


def _starts(path: Path) -> list[Any]:
    """From a list of starts, a result, or a job with its result."""
    try:
        data = json.loads(path.read_bytes())
    except (ValueError, RecursionError):
        data = None
    for name in ("result", "tasks"):
        if isinstance(data, dict):
            data = data.get(name, data)
    if not isinstance(data, list):
        raise typer.BadParameter(
            f"{plain(str(path))} must hold JSON: a result, or a list of "
            '{"id", "start"}.',
            param_hint="--initial-schedule",
        )
    return data
