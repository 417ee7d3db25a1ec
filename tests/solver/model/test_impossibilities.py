"""Projects that can be seen to have no schedule."""

import random

import pytest

from solver.model.faults import InvalidInput, parse
from solver.model.project import Project


def refusal(*tasks, capacity=2, availability=(), **fields):
    """The one fault of a project with a crew, or None."""
    crew = {"id": "crew", "capacity": capacity, "availability": list(availability)}
    try:
        parse(Project, {"resources": [crew], "tasks": list(tasks), **fields})
    except InvalidInput as error:
        [fault] = error.faults
        return fault
    return None


def work(name, duration=2, crew=0, **fields):
    return {"id": name, "duration": duration, "demands": {"crew": crew}, **fields}


def test_pins_that_overload_name_tasks_resource_and_date():
    assert refusal(
        work("a", 3, 1.5, fixed_start=0),
        work("b", 3, 1, fixed_start="2027-01-06"),
        calendar={"start": "2027-01-04"},
    ) == (
        "/tasks/1/fixed_start",
        "The pinned tasks 'a' and 'b' need 2.5 of 'crew' at time 2 (2027-01-06), "
        "when it has 2",
    )


def test_a_pin_must_fit_the_availability():
    dip = [{"start": 3, "finish": 4, "capacity": 1}]
    assert refusal(work("a", 2, 2, fixed_start=1), availability=dip) is None
    fault = refusal(work("a", 2, 2, fixed_start=2), availability=dip)
    assert "'a' needs 2 of 'crew' at time 3, when it has 1" in fault.detail


@pytest.mark.parametrize(
    ("kind", "greatest_lag"), [("FS", 3), ("SS", 5), ("FF", 4), ("SF", 6)]
)
@pytest.mark.parametrize(("source", "target"), ["ab", "Ab", "aB", "AB"])
def test_a_link_between_pins_must_hold(kind, greatest_lag, source, target):
    def with_lag(lag):
        tasks = {
            "A": {"id": "A"},
            "B": {"id": "B"},
            "a": work("a", 2, fixed_start=0, parent="A"),
            "b": work("b", 1, fixed_start=5, parent="B"),
        }
        tasks[target]["predecessors"] = [{"task": source, "type": kind, "lag": lag}]
        return refusal(*tasks.values())

    assert with_lag(greatest_lag) is None
    assert "The pins of 'a' and 'b' break" in with_lag(greatest_lag + 1).detail


def test_a_pin_must_not_precede_its_own_release_or_the_calendar():
    assert "release at 3" in refusal(work("a", fixed_start=2, release=3)).detail
    child = work("a", fixed_start=2, parent="s")
    assert refusal({"id": "s", "release": 3}, child) is None
    early = work("a", fixed_start="2027-01-01")
    assert "before the calendar" in refusal(early, calendar={"start": "2027-01-04"})[1]


def test_lateness_is_never_refused():
    pin = work("b", fixed_start=0, predecessors=["a"], deadline=1)
    assert refusal(work("a", deadline=0), pin) is None


def test_the_earliest_start_counts_links():
    hired = {"capacity": 0, "availability": [{"start": 0, "finish": 5, "capacity": 1}]}
    lift = work("lift", 2, 1, predecessors=["a"])
    assert refusal(work("a", 3), lift, **hired) is None
    assert refusal(work("a", 4), lift, **hired) == (
        "/tasks/1/demands/crew",
        "Task 'lift' needs 1 of 'crew' for a duration of 2, and from its earliest "
        "start at 4 that much is never free so long",
    )


def test_exactly_the_tasks_without_room_are_refused():
    rng = random.Random(1)
    for _ in range(150):
        levels = [rng.randint(1, 4) for _ in range(12)]
        periods = [
            {"start": t, "finish": t + 1, "capacity": level}
            for t, level in enumerate(levels)
        ]
        tasks = [work("pin", 2, 1, fixed_start=4)]
        free = [level - (t in (4, 5)) for t, level in enumerate(levels)] + [0] * 9
        expected = set()
        for i in range(1, 9):
            length, need, release = (
                rng.randint(1, 4),
                rng.randint(1, 4),
                rng.randrange(9),
            )
            tasks.append(work(i, length, need, release=release))
            if all(min(free[t : t + length]) < need for t in range(release, 13)):
                expected.add(f"/tasks/{i}/demands/crew")
        crew = {"id": "crew", "capacity": 0, "availability": periods}
        try:
            parse(Project, {"resources": [crew], "tasks": tasks})
            found = set()
        except InvalidInput as error:
            found = {fault.pointer for fault in error.faults}
        assert found == expected


@pytest.mark.parametrize(
    ("periods", "words"),
    [
        ([(0, 5), (4, 6)], "overlap at 4"),
        ([(9, 10), (2, None)], "overlap at 9"),
        ([(3, 3)], "must end later"),
        ([("2027-01-06", "2027-01-05")], "must end later"),
        ([("2027-01-10", "2027-01-09")], "must end later"),
        ([("2027-01-09", "2027-01-10"), ("2027-01-05", "2027-01-05"), (2, 3)], None),
        ([("2026-01-01", "2026-02-01"), ("2027-01-09", "2027-01-09")], None),
    ],
)
def test_periods_run_forward_and_apart(periods, words):
    availability = [{"start": a, "finish": b, "capacity": 1} for a, b in periods]
    calendar = {"start": "2027-01-04"}
    fault = refusal(work("a"), availability=availability, calendar=calendar)
    assert fault is None if words is None else words in fault.detail


def test_every_time_stays_exact_in_json():
    assert refusal(work("a", 2, release=2**53 - 3)) is None
    assert "2^53" in refusal(work("a", 3, release=2**53 - 3)).detail
