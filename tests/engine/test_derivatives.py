"""Derivatives against scipy, mgcv, differences of the fit, and the posterior solved directly."""

from functools import cache, partial

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose
from scipy.interpolate import RBFInterpolator, make_smoothing_spline
from scipy.special import expit

import splineviz as sv
from engine.splines.long_curve.model import LongCurve
from tests.engine import dense
from tests.engine.checks import assert_close
from tests.models import CURVE, LINE, NOISE, SURFACE, TABLE, WIDE, Row, X

ALONG = np.linspace(-0.1, 1.1, 25)
COUNTS, WEIGHTS = np.round(np.exp(1 + CURVE)), 0.5 + WIDE[:, 5]


def variant(name, constructor, arguments, derivatives, **options):
    return Row(name, partial(constructor, **options), arguments, None, derivatives=derivatives)


ROWS = {
    row.name: row
    for row in [
        *TABLE,
        variant("linear", sv.ThinPlate, (LINE, CURVE), (0, 0), order=1),
        variant("quintic", sv.ThinPlate, (LINE, CURVE), (4, 2), order=3, scale="sd"),
        variant("scaled surface", sv.ThinPlate, (X * [1, 300], SURFACE), (3, 1), order=3, scale="range"),
        variant("volume", sv.ThinPlate, (WIDE[:, :3], CURVE), (2, 1), order=3),
        variant("truncated", sv.ThinPlate, (LINE, CURVE), (2, 1), truncate=1e-3),
        variant("long", LongCurve, (40 * LINE, CURVE, WIDE[:, :2]), (2, 1), scale="sd"),
        variant("kink", sv.Jump, (LINE, CURVE), (2, 1), kind="kink", at=0.4),
        variant("periodic quintic", sv.Periodic, (12 * LINE, CURVE), (4, 2), period=12, order=3),
        variant("interactions", sv.Anova, (X * [1, 9], SURFACE * X[:, 1]), (2, 1), interactions=True),
        variant("monotone", sv.Constrained, (9 * LINE, CURVE), (1, 0), shape="decreasing", scale="sd"),
        variant(
            "convex", sv.Constrained, (LINE, CURVE), (2, 0), shape="convex", constraint_points=ALONG[2:-2]
        ),
        variant("bounded quintic", sv.Constrained, (LINE, CURVE), (4, 0), upper=0.8, order=3),
        variant("tall grid", sv.Multigrid, (X * [1, 3], SURFACE), (1, 0), covariates=WIDE[:, 0], cells=16),
        variant("gridded curve", sv.Multigrid, (9 * LINE, CURVE), (1, 1), scale="range"),
        variant("quintic counts", sv.Generalized, (LINE, COUNTS), (2, 2), family="poisson", order=3),
    ]
}
with_derivatives = pytest.mark.parametrize("name", [name for name, row in ROWS.items() if row.derivatives[0]])


@cache
def fitted(name):
    model = ROWS[name].constructor(*ROWS[name].arguments)
    return model.fit(edf=12) if name in ("volume", "quintic") else model.fit()


def points_for(name):
    """Inside the data, and clear of the sites."""
    x = ROWS[name].arguments[0].reshape(96, -1)
    return x.min(axis=0) + np.ptp(x, axis=0) * np.random.default_rng(3).random((15, x.shape[1]))


def differenced(function, points, step):
    return (function(points + step) - function(points - step)) / (2 * np.sum(step))


@with_derivatives
def test_each_derivative_is_the_central_difference_of_the_one_below(name):
    fit, points = fitted(name), points_for(name)
    for axis, step in enumerate(np.diag(2e-5 * np.ptp(points, axis=0))):
        below = partial(fit.predict, covariates=fit.model.mean_covariates)
        for order in range(1, ROWS[name].derivatives[0] + 1):
            assert_close(fit.derivative(points, order, axis), differenced(below, points, step), 1e-5)
            below = partial(fit.derivative, order=order, axis=axis)


