"""What the chart shows, by mouse and by keyboard, small and large."""

import re
from datetime import date

import pytest
from playwright.sync_api import expect

from tests.app.static.planner import hard_project

# One schedule only: Dig on Thu and Fri, Pour on Mon and, after a holiday, Wed.
YARD = {
    "calendar": {"start": "2027-01-07", "holidays": ["2027-01-12"]},
    "resources": [
        {
            "id": "crew",
            "name": "Crew",
            "capacity": 2,
            "availability": [
                {"start": "2027-01-11", "finish": "2027-01-11", "capacity": 4}
            ],
        },
        {"id": "van", "name": "Van", "capacity": 1},
    ],
    "tasks": [
        {"id": "ground", "name": "Ground"},
        {
            "id": "dig",
            "name": "Dig",
            "duration": 2,
            "demands": {"crew": 2, "van": 1},
            "parent": "ground",
            "fixed_start": 0,
        },
        {
            "id": "pour",
            "name": "Pour",
            "duration": 2,
            "demands": {"crew": 1},
            "parent": "ground",
            "deadline": "2027-01-11",
        },
        {
            "id": "done",
            "name": "Done",
            "duration": 0,
            "predecessors": [{"task": "pour", "lag": 1}],
        },
        {"id": "order", "name": "Order", "duration": 1},
    ],
}
CLIPPED = """() =>
    [...document.querySelectorAll("main, .when, .shift, .length, .dates dd")]
    .filter((each) => each.scrollWidth > each.clientWidth)
    .map((each) => each.textContent)"""


def test_bars_dates_reasons_and_lateness(planner):
    page = planner.page
    planner.open_solved(YARD)
    expect(planner.row("Pour").get_by_role("gridcell")).to_have_text(
        ["Pour", "2 d", "11 Jan 2027", "13 Jan 2027", "on the critical chain, late"]
    )
    origin, end = planner.bar(1)
    days = [2 * (x - origin) / (end - origin) for x in planner.bar(2)]
    assert days == pytest.approx([4, 7], abs=0.02)
    for shape, amount in {
        ".summary": 1,
        ".milestone": 1,
        ".pinned": 1,
        ".deadline.late": 1,
        ".bar.chain": 3,
    }.items():
        expect(planner.tasks.locator(shape)).to_have_count(amount)
    for arrows in (".links.chain", ".links.handover"):
        expect(planner.tasks.locator(arrows)).to_have_attribute("d", re.compile("^M"))
    expect(page.locator("#violations")).to_contain_text(
        "Pour misses its deadline by 1 working day, finishing on Wed 13 Jan 2027."
    )

    for name, words in {
        "Pour": "Waits for Crew, busy with Dig.*Late by 1 working day",
        "Done": "Waits for Pour to finish, plus 1 working day",
        "Dig": "Pinned",
        "Order": "Starts with the project. Can slip 4 working days",
    }.items():
        planner.row(name).click()
        expect(planner.details).to_contain_text(re.compile(words))

    view = page.get_by_label("Tasks to show")
    for choice, names in {
        "late": ["Pour"],
        "chain": ["Dig", "Pour", "Done"],
        "start": ["Order", "Dig", "Pour", "Done"],
    }.items():
        view.select_option(choice)
        expect(planner.names).to_have_text(names)
    page.get_by_label("Find a task").fill("VAN")
    expect(planner.names).to_have_text(["Dig"])


def test_a_broken_link_into_a_pin_names_both_tasks(planner):
    crane = {
        "id": 2,
        "name": "Crane",
        "duration": 1,
        "fixed_start": 1,
        "predecessors": [1],
    }
    planner.open_solved({"tasks": [{"id": 1, "name": "Road", "duration": 3}, crane]})
    planner.row("Road").click()
    expect(planner.details).to_contain_text("Road is 2 units too late for Crane")


def test_a_load_stands_against_its_changing_capacity(planner):
    page = planner.page
    planner.open_solved(YARD)
    crew = page.get_by_role("listitem").filter(has_text="peak 2 of up to 4")
    expect(crew).to_contain_text("Crew")
    left = (
        page.locator("#loads .drawing").bounding_box()["x"] - crew.bounding_box()["x"]
    )
    (dig, _), (pour, pour_end) = planner.bar(1), planner.bar(2)
    for x, words in {
        dig + 5: "2 of 2",
        pour + 5: "1 of 4",
        pour_end - 5: "1 of 2",
    }.items():
        crew.hover(position={"x": left + x, "y": 10})
        expect(crew).to_have_attribute("title", f"Crew: {words} in use here")
    heights = page.evaluate(
        "[...document.querySelectorAll('.load')].map((e) => e.getBBox().height)"
    )
    assert max(heights) == 2 * min(heights)  # The van is full, and the crew half.


