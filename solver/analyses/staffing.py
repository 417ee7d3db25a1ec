"""The cheapest rise in capacities with which a project ends by a date.

The date is not bought at the cost of other promises: every deadline that the present
plan meets is kept, and none is missed by more.
"""

from functools import lru_cache

import numpy as np

from solver.analyses.case import Case
from solver.analyses.causes import causes_of
from solver.analyses.cheapening import Cheapening
from solver.analyses.rises import most_rises, raised
from solver.analyses.study import Study
from solver.model.analysis import Analysed, Staffing
from solver.model.cost import Cost

_FIRST_SHARE = 0.1
# The rest goes to the shortest schedule with the capacities that were found.
_CHEAPENING_UNTIL = 0.93


class StaffingSearch:
    def __init__(
        self, study: Study, finish_by: int | str, earlier: Analysed | None
    ) -> None:
        self._study, self._earlier = study, earlier
        axis = study.lowered.timing.axis
        self._date = axis.to_time(finish_by, (), finish=True, round_up=False)
        self._ample = Case(most_rises(study.lowered))
        self._cheapening: Cheapening | None = None
        self._shortest: Case | None = None
        self._result = lru_cache(maxsize=3)(lambda case, _: study.result(case))

    def run(self) -> Analysed:
        study = self._study
        # The first has no effort, so that there is an answer to report at once.
        for share in (0, _FIRST_SHARE):
            self._search_extremes(share)
            study.report(self._answer)
        ample = self._ample
        if not (self._cheapening or self._is_out_of_reach):
            study.search(ample, _CHEAPENING_UNTIL - study.spent, self._date)
            self._begin_from(ample)
        if self._cheapening:
            self._cheapening.run(_CHEAPENING_UNTIL, lambda: study.report(self._answer))
            self._shorten(self._cheapening.cheapest)
        answer = self._answer()
        assert isinstance(answer.analysis, Staffing)
        return study.finish(answer, proven=answer.analysis.proven)

    @property
    def _is_out_of_reach(self) -> bool:
        return self._ample.bounds > Cost(makespan=self._date)

    def _search_extremes(self, share: float) -> None:
        """The plan as it is, which sets the promises, and with ample resources."""
        study, present = self._study, self._study.present
        study.search(present, share)
        assert present.best is not None
        terms = study.lowered.problem.objective.lateness.copy()
        missed_at = present.best.ends(terms["node"], terms["at_finish"])
        terms["time"] = np.maximum(terms["time"], missed_at)
        if self._ample.lateness is None or (terms != self._ample.lateness).any():
            self._ample = Case(self._ample.added, terms)
        as_it_is = Case({}, terms, present.best, present.cost._replace(lateness=0))
        self._ample.outlines.append(present.best.outline)
        study.search(self._ample, share)
        self._ample.take_schedule(as_it_is)
        is_trusted = not share or study.is_over()
        self._begin_from(self._ample, as_it_is, self._recalled(is_trusted))

    def _begin_from(self, *cases: Case) -> None:
        found = list(filter(self._meets_the_date, cases))
        self._cheapening = Cheapening(self._study, self._date, found) if found else None

    def _meets_the_date(self, case: Case) -> bool:
        return case.best is not None and case.cost <= Cost(makespan=self._date)

    def _recalled(self, is_trusted: bool) -> Case:
        """Until the plan has been searched again, the earlier promises stand."""
        earlier, study = self._earlier, self._study
        if not (earlier and isinstance(earlier.analysis, Staffing)):
            return Case({})
        case = Case(earlier.analysis.added, self._ample.lateness)
        study.adopt(case, study.lowered.outline(earlier.result))
        if is_trusted:
            case.cost = case.cost._replace(lateness=0)
        return case

    def _shorten(self, cheapest: Case) -> None:
        """Solve with the new capacities and the project's own deadlines."""
        study = self._study
        assert cheapest.best is not None
        case = Case(cheapest.added) if any(cheapest.added.values()) else study.present
        problem = study.problem_of(case)
        case.take_schedule(
            Case(case.added, best=cheapest.best, cost=problem.cost(cheapest.best))
        )
        study.search(case, min(1 - study.spent, 2 * _FIRST_SHARE))
        assert case.best is not None
        # One that is less late in all may end after the date, or break a promise.
        if study.problem_of(cheapest).cost(case.best) > Cost(makespan=self._date):
            study.search(cheapest, min(1 - study.spent, _FIRST_SHARE))
            best = cheapest.best
            case = Case(case.added, None, best, problem.cost(best), case.bounds)
        self._shortest = case

    def _answer(self) -> Analysed:
        study, cheapening, ample = self._study, self._cheapening, self._ample
        earliest = self._result(ample, ample.cost)
        case = self._shortest or (cheapening.cheapest if cheapening else study.present)
        added = {name: rise for name, rise in case.added.items() if rise}
        resources = raised(study.lowered.project, added).resources
        proven = cheapening.proven if cheapening else self._is_out_of_reach
        is_free = cheapening is not None and not cheapening.cost
        assert earliest.comparison
        staffing = Staffing(
            finish_by=self._date,
            reachable=cheapening is not None,
            capacities={r.id: r.capacity for r in resources if r.capacity is not None},
            added=added,
            cost=cheapening.cost if cheapening else None,
            proven=proven and (study.proves_rises or is_free),
            chain=[] if cheapening else earliest.critical_chain,
            causes=[] if cheapening else causes_of(study, ample, earliest, self._date),
            earliest_makespan=earliest.makespan,
            earliest_finish_at=earliest.comparison.finish_at,
        )
        return Analysed(self._result(case, (case.cost, case.bounds)), staffing)
