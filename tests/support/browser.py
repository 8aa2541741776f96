"""Chromium, which must meet no dialog, no error and no other host."""

import os
import sys
from contextlib import contextmanager

import pytest
from playwright.sync_api import sync_playwright

from tests.support.running import program


@contextmanager
def chromium(base, ignoring=None):
    """`ignoring` is a part of a message that the console may have."""
    if "\ufffd" in os.fsencode(sys.prefix).decode(errors="replace"):
        pytest.skip("Playwright's driver cannot start from a path that is not UTF-8")
    with sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=program("chromium"))
        page, problems = browser.new_page(base_url=base), []
        page.on("dialog", problems.append)
        page.on(
            "console", lambda said: (ignoring and ignoring in said.text) or problems.append(said)
        )
        page.on(
            "request",
            lambda asked: asked.url.startswith((base, "blob:")) or problems.append(asked.url),
        )
        yield page
        browser.close()
    assert problems == []
