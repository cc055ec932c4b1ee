"""The constrained solver, against the primal problem, finite differences and published fixtures."""

import numpy as np
import pytest

import splineviz as sv
from engine.constrained.adaptive import box_grid
from engine.constrained.dual import solve_dual
from engine.constrained.functionals import Derivatives
from splineviz.examples.class_designs import FLANKED
from tests.engine.checks import notes_of
from tests.engine.constrained.checks import at_response, close
from tests.engine.constrained.primal import least_squares_within, primal_fit

SAMPLE = FLANKED(140, 0, seed=3)
X, Y = SAMPLE[["x1", "x2"]].to_numpy(), (SAMPLE["class"] == "B").to_numpy(float)
GRID = box_grid(X, 15)
WEIGHTS = np.random.default_rng(0).uniform(0.5, 2, 140)


def bounded(x=X, y=Y, points=GRID, **options):
    return sv.Constrained(x, y, lower=0, upper=1, constraint_points=points, **options)


@pytest.fixture(scope="module")
def model():
    return bounded()


@pytest.mark.parametrize("weights", [np.ones(140), WEIGHTS], ids=["plain", "weighted"])
def test_the_fit_solves_the_primal_problem(weights):
    model = bounded(weights=weights)
    for log10_nlam in (-2, 0, 2):
        fit = model.fit(log10_nlam=log10_nlam)
        close(fit.fitted, primal_fit(X, Y, weights, GRID, 10.0**log10_nlam), 1e-7)
        close(fit.predict(X), fit.fitted, 1e-9)
        close(fit.rss, weights @ fit.residuals**2, 1e-9)
        at_points, solution = fit.predict(GRID), fit.solution
        assert at_points.min() > -1e-7 and at_points.max() < 1 + 1e-7
        close(at_points, solution.values[:, 0], 1e-9)
        side_conditions = (
            model.smoother.polynomials(model.smoother.sites.points).T
            @ (solution.site_coefficients * model.form.rows.site_root_weights[:, None])
            + model.smoother.polynomials(fit.active_points).T @ solution.active_coefficients
        )
        close(side_conditions, 0, 1e-9)
        close(model.problem.solve(model.prepared, 10.0**log10_nlam).values, solution.values, 1e-9)


def test_the_dual_solver_agrees_with_nnls_and_detects_a_contradiction():
    random = np.random.default_rng(0)
    factor, offset = random.standard_normal((30, 40)), random.standard_normal(30)
    gram, ones = factor @ factor.T, np.ones(30)
    multipliers = solve_dual(gram, -offset, 1 - offset, ones, 0 * ones)
    shift = np.linalg.pinv(factor) @ offset
    close(offset + gram @ multipliers, factor @ least_squares_within(np.eye(40), shift, factor, 0, 1), 1e-9)
    with pytest.raises(sv.InputError, match="contradict"):
        solve_dual(np.ones((2, 2)), np.array([1, -np.inf]), np.array([np.inf, 0]), ones[:2], np.zeros(2))


def test_leverage_and_edf_are_the_jacobians_diagonal():
    model = bounded(weights=WEIGHTS)
    fit = model.fit(log10_nlam=-0.5)
    slopes = [(at_response(model, Y + 1e-6 * step, -0.5) - fit.fitted) @ step / 1e-6 for step in np.eye(140)]
    assert len(fit.active_points) > 5
    close(fit.leverage, slopes, 1e-6)
    close(fit.edf, sum(slopes), 1e-5)


def test_swapping_labels_units_and_row_order(model):
    fit, order = model.fit(log10_nlam=0), np.random.default_rng(1).permutation(140)
    close(bounded(y=1 - Y).fit(log10_nlam=0).fitted, 1 - fit.fitted, 1e-9)
    close(bounded(1000 * X, points=1000 * GRID).fit(log10_nlam=6).fitted, fit.fitted, 1e-9)
    close(bounded(X[order], Y[order]).fit().leverage, model.fit().leverage[order], 1e-9)
    scaled = sv.Constrained(X, 1e8 * Y, lower=0, upper=1e8, constraint_points=GRID)
    close(scaled.fit(log10_nlam=0).fitted / 1e8, fit.fitted, 1e-9)


