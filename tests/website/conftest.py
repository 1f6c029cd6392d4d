"""The book is executed once and built once; every test here shares the result."""

import functools
import threading
from http.server import SimpleHTTPRequestHandler, ThreadingHTTPServer

import pytest
from books import ROOT, toy_book

from fjlib._book import browser, building


@pytest.fixture(scope="session")
def site():
    return building.website(ROOT)


class _UnderSubPath(SimpleHTTPRequestHandler):
    """Serves the site at /courses/book/ and nothing at the top, as GitHub Pages does."""

    def translate_path(self, path):
        inside = path.removeprefix("/courses/book")
        return super().translate_path(inside if inside != path else "/not-in-the-site")

    def log_message(self, *_):
        pass


@pytest.fixture(scope="session")
def address(site):
    handler = functools.partial(_UnderSubPath, directory=str(site))
    with ThreadingHTTPServer(("127.0.0.1", 0), handler) as server:
        threading.Thread(target=server.serve_forever, daemon=True).start()
        yield f"http://127.0.0.1:{server.server_port}/courses/book"
        server.shutdown()


@pytest.fixture(scope="module")
def chromium():
    with browser.chromium() as started:
        yield started


@pytest.fixture
def toy(tmp_path):
    return toy_book(tmp_path / "toy")