@pytest.mark.parametrize("name", ROWS)
def test_what_a_model_declares_is_what_it_gives_and_the_rest_is_refused(name):
    fit, points = fitted(name), points_for(name)
    asked = (
        (fit.derivative, fit.model.why_no_derivative),
        (fit.derivative_error, fit.model.why_no_derivative_error),
    )
    for (method, why_not), highest in zip(asked, ROWS[name].derivatives, strict=True):
        for order in range(1, highest + 1):
            assert why_not(order) is None
            assert np.isfinite(method(points, order)).all()
            assert method(points[:0], order).shape == (0,)
        assert why_not(highest + 1).endswith(".")
        with pytest.raises(sv.InputError):
            method(points, highest + 1)


@with_derivatives
def test_a_probe_serves_every_lambda(name):
    model, points = fitted(name).model, points_for(name)
    axis = points.shape[1] - 1
    probe = model.derivative_probe(points, axis=axis)
    for shift in (-1, 0, 2):
        fit = model.fit(log10_nlam=fitted(name).log10_nlam + shift)
        assert_close(probe.mean(fit), fit.derivative(points, axis=axis), 1e-5)
        if ROWS[name].derivatives[1]:
            assert_close(probe.standard_error(fit), fit.derivative_error(points, axis=axis), 1e-10)


@with_derivatives
def test_row_order_changes_nothing(name):
    row, fit, points = ROWS[name], fitted(name), points_for(name)
    order = np.random.default_rng(1).permutation(96)
    options = {"covariates": WIDE[order, 0]} if name == "tall grid" else {}
    model = row.constructor(*(each[order] for each in row.arguments), **options)
    shuffled = model.fit(log10_nlam=fit.log10_nlam)
    assert_close(shuffled.derivative(points), fit.derivative(points), 1e-4)
    if row.derivatives[1]:
        assert_close(shuffled.derivative_error(points), fit.derivative_error(points), 1e-4)


@pytest.mark.parametrize("unit", [1e-9, 1e9])
@pytest.mark.parametrize(
    "name", ["quintic", "truncated", "long", "jump", "series", "anova", "poisson", "gridded curve"]
)
def test_units_carry_through(name, unit):
    x, *others = ROWS[name].arguments
    fit, points = fitted(name), points_for(name)
    scaled = ROWS[name].constructor(unit * x, *others).fit(edf=fit.edf)
    assert_close(unit * scaled.derivative(unit * points), fit.derivative(points), 1e-4)
    assert_close(unit * scaled.derivative_error(unit * points), fit.derivative_error(points), 1e-4)


def test_dates_count_in_days():
    dates = pd.Timestamp("2020-01-01") + pd.to_timedelta(100 * LINE, unit="D")
    fit = sv.ThinPlate(dates, 300 * LINE, scale="range").fit(edf=5)
    assert_allclose(fit.derivative([pd.Timestamp("2020-02-01")]), 3)


@pytest.mark.parametrize("wrong", [{"order": 0}, {"order": 1.5}, {"axis": -1}, {"axis": 2}, {"axis": "east"}])
def test_a_bad_order_or_axis_is_refused(wrong):
    with pytest.raises(sv.InputError, match=next(iter(wrong))):
        fitted("thin plate").derivative(X, **wrong)


@pytest.mark.parametrize("constructor", [sv.ThinPlate, LongCurve])
@pytest.mark.parametrize("order", [1, 2])
def test_a_curve_against_scipy(constructor, order):
    rising = np.argsort(LINE)
    x, y, weights = LINE[rising], CURVE[rising], WEIGHTS[rising]
    fit, places = constructor(x, y, weights=weights).fit(log10_nlam=-3), np.r_[x, (x[1:] + x[:-1]) / 2]
    expected = make_smoothing_spline(x, y, weights, lam=1e-3).derivative(order)(places)
    assert_close(fit.derivative(places, order), expected, 1e-8)


def test_a_surface_against_scipy_even_at_its_sites():
    fit, points = sv.ThinPlate(X, SURFACE).fit(log10_nlam=-3), np.vstack([X[:9], WIDE[:9, :2]])
    theirs = RBFInterpolator(X, SURFACE, kernel="thin_plate_spline", smoothing=8 * np.pi * 1e-3)
    for axis, step in enumerate(1e-6 * np.eye(2)):
        assert_close(fit.derivative(points, axis=axis), differenced(theirs, points, step), 1e-7)


