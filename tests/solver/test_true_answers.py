"""Where features meet, a schedule and its proof are about the plan as it was meant."""

import time
from datetime import date, datetime
from threading import Event
from threading import enumerate as all_threads

import numpy as np
import pandas as pd
import pytest

import leveller
from solver import InvalidInput, Project, import_project, solve, verify
from solver.algorithms import ALGORITHMS
from solver.budget import Budget
from solver.cpsat import runner
from solver.lowering import lower
from solver.search.driver import drive
from tests.servers import wait_for
from tests.solver.hard import hard_project
from tests.solver.wrong_answers import FOLDER, QUICK, plan, starts

CREW = {"id": "crew", "capacity": 1}


def job(name, duration, **fields):
    return {"id": name, "duration": duration, "demands": {"crew": 1}, **fields}


@pytest.mark.parametrize("algorithm", ["auto", "exact"])
def test_a_link_to_a_finish_in_a_pause_is_met_by_one_hour(algorithm):
    options = QUICK | {"algorithm": algorithm}
    result = solve(plan("finish-link"), options)
    assert (result.makespan, result.optimal) == (49, True)
    again = solve(plan("finish-link"), options | {"initial_schedule": result.tasks})
    assert again.tasks == result.tasks


def test_exact_overspends_as_little_as_auto():
    for algorithm in ("auto", "exact"):
        result = solve(plan("two-budgets"), QUICK | {"algorithm": algorithm})
        assert [use.peak for use in result.resources[:2]] == [110, 110]
    assert "It is proven that no schedule" in result.warnings[0]


def test_a_summarys_release_does_not_bind_its_pinned_work():
    project = plan("summary-release")
    result = solve(project, QUICK)
    assert (starts(result), result.makespan) == ({"all": 0, "done": 0, "todo": 5}, 7)
    rows = [{"id": "done", "start": 0}, {"id": "todo", "start": 4}]
    assert [each.kind for each in verify(project, rows).violations] == ["release"]
    project["tasks"][1]["release"] = 1
    with pytest.raises(InvalidInput, match="before its release"):
        solve(project, QUICK)


@pytest.mark.parametrize("algorithm", ["auto", "priority_rule", "exact"])
def test_a_pinned_milestone_is_at_the_evening_if_the_morning_cannot_be_met(algorithm):
    project = plan("pinned-milestone")
    project["tasks"].append({"id": "after", "duration": 1, "predecessors": ["m"]})
    result = solve(project, QUICK | {"algorithm": algorithm})
    assert result.feasible and "the end of that day" in result.warnings[0]
    assert [row.start_at for row in result.tasks[2:]] == ["2027-03-05", "2027-03-08"]

    project["resources"][0]["capacity"] = 2
    result = solve(project, QUICK | {"algorithm": algorithm})
    assert result.feasible and not result.warnings
    assert [row.start_at for row in result.tasks[2:]] == ["2027-03-05", "2027-03-05"]


def test_a_task_that_no_shift_fits_is_alone_at_fault():
    [violation] = solve(plan("no-shift-fits"), QUICK).violations
    assert violation.tasks == ["big"]


def test_the_rest_of_its_team_is_not_booked_twice():
    project = plan("no-shift-fits")
    project["resources"].append({"id": "Cy", "capacity": 1, "skills": ["drive"]})
    project["tasks"][2]["needs"]["drive"] = 1
    project["tasks"].append({"id": "haul", "duration": 20, "needs": {"drive": 1}})
    [violation] = solve(project, QUICK).violations
    assert violation.tasks == ["big"]


def test_a_milestone_cannot_name_one_who_is_never_there():
    bob = {"id": "bob", "capacity": 0, "skills": ["sign"]}
    task = {"id": "a", "needs": {"sign": 1}, "assigned": {"sign": ["bob"]}}
    modes = [{"id": name, "duration": 0} for name in "mn"]
    for way in ({"duration": 0}, {"modes": modes}):
        with pytest.raises(InvalidInput, match="1 of 'bob', which never has so many"):
            solve({"resources": [bob], "tasks": [task | way]}, QUICK)


def test_a_day_off_on_nights_says_which_hours_it_stands_for():
    project = plan("night-leave")
    result = solve(project, QUICK)
    assert result.tasks[0].finish_at == "2027-03-02T06:00:00"
    [warning] = result.warnings
    assert "'Ann'" in warning
    assert "06:00 on 2027-03-02" in warning and "06:00 on 2027-03-03" in warning

    period = {"start": "2027-03-02T06:00", "finish": "2027-03-03T06:00", "capacity": 0}
    project["resources"][0]["availability"] = [period]
    assert not solve(project, QUICK).warnings
    project["tasks"][0]["deadline"] = "2027-03-01"
    assert "ends at 06:00 on 2027-03-02" in solve(project, QUICK).warnings[0]


