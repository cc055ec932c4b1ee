"""Where the likelihood, or our search of it, runs out: the fit is right, or a warning says why not."""

import pickle
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from scipy.special import expit

import splineviz as sv
from engine.core.errors import TooLargeError
from engine.likelihood import basis, newton, tuning
from tests.engine.checks import check, notes_of
from tests.engine.likelihood.samples import clinics

CASES = Path(__file__).parents[2] / "cases"
LYNX = pd.read_csv(CASES / "lynx.csv")


def test_lynx_reaches_its_optimum_and_is_overdispersed():
    # gam(y ~ s(t, bs = "cr", k = 114), family = poisson, method = "REML"), and then quasipoisson
    model = sv.Generalized(LYNX["t"], LYNX["y"], "poisson")
    check(model.fit(), edf=(109.9684, 1e-3), deviance=(5.968065, 1e-3))
    assert not any(model.fit(criterion).limit for criterion in model.criteria)
    assert "negative binomial" in notes_of(model.fit())["overdispersion"]
    quasi = sv.Generalized(LYNX["t"], LYNX["y"], "quasipoisson").fit()
    check(quasi, edf=(98.15968, 1e-3), deviance=(99.45584, 1e-3), dispersion=(6.157385, 1e-4))
    assert "overdispersion" not in notes_of(quasi)


def test_overdispersed_successes_name_their_own_quasi_family():
    data = clinics()
    fit = sv.Generalized(data["x"], data["wild_positive"], trials=data["tested"]).fit()
    assert "quasibinomial" in notes_of(fit)["overdispersion"]


@pytest.mark.parametrize("level", [0.5, 5, 100, 1e6])
def test_only_counts_with_extra_noise_are_called_overdispersed(level):
    random = np.random.default_rng(0)
    x = np.linspace(0, 1, 80)
    for eta in (
        np.sin(6 * x),
        np.sin(30 * x),
        -6 * x,
        3 * np.exp(-(((x - 0.5) / 0.04) ** 2)),
        1.0 * (x > 0.5),
    ):
        honest = sv.Generalized(x, random.poisson(level * np.exp(eta)), "poisson").fit()
        assert "overdispersion" not in notes_of(honest)
        assert honest.limit != "lower"
    noisy = random.poisson(10 * level * np.exp(np.sin(6 * x)) * random.exponential(size=80))
    assert "overdispersion" in notes_of(sv.Generalized(x, noisy).fit())


def test_a_fixed_point_at_a_straight_line_does_not_hide_a_far_better_one():
    random = np.random.default_rng(3)
    x = np.linspace(0, 1, 200)
    truth = expit(3 * np.cos(12 * np.pi * x))
    model = sv.Generalized(x, random.random(200) < truth)
    assert model.path.scores["schall_dispersion"][-1] < 1
    assert np.corrcoef(model.fit().fitted, truth)[0, 1] > 0.9


def test_a_cycle_too_fine_for_the_directions_is_announced():
    random, day = np.random.default_rng(0), np.arange(900.0)
    fit = sv.Generalized(day, random.poisson(50 * np.exp(np.cos(2 * np.pi * day / 7)))).fit()
    assert "finer pattern" in notes_of(fit)["truncation"]
    assert "overdispersion" not in notes_of(fit)
    assert fit.model.why_no_rougher


def test_a_fit_that_separates_the_classes_is_announced():
    random = np.random.default_rng(0)
    for _ in range(4):
        x = random.random(100)
        fit = sv.Generalized(x, random.random(100) < 0.5).fit("ubre")
        assert fit.edf < 15 or {"near_interpolation", "lower_limit"} & set(notes_of(fit))


@pytest.mark.parametrize("module", [newton, tuning])
def test_an_iteration_that_runs_out_of_steps_is_announced(monkeypatch, module):
    data = clinics()
    monkeypatch.setattr(module, "MAX_STEPS", 1)
    monkeypatch.setattr(tuning, "MAX_ROUNDS", 1)
    fit = sv.Generalized(data[["x", "u"]], data["wild_cases"], additive=True).fit()
    assert "iteration_limit" in notes_of(fit)


def test_successes_out_of_trials_pickle():
    data = pd.read_csv(CASES / "counts.csv")
    fit = sv.Generalized(data["x"], data["share"] * data["trials"], trials=data["trials"]).fit()
    assert pickle.loads(pickle.dumps(fit)).predict([2.0, 5.0]) == pytest.approx(fit.predict([2.0, 5.0]))


def seven_predictors(rows):
    random = np.random.default_rng(0)
    x = random.random((rows, 7))
    truth = expit(4 * (x[:, 0] - 0.5) + 1.5 * np.sin(6 * x[:, 1]))
    return x, random.random(rows) < truth, truth


def test_many_predictors_are_named_as_the_cause():
    x, y, _ = seven_predictors(200)
    for model, rows in ((sv.Generalized, 200), (sv.Generalized, 100), (sv.Posterior, 100)):
        with pytest.raises(sv.InputError, match=r"7 predictors.*120 terms.*additive"):
            model(x[:rows], y[:rows])
    counts = np.random.default_rng(0).poisson(5, 200)
    for model in (sv.Posterior(x[:140], y[:140], constraint_points=2), sv.Generalized(x, counts)):
        assert "additive" in {note.code: note.message for note in model.notes}["many_predictors"]
    assert "many_predictors" not in notes_of(sv.Generalized(x[:, :3], y).fit())


def test_the_additive_form_is_a_remedy_for_many_predictors():
    x, y, truth = seven_predictors(1300)
    fit = sv.Generalized(x[:300], y[:300], additive=True).fit()
    assert np.mean((fit.predict(x[300:]) - truth[300:]) ** 2) < np.var(truth) / 4
    assert not any(note.warning for note in fit.notes)


def test_too_many_sites_draw_only_remedies_that_work(monkeypatch):
    x = np.random.default_rng(0).random((6001, 2))
    y = x[:, 0] > 0.5
    for model, limit in ((sv.Generalized, "6,000"), (sv.Posterior, "6,000"), (sv.Anova, "1,500")):
        with pytest.raises(TooLargeError, match=f"{limit}.*sample") as refusal:
            model(x, y)
        assert not any(word in str(refusal.value) for word in ("multigrid", "knots", "ewer terms"))
    monkeypatch.setattr(basis, "MAX_ADDITIVE_ROWS", 6000)
    with pytest.raises(TooLargeError, match=r"6,000 rows.*sample"):
        sv.Generalized(x, y, additive=True)


def test_a_quasi_fit_of_sparse_counts_does_not_collapse_onto_the_zeros():
    # gam(y ~ s(x, bs = "cr", k = 25), quasipoisson, method = "REML"), then with + s(u, bs = "cr", k = 25).
    # With a knot at all 50 sites, mgcv itself runs off to interpolation.
    random = np.random.RandomState(0)
    x, u = np.arange(50) / 49, random.permutation(50) / 49
    y = random.poisson(0.4 * np.exp(np.sin(6 * x)))
    check(sv.Generalized(x, y, "quasipoisson").fit(), edf=(4.422822, 0.01))
    check(sv.Generalized(np.c_[x, u], y, "quasipoisson", additive=True).fit(), edf=(5.411932, 0.01))
