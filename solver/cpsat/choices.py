"""The CP-SAT model of modes and skills.

A node has a literal for each mode, and a number for each person and skill. Its length
and its demands are sums of those. Where calendars differ, it also has a literal for
each calendar that a mode and a team can leave it with.
"""

from collections import Counter, defaultdict
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass, field, replace
from itertools import combinations

import numpy as np

from solver.bounds.calendars import Windows
from solver.cpsat.calendars import CalendarFormulation
from solver.cpsat.formulation import MAX_PRODUCT, Question, TooLarge
from solver.cpsat.model import Multiple, Shifted
from solver.lowering.choices import NONE, with_intersections
from solver.lowering.problem import Problem
from solver.lowering.solution import Solution
from solver.lowering.usage import Usage

# Beyond these, building the model takes longer than most time limits.
MAX_ASSIGNMENTS = 50_000
MAX_TEAM_CALENDARS = 200

_TRUE = Shifted(None, 1)
_Sum = list[tuple[Shifted, int]]


@dataclass
class _Node:
    """``units`` go by skill and person. ``kinds`` has a literal for each calendar."""

    modes: dict[int, Shifted] = field(default_factory=dict)
    units: dict[tuple[int, int], Shifted] = field(default_factory=dict)
    kinds: dict[int, Shifted] = field(default_factory=dict)
    length: Shifted = _TRUE


