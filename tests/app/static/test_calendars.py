"""The page with several calendars: dates and working days, never the axis's numbers."""

import json
import random
import re

from playwright.sync_api import expect

from app.calendars import calendars_of
from solver import Project
from solver.model.timing import Timing
from tests.services import ROOT
from tests.solver.exports.samples import CALENDARS

BRIDGE = json.loads((ROOT / "examples" / "bridge-deck.json").read_text())
PLACES = {task["id"]: place for place, task in enumerate(BRIDGE["tasks"])}


def hours(*shifts):
    return [{"start": each[:5], "finish": each[6:]} for each in shifts]


def boxes(planner, selector):
    """The left and right ends of each box of a path, in pixels."""
    path = planner.page.locator(selector).get_attribute("d")
    return [
        [float(left), float(right)]
        for left, right in re.findall(r"M([-\d.]+) [-\d.]+H([-\d.]+)", path)
    ]


def test_bars_pauses_loads_and_figures(planner):
    page = planner.page
    planner.open_solved(BRIDGE)
    first, third = planner.bar(PLACES["bearings"])

    def days(pixels):
        """From the morning of Monday 1 March."""
        return [round(3 * (x - first) / (third - first), 1) for x in pixels]

    assert days(planner.bar(PLACES["beams"])) == [5, 7]
    assert days(planner.bar(PLACES["steel"])) == [7, 12]
    [pause] = boxes(planner, f".pause[data-task='{PLACES['steel']}']")
    assert days(pause) == [8, 10]
    assert days([sum(planner.bar(PLACES["open"])) / 2]) == [26]
    shaded = [days(box) for box in boxes(planner, "#tasks .days-off")]
    assert shaded[1:4] == [[5, 7], [12, 14], [20, 21]]

    expect(page.locator("#makespan")).to_have_text("21 working days")
    expect(page.locator("#levelled .end")).to_have_text("Fri 26 Mar 2027")
    expect(page.get_by_role("img", name="to 21 working days")).to_be_visible()
    expect(planner.row("steel").get_by_role("gridcell").nth(1)).to_have_text("3 d")
    for name, words in {
        "steel": "3 working days · calendar Steel fixers",
        "surface": "Waits for pour to finish, plus 4 elapsed days",
        "pump": "Starts as late as possible",
        "cages": "Can slip 2 working days",
    }.items():
        planner.row(name).click()
        expect(planner.details).to_contain_text(words)

    loads = page.locator("#loads").get_by_role("listitem")
    expect(loads.filter(has_text="skips")).to_contain_text("peak 3, no limit")
    fixers = loads.filter(has_text="fixers")
    left = page.locator("#loads .drawing").bounding_box()["x"]
    left -= fixers.bounding_box()["x"]
    for x, words in {pause[0] - 5: "2 of 2", pause[0] + 5: "0 of 2"}.items():
        fixers.hover(position={"x": left + x, "y": 10})
        expect(fixers).to_have_attribute("title", f"fixers: {words} in use here")
    row = int(fixers.get_attribute("aria-posinset")) - 1
    assert pause in boxes(planner, f"#loads .days-off >> nth={row}")


def test_lateness_and_slack_are_in_working_time(planner):
    cure = {"id": "cure", "duration": 48, "calendar": "elapsed", "parent": "slab"}
    planner.open_solved(
        {
            "calendar": {"start": "2027-03-04", "unit": "hour"},
            "tasks": [
                {"id": "slab"},
                {"id": "pour", "duration": 16, "parent": "slab"},
                cure | {"predecessors": ["pour"], "deadline": "2027-03-06T17:00"},
                {
                    "id": "strip",
                    "duration": 16,
                    "predecessors": ["cure"],
                    "deadline": "2027-03-05",
                },
                {"id": "order", "duration": 4},
            ],
        }
    )
    violations = planner.page.locator("#violations")
    expect(violations).to_contain_text("cure misses its deadline by 1 elapsed day")
    expect(violations).to_contain_text("strip misses its deadline by 2 working days")
    expect(planner.page.locator("#makespan")).to_have_text("4 working days")
    expect(planner.rows.locator(".length")).to_have_text(
        ["2 d", "2 d", "2 d", "2 d", "4 h"]
    )
    planner.row("order").click()
    expect(planner.details).to_contain_text("Can slip 3.5 working days")