def test_replicates_are_their_weighted_means():
    other = np.random.default_rng(2).integers(0, 2, 140)
    doubled = bounded(np.vstack([X, X]), np.r_[Y, other]).fit(log10_nlam=0)
    means = bounded(y=(Y + other) / 2, weights=np.full(140, 2)).fit(log10_nlam=0)
    close(doubled.fitted[:140], means.fitted, 1e-9)
    close(doubled.leverage.sum(), means.edf, 1e-9)


def test_a_huge_lambda_gives_the_bounded_least_squares_plane(model):
    design = np.c_[np.ones(140), X]
    plane = least_squares_within(design, Y, np.c_[np.ones(len(GRID)), GRID], 0, 1)
    close(model.fit(log10_nlam=12).fitted, design @ plane, 1e-8)


def test_without_active_constraints_it_is_the_ordinary_spline():
    loose, plain = sv.Constrained(X, Y, lower=-50, upper=50), sv.ThinPlate(X, Y)
    close(loose.fit("gml").log10_nlam, plain.fit("gml").log10_nlam, 1e-3)
    for member in ("fitted", "leverage", "gcv", "gml"):
        close(getattr(loose.fit(lam=0.01), member), getattr(plain.fit(lam=0.01), member), 1e-10)
    close(bounded().fit(lam=0.01).unconstrained.fitted, plain.fit(lam=0.01).fitted, 1e-10)
    assert not loose.curve().active_set_changed.any()


@pytest.mark.parametrize(
    ("nlam", "active", "edf", "free_edf", "gcv"),
    [
        (0.1, [1.25, 1.75, 7.25, 7.75], 4.404620, 6.805492, 0.140775),
        (1, [-0.25, 0.25, 8.75, 9.25], 2.105978, 4.437852, 0.122044),
        (10, [-0.25, 9.25], 1.388233, 2.962277, 0.120034),
    ],
)
def test_the_small_fixture(nlam, active, edf, free_edf, gcv):
    x, y, points = np.arange(10), [0, 0, 0, 0, 1, 0, 1, 1, 1, 1], np.arange(-0.25, 9.3, 0.5)
    for model in (bounded(x, y, points), sv.Posterior(x, y, scale="none", constraint_points=points)):
        fit = model.fit(lam=nlam / 10)
        close(fit.active_points[:, 0], active, 1e-12)
        close([fit.edf, fit.unconstrained.edf, fit.gcv], [edf, free_edf, gcv], 1e-6)
        if nlam == 1:
            half = np.array([-0.000164, 0.008447, 0.070704, 0.226894, 0.431043])
            close(fit.fitted.reshape(10, -1)[:, -1], np.r_[half, 1 - half[::-1]], 1e-6)
            close(fit.leverage[:5], [0.002318, 0.085179, 0.271738, 0.342403, 0.351352], 1e-6)


LINE = np.linspace(0, 1, 1000)
STRESS = {
    "duplicate points": lambda: bounded(points=np.vstack([GRID, GRID])),
    "pairs 1e-7 apart": lambda: bounded(points=np.vstack([GRID, GRID + 1e-7])),
    "pairs 1e-4 apart": lambda: bounded(points=np.vstack([GRID, GRID + 1e-4])),
    "points on the data": lambda: bounded(points=X),
    "separated": lambda: bounded(y=1.0 * (X[:, 0] > 1)),
    "constant on a bound": lambda: bounded(y=np.ones(140)),
    "constant beyond a bound": lambda: bounded(y=np.full(140, 1.5)),
    "order 3": lambda: bounded(order=3),
    "1000 points in 1-D": lambda: bounded(X[:, 0], Y, np.linspace(-2, 4, 1000)),
    "against the trend": lambda: sv.Constrained(
        LINE[::10], -LINE[::10], shape="increasing", constraint_points=LINE[::20]
    ),
}


