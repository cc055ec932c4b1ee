"""The error of a map at a typical place, and whether its stations are clustered."""

import numpy as np
import pytest
from pytest import approx
from scipy.spatial import Delaunay

import splineviz as sv
from engine.diagnostics.map_error import MapPlaces

NOISE = 0.1


def stations(random, spread=None):
    """Returns 144 stations: at random, or in twelve clusters of this spread."""
    if spread is None:
        return random.uniform(size=(144, 2))
    return np.repeat(random.uniform(size=(12, 2)), 12, axis=0) + random.normal(0, spread, (144, 2))


def random_surface(random, smoothness):
    """Returns a draw from a Matérn field of sd 0.7."""
    frequencies = 5 * random.normal(size=(200, 2))
    frequencies /= np.sqrt(random.chisquare(2 * smoothness, (200, 1)) / (2 * smoothness))
    phases = random.uniform(0, 2 * np.pi, 200)
    return lambda x: 0.07 * np.cos(x @ frequencies.T + phases).sum(axis=1)


def true_error(fit, surface, x, random):
    places = random.uniform(x.min(axis=0), x.max(axis=0), (1500, 2))
    places = places[Delaunay(x).find_simplex(places) >= 0]
    return np.sqrt(np.mean((fit.predict(places) - surface(places)) ** 2) + NOISE**2)


@pytest.mark.parametrize("spread", [0.015, 0.035, None])
def test_the_estimate_follows_the_true_error_where_leave_one_out_does_not(spread):
    random, estimates, left_out, flags = np.random.default_rng(0), [], [], []
    for smoothness in [0.5, 1.5, 50] * 10:
        x, surface = stations(random, spread), random_surface(random, smoothness)
        model = sv.ThinPlate(x, surface(x) + random.normal(0, NOISE, len(x)))
        fit, places = model.fit(), MapPlaces(model, x)
        truth = true_error(fit, surface, x, random)
        estimates.append(places.rmse(fit) / truth)
        left_out.append(fit.cv_rmse / truth)
        flags.append(places.is_clustered)
    low, middle, high = np.quantile(estimates, [0.1, 0.5, 0.9])
    print(f"{low:.2f}, {middle:.2f}, {high:.2f}; left out {np.median(left_out):.2f}; flagged {sum(flags)}")
    assert low > 0.6 and 0.85 < middle < 1.2 and high < 1.5
    if spread:
        assert np.median(left_out) < 0.7 and np.mean(flags) > 0.7
    else:
        assert not any(flags)


@pytest.mark.parametrize("edf", [4, 120])
def test_the_estimate_holds_at_a_poor_lambda(edf):
    random = np.random.default_rng(1)
    x, surface = stations(random), random_surface(random, 50)
    model = sv.ThinPlate(x, surface(x) + random.normal(0, NOISE, len(x)))
    fit = model.fit(edf=edf)
    assert MapPlaces(model, x).rmse(fit) == approx(true_error(fit, surface, x, random), rel=0.2)


@pytest.mark.parametrize(("across", "up"), [(12, 12), (4, 100), (3, 60)])
def test_a_grid_is_not_clustered_however_oblong_its_cells(across, up):
    x = np.stack(np.meshgrid(np.linspace(0, 1, across), np.linspace(0, 1, up)), axis=-1).reshape(-1, 2)
    assert not MapPlaces(sv.ThinPlate(x, np.sin(x.sum(axis=1))), x).is_clustered


def test_the_size_of_the_weights_does_not_matter():
    random = np.random.default_rng(2)
    x, y, weights = stations(random, 0.02), random.normal(size=144), random.uniform(1, 2, 144)
    models = [sv.ThinPlate(x, y + 4 * np.sin(5 * x[:, 0]), weights=size * weights) for size in (1, 1e4)]
    first, second = (MapPlaces(model, x).rmse(model.fit()) for model in models)
    assert first == approx(second, rel=1e-3)


@pytest.mark.parametrize("spread", [0.015, None])
def test_the_sphere_gives_the_same_across_the_date_line(spread):
    random = np.random.default_rng(3)
    x = 40 * stations(random, spread) - [20, -10]
    y = np.sin(x[:, 0] / 6) + random.normal(0, NOISE, len(x))
    turned = np.column_stack([x[:, 0] % 360 - 180, x[:, 1]])
    errors = []
    for sites in (x, turned):
        model = sv.Sphere(sites, y)
        places = MapPlaces(model, sites)
        assert places.is_clustered == bool(spread)
        errors.append(places.rmse(model.fit()))
    assert errors[0] == approx(errors[1], rel=0.02)
