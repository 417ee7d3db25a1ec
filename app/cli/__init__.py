"""The `leveller` command.

Each command imports what it needs when it runs, so that none waits for another's.
"""

import sys
from typing import Annotated

import typer

from app.cli.analyses import bottlenecks, staffing
from app.cli.bench import bench
from app.cli.convert import convert
from app.cli.landscape import landscape
from app.cli.reading import with_import_flags
from app.cli.service import migrate, serve, worker
from app.cli.solve import solve
from app.cli.terminal import tell

_IMPORTING = (solve, bottlenecks, staffing, convert)


def _application(arguments: list[str]) -> typer.Typer:
    cli = typer.Typer(
        callback=_leveller,
        add_completion=False,
        no_args_is_help=True,
        pretty_exceptions_enable=False,
        rich_markup_mode=None,
        context_settings={"help_option_names": ["-h", "--help"]},
    )
    for command in (serve, worker, migrate, *_IMPORTING, bench, landscape):
        if command not in _IMPORTING:
            cli.command()(command)
        elif command.__name__ in arguments:
            cli.command()(with_import_flags(command))
        else:
            # It is only listed, for which the solver need not be loaded.
            cli.command(command.__name__, help=command.__doc__)(lambda: None)
    return cli


def _show_version(asked: bool) -> None:
    if asked:
        from importlib.metadata import version

        print(f"leveller {version('leveller')}")
        raise typer.Exit


def _leveller(
    version: Annotated[
        bool,
        typer.Option(
            "--version", callback=_show_version, is_eager=True, help="Show the version."
        ),
    ] = False,
) -> None:
    """Schedule projects under limited resources."""


def main() -> None:
    for stream in (sys.stdout, sys.stderr):
        # A name that the terminal's encoding lacks must not cost the user a result.
        if reconfigure := getattr(stream, "reconfigure", None):
            reconfigure(errors="backslashreplace")
    try:
        _application(sys.argv[1:])(prog_name="leveller")
    except Exception as error:
        lines = _explain(error)
        if lines is None:
            raise
        for line in lines:
            tell(f"error: {line}")
        sys.exit(1)


def _explain(error: Exception) -> list[str] | None:
    """The words for an error that the user can put right. None for a bug of ours."""
    from solver.model.faults import InvalidInput
    from worker.errors import DatabaseUnavailable, JobError

    match error:
        case InvalidInput():
            return [f"{text} (at {at})" if at else text for at, text in error.faults]
        case DatabaseUnavailable():
            return [f"{error} Check LEVELLER_DATABASE_URL."]
        case OSError(filename=str(name)):
            return [f"{name}: {error.strerror}"]
        case OSError() | JobError():
            return [str(error)]
    return None
