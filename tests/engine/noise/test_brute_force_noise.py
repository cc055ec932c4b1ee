"""Once its noise is learnt, a fit must be the generalised least squares solution that the textbook gives."""

import pickle

import numpy as np
import pytest
from scipy.optimize import minimize

import splineviz as sv
from engine.splines import spline_problem
from tests.engine.dense import kernel

CLOSE = {"rel": 2e-6, "abs": 2e-7}


def data(predictors, repeats, seed=0):
    """Twelve subjects, noise that grows along the first predictor, and three spikes."""
    random, n = np.random.default_rng(seed), 120
    x = random.random((n // repeats, predictors)).repeat(repeats, axis=0)
    subject, z = random.integers(12, size=n), random.normal(size=(n, 1))
    y = np.sin(5 * x).sum(axis=1) + 0.5 * z[:, 0] + 0.1 * (1 + 2 * x[:, 0]) * random.normal(size=n)
    y[[5, 50, 99]] += [6, -7, 8]
    return x, y, z, subject, random.normal(size=12)[subject]


class Textbook:
    """The bordered system [[K + nλV, T], [T′, 0]], in the rows that have any weight."""

    def __init__(self, x, linear, covariance, rows, nlam):
        self.x, self.rows, self.nlam, self.covariance = x[rows], rows, nlam, covariance[np.ix_(rows, rows)]
        own = self.terms(x[rows], linear[rows])
        self.free = own[:, len(rows) :]
        self.system = np.vstack([own, np.c_[self.free.T, np.zeros((self.free.shape[1],) * 2)]])
        self.system[: len(rows), : len(rows)] += nlam * self.covariance
        self.solver = np.linalg.solve(self.system, np.eye(len(self.system), len(rows)))
        self.hat = own @ self.solver

    def terms(self, x, linear):
        return np.column_stack([kernel(x, self.x, 2), np.ones(len(x)), x, linear])

    def predict(self, y, x, linear):
        return self.terms(x, linear) @ self.solver @ y[self.rows]

    def variance(self, x, linear):
        terms = self.terms(x, linear)
        return -np.sum(terms * np.linalg.solve(self.system, terms.T).T, axis=1) / self.nlam


def covariance_of(model, x, subject):
    covariance = np.diag(1 / np.where(model.weights > 0, model.weights, 1))
    if model.noise.subjects:
        covariance += model.noise.subjects.ratio * (subject[:, None] == subject)
    if model.noise.correlation is not None:
        steps = np.abs(x - x.T) / np.median(np.diff(np.sort(x[model.weights > 0, 0])))
        covariance = model.correlation**steps
    return covariance


MIXES = {
    "outliers": {"noise": "outliers"},
    "changing": {"noise": "changing"},
    "outliers and changing": {"noise": ["outliers", "changing"]},
    "subjects": {"subject": True},
    "subjects and outliers": {"subject": True, "noise": "outliers"},
    "all that mix": {"subject": True, "noise": ["changing", "outliers"]},
    "season and outliers": {"season": 0.13, "noise": "outliers"},
    "season and subjects": {"season": 0.13, "subject": True},
    "correlated": {"noise": "correlated"},
    "correlated, outliers and season": {"noise": ["correlated", "outliers"], "season": 0.13},
}
SHAPES = {"curve": (1, 1), "long curve": (1, 1), "repeated sites": (1, 3), "surface": (2, 2)}


def is_possible(shape, mix):
    if "correlated" in mix:
        return "curve" in shape
    return not (shape == "surface" and "season" in mix) and not (
        shape == "long curve" and "subject" in MIXES[mix]
    )


@pytest.mark.parametrize(("shape", "mix"), [(s, m) for s in SHAPES for m in MIXES if is_possible(s, m)])
def test_every_figure_is_the_textbook_one(monkeypatch, shape, mix):
    if shape == "long curve":
        monkeypatch.setattr(spline_problem, "MAX_DECOMPOSED_SITES", 0)
        monkeypatch.setattr(spline_problem, "MAX_DECOMPOSED_ROWS", 0)
    x, y, z, subject, offsets = data(*SHAPES[shape])
    options = dict(MIXES[mix])
    if "subject" in options:
        options["subject"], y = subject, y + 0.5 * offsets
    if "correlated" in mix:
        y = y + np.sin(70 * x[:, 0]) / 5
    else:
        options["weights"] = 1 + np.arange(len(y)) % 2
    model = sv.PartialSpline(x, y, z, **options)
    assert model.is_solved_in_linear_time == (shape == "long curve")
    fit, rows = model.fit(edf=20), np.flatnonzero(model.weights)
    assert ("outliers" in mix or "all" in mix) == (not model.weights[[5, 50, 99]].any())

    def linear(x, z):
        return np.c_[model.season_at(x), z]

    exact = Textbook(x, linear(x, z), covariance_of(model, x, subject), rows, 10**fit.log10_nlam)
    residuals = y - exact.predict(y, x, linear(x, z))
    rss, spare = residuals[rows] @ np.linalg.solve(exact.covariance, residuals[rows]), len(rows) - 20
    assert np.trace(exact.hat) == pytest.approx(20, **CLOSE)
    assert fit.residuals == pytest.approx(residuals, **CLOSE)
    assert fit.residuals_at(np.array([99, 0, 5])) == pytest.approx(residuals[[99, 0, 5]], **CLOSE)
    assert fit.leverage[rows] == pytest.approx(np.diag(exact.hat), **CLOSE)
    assert fit.leverage_at(np.array([99, 7])) == pytest.approx(fit.leverage[[99, 7]])
    assert fit.studentized_at(np.array([99, 7])) == pytest.approx(fit.studentized_residuals[[99, 7]])
    assert (fit.sigma, fit.gcv) == pytest.approx((np.sqrt(rss / spare), len(rows) * rss / spare**2), **CLOSE)

    new, held = x[:9] * 0.9 + 0.01, np.full((9, 1), 0.3)
    assert fit.predict(new, held) == pytest.approx(exact.predict(y, new, linear(new, held)), **CLOSE)
    errors = fit.sigma * np.sqrt(exact.variance(new, linear(new, held)))
    assert fit.standard_error(new, held) == pytest.approx(errors, **CLOSE)
    no_season = np.c_[0 * model.season_at(new), held]
    assert fit.trend(new, held) == pytest.approx(exact.predict(y, new, no_season), **CLOSE)
    assert model.trend_probe(new, held).mean(fit) == pytest.approx(fit.trend(new, held), abs=1e-5)
    assert fit.trend_error(new, held) == pytest.approx(
        fit.sigma * np.sqrt(exact.variance(new, no_season)), **CLOSE
    )
    assert fit.coefficients == pytest.approx((exact.solver @ y[rows])[-1:], **CLOSE)
    step = np.eye(x.shape[1])[0] * 1e-6
    slopes = (fit.trend(new + step, held) - fit.trend(new - step, held)) / 2e-6
    assert fit.derivative(new) == pytest.approx(slopes, abs=1e-3)
    assert pickle.loads(pickle.dumps(model)).fit(edf=20).noise_sd(new) == pytest.approx(fit.noise_sd(new))

    if "correlated" not in mix:
        left_out = np.flatnonzero(subject == subject[0]) if "subject" in options else np.array([0])
        others = np.setdiff1d(rows, left_out)
        without = Textbook(x, linear(x, z), covariance_of(model, x, subject), others, 10**fit.log10_nlam)
        left_out = np.intersect1d(left_out, rows)
        errors = (y - without.predict(y, x, linear(x, z)))[left_out]
        assert fit.cv_residuals[left_out] == pytest.approx(errors, **CLOSE)


@pytest.mark.parametrize(("subjects", "repeats"), [(6, 1), (40, 12)])
def test_the_subjects_variance_is_the_one_of_greatest_restricted_likelihood(subjects, repeats):
    """The search runs over the subjects in the first case, and over the spline's directions in the second."""
    random = np.random.default_rng(1)
    x, subject = (
        random.random((120 // repeats, 1)).repeat(repeats, axis=0),
        random.integers(subjects, size=120),
    )
    weights = 1.0 + np.arange(120) % 3
    y = np.sin(6 * x[:, 0]) + 0.4 * random.normal(size=subjects)[subject] + 0.2 * random.normal(size=120)
    contrasts = np.linalg.svd(np.c_[np.ones(120), x])[0][:, 2:]

    def deviance(logs):
        covariance = kernel(x, x, 2) / 10 ** logs[0] + 10 ** logs[1] * (subject[:, None] == subject)
        covariance = contrasts.T @ (covariance + np.diag(1 / weights)) @ contrasts
        squares = contrasts.T @ y @ np.linalg.solve(covariance, contrasts.T @ y)
        return 118 * np.log(squares) + np.linalg.slogdet(covariance)[1]

    best = minimize(deviance, [-3, 0], method="Nelder-Mead", options={"xatol": 1e-5, "fatol": 1e-9}).x
    fit = sv.ThinPlate(x, y, subject=subject, weights=weights).fit()
    assert (fit.log10_nlam, 2 * np.log10(fit.subject_sd / fit.sigma)) == pytest.approx(best, abs=2e-3)


def test_ridge_with_subjects_and_outliers_is_generalised_least_squares():
    _, y, z, subject, offsets = data(1, 1)
    design = np.c_[z, np.random.default_rng(2).normal(size=(120, 30))]
    y = y + offsets
    model = sv.Ridge(design, y, scale="none", subject=subject, noise="outliers")
    fit, rows = model.fit(), np.flatnonzero(model.weights)
    assert len(rows) < 120

    def solved(rows):
        precision = np.linalg.inv(covariance_of(model, design, subject)[np.ix_(rows, rows)])
        columns = np.c_[np.ones(len(rows)), design[rows]]
        inverse = np.linalg.inv(
            columns.T @ precision @ columns + 10**fit.log10_nlam * np.diag([0] + [1] * 31)
        )
        return inverse @ columns.T @ precision @ y[rows], np.sqrt(np.diag(inverse))

    coefficients, errors = solved(rows)
    assert np.r_[fit.intercept, fit.coefficients] == pytest.approx(coefficients, **CLOSE)
    assert fit.coefficient_errors == pytest.approx(fit.sigma * errors[1:], **CLOSE)
    own = rows[subject[rows] == 3]
    without = solved(np.setdiff1d(rows, own))[0]
    assert fit.cv_residuals[own] == pytest.approx(y[own] - without[0] - design[own] @ without[1:], **CLOSE)


def test_a_subject_with_more_rows_than_the_fit_has_directions_is_left_out_whole():
    random = np.random.default_rng(3)
    x, subject = np.tile(np.arange(6.0), 20)[:, None], np.arange(120) // 30
    y = np.sin(x[:, 0]) + random.normal(size=4)[subject] + 0.2 * random.normal(size=120)
    model = sv.ThinPlate(x, y, subject=subject)
    fit, none = model.fit(), np.empty((120, 0))
    without = Textbook(x, none, covariance_of(model, x, subject), np.arange(30, 120), 10**fit.log10_nlam)
    assert fit.cv_residuals[:30] == pytest.approx((y - without.predict(y, x, none))[:30], **CLOSE)


def test_many_points_on_a_map_with_subjects_agree_with_the_same_points_a_few_at_a_time():
    random = np.random.default_rng(4)
    x, subject = random.random((500, 2)), random.integers(20, size=500)
    y = np.sin(4 * x).sum(axis=1) + 0.3 * random.normal(size=20)[subject] + 0.1 * random.normal(size=500)
    fit, points = sv.ThinPlate(x, y, subject=subject).fit(), random.random((40_000, 2))
    assert fit.predict(points)[:50] == pytest.approx(fit.predict(points[:50]), abs=1e-4)
    assert fit.standard_error(points)[:50] == pytest.approx(fit.standard_error(points[:50]), rel=1e-4)
