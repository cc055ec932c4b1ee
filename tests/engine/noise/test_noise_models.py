"""What each noise model learns, against mgcv 1.8 and against known truths."""

import numpy as np
import pytest

import splineviz as sv
from engine.core.abilities import Ability
from engine.splines import spline_problem
from tests import examples
from tests.engine.checks import CASES, notes_of


def case(name):
    return sv.read_table(CASES / f"{name}.csv")


def error(fit, truth):
    return float(np.sqrt(np.mean((fit.fitted - np.asarray(truth)) ** 2)))


def test_sitka_agrees_with_mgcvs_random_effect():
    table = case("sitka")
    fit = sv.PartialSpline(
        table["Time"], table["size"], table["treat"] == "ozone", subject=table["tree"]
    ).fit()
    assert fit.criterion == "gml"
    assert (fit.coefficients[0], fit.coefficient_errors[0]) == pytest.approx((-0.211157, 0.148615), abs=2e-5)
    assert (fit.subject_sd, fit.sigma) == pytest.approx((0.609870, 0.165572), abs=5e-5)
    assert fit.predict([152, 190, 258], [[0]]) == pytest.approx([4.240316, 4.903762, 5.568458], abs=2e-5)
    assert fit.standard_error([152, 258], [[0]]) == pytest.approx([0.123959, 0.123978], abs=2e-5)
    lower, upper = fit.interval([152], [[0]], new_observation=True)
    assert upper - lower == pytest.approx(
        2 * 1.959964 * np.sqrt(0.123959**2 + 0.60987**2 + 0.165572**2), abs=5e-4
    )


def test_stations_that_repeat_get_offsets_and_are_left_out_whole():
    table = case("repeated_stations")
    fit = sv.ThinPlate(table[["x", "y"]], table["v"], subject=table["station"]).fit()
    assert (error(fit, table["truth"]), fit.subject_sd) == pytest.approx((0.28, 0.51), abs=0.005)
    assert fit.sigma == pytest.approx(0.154, abs=5e-4) and fit.cv_rmse == pytest.approx(0.6, abs=0.05)


def test_lake_huron_agrees_with_gamm():
    table = case("huron")
    model = sv.ThinPlate(table["t"], table["y"], noise="correlated")
    fit = model.fit()
    assert (model.correlation, fit.sigma) == pytest.approx((0.792953, 1.157468), abs=2e-4)
    assert fit.edf == pytest.approx(2.824, abs=0.005)
    assert fit.predict([1875, 1920]) == pytest.approx([580.5697, 578.7815], abs=2e-4)
    assert fit.standard_error([1875, 1920]) == pytest.approx([0.769904, 0.458331], abs=2e-4)
    assert fit.fitted == pytest.approx(sv.Series(table["t"], table["y"]).fit().fitted)


def test_correlated_noise_gets_a_smooth_curve_back():
    table = case("correlated_noise")
    fit = sv.ThinPlate(table["t"], table["y"], noise="correlated").fit()
    # It was drawn with 0.9. The curve takes up some of the slowest noise, so the estimate is lower.
    assert 0.75 < fit.model.correlation < 0.9
    assert fit.edf == pytest.approx(13, abs=1) and error(fit, table["truth"]) == pytest.approx(0.17, abs=0.01)


def test_the_motorcycle_noise_agrees_with_gaulss():
    """The two smooth the log variance with different bases, so they agree only as closely as two bases of mgcv do."""
    table = examples.table("mcycle")
    fit = sv.ThinPlate(table.iloc[:, 0], table.iloc[:, 1], noise="changing").fit()
    assert fit.noise_sd([5, 20, 30, 50]) == pytest.approx([0.807, 24.54, 29.14, 10.33], rel=0.2)
    assert fit.predict([5, 20, 30, 50]) == pytest.approx([-2.19, -112.31, 26.09, -7.00], abs=1)
    lower, upper = fit.interval([5], new_observation=True)
    assert upper - lower < 10
    assert fit.noise_sd(table.iloc[:, 0]) == pytest.approx(fit.sigma / np.sqrt(fit.noise_weights))


