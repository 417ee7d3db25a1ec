"""The parallel decoder: at each time, start tasks until no ready one fits.

It reorders a stretch of a list, so that the list decodes serially to the
schedule that was built.
"""

import numpy as np

from solver.kernels import profile
from solver.kernels.arrays import ProblemArrays
from solver.kernels.calendars import NEVER
from solver.kernels.decoding import begin, finish
from solver.kernels.engine import FORWARD, TASK, Engine, stopped
from solver.kernels.internals import address_of, by_address
from solver.kernels.jit import inlined_kernel, kernel
from solver.kernels.rankings import (
    BOTTLENECK,
    CANDIDATES,
    DELAY,
    KNAPSACK,
    NOTE,
    READY,
    RSM,
    SETTINGS,
    WCS,
    ParallelDecoder,
    draw_by_regret,
    pick_lowest,
    rank_by_rsm,
    rank_by_wcs,
)
from solver.kernels.scoring import Score
from solver.kernels.serial import place, ready_time
from solver.lowering.solution import Solution

# Tasks times lookahead. It keeps a decode of a large project from being quadratic.
_MAX_WORK = 2**20
_MIN_LOOKAHEAD = 32
_MAX_WCS_WORK = 2**23


def make_parallel_decoder(
    arrays: ProblemArrays,
    engine: Engine,
    ranking: int,
    *,
    keep: float = 1.0,
    bias: float = -1.0,
    serial: bool = False,
) -> ParallelDecoder:
    """For ``WCS`` the engine must come from `with_spare_uses`."""
    size = arrays.num_tasks
    decoder = ParallelDecoder(
        np.zeros(1, SETTINGS),
        np.zeros(size, NOTE),
        np.zeros((3, size), np.uint32),
        np.ones((1, size)),
        np.zeros(1, TASK),
    )
    decoder.notes["weight"] = np.bincount(arrays.demands[:, 0], arrays.shares, size)
    decoder.pair["duration"] = 1
    decoder.pair["first_use"] = len(engine.uses) - len(engine.rows)
    settings = decoder.settings
    settings["ranking"], settings["serial"] = ranking, serial
    settings["keep"], settings["bias"] = keep, bias
    settings["lookahead"] = max(_MIN_LOOKAHEAD, _MAX_WORK // size)
    if ranking == WCS:
        settings["lookahead"] = int((_MAX_WCS_WORK / size) ** 0.5) + 1
    settings["rebuild"] = address_of(
        rebuild_stretch, engine, decoder, FORWARD, engine.pool.at(0), 0, 0
    )
    return decoder


def with_spare_uses(engine: Engine) -> Engine:
    """The same engine, with room to write down what a pair of tasks uses."""
    spare = np.zeros(len(engine.rows), engine.uses.dtype)
    return engine._replace(uses=np.concatenate([engine.uses, spare]))


@kernel
def rebuild_stretch(
    engine: Engine,
    decoder: ParallelDecoder,
    direction: int,
    solution: Solution,
    first: int,
    end: int,
) -> Score:
    """The body of ``rebuild``, which every caller shares."""
    order, finishes = solution.order, solution.finishes
    settings, notes = decoder.settings[0], decoder.notes
    tasks, mirrored = engine.tasks[direction], engine.tasks[1 - direction]
    ready, candidates = decoder.tasks[READY], decoder.tasks[CANDIDATES]
    ranking, patience = settings.ranking, engine.state[0].patience
    begin(engine, direction, solution)
    place(engine, direction, solution, 0, first)
    placed = seen = first
    num_ready, clock, blocked = 0, -1, NEVER
    while True:
        while seen < min(end, placed + settings.lookahead) and not stopped(engine):
            number = int(np.int64(order[seen]))
            note, task = notes[number], tasks[number]
            note.index, note.in_view, note.waits_for = seen, True, 0
            for index in range(task.first_arc, task.end_arc):
                note.waits_for += notes[engine.arcs[index].task].in_view
            if note.waits_for == 0:
                note.earliest = ready_time(engine, task, solution)
                ready[num_ready] = number
                num_ready += 1
            seen += 1
        if num_ready == 0:
            break

        now = NEVER
        for index in range(num_ready):
            now = min(now, notes[ready[index]].earliest)
        # The least latest start among the tasks that this time's starts keep out.
        blocked = blocked if now == clock else NEVER
        count, chosen, urgent = 0, -1, NEVER
        for index in range(num_ready):
            number = int(np.int64(ready[index]))
            note, task = notes[number], tasks[number]
            if not settings.serial:
                if note.earliest != now:
                    continue
                fit = profile.earliest_fit(engine, task, now, patience)
                if fit < 0 or task.first_use == task.end_use:
                    # It is in for a long wait, or in nobody's way.
                    chosen = number
                    break
                if fit > now:
                    note.earliest = fit
                    blocked = min(blocked, task.latest) if now == clock else blocked
                    continue
            candidates[count] = number
            count += 1
            urgent = min(urgent, task.latest)

        if chosen < 0:
            if count == 0:
                continue
            clock, field = now, candidates[:count]
            if ranking == RSM:
                rank_by_rsm(tasks, notes, field, now)
            elif ranking == WCS:
                rank_by_wcs(
                    engine, decoder, tasks, field, order[:placed], finishes, now
                )
            # A task more delayed than any that must wait has to start. Once there
            # is none, the largest delay is settled, and the rest is a knapsack.
            by_delay = ranking == DELAY or (ranking == BOTTLENECK and urgent < blocked)
            for index in range(count):
                note = notes[field[index]]
                if by_delay:
                    note.key = tasks[field[index]].latest + 1 / (2 + note.weight)
                elif ranking in (KNAPSACK, BOTTLENECK):
                    note.key = -note.weight
            if settings.bias < 0:
                chosen = pick_lowest(engine, notes, field, settings.keep)
            else:
                trail = decoder.trails[placed * len(decoder.trails) // len(order)]
                chosen = draw_by_regret(engine, notes, field, settings.bias, trail)

        order[placed] = chosen
        place(engine, direction, solution, placed, placed + 1)
        placed += 1
        notes[chosen].in_view = False
        count = 0
        for index in range(num_ready):
            ready[count] = ready[index]
            count += ready[index] != chosen
        num_ready = count
        for index in range(mirrored[chosen].first_arc, mirrored[chosen].end_arc):
            number = int(np.int64(engine.arcs[index].task))
            note = notes[number]
            if note.in_view and note.index > notes[chosen].index:
                note.waits_for -= 1
                if note.waits_for == 0:
                    note.earliest = ready_time(engine, tasks[number], solution)
                    ready[num_ready] = number
                    num_ready += 1
    place(engine, direction, solution, placed, len(order))
    return finish(engine, direction, solution)


_rebuild_at = by_address(rebuild_stretch)


@inlined_kernel
def rebuild(
    engine: Engine,
    decoder: ParallelDecoder,
    direction: int,
    solution: Solution,
    first: int,
    end: int,
) -> Score:
    """Decode ``solution.order[first:end]`` in parallel, and the rest serially.

    After a stop, the tasks that are not yet in view keep their order.
    """
    arguments = (engine, decoder, direction, solution, first, end)
    score: Score = _rebuild_at(decoder.settings[0].rebuild, arguments)
    return score
