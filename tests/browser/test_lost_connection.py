"""A page that loses its server says so, and comes back by itself with the visitor's work."""

import time
from contextlib import closing

import numpy as np
import pytest
from playwright.sync_api import expect

import splineviz as sv
from tests import examples
from tests.browser.harness import WAIT_MS, Dashboard, Server
from tests.browser.relay import Relay

X = np.arange(30.0)
Y = np.round(np.sin(X / 4) + np.random.default_rng(0).normal(0, 0.1, 30), 3)
CSV = "\n".join(["x,y", *(f"{x},{y}" for x, y in zip(X, Y, strict=True))]).encode()
MODEL = sv.ThinPlate(X, Y)

# The page counts its seconds only as a test tells it to, so a busy machine changes nothing.
BY_HAND = """const every = setInterval
window.setInterval = (act, ms) => String(act).includes("connection.tick") || every(act, ms)
if (window === top) sessionStorage.loads = Number(sessionStorage.loads ?? 0) + 1
"""
WITH_QUICK_PINGS = (
    "import sys, splineviz.cli, splineviz.ui.runtime.pongs as pongs\n"
    "pongs.SECONDS_BETWEEN_PINGS = 0.2\n"
    "sys.exit(splineviz.cli.main(sys.argv[1:]))"
)


@pytest.fixture(scope="module")
def one_seat():
    with closing(Relay()) as relay:
        options = "--max-visitors", "1", "--allow-websocket-origin", f"localhost:{relay.port}"
        with Server("-c", WITH_QUICK_PINGS, "serve", *options) as server:
            relay.target = server.port
            yield relay
            assert "Traceback" not in server.log


@pytest.fixture
def link(one_seat):
    yield one_seat
    one_seat.mend()


@pytest.fixture
def open_tab(browser, link):
    tabs = []

    def open_one(query="", script="", url=link.url + "app"):
        tabs.append(Dashboard(browser, url + query, script=BY_HAND + script))
        return tabs[-1]

    yield open_one
    for tab in tabs:
        tab.page.close()
    # The browser logs each failed connection, but no script may fail.
    assert [fault for tab in tabs for fault in tab.faults if "TypeError" in fault] == []


def tick(tab, count=1):
    """A reload that is under way may swallow one."""
    for _ in range(count):
        tab.page.wait_for_timeout(20)
        try:
            tab.page.evaluate("window.splinevizConnection?.tick()")
        except Exception as error:
            if "context was destroyed" not in str(error):
                raise


def tick_until(tab, locator):
    deadline = time.monotonic() + WAIT_MS / 1000
    while not locator.is_visible():
        assert time.monotonic() < deadline, locator
        tick(tab)


def tick_until_reloaded(tab):
    loaded = []
    tab.page.once("domcontentloaded", lambda page: loaded.append(page))
    deadline = time.monotonic() + WAIT_MS / 1000
    while not loaded:
        assert time.monotonic() < deadline
        tick(tab)
        tab.page.wait_for_timeout(50)
    return tab.ready()


def notice(tab, words=""):
    return tab.page.locator(".connection", has_text=words)


def loads(tab):
    return int(tab.page.evaluate("sessionStorage.loads"))


def with_work(tab):
    """Returns the fit, of an upload, at a λ that was set by hand."""
    tab.ready().upload("mine.csv", CSV)
    tab.click("Looks right")
    tab.shows(MODEL.fit())
    expect(tab.page.locator(".veil")).to_have_attribute("data-kept", "mine.csv")
    fit = MODEL.fit(log10_nlam=tab.drag_slider(0.7))
    tab.with_path()
    return fit


def test_a_silent_link_blocks_the_controls_and_goes_on_with_no_reload(open_tab, link):
    tab = open_tab("?example=topo").ready().with_path()
    link.go_silent()
    tab.pick("Data", "Nile flow")
    tick(tab, 11)
    expect(notice(tab)).to_have_count(0)
    tick(tab, 30)
    expect(notice(tab, "The server is not answering")).to_be_visible()
    assert tab.page.evaluate(
        "[...document.querySelectorAll('body > div:not(.connection)')].every(n => n.inert)"
    )
    link.mend()
    expect(notice(tab)).to_have_count(0)
    expect(tab.status).to_contain_text("of 100")
    tab.drag_slider(0.7)
    assert loads(tab) == 1


def test_a_dead_connection_frees_its_seat_for_its_own_return(open_tab, link):
    tab = open_tab()
    fit = with_work(tab)
    link.hold_websockets()
    tab.pick("Data", "Nile flow")
    tick_until_reloaded(tab).shows(fit)
    expect(notice(tab, "may not have gone through")).to_be_visible()
    tab.click("Dismiss")
    expect(notice(tab)).to_have_count(0)
    assert loads(tab) == 2


