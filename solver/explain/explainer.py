"""Verifies a schedule of nodes, and makes a result of it."""

from collections.abc import Collection, Iterable
from functools import cached_property

import numpy as np

from solver.explain.comparison import Comparer
from solver.explain.resource_use import budget_use, resource_use
from solver.explain.rows import add_dates, as_models, explain, finish_date, spans
from solver.explain.sliding import postponed
from solver.lowering import Lowered
from solver.lowering.solution import Ints, Outline, Solution
from solver.model.bulk import collection_paused
from solver.model.faults import listing
from solver.model.project import Project
from solver.model.result import (
    LATENESS,
    Result,
    StopReason,
    TracePoint,
    Verdict,
    Violation,
)
from solver.verifier import Reckoner, Verifier


class VerificationError(RuntimeError):
    """The search produced a schedule that breaks a rule. That is our bug."""


class Explainer:
    """Reads a project once, to make many results. No choice may be left in it.

    If it is settled, ``stated`` is the project from before. ``excused`` are the kinds
    of violation that the search has owned up to.
    """

    @collection_paused()
    def __init__(
        self,
        lowered: Lowered,
        stated: Project | None = None,
        excused: Collection[str] = (),
    ) -> None:
        self._lowered, self._excused = lowered, {*LATENESS, *excused}
        self._verifier = Verifier(lowered.project, lowered.timing.axis, stated)
        planned = lowered.timing.planned
        self._reckoner = Reckoner(lowered.project, lowered.objective, planned)

    @cached_property
    def comparer(self) -> Comparer:
        return Comparer(self._lowered)

    def adopted(self, outline: Outline) -> Solution | None:
        """The outline as a schedule, if it is one that ``accepts``."""
        solution = self._lowered.problem.solution(outline.starts)
        return (
            solution if (outline.starts >= 0).all() and self.accepts(solution) else None
        )

    def accepts(self, solution: Solution) -> bool:
        """Whether it breaks no rule, though it may be late."""
        starts, finishes = spans(self._lowered, solution)
        if self._reckoner.ahead_of_plan(starts):
            return False
        verdict = self._verifier.check_times(starts, finishes)
        return all(violation.kind in LATENESS for violation in verdict.violations)

    @collection_paused()
    def result(
        self,
        solution: Solution,
        *,
        lower_bound: int,
        optimal: bool,
        stop_reason: StopReason | None,
        schedules: int,
        elapsed: float,
        seed: int,
        trace: Iterable[TracePoint] = (),
        warnings: Iterable[str] = (),
    ) -> Result:
        """Verify a solution, and explain it in the caller's ids."""
        lowered = self._lowered
        if lowered.late.any():
            # Junctions give way too, or they would hold the tasks before them.
            movable = lowered.late | (lowered.nodes.tasks < 0)
            solution = postponed(lowered.problem, solution, movable)
        starts, finishes, verdict = self._verified(solution)
        rows, chain = explain(lowered, starts, finishes)
        warnings = [*lowered.warnings, *warnings]
        if lowered.timing.axis.scale and not add_dates(
            rows, lowered.timing, starts, finishes
        ):
            warnings.append("Times after the year 9999 are given without dates.")
        makespan, comparison = verdict.makespan, self.comparer.compare(rows)
        if guessed := comparison.guessed_capacities:
            warnings.append(
                f"These dates rest on a guess of the capacity of {listing(guessed)}."
            )
        return Result.model_validate(
            {
                "makespan": makespan,
                "lower_bound": lower_bound,
                "gap": (makespan - lower_bound) / max(1, makespan),
                "optimal": optimal,
                "feasible": verdict.valid,
                "lateness": verdict.lateness,
                "weighted_lateness": self._reckoner.weighted_lateness(
                    verdict.violations
                ),
                "objective": lowered.objective,
                "objective_value": self._reckoner.objective_value(starts, finishes),
                "stop_reason": stop_reason,
                "schedules": schedules,
                "elapsed": elapsed,
                "seed": seed,
                "violations": verdict.violations,
                "warnings": warnings,
                "comparison": comparison,
                "critical_chain": chain,
                "resources": [
                    resource_use(
                        each.id, lowered.usages[each.id], lowered.problem, solution
                    )
                    if each.renewable
                    else budget_use(each, lowered.timing.tasks)
                    for each in lowered.project.resources
                ],
                "tasks": list(as_models(rows)),
                "trace": list(trace),
            }
        )

    def checked(self, solution: Solution) -> tuple[Verdict, str | None]:
        """The verdict and the date of the end, without the work of explaining them."""
        return self._verified(solution)[2], finish_date(self._lowered, solution)

    def _verified(self, solution: Solution) -> tuple[Ints, Ints, Verdict]:
        starts, finishes = spans(self._lowered, solution)
        verdict = self._verifier.check_times(starts, finishes)
        for violation in verdict.violations:
            if violation.kind not in self._excused and not self._is_overrun(
                violation, solution
            ):
                raise VerificationError(violation.detail)
        if early := self._reckoner.ahead_of_plan(starts):
            raise VerificationError(f"{listing(early)} would start before the plan")
        return starts, finishes, verdict

    def _is_overrun(self, violation: Violation, solution: Solution) -> bool:
        """An overload after a resource's last change, by a task too big for it."""
        lowered, time = self._lowered, violation.time
        if violation.resource not in lowered.scarce or time is None:
            return False
        usage = lowered.problem.usages[lowered.scarce.index(violation.resource)]
        too_big = usage.nodes[usage.amounts > usage.levels[-1]]
        running = (solution.starts[too_big] <= time) & (
            time < solution.finishes[too_big]
        )
        return bool(usage.times[-1] <= time and np.any(running))
