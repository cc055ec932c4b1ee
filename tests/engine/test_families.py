"""The further spline families, against gss, mgcv and dense algebra."""

import numpy as np
import pytest
from numpy.polynomial.legendre import legval
from scipy.special import expit
from scipy.stats import norm

import splineviz as sv
from engine.core.choice import Rule
from engine.likelihood.log_ratio import log_ratio_estimate
from engine.linear.several_parameters import Terms, Trial
from splineviz.examples import simulated
from tests import examples
from tests.engine import dense
from tests.engine.checks import assert_close, notes_of
from tests.engine.recipes import hump, noise, surface

CENTRES = (np.arange(100) + 0.5) / 100


def check(fit, **expected):
    """Each member against (value, absolute tolerance)."""
    for member, (value, tolerance) in expected.items():
        assert getattr(fit, member) == pytest.approx(value, abs=tolerance), member


def test_periodic():
    x = np.arange(64) / 64
    y = np.sin(2 * np.pi * x) + 0.5 * np.cos(6 * np.pi * x) + 0.3 * noise(64)
    model = sv.Periodic(x, y, 1)
    fit = model.fit()
    check(fit, log10_nlam=(-4.232158, 1e-5), edf=(11.4284, 1e-4), gcv=(0.09494658, 1e-8))
    assert model.fit("ocv").lam == pytest.approx(fit.lam, rel=1e-5)
    later = sv.Periodic(12 * (x + np.arange(64) % 3), y, 12).fit()
    assert later.lam == pytest.approx(12**3 * fit.lam, rel=1e-5)
    assert_close(later.predict(12 * x - 24), fit.fitted, 1e-6)
    waves = 2 * np.pi * np.arange(1, 100_000)
    for order in (1, 2, 3):
        series = 2 * np.sum(np.cos(0.3 * waves) / waves ** (2 * order))
        assert sv.Periodic(x, y, 1, order=order).kernel(np.array([[0.4]]), np.array([[0.1]]))[
            0, 0
        ] == pytest.approx(series, rel=1e-7)


def test_sphere():
    random = np.random.RandomState(1)
    u = random.standard_normal((200, 3))
    u /= np.linalg.norm(u, axis=1, keepdims=True)
    y = (
        2 * np.exp(3 * (-0.8 * u[:, 0] + 0.6 * u[:, 2] - 1))
        + u[:, 0] * u[:, 1]
        + 0.5 * u[:, 2]
        + 0.1 * random.standard_normal(200)
    )
    model = sv.Sphere(np.degrees([np.arctan2(u[:, 1], u[:, 0]), np.arcsin(u[:, 2])]).T, y)
    fit = model.fit()
    check(fit, log10_nlam=(-1.87894, 1e-5), edf=(47.648, 1e-3), gcv=(0.0118732, 1e-7))
    assert np.ptp(fit.predict([[180, 10], [-180, 10]])) + np.ptp(fit.predict([[0, 90], [77, 90]])) < 1e-10
    degrees = np.arange(1.0, 4000)
    series = legval(u[:9] @ u[0], np.r_[0, (2 * degrees + 1) / (4 * np.pi * (degrees * (degrees + 1)) ** 2)])
    assert model.kernel(u[:9], u[:1])[:, 0] == pytest.approx(series, abs=1e-8)
    with pytest.raises(sv.InputError, match="not a latitude"):
        sv.Sphere(200 * u[:, :2], y)


def test_a_jump_and_its_place():
    y = np.sin(2 * np.pi * CENTRES) + (CENTRES > 0.6) + 0.2 * noise(100)
    fit = sv.Jump(CENTRES, y, at=0.6).fit()
    check(
        fit,
        log10_nlam=(-3.09573, 1e-4),
        edf=(8.389, 1e-3),
        coefficients=([0.87914], 1e-5),
        coefficient_errors=([0.13181], 1e-5),
    )
    assert np.diff(fit.predict([0.6, 0.6 + 1e-9])) == pytest.approx(fit.coefficients)
    found = sv.Jump(CENTRES, y)
    assert found.at == pytest.approx(0.6)
    assert "too small to test" in notes_of(found.fit())["place_searched"]
    nile = examples.table("nile")
    assert sv.Jump(nile["year"], nile["flow"]).at == 1898.5
    with pytest.raises(sv.InputError, match="data on both sides"):
        sv.Jump(CENTRES, y, at=2)


def test_the_search_for_a_kink_is_that_of_refitting_everywhere():
    x = CENTRES[::4]
    y = 4 * np.abs(x - 0.4) + 0.05 * noise(25)
    places = ((x[:-1] + x[1:]) / 2)[1:-1]
    scores = [
        sv.PartialSpline(x, y, np.maximum(x - at, 0)).minima(Rule("gcv", cost=1.4))[0].value for at in places
    ]
    assert sv.Jump(x, y, kind="kink").at == places[np.argmin(scores)]


