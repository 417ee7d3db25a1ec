"""Every feature, objective and analysis together, in the library and as a job.

Set LEVELLER_TEST_SEEDS to try more cases than the suite has time for.
"""

import json
import os
from contextlib import contextmanager
from threading import Event
from unittest.mock import patch

import pytest
from pydantic import TypeAdapter

from solver import Bottlenecks, Options, Result, Staffing, analyse, solve
from solver.algorithms import ALGORITHMS, exact
from solver.analyses import AnalysisRequest, staffing
from solver.cpsat import asking
from solver.model.features import features_of
from solver.search import team
from tests.mixed.cases import drawn
from tests.mixed.properties import Judge, is_broken
from worker import progress
from worker.database import Database
from worker.runner import run_next_job
from worker.schema import migrate
from worker.service import JobService
from worker.settings import Settings

# On the first CP-SAT crashed, and on the second a trace did not end at its result.
HARD_SEEDS = [10197, 15873]
SEEDS = range(int(os.environ.get("LEVELLER_TEST_SEEDS", 100)))
BLOCK = 25
PROVING = {"algorithm": "exact", "max_schedules": 200_000}


@contextmanager
def as_it_is():
    yield PROVING


@contextmanager
def undivided():
    with patch.object(team, "time_unit", lambda _: 1):
        yield PROVING


@contextmanager
def presolved():
    with patch.object(asking, "PRESOLVE", True):
        yield PROVING


@contextmanager
def with_workers():
    # Only a time limit lets CP-SAT have several.
    yield {"algorithm": "exact", "time_limit": 600, "threads": 12}


class Trial:
    """One case, put to several searches. Each answer is a result and an analysis."""

    def __init__(self, seed):
        self.case = case = drawn(seed)
        first = solve(case.project, case.options | {"max_schedules": 50})
        self.judge, self.request = Judge(case, first), None
        if case.question == "bottlenecks":
            self.request = {"kind": "bottlenecks"}
        elif case.question == "staffing":
            date = max(0, first.makespan - case.rng.choice([0, 1, 1, 2, 3]))
            self.request = {"kind": "staffing", "finish_by": date}

    def some_budget(self):
        rng, used = self.case.rng, features_of(self.case.project)
        able = [name for name, each in ALGORITHMS.items() if used <= each.supports]
        algorithm = rng.choice(["auto", rng.choice(able)])
        return {"algorithm": algorithm, "max_schedules": rng.choice([5, 60, 400])}

    def asked(self, budget):
        project, options = self.case.project, self.case.options | budget
        if self.request is None:
            return self.checked(lambda: (solve(project, options), None))
        return self.checked(lambda: analyse(project, self.request, options))

    def checked(self, search):
        with _present_plans() as plans:
            result, answer = search()
        if isinstance(answer, Staffing):
            date = self.request["finish_by"]
            self.judge.check_staffing(date, plans[-1], result, answer)
        elif answer:
            self.judge.check_bottlenecks(result, answer)
        else:
            self.judge.check_schedule(result)
        return result, answer


@contextmanager
def _present_plans():
    """Those whose promises a staffing keeps, which its answer does not show."""
    plans, search = [], staffing.StaffingSearch._search_extremes

    def watched(self, share):
        search(self, share)
        plans.append(self._study.result(self._study.present))

    with patch.object(staffing.StaffingSearch, "_search_extremes", watched):
        yield plans


class Jobs:
    def __init__(self, folder):
        url = f"sqlite:///{folder}/jobs.db"
        self._settings = Settings(database_url=url, broker_url=None, workers=0)
        migrate(self._settings)
        self._database = Database(self._settings)
        self._service = JobService(self._settings)

    def close(self):
        self._service.stop()
        self._database.close()

    def submit(self, trial, budget):
        options = Options.model_validate(trial.case.options | budget)
        request = trial.request and TypeAdapter(AnalysisRequest).validate_python(
            trial.request
        )
        return self._service.submit(
            trial.case.project, options, analysis=request
        ).job.id

    def attempt(self, job_id, status="succeeded", stopping=lambda: False):
        run_next_job(self._settings, self._database, stopping)
        job = self._service.get(job_id)
        assert job.status == status, job.error
        answers = TypeAdapter(Bottlenecks | Staffing | None)
        answer = answers.validate_python(json.loads(job.analysis_json or "null"))
        if status == "succeeded":
            self._service.delete(job_id)
        return Result.model_validate_json(job.result_json), answer

    def interrupted(self, job_id, schedules):
        """An attempt whose worker is shut down after so many schedules."""
        stopping = Event()

        def cut_short(search):
            def run(*given, **callbacks):
                options = given[-1].model_copy(update={"max_schedules": schedules})
                found = search(*given[:-1], options, **callbacks)
                getattr(found, "result", found).stop_reason = "cancelled"
                stopping.set()
                return found

            return run

        with (
            patch.object(progress, "solve", cut_short(solve)),
            patch.object(progress, "analyse", cut_short(analyse)),
        ):
            run_next_job(self._settings, self._database, stopping.is_set)
        job = self._service.get(job_id)
        return Result.model_validate_json(job.result_json)


