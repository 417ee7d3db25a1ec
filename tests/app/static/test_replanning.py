"""What a result is compared with, and changing a plan to solve it again."""

import re

from playwright.sync_api import expect

# In the file the crew is in two places on Monday and Tuesday, and all ends on Friday.
OVERBOOKED = """ID,Name,Duration,Start,Predecessors,Resources
1,Dig,3d,2027-03-01,,Crew
2,Fence,2d,2027-03-01,,Crew
3,Pour,1d,2027-03-05,1,Mixer
"""


def plan(**calendar):
    """Levelled as it stands, with two idle days before Paint."""
    day = 8 if calendar else 1
    tasks = [("Dig", 2, "03-01"), ("Pour", 2, "03-03"), ("Paint", 1, "03-09")]
    return {
        "calendar": {"start": "2027-03-01", **calendar},
        "resources": [{"id": "crew", "capacity": 1}],
        "tasks": [
            {
                "id": name,
                "duration": days * day,
                "demands": {"crew": 1},
                "planned_start": f"2027-{date}",
            }
            for name, days, date in tasks
        ],
    }


def starts(job):
    return {row["id"]: row["start_at"][5:10] for row in job["result"]["tasks"]}


def test_three_dates_lead_and_guesses_are_asked_about_and_named(planner):
    page = planner.page
    planner.choose(OVERBOOKED, "yard.csv")
    planner.press("Solve")
    dialog = page.get_by_role("dialog")
    expect(dialog.get_by_role("listitem")).to_have_text([re.compile("Crew|Mixer")] * 2)
    planner.press("Close")
    expect(planner.status).to_have_text("Not solved yet")
    planner.press("Solve")
    result = planner.run("Not sure, go on")["result"]

    expect(page.locator(".dates .end")).to_have_text(
        ["Fri 5 Mar 2027", "Thu 4 Mar 2027", "Fri 5 Mar 2027"]
    )
    expect(page.locator("#levelled")).to_contain_text("on 1 guessed capacity")
    expect(page.locator("#proof")).to_have_text("Proven best, if the guesses hold")
    expect(page.get_by_role("status")).to_contain_text("on 1 guessed capacity")
    planner.press("1 overload removed")
    expect(page.locator("#overloads li")).to_have_text(
        ["Crew: 2 needed and 1 there, from Mon 1 Mar 2027 to Tue 2 Mar 2027."]
    )
    planner.press(f"{result['comparison']['moved']} tasks moved")
    expect(planner.rows.locator(".shift")).to_have_text(["+3 d", "\N{MINUS SIGN}1 d"])
    assert planner.bar(1, "old")[0] < planner.bar(1, "old")[1] < planner.bar(1)[0]

    planner.press("on 1 guessed capacity")
    dialog.get_by_label("No limit on Crew").check()
    planner.run("These are right")
    assert [
        (each["capacity"], each.get("capacity_guessed"))
        for each in planner.project["resources"]
    ] == [(None, None), (1, None)]
    expect(page.locator("#proof")).to_have_text("Proven best")
    expect(page.locator("#since-last")).to_contain_text("1 working day sooner")


def test_a_longer_task_is_replanned_with_least_delay_then_shortest(planner):
    page = planner.page
    planner.choose(plan(unit="hour"))
    page.get_by_label("Goal").select_option("stable")
    assert starts(planner.run("Solve"))["Paint"] == "03-09"
    planner.edit("Paint", "Duration", "0")
    expect(planner.details).to_contain_text("Stays where it was planned")
    expect(page.locator("#changes")).to_be_hidden()
    page.keyboard.press("Escape")
    planner.edit("Paint", "Duration", "1.5")
    planner.edit("Dig", "Duration", "3")
    expect(page.locator("#changes")).to_contain_text("2 changes wait")
    job = planner.run("Least delay")
    assert starts(job) == {"Dig": "03-01", "Pour": "03-04", "Paint": "03-09"}
    expect(planner.selected).to_contain_text("Dig")

    # The second one's planned starts are no longer the file's.
    planner.edit("Dig", "Duration", "4")
    planner.run("Least delay")
    page.reload()
    expect(page.locator("#planned")).to_contain_text("Tue 9 Mar 2027")
    expect(page.locator("#since-file")).to_contain_text("4 working hours later")
    expect(page.locator("#since-last")).to_contain_text("Same end")
    expect(page.locator("#proof")).to_have_text("Proven least delay")
    expect(planner.row("Pour").locator(".shift")).to_have_text("+1 d")
    planner.press("Show…")
    page.get_by_label("Old bars").select_option("file")
    expect(planner.row("Pour").locator(".shift")).to_have_text("+2 d")
    page.keyboard.press("Escape")

    planner.edit("Dig", "Duration", "1")
    job = planner.run("Shortest")
    assert job["result"]["makespan"] == 36
    assert [task["planned_start"] for task in planner.project["tasks"]] == [0, 16, 48]