def test_knots():
    x, y = surface(80)
    whole = sv.PartialSpline(x, y, x[:, 0] ** 2).fit()
    on_all = sv.PartialSpline(x, y, x[:, 0] ** 2, knots=x).fit(lam=whole.lam)
    for member in ("fitted", "leverage", "coefficients", "coefficient_errors"):
        assert_close(getattr(on_all, member), getattr(whole, member), 1e-8)
    sample = simulated.franke(800, 0.05, 0)
    x, y = sample[["x1", "x2"]].to_numpy(), sample["y"]
    full, fits = (
        sv.ThinPlate(x, y).fit(),
        [sv.ThinPlate(x, y, knots=count).fit() for count in (30, 60, 120, 200)],
    )
    assert [fit.edf for fit in fits] == pytest.approx([29, 48, 61, 67], rel=0.12)
    assert np.all(np.diff([np.std(fit.fitted - full.fitted) for fit in fits]) < 0)
    assert ["few_knots" in notes_of(fit) for fit in (fits[0], fits[-1])] == [True, False]
    spline = fits[0].spline
    assert_close(
        dense.kernel(x, spline.sites, 2) @ spline.kernel + np.c_[np.ones(800), x] @ spline.polynomial,
        fits[0].fitted,
        1e-9,
    )


@pytest.mark.parametrize(
    ("sigma", "log10_nlam", "edf", "gcv", "error"),
    [(0.05, -5.847, 11.48, 0.00273774, 0.0367), (0.001, -8.618, 17.84, 1.21672e-6, 0.0055)],
)
def test_deconvolution_with_and_without_truncation(sigma, log10_nlam, edf, gcv, error):
    x = np.arange(64) / 64
    signal = np.exp(-(((x - 0.35) / 0.05) ** 2) / 2) + 0.7 * np.exp(-(((x - 0.6) / 0.05) ** 2) / 2)
    y = norm.pdf((x[:, None] - x + 0.5) % 1 - 0.5, scale=0.05) @ signal / 64 + sigma * noise(64)
    fit = sv.Deconvolution(x, y, 0.05, period=1).fit("gcv")
    check(fit, log10_nlam=(log10_nlam, 1e-3), edf=(edf, 0.01), gcv=(gcv, 1e-5 * gcv))
    assert np.sqrt(np.mean((fit.signal(x) - signal) ** 2)) == pytest.approx(error, abs=1e-4)
    cut = [
        sv.Deconvolution(x, y, 0.05, period=1, truncate=tolerance).fit("gcv")
        for tolerance in (1e-6, 1e-4, 1e-3, 1e-2, 1e-1)
    ]
    assert [each.truncation.rank for each in cut] == [26, 18, 14, 9, 4]
    assert cut[0].truncation.safe and not cut[2].truncation.safe
    assert all(each.gcv == pytest.approx(fit.gcv, rel=1e-4) for each in cut if each.truncation.safe)
    assert cut[3].model.untruncated().fit("gcv").gcv == fit.gcv
    sloping = sv.Deconvolution(x, y + 3 * x, 0.05).fit()
    assert np.mean(np.abs(sloping.signal(x) - signal - 3 * x) < 1.96 * sloping.signal_error(x)) > 0.9


def test_named_and_bad_penalties():
    x, y = surface(40, 5)
    root = np.diff(np.eye(5), 2, axis=0)
    fit = sv.Seminorm(x, y, "second_difference").fit(lam=0.1)
    assert_close(fit.coefficients, np.linalg.solve(x.T @ x + 4 * root.T @ root, x.T @ y), 1e-10)
    assert_close(
        sv.Seminorm(x, y, np.eye(5)).fit(lam=0.1).coefficients,
        np.linalg.solve(x.T @ x + 4 * np.eye(5), x.T @ y),
        1e-10,
    )
    for penalty, message in [
        (np.eye(4), "5 × 5"),
        (np.tri(5), "symmetric"),
        (np.diag([1, 1, 1, 1, -1]), "negative"),
        (np.zeros((5, 5)), "zero"),
    ]:
        with pytest.raises(sv.InputError, match=message):
            sv.Seminorm(x, y, penalty)
    with pytest.raises(sv.InputError, match="do not determine"):
        sv.Seminorm(x - x.mean(axis=1, keepdims=True), y, "difference")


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


