"""Putting one question to CP-SAT: which model, which parameters, which process."""

import logging
from collections.abc import Callable
from typing import Literal, NamedTuple

from solver.cpsat import child_process, runner
from solver.cpsat.calendars import CalendarFormulation
from solver.cpsat.choices import ChoiceFormulation
from solver.cpsat.formulation import Formulation, Interrupted, Question, TooLarge
from solver.lowering.problem import Problem
from solver.lowering.solution import Solution

Status = Literal["optimal", "infeasible", "open", "too_large", "failed"]

# In OR-Tools 9.15, presolve can rule out valid schedules (its reports 5274 and 5293),
# and without presolve so can ten workers or more (5295).
PRESOLVE = False
MAX_WORKERS = 8
# Without presolve, its local searches crash on a resource whose tasks are all fixed.
_NO_LOCAL_SEARCH = 'ignore_subsolvers:"fj*" ignore_subsolvers:"ls*"'

# Measured on proofs of j30 and DSLIB: the LP and probing cost more than they save, and
# without choices our cliques serve better than those within one resource.
CHOICE_PARAMETERS = "linearization_level:0 cp_model_probing_level:0 symmetry_level:0"
PARAMETERS = (
    f"{CHOICE_PARAMETERS} use_sat_inprocessing:false "
    "use_disjunctive_constraint_in_cumulative:false"
)
# Where tasks last hundreds of units, it pays to branch on orders and not on times.
FINE_DURATION = 100
FINE_PARAMETERS = f"{PARAMETERS} use_dynamic_precedence_in_cumulative:true"

# Some of CP-SAT's steps ignore a stop, for seconds on a large model or a long
# horizon. Beyond these limits it runs in a process that can be killed.
MAX_CONSTRAINTS_IN_PROCESS = 1_500
MAX_HORIZON_IN_PROCESS = 1_000_000

_log = logging.getLogger(__name__)


class Effort(NamedTuple):
    """``work`` is in CP-SAT's deterministic seconds."""

    should_stop: Callable[[], bool]
    workers: int
    seed: int
    work: float


def formulate(
    problem: Problem,
    question: Question,
    hint: Solution | None,
    should_stop: Callable[[], bool],
) -> Formulation:
    if problem.choices:
        return ChoiceFormulation(problem, question, hint, should_stop)
    kind = CalendarFormulation if problem.has_pauses else Formulation
    return kind(problem, question, hint, should_stop)


def run_model(
    formulation: Formulation,
    effort: Effort,
    on_schedule: Callable[[Solution], object],
    on_bound: Callable[[int], None],
) -> runner.Answer:
    def on_solution(values: list[int]) -> None:
        on_schedule(formulation.solution(values))

    model = formulation.finished()
    is_small = (
        len(model.constraints) <= MAX_CONSTRAINTS_IN_PROCESS
        and formulation.horizon <= MAX_HORIZON_IN_PROCESS
    )
    return (runner.run if is_small else child_process.run)(
        model,
        f"{_parameters_for(formulation.problem)} {_NO_LOCAL_SEARCH} "
        f"cp_model_presolve:{str(PRESOLVE).lower()} "
        f"num_workers:{min(effort.workers, MAX_WORKERS)} "
        f"random_seed:{effort.seed % 2**31} max_deterministic_time:{effort.work}",
        on_solution,
        on_bound,
        effort.should_stop,
    )


def _parameters_for(problem: Problem) -> str:
    if problem.choices:
        return CHOICE_PARAMETERS
    is_fine = problem.modes.durations.mean() > FINE_DURATION
    return FINE_PARAMETERS if is_fine else PARAMETERS


def guarded(ask: Callable[[], Status]) -> Status:
    """Turns each way in which a question can go unanswered into its status."""
    try:
        return ask()
    except Interrupted:
        return "open"
    except TooLarge:
        return "too_large"
    except runner.Failure as failure:
        _log.error("CP-SAT failed: %s", failure)
        return "failed"
