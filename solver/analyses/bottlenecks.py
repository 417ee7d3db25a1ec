"""What one more unit of each resource, or no limit on it, would save.

Search noise must not pass for a saving. So each case starts from the present plan's
schedule, and that plan is then searched again from whatever a case has found.
"""

from collections import Counter
from functools import lru_cache
from typing import NamedTuple

from solver.analyses.case import Case
from solver.analyses.outcome import Outcome, recalled, saving_of
from solver.analyses.rises import most_rises
from solver.analyses.study import Study
from solver.explain import explainer_for
from solver.lowering.solution import Outline
from solver.model.analysis import Analysed, Bottlenecks, Saving, TaskStart
from solver.model.cost import Cost
from solver.model.result import Result

_FIRST_SHARE = 0.15
# The shares of the budget by which the cases, and then the present plan, end a round.
_ROUNDS = [(0.4, 0.55), (0.85, 1.0), (1.0, 1.0)]
# A resource that has saved something gets so many times the effort of the others.
_PROMISING = 3
_SCHEDULES_GIVEN = 5


class _Pair(NamedTuple):
    one_more: Case
    unlimited: Case


class BottleneckSearch:
    def __init__(self, study: Study, earlier: Analysed | None) -> None:
        self._study, self._present = study, study.present
        self._pairs = {
            name: _Pair(Case({name: 1}), Case({name: most}))
            for name, most in most_rises(study.lowered).items()
            if most
        }
        self._result = lru_cache(maxsize=1)(lambda *_: study.result(self._present))
        self._outcomes: dict[tuple[Case, Cost], Outcome] = {}
        # Per resource, an earlier answer and the plan that it is measured from.
        self._recalled: dict[str, tuple[Saving, Outcome]] = {}
        if earlier:
            self._recall(earlier)

    def run(self) -> Analysed:
        study, present = self._study, self._present
        # The first has no effort, so that there is an answer to report at once.
        for share in (0, _FIRST_SHARE):
            study.search(present, share)
            study.report(self._answer)
        ranked = self._by_waits(self._present_result())
        for cases_until, until in _ROUNDS:
            self._search_cases(ranked, until if present.optimal else cases_until)
            present.outlines += self._improvements()
            study.search(present, until - study.spent)
            study.report(self._answer)
        answer = self._answer()
        return study.finish(answer, proven=all(map(self._is_proven, self._pairs)))

    def _search_cases(self, ranked: list[str], until: float) -> None:
        study = self._study
        weights = {
            name: _PROMISING if self._saves(self._pairs[name].unlimited) else 1
            for name in ranked
            if not self._is_settled(name)
        }
        left = sum(weights.values())
        # Those that an earlier round had no time for come before the hopeless ones.
        for name in sorted(weights, key=self._was_fruitless):
            if study.is_over(until):
                return
            share = (until - study.spent) * weights[name] / left
            ends, left = study.spent + share, left - weights[name]
            one_more, unlimited = self._shared(name)
            study.search(unlimited, share / 3)
            self._shared(name)
            if unlimited.best is not None and self._saves(unlimited):
                one_more.outlines.append(unlimited.best.outline)
                study.search(one_more, max(share / 3, ends - study.spent))
                study.report(self._answer)

    def _shared(self, name: str) -> _Pair:
        """Schedules hold for looser cases, and bounds for tighter ones."""
        one_more, unlimited = pair = self._pairs[name]
        for tighter, looser in [(self._present, one_more), (one_more, unlimited)]:
            if not tighter.cost.overrun:
                looser.take_schedule(tighter)
        one_more.take_bounds(unlimited)
        self._present.take_bounds(one_more)
        return pair

    def _saves(self, case: Case) -> bool:
        return case.best is not None and case.cost < self._present.cost

    def _was_fruitless(self, name: str) -> bool:
        unlimited = self._pairs[name].unlimited
        return unlimited.searches > 0 and not self._saves(unlimited)

    def _is_settled(self, name: str) -> bool:
        was_proven = name in self._recalled and self._recalled[name][0].proven
        return was_proven or all(case.optimal for case in self._shared(name))

    def _is_proven(self, name: str) -> bool:
        is_closed = self._is_settled(name) and self._present.optimal
        return is_closed and self._study.proves_rises

    def _improvements(self) -> list[Outline]:
        cases = (case for pair in self._pairs.values() for case in pair)
        return [c.best.outline for c in cases if c.best is not None and self._saves(c)]

    def _by_waits(self, result: Result) -> list[str]:
        """The resources, first those for which most critical tasks wait."""
        waits = [
            (r.waits_for.resource, r.critical) for r in result.tasks if r.waits_for
        ]
        anyone = Counter(name for name, _ in waits)
        critical = Counter(name for name, is_critical in waits if is_critical)
        return sorted(self._pairs, key=lambda name: (-critical[name], -anyone[name]))

    def _recall(self, earlier: Analysed) -> None:
        study, result = self._study, earlier.result
        assert isinstance(earlier.analysis, Bottlenecks)
        study.adopt(self._present, study.lowered.outline(result))
        self._present.bounds = (
            self._present.cost if result.optimal else Cost(makespan=result.lower_bound)
        )
        plan = Outcome.of_result(result)
        for saving in earlier.analysis.resources:
            if saving.id not in self._pairs:
                continue
            self._recalled[saving.id] = saving, plan
            if saving.schedule:
                rows = [row.model_dump() for row in saving.schedule]
                case = self._pairs[saving.id].one_more
                study.adopt(case, study.lowered_for(case.added).outline(rows))

    def _present_result(self) -> Result:
        return self._result(self._present.cost, self._present.bounds)

    def _answer(self) -> Analysed:
        for name in self._pairs:
            self._shared(name)
        result = self._present_result()
        plan = Outcome.of_result(result)
        best = {
            each.id: self._best_outcomes(each.id, plan)
            for each in self._study.lowered.project.resources
            if (each.capacity is not None or each.availability)
            and (each.max_added is None or each.max_added >= 1)
        }
        savings: list[Saving] = []
        for name in sorted(best, key=lambda name: [each.rank for each in best[name]]):
            is_proven = name not in self._pairs or self._is_proven(name)
            saving = saving_of(name, result, *best[name], proven=is_proven)
            if len(savings) < _SCHEDULES_GIVEN and best[name][0] is not plan:
                saving.schedule = self._schedule(name, best[name][0])
            savings.append(saving)
        return Analysed(result, Bottlenecks(resources=savings))

    def _best_outcomes(self, name: str, plan: Outcome) -> tuple[Outcome, Outcome]:
        """With one more unit, and without a limit."""
        found: list[list[Outcome]] = [[], []]
        for outcomes, case in zip(found, self._pairs.get(name, ()), strict=False):
            if self._saves(case) or (case.best and self._present.cost.overrun):
                outcomes.append(self._outcome(case))
        if name in self._recalled:
            earlier = recalled(*self._recalled[name], plan)
            for outcomes, old in zip(found, earlier, strict=True):
                outcomes += old
        return plan.best_of(found[0]), plan.best_of(found[0] + found[1])

    def _outcome(self, case: Case) -> Outcome:
        assert case.best is not None
        if (case, case.cost) not in self._outcomes:
            lowered = self._study.lowered_for(case.added)
            verdict, date = explainer_for(lowered).checked(case.best)
            outcome = Outcome.of_verdict(lowered.project, verdict, date)
            self._outcomes[case, case.cost] = outcome
        return self._outcomes[case, case.cost]

    def _schedule(self, name: str, outcome: Outcome) -> list[TaskStart] | None:
        """None if the outcome is only recalled."""
        case = self._pairs[name].one_more
        if case.best is None or self._outcome(case) is not outcome:
            return None
        best, lowered = case.best, self._study.lowered_for(case.added)
        nodes, starts = lowered.nodes.of_task.tolist(), best.starts.tolist()
        made = {
            name: each._asdict() for name, each in lowered.named(best.choices).items()
        }
        return [
            TaskStart(id=name, start=starts[node], **made.get(name, {}))
            for name, node in zip(lowered.network.ids, nodes, strict=True)
            if node >= 0
        ]
