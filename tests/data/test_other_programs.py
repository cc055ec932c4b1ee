"""The files of statistics and mapping programs, and binary formats that are refused by name."""

import gzip
import io
import json
import pickle
import sqlite3
import sys
import zipfile
from contextlib import closing

import numpy as np
import pandas as pd
import pyreadstat
import pytest
import scipy.io
import shapely
from pyogrio import raw

import splineviz as sv
from splineviz.data import limits, regions, vector_files
from splineviz.data.boundary_files import region_in
from splineviz.data.files import identify
from splineviz.data.vector_files import polygons_as_geojson
from tests.data.tables import read
from tests.data.test_instrument_files import said
from tests.engine.checks import CASES

TABLE = pd.DataFrame(
    {
        "day": pd.date_range("2024-03-01", periods=6),
        "level": [0.0, 1.5, np.nan, -2.25, 4, 5],
        "town": ["Ash", "Elm", "Fir", "Oak", "Yew", "Böx"],
        "arm": [1, 2, 1, 2, 1, 2],
        "mood": [1, 2, 3, 4, 5, 3],
    }
)
LABELS = {"arm": {1: "control", 2: "treated"}, "mood": {1: "worst", 5: "best"}}
POINTS = shapely.points([[10.5, 50], [11, 51.25], [12, 52]])
SQUARE = shapely.box(0, 0, 4, 4).difference(shapely.box(1, 1, 2, 2))


def statistics_file(kind, folder):
    if kind == "sas":
        return gzip.decompress((CASES / "table.sas7bdat.gz").read_bytes())
    path = folder / "table"
    if kind.startswith("stata"):
        TABLE.to_stata(path, write_index=False, version=int(kind[-3:]), value_labels=LABELS)
    elif kind == "transport":
        pyreadstat.write_xport(TABLE, path, file_format_version=5)
    else:
        pyreadstat.write_sav(TABLE, path, variable_value_labels=LABELS, compress=kind == "zsav")
    return path.read_bytes()


def write_layer(path, shapes, layer=None, crs="EPSG:4326", geometry=None):
    depths = np.arange(len(shapes)) + 0.5
    geometry = geometry or shapes[0].geom_type
    raw.write(path, shapely.to_wkb(shapes), [depths], ["depth"], layer=layer, crs=crs, geometry_type=geometry)


