"""What is solved is what is shown, and each version, refusal and end is explained."""

import re

import pytest
from playwright.sync_api import expect

from tests.app.static.planner import fence, hard_project
from tests.solver.wrong_answers import FOLDER

MASONS = "ID,Name,Duration,Masons,Resources\n1,Dig,3,2,Van\n2,Pour,2,2,Van\n"
GUESSED = "ID,Name,Duration,Resources\n1,Dig,3d,Crew\n2,Pour,2d,Mixer\n"
IN_NAMES = """async ([project, messages]) => {
    const { inNames } = await import("/static/plan/naming.js");
    return messages.map(inNames(project));
}"""


def capacities(planner):
    return {each["id"]: each["capacity"] for each in planner.project["resources"]}


def test_solve_applies_reading_options_that_were_only_typed(planner):
    page = planner.page
    planner.choose(MASONS, "walls.csv")
    planner.set_capacity("Van", "4")
    planner.unfold("reading")
    option = page.get_by_role("textbox", name="Capacities")
    planner.type(option, "Masons=3")
    expect(page.get_by_text("not applied")).to_be_visible()
    planner.run("Solve")
    assert capacities(planner) == {"Masons": 3, "Van": 4}
    expect(page.locator("#unapplied")).to_be_hidden()

    # A new reading would leave this edit behind.
    planner.edit("Dig", "Duration", "5")
    planner.type(option, "Masons=4")
    planner.press("Solve")
    expect(planner.error).to_contain_text("has changes that are not applied")
    assert len(planner.jobs) == 1


def test_nothing_is_solved_in_place_of_a_refused_file(planner):
    page = planner.page
    planner.choose(MASONS, "walls.csv")
    planner.set_capacity("Van", "4")
    planner.unfold("reading")
    planner.type(page.get_by_label("Encoding"), "klingon")
    planner.press("Solve")
    expect(planner.error).to_contain_text("walls.csv could not be read")

    planner.choose("{ not a plan", "broken.json")
    expect(planner.error).to_contain_text("broken.json could not be read")
    for stale in ("#solve", "#title", "#warnings"):
        expect(page.locator(stale)).to_be_hidden()
    assert planner.jobs == []
    page.locator("#left-changes a").click()
    expect(planner.capacity("Van")).to_have_value("4")


def test_the_dialog_for_guesses_closes_with_its_plan(planner):
    dialog = planner.page.get_by_role("dialog")
    planner.choose(GUESSED, "first.csv")
    planner.press("Solve")
    planner.type(dialog.get_by_role("spinbutton", name="Crew"), "9")
    planner.drop(GUESSED.replace("Crew", "Crane"), "second.csv")
    expect(dialog).to_be_hidden()
    expect(planner.capacity("Crane")).to_have_value("1")
    planner.press("Solve")
    planner.run("These are right")
    assert capacities(planner) == {"Crane": 1, "Mixer": 1}
    assert len(planner.jobs) == 1


def test_a_warning_goes_once_its_capacities_are_settled(planner):
    warning = planner.page.locator("#warnings li", has_text="No capacity is given")
    planner.choose(GUESSED, "yard.csv")
    expect(warning).to_contain_text("'Crew' has 1; 'Mixer' has 1.")
    planner.set_capacity("Crew", "2")
    planner.press("Solve")
    planner.run("Not sure, go on")
    expect(warning).to_contain_text("needs of it: 'Mixer' has 1.")
    planner.set_capacity("Mixer", "2")
    planner.run("Solve")
    expect(warning).to_have_count(0)


def test_the_list_follows_a_job_that_is_no_longer_open(planner, service):
    planner.choose(hard_project(300))
    planner.start(200)
    job_id, entry = planner.job_id, planner.history.get_by_role("link", name="Hard")
    planner.choose(fence())
    expect(planner.page.locator("#title")).to_have_text("Fence")
    expect(entry).to_contain_text("solving")
    service.http.post(f"/jobs/{job_id}/cancel")
    expect(entry).to_contain_text("stopped")


def test_the_list_follows_the_key_from_any_dialog_or_tab(page, service, key):
    service.submit(fence())
    page.goto(service.url)
    dialog, entry = page.get_by_role("dialog"), page.get_by_role("link", name="Fence")
    dialog.get_by_role("button", name="Close").click()
    expect(page.locator("#history-note")).to_contain_text("needs an API key")
    page.get_by_role("button", name="Use the example").click()
    dialog.get_by_label("Remember it").check()
    dialog.get_by_label("Key", exact=True).press_sequentially(f"{key}\n")
    expect(entry).to_be_visible()
    expect(page.locator("#history-note")).to_be_empty()
    with page.context.new_page() as other:
        other.goto(service.url)
        other.get_by_role("button", name="API key").click()
        other.keyboard.press("Enter")
        expect(entry).to_be_hidden()


