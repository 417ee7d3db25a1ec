"""One budget, shared among the searches of many cases."""

import math
import time
from collections.abc import Callable
from dataclasses import replace
from functools import lru_cache

from solver.algorithms import ALGORITHMS
from solver.analyses.case import Case
from solver.analyses.rises import Rises, lowered_with
from solver.budget import Budget, Pacer
from solver.explain import explainer_for
from solver.lowering import Lowered
from solver.lowering.problem import Problem
from solver.lowering.solution import Outline
from solver.model.analysis import Analysed
from solver.model.cost import Cost
from solver.model.project import Project
from solver.model.result import Result, StopReason, TracePoint
from solver.model.schedule import choices_in
from solver.options import Options
from solver.pinned_days import lower_with_days_read
from solver.search.context import Context
from solver.search.driver import drive
from solver.search.team import Team

_LIMITS = ("time_limit", "max_schedules", "stall_limit")
# A job has a time limit beside its count. So little of it must not sway the answer.
_SLIGHT_SHARE = 0.005


class Study:
    """Effort is given as a share of the whole budget.

    Attributes
    ----------
    present
        The case of the capacities as they are. The trace is of this one.
    proves_rises
        False if a pinned milestone was put at its evening for want of resources. With
        more it might meet its morning, which no case allows for.
    """

    def __init__(
        self,
        project: Project,
        options: Options,
        on_progress: Callable[[Analysed], None] | None,
        should_stop: Callable[[], bool],
    ) -> None:
        self.budget = budget = Budget.of(options)
        self.lowered = lowered = lower_with_days_read(project, "makespan")
        lowered.keep_to(choices_in(options.initial_schedule or ()))
        self.present = Case({})
        self.proves_rises = not lowered.timing.evenings
        self._options, self._on_progress = options, on_progress
        self._should_stop, self._cancelled = should_stop, False
        self._schedules = self._searches = 0
        self._last_limit: StopReason | None = None
        self._trace: list[TracePoint] = []
        self._pacer = Pacer(budget.deadline)
        # Cases are many and may be large, so only the last few stay lowered.
        self._lowered_with = lru_cache(maxsize=4)(
            lambda rises: lowered_with(self.lowered, dict(rises))
        )
        if options.initial_schedule:
            self.adopt(self.present, lowered.outline(options.initial_schedule))
        if lowered.timing.planned:
            self._take_if_valid(self.present, lowered.planned_outline())

    @property
    def spent(self) -> float:
        budget = self.budget
        seconds = max(1e-9, self._pacer.deadline - budget.began)
        passed = (time.monotonic() - budget.began) / seconds
        if not budget.schedules:
            return passed
        return max(
            passed * (passed > _SLIGHT_SHARE), self._schedules / budget.schedules
        )

    def is_over(self, until: float = 1.0) -> bool:
        return self.is_cancelled() or self.spent >= until

    def is_cancelled(self) -> bool:
        self._cancelled = self._cancelled or self._should_stop()
        return self._cancelled

    def deadline_after(self, share: float) -> float:
        budget = self.budget
        least = _SLIGHT_SHARE if budget.schedules else 1e-9
        seconds = max(least, share) * (budget.deadline - budget.began)
        return min(self._pacer.deadline, time.monotonic() + seconds)

    def lowered_for(self, added: Rises) -> Lowered:
        return self._lowered_with(tuple(item for item in added.items() if item[1]))

    def problem_of(self, case: Case) -> Problem:
        problem = self.lowered_for(case.added).problem
        if case.lateness is None:
            return problem
        objective = problem.objective._replace(lateness=case.lateness)
        return replace(problem, objective=objective)

    def adopt(self, case: Case, outline: Outline) -> None:
        """Take anyone's outline as the case's schedule, if it is a valid one."""
        if not self._take_if_valid(case, outline):
            case.outlines.append(outline)

    def _take_if_valid(self, case: Case, outline: Outline) -> bool:
        if solution := explainer_for(self.lowered_for(case.added)).adopted(outline):
            cost = self.problem_of(case).cost(solution)
            case.take_schedule(Case(case.added, best=solution, cost=cost))
        return solution is not None

    def search(self, case: Case, share: float, target: int | None = None) -> None:
        """Afterwards the case has a schedule, however little effort is left.

        With a ``target``, it ends on finding out whether that makespan can be met.
        """
        if case.best is not None and (case.optimal or self.is_over()):
            return
        options, budget = self._options, self.budget
        algorithm = ALGORITHMS[options.algorithm]
        parameters = options.parameters or algorithm.parameters()
        count = budget.schedules and max(
            1, min(int(share * budget.schedules), budget.schedules - self._schedules)
        )
        team = budget._replace(
            seed=budget.seed + self._searches,
            schedules=count,
            began=time.monotonic(),
            deadline=self.deadline_after(share),
        ).team(self.problem_of(case), target)
        if case.best is not None and not case.cost.overrun:
            case.outlines.append(case.best.outline)
            team.begin_with(case.best)
        team.raise_bounds(Cost(*(-(-level // team.unit) for level in case.bounds)))
        if case.has_stronger_bound:
            team.set_up_at = team.began

        def search(context: Context) -> None:
            for starts, choices in reversed(case.outlines):
                if context.has_schedule and context.stopped:
                    break
                context.decode_like(starts // team.unit, choices)
            algorithm.search(context, parameters)

        reason = drive(
            team, search, stall_limit=options.stall_limit, should_stop=self.is_cancelled
        )
        if share > 0 and reason in _LIMITS:
            self._last_limit = reason
        self._conclude(case, team)

    def result(self, case: Case) -> Result:
        """The case's schedule, verified against the project with its rises."""
        assert case.best is not None
        is_raised = any(case.added.values())
        is_own = case.lateness is None and (self.proves_rises or not is_raised)
        return explainer_for(self.lowered_for(case.added)).result(
            case.best,
            lower_bound=min(case.bounds.makespan * is_own, case.cost.makespan),
            optimal=case.optimal and is_own,
            stop_reason=None,
            schedules=0,
            elapsed=0.0,
            seed=self.budget.seed,
        )

    def report(self, answer: Callable[[], Analysed]) -> None:
        """Tell of the answer so far if it is time to, and learn how long that takes."""
        if self._pacer.is_due():
            with self._pacer.timing(is_wanted=self._on_progress is not None):
                analysed = self._stamped(answer(), None)
                if self._on_progress:
                    self._on_progress(analysed)

    def finish(self, analysed: Analysed, *, proven: bool) -> Analysed:
        reason: StopReason = "exhausted"
        if proven and analysed.result.optimal:
            reason = "optimal"
        elif self._cancelled:
            reason = "cancelled"
        elif self._schedules >= (self.budget.schedules or math.inf):
            reason = "max_schedules"
        elif self.spent >= 1:
            reason = "time_limit"
        elif not proven and self._last_limit:
            # Some of the budget is left, but too little to get further.
            reason = self._last_limit
        return self._stamped(analysed, reason)

    def _stamped(self, analysed: Analysed, reason: StopReason | None) -> Analysed:
        totals = {
            "stop_reason": reason,
            "schedules": self._schedules,
            "elapsed": time.monotonic() - self.budget.began,
            "trace": self._trace[:],
        }
        return analysed._replace(result=analysed.result.model_copy(update=totals))

    def _conclude(self, case: Case, team: Team) -> None:
        solution, _, _, trace = team.incumbent.standing()
        cost = self.problem_of(case).cost(solution)
        if case.best is None or cost < case.cost:
            case.best, case.cost = solution, cost
        case.bounds = Cost(*(level * team.unit for level in team.incumbent.bounds))
        case.outlines, case.searches = [], case.searches + 1
        case.has_stronger_bound |= (team.set_up_at or math.inf) < team.deadline
        if case is self.present and cost == case.cost:
            self._extend_trace(trace, team.began - self.budget.began)
        self._schedules += team.schedules
        self._searches += 1

    def _extend_trace(self, points: list[TracePoint], seconds: float) -> None:
        def standing(point: TracePoint) -> tuple[float, int, int]:
            return point.weighted_lateness, point.makespan, -point.lower_bound

        for point in points:
            last = standing(self._trace[-1]) if self._trace else (math.inf,)
            # To mend a hard rule can make the best schedule later, or longer.
            is_mended = point is points[-1] and standing(point)[:2] != last[:2]
            if standing(point) < last or is_mended:
                later = {
                    "elapsed": round(point.elapsed + seconds, 6),
                    "schedules": point.schedules + self._schedules,
                }
                self._trace.append(point.model_copy(update=later))
