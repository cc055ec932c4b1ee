"""What the browser keeps survives other tabs, interruptions, and a store that an earlier release wrote."""

import gzip
import io
import json
import time
import zipfile
from pathlib import Path
from types import SimpleNamespace

import pytest
from playwright.sync_api import expect

from splineviz.examples import EXAMPLES
from tests.browser.harness import WAIT_MS, Dashboard
from tests.browser.test_work import KEPT_FILES
from tests.rasters import geotiff
from tests.ui.test_rasters import CSV as STATIONS

SAVED = Path(__file__).parents[1] / "saved"
TOPO, CRASH = (EXAMPLES[name].load().frame.to_csv(index=False) for name in ("topo", "mcycle"))
# Reading slow.csv in the browser stalls until the test calls goOn().
STALL = """
    const [slice, gate] = [Blob.prototype.slice, new Promise((resolve) => { window.goOn = resolve })]
    Blob.prototype.slice = function (...range) {
        const piece = slice.apply(this, range)
        return this.name === "slow.csv" ? {arrayBuffer: () => gate.then(() => piece.arrayBuffer())} : piece
    }"""
REFUSE_BLOBS = """
    const put = IDBObjectStore.prototype.put
    IDBObjectStore.prototype.put = function (record) {
        if (Object.values(record).some((each) => each instanceof Blob)) throw new DOMException("", "DataCloneError")
        return put.call(this, record)
    }"""
# As release 552aae7 left the database and the tab.
STORE_OF_VERSION_1 = """([text, files]) => new Promise((done) => {
    sessionStorage.setItem("splineviz-work", text)
    sessionStorage.setItem("splineviz-tab", "this")
    const opening = indexedDB.open("splineviz", 1)
    opening.onupgradeneeded = () => {
        const store = opening.result.createObjectStore("files", {keyPath: ["tab", "key"]})
        for (const [tab, key, name, text, days] of files) {
            store.put({tab, key, name, content: new Blob([text]), used: Date.now() - days * 864e5})
        }
    }
    opening.onsuccess = () => done(opening.result.close())
})"""


def curve(rows):
    return "\n".join(["x,y", *(f"{row},{row * row % 7}" for row in range(rows))]).encode()


def has_rows(tab, rows):
    expect(tab.status).to_contain_text(f"of {rows}")
    expect(tab.page.locator(".veil")).to_be_hidden()


def is_kept(tab, name):
    expect(tab.page.locator(".veil")).to_have_attribute("data-kept", name)


def stores(tab, count):
    """Waits until the database has this many files, which may be stored in any order."""
    expect(tab.page.locator(".veil[data-kept]")).to_have_count(1)
    deadline = time.monotonic() + WAIT_MS / 1000
    while (found := tab.page.evaluate(KEPT_FILES)) != count:
        assert time.monotonic() < deadline, found
        tab.page.wait_for_timeout(50)


def upload(tab, name, rows):
    tab.upload(name, curve(rows))
    has_rows(tab, rows)
    is_kept(tab, name)


def after_reload_has(tab, tables):
    """``tables`` gives the rows of each of the tab's own tables, by its label."""
    tab.page.reload()
    expect(tab.control("Data").locator("optgroup[label='Your tables'] option")).to_have_text(list(tables))
    for label, rows in tables.items():
        tab.pick("Data", label)
        has_rows(tab, rows)


@pytest.fixture
def window(browser):
    """A browser's profile, whose tabs share a database."""
    context = browser.new_context()
    yield context
    context.close()


def dashboard_in(page, url):
    return Dashboard(SimpleNamespace(new_page=lambda **_: page), url)


def duplicate(tab, url):
    with tab.page.expect_popup() as popup:
        tab.page.evaluate("void open()")
    return dashboard_in(popup.value, url)


def test_duplicated_tabs_each_keep_their_files(window, server):
    first = dashboard_in(window.new_page(), server.url).ready()
    upload(first, "both.csv", 20)
    second = duplicate(first, server.url)
    has_rows(second, 20)
    upload(first, "first.csv", 21)
    upload(second, "second.csv", 22)
    after_reload_has(first, {"both.csv (yours)": 20, "first.csv (yours)": 21})
    # The first tab lets go of both its files, since closing one table drops the one closed before it.
    upload(first, "last.csv", 23)
    for label, rows in (("both.csv", 20), ("first.csv", 21), ("last.csv", 23)):
        first.pick("Data", f"{label} (yours)")
        has_rows(first, rows)
        first.click("Close table")
        expect(first.control("Data")).not_to_contain_text(label)
    stores(first, 3)
    first.page.close()
    after_reload_has(second, {"both.csv (yours)": 20, "second.csv (yours)": 22})
    assert first.faults == second.faults == []


def test_an_upload_during_a_restore_waits_for_it_and_both_are_kept(visit, server):
    tab = visit(script=STALL)
    tab.page.evaluate("goOn()")
    upload(tab, "slow.csv", 20)
    tab.page.goto(server.url + "?example=mcycle")
    has_rows(tab, 133)
    tab.upload("next.csv", curve(21))
    expect(tab.page.get_by_text("Your file is next")).to_be_visible()
    tab.page.evaluate("goOn()")
    has_rows(tab, 21)
    is_kept(tab, "next.csv")
    tab.page.add_init_script("addEventListener('load', () => goOn())")
    after_reload_has(tab, {"slow.csv (yours)": 20, "next.csv (yours)": 21})


