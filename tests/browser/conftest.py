import os
import shutil

import pytest
from axe_playwright_python.base import AXE_SCRIPT
from playwright.sync_api import expect, sync_playwright

from tests.browser.support import LAPTOP, keep_picture
from tests.support import need

# Playwright keeps an event loop open in the tests' thread, which Django mistakes for async code.
os.environ["DJANGO_ALLOW_ASYNC_UNSAFE"] = "true"
expect.set_options(timeout=30_000)
# The first is the same engine without tabs and toolbars, and opens a page in half the time.
CHROMIUM_NAMES = ("chromium-headless-shell", "chromium", "chromium-browser")
# Each of axe's rules has one impact, so a rule of a lesser impact can give no serious finding and is not run.
SERIOUS_FINDINGS = """async () => {
    const lesser = axe._audit.rules.filter(rule => ["minor", "moderate"].includes(rule.impact));
    const rules = Object.fromEntries(lesser.map(rule => [rule.id, {enabled: false}]));
    const {violations} = await axe.run({rules, resultTypes: ["violations"]});
    return violations.map(violation => [violation.id, violation.nodes[0].html]);
}"""


@pytest.fixture(scope="session")
def browser():
    chromium = need(next(filter(None, map(shutil.which, CHROMIUM_NAMES)), None), "Chromium on PATH")
    with sync_playwright() as playwright:
        flags = ["--disable-background-networking", "--disable-component-update", "--disable-sync"]
        browser = playwright.chromium.launch(executable_path=chromium, args=flags)
        yield browser
        browser.close()


@pytest.fixture
def page(browser, live_server):
    """A page that fails its test on a script error, or on a request to another host."""
    context = browser.new_context(base_url=live_server.url, viewport=LAPTOP)
    faults = []
    context.on("weberror", lambda error: faults.append(error.error))
    context.on("console", lambda message: "Content Security Policy" in message.text and faults.append(message.text))
    context.on("request", lambda r: r.url.startswith((live_server.url, "blob:", "data:")) or faults.append(r.url))
    yield context.new_page()
    context.close()
    assert faults == []


@pytest.fixture
def assert_accessible(page):
    """No serious finding of axe, and no sideways scrolling."""

    def check():
        page.evaluate(AXE_SCRIPT)
        found = page.evaluate(SERIOUS_FINDINGS)
        keep_picture(page)
        assert page.evaluate("document.documentElement.scrollWidth <= innerWidth"), page.url
        assert found == []

    return check