def test_carbon_dioxide_has_the_trend_that_stl_gives():
    table = case("co2")
    fit = sv.ThinPlate(table["Month"], table["CO2"], season="year", noise="correlated").fit()
    dates = np.array(["1960-01-01", "1980-01-01", "1997-01-01"], dtype="datetime64[D]")
    assert fit.trend(dates) == pytest.approx([316.4, 337.7, 363.2], abs=0.15)
    assert fit.model.correlation == pytest.approx(0.75, abs=0.01) and fit.edf == pytest.approx(20, abs=0.5)
    assert np.ptp(fit.fitted - fit.trend(table["Month"])) == pytest.approx(6.3, abs=0.1)
    assert fit.coefficient_names == () and fit.derivative(table["Month"]).min() > 0


def test_a_week_of_days_gets_all_six_waves():
    table = case("daily_orders")
    fit = sv.ThinPlate(table["Date"], table["Orders"], season="week").fit()
    assert len(fit.model.season.waves) == 6 and fit.edf < 16
    assert fit.derivative(table["Date"][-1:]) < 0


def test_a_day_and_a_week_are_told_apart_in_hourly_data():
    random, hours = np.random.default_rng(0), np.arange(24.0 * 7 * 8)
    trend = hours / 500 + np.sin(hours / 300)
    season = (
        np.sin(2 * np.pi * hours / 24)
        + 0.4 * np.cos(6 * np.pi * hours / 24)
        + np.cos(2 * np.pi * hours / 168)
    )
    fit = sv.ThinPlate(hours, trend + season + 0.2 * random.normal(size=len(hours)), season=[168, 24]).fit()
    assert np.abs(fit.trend(hours) - trend).max() < 0.06 and error(fit, trend + season) < 0.035


@pytest.mark.parametrize(
    ("name", "rows", "most_error"),
    [("many_spikes", 20, 0.02), ("adjacent_spikes", [100, 101, 102], 0.025), ("long_spike", [2000], 0.02)],
)
def test_spikes_are_named_and_then_lose_their_weight(name, rows, most_error):
    table = case(name)
    named = sorted(sv.ThinPlate(table["x"], table["y"]).fit().outliers.tolist())
    assert rows in (named, len(named))
    fit = sv.ThinPlate(table["x"], table["y"], noise="outliers").fit()
    assert np.flatnonzero(fit.noise_weights == 0).tolist() == named
    assert error(fit, table["truth"]) < most_error and "outliers" not in notes_of(fit)


@pytest.mark.parametrize("noise", ["outliers", ["outliers", "changing"]])
def test_a_spectrum_loses_its_spikes_in_one_step_and_keeps_its_peaks(noise):
    shift, counts = case("spectrum").to_numpy().T
    fit = sv.ThinPlate(shift, counts, noise=noise).fit()
    assert np.flatnonzero(fit.noise_weights == 0).tolist() == [300, 1200, 2000, 3300, 3301]
    for peak in (520.7, 1001, 1350, 1582):
        top = np.argsort(np.abs(shift - peak))[:3]
        assert fit.fitted[top].mean() == pytest.approx(counts[top].mean(), rel=0.04)


def test_a_series_still_names_its_outliers():
    table = case("huron")
    table.loc[40, "y"] += 12
    assert sv.Series(table["t"], table["y"]).fit().outliers.tolist() == [40]
    assert sv.Series(table["t"], table["y"], noise="outliers").correlation == pytest.approx(0.79, abs=0.02)


def spoilt(predictors, n=300, seed=0):
    random = np.random.default_rng(seed)
    x, subject = random.random((n, predictors)), np.arange(n) % 25
    truth, sd = np.sin(2 * np.pi * x[:, 0]), 0.04 * 6 ** x[:, 0]
    offsets = random.normal(size=25)
    y = truth + 0.4 * (offsets - offsets.mean())[subject] / offsets.std() + sd * random.normal(size=n)
    y[10:300:40] += 8
    return x, y, subject, truth


