"""Which end of its day a pinned milestone stands at.

In days, its date means the morning unless the work before it cannot be done by then.
Where resources are the cause only a search can tell. That search is short and always
the same, so every algorithm, budget and attempt at a job reads a project alike.
"""

import math
import time

from solver.algorithms.auto.rounds import evolve_and_prove
from solver.algorithms.auto.tuning import Tuning
from solver.explain import explainer_for
from solver.lowering import Lowered, lower
from solver.model.project import Project
from solver.model.result import ObjectiveName
from solver.search.driver import drive
from solver.search.team import Team

_MOST_SCHEDULES = 2000
_MOST_PLACEMENTS = 500_000
# A milestone that moves to the evening may make the next one miss its morning.
_MOST_ROUNDS = 4


def lower_with_days_read(project: Project, objective: ObjectiveName) -> Lowered:
    lowered = lower(project, objective)
    for _ in range(_MOST_ROUNDS):
        if not (missed := _missed_mornings(lowered)):
            break
        lowered = lower(project, objective, lowered.timing.evenings | missed)
    return lowered


def _missed_mornings(lowered: Lowered) -> set[int]:
    timing, problem = lowered.timing, lowered.problem
    if not (len(problem.objective.lateness) and (mornings := timing.morning_pins)):
        return set()
    team = Team(
        problem,
        seed=0,
        num_threads=1,
        max_schedules=min(_MOST_SCHEDULES, 1 + _MOST_PLACEMENTS // problem.num_nodes),
        began=time.monotonic(),
        deadline=math.inf,
    )
    drive(team, lambda context: evolve_and_prove(context, Tuning(), proofs=False))
    verdict, _ = explainer_for(lowered).checked(team.incumbent.standing().solution)
    late = (each for each in verdict.violations if each.kind == "link_into_pin")
    return mornings & {
        timing.first_pin[timing.network.index[each.tasks[-1]]] for each in late
    }
