"""What is painted, between the path's stops and at rest, is the engine's fit, where the axes say that it is."""

import io
import re
import sys

import numpy as np
import pytest
from PIL import Image
from playwright.sync_api import expect

import splineviz as sv
from tests import examples
from tests.rasters import ELEVATION

needs_signals = pytest.mark.skipif(sys.platform == "win32", reason="A process cannot be paused here.")
MOVE = """(slider, place) => {
    slider.value = place
    slider.dispatchEvent(new Event("input"))
    return new Promise(done => requestAnimationFrame(() => requestAnimationFrame(done)))
}"""
# Holds back the page's request for the path, as a very busy server would.
WITHOUT_PATH = """const send = WebSocket.prototype.send
WebSocket.prototype.send = function (text) {
    send.call(this, typeof text === "string" ? text.replace(/\\["path","\\w+"\\]/, '["path","none"]') : text)
}"""


def painted_surface(tab):
    left, right, bottom, top = tab.column("fit", "surface", "extent")
    rows, columns = tab.plot("fit", "plot => plot.columnsOf(plot.chart.layers[0]).image.shape")
    x = left + (right - left) * (np.arange(columns) + 0.5) / columns
    y = bottom + (top - bottom) * (np.arange(rows) + 0.5) / rows
    points = np.column_stack([each.ravel() for each in np.meshgrid(x, y)])
    return points[::3], np.array(tab.column("fit", "surface", "image"))[::3]


def painted_curve(tab):
    return np.array(tab.column("fit", "curve", "x")), np.array(tab.column("fit", "curve", "y"))


def linear():
    return "?example=franke", examples.franke(), painted_surface, lambda fit, x: fit.predict(x), (0.02, 0.98)


def linear_curve():
    crash = examples.table("mcycle")
    model = sv.ThinPlate(crash["time"], crash["accel"])
    return "?example=mcycle", model, painted_curve, lambda fit, x: fit.predict(x), (0.02, 0.98)


def constrained():
    """Its roughest fits take seconds each, so there the path may be left as drafts, which say so."""
    patients = examples.table("diabetes")
    model = sv.Posterior(patients[["insulin", "sspg"]], patients["group"])
    return "?example=diabetes", model, painted_surface, lambda fit, x: fit.predict(x)[:, -1], (0.45, 0.98)


def multigrid():
    hill = examples.table("topo")
    model = sv.Multigrid(hill[["x", "y"]], hill["height"], cells=32)
    link = '?example=topo&model=multigrid&options={"cells":32}'
    return link, model, painted_surface, lambda fit, x: fit.predict(x), (0.02, 0.98)


@needs_signals
@pytest.mark.parametrize("case", [linear, linear_curve, constrained, multigrid])
def test_a_drag_paints_the_fit_without_the_server_and_its_release_is_exact(visit, server, case):
    link, model, painted, predicted, shares = case()
    tab, grid = visit(link).with_path(), model.curve().log10_nlam
    with server.paused():
        for place in grid[0] + np.ptp(grid) * np.random.default_rng(0).uniform(*shares, 7):
            tab.slider.evaluate(MOVE, place)
            fit, (points, values) = model.fit(log10_nlam=place), painted(tab)
            truth, status = predicted(fit, points), tab.status.inner_text()
            assert np.abs(values - truth).max() < 0.01 * np.ptp(truth)
            assert "draft" not in status
            # A constrained edf jumps as constraints come and go, which interpolation smooths over.
            slack = 0.3 if case is constrained else 0.03
            assert float(re.search(r"edf ≈([\d.]+)", status)[1]) == pytest.approx(
                fit.edf, rel=slack, abs=0.06
            )
            assert tab.column("criterion", "lambda", "x") == pytest.approx([place] * 2)
    tab.slider.dispatch_event("change")
    fit = model.fit(log10_nlam=tab.settled())
    tab.shows(fit)
    points, values = painted(tab)
    assert values == pytest.approx(predicted(fit, points), abs=1e-5 * np.ptp(values))
    assert f"V {fit.gcv:.4g} " in tab.status.inner_text()
    expect(tab.status).not_to_contain_text("≈")
    expect(tab.page.locator(".rough")).to_have_count(0)


def test_a_drag_works_before_the_path_has_come(visit):
    tab, model = visit("?example=colorado", script=WITHOUT_PATH), examples.colorado()
    for place in (-3.0, 1.0):
        tab.slider.evaluate(MOVE, place)
        fit = model.fit(log10_nlam=place)
        expect(tab.status).to_contain_text(f"edf {fit.edf:.1f} of")
        points, values = painted_surface(tab)
        assert values == pytest.approx(fit.predict(points, ELEVATION[::-1].reshape(-1, 1)[::3]), abs=1e-3)
    expect(tab.page.locator(".stage")).to_have_attribute("data-path", "coming")