def test_a_task_may_wait_for_nothing_but_its_calendar(planner):
    lift = {"id": "lift", "duration": 1, "calendar": "closures"}
    planner.open_solved(BRIDGE | {"tasks": [lift]})
    planner.row("lift").click()
    expect(planner.details).to_contain_text(
        re.compile("Sat 6 Mar 2027.*Starts as soon as its calendar works")
    )


def test_an_empty_capacity_is_no_limit(planner):
    crew, fixers, skips = BRIDGE["resources"]
    guessed = skips | {"capacity_guessed": True}
    planner.choose(BRIDGE | {"resources": [crew, fixers, guessed]})
    page = planner.page
    expect(page.get_by_role("spinbutton", name="skips")).to_have_value("")
    page.get_by_role("spinbutton", name="crew").fill("")
    planner.press("Solve")
    expect(page.get_by_label("No limit on skips")).to_be_checked()
    planner.run("Not sure, go on")
    expect(page.locator("#proof")).to_contain_text("if the guesses hold")
    expect(page.locator("#history")).to_contain_text("26 Mar 2027 · 21 working days")
    resources = planner.project["resources"]
    assert [each["capacity"] for each in resources] == [None, 2, None]


MIXED = {
    "calendar": {
        "start": "2027-01-02",
        "unit": "minute",
        "hours": {
            "mon": hours("08:00-12:00", "12:30-17:00"),
            "fri": hours("07:00-11:00"),
        },
        "exceptions": [{"date": "2027-01-09", "hours": hours("05:00-06:10")}],
    },
    "calendars": [
        {"id": "own", "hours": hours("20:00-06:00"), "holidays": ["2027-01-06"]},
        {"id": "crew", "hours": hours("03:00-22:00"), "holidays": ["2027-01-12"]},
    ],
    "resources": [{"id": "crew", "capacity": 1, "calendar": "crew"}],
    "tasks": [{"id": "a", "duration": 9, "calendar": "own", "demands": {"crew": 1}}],
}
PROJECTS = [
    MIXED,
    BRIDGE | {"tasks": BRIDGE["tasks"][1::-1]},
    *(
        {"calendar": each, "tasks": [{"id": "a", "duration": 3}]}
        for each in filter(None, CALENDARS.values())
    ),
]
COUNT_AS_THE_PAGE_DOES = """async ([project, worked, rows]) => {
    const { Plan } = await import("/static/plan/plan.js");
    const { Timeline } = await import("/static/time/timeline.js");
    const plan = new Plan(project);
    const timeline = new Timeline(plan, worked);
    const { clock } = timeline;
    const own = clock.calendarOf(plan.calendarIds(0));
    return rows.map(([time, startAt, finishAt]) => [
        clock.text(time),
        clock.text(time, { finish: true }),
        timeline.workedUntil(time),
        own.worked(clock.rowMoment(time, startAt)) / clock.unitMinutes,
        own.worked(clock.rowMoment(time, finishAt)) / clock.unitMinutes,
    ]);
}"""


def test_the_page_counts_working_time_as_the_solver_does(planner):
    for given in PROJECTS:
        project = Project.model_validate(given)
        timing = Timing(project)
        axis = timing.axis
        end = axis.to_time("2027-04-15")
        times = [0, *random.Random(1).choices(range(end), k=200)]
        dates = axis.scale.to_dates(times), axis.scale.to_dates(times, finish=True)
        rows = [list(row) for row in zip(times, *dates, strict=True)]
        worked = calendars_of(project).model_dump(mode="json")
        found = planner.page.evaluate(COUNT_AS_THE_PAGE_DOES, [given, worked, rows])
        own, usual = timing.calendar_of(0), axis.calendars[axis.of_project]
        assert found == [
            [*texts, usual.worked(time), own.worked(time), own.worked(time)]
            for time, *texts in rows
        ]
