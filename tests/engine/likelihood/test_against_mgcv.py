"""Trials, exposure, covariates, the quasi families and the additive form.

The numbers are mgcv's, from gam(FORMULA, family, data = d, method = "REML") with d = clinics() and tight tolerances.
A "cr" basis with a knot at every distinct value is the cubic smoothing spline.
"""

import numpy as np
import pytest

import splineviz as sv
from tests.engine.checks import assert_close
from tests.engine.likelihood.samples import clinics

DATA = clinics()
COVARIATES, PREDICTORS = DATA[["dose", "treated"]], DATA[["x", "u", "v"]]
# Each has edf, deviance and sig2; the slopes and their errors; and at the first three rows fitted(), and the
# link with its error from predict().
CASES = {
    # cases ~ s(x, bs = "cr", k = 30) + dose + treated, offset = log(years)
    ("poisson", "cases"): [
        *(9.104753, 113.8639, 1, 0.2759456, -0.5767849, 0.03507891, 0.07842761),
        *(2.231374, 13.10023, 11.2435, 0.3708349, 1.193864, 2.104979, 0.1230525, 0.109783, 0.0789658),
    ],
    # cbind(positive, tested - positive) ~ s(x, bs = "cr", k = 30) + dose + treated
    ("binomial", "positive"): [
        *(9.004424, 133.0246, 1, 0.3090084, -0.7330507, 0.0503218, 0.1068939),
        *(0.3328946, 0.5192238, 0.7444797, -0.6951219, 0.07693296, 1.069384, 0.1358077, 0.1556924, 0.1420397),
    ],
    ("quasipoisson", "wild_cases"): [
        *(8.60149, 1005.828, 9.858946, 0.4258165, -0.3884491, 0.06871564, 0.1513534),
        *(5.024458, 17.06437, 25.25259, 1.182535, 1.458227, 2.914118, 0.2360296, 0.2343029, 0.155342),
    ],
    ("quasibinomial", "wild_positive"): [
        *(7.327025, 305.5591, 2.44639, 0.1878859, -0.3009318, 0.07548038, 0.1583626),
        *(
            0.3474196,
            0.4881513,
            0.6528859,
            -0.6304012,
            -0.04740351,
            0.631749,
            0.1812153,
            0.2186071,
            0.1927611,
        ),
    ],
}


def figures(fit, x):
    at = x[:3], COVARIATES[:3]
    return [
        *(fit.edf, fit.deviance, fit.dispersion, *fit.coefficients, *fit.coefficient_errors),
        *(*fit.fitted[:3], *fit.predict(*at, link=True), *fit.standard_error(*at, link=True)),
    ]


def additive(data, **changes):
    given = {"covariates": data[["dose", "treated"]], "exposure": data["years"], "additive": True} | changes
    return sv.Generalized(data[["x", "u", "v"]], data["wild_cases"], "quasipoisson", **given).fit()


@pytest.mark.parametrize(("family", "response"), CASES)
def test_a_curve_with_covariates(family, response):
    size = {"exposure": DATA["years"]} if "poisson" in family else {"trials": DATA["tested"]}
    fit = sv.Generalized(DATA["x"], DATA[response], family, covariates=COVARIATES, **size).fit()
    assert figures(fit, DATA["x"]) == pytest.approx(CASES[family, response], rel=1e-5)
    assert fit.coefficient_names == ("dose", "treated")
    assert_close(fit.predict(DATA["x"], COVARIATES) * np.asarray(size.get("exposure", 1)), fit.fitted, 1e-9)
    assert not any(note.warning for note in fit.notes)


def test_the_additive_form():
    # wild_cases ~ s(x, bs = "cr", k = 30) + s(u, bs = "cr", k = 20) + s(v, bs = "cr", k = 15) + dose + treated,
    # offset = log(years); the term is from predict(type = "terms")
    fit = additive(DATA)
    expected = [
        *(15.53072, 592.3915, 5.457759, 0.3853401, -0.4587241, 0.0563409, 0.1201673),
        *(4.058355, 18.0401, 23.07201, 0.9689953, 1.513831, 2.82381, 0.2466194, 0.2147183, 0.2102618),
    ]
    assert figures(fit, PREDICTORS) == pytest.approx(expected, rel=1e-5)
    assert fit.term_edf == pytest.approx({"x": 6.547254, "u": 4.983469, "v": 1}, rel=1e-5)
    assert fit.term("u", PREDICTORS[:3]) == pytest.approx([0.04059749, 0.1214113, 0.1872962], rel=1e-5)
    assert fit.term_error("u", PREDICTORS[:3]) == pytest.approx([0.1252837, 0.1204199, 0.1197309], rel=1e-5)
    assert fit.notes == ()


