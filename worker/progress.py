"""One job's best result and answer, across all of its attempts."""

from collections.abc import Callable
from functools import partial
from typing import Any

from pydantic import TypeAdapter

from solver import Options, Project, Result, StopReason, solve
from solver.analyses import Analysed, AnalysisRequest, Bottlenecks, Staffing, analyse
from solver.model.lengths import Lengths
from solver.solving import resume
from worker.payloads import Claim
from worker.snapshot import Snapshot
from worker.trace import JoinedTrace

_REQUEST: TypeAdapter[AnalysisRequest] = TypeAdapter(AnalysisRequest)
_ANSWER: TypeAdapter[Bottlenecks | Staffing] = TypeAdapter(Bottlenecks | Staffing)


class Progress:
    """What every kind of job keeps: time and schedules count on from where they stood.

    Attributes
    ----------
    proven
        The job has nothing left to find.
    """

    def __init__(self, claim: Claim, project: Project, options: Options) -> None:
        self.proven = False
        self._project, self._options = project, options
        self._lengths = Lengths(project)
        self._attempt = claim.lease.attempt
        self._earlier = self._best = stored = (
            Result.model_validate_json(claim.result) if claim.result else None
        )
        self._analysis: Bottlenecks | Staffing | None = None
        self._schedules = self._schedules_before = stored.schedules if stored else 0
        self._elapsed = max(claim.spent_seconds, stored.elapsed) if stored else 0.0
        self.seconds_before = self._elapsed
        self._trace = JoinedTrace(claim.trace, self._elapsed, self._schedules)

    def reason_not_to_resume(self) -> StopReason | None:
        if self._earlier is None:
            return None
        time_limit, count = self._options.time_limit, self._options.max_schedules
        if self.proven:
            return "optimal"
        if count is not None and self._schedules_before >= count:
            return "max_schedules"
        if time_limit is not None and self.seconds_before >= time_limit:
            return "time_limit"
        return None

    def remaining_options(self) -> Options:
        """The options for this attempt."""
        options = self._options
        if self._earlier is None:
            return options
        # The first seed would lead through the same schedules once more.
        rest: dict[str, Any] = {"seed": ((options.seed or 0) + self._attempt) % 2**31}
        if options.time_limit is not None:
            rest["time_limit"] = options.time_limit - self.seconds_before
        if options.max_schedules is not None:
            rest["max_schedules"] = options.max_schedules - self._schedules_before
        return options.model_copy(update=rest)

    def snapshot(self, stop_reason: StopReason | None = None) -> Snapshot | None:
        if self._best is None:
            return None
        totals = {
            "stop_reason": stop_reason,
            "schedules": self._schedules,
            "elapsed": self._elapsed,
            "seed": self._options.seed,
        }
        trace = tuple(self._trace.points)
        return Snapshot(
            self._options, self._lengths, self._best, totals, trace, self._analysis
        )

    def _count(self, result: Result) -> None:
        self._elapsed = round(self.seconds_before + result.elapsed, 6)
        self._schedules = self._schedules_before + result.schedules
        self._trace.follow(result.trace)


class ScheduleProgress(Progress):
    """Each result replaces the last, as the search goes on from the stored one."""

    def __init__(self, claim: Claim, project: Project, options: Options) -> None:
        super().__init__(claim, project, options)
        self.proven = self._earlier.optimal if self._earlier else False

    def run(
        self, on_progress: Callable[[Result], None], should_stop: Callable[[], bool]
    ) -> Result:
        search = partial(resume, self._earlier) if self._earlier else solve
        result = search(
            self._project,
            self.remaining_options(),
            on_progress=on_progress,
            should_stop=should_stop,
        )
        self.absorb(result)
        return result

    def absorb(self, result: Result) -> None:
        self._best, self.proven = result, result.optimal
        self._count(result)


class AnalysisProgress(Progress):
    """Each answer replaces the last, as the analysis goes on from `earlier`."""

    def __init__(self, claim: Claim, project: Project, options: Options) -> None:
        super().__init__(claim, project, options)
        self._request = _REQUEST.validate_json(claim.analysis_request or "")
        self.earlier = None
        if self._earlier is not None and claim.analysis is not None:
            self._analysis = _ANSWER.validate_json(claim.analysis)
            self.earlier = Analysed(self._earlier, self._analysis)

    def run(
        self, on_progress: Callable[[Analysed], None], should_stop: Callable[[], bool]
    ) -> Result:
        analysed = analyse(
            self._project,
            self._request,
            self.remaining_options(),
            earlier=self.earlier,
            on_progress=on_progress,
            should_stop=should_stop,
        )
        self.absorb(analysed)
        return analysed.result

    def absorb(self, analysed: Analysed) -> None:
        self._best, self._analysis = analysed
        self._count(analysed.result)
