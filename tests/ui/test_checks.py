"""The checks beside the residuals, and the level of the terms' bands."""

import numpy as np
import pytest
from scipy import stats

from engine.scales.scale import LOG
from splineviz.analysis.recipe import Smoothing
from tests.ui.scenes import scene_of

CHECKS = ("normal_quantiles", "against_fitted", "autocorrelation")


def check(source, view, **display):
    return scene_of(source, {"fit": "residuals", "criterion": view}, **display).cards["criterion"]


@pytest.mark.parametrize(
    ("example", "view", "count"),
    [
        *(
            (name, "residuals", 3)
            for name in ("mcycle", "correlated", "discoveries", "monotone", "nile_jump")
        ),
        ("topo", "residual_map", 2),
        *((name, "fitted_residuals", 1) for name in ("longley", "ozone_terms", "lags")),
    ],
)
def test_checks_come_with_the_residuals_follow_lambda_and_go_with_them(visitor, example, view, count):
    user = visitor(example)
    usual = user.session.scene.cards["criterion"].tabs
    assert not set(usual) & set(CHECKS)
    user.session.view.show_tab("fit", view)
    assert user.settle().cards["criterion"].tabs == (*usual, *CHECKS[:count])
    for name in CHECKS[:count]:
        user.session.view.show_tab("criterion", name)
        layer, heights = "tips" if name == "autocorrelation" else "rows", []
        for end in user.session.scene.analysis.model.curve().log10_nlam[[0, -1]]:
            user.session.editor.smooth(Smoothing(log10_nlam=end))
            card = user.settle().cards["criterion"]
            assert (user.session.notices.problem, card.view) == (None, name)
            heights.append(card.frame.data[layer]["y"])
        assert np.isfinite(heights).all() and np.ptp(heights, axis=0).max() > 0.01
    user.session.view.show_tab("fit", "table")
    assert user.settle().cards["criterion"].tabs == usual


def test_the_residuals_of_another_model_bring_no_checks():
    assert scene_of("longley", {"fit": "residuals"}).cards["criterion"].tabs == ("criterion", "null_test")


def test_each_point_of_the_quantile_plot_is_its_own_row():
    scene = scene_of("mcycle", {"fit": "residuals", "criterion": "normal_quantiles"}, selected=(101,))
    data, residuals = scene.cards["criterion"].frame.data, scene.fit.studentized_residuals
    assert data["rows"]["y"] == pytest.approx(residuals)
    assert data["rows"]["x"] == pytest.approx(
        stats.norm.ppf((stats.rankdata(residuals, "ordinal") - 0.5) / 133)
    )
    assert [*data["selected"]["x"], *data["selected"]["y"]] == [data["rows"]["x"][101], residuals[101]]


def test_a_funnel_shows_until_weights_account_for_it():
    x = np.linspace(1, 10, 300)
    columns = {"x": x, "y": 5 * x + x * np.random.default_rng(0).normal(size=300)}

    def spreads(columns):
        caption = check(columns, "against_fitted").frame.caption
        return [float(each) for each in caption.split(": ")[1].rstrip(".").split(", ")]

    assert spreads(columns) == pytest.approx(np.array([2.6, 5.6, 8.5]) / 6.1, abs=0.15)
    assert spreads(columns | {"weights": x**-2}) == pytest.approx([1, 1, 1], abs=0.15)


def test_the_checks_say_which_residuals_and_which_steps_they_use():
    assert check("discoveries", "normal_quantiles").chart.y.label == "quantile residual"
    uneven = check("mcycle", "autocorrelation").frame.caption
    assert "Steps are uneven, from 0.2 to 2.2 ms; tied rows are pooled." in uneven
    series = check("correlated", "autocorrelation").frame
    assert "Lag 1, whitened" in series.caption and "uneven" not in series.caption
    assert series.data["raw"]["y"][0] > 0.5 > abs(series.data["tips"]["y"][0])


@pytest.mark.parametrize("view", CHECKS)
def test_a_long_table_is_sampled_and_an_exact_fit_is_not_judged(view):
    x = np.arange(30_000.0)
    long = check({"x": x, "y": np.sin(x / 3000) + np.random.default_rng(0).normal(size=len(x))}, view)
    assert "sample of" in long.frame.caption and "of 30,000" in long.frame.caption
    assert "only rounding error" in check({"x": x[:20], "y": 0.3 * x[:20] + 1}, view).frame.caption


@pytest.mark.parametrize(("example", "layer"), [("ozone_terms", "band0"), ("lags", "band")])
def test_the_bands_of_terms_follow_the_level(example, layer):
    usual, half = (scene_of(example, {}, settings={"level": level}).cards["fit"] for level in (0.95, 0.5))
    wide, narrow = (card.frame.data[layer]["y"] - card.frame.data[layer]["low"] for card in (usual, half))
    assert narrow / wide == pytest.approx(stats.norm.ppf(0.75) / stats.norm.ppf(0.975), rel=1e-4)
    assert "level" in [control.name for control in half.chart.controls]
    assert "50% band" in " ".join([half.frame.caption, *(each.label for each in half.chart.layers)])


def test_on_a_log_scale_the_checks_say_so_and_are_those_of_the_logs():
    x = np.linspace(0, 3, 60)
    logs = np.sin(x) + 0.2 * np.random.default_rng(0).normal(size=60)
    card = check({"x": x, "y": np.exp(logs)}, "against_fitted", recipe={"transform_y": "log"})
    assert (card.chart.x.label, card.chart.x.transform) == ("fitted y, log scale", LOG)
    assert card.chart.y.label == "studentised residual (log scale)"
    plain = check({"x": x, "y": logs}, "against_fitted")
    assert card.frame.data["rows"]["y"] == pytest.approx(plain.frame.data["rows"]["y"], abs=1e-5)
