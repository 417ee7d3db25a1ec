"""Modes, people and budgets on the page."""

from copy import deepcopy

import pytest
from playwright.sync_api import expect

from tests.app.projects import HURRIED, OVERSPENT, REWIRING

PRINTED = """() => {
    dispatchEvent(new Event("beforeprint"));
    const words = [...document.querySelectorAll("#sheets :is(.choice, .budget)")];
    dispatchEvent(new Event("afterprint"));
    return words.map((each) => each.textContent).join();
}"""


def replan(planner, goal):
    """The options and the tasks that were sent."""
    with planner.page.expect_request(lambda request: request.method == "POST") as sent:
        planner.run(goal)
    body = sent.value.post_data_json
    return body["options"], body["project"]["tasks"]


def test_before_a_schedule_the_modes_are_open_and_a_refusal_says_why(planner):
    planner.choose(REWIRING)
    expect(planner.row("wire")).to_contain_text("1 d\N{EN DASH}6 d")
    planner.row("wire").click()
    expect(planner.details).to_contain_text("slow or In a pair or agency")
    planner.unfold("search")
    planner.page.get_by_label("Algorithm").select_option("genetic")
    planner.press("Solve")
    expect(planner.error).to_contain_text("cannot handle modes and skills")


def test_the_chart_follows_what_was_chosen(planner):
    page = planner.page
    planner.open_solved(REWIRING, "auto")
    expect(planner.row("wire").locator(".length")).to_have_text("2 d")
    expect(planner.tasks.locator(".choice[data-task='1']")).to_have_text("Ann <b>")
    (wire_left, wire_right), pause = planner.bar(0), planner.bar(1, "pause")
    day = (wire_right - wire_left) / 2
    assert pause == pytest.approx([wire_right + day, wire_right + 2 * day], abs=1)

    planner.row("wire").click()
    for words in ("mode In a pair", "wiring: ", "Bob", "spends 1,200 of Cash"):
        expect(planner.details).to_contain_text(words)
    expect(page.locator("#task-editor").get_by_label("Duration")).to_be_hidden()

    loads = page.locator("#loads")
    expect(loads.get_by_role("listitem").last).to_contain_text("1,200 spent of 1,500")
    expect(loads.locator(".load")).to_have_count(2)
    printed = page.evaluate(PRINTED)
    assert all(words in printed for words in ("In a pair", "Bob", "1,200 spent"))

    page.get_by_label("Resource", exact=True).select_option("Bob")
    expect(planner.names).to_have_text(["wire"])
    expect(loads.locator(".load")).to_have_count(1)
    width = loads.evaluate("(loads) => loads.querySelector('.load').getBBox().width")
    assert width == pytest.approx(2 * day, abs=2)


def test_a_pin_fixes_the_choice_and_unpinning_frees_only_that(planner):
    project = deepcopy(REWIRING)
    project["tasks"][0] |= {"assigned": {"wiring": ["bob"]}, "metadata": {"mine": 1}}
    rows = planner.open_solved(project, "auto")["tasks"]
    planner.row("wire").click()
    planner.press("Pin")
    planner.press("Unpin")
    expect(planner.page.locator("#changes")).to_be_hidden()

    planner.press("Pin")
    options, (wire, test) = replan(planner, "Least delay")
    assert (wire["mode"], wire["assigned"]) == ("quick", rows[0]["assigned"])
    assert wire.get("duration") is None and not wire.get("demands")
    assert "assigned" not in test and not test.get("demands")
    assert options["initial_schedule"] == [
        {key: row[key] for key in ("id", "start", "mode", "assigned") if key in row}
        for row in rows
    ]

    planner.press("Unpin")
    _, (wire, _) = replan(planner, "Shortest")
    assert not {"mode", "fixed_start"} & set(wire)
    assert (wire["assigned"], wire["metadata"]) == ({"wiring": ["bob"]}, {"mine": 1})


def test_unpinning_frees_a_choice_that_was_wholly_open_also_after_a_reload(planner):
    planner.open_solved(REWIRING, "auto")
    planner.row("wire").click()
    planner.press("Pin")
    assert replan(planner, "Shortest")[1][0]["mode"] == "quick"
    planner.page.reload()
    planner.row("wire").click()
    expect(planner.changes).to_be_hidden()
    planner.press("Unpin")
    assert not {"mode", "assigned"} & set(replan(planner, "Shortest")[1][0])


def test_a_larger_budget_is_an_answer_that_can_be_taken(planner):
    planner.open_solved(HURRIED, "auto")
    planner.ask("2027-01-05")
    planner.press("Show its schedule")
    expect(planner.page.locator("#verdict")).to_contain_text("1,300 more in Cash")
    expect(planner.page.locator("#figures .budget")).to_contain_text("of 2,800")
    options, _ = replan(planner, "Add these")
    assert [row["mode"] for row in options["initial_schedule"]] == ["hurried"] * 2


def test_overspending_is_named_and_makes_no_task_late(planner):
    planner.open_solved(OVERSPENT, "auto")
    violations = planner.page.locator("#violations")
    expect(violations).to_contain_text("is overspent: 1,400 spent of 1,000.")
    expect(planner.tasks.locator(".bar")).to_have_count(3)
    expect(planner.tasks.locator(".late")).to_have_count(0)
