"""Negative binomial counts.

The numbers are mgcv's, from gam(FORMULA, family = nb(), method = "REML") with tight tolerances, and a "cr" basis with
a knot at every distinct value.
"""

from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from scipy.optimize import minimize
from scipy.stats import nbinom

import splineviz as sv
from engine.diagnostics.residual_checks import standard_residuals
from tests.engine.likelihood.samples import clinics

CASES = Path(__file__).parents[2] / "cases"
EPIDEMIC = pd.read_csv(CASES / "epidemic.csv")
X = np.linspace(0, 1, 100)
WAVE = np.exp(1.5 * np.sin(6 * X))


def fitted(x, counts, **options):
    return sv.Generalized(x, counts, "negative_binomial", **options).fit()


def drawn(mean, shape, seed=0):
    random = np.random.RandomState(seed)
    return random.poisson(mean * random.gamma(shape, 1 / shape, len(mean)))


def warnings_of(fit):
    return {note.code: note.message for note in fit.notes if note.warning}


def test_an_epidemic_agrees_with_mgcv():
    fit = fitted(EPIDEMIC["t"], EPIDEMIC["count"])
    assert [fit.edf, fit.count_shape, fit.deviance] == pytest.approx(
        [14.995761, 10.902279, 138.23526], rel=1e-4
    )
    first = EPIDEMIC["t"][:3]
    assert fit.predict(first) == pytest.approx([3.4922621, 3.6516526, 3.8115003], rel=1e-4)
    errors = np.array([0.30449967, 0.26243477, 0.22854115])
    assert fit.standard_error(first, link=True) == pytest.approx(errors, rel=1e-4)
    assert fit.standard_error(first) == pytest.approx(errors * fit.predict(first), rel=1e-4)
    assert np.sqrt(np.mean((fit.fitted - EPIDEMIC["truth"]) ** 2)) == pytest.approx(105, abs=1)
    (remark,) = fit.notes
    assert not remark.warning and "10.9" in remark.message and "30%" in remark.message


def test_a_fine_cycle_is_not_taken_for_noise():
    lynx = pd.read_csv(CASES / "lynx.csv")
    fit = fitted(lynx["t"], lynx["y"])
    assert [fit.edf, fit.count_shape] == pytest.approx([97.6529, 108.05648], rel=1e-4)


@pytest.mark.parametrize(
    ("predictors", "expected"),
    [
        # wild_cases ~ s(x) + dose + treated, offset = log(years); then with s(u) and s(v) too.
        (["x"], [7.8899371, 1.5826029, 130.15557, 0.43587048, -0.55124867, 0.079979159, 0.16603187]),
        (["x", "u", "v"], [12.60218, 2.1899657, 129.39449, 0.39406933, -0.53072207, 0.07260673, 0.14961678]),
    ],
)
def test_exposure_covariates_and_the_additive_form_agree_with_mgcv(predictors, expected):
    data = clinics()
    fit = fitted(
        data[predictors],
        data["wild_cases"],
        covariates=data[["dose", "treated"]],
        exposure=data["years"],
        additive=len(predictors) > 1,
    )
    found = [fit.edf, fit.count_shape, fit.deviance, *fit.coefficients, *fit.coefficient_errors]
    assert found == pytest.approx(expected, rel=1e-3)


def test_the_fit_and_the_shape_are_those_of_a_brute_force_likelihood():
    x = np.repeat(np.arange(8.0), 5)
    counts = drawn(20 * np.exp(np.sin(x)), 4)
    # The natural cubic spline's penalty on its values at unit steps.
    second = np.diff(np.eye(8), 2, axis=0)
    penalty = second.T @ np.linalg.solve((4 * np.eye(6) + np.eye(6, k=1) + np.eye(6, k=-1)) / 6, second)

    def laplace(nlam, shape):
        def of_sites(eta):
            chances = shape / (shape + np.exp(np.repeat(eta, 5)))
            return -2 * nbinom.logpmf(counts, shape, chances).reshape(8, 5).sum(axis=1)

        best = minimize(
            lambda eta: of_sites(eta).sum() + nlam * eta @ penalty @ eta, np.full(8, 3.0), jac="3-point"
        )
        curvatures = (of_sites(best.x + 1e-3) - 2 * of_sites(best.x) + of_sites(best.x - 1e-3)) / 2e-6
        complexity = np.linalg.slogdet(np.diag(curvatures) + nlam * penalty)[1] - 6 * np.log(nlam)
        return best.fun + complexity, best.x

    fit = fitted(x, counts)
    nlam, shape = 10**fit.log10_nlam, fit.count_shape
    least, eta = laplace(nlam, shape)
    assert fit.predict(np.arange(8.0), link=True) == pytest.approx(eta, abs=1e-5)
    for factor in (0.98, 1.02):
        assert least < min(laplace(nlam * factor, shape)[0], laplace(nlam, shape * factor)[0])


def test_the_shape_is_held_while_lambda_moves():
    model = sv.Generalized(X, drawn(30 * WAVE, 5), "negative_binomial")
    assert model.fit(edf=3).count_shape == model.fit(edf=40).count_shape == model.fit().count_shape


@pytest.mark.parametrize("counts", [np.random.RandomState(1).binomial(60, WAVE / 6), np.full(100, 7)])
def test_counts_with_no_extra_spread_get_the_poisson_fit(counts):
    fit, poisson = fitted(X, counts), sv.Generalized(X, counts, "poisson").fit()
    assert fit.count_shape == np.inf and poisson.count_shape is None and not warnings_of(fit)
    assert fit.fitted == pytest.approx(poisson.fitted)


@pytest.mark.parametrize(("level", "shape"), [(1, 0.15), (1e8, 5), (1e8, 1e4)])
def test_mostly_zeros_and_huge_counts_give_their_shape(level, shape):
    fit = fitted(X, drawn(level * WAVE, shape))
    assert shape / 2 < fit.count_shape < 2 * shape and not warnings_of(fit)
    assert 0.8 < standard_residuals(fit, np.arange(100)).std() < 1.2


@pytest.mark.parametrize("family", ["poisson", "quasipoisson"])
def test_the_other_families_advise_it(family):
    fit = sv.Generalized(EPIDEMIC["t"], EPIDEMIC["count"], family).fit()
    assert "Choose the negative binomial family" in warnings_of(fit)["overdispersion"]


@pytest.mark.parametrize("level", [0.5, 20, 1e4])
def test_a_variance_in_proportion_to_the_mean_suits_quasipoisson(level):
    random = np.random.RandomState(2)
    counts = random.poisson(random.gamma(level * WAVE / 4, 4))
    assert "overdispersion" not in warnings_of(sv.Generalized(X, counts, "quasipoisson").fit())


def test_it_refuses_amounts_and_trials():
    with pytest.raises(sv.InputError, match="choose the quasipoisson family"):
        fitted(X, WAVE)
    with pytest.raises(sv.InputError, match="The negative binomial family has no trials"):
        fitted(X, np.round(WAVE), trials=np.full(100, 9))
