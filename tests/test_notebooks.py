"""``sv.plot``, what models and fits print as, and a dashboard's fit before it is shown."""

import io
import pickle
import subprocess
import sys
from functools import cache

import holoviews as hv
import numpy as np
import pandas as pd
import pytest
from matplotlib import pyplot

import splineviz as sv
from splineviz.analysis.of_built_model import analysis_of_built_model
from splineviz.analysis.views import views_by_name
from tests.models import CURVE, LINE, NOISE, SURFACE, TABLE, WIDE, X

BY_NAME = {row.name: row for row in TABLE}
DAYS = pd.Series(pd.Timestamp("2020-01-01") + pd.to_timedelta(np.round(700 * LINE), "D"), name="day")


@cache
def fit_of(name):
    return BY_NAME[name].constructor(*BY_NAME[name].arguments).fit()


def draw(plot):
    """Bokeh's figure, and matplotlib's axes."""
    figure = hv.render(plot, backend="matplotlib")
    pyplot.close(figure)
    return hv.render(plot, backend="bokeh"), figure.axes[0]


def check_views(fit, drawn):
    for view in set(views_by_name(analysis_of_built_model(fit.model)).values()) - {"relief"}:
        plot = sv.plot(fit, view)
        assert any(plot.traverse(len, [hv.Element])), view
        if view in drawn:
            draw(plot)


@pytest.mark.parametrize("name", BY_NAME)
def test_every_model_prints_and_draws_with_both_backends(name):
    fit = fit_of(name)
    assert f"edf = {fit.edf:.2f}" in repr(fit)
    assert repr(fit.model).startswith(f"{BY_NAME[name].model_class.__name__} model of ")
    check_views(fit, drawn=[views_by_name(analysis_of_built_model(fit.model))["fit"]])


@pytest.mark.slow
@pytest.mark.parametrize("name", ["series", "multigrid"])
def test_every_view_draws(name):
    check_views(fit_of(name), drawn=views_by_name(analysis_of_built_model(fit_of(name).model)))


@pytest.mark.parametrize(
    "build",
    [
        lambda: sv.Generalized(
            LINE, np.round(np.exp(1 + CURVE)), "poisson", exposure=1 + X[:, 0], covariates=WIDE[:, 0]
        ),
        lambda: sv.Generalized(LINE, np.where(CURVE + NOISE > 0, "yes", "no")),
        lambda: sv.Jump(list(LINE), list(CURVE), covariates=WIDE[:, 0], at=0.5),
        lambda: sv.ThinPlate(
            pd.DataFrame({"day": DAYS, "y": X[:, 0]}), CURVE, scale="range", truth=CURVE / 2
        ),
        lambda: sv.PartialSpline(
            np.arange(7000.0), np.sin(np.arange(7000) / 900) + np.resize(NOISE, 7000), np.arange(7000) % 2
        ),
    ],
)
def test_other_kinds_of_input(build):
    fit = build().fit()
    check_views(fit, drawn=[views_by_name(analysis_of_built_model(fit.model))["fit"]])


def test_the_curve_is_the_fit_and_composing_keeps_names_and_dates():
    fit = sv.ThinPlate(DAYS, pd.Series(CURVE, name="flow {m}")).fit(edf=6)
    plot = sv.plot(fit)
    curves = [each for each in plot if type(each) is hv.Curve]
    assert any(np.allclose(each["y"], fit.predict(each["x"]), atol=1e-4) for each in curves)
    figure, panel = draw(plot * hv.Scatter((DAYS, CURVE)))
    assert (figure.xaxis.axis_label, figure.yaxis.axis_label) == ("day", "flow {m}")
    assert (panel.get_xlabel(), panel.get_ylabel()) == ("day", "flow {m}")
    assert type(figure.xaxis[0]).__name__ == "DatetimeAxis"
    assert panel.get_xlim() == pytest.approx((18262, 18962), abs=50)
    assert draw(plot + sv.plot(fit, "criterion"))[1].get_xlim() == panel.get_xlim()


def test_the_globe_has_longitude_across_whichever_comes_first():
    places = pd.DataFrame((X - 0.5) * [360, 160], columns=["lon", "lat"])
    usual, swapped = (
        sv.plot(sv.Sphere(places[order], SURFACE).fit()).traverse(specs=[hv.Image])[0]
        for order in (["lon", "lat"], ["lat", "lon"])
    )
    assert swapped.kdims[0].label == "lon"
    np.testing.assert_allclose(swapped.data, usual.data, atol=1e-5)


