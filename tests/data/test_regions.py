"""Boundaries: reading them, keeping them, and telling which places lie inside."""

import json

import numpy as np
import pytest
from rasterio.features import geometry_mask
from rasterio.transform import from_origin

from engine.core.errors import InputError
from splineviz.data.boundary_files import geojson_of, region_in
from splineviz.data.files import Kind, identify
from splineviz.data.regions import land
from splineviz.data.saved_region import region_text, saved_region
from tests.boundaries import BOUNDARY, blob, geojson


def region_of(content):
    return region_in(identify(content, "region.geojson"))


@pytest.mark.parametrize("seed", range(12))
@pytest.mark.filterwarnings("ignore::PendingDeprecationWarning")
def test_overlapping_polygons_with_holes_mask_the_cells_that_rasterio_does(seed):
    random = np.random.default_rng(seed)
    polygons = []
    for part in range(random.integers(1, 5)):
        east, north = random.uniform(2, 8, 2)
        rings = [blob(east, north, 2, 10 * seed + part), blob(east, north, 0.8, seed, 7)]
        polygons.append([ring[:: random.choice([1, -1])] for ring in rings[: random.integers(1, 3)]])
    shapes = [{"type": "Polygon", "coordinates": rings} for rings in polygons]
    expected = geometry_mask(shapes, (150, 200), from_origin(0, 10, 0.05, 1 / 15), invert=True)
    east, north = np.meshgrid(0.05 * (np.arange(200) + 0.5), 10 - (np.arange(150) + 0.5) / 15)
    inside = region_of(geojson(*polygons)).contains(east.ravel(), north.ravel())
    assert np.array_equal(inside.reshape(150, 200), expected)


def test_a_longitude_is_inside_however_it_is_written():
    region = region_of(geojson([blob(180, 0, 5, 0)]))
    east = np.array([178.0, -178, 182, 542, 0, 170])
    assert region.contains(east, np.zeros(6), wraps=True).tolist() == [True] * 4 + [False] * 2


def test_the_land_holds_known_places_and_covers_29_percent_of_the_globe():
    on_land = [(2.35, 48.85), (255, 39.7), (0, -88), (179.9, -87), (-177, 67), (178, -17.8), (134, -25)]
    at_sea = [(-30, 30), (51, 42), (0, 89), (180, 0), (18, 35), (-85, 60), (-170, -70)]
    assert land().contains(*np.transpose(on_land), wraps=True).all()
    assert not land().contains(*np.transpose(at_sea), wraps=True).any()
    east, north = np.meshgrid(np.arange(0.5, 360), np.degrees(np.arcsin(np.arange(-0.995, 1, 0.01))))
    assert land().contains(east.ravel(), north.ravel(), wraps=True).mean() == pytest.approx(0.29, abs=0.005)


def test_a_boundary_is_the_same_after_saving_and_after_being_written_as_geojson():
    region = region_of(BOUNDARY)
    assert identify(BOUNDARY, "any name").kind is Kind.BOUNDARY
    assert saved_region(region_text(region)) == region == region_of(geojson_of(region))
    assert [saved_region(text) for text in ("", "é", "abcd name", region_text(region)[:200])] == [None] * 4


def test_a_bare_geometry_with_heights_and_an_open_ring_is_read():
    square = {"type": "Polygon", "coordinates": [[[0, 0, 5], [2, 0, 5], [2, 2, 5], [0, 2, 5]]]}
    region = region_of(json.dumps(square).encode())
    assert region.contains(np.array([1.0, 3.0]), np.ones(2)).tolist() == [True, False]


@pytest.mark.parametrize(
    ("content", "words"),
    [
        (BOUNDARY[:-30], "cut off"),
        (b"lon,lat\n1,2\n", "is not GeoJSON"),
        (b'{"type": "Topology", "objects": {"a": {"type": "Polygon"}}}', "TopoJSON"),
        (b'{"type": "LineString", "coordinates": [[0, 0], [1, 1]]}', "convert that to a polygon"),
        (b'{"type": "Polygon", "coordinates": [[[0, 0], [1, "a"], [1, 1]]]}', "damaged"),
        (b'{"type": "Polygon", "coordinates": [[[0, 0], [1, NaN], [1, 1]]]}', "damaged"),
        (b'{"type": "Polygon", "coordinates": [[]]}', "no polygon"),
    ],
)
def test_a_file_that_is_no_boundary_is_refused_with_the_reason(content, words):
    with pytest.raises(InputError, match=words):
        region_of(content)
