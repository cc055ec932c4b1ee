"""The other ways to start the page."""

import subprocess
import sys

import pytest

from tests import examples
from tests.browser.harness import ROOT, Server


def test_panel_serve_runs_the_app(visit):
    with Server("-m", "panel", "serve", "splineviz/app.py", "--address", "127.0.0.1") as server:
        tab = visit("app?example=colorado", url=server.url)
        tab.shows(examples.colorado().fit())
        tab.page.close()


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
