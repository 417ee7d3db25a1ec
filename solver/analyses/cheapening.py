"""From rises that meet a date to the cheapest ones.

Each trial is a short search with less of something, begun from the schedule that had
more. The effort of a trial doubles from round to round, and between rounds CP-SAT
tries for a proof.
"""

import math
import random
import time
from bisect import bisect_left
from collections import Counter
from collections.abc import Callable, Iterator
from itertools import islice
from operator import le, mul
from typing import NamedTuple

from solver.algorithms.exact import WORK_PER_SCHEDULE
from solver.analyses.case import Case
from solver.analyses.rises import least_rises, most_rises, raised_usages
from solver.analyses.study import Study
from solver.bounds import quick_bounds
from solver.lowering.resources import with_resources
from solver.lowering.solution import Solution
from solver.model.amounts import BILLION, demand_units
from solver.model.cost import Cost

_FIRST_EFFORT = 0.002
_ROUND_SHARE = 0.15
_PROOF_SHARE = 0.25
_MOST_REFUTED = 200

# One for each scarce resource.
_Rises = tuple[int, ...]


class _Staffed(NamedTuple):
    """A schedule that meets the date. Of equal prices, fewer units are better."""

    price: int
    units: int
    rises: _Rises
    solution: Solution


class Cheapening:
    """``found`` are cases that meet the date, all with the same terms of lateness."""

    def __init__(self, study: Study, date: int, found: list[Case]) -> None:
        self._study, self._date, self._lateness = study, date, found[0].lateness
        self._names = study.lowered.scarce
        self._most = most_rises(study.lowered)
        costs = {r.id: r.unit_cost for r in study.lowered.project.resources}
        self._prices = [demand_units(costs[name]) for name in self._names]
        staffed = [self._staffed(case.best, case) for case in found if case.best]
        self._keep(min(staffed, key=lambda each: each[:2]))
        self._floors: _Rises = (0,) * len(self._names)
        self._least_price = 0
        self._effort, self._until = _FIRST_EFFORT, 0.0
        self._trials: dict[_Rises, Case] = {}
        self._refuted: list[_Rises] = []
        self._failed: list[_Rises] = []
        self._random = random.Random(study.budget.seed)
        self._on_cheaper: Callable[[], None] = lambda: None

    @property
    def cost(self) -> int | float:
        whole, rest = divmod(self._best.price, BILLION)
        return self._best.price / BILLION if rest else whole

    @property
    def proven(self) -> bool:
        return self._best.price <= self._least_price

    def run(self, until: float, on_cheaper: Callable[[], None]) -> None:
        study, self._until, self._on_cheaper = self._study, until, on_cheaper
        self._floors = tuple(map(self._floor, self._names, self._best.rises))
        self._least_price = self._price(self._floors)
        may_prove = True
        while self._best.rises != self._floors and not study.is_over(until):
            self._failed = self._refuted[:]
            self._lower_all()
            self._wander(self._lower_each(self._best), study.spent + _ROUND_SHARE)
            if may_prove and not self.proven and not study.is_over(until):
                prove = self._refute if study.lowered.problem.choices else self._prove
                may_prove = prove(min(_PROOF_SHARE, until - study.spent))
            if self.proven or self._effort >= 1:
                return
            self._effort *= 2

    def _floor(self, name: str, enough: int) -> int:
        """The least rise with which this resource alone has time for its work."""
        lowered = self._study.lowered

        def has_time(rise: int) -> bool:
            if self._study.is_over(self._until):
                return True
            if lowered.problem.choices:
                # Other resources can stand in for this one, so they must all be ample.
                problem = self._study.lowered_for(self._most | {name: rise}).problem
            else:
                usage = raised_usages(lowered, {name: rise})[name]
                problem = with_resources(lowered.nodes.problem, [usage])
            return quick_bounds(problem).makespan <= self._date

        # Most floors are low, so they are sought from below.
        high = 1
        while high <= enough and not has_time(high - 1):
            high *= 2
        return bisect_left(range(min(high - 1, enough)), True, high // 2, key=has_time)

    def _lower_all(self) -> None:
        """Bisect between the floors and the cheapest so far."""
        low = self._floors
        if self._try(low, self._best):
            return
        while True:
            high = self._best.rises
            middle = tuple(
                (min(a, b) + b + 1) // 2 for a, b in zip(low, high, strict=True)
            )
            if middle == high or self._study.is_over(self._until):
                return
            if not self._try(middle, self._best):
                low = middle

    def _lower_each(self, current: _Staffed, spared: int = -1) -> _Staffed:
        """Take units from one resource after another, while the date still holds."""
        surplus = [a - b for a, b in zip(current.rises, self._floors, strict=True)]
        steps = {r: (units + 3) // 4 for r, units in enumerate(surplus) if r != spared}
        while steps and not self._study.is_over(self._until):
            r = max(steps, key=lambda r: steps[r] * self._prices[r] * self._luck())
            step = min(steps.pop(r), current.rises[r] - self._floors[r])
            if step > 0:
                cheaper = self._try(_changed(current.rises, r, -step), current)
                current, steps[r] = cheaper or current, step if cheaper else step // 2
        return current

    def _wander(self, current: _Staffed, until: float) -> None:
        """Add to one resource and take from the others, while that finds new trials."""
        idle, count = 0, len(self._names)
        while idle < 2 * count and not (
            self.proven or self._study.is_over(min(until, self._until))
        ):
            r, known = self._random.randrange(count), len(self._failed)
            room = self._most[self._names[r]] - current.rises[r]
            more = min(room, self._random.choice([1, 1, 2, 3]))
            rises = _changed(current.rises, r, more)
            lifted = current._replace(price=self._price(rises), rises=rises)
            other = self._lower_each(self._lower_each(lifted, spared=r))
            if other.price <= current.price:
                current = other
            idle = idle + 1 if len(self._failed) == known else 0

    def _luck(self) -> float:
        return 1 + self._random.random()

    def _try(self, rises: _Rises, neighbour: _Staffed) -> _Staffed | None:
        if any(all(map(le, rises, failed)) for failed in self._failed):
            return None
        case = self._trials.setdefault(rises, self._case(rises))
        if case.best is None or case.cost > Cost(makespan=self._date):
            case.outlines.append(neighbour.solution.outline)
            self._study.search(case, self._effort, self._date)
        if case.best is None or case.cost > Cost(makespan=self._date):
            self._failed.append(rises)
            if case.bounds > Cost(makespan=self._date):
                self._refuted.append(rises)
            return None
        return self._offer(case.best, case)

    def _refute(self, share: float) -> bool:
        """Try each of the largest cheaper rises, if they are few. Like ``_prove``."""
        ends, best = self._study.spent + share, self._best
        cheaper = list(islice(self._largest_below((), best.price), _MOST_REFUTED + 1))
        if len(cheaper) > _MOST_REFUTED:
            return True
        effort = self._effort
        for left, rises in zip(range(len(cheaper), 0, -1), cheaper, strict=True):
            self._effort, self._failed = (
                (ends - self._study.spent) / left,
                self._refuted[:],
            )
            if self._effort <= 0 or self._try(rises, best):
                break
        self._effort = effort
        if all(any(all(map(le, r, no)) for no in self._refuted) for r in cheaper):
            self._least_price = best.price
        return True

    def _largest_below(self, first: _Rises, price: int) -> Iterator[_Rises]:
        """Whatever begins so and costs less than the price is within one of these."""
        k = len(first)
        spare = price - 1 - self._price(first + self._floors[k:])
        if spare < 0 or k == len(self._floors):
            yield from [first] * (spare >= 0)
            return
        floor, each = self._floors[k], self._prices[k]
        most = self._top(k, spare)
        is_last = not (each and any(self._prices[k + 1 :]))
        for rise in range(most if is_last else floor, most + 1):
            yield from self._largest_below((*first, rise), price)

    def _top(self, r: int, spare: int) -> int:
        """The highest rise of one resource that is allowed, and that this pays for."""
        most, price = self._most[self._names[r]], self._prices[r]
        return min(most, self._floors[r] + spare // price) if price else most

    def _prove(self, share: float) -> bool:
        """Let CP-SAT look for a cheaper rise. Returns whether to ask it again."""
        from solver.cpsat.asking import Effort
        from solver.cpsat.rises import Hire, find_cheaper

        study, budget = self._study, self._study.budget
        deadline = study.deadline_after(share)
        spare = self._best.price - self._least_price
        most = self._case(tuple(self._top(r, spare) for r in range(len(self._names))))
        usages = raised_usages(study.lowered, self._case(self._floors).added)
        hires = [
            Hire(usages[name], most.added[name] - floor, rise - floor, price)
            for name, floor, rise, price in zip(
                self._names, self._floors, self._best.rises, self._prices, strict=True
            )
        ]
        effort = Effort(
            should_stop=lambda: study.is_cancelled() or time.monotonic() >= deadline,
            workers=1 if budget.schedules else budget.threads,
            seed=self._random.getrandbits(31),
            work=share * (budget.schedules or math.inf) * WORK_PER_SCHEDULE,
        )
        status = find_cheaper(
            study.problem_of(most),
            self._date,
            hires,
            self._best.solution,
            effort,
            lambda solution: self._offer(solution, most),
        )
        if status == "optimal":
            self._least_price = self._best.price
        return status == "open"

    def _offer(self, solution: Solution, found_in: Case) -> _Staffed:
        staffed = self._staffed(solution, found_in)
        if staffed[:2] < self._best[:2]:
            self._keep(staffed)
            self._on_cheaper()
        return staffed

    def _keep(self, staffed: _Staffed) -> None:
        self._best = staffed
        self.cheapest = self._case(staffed.rises)
        self.cheapest.best = staffed.solution
        self.cheapest.cost = Cost(makespan=staffed.solution.makespan)

    def _case(self, rises: _Rises) -> Case:
        return Case(dict(zip(self._names, rises, strict=True)), self._lateness)

    def _staffed(self, solution: Solution, found_in: Case) -> _Staffed:
        lowered, people = self._study.lowered, Counter[str]()
        if lowered.problem.choices:
            raised = self._study.lowered_for(found_in.added)
            people = raised.milestone_people(solution.choices)
        rises = least_rises(lowered, solution, people)
        return _Staffed(self._price(rises), sum(rises), rises, solution)

    def _price(self, rises: _Rises) -> int:
        return sum(map(mul, rises, self._prices))


def _changed(rises: _Rises, resource: int, by: int) -> _Rises:
    return (*rises[:resource], rises[resource] + by, *rises[resource + 1 :])