def test_a_second_upload_waits_for_the_first_even_under_the_same_name(visit):
    tab = visit(script=STALL)
    tab.upload("slow.csv", b"\0" * 50)
    tab.upload("slow.csv", curve(20))
    tab.upload("slow.csv", curve(21))
    tab.upload("last.csv", curve(22))
    tab.page.evaluate("goOn()")
    has_rows(tab, 22)
    stores(tab, 3)
    tab.page.add_init_script("addEventListener('load', () => goOn())")
    after_reload_has(tab, {"slow.csv (yours)": 20, "slow.csv (yours, 2)": 21, "last.csv (yours)": 22})


def test_files_are_kept_by_a_browser_that_refuses_blobs(visit):
    tab = visit(script=REFUSE_BLOBS)
    upload(tab, "mine.csv", 20)
    after_reload_has(tab, {"mine.csv (yours)": 20})


def test_the_store_of_version_1_opens_whole_and_other_tabs_keep_their_files(window, server):
    text, page = (SAVED / "browser-version-1.json").read_text(), window.new_page()
    kept = json.loads(text)
    files = [
        ["this", kept["present"]["table"], "topo.csv", TOPO, 1],
        ["this", kept["analyses"][-1]["table"], "crash.csv", CRASH, 1],
        ["other", kept["present"]["table"], "topo.csv", TOPO, 1],
        ["other", "recent", "recent.csv", "x,y", 6],
        ["closed", "expired", "expired.csv", "x,y", 8],
    ]
    page.route("**/empty", lambda route: route.fulfill(content_type="text/html", body=""))
    page.goto(server.url + "empty")
    page.evaluate(STORE_OF_VERSION_1, [text, files])
    tab = dashboard_in(page, server.url)
    has_rows(tab, 51)
    assert page.evaluate(KEPT_FILES) == 3
    after_reload_has(tab, {"crash.csv (yours)": 133, "topo.csv (yours)": 51})
    assert tab.faults == []


def test_an_uploaded_lesson_returns_at_its_step_with_the_work_behind_it(visit):
    tab = visit()
    upload(tab, "mine.csv", 20)
    tab.upload("own.toml", (SAVED / "lesson-version-2.toml").read_bytes())
    is_kept(tab, "own.toml")
    lesson = tab.page.get_by_role("region", name="Lesson", exact=True)
    tab.click("Reveal the answer")
    expect(lesson).to_contain_text('My "own" · 2 of')
    for _ in range(2):
        tab.page.reload()
        expect(lesson).to_contain_text('My "own" · 2 of')
    tab.click("Back")
    has_rows(tab, 51)
    tab.click("Close")
    has_rows(tab, 20)


def test_a_lesson_being_written_returns_with_what_was_being_typed(visit):
    tab = visit("?example=mcycle")
    field = tab.page.get_by_label
    tab.page.get_by_text("Lessons ▾").click()
    tab.click("Write a lesson…")
    field("The lesson's title").fill("Crashes")
    field("What this step says").fill("First")
    tab.page.reload()
    expect(field("The lesson's title")).to_have_value("Crashes")
    tab.ready().click("Add this view as a step")
    tab.click("Show step 1")
    is_kept(tab, "crashes.toml")
    field("What this step says").fill("Half a sen")
    field("The text of step 1").fill("First, reworded")
    tab.page.reload()
    expect(tab.page.get_by_role("region", name="Lesson", exact=True)).to_contain_text("Crashes · 1 of 1")
    expect(field("The text of step 1")).to_have_value("First, reworded")
    expect(field("What this step says")).to_have_value("Half a sen")


def test_packed_files_of_every_kind_return(visit):
    tab, archive = visit(), io.BytesIO()
    with zipfile.ZipFile(archive, "w") as packing:
        packing.writestr("stations.csv", STATIONS)
    files = {
        "analysis.json.gz": gzip.compress((SAVED / "version-2.json").read_bytes()),
        "stations.zip": archive.getvalue(),
        "height.tif.gz": gzip.compress(geotiff()),
        "own.toml.gz": gzip.compress((SAVED / "lesson-version-2.toml").read_bytes()),
    }
    # The analysis brings a raster with it, which is a file of its own.
    for count, (name, content) in enumerate(files.items(), 2):
        tab.ready().upload(name, content)
        stores(tab, count)
    tables = tab.control("Data").locator("optgroup[label='Your tables'] option")
    before = tables.all_inner_texts()
    tab.page.reload()
    expect(tab.page.get_by_role("region", name="Lesson", exact=True)).to_contain_text('My "own"')
    expect(tables).to_have_text(before)
    expect(tab.alert).to_be_hidden()
    tab.click("Close")
    expect(tab.page.locator(".sidebar").get_by_text("height.tif").first).to_be_visible()
