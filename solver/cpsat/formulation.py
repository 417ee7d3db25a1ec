"""A problem as a CP-SAT model, with one method per family of constraints."""

from collections.abc import Callable, Iterable, Iterator
from typing import NamedTuple, TypeVar

import numpy as np

from solver.bounds.cliques import heavy_cliques
from solver.bounds.paths import distances, earliest_starts, least_tails
from solver.cpsat.limits import MAX_NODES
from solver.cpsat.model import ModelWriter, Multiple, Shifted
from solver.cpsat.runner import ModelMessage
from solver.lowering.problem import LooseLink, Problem
from solver.lowering.solution import Solution
from solver.lowering.usage import Usage
from solver.model.cost import Cost

# CP-SAT reports bounds as doubles, and multiplies times by capacities in int64.
MAX_OBJECTIVE = 2**52
MAX_PRODUCT = 2**62

CLIQUES = 4
MAX_CLIQUE_NODES = 600

Item = TypeVar("Item")


class TooLarge(Exception):
    """The problem, or its numbers, are more than CP-SAT can hold."""


class Interrupted(Exception):
    """The time ran out while the model was being built."""


class Question(NamedTuple):
    """Minimise one level of the cost, from ``lowest`` up.

    That level, those above it and the makespan must stay within ``limits``. Without
    a level all must, and the caller gives the model its objective.
    """

    level: str | None
    lowest: int
    limits: Cost


