"""The longitudinal covariance model, against mgcv and known covariances."""

import numpy as np
import pytest

import splineviz as sv
from tests import examples
from tests.engine.checks import assert_close, check, notes_of

TIMES = np.arange(12) / 11
LAG, MIDDLE = TIMES[:, None] - TIMES, (TIMES[:, None] + TIMES) / 2
SMOOTH = np.tril(0.5 * np.exp(-6 * LAG) * (0.5 + MIDDLE), -1), np.exp(-TIMES)
AR1 = 0.7 * np.eye(12, k=-1), np.r_[1, np.full(11, 0.51)]
AT = [[1 / 11, 0.5], [3 / 11, 0.5]]


def simulate(truth, subjects, dropout=True):
    root, random = (
        np.linalg.solve(np.eye(12) - truth[0], np.diag(np.sqrt(truth[1]))),
        np.random.RandomState(1),
    )
    values = random.standard_normal((subjects, 12)) @ root.T
    seen = np.arange(12) < (random.randint(6, 13, subjects) if dropout else np.full(subjects, 12))[:, None]
    subject, slot = np.nonzero(seen)
    return (subject, TIMES[slot], values[seen]), root @ root.T


def loss(fit, covariance):
    ratio = np.linalg.solve(np.linalg.cholesky(fit.covariance()), np.linalg.cholesky(covariance))
    return np.sum(ratio**2) - 2 * np.log(np.diag(ratio)).sum() - 12


def test_with_the_true_variances():
    data, _ = simulate(SMOOTH, 50)
    model = sv.Covariance(*data, centre=False, variances=lambda t: np.exp(-t))
    assert model.records.design.shape == (406, 66)
    by_gcv, by_gml = model.fit("gcv"), model.fit()
    check(by_gcv, log10_nlam=(-0.00659, 1e-3), edf=(7.4843, 1e-2), gcv=(1.068294, 1e-5))
    check(by_gml, log10_nlam=(0.27412, 1e-3), edf=(5.9651, 1e-2), gml=(1.054816, 1e-5))
    anova = sv.Covariance(*data, variant="anova", centre=False, variances=lambda t: np.exp(-t)).fit()
    check(anova, edf=(7.445, 1e-2), gml=(1.044878, 1e-5))
    for fit, phi in ((by_gcv, [0.22432, 0.09613]), (by_gml, [0.20769, 0.10549]), (anova, [0.2600, 0.0779])):
        assert fit.predict(AT) == pytest.approx(phi, abs=1e-3)


def test_the_full_alternation_and_its_likelihood():
    (subject, time, y), covariance = simulate(SMOOTH, 50)
    fit = sv.Covariance(subject, time, y, centre=False).fit()
    assert loss(fit, covariance) < 0.6
    assert not notes_of(fit).keys() & {"unsettled", "gaps"}
    innovations = y.copy()
    innovations[fit.model.rows_used] = fit.residuals
    direct = by_innovations = 0
    for rows in (subject == each for each in range(50)):
        own, variances = fit.covariance(time[rows]), fit.innovation_variances[: rows.sum()]
        direct += np.linalg.slogdet(own)[1] + y[rows] @ np.linalg.solve(own, y[rows])
        by_innovations += np.sum(np.log(variances) + innovations[rows] ** 2 / variances)
    assert direct == pytest.approx(by_innovations, abs=1e-6)


def test_no_smoothing_gives_the_sample_covariance():
    data, _ = simulate(SMOOTH, 50, dropout=False)
    table = data[2].reshape(50, 12)
    sample = table.T @ table / 50
    variances = np.diag(np.linalg.cholesky(sample)) ** 2
    model = sv.Covariance(*data, centre=False, variances=lambda t: np.interp(t, TIMES, variances))
    assert_close(model.fit(log10_nlam=-12).covariance(), sample, 1e-6)
    assert_close(model.records.sample_covariance(), sample, 1e-12)


def test_many_subjects_recover_an_autoregression():
    data, covariance = simulate(AR1, 1000)
    fit = sv.Covariance(*data, variant="anova", centre=False).fit()
    assert loss(fit, covariance) < 0.1
    assert fit.predict(AT[:1]) == pytest.approx([0.7], abs=0.05)


def test_milk():
    milk = examples.table("milk")
    data = milk["cow"], milk["week"], milk["protein"]
    plain = sv.Covariance(*data, group=milk["diet"], variances=np.ones_like)
    check(plain.fit("gcv"), log10_nlam=(-2.7508, 1e-3), edf=(53.78, 1e-2), gcv=(0.0456380, 1e-6))
    check(plain.fit("gml"), log10_nlam=(-2.1310, 1e-3), edf=(32.01, 1e-2))
    fit = sv.Covariance(*data, group=milk["diet"]).fit()
    assert fit.predict([[lag, 10] for lag in (1, 2, 3, 4)]) == pytest.approx(
        [0.41, 0.24, 0.09, -0.01], abs=0.01
    )
    assert np.linalg.eigvalsh(fit.covariance())[0] == pytest.approx(0.027, abs=1e-3)


def test_gaps_are_warned_of_and_repeats_refused():
    (subject, time, y), _ = simulate(AR1, 50)
    kept = np.random.default_rng(0).random(len(y)) > 0.3
    assert "skip" in notes_of(sv.Covariance(subject[kept], time[kept], y[kept]).fit())["gaps"]
    ragged = time[:120] + np.random.default_rng(0).uniform(0, 0.05, 120)
    fit = sv.Covariance(subject[:120], ragged, y[:120]).fit()
    assert len(fit.times) == np.bincount(subject[:120]).max()
    assert "different times" in notes_of(fit)["gaps"]
    with pytest.raises(sv.InputError, match="“0” is seen twice at time 0"):
        sv.Covariance(subject // 2, time, y)


@pytest.mark.parametrize("variant", ["thin_plate", "anova"])
@pytest.mark.parametrize("times", [11, 4])
def test_variances_allow_for_the_means_that_were_removed(variant, times):
    rats = sv.example("rats")
    rats = rats[rats["day"].isin(np.unique(rats["day"])[:times])]
    model = sv.Covariance(rats["rat"], rats["day"], rats["mass"], group=rats["diet"], variant=variant)
    covariance = model.fit().covariance()
    # nlme's gls, by REML.
    assert covariance[0, 0] == pytest.approx(1428, rel=1e-3)
    table = rats.pivot(index=["diet", "rat"], columns="day", values="mass")
    centred = (table - table.groupby("diet").transform("mean")).to_numpy()
    assert model.records.sample_covariance() == pytest.approx(centred.T @ centred / (16 - 3))
    assert covariance == pytest.approx(centred.T @ centred / (16 - 3), rel=0.25)
