"""Draws from the posterior, against the fit's own errors and a brute-force solve."""

import numpy as np
import pytest

import splineviz as sv
from tests.models import CURVE, LINE, SURFACE, WIDE, X

# Between the sites, at some, and beyond them.
PLACES = np.r_[np.linspace(-0.3, 1.3, 14), LINE[:3]]
PLANE, COUNT = np.column_stack([PLACES, PLACES[::-1]]), 40_000
CASES = {
    "exact": (lambda: sv.ThinPlate(LINE, CURVE, weights=1 + X[:, 0]), [PLACES]),
    "replicates": (lambda: sv.ThinPlate(LINE.round(1), CURVE, order=3), [PLACES]),
    "knots": (lambda: sv.ThinPlate(LINE, CURVE, knots=8), [PLACES]),
    "truncated": (lambda: sv.ThinPlate(LINE, CURVE, truncate=0.01), [PLACES]),
    "covariates": (lambda: sv.PartialSpline(LINE, CURVE, WIDE[:, :2]), [PLACES, PLANE]),
    "periodic": (lambda: sv.Periodic(LINE, CURVE, 1.5), [PLACES]),
    "jump": (lambda: sv.Jump(LINE, CURVE, at=0.5), [PLACES]),
    "series": (lambda: sv.Series(LINE, CURVE, correlation=0.3), [PLACES]),
    "surface": (lambda: sv.ThinPlate(X, SURFACE), [PLANE]),
    "additive": (lambda: sv.Anova(X, SURFACE), [PLANE.clip(0.1, 0.9)]),
    "ridge": (lambda: sv.Ridge(WIDE[:5], CURVE[:5]), [WIDE[:9]]),
}


@pytest.mark.parametrize("name", CASES)
def test_draws_have_the_mean_and_standard_errors_of_the_fit(name):
    build, points = CASES[name]
    model = build()
    for place in np.quantile(model.curve().log10_nlam, [0.1, 0.6]):
        fit = model.fit(log10_nlam=place)
        scores = (fit.posterior_draws(*points, count=COUNT) - fit.predict(*points)) / fit.standard_error(
            *points
        )
        assert np.abs(scores.mean(axis=0)).max() < 4.5 / np.sqrt(COUNT)
        assert np.abs(scores.std(axis=0) - 1).max() < 4.5 / np.sqrt(2 * COUNT)


@pytest.mark.parametrize("knots", [None, 12])
def test_draws_have_the_covariance_of_a_brute_force_posterior(knots):
    """With a knot at every site, the basis on knots must give the exact posterior too."""
    x, y = LINE[:12], CURVE[:12]
    fit = sv.ThinPlate(x, y, knots=knots).fit(edf=8)
    nlam, every = 12 * fit.lam, np.r_[x, PLACES]
    kernel, free = np.abs(every[:, None] - every) ** 3 / 12, np.vander(every, 2)
    system = np.block([[kernel[:12, :12] + nlam * np.eye(12), free[:12]], [free[:12].T, np.zeros((2, 2))]])
    cross = np.hstack([kernel[12:, :12], free[12:]])
    exact = fit.sigma**2 * (kernel[12:, 12:] - cross @ np.linalg.solve(system, cross.T)) / nlam
    sampled, errors = np.cov(fit.posterior_draws(PLACES, count=COUNT).T), np.sqrt(np.diag(exact))
    assert np.abs((sampled - exact) / np.outer(errors, errors)).max() < 4.5 * np.sqrt(2 / COUNT)


def test_draws_move_smoothly_with_lambda():
    model, step = sv.ThinPlate(LINE, CURVE), 1e-3
    for place in model.curve().log10_nlam[::25]:
        low, middle, high = (model.fit(log10_nlam=place + shift) for shift in (-step, 0, step))
        before, now, after = (fit.posterior_draws(PLACES) for fit in (low, middle, high))
        assert np.abs((before - 2 * now + after) / middle.standard_error(PLACES)).max() < 100 * step**2


def test_what_cannot_be_drawn_is_refused():
    fit = sv.ThinPlate(LINE, CURVE).fit()
    for arguments, message in [({"count": 0}, "number of draws"), ({"count": 10**8}, "fewer")]:
        with pytest.raises(sv.InputError, match=message):
            fit.posterior_draws(PLACES, **arguments)
    with pytest.raises(sv.InputError, match="coarser grid"):
        fit.posterior_draws(np.linspace(0, 1, 5000))
    with pytest.raises(sv.InputError, match="no draws"):
        sv.Constrained(LINE, CURVE, upper=0.8).fit(edf=5).posterior_draws(PLACES)
