"""No feature of a curve vanishes from its plot, however narrow it is."""

import io

import numpy as np
import pytest
from PIL import Image

from splineviz.analysis.recipe import Smoothing
from splineviz.charts.chart import ACCENT, FrameState
from splineviz.charts.fit.curve_grid import Detail, with_extremes
from splineviz.export.figures.files import figure_file
from tests.ui.scenes import scene_of

HEIGHT = 30


def spiked(n, up=0.3137, down=0.7213):
    """A slow wave with two spikes, each one row wide."""
    x = np.arange(n, dtype=float)
    y = np.sin(6 * x / n) + 0.01 * np.random.default_rng(0).normal(size=n)
    y[int(up * n)] += HEIGHT
    y[int(down * n)] -= HEIGHT
    return {"x": x, "y": y}


def rough(n, model="tps", options=None, views=None, **display):
    recipe = {"smoothing": Smoothing(log10_nlam=-1.5), "options": options or {}}
    return scene_of(spiked(n), views or {}, model, recipe=recipe, **display)


def drawn(scene, layer="curve", frame=None):
    card = scene.cards["fit"]
    columns = card.chart.columns_of(
        next(each for each in card.chart.layers if each.name == layer), frame or card.frame
    )
    return columns["x"], columns["y"]


def assert_keeps_the_spikes(x, y, fit):
    assert np.ptp(fit.fitted) > HEIGHT
    assert np.nanmax(y) == pytest.approx(fit.fitted.max(), rel=0.01)
    assert np.nanmin(y) == pytest.approx(fit.fitted.min(), rel=0.01)
    assert x[np.nanargmax(y)] == pytest.approx(fit.fitted.argmax(), abs=fit.n / 2000)


@pytest.mark.parametrize("seed", range(5))
def test_every_two_steps_keep_their_extremes_and_gain_none(seed):
    fine = np.random.default_rng(seed).standard_cauchy(1001)
    edges = np.arange(0, 1001, 10)
    heights = with_extremes(fine[edges], fine, Detail(np.arange(1001.0), edges[:-1], edges[1:]))
    for step, start in enumerate(edges[:-1]):
        own, near = fine[start : start + 11], heights[max(step - 1, 0) : step + 3]
        assert near.min() <= own.min() and own.max() <= near.max()
        around = fine[max(start - 10, 0) : start + 11]
        assert around.min() <= heights[step] <= around.max()


def test_a_curve_with_no_narrow_feature_is_drawn_as_it_is():
    scene = scene_of(spiked(20_000), {}, recipe={"smoothing": Smoothing(edf=8)})
    x, y = drawn(scene)
    assert y == pytest.approx(scene.fit.predict(x), abs=1e-5)


@pytest.mark.parametrize(
    ("n", "model", "options"),
    [
        (700, "tps", {}),
        (1300, "tps", {}),
        (50_000, "tps", {}),
        (1300, "jump", {"at": 650.5}),
        (1300, "series", {"correlation": 0.1}),
        (1300, "periodic", {"period": 1300}),
    ],
)
def test_spikes_show_at_rest_and_on_the_path(n, model, options):
    scene = rough(n, model, options)
    assert_keeps_the_spikes(*drawn(scene), scene.fit)
    other = scene.fit.model.draft(-1.0)
    moving = scene.cards["fit"].chart.frame(FrameState(other, resting=False))
    assert_keeps_the_spikes(*drawn(scene, frame=moving), other)
    assert np.nanmax(moving.data["band"]["y"]) > other.fitted.max()


def test_a_spike_shows_in_every_cycle_of_a_short_period():
    x = np.arange(30_000.0)
    y = 1.0 * HEIGHT * (x % 300 == 77) + np.random.default_rng(0).normal(size=len(x))
    places, heights = drawn(
        scene_of({"x": x, "y": y}, {"fit": "periodic_curve"}, "periodic", recipe={"options": {"period": 300}})
    )
    assert set(places[heights > 0.9 * HEIGHT] // 300) == set(range(100))


def test_spikes_show_in_the_slope_the_draws_and_an_additive_term():
    slope = rough(1300, views={"fit": "slope"})
    steepest = slope.fit.derivative(np.arange(1299) + 0.5).max()
    assert drawn(slope, "slope")[1].max() == pytest.approx(steepest, rel=0.01)
    draws = rough(1300, settings={"draws": True})
    assert np.nanmax(drawn(draws, "draws")[1]) > 0.9 * draws.fit.fitted.max()
    additive = scene_of(spiked(400), {}, "anova", recipe={"smoothing": Smoothing(edf=300)})
    assert np.ptp(drawn(additive, "term0")[1]) == pytest.approx(np.ptp(additive.fit.fitted), rel=0.01)


def test_a_spike_reaches_its_height_in_a_figure_file():
    scene = rough(50_000)
    card = scene.cards["fit"]
    pixels = np.asarray(Image.open(io.BytesIO(figure_file(card.chart, card.frame, "", "png"))).convert("RGB"))
    is_curve = (pixels == list(bytes.fromhex(ACCENT[1:]))).all(axis=2)
    assert is_curve.sum(axis=0).max() > 0.25 * len(pixels)
