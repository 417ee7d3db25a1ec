"""Whatever a planner does, in any order, the page's plan is that of a plain model."""

import os
import random

import pytest
from playwright.sync_api import expect

from tests.app.static.planner import fence

SEEDS = range(int(os.environ.get("LEVELLER_TEST_SEEDS", 2)))
TASK_FIELDS = ("duration", "priority", "deadline", "fixed_start")
PAGES_PLAN = """async () => {
    const { state } = await import("/static/state/state.js");
    return JSON.parse(JSON.stringify(state.edits));
}"""


def plain(project):
    """By owner and field, every value that a planner can edit."""
    values = {
        (task["name"], field): task.get(field)
        for task in project["tasks"]
        for field in TASK_FIELDS
    }
    return values | {("Crew", "capacity"): project["resources"][0]["capacity"]}


class Model:
    """A plan, its earlier and its undone states, and the plan that was last solved."""

    def __init__(self, plan):
        self.plan, self.solved, self.done, self.undone = plan, plan, [], []

    def change(self, values):
        if self.plan | values != self.plan:
            self.done, self.undone = [*self.done, self.plan], []
            self.plan = self.plan | values

    def move(self, source, target):
        if source:
            target.append(self.plan)
            self.plan = source.pop()

    @property
    def waiting(self):
        return sum(self.plan[key] != value for key, value in self.solved.items())


class Walk:
    """Each step does one thing on the page, and the same to the model."""

    def __init__(self, planner, rng):
        self.planner, self.page, self.rng = planner, planner.page, rng
        project = fence()
        # So far apart that the pins are never refused.
        self.pins = {"Dig": (0, "2027-03-01"), "Paint": (40, "2027-04-26")}
        self.model = Model(plain(project))
        planner.open_solved(project | {"name": "Other"}, "auto")
        self.other = planner.job_id
        planner.choose(project)
        planner.run("Solve")

    def _edit(self, label, field, typed, value, task=None):
        task = task or self.rng.choice(["Dig", "Pour", "Paint"])
        self.planner.row(task).click()
        self.planner.type(self.planner.field(label), typed)
        ending = self.rng.choice(["Enter", "Enter", "a click elsewhere", "Escape"])
        if ending == "a click elsewhere":
            self.page.locator("#title").click()
        else:
            self.page.keyboard.press(ending)
        if ending != "Escape":
            self.model.change({(task, field): value})

    def edit_duration(self):
        days = self.rng.randint(1, 12)
        self._edit("Duration", "duration", str(days), days)

    def edit_priority(self):
        weight = self.rng.randint(2, 4)
        self._edit("Priority", "priority", str(weight), weight)

    def edit_target(self):
        date = f"2027-03-{self.rng.randint(1, 31):02}"
        self._edit("Target date", "deadline", date, date)

    def pin_or_unpin(self):
        task = self.rng.choice(list(self.pins))
        time, date = self.pins[task]
        if self.model.plan[task, "fixed_start"] is None:
            self._edit("Pinned start", "fixed_start", date, time, task)
        else:
            self.planner.row(task).click()
            self.page.keyboard.press("p")
            self.model.change({(task, "fixed_start"): None})

    def edit_capacity(self):
        capacity = self.rng.randint(1, 2)
        self.planner.set_capacity("Crew", str(capacity))
        self.model.change({("Crew", "capacity"): capacity})

    def undo(self):
        self.planner.tasks.press("Control+z")
        self.model.move(self.model.done, self.model.undone)

    def redo(self):
        self.planner.tasks.press("Control+Shift+z")
        self.model.move(self.model.undone, self.model.done)

    def undo_twice_and_redo(self):
        for step in (self.undo, self.undo, self.redo):
            step()

    def discard(self):
        if self.model.waiting:
            self.planner.press("Discard all")
            self.model.change(self.model.solved)

    def _run(self, button):
        self.planner.run(button)
        self.model.solved = self.model.plan
        assert plain(self.planner.project) == self.model.plan

    def replan(self):
        goals = ["Shortest", "Least delay"] if self.model.waiting else ["Solve"]
        self._run(self.rng.choice(goals))

    def edit_during_a_replan(self):
        planner, sent = self.planner, self.model.plan
        request = self.rng.choice([("**/jobs", "POST"), ("**/calendars", "GET")])
        with planner.starting_a_job(), planner.holding(*request) as until_held:
            planner.press("Solve")
            until_held()
            self.rng.choice([self.edit_duration, self.edit_capacity, self.undo])()
        planner.solved()
        self.model.solved = sent
        assert plain(planner.project) == sent

    def ask(self):
        self.planner.ask(self.rng.choice([None, "2027-03-19"]))
        assert plain(self.planner.project) == self.model.plan

    def ask_edit_and_take(self):
        self.planner.set_capacity("Crew", "1")
        self.model.change({("Crew", "capacity"): 1})
        [crew] = self.planner.ask()["analysis"]["resources"]
        self.rng.choice([self.edit_duration, self.edit_capacity])()
        if crew["saved"] > 0:
            capacity = self.model.plan["Crew", "capacity"]
            self.model.change({("Crew", "capacity"): capacity + 1})
            self._run("Add one Crew")

    def reload(self):
        self.page.reload()
        self.planner.solved()

    def leave_and_come_back(self):
        self.planner.go_to(self.other)
        expect(self.page.locator("#title")).to_have_text("Other")
        self.page.go_back()
        expect(self.page.locator("#title")).to_have_text("Fence")

    def check(self):
        planner, model = self.planner, self.model
        assert plain(self.page.evaluate(PAGES_PLAN)) == model.plan
        capacity = model.plan["Crew", "capacity"]
        expect(planner.capacity("Crew")).to_have_value(str(capacity))
        if model.waiting:
            expect(planner.changes).to_contain_text(f"{model.waiting} change")
        else:
            expect(planner.changes).to_be_hidden()
        expect(planner.rows.locator(".length")).to_have_text(
            [f"{model.solved[task, 'duration']} d" for task in ("Dig", "Pour", "Paint")]
        )


@pytest.mark.parametrize("seed", SEEDS)
def test_the_pages_plan_is_always_the_models(newcomer, seed):
    rng = random.Random(seed)
    walk = Walk(newcomer, rng)
    kinds = [name for name in vars(Walk) if name[0] != "_" and name != "check"]
    for name in rng.sample(kinds * 2, len(kinds) * 2):
        print(name)
        getattr(walk, name)()
        walk.check()
