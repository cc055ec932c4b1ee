"""The joint posterior and the simultaneous band, against a covariance that is worked out by brute force."""

import numpy as np
import pytest

import splineviz as sv
from engine.core.abilities import Ability
from engine.splines.long_curve import joint
from engine.splines.long_curve.model import LongCurve
from tests.models import TABLE

RANDOM = np.random.default_rng(3)
X = np.sort(RANDOM.random(60))
Z, Y = RANDOM.normal(size=(60, 1)), np.sin(6 * X) + 0.2 * RANDOM.normal(size=60)
POINTS = np.r_[RANDOM.uniform(-0.3, 1.3, 40), X[:3], X[-1], 0.5, 0.5001]
HELD = RANDOM.normal(size=(len(POINTS), 1))


def brute_force(fit, points, held):
    """The prior is a twice integrated white noise from −1, with a flat prior on the line and the covariate."""

    def kernel(one, other):
        near, far = np.minimum.outer(one + 1, other + 1), np.maximum.outer(one + 1, other + 1)
        return near**2 * (3 * far - near) / (6 * 10**fit.log10_nlam)

    free = np.column_stack([np.ones(60), X, Z])
    system = np.block([[kernel(X, X) + np.eye(60), free], [free.T, np.zeros((3, 3))]])
    cross = np.column_stack([kernel(points, X), np.ones(len(points)), points, held])
    return fit.sigma**2 * (kernel(points, points) - cross @ np.linalg.solve(system, cross.T))


@pytest.mark.parametrize("model", [sv.PartialSpline, LongCurve])
def test_the_covariance_is_the_gaussian_posterior(model, monkeypatch):
    monkeypatch.setattr(joint, "CELLS_AT_ONCE", 2000)
    fit = model(X, Y, Z).fit(edf=9)
    expected, sums = brute_force(fit, POINTS, HELD), np.random.default_rng(0).normal(size=(3, len(POINTS)))
    assert fit.joint_covariance(POINTS, HELD) == pytest.approx(expected, abs=1e-7)
    assert fit.joint_covariance(POINTS, HELD, sums) == pytest.approx(sums @ expected @ sums.T, rel=1e-6)


def test_a_fine_grid_has_nearly_the_same_covariance():
    fit = sv.Multigrid(X, Y, covariates=Z, cells=256).fit(edf=9)
    assert fit.joint_covariance(POINTS, HELD) == pytest.approx(
        brute_force(fit, POINTS, HELD), rel=0.01, abs=1e-4
    )


@pytest.mark.parametrize("row", TABLE, ids=lambda row: row.name)
def test_every_model_has_a_simultaneous_band_or_says_why_not(row):
    fit = row.constructor(*row.arguments).fit()
    data = fit.model.data
    points = 0.99 * data.x.values[:20], data.covariates.values[:20] if data.covariates else None
    if fit.why_not(Ability.STANDARD_ERRORS) or fit.why_not(Ability.PREDICTIONS):
        with pytest.raises(sv.InputError, match="has no"):
            fit.interval(*points, simultaneous=True)
        return
    assert np.diag(fit.joint_covariance(*points)) == pytest.approx(fit.standard_error(*points) ** 2, rel=1e-5)
    (lower, upper), (wide_lower, wide_upper) = fit.interval(*points), fit.interval(*points, simultaneous=True)
    assert np.all((wide_lower < lower) & (upper < wide_upper))
    assert np.all(wide_upper - wide_lower < 1.7 * (upper - lower))


@pytest.mark.parametrize("level", [0.8, 0.95])
@pytest.mark.parametrize("is_held", [True, False])
def test_the_band_holds_its_share_of_the_posterior(level, is_held):
    fit, places = sv.PartialSpline(X, Y, Z).fit("ubr", sigma=0.2), np.linspace(0, 1, 150)
    held = np.zeros((150, 1)) if is_held else np.cos(40 * places)[:, None]
    lower, upper = fit.interval(places, held, level, simultaneous=True)
    draws = np.random.default_rng(1).multivariate_normal(
        fit.predict(places, held), brute_force(fit, places, held), 20_000, check_valid="ignore"
    )
    assert np.mean(((lower < draws) & (draws < upper)).all(axis=1)) == pytest.approx(level, abs=0.02)
    assert fit.interval(places[::-1], held[::-1], level, simultaneous=True)[0] == pytest.approx(lower[::-1])


def test_a_long_curve_is_not_decomposed():
    x = np.linspace(0, 1, 3000)
    model = sv.ThinPlate(x, np.sin(9 * x) + np.random.default_rng(0).normal(0, 0.3, 3000))
    fit = model.fit()
    fit.interval(np.linspace(0, 1, 5000), simultaneous=True)
    assert (len(fit.peaks()), len(fit.solve(0.5))) == (2, 4)
    assert fit.area().error == pytest.approx(fit.sigma / np.sqrt(3000), rel=0.01)
    assert not model.is_decomposed


def test_what_cannot_be_had_is_refused():
    with pytest.raises(sv.InputError, match="not for new observations"):
        sv.ThinPlate(X, Y).fit().interval(X, new_observation=True, simultaneous=True)
    with pytest.raises(sv.InputError, match="coarser grid"):
        sv.ThinPlate(np.c_[X, Z], Y).fit().interval(RANDOM.random((4001, 2)), simultaneous=True)
