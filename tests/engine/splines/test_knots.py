"""Splines on fewer knots than sites, against the full spline."""

import numpy as np
import pytest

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
