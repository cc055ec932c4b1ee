"""Covariates beside a periodic, a spherical and an additive spline."""

from functools import partial

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose

import splineviz as sv
from splineviz.analysis.of_built_model import analysis_of_built_model
from splineviz.analysis.views import views_by_name

RANDOM = np.random.default_rng(0)
# Each site has two rows, so that the covariate varies within sites.
SITES = np.repeat(RANDOM.random((60, 2)), 2, axis=0)
HEIGHT = RANDOM.normal(size=120) + SITES[:, 0]
Y = np.sin(2 * np.pi * SITES[:, 0]) - 3 * HEIGHT + 0.2 * RANDOM.normal(size=120)
MODELS = {
    "periodic": (partial(sv.Periodic, period=1), SITES[:, :1]),
    "sphere": (sv.Sphere, (SITES - 0.5) * [360, 160]),
    "anova": (sv.Anova, SITES),
}


@pytest.mark.parametrize("name", MODELS)
def test_the_fit_solves_the_textbook_equations(name):
    """The equations are (K + nλI)c + Td = y and T'c = 0, with the covariate among the columns of T."""
    constructor, x = MODELS[name]
    fit = constructor(x, Y, covariates=HEIGHT).fit()
    model = fit.model
    places = model.coordinates(x)
    kernel, free = model.kernel(places, places), np.c_[model.null_basis(places), HEIGHT]
    system = np.block(
        [[kernel + 120 * fit.lam * np.eye(120), free], [free.T, np.zeros((free.shape[1],) * 2)]]
    )
    solution = np.linalg.solve(system, np.r_[Y, np.zeros(free.shape[1])])
    assert_allclose(fit.fitted, np.c_[kernel, free] @ solution, atol=1e-6)
    assert_allclose(fit.predict(x, HEIGHT), fit.fitted, atol=1e-6)
    assert fit.coefficients == pytest.approx(solution[-1:])
    assert abs(fit.coefficients[0] + 3) < 3 * fit.coefficient_errors[0] < 0.1


def test_an_additive_splines_terms_and_covariate_sum_to_its_fit():
    fit = sv.Anova(SITES, Y, covariates=HEIGHT).fit()
    rest = fit.fitted - sum(fit.term(name, SITES) for name in fit.term_names) - fit.coefficients * HEIGHT
    assert np.ptp(rest) < 1e-8


@pytest.mark.parametrize("name", MODELS)
def test_the_command_takes_them_and_every_view_is_drawn(name):
    x = pd.DataFrame(MODELS[name][1]).rename(
        columns={0: "lon", 1: "lat"} if name == "sphere" else "p{}".format
    )
    table = x.assign(height=HEIGHT, temp=Y)
    options = {"period": 1} if name == "periodic" else {}
    analysis = sv.analyse(table, x=list(x), y="temp", covariates="height", model=name, **options)
    assert_allclose(analysis.predict(table)["predicted"], analysis.fit.fitted, atol=1e-6)
    for view in set(views_by_name(analysis_of_built_model(analysis.model)).values()) - {"relief"}:
        assert sv.plot(analysis.fit, view) is not None


def test_a_global_map_follows_elevation_from_a_raster(tmp_path):
    def elevation(lon, lat):
        return 1000 + 5 * lat + 500 * np.cos(np.radians(3 * lon))

    def read_grid(path):
        return np.loadtxt(path, skiprows=6)

    lon, lat = MODELS["sphere"][1].T
    heights = elevation(lon, lat) + 200 * RANDOM.normal(size=120)
    table = pd.DataFrame({"lon": lon, "lat": lat, "elevation": heights, "temp": 20 - 0.006 * heights})
    table["temp"] += np.cos(np.radians(lat)) + 0.1 * RANDOM.normal(size=120)
    across, up = np.meshgrid(np.arange(-175.0, 180, 10), np.arange(85.0, -90, -10))
    header = "ncols 36\nnrows 18\nxllcorner -180\nyllcorner -90\ncellsize 10\nNODATA_value -9999"
    np.savetxt(tmp_path / "dem.asc", elevation(across, up), header=header, comments="")
    analysis = sv.analyse(table, x=["lon", "lat"], y="temp", covariates="elevation", model="sphere")
    analysis.write_grid(tmp_path / "map.asc", covariate_grid={"elevation": tmp_path / "dem.asc"})
    expected = analysis.fit.predict(np.c_[across.ravel(), up.ravel()], elevation(across, up).ravel())
    assert_allclose(read_grid(tmp_path / "map.asc").ravel(), expected, atol=1e-3)