def test_mcycle_against_mgcv():
    table = sv.example("mcycle")
    fit, times = sv.ThinPlate(table.iloc[:, 0], table.iloc[:, 1]).fit(), [10, 17, 25, 40]
    assert_allclose(fit.derivative(times), [0.74207, -20.7375, 22.0922, -1.32047], atol=2e-4)
    # mgcv leaves out the gaps between the sites.
    excess = fit.derivative_error(times) / [4.076, 3.380, 3.717, 3.926]
    assert excess.min() > 1 and excess.max() < 1.1


def direct_error(kernel, free, x, noise, nlam, stencil, shares):
    """The posterior sd of Σ shares · f(stencil) at σ = 1, from the bordered system."""
    fixed = free(x)
    system = np.block([[kernel(x, x) + nlam * noise, fixed], [fixed.T, np.zeros((fixed.shape[1],) * 2)]])
    row = shares @ np.hstack([kernel(stencil, x), free(stencil)])
    return np.sqrt((shares @ kernel(stencil, stencil) @ shares - row @ np.linalg.solve(system, row)) / nlam)


def polynomials(order):
    return lambda x: np.column_stack(
        [np.prod(x**p, axis=1) for p in np.ndindex((order,) * x.shape[1]) if sum(p) < order]
    )


@pytest.mark.parametrize(("dimension", "m", "order"), [(1, 2, 1), (1, 3, 1), (1, 3, 2), (2, 3, 1), (3, 3, 1)])
def test_a_thin_plate_error_is_that_of_a_difference_in_the_posterior(dimension, m, order):
    x = np.c_[LINE, X][:, :dimension]
    fit = sv.ThinPlate(x, CURVE, order=m, weights=WEIGHTS).fit(edf=14)
    shares, along = (
        np.array([[-0.5, 0, 0.5], [1, -2, 1]][order - 1]),
        np.outer([-1, 0, 1], np.eye(dimension)[-1]),
    )
    problem = partial(dense.kernel, order=m), polynomials(m), x, np.diag(1 / WEIGHTS), 96 * fit.lam
    for point in (x[0], WIDE[0, :dimension], np.full(dimension, 1.2)):
        # A difference is smoother than the derivative by a term in h, which two steps cancel.
        fine, coarse = (direct_error(*problem, point + h * along, shares / h**order) for h in (3e-4, 6e-4))
        expected = fit.sigma * (2 * fine - coarse)
        assert_allclose(fit.derivative_error([point], order, dimension - 1), expected, rtol=1e-3)


@pytest.mark.parametrize(
    "name", ["jump", "kink", "periodic", "periodic quintic", "series", "anova", "interactions"]
)
def test_so_is_that_of_every_other_kernel(name):
    fit, points = fitted(name), points_for(name)
    model, step = fit.solver, 2e-5 * np.ptp(points, axis=0) * np.eye(points.shape[1])[-1]
    gaps = np.abs(LINE[:, None] - LINE) / np.median(np.diff(np.sort(LINE)))
    noise = 0.3**gaps if name == "series" else np.eye(96)
    problem = model.kernel, model.null_basis, model.coordinates(model.x.values), noise, 96 * fit.lam
    shares = np.array([-0.5, 0.5]) / step.sum()
    expected = [
        direct_error(*problem, model.coordinates(np.array([x - step, x + step])), shares) for x in points
    ]
    assert_allclose(
        fit.derivative_error(points, axis=len(step) - 1), fit.sigma * np.array(expected), rtol=1e-3
    )


