"""Long names, deep outlines, and keeping one's place in them."""

from playwright.sync_api import expect

from tests.app.static.planner import fence

LONG_NAME = "Fix the reinforcement of the east core's walls, from level 3 to level 4"
IS_CUT = "(name) => name.scrollWidth > name.clientWidth"


def tower():
    """One summary over 12 floors, each with two rooms of five tasks."""
    tasks = [{"id": "Tower"}]
    for floor in range(12):
        tasks.append({"id": f"Floor {floor}", "parent": "Tower"})
        for room in "AB":
            tasks.append({"id": f"Room {floor}{room}", "parent": f"Floor {floor}"})
            tasks += [
                {
                    "id": f"Job {floor}{room}{k}",
                    "duration": 1,
                    "parent": tasks[-1]["id"],
                }
                for k in range(5)
            ]
    tasks[3]["name"] = LONG_NAME
    return {"name": "Tower", "calendar": {"start": "2027-03-01"}, "tasks": tasks}


def test_the_names_are_widened_by_dragging_a_double_click_or_keys(newcomer):
    planner, page = newcomer, newcomer.page
    planner.open_solved(tower())
    name = planner.row(LONG_NAME).locator(".name")
    edge = page.get_by_role("separator", name="Width of the names")
    assert name.evaluate(IS_CUT)

    def drag_by(pixels):
        box = edge.bounding_box()
        page.mouse.move(box["x"] + 5, box["y"] + 9)
        page.mouse.down()
        page.mouse.move(box["x"] + 5 + pixels, box["y"] + 9, steps=3)
        page.mouse.up()

    usual = name.bounding_box()["width"]
    drag_by(100)
    assert name.bounding_box()["width"] == usual + 100
    edge.press("ArrowLeft")
    page.reload()
    assert name.bounding_box()["width"] == usual + 76
    edge.dblclick()
    assert not name.evaluate(IS_CUT)
    drag_by(350)
    assert page.locator("#axis").bounding_box()["width"] >= 150


def test_all_is_folded_and_a_cleared_search_keeps_the_place(planner):
    page, keys = planner.page, planner.page.keyboard
    planner.open_solved(tower())
    planner.tasks.hover()
    page.mouse.wheel(0, 1500)
    expect(planner.tasks).to_have_js_property("scrollTop", 1500)
    expect(planner.row("Floor 6")).to_be_in_viewport()
    place = planner.row("Floor 6").bounding_box()
    find = page.get_by_label("Find a task")
    find.press_sequentially("9b3")
    expect(planner.names).to_have_text(["Job 9B3"])
    keys.press("Escape")
    assert planner.row("Floor 6").bounding_box() == place

    planner.press("Fold all")
    floors = [f"Floor {floor}" for floor in range(12)]
    expect(planner.names).to_have_text(["Tower", *floors])
    planner.press("Unfold all")
    expect(planner.tasks).to_have_attribute("aria-rowcount", "158")

    # A task that was picked from the search stays in view, among its neighbours.
    for folded in (False, True):
        if folded:
            planner.press("Fold all")
        task = "Job 2A" if folded else "Job 11B"
        find.press_sequentially(f"{task}3")
        planner.row(f"{task}3").click()
        find.press("Escape")
        expect(planner.selected).to_contain_text(f"{task}3")
        expect(planner.row(f"{task}2")).to_be_in_viewport()


def test_the_editors_fields_stay_under_the_pointer(planner):
    page = planner.page
    page.set_viewport_size({"width": 1366, "height": 700})
    project = fence()
    project["tasks"].append({"id": "Done", "duration": 0, "predecessors": ["2"]})
    planner.open_solved(project, "auto")

    def places():
        labels = ["Priority", "Target date", "Pinned start"]
        return [planner.field(label).bounding_box() for label in labels]

    planner.row("Dig").click()
    before = places()
    # The arrow that raises the duration, twice without moving.
    box = planner.field("Duration").bounding_box()
    page.mouse.move(box["x"] + box["width"] - 14, box["y"] + 7)
    for days in (3, 4):
        page.mouse.down()
        page.mouse.up()
        expect(planner.changes).to_have_text(f"1 change waits: Dig to {days} d")
        assert places() == before
    planner.row("Done").click()
    assert places() == before
    planner.run("Shortest")
    assert places() == before
