"""The Slope tab of a curve and of a map."""

import re

import numpy as np
import pandas as pd
import pytest

from engine.scales.scale import LOG
from splineviz.analysis.recipe import Smoothing
from splineviz.charts.chart import FrameState, Zoom
from splineviz.examples import EXAMPLES
from tests.ui.scenes import scene_of

NOISE = np.random.default_rng(1).normal(size=600)


def slope(source, view="slope", **options):
    card = scene_of(source, {"fit": view}, **options).cards["fit"]
    assert card.view == view
    return card


def drawn(card, name):
    layer = next(each for each in card.chart.layers if each.name == name)
    return card.chart.columns_of(layer, card.frame)


@pytest.mark.parametrize(
    "example",
    [
        "topo",
        "nile_jump",
        "nottingham",
        "monotone",
        "discoveries",
        "ozone_terms",
        "blurred",
        "longley",
        "diabetes",
    ],
)
def test_the_tab_is_offered_exactly_where_there_is_a_slope(example):
    scene = scene_of(example, {})
    assert len(set(scene.cards["fit"].tabs) & {"slope", "periodic_slope", "term_slope", "gradient"}) == (
        not scene.analysis.model.why_no_derivative()
    )
    assert scene.analysis.entry.name == EXAMPLES[example].model


def test_the_slope_its_band_and_its_list_for_the_motorcycle():
    card, fit = slope("mcycle", settings={"level": 0.8}), scene_of("mcycle", {}).fit
    line, band = drawn(card, "slope"), drawn(card, "band")
    expected = [0.74207, -20.7375, 22.0922, -1.32047]  # scipy's smoothing spline
    assert np.interp([10, 17, 25, 40], line["x"], line["y"]) == pytest.approx(expected, abs=0.01)
    assert band["y"] - line["y"] == pytest.approx(1.28155 * fit.derivative_error(line["x"]), rel=1e-3)
    assert card.chart.y.label == "slope: accel (g) per ms"
    fine = np.arange(15, 25, 0.001)
    assert f"Trough at {fine[np.argmin(fit.predict(fine))]:.2f} ms (height −115 g" in card.frame.caption
    # The band at 80% can tell the rebound from noise, and that at 95% cannot.
    assert card.frame.caption.startswith("Peak at 32.00 ms")
    assert "May be noise: a peak at 32.00 ms" in slope("mcycle").frame.caption


def test_every_turn_is_listed_or_counted_and_a_drag_refines_none(monkeypatch):
    x = np.linspace(0, 10, 600)
    scene = scene_of({"x": x, "y": (1 + x) * np.sin(2 * np.pi * x) + 0.05 * NOISE}, {"fit": "slope"})
    card = scene.cards["fit"]
    listed = [float(each) for each in re.findall(r"([\d.]+) \(height", card.frame.caption)]
    # The last trough is the deepest, but the curve ends before it has climbed far out of it.
    assert listed == pytest.approx([6.25, 7.25, 8.25, 9.25, 7.75, 8.75], abs=0.02)
    assert "Not listed: 14 less prominent." in card.frame.caption
    assert len(drawn(card, "peak")["x"]) == len(drawn(card, "trough")["x"]) == 10
    monkeypatch.delattr("splineviz.charts.fit.slope.judged_turns")
    assert len(card.chart.frame(FrameState(scene.fit, resting=False)).data["peak"]["x"]) == 0


def test_a_zoom_on_the_fit_carries_over_and_a_closer_one_adds_digits(visitor):
    user = visitor("mcycle")
    session, on_fit = user.session, user.session.scene.cards["fit"].axes
    session.view.zoom(on_fit, Zoom((15, 28), (-150, 0)))
    session.view.show_tab("fit", "slope")
    card = user.settle().cards["fit"]
    assert card.chart.x.range == (15, 28) and "noise" not in card.frame.caption
    # So close, the band includes zero throughout the view.
    session.view.zoom(card.axes, Zoom((21.15, 21.25), (-5, 5)))
    assert re.match(r"Trough at 21\.\d{4,5} ms", user.settle().cards["fit"].frame.caption)
    session.view.zoom(on_fit, None)
    card = user.settle().cards["fit"]
    assert card.chart.x.range == pytest.approx((2.4, 57.6), abs=1.2) and "May be noise" in card.frame.caption


