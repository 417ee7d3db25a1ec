"""Edits outlast replans, other plans, reloads and other tabs, and can be undone."""

import re

from playwright.sync_api import expect

from tests.app.static.planner import fence

REFUSE_STORAGE = """() => {
    Storage.prototype.setItem = IDBFactory.prototype.open = () => {
        throw new DOMException("Full", "QuotaExceededError");
    };
}"""


def durations(planner):
    return [task["duration"] for task in planner.project["tasks"]]


def test_edits_made_while_a_replan_runs_go_on_waiting(newcomer):
    planner, keys = newcomer, newcomer.page.keyboard
    planner.open_solved(fence(), "auto")
    planner.edit("Dig", "Duration", "3")
    # Without its calendars the new version has no schedule to show.
    with planner.holding("**/calendars") as until_accepted:
        with planner.holding("**/jobs", "POST") as until_sent:
            planner.press("Shortest")
            until_sent()
            planner.edit("Pour", "Duration", "4")
        until_accepted()
        expect(planner.page.locator("#facts")).to_contain_text("is on show until")
        planner.set_capacity("Crew", "2")
        planner.row("Paint").click()
        keys.type("e1")
    planner.solved()
    keys.type("2\n")
    assert durations(planner) == [3, 2, 1]
    expect(planner.changes).to_have_text(
        "3 changes wait: Pour to 4 d, Paint to 12 d and 1 more"
    )
    planner.run("Shortest")
    assert durations(planner) == [3, 4, 12]
    assert planner.project["resources"][0]["capacity"] == 2


def test_changes_outlast_a_reload_another_job_and_another_file(planner):
    page = planner.page
    planner.open_solved(fence() | {"name": "Gate"}, "auto")
    planner.open_solved(fence(), "auto")
    planner.edit("Dig", "Duration", "3")
    planner.type(planner.capacity("Crew"), "2")
    page.reload()
    both = "2 changes wait: Dig to 3 d and Crew to 2"
    expect(planner.changes).to_have_text(both)

    planner.history.get_by_role("link", name="Gate").click()
    expect(page.locator("#title")).to_have_text("Gate")
    expect(planner.capacity("Crew")).to_have_value("1")
    notice = page.locator("#left-changes")
    expect(notice).to_contain_text("2 changes are kept with Fence")
    notice.get_by_role("link").click()
    expect(planner.changes).to_have_text(both)
    expect(notice).to_be_hidden()

    planner.choose(fence() | {"name": "Shed"})
    planner.set_capacity("Crew", "7")
    page.reload()
    expect(planner.capacity("Crew")).to_have_value("7")
    planner.history.get_by_role("link", name=re.compile("Fence.*2 changes")).click()
    expect(planner.changes).to_have_text(both)
    planner.history.get_by_role("link", name=re.compile("Shed.*1 change")).click()
    expect(page.locator("#title")).to_have_text("Shed")
    planner.run("Solve")
    assert planner.project["resources"][0]["capacity"] == 7
    expect(planner.history.get_by_role("link", name="Shed")).to_have_count(1)


def test_undo_and_redo_go_one_step_at_a_time_also_past_a_replan(planner):
    keys = planner.page.keyboard
    planner.open_solved(fence(), "auto")
    planner.edit("Dig", "Duration", "12")
    planner.set_capacity("Crew", "2")
    planner.edit("Paint", "Target date", "2027-04-15")
    for key, words in [
        ("Control+z", "Dig to 12 d and Crew to 2"),
        ("Control+z", "waits: Dig to 12 d"),
        ("Control+Shift+z", "Dig to 12 d and Crew to 2"),
        ("Control+y", "Paint due 15 Apr 2027"),
    ]:
        keys.press(key)
        expect(planner.changes).to_contain_text(words)
    expect(planner.page.get_by_role("button", name="Redo")).to_be_disabled()
    planner.press("Discard all")
    expect(planner.changes).to_be_hidden()
    planner.press("Undo")
    planner.run("Shortest")
    planner.press("Undo")
    expect(planner.changes).to_have_text("1 change waits: Paint without target")
    planner.press("Redo")
    expect(planner.changes).to_be_hidden()


