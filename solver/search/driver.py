"""Run an algorithm's threads, and watch the limits from the calling one."""

import threading
import time
from collections.abc import Callable

from solver.model.result import StopReason
from solver.search.context import Context
from solver.search.team import Team

_TICK = 0.02


def drive(
    team: Team,
    search: Callable[[Context], None],
    *,
    stall_limit: float | None = None,
    should_stop: Callable[[], bool] = lambda: False,
    on_tick: Callable[[], None] = lambda: None,
) -> StopReason:
    """Search until a limit is reached. The team then has a schedule."""
    contexts = [Context(team, thread) for thread in range(len(team.engines))]
    running = set(contexts)

    def work(context: Context) -> None:
        try:
            search(context)
            # Asked now, since a report may yet give some of its reserve back.
            if time.monotonic() >= team.deadline:
                team.stop("time_limit")
        except BaseException as error:
            team.fail(error)
        finally:
            running.discard(context)
            team.changed.set()

    threads = [
        threading.Thread(target=work, args=[context], name="search", daemon=True)
        for context in contexts
    ]
    try:
        for thread in threads:
            thread.start()
        while running:
            if time.monotonic() >= team.deadline:
                team.stop("time_limit")
            elif should_stop():
                team.stop("cancelled")
            elif stall_limit and team.seconds_stalled >= stall_limit:
                team.stop("stall_limit")
            elif not team.reason:
                team.tell_time()
                on_tick()
            left = team.deadline - time.monotonic()
            team.changed.wait(_TICK if team.reason else max(0, min(_TICK, left)))
            team.changed.clear()
    except BaseException as error:
        team.fail(error)
    for thread in threads:
        if thread.ident:
            thread.join()
    if team.incumbent.best is None and not team.failure:
        contexts[0].decode_default()
    if team.failure:
        raise team.failure
    return _why_it_ended(team)


def _why_it_ended(team: Team) -> StopReason:
    if team.incumbent.optimal:
        return "optimal"
    # Another thread may have refuted the proof that stopped the search.
    if team.reason and team.reason != "optimal":
        return team.reason
    if team.max_schedules and team.schedules >= team.max_schedules:
        return "max_schedules"
    return "exhausted"
