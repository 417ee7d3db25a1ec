"""A schedule of nodes as a row for each task, dated and explained."""

from collections.abc import Iterator
from typing import Any

import numpy as np

from solver.explain.free_capacity import free_capacity
from solver.explain.sliding import arcs_in_force, latest_starts
from solver.explain.waits import KINDS, NOTHING, Waits
from solver.lowering import Lowered
from solver.lowering.solution import Ints, Solution
from solver.model.dating import dates_of
from solver.model.result import ScheduledTask
from solver.model.timing import Timing
from solver.model.ways import SettledTask

Fields = dict[str, Any]


def spans(lowered: Lowered, solution: Solution) -> tuple[Ints, Ints]:
    """Each task's start and finish, summaries included."""
    network, nodes = lowered.network, lowered.nodes
    starts = solution.starts[nodes.of_task].tolist()
    finishes = solution.finishes[nodes.of_task].tolist()
    for summary in network.summaries_upwards:
        children = network.children[summary]
        starts[summary] = min([starts[child] for child in children])
        finishes[summary] = max([finishes[child] for child in children])
    return np.array(starts, np.int64), np.array(finishes, np.int64)


def explain(
    lowered: Lowered, starts: Ints, finishes: Ints
) -> tuple[list[Fields], list[str]]:
    """The fields of each ScheduledTask but its dates, and the critical chain."""
    network, nodes, problem = lowered.network, lowered.nodes, lowered.problem
    solution = problem.solution(nodes.starts_from(starts))
    arcs = arcs_in_force(problem, solution)
    profile = free_capacity(problem, solution)
    reach = latest_starts(problem, arcs, solution, profile)
    # A milestone has no working time of its own, so its slack is in the project's.
    durations, _, kinds = problem.modes
    kinds = np.where(
        (durations == 0) & (kinds == 0), lowered.timing.axis.of_project, kinds
    )
    worked = problem.calendars.worked
    slack = worked(kinds, reach) - worked(kinds, solution.starts)
    waits = Waits(lowered, arcs, solution, profile, slack)
    chain = waits.chain()
    counts = ~problem.pinned
    # What comes before the last wait for a date does not hold up the end.
    dated = np.flatnonzero(waits.causes[chain] == NOTHING)
    counts[chain[dated.max(initial=0) :]] = True

    # NOTHING, as an index, finds the None at the end.
    task_ids = [*(network.ids[task] for task in nodes.tasks.tolist()), None]
    resources = [*lowered.scarce, None]
    columns = (slack, counts & (slack == 0), waits.kinds, waits.causes, waits.resources)
    rows: list[Fields] = [
        {
            "id": name,
            "start": start,
            "finish": finish,
            "slack": slip,
            "critical": critical,
            "waits_for": None
            if kind == NOTHING
            else {
                "kind": KINDS[kind],
                "task": task_ids[cause],
                "resource": resources[r],
            },
        }
        for name, start, finish, slip, critical, kind, cause, r in zip(
            network.ids,
            starts.tolist(),
            finishes.tolist(),
            *(column[nodes.of_task].tolist() for column in columns),
            strict=True,
        )
    ]
    for summary in network.summaries_upwards:
        children = [rows[child] for child in network.children[summary]]
        first = min(children, key=lambda row: row["start"])
        rows[summary].update(
            slack=min(row["slack"] for row in children),
            critical=any(row["critical"] for row in children),
            waits_for=first["waits_for"],
        )
    for row, made in zip(rows, lowered.timing.tasks, strict=True):
        if isinstance(made, SettledTask):
            row.update(mode=made.mode, assigned=made.assigned)
    for task, planned in lowered.timing.planned.items():
        rows[task]["shift"] = rows[task]["start"] - planned
    return rows, [network.ids[task] for task in nodes.tasks[chain].tolist()]


def add_dates(rows: list[Fields], timing: Timing, starts: Ints, finishes: Ints) -> bool:
    """Returns whether every row got its dates."""
    start_dates, finish_dates = dates_of(timing, starts.tolist(), finishes.tolist())
    for row, start, finish in zip(rows, start_dates, finish_dates, strict=True):
        row["start_at"], row["finish_at"] = start, finish
    return None not in finish_dates


def as_models(rows: list[Fields]) -> Iterator[ScheduledTask]:
    """Empties ``rows`` as it goes, which lowers the peak of memory."""
    # Each model's own set of field names would be half of its size.
    names = set(ScheduledTask.model_fields)
    rows.reverse()
    while rows:
        row = ScheduledTask.model_validate(rows.pop())
        object.__setattr__(row, "__pydantic_fields_set__", names)
        yield row


def finish_date(lowered: Lowered, solution: Solution) -> str | None:
    starts, finishes = spans(lowered, solution)
    return last_date(lowered.timing, starts.tolist(), finishes.tolist())


def last_date(timing: Timing, starts: list[int], finishes: list[int]) -> str | None:
    """The latest ``finish_at``, if every task has one."""
    if not timing.axis.scale:
        return None
    dates = dates_of(timing, starts, finishes)[1]
    return max(filter(None, dates)) if all(dates) else None
