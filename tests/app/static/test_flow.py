"""From a file to a downloaded schedule, and what can go wrong on the way."""

import re
from base64 import b64encode

from playwright.sync_api import expect

from tests.app.own_file import ADDED, XER, is_levelled
from tests.app.static.planner import Planner, hard_project
from tests.services import ROOT, Deployment
from tests.solver.importers.mpxj_dates import require_mpxj

TASK_LIST = "ID,Name,Duration,Resources\n1,Dig,3d,Crew\n2,Pour,2d,Crew\n"
MARKUP = '<img src=x onerror="window.injected=1"><b>&amp;</b>'


def test_the_pages_example_is_the_documented_one():
    shipped = ROOT / "app" / "static" / "example.json"
    assert shipped.read_text() == (ROOT / "examples" / "house.json").read_text()


def test_the_example_is_solved_downloaded_and_opened_again(newcomer, service):
    planner, page, asked = newcomer, newcomer.page, []
    page.on("request", lambda request: asked.append(request.url))
    planner.press("Use the example")
    expect(planner.row("Clear the site")).to_contain_text("3 d")
    expect(page.locator("#warnings")).to_be_hidden()
    result = planner.solve()["result"]
    makespan = f"{result['makespan']} working days"
    expect(page.locator("#makespan")).to_have_text(makespan)
    expect(page.locator("#history")).to_contain_text(makespan)
    expect(page.locator("#planned")).to_be_hidden()
    expect(page.get_by_role("img", name=f"to {makespan}")).to_be_visible()
    expect(page.get_by_role("status")).to_contain_text("Solved. Ends on")

    for button, suffix, sign in [
        ("MS Project", "xml", b"<Project "),
        ("Excel", "xlsx", b"xl/workbook.xml"),
        ("CSV", "csv", b"Clear the site"),
        ("SVG", "svg", b"<svg "),
    ]:
        name, content = planner.download(button)
        assert name == f"A family house - Version 1 from the example.{suffix}"
        assert sign in content

    address = page.url
    page.go_back()
    expect(page.get_by_role("heading", name="finished sooner")).to_be_visible()
    page.get_by_role("link", name="A family house").click()
    expect(page).to_have_url(address)
    page.reload()
    expect(page.locator("#makespan")).to_have_text(makespan)
    assert all(url.removeprefix("blob:").startswith(service.url) for url in asked)


def test_a_dropped_list_shows_its_warnings_and_takes_new_capacities(planner):
    page = planner.page
    planner.drop(TASK_LIST, "yard.csv")
    expect(page.get_by_role("heading", name="yard", level=1)).to_be_visible()
    expect(page.locator("#warnings li", has_text="Crew")).to_be_visible()
    planner.press("Solve")
    assert planner.run("These are right")["result"]["makespan"] == 5
    expect(page.locator("#guessed")).to_be_hidden()
    page.get_by_role("spinbutton", name="Crew").fill("2")
    assert planner.solve()["result"]["makespan"] == 3
    expect(page.locator("#history a")).to_have_count(2)
    expect(page.locator("#own-file")).to_be_hidden()

    page.get_by_role("spinbutton", name="Crew").fill("0.5")
    planner.press("Solve")
    expect(planner.error).to_contain_text(re.compile("cannot be solved.*Crew.*0.5"))


def test_the_planners_own_file_comes_back_also_from_a_past_job(planner, service):
    require_mpxj()
    page, own = planner.page, "Your own file (.xer)"
    planner.choose(XER.decode(), "yard.xer")
    job = planner.solve()
    expect(page.locator("#downloads button").first).to_have_text(own)
    name, content = planner.download(own)
    assert name.endswith(" - Version 1 from yard xer.xer") and is_levelled(content)

    project = service.get(f"/jobs/{job['id']}/project")
    project["tasks"].append(ADDED)
    body = {"project": project, "warnings": [MARKUP], "source": b64encode(XER).decode()}
    edited = service.http.post("/jobs", json=body).json()
    page.goto(f"{service.url}/?job={edited['id']}")
    expect(planner.status).to_have_text("Solved")
    assert planner.solve()["warnings"] == [MARKUP]
    expect(page.locator("#warnings")).to_contain_text(MARKUP)
    assert is_levelled(planner.download(own)[1])
    expect(page.locator("#unwritten")).to_contain_text("<b>Sweep</b>")


def test_an_ambiguous_file_asks_for_its_option(planner):
    planner.choose("ID,Name,Duration,Start\n1,Dig,3d,01/02/2027\n", "dates.csv")
    expect(planner.error).to_contain_text("Set “Dates” under")
    expect(planner.error).not_to_contain_text("date_order")
    dates = planner.page.get_by_role("combobox", name="Dates")
    expect(dates).to_be_focused()
    dates.select_option("dmy")
    planner.press("Read the file again")
    expect(planner.error).to_be_hidden()
    planner.solve()
    expect(planner.row("Dig")).to_contain_text("1 Feb 2027")