def test_what_is_interpolated_in_a_drag_is_marked_and_a_lessons_figures_follow(visit):
    tab = visit("?lesson=rough-smooth").with_path()
    sample = examples.table("wahba_wold")
    tab.slider.evaluate(MOVE, -2.13)
    edf = sv.ThinPlate(sample["x"], sample["y"]).fit(log10_nlam=-2.13).edf
    quoted = tab.page.get_by_role("region", name="Lesson").locator("b").first.inner_text()
    assert quoted[0] == "≈" and float(quoted[1:]) == pytest.approx(edf, abs=0.1)
    expect(tab.page.locator(".leverage .caption")).to_contain_text("≈ Mean")
    expect(tab.caption("spectrum")).not_to_contain_text("≈")


def centres_of(mask):
    """The middle of each run of true values."""
    edges = np.flatnonzero(np.diff(np.r_[0, mask, 0]))
    return (edges[::2] + edges[1::2]) / 2


@pytest.mark.parametrize("pixel_ratio", [1, 2])
def test_marks_line_up_with_the_axes_after_a_zoom_and_a_resize(visit, pixel_ratio):
    """Read off a screenshot: the λ line, set to a tick's value, must stand on that tick."""
    tab = visit('?example=franke&smoothing={"log10_nlam":-2}', pixel_ratio=pixel_ratio)

    def check():
        tab.ready().page.evaluate(
            "new Promise(done => requestAnimationFrame(() => requestAnimationFrame(done)))"
        )
        pixels = np.asarray(
            Image.open(io.BytesIO(tab.page.locator(".criterion .plot").screenshot())).convert("RGB")
        )
        frame, ticks = tab.plot("criterion", "plot => [plot.placed.frame, plot.placed.ticks.x]")
        below = pixels[(frame["top"] + frame["height"] + 3) * pixel_ratio]
        drawn_ticks = centres_of(below.min(axis=1) < 245)
        assert len(drawn_ticks) == len(ticks)
        is_accent = np.abs(pixels[(frame["top"] + 10) * pixel_ratio] - [232, 89, 12]).max(axis=1) < 40
        (line,) = centres_of(is_accent)
        assert line == pytest.approx(drawn_ticks[[label for _, label in ticks].index("−2")], abs=pixel_ratio)
        sizes = tab.plot(
            "criterion", "({node}) => [...node.querySelectorAll('canvas')].map(c => c.width / c.clientWidth)"
        )
        assert sizes == pytest.approx([pixel_ratio] * len(sizes))
        return line

    places = [check()]
    tab.page.mouse.move(*tab.on_plot("criterion", -3.3, 0.015))
    tab.page.keyboard.down("Control")
    for _ in range(3):
        tab.page.mouse.wheel(0, -100 * pixel_ratio)
    tab.page.keyboard.up("Control")
    tab.until("criterion", "plot => plot.view.x[1] - plot.view.x[0] < 5.2")
    places.append(check())
    tab.page.set_viewport_size({"width": 1700, "height": 900})
    places.append(check())
    assert len(set(places)) == 3


def test_a_map_is_painted_the_right_way_round_with_its_contours_on_their_levels(visit):
    tab, hill = visit("?example=topo"), examples.table("topo")
    fit = sv.ThinPlate(hill[["x", "y"]], hill["height"]).fit()
    pixels = np.asarray(Image.open(io.BytesIO(tab.page.screenshot())).convert("RGB"), dtype=int)
    frame, levels = tab.plot("fit", "plot => [plot.view, plot.chart.layers[1].levels]")
    (left, bottom), (right, top) = (tab.on_plot("fit", frame["x"][end], frame["y"][end]) for end in (0, 1))
    down, across = np.mgrid[int(top) + 4 : int(bottom) - 4, int(left) + 4 : int(right) - 4]
    x = np.interp(across + 0.5, [left, right], frame["x"])
    y = np.interp(down + 0.5, [top, bottom], frame["y"][::-1])
    heights = fit.predict(np.column_stack([x.ravel(), y.ravel()]))
    colors = pixels[down, across].reshape(-1, 3)
    # Viridis grows greener all the way up.
    assert np.corrcoef(colors[:, 1], heights)[0, 1] > 0.9
    far_from_sites = (
        np.hypot(x.ravel()[:, None] - hill["x"].values, y.ravel()[:, None] - hill["y"].values).min(axis=1)
        > 0.12
    )
    on_contours = heights[(colors.min(axis=1) > 150) & far_from_sites]
    assert len(on_contours) > 300
    assert np.abs(on_contours[:, None] - levels).min(axis=1).max() < 0.05 * (levels[1] - levels[0])