def check_proofs(trial):
    """`exact` proves the same however CP-SAT is run."""
    rng, judge = trial.case.rng, trial.judge
    ways = [as_it_is, undivided, presolved]
    # An analysis that cannot be proven would use all of a time limit.
    ways += [with_workers] * (trial.request is None)
    with rng.choice(ways)() as budget, patch.object(exact, "OVERRUN_SCHEDULES", 300):
        if trial.request:
            budget = budget | {"max_schedules": 20_000}
        result, answer = trial.asked(budget)
    if answer is None:
        assert result.optimal == (judge.optimum is not None)
    elif isinstance(answer, Bottlenecks) and judge.optimum is not None:
        is_proven = all(saving.proven for saving in answer.resources)
        has_evenings = any("the end of that day" in each for each in result.warnings)
        assert is_proven or has_evenings or result.stop_reason == "max_schedules"
    return result


def check_job(trial, jobs, budget, direct):
    job_id = jobs.submit(trial, budget)
    result, answer = jobs.attempt(job_id)
    assert answer == direct[1]
    figures = (each.model_dump(exclude={"elapsed"}) for each in (result, direct[0]))
    assert next(figures) == next(figures)


def check_resumed_job(trial, jobs):
    budget = trial.some_budget() | {"max_schedules": 400}
    job_id = jobs.submit(trial, budget)
    before = jobs.interrupted(job_id, trial.case.rng.choice([1, 3, 30]))
    if before.stop_reason is not None:
        trial.judge.check_schedule(before)
        return
    result, _ = trial.checked(lambda: jobs.attempt(job_id))
    if trial.case.question != "staffing" and not is_broken(before):
        rank = trial.judge.ranking.rank
        assert rank(result.tasks) <= rank(before.tasks)
        assert result.lower_bound >= before.lower_bound


def check_plan_is_kept(trial, proven):
    """An optimal plan comes back as it is, however little is searched."""
    case, data = trial.case, trial.case.project.model_dump()
    for task, row in zip(data["tasks"], proven.tasks, strict=True):
        task["planned_start"] = row.start
    # Its choices are given with other starts, so that only the plan can be kept.
    rows = [row.model_dump() | {"start": 0} for row in proven.tasks]
    options = case.options | trial.some_budget() | {"initial_schedule": rows}
    again = solve(data, options)
    assert [row.start for row in again.tasks] == [row.start for row in proven.tasks]


def check_seed(seed, jobs):
    trial = Trial(seed)
    budget = trial.some_budget()
    direct = trial.asked(budget)
    proven = check_proofs(trial)
    if proven.optimal and trial.request is None:
        check_plan_is_kept(trial, proven)
    if trial.case.rng.random() < 0.5:
        check_job(trial, jobs, budget, direct)
    else:
        check_resumed_job(trial, jobs)


@pytest.fixture(scope="module")
def jobs(tmp_path_factory):
    jobs = Jobs(tmp_path_factory.mktemp("mixed"))
    yield jobs
    jobs.close()


@pytest.mark.parametrize("first", SEEDS[::BLOCK])
def test_every_claim_is_true(jobs, errors, first):
    for seed in SEEDS[first : first + BLOCK]:
        try:
            check_seed(seed, jobs)
            assert not errors
        except Exception as error:
            error.add_note(f"The seed is {seed}.")
            raise


@pytest.mark.parametrize("seed", HARD_SEEDS)
def test_a_case_that_once_failed(jobs, seed):
    check_seed(seed, jobs)