def test_another_of_a_files_projects_can_be_chosen(planner, reference_data):
    require_mpxj()
    page, warnings = planner.page, planner.page.locator("#warnings")
    path = reference_data / "planner-files" / "p6-many-projects.xer"
    page.set_input_files("#file", path)
    expect(warnings).to_contain_text(re.compile("'OZB-07'.* Set “Project” under"))
    expect(warnings).not_to_contain_text("option")
    page.get_by_text("How to read this file", exact=True).click()
    page.get_by_role("combobox", name="Project").fill("OZB-07")
    planner.press("Read the file again")
    expect(warnings).not_to_contain_text("'OZB-05'")
    expect(planner.error).to_be_hidden()


def test_a_column_can_be_named_as_a_resource(planner):
    page = planner.page
    planner.choose("ID,Name,Duration,Masons\n1,Dig,3,2\n2,Pour,2,2\n", "columns.csv")
    expect(page.locator("#warnings")).to_contain_text("Masons")
    page.get_by_text("How to read this file", exact=True).click()
    page.get_by_role("textbox", name="Capacities").fill("Masons=3;")
    planner.press("Read the file again")
    expect(page.get_by_role("spinbutton", name="Masons")).to_have_value("3")


def test_errors_are_in_plain_words(planner, service):
    planner.choose({"tasks": [{"id": MARKUP, "duration": 1, "predecessors": ["gone"]}]})
    expect(planner.error).to_contain_text("plan.json could not be read")
    expect(planner.error).to_contain_text(re.compile("<img src=x.*'gone'"))
    planner.page.goto(f"{service.url}/?job=nothing")
    expect(planner.error).to_contain_text("There is no such job")


def test_markup_in_names_stays_text(planner):
    page = planner.page
    first = {"id": "__proto__", "name": MARKUP, "duration": 2, "demands": {MARKUP: 1}}
    second = {"id": MARKUP, "duration": 1, "predecessors": ["__proto__"], "deadline": 1}
    resources = [{"id": MARKUP, "capacity": 1}]
    planner.choose(
        {"name": MARKUP, "resources": resources, "tasks": [first, second]}, "<b>.json"
    )
    planner.solve()
    planner.rows.nth(1).click()
    for place in (
        "#title",
        "#capacities",
        "#history",
        "#tasks",
        "#loads",
        "#filter",
        "#task-details button",
    ):
        expect(page.locator(place)).to_contain_text(MARKUP)
    expect(page.locator("#violations")).to_contain_text("<img src=x")
    assert page.locator("b, img[src=x]").count() == 0
    assert page.evaluate("window.injected") is None


def test_a_running_job_is_shown_live_and_can_be_stopped(planner, service):
    planner.choose(hard_project(300))
    planner.start(200)
    expect(planner.tasks.locator(".bar").first).to_be_attached()
    expect(planner.status).to_have_text("Solving")
    planner.page.reload()
    expect(planner.status).to_have_text("Solving")
    expect(planner.page.locator("#time-used")).to_contain_text("of 200 s")
    planner.press("Stop and keep the best")
    expect(planner.status).to_have_text("Stopped")
    result = service.job(planner.job_id)["result"]
    expect(planner.page.locator("#makespan")).to_have_text(
        f"{result['makespan']:,} working days"
    )
    expect(planner.tasks).to_be_focused()
    assert b"Task 299" in planner.download("CSV")[1]


def test_a_key_is_asked_for_until_it_is_right(page, service, key):
    job_id = service.submit({"name": "Mine", "tasks": [{"id": "a", "duration": 1}]})
    page.goto(f"{service.url}/?job={job_id}")
    dialog = page.get_by_role("dialog")
    expect(dialog).to_contain_text("needs an API key")
    page.keyboard.type("wrong\n")
    expect(dialog).to_contain_text("did not accept")
    page.keyboard.type(f"{key}\n")
    expect(page.get_by_role("heading", name="Mine", level=1)).to_be_visible()
    page.reload()
    expect(page.get_by_role("link", name="Mine")).to_be_visible()
    assert key not in page.url
    assert key not in page.evaluate("JSON.stringify(localStorage)")

    page.get_by_role("button", name="API key").click()
    page.keyboard.press("Enter")
    expect(dialog).to_contain_text("needs an API key")
    page.keyboard.press("Escape")
    expect(page.get_by_role("alert")).to_contain_text("needs an API key")
    expect(page.get_by_role("heading", name="Mine")).to_be_hidden()


def test_a_job_is_followed_through_a_restart_of_a_server_without_keys(page, tmp_path):
    with Deployment(tmp_path, workers=0).start() as service:
        page.goto(service.url)
        planner = Planner(page, service)
        planner.choose({"tasks": [{"id": "a", "duration": 1}]})
        planner.start(1)
        expect(planner.tasks).to_contain_text("Waiting for a free worker")
        service.api.kill()
        expect(planner.status).to_contain_text("No contact with the server")
        planner.press("Stop and keep the best")
        expect(planner.error).to_contain_text("The server cannot be reached")
        service.start_api()
        expect(planner.status).to_have_text("Waiting")
        planner.press("Stop and keep the best")
        expect(planner.tasks).to_contain_text("stopped before it had a schedule")
        expect(planner.error).to_be_hidden()
