"""Remakes every picture of the manual by following its walk-throughs in the real page: ``make pictures``."""

import io
import tempfile
from pathlib import Path

from PIL import Image
from playwright.sync_api import Browser, expect

from tests.browser.harness import ROOT, Dashboard, Server, chromium

PICTURES = ROOT / "docs/pictures"
DATA = ROOT / "assets/data"
DRAG_STEPS = 12
FRAME_MS, PAUSE_MS = 110, 1100


def screen(tab: Dashboard, clip: dict | None = None) -> Image.Image:
    return Image.open(io.BytesIO(tab.page.screenshot(clip=clip))).convert("RGB")


def keep(picture: Image.Image, name: str) -> None:
    """A palette of 256 colours makes the file a third of the size."""
    picture.quantize(kmeans=2).save(PICTURES / f"{name}.png", optimize=True)


def shoot(tab: Dashboard, name: str) -> None:
    tab.page.mouse.move(0, 0)
    tab.page.wait_for_timeout(300)
    keep(screen(tab), name)


def finish(tab: Dashboard) -> None:
    if tab.faults:
        raise RuntimeError(f"The page reported faults: {tab.faults}")
    tab.page.close()


def visit(browser: Browser, url: str, **size: int) -> Dashboard:
    tab = Dashboard(browser, url, **size).ready()
    offer = tab.page.get_by_role("button", name="Dismiss the offer")
    if offer.is_visible():
        offer.click()
    return tab.ready()


def choose_file(tab: Dashboard, button: str, path: Path) -> None:
    with tab.page.expect_file_chooser() as chooser:
        tab.click(button)
    chooser.value.set_files(path)


def download(tab: Dashboard, button: str, folder: Path) -> Path:
    with tab.page.expect_download() as started:
        tab.click(button)
    started.value.save_as(path := folder / started.value.suggested_filename)
    return path


def open_menu(tab: Dashboard, name: str) -> None:
    tab.page.get_by_text(f"{name} ▾").click()


def the_drag(browser: Browser, url: str) -> None:
    """From GCV's choice to a rough fit, over to a stiff one, and back."""
    tab = visit(browser, url + "?example=wahba_wold", height=660).with_path()
    box = tab.page.locator(".stage").bounding_box()
    stage = box | {
        "x": box["x"] - 8,
        "y": box["y"] - 6,
        "width": box["width"] + 16,
        "height": box["height"] + 6,
    }
    start = tab.slider.evaluate("({value, min, max}) => (value - min) / (max - min)")
    frames, durations = [screen(tab, stage)], [PAUSE_MS]
    tab.page.mouse.move(*tab.along_slider(start))
    tab.page.mouse.down()
    for origin, goal in ((start, 0.2), (0.2, start), (start, 0.8), (0.8, start)):
        for step in range(1, DRAG_STEPS + 1):
            tab.page.mouse.move(*tab.along_slider(origin + (goal - origin) * step / DRAG_STEPS))
            frames.append(screen(tab, stage))
            durations.append(FRAME_MS)
        if goal != start:
            durations[-1] = PAUSE_MS
    tab.page.mouse.up()
    # With one palette for all, each frame stores only the pixels that changed.
    palette = frames[0].quantize(96, method=Image.Quantize.MAXCOVERAGE, kmeans=2)
    first, *rest = (frame.quantize(palette=palette, dither=Image.Dither.NONE) for frame in frames)
    first.save(PICTURES / "drag.gif", save_all=True, append_images=rest, duration=durations, loop=0)
    finish(tab)


def a_noisy_curve(browser: Browser, url: str, folder: Path) -> None:
    tab = visit(browser, url)
    shoot(tab, "opening")
    choose_file(tab, "Upload a table", DATA / "mcycle.csv")
    expect(tab.status).to_contain_text("of 133")
    shoot(tab.ready(), "curve-read")
    tab.click("Looks right")
    shoot(tab.ready(), "curve-fit")
    open_menu(tab, "Export")
    figure = Image.open(download(tab, "Fit (PNG)", folder)).convert("RGB")
    figure.thumbnail((800, 800), Image.Resampling.LANCZOS)
    keep(figure, "curve-figure")
    tab.click("Slope", role="tab")
    expect(tab.caption("fit")).to_contain_text("eak")
    shoot(tab.ready(), "curve-slope")
    tab.click("Residuals", role="tab")
    expect(tab.page.get_by_role("tab", name="Normal quantiles")).to_be_visible()
    shoot(tab.ready(), "curve-residuals")
    finish(tab)


def stations_to_a_map(browser: Browser, url: str, folder: Path) -> None:
    tab = visit(browser, url)
    choose_file(tab, "Upload a table", DATA / "colorado.csv")
    expect(tab.status).to_contain_text("of 213")
    tab.click("Looks right")
    shoot(tab.ready(), "map-stations")
    choose_file(tab, "Add a raster, such as elevation", DATA / "colorado_elevation.asc")
    expect(tab.control("colorado_elevation.asc stands for")).to_have_value("elevation")
    shoot(tab.ready(), "map-terrain")
    open_menu(tab, "Export")
    tab.click("Cell size, extent and system…")
    expect(tab.page.locator(".grid-panel")).to_contain_text("cells")
    shoot(tab, "map-export")
    download(tab, "Save as GeoTIFF", folder)
    finish(tab)


def giving_a_class(browser: Browser, url: str, folder: Path) -> None:
    student = Dashboard(browser, url).ready()
    student.click("Start lesson 1")
    expect(student.page.get_by_role("region", name="Lesson", exact=True)).to_be_visible()
    shoot(student.ready(), "class-lesson")
    finish(student)

    tab = visit(browser, url + "?example=mcycle")
    open_menu(tab, "Lessons")
    tab.click("Write a lesson…")
    tab.type_in("The lesson's title", "A crash test")
    tab.type_in("Type edf", "4")
    expect(tab.status).to_contain_text("edf 4.0")
    steps = (
        "This curve is too stiff. Drag λ to where it looks right.",
        "You chose edf {guess_edf}, and GCV chooses {gcv_edf}.",
    )
    for count, text in enumerate(steps, 1):
        tab.page.get_by_label("What this step says").fill(text)
        tab.page.get_by_label("It answers the step before").set_checked(count == 2)
        tab.click("Add this view as a step")
        expect(tab.page.get_by_label(f"The text of step {count}")).to_have_value(text)
    shoot(tab.ready(), "class-writer")
    offline = download(tab, "As a web page", folder)
    tab.page.context.set_offline(True)
    tab.page.goto(offline.as_uri())
    expect(tab.status).to_contain_text("edf")
    tab.drag(tab.along_slider(0.7), tab.along_slider(0.5))
    tab.click("Reveal the answer")
    shoot(tab, "class-offline")
    finish(tab)


def main() -> None:
    with (
        tempfile.TemporaryDirectory() as folder,
        chromium() as browser,
        Server("-m", "splineviz", "--no-browser") as server,
    ):
        the_drag(browser, server.url)
        for walk_through in (a_noisy_curve, stations_to_a_map, giving_a_class):
            walk_through(browser, server.url, Path(folder))


if __name__ == "__main__":
    main()
