"""The objective as questions to CP-SAT, one level after another."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from functools import partial

from solver.bounds import quick_bounds
from solver.cpsat import runner
from solver.cpsat.asking import Effort, Status, formulate, guarded, run_model
from solver.cpsat.formulation import Question
from solver.lowering.problem import Problem
from solver.lowering.scaling import horizon
from solver.lowering.solution import Solution
from solver.model.cost import Cost


@dataclass
class Optimiser:
    """Improves ``best`` and raises ``bounds``, reporting each step.

    Attributes
    ----------
    best
        A schedule with no overrun, if one is known.
    bounds
        Each level's holds among the schedules that are best on the levels above.
    work_left
        In CP-SAT's deterministic seconds. With one worker, the same work and
        seed give the same schedules.
    """

    problem: Problem
    best: Solution | None
    bounds: Cost
    on_schedule: Callable[[Solution], None]
    on_bounds: Callable[[Cost], None]
    should_stop: Callable[[], bool]
    workers: int = 1
    seed: int = 0
    work_left: float = math.inf

    @property
    def cost(self) -> Cost | None:
        return None if self.best is None else self.problem.cost(self.best)

    def run(self) -> Status:
        self._raise(quick_bounds(self.problem))
        # The model holds the real capacities, so it has no overrun to minimise.
        for level in Cost._fields[1:]:
            if (status := guarded(partial(self._minimise, level))) != "optimal":
                if status == "infeasible":
                    self._raise(Cost(overrun=1))
                return status
        return "optimal"

    def _minimise(self, level: str) -> Status:
        problem, cost, lowest = self.problem, self.cost, getattr(self.bounds, level)
        end = max(horizon(problem), self.bounds.makespan)
        if cost is None:
            # No schedule costs more than one in which everything ends last.
            last = Solution.blank(problem.num_nodes)
            last.starts[:] = last.finishes[:] = end
            limits = problem.objective.cost(last)
        elif getattr(cost, level) <= lowest:
            return "optimal"
        else:
            limits = cost._replace(makespan=max(end, cost.makespan))
            limits = limits._replace(**{level: getattr(cost, level) - self._margin})
        status = self._ask(Question(level, lowest, limits))
        if status == "optimal":
            self._raise(Cost(**{level: getattr(self.cost, level)}))
        return status

    @property
    def _margin(self) -> int:
        """One worker proves soonest when asked for a strictly better schedule.

        Several need the incumbent as a solution, to search its neighbourhoods.
        """
        return 1 if self.workers == 1 else 0

    def _ask(self, question: Question) -> Status:
        if self.work_left <= 0:
            return "open"
        # With a margin the incumbent is no solution, and as a hint slows the proof.
        hint = None if self._margin else self.best
        formulation = formulate(self.problem, question, hint, self.should_stop)
        level = str(question.level)
        # CP-SAT sees nothing past the limit, so its bound proves at most one more.
        ceiling = getattr(question.limits, level) + 1
        answer = run_model(
            formulation,
            Effort(self.should_stop, self.workers, self.seed, self.work_left),
            self._keep,
            lambda bound: self._raise(Cost(**{level: min(bound, ceiling)})),
        )
        self.work_left -= answer.work
        if answer.status != "infeasible" or self.best is None:
            return answer.status
        if not self._margin:
            raise runner.Failure("its model rules out a valid schedule")
        return "optimal"

    def _keep(self, solution: Solution) -> None:
        if (cost := self.cost) is None or self.problem.cost(solution) < cost:
            self.best = solution
            self.on_schedule(solution)

    def _raise(self, proven: Cost) -> None:
        bounds = Cost(*map(max, self.bounds, proven))
        if bounds != self.bounds:
            self.bounds = bounds
            self.on_bounds(bounds)
