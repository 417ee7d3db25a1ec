"""The best schedule and the best bounds of a search, shared by its threads."""

import logging
import threading
import time
from operator import gt
from typing import NamedTuple

from solver.lowering.problem import Problem
from solver.lowering.solution import Solution
from solver.model.cost import Cost, is_proven, weighted
from solver.model.result import TracePoint

_log = logging.getLogger(__name__)


class Best(NamedTuple):
    """``found`` is the finder's schedule count and its thread's number."""

    cost: Cost
    found: tuple[int, int]
    solution: Solution


class Standing(NamedTuple):
    """The state of a search at one moment, in the project's own units."""

    solution: Solution
    lower_bound: int
    optimal: bool
    trace: list[TracePoint]


class Incumbent:
    """It works in multiples of ``unit``, and reports in the project's own units.

    Attributes
    ----------
    bounds
        Level by level, what no best schedule can go below. An overrun of 1 is the
        proof that every schedule breaks a hard rule.
    refuted
        A schedule has gone below a bound. That is our bug, and no bound counts.
    """

    def __init__(self, problem: Problem, began: float, unit: int) -> None:
        self._problem = problem
        self.best: Best | None = None
        self.bounds = Cost()
        self.refuted = False
        self.trace: list[TracePoint] = []
        self.improved_at = began
        self._began = began
        self._unit = unit
        self._lock = threading.RLock()

    def offer(self, candidate: Best, schedules: int) -> None:
        with self._lock:
            best = self.best
            # Ties go by count and not by arrival, so that threads cannot race.
            if best is None or candidate[:2] < best[:2]:
                self.best = candidate
                if best is None or candidate.cost < best.cost:
                    self.improved_at = time.monotonic()
                    self._record(schedules)

    def raise_bounds(self, proven: Cost, schedules: int) -> None:
        with self._lock:
            bounds = Cost(*map(max, self.bounds, proven))
            if bounds != self.bounds and not self.refuted:
                self.bounds = bounds
                if self.best is not None:
                    self._record(schedules)

    @property
    def optimal(self) -> bool:
        with self._lock:
            return self.best is not None and is_proven(self.best.cost, self.bounds)

    def standing(self) -> Standing:
        with self._lock:
            assert self.best is not None
            solution = self.best.solution.scaled(self._unit)
            lower_bound = self.trace[-1].lower_bound
            return Standing(solution, lower_bound, self.optimal, self.trace[:])

    def _record(self, schedules: int) -> None:
        assert self.best is not None
        cost = self.best.cost
        if not cost.overrun and any(map(gt, self.bounds, cost)):
            self._drop_bounds(cost)
        # A stranded schedule uses capacity that no bound counts on, so may be shorter.
        bound = 0 if cost.makespan < self.bounds.makespan else self.bounds.makespan
        objective, unit = self._problem.objective, self._unit
        steps, makespan = unit * self._problem.weight_unit, cost.makespan * unit
        self.trace.append(
            TracePoint(
                elapsed=round(time.monotonic() - self._began, 6),
                schedules=schedules,
                makespan=makespan,
                lower_bound=bound * unit,
                lateness=cost.lateness
                and objective.plain_lateness(self.best.solution) * unit,
                weighted_lateness=weighted(cost.lateness * steps),
                objective_value=weighted(cost.goal * steps)
                if len(objective.goal)
                else makespan,
            )
        )

    def _drop_bounds(self, cost: Cost) -> None:
        _log.error("A schedule of %s refutes the bounds %s", cost, self.bounds)
        self.bounds, self.refuted = Cost(), True
        self.trace = [at.model_copy(update={"lower_bound": 0}) for at in self.trace]