def test_the_legend_has_only_what_the_chart_has(planner):
    keys = planner.page.locator("#legend li:visible")
    planner.choose(fence())
    expect(planner.status).to_have_text("Not solved yet")
    expect(keys).to_have_count(0)
    planner.run("Solve")
    usual = ["Critical chain", "Other", "Pause", "Slack"]
    expect(keys).to_have_text(usual)
    planner.row("Dig").click()
    planner.press("Pin")
    planner.run("Shortest")
    expect(keys).to_have_text([*usual, "Pinned", "Last run"])


def test_a_double_click_or_a_second_enter_makes_one_job(newcomer):
    planner, page = newcomer, newcomer.page
    planner.choose(fence())
    for button in ("Solve", "What should I add?"):
        before = len(planner.jobs)
        page.get_by_role("button", name=button).hover()
        with planner.starting_a_job():
            page.mouse.down()
            page.mouse.up()
        # However soon the first job ends, the second click is part of the first.
        planner.solved()
        page.get_by_role("button", name=button).hover()
        page.mouse.down(click_count=2)
        page.mouse.up(click_count=2)
        expect(page.locator("#solve")).to_be_enabled()
        assert len(planner.jobs) == before + 1

    expect(planner.answer).to_have_attribute("aria-busy", "false")
    with planner.holding("**/calendars") as until_accepted:
        page.locator("#solve").press("Enter")
        until_accepted()
        page.keyboard.press("Enter")
        expect(page.get_by_role("status")).to_contain_text("being solved already")
    assert len(planner.jobs) == 3


def test_versions_and_their_files_are_named_by_plan_number_and_change(planner):
    planner.choose(fence(), "site.json")
    planner.run("Solve")
    planner.edit("Dig", "Duration", "3")
    planner.set_capacity("Crew", "1.5")
    planner.run("Least delay")
    planner.edit("Pour", "Priority", "2")
    planner.ask()
    labels = [
        "What should I add? Version 2, with Pour at priority 2",
        "Version 2: Dig to 3 d and Crew to 1.5",
        "Version 1: from site.json",
    ]
    expect(planner.history.locator("a bdi")).to_have_text(labels)
    expect(planner.history.get_by_role("heading")).to_have_text(["Fence"])
    expect(planner.version).to_have_text(labels[1])
    name = planner.download("CSV")[0]
    assert name == "Fence - Version 2 Dig to 3 d and Crew to 1.5.csv"

    planner.choose(fence(), "monday.json")
    planner.run("Solve")
    expect(planner.version).to_have_text("Version 3: from monday.json")
    planner.open_solved(fence())
    expect(planner.version).to_have_text(f"Job {planner.job_id[:8]}")


def test_a_refusal_names_tasks_and_resources_that_share_ids(planner):
    planner.open_solved(fence(), "auto")
    planner.edit("Dig", "Pinned start", "2027-03-08")
    planner.edit("Paint", "Pinned start", "2027-03-08")
    planner.press("Shortest")
    expect(planner.error).to_contain_text("tasks “Dig” and “Paint” need 2 of “Crew”")

    circle = fence()
    circle["tasks"][0]["predecessors"] = ["2"]
    planner.choose(circle)
    expect(planner.error).to_contain_text(re.compile("could not be read.*“Pour”"))

    project = fence()
    project["tasks"][2]["name"] = "Pour"
    messages = {
        "The pins of '1' and '2' break the link from '1' to '3'": (
            "The pins of “Dig” and “Pour” (2) break the link from “Dig” to “Pour” (3)"
        ),
        "Task '1' needs the skill '1' in mode '2', as the file's '9' says": (
            "Task “Dig” needs the skill '1' in mode '2', as the file's '9' says"
        ),
        "Resource '1' has 1": "Resource “Crew” has 1",
    }
    found = planner.page.evaluate(IN_NAMES, [project, list(messages)])
    assert found == list(messages.values())


@pytest.mark.parametrize(
    ("crew", "dig", "words"),
    [
        ({}, {"fixed_start": 1}, "Dig(, which)? is pinned to 2 Mar 2027"),
        ({"capacity": 2}, {}, "to Pour, which more resources would not shorten."),
        ({}, {"deadline": 2}, "and 1 of them waits for Crew."),
        ({"capacity": 2}, {"release": 5}, "may not start before 8 Mar 2027"),
        (
            {"capacity": 2, "availability": [{"start": 0, "finish": 3, "capacity": 0}]},
            {},
            "Dig(, which)? waits until 4 Mar 2027 for Crew",
        ),
    ],
)
def test_one_sentence_says_why_the_plan_ends_when_it_does(planner, crew, dig, words):
    project = fence()
    project["resources"][0] |= crew
    project["tasks"][0] |= dig
    chain = planner.open_solved(project, "auto")["critical_chain"]
    reason = planner.page.locator("#reason")
    expect(reason).to_contain_text(re.compile(words))
    expect(planner.page.locator("#more-time")).to_be_hidden()
    planner.press(f"a chain of {len(chain)} tasks")
    expect(planner.rows).to_have_count(len(chain))


