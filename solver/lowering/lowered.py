"""A project as a numeric problem."""

from collections import Counter
from collections.abc import Collection, Iterable, Mapping
from copy import copy
from dataclasses import replace

import numpy as np

from solver.lowering.alternatives import Alternatives, Offer
from solver.lowering.nodes import Nodes
from solver.lowering.resources import is_scarce, usages_of, with_resources
from solver.lowering.solution import NO_CHOICES, Ints, Outline
from solver.lowering.usage import Usage
from solver.lowering.warnings import project_warnings
from solver.model.bulk import collection_paused
from solver.model.faults import Fault, InvalidInput, listing, quote
from solver.model.project import Project
from solver.model.result import ObjectiveName
from solver.model.schedule import Schedule, choices_in, read_schedule
from solver.model.timing import Timing
from solver.model.ways import Choice, has_choices
from solver.verifier import check_choices


@collection_paused()
def lower(
    project: Project,
    objective: ObjectiveName = "makespan",
    evenings: Collection[int] = (),
) -> "Lowered":
    """``evenings`` is as in ``Timing``."""
    return Lowered(project, objective, evenings=evenings)


class Lowered:
    """
    Attributes
    ----------
    problem
        What to search.
    usages
        Every resource by its id, in billionths.
    scarce
        The ids of the problem's resources, and then of its budgets.
    guessed
        The resources whose capacity is a guess that matters. No rise changes them.
    earlier
        The choices of the present plan, by task id.
    late
        Per node, whether it is to be as late as possible.
    warnings
        They go into every result.
    """

    def __init__(
        self,
        project: Project,
        objective: ObjectiveName,
        stated: Timing | None = None,
        evenings: Collection[int] = (),
    ) -> None:
        """If the project is settled, ``stated`` is its timing from before."""
        self.project, self.objective = project, objective
        self.timing = timing = Timing(project, stated.evenings if stated else evenings)
        if stated:
            timing.keep_dates_of(stated)
        self.network = timing.network
        self.nodes = nodes = Nodes(timing, objective)
        self.usages = usages_of(project, timing, nodes)
        self._alternatives = None
        self._offer: Offer | None = None
        if not stated and any(map(has_choices, project.tasks)):
            self._alternatives = Alternatives(project, timing, nodes)
        self.earlier: Mapping[str, Choice] = {}
        self._limit_by(self.usages)
        self.guessed = self._guessed()
        is_late = [task.timing == "late" for task in project.tasks]
        self.late = np.array([*is_late, False])[nodes.tasks] & ~self.problem.pinned
        self.warnings = list(project_warnings(project, timing, nodes, objective))

    def raised(self, project: Project, usages: dict[str, Usage]) -> "Lowered":
        """Of a project that differs only in the higher capacities of ``usages``."""
        other = copy(self)
        other.project, other.usages = project, self.usages | usages
        other._limit_by(self.scarce)
        return other

    def _limit_by(self, names: Iterable[str]) -> None:
        timed, usages = self.nodes.problem, self.usages
        if self._alternatives:
            capacities = {name: usage.capacity for name, usage in usages.items()}
            self._offer = self._alternatives.offer(capacities)
            self.scarce = self._offer.scarce
            self.problem = replace(timed, choices=self._offer.choices)
        else:
            self.scarce = [name for name in names if is_scarce(timed, usages[name])]
            self.problem = with_resources(timed, [usages[name] for name in self.scarce])

    def _guessed(self) -> list[str]:
        scarce = set(self.scarce)
        # To guess that there is no limit makes the dates too early, if it is wrong.
        return [
            each.id
            for each in self.project.resources
            if each.capacity_guessed
            and (len(self.usages[each.id].nodes) or self.problem.choices)
            and (each.id in scarce or each.capacity is None)
        ]

    def keep_to(self, earlier: Mapping[str, Choice]) -> None:
        """Take these as the present plan's choices. Under `stable` a change costs."""
        self.earlier, choices = earlier, self.problem.choices
        if choices and earlier and self.objective == "stable":
            choices = replace(choices, earlier=self._numbered(earlier))
            self.problem = replace(self.problem, choices=choices)

    def named(self, choices: Ints) -> dict[str, Choice]:
        """A solution's choices, by task id."""
        if not (self._alternatives and self._offer):
            return {}
        return self._alternatives.named(self._offer, choices)

    def milestone_people(self, choices: Ints) -> Counter[str]:
        """The most units of each person that a chosen mode without duration names."""
        if not (self._alternatives and self._offer):
            return Counter()
        return self._alternatives.milestone_people(self._offer, choices)

    def usage_with(self, name: str, choices: Ints) -> Usage:
        """Like ``usages``, once the choices are made. A budget then has users too."""
        usage = self.usages[name]
        if not (self._alternatives and self.problem.choices):
            return usage
        return self._alternatives.usage(
            name, self.problem.choices, choices, usage.capacity
        )

    def outline(self, schedule: Schedule) -> Outline:
        """``node_starts``, with the choices."""
        rows = read_schedule(schedule)
        return Outline(self.node_starts(rows), self._numbered(choices_in(rows)))

    def planned_outline(self) -> Outline:
        """Pins are at their pins."""
        starts = self._by_node(self.timing.planned | self.timing.pins)
        return Outline(starts, self._numbered(self.earlier))

    def _numbered(self, given: Mapping[str, Choice]) -> Ints:
        if not (self._alternatives and self.problem.choices):
            return NO_CHOICES
        return self._alternatives.numbered(self.problem.choices, given)

    def node_starts(self, initial_schedule: Schedule | None) -> Ints:
        """Per node, -1 where not given. With any rows, pins are at their pins.

        Rows that cannot be used add to ``warnings``. Pointers in InvalidInput
        are from the root of a job, ``/options/initial_schedule/...``.
        """
        network, calendar = self.network, self.project.calendar
        rows = read_schedule(initial_schedule or [])
        if calendar is None and any(isinstance(row.start, str) for row in rows):
            raise InvalidInput(
                Fault(
                    f"/options/initial_schedule/{k}/start",
                    f"Task {quote(row.id)} has a date as start, which needs a calendar",
                )
                for k, row in enumerate(rows)
                if isinstance(row.start, str)
            )
        given: dict[int, int | str] = {}
        unknown, repeated = [], []
        for row in rows:
            task = network.index.get(row.id)
            if task is None:
                unknown.append(row.id)
            elif task in given:
                repeated.append(row.id)
            else:
                given[task] = row.start
        given = {i: at for i, at in given.items() if i not in network.children}
        known = self.timing.read_starts(given | self.timing.pins) if rows else {}
        self._warn(unknown, "names {}, which the project lacks; those rows are ignored")
        _, faults = check_choices(self.project, choices_in(rows))
        self._warn(
            list(dict.fromkeys(fault.tasks[0] for fault in faults)),
            "has a mode or people for {} that do not suit; they are chosen again",
        )
        self._warn(repeated, "lists {} more than once; the first row counts")
        return self._by_node(known)

    def _by_node(self, known: dict[int, int]) -> Ints:
        starts = [known.get(task, -1) for task in range(len(self.network.ids))]
        return self.nodes.starts_from(np.array(starts, np.int64))

    def _warn(self, ids: list[str], text: str) -> None:
        warning = f"The initial schedule {text.format(listing(ids))}."
        if ids and warning not in self.warnings:
            self.warnings.append(warning)
