"""A curve's peaks, area and solutions, against quadrature, dense grids and known truths."""

from functools import partial

import numpy as np
import pytest
from scipy.integrate import quad, simpson
from scipy.stats import norm, t

import splineviz as sv
from benchmarks import answers as study

RANDOM = np.random.default_rng(1)
X = np.r_[0, np.sort(RANDOM.random(158)), 1]
Z, NOISE = RANDOM.normal(size=160), 0.1 * RANDOM.normal(size=160)
WAVE = np.sin(2 * np.pi * X)  # Its peak is at 0.25, and it is 0.5 at 1/12 and 5/12.
Y, COUNTS = WAVE + NOISE, RANDOM.poisson(np.exp(3 + WAVE))
LONG_X = np.linspace(0, 1, 7000)
LONG_Y = np.sin(2 * np.pi * LONG_X) + 0.3 * RANDOM.normal(size=7000)

CURVES = {
    "dense": partial(sv.ThinPlate, X, Y),
    "order 3": partial(sv.ThinPlate, X, Y, order=3),
    "long": partial(sv.ThinPlate, LONG_X, LONG_Y),
    "long series": partial(sv.Series, LONG_X, LONG_Y, correlation=0.2),
    "knots": partial(sv.ThinPlate, X, Y, knots=15),
    "partial": partial(sv.PartialSpline, X, Y + Z - Z.mean(), Z),
    "series": partial(sv.Series, X, Y, correlation=0.1),
    "subjects": partial(sv.ThinPlate, X, Y, subject=np.arange(160) % 8),
    "changing": partial(sv.ThinPlate, X, WAVE + NOISE * (0.3 + X), noise="changing"),
    "season": partial(sv.ThinPlate, X, Y + np.sin(20 * np.pi * X), season=0.1),
    "long season": partial(sv.ThinPlate, LONG_X, LONG_Y + np.sin(20 * np.pi * LONG_X), season=0.1),
    "periodic": partial(sv.Periodic, X, Y, period=1),
    "jump": partial(sv.Jump, X, Y - (X > 0.7), at=0.7),
    "multigrid": partial(sv.Multigrid, X, Y, cells=64),
    "constrained": partial(sv.Constrained, X, Y, lower=-0.8),
    "counts": partial(sv.Generalized, X, COUNTS, "poisson"),
    "counts with a covariate": partial(sv.Generalized, X, COUNTS, "poisson", covariates=Z),
}


@pytest.fixture(scope="module", params=CURVES)
def fit(request):
    return CURVES[request.param]().fit("gml")


def test_the_one_true_peak_is_found(fit):
    (peak,) = fit.peaks()
    places = np.linspace(0.1, 0.4, 3001)
    assert peak.x == pytest.approx(places[np.argmax(fit.trend(places))], abs=2e-4)
    assert peak.height == pytest.approx(fit.trend(places).max(), rel=1e-6)
    assert abs(peak.x - 0.25) < 3 * (peak.x_error or 0.01) < 0.1


def test_the_area_is_the_integral_and_its_error_that_of_a_fine_sum(fit):
    area, places = fit.area(0.1, 0.6), np.linspace(0.1, 0.6, 1001)
    assert area.value == pytest.approx(simpson(fit.trend(places), x=places), rel=1e-7)
    assert fit.area(0.6, 0.1) == pytest.approx((-area.value, area.error))
    if isinstance(fit.model, sv.Constrained):
        assert area.error is None
        return
    middles = (places[1:] + places[:-1]) / 2
    covariance = fit.without_season().joint_covariance(middles, fit.model.mean_covariates)
    assert area.error == pytest.approx(0.5 * np.sqrt(covariance.mean()), rel=0.01)


def test_each_solution_is_on_the_curve_and_its_limits_on_the_band(fit):
    y = float(np.exp(3.5)) if isinstance(fit.model, sv.Generalized) else 0.5
    solutions = fit.solve(y, new_observation=False)
    assert [each.x for each in solutions] == pytest.approx([1 / 12, 5 / 12], abs=0.02)
    assert fit.trend([each.x for each in solutions]) == pytest.approx(y)
    assert fit.solve(1e3) == []
    rising = solutions[0]
    if isinstance(fit.model, sv.Constrained):
        assert rising.lower is rising.upper is None
        return
    level = 2 * norm.cdf(t.ppf(0.975, fit.sigma_df)) - 1
    lower, upper = fit.without_season().interval(
        [rising.lower, rising.upper], fit.model.mean_covariates, level
    )
    assert [upper[0], lower[1]] == pytest.approx([y, y], rel=2e-3)


