"""What an analysis promises is so, and what stands in its way is named."""

import pytest

import leveller
from solver import Project, analyse, verify
from solver.analyses import raised
from solver.cpsat import runner
from tests.solver.hard import hard_project
from tests.solver.wrong_answers import QUICK, plan

BOTTLENECKS = {"kind": "bottlenecks"}
PROVING = QUICK | {"algorithm": "exact", "max_schedules": 10**6}


def by(date):
    return {"kind": "staffing", "finish_by": date}


def either(resource, slow, fast):
    modes = [{"id": "slow", "duration": 5} | slow, {"id": "fast"} | fast]
    return {"resources": [resource], "tasks": [{"id": "a", "modes": modes}]}


def test_a_deadline_that_is_met_now_stays_met():
    result, answer = analyse(plan("deadline-met-now"), by(9), QUICK)
    assert answer.added == {"crew": 1} and result.makespan <= 9
    assert [each.tasks for each in result.violations] == [["a"], ["b"]]


def test_a_resumed_analysis_gives_only_real_savings():
    project = Project.model_validate(plan("resumed-bottlenecks"))
    earlier = analyse(project, BOTTLENECKS, {"max_schedules": 300, "seed": 1})
    options = {"max_schedules": 3000, "seed": 2}
    result, answer = analyse(project, BOTTLENECKS, options, earlier=earlier)
    [vans] = [each for each in answer.resources if each.id == "vans"]
    assert (vans.saved, vans.saved_if_unlimited, vans.lateness_saved) == (0, 0, 0)
    schedules = [each for each in answer.resources if each.schedule]
    assert schedules
    for saving in schedules:
        rows = [row.model_dump() for row in saving.schedule]
        verdict = verify(raised(project, {saving.id: 1}), rows)
        assert verdict.makespan == result.makespan - saving.saved
        assert verdict.lateness == result.lateness - saving.lateness_saved


def test_one_who_is_not_hired_yet_can_be():
    project = plan("not-hired-yet")
    _, answer = analyse(project, by("2027-03-05"), QUICK)
    assert (answer.added, answer.cost, answer.proven) == ({"Contractor": 1}, 10, True)
    away = {"start": "2027-03-01", "finish": "2027-03-01", "capacity": 0}
    project["resources"][1]["availability"] = [away]
    assert analyse(project, by("2027-03-05"), QUICK).analysis.added == {"Ana": 1}


def test_a_budget_counts_in_a_proof():
    cash = {"id": "cash", "capacity": 0, "renewable": False}
    project = either(cash, {}, {"duration": 2, "demands": {"cash": 100}})
    answer = analyse(project, by(2), QUICK).analysis
    assert (answer.added, answer.proven) == ({"cash": 100}, True)
    answer = analyse(project, by(1), QUICK).analysis
    assert answer.causes == ["The earliest end spends 100 more than the budget 'cash'."]
    cash["max_added"] = 99
    answer = analyse(project, by(2), QUICK).analysis
    assert (answer.reachable, answer.proven, answer.earliest_makespan) == (
        False,
        True,
        5,
    )
    assert answer.causes == ["At most 99 may be added to 'cash', by its max_added."]


def test_no_more_is_added_than_max_added():
    project = plan("vessel")
    project["resources"][1]["max_added"] = 0
    answer = analyse(project, by(4), QUICK).analysis
    assert (answer.reachable, answer.proven) == (False, True)
    assert answer.causes == ["None may be added to 'vessel', by its max_added."]
    tried = analyse(project, BOTTLENECKS, QUICK).analysis.resources
    assert [each.id for each in tried] == ["fitters"]

    project["resources"][1]["max_added"] = 3
    answer = analyse(project, by(4), QUICK).analysis
    assert answer.added == {"vessel": 2}
    assert raised(Project(**project), answer.added).resources[1].max_added == 1


@pytest.mark.parametrize("format", ["csv", "xlsx"])
def test_what_may_be_hired_survives_a_spreadsheet(format):
    data = plan("not-hired-yet")
    data["resources"][0]["max_added"] = 0
    project = Project(**data)
    sheet = leveller.export(project, leveller.solve(project, QUICK), format)
    assert leveller.import_project(sheet).project.resources == project.resources


def test_one_more_that_meets_a_deadline_is_a_gain():
    result, answer = analyse(plan("deadline-needs-crew"), BOTTLENECKS, PROVING)
    [crew] = answer.resources
    assert (crew.saved, crew.lateness_saved, crew.proven) == (0, 5, True)
    assert crew.mends == result.violations != []


def test_a_mode_without_duration_may_need_one_more():
    ann = {"id": "ann", "capacity": 1, "skills": ["sign"]}
    project = either(ann, {}, {"duration": 0, "needs": {"sign": 2}})
    [saving] = analyse(project, BOTTLENECKS, QUICK).analysis.resources
    assert (saving.saved, saving.schedule[0].assigned) == (5, {"sign": ["ann", "ann"]})
    assert analyse(project, by(0), QUICK).analysis.added == {"ann": 1}


@pytest.mark.parametrize(
    ("name", "cause"),
    [
        (
            "plumber-away",
            "'Pipes' waits for 'Plumber', which is unavailable from 2027-03-03 to "
            "2027-03-19.",
        ),
        ("long-lag", "The link from 'Pour' to 'Load' has a lag of 20 working days."),
    ],
)
def test_the_cause_of_a_no_is_named(name, cause):
    answer = analyse(plan(name), by("2027-03-10"), QUICK).analysis
    assert (answer.reachable, answer.proven, answer.causes) == (False, True, [cause])


def test_nothing_is_proven_of_a_rise_that_may_move_a_pin_to_its_morning():
    project = plan("pinned-milestone")
    project["tasks"].append({"id": "after", "duration": 1, "predecessors": ["m"]})
    assert not analyse(project, by("2027-03-05"), PROVING).analysis.proven
    assert not analyse(project, BOTTLENECKS, PROVING).analysis.resources[0].proven
    assert leveller.solve(raised(Project(**project), {"r": 1}), QUICK).makespan == 5


def test_a_rise_on_a_guessed_capacity_rests_on_the_guess():
    project = plan("deadline-met-now")
    project["resources"][0]["capacity_guessed"] = True
    result, answer = analyse(project, by(5), QUICK)
    assert answer.added == {"crew": 2}
    assert result.comparison.guessed_capacities == ["crew"]
    assert "guess of the capacity of 'crew'" in result.warnings[0]


def test_a_verdict_that_rules_out_a_known_staffing_proves_nothing(monkeypatch, errors):
    monkeypatch.setattr(runner, "run", lambda *_: runner.Answer("infeasible", 0))
    project = {
        "resources": [{"id": "crew", "capacity": 3}],
        "tasks": [{"id": k, "duration": 3, "demands": {"crew": 2}} for k in range(3)],
    }
    answer = analyse(project, by(5), QUICK).analysis
    assert (answer.added, answer.proven) == ({"crew": 3}, False)
    assert "rules out a valid schedule" in errors.pop()


@pytest.mark.parametrize(
    ("budget", "reason"),
    [({"time_limit": 0.3}, "time_limit"), ({"max_schedules": 999}, "max_schedules")],
)
def test_an_open_question_ends_on_the_limit_that_cut_it_short(budget, reason):
    result, answer = analyse(hard_project(), by(150), {"seed": 1} | budget)
    assert (answer.proven, result.stop_reason) == (False, reason)