def test_escape_drops_the_edit_in_hand_and_no_other(planner):
    keys = planner.page.keyboard
    planner.open_solved(fence(), "auto")
    planner.edit("Dig", "Duration", "3")
    for field, typed, before in [
        (planner.field("Duration"), "45", "3"),
        (planner.field("Target date"), "2027-04-15", ""),
        (planner.field("Pinned start"), "2027-04-15", ""),
        (planner.capacity("Crew"), "9", "1"),
    ]:
        planner.type(field, typed)
        expect(field).to_have_value(typed)
        keys.press("Escape")
        expect(field).to_have_value(before)
        keys.press("Tab")
        expect(planner.changes).to_have_text("1 change waits: Dig to 3 d")


def test_a_wrong_value_is_neither_taken_nor_passed_over(planner):
    planner.open_solved(fence(), "auto")
    planner.set_capacity("Crew", "-2")
    planner.press("Solve")
    expect(planner.capacity("Crew")).to_be_focused()
    planner.page.keyboard.press("Escape")
    planner.row("Dig").click()
    planner.field("Target date").click(position={"x": 14, "y": 10})
    planner.page.keyboard.type("04")
    planner.press("Solve")
    expect(planner.field("Target date")).to_be_focused()
    assert len(planner.jobs) == 1


def test_a_date_is_typed_key_by_key_in_every_field(planner):
    page = planner.page
    planner.open_solved(fence() | {"calendar": {"start": "2027-03-01", "unit": "hour"}})
    planner.row("Paint").click()
    for label in ["Finish by", "Target date", "To"]:
        field = page.get_by_label(label, exact=True)
        # The second time, over a date that is there.
        for date in ["2027-11-23", "2028-12-14"]:
            planner.type(field, date)
            expect(field).to_have_value(date)
    planner.field("Pinned start").click(position={"x": 14, "y": 10})
    page.keyboard.type("03152027\t1000A\n")
    expect(planner.field("Pinned start")).to_have_value("2027-03-15T10:00")
    expect(planner.changes).to_have_text(
        "2 changes wait: Paint due 14 Dec 2028 and Paint pinned to 15 Mar 2027"
    )


def test_a_schedule_that_arrives_within_a_typed_year_leaves_it_alone(newcomer):
    planner, keys = newcomer, newcomer.page.keyboard
    planner.open_solved(fence(), "auto")
    planner.row("Paint").click()
    with planner.holding("**/calendars") as until_accepted:
        planner.press("Solve")
        until_accepted()
        planner.type(planner.field("Target date"), "20-11-23")
    planner.solved()
    keys.type("27\n")
    expect(planner.changes).to_have_text("1 change waits: Paint due 23 Nov 2027")


def test_two_tabs_on_one_version_keep_each_others_edits(planner, newcomer):
    planner.open_solved(fence(), "auto")
    other = newcomer
    other.go_to(planner.job_id)
    other.edit("Dig", "Duration", "3")
    expect(planner.changes).to_contain_text("Dig to 3 d")
    planner.edit("Pour", "Duration", "4")
    expect(other.changes).to_contain_text("Dig to 3 d and Pour to 4 d")


def test_a_browser_that_cannot_keep_changes_says_so_and_asks_before_leaving(newcomer):
    planner, page = newcomer, newcomer.page
    page.evaluate(REFUSE_STORAGE)
    planner.choose(fence())
    planner.set_capacity("Crew", "2")
    expect(page.get_by_text("cannot keep changes")).to_be_visible()
    with page.expect_event("dialog") as asked:
        page.evaluate("setTimeout(() => location.reload())")
    asked.value.dismiss()
    assert planner.run("Solve")["result"]["makespan"] == 4
