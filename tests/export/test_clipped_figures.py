"""A figure's map ends at its boundary or its coast, and not at the edges of its cells."""

import numpy as np
import pytest
import shapely
from matplotlib.collections import PathCollection
from matplotlib.figure import Figure
from matplotlib.image import imread

import splineviz as sv
from splineviz.data.regions import land
from splineviz.export.figures.figure import FigureSource
from tests import examples
from tests.boundaries import BOUNDARY, POLYGONS, geojson, moved
from tests.rasters import ELEVATION_FILE


@pytest.fixture
def drawn(monkeypatch):
    """Gathers each figure that is saved."""
    figures, save = [], Figure.savefig

    def keep(figure, *arguments, **keywords):
        figures.append(figure)
        save(figure, *arguments, **keywords)

    monkeypatch.setattr(Figure, "savefig", keep)
    return figures


def coloured(figure, path):
    """Returns random places on the map, and which of them the file shows in colour."""
    panel, picture = figure.axes[0], imread(path)[::-1, :, :3]
    shares = np.random.default_rng(0).uniform(0.01, 0.99, (20_000, 2))
    dots = panel.transAxes.transform(shares)
    columns, rows = dots.astype(int).T
    return panel.transData.inverted().transform(dots), np.ptp(picture[rows, columns], axis=1) > 0.05


def test_a_coarse_raster_fills_the_boundary_and_does_not_spill_over_it(drawn, tmp_path):
    mask, path = tmp_path / "region.geojson", tmp_path / "map.png"
    mask.write_bytes(BOUNDARY)
    sv.analyse(
        examples.table("colorado"),
        model="partial",
        x=["lon", "lat"],
        y="temp",
        covariates="elevation",
        covariate_grid={"elevation": ELEVATION_FILE},
        mask=mask,
        figure=path,
    )
    places, is_coloured = coloured(drawn[0], path)
    region = shapely.MultiPolygon([(rings[0], rings[1:]) for rings in POLYGONS])
    # A cell is 1/12° wide, and the outline is drawn about 0.03° wide.
    assert not is_coloured[~shapely.contains_xy(region.buffer(0.01), *places.T)].any()
    just_inside = region.buffer(-0.02) - region.buffer(-0.04)
    assert is_coloured[shapely.contains_xy(just_inside, *places.T)].mean() > 0.97


@pytest.mark.parametrize("turn", [0, 360])
def test_land_only_leaves_the_sea_white_and_far_land_can_still_be_blank(turn, drawn, tmp_path):
    stations = examples.table("rainfall").query("lon > -90 and lat < 33")
    stations = stations.assign(lon=stations["lon"] + turn)
    shares = []
    for blank_far in (False, True):
        path = tmp_path / f"{blank_far}.png"
        sv.analyse(
            stations,
            x=["lon", "lat"],
            y="precip",
            land_only=True,
            blank_far=blank_far,
            figure=path,
            extent=(turn - 95, 24, turn - 76, 38),
        )
        places, is_coloured = coloured(drawn[-1], path)
        on_land = land().contains(*places.T, wraps=True)
        assert is_coloured[~on_land].mean() < 0.001
        shares.append(is_coloured[on_land].mean())
    assert shares[0] > 0.85 > 0.6 > shares[1] > 0.1


def test_stations_in_metres_are_clipped_and_their_northings_are_written_out(drawn, tmp_path):
    def in_metres(east, north):
        return [500_000 + 86_000 * (east + 105), 111_000 * north]

    stations, mask, path = examples.table("colorado"), tmp_path / "region.geojson", tmp_path / "map.png"
    polygons = moved(POLYGONS, in_metres)
    mask.write_bytes(geojson(*polygons))
    easting, northing = in_metres(stations["lon"], stations["lat"])
    table = {"easting": easting, "northing": northing, "temp": stations["temp"]}
    sv.analyse(table, x=["easting", "northing"], y="temp", mask=mask, figure=path)
    places, is_coloured = coloured(drawn[0], path)
    region = shapely.MultiPolygon([(rings[0], rings[1:]) for rings in polygons])
    assert not is_coloured[~shapely.contains_xy(region.buffer(1000), *places.T)].any()
    assert "4300000" in [label.get_text() for label in drawn[0].axes[0].get_yticklabels()]


def test_a_relief_has_no_points_floating_outside_its_box(drawn, tmp_path):
    stations = examples.table("colorado")
    extent = (-108.005, 37.005, -104.005, 40.005)
    result = sv.analyse(stations, x=["lon", "lat"], y="temp", extent=extent, figure=tmp_path / "map.png")
    FigureSource(table_fit=result.table_fit, view="relief").figure().file("png")
    dots = [each for each in drawn[-1].axes[0].collections if isinstance(each, PathCollection)]
    in_box = stations["lon"].between(*extent[::2]) & stations["lat"].between(*extent[1::2])
    assert sum(len(each.get_offsets()) for each in dots) == in_box.sum() < len(stations)