@pytest.mark.parametrize("name", STRESS)
def test_hard_constraint_sets_give_one_answer_warm_or_cold(name):
    model = STRESS[name]()
    for log10_nlam in (-4, -2, 0, 3, 6):
        warm = model.solve(log10_nlam)
        cold = model.problem.solve(model.prepared, 10.0**log10_nlam)
        close(warm.residuals, cold.residuals, 1e-6)
        assert model.prepared.constraints.violations(warm.values).max() < 1e-7
    assert np.isfinite([model.curve().gcv, model.curve().gml, model.curve().edf]).all()


@pytest.mark.parametrize(("dimension", "order"), [(1, 3), (2, 4), (3, 4)])
def test_kernel_derivatives_match_finite_differences(dimension, order):
    random = np.random.default_rng(0)
    first, second, along, across = random.standard_normal((4, 5, dimension))
    along, across = (each / np.linalg.norm(each, axis=1, keepdims=True) for each in (along, across))
    for r, s in np.ndindex(2, 3):
        other = Derivatives.at(second, s, across)
        ahead, behind = (
            Derivatives.at(first + h * along, r, along).of_kernel(other, order) for h in (1e-5, -1e-5)
        )
        exact = Derivatives.at(first, r + 1, along).of_kernel(other, order)
        close(exact, (ahead - behind) / 2e-5, 1e-7)
        close(other.of_kernel(Derivatives.at(first, r + 1, along), order), exact.T, 1e-12)


@pytest.mark.parametrize(
    ("shape", "signs"),
    [
        ("increasing", (1, 0)),
        ("decreasing", (-1, 0)),
        ("convex", (0, 1)),
        (["increasing", "concave"], (1, -1)),
    ],
)
@pytest.mark.slow
def test_curves_keep_their_shape_between_the_points(shape, signs):
    x = LINE[::10]
    y = (signs[0] or 1) * np.tanh(8 * (x - 0.4)) + 0.2 * np.random.default_rng(0).standard_normal(100)
    fit = sv.Constrained(x, y, shape=shape).fit()
    grid = np.linspace(0, x[-1], 300)
    for order, sign in enumerate(signs, start=1):
        assert (sign * np.diff(fit.predict(grid), order)).min() / grid[1] ** order >= -1e-3 * np.ptp(y)
    assert len(fit.active_points) and fit.overshoot < 1e-3
    assert ("order_raised" in notes_of(fit)) == bool(signs[1])


@pytest.mark.parametrize("shape", ["increasing", "convex"])
def test_surfaces_keep_their_shape(shape):
    random = np.random.default_rng(0)
    x = random.random((60, 2))
    y = np.maximum(x.sum(axis=1) - 1, 0) + 0.05 * random.standard_normal(60)
    fit = sv.Constrained(x, y, shape=shape, constraint_points=6).fit("gml")
    start, end = random.uniform(x.min(axis=0), x.max(axis=0), (2, 2000, 2))

    def worst(fit):
        if shape == "increasing":
            return (fit.predict(np.minimum(start, end)) - fit.predict(np.maximum(start, end))).max()
        return (fit.predict((start + end) / 2) - (fit.predict(start) + fit.predict(end)) / 2).max()

    assert worst(fit) < 5e-4 < 5e-3 < worst(fit.unconstrained)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({}, "nothing to constrain"),
        ({"lower": 1, "upper": 0}, "contradict"),
        ({"shape": ["convex", "concave"]}, "contradict"),
        ({"shape": "wavy"}, "increasing, decreasing, convex, concave"),
        ({"shape": "increasing", "order": 2}, "needs order m = 3.*slope at a point"),
        ({"lower": 0, "constraint_points": 500}, "5,000 constraint points"),
        ({"lower": 0, "constraint_points": [[1, 2, 3]]}, "built on 2 column"),
        ({"lower": np.nan}, "finite number"),
    ],
)
def test_bad_constraints_are_refused(options, message):
    with pytest.raises(sv.InputError, match=message):
        sv.Constrained(X, Y, **options)


def test_there_are_no_stand_in_standard_errors(model):
    with pytest.raises(sv.InputError, match="no standard errors"):
        model.fit().standard_error(X)