class Formulation:
    """Variable ``j`` of ``model`` is the start of node ``j``.

    The limits must be no lower than the bounds of ``quick_bounds``.
    """

    def __init__(
        self,
        problem: Problem,
        question: Question,
        hint: Solution | None,
        should_stop: Callable[[], bool],
    ) -> None:
        if problem.num_nodes > MAX_NODES:
            raise TooLarge
        self.model = ModelWriter()
        self.problem = problem
        self.horizon = question.limits.makespan
        self._should_stop = should_stop
        self._durations: list[int] = problem.relaxed.modes.durations.tolist()
        self._intervals: dict[int, int] = {}
        self._hint: list[int] | None = None if hint is None else hint.starts.tolist()

        usages = (problem.choices or problem).usages
        weights = int(problem.objective.terms["weight"].sum())
        widest = max([problem.num_nodes + weights, *(u.peak for u in usages)])
        if (
            max(question.limits) >= MAX_OBJECTIVE
            or widest * (self.horizon + 1) >= MAX_PRODUCT
        ):
            raise TooLarge

        self._add_nodes_and_arcs()
        for link in problem.loose_links:
            self._add_loose_link(link)
        self._add_resources()
        if problem.num_nodes <= MAX_CLIQUE_NODES and not problem.has_pauses:
            self._add_cliques(problem.relaxed)
        self._add_objective(question)

    def finished(self) -> ModelMessage:
        """The model with its hint, once nothing more is added."""
        if self._hint is not None:
            self.model.hint(self._hint)
        message: ModelMessage = self.model.proto
        return message

    def number(self, lowest: int, highest: int, hinted: int) -> Shifted:
        return self._variable(lowest, highest, lambda _: hinted)

    def solution(self, values: list[int]) -> Solution:
        return self.problem.solution(np.array(values[: self.problem.num_nodes]))

    def _add_nodes_and_arcs(self) -> None:
        problem = self.problem
        earliest = earliest_starts(problem)
        latest = self.horizon - least_tails(problem) - problem.modes.durations
        latest = np.where(problem.pinned, earliest, latest)
        for window in self._watched(np.column_stack((earliest, latest)).tolist()):
            self.model.variable(*window)
        for i, j, lag in self._watched(problem.lags.tolist()):
            self.model.at_least_after(Shifted(j, 0), Shifted(i, lag))

    def _end(self, node: int, at_finish: bool) -> Shifted:
        return Shifted(node, self._durations[node] * at_finish)

    def _last_nodes(self) -> list[int]:
        """Those whose finish can be the makespan."""
        nodes: list[int] = np.flatnonzero(least_tails(self.problem) == 0).tolist()
        return nodes

    def _add_loose_link(self, link: LooseLink) -> None:
        """Some source lies before a moment that lies before some target."""
        sources, targets = ([self._end(*end) for end in ends.tolist()] for ends in link)
        moment = self._variable(
            0, self.horizon, lambda hint: min(end.value(hint) for end in sources)
        )
        for choices in (
            [(moment, end) for end in sources],
            [(end, moment) for end in targets],
        ):
            self.model.any_of([self._choice(*c) for c in self._watched(choices)])

    def _choice(self, later: Shifted, earlier: Shifted) -> Shifted:
        chosen = self._variable(0, 1, lambda h: int(later.value(h) >= earlier.value(h)))
        self.model.at_least_after(later, earlier, only_if=chosen)
        return chosen

    def _add_resources(self) -> None:
        for usage in self._watched(self.problem.usages):
            self.add_resource(usage)

    def add_resource(self, usage: Usage, withheld: Multiple | None = None) -> None:
        """``withheld`` is taken from the capacity wherever that is above 0."""
        intervals = [self._interval(j) for j in self._watched(usage.nodes.tolist())]
        shortfalls, missing = self._shortfalls(usage, self.horizon, withheld)
        intervals, amounts = intervals + shortfalls, usage.amounts.tolist() + missing
        if withheld is None and 2 * min(amounts) > usage.peak >= max(amounts):
            self.model.no_overlap(intervals)
        else:
            self.model.cumulative(intervals, amounts, usage.peak)

    def _shortfalls(
        self, usage: Usage, until: int, withheld: Multiple | None
    ) -> tuple[list[int], list[int | Multiple]]:
        """Fixed intervals, and their amounts, that hold the capacity below the peak."""
        intervals, peak = [], usage.peak
        amounts: list[int | Multiple] = []
        ends = np.append(usage.times[1:], until).clip(max=until)
        steps = np.column_stack((usage.times, ends, usage.levels)).tolist()
        for start, end, level in self._watched(steps):
            for amount in (peak - level, level and withheld):
                if amount and start < end:
                    fixed = (Shifted(None, time) for time in (start, end - start, end))
                    intervals.append(self.model.interval(*fixed))
                    amounts.append(amount)
        return intervals, amounts

    def _add_cliques(self, problem: Problem) -> None:
        """Redundant, but they shorten the hardest proofs many times over."""
        durations, usages = problem.modes.durations, self._watched(problem.usages)
        for nodes in heavy_cliques(durations, distances(problem), usages, CLIQUES):
            self.model.no_overlap([self._interval(j) for j in nodes.tolist()])

    def _add_objective(self, question: Question) -> None:
        for level in Cost._fields[1:-1]:
            limit = getattr(question.limits, level)
            if level == question.level:
                self.model.minimise(self._total(level, question.lowest, limit))
                return
            self._total(level, 0, limit)
        if question.level:
            self.model.minimise(self._makespan(question.lowest))

    def _total(self, level: str, lowest: int, highest: int) -> Shifted:
        if level == "changes":
            parts = self._changes()
        else:
            terms = getattr(self.problem.objective, level)
            parts = [
                (self._excess(self._end(node, at_finish) + -time, highest), weight)
                for node, at_finish, time, weight in self._watched(terms.tolist())
                if time < self.horizon
            ]
        total = self._variable(
            lowest, highest, lambda h: sum(x.value(h) * weight for x, weight in parts)
        )
        self.model.sum_at_most(parts, total)
        return total

    def _changes(self) -> list[tuple[Shifted, int]]:
        return []

    def _excess(self, overshoot: Shifted, highest: int) -> Shifted:
        most = min(highest, max(0, self.model.range_of(overshoot)[1]))
        excess = self._variable(0, most, lambda hint: max(overshoot.value(hint), 0))
        self.model.at_least_after(excess, overshoot)
        return excess

    def _makespan(self, lowest: int) -> Shifted:
        finishes = [self._end(node, True) for node in self._last_nodes()]
        makespan = self._variable(
            lowest, self.horizon, lambda hint: max(end.value(hint) for end in finishes)
        )
        for finish in self._watched(finishes):
            self.model.at_least_after(makespan, finish)
        return makespan

    def _interval(self, node: int) -> int:
        if node not in self._intervals:
            start, duration = Shifted(node, 0), self._durations[node]
            size = Shifted(None, duration)
            self._intervals[node] = self.model.interval(start, size, start + duration)
        return self._intervals[node]

    def _variable(
        self, lowest: int, highest: int, value: Callable[[list[int]], int]
    ) -> Shifted:
        """A further variable, hinted too: only a whole hint counts as a solution."""
        if self._hint is not None:
            self._hint.append(value(self._hint))
        return Shifted(self.model.variable(lowest, highest), 0)

    def _watched(self, items: Iterable[Item]) -> Iterator[Item]:
        for count, item in enumerate(items):
            if count % 256 == 0 and self._should_stop():
                raise Interrupted
            yield item
