"""CP-SAT as a member of a search: it takes the incumbent, and hands in its finds."""

import math
import time
from collections.abc import Callable
from typing import TYPE_CHECKING

from solver.search.context import Context

if TYPE_CHECKING:
    from solver.cpsat.asking import Status
    from solver.cpsat.optimiser import Optimiser

# A run lasts this long before a better incumbent restarts it: a few times what
# setting it up costs.
PATIENCE_PER_NODE = 0.0005


def prove_or_improve(
    context: Context,
    seconds: float = math.inf,
    should_stop: Callable[[], bool] = lambda: False,
) -> "Status":
    """Let one worker try to prove the incumbent optimal, or to beat it.

    It starts again from any better schedule that the search finds meanwhile.
    Only after "open" is another attempt of use. "infeasible" proves that every
    schedule strands a task.
    """
    deadline = time.monotonic() + seconds
    patience = PATIENCE_PER_NODE * context.problem.num_nodes

    def is_over() -> bool:
        return bool(
            context.team.reason or time.monotonic() >= deadline or should_stop()
        )

    def should_pause() -> bool:
        return is_over() or (
            time.monotonic() - began > patience and _is_overtaken(optimiser, context)
        )

    while not is_over():
        optimiser = optimiser_for(context, should_pause)
        began = time.monotonic()
        # Only a pause leaves it open, though it may have caught up again since.
        if (status := optimiser.run()) != "open":
            return status
    return "open"


def optimiser_for(context: Context, should_stop: Callable[[], bool]) -> "Optimiser":
    """An optimiser that starts from the incumbent and reports to the team."""
    from solver.cpsat.optimiser import Optimiser

    team = context.team
    if team.incumbent.best is None:
        context.decode_default()
    best = team.incumbent.best
    assert best is not None

    return Optimiser(
        context.problem,
        None if best.cost.overrun else best.solution,
        team.incumbent.bounds,
        on_schedule=context.offer,
        on_bounds=team.raise_bounds,
        should_stop=should_stop,
        seed=int(context.engine.state["random"][0]),
    )


def _is_overtaken(optimiser: "Optimiser", context: Context) -> bool:
    best = context.team.incumbent.best
    if best is None or best.cost.overrun:
        return False
    return optimiser.cost is None or best.cost < optimiser.cost