def zipped(members):
    buffer = io.BytesIO()
    with zipfile.ZipFile(buffer, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, content in members.items():
            archive.writestr(name, content)
    return buffer.getvalue()


def shapefile_parts(folder, shapes, **keywords):
    write_layer(folder / "Wells.shp", shapes, **keywords)
    return {f"survey/{path.name}": path.read_bytes() for path in folder.glob("Wells.*")}


def map_file(kind, folder, shapes=POINTS, **keywords):
    if kind == "shapefile":
        return zipped(shapefile_parts(folder, shapes, **keywords) | {"readme.txt": "Wells"})
    write_layer(folder / "wells.gpkg", shapes, **keywords)
    return (folder / "wells.gpkg").read_bytes()


def any_file(kind, folder):
    return map_file(kind, folder) if kind in MAPS else statistics_file(kind, folder)


STATISTICS, MAPS = ["stata 114", "stata 118", "sas", "transport", "sav", "zsav"], ["geopackage", "shapefile"]


@pytest.mark.parametrize("kind", STATISTICS)
def test_a_statistics_programs_file_gives_its_table(kind, tmp_path):
    dataset = read(gzip.compress(statistics_file(kind, tmp_path)))
    expected = TABLE if kind in ("sas", "transport") else TABLE.assign(arm=TABLE["arm"].map(LABELS["arm"]))
    pd.testing.assert_frame_equal(dataset.frame, expected, check_dtype=False, check_exact=True)
    assert [dataset.kind(name) for name in ("day", "level", "mood")] == ["date", "number", "number"]
    assert dataset.row_numbers[0] == 1 and not said(dataset, True)


@pytest.mark.parametrize("kind", MAPS)
@pytest.mark.parametrize(
    ("crs", "axes"), [("EPSG:4326", ["lon", "lat"]), ("EPSG:27700", ["easting", "northing"])]
)
def test_points_are_named_by_their_coordinate_system(kind, crs, axes, tmp_path):
    dataset = read(map_file(kind, tmp_path, crs=crs))
    assert dataset.names == [*axes, "depth"] and crs in dataset.source.description
    assert dataset.frame.to_numpy().tolist() == [[10.5, 50, 0.5], [11, 51.25, 1.5], [12, 52, 2.5]]


def test_each_layer_of_points_is_a_table_and_other_shapes_are_left_out(tmp_path):
    write_layer(tmp_path / "wells.gpkg", [SQUARE], "county")
    write_layer(tmp_path / "wells.gpkg", POINTS, "old")
    content = map_file("geopackage", tmp_path, [SQUARE, *POINTS], layer="new", geometry="Unknown")
    dataset = read(content)
    assert (dataset.row_numbers.tolist(), dataset.frame["depth"][0]) == ([2, 3, 4], 1.5)
    assert set(said(dataset, True)) == {"several_tables", "misshapen_rows"}
    assert read(content, table=1).row_numbers.tolist() == [1, 2, 3]


@pytest.mark.parametrize("kind", MAPS)
def test_polygons_become_geojson_and_are_no_table(kind, tmp_path):
    content = map_file(kind, tmp_path, [SQUARE], crs="EPSG:27700")
    collection = polygons_as_geojson(content)
    (feature,) = collection["features"]
    assert shapely.from_geojson(json.dumps(feature)).equals(SQUARE)
    assert collection["crs"]["properties"]["name"] == "EPSG:27700"
    with pytest.raises(sv.InputError, match="is a boundary"):
        read(content)


@pytest.mark.parametrize("kind", MAPS)
def test_polygons_serve_as_a_boundary_within_its_limit(kind, tmp_path, monkeypatch):
    file = identify(map_file(kind, tmp_path, [SQUARE]), "county")
    inside = region_in(file).contains(np.array([0.5, 1.5, 5]), np.array([0.5, 1.5, 1]))
    assert inside.tolist() == [True, False, False]
    monkeypatch.setattr(regions, "MAX_VERTICES", 7)
    with pytest.raises(sv.InputError, match="has 8 vertices"):
        region_in(file)


def test_one_geopackage_gives_both_the_stations_and_the_boundary_of_a_map(tmp_path):
    path, places = tmp_path / "survey.gpkg", np.random.default_rng(0).uniform(0, 4, (30, 2))
    write_layer(path, shapely.points(places), "wells")
    with pytest.raises(sv.InputError, match="has no polygon"):
        region_in(identify(path.read_bytes(), "survey"))
    write_layer(path, [SQUARE], "county")
    sv.analyse(path, x=["lon", "lat"], y="depth", grid=tmp_path / "map.csv", mask=path, cell_size=0.5)
    cells = pd.read_csv(tmp_path / "map.csv").dropna(subset="predicted")
    assert len(cells) > 40 and shapely.intersects_xy(SQUARE, cells["lon"], cells["lat"]).all()
    write_layer(path, [SQUARE], "parish")
    with pytest.raises(sv.InputError, match="2 layers of polygons: county, parish"):
        region_in(identify(path.read_bytes(), "survey"))


def test_points_and_other_files_hold_no_polygons(tmp_path):
    assert polygons_as_geojson(map_file("shapefile", tmp_path)) is None
    assert polygons_as_geojson(b"x,y\n1,2\n") is None


def test_a_shapefile_cannot_point_to_another_file(tmp_path):
    (tmp_path / "private.csv").write_text("x,y\n1,2\n")
    pointer = (
        f'<OGRVRTDataSource><OGRVRTLayer name="private"><SrcDataSource>{tmp_path}/private.csv</SrcDataSource>'
        '<GeometryField encoding="PointFromColumns" x="x" y="y"/></OGRVRTLayer></OGRVRTDataSource>'
    )
    parts = shapefile_parts(tmp_path, POINTS)
    assert len(read(zipped({"first.vrt": pointer} | parts)).frame) == 3
    with pytest.raises(sv.InputError, match="could not be read as a zipped shapefile"):
        read(zipped(parts | {"survey/Wells.shp": pointer}))
    index = parts["survey/Wells.shx"]
    with pytest.raises(sv.InputError, match="damaged"):
        read(zipped(parts | {"survey/Wells.shx": index + index[100:] * 50}))
    del parts["survey/Wells.dbf"]
    with pytest.raises(sv.InputError, match=r"without its \.dbf"):
        read(zipped(parts))


def test_a_geopackage_loses_its_views_and_is_refused_for_a_virtual_table(tmp_path):
    map_file("geopackage", tmp_path)
    path = tmp_path / "wells.gpkg"
    with closing(sqlite3.connect(path, isolation_level=None)) as database:
        database.execute("CREATE VIEW twice AS SELECT a.* FROM wells a, wells b")
        assert len(sv.read_table(path)) == 3
        database.execute("PRAGMA writable_schema = ON")
        statement = f"CREATE VIRTUAL TABLE other USING VirtualOGR('{tmp_path}/private.csv')"
        database.execute("INSERT INTO sqlite_master VALUES ('table', 'other', 'other', 0, ?)", [statement])
    with pytest.raises(sv.InputError, match="kept elsewhere"):
        sv.read_table(path)


@pytest.mark.parametrize("kind", [*STATISTICS, *MAPS])
def test_the_limits_hold_and_a_cut_off_file_is_refused(kind, tmp_path, monkeypatch):
    content = any_file(kind, tmp_path)
    with pytest.raises(sv.InputError, match="cut off"):
        read(content[: len(content) // 2])
    monkeypatch.setattr(limits, "MAX_ROWS", 1)
    with pytest.raises(sv.InputError, match="more than 1 rows"):
        read(content)


def test_a_shapefile_is_measured_before_it_is_unpacked(tmp_path, monkeypatch):
    monkeypatch.setattr(vector_files, "MAX_BYTES", 100)
    with pytest.raises(sv.InputError, match="unpacks to"):
        read(map_file("shapefile", tmp_path))


@pytest.mark.parametrize(
    ("kind", "module", "extra"),
    [("sav", "pyreadstat", "spss"), ("geopackage", "pyogrio", "gis"), ("shapefile", "shapely", "gis")],
)
def test_a_missing_extra_is_named_with_its_install_line(kind, module, extra, tmp_path, monkeypatch):
    content = any_file(kind, tmp_path)
    monkeypatch.setitem(sys.modules, module, None)
    with pytest.raises(sv.InputError, match=rf'pip install "splineviz\[{extra}\]"'):
        read(content)


def written(write):
    buffer = io.BytesIO()
    write(buffer)
    return buffer.getvalue()


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (b"CDF\x01" + bytes(28), "NetCDF.*xarray"),
        (b"\x89HDF\r\n\x1a\n" + bytes(40), "HDF5.*h5py"),
        (written(lambda file: scipy.io.savemat(file, {"x": [1, 2]})), "MATLAB.*writetable"),
        (gzip.compress(b"RDX3\nX\n\x00\x00\x00\x03"), "R data.*write.csv"),
        (gzip.compress(b"X\n\x00\x00\x00\x03\x00\x04"), "R data.*readRDS"),
        (written(lambda file: np.save(file, [1, 2])), "NumPy.*savetxt"),
        (written(TABLE.to_feather), "Feather.*read_feather"),
        (pickle.dumps([1, 2]), "pickle"),
        (b"SQLite format 3\x00" + bytes(100), "SQLite.*CSV"),
        (b"\x00\x00\x27\x0a" + bytes(96), "shapefile.*Zip"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_another_binary_format_is_refused_by_name_with_the_way_to_convert_it(content, message):
    with pytest.raises(sv.InputError, match=message):
        read(content)


@pytest.mark.parametrize("name", ["CDF", "MATLAB", "GRIB", "LASF", "X"])
def test_text_that_starts_with_a_formats_name_is_text(name):
    assert read(f"{name},y\n1,2\n3,4\n").names == [name, "y"]
