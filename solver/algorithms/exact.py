"""CP-SAT on the whole project, from the best of a few sampled schedules."""

from importlib import import_module

from solver.algorithms.auto.methods import improver_for
from solver.algorithms.auto.rounds import AUTO
from solver.algorithms.auto.tuning import Tuning
from solver.cpsat.attempt import optimiser_for, prove_or_improve
from solver.kernels.decoding import decode
from solver.kernels.engine import FORWARD
from solver.kernels.justification import ping_pong
from solver.kernels.lists import random_list
from solver.model.base import StrictModel
from solver.model.features import Feature
from solver.search.algorithm import Algorithm
from solver.search.context import Context

# CP-SAT decodes nothing, so a schedule of the budget buys this many of its
# deterministic seconds.
WORK_PER_SCHEDULE = 1e-5

SAMPLES = 30
OVERRUN_SCHEDULES = 100_000

_GAVE_UP = {
    "too_large": "The project is too large for CP-SAT",
    "failed": "CP-SAT failed on this project",
}


class ExactParameters(StrictModel):
    """`exact` has no settings."""


def search(context: Context, parameters: ExactParameters) -> None:
    team = context.team
    # CP-SAT starts its own workers, in place of the other threads.
    if context.thread:
        return
    _sample(context)
    if team.reason:
        return
    if not team.max_schedules and len(team.engines) == 1:
        status = prove_or_improve(context)
    else:
        optimiser = optimiser_for(context, lambda: bool(team.reason))
        if team.max_schedules:
            # Only a single worker that is never interrupted is repeatable.
            optimiser.work_left = team.max_schedules * WORK_PER_SCHEDULE
        else:
            optimiser.workers = len(team.engines)
        status = optimiser.run()
    if status == "infeasible":
        _lessen_overrun(context)
    if status == "open" and team.max_schedules:
        team.stop("max_schedules")
    if status in _GAVE_UP:
        team.warn(
            f"{_GAVE_UP[status]}, so this is only the best schedule that `exact` had "
            "until then. The algorithm `auto` will likely find a shorter one."
        )


def _sample(context: Context) -> None:
    """CP-SAT descends in small steps, so a good start saves it most of its time."""
    engine = context.engine
    solution = context.blank_solution()
    for sample in range(SAMPLES):
        if context.stopped:
            return
        random_list(engine, FORWARD, sample / SAMPLES, solution)
        solution.choices.fill(-1)
        ping_pong(engine, solution, decode(engine, FORWARD, solution))


def _lessen_overrun(context: Context) -> None:
    """CP-SAT's model holds only schedules that break no rule, and there is none."""
    improver = improver_for(context, Tuning())
    begin = improver.spent
    if (end := min(1.0, begin + OVERRUN_SCHEDULES / improver.expected)) > begin:
        improver.run_round(begin, end)


def _rehearse(context: Context) -> None:
    _sample(context)
    assert AUTO.rehearse
    AUTO.rehearse(context)
    import_module("solver.cpsat.optimiser")


EXACT = Algorithm(
    "CP-SAT: proves the optimum of small or loosely constrained projects, but finds "
    "longer schedules than `auto` on large, tight ones.",
    ExactParameters,
    search,
    _rehearse,
    supports=frozenset(Feature),
)
