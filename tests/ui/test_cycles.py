"""A periodic spline with too many cycles to draw is folded onto one."""

import numpy as np
import pandas as pd
import pytest

from tests.ui.scenes import scene_of

DAYS = np.arange(700)
VISITS = 100 + 20 * np.sin(2 * np.pi * DAYS / 7) + np.random.default_rng(0).normal(size=len(DAYS))


def weekly(view=None, count=700):
    table = {"day": pd.date_range("2016-01-01", periods=count), "y": VISITS[:count]}
    return scene_of(table, {"fit": view} if view else {}, "periodic", recipe={"options": {"period": 7}})


def drawn(card, name):
    layer = next(each for each in card.chart.layers if each.name == name)
    return card.chart.columns_of(layer, card.frame)


def test_many_cycles_open_folded_with_each_row_at_its_phase():
    scene = weekly()
    card, start = scene.cards["fit"], scene.analysis.values("x").min()
    assert card.tabs[:2] == ("cycle", "periodic_curve") and card.view == "cycle"
    assert drawn(card, "rows")["x"] - start == pytest.approx(DAYS % 7)
    curve = drawn(card, "curve")
    assert curve["x"][[0, -1]] - start == pytest.approx([0, 7])
    assert curve["y"] == pytest.approx(scene.fit.predict(curve["x"] + 70), abs=1e-3)
    assert card.chart.x.label == "day, folded onto the first period"
    assert card.frame.caption == "The data span 100 cycles of 7 days, drawn one over another."
    assert not card.chart.can_be_edited


def test_the_unfolded_curve_says_why_it_is_solid():
    frame = weekly("periodic_curve").cards["fit"].frame
    assert frame.caption == "The curve repeats every 7 days: 100 cycles are in view."
    assert "One cycle" in frame.hint


def test_the_slope_of_many_cycles_is_drawn_for_one_and_names_the_unit():
    card = weekly("periodic_slope").cards["fit"]
    assert np.ptp(drawn(card, "slope")["x"]) == pytest.approx(7)
    assert "Peak at 2016-01-02" in card.frame.caption and "repeat every 7 days." in card.frame.caption
    assert card.frame.hint == ""


def test_a_few_cycles_are_drawn_as_they_are():
    card = weekly(count=70).cards["fit"]
    assert card.view == "periodic_curve" and "cycle" not in card.tabs and card.frame.caption == ""