def test_a_reading_on_a_line_has_fiellers_interval():
    fit = sv.ThinPlate(X, 2 * X + NOISE).fit(lam=1e9)
    (slope, level), centred = np.polyfit(X - X.mean(), 2 * X + NOISE, 1), X - X.mean()
    spread = (t.ppf(0.975, 158) * fit.sigma) ** 2
    terms = [slope**2 - spread / (centred @ centred), 2 * slope * (level - 1.2)]
    limits = np.sort(np.roots([*terms, (level - 1.2) ** 2 - spread * (1 + 1 / 160)])) + X.mean()
    (solution,) = fit.solve(1.2)
    assert [solution.lower, solution.upper] == pytest.approx(limits, rel=1e-6)
    assert fit.solve(1.95)[0].upper == np.inf
    assert [each.x for each in fit.solve(fit.predict([0, 1]))] == pytest.approx([0, 1], abs=1e-9)


def test_a_jump_is_neither_a_peak_nor_a_solution_but_a_kink_is_a_peak():
    jump = sv.Jump(X, 3 * X - 5 * (X > 0.5) + NOISE, at=0.5).fit("gml")
    assert jump.peaks() == jump.solve(-1) == []
    assert jump.area().value == pytest.approx(quad(lambda x: jump.predict([x])[0], 0, 1, points=[0.5])[0])
    kink = sv.Jump(X, -4 * np.abs(X - 0.5) + NOISE, kind="kink", at=0.5).fit("gml")
    assert [peak.x for peak in kink.peaks()] == pytest.approx([0.5])


def test_a_periodic_peak_may_lie_where_the_cycle_closes():
    fit = sv.Periodic(3 * X, np.cos(6 * np.pi * X) + NOISE, period=1).fit()
    (peak,) = fit.peaks()
    assert abs(peak.x - round(peak.x)) < 0.02
    assert fit.area(0.2, 5.3).value == pytest.approx(5 * fit.area(0, 1).value + fit.area(0.2, 0.3).value)


@pytest.mark.parametrize("y", [NOISE, np.full(160, 3.0), 2 * X])
def test_noise_and_straight_lines_have_no_peaks(y):
    model = sv.ThinPlate(X, y)
    assert model.fit().peaks() == model.fit(edf=40).peaks() == []


def test_answers_follow_a_change_of_units_and_ignore_the_order_of_rows():
    order = np.random.default_rng(0).permutation(160)
    plain, other = (
        sv.ThinPlate(X, Y).fit(edf=9),
        sv.ThinPlate(5e4 + 1e3 * X[order], 1e-6 * Y[order]).fit(edf=9),
    )
    assert other.area() == pytest.approx(1e-3 * np.array(plain.area()), rel=1e-5)
    moved = (np.array(other.peaks()[0]) - [5e4, 0, 0, 0, 0]) / [1e3, 1e3, 1e-6, 1e-6, 1e-6]
    assert moved == pytest.approx(plain.peaks()[0], rel=1e-5)
    assert (np.array(other.solve(5e-7))[:, 1:] - 5e4) / 1e3 == pytest.approx(
        np.array(plain.solve(0.5))[:, 1:]
    )


@pytest.mark.parametrize(
    ("build", "reason"),
    [
        (partial(sv.ThinPlate, np.c_[X, Z], Y), "2 predictors"),
        (partial(sv.Ridge, X, Y), "columns of a design"),
        (partial(sv.Posterior, X, Y > 0), "is a class"),
    ],
)
def test_a_fit_that_is_no_curve_says_why(build, reason):
    fit = build().fit()
    for ask in (fit.peaks, partial(fit.area, 0, 1), partial(fit.solve, 0.5)):
        with pytest.raises(sv.InputError, match=reason):
            ask()


def test_bad_questions_are_refused():
    fit = sv.ThinPlate(X, Y).fit()
    for ask in (partial(fit.area, 0, np.nan), partial(fit.area, "a", 1), partial(fit.area, [0, 1], 1)):
        with pytest.raises(sv.InputError, match="The area's"):
            ask()
    with pytest.raises(sv.InputError, match="finite"):
        fit.solve(np.inf)


def test_the_intervals_cover_within_five_points_of_their_level():
    shares = study.coverage(study.SIGNALS["growth"], rows=50, criterion="gcv", trials=study.TRIALS)
    assert min(shares.values()) >= 0.9
