"""A person at the keyboard. Nothing here uses the mouse, or moves the focus by script."""

import os
import re
from contextlib import suppress
from pathlib import Path

from django.conf import settings
from django.test import Client
from playwright.sync_api import Error, expect

from tests.web.support import PASSWORD

LAPTOP, TABLET = {"width": 1366, "height": 768}, {"width": 768, "height": 1024}


def ready(page):
    # The first selector on a page costs as much as loading it, because Playwright must install its engine there.
    with suppress(Error):
        if page.evaluate("'ready' in document.documentElement.dataset"):
            return
    page.wait_for_selector("html[data-ready]", state="attached")


def until(page, script):
    """Playwright's own wait evaluates text, which the content security policy forbids."""
    for _ in range(300):
        if page.evaluate(script):
            return
        page.wait_for_timeout(50)
    raise AssertionError(f"Never true at {page.url}: {script}")


def tab_to(page, target):
    # A locator would search the page again after every key.
    element = target.element_handle()
    for _ in range(250):
        if element.evaluate("element => element === document.activeElement"):
            return
        page.keyboard.press("Tab")
    raise AssertionError(f"Tab never reaches {target}")


def enter(page, keys="Enter"):
    """Press a key that opens another page."""
    with page.expect_navigation(timeout=60_000):
        page.keyboard.press(keys)
    ready(page)


def follow(page, name, role="link", leaves=True):
    tab_to(page, page.get_by_role(role, name=name, exact=True).first)
    enter(page) if leaves else page.keyboard.press("Enter")


def type_in(page, label, text):
    tab_to(page, page.get_by_label(label, exact=True))
    page.keyboard.type(text)


def type_row(page, *cells):
    """From the cursor on, with Tab between the cells."""
    for number, text in enumerate(cells):
        if number:
            page.keyboard.press("Tab")
        page.keyboard.type(str(text))


def sign_in(page, name):
    if "/sign-in/" not in page.url:
        page.goto("/")
    ready(page)
    type_in(page, "Username", name)
    type_in(page, "Password", PASSWORD)
    enter(page)


def start_as(page, user):
    """Give the browser this person's session, for a test that is not about signing in. No page is opened."""
    (client := Client()).force_login(user)
    name = settings.SESSION_COOKIE_NAME
    page.context.add_cookies([{"name": name, "value": client.cookies[name].value, "domain": "localhost", "path": "/"}])


def switch_to(page, name, heading):
    follow(page, "Sign out", "button")
    sign_in(page, name)
    expect(page.get_by_role("heading", level=1)).to_contain_text(heading)


def status(page):
    return page.locator("[data-status]")


def paste(page, text):
    page.context.grant_permissions(["clipboard-read", "clipboard-write"])
    page.evaluate("text => navigator.clipboard.writeText(text)", text)
    page.keyboard.press("Control+V")


def keep_picture(page):
    if folder := os.environ.get("EPM_SCREENSHOTS"):
        name = "-".join(re.findall(r"\w+", f"{page.viewport_size['width']} {page.title()}"))
        page.screenshot(path=Path(folder) / f"{name}.png", full_page=True)