def test_solving_again_keeps_a_plan_and_priorities_and_targets_reorder_it(planner):
    page = planner.page
    tasks = [{"id": name, "duration": 1, "demands": {"crew": 1}} for name in "abcdef"]
    # Every order is as short as any other, and no search would come to this one.
    order = [{"id": name, "start": k} for k, name in enumerate("dbfaec")]
    planner.open_solved(plan() | {"tasks": tasks}, "auto", initial_schedule=order)
    before = starts(planner.solved())
    assert sorted(before, key=before.get) == list("dbfaec")
    assert starts(planner.run("Solve")) == before
    expect(page.locator("#since-last")).to_contain_text("No task moved")

    planner.edit("e", "Target date", "2027-03-01")
    expect(page.get_by_role("button", name="By priority")).to_be_hidden()
    planner.edit("c", "Priority", "5")
    after = starts(planner.run("By priority"))
    assert (after["e"], after["c"]) == ("03-01", "03-02")
    expect(page.locator("#proof")).to_have_text("Proven best by priority")

    planner.row("e").click()
    page.get_by_label("Target date").focus()
    for key in ["Backspace", "Tab", "Backspace", "Tab", "Backspace", "Enter"]:
        page.keyboard.press(key)
    planner.run("Shortest")
    assert not any("deadline" in task for task in planner.project["tasks"])


def test_a_bar_is_pinned_by_dragging_or_by_keys_and_unpinned(planner):
    page, keys = planner.page, planner.page.keyboard
    project = plan()
    project["tasks"][1]["predecessors"] = ["Dig"]
    project["tasks"][2]["predecessors"] = ["Pour"]
    planner.open_solved(project, "auto")
    left, right = planner.bar(2)
    x = page.locator("#tasks .drawing").bounding_box()["x"] + left + 5
    y = planner.row("Paint").bounding_box()["y"] + 10
    page.mouse.move(x, y)
    page.mouse.down()
    page.mouse.move(x + 1.2 * (right - left), y, steps=2)
    # It is over Saturday, on which nobody works.
    expect(page.locator(".pending-start")).to_have_text("Mon 8 Mar 2027")
    page.mouse.up()
    pin = page.get_by_label("Pinned start")
    expect(pin).to_have_value("2027-03-08")
    for key, date in [(",", "2027-03-05"), (".", "2027-03-08"), (".", "2027-03-09")]:
        keys.press(key)
        expect(pin).to_have_value(date)
    expect(page.get_by_role("status")).to_contain_text("pinned to Tue 9 Mar 2027")
    assert starts(planner.run("Shortest"))["Paint"] == "03-09"
    expect(planner.tasks.locator(".pinned")).to_have_attribute("data-task", "2")

    # Two pins that need the crew at once are refused, and the changes stay.
    planner.edit("Pour", "Pinned start", "2027-03-09")
    planner.press("Shortest")
    expect(planner.error).to_contain_text(re.compile("cannot be solved.*crew"))
    keys.press("p")
    expect(page.locator("#changes")).to_be_hidden()
    planner.row("Paint").click()
    planner.press("Unpin")
    planner.press("Discard all")
    expect(pin).to_have_value("2027-03-09")
    keys.press("p")
    assert starts(planner.run("Shortest"))["Paint"] == "03-05"
