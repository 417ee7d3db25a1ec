"""Solving in front of a person: a progress bar, and a Ctrl-C that keeps the best."""

import signal
import sys
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from types import FrameType

import solver
from app.cli.terminal import tell
from app.cli.wording import Wording
from solver import Options, Project, Result, warming
from solver.analyses import Analysed, AnalysisRequest, analyse, check_analysis
from solver.model.result import has_useful_bound
from solver.options import DEFAULT_TIME_LIMIT


def load_in_view(project: Project, algorithm: str) -> None:
    parts = warming.parts_for(project, algorithm)
    if not all(map(solver.is_compiled, parts)):
        tell("Compiling the solver. This happens once, and takes a minute or two.")
    # The compiler can swallow a KeyboardInterrupt, and there is nothing to save.
    with _on_interrupt(signal.SIG_DFL):
        warming.load(parts)


def solve_in_view(project: Project, options: Options) -> Result:
    load_in_view(project, options.algorithm)
    with _stopping() as should_stop, _progress_bar(project, options) as show:
        return solver.solve(project, options, on_progress=show, should_stop=should_stop)


def analyse_in_view(
    project: Project, request: AnalysisRequest, options: Options
) -> Analysed:
    check_analysis(project, request, options)
    load_in_view(project, options.algorithm)
    with _stopping() as should_stop, _progress_bar(project, options) as show:
        return analyse(
            project,
            request,
            options,
            on_progress=show and (lambda analysed: show(analysed.result)),
            should_stop=should_stop,
        )


@contextmanager
def _stopping() -> Iterator[Callable[[], bool]]:
    """Gives whether Ctrl-C has been pressed. A second one aborts."""
    interrupted = False

    def stop_soon(number: int, frame: FrameType | None) -> None:
        nonlocal interrupted
        interrupted = True
        signal.signal(signal.SIGINT, signal.default_int_handler)

    with _on_interrupt(stop_soon):
        yield lambda: interrupted


@contextmanager
def _on_interrupt(
    handler: signal.Handlers | Callable[[int, FrameType | None], None],
) -> Iterator[None]:
    usual = signal.signal(signal.SIGINT, handler)
    try:
        yield
    finally:
        signal.signal(signal.SIGINT, usual)


@contextmanager
def _progress_bar(
    project: Project, options: Options
) -> Iterator[Callable[[Result], None] | None]:
    """Gives the callback that feeds the bar, or None away from a terminal."""
    if not sys.stderr.isatty():
        yield None
        return
    from rich.console import Console, RenderableType
    from rich.live import Live
    from rich.progress_bar import ProgressBar
    from rich.table import Table

    # With only a count of schedules, the end is not known and the bar pulses.
    seconds = options.time_limit or (
        None if options.max_schedules else DEFAULT_TIME_LIMIT
    )
    began = time.monotonic()
    state, words = "starting", Wording(project)

    def show(best: Result) -> None:
        nonlocal began, state
        began = time.monotonic() - best.elapsed
        makespan, bound = words.days(best.makespan), words.days(best.lower_bound)
        state = f"makespan {makespan}"
        if best.objective == "makespan" and has_useful_bound(best):
            state += f", lower bound {bound}"
        if best.lateness:
            state += ", late"

    def draw() -> RenderableType:
        elapsed = time.monotonic() - began
        line = Table.grid(padding=(0, 2))
        line.add_row(ProgressBar(seconds, elapsed, width=24), f"{elapsed:.0f} s", state)
        return line

    console = Console(stderr=True)
    with Live(console=console, get_renderable=draw, transient=True):
        yield show