BUILDERS = {
    "curve": (1, sv.ThinPlate),
    "curve on knots": (1, lambda x, y, **noise: sv.ThinPlate(x, y, knots=30, **noise)),
    "surface": (2, sv.ThinPlate),
    "sphere": (2, lambda x, y, **noise: sv.Sphere(60 * x, y, **noise)),
    "periodic": (1, lambda x, y, **noise: sv.Periodic(x, y, 1, **noise)),
    "jump": (1, lambda x, y, **noise: sv.Jump(x, y, at=0.4, **noise)),
    "additive": (2, sv.Anova),
    "ridge": (3, lambda x, y, **noise: sv.Ridge(np.c_[np.sin(2 * np.pi * x), x], y, **noise)),
}


@pytest.mark.parametrize("name", BUILDERS)
def test_every_model_that_takes_them_learns_outliers_spread_and_subjects_together(name):
    predictors, build = BUILDERS[name]
    x, y, subject, truth = spoilt(predictors)
    fit = build(x, y, noise=["outliers", "changing"], subject=subject).fit()
    assert np.flatnonzero(fit.noise_weights == 0).tolist() == list(range(10, 300, 40))
    assert fit.subject_sd == pytest.approx(0.4, rel=0.1) and error(fit, truth) < 0.07
    assert np.median(fit.noise_weights[x[:, 0] < 0.3]) > 2 * np.median(fit.noise_weights[x[:, 0] > 0.7])
    assert {"down_weighted", "noise_spread", "subjects"} <= set(notes_of(fit))
    assert np.isfinite([*fit.studentized_residuals, *fit.influence, *fit.cv_residuals]).all()
    assert not fit.model.can(Ability.NEW_RESPONSE) and "ocv" not in fit.model.criteria


@pytest.mark.parametrize("predictors", [1, 2])
def test_multigrid_gives_the_plain_fit_to_the_counted_rows_with_the_weights_that_it_learnt(predictors):
    random = np.random.default_rng(0)
    x = random.random((1500, predictors))
    y = np.sin(5 * x).sum(axis=1) + 0.05 * 5 ** x[:, 0] * random.normal(size=1500)
    y[::50] += 6
    cells = 128 if predictors == 1 else 32
    fit = sv.Multigrid(x, y, cells=cells, noise=["outliers", "changing"]).fit()
    kept = fit.noise_weights > 0
    assert np.flatnonzero(~kept).tolist() == list(range(0, 1500, 50))
    assert fit.noise_sd(np.full((2, predictors), [[0.1], [0.9]])) == pytest.approx([0.059, 0.213], rel=0.2)
    plain = sv.Multigrid(x[kept], y[kept], weights=fit.noise_weights[kept], cells=cells).fit("gml")
    assert (fit.edf, fit.sigma, fit.gcv) == pytest.approx((plain.edf, plain.sigma, plain.gcv))
    assert fit.fitted == pytest.approx(plain.predict(x), abs=1e-12)
    assert fit.leverage[kept] == pytest.approx(plain.leverage)
    z = random.normal(size=1500)
    with_slope = sv.Multigrid(x, y + z, covariates=z, cells=cells, noise="outliers").fit()
    assert with_slope.coefficients == pytest.approx([1], abs=0.01)
    assert with_slope.residuals[::50] == pytest.approx(np.full(30, 6), abs=0.7)
    assert fit.residuals_at(np.array([50, 51])) == pytest.approx(fit.residuals[50:52])
    assert not any(note.warning for note in fit.notes)


@pytest.mark.parametrize("predictors", [1, 2])
@pytest.mark.parametrize("noise", ["outliers", "changing", ["outliers", "changing"]])
def test_neither_the_order_of_the_rows_nor_any_units_matter(predictors, noise):
    x, y, subject, _ = spoilt(predictors)
    x, order = x.round(2), np.random.default_rng(1).permutation(300)
    fit = sv.ThinPlate(x, y, noise=noise, subject=subject).fit()
    other = sv.ThinPlate(
        50 * x[order] + 3,
        1e4 * y[order],
        weights=np.full(300, 7),
        noise=noise,
        subject=subject[order].astype(str),
    ).fit()
    assert other.fitted / 1e4 == pytest.approx(fit.fitted[order], abs=2e-3)
    assert other.noise_weights == pytest.approx(fit.noise_weights[order], rel=0.02, abs=0.01)