def test_what_cannot_be_plotted_says_why(monkeypatch):
    fit = fit_of("thin plate")
    with pytest.raises(sv.InputError, match=r"no view “curve”.*fit, criterion.*error_map"):
        sv.plot(fit, "curve")
    with pytest.raises(sv.InputError, match=r"model\.fit\(\)"):
        sv.plot(fit.model)
    sv.plot(fit)
    monkeypatch.setattr(hv.Store, "current_backend", "bokeh")
    with pytest.raises(sv.InputError, match="Bokeh cannot draw"):
        sv.plot(fit, "relief")
    monkeypatch.setattr(hv.Store, "current_backend", "matplotlib")
    assert hv.render(sv.plot(fit, "relief")).axes[0].name == "3d"


def test_a_summary_names_the_data_and_the_choice():
    crash = sv.example("mcycle")
    model = sv.ThinPlate(crash["time"], crash["accel"])
    fit = model.fit()
    assert repr(pickle.loads(pickle.dumps(fit))).splitlines()[:3] == [
        "ThinPlate fit of accel on time (n = 133)",
        f"  λ = {fit.lam:.4g}, chosen by GCV",
        f"  edf = 12.25, σ̂ = {fit.sigma:.4g}",
    ]
    assert "set by hand" in repr(model.fit(edf=5))
    assert "of twice on time" in repr(model.with_response((2 * crash["accel"]).rename("twice")))
    assert "of accel" in repr(model)
    assert "Warning: edf is 99% of n" in repr(sv.ThinPlate(LINE, CURVE).fit(edf=95))


def test_a_dashboard_has_its_opening_fit_before_it_is_shown():
    assert sv.explore(sv.example("mcycle")).fit.edf == pytest.approx(12.25, abs=0.01)


def test_importing_loads_no_plotting_library():
    code = "import sys, splineviz; print({'holoviews', 'panel', 'bokeh', 'matplotlib'} & set(sys.modules))"
    assert subprocess.check_output([sys.executable, "-c", code], text=True).strip() == "set()"


def test_a_map_has_longitude_across_whichever_came_first():
    table = sv.example("colorado")
    usual, turned = (
        sv.plot(sv.ThinPlate(table[names], table["temp"]).fit(edf=20)).traverse(specs=[hv.Image])[0]
        for names in (["lon", "lat"], ["lat", "lon"])
    )
    assert [each.label for each in turned.kdims] == ["lon", "lat"]
    for place in ((-108, 37.5), (-103, 40.5), (-106, 39)):
        assert turned[place] == pytest.approx(usual[place], abs=0.3)


def test_a_printed_fit_gives_a_covariates_slope():
    table = sv.example("colorado")
    fit = sv.PartialSpline(table[["lon", "lat"]], table["temp"], table[["elevation"]]).fit()
    assert f"slope of elevation = {fit.coefficients[0]:.4g}" in repr(fit)


def test_a_fit_prints_the_same_whatever_was_read_and_on_any_stream():
    fit = sv.ThinPlate(LINE, CURVE + 9 * (np.arange(len(LINE)) == 40)).fit(edf=95)
    before = str(fit)
    assert {"outliers", "near_interpolation"} <= {note.code for note in fit.notes}
    assert str(fit) == before and before.count("Warning:") == 2
    stream = io.TextIOWrapper(io.BytesIO(), encoding="cp1252")
    print(fit, fit.model, file=stream, flush=True)
    assert b"lambda = " in stream.buffer.getvalue()


def test_a_map_has_the_same_coasts_and_shape_whichever_coordinate_came_first():
    stations = sv.example("colorado")
    usual, turned = (
        sv.plot(sv.ThinPlate(stations[names], stations["temp"]).fit())
        for names in (["lon", "lat"], ["lat", "lon"])
    )
    lines = [[each.array() for each in plot.traverse(specs=[hv.Curve])] for plot in (usual, turned)]
    assert len(lines[0]) == len(lines[1]) > 0
    for first, second in zip(*lines, strict=True):
        np.testing.assert_array_equal(first, second)
    assert hv.render(turned, "bokeh").frame_height == hv.render(usual, "bokeh").frame_height