@pytest.mark.parametrize(
    ("family", "rows", "m", "order"),
    [("poisson", 96, 2, 1), ("binomial", 500, 2, 1), ("poisson", 96, 3, 2), ("binomial", 96, 3, 2)],
)
def test_a_mean_s_error_is_the_delta_method_on_the_working_spline(family, rows, m, order):
    random = np.random.default_rng(2)
    x = random.random((rows, 1))
    eta, is_count = 2 * np.sin(6 * x[:, 0]), family == "poisson"
    y = random.poisson(np.exp(eta)) if is_count else random.random(rows) < expit(eta)
    fit, h = sv.Generalized(x, y, family, order=m).fit(edf=7), 3e-4

    def variance(points):
        return (mean := fit.predict(points)) * (1 if is_count else 1 - mean)

    problem = partial(dense.kernel, order=m), polynomials(m), x, np.diag(1 / variance(x)), rows * fit.lam
    shares = np.array([[-0.5, 0, 0.5], [1, -2, 1]][order - 1]) / h**order
    for place in (0.1, 0.45, 0.8, 1.1):
        stencil = place + h * np.array([[-1], [0], [1]])
        for link, weights in ((True, shares), (False, shares * variance(stencil))):
            expected = direct_error(*problem, stencil, weights)
            assert_allclose(fit.derivative_error([place], order, link=link), expected, rtol=3e-3)


def test_an_additive_link_has_the_slope_of_its_own_curve():
    fit, points = fitted("additive quasipoisson"), points_for("additive quasipoisson")
    slopes = fit.derivative(points, axis=1, link=True)
    assert_close(slopes, differenced(partial(fit.term, "x2"), points, np.array([0, 1e-5])), 1e-6)
    errors = [fit.derivative_error(points * [share, 1], axis=1, link=True) for share in (1, 0.5)]
    assert_close(*errors, 1e-12)


def test_with_covariates_only_the_link_has_a_slope():
    fit = sv.Generalized(LINE, COUNTS, "poisson", covariates=NOISE).fit()
    with pytest.raises(sv.InputError, match=r"depends on their values.*link=True"):
        fit.derivative(ALONG)
    link = partial(fit.predict, covariates=[[3]], link=True)
    assert_close(fit.derivative(ALONG, link=True), differenced(link, ALONG, 1e-5), 1e-6)


@pytest.mark.parametrize(
    ("constructor", "tolerance"),
    [
        (LongCurve, 1e-6),
        (partial(sv.PartialSpline, knots=LINE), 1e-6),
        (partial(sv.PartialSpline, knots=40), 0.01),
        (partial(sv.PartialSpline, truncate=1e-2), 0.01),
        (partial(sv.Multigrid, cells=64), 0.01),
    ],
)
def test_other_solvers_give_the_exact_spline_s_slope_and_error(constructor, tolerance):
    given = {"covariates": WIDE[:, :2] + LINE[:, None] ** 2, "weights": WEIGHTS}
    y = CURVE + given["covariates"] @ [1, -2]
    exact, fit = (each(LINE, y, **given).fit(log10_nlam=-2.5) for each in (sv.PartialSpline, constructor))
    assert_close(fit.derivative(ALONG), exact.derivative(ALONG), tolerance)
    assert_allclose(fit.derivative_error(ALONG), exact.derivative_error(ALONG), rtol=tolerance)


def test_a_long_curve_on_pieces_of_many_sites_keeps_its_derivatives():
    random = np.random.default_rng(4)
    x = np.sort(random.random(1200))
    y = np.sin(6 * x) + 0.2 * random.standard_normal(1200)
    exact, fit = (each(x, y).fit(log10_nlam=-2) for each in (sv.ThinPlate, LongCurve))
    assert fit.model.sample.piece_count(-2) < 600
    assert_close(fit.derivative(ALONG), exact.derivative(ALONG), 1e-4)
    assert_close(fit.derivative(ALONG, 2), exact.derivative(ALONG, 2), 1e-3)
    assert_allclose(fit.derivative_error(ALONG), exact.derivative_error(ALONG), rtol=1e-4)


def test_at_a_kink_the_slope_is_from_the_left():
    fit = fitted("kink")
    left, at, right = fit.derivative([0.4 - 1e-9, 0.4, 0.4 + 1e-9])
    assert at == pytest.approx(left)
    assert right - at == pytest.approx(fit.coefficients[0], abs=1e-6)


def test_the_sphere_has_slopes_at_a_site_its_antipode_and_a_pole():
    fit, site = fitted("sphere"), ROWS["sphere"].arguments[0][0]
    points = np.array([site, [site[0] + 180, -site[1]], [30, 90]])
    for axis, step in enumerate(1e-3 * np.eye(2)):
        assert_close(fit.derivative(points, axis=axis), differenced(fit.predict, points, step), 1e-6)
