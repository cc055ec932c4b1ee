import os

import pytest

from tests.browser.harness import Dashboard, Server, chromium, find_chromium


@pytest.fixture(scope="package")
def browser():
    if find_chromium() is None:
        reason = "No Chromium on PATH: install it to run the browser tests."
        pytest.fail(reason) if os.environ.get("CI") else pytest.skip(reason)
    with chromium() as browser:
        yield browser


@pytest.fixture(scope="package")
def server(browser):
    with Server("-m", "splineviz", "--no-browser") as server:
        yield server


@pytest.fixture(scope="package")
def hosted():
    options = "--prefix", "/class", "--allow-websocket-origin", "stats.example.org"
    with Server("-m", "splineviz", "serve", *options) as server:
        yield server


@pytest.fixture
def visit(browser, server):
    """Opens tabs, and afterwards checks that neither they nor the server complained or left the machine."""
    tabs, logged = [], len(server.log)

    def open_tab(link="", url=server.url, **size):
        tabs.append(Dashboard(browser, url + link, **size))
        return tabs[-1].ready()

    yield open_tab
    for tab in tabs:
        tab.page.close()
    assert [fault for tab in tabs for fault in tab.faults] == []
    assert "Traceback" not in server.log[logged:], server.log[logged:]
    assert "Warning" not in server.log[logged:]
    assert "dragging will be slower" not in server.log
