"""Each screen, light and dark, as axe sees it."""

import pytest
from playwright.sync_api import expect

from tests.parts import absent
from tests.services import ROOT

AXE = ROOT / "node_modules" / "axe-core" / "axe.min.js"
FINDINGS = """async () => {
    const { violations } = await axe.run({ resultTypes: ["violations"] });
    return violations
        .filter(({ impact }) => impact === "serious" || impact === "critical")
        .flatMap(({ id, nodes }) => nodes.map(({ target }) => `${id}: ${target}`));
}"""
YARD = """ID,Name,Outline Level,Duration,Start,Predecessors,Resources,Deadline
1,Yard,1,,,,,
2,Dig,2,3d,2027-03-01,,Crew,
3,Fence,2,2d,2027-03-01,,Crew,
4,Pour,2,1d,2027-03-05,2,Mixer,2027-03-02
"""


@pytest.fixture
def axe():
    return AXE.read_text("utf-8") if AXE.exists() else absent("needs axe: run npm ci")


def test_no_screen_has_a_serious_finding(axe, newcomer):
    planner, page, findings = newcomer, newcomer.page, {}
    page.evaluate(axe)

    def check(screen, schemes=("light",)):
        for scheme in schemes:
            page.emulate_media(color_scheme=scheme)
            if found := page.evaluate(FINDINGS):
                findings[screen, scheme] = found

    check("welcome")
    planner.choose(YARD, "yard.csv")
    planner.unfold("reading")
    planner.unfold("search")
    check("an import")
    planner.press("Solve")
    check("guesses")
    planner.run("Not sure, go on")
    planner.edit("Dig", "Duration", "4")
    planner.ask()
    check("an answer beside an edited schedule", ("dark", "light"))
    planner.ask("2027-03-02")
    planner.press("Show its schedule")
    planner.press("Show…")
    check("a date out of reach")
    planner.press("Look-ahead…")
    check("a look-ahead")
    page.keyboard.press("Escape")
    planner.choose("{", "broken.json")
    expect(planner.error).to_be_visible()
    check("a refusal", ("dark", "light"))
    planner.press("API key")
    check("the key")
    assert findings == {}
