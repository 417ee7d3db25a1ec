"""From a project to a verified result."""

import os
import time
from collections.abc import Callable
from typing import Any

from solver import warming
from solver.algorithms import ALGORITHMS
from solver.budget import Budget, Pacer
from solver.explain import ChoiceExplainer, Explainer, explainer_for
from solver.importers import read
from solver.lowering import Lowered
from solver.lowering.solution import Outline, Solution
from solver.model.cost import Cost
from solver.model.faults import Fault, InvalidInput, listing, parse
from solver.model.features import Feature, features_of
from solver.model.project import Project
from solver.model.result import Result, StopReason
from solver.model.schedule import choices_in
from solver.options import Options
from solver.pinned_days import lower_with_days_read
from solver.search.context import Context
from solver.search.driver import drive
from solver.search.team import Team


def solve(
    project: Project | dict[str, Any] | str | os.PathLike[str],
    options: Options | dict[str, Any] | None = None,
    *,
    on_progress: Callable[[Result], None] | None = None,
    should_stop: Callable[[], bool] | None = None,
) -> Result:
    """Search for the shortest schedule, and return the best one found.

    Both callbacks run on the calling thread, and should return quickly.

    Parameters
    ----------
    project
        A `Project`, its JSON as a dict, or the path of a file that `read` takes.
    options
        `Options`, or their JSON as a dict.
    on_progress
        Gets the first schedule, and after improvements the best so far, some
        times a second at most.
    should_stop
        Is asked many times a second. True ends the search as ``cancelled``, with
        a schedule. To end it without one, raise an exception.
    """
    project, options = as_project(project), parse(Options, options or {})
    return resume(
        None, project, options, on_progress=on_progress, should_stop=should_stop
    )


def resume(
    earlier: Result | None,
    project: Project,
    options: Options,
    *,
    on_progress: Callable[[Result], None] | None = None,
    should_stop: Callable[[], bool] | None = None,
) -> Result:
    """``solve``, going on from the schedule and the bound of an earlier search.

    That must have had the same project, objective and initial schedule. The initial
    schedule stays the plan whose choices `stable` keeps to.
    """
    check_support(project, options)
    algorithm = ALGORITHMS[options.algorithm]
    parameters = options.parameters or algorithm.parameters()
    warming.load(warming.parts_for(project, options.algorithm))

    budget = Budget.of(options)
    lowered = lower_with_days_read(project, options.objective)
    lowered.keep_to(choices_in(options.initial_schedule or ()))
    # Each of these takes seconds on the largest projects.
    should_stop = should_stop or (lambda: False)
    is_cancelled = should_stop()
    team = budget.team(lowered.problem)
    if is_cancelled or should_stop():
        team.stop("cancelled")
    explainer = explainer_for(lowered)
    outlines, valid = _known_schedules(lowered, explainer, options, earlier)
    if earlier:
        team.raise_bounds(Cost(makespan=-(-earlier.lower_bound // team.unit)))
    if valid:
        team.begin_with(min(valid, key=lowered.problem.cost))
    reporter = _Reporter(explainer, team, budget.seed, on_progress)

    def search(context: Context) -> None:
        for starts, choices in outlines:
            context.decode_like(starts // team.unit, choices)
        algorithm.search(context, parameters)

    reason = drive(
        team,
        search,
        stall_limit=options.stall_limit,
        should_stop=should_stop,
        on_tick=reporter.tick,
    )
    return reporter.result(reason)


def _known_schedules(
    lowered: Lowered,
    explainer: Explainer | ChoiceExplainer,
    options: Options,
    earlier: Result | None,
) -> tuple[list[Outline], list[Solution]]:
    """Those to decode first, and those that are valid, with the present plan first."""
    given = (earlier, options.initial_schedule)
    outlines = [lowered.outline(rows) for rows in given if rows]
    valid = [explainer.adopted(outline) for outline in reversed(outlines)]
    if lowered.timing.planned:
        plan = lowered.planned_outline()
        valid.insert(0, explainer.adopted(plan))
        if valid[0] or options.objective == "stable":
            outlines.append(plan)
    return outlines, [solution for solution in valid if solution]


def check_support(project: Project, options: Options) -> None:
    """Raises InvalidInput if the algorithm cannot handle all that the project uses."""
    supported = ALGORITHMS[options.algorithm].supports
    used = set() if supported == set(Feature) else features_of(project)
    if missing := used - supported:
        able = [name for name, each in ALGORITHMS.items() if used <= each.supports]
        words = ", or ".join(sorted(feature.value for feature in missing))
        detail = (
            f"The algorithm '{options.algorithm}' cannot handle {words}. "
            f"For this project choose among {listing(able, len(able))}"
        )
        raise InvalidInput([Fault("/options/algorithm", detail)])


def as_project(given: object) -> Project:
    if isinstance(given, str | os.PathLike):
        return read(given)
    if not isinstance(given, Project | dict):
        raise TypeError(
            "The project must be a Project, a dict or a file's path, not "
            f"{type(given).__name__}. For a file's bytes, pass "
            "import_project(data).project"
        )
    return parse(Project, given)


class _Reporter:
    """Builds results, and keeps the time that the last one will take in reserve."""

    def __init__(
        self,
        explainer: Explainer | ChoiceExplainer,
        team: Team,
        seed: int,
        on_progress: Callable[[Result], None] | None,
    ) -> None:
        self._explainer, self._team, self._seed = explainer, team, seed
        self._on_progress = on_progress
        # A result takes at least half as long as reading the project has.
        self._pacer = Pacer(team.deadline, (time.monotonic() - team.began) / 2)
        team.deadline = self._pacer.deadline
        self._points_reported = 0

    def tick(self) -> None:
        has_news = len(self._team.incumbent.trace) > self._points_reported
        if has_news and self._pacer.is_due():
            with self._pacer.timing(is_wanted=self._on_progress is not None):
                result = self.result(None)
                self._points_reported = len(result.trace)
                if self._on_progress:
                    self._on_progress(result)
            self._team.deadline = self._pacer.deadline

    def result(self, reason: StopReason | None) -> Result:
        team = self._team
        solution, lower_bound, optimal, trace = team.standing()
        return self._explainer.result(
            solution,
            lower_bound=lower_bound,
            optimal=optimal,
            stop_reason=reason,
            schedules=team.schedules,
            elapsed=time.monotonic() - team.began,
            seed=self._seed,
            trace=trace,
            warnings=team.warnings,
        )
