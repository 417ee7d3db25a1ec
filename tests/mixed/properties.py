"""What must hold of every answer to a mixed case, whatever search gave it."""

import itertools
from fractions import Fraction
from functools import cached_property

from solver import verify
from solver.model.result import LATENESS
from tests.mixed.reference import Ranking, most_added, raised

# Brute force is run on so many of the rises that an answer speaks of.
_RISES_TRIED = 3


def exact(figure):
    return Fraction(str(figure))


def is_broken(verdict):
    return any(each.kind not in LATENESS for each in verdict.violations)


class Judge:
    """``result`` is any of the case's, from which the reference takes its readings."""

    def __init__(self, case, result):
        self._case, self._project = case, case.project
        self.ranking = Ranking(case.project, case.options, result)
        self._best = {}

    @cached_property
    def optimum(self):
        return self.ranking.best()

    def check_schedule(self, result):
        """Returns its rank."""
        rank = self._check_figures(self._project, self.ranking, result)
        assert result.trace == [] or result.trace[-1].makespan == result.makespan
        if self.optimum is not None:
            assert result.lower_bound <= self.optimum[-1]
            assert not any("It is proven" in each for each in result.warnings)
        assert not result.optimal or rank == self.optimum is not None
        return rank

    def check_bottlenecks(self, result, answer):
        rank, resources = self.check_schedule(result), self._project.resources
        tried = [
            each
            for each in resources
            if most_added(each) and (each.capacity is not None or each.availability)
        ]
        savings = {saving.id: saving for saving in answer.resources}
        assert savings.keys() == {each.id for each in tried}
        for saving in answer.resources:
            if saving.schedule:
                self._check_reached(result, saving)
        tried.sort(key=lambda each: each.id)
        for each in self._case.rng.sample(tried, min(len(tried), _RISES_TRIED - 1)):
            saving = savings[each.id]
            for rise, suffix in [(1, ""), (most_added(each), "_if_unlimited")]:
                saved, less_late, mends = (
                    getattr(saving, name + suffix)
                    for name in ("saved", "lateness_saved", "mends")
                )
                assert all(violation in result.violations for violation in mends)
                best = self._best_with({each.id: rise})
                hard = [v for v in result.violations if v.kind not in LATENESS]
                if any(violation not in mends for violation in hard):
                    continue
                lateness = exact(result.weighted_lateness) - exact(less_late)
                promised = lateness, 0, 0, result.makespan - saved
                assert best is not None and best <= promised
                assert rank is None or promised <= rank
                if saving.proven:
                    assert best == promised or (
                        best == self.optimum and promised == rank
                    )

    def check_staffing(self, date, present, result, answer):
        """``present`` is the plan as it is, whose promises the answer keeps."""
        resources, added = self._project.resources, answer.added
        assert all(added.get(each.id, 0) <= most_added(each) for each in resources)
        guessed = present.comparison.guessed_capacities
        assert result.comparison.guessed_capacities == guessed
        assert any("guess" in each for each in result.warnings) == bool(guessed)
        ranking = self.ranking.with_rises(added)
        rank = self._check_figures(raised(self._project, added), ranking, result)
        if result.optimal or result.lower_bound:
            best = self._best_with(added)
            assert best is None or result.lower_bound <= best[-1]
            assert not result.optimal or rank == best
        ample = {each.id: most_added(each) for each in resources}
        promises = self._promises(present, ample)
        if not answer.reachable:
            assert not (answer.proven and self._meets(date, ample, promises))
            return
        assert rank is not None and result.makespan <= date
        prices = {each.id: exact(each.unit_cost) for each in resources}
        assert exact(answer.cost) == sum(n * prices[name] for name, n in added.items())
        if promises is None:
            return
        assert self.ranking.with_rises(added, promises).rank(result.tasks)[0] == 0
        cheaper = _largest_cheaper(ample, prices, exact(answer.cost)) * answer.proven
        for rises in self._case.rng.sample(cheaper, min(len(cheaper), _RISES_TRIED)):
            assert not self._meets(date, rises, promises), rises

    def _promises(self, present, ample):
        """None where the reference cannot read a plan that breaks a hard rule."""
        if not present.lateness:
            return {}
        return None if is_broken(present) else self.ranking.misses(present.tasks)

    def _meets(self, date, added, promises):
        ranking = self.ranking.with_rises(added, promises)
        return promises is not None and bool(ranking.best((0, 0, 0, date + 1)))

    def _best_with(self, added):
        if (key := tuple(added.items())) not in self._best:
            self._best[key] = self.ranking.with_rises(added).best()
        return self._best[key]

    def _check_figures(self, project, ranking, result):
        assert verify(project, result).violations == result.violations
        rank = ranking.rank(result.tasks)
        assert (rank is None) == is_broken(result)
        if rank is not None:
            assert (rank[0], rank[-1]) == (
                exact(result.weighted_lateness),
                result.makespan,
            )
            assert exact(result.objective_value) in (rank[1], not rank[1] and rank[-1])
        return rank

    def _check_reached(self, result, saving):
        rows = [row.model_dump() for row in saving.schedule]
        verdict = verify(raised(self._project, {saving.id: 1}), rows)
        assert verdict.makespan == result.makespan - saving.saved
        assert is_broken(result) or not is_broken(verdict)
        left = [(v.kind, v.resource or v.tasks) for v in verdict.violations]
        assert not any((v.kind, v.resource or v.tasks) in left for v in saving.mends)


def _largest_cheaper(ample, prices, cost):
    """Every rise that costs less is within one of these."""
    paid = [name for name in ample if prices[name]]
    counts = (range(min(ample[name], int(cost / prices[name])) + 1) for name in paid)
    found = []
    for rises in itertools.islice(itertools.product(*counts), 20_000):
        added = dict(zip(paid, rises, strict=True))
        spare = cost - sum(n * prices[name] for name, n in added.items())
        if spare > 0 and all(
            n == ample[k] or prices[k] >= spare for k, n in added.items()
        ):
            found.append(ample | added)
    return found
