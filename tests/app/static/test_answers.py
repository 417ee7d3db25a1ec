"""The two questions: what to add, and whether a date can be made."""

import json
import re

from playwright.sync_api import expect

# One mason builds three walls in turn, and the roof follows: 8 days, or 4 with three.
WALLS = {
    "calendar": {"start": "2027-03-01", "unit": "hour"},
    "resources": [
        {
            "id": "mason",
            "name": "Mason",
            "capacity": 1,
            "availability": [{"start": "2027-03-10", "capacity": 1}],
        },
        {"id": "van", "name": "Van", "capacity": 1},
    ],
    "tasks": [
        *({"id": name, "duration": 16, "demands": {"mason": 1}} for name in "abc"),
        {"id": "Roof", "duration": 16, "demands": {"van": 1}, "predecessors": [*"abc"]},
    ],
}


def test_what_to_add_is_charted_and_applied(planner):
    page = planner.page
    planner.open_solved(WALLS, "auto")
    planner.ask()
    answer = page.locator("#answer")
    expect(answer).to_contain_text("One more Mason saves 2 working days (proven).")
    expect(answer.get_by_role("cell")).to_have_text(
        [
            "2 working days, ends 8 Mar 2027",
            "4 working days, ends 4 Mar 2027",
            "proven",
            "Add one",
        ]
    )
    solid, pale = (each.bounding_box() for each in answer.locator(".amount span").all())
    assert round(solid["width"]) == round(pale["width"]) > 0
    expect(answer).to_contain_text("Proven to save nothing: Van.")
    expect(page.locator("#history")).to_contain_text("What should I add?")

    assert planner.run("Add one Mason")["result"]["makespan"] == 48
    expect(answer).to_be_hidden()
    expect(page.get_by_role("spinbutton", name="Mason")).to_have_value("2")
    assert planner.project["resources"][0]["availability"][0]["capacity"] == 2
    expect(page.locator("#since-last")).to_contain_text("2 working days sooner")

    # Whatever needs the mason needs the van too, so neither helps alone.
    both = [task | {"demands": {"mason": 1, "van": 1}} for task in WALLS["tasks"]]
    planner.choose(WALLS | {"tasks": both})
    expect(planner.status).to_have_text("Not solved yet")
    planner.ask()
    expect(answer).to_contain_text(
        "saves nothing (proven). More of several could save up to 4 working days"
    )


def test_a_date_is_refused_with_its_chain_or_met_by_additions(planner):
    page, verdict = planner.page, planner.page.locator("#verdict")
    planner.open_solved(WALLS, "auto")
    planner.ask("2027-03-03")
    expect(verdict).to_have_text(
        "No, whatever you add (proven). "
        "With no limits at all, the soonest is Thu 4 Mar 2027."
    )
    expect(planner.error).to_be_hidden()
    expect(page.locator(".forbidding li")).to_have_count(2)
    planner.answer.get_by_role("button", name="Roof").click()
    expect(planner.selected).to_contain_text("Roof")

    planner.ask("2027-03-05")
    expect(verdict).to_have_text("Yes, with 2 more Mason (proven fewest additions).")
    planner.press("Show its schedule")
    expect(page.locator("#levelled")).to_contain_text("With the additions")
    expect(page.locator("#loads")).to_contain_text("peak 3 of 3")
    expect(page.get_by_role("spinbutton", name="Mason")).to_have_value("1")
    assert planner.run("Add these")["result"]["makespan"] == 32
    expect(page.get_by_role("spinbutton", name="Mason")).to_have_value("3")
    expect(page.locator("#since-last")).to_contain_text("4 working days sooner")


def open_amended(planner, project, question, *, analysis, result=None, resource=None):
    """Opens a real answer with other values in it, or in its first resource."""
    page, service = planner.page, planner.service
    body = {"project": project, "analysis": question, "options": {"seed": 1}}
    job = service.finished(service.http.post("/jobs", json=body).json()["id"])
    job["analysis"] |= analysis
    job["result"] |= result or {}
    given = service.get(f"/jobs/{job['id']}/project")
    given["resources"][0] |= resource or {}
    page.route(f"**/jobs/{job['id']}", lambda route: route.fulfill(json=job))
    page.route(f"**/{job['id']}/project", lambda route: route.fulfill(json=given))
    planner.go_to(job["id"])
    expect(planner.answer).to_have_attribute("aria-busy", "false")


def sent_by(planner, button):
    """The body of the job that a button would start."""
    page = planner.page
    page.route("**/jobs", lambda route: route.abort(), times=1)
    with page.expect_request("**/jobs") as sent:
        planner.press(button)
    return json.loads(sent.value.post_data)


