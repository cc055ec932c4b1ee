"""A cubic curve that is solved in linear time gives what its decomposition would."""

import pickle
from functools import cache

import numpy as np
import pytest
from numpy.testing import assert_allclose

import splineviz as sv
from engine.core.choice import Rule
from engine.core.errors import Cancelled, InputError
from engine.diagnostics.hat_row import Impulse
from engine.splines import spline_problem

ROWS = 400
RANDOM = np.random.default_rng(1)
X, NOISE, COVARIATES = RANDOM.random(ROWS), RANDOM.normal(size=ROWS), RANDOM.normal(size=(ROWS, 2))
EVEN, WEIGHTS = np.linspace(0, 1, ROWS), 10 ** RANDOM.uniform(-2, 2, ROWS)
WAVE = np.sin(9 * X) + 0.2 * NOISE
NEAR_REPLICATES = np.round(X * 200) / 200 + 1e-9 * RANDOM.random(ROWS)
SLIPS = np.bincount([5, 77], [3, -1.8], ROWS)
CASES = {
    "wave": (X, WAVE, {"truth": np.sin(9 * X)}),
    "peak": (EVEN, 5 * np.exp(-(((EVEN - 0.3) / 0.01) ** 2)) + 0.05 * NOISE, {}),
    "line": (X, X + NOISE, {}),
    "walk": (EVEN, np.cumsum(NOISE), {}),
    "weights": (1e3 * X, np.sin(9 * X) + 0.2 * NOISE / np.sqrt(WEIGHTS), {"weights": WEIGHTS, "scale": "sd"}),
    "replicates": (NEAR_REPLICATES, WAVE, {"covariates": COVARIATES}),
    "covariates": (X, WAVE + COVARIATES @ [1, 2], {"covariates": COVARIATES}),
    "outliers": (X, WAVE + SLIPS, {}),
}


def build(x, y, options, most_decomposed):
    kind = sv.PartialSpline if "covariates" in options else sv.ThinPlate
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(spline_problem, "MAX_DECOMPOSED_SITES", most_decomposed)
        return kind(x, y, **options)


def fresh_pair(name):
    dense, quick = build(*CASES[name], ROWS), build(*CASES[name], 0)
    assert dense.is_decomposed and not quick.is_decomposed
    return dense, quick


pair = cache(fresh_pair)


def codes(fit):
    return [note.code for note in fit.notes]


@pytest.mark.parametrize("name", CASES)
def test_every_criterion_gives_the_dense_fit(name):
    dense, quick = pair(name)
    sigma, places = dense.fit().sigma, np.linspace(dense.x.values.min(), dense.x.values.max(), 101)
    for criterion in dense.criteria:
        given = {"sigma": sigma} if criterion in ("ubr", "discrepancy") else {}
        exact, fit = dense.fit(criterion, **given), quick.fit(criterion, **given)
        assert (fit.limit, codes(fit)) == (exact.limit, codes(exact)), criterion
        assert fit.limit or fit.log10_nlam == pytest.approx(exact.log10_nlam, abs=1e-3)
        assert_allclose(fit.fitted, exact.fitted, atol=1e-3 * sigma)
        assert_allclose(fit.cv_residuals, exact.cv_residuals, atol=1e-3 * sigma)
        errors = [each.standard_error(places, dense.mean_covariates) for each in (fit, exact)]
        assert_allclose(*errors, atol=1e-3 * sigma)
    assert fit.outliers.tolist() == exact.outliers.tolist()
    assert fit.truncation.full_rank == exact.truncation.full_rank
    assert quick.notes == dense.notes and not quick.is_decomposed


def test_outliers_are_found_behind_a_gross_one():
    y = WAVE + SLIPS + 1e4 * (np.arange(ROWS) == 9)
    for most_decomposed in (0, ROWS):
        assert build(X, y, {}, most_decomposed).fit().outliers.tolist() == [9, 5, 77]


