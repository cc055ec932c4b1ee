"""Splines on fewer knots than sites, against the full spline."""

import numpy as np
import pytest
from scipy.spatial import KDTree

import splineviz as sv
from splineviz.examples import simulated
from tests.engine import dense
from tests.engine.checks import assert_close, notes_of
from tests.engine.recipes import surface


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


@pytest.mark.parametrize(("dimension", "waves", "too_few"), [(1, 40, 20), (2, 8, 30)])
def test_too_few_knots_for_a_ripple_warn_though_edf_is_small(dimension, waves, too_few):
    random = np.random.default_rng(0)
    x, noise = random.random((800, dimension)), 0.3 * random.standard_normal(800)
    y = np.sin(2 * np.pi * waves * x[:, 0]) + noise
    model = sv.ThinPlate(x, y, knots=too_few)
    assert model.fit().gcv > 2 * sv.ThinPlate(x, y).fit().gcv
    assert "pattern" in notes_of(model.fit())["few_knots"]
    smooth = model.with_response(x[:, 0] ** 2 + noise)
    assert "few_knots" not in notes_of(smooth.fit())
    assert "few_knots" not in notes_of(smooth.fit(edf=dimension + 1.01))


@pytest.mark.parametrize(("dimension", "order"), [(1, 2), (2, 2), (2, 3)])
def test_errors_between_clusters_are_the_exact_splines(dimension, order):
    random = np.random.default_rng(0)
    x = random.random((5, dimension)).repeat(80, axis=0) + 0.02 * random.standard_normal((400, dimension))
    y = np.sin(9 * x.sum(axis=1)) + 0.1 * random.standard_normal(400)
    between = random.uniform(x.min(axis=0), x.max(axis=0), (200, dimension))
    between = between[KDTree(x).query(between)[0] > 0.02]
    exact = sv.ThinPlate(x, y, order=order).fit()
    fit = sv.ThinPlate(x, y, order=order, knots=50 * dimension).fit(lam=exact.lam)
    assert fit.standard_error(between) == pytest.approx(exact.standard_error(between), rel=0.05)
    assert_close(fit.model.probe(between).standard_error(fit), fit.standard_error(between), 1e-5)
    on_all = sv.ThinPlate(x[::8], y[::8], order=order, knots=x[::8]).fit(lam=exact.lam)
    whole = sv.ThinPlate(x[::8], y[::8], order=order).fit(lam=exact.lam)
    assert_close(on_all.standard_error(between), whole.standard_error(between), 1e-5)
