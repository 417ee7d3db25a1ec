"""What a result is set beside: the present plan, and one with resources ignored."""

from collections.abc import Iterator

import numpy as np

from solver.explain.resource_use import load_steps
from solver.explain.rows import Fields, finish_date, last_date
from solver.lowering import Lowered
from solver.lowering.solution import Ints, Solution
from solver.lowering.usage import Usage
from solver.model.amounts import BILLION, UNLIMITED
from solver.model.result import Comparison, Overload

_MAX_OVERLOADS_LISTED = 100

# Its start, finish and resource, and the load and capacity at its worst moment.
_Overload = tuple[int, int, str, int, int]


class Comparer:
    """Works out once the parts of a comparison that no schedule changes."""

    def __init__(self, lowered: Lowered, present: Lowered | None = None) -> None:
        """``present`` is the project settled as in the present plan."""
        self._lowered = present or lowered
        timing = lowered.timing
        starts, finishes = timing.earliest
        self._fixed = Comparison(
            planned_makespan=None,
            unlimited_makespan=max(finishes),
            unlimited_finish_at=last_date(timing, starts, finishes),
            moved=0,
            overloads_before=0,
            overloads=[],
            guessed_capacities=lowered.guessed,
        )
        if any(task not in lowered.network.children for task in timing.planned):
            self._add_present_plan()

    def compare(self, rows: list[Fields]) -> Comparison:
        summaries = self._lowered.network.children
        planned = (i for i in self._lowered.timing.planned if i not in summaries)
        dates = [row.get("finish_at") or "" for row in rows]
        return self._fixed.model_copy(
            update={
                "moved": sum(rows[i]["shift"] != 0 for i in planned),
                "finish_at": max(dates) if all(dates) else None,
            }
        )

    def _by_node(self, starts: list[int]) -> Ints:
        return self._lowered.nodes.starts_from(np.array(starts, np.int64))

    def _add_present_plan(self) -> None:
        lowered, fixed, timing = self._lowered, self._fixed, self._lowered.timing
        known = timing.pins | timing.planned
        # A task without a date comes as soon as its links allow, as in a planning tool.
        whole = lowered.problem.solution(self._by_node(timing.starts_beside(known)))
        fixed.planned_makespan = whole.makespan
        fixed.planned_finish_at = finish_date(lowered, whole)
        dated = self._by_node([known.get(i, -1) for i in range(len(timing.tasks))])
        plan = lowered.problem.solution(dated.clip(0))
        plan.finishes[dated < 0] = 0
        found = sorted(
            overload
            for name, usage in lowered.usages.items()
            for overload in self._overloads(name, usage, plan)
        )
        fixed.overloads_before = len(found)
        fixed.overloads = [self._dated(*o) for o in found[:_MAX_OVERLOADS_LISTED]]

    def _overloads(
        self, name: str, usage: Usage, plan: Solution
    ) -> Iterator[_Overload]:
        problem, is_planned = self._lowered.problem, plan.finishes[usage.nodes] > 0
        if not is_planned.any() or (usage.levels == UNLIMITED).all():
            return
        nodes, amounts = usage.nodes[is_planned], usage.amounts[is_planned]
        usage = usage._replace(nodes=nodes, amounts=amounts)
        times, loads = load_steps(usage, problem, plan)
        levels = usage.capacity.at(times)
        over = np.flatnonzero((loads > levels) & (levels != UNLIMITED))
        # A night in which none of the resource's tasks works does not end an overload.
        worked = problem.calendars.union(problem.modes.calendars[nodes]).all_worked
        breaks = np.flatnonzero(worked(times[over[1:]]) > worked(times[over[:-1] + 1]))
        for steps in np.split(over, breaks + 1) if len(over) else ():
            worst = steps[(loads[steps] - levels[steps]).argmax()]
            start, finish = int(times[steps[0]]), int(times[steps[-1] + 1])
            yield start, finish, name, int(loads[worst]), int(levels[worst])

    def _dated(
        self, start: int, finish: int, name: str, load: int, level: int
    ) -> Overload:
        scale = self._lowered.timing.axis.scale
        return Overload(
            resource=name,
            start=start,
            finish=finish,
            start_at=scale.to_dates([start])[0] if scale else None,
            finish_at=scale.to_dates([finish], finish=True)[0] if scale else None,
            peak=load / BILLION,
            capacity=level / BILLION,
        )
