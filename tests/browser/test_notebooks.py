"""The dashboard in a real JupyterLab, and two of them in one page."""

import json
import re
from urllib.parse import urlsplit

import pandas as pd
import pytest
from playwright.sync_api import expect

import splineviz as sv
from tests.browser.harness import ROOT, Dashboard, Server

SETTINGS = "(gc.get_threshold(), gc.get_freeze_count(), sys.getswitchinterval())"
CELLS = [
    f"import gc, sys, splineviz as sv\nbefore = {SETTINGS}\nboard = sv.explore(sv.example('mcycle'))\nboard",
    f"print('read', board.fit.n, board.fit.log10_nlam, board.fit.criterion, before == {SETTINGS})",
    "import panel as pn\ndisplay(sv.plot(board.fit) + sv.plot(board.fit, 'criterion'))\npn.Column(board)",
]
LAB_SETTINGS = {
    "apputils-extension/notification": {"fetchNews": "false", "checkForUpdates": False},
    "notebook-extension/tracker": {"windowingMode": "none"},
}


@pytest.fixture
def lab(tmp_path, monkeypatch):
    """JupyterLab on a notebook of ``CELLS``, with all its folders in a temporary one."""
    for name in ("JUPYTER_CONFIG_DIR", "JUPYTER_DATA_DIR", "JUPYTER_RUNTIME_DIR", "IPYTHONDIR"):
        monkeypatch.setenv(name, str(tmp_path / name))
    monkeypatch.setenv("PYTHONPATH", str(ROOT))
    for name, settings in LAB_SETTINGS.items():
        file = tmp_path / f"JUPYTER_CONFIG_DIR/lab/user-settings/@jupyterlab/{name}.jupyterlab-settings"
        file.parent.mkdir(parents=True, exist_ok=True)
        file.write_text(json.dumps(settings))
    empty = {"cell_type": "code", "metadata": {}, "outputs": [], "execution_count": None}
    notebook = {
        "cells": [{**empty, "id": f"cell{at}", "source": source} for at, source in enumerate(CELLS)],
        "metadata": {"kernelspec": {"name": "python3", "display_name": "Python 3"}},
        "nbformat": 4,
        "nbformat_minor": 5,
    }
    (tmp_path / "work").mkdir()
    (tmp_path / "work/trial.ipynb").write_text(json.dumps(notebook))
    options = ["--no-browser", "--allow-root", "--ip=127.0.0.1", "--IdentityProvider.token=trial"]
    options += ["--LabApp.extension_manager=readonly", "--LabApp.news_url=None"]
    options += ["--LabApp.check_for_updates_class=jupyterlab.NeverCheckForUpdate"]
    with Server("-m", "jupyterlab", *options, cwd=tmp_path / "work") as server:
        yield server
        # It then stops its kernel.
        server.process.terminate()
        server.process.wait(20)


def run_cell(page, at):
    cell = page.locator(".jp-Notebook .jp-Cell").nth(at)
    cell.locator(".cm-content").click()
    page.keyboard.press("Control+Enter")
    return cell.locator(".jp-OutputArea")


