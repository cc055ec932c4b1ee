"""The engine against direct solution of the equations that define each model."""

from dataclasses import dataclass

import numpy as np
import pytest

from engine.core.choice import Rule
from engine.linear.ridge import Ridge
from engine.splines.thin_plate import PartialSpline, ThinPlate
from tests.engine import dense
from tests.engine.checks import assert_close

N = 40


@dataclass
class Problem:
    fit: object
    solved: object
    points: list
    dense_points: list
    leave_out: object  # from a row's index to the prediction of the other rows there

    @property
    def hat(self):
        return self.solved.own_rows @ self.solved.solver


def spline_problem(dimension, order, sites=N, covariates="none"):
    random = np.random.default_rng(3)
    index = random.permutation(N) % sites
    x, weights = random.random((sites, dimension))[index], random.uniform(0.2, 5, N)
    by_site, by_row = random.standard_normal((sites, 1))[index], random.standard_normal((N, 2))
    z = {
        "none": np.empty((N, 0)),
        "by site": by_site,
        "by row": by_row,
        "both": np.c_[by_site, by_row],
        "alike within sites": np.c_[by_row[:, :1], by_row[:, :1] + by_site],
    }[covariates]
    y = np.sin(5 * x[:, 0]) + z.sum(axis=1) + 0.2 * random.standard_normal(N)
    options = {"order": order, "weights": weights}
    model = PartialSpline(x, y, z, **options) if z.size else ThinPlate(x, y, **options)
    fit = model.fit(edf=model.curve().edf[-1] + 4)
    new = [random.uniform(-0.2, 1.2, (9, dimension)), random.standard_normal((9, z.shape[1]))]

    def leave_out(row):
        rest = np.arange(N) != row
        others = dense.DenseSpline(x[rest], z[rest], weights[rest], order, N * fit.lam)
        return (others.rows(x[[row]], z[[row]]) @ others.solver @ y[rest])[0]

    solved = dense.DenseSpline(x, z, weights, order, N * fit.lam)
    return Problem(fit, solved, new if z.size else new[:1], new, leave_out)


def ridge_problem(columns, scale, repeat=1):
    random = np.random.default_rng(4)
    x = np.tile(random.normal(2, random.uniform(0.5, 3, columns), (N, columns)), repeat)
    y, weights = x[:, 0] + random.standard_normal(N), random.uniform(0.2, 5, N)
    divisors = {"none": np.ones(x.shape[1]), "sd": x.std(axis=0), "range": np.ptp(x, axis=0)}[scale]
    fit = Ridge(x, y, weights=weights, scale=scale).fit(edf=1 + min(columns, N) / 2)
    new = [random.standard_normal((9, x.shape[1]))]

    def leave_out(row):
        rest = np.arange(N) != row
        others = dense.DenseRidge(x[rest], divisors, weights[rest], N * fit.lam)
        return (others.rows(x[[row]]) @ others.solver @ y[rest])[0]

    return Problem(fit, dense.DenseRidge(x, divisors, weights, N * fit.lam), new, new, leave_out)


PROBLEMS = [
    *((spline_problem, dimension, order) for dimension, order in dense.RADIAL),
    (spline_problem, 2, 2, 15),
    (spline_problem, 2, 2, N, "by row"),
    *((spline_problem, 2, 2, 15, kind) for kind in ("by site", "by row", "both", "alike within sites")),
    *((ridge_problem, 5, scale) for scale in ("none", "range", "sd")),
    (ridge_problem, 100, "sd"),
    (ridge_problem, 4, "sd", 2),
]


@pytest.fixture(
    scope="module", params=PROBLEMS, ids=lambda row: "-".join([row[0].__name__, *map(str, row[1:])])
)
def problem(request):
    make, *arguments = request.param
    return make(*arguments)