class ChoiceFormulation(CalendarFormulation):
    def __init__(
        self,
        problem: Problem,
        question: Question,
        hint: Solution | None,
        should_stop: Callable[[], bool],
    ) -> None:
        assert problem.choices
        self._options, self._stated = problem.choices, problem
        self._hinted = hint or problem.blank_solution()
        self._nodes: list[_Node] = []
        self._spans: dict[tuple[frozenset[int], int, Shifted], int] = {}
        self._holders: dict[int, list[int]] = defaultdict(list)
        for skill, person in problem.choices.holders.tolist():
            self._holders[skill].append(person)
        needed = problem.choices.needs[:, 1].tolist()
        if sum(len(self._holders[skill]) for skill in needed) > MAX_ASSIGNMENTS:
            raise TooLarge
        super().__init__(problem, question, hint, should_stop)

    def solution(self, values: list[int]) -> Solution:
        options = self._options
        made = np.full(options.size, -1)
        made[-1] = 0
        for number, node in enumerate(self._nodes):
            made[number] = mode = next(
                m for m, on in node.modes.items() if on.value(values)
            )
            team = [
                person
                for skill in self._needs(mode)
                for person in self._holders[skill]
                for _ in range(node.units[skill, person].value(values))
            ]
            made[options.first_slot[number] :][: len(team)] = team
        return self._stated.solution(np.array(values[: options.num_nodes]), made)

    def _needs(self, mode: int) -> dict[int, int]:
        first, end = self._options.first_need[mode : mode + 2]
        return dict(self._options.needs[first:end, 1:].tolist())

    def _add_nodes(self) -> None:
        relaxed = self._stated.relaxed
        windows = Windows(relaxed)
        latest = np.where(
            relaxed.pinned, windows.earliest, windows.latest(self.horizon)
        )
        for window in self._watched(
            np.column_stack([windows.earliest, latest]).tolist()
        ):
            self.model.variable(*window)
        teams = self._options.teams(self._hinted.choices).tolist()
        hinted = Counter(map(tuple, teams))
        for number in self._watched(range(relaxed.num_nodes)):
            self._nodes.append(node := _Node())
            self._add_modes(number, node)
            self._add_people(number, node, hinted)
            self._add_length(number, node)

    def _add_modes(self, number: int, node: _Node) -> None:
        options, hinted = self._options, self._hinted.choices[number]
        modes = [
            m for m in range(*options.first_mode[number:][:2]) if options.usable[m]
        ]
        literals = self._one_of([mode == hinted for mode in modes], _TRUE)
        node.modes = dict(zip(modes, literals, strict=True))
        node.length = self._by_mode(node, lambda m: int(options.modes.durations[m]))

    def _add_people(
        self, number: int, node: _Node, hinted: Counter[tuple[int, ...]]
    ) -> None:
        needs = {mode: self._needs(mode) for mode in node.modes}
        for skill in dict.fromkeys(skill for each in needs.values() for skill in each):
            wanted = [
                (on, needs[mode].get(skill, 0)) for mode, on in node.modes.items()
            ]
            for person in self._holders[skill]:
                most = min(max(units for _, units in wanted), self._supply(person))
                units = self.number(0, most, hinted[number, skill, person])
                node.units[skill, person] = units
            given = [(node.units[skill, person], -1) for person in self._holders[skill]]
            self.model.sum_is([*wanted, *given], Shifted(None, 0))

    def _supply(self, person: int) -> int:
        resource, unit, _ = self._options.people[person].tolist()
        return (
            MAX_PRODUCT
            if resource == NONE
            else self._options.usages[resource].peak // unit
        )

    def _add_length(self, number: int, node: _Node) -> None:
        start, (shortest, longest) = (
            Shifted(number, 0),
            self.model.range_of(node.length),
        )
        if not self._stated.has_pauses and shortest == longest:
            finish = start + shortest
        else:
            lowest = self.model.range_of(start)[0] + shortest
            hinted = int(self._hinted.finishes[number])
            finish = self.number(lowest, max(lowest, self.horizon), hinted)
        self._finishes.append(finish)
        if not self._stated.has_pauses:
            node.kinds = {0: _TRUE}
            self._span({0}, number, _TRUE)
            return
        literals: dict[int, _Sum] = defaultdict(list)
        for mode, kind, literal in self._calendars(number, node):
            literals[kind].append((literal, 1))
            duration = int(self._options.modes.durations[mode])
            # It works in its first unit and in its last, and as long as its mode lasts.
            parts = [({kind}, start, start + 1, 1)]
            if duration:
                parts += [
                    ({kind}, finish + -1, finish, 1),
                    ({kind}, start, finish, duration),
                ]
            else:
                parts += [({0}, start, finish, 0)]
            for kinds, begin, end, work in parts:
                begun, done = self._work(kinds, begin), self._work(kinds, end)
                self.model.sum_is([(begun + work, 1)], done, literal)
        node.kinds = {
            kind: self._sum(terms, 1) if len(literals) > 1 else _TRUE
            for kind, terms in literals.items()
        }

    def _calendars(
        self, number: int, node: _Node
    ) -> Iterator[tuple[int, int, Shifted]]:
        """Each mode with each calendar that it can have, and the literal for that."""
        options, theirs = self._options, self._options.people["calendar"].tolist()
        on: dict[int, _Sum] = defaultdict(list)
        for (_, person), units in node.units.items():
            if theirs[person] != NONE:
                on[theirs[person]].append((units, 1))
        first, end = options.first_slot[number : number + 2]
        hinted = {theirs[p] for p in self._hinted.choices[first:end] if p >= 0} - {NONE}
        for mode, is_chosen in node.modes.items():
            own, groups = int(options.modes.calendars[mode]), []
            for size in range(1 + min(len(on), sum(self._needs(mode).values()))):
                for some in combinations(on, size):
                    groups.append(set(some))
                    if len(groups) > MAX_TEAM_CALENDARS:
                        raise TooLarge
            kinds = [self._common_kind({own, *group} - {NONE}) for group in groups]
            able = [
                (g, kind) for g, kind in zip(groups, kinds, strict=True) if kind != NONE
            ]
            is_hinted = mode == self._hinted.choices[number]
            literals = self._one_of(
                [is_hinted and g == hinted for g, _ in able], is_chosen
            )
            for (group, kind), literal in zip(able, literals, strict=True):
                for calendar, terms in on.items():
                    if calendar in group:
                        self.model.sum_at_most(
                            [(literal, 1), *_negated(terms)], _TRUE + -1
                        )
                    else:
                        self.model.sum_is(terms, _TRUE + -1, literal)
                yield mode, kind, literal

    def _common_kind(self, kinds: set[int]) -> int:
        """The place of their intersection, or NONE if it is empty."""
        if not kinds:
            return self._options.usual_calendar
        calendars, [kind] = with_intersections(self.problem.calendars, [kinds])
        if not calendars[kind].work_per_cycle:
            return NONE
        mark = calendars[kind].edges.tobytes()
        kind = next(
            k for k, each in enumerate(calendars) if each.edges.tobytes() == mark
        )
        if kind == len(self.problem.calendars):
            self.problem = replace(self.problem, calendars=calendars)
        return kind

    def _resumption(self, node: int) -> Shifted:
        if not self._stated.has_pauses:
            return self._finishes[node]
        calendars, finish = self.problem.calendars, self._finishes[node]
        kinds, length = self._nodes[node].kinds, self._nodes[node].length
        lowest, highest = self.model.range_of(finish)

        def hinted(hint: list[int]) -> int:
            kind = next(kind for kind, on in kinds.items() if on.value(hint))
            return calendars[kind * bool(length.value(hint))].next_start(
                finish.value(hint)
            )

        latest = max(calendars[kind].next_start(highest) for kind in kinds)
        time = self._variable(lowest, latest, hinted)
        for kind, literal in kinds.items():
            self.model.at_least_after(
                self._work({kind}, finish), self._work({kind}, time), literal
            )
        return time

    def _add_resources(self) -> None:
        options = self._options
        person_of = {r: p for p, r in enumerate(options.people["resource"].tolist())}
        supplied: dict[int, dict[int, _Sum]] = defaultdict(lambda: defaultdict(list))
        for number, node in enumerate(self._nodes):
            for (_, person), units in node.units.items():
                supplied[person][number].append(
                    (units, int(options.people["unit"][person]))
                )
        for r, usage in self._watched(
            enumerate([*options.usages, *self._stated.pools])
        ):
            is_person = r < len(options.usages) and r in person_of
            self._limit(
                usage, self._demands(usage, supplied[person_of[r]] if is_person else {})
            )
        for budget, limit in enumerate(options.budgets.tolist()):
            rows = options.spending[options.spending[:, 1] == budget].tolist()
            if sum(amount for *_, amount in rows) >= MAX_PRODUCT:
                raise TooLarge
            spent = [
                (self._nodes[options.owners[m]].modes[m], amount)
                for m, _, amount in rows
            ]
            self.model.sum_at_most(spent, Shifted(None, limit))

    def _demands(self, usage: Usage, supplied: dict[int, _Sum]) -> dict[int, Shifted]:
        """By node."""
        amounts = dict(zip(usage.nodes.tolist(), usage.amounts.tolist(), strict=True))
        demands = {}
        for number in dict.fromkeys(
            [*self._options.owners[usage.nodes].tolist(), *supplied]
        ):
            demand = self._by_mode(self._nodes[number], lambda m: amounts.get(m, 0))
            if number in supplied:
                demand = self._sum([(demand, 1), *supplied[number]], usage.peak)
            demands[number] = demand
        return demands

    def _limit(self, usage: Usage, demands: dict[int, Shifted]) -> None:
        kinds = {kind for number in demands for kind in self._nodes[number].kinds}
        for together in self._working_together(kinds) if kinds else ():
            periods = self._common(together)
            steps = [periods.worked(min(t, self.horizon)) for t in usage.times.tolist()]
            intervals, amounts = self._shortfalls(
                usage._replace(times=np.array(steps)),
                periods.worked(self.horizon),
                None,
            )
            one_at_a_time = usage.peak == 1 and not self._stated.has_pauses
            for number, demand in self._watched(demands.items()):
                if one_at_a_time:
                    if self.model.range_of(demand)[1]:
                        intervals.append(self._span(together, number, demand))
                    continue
                for kind, literal in self._nodes[number].kinds.items():
                    if kind in together:
                        intervals.append(self._span(together, number, literal))
                        amounts.append(Multiple(demand, 1))
            if one_at_a_time:
                self.model.no_overlap(intervals)
            else:
                self.model.cumulative(intervals, amounts, usage.peak)

    def _span(self, together: set[int], number: int, only_if: Shifted) -> int:
        """A node's interval, in the time in which these calendars all work."""
        key = (frozenset(together), number, only_if)
        if key not in self._spans:
            start = self._work(together, Shifted(number, 0))
            end, size = (
                self._work(together, self._finishes[number]),
                self._nodes[number].length,
            )
            if self._stated.has_pauses:
                most = self.model.range_of(size)[1]
                size = self._variable(
                    0, most, lambda h: min(most, end.value(h) - start.value(h))
                )
            self._spans[key] = self.model.interval(start, size, end, only_if)
        return self._spans[key]

    def _changes(self) -> _Sum:
        options, earlier = self._options, self._options.earlier
        if earlier is None:
            return []
        parts: _Sum = []
        for node, mode in zip(self._nodes, earlier.tolist(), strict=False):
            if mode >= 0:
                parts += [(on, 1) for other, on in node.modes.items() if other != mode]
        for (number, skill, person), before in Counter(
            map(tuple, options.teams(earlier).tolist())
        ).items():
            now = self._nodes[number].units.get((skill, person), Shifted(None, 0))
            lost = self._variable(0, before, lambda h: max(0, before - now.value(h)))  # noqa: B023
            self.model.sum_at_most([(now, -1), (lost, -1)], Shifted(None, -before))
            parts.append((lost, 1))
        return parts

    def _one_of(self, hinted: list[bool], total: Shifted) -> list[Shifted]:
        """Literals of which one holds if ``total`` does, and otherwise none."""
        if len(hinted) == 1:
            return [total]
        literals = [self.number(0, 1, int(each)) for each in hinted]
        self.model.sum_is([(each, 1) for each in literals], total)
        return literals

    def _by_mode(self, node: _Node, value_of: Callable[[int], int]) -> Shifted:
        values = sorted(set(map(value_of, node.modes)))
        if len(values) == 1:
            return Shifted(None, values[0])
        terms = [(on, value_of(mode)) for mode, on in node.modes.items()]
        if self._hint is not None:
            self._hint.append(sum(on.value(self._hint) * value for on, value in terms))
        chosen = Shifted(self.model.one_of(values), 0)
        self.model.sum_is(
            [(on, value - values[0]) for on, value in terms], chosen + -values[0]
        )
        for literal, value in terms:
            self.model.sum_is([(chosen, 1)], Shifted(None, value), literal)
        return chosen

    def _sum(self, terms: _Sum, highest: int) -> Shifted:
        total = self._variable(
            0, highest, lambda h: sum(x.value(h) * k for x, k in terms)
        )
        self.model.sum_is(terms, total)
        return total


def _negated(terms: Iterable[tuple[Shifted, int]]) -> _Sum:
    return [(term, -factor) for term, factor in terms]
