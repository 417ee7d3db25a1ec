"""How a plan fares under some capacities, and what that saves against the present."""

from collections.abc import Iterable, Iterator
from typing import NamedTuple

from solver.model.analysis import Saving
from solver.model.base import PRIORITY_STEPS
from solver.model.cost import weighted
from solver.model.project import Project
from solver.model.result import LATENESS, Result, Verdict, Violation
from solver.verifier import Reckoner

# A violation's kind, and the resource or the tasks that it is about.
_Rule = tuple[str, ...]


class Outcome(NamedTuple):
    """``lateness`` is weighted, in steps of a priority."""

    broken: frozenset[_Rule]
    lateness: int
    makespan: int
    finish_at: str | None

    @classmethod
    def of_result(cls, result: Result) -> "Outcome":
        date = result.comparison.finish_at if result.comparison else None
        lateness = _steps(result.weighted_lateness)
        return cls(_rules(result.violations), lateness, result.makespan, date)

    @classmethod
    def of_verdict(
        cls, project: Project, verdict: Verdict, finish_at: str | None
    ) -> "Outcome":
        late = Reckoner(project, "makespan", {}).weighted_lateness(verdict.violations)
        broken = _rules(verdict.violations)
        return cls(broken, _steps(late), verdict.makespan, finish_at)

    @property
    def hard(self) -> frozenset[_Rule]:
        return frozenset(rule for rule in self.broken if rule[0] not in LATENESS)

    @property
    def rank(self) -> tuple[int, int, int]:
        return len(self.hard), self.lateness, self.makespan

    def best_of(self, others: Iterable["Outcome"]) -> "Outcome":
        """This one, unless another gains. Time won by breaking a rule is no gain."""
        fair = (each for each in others if not each.hard or each.hard < self.hard)
        return min([self, *fair], key=lambda each: each.rank)


def saving_of(
    name: str, result: Result, one_more: Outcome, unlimited: Outcome, *, proven: bool
) -> Saving:
    def mended(outcome: Outcome) -> list[Violation]:
        return [v for v in result.violations if _rule(v) not in outcome.broken]

    lateness = _steps(result.weighted_lateness)
    return Saving(
        id=name,
        saved=result.makespan - one_more.makespan,
        saved_if_unlimited=result.makespan - unlimited.makespan,
        lateness_saved=weighted(lateness - one_more.lateness),
        lateness_saved_if_unlimited=weighted(lateness - unlimited.lateness),
        mends=mended(one_more),
        mends_if_unlimited=mended(unlimited),
        proven=proven,
        finish_at=one_more.finish_at,
        finish_at_if_unlimited=unlimited.finish_at,
    )


def recalled(saving: Saving, then: Outcome, now: Outcome) -> Iterator[list[Outcome]]:
    """What a saving says of one more unit, and of no limit, if that was any gain.

    Of a rule that the plan did not break then, it says nothing.
    """
    late = frozenset(rule for rule in now.broken if rule[0] in LATENESS)
    for saved, lateness, mends, date in [
        (saving.saved, saving.lateness_saved, saving.mends, saving.finish_at),
        (
            saving.saved_if_unlimited,
            saving.lateness_saved_if_unlimited,
            saving.mends_if_unlimited,
            saving.finish_at_if_unlimited,
        ),
    ]:
        outcome = Outcome(
            (then.broken | late) - _rules(mends),
            then.lateness - _steps(lateness),
            then.makespan - saved,
            date,
        )
        yield [outcome] if outcome.rank < then.rank else []


def _rules(violations: Iterable[Violation]) -> frozenset[_Rule]:
    return frozenset(map(_rule, violations))


def _rule(violation: Violation) -> _Rule:
    about = violation.tasks if violation.resource is None else [violation.resource]
    return violation.kind, *about


def _steps(lateness: float) -> int:
    return round(lateness * PRIORITY_STEPS)
