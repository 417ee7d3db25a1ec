"""What a planner does on the page, and plans to do it with."""

import json
import random
from contextlib import contextmanager
from urllib.parse import parse_qs, urlsplit

from playwright.sync_api import expect

from tests.servers import wait_for

# Checked at every frame, where `expect` pauses for longer and longer. It waits one
# more frame, in which the chart is drawn.
IS_SOLVED = """() => document.getElementById("status").textContent === "Solved"
    && document.getElementById("tasks").checkVisibility()
    && new Promise((resolve) => requestAnimationFrame(() => resolve(true)))"""
IS_ANSWERED = """() => document.getElementById("answer").ariaBusy === "false"
    && document.getElementById("answer").checkVisibility()"""
# As the browser's Back and Forward do.
GO_WITHOUT_LOADING = """(address) => {
    history.pushState(null, "", address);
    dispatchEvent(new PopStateEvent("popstate"));
}"""
AS_DRAGGED_FILE = """([text, name]) => {
    const transfer = new DataTransfer();
    transfer.items.add(new File([text], name));
    return transfer;
}"""
CLOSE_AND_RESET = """() => {
    for (const dialog of document.querySelectorAll("dialog")) dialog.close();
    for (const form of document.forms) form.reset();
    document.getElementById("search").open = false;
}"""


