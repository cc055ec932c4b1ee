"""Class probabilities."""

import numpy as np
import pandas as pd
import pytest
from scipy.stats import multivariate_normal

import splineviz as sv
from engine.constrained.adaptive import box_grid
from engine.constrained.discriminant import ErrorCounts, by_bayes_rule, log_densities
from splineviz.examples import class_designs as designs
from tests import examples
from tests.engine.checks import notes_of
from tests.engine.constrained.checks import at_response, close

PATIENTS = pd.read_csv(examples.path("diabetes"))
X = PATIENTS[["insulin", "sspg"]].to_numpy(float)


def test_the_diabetes_fixture():
    ill = PATIENTS["group"] != "normal"
    model = sv.Posterior(X, ill, constraint_points=box_grid(X, 15))
    fit = model.fit(log10_nlam=-2)
    assert len(fit.active_points) == 13
    close(
        [fit.edf, fit.unconstrained.edf, fit.rss, fit.gcv], [9.551172, 12.629742, 15.021249, 0.118720], 1e-6
    )
    curve, free = model.curve(), model.smoother.spectrum
    scores = (curve.gcv, curve.gml, free.gcv(curve.log10_nlam), free.gml(curve.log10_nlam))
    close([curve.log10_nlam[np.argmin(score)] for score in scores], [-1.6, -1.7, -1.5, -1.6], 1e-9)
    assert model.fit().criterion == "gml"
    close(model.fit().log10_nlam, -1.7, 0.05)
    assert curve.active_set_changed.any()


def test_three_classes_are_solved_jointly():
    grid = box_grid(X, 15)
    model = sv.Posterior(X, PATIENTS["group"], constraint_points=grid)
    fit = model.fit(log10_nlam=-2)
    assert fit.classes.tolist() == ["chemical", "normal", "overt"]
    raw = fit.predict(grid, clip=False)
    close(raw.sum(axis=1), 1, 1e-10)
    assert raw.min() > -1e-7 > -0.1 > fit.unconstrained.predict(grid, clip=False).min()
    # The trace of the Jacobian, over the two contrasts that keep the sum at 1.
    contrasts = np.array([[1, -1, 0], [1, 1, -2]]) / np.sqrt([[2], [6]])
    steps = (np.outer(row, contrast) for row in np.eye(145) for contrast in contrasts)
    slopes = [
        np.sum((at_response(model, model.y + 1e-6 * step, -2) - fit.fitted) * step) / 1e-6 for step in steps
    ]
    close(fit.leverage, np.reshape(slopes, (145, 2)).mean(axis=1), 1e-6)
    close(fit.leverage.sum(), fit.edf, 1e-9)


@pytest.mark.parametrize("seed", range(3))
@pytest.mark.slow
def test_adaptive_points_stop_the_overshoot_and_it_is_reported(seed):
    """Also the classic trap: classes split by a diagonal, where a plain spline leaves [0, 1]."""
    random = np.random.default_rng(seed)
    square, sample = random.random((60, 2)), designs.FLANKED(140, 0, seed)
    for x, labels in (
        (square, square[:, 1] > square[:, 0]),
        (sample[["x1", "x2"]].to_numpy(), sample["class"]),
    ):
        model = sv.Posterior(x, labels)
        fit, elsewhere = model.fit(), random.uniform(x.min(axis=0), x.max(axis=0), (20_000, 2))
        assert fit.predict(fit.constraint_points, clip=False).min() > -1e-7
        assert -fit.predict(elsewhere, clip=False).min() < 2e-3
        assert fit.overshoot < 1e-3 < model.draft(fit.log10_nlam).overshoot < fit.unconstrained.overshoot
        assert f"{fit.overshoot:.4f} in probability, which is clipped" in notes_of(fit)["overshoot"]
        probabilities = fit.predict(5 * elsewhere)
        assert probabilities.min() >= 0
        close(probabilities.sum(axis=1), 1, 1e-12)
        close(model.fit(lam=fit.lam).fitted, fit.fitted, 1e-9)