def test_a_resource_that_mends_something_is_never_said_to_save_nothing(newcomer):
    planner = newcomer
    late = {"kind": "deadline", "tasks": ["Roof"], "detail": "", "lateness": 8}
    mason = {"saved": -8, "lateness_saved": 8, "mends": [late]}
    van = {"saved": 0, "lateness_saved": 0, "lateness_saved_if_unlimited": 4}
    savings = [
        {"id": name, "saved_if_unlimited": 0, "proven": True} | saving
        for name, saving in [("van", van), ("mason", mason)]
    ]
    savings[1]["mends_if_unlimited"] = [late]
    open_amended(
        planner,
        WALLS,
        {"kind": "bottlenecks"},
        analysis={"resources": savings},
        resource={"max_added": 3},
    )
    words = "meets the deadline of Roof, though the plan ends 1 working day later"
    verdict = planner.page.locator("#verdict")
    expect(verdict).to_have_text(f"One more Mason {words} (proven).")
    expect(planner.answer.get_by_role("cell")).to_have_text(
        [
            *("nothing", "lessens the lateness", "proven", ""),
            *(words, "meets the deadline of Roof", "proven", "Add one"),
        ]
    )
    expect(planner.answer).not_to_contain_text("save nothing")
    sent = sent_by(planner, "Add one Mason")["project"]["resources"][0]
    assert (sent["capacity"], sent["max_added"]) == (2, 2)

    open_amended(
        planner, WALLS, {"kind": "bottlenecks"}, analysis={}, resource={"max_added": 0}
    )
    expect(planner.answer).to_contain_text("since no more may be added: Mason.")
    expect(verdict).to_contain_text("resource that may be added to saves nothing")


def test_causes_and_warnings_stand_beside_a_date_that_is_out_of_reach(newcomer):
    cause = "<b>Mason</b> is away until June."
    open_amended(
        newcomer,
        WALLS,
        {"kind": "staffing", "finish_by": "2027-03-03"},
        analysis={"chain": [], "causes": [cause]},
        result={"warnings": ["These dates rest on a guess of the capacity of 'van'."]},
    )
    expect(newcomer.answer.get_by_text(cause)).to_be_visible()
    expect(newcomer.answer.get_by_text("capacity of “Van”")).to_be_visible()
    expect(newcomer.answer).not_to_contain_text("waits for the one before")


def test_a_resource_without_any_capacity_is_hired_and_its_leave_stays(newcomer):
    planner = newcomer
    leave = [{"start": "2027-03-03", "finish": "2027-03-03", "capacity": 0}]
    open_amended(
        planner,
        WALLS,
        {"kind": "staffing", "finish_by": "2027-03-05"},
        analysis={"added": {"mason": 3}},
        resource={"capacity": 0, "availability": leave},
    )
    cells = planner.answer.get_by_role("cell")
    expect(cells).to_have_text(["0", "+3", "3"])
    expect(planner.page.locator("#loads")).to_contain_text("peak 3 of up to 3")
    sent = sent_by(planner, "Add these")["project"]["resources"][0]
    assert (sent["capacity"], sent["availability"]) == (3, leave)


def test_an_answer_stands_beside_the_schedule_until_it_is_taken(planner):
    page, end = planner.page, planner.page.locator("#levelled .end")
    planner.open_solved(WALLS, "auto")
    version, bar = planner.version.text_content(), planner.bar(3)
    planner.ask("2027-03-05")
    for _ in range(2):
        expect(planner.answer).to_contain_text("4 working days sooner than yours")
        expect(planner.version).to_have_text(version)
        expect(end).to_have_text("Wed 10 Mar 2027")
        assert planner.bar(3) == bar
        page.reload()
    planner.row("Roof").click()
    planner.press("Show its schedule")
    expect(planner.version).to_contain_text("not yet taken")
    expect(end).to_have_text("Thu 4 Mar 2027")
    expect(page.locator("#task-editor")).to_be_hidden()
    assert "Can we make Fri 5 Mar 2027" in planner.download("CSV")[0]
    planner.press("Close the answer")
    expect(end).to_have_text("Wed 10 Mar 2027")
    expect(planner.capacity("Mason")).to_have_value("1")
    page.go_back()
    expect(planner.answer).to_contain_text("Yes, with 2 more Mason")


def test_add_one_adds_to_the_changes_that_wait(planner):
    planner.open_solved(WALLS, "auto")
    planner.ask()
    planner.set_capacity("Mason", "2")
    planner.set_capacity("Van", "5")
    planner.edit("Roof", "Duration", "3")
    expect(planner.answer).to_contain_text(
        re.compile("Changed since this was asked: Roof to 3 d, Mason to 2 and 1 more")
    )
    planner.run("Add one Mason")
    project = planner.project
    assert [each["capacity"] for each in project["resources"]] == [3, 5]
    assert project["tasks"][3]["duration"] == 24
    planner.press("Undo")
    expect(planner.changes).to_have_text("1 change waits: Mason to 2")
