"""What each task waits for, and the chain of waits that ends the project."""

import numpy as np

from solver.explain.free_capacity import FreeCapacity
from solver.lowering import Lowered
from solver.lowering.nodes import Nodes
from solver.lowering.problem import Problem
from solver.lowering.solution import Ints, Records, Solution

KINDS = ("pin", "link", "resource", "release", "late", "planned")
NOTHING = -1
_PIN, _LINK, _RESOURCE, _RELEASE, _LATE, _PLANNED = range(len(KINDS))
# The longest run of late tasks that is told from a chain of real waits.
_MAX_LATE_RUN = 20
_MAX_DEPTH = 50


class Waits:
    """Per node: the index of its kind of wait, and the node and resource behind it.

    Each may be NOTHING. Of several causes, a task with less slack is preferred,
    and then the earlier of KINDS.
    """

    def __init__(
        self,
        lowered: Lowered,
        arcs: Records,
        solution: Solution,
        profile: FreeCapacity,
        slack: Ints,
    ) -> None:
        problem, nodes, starts = lowered.problem, lowered.nodes, solution.starts
        self._slack = slack
        self._finishes = np.where(nodes.tasks >= 0, solution.finishes, -1)
        asked, waited = _starts_asked(problem, nodes, arcs, solution)
        tight = arcs[asked == waited[arcs["target"]]]
        self._nodes, self._arcs, self._asked = nodes, arcs, asked
        kinds = problem.modes.calendars
        begun = problem.calendars.worked(kinds, starts)
        is_released = begun == problem.calendars.worked(kinds, problem.releases)
        unit_before = problem.calendars.start_of(kinds, begun - 1)
        is_as_planned = (starts == lowered.planned_outline().starts) & (begun > 0)
        # A task that is late by choice ends just as others start, but holds up none.
        by_choice = np.zeros(problem.num_nodes, bool)
        for _ in range(_MAX_LATE_RUN):
            linked = self._tight_predecessors(nodes, tight[~by_choice[tight["source"]]])
            self.resources, holders = self._holders(problem, profile, unit_before)
            held = (self.resources != NOTHING) & ~(by_choice[holders] & (holders >= 0))
            holder_is_tighter = (
                held & (holders != NOTHING) & (slack[holders] < slack[linked])
            )
            self.kinds = np.where(is_as_planned, _PLANNED, NOTHING)
            self.kinds[lowered.late & (begun > 0)] = _LATE
            self.kinds[is_released & (problem.releases > 0)] = _RELEASE
            self.kinds[(self.kinds == _RELEASE) & nodes.held_to_plan] = _PLANNED
            self.kinds[held] = _RESOURCE
            self.kinds[(linked != NOTHING) & ~holder_is_tighter] = _LINK
            self.kinds[problem.pinned] = _PIN
            # A replan keeps a late task where the earlier plan put it.
            is_free = lowered.late & np.isin(self.kinds, (_LATE, _PLANNED))
            if not (is_free & ~by_choice).any():
                break
            by_choice |= is_free
        self._by_choice = by_choice
        self.resources[self.kinds != _RESOURCE] = NOTHING
        self.causes = np.where(self.kinds == _LINK, linked, holders)
        self.causes[~np.isin(self.kinds, (_LINK, _RESOURCE))] = NOTHING

    def chain(self) -> list[int]:
        """The nodes that wait for one another up to the last finish, in order.

        Behind one that waits for a date or for a rise in capacity, it goes on from the
        predecessor that holds it longest, unless that is pinned. It ends at a pin.
        """
        last = np.flatnonzero(self._finishes == self._finishes.max())
        # Prefer a task that waits for another, then one that can move, and then a
        # closing milestone to the work before it.
        keys = self.kinds != _PIN, ~self._by_choice, self.causes != NOTHING
        node = int(last[np.lexsort((last, *(key[last] for key in keys)))[-1]])
        causes = np.where(
            (self.causes == NOTHING) & (self.kinds != _PIN),
            self._last_predecessors(),
            self.causes,
        ).tolist()
        chain: dict[int, None] = {}
        # With negative lags, two tasks can each wait for the other.
        while node != NOTHING and node not in chain:
            chain[node] = None
            node = causes[node]
        return list(reversed(chain))

    def _last_predecessors(self) -> Ints:
        targets, latest = self._arcs["target"], np.zeros_like(self.kinds)
        np.maximum.at(latest, targets, self._asked)
        arcs = self._arcs[self._asked == latest[targets]]
        found = self._tight_predecessors(self._nodes, arcs)
        return np.where(self.kinds[found] == _PIN, NOTHING, found)

    def _tight_predecessors(self, nodes: Nodes, tight: Records) -> Ints:
        source, target = tight["source"], tight["target"]
        found = np.full(len(nodes.tasks), NOTHING)
        if (nodes.tasks >= 0).all():
            best = self._least_slack(target, source)
            found[target[best]] = source[best]
            return found
        # Look through junctions to the task that sets them. Arcs run forward
        # and are sorted by source, so a junction is settled before it is read.
        behind, slack = found.tolist(), self._slack.tolist()
        is_task = (nodes.tasks >= 0).tolist()
        for i, j in zip(source.tolist(), target.tolist(), strict=True):
            task = i if is_task[i] else behind[i]
            if task != NOTHING and (
                behind[j] == NOTHING or slack[task] < slack[behind[j]]
            ):
                behind[j] = task
        return np.array(behind, np.int64)

    def _holders(
        self, problem: Problem, profile: FreeCapacity, unit_before: Ints
    ) -> tuple[Ints, Ints]:
        """A resource that is short just before each start, and who then frees it."""
        users, used, amounts = problem.modes.demands.T
        freed_by = np.full(len(profile.times) + 1, NOTHING)
        best = self._least_slack(profile.release_steps, profile.releasers)
        freeing = np.append(profile.release_steps[best], len(profile.times))
        freed_by[freeing[:-1]] = profile.releasers[best]
        step = profile.taken - 1
        if problem.has_pauses:
            step = profile.step_at(used, unit_before[users])
        short = (unit_before[users] >= 0) & (profile.free[step] < amounts)
        freed_at = freeing[freeing.searchsorted(step, "right")]
        holder = np.where(freed_at <= profile.taken, freed_by[freed_at], NOTHING)[short]
        users, used = users[short], used[short]
        best = self._least_slack(users, holder)
        resources, holders = np.full((2, problem.num_nodes), NOTHING)
        resources[users[best]], holders[users[best]] = used[best], holder[best]
        return resources, holders

    def _least_slack(self, groups: Ints, candidates: Ints) -> Ints:
        """For each group, the row of its candidate with the least slack."""
        order = np.lexsort((self._slack[candidates], candidates == NOTHING, groups))
        rows: Ints = order[np.diff(groups[order], prepend=-1) != 0]
        return rows


def _starts_asked(
    problem: Problem, nodes: Nodes, arcs: Records, solution: Solution
) -> tuple[Ints, Ints]:
    """The earliest start that each arc allows its target, and each node's start."""
    asked = problem.starts_asked_by(arcs, solution)
    # A junction stands at its summary's start, which may be a pause later than its own
    # arcs ask. Each round pulls back one level of the outline.
    for _ in range(_MAX_DEPTH * problem.has_pauses):
        earliest = problem.releases.copy()
        np.maximum.at(earliest, arcs["target"], asked)
        starts = np.where(nodes.tasks < 0, earliest, solution.starts)
        if np.array_equal(starts, solution.starts):
            break
        solution = problem.solution(starts)
        asked = problem.starts_asked_by(arcs, solution)
    return asked, solution.starts
