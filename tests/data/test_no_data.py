"""Marks for no data that a raster does not declare, and the .prj files that come with a grid."""

import gzip
import io

import numpy as np
import pytest
import rasterio

from engine.core.errors import InputError
from splineviz.analysis.saved import reopen, save
from splineviz.cli import main
from splineviz.data.rasters.reading import read_raster
from splineviz.export.grids.files import grid_download, raster_download
from splineviz.ui.controls.exports.export_menu import code_for
from tests import examples
from tests.data.test_instrument_files import zipped
from tests.export.scripts import map_of
from tests.rasters import ELEVATION, ELEVATION_FILE, geotiff
from tests.ui.conftest import Visitor
from tests.ui.test_grid_export import surface_of

HEADER = "".join(ELEVATION_FILE.read_text().splitlines(keepends=True)[:5])
# The first rows are blank, as a coast's are.
BLANK = (np.arange(len(ELEVATION))[:, None] < 5) | (ELEVATION > 3500)
GEOGRAPHIC = (
    "Projection    GEOGRAPHIC\r\nDatum         NAD83\r\nUnits         DD\r\nZunits NO\r\nParameters\r\n"
)


def ascii_grid(mark, declared=""):
    cells = np.where(BLANK, mark, ELEVATION.astype(int).astype(str))
    return (HEADER + declared + "\n".join(map(" ".join, cells)) + "\n").encode()


MARKED = {
    "NA": ("dem.asc", ascii_grid("NA", "NODATA_value -9999\n")),
    "*": ("dem.asc", ascii_grid("*")),
    "-9999": ("dem.asc", ascii_grid("-9999")),
    "-32768": ("dem.tif", geotiff(np.where(BLANK, -32768, 2 * ELEVATION), dtype="int16", scale=([0.5], [0]))),
    "-999.9": ("dem.tif", geotiff(np.where(BLANK, -999.9, ELEVATION), nodata=-9999)),
    "-3.4e+38": ("dem.tif", geotiff(np.where(BLANK, -3.4e38, ELEVATION))),
}


@pytest.mark.parametrize("mark", MARKED)
def test_an_undeclared_mark_is_no_data_in_the_page_and_in_its_script(mark, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    guest, (name, content) = Visitor("colorado"), MARKED[mark]
    guest.session.files.open(content, name)
    scene = guest.settle()
    guest.session.editor.restore(reopen(save(scene.saved, scene.analysis.dataset), "saved"))
    scene = guest.settle()
    raster = scene.request.rasters["elevation"]
    np.testing.assert_array_equal(raster.values, np.where(BLANK, np.nan, ELEVATION))
    notes = {note.code: note.message for note in scene.terrain.notes}
    assert f"{BLANK.sum():,} cells that hold “{mark}”" in notes["raster_no_data"]
    with rasterio.MemoryFile(grid_download(surface_of(scene, "tif", grid_errors=False))[1]) as memory:
        expected = memory.open().read(1)
    for copy in (content, raster_download(raster)[1]):
        (tmp_path / name).write_bytes(copy)
        surface = map_of(code_for(scene))
        np.testing.assert_allclose(surface, expected, atol=1e-5)


@pytest.mark.parametrize("mark", ["NA", "nan", "NULL", "-", ".", "#N/A", "-1.#IND", "inf"])
def test_any_word_is_no_data_and_true_zeros_stay(mark):
    header = f"ncols 2\nnrows 2\nxllcorner 0\nyllcorner 5\ncellsize 1\nNODATA_value {mark}\n"
    values = read_raster(f"{header}{mark} 0\n-1.5e+1 {mark}".encode(), "small.asc").values
    np.testing.assert_array_equal(values, [[np.nan, 0], [-15, np.nan]])


def test_a_value_among_its_like_is_no_code_and_stray_text_is_refused():
    for values in (np.arange(-9999, -5999), np.arange(-999, 3001), np.arange(6000, 10_000)):
        raster = read_raster(geotiff(values.reshape(40, 100)), "sea.tif")
        assert not raster.undeclared and np.isfinite(raster.values).all()
    with pytest.raises(InputError, match="“units” among its cells"):
        read_raster(ascii_grid("5", "units metres\n"), "dem.asc")


def test_an_arcinfo_prj_is_read_beside_a_grid_or_zipped_with_it(tmp_path):
    grid = ELEVATION_FILE.read_bytes()
    assert (
        read_raster(zipped({"a/DEM.asc": grid, "a/dem.PRJ": GEOGRAPHIC}), "dem.zip").grid.system.name
        == "NAD83"
    )
    assert read_raster(grid, "dem.asc", "Projection GEOGRAPHIC").grid.system.is_geographic
    assert read_raster(grid, "dem.asc", "Projection UNKNOWN").grid.system is None
    zone = read_raster(grid, "dem.asc", "Projection UTM\nZone 13\nDatum NAD83\nUnits METERS").grid.system
    assert rasterio.CRS.from_wkt(zone.wkt).to_epsg() == 26913 and "UTM zone 13" in zone.name
    (tmp_path / "dem.asc.gz").write_bytes(gzip.compress(grid))
    (tmp_path / "dem.prj").write_text(GEOGRAPHIC)
    examples.table("colorado").to_csv(tmp_path / "t.csv", index=False)
    model = [
        "--model",
        "partial",
        "--x",
        "lon",
        "lat",
        "--y",
        "temp",
        "--covariates",
        "elevation",
        "--no-errors",
    ]
    files = ["--covariate-grid", f"elevation={tmp_path / 'dem.asc.gz'}", "--grid", str(tmp_path / "map.tif")]
    assert main(["fit", str(tmp_path / "t.csv"), *model, *files]) == 0
    with rasterio.open(io.BytesIO((tmp_path / "map.tif").read_bytes())) as written:
        assert written.crs.to_epsg() == 4269


def test_a_zipped_prj_cannot_name_a_file():
    wkt = rasterio.CRS.from_epsg(32613).to_wkt()[:-1] + ',EXTENSION["PROJ4","+init=mine:1"]]'
    with pytest.raises(InputError, match="coordinate system"):
        read_raster(zipped({"dem.asc": ELEVATION_FILE.read_bytes(), "dem.prj": wkt}), "dem.zip")
