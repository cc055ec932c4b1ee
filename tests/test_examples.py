"""Each example opens on the fit that its description promises."""

import numpy as np
import pytest

from engine.constrained.discriminant import by_bayes_rule, log_densities
from splineviz.examples import EXAMPLES
from splineviz.examples.simulated import franke_function
from tests.ui.scenes import scene_of


def turns(fit, low, high):
    """The places of a curve's peaks, highest first, and of its troughs, lowest first."""
    x = np.linspace(low, high, 601)
    y = fit.predict(x)
    changes = np.diff(np.sign(np.diff(y)))
    peaks, troughs = np.flatnonzero(changes < 0) + 1, np.flatnonzero(changes > 0) + 1
    return x[peaks[np.argsort(-y[peaks])]], x[troughs[np.argsort(y[troughs])]]


def has_two_hills_and_a_hollow(fit, table):
    high_hill, low_hill, hollow, *beside = fit.predict(
        [[0.21, 0.21], [0.76, 0.33], [0.45, 0.78], [0.5, 0.3], [0.8, 0.8]]
    )
    assert high_hill > low_hill > beside[0] > beside[1] > hollow


def has_a_trough_and_a_hump(fit, table):
    peaks, troughs = turns(fit, 0.03, 3)
    assert troughs[0] == pytest.approx(0.3, abs=0.15)
    assert peaks[0] == pytest.approx(1.9, abs=0.6)


def has_ripples(fit, table):
    ripples = table["truth"] - franke_function(table["x1"], table["x2"])
    assert np.corrcoef(fit.fitted - (table["truth"] - ripples), ripples)[0, 1] > 0.98
    assert fit.cells >= 64


def follows_the_true_probability(fit, table):
    assert np.corrcoef(fit.predict(table.filter(like="x"))[:, 1], table["truth"])[0, 1] > 0.9


def suits_a_discriminant(pooled):
    def check(fit, table):
        follows_the_true_probability(fit, table)
        x = table[["x1", "x2"]].to_numpy()
        rival = by_bayes_rule(log_densities(x, fit.model.codes, x, pooled=pooled), fit.priors)[:, 1]
        assert np.std(rival - table["truth"]) < np.std(fit.predict(x)[:, 1] - table["truth"])

    return check


def rises_where_a_spline_overshoots(fit, table):
    assert np.diff(fit.fitted).min() > np.diff(fit.unconstrained.fitted).min() / 100
    assert np.diff(fit.unconstrained.fitted).min() < -1e-3
    assert np.ptp(fit.fitted) == pytest.approx(1, abs=0.1)


def has_two_peaks_above_zero(fit, table):
    assert turns(fit, 0, 1)[0][:2] == pytest.approx([0.3, 0.7], abs=0.02)
    assert fit.unconstrained.fitted.min() < -0.01 and fit.fitted.min() > -1e-3


def finds_the_curve_and_the_correlation(fit, table):
    has_a_trough_and_a_hump(fit, table)
    assert fit.model.correlation == pytest.approx(0.6, abs=0.15)
    assert np.std(fit.fitted - table["truth"]) < 0.11


def recovers_two_peaks(fit, table):
    first, between, second = fit.signal([0.35, 0.48, 0.6])
    assert [first, second] == pytest.approx([1, 0.7], abs=0.2) and between < 0.2


def has_smooth_weights(fit, table):
    assert np.abs(np.diff(fit.coefficients)).max() < 0.2 * np.ptp(fit.coefficients)
    assert fit.coefficients.argmax() < 6


def peaks_on_the_date_line(fit, table):
    longitudes = np.arange(-180.0, 180, 5)
    assert abs(longitudes[fit.predict(np.c_[longitudes, np.full(72, 37)]).argmax()]) >= 170


def rounds_the_corner(fit, table):
    assert turns(fit, 0.01, 1)[0][0] == pytest.approx(0.5, abs=0.03)
    assert np.abs(fit.derivative([0.49, 0.51])).max() < 1.5 < np.abs(fit.derivative([0.4, 0.6])).min()


