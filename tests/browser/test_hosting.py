"""The other ways to start the page."""

import signal
import subprocess
import sys

import pytest
from playwright.sync_api import expect

from tests import examples
from tests.browser.harness import ROOT, Dashboard, Server


@pytest.mark.parametrize("source", ["wheel", "sdist"])
def test_an_installed_copy_serves_its_examples(visit, tmp_path, source):
    """Both are built from the working tree, so a change is tested before it is committed."""

    def pip(*arguments):
        command = [
            sys.executable,
            "-m",
            "pip",
            *arguments,
            "--no-deps",
            "--no-build-isolation",
            "--no-index",
            "-q",
        ]
        subprocess.run(command, check=True, capture_output=True)

    if source == "wheel":
        pip("wheel", str(ROOT), "--wheel-dir", str(tmp_path))
        package, arguments, route = str(next(tmp_path.glob("*.whl"))), ["serve"], "app"
    else:
        build = [
            sys.executable,
            "-m",
            "hatchling",
            "build",
            "--target",
            "sdist",
            "--directory",
            str(tmp_path),
        ]
        subprocess.run(build, cwd=ROOT, check=True, capture_output=True)
        package, arguments, route = str(next(tmp_path.glob("*.tar.gz"))), ["--no-browser"], ""
    site = tmp_path / "site"
    pip("install", package, "--target", str(site))
    assert (site / "splineviz" / "_assets" / "data" / "colorado.csv").exists()
    # With -m, the working folder comes before the checkout on the path.
    with Server("-m", "splineviz", *arguments, cwd=site) as server:
        tab = visit(f"{route}?example=colorado", url=server.url)
        tab.shows(examples.colorado().fit())
        tab.page.close()


@pytest.mark.parametrize(
    "limit", [("--max-visitors", "1"), ("--max-memory", "10")], ids=lambda limit: limit[0]
)
def test_past_its_budget_a_newcomer_is_told_and_those_present_go_on(visit, browser, limit):
    with Server("-m", "splineviz", "serve", *limit) as server:
        present = visit("app?example=colorado", url=server.url)
        newcomer = Dashboard(browser, server.url + "app")
        expect(newcomer.alert).to_contain_text("splineviz is busy")
        assert newcomer.faults == []
        newcomer.page.close()
        present.shows(examples.colorado().fit(log10_nlam=present.drag_slider(0.7)))
        present.page.close()
        visit("app?example=topo", url=server.url).page.close()
        assert "Traceback" not in server.log


def test_a_session_that_another_process_makes_asks_no_other_host_for_anything(visit, hosted):
    """Under --num-procs, the socket may reach a process that never sent the HTML. A second server stands in for it."""
    options = "-m", "splineviz", "serve", "--prefix", "/class", "--allow-websocket-origin", "*"
    with Server(*options) as second:
        elsewhere = f"""window.WebSocket = class extends WebSocket {{
            constructor(url, protocols) {{ super(url.replace("{hosted.port}", "{second.port}"), protocols) }}
        }}"""
        tab = visit("class/app?example=topo", url=hosted.url, script=elsewhere)
        tab.click("Table", role="tab")
        expect(tab.page.locator(".sheet tbody tr")).to_have_count(50)
        assert "WebSocket connection opened" in second.log
        tab.page.close()


@pytest.mark.skipif(sys.platform == "win32", reason="Ctrl+C is not a signal here.")
@pytest.mark.parametrize(
    ("arguments", "route"), [(["--no-browser"], ""), (["serve"], "app")], ids=["alone", "hosted"]
)
def test_ctrl_c_does_not_wait_for_a_running_fit(visit, tmp_path, arguments, route):
    endless = (
        "import signal, sys, numpy, splineviz.cli, splineviz.ui.state.compose as compose\n"
        "def build(dataset, recipe, progress, *rest, real=compose.build_analysis):\n"
        "    while recipe.example == 'nile':\n"
        "        progress('Decomposing for ever', 0); numpy.linalg.eigh(numpy.random.rand(1500, 1500))\n"
        "    return real(dataset, recipe, progress, *rest)\n"
        "compose.build_analysis = build\n"
        "signal.signal(signal.SIGINT, signal.default_int_handler)\n"
        "sys.exit(splineviz.cli.main(sys.argv[1:]))"
    )
    with Server("-c", endless, *arguments) as server:
        tab = visit(f"{route}?example=topo", url=server.url)
        tab.pick("Data", "Nile flow")
        expect(tab.page.get_by_text("Decomposing for ever")).to_be_visible()
        tab.page.close()
        server.process.send_signal(signal.SIGINT)
        assert server.process.wait(30) in (0, 130)
        assert "Traceback" not in server.log


@pytest.mark.skipif(sys.platform == "win32", reason="A process cannot be paused here.")
def test_a_page_that_closes_in_mid_message_leaves_no_traceback(visit, server):
    """The fixture reads the log. The server wakes to a request, and to a socket that has gone."""
    for _ in range(3):
        tab = visit("?example=topo")
        with server.paused():
            tab.click("Residuals", role="tab")
            tab.slider.press("ArrowLeft")
            tab.page.close()
    assert visit("?example=topo").with_path().faults == []
