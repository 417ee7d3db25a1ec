"""Whole decodes: begin, place every task, then count, score and keep the schedule."""

from solver.kernels import breakpoints, dense, profile
from solver.kernels.directions import score_counts, turn
from solver.kernels.engine import (
    BACKWARD,
    BEST,
    COST_WORDS,
    FORWARD,
    SCRATCH,
    SETTLE,
    Engine,
    stopped,
)
from solver.kernels.internals import by_address, call
from solver.kernels.jit import inlined, inlined_kernel, inner, kernel
from solver.kernels.lists import hold_frame, order_by
from solver.kernels.scoring import (
    NO_SCORE,
    Score,
    best_score,
    evaluate,
    is_record,
    last_finish,
    set_score,
)
from solver.kernels.serial import place, place_in_only_row, place_simple, ready_time
from solver.kernels.solutions import copy, copy_solution, solution_at
from solver.lowering.solution import Solution

_MAX_REPAIRS = 8


@kernel
def decode_serially(engine: Engine, direction: int, solution: Solution) -> Score:
    """The body of ``decode``, which every caller shares."""
    state, size, placed = engine.state[0], len(solution.order), 0
    if state.frame[direction]:
        hold_frame(engine, direction, solution.order)
    # The commonest case is placed here, since a call costs as much as ten tasks.
    if state.classic and state.dense and not len(engine.waits):
        dense.reset(engine, direction)
        tasks = engine.tasks[direction]
        placed, state.extent = place_simple(engine, tasks, solution, 0, size)
    elif len(engine.finish_points):
        breakpoints.reset(engine, direction)
        tasks = engine.tasks[direction]
        placed, state.extent = size, place_in_only_row(engine, tasks, solution)
    else:
        begin(engine, direction, solution)
    if placed < size:
        place(engine, direction, solution, placed, size)
    return finish(engine, direction, solution)


_decode_at = by_address(decode_serially)


@inlined_kernel
def decode(engine: Engine, direction: int, solution: Solution) -> Score:
    """Fill in the schedule of a solution's list, by the serial decoder."""
    score: Score = _decode_at(engine.state[0].decode, (engine, direction, solution))
    return score


@inner
def begin(engine: Engine, direction: int, solution: Solution) -> None:
    """Start a decode, with nothing placed."""
    profile.reset(engine, direction)
    for waits in engine.waits:
        waits.count = waits.floor = 0
    if engine.state[0].has_leads:
        # A task may be placed before its predecessor, and then reads this.
        for task in range(len(solution.starts)):
            solution.starts[task] = _floor(engine, direction, task)
            solution.finishes[task] = 0


@inlined
def _floor(engine: Engine, direction: int, task: int) -> int:
    """The task cannot start sooner. Where tasks pause, a head is only an estimate."""
    return 0 if engine.state[0].has_pauses else int(engine.tasks[direction, task].head)


@kernel
def finish_in_full(engine: Engine, direction: int, solution: Solution) -> Score:
    """The slow path of ``finish``, for planning features and for records."""
    _repair(engine, direction, solution)
    if not score_counts(engine, direction):
        _count(engine)
        return Score(0.0, float(last_finish(solution)))
    score = evaluate(engine, solution)
    if not is_record(engine):
        _count(engine)
    elif direction == FORWARD:
        _keep(engine, solution, score)
    else:
        _count(engine)
        # Users want early starts, so a backward record is decoded forward at once.
        early = solution_at(engine.pool, SETTLE)
        copy_solution(solution, early)
        turn(engine, BACKWARD, early)
        if engine.state[0].frame[FORWARD]:
            hold_frame(engine, FORWARD, early.order)
        begin(engine, FORWARD, early)
        place(engine, FORWARD, early, 0, len(early.order))
        _repair(engine, FORWARD, early)
        _keep(engine, early, evaluate(engine, early))
    return score


_finish_at = by_address(finish_in_full)


@inlined
def finish(engine: Engine, direction: int, solution: Solution) -> Score:
    """End a decode that has placed every task, and return its score."""
    state = engine.state[0]
    if not state.classic or state.extent < state.makespan:
        score: Score = _finish_at(state.finish, (engine, direction, solution))
        return score
    _count(engine)
    return Score(0.0, float(state.extent))


@inlined
def _count(engine: Engine) -> None:
    if not stopped(engine):
        engine.state[0].schedules += 1


@inner
def _keep(engine: Engine, solution: Solution, score: Score) -> None:
    """Count the schedule that was just evaluated, and report it if it is a record."""
    state = engine.state[0]
    # The first schedule is kept even after a stop: there must be one to return.
    wanted = not stopped(engine) or best_score(engine) == NO_SCORE
    _count(engine)
    if wanted and is_record(engine):
        set_score(state, score)
        for word in range(COST_WORDS):
            state.best_cost[word] = state.cost[word]
        copy_solution(solution, solution_at(engine.pool, BEST))
        if state.on_best:
            call(state.on_best)


@inner
def _repair(engine: Engine, direction: int, solution: Solution) -> None:
    """Mend the arcs into tasks that were placed before their predecessors.

    Such a task gets the start that its arcs ask for as a floor, and the list is
    decoded again. If that does not settle soon, the list is made topological.
    """
    if not engine.state[0].has_leads:
        return
    order, starts = solution.order, solution.starts
    tasks, floors = engine.tasks[direction], engine.pool.starts[SCRATCH]
    for task in range(len(floors)):
        floors[task] = _floor(engine, direction, task)
    for attempt in range(_MAX_REPAIRS + 1):
        highest = -1
        for task in range(len(floors)):
            ready = ready_time(engine, tasks[task], solution)
            if ready > starts[task]:
                floors[task] = max(floors[task], ready)
                highest = max(highest, floors[task])
        if highest < 0:
            return
        _count(engine)
        begin(engine, direction, solution)
        if attempt == _MAX_REPAIRS or highest > engine.state[0].horizon:
            for index in range(len(order)):
                floors[order[index]] = index
            order_by(engine, direction, floors, order, False)
        else:
            copy(floors, starts)
        place(engine, direction, solution, 0, len(order))
