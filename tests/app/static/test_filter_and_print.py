"""One resource's week: on the screen, in a download and on paper."""

import csv
import io
import re

from playwright.sync_api import expect

from tests.app.static.test_calendars import BRIDGE

# Ann and Bob take turns, a day each, for twelve weeks.
ROTA = {
    "name": "Rota",
    "calendar": {"start": "2027-03-01"},
    "resources": [{"id": name, "capacity": 1} for name in ("Ann", "Bob")],
    "tasks": [
        {"id": "All"},
        *(
            {
                "id": f"Day {k}",
                "parent": "All",
                "duration": 1,
                "release": k,
                "demands": {("Ann", "Bob")[k % 2]: 1},
            }
            for k in range(60)
        ),
    ],
}
NOTE_THE_SHEETS = """() => addEventListener("beforeprint", () => {
    window.printed = [...document.querySelectorAll(".sheet")].map((sheet) => ({
        text: sheet.textContent,
        names: [...sheet.querySelectorAll(".name bdi:not(.hint)")]
            .map((e) => e.textContent),
        bars: sheet.querySelectorAll(".bar").length,
    }));
})"""
# Playwright's own clock would stay in the browser for later tests.
IT_IS_SUNDAY_EVENING = """() => {
    Date = class extends Date {
        constructor(...given) {
            super(...(given.length ? given : ["2027-03-07T20:00"]));
        }
    };
}"""


def downloaded_ids(planner):
    text = planner.download("CSV")[1].decode("utf-8-sig").replace("\r", "")
    return [row["ID"] for row in csv.DictReader(io.StringIO(text.split("\n\n")[0]))]


def printed(page):
    """The sheets, each of which must have taken one page."""
    pdf = page.pdf(format="A4", prefer_css_page_size=True)
    sheets = page.evaluate("printed")
    assert len(re.findall(rb"/Type /Page\b", pdf)) == len(sheets)
    return sheets


def test_print_and_downloads_follow_one_persons_next_week(newcomer):
    planner, page = newcomer, newcomer.page
    planner.open_solved(ROTA)
    page.evaluate(NOTE_THE_SHEETS)
    sheets = printed(page)
    names = [name for sheet in sheets for name in sheet["names"]]
    assert names == [task["id"] for task in ROTA["tasks"]]
    for number, sheet in enumerate(sheets, 1):
        assert sheet["bars"] == len(sheet["names"])
        for words in ("Rota", "Fri 21 May 2027", "Apr 2027", f"Page {number} of 3"):
            assert words in sheet["text"]

    page.evaluate(IT_IS_SUNDAY_EVENING)
    page.get_by_label("Resource", exact=True).select_option("Bob")
    planner.press("Next week")
    week = ["All", "Day 5", "Day 7", "Day 9"]
    expect(planner.names).to_have_text(week)
    expect(page.locator("#loads").get_by_role("listitem")).to_have_count(1)
    expect(page.locator("#filter-note")).to_contain_text("always the whole plan")
    assert downloaded_ids(planner) == week
    assert b"Day 58" in planner.download("MS Project")[1]
    [sheet] = printed(page)
    assert sheet["names"] == week
    assert "Bob from Mon 8 Mar 2027 to Sun 14 Mar 2027" in sheet["text"]
    planner.press("Clear the filter")
    expect(planner.row("Day 0")).to_be_visible()


def test_the_filter_passes_over_a_pause_as_the_download_does(planner):
    planner.open_solved(BRIDGE)
    # The steel fixers are off on the 9th and 10th, and the bridge opens on the 26th.
    for first, last, steel in [(8, 9, True), (9, 10, False), (26, 26, False)]:
        planner.page.get_by_label("From", exact=True).fill(f"2027-03-{first:02}")
        planner.page.get_by_label("To", exact=True).fill(f"2027-03-{last:02}")
        ids = downloaded_ids(planner)
        assert ("steel" in ids) == steel
        expect(planner.names).to_have_text(ids)
    assert "open" in ids


def test_a_week_is_shown_and_printed_whatever_is_folded(newcomer):
    planner, page = newcomer, newcomer.page
    planner.open_solved(ROTA)
    page.evaluate(NOTE_THE_SHEETS)
    planner.row("All").locator(".fold").click()
    [sheet] = printed(page)
    assert sheet["names"] == ["All"] and "Folded summaries hide" in sheet["text"]

    planner.type(page.get_by_label("From", exact=True), "2027-03-08")
    planner.type(page.get_by_label("To", exact=True), "2027-03-09")
    week = ["All", "Day 5", "Day 6"]
    expect(planner.names).to_have_text(week)
    planner.row("All").locator(".fold").click()
    expect(planner.names).to_have_text(["All"])
    assert printed(page)[0]["names"] == week
    planner.press("Clear the filter")
    expect(planner.names).to_have_text(["All"])


def test_each_resource_gets_a_look_ahead_of_its_own_work_on_one_sheet(newcomer):
    planner, page = newcomer, newcomer.page
    visit = {"id": "Visit", "duration": 0, "release": 6}
    planner.open_solved(ROTA | {"tasks": [*ROTA["tasks"], visit]})
    page.evaluate(NOTE_THE_SHEETS)
    page.evaluate(IT_IS_SUNDAY_EVENING)
    # The test prints to a file, in place of the browser's dialog.
    page.evaluate("() => { print = () => (window.isPrinting = true); }")

    def look_ahead():
        planner.press("Print the sheets")
        page.wait_for_function("() => window.isPrinting")
        page.evaluate("isPrinting = false")
        return printed(page)

    planner.press("Fold all")
    planner.press("Look-ahead…")
    expect(page.get_by_role("dialog")).to_contain_text("3 sheets.")
    ann, bob, others = look_ahead()
    assert ann["names"] == [f"Day {k}" for k in range(6, 20, 2)]
    assert bob["names"] == [f"Day {k}" for k in range(5, 20, 2)]
    assert others["names"] == ["Visit"]
    assert bob["text"].startswith("BobLook-ahead from Sun 7 Mar 2027 to Sat 27 Mar")

    # More rows than a sheet of the chart has.
    planner.press("Look-ahead…")
    page.get_by_role("dialog").get_by_role("combobox").select_option("Ann")
    planner.type(page.get_by_label("First day"), "2027-03-01")
    planner.type(page.get_by_label("Last day"), "2027-06-01")
    [sheet] = look_ahead()
    assert sheet["bars"] == len(sheet["names"]) == 30
    assert printed(page)[0]["names"] == ["All", "Visit"]