@pytest.mark.parametrize("seed", [1, 2, 3])
def test_row_order_and_units_change_nothing(seed):
    data = clinics(seed=seed)
    other = data.sample(frac=1, random_state=seed).eval("x = 1e4 * x + 7").eval("u = -u / 50")
    fit, moved = additive(data), additive(other.eval("dose = dose / 1e3").eval("years = 365 * years"))
    assert_close(moved.fitted, fit.fitted[other.index], 1e-4)
    assert_close(moved.coefficients / [1e3, 1], fit.coefficients, 1e-4)


@pytest.mark.parametrize("seed", [1, 2, 3])
def test_trials_are_so_many_rows_of_zeros_and_ones(seed):
    data = clinics(60, seed)
    rows = data.loc[data.index.repeat(data["tested"])]
    ones = rows.groupby(level=0).cumcount() < rows["positive"]
    grouped = sv.Generalized(data["x"], data["positive"], trials=data["tested"], covariates=data["dose"])
    expanded = sv.Generalized(rows["x"], ones, covariates=rows["dose"])
    for criterion in ("gml", "schall"):
        first, second = grouped.fit(criterion), expanded.fit(criterion)
        assert first.edf == pytest.approx(second.edf, rel=1e-5)
        assert_close(first.fitted[rows.index], second.fitted, 1e-6)
        assert_close(first.coefficient_errors, second.coefficient_errors, 1e-6)


@pytest.mark.parametrize("unit", [1e-6, 1e6])
def test_a_quasipoisson_response_may_have_any_unit(unit):
    fit, scaled = (
        sv.Generalized(DATA["x"], each * DATA["cases"], "quasipoisson").fit() for each in (1, unit)
    )
    assert_close(scaled.fitted / unit, fit.fitted, 1e-6)
    assert scaled.dispersion / unit == pytest.approx(fit.dispersion, rel=1e-6)


def test_an_additive_curve_on_knots_is_the_thin_plate_curve():
    random = np.random.default_rng(0)
    x = random.random(450)
    y = random.poisson(np.exp(1 + np.sin(6 * x)))
    whole, on_knots = (sv.Generalized(x, y, additive=each).fit() for each in (False, True))
    assert_close(on_knots.predict(x), whole.fitted, 1e-5)
    assert_close(on_knots.standard_error(x), whole.standard_error(x), 1e-4)


def test_the_truth_is_on_the_scale_of_the_fitted_values():
    for y, size in (("cases", {"exposure": DATA["years"]}), ("positive", {"trials": DATA["tested"]})):
        fit = sv.Generalized(DATA["x"], DATA[y], **size).fit()
        again = sv.Generalized(DATA["x"], DATA[y], truth=fit.fitted, **size).fit()
        assert again.risk == pytest.approx(0, abs=1e-12)


@pytest.mark.parametrize(
    ("y", "options", "message"),
    [
        (DATA.eval("positive / tested"), {"trials": DATA["tested"]}, "looks like a share"),
        (DATA["tested"] + 1, {"trials": DATA["tested"]}, "more successes than trials"),
        (DATA["positive"], {"trials": DATA["years"]}, "Trials are whole"),
        (DATA["positive"], {"family": "binomial"}, "give their trials"),
        (DATA["positive"], {"family": "quasibinomial"}, "give their trials"),
        (DATA["cases"], {"family": "poisson", "trials": DATA["tested"]}, "as the exposure"),
        (DATA["treated"], {"family": "binomial", "exposure": DATA["years"]}, "as the trials"),
        (DATA["cases"], {"exposure": DATA["dose"]}, "above 0"),
        (DATA["cases"], {"covariates": 2 * DATA["x"]}, "collinear"),
        (DATA.eval("cases * treated"), {"covariates": COVARIATES}, "by the covariate “treated”"),
    ],
)
def test_refusals_name_the_cause(y, options, message):
    with pytest.raises(sv.InputError, match=message):
        sv.Generalized(DATA["x"], y, **options)