def test_a_chain_that_goes_on_through_a_date_names_that_date(newcomer, service):
    project = fence()
    project["tasks"][1]["release"] = 5
    project["tasks"][2]["predecessors"] = ["2"]
    job = service.finished(service.submit(project))
    job["result"]["critical_chain"] = ["1", "2", "3"]
    newcomer.page.route(f"**/jobs/{job['id']}", lambda route: route.fulfill(json=job))
    newcomer.go_to(job["id"])
    expect(newcomer.page.locator("#reason")).to_have_text(
        "The end is set by a chain of 3 tasks from Dig to Paint, "
        "in which Pour may not start before 8 Mar 2027."
    )
    expect(newcomer.tasks.locator(".links.handover")).to_have_attribute("d", "")


def open_cut_short(planner, found_at, objective="makespan", **result):
    """Opens a real job, as if its 10 s had run out with these figures."""
    page, service = planner.page, planner.service
    project = fence()
    for task in project["tasks"]:
        task["planned_start"] = 0
    job = service.finished(service.submit(project, objective=objective, time_limit=10))
    job["result"] |= {"optimal": False, "stop_reason": "time_limit", "elapsed": 10}
    job["result"] |= result
    best = service.trace(job["id"])[-1]
    # A bound that rises later is no improvement of the schedule.
    points = [best | {"elapsed": found_at}, best | {"elapsed": 9.9}]
    page.route(f"**/jobs/{job['id']}", lambda route: route.fulfill(json=job))
    page.route(
        f"**/{job['id']}/trace", lambda route: route.fulfill(json={"points": points})
    )
    planner.go_to(job["id"])
    planner.solved()


def test_more_time_is_advised_while_the_search_still_improves(newcomer):
    planner, page = newcomer, newcomer.page
    advice = page.locator("#more-time")
    open_cut_short(planner, 1, lower_bound=0, gap=1, stop_reason="exhausted")
    expect(advice).to_contain_text("Nothing better came in the last 9 s.")
    expect(page.locator("#proof")).to_have_text("No useful bound is known")
    expect(page.locator("#facts")).to_contain_text("time limit reached")
    open_cut_short(planner, 8, lower_bound=1, gap=0.996)
    expect(advice).to_contain_text("more time would probably help")
    expect(page.locator("#proof")).to_have_text("No useful bound is known")

    open_cut_short(planner, 8, "stable")
    job = planner.run("Search for 60 s more")
    assert (job["options"]["time_limit"], job["options"]["objective"]) == (60, "stable")
    # The delays still count from the same starts, or none could be taken back.
    assert [task["planned_start"] for task in planner.project["tasks"]] == [0, 0, 0]
    expect(planner.version).to_contain_text("searched for 60 s")
    expect(page.get_by_label("Time limit")).to_have_value("10")


def test_a_first_spreadsheet_is_shown_a_short_path(newcomer):
    planner, page = newcomer, newcomer.page
    columns = "Name, Duration, Predecessors and Resources"
    expect(page.locator("#welcome")).to_contain_text(columns)
    sheet = "Name,Duration,Predecessors,Resources\nDig,3,,Crew\nPour,2,Dig,Crew\n"
    planner.choose(sheet, "list.csv")
    expect(planner.status).to_have_text("Not solved yet")
    later = ["#algorithm", "#ask-bottlenecks", "#view", "#zoom-in", "#print"]
    for control in later:
        expect(page.locator(control)).to_be_hidden()
    planner.press("Solve")
    assert planner.run("These are right")["result"]["makespan"] == 5
    for control in later[1:]:
        expect(page.locator(control)).to_be_visible()


def test_a_list_without_dates_is_shown_in_days(planner):
    planner.choose((FOLDER / "half-day.csv").read_text(), "half-day.csv")
    for name in ("Ann", "Bob"):
        planner.set_capacity(name, "2")
    planner.run("Solve")
    expect(planner.page.locator("#figures")).to_contain_text("5.5 working days")
    expect(planner.row("Inspect")).to_contain_text("4 h")
    expect(planner.page.locator("body")).not_to_contain_text("44 units")


def test_a_deadline_before_the_start_is_late_from_its_date(planner):
    project = fence()
    project["tasks"][0]["deadline"] = "2027-02-19"
    planner.open_solved(project)
    expect(planner.page.locator("main")).to_contain_text("7 working days")