def test_the_additive_example():
    random = np.random.RandomState(1)
    x = random.rand(100, 4)
    truth = (
        10 * np.sin(np.pi * x[:, 1])
        + np.exp(3 * x[:, 2])
        + 1e6 * x[:, 3] ** 11 * (1 - x[:, 3]) ** 6
        + 1e4 * x[:, 3] ** 3 * (1 - x[:, 3]) ** 10
    )
    model = sv.Anova(x, truth + random.standard_normal(100), domain=(0, 1), truth=truth)
    by_gcv, by_gml = model.fit("gcv"), model.fit()
    check(by_gcv, gcv=(1.466262, 1e-5), edf=(25.136, 1e-2), risk=(0.229, 1e-3))
    check(by_gml, gml=(2.191070, 1e-5), edf=(28.039, 1e-2), risk=(0.222, 1e-3))
    assert np.hstack(list(by_gcv.term_log10_nlam.values()))[1:] == pytest.approx(
        [-2.275, -2.395, -4.623], abs=2e-3
    )
    assert np.hstack(list(by_gml.term_log10_nlam.values()))[1:] == pytest.approx(
        [-3.035, -2.804, -4.605], abs=2e-3
    )
    assert by_gcv.model.fit(lam=by_gcv.lam).edf == pytest.approx(by_gcv.edf)
    assert np.ptp(by_gml.fitted - sum(by_gml.term(name, x) for name in by_gml.term_names)) < 1e-8

    # A term's variance, from the bordered system with only that term on the right.
    parts, nlam = np.array(model.kernels.each(x[:, None], x)) * model.thetas[:, None, None], 100 * by_gml.lam
    free = model.null_basis(x)
    system, right = (
        np.block([[parts.sum(axis=0) + nlam * np.eye(100), free], [free.T, np.zeros((5, 5))]]),
        np.c_[parts[1], free * (np.arange(5) == 2)],
    )
    variance = (np.diag(parts[1]) - np.sum(right * np.linalg.solve(system, right.T).T, axis=1)) / nlam
    assert_close(by_gml.term_error("x2", x), by_gml.sigma * np.sqrt(variance), 1e-6)
    with pytest.raises(sv.InputError, match="outside its domain"):
        by_gml.predict(x + 1)


@pytest.mark.parametrize("interactions", [True, [("x2", "x1")], [(0, 1)]])
def test_an_interaction(interactions):
    random = np.random.RandomState(1)
    x = random.rand(150, 2)
    y = simulated.franke_function(*x.T) + 0.05 * random.standard_normal(150)
    check(
        sv.Anova(x, y, interactions=interactions, domain=(0, 1), tuning="gcv").fit(),
        gcv=(0.00336275, 1e-8),
        edf=(48.85, 0.01),
    )


@pytest.mark.parametrize("criterion", ["gcv", "gml"])
def test_the_newton_derivatives_match_finite_differences(criterion):
    random = np.random.default_rng(0)
    terms = Terms(
        [root @ root.T for root in random.standard_normal((3, 20, 4))],
        random.standard_normal(20),
        2.0,
        5,
        criterion,
    )

    def at(log_theta):
        trial = Trial(terms, log_theta)
        trial.nlam = 1.5
        return np.log(trial._score(np.log10([1.5]))[0]), *trial.derivatives()

    _, gradient, hessian = at(np.zeros(3))
    for axis, step in enumerate(1e-5 * np.eye(3)):
        (ahead, slope_ahead, _), (behind, slope_behind, _) = at(step), at(-step)
        assert gradient[axis] == pytest.approx((ahead - behind) / 2e-5, abs=1e-8)
        assert hessian[axis] == pytest.approx((slope_ahead - slope_behind) / 2e-5, abs=1e-8)


def test_the_null_test():
    x = np.arange(1, 101) / 100
    model = sv.ThinPlate(x, x + noise(100))
    for criterion, share, point in (("gcv", 0.585, 0.0434), ("gml", 0.664, 0.0177)):
        simulated_values = model.null_test(criterion, draws=20_000).simulated
        assert np.mean(simulated_values == 0) == pytest.approx(share, abs=0.03)
        assert np.quantile(simulated_values, 0.95) == pytest.approx(point, rel=0.1)
    rejected = [
        model.with_response(x + noise(100, seed)).null_test(draws=199, seed=seed).p_value <= 0.05
        for seed in range(400)
    ]
    assert np.mean(rejected) == pytest.approx(0.05, abs=0.03)
    curved = model.with_response(np.sin(6 * x) + 0.3 * noise(100))
    assert curved.null_test().p_value == 1 / 2001
    assert curved.null_test().statistic == pytest.approx(
        np.log(curved.fit(lam=1e9).gml / curved.fit("gml").gml), abs=1e-3
    )


def test_ar1_errors_are_generalised_least_squares():
    x, truth = hump()
    rows = np.random.default_rng(0).permutation(100)[:70]
    x, y = x[rows], (truth + 0.2 * noise(100))[rows]
    fit, correlation = sv.Series(x, y, correlation=0.6).fit(lam=1e-4), 0.6 ** (np.abs(x[:, None] - x) / 0.03)
    rows = np.c_[dense.kernel(x[:, None], x[:, None], 2), np.ones(70), x]
    system = np.vstack(
        [rows + np.pad(7e-3 * correlation, ((0, 0), (0, 2))), np.pad(rows[:, 70:].T, ((0, 0), (0, 2)))]
    )
    hat = rows @ np.linalg.inv(system)[:, :70]
    for values in (fit.fitted, fit.predict(x)):
        assert_close(values, hat @ y, 1e-8)
    assert_close(fit.leverage, np.diag(hat), 1e-8)
    assert_close(fit.standard_error(x), fit.sigma * np.sqrt(np.diag(hat @ correlation)), 1e-7)


def test_gml_recovers_the_correlation():
    fits = [
        sv.Series(*simulated.correlated(100, 0.2, seed)[["x", "y"]].to_numpy().T).fit() for seed in range(30)
    ]
    assert np.median([fit.model.correlation for fit in fits]) == pytest.approx(0.65, abs=0.08)
    assert np.median([fit.edf for fit in fits]) < 8
