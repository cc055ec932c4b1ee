"""The posterior's draws, the L-curve, a selected row's marks and the residuals' axis, as the page gets them."""

import numpy as np
import pandas as pd
import pytest

from splineviz.analysis.recipe import Recipe, Smoothing
from splineviz.data.dataset import Dataset
from splineviz.examples import find_example
from splineviz.settings import Settings
from splineviz.ui.state.compose import compose
from splineviz.ui.state.request import Request
from tests.ui.test_saving import check_round_trips


def scene_of(example, smoothing=None, views=None, settings=None, selected=()):
    request = Request(
        Recipe.of_example(find_example(example)),
        None,
        views or {},
        Settings.from_plain(settings or {}),
        selected,
    )
    return compose(request.smoothed(smoothing) if smoothing else request, None, lambda *_: None)


@pytest.mark.parametrize("example", ["mcycle", "nottingham", "nile_jump", "correlated"])
def test_the_curves_on_show_are_the_fits_own_draws(example):
    scene = scene_of(example, settings={"draws": True})
    card = scene.cards["fit"]
    shown = card.frame.data["draws"]["y"].reshape(10, -1)[:, :-1]
    expected = scene.fit.posterior_draws(card.drawing.chart.grid)
    expected[:, np.isin(card.drawing.chart.grid, scene.fit.model.breaks)] = np.nan
    assert shown == pytest.approx(expected, abs=1e-4 * np.ptp(scene.fit.model.y), nan_ok=True)
    assert "draws" not in scene_of(example).cards["fit"].frame.data


@pytest.mark.parametrize("example", ["mcycle", "blurred", "longley"])
def test_the_dot_meets_the_corner_when_the_l_curve_chooses(example):
    scene = scene_of(example, Smoothing("lcurve"), {"spectrum": "l_curve"})
    card = scene.cards["spectrum"]
    corner = next(layer.data for layer in card.drawing.chart.layers if layer.name == "corner")
    dot = card.frame.data["lambda"]
    assert [dot["x"][0], dot["y"][0]] == pytest.approx([corner["x"][0], corner["y"][0]])
    assert 100 ** np.r_[dot["x"], dot["y"]] == pytest.approx([scene.fit.rss, scene.fit.roughness])


def test_the_magnified_hat_row_says_by_how_much():
    frame = scene_of("wahba_wold", selected=(49,)).cards["leverage"].frame
    row, magnified = frame.data["hat row"]["y"], frame.data["magnified"]["y"]
    assert row.sum() == pytest.approx(1)
    assert magnified == pytest.approx(float(frame.caption.split("×")[1].rstrip(".")) * row, rel=0.05)


def test_a_sharp_peaks_residuals_fill_their_axis():
    x = np.linspace(0, 1, 400)
    y = 500 * np.exp(-(((x - 0.5) / 0.03) ** 2)) + np.random.default_rng(0).standard_normal(400)
    table = Dataset("peak", pd.DataFrame({"x": x, "y": y}), np.arange(1, 401), {})
    request = Request(Recipe("tps", {"x": ("x",), "y": ("y",)}), table, {"fit": "residuals"})
    scene = compose(request, None, lambda *_: None)
    assert np.ptp(scene.fit.residuals) > 0.25 * np.ptp(scene.cards["fit"].drawing.chart.y.range)
    stiff = compose(request.smoothed(Smoothing(edf=3)), scene, lambda *_: None)
    assert "Beyond the axis" in stiff.cards["fit"].frame.caption


def test_the_corner_survives_a_file_a_link_and_the_script():
    check_round_trips(scene_of("mcycle", Smoothing("lcurve"), {"spectrum": "l_curve"}, {"draws": True}))