def test_even_noise_loses_nothing_by_being_allowed_to_change():
    random, x = np.random.default_rng(0), np.linspace(0, 1, 200)
    truth = np.sin(7 * x)
    draws = [truth + 0.2 * random.normal(size=200) for _ in range(8)]
    plain, changing = (
        np.mean([error(sv.ThinPlate(x, y, noise=noise).fit("gml"), truth) for y in draws])
        for noise in (None, "changing")
    )
    assert changing < 1.03 * plain


def test_a_long_curve_with_subjects_goes_on_knots_and_says_so(monkeypatch):
    x, y, subject, _ = spoilt(1, n=900)
    exact = sv.ThinPlate(x, y, subject=subject, noise="outliers").fit()
    monkeypatch.setattr(spline_problem, "MAX_SITES_WITH_SUBJECTS", 500)
    fit = sv.ThinPlate(x, y, subject=subject, noise="outliers").fit()
    assert "knots_for_subjects" in notes_of(fit) and fit.fitted == pytest.approx(exact.fitted, abs=1e-3)


@pytest.mark.parametrize("y", [np.ones(60), np.arange(60.0), np.arange(60) % 20 == 0])
@pytest.mark.parametrize(
    "options", [{"noise": ["outliers", "changing"]}, {"subject": np.arange(60) % 6}, {"season": 5}]
)
def test_data_with_no_noise_or_few_values_give_finite_answers(y, options):
    fit = sv.ThinPlate(np.arange(60), y, **options).fit()
    assert np.isfinite([*fit.fitted, *fit.noise_weights, fit.sigma, *fit.standard_error([3.5])]).all()
    assert all("nan" not in note.message for note in fit.notes)


X, Y, SUBJECT = np.linspace(0, 1, 40), np.sin(np.arange(40.0)), np.arange(40) % 5
REFUSALS = {
    "Choose one of: outliers, changing, correlated": lambda: sv.ThinPlate(X, Y, noise="pink"),
    "Choose one of the two": lambda: sv.ThinPlate(X, Y, noise=["changing", "correlated"]),
    "no offsets": lambda: sv.Series(X, Y, subject=SUBJECT),
    "Leave the weights out": lambda: sv.ThinPlate(X, Y, noise="correlated", weights=1 + X),
    "Average the repeats": lambda: sv.ThinPlate(X.round(1), Y, noise="correlated"),
    "no knots": lambda: sv.ThinPlate(X, Y, noise="correlated", knots=10),
    "single predictor": lambda: sv.ThinPlate(np.c_[X, Y], Y, noise="correlated"),
    "This model has no season": lambda: sv.Ridge(X, Y, season=0.2),
    "This model has no option for correlated noise": lambda: sv.Sphere(np.c_[X, Y], Y, noise="correlated"),
    "This model has no offsets": lambda: sv.Generalized(X, SUBJECT, "poisson", subject=SUBJECT),
    "This model has no down-weighting": lambda: sv.Constrained(X, Y, lower=0, noise="outliers"),
    "differs in every row": lambda: sv.ThinPlate(X, Y, subject=np.arange(40)),
    "same in every row": lambda: sv.ThinPlate(X, Y, subject=np.ones(40)),
    "missing labels": lambda: sv.ThinPlate(X, Y, subject=np.where(SUBJECT == 1, np.nan, SUBJECT)),
    "one label for each": lambda: sv.ThinPlate(X, Y, subject=SUBJECT[1:]),
    "level of its own": lambda: sv.PartialSpline(X, Y, SUBJECT < 2, subject=SUBJECT < 2),
    "does not hold dates": lambda: sv.ThinPlate(X, Y, season="year"),
    "told from the trend": lambda: sv.ThinPlate(X, Y, season=0.9),
    "same point of a period": lambda: sv.ThinPlate(np.arange(40), Y, season=1),
    "above 0": lambda: sv.ThinPlate(X, Y, season=-1),
    "given no subject": lambda: sv.ThinPlate(X, Y).fit().subject_sd,
    "learnt from the response": lambda: sv.ThinPlate(X, Y, noise="changing").with_response(X),
}


@pytest.mark.parametrize("reason", REFUSALS)
def test_what_cannot_be_done_is_refused_with_the_reason(reason):
    with pytest.raises(sv.InputError, match=reason):
        REFUSALS[reason]()