def shows_the_bump(fit, table):
    assert fit.predict([0.5])[0] - 0.5 == pytest.approx(0.3, abs=0.15)


def drops_after_1898(fit, table):
    assert fit.fitted[table["year"] <= 1898].mean() > 200 + fit.fitted[table["year"] > 1898].mean()


def classifies(fit, table):
    x = table[["insulin", "sspg"]]
    assert list(fit.classes) == ["chemical", "normal", "overt"]
    assert np.mean(np.array(fit.classes)[fit.predict(x).argmax(axis=1)] == table["group"]) > 0.75


def explains(share, rows):
    def check(fit, table):
        assert fit.n == rows
        assert 1 - np.var(fit.residuals) / np.var(fit.model.y) > share

    return check


def holds(claim):
    def check(fit, table):
        assert claim(fit)

    return check


CLAIMS = {
    "franke": has_two_hills_and_a_hollow,
    "franke_grid": has_two_hills_and_a_hollow,
    "wahba_wold": has_a_trough_and_a_hump,
    "collinear": holds(lambda fit: len(fit.coefficients) == 12 and fit.edf < 11),
    "franke_large": holds(lambda fit: fit.cells <= 32),
    "chirp": has_ripples,
    "clustered": has_ripples,
    "ocean": has_ripples,
    "classes_shifted": suits_a_discriminant(pooled=True),
    "classes_wider": suits_a_discriminant(pooled=False),
    "classes_flanked": follows_the_true_probability,
    "classes_islands": follows_the_true_probability,
    "classes_shifted_1d": follows_the_true_probability,
    "classes_nested_1d": follows_the_true_probability,
    "monotone": rises_where_a_spline_overshoots,
    "nonnegative": has_two_peaks_above_zero,
    "correlated": finds_the_curve_and_the_correlation,
    "blurred": recovers_two_peaks,
    "lags": has_smooth_weights,
    "globe": peaks_on_the_date_line,
    "corner": rounds_the_corner,
    "bump": shows_the_bump,
    "colorado": holds(lambda fit: fit.n == 213 and -0.009 < fit.coefficients[0] < -0.006),
    "mcycle": holds(lambda fit: 19 < turns(fit, 3, 57)[1][0] < 23 and fit.fitted.min() < -100),
    "rainfall": explains(0.95, 1720),
    "rainfall_knots": explains(0.85, 1720),
    "topo": explains(0.95, 52),
    "airquality": explains(0.8, 111),
    "ozone_terms": holds(lambda fit: fit.term_names == ("wind", "temp", "solar") and fit.edf > 5),
    "nile": drops_after_1898,
    "nile_jump": holds(lambda fit: 1898 <= fit.model.at <= 1899 and fit.coefficients[0] < -200),
    "rats": holds(lambda fit: fit.n == 16 * 11 and min(fit.coefficients) > 200),
    "longley": explains(0.99, 16),
    "uscrime": holds(lambda fit: fit.n == 47 and min(fit.coefficients[3:5]) > 0),
    "diabetes": classifies,
    "diabetes_logistic": holds(lambda fit: np.mean((fit.fitted > 0.5) == fit.model.y) > 0.8),
    "nottingham": holds(lambda fit: turns(fit, 1, 13)[0] == pytest.approx([7.2], abs=0.5)),
    "discoveries": holds(lambda fit: 1880 < turns(fit, 1860, 1959)[0][0] < 1920 and fit.fitted.min() > 0),
    "milk": holds(lambda fit: len(fit.times) == 19 and np.linalg.eigvalsh(fit.covariance()).min() > 0),
}


@pytest.mark.parametrize("name", EXAMPLES)
def test_an_example_opens_on_what_it_describes(name):
    scene = scene_of(name, {})
    fit = scene.fit
    CLAIMS[name](fit, scene.analysis.dataset.frame)
    if EXAMPLES[name].simulation:
        least_risk = fit.model.curve().minima["risk"][0].value
        assert np.sqrt(fit.risk) < 2 * np.sqrt(least_risk)