@pytest.mark.parametrize(
    ("hours_per_day", "end"), [(8, "2001-01-08T12:00"), (6, "2001-01-08T11:00")]
)
def test_a_list_without_dates_keeps_its_days_in_every_export(hours_per_day, end):
    data = (FOLDER / "half-day.csv").read_bytes()
    project = import_project(data, hours_per_day=hours_per_day).project
    result = solve(project, QUICK)
    assert f"<Finish>{end}".encode() in leveller.export(project, result, "mspdi")
    assert b"5.5 working days" in leveller.export(project, result, "svg")
    assert b"Duration (hours)" in leveller.export(project, result, "csv")


def test_a_plan_with_one_date_ends_with_all_of_its_tasks():
    data = (FOLDER / "first-task-dated.csv").read_bytes()
    result = solve(import_project(data, date_order="dmy").project, QUICK)
    assert result.comparison.planned_finish_at == "2027-02-05"


@pytest.mark.parametrize(
    ("calendar", "deadline", "lateness"),
    [
        ({}, "2027-02-26", 1),
        ({}, "2027-02-19", 6),
        ({"holidays": ["2027-02-24"]}, "2027-02-19", 5),
        ({"unit": "hour"}, "2027-02-25T12:00", 13),
        ({}, "0001-01-01", 1 + np.busday_count("0001-01-02", "2027-03-01")),
    ],
)
def test_lateness_counts_from_a_deadline_before_the_start(calendar, deadline, lateness):
    project = {
        "calendar": {"start": "2027-03-01"} | calendar,
        "tasks": [{"id": "a", "duration": 1, "deadline": deadline}],
    }
    result = solve(project, QUICK)
    assert (result.lateness, result.optimal) == (lateness, True)
    assert lateness == 1 or deadline in result.violations[0].detail


@pytest.mark.parametrize(
    ("rows", "days"),
    [
        ("a,1d,2027-03-01,2027-02-19", 6),
        ("a,4h,2027-03-01,2027-02-19", 5.5),
        ("a,1d,2027-03-01,2027-02-19\nb,1ed,2027-03-01,", 10),
    ],
)
def test_a_list_keeps_such_a_deadline(rows, days):
    project = import_project(f"Name,Duration,Start,Deadline\n{rows}".encode()).project
    assert project.tasks[0].deadline[:10] == "2027-02-19"
    units = 1 if project.calendar.unit == "day" else 8
    assert solve(project, QUICK).lateness == days * units


@pytest.mark.parametrize("format", ["csv", "mspdi"])
def test_such_a_deadline_is_exported_with_its_date(format):
    project = {
        "calendar": {"start": "2027-03-01"},
        "tasks": [{"id": "a", "duration": 1, "deadline": "2027-02-19"}],
    }
    assert b"2027-02-19" in leveller.export(project, solve(project, QUICK), format)


@pytest.mark.parametrize(
    ("deadline", "lateness"),
    [
        (pd.Timestamp("2027-03-05"), 0),
        (datetime(2027, 3, 5), 0),
        (date(2027, 3, 5), 0),
        ("2027-03-05T00:00:00", 1),
    ],
)
def test_a_timestamp_at_midnight_is_a_date(deadline, lateness):
    project = {
        "calendar": {"start": pd.Timestamp("2027-03-01")},
        "tasks": [{"id": "a", "duration": 5, "deadline": deadline}],
    }
    assert solve(project, QUICK).lateness == lateness


def test_verify_and_export_take_what_solve_takes():
    path, project = FOLDER / "long-lag.json", plan("long-lag")
    result = solve(project, QUICK)
    expected = leveller.export(Project.model_validate(project), result, "csv")
    for given in (project, path):
        for schedule in (result, result.model_dump(mode="json")):
            assert leveller.verify(given, schedule).valid
            assert leveller.export(given, schedule, "csv") == expected
    with pytest.raises(InvalidInput):
        leveller.verify({"tasks": []}, result)


@pytest.mark.parametrize(
    "extra", [{}, {"fixed_start": 1}, {"modes": [], "duration": None, "demands": {}}]
)
def test_no_limit_is_none_beside_a_period_that_has_one(extra):
    closed = {"start": 0, "finish": 1, "capacity": 0}
    work = {"duration": 2, "demands": {"cash": 10**9}}
    if "modes" in extra:
        extra = extra | {"modes": [{"id": name, **work} for name in "mn"]}
    project = {
        "resources": [{"id": "cash", "capacity": None, "availability": [closed]}],
        "tasks": [{"id": k, **work, **extra} for k in range(12)],
    }
    result = solve(project, QUICK)
    assert (result.makespan, result.optimal, result.feasible) == (3, True, True)


