"""A real `leveller serve`, and headless Chromium on its page."""

import shutil
from contextlib import ExitStack, contextmanager
from functools import cache
from pathlib import Path

import pytest
from playwright.sync_api import expect, sync_playwright

from tests.app.static.planner import Planner
from tests.parts import absent
from tests.services import Deployment

PATIENCE_MILLISECONDS = 60_000
BROWSERS = ("chromium", "chromium-browser", "google-chrome")
KEY = "the-key-of-the-pages-tests"
VIEWPORT = {"width": 1366, "height": 900}
_browser_parts = ExitStack()


@pytest.fixture(scope="session")
def chromium():
    path = next(filter(None, map(shutil.which, BROWSERS)), None)
    return path or absent("needs Chromium on the PATH")


@pytest.fixture(scope="session")
def service(chromium, tmp_path_factory):
    folder = tmp_path_factory.mktemp("page")
    with Deployment(folder, api_keys=KEY, workers=1).start() as started:
        started.http.headers["Authorization"] = f"Bearer {KEY}"
        yield started


@cache
def _shared_context(chromium):
    expect.set_options(timeout=PATIENCE_MILLISECONDS)
    playwright = _browser_parts.enter_context(sync_playwright())
    browser = playwright.chromium.launch(executable_path=chromium)
    _browser_parts.callback(browser.close)
    _browser_parts.callback(_shared_context.cache_clear)
    _browser_parts.callback(_shared_page.cache_clear)
    # West of Greenwich, a date read as UTC and shown as local time is a day early.
    context = browser.new_context(
        viewport=VIEWPORT, timezone_id="America/Los_Angeles", locale="en-US"
    )
    context.set_default_timeout(PATIENCE_MILLISECONDS)
    return context


def _open(page, service):
    page.add_init_script(f"sessionStorage.setItem('leveller-api-key', '{KEY}')")
    page.goto(service.url)
    return page


@cache
def _shared_page(chromium, service):
    return _open(_shared_context(chromium).new_page(), service)


@pytest.hookimpl(wrapper=True)
def pytest_runtest_teardown(nextitem):
    """One browser serves this folder. Its event loop would be in other tests' way."""
    try:
        return (yield)
    finally:
        if nextitem is None or nextitem.path.parent != Path(__file__).parent:
            _browser_parts.close()


@contextmanager
def _faultless(page):
    """Fails the test on any script error or breach of the content security policy."""
    faults = []

    def note(message):
        if message.type == "error" and "Failed to load resource" not in message.text:
            faults.append(message.text)

    def note_error(error):
        faults.append(error.stack)

    page.on("console", note)
    page.on("pageerror", note_error)
    yield page
    page.remove_listener("console", note)
    page.remove_listener("pageerror", note_error)
    assert faults == []


@pytest.fixture
def page(chromium):
    with _shared_context(chromium).new_page() as page, _faultless(page):
        yield page


@pytest.fixture
def key(service):
    """Also the key of `service.http`. Its jobs are deleted after the test."""
    yield KEY
    for job in service.get("/jobs?limit=500")["jobs"]:
        service.http.delete(f"/jobs/{job['id']}")


@pytest.fixture
def planner(chromium, service, key):
    """Someone at the page's welcome. Loading it takes long, so tests share it."""
    with _faultless(_shared_page(chromium, service)) as page:
        planner = Planner(page, service)
        yield planner
        planner.start_over()
        page.set_viewport_size(VIEWPORT)


@pytest.fixture
def newcomer(page, service, key):
    """A planner with a page of their own, for a test that needs it new or alters it."""
    planner = Planner(_open(page, service), service)
    yield planner
    planner.start_over()
