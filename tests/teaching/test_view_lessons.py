"""What the lessons on the posterior and the L-curve say is so, whatever the noise."""

import re
from dataclasses import replace

import numpy as np
import pytest

from splineviz.teaching.lesson import FIGURE
from splineviz.teaching.lessons import all_lessons
from splineviz.ui.state.compose import compose
from splineviz.ui.state.request import Request

BAYES, L_CURVE = (all_lessons()[name].steps for name in ("bayes", "l-curve"))
every_seed = pytest.mark.parametrize("seed", range(6))


def scene_of(step, seed):
    recipe = replace(step.recipe, draw=replace(step.recipe.draw, seed=seed))
    return compose(Request(recipe, None, step.views, step.settings, step.selected), None, lambda *_: None)


def test_each_step_is_short_shows_its_view_and_has_its_figures():
    for step in (*BAYES, *L_CURVE):
        assert not re.search(r"\d", FIGURE.sub("", step.text))
        assert len(FIGURE.sub("00.0", step.text)) <= 290
        scene, names = scene_of(step, 0), {name.removeprefix("guess_") for name in FIGURE.findall(step.text)}
        assert all(scene.cards[card].view == view for card, view in step.views.items())
        assert set(scene.quotable.readings(names)) == names
        assert ("draws" in scene.cards["fit"].frame.data) == (step in BAYES)


@every_seed
def test_the_claims_about_the_posterior(seed):
    fit = scene_of(BAYES[0], seed).fit
    model, x = fit.model, fit.model.x.values[:, 0]
    lower, upper = fit.interval(x)
    draws = fit.posterior_draws(x, count=2000)
    assert np.mean((draws > lower) & (draws < upper)) == pytest.approx(19 / 20, abs=0.01)
    assert min((upper - lower)[[0, -1]]) > 1.4 * (upper - lower)[len(x) // 2]
    rough = scene_of(BAYES[2], seed).fit.posterior_draws(x, count=200).mean(axis=0)
    assert np.corrcoef(rough - model.truth, model.y - model.truth)[0, 1] > 0.6
    stiff = model.fit(log10_nlam=model.curve().log10_nlam[-1]).posterior_draws(x)
    lines = np.polynomial.polynomial.polyval(x, np.polynomial.polynomial.polyfit(x, stiff.T, 1))
    assert np.abs(stiff - lines).max() < 0.025 * np.ptp(model.y)
    assert stiff.std(axis=0).min() > np.abs(stiff - lines).std()
    assert np.abs(stiff - model.truth).max(axis=1).min() > 0.3


@every_seed
def test_the_claims_about_the_l_curve(seed):
    fit = scene_of(L_CURVE[0], seed).fit
    model, curve = fit.model, fit.model.l_curve
    misfit, roughness = curve.points(model.curve().log10_nlam)
    assert np.diff(misfit).min() > -1e-12 and np.diff(roughness).max() < 1e-12
    corner, flat = model.fit("lcurve"), model.fit(edf=5)
    assert 8 < corner.edf < 20
    steep = model.fit(edf=25)
    assert (
        fit.roughness > corner.roughness and steep.roughness / corner.roughness > 10 * corner.rss / steep.rss
    )
    assert flat.rss > 4 * corner.rss
    assert {"weak_corner", "no_corner"} & {note.code for note in scene_of(L_CURVE[-1], seed).notes}