@pytest.mark.parametrize(
    "columns", [["sspg"], ["glucose", "insulin", "sspg"], ["rw", "fpg", "insulin", "sspg"]]
)
@pytest.mark.slow
def test_any_dimension(columns):
    fit = sv.Posterior(PATIENTS[columns], PATIENTS["group"]).fit()
    assert fit.fitted.min() > -0.02
    assert np.mean(fit.row_results()["predicted"] == PATIENTS["group"]) > 0.6


def test_priors_reweight_the_odds():
    sample = designs.SHIFTED_1D(200, 0, 0)[60:]
    model = sv.Posterior(sample["x"], sample["class"], truth=sample["truth"], priors={"B": 1, "A": 1})
    equal = model.fit()
    odds = [
        np.divide(*fit.predict([0.5])[0])
        for fit in (equal, equal.with_priors(None), equal.with_priors([1, 3]))
    ]
    close(np.divide(odds, odds[0]), [1, 40 / 100, 1 / 3], 1e-12)
    close(equal.risk, np.mean((equal.fitted[:, 1] - sample["truth"]) ** 2), 1e-12)


@pytest.mark.parametrize(
    "names", [(False, True), (2.5, 7.5), ("a", "b"), (1, "b"), tuple(pd.to_datetime(["2020", "2021"]))]
)
def test_labels_may_be_of_any_type(names):
    ill = (PATIENTS["group"] != "normal").to_numpy(int)
    fit = sv.Posterior(X[:, 1], [names[each] for each in ill]).fit(lam=1e-4)
    assert fit.classes.tolist() == list(names)
    close(fit.fitted, sv.Posterior(X[:, 1], ill).fit(lam=1e-4).fitted, 1e-12)


@pytest.mark.parametrize(
    ("labels", "options", "message"),
    [
        (["a"] * 145, {}, "single class, “a”"),
        (PATIENTS[["fpg"]], {}, "“fpg” has .* looks like a measurement"),
        (PATIENTS.index.astype(str), {}, "limit is 12"),
        (PATIENTS["group"].mask(PATIENTS.index == 3), {}, "missing"),
        (PATIENTS["group"][1:], {}, "one label each"),
        (PATIENTS["group"], {"priors": [1, 1]}, "chemical, normal, overt"),
        (PATIENTS["group"], {"priors": {"normal": 1, "overt": 1, "other": 1}}, "chemical, normal, overt"),
        (PATIENTS["group"], {"truth": PATIENTS["rw"]}, "must be probabilities"),
    ],
)
def test_bad_labels_are_refused(labels, options, message):
    with pytest.raises(sv.InputError, match=message):
        sv.Posterior(X, labels, **options)


def test_discriminant_analysis_and_error_counts():
    codes, priors = np.unique(PATIENTS["group"], return_inverse=True)[1], np.array([0.2, 0.5, 0.3])
    groups = [X[codes == code] for code in range(3)]
    common = sum((len(group) - 1) * np.cov(group.T) for group in groups) / 142
    for pooled in (True, False):
        normals = (
            multivariate_normal(group.mean(axis=0), common if pooled else np.cov(group.T)) for group in groups
        )
        joint = np.column_stack([normal.pdf(X) for normal in normals]) * priors
        close(
            by_bayes_rule(log_densities(X, codes, X, pooled), priors),
            joint / joint.sum(axis=1, keepdims=True),
            1e-10,
        )
    assert log_densities(X[:5], np.array([0, 0, 0, 0, 1]), X, pooled=False) is None
    first = np.array([0.95, 0.95, 0.6, 0.4, 0.05])
    assert ErrorCounts.of(np.c_[first, 1 - first], np.array([0, 1, 0, 0, 1])) == ErrorCounts(2, 2, 1, 2)