class Planner:
    def __init__(self, page, service):
        self.page, self.service = page, service
        self.tasks = page.get_by_role("treegrid")
        self.rows = self.tasks.locator(".lines").get_by_role("row")
        self.selected = self.tasks.get_by_role("row", selected=True)
        self.status = page.locator("#status")
        self.details = page.locator("#task-details")
        self.error = page.get_by_role("alert")
        self.version = page.locator("#version")
        self.changes = page.locator("#changes-count")
        self.answer = page.locator("#answer")
        self.history = page.locator("#history")
        self.names = self.rows.locator("bdi:not(.hint)")

    @property
    def job_id(self):
        return parse_qs(urlsplit(self.page.url).query)["job"][0]

    def start_over(self):
        self.page.evaluate(CLOSE_AND_RESET)
        self.page.evaluate(GO_WITHOUT_LOADING, "/")
        self.page.evaluate("localStorage.clear()")

    def go_to(self, job_id):
        self.page.evaluate(GO_WITHOUT_LOADING, f"?job={job_id}")

    def press(self, name):
        self.page.get_by_role("button", name=name, exact=True).click()

    def choose(self, content, name="plan.json"):
        text = content if isinstance(content, str) else json.dumps(content)
        with self.page.expect_file_chooser() as chooser:
            self.press("Choose a file")
        chooser.value.set_files(
            {"name": name, "mimeType": "text/plain", "buffer": text.encode()}
        )

    def drop(self, text, name):
        files = self.page.evaluate_handle(AS_DRAGGED_FILE, [text, name])
        self.page.dispatch_event("main", "drop", {"dataTransfer": files})

    @contextmanager
    def starting_a_job(self):
        before = self.page.url
        yield
        self.page.wait_for_url(
            lambda url: url != before and "job=" in url, wait_until="commit"
        )

    def unfold(self, section):
        """Opens "search", "questions" or "reading" in the column on the left."""
        details = self.page.locator(f"#{section}")
        expect(details).to_be_visible()
        if details.get_attribute("open") is None:
            details.locator("summary").click()

    def start(self, seconds, algorithm="genetic"):
        self.unfold("search")
        self.page.get_by_label("Algorithm").select_option(algorithm)
        self.page.get_by_label("Time limit").fill(str(seconds))
        with self.starting_a_job():
            self.press("Solve")

    def solved(self):
        """The finished job, as the API gives it."""
        self.page.wait_for_function(IS_SOLVED)
        return self.service.job(self.job_id)

    def solve(self):
        self.start(0.2)
        return self.solved()

    def run(self, button):
        """Presses a button that starts a job, and gives the finished job."""
        with self.starting_a_job():
            self.press(button)
        return self.solved()

    def ask(self, finish_by=None):
        """Asks about a date, or else what to add, and gives the finished job."""
        self.unfold("questions")
        if finish_by:
            self.page.get_by_label("Finish by").fill(finish_by)
        with self.starting_a_job():
            self.press("Can we make this date?" if finish_by else "What should I add?")
        self.page.wait_for_function(IS_ANSWERED)
        return self.service.job(self.job_id)

    def open_solved(self, project, algorithm="genetic", **options):
        """Solves it through the API, goes to its address, and gives the result."""
        job_id = self.service.submit(
            project, algorithm=algorithm, max_schedules=4, seed=1, **options
        )
        job = self.service.finished(job_id)
        self.go_to(job_id)
        self.page.wait_for_function(IS_SOLVED)
        return job["result"]

    @property
    def jobs(self):
        return self.service.get("/jobs")["jobs"]

    @property
    def project(self):
        """As the job on show has it."""
        return self.service.get(f"/jobs/{self.job_id}/project")

    def edit(self, task, field, value):
        self.row(task).click()
        self.type(self.field(field), value)
        self.page.keyboard.press("Enter")

    def field(self, label):
        return self.page.locator("#task-editor").get_by_label(label)

    def capacity(self, resource):
        return self.page.locator("#capacities").get_by_label(resource)

    def set_capacity(self, resource, value):
        self.type(self.capacity(resource), value)
        self.page.keyboard.press("Tab")

    def type(self, field, value):
        """Key by key, over what is there. A date is given as 2027-03-01."""
        if field.get_attribute("type") == "date":
            year, month, day = value.split("-")
            field.click(position={"x": 14, "y": 10})
            self.page.keyboard.type(month + day + year)
        else:
            field.click(position={"x": 14, "y": 10}, click_count=3)
            self.page.keyboard.type(value)

    @contextmanager
    def holding(self, address, method="GET"):
        """Such requests wait until the block ends. Its value waits for the first."""
        held = []

        def hold(route):
            if route.request.method == method:
                held.append(route)
            else:
                route.fallback()

        def until_held():
            # Playwright calls `hold` only while it is itself being called.
            wait_for(lambda: self.page.wait_for_timeout(10) or held, "the request")

        self.page.route(address, hold)
        try:
            yield until_held
        finally:
            while held:
                held.pop().continue_()
            self.page.unroute(address, hold)

    def row(self, name):
        return self.rows.filter(
            has=self.page.locator("bdi:not(.hint)").get_by_text(name, exact=True)
        )

    def bar(self, place, kind="bar"):
        """The left and right ends of a task's bar, in pixels."""
        selector = f".{kind}[data-task='{place}']"
        expect(self.tasks.locator(selector)).to_be_attached()
        # One call, since each redraw replaces the bar's element.
        return self.tasks.evaluate(
            """(tasks, selector) => {
                const box = tasks.querySelector(selector).getBBox();
                return [box.x, box.x + box.width];
            }""",
            selector,
        )

    def download(self, name):
        with self.page.expect_download() as download:
            self.press(name)
        return download.value.suggested_filename, download.value.path().read_bytes()


def fence():
    """The crew does all three in turn. Ids are numbers, as in a planner's file."""
    tasks = [("1", "Dig", 2, []), ("2", "Pour", 2, ["1"]), ("3", "Paint", 1, [])]
    return {
        "name": "Fence",
        "calendar": {"start": "2027-03-01"},
        "resources": [{"id": "1", "name": "Crew", "capacity": 1}],
        "tasks": [
            {
                "id": key,
                "name": name,
                "duration": days,
                "demands": {"1": 1},
                "predecessors": before,
            }
            for key, name, days, before in tasks
        ],
    }


def hard_project(size):
    """Too hard to prove optimal, so a search on it runs until it is stopped."""
    rng = random.Random(size)
    resources = [{"id": f"crew {r}", "capacity": 15} for r in range(4)]
    tasks = [
        {
            "id": k,
            "name": f"Task {k}",
            "duration": rng.randint(1, 10),
            "demands": {resource["id"]: rng.randint(1, 9) for resource in resources},
            "predecessors": rng.sample(range(max(0, k - 60), k), min(k, k % 3)),
        }
        for k in range(size)
    ]
    return {
        "name": "Hard",
        "calendar": {"start": "2027-01-04"},
        "resources": resources,
        "tasks": tasks,
    }