def test_places_and_heights_are_in_the_tables_units_on_any_scale():
    dose = np.geomspace(1, 1e4, 600)
    y = 250 * np.exp(-(np.log(dose / 40) ** 2) / 8 + 0.002 * NOISE)
    scales = {"transform_y": "log", "transform_x": ("dose",)}
    card = slope({"dose": dose, "y": y}, units={"dose": "mg"}, recipe=scales)
    place, height = re.match(r"Peak at ([\d.]+) mg \(height ([\d.]+)", card.frame.caption).groups()
    assert [float(place), float(height)] == pytest.approx([40, 250], rel=0.01)
    assert (card.chart.y.label, card.chart.x.transform) == ("slope: log(y) per unit of log(dose)", LOG)


def test_a_date_is_written_as_one():
    days = np.arange(600)
    card = slope(
        {"day": pd.Timestamp("2020-01-01") + pd.to_timedelta(days, "D"), "y": -((days - 45.25) ** 2.0)}
    )
    assert card.frame.caption.startswith("Peak at 2020-02-15 06:00") and card.chart.y.label.endswith(
        "per day"
    )


def test_a_periodic_curve_lists_one_period_and_knows_that_it_goes_on():
    x = np.linspace(0, 50, 600)
    y = np.cos(2 * np.pi * (x - 0.1) / 5) + 0.2 * NOISE
    card = slope({"x": x, "y": y}, "periodic_slope", model="periodic", recipe={"options": {"period": 5}})
    assert card.frame.caption.count("height") == 2 and "all repeat every 5." in card.frame.caption
    assert drawn(card, "peak")["x"].min() == pytest.approx(0.1, abs=0.1) and "noise" not in card.frame.caption


def test_without_a_band_nothing_is_called_real_and_a_constant_has_no_turns():
    x = np.linspace(0, 3, 80)
    bounded = {"options": {"lower": -5}, "smoothing": Smoothing(edf=6)}
    card = slope({"x": x, "y": np.sin(x) + 0.05 * NOISE[:80]}, model="constrained", recipe=bounded)
    assert re.match(r"Peak at 1\.5\d+ .* With no band, any may be noise\.", card.frame.caption)
    assert slope({"x": x, "y": 0 * x + 7.3}).frame.caption == "No peak or trough in view."


def test_an_additive_model_has_a_slope_along_each_predictor():
    a, b = np.random.default_rng(1).random((2, 200))
    columns = {"a": a, "b": 10 * b, "y": 3 * a + 5 * b**2 + 0.01 * NOISE[:200]}
    line = drawn(slope(columns, "term_slope", model="anova", settings={"along": "b"}), "slope")
    assert line["y"][50:-50] == pytest.approx(line["x"][50:-50] / 10, abs=0.03)


U, V = np.random.default_rng(2).random((2, 80))


@pytest.mark.parametrize(
    ("columns", "units", "label", "expected"),
    [
        ({"u": U, "v": V}, {}, "y per unit", 5),
        ({"u": 100 * U, "v": 100 * V}, {"u": "m", "v": "m", "y": "K"}, "y (K) per m", 0.05),
        ({"u": U, "v": 100 * V}, {"u": "s", "v": "m"}, "y per range", np.hypot(3 * np.ptp(U), 4 * np.ptp(V))),
        # At 60°, a degree of longitude is half a degree of arc.
        ({"lat": 59.99 + U / 50, "lon": V / 25}, {}, "y per degree of arc", 250),
    ],
)
def test_the_gradient_of_a_plane_in_each_kind_of_unit(columns, units, label, expected):
    card = slope(columns | {"y": 3 * U + 4 * V}, "gradient", units=units)
    assert card.chart.layers[0].color_scale.axis.label == label
    assert card.frame.data["surface"]["image"] == pytest.approx(expected, rel=1e-3)


def test_projecting_to_km_changes_only_the_gradients_unit():
    columns = {"lon": 10 + V / 25, "lat": 59.99 + U / 50, "y": 3 * U + 4 * V}
    card = slope(columns, "gradient", recipe={"project": True})
    assert card.chart.layers[0].color_scale.axis.label == "y per km"
    assert card.frame.data["surface"]["image"] == pytest.approx(250 / 111.195, rel=1e-3)


def test_the_gradient_on_the_sphere_is_along_great_circles():
    random = np.random.default_rng(0)
    east, north = random.uniform(-180, 180, 300), np.degrees(np.arcsin(random.uniform(-1, 1, 300)))
    y = np.cos(np.radians(north)) * np.cos(np.radians(east))
    card = slope({"a": east, "b": north, "y": y}, "gradient", model="sphere")
    a, b = np.radians(card.chart.points.T)
    expected = np.radians(np.sqrt(1 - (np.cos(a) * np.cos(b)) ** 2))
    assert card.frame.data["surface"]["image"].ravel() == pytest.approx(expected, abs=0.1 * np.radians(1))
