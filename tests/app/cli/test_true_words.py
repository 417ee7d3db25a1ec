"""The reports say what is known, in the planner's own terms."""

from app.cli.report import verdict
from app.cli.wording import Wording
from solver import read, solve
from tests.solver.wrong_answers import FOLDER, QUICK


def test_a_list_without_dates_is_reported_in_days_and_hours(leveller):
    out = leveller("solve", str(FOLDER / "half-day.csv")).out
    assert "Makespan 5.5 working days (44 hours)" in out
    assert "Start (hour)" in out


def test_a_resource_that_meets_a_deadline_is_not_said_to_save_nothing(leveller):
    out = leveller("bottlenecks", str(FOLDER / "deadline-needs-crew.json")).out
    assert "One more 'Crew' meets the date of 'Beta': proven." in out
    assert "saves nothing" not in out


def test_an_absence_is_named_and_no_earlier_end_is_shown(leveller):
    file = str(FOLDER / "plumber-away.json")
    out = leveller("staffing", file, "--finish-by", "2027-03-10").out
    assert "'Plumber', which is unavailable from 2027-03-03 to 2027-03-19" in out
    assert "Ends at the earliest" not in out


def test_a_trivial_bound_is_no_gap():
    project = read(FOLDER / "long-lag.json")
    unproven = {"optimal": False, "lower_bound": 0, "gap": 1.0}
    words = verdict(solve(project, QUICK).model_copy(update=unproven), Wording(project))
    assert words.endswith("No useful bound is known.") and "%" not in words