@pytest.mark.parametrize("name", ["wave", "peak", "replicates"])
def test_the_curve_has_the_dense_steps_and_values(name):
    dense, quick = pair(name)
    curve = quick.curve()
    assert np.diff(curve.log10_nlam).max() <= 0.0401
    # Below this, rounding error shows in the decomposition.
    is_clear = curve.log10_nlam > np.log10(dense.form.smallest_nlam) + 3
    places = curve.log10_nlam[is_clear]
    for figure in ["edf", "gcv", "gml", *(["risk"] if name == "wave" else [])]:
        assert_allclose(getattr(curve, figure)[is_clear], getattr(dense.spectrum, figure)(places), rtol=2e-4)
    for rule in (Rule("ocv"), Rule("gcv", cost=1.05), Rule("ubr", sigma=0.2)):
        smooth = places[curve.edf[is_clear] < 0.8 * ROWS][::10]
        assert_allclose(quick.score(rule, smooth), dense.score(rule, smooth), rtol=1e-3)


def test_derivatives_and_a_row_of_the_hat_matrix_are_the_dense_ones():
    dense, quick = pair("weights")
    exact, fit, places = dense.fit(), quick.fit(), 1e3 * EVEN
    for order in (1, 2):
        expected = exact.derivative(places, order)
        assert_allclose(fit.derivative(places, order), expected, atol=1e-4 * np.abs(expected).max())
    assert_allclose(fit.derivative_error(places), exact.derivative_error(places), rtol=1e-3)
    assert_allclose(Impulse(quick, 7).hat_row(fit), Impulse(dense, 7).hat_row(exact), atol=1e-4)
    assert not quick.is_decomposed


@pytest.mark.parametrize("lam", [1e-50, 1e40])
def test_a_lambda_far_beyond_the_range_still_fits(lam):
    dense, quick = fresh_pair("wave")
    exact, fit = dense.fit(lam=lam), quick.fit(lam=lam)
    assert fit.model is quick and codes(fit) == codes(exact)
    assert fit.sigma == pytest.approx(exact.sigma)
    assert_allclose(quick.probe(EVEN).mean(fit), dense.probe(EVEN).mean(exact), atol=1e-6)
    assert_allclose(fit.derivative(EVEN), exact.derivative(EVEN), rtol=1e-4)


def test_bad_input_is_refused_without_a_decomposition():
    quick = pair("wave")[1]
    with pytest.raises(InputError, match="too small to compute"):
        quick.fit(lam=1e-200)
    with pytest.raises(InputError, match="too extreme to compute"):
        quick.fit(lam=1e200)
    with pytest.raises(InputError, match="too far outside the data"):
        quick.fit().predict([1e9])
    with pytest.raises(InputError, match="units are too extreme"):
        build(1e40 * X, WAVE, {}, 0)
    assert not quick.is_decomposed


def test_the_switch_counts_sites_and_covariates_and_heeds_truncation():
    assert not build(X, WAVE, {}, 300).is_decomposed
    assert build(NEAR_REPLICATES, WAVE, {}, 300).is_decomposed
    assert build(X, WAVE, {"covariates": COVARIATES}, 390).is_decomposed
    assert build(X, WAVE, {"truncate": 0.01}, 300).fit().truncation.rank < 50


def test_a_decomposition_is_built_once_and_then_shared():
    dense, quick = fresh_pair("replicates")

    def cancel(stage, fraction):
        raise Cancelled

    with pytest.raises(Cancelled):
        quick.ridge_form(cancel)
    doubled = quick.with_response(2 * WAVE)
    assert not doubled.is_decomposed and doubled.fit().sigma == pytest.approx(2 * dense.fit().sigma)
    assert quick.null_test().statistic == pytest.approx(dense.null_test().statistic)
    assert quick.with_response(2 * WAVE).form is quick.form


def test_a_quick_fit_survives_pickling():
    fit = pair("replicates")[1].fit("ocv")
    copy = pickle.loads(pickle.dumps(fit))
    assert copy.notes == fit.notes and copy.model.fit("gml").edf == fit.model.fit("gml").edf
    assert_allclose(copy.spline.polynomial, pair("replicates")[0].fit("ocv").spline.polynomial, rtol=1e-3)


def test_a_loop_over_responses_comes_to_share_one_decomposition():
    x = np.linspace(0, 1, 1050)
    y = np.sin(9 * x) + 0.2 * np.random.default_rng(0).normal(size=len(x))
    model = sv.ThinPlate(x, y)
    doubled = [model.with_response(2 * y) for _ in range(4)]
    assert [each.is_solved_in_linear_time for each in doubled] == [True, True, False, False]
    assert doubled[2].form is doubled[3].form
    assert_allclose(doubled[0].fit().fitted, doubled[3].fit().fitted, atol=4e-4)
