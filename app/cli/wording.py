"""A result as people read it: names, and with a calendar dates and working days."""

import math
from collections import Counter
from collections.abc import Sequence
from functools import cached_property

from solver import Project, Result
from solver.model.faults import listing, quote
from solver.model.lengths import Lengths, figure
from solver.model.parts import Resource
from solver.model.result import ScheduledTask, Violation
from solver.model.ways import ways_of


def date_words(moment: str | None) -> str:
    return (moment or "")[:16].replace("T", " ")


def amount(value: float | None) -> str:
    return "no limit" if value is None else f"{value:.12g}"


def total(value: float | None) -> str:
    """Of a budget, which is often in thousands."""
    return "no limit" if value is None else f"{value:,.12g}"


def load(value: float) -> str:
    """Rounded up, so that an overload never looks as if it fitted."""
    return amount(math.ceil(round(value * 100, 7)) / 100)


def counted(count: float, thing: str) -> str:
    return f"{figure(count)} {thing}{'s' * (count != 1)}"


class Wording:
    def __init__(self, project: Project) -> None:
        self._project, self._lengths = project, Lengths(project)
        self._axis, self.unit = self._lengths.axis, self._lengths.unit

    def days(self, end: int, since: int = 0) -> str:
        """The project's working time between two times, as "10.5 working days"."""
        return self._lengths.in_words(self.worked(end, since))

    def length(self, end: int, since: int = 0) -> str:
        """``days``, and the hours too if the project counts in hours or minutes."""
        days, hours = (
            self.days(end, since),
            self._lengths.hours(self.worked(end, since)),
        )
        return f"{days} ({counted(hours, 'hour')})" if hours else days

    def brief(self, end: int, since: int = 0) -> str:
        """``length``, for a table."""
        units = self.worked(end, since)
        days, hours = self._brief(units), self._lengths.hours(units)
        return f"{days} ({figure(hours)} h)" if hours else days

    def worked(self, end: int, since: int = 0) -> int:
        return self._lengths.worked(end) - self._lengths.worked(since)

    def gap(self, result: Result) -> float:
        """The result's own, but in the project's working time."""
        makespan = self.worked(result.makespan)
        return 1 - self.worked(result.lower_bound) / makespan if makespan else 0.0

    def end(self, result: Result) -> str:
        length = self.length(result.makespan)
        date = result.comparison and result.comparison.finish_at
        return f"on {date_words(date)}, after {length}" if date else f"at {length}"

    def least_duration(self, task: str) -> str:
        place = self._places[task]
        ways = ways_of(self._project.tasks[place])
        return self._brief(min(way.duration for way in ways), place)

    def mode(self, row: ScheduledTask) -> str:
        modes = self._project.tasks[self._places[row.id]].modes or ()
        return next((m.name or m.id for m in modes if m.id == row.mode), "")

    def people(self, row: ScheduledTask) -> str:
        units = Counter(name for ids in (row.assigned or {}).values() for name in ids)
        return ", ".join(
            self.resource(name) + f" x {count}" * (count > 1)
            for name, count in units.items()
        )

    def slack(self, row: ScheduledTask) -> str:
        return self._brief(row.slack, self._places[row.id])

    def shift(self, row: ScheduledTask) -> str:
        if not row.shift:
            return ""
        task = self._places[row.id]
        has_work = self._project.tasks[task].duration
        own = self._axis.of_task[task] if has_work else self._axis.of_project
        worked = self._axis.calendars[own].worked
        units = abs(worked(row.start) - worked(row.start - row.shift))
        return ("+" if row.shift > 0 else "-") + self._brief(units, task)

    def date(self, time: int, *, finish: bool = False) -> str:
        """The number itself, where there is no date."""
        scale = self._axis.scale
        moment = scale.to_dates([time], finish=finish)[0] if scale else None
        return date_words(moment) or f"{time:,}"

    def violation(self, violation: Violation, result: Result) -> str:
        if violation.kind == "budget" and (name := violation.resource) is not None:
            spent = next(use.peak for use in result.resources if use.id == name)
            return (
                f"Budget {quote(self.resource(name))} is overspent: {total(spent)} "
                f"of {total(self._resources[name].capacity)}"
            )
        if not result.tasks[self._places[violation.tasks[-1]]].finish_at:
            return violation.detail
        first, last = (self.task(violation.tasks[k]) for k in (0, -1))
        if violation.kind == "deadline":
            task = self._places[violation.tasks[0]]
            due = self._project.tasks[task].deadline
            if isinstance(due, int):
                due = self.date(due, finish=True)
            finish = date_words(result.tasks[task].finish_at)
            return (
                f"Task {first} finishes on {finish}, after its deadline of "
                f"{date_words(due)}"
            )
        if violation.kind == "link_into_pin":
            start = date_words(result.tasks[self._places[violation.tasks[-1]]].start_at)
            return f"Task {first} is too late for {last}, which is pinned to {start}"
        if violation.resource is not None and violation.time is not None:
            resource = quote(self.resource(violation.resource))
            return f"Resource {resource} is overloaded from {self.date(violation.time)}"
        return violation.detail

    def mended(self, violations: Sequence[Violation]) -> list[str]:
        """What is gained once these are gone, to follow a subject."""
        late = [self.label(v.tasks[-1]) for v in violations if v.resource is None]
        short = [v.resource for v in violations if v.resource is not None]
        gains = []
        if late:
            gains.append(f"meets the date of {listing(list(dict.fromkeys(late)), 5)}")
        if short:
            names = self.resources(list(dict.fromkeys(short)))
            gains.append(f"ends the shortage of {names}")
        return gains

    def label(self, task: str) -> str:
        return self._project.tasks[self._places[task]].name or task

    def task(self, task: str) -> str:
        """For a sentence. Namesakes are told apart by their ids."""
        label = self.label(task)
        return quote(label if self._label_counts[label] == 1 else f"{label} #{task}")

    def resource(self, resource: str) -> str:
        return self._resource_labels[resource]

    def is_budget(self, resource: str) -> bool:
        return not self._resources[resource].renewable

    def one_more(self, resource: str) -> str:
        """To begin a sentence. There is no second Ann, only someone like her."""
        like = "like " * bool(self._resources[resource].skills)
        unit = "unit of " * self.is_budget(resource)
        return f"One more {like}{unit}{quote(self.resource(resource))}"

    def resources(self, resources: Sequence[str]) -> str:
        return listing([self.resource(each) for each in resources], limit=5)

    def given_guesses(self, result: Result) -> str:
        """To follow every claim of a proof."""
        is_guessed = result.comparison and result.comparison.guessed_capacities
        return ", if the guessed capacities are right" if is_guessed else ""

    @cached_property
    def _resources(self) -> dict[str, Resource]:
        return {each.id: each for each in self._project.resources}

    @cached_property
    def _resource_labels(self) -> dict[str, str]:
        """Namesakes are told apart by their ids."""
        names = {each.id: each.name or each.id for each in self._project.resources}
        uses = Counter(names.values())
        return {
            key: name if uses[name] == 1 else f"{name} #{key}"
            for key, name in names.items()
        }

    @cached_property
    def _label_counts(self) -> Counter[str]:
        return Counter(map(self.label, self._places))

    @cached_property
    def _places(self) -> dict[str, int]:
        return {task.id: i for i, task in enumerate(self._project.tasks)}

    def _brief(self, units: int, task: int | None = None) -> str:
        """In the days of a task that works, or else in the project's."""
        if self._lengths.unit is None:
            return str(units)
        has_work = task is not None and self._project.tasks[task].duration
        own = self._axis.combinations[task] if task is not None and has_work else ()
        return f"{figure(self._lengths.days(units, own) or (0.01 if units else 0))} d"