@pytest.mark.parametrize("algorithm", ALGORITHMS)
def test_a_levelled_plan_comes_back_as_it_is_unless_it_is_beaten(algorithm):
    data = hard_project().model_dump()
    levelled = solve(data, QUICK | {"max_schedules": 20_000})
    for task, row in zip(data["tasks"], levelled.tasks, strict=True):
        task["planned_start"] = row.start
    result = solve(data, QUICK | {"algorithm": algorithm, "max_schedules": 3})
    assert starts(result) == starts(levelled)


def test_a_needless_wait_stays_if_nothing_is_gained_by_ending_it():
    tasks = [job("a", 4, planned_start=3), {"id": "b", "duration": 8}]
    tasks[1]["planned_start"] = 0
    project = {"resources": [CREW], "tasks": tasks}
    result = solve(project, QUICK)
    assert (starts(result), result.optimal) == ({"a": 3, "b": 0}, True)
    assert result.tasks[0].waits_for.kind == "planned"
    tasks[0]["planned_start"] = 5
    assert solve(project, QUICK).makespan == 8


def test_the_chain_goes_on_behind_a_date_and_a_rise_in_capacity():
    assert solve(plan("plumber-away"), QUICK).critical_chain == ["a", "b", "c"]
    tasks = [job("order", 1), job("fit", 1, release=9, predecessors=["order"])]
    result = solve({"resources": [CREW], "tasks": tasks}, QUICK)
    assert result.critical_chain == ["order", "fit"]
    assert [row.critical for row in result.tasks] == [False, True]


def test_a_pin_before_such_a_wait_is_not_critical():
    done, order = job("done", 1, fixed_start=0), job("order", 1, predecessors=["done"])
    tasks = [done, order, job("fit", 1, release=9, predecessors=["order"])]
    result = solve({"resources": [CREW], "tasks": tasks}, QUICK)
    assert result.critical_chain == ["done", "order", "fit"]
    assert [row.critical for row in result.tasks] == [False, False, True]


def test_a_replan_that_moves_nothing_keeps_its_chain():
    tidy = {"id": "tidy", "duration": 1, "timing": "late"}
    close = {"id": "close", "duration": 0, "timing": "late", "predecessors": ["tidy"]}
    project = {"resources": [CREW], "tasks": [job("a", 2), job("b", 3), tidy, close]}
    first = solve(project, QUICK)
    for task, row in zip(project["tasks"], first.tasks, strict=True):
        task["planned_start"] = row.start
    again = solve(project, QUICK | {"objective": "stable"})
    assert again.critical_chain == first.critical_chain
    assert sorted(again.critical_chain) == ["a", "b"]


def test_time_that_ran_out_is_told_even_if_a_report_then_gives_some_back():

    options = leveller.Options(threads=1, time_limit=600)
    team = Budget.of(options).team(lower(hard_project()).problem)
    reporting = Event()

    def search(context):
        context.decode_default()
        assert reporting.wait(60)
        team.deadline = time.monotonic()

    def report():
        reporting.set()
        wait_for(lambda: "search" not in {t.name for t in all_threads()}, "its end")
        team.deadline += 600

    assert drive(team, search, on_tick=report) == "time_limit"


def test_cp_sat_never_presolves_and_has_at_most_eight_workers(monkeypatch):
    asked, run = [], runner.run
    monkeypatch.setattr(
        runner, "run", lambda *given: asked.append(given[1].split()) or run(*given)
    )
    for project in (plan("deadline-met-now"), plan("two-budgets")):
        solve(project, {"algorithm": "exact", "threads": 16, "time_limit": 600})
    assert len(asked) >= 2
    assert all({"cp_model_presolve:false", "num_workers:8"} <= set(p) for p in asked)


def test_a_false_proof_that_nothing_fits_is_withdrawn(monkeypatch, errors):
    monkeypatch.setattr(runner, "run", lambda *_: runner.Answer("infeasible", 0))
    monkeypatch.setattr("solver.algorithms.exact.SAMPLES", 0)
    project = plan("overspent")
    project["resources"][1]["capacity"] += 10
    result = solve(project, {"algorithm": "exact", "seed": 1, "max_schedules": 50_000})
    assert result.feasible
    assert not any("It is proven" in warning for warning in result.warnings)
    assert "refutes the bounds" in errors.pop()
