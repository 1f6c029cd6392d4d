"""Open the built site in Chromium, for previews and tests."""

from __future__ import annotations

import shutil
import subprocess
import sys
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from playwright.sync_api import Browser, Page, sync_playwright

PHONE_WIDTH = 375

# The book must work without a network, so the browser gets none.
_OFFLINE = ["--no-proxy-server", "--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.0.0.1"]

_TYPESET = """async () => {
    if (document.querySelector('script[src*="mathjax"]')) await MathJax.startup.promise;
    await document.fonts.ready;
}"""

_FAULTY_FORMULAS = r"""() => {
    const typeset = window.MathJax?.startup ? [...MathJax.startup.document.math] : [];
    const failed = typeset.filter(item => item.typesetRoot.querySelector(
        'mjx-merror, mjx-mtext[style*="red"]')).map(item => item.math);
    const raw = [...document.querySelectorAll('article .math')]
        .filter(node => !node.querySelector('mjx-container')).map(node => node.textContent);
    return [...failed, ...raw];
}"""

_OVERFLOWING = """() => {
    const edge = document.documentElement.clientWidth + 1;
    const article = document.querySelector('article');
    const scrolls = node => node !== article
        && (/auto|scroll/.test(getComputedStyle(node).overflowX) || scrolls(node.parentElement));
    const wide = [...article.querySelectorAll('*')].filter(node =>
        node.getBoundingClientRect().right > edge && node.checkVisibility()
        && !node.closest('mjx-assistive-mml') && !scrolls(node.parentElement));
    const found = wide.filter(node => !wide.includes(node.parentElement))
        .map(node => `${node.tagName}: ${node.textContent.slice(0, 60)}`);
    return document.documentElement.scrollWidth > edge ? ['the page', ...found] : found;
}"""


@contextmanager
def chromium() -> Iterator[Browser]:
    """Start the Chromium on the PATH, or else Playwright's own, which is downloaded once."""
    names = ("chromium", "chromium-browser", "google-chrome")
    path = next(filter(None, map(shutil.which, names)), None)
    with sync_playwright() as playwright:
        if path is None and not Path(playwright.chromium.executable_path).exists():
            subprocess.run([sys.executable, "-m", "playwright", "install", "chromium"], check=True)
        browser = playwright.chromium.launch(executable_path=path, args=_OFFLINE)
        try:
            yield browser
        finally:
            browser.close()


def load(page: Page, url: str) -> None:
    """Open a page of the book and wait until its formulas are typeset."""
    page.goto(url, timeout=120_000)
    page.evaluate(_TYPESET)


def unfold(page: Page) -> None:
    """Open every solution, proof and hidden cell."""
    page.evaluate("document.querySelectorAll('article details').forEach(d => d.open = true)")
    settle(page)


def settle(page: Page) -> None:
    """Wait until the page has reacted to a change of size or content."""
    page.evaluate("new Promise(done => requestAnimationFrame(() => requestAnimationFrame(done)))")


def faulty_formulas(page: Page) -> list[str]:
    """Return the source of each formula that MathJax refused or never saw."""
    return page.evaluate(_FAULTY_FORMULAS)


def overflowing(page: Page) -> list[str]:
    """Describe whatever sticks out of the window and cannot be scrolled to in a box of its own."""
    return page.evaluate(_OVERFLOWING)