def test_the_keyboard_alone_solves_and_explores(newcomer):
    planner = newcomer
    page, keys = planner.page, planner.page.keyboard

    def tab_to(target):
        for _ in range(40):
            keys.press("Tab")
            if target.evaluate("element => element === document.activeElement"):
                return
        pytest.fail("Tab never got there")

    tab_to(page.get_by_role("button", name="Use the example"))
    keys.press("Enter")
    expect(planner.status).to_have_text("Not solved yet")
    tab_to(page.locator("#search summary"))
    keys.press("Enter")
    tab_to(page.get_by_label("Time limit"))
    keys.type("0.2\n")
    expect(planner.status).to_have_text("Solved")
    tab_to(planner.tasks)
    for key, name in [
        ("ArrowDown", "Groundworks"),
        ("ArrowRight", "Clear the site"),
        ("ArrowLeft", "Groundworks"),
        ("ArrowLeft", "Groundworks"),
        ("ArrowDown", "Shell"),
        ("ArrowDown", "Build the walls"),
        ("Enter", "Cast the floor slab"),
        ("End", "Hand over the keys"),
        ("Enter", "Final inspection"),
    ]:
        keys.press(key)
        expect(planner.selected).to_contain_text(name)
        expect(planner.selected).to_be_in_viewport()
        expect(planner.details).to_contain_text(name)
    expect(planner.tasks).to_have_attribute(
        "aria-activedescendant", planner.selected.get_attribute("id")
    )
    keys.press("+")
    assert planner.tasks.evaluate("e => e.scrollWidth > 1.2 * e.clientWidth")
    keys.press("0")
    assert planner.tasks.evaluate("e => e.scrollWidth === e.clientWidth")


def test_five_thousand_tasks_cost_only_the_rows_in_view(planner):
    page = planner.page
    result = planner.open_solved(hard_project(5000))
    expect(planner.tasks).to_have_attribute("aria-rowcount", "5001")
    planner.tasks.evaluate("e => e.scrollTo(0, e.scrollHeight / 2)")
    expect(planner.row("Task 2505")).to_be_in_viewport()
    assert page.locator("*").count() < 1000
    planner.tasks.press("End")
    last = date.fromisoformat(result["tasks"][-1]["finish_at"])
    expect(planner.selected).to_contain_text(f"{last.day} {last:%b %Y}")
    page.get_by_label("Find a task").fill("task 4321")
    expect(planner.rows).to_have_count(1)


def test_a_narrow_window_needs_no_sideways_scrolling(planner):
    planner.page.set_viewport_size({"width": 360, "height": 700})
    planner.open_solved(YARD | {"name": "A long name " * 20})
    assert planner.page.evaluate("document.documentElement.scrollWidth") <= 360
    assert planner.bar(2)[1] > 100


def test_a_laptop_shows_many_tasks_and_whole_dates_in_a_wide_font(newcomer):
    planner, page = newcomer, newcomer.page
    page.evaluate("document.body.style.fontFamily = 'DejaVu Sans'")
    tasks = [
        {"id": k, "duration": 9, "demands": {"crew": 1}, "planned_start": 0}
        for k in range(30)
    ]
    crew = {"id": "crew", "capacity": 1, "capacity_guessed": True}
    calendar = {"start": "2027-03-22"}
    planner.open_solved({"calendar": calendar, "resources": [crew], "tasks": tasks})
    for width, height, least in [(1366, 650, 16), (1440, 900, 28)]:
        page.set_viewport_size({"width": width, "height": height})
        expect(planner.rows.nth(least - 1)).to_be_in_viewport(ratio=1)
        expect(page.get_by_role("button", name="make this date")).to_be_in_viewport()
        assert page.evaluate(CLIPPED) == []


def test_the_axis_suits_any_horizon(planner):
    for calendar, duration, label in [
        (None, 0, "0"),
        ({"start": "2027-01-04", "unit": "minute"}, 100, "08:30"),
        ({"start": "2027-01-04"}, 10**9, "500,000,000"),
    ]:
        planner.open_solved(
            {"calendar": calendar, "tasks": [{"id": "a", "duration": duration}]}
        )
        axis = planner.page.locator("#axis")
        expect(axis.get_by_text(label, exact=True)).to_be_attached()