def test_what_the_page_sends_by_itself_is_not_taken_for_a_lost_change(open_tab, link):
    tab = open_tab("?example=topo").ready().with_path()
    # The page asks for the λ path a moment after a scene is shown, and by then the link is dead.
    tab.page.evaluate("""() => {
        const later = setTimeout
        window.setTimeout = (act, ms) => {
            if (!String(act).includes("askForFrames")) return later(act, ms)
            window.askForPath = act
        }
    }""")
    tab.pick("Data", "Nile flow")
    expect(tab.status).to_contain_text("of 100")
    tab.ready().page.wait_for_function("Boolean(window.askForPath)")
    link.cut_websockets()
    tab.page.evaluate("askForPath()")
    expect(tick_until_reloaded(tab).status).to_contain_text("of 100")
    expect(notice(tab)).to_have_count(0)


def test_reload_stays_on_the_page_while_the_server_is_down(open_tab, link):
    tab = open_tab("?example=topo").ready()
    tab.page.route("**/ws?splineviz-probe", lambda route: route.abort())
    link.cut_websockets()
    tick_until(tab, notice(tab, "The connection to the server is lost"))
    tab.click("Reload")
    expect(notice(tab, "Not reloaded")).to_be_visible()
    assert loads(tab) == 1
    tab.page.unroute("**/ws?splineviz-probe")
    tick_until_reloaded(tab)
    assert loads(tab) == 2


def test_a_socket_that_cannot_open_says_so_and_waits_for_one_that_can(open_tab, link):
    """The seat of a page that never connects is held for a while, so this visit has a server of its own."""
    link.blocks_websockets = True
    with Server("-m", "splineviz", "serve", "--allow-websocket-origin", f"localhost:{link.port}") as server:
        usual, link.target = link.target, server.port
        try:
            tab = open_tab("?example=colorado")
            tick_until(tab, notice(tab, "may be blocking its WebSocket"))
            tick(tab, 20)
            assert loads(tab) == 1
            link.mend()
            tick_until_reloaded(tab).shows(examples.colorado().fit())
        finally:
            link.target = usual


def test_an_idle_page_a_hidden_tab_and_a_slow_upload_raise_no_alarm(open_tab, link):
    tab = open_tab("?example=topo").ready().with_path()
    for _ in range(6):
        tick(tab, 4)
        tab.page.wait_for_timeout(100)
    expect(notice(tab)).to_have_count(0)

    link.hold_websockets()
    tab.page.evaluate("Object.defineProperty(document, 'hidden', {value: true, configurable: true})")
    tick(tab, 25)
    expect(notice(tab)).to_have_count(0)
    tab.page.evaluate("delete document.hidden")
    link.mend()

    # The first piece of the file is held up, as on a slow link, while the server answers other requests.
    tab.page.expose_function("holdUp", link.hold_websockets)
    tab.page.evaluate("""() => {
        const read = Blob.prototype.arrayBuffer
        Blob.prototype.arrayBuffer = async function () {
            Blob.prototype.arrayBuffer = read
            await holdUp()
            return read.call(this).finally(() => setTimeout(() => document.body.dataset.sent = "yes", 100))
        }
    }""")
    tab.upload("mine.csv", b"# " + b"padding " * 200_000 + b"\n" + CSV)
    expect(tab.page.locator("body")).to_have_attribute("data-sent", "yes")
    with tab.page.expect_response("**/ws?splineviz-probe"):
        tick(tab, 8)
    tick(tab, 30)
    expect(notice(tab)).to_have_count(0)
    assert loads(tab) == 1


def test_work_that_the_browser_could_not_keep_is_not_thrown_away(open_tab, link):
    no_room = "IDBObjectStore.prototype.put = () => { throw new DOMException('', 'QuotaExceededError') }"
    tab = open_tab(script=no_room).ready()
    tab.upload("mine.csv", CSV)
    expect(tab.page.get_by_text("The browser has no room to keep this file")).to_be_visible()
    link.cut_websockets()
    tick_until(tab, notice(tab, "The server is back. A reload loses mine.csv"))
    tick(tab, 10)
    assert loads(tab) == 1
    tab.click("Reload")
    expect(tab.alert).to_contain_text("no copy of mine.csv")


def test_a_connection_that_keeps_failing_is_not_reloaded_for_ever(open_tab, link):
    tab = open_tab("?example=topo").ready()
    for _ in range(4):
        link.cut_websockets()
        tick_until_reloaded(tab)
    link.cut_websockets()
    tick_until(tab, notice(tab, "will not reload by itself any more"))
    assert loads(tab) == 5


def test_a_newcomer_who_was_turned_away_gets_in_once_there_is_room(open_tab):
    present = open_tab("?example=topo").ready()
    newcomer = open_tab("?example=colorado")
    expect(newcomer.alert).to_contain_text("splineviz is busy")
    tick(newcomer, 30)
    assert loads(newcomer) == 1
    expect(notice(newcomer)).to_have_count(0)
    present.page.close()
    tick_until_reloaded(newcomer).shows(examples.colorado().fit())
