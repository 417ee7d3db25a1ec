"""Whether a way of doing a task fits the resources at all, and with whom."""

from collections import Counter
from collections.abc import Mapping, Sequence

from solver.model.amounts import BILLION, demand_units, show_units
from solver.model.axis import Axis
from solver.model.faults import listing, quote
from solver.model.obeying import is_timed
from solver.model.parts import Resource, Task
from solver.model.ways import Team, Way


class Staff:
    """``peaks`` has the most that there ever is of each resource, in billionths.

    Attributes
    ----------
    holders
        By skill, the ids of the resources that have it.
    """

    def __init__(
        self, resources: Sequence[Resource], peaks: Mapping[str, int], axis: Axis
    ) -> None:
        self._peaks, self._axis = peaks, axis
        self._budgets = {each.id for each in resources if not each.renewable}
        self.holders: dict[str, list[str]] = {}
        self._places: dict[str, int] = {}
        for each in resources:
            for skill in dict.fromkeys(each.skills or ()):
                self.holders.setdefault(skill, []).append(each.id)
            if each.skills:
                place = each.calendar and axis.place_of((each.calendar,))
                self._places[each.id] = place or 0
        self._shifts: list[list[bool]] = axis.calendars.working_together().tolist()
        self._teams: dict[object, Team | str] = {}

    def team_for(self, task: Task, way: Way) -> Team | str:
        """Some people who could meet its needs, or else why the way never fits."""
        for name, amount in way.demands.items():
            units, most = demand_units(amount), self._peaks[name]
            if units > most and (way.duration or name in self._budgets):
                return (
                    f"needs {show_units(units)} of {quote(name)}, which never has more "
                    f"than {show_units(most)}"
                )
        # A milestone holds nobody, so those that it names are not among its demands.
        named = Counter(name for ids in way.named.values() for name in ids)
        for name, count in named.items():
            if count * BILLION > self._peaks[name]:
                return f"is assigned {count} of {quote(name)}, which never has so many"
        combination = self._axis.obeying.combination(task, way.demands)
        place = self._axis.place_of(combination) if is_timed(task, way.duration) else 0
        if place is None:
            return (
                f"can never work: in an ordinary week its calendars "
                f"{listing(combination)} have no time in common"
            )
        if not way.needs:
            return {}
        taken = {
            r: demand_units(n) for r, n in way.demands.items() if r in self._places
        }
        own = place if combination else 0
        if not way.duration:
            taken = {name: count * BILLION for name, count in named.items()}
        key = (*way.needs.items(), own, bool(way.duration), *taken.items())
        if key not in self._teams:
            shifts = [shift for shift in self._shifts if shift[own]]
            self._teams[key] = self._find(way, taken, shifts)
        return self._teams[key]

    def _find(
        self, way: Way, taken: Mapping[str, int], shifts: list[list[bool]]
    ) -> Team | str:
        units = {
            name: (self._peaks[name] - taken.get(name, 0)) // BILLION
            for skill in way.needs
            for name in self.holders[skill]
        }
        team = self._match(way.needs, units)
        if isinstance(team, str) or not way.duration or len(self._shifts[0]) == 1:
            return team
        for works in shifts:
            present = {name: n * works[self._places[name]] for name, n in units.items()}
            if not isinstance(team := self._match(way.needs, present), str):
                return team
        return (
            "can never work: in an ordinary week too few with "
            f"{_skills(list(way.needs))} work at the same time as it does"
        )

    def _match(self, needs: Mapping[str, int], units: Mapping[str, int]) -> Team | str:
        """By augmenting paths. Where none is left, the skills reached are short."""
        team: Team = {skill: [] for skill in needs}
        left = dict(units)
        # Nobody is freed again, so each skill's holders are gone through only once.
        unused = {skill: self.holders[skill][::-1] for skill in needs}
        for skill in [skill for skill, count in needs.items() for _ in range(count)]:
            # For each skill reached, who would leave it and for which other.
            moves: dict[str, tuple[str, str] | None] = {skill: None}
            for short in (reached := [skill]):
                while unused[short] and left[unused[short][-1]] <= 0:
                    unused[short].pop()
                if unused[short]:
                    break
                able = set(self.holders[short])
                for other, ids in team.items():
                    if other not in moves and (found := able.intersection(ids)):
                        moves[other] = min(found), short
                        reached.append(other)
            else:
                there = sum(len(team[each]) for each in reached)
                return (
                    f"needs {sum(needs[each] for each in reached)} with "
                    f"{_skills(reached)}, and there are never more than {there} for it"
                )
            free = unused[short][-1]
            left[free] -= 1
            team[short].append(free)
            while move := moves[short]:
                team[short].remove(move[0])
                team[short := move[1]].append(move[0])
        return team


def _skills(names: list[str]) -> str:
    return f"the skill{'s' * (len(names) > 1)} {listing(names)}"