@pytest.mark.slow
def test_the_dashboard_runs_in_jupyterlab_through_its_port_alone(browser, lab):
    tab, reached = Dashboard(browser, "about:blank"), []
    page = tab.page
    page.route(re.compile(rf"^https?://(?!localhost:{lab.port}/)"), lambda route: route.abort())
    page.on("request", lambda request: reached.append(request.url))
    page.on("websocket", lambda socket: reached.append(socket.url))
    page.goto(f"{lab.url}lab/tree/trial.ipynb?token=trial")
    expect(page.get_by_text(re.compile(r"Python 3.*\| Idle"))).to_be_visible()
    run_cell(page, 0)
    tab.status = page.locator(".embedded").get_by_role("status")
    tab.ready().with_path()
    tab.slider.scroll_into_view_if_needed()
    place, crash = tab.drag_slider(0.7), sv.example("mcycle")
    tab.shows(sv.ThinPlate(crash["time"], crash["accel"]).fit(log10_nlam=place))

    output = run_cell(page, 1)
    expect(output).to_contain_text("read 133")
    *_, read, criterion, is_unaltered = output.inner_text().split()
    assert (float(read), criterion, is_unaltered) == (pytest.approx(place), "None", "True")

    # To JupyterLab, these keys would add a cell above, and delete one.
    page.get_by_label("Type λ").click()
    page.keyboard.type("add\n")
    expect(page.locator(".embedded").get_by_role("alert")).to_contain_text("add")
    expect(page.locator(".embedded")).to_be_focused()
    page.locator(".embedded h1").click()
    page.keyboard.type("add")
    page.keyboard.press("Control+z")
    expect(tab.status).not_to_contain_text("by hand")
    expect(page.locator(".jp-Notebook .jp-Cell")).to_have_count(len(CELLS))

    topo = sv.example("topo")
    upload = {"name": "topo.csv", "mimeType": "text/csv", "buffer": topo.to_csv(index=False).encode()}
    page.locator(".embedded input[type=file]").first.set_input_files(upload)
    expect(tab.status).to_contain_text("of 52")
    page.get_by_text("Export ▾").click()
    with page.expect_download() as download:
        page.locator(".embedded .popover").get_by_role("button", name=re.compile("CSV")).first.click()
    assert len(pd.read_csv(download.value.path())) == 52
    expect(run_cell(page, 1)).to_contain_text("read 52")
    places = {urlsplit(url).netloc for url in reached if not url.startswith(("blob:", "data:"))}
    assert places == {f"localhost:{lab.port}"}

    # HoloViews asks a CDN for some styles, and draws without them.
    output = run_cell(page, 2)
    expect(output.locator(".bk-Figure")).to_have_count(2)
    expect(output.get_by_role("status")).to_contain_text("of 52")
    output.get_by_role("slider", name="lambda").press("PageUp")
    expect(output.get_by_role("status")).to_contain_text("by hand")
    expect(tab.status.first).not_to_contain_text("by hand")
    expect(run_cell(page, 1)).to_contain_text("None")
    page.close()
    assert "The page could not be updated" not in lab.log


HOST = """
import panel as pn, splineviz as sv
boards = [sv.explore(sv.example(name)) for name in ("mcycle", "nile")]
narrow = pn.Column(sv.explore(sv.example("topo")), width=600)
pn.Column(pn.widgets.TextInput(name="Mine"), *boards, narrow, sizing_mode="stretch_width").servable()
"""
HOST_STATE = """() => [
    document.documentElement.cloneNode().outerHTML, getComputedStyle(document.documentElement).backgroundColor,
    [...document.querySelectorAll("style")].some((style) => style.textContent.includes("--paper")),
    sessionStorage.length, localStorage.length, location.href,
]"""


def test_embedded_dashboards_leave_each_other_and_their_host_alone(browser, tmp_path):
    (tmp_path / "host.py").write_text(HOST)
    with Server("-m", "panel", "serve", str(tmp_path / "host.py"), "--address", "127.0.0.1") as server:
        tab = Dashboard(browser, f"{server.url}host", height=1700)
        page = tab.page
        expect(page.locator(".cards.current")).to_have_count(3)
        first, second, narrow = page.locator(".embedded").all()
        before = page.evaluate(HOST_STATE)
        assert before[2:5] == [False, 0, 0]
        expect(narrow.locator(".sidebar")).to_be_hidden()

        first.get_by_label("Show or hide the controls").click()
        expect(first.locator(".sidebar")).to_be_hidden()
        expect(second.locator(".sidebar")).to_be_visible()

        first.get_by_label("Switch between light and dark").click()
        expect(first).to_have_css("background-color", "rgb(21, 24, 28)")
        expect(second).to_have_css("background-color", "rgb(255, 255, 255)")
        for board, ink in ((first, "#e9ecef"), (second, "#1d2329")):
            plot = board.locator(".fit .plot").element_handle()
            page.wait_for_function("([node, ink]) => node.plot.theme.ink === ink", arg=[plot, ink])

        for board in (first, second):
            board.get_by_role("slider", name="lambda").press("PageUp")
            expect(board.get_by_role("status")).to_contain_text("by hand")
            board.locator(".fit").get_by_label("Enlarge this card").click()
            expect(board.locator(".behind")).to_have_count(3)
        for place in (page.get_by_label("Mine"), second.locator("h1")):
            place.click()
            page.keyboard.press("Escape")
            page.keyboard.press("Control+z")
        expect(second.locator(".behind")).to_have_count(0)
        expect(second.get_by_role("status")).not_to_contain_text("by hand")
        expect(first.locator(".behind")).to_have_count(3)
        expect(first.get_by_role("status")).to_contain_text("by hand")

        first.locator(".play").click()
        second.locator("h1").click()
        assert first.locator(".play").inner_text() == "■"
        assert page.evaluate(HOST_STATE) == before
        page.close()
        assert tab.faults == []
        assert "Traceback" not in server.log
