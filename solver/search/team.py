"""What the threads of one search share: the incumbent, the limits and the stop."""

import threading
import time
from typing import Any

import numpy as np

from solver.bounds import quick_bounds
from solver.kernels.arrays import ProblemArrays
from solver.kernels.choices.arrays import ChoiceArrays
from solver.lowering.problem import Problem
from solver.lowering.scaling import in_units, time_unit
from solver.lowering.solution import Solution
from solver.model.cost import Cost
from solver.model.result import StopReason
from solver.search.incumbent import Best, Incumbent, Standing

_IMPOSSIBLE = "It is proven that no schedule keeps within all capacities and budgets."
_REFUTED = (
    "A schedule disproved a lower bound, which is an error in Leveller. The schedule "
    "is valid, but no bound is given."
)


class Team:
    """``began`` and ``deadline`` are readings of ``time.monotonic``.

    Attributes
    ----------
    problem
        The one given, with its times divided by ``unit``.
    set_up_at
        When the first schedule and its bounds were there, and searching could begin.
    target
        If set, the search ends once that makespan is met without lateness, or refuted.
    """

    def __init__(
        self,
        problem: Problem,
        *,
        seed: int,
        num_threads: int,
        max_schedules: int | None,
        began: float,
        deadline: float,
        target: int | None = None,
    ) -> None:
        self.unit = time_unit(problem)
        self.target = None if target is None else Cost(makespan=target // self.unit)
        self.problem = in_units(problem, self.unit)
        self.arrays = (ChoiceArrays if problem.choices else ProblemArrays)(self.problem)
        self.max_schedules = max_schedules
        self.began, self.deadline = began, deadline
        self.set_up_at: float | None = None
        self.reason: StopReason | None = None
        self.failure: BaseException | None = None
        self.changed = threading.Event()
        self._stated = problem
        self._begun_with: Solution | None = None
        self._board: dict[int, Any] = {}
        self._warnings: list[str] = []
        self._lock = threading.Lock()

        num_threads = min(num_threads, max_schedules or num_threads)
        seeds = np.random.SeedSequence(seed).generate_state(num_threads, np.uint64)
        self.engines = [self.arrays.engine(int(word)) for word in seeds]
        if max_schedules:
            for thread, engine in enumerate(self.engines):
                share = len(range(thread, max_schedules, num_threads))
                engine.state["limit"] = engine.state["budget"] = share

        self._barrier = threading.Barrier(num_threads)
        self.incumbent = Incumbent(self.problem, began, self.unit)
        self.incumbent.raise_bounds(quick_bounds(self.problem), schedules=0)

    @property
    def schedules(self) -> int:
        return sum(int(engine.state["schedules"][0]) for engine in self.engines)

    @property
    def seconds(self) -> float:
        """The whole time that it has."""
        return max(1e-9, self.deadline - self.began)

    @property
    def seconds_stalled(self) -> float:
        """Spent searching since the last improvement. Setting up does not count."""
        if self.set_up_at is None:
            return 0.0
        return time.monotonic() - max(self.set_up_at, self.incumbent.improved_at)

    @property
    def warnings(self) -> list[str]:
        incumbent = self.incumbent
        impossible = [_IMPOSSIBLE] * bool(incumbent.bounds.overrun)
        return self._warnings + impossible + [_REFUTED] * incumbent.refuted

    def warn(self, warning: str) -> None:
        self._warnings.append(warning)

    def offer(self, solution: Solution, found: tuple[int, int]) -> None:
        cost = self.problem.cost(solution)
        first = self.incumbent.best is None
        self.incumbent.offer(Best(cost, found, solution), self.schedules)
        self._stop_if_proven()
        if first:
            self.changed.set()

    def begin_with(self, solution: Solution) -> None:
        """A valid schedule in the project's own units. It stays unless it is beaten."""
        self._begun_with = solution
        starts = solution.starts // self.unit
        self.offer(self.problem.solution(starts, solution.choices), found=(0, 0))

    def standing(self) -> Standing:
        standing, kept = self.incumbent.standing(), self._begun_with
        # In multiples of the unit it may have moved, at no gain.
        if kept and self._stated.cost(kept) <= self._stated.cost(standing.solution):
            return standing._replace(solution=kept)
        return standing

    def raise_bounds(self, proven: Cost) -> None:
        self.incumbent.raise_bounds(proven, self.schedules)
        self._stop_if_proven()

    def _stop_if_proven(self) -> None:
        best, bounds, target = self.incumbent.best, self.incumbent.bounds, self.target
        if best is None:
            return
        if self.incumbent.optimal or (target and not bounds <= target < best.cost):
            # Under a count the other threads catch up first, so that the same
            # one wins in every run.
            count, _ = best.found
            self.stop("optimal", at_count=count if self.max_schedules else 0)

    def stop(self, reason: StopReason, at_count: int = 0) -> None:
        with self._lock:
            self.reason = self.reason or reason
            for engine in self.engines:
                engine.state["limit"] = min(engine.state["limit"][0], at_count)

    def fail(self, error: BaseException) -> None:
        self.failure = self.failure or error
        self.stop("cancelled")
        self._barrier.abort()

    def meet(self, thread: int, brought: Any) -> list[Any]:
        """Wait for all threads, and return what each has brought.

        All must come equally often, stopped or not.
        """
        self._board[thread] = brought
        self._barrier.wait()
        everything = [self._board[each] for each in range(len(self.engines))]
        self._barrier.wait()
        return everything

    def tell_time(self) -> None:
        spent = (time.monotonic() - self.began) / self.seconds
        for engine in self.engines:
            engine.state["time_spent"] = min(1.0, spent)
