"""A problem's times in their largest common unit, and how far they can reach."""

from dataclasses import replace
from typing import TypeVar

import numpy as np

from solver.lowering.choices import Choices
from solver.lowering.objective import Objective
from solver.lowering.problem import Problem
from solver.lowering.solution import Ints, Records
from solver.lowering.usage import Capacity
from solver.model.stretches import ALWAYS, Calendars

Timed = TypeVar("Timed", Problem, Choices)


def time_unit(problem: Problem) -> int:
    """The gcd of all times. Rounding starts down to it spoils no schedule."""
    if _may_end_just_after_a_pause(problem):
        return 1
    times = [
        (problem.choices or problem).modes.durations,
        problem.releases,
        problem.arcs["lag"],
        problem.objective.terms["time"],
        *(capacity.times for capacity in (problem.choices or problem).capacities),
        *(calendar.edges for calendar in problem.calendars[1:]),
    ]
    return int(np.gcd.reduce(np.concatenate(times))) or 1


def _may_end_just_after_a_pause(problem: Problem) -> bool:
    """A link to a finish that falls in a pause is met by one unit of work after it."""
    arcs = problem.arcs
    ends = [arcs["target"][arcs["to_finish"] & ~arcs["through_time_off"]]]
    ends += [link.targets[link.targets[:, 1] > 0, 0] for link in problem.loose_links]
    may_pause = problem.modes.calendars > 0
    if problem.choices and problem.has_pauses:
        may_pause |= problem.choices.is_elastic
    return bool(may_pause[np.concatenate(ends)].any())


def in_units(problem: Problem, unit: int) -> Problem:
    """The problem with its times divided by ``time_unit``."""
    if unit == 1:
        return problem

    def divided(rows: Records, field: str) -> Records:
        rows = rows.copy()
        rows[field] //= unit
        return rows

    def shortened(whole: Timed) -> Timed:
        return replace(
            whole,
            modes=whole.modes._replace(durations=whole.modes.durations // unit),
            capacities=tuple(
                Capacity(times // unit, levels) for times, levels in whole.capacities
            ),
        )

    return replace(
        shortened(problem),
        choices=problem.choices and shortened(problem.choices),
        releases=problem.releases // unit,
        arcs=divided(problem.arcs, "lag"),
        objective=Objective(*(divided(terms, "time") for terms in problem.objective)),
        calendars=Calendars(
            [ALWAYS, *(each.divided(unit) for each in problem.calendars[1:])]
        ),
    )


def horizon(problem: Problem) -> int:
    """A time by which an optimal schedule ends, and so does every decoded one.

    After the last fixed date, a moment at which no task runs and no lag elapses
    can be cut out of a schedule at no cost. With calendars only a whole cycle can.
    """
    (durations, _, kinds), arcs = problem.modes, problem.arcs
    calendars, repeating = problem.calendars, problem.calendars[-1]
    spans = calendars.longest(kinds, durations)
    if problem.choices:
        spans = np.maximum(spans, _longest_spans(problem.choices, calendars))
    lags = calendars.longest(arcs["calendar"], arcs["lag"])
    if problem.has_pauses or problem.choices:
        lags = lags.clip(0) + spans[arcs["source"]] * arcs["from_finish"]
    else:
        lags += spans[arcs["source"]] * arcs["from_finish"]
        lags -= spans[arcs["target"]] * arcs["to_finish"]
    np.maximum.at(spans, arcs["source"], lags)
    capacities = (problem.choices or problem).capacities
    changes = [int(capacity.times[-1]) for capacity in capacities]
    last_date = max(
        [int(problem.releases.max(initial=0)), *changes, repeating.cycle_start]
    )
    return last_date + sum(spans.tolist()) + len(spans) * (repeating.cycle - 1)


def _longest_spans(choices: Choices, calendars: Calendars) -> Ints:
    """Per node, with the team that has the least time in common."""
    durations, _, kinds = choices.modes
    spans = calendars.longest(kinds.clip(0), durations)
    if len(calendars) > 1:
        common = calendars.intersection(range(len(calendars))).work_per_cycle
        cycles = -(-durations // (common or calendars.shortest_stretch))
        spans = np.where(
            np.diff(choices.first_need), cycles * calendars[-1].cycle, spans
        )
    return np.maximum.reduceat(spans, choices.first_mode[:-1])
