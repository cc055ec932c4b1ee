"""Axes hold still while λ is dragged, but come to suit the fit at which it rests."""

import numpy as np
import pytest

from splineviz.analysis.recipe import Smoothing
from splineviz.charts.chart import FrameState
from splineviz.ui.state.compose import compose
from tests.ui.scenes import scene_of

RANDOM = np.random.default_rng(5)
X = np.linspace(0, 120, 400)
TRACE = {"x": X, "y": 5 * np.sin(X / 20) + 0.25 * RANDOM.normal(size=len(X))}
SURFACE = {"u": RANDOM.random(150), "v": RANDOM.random(150), "y": RANDOM.normal(size=150)}
# An interpolating curve swings far beyond two close sites that disagree.
CLOSE_PAIR = {"x": np.r_[0:5, 4.001, 5:10], "y": np.r_[np.zeros(5), 1, np.zeros(5)]}


def at_edf(source, view, edf, model="tps"):
    scene = scene_of(source, {"fit": view}, model, recipe={"smoothing": Smoothing(edf=edf)})
    assert scene.cards["fit"].view == view
    return scene


def moved(scene, edf):
    return compose(scene.request.smoothed(Smoothing(edf=edf)), scene, lambda *_: None)


def heights_of(scene):
    chart = scene.cards["fit"].chart
    return chart.color_axis.range if chart.is_map else chart.y.range


@pytest.mark.parametrize(
    ("source", "model", "view", "smooth", "rough"),
    [
        (TRACE, "tps", "slope", 10, 350),
        ({**TRACE, "other": RANDOM.random(len(X))}, "anova", "term_slope", 12, 300),
        (SURFACE, "tps", "gradient", 4, 140),
        (CLOSE_PAIR, "tps", "curve", 3, 10.9),
    ],
)
def test_a_plot_is_drawn_afresh_once_its_axis_no_longer_suits(source, model, view, smooth, rough):
    first, last = at_edf(source, view, smooth, model), at_edf(source, view, rough, model)
    assert np.ptp(heights_of(last)) > 5 * np.ptp(heights_of(first))
    assert heights_of(moved(first, rough)) == pytest.approx(heights_of(last))
    assert heights_of(moved(last, smooth)) == pytest.approx(heights_of(first))


def test_an_axis_that_a_rough_fit_stretched_shrinks_again():
    pair = {**CLOSE_PAIR, "x": np.r_[0:5, 4.12, 5:10]}
    smooth, rough = at_edf(pair, "curve", 3), at_edf(pair, "curve", 10.99)
    assert 2 < np.ptp(heights_of(rough)) / np.ptp(heights_of(smooth)) < 5
    assert heights_of(moved(rough, 3)) == pytest.approx(heights_of(smooth))


@pytest.mark.parametrize(("x", "touch"), [(np.arange(3000.0), True), (np.r_[0:1500, 1700:3200.0], False)])
def test_leverage_bars_do_not_fill_a_gap(x, touch):
    scene = at_edf({"x": x, "y": np.sin(x / 300) + np.cos(x**2)}, "curve", 10)
    assert scene.cards["leverage"].chart.layers[0].tiled is touch


@pytest.mark.parametrize("view", ["curve", "slope"])
def test_a_small_move_leaves_the_plot_as_it_is(view):
    scene = at_edf(TRACE, view, 10)
    assert moved(scene, 14).cards["fit"].chart is scene.cards["fit"].chart


@pytest.mark.parametrize(("source", "view", "rough"), [(TRACE, "slope", 350), (CLOSE_PAIR, "curve", 10.9)])
def test_a_curve_that_a_drag_takes_off_the_plot_says_so(source, view, rough):
    scene = at_edf(source, view, 3)
    card = scene.cards["fit"]
    dragged = card.chart.frame(FrameState(scene.fit.model.fit(edf=rough), resting=False))
    assert f"The {view} runs off the plot." in dragged.caption
    assert "runs off" not in card.frame.caption


@pytest.mark.parametrize("view", ["curve", "slope"])
def test_advice_to_zoom_is_a_hint_and_so_stays_out_of_a_figure(view):
    x = np.arange(7000.0)
    frame = at_edf({"x": x, "y": np.random.default_rng(0).normal(size=len(x))}, view, 3000).cards["fit"].frame
    assert "Zoom in" in frame.hint and "zoom" not in frame.caption.lower()
    assert ("too fine to draw" if view == "curve" else "may miss some") in frame.caption


def test_the_other_cards_have_a_path_while_the_fits_card_shows_the_table():
    scene = at_edf(CLOSE_PAIR, "table", 3)
    nearest = scene.path.stretches(scene.fit.log10_nlam)[0]
    stops = scene.path.stops(nearest, lambda *_: None)
    assert b'"criterion"' in stops and b'"fit"' not in stops
