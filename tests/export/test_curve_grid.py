"""A curve on a regular grid says what the fit does, in the table's units."""

from functools import partial

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose

import splineviz as sv
from splineviz.analysis.build import build_analysis
from splineviz.analysis.recipe import Recipe
from splineviz.analysis.table_fit import TableFit
from splineviz.export.grids.curve import curve_grid_table, has_curve
from splineviz.export.tables import to_csv
from splineviz.settings import Settings
from tests.data.tables import read
from tests.engine import dense
from tests.engine.checks import assert_close
from tests.engine.test_derivatives import direct_error, polynomials

RANDOM = np.random.default_rng(0)
X = np.linspace(0.3, 10.3, 80)
Y = np.exp(np.sin(X) + 0.3 * RANDOM.standard_normal(80))
DATA = pd.DataFrame(
    {"x": X, "y": Y, "z": RANDOM.random(80), "count": np.round(3 * Y), "side": np.where(Y > 1, "a", "b")}
)
COLUMNS = {"x": ("x",), "y": ("y",)}
ALL = ["predicted", "standard_error", "lower", "upper", "slope", "slope_error"]


def fitted(model="tps", data=DATA, columns=None, **recipe):
    analysis = build_analysis(
        read(data.to_csv(index=False)), Recipe(model, COLUMNS | (columns or {}), **recipe)
    )
    return analysis, analysis.model.fit()


def test_it_holds_the_fit_at_round_places_with_the_page_s_level_and_held_covariates():
    table = curve_grid_table(
        TableFit(
            *fitted("partial", columns={"covariates": ("z",)}),
            Settings.from_plain({"level": 0.8, "hold z": 0.2}),
        )
    )
    assert list(table) == ["x", "z (held)", *ALL]
    assert table["x"].tolist() == [k / 20 for k in range(6, 207)]
    fit, x = sv.PartialSpline(X, Y, DATA["z"]).fit(), table["x"]
    mean, errors = fit.predict(x, [0.2]), fit.standard_error(x, [0.2])
    expected = mean, errors, mean - 1.281552 * errors, mean + 1.281552 * errors
    assert_close(table[ALL].T, [*expected, fit.derivative(x), fit.derivative_error(x)], 1e-6)


@pytest.mark.parametrize(
    ("model", "recipe", "expected"),
    [
        ("tps", {"options": {"order": 1}}, ALL[:4]),
        ("constrained", {"options": {"lower": 0.5}}, ["predicted", "slope"]),
        ("posterior", {"columns": {"y": ("side",)}}, ["P(a)", "P(b)"]),
        ("generalized", {"columns": {"y": ("count",)}, "options": {"family": "poisson"}}, ALL),
    ],
)
def test_what_a_model_lacks_is_left_out(model, recipe, expected):
    table = curve_grid_table(TableFit(*fitted(model, **recipe)))
    assert list(table) == ["x", *expected]
    assert np.isfinite(table).all(axis=None)


@pytest.mark.parametrize("logged", [(), ("x",)])
@pytest.mark.parametrize("scale", [None, "log", "sqrt"])
def test_on_any_scale_the_slope_is_that_of_the_predictions(scale, logged):
    table = curve_grid_table(TableFit(*fitted(transform_y=scale, transform_x=logged)), step=0.002)
    assert_close(table["slope"][1:-1], np.gradient(table["predicted"], table["x"])[1:-1], 1e-3)
    assert ((table["lower"] < table["predicted"]) & (table["predicted"] < table["upper"])).all()
    assert "lower_95" not in table


def test_on_log_scales_the_slope_s_error_is_that_of_a_difference_of_the_medians():
    analysis, fit = fitted(transform_y="log", transform_x=("x",))
    problem = partial(dense.kernel, order=2), polynomials(2), np.log(X)[:, None], np.eye(80), 80 * fit.lam
    for _, row in curve_grid_table(TableFit(analysis, fit), step=1).iterrows():
        stencil = np.log(row["x"] + np.array([[-1e-4], [1e-4]]))
        shares = np.exp(fit.predict(stencil)) * [-1, 1] / 2e-4
        assert row["slope_error"] == pytest.approx(
            fit.sigma * direct_error(*problem, stencil, shares), rel=1e-3
        )


def test_a_log_predictor_gets_even_steps_of_its_logarithm():
    table = curve_grid_table(TableFit(*fitted(data=DATA.assign(x=10 ** (X - 5)), transform_x=("x",))))
    assert_allclose(np.diff(np.log10(table["x"])), 0.05)


def test_a_rough_fit_gets_a_finer_grid():
    x = np.linspace(0, 100, 7000)
    analysis, fit = fitted(data=pd.DataFrame({"x": x, "y": np.sin(5 * x) + 0.1 * np.cos(x**3)}))
    assert len(curve_grid_table(TableFit(analysis, fit))) > 6 * fit.edf > 1000


@pytest.mark.parametrize(
    ("apart", "step"), [("30D", "10D"), ("1D", "12h"), ("10min", "5min"), ("1s", "500ms")]
)
def test_dates_stay_dates_at_round_times(apart, step):
    dates = pd.date_range("2021-03-01", periods=80, freq=apart)
    days = (dates - dates[0]) / pd.Timedelta("1D")
    table = curve_grid_table(TableFit(*fitted(data=pd.DataFrame({"x": dates, "y": 3 * days}))))
    assert set(table["x"].diff()[1:]) == {pd.Timedelta(step)}
    assert (table["x"] == table["x"].dt.round(step)).all()
    assert_allclose(table["slope"], 3, rtol=1e-5)
    assert b"\n2021-03-" in to_csv(table)


def test_a_step_and_a_span_are_kept_to():
    analysis, fit = fitted(data=DATA.rename(columns={"x": "slope"}), columns={"x": ("slope",)})
    assert curve_grid_table(TableFit(analysis, fit), step=4)["slope (data)"].tolist() == [4, 8]
    assert curve_grid_table(TableFit(analysis, fit), 0.2, (-0.1, 0.5))["slope (data)"].tolist() == [
        -0.1,
        0.1,
        0.3,
        0.5,
    ]


@pytest.mark.parametrize(
    "asked",
    [{"step": 0}, {"step": 1e-9}, {"step": 99}, {"span": (2, 1)}, {"span": (1, np.inf)}, {"span": (0, 1)}],
)
def test_a_grid_that_cannot_be_made_is_refused(asked):
    with pytest.raises(sv.InputError, match=r"step|grid"):
        curve_grid_table(TableFit(*fitted(transform_x=("x",))), **asked)


def test_a_surface_has_no_curve():
    analysis, fit = fitted(columns={"x": ("x", "z")})
    assert not has_curve(analysis)
    with pytest.raises(sv.InputError, match="one predictor"):
        curve_grid_table(TableFit(analysis, fit))
