"""The loop of the evolutionary algorithm (Kochetov and Stolyar 2003)."""

from typing import NamedTuple

import numpy as np

from solver.algorithms.thesis.kernels.reference_set import (
    ReferenceSet,
    distance,
    extremes,
    pick_parents,
    store,
)
from solver.algorithms.thesis.kernels.relinking import (
    CHILD,
    FATHER,
    MOTHER,
    Mating,
    mate,
)
from solver.algorithms.thesis.kernels.tabu_walk import TabuSearch, walk
from solver.kernels.directions import num_directions, turn
from solver.kernels.engine import BEST, FORWARD, Engine, progress, stopped
from solver.kernels.internals import by_address
from solver.kernels.jit import kernel
from solver.kernels.justification import justify
from solver.kernels.parallel import rebuild
from solver.kernels.random import uniform
from solver.kernels.rankings import ParallelDecoder
from solver.kernels.scoring import NO_SCORE, best_score, score_of
from solver.kernels.solutions import copy, copy_solution, solution_at
from solver.kernels.sorting import sort_by
from solver.lowering.solution import Order

# The first population gets no more of the budget, however slow its passes are.
_MAX_FOUNDING_SHARE = 0.25

_mate_at, _walk_at = by_address(mate), by_address(walk)


class Selection(NamedTuple):
    final_size: int  # the population shrinks to this as the budget is spent
    parents: int
    tabu_steps: int
    tabu_chance: float  # for a child that is fit to enter, but no record
    niche: float  # a child this near to a member competes with that one
    mate: int  # addresses of kernels
    walk: int


@kernel
def evolve(
    engine: Engine,
    selection: Selection,
    mating: Mating,
    greedy: ParallelDecoder,
    tabu_search: TabuSearch,
    references: ReferenceSet,
    templates: Order,
) -> None:
    """``templates`` are the lists, by direction, from which greedy passes start."""
    members, child = references.members, solution_at(mating.pool, CHILD)
    size = passes = 0
    if best_score(engine) < NO_SCORE:
        copy_solution(solution_at(engine.pool, BEST), child)
        sort_by(engine, child.order, child.starts)
        store(references, 0, FORWARD, child, best_score(engine))
        size = passes = 1

    while not stopped(engine):
        spent = progress(engine)
        founding = size == 0 or (passes < len(members) and spent < _MAX_FOUNDING_SHARE)
        best, worst = extremes(members, size)
        if founding:
            direction = passes % num_directions(engine)
            passes += 1
            copy(templates[direction], child.order)
            rebuild(engine, greedy, direction, child, 0, len(child.order))
        else:
            mother, father = pick_parents(engine, references, size, selection.parents)
            direction = members[mother].direction
            for row, member in ((MOTHER, mother), (FATHER, father)):
                parent = solution_at(references.pool, member)
                copy_solution(parent, solution_at(mating.pool, row))
            if members[father].direction != direction:
                turn(engine, 1 - direction, solution_at(mating.pool, FATHER))
            _mate_at(selection.mate, (engine, tabu_search.decoder, mating, direction))

        direction, score = justify(engine, direction, child)
        to_enter = score_of(members[worst])
        if not founding and (
            score < score_of(members[best])
            or (score <= to_enter and uniform(engine) < selection.tabu_chance)
        ):
            steps = selection.tabu_steps
            direction, score = _walk_at(
                selection.walk,
                (engine, tabu_search, direction, child, score, steps, np.inf),
            )

        room = len(members) + (selection.final_size - len(members)) * spent
        slot = size if size < (len(members) if founding else int(room)) else worst
        if slot == size or score <= to_enter:
            nearest = selection.niche
            for member in range(0 if founding else size):
                apart = distance(references, member, direction, child.starts, nearest)
                if apart <= nearest:
                    slot, nearest = member, apart
            if slot == size or score <= score_of(members[slot]):
                sort_by(engine, child.order, child.starts)
                store(references, slot, direction, child, score)
                size += slot == size
        if not founding and size > room + 1:
            _, worst = extremes(members, size)
            size -= 1
            last, solution = members[size], solution_at(references.pool, size)
            store(references, worst, last.direction, solution, score_of(last))
