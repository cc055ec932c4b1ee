"""A thin plate spline is the same class at any size, and holds the solver that suits it."""

import pickle

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose

import splineviz as sv
from engine.splines import spline_problem
from engine.splines.long_curve.model import LongCurve


def curve(rows):
    random = np.random.default_rng(0)
    x, covariate = random.random(rows), random.normal(size=rows)
    return x, np.sin(9 * x) + 2 * covariate + 0.2 * random.normal(size=rows), covariate


@pytest.mark.parametrize("rows", [100, 7000])
def test_a_constructor_returns_its_own_class(rows):
    x, y, covariate = curve(rows)
    for model, kind in [
        (sv.ThinPlate(x, y), sv.ThinPlate),
        (sv.PartialSpline(x, y, covariate), sv.PartialSpline),
    ]:
        renamed = model.with_response(pd.Series(2 * y, name="twice"))
        fits = [model.fit(), renamed.fit(), pickle.loads(pickle.dumps(model.fit()))]
        assert {type(model), *(type(fit.model) for fit in fits)} == {kind}
        assert repr(fits[1]).startswith(f"{kind.__name__} fit of twice on x")
        assert fits[0].model is model
        assert fits[1].sigma == pytest.approx(2 * fits[0].sigma)


def test_a_short_curve_solved_in_linear_time_decomposes_only_on_demand(monkeypatch):
    x, y, covariate = curve(300)
    dense = sv.PartialSpline(x, y, covariate, scale="sd")
    monkeypatch.setattr(spline_problem, "MAX_DECOMPOSED_SITES", 0)
    quick = sv.PartialSpline(x, y, covariate, scale="sd")
    exact, fit = (model.fit(log10_nlam=-2) for model in (dense, quick))
    assert isinstance(quick.solver, LongCurve) and fit.notes == exact.notes
    assert not quick.is_decomposed
    assert quick.null_test().statistic == pytest.approx(dense.null_test().statistic)
    assert quick.ridge_form() is quick.ridge_form()
    assert_allclose(fit.spline.kernel, exact.spline.kernel)
    assert_allclose(fit.posterior_draws(x[:5], [[0]]), exact.posterior_draws(x[:5], [[0]]), atol=1e-3)


def test_a_long_curve_has_the_dense_splines_l_curve():
    x, y, covariate = curve(500)
    dense, long = (each(x, y, covariate).l_curve for each in (sv.PartialSpline, LongCurve))
    places = np.linspace(-8, 1, 40)
    assert_allclose(long.points(places), dense.points(places), atol=1e-3)
    assert_allclose(long.curvature(places), dense.curvature(places), atol=0.01 * dense.corner.curvature)
    assert long.corner.log10_nlam == pytest.approx(dense.corner.log10_nlam, abs=0.01)


def test_a_long_curves_l_curve_is_drawn_and_a_line_has_none():
    x, y, covariate = curve(7000)
    fit = sv.PartialSpline(x, y, covariate).fit("lcurve")
    assert fit.sigma == pytest.approx(0.2, rel=0.05) and sv.plot(fit, "l_curve") is not None
    assert "no_corner" in [note.code for note in sv.ThinPlate(x, 3 * x).fit("lcurve").notes]
