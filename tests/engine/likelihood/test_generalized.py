"""Binomial and Poisson responses, against gss and mgcv."""

import numpy as np
import pytest
from scipy.special import expit

import splineviz as sv
from engine.likelihood.log_ratio import log_ratio_estimate
from tests import examples
from tests.engine.checks import assert_close, check
from tests.engine.recipes import CENTRES


def test_counts():
    y = np.random.RandomState(1).poisson(np.exp(1 + np.sin(2 * np.pi * CENTRES)))
    model = sv.Generalized(CENTRES, y, "poisson")
    assert y.sum() == 341
    check(model.fit(), log10_nlam=(-2.30343, 1e-4), edf=(6.4445, 1e-4))
    check(model.fit("ubre"), log10_nlam=(-2.33294, 1e-4), edf=(6.5377, 1e-4))
    check(model.fit("iterated_ubr"), log10_nlam=(-2.31721, 1e-4))
    # At convergence it is the weighted spline of its own working response.
    fit, new = model.fit(), np.linspace(-0.1, 1.1, 9)
    working = sv.ThinPlate(CENTRES, np.log(fit.fitted) + fit.residuals / fit.fitted, weights=fit.fitted).fit(
        lam=fit.lam
    )
    assert_close(fit.predict(new, link=True), working.predict(new), 1e-8)
    assert_close(fit.standard_error(new, link=True), working.standard_error(new) / working.sigma, 1e-7)
    assert_close(fit.leverage, working.leverage, 1e-8)


def test_zeros_and_ones():
    first, second = (
        np.random.RandomState(seed).rand(100) < expit(2 * np.sin(2 * np.pi * CENTRES)) for seed in (1, 2)
    )
    model = sv.Generalized(CENTRES, second, "binomial")
    assert (first.sum(), second.sum()) == (49, 58)
    check(model.fit("gml"), log10_nlam=(-2.51335, 1e-4), edf=(3.6022, 1e-4))
    check(model.fit("iterated_ubr"), log10_nlam=(-2.40788, 1e-4))
    check(sv.Generalized(CENTRES, first).fit("gml"), log10_nlam=(-2.794, 1e-3))
    patients = examples.table("diabetes")
    x, words = patients[["insulin", "sspg"]], np.where(patients["diabetic"], "yes", "no")
    model = sv.Generalized(x, words, scale="range")
    check(model.fit("gml"), log10_nlam=(-2.012, 1e-3), edf=(5.063, 1e-3))
    check(model.fit(), log10_nlam=(-1.897, 1e-3), edf=(4.699, 1e-3))
    densities = log_ratio_estimate(sv.Posterior(x, words), x.to_numpy())
    assert_close(np.diff(densities)[:, 0], model.fit().predict(x, link=True) - np.log(69 / 76), 1e-6)


@pytest.mark.parametrize(
    ("y", "family", "message"),
    [
        (CENTRES > 0.5, None, "separated"),
        (np.zeros(100), "binomial", "single class"),
        (np.zeros(100), "poisson", "separated"),
        (CENTRES, None, "whole numbers"),
        (np.arange(100) % 3, "binomial", "two values"),
    ],
)
def test_responses_with_no_likelihood_fit_are_refused(y, family, message):
    with pytest.raises(sv.InputError, match=message):
        sv.Generalized(CENTRES, y, family)
