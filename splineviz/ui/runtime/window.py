"""A desktop window, which any Chromium-based browser can provide."""

import os
import shutil
import subprocess
import sys
import tempfile

BROWSERS = (
    *("chromium", "chromium-browser", "google-chrome", "microsoft-edge", "brave-browser", "msedge", "chrome"),
    r"C:\Program Files (x86)\Microsoft\Edge\Application\msedge.exe",
    r"C:\Program Files\Google\Chrome\Application\chrome.exe",
    "/Applications/Google Chrome.app/Contents/MacOS/Google Chrome",
    "/Applications/Microsoft Edge.app/Contents/MacOS/Microsoft Edge",
)


def show_window(url: str) -> str | None:
    """Returns once the window is closed; or at once, with the reason, if there can be none."""
    browser = next(filter(None, map(shutil.which, BROWSERS)), None)
    if browser is None:
        return "it needs Chrome, Chromium or Edge"
    if sys.platform == "linux" and not (os.environ.get("DISPLAY") or os.environ.get("WAYLAND_DISPLAY")):
        return "there is no display"
    # With a profile of its own, the browser is a new process that ends with the window.
    with tempfile.TemporaryDirectory(ignore_cleanup_errors=True) as profile:
        flags = [
            f"--app={url}",
            f"--user-data-dir={profile}",
            "--window-size=1400,860",
            "--no-first-run",
            "--disable-background-networking",
        ]
        if hasattr(os, "geteuid") and os.geteuid() == 0:
            flags.append("--no-sandbox")
        failed = subprocess.run([browser, *flags], capture_output=True).returncode
    return "the browser did not start" if failed else None
