"""A real server and a real Chromium, for the browser tests and the page benchmarks."""

import os
import re
import shutil
import signal
import socket
import subprocess
import sys
import tempfile
import time
from contextlib import contextmanager, suppress
from pathlib import Path

from playwright.sync_api import Error, expect, sync_playwright

ROOT = Path(__file__).parents[2]
CHROMIUM_NAMES = ("chromium", "chromium-browser", "google-chrome", "chrome")
# This list replaces Playwright's own, so it repeats those that keep Chromium off the network, or that tests rely on.
UNWANTED_FEATURES = [
    *("OptimizationHints", "NetworkTimeServiceQuerying", "PreconnectToSearch", "MediaRouter", "AimEnabled"),
    *("LensOverlay", "HttpsUpgrades", "HttpsFirstBalancedModeAutoEnable", "PaintHolding"),
    "DestroyProfileOnBrowserClose",
    # The address bar's pop-ups take a second of processor time in each new window.
    *("WebUIOmniboxPopup", "WebUIOmniboxAimPopup"),
]
CHROMIUM_FLAGS = [
    "--disable-background-networking",
    "--disable-component-update",
    "--disable-sync",
    "--disable-quic",
    "--disable-gpu",
    f"--disable-features={','.join(UNWANTED_FEATURES)}",
]
WAIT_MS = 30_000
expect.set_options(timeout=WAIT_MS)


def find_chromium():
    return next(filter(None, map(shutil.which, CHROMIUM_NAMES)), None)


@contextmanager
def chromium():
    with sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=find_chromium(), args=CHROMIUM_FLAGS)
        yield browser
        browser.close()


class Server:
    """Runs ``python ARGUMENTS --port N`` until the block ends."""

    def __init__(self, *arguments, cwd=ROOT, python=sys.executable):
        with socket.create_server(("127.0.0.1", 0)) as listener:
            self.port = listener.getsockname()[1]
        self.url = f"http://localhost:{self.port}/"
        self._command, self._cwd = [python, *arguments, "--port", str(self.port)], cwd

    def __enter__(self):
        self._folder = tempfile.TemporaryDirectory()
        self._log = Path(self._folder.name, "server.log")
        with self._log.open("wb") as log:
            environment = {**os.environ, "PYTHONUNBUFFERED": "1"}
            self.process = subprocess.Popen(
                self._command, cwd=self._cwd, env=environment, stdout=log, stderr=log
            )
        deadline = time.monotonic() + WAIT_MS / 1000
        while self.process.poll() is None and time.monotonic() < deadline:
            with socket.socket() as probe:
                if probe.connect_ex(("127.0.0.1", self.port)) == 0:
                    return self
            time.sleep(0.1)
        self.process.kill()
        raise RuntimeError(f"The server did not start:\n{self.log}")

    @contextmanager
    def paused(self):
        self.process.send_signal(signal.SIGSTOP)
        try:
            yield
        finally:
            self.process.send_signal(signal.SIGCONT)

    def __exit__(self, *error):
        self.process.kill()
        self.process.wait()
        self._folder.cleanup()

    @property
    def log(self):
        return self._log.read_text(errors="replace")


class Dashboard:
    """One browser tab, driven as a user would. ``faults`` gathers console errors and outside requests."""

    def __init__(self, browser, url, width=1366, height=768, pixel_ratio=1, script=""):
        self.page = page = browser.new_page(
            viewport={"width": width, "height": height}, device_scale_factor=pixel_ratio
        )
        self.faults = []
        page.add_init_script(script)
        page.set_default_timeout(WAIT_MS)
        page.on("console", lambda message: message.type == "error" and self.faults.append(message.text))
        page.on("pageerror", lambda error: self.faults.append(str(error)))
        page.on(
            "request",
            lambda request: (
                re.match(r"https?://(?!localhost[:/])", request.url) and self.faults.append(request.url)
            ),
        )
        page.goto(url, wait_until="commit")
        self.status = page.get_by_role("status")
        self.slider = page.get_by_role("slider", name="lambda")
        self.alert = page.get_by_role("alert")

    def sees(self, locator, timeout=WAIT_MS):
        """Expects exactly one such element. It looks often, since ``expect`` soon looks only once a second."""
        deadline = time.monotonic() + timeout / 1000
        while time.monotonic() < deadline:
            # The page may be loading again.
            with suppress(Error):
                if locator.count() == 1:
                    return
            self.page.wait_for_timeout(50)
        expect(locator).to_have_count(1, timeout=1000)

    def ready(self):
        self.sees(self.page.locator(".cards.current"))
        self.sees(self.page.locator(".bar[aria-busy=false]"))
        return self

    def with_path(self):
        """Once the whole λ path has arrived. A constrained model's takes many seconds, even on an idle machine."""
        self.sees(self.page.locator(".stage[data-path=complete]"), timeout=4 * WAIT_MS)
        return self

    def plot(self, card, script, argument=None):
        """Runs ``(plot, argument) => …`` on the card's plot."""
        return self.page.locator(f".{card} .plot").evaluate(
            f"(node, argument) => ({script})(node.plot, argument)", argument
        )

    def until(self, card, script):
        deadline = time.monotonic() + WAIT_MS / 1000
        while not self.plot(card, script):
            assert time.monotonic() < deadline, script
            self.page.wait_for_timeout(30)

    def more_options(self):
        self.page.locator(".sidebar summary:visible", has_text="More options").click()

    def pick(self, label, option):
        self.control(label).select_option(label=option)

    def control(self, label):
        return self.page.get_by_role("combobox", name=label, exact=True)

    def click(self, name, role="button"):
        self.page.get_by_role(role, name=name, exact=True).click()

    def type_in(self, label, text):
        field = self.page.get_by_label(label, exact=True)
        field.fill(text)
        field.press("Enter")

    def upload(self, name, content):
        self.page.locator("input[type=file]").first.set_input_files(
            {"name": name, "mimeType": "text/plain", "buffer": content}
        )

    def along_slider(self, share):
        box = self.slider.bounding_box()
        return box["x"] + share * box["width"], box["y"] + box["height"] / 2

    def drag(self, start, end, steps=8):
        mouse = self.page.mouse
        mouse.move(*start)
        mouse.down()
        mouse.move(*end, steps=steps)
        mouse.up()

    def drag_slider(self, share, steps=8):
        """Returns log10(nλ) once the figures have caught up."""
        self.drag(self.along_slider(0.5), self.along_slider(share), steps)
        return self.settled()

    def settled(self):
        expect(self.status).to_contain_text("by hand")
        self.sees(self.page.locator(".bar[aria-busy=false]"))
        return float(self.slider.input_value())

    def shows(self, fit):
        self.sees(self.status.filter(has_text=f"edf {fit.edf:.1f} of {fit.n:,}"))
        expect(self.page.get_by_label("Type λ")).to_have_value(f"{fit.lam:.4g}")

    def caption(self, card):
        return self.page.locator(f".{card} .caption")

    def column(self, card, layer, name):
        """What is painted; an image comes flat."""
        script = """(plot, [layer, name]) =>
            Array.from(plot.columnsOf(plot.chart.layers.find(each => each.name === layer))[name] ?? [])"""
        return self.plot(card, script, [layer, name])

    def on_plot(self, card, x, y):
        """The place on the screen of a point in a plot's own coordinates."""
        script = """({node, placed}, [x, y]) => {
            const box = node.getBoundingClientRect()
            return [box.x + placed.frame.left + placed.x(x), box.y + placed.frame.top + placed.y(y)]
        }"""
        return self.plot(card, script, [x, y])
