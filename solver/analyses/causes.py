"""Why no staffing meets a date, in the planner's own names."""

from bisect import bisect_right
from collections.abc import Iterator

from solver.analyses.case import Case
from solver.analyses.study import Study
from solver.bounds import quick_bounds
from solver.lowering import Lowered
from solver.model.faults import quote
from solver.model.lengths import Lengths, figure
from solver.model.network import Edge
from solver.model.project import Project
from solver.model.result import Result

_LAGS_NAMED = 5


def causes_of(study: Study, ample: Case, earliest: Result, date: int) -> list[str]:
    """``earliest`` is the result of ``ample``, which has all that may be added."""
    lowered, problem = study.lowered_for(ample.added), study.problem_of(ample)
    causes = list(_Chain(lowered, earliest).causes())
    causes += _limits(study.lowered.project, set(lowered.scarce), earliest)
    if len(problem.objective.lateness) and quick_bounds(problem).makespan <= date:
        causes.append(
            "The deadlines that the plan meets as it is must stay met, and none may be "
            "missed by more."
        )
    return causes


def _limits(project: Project, scarce: set[str], earliest: Result) -> Iterator[str]:
    for each, use in zip(project.resources, earliest.resources, strict=True):
        name, is_budget = quote(each.name or each.id), not each.renewable
        if each.max_added is not None and each.id in scarce:
            most = f"At most {int(each.max_added):,}" if each.max_added >= 1 else "None"
            yield f"{most} may be added to {name}, by its max_added."
        elif is_budget and each.capacity is not None and use.peak > each.capacity:
            more = figure(use.peak - each.capacity)
            yield f"The earliest end spends {more} more than the budget {name}."


class _Chain:
    """Tasks go by their positions in the project."""

    def __init__(self, lowered: Lowered, result: Result) -> None:
        self._project, self._timing = lowered.project, lowered.timing
        self._lengths = Lengths(lowered.project, lowered.timing.axis)
        self._rows, self._index = result.tasks, lowered.network.index
        self._tasks = [self._index[name] for name in result.critical_chain]

    def causes(self) -> Iterator[str]:
        """What comes before the last wait for a date does not hold up the end."""
        lags: list[tuple[Edge, int]] = []
        for task in reversed(self._tasks):
            wait, start = self._rows[task].waits_for, self._rows[task].start
            if wait is None:
                break
            if wait.task is not None:
                if wait.kind == "link":
                    lags += self._lags(self._index[wait.task], task)
                continue
            if wait.resource is not None:
                yield self._shortage(task, wait.resource)
            elif wait.kind in ("pin", "release"):
                held = "is pinned to" if wait.kind == "pin" else "may not start before"
                yield f"{self._name(task)} {held} {self._date(start)}."
            break
        for link, task in sorted(lags, key=lambda each: -each[0].lag)[:_LAGS_NAMED]:
            length = self._lengths.in_words(link.lag, link.calendar)
            yield (
                f"The link from {self._name(link.source)} to {self._name(task)} has a "
                f"lag of {length}."
            )

    def _lags(self, before: int, after: int) -> Iterator[tuple[Edge, int]]:
        """Of the links between the two, or between the summaries that hold them."""
        sources = set(self._with_summaries(before))
        for task in self._with_summaries(after):
            for link in self._timing.network.links[task]:
                if link.lag > 0 and link.source in sources:
                    yield link, task

    def _with_summaries(self, task: int) -> Iterator[int]:
        while task >= 0:
            yield task
            task = self._timing.network.parents[task]

    def _shortage(self, task: int, name: str) -> str:
        [resource] = [each for each in self._project.resources if each.id == name]
        steps = self._timing.capacity_of(resource)
        rise = bisect_right(steps, self._rows[task].start, key=lambda step: step[0]) - 1
        text = f"{self._name(task)} waits for {quote(resource.name or name)}"
        if rise < 1:
            return f"{text} until {self._date(self._rows[task].start)}."
        (begin, level), (end, _) = steps[rise - 1 : rise + 1]
        return (
            f"{text}, which is {'short' if level else 'unavailable'} from "
            f"{self._date(begin)} to {self._date(end, finish=True)}."
        )

    def _name(self, task: int) -> str:
        return quote(self._project.tasks[task].name or self._project.tasks[task].id)

    def _date(self, time: int, *, finish: bool = False) -> str:
        scale = self._timing.axis.scale
        moment = scale.to_date(time, finish=finish) if scale else None
        return moment[:16].replace("T", " ") if moment else f"{time:,}"