def test_fit_and_criteria(problem):
    fit, hat = problem.fit, problem.hat
    y, weights = fit.model.y, fit.model.weights
    rss, edf = weights @ (y - hat @ y) ** 2, np.trace(hat)
    assert_close(fit.fitted, hat @ y, 1e-8)
    assert_close(fit.leverage, np.diag(hat), 1e-8)
    assert_close(fit.gcv, N * rss / (N - edf) ** 2, 1e-8)
    assert_close(fit.sigma**2, rss / (N - edf), 1e-8)
    assert_close(fit.roughness, problem.solved.roughness(y), 1e-7)
    positive = np.sort(np.linalg.eigvals(np.eye(N) - hat).real)[problem.solved.null_size :]
    assert_close(fit.gml, (weights * y) @ (y - hat @ y) / N / np.exp(np.log(positive).mean()), 1e-8)
    for rule, expected in [
        (Rule("gcv", cost=1.2), N * rss / (N - 1.2 * edf) ** 2),
        (Rule("ubr", sigma=0.3), (rss + 2 * 0.3**2 * edf) / N),
    ]:
        assert_close(fit.model.score(rule, np.array([fit.log10_nlam]))[0], expected, 1e-8)


def test_predictions_and_their_errors(problem):
    fit, solved = problem.fit, problem.solved
    rows = solved.rows(*problem.dense_points)
    assert_close(fit.predict(*problem.points), rows @ solved.solver @ fit.model.y, 1e-8)
    assert_close(fit.standard_error(*problem.points), fit.sigma * np.sqrt(solved.variance(rows)), 1e-8)


def test_coefficients_and_their_errors(problem):
    fit, solved = problem.fit, problem.solved
    picks = np.eye(len(solved.system))[len(solved.system) - solved.slopes :]
    assert len(fit.coefficient_names) == solved.slopes
    assert_close(fit.coefficients, picks @ solved.solver @ fit.model.y, 1e-8)
    assert_close(fit.coefficient_errors, fit.sigma * np.sqrt(solved.variance(picks)), 1e-8)


def test_the_reported_coefficients_rebuild_the_fit(problem):
    fit, x = problem.fit, problem.points[0]
    if isinstance(fit.model, Ridge):
        rebuilt = fit.intercept + x @ fit.coefficients
    else:
        spline = fit.spline
        rebuilt = np.prod(x[:, None] ** spline.exponents, axis=2) @ spline.polynomial
        rebuilt += dense.kernel(x, spline.sites, fit.model.order) @ spline.kernel
        rebuilt += problem.dense_points[1] @ fit.coefficients
    assert_close(rebuilt, fit.predict(*problem.points), 1e-9)


def test_leave_one_out_equals_refitting_without_each_row(problem):
    model = problem.fit.model
    errors = model.y - [problem.leave_out(row) for row in range(N)]
    score = model.score(Rule("ocv"), np.array([problem.fit.log10_nlam]))[0]
    assert_close(score, np.mean(model.weights * errors**2), 1e-8)


def test_studentized_residuals_and_influence(problem):
    fit, leverage = problem.fit, np.diag(problem.hat)
    residuals = fit.model.y - problem.hat @ fit.model.y
    studentized = np.sqrt(fit.model.weights) * residuals / (fit.sigma * np.sqrt(1 - leverage))
    assert_close(fit.studentized_residuals, studentized, 1e-7)
    assert_close(fit.influence, studentized**2 * leverage / ((1 - leverage) * leverage.sum()), 1e-7)


def test_coefficient_paths_are_the_slopes_in_standard_deviations():
    fit = ridge_problem(5, "none").fit
    paths = fit.model.coefficient_paths(np.array([fit.log10_nlam, 20]))
    assert_close(paths, np.c_[fit.coefficients * fit.model.x.values.std(axis=0), np.zeros(5)], 1e-10)


@pytest.mark.parametrize("decades", [3, 6])
def test_weights_that_span_many_decades(decades):
    random = np.random.default_rng(0)
    x, none = np.linspace(0, 1, 100)[:, None], np.empty((100, 0))
    weights = 10 ** random.uniform(-decades, decades, 100)
    y = np.sin(6 * x[:, 0]) + 0.1 * random.standard_normal(100) / np.sqrt(weights)
    fit = ThinPlate(x, y, weights=weights).fit()
    solved = dense.DenseSpline(x, none, weights, 2, 100 * fit.lam)
    assert_close(fit.fitted, solved.own_rows @ solved.solver @ y, 1e-5)
    assert_close(fit.standard_error(x), fit.sigma * np.sqrt(np.abs(solved.variance(solved.own_rows))), 1e-4)
