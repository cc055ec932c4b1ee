"""Grids from the page, and the script that repeats them."""

import io
import zipfile
from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
import rasterio

from engine.core.errors import Cancelled
from splineviz.analysis.recipe import Recipe
from splineviz.analysis.saved import Saved
from splineviz.data.rasters.reading import read_raster
from splineviz.data.reading import read_bytes
from splineviz.data.reading.options import ReadOptions
from splineviz.export.grids.files import grid_download, raster_download
from splineviz.export.grids.surface import SurfaceGrid
from splineviz.settings import Settings
from splineviz.ui.controls.exports.export_menu import code_for, export_grid, export_predictions
from tests import examples
from tests.export.scripts import map_of
from tests.rasters import ELEVATION, PLACE, geotiff, moved


def downloaded(guest, ask):
    files = []
    guest.session.exports.param.watch(lambda event: event.new and files.append(event.new), "download")
    ask(guest.session)
    guest.settle()
    return files[0] if files else None


def surface_of(scene, kind, **settings):
    return SurfaceGrid(
        replace(scene.table_fit, settings=Settings.from_plain(scene.request.settings.to_plain() | settings)),
        kind,
    )


def test_an_ascii_grid_comes_zipped_with_its_prj_and_the_smooth_part_names_what_it_holds(visitor):
    guest = visitor("colorado")
    guest.session.view.adjust("smooth_part", True)
    guest.settle()
    name, content = downloaded(guest, lambda session: export_grid(session, "asc"))
    assert name == "surface_elevation_1800.zip"
    assert zipfile.ZipFile(io.BytesIO(content)).namelist() == [name[:-3] + end for end in ("asc", "prj")]


def test_points_with_no_elevation_take_the_rasters(visitor):
    guest = visitor("colorado")
    _, content = downloaded(
        guest, lambda session: export_predictions(session, b"lon,lat\n-109.5,41.5\n", "p.csv")
    )
    expected = guest.session.scene.fit.predict([[-109.5, 41.5]], [[ELEVATION[0, 0]]])
    assert pd.read_csv(io.BytesIO(content))["predicted"].tolist() == pytest.approx(expected)


def test_cancelling_stops_at_the_next_block_and_gives_no_file(visitor):
    guest, reports = visitor("colorado"), []

    def cancel(stage, fraction):
        reports.append(fraction)
        if fraction:
            raise Cancelled

    with pytest.raises(Cancelled):
        grid_download(surface_of(guest.session.scene, "tif", grid_cell_size=0.002), cancel)
    assert len(reports) == 2 and reports[1] < 0.01
    assert downloaded(guest, lambda session: (export_grid(session, "tif"), session.cancel())) is None


@pytest.mark.parametrize("own_file", [None, "dem.tif", "dem.asc", "a/dem.asc.gz"])
def test_the_script_gives_the_geotiffs_cells(visitor, tmp_path, monkeypatch, own_file):
    monkeypatch.chdir(tmp_path)
    guest = visitor("colorado")
    if own_file:
        values = np.where(ELEVATION > 3500, np.nan, ELEVATION)
        raster = replace(read_raster(geotiff(values, moved(PLACE, east=360)), "dem.tif"), name=own_file)
        name, content = raster_download(raster)
        (tmp_path / name).write_bytes(content)
        guest.session.editor.set_rasters({"elevation": raster})
        guest.session.editor.edit(replace(guest.session.recipe, project=True, transform_y="sqrt"))
    scene = guest.settle()
    surface = map_of(code_for(scene))
    with rasterio.MemoryFile(grid_download(surface_of(scene, "tif"))[1]) as memory, memory.open() as file:
        np.testing.assert_allclose(surface, file.read(1), atol=1e-5)
    assert np.isnan(surface).any() == bool(own_file)


def test_the_script_samples_a_second_raster_on_other_cells(visitor, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    guest, table = visitor("colorado"), examples.table("colorado")
    east, north = np.meshgrid(-108.9 + 0.25 * np.arange(24), 41.1 - 0.25 * np.arange(16))
    files = {
        "elevation": geotiff(),
        "wet": geotiff(np.sin(east) * north, rasterio.Affine(0.25, 0, -109.025, 0, -0.25, 41.225)),
    }
    files["stations"] = table.assign(wet=np.sin(table["lon"]) * table["lat"]).to_csv(index=False).encode()
    for name, content in files.items():
        (tmp_path / f"{name}.{'csv' if name == 'stations' else 'tif'}").write_bytes(content)
    recipe = Recipe("partial", {"x": ("lat", "lon"), "y": ("temp",), "covariates": ("elevation", "wet")})
    rasters = {name: read_raster(files[name], f"{name}.tif") for name in ("elevation", "wet")}
    guest.session.editor.restore(
        Saved(recipe, read_bytes(files["stations"], "stations.csv", ReadOptions()), rasters=rasters)
    )
    scene = guest.settle()
    surface = map_of(code_for(scene))
    with rasterio.MemoryFile(grid_download(surface_of(scene, "tif"))[1]) as memory, memory.open() as file:
        np.testing.assert_allclose(surface, file.read(1), atol=1e-5)
    assert np.isfinite(surface).sum() == 9 * east.size
