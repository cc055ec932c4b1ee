"""Reading GeoTIFF and ESRI ASCII."""

import gzip
import subprocess
import sys

import numpy as np
import pytest
import rasterio
from rasterio.transform import Affine

from engine.core.errors import InputError
from splineviz.data.rasters.reading import read_raster
from splineviz.data.rasters.saved_raster import plain_raster, saved_raster
from splineviz.examples.rasters import shipped_raster
from tests.rasters import ELEVATION, ELEVATION_FILE, PLACE, geotiff

ASCII = ELEVATION_FILE.read_bytes()
SOUTH_UP = Affine(1 / 12, 0, PLACE.c, 0, 1 / 12, 36.5 - 1 / 24)
SMALL = b"ncols 3\nnrows 2\nxllcorner 10\nyllcorner 20\ncellsize 5\nNODATA_value -1\n1 2 3\n4 -1 6.5\n"


@pytest.mark.parametrize(
    "content",
    [
        ASCII,
        b"\xef\xbb\xbf" + ASCII.upper().replace(b"\n", b"\r\n"),
        gzip.compress(ASCII),
        geotiff(),
        geotiff(dtype="int16", compress="lzw", tiled=True, blockxsize=32, blockysize=32, bigtiff="yes"),
        geotiff(ELEVATION[::-1], SOUTH_UP),
        geotiff(2 * (ELEVATION - 100), dtype="uint16", scale=([0.5], [100])),
    ],
    ids=["ascii", "from Windows", "gzip", "tiff", "tiled", "south up", "scaled"],
)
def test_each_way_of_writing_a_raster_gives_the_same_cells(content):
    raster, shipped = read_raster(content, "height"), shipped_raster(ELEVATION_FILE.name)
    for each in (raster, shipped, saved_raster(plain_raster(raster))):
        np.testing.assert_array_equal(each.values, ELEVATION)
        np.testing.assert_allclose(each.grid.eastings[[0, -1]], [-109.5, -101])
        np.testing.assert_allclose(each.grid.northings[[0, -1]], [41.5, 36.5])
    assert saved_raster(plain_raster(raster)).key == raster.key


def test_a_point_takes_the_cell_that_gdal_gives_it():
    east, north = np.random.default_rng(0).uniform([-109.5, 36.5], [-101, 41.5], (200, 2)).T
    with rasterio.open(ELEVATION_FILE) as file:
        expected = np.ravel(list(file.sample(zip(east, north, strict=True))))
    raster = read_raster(ASCII, "height.asc")
    np.testing.assert_array_equal(raster.at(east, north), expected)
    np.testing.assert_array_equal(raster.at(east + 360, north, wraps=True), expected)
    assert np.isnan(raster.at(east + 360, north)).all()


def test_cells_with_no_data_are_missing_however_they_are_marked():
    expected = [[1, 2, 3], [4, np.nan, 6.5]]
    marked = [np.nan_to_num(expected, nan=mark) for mark in (-9999, -3.4028235e38)]
    for content in (SMALL, geotiff(expected), geotiff(marked[0], nodata=-9999), geotiff(marked[1])):
        np.testing.assert_array_equal(read_raster(content, "small").values, expected)


def test_the_coordinate_system_is_the_files_own_or_none():
    system = read_raster(geotiff(crs="EPSG:32613"), "utm.tif").grid.system
    assert (system.name, system.is_geographic) == ("WGS 84 / UTM zone 13N", False)
    assert read_raster(SMALL, "small.asc").grid.system is None
    assert read_raster(SMALL, "small.asc", system.wkt).grid.system == system
    with pytest.raises(InputError, match="coordinate system"):
        read_raster(SMALL, "small.asc", "nonsense")


@pytest.mark.filterwarnings("ignore::rasterio.errors.NotGeoreferencedWarning")
def test_what_cannot_be_used_is_refused_with_its_reason(tmp_path):
    (tmp_path / "real.tif").write_bytes(geotiff())
    pointer = f"""<VRTDataset rasterXSize="2" rasterYSize="2"><VRTRasterBand dataType="Float32" band="1"><SimpleSource>
        <SourceFilename>{tmp_path}/real.tif</SourceFilename></SimpleSource></VRTRasterBand></VRTDataset>""".encode()
    for content, words in [
        (pointer, "neither a GeoTIFF nor"),
        (b"ncols 2\n" + pointer, "damaged"),
        (b"II*\0" + pointer, "damaged"),
        (b"", "neither"),
        (geotiff()[:-9000], "cut off"),
        (ASCII[:9000], "cut off"),
        (SMALL.replace(b"ncols 3", b"ncols 6000").replace(b"nrows 2", b"nrows 6000"), "6,000 × 6,000 cells"),
        (geotiff([ELEVATION] * 3), "3 bands"),
        (geotiff(transform=Affine.rotation(10)), "rotated"),
        (geotiff(transform=None, crs=None), "does not say where"),
        (geotiff(np.full((2, 2), np.nan)), "no data"),
    ]:
        with pytest.raises(InputError, match=words):
            read_raster(content, "file.tif")


@pytest.mark.slow
def test_an_example_with_a_raster_does_not_import_rasterio():
    code = (
        "import sys; from tests.ui.conftest import Visitor; import splineviz.ui.page; "
        "assert Visitor('colorado').session.scene.terrain and 'rasterio' not in sys.modules"
    )
    subprocess.run([sys.executable, "-c", code], check=True, cwd=ELEVATION_FILE.parents[2])


def test_a_saved_coordinate_system_cannot_name_a_file():
    plain = plain_raster(read_raster(geotiff(crs="EPSG:3857"), "mercator.tif"))
    assert "Mercator" in saved_raster(plain).grid.system.name
    plain["grid"]["system"]["wkt"] += 'EXTENSION["PROJ4","+init=mine:1"]'
    with pytest.raises(ValueError):
        saved_raster(plain)
