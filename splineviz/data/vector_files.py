"""GeoPackages and zipped shapefiles, read through pyogrio from bytes alone.

GDAL picks its driver by a file's contents, and some drivers follow paths and addresses. So it is given only a
GeoPackage of plain tables, or a zip that is made here from one shapefile's own parts.
"""

import io
import re
import sqlite3
import zipfile
from contextlib import closing
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from engine.core.errors import InputError
from splineviz.data.extras import missing_extra, reading_by_library
from splineviz.data.limits import MAX_BYTES, MAX_ROWS, check_shape, check_size
from splineviz.data.packed import open_zip, shapefiles_in
from splineviz.data.regions import check_vertices

SQLITE_START, SHAPEFILE_START = b"SQLite format 3\x00", b"\x00\x00\x27\x0a"
GEOPACKAGE_IDS = (b"GPKG", b"GP10", b"GP11")
NEEDED_PARTS, OTHER_PARTS = ("shp", "shx", "dbf"), ("prj", "cpg")
MAX_LAYERS, LONGEST_DEFAULT = 200, 200
SHAPEFILE_HEADER_BYTES = 100
_PLAIN_STATEMENT = re.compile(
    r"CREATE\s+(TABLE|(UNIQUE\s+)?INDEX|TRIGGER)\s.*"
    r"|CREATE VIRTUAL TABLE (\"[^\"]+\"|'[^']+'|\w+) USING rtree ?\([\w\s,\"]+\)",
    re.IGNORECASE | re.DOTALL,
)


@dataclass(frozen=True, kw_only=True)
class Layer:
    """It describes one layer of features, and holds the checked bytes that GDAL may open to read it."""

    name: str
    geometry: str  # such as "Point" or "MultiPolygon Z"; "Unknown" if it may be mixed
    rows: int
    crs: str | None  # an EPSG code such as "EPSG:27700" where there is one, and otherwise WKT
    is_in_degrees: bool | None  # None if the file does not say
    source: bytes
    position: int  # among the layers of ``source``

    def may_hold(self, shape: str) -> bool:
        return self.rows > 0 and (shape in self.geometry or self.geometry.startswith("Unknown"))


def vector_format(content: bytes) -> str | None:
    """Returns "a GeoPackage" or "a zipped shapefile", or None for any other file."""
    if content.startswith(SQLITE_START) and content[68:72] in GEOPACKAGE_IDS:
        return "a GeoPackage"
    return "a zipped shapefile" if shapefiles_in(content) else None


def layers_in(content: bytes, name: str) -> list[Layer]:
    """Lists the layers that have shapes, in a file that ``vector_format`` knows."""
    what = str(vector_format(content))
    try:
        import pyogrio
        import shapely  # noqa: F401
    except ImportError:
        raise missing_extra(name, what, "gis", "GeoJSON") from None
    with reading_by_library(name, what):
        if not content.startswith(SQLITE_START):
            return [_layer(title, source, 0, name) for title, source in _shapefiles(content, name).items()]
        source = _plain_geopackage(content, name)
        listed = pyogrio.list_layers(source)
        _check_layer_count(len(listed), name)
        return [_layer(title, source, at, name) for at, (title, geometry) in enumerate(listed) if geometry]


def read_layer(layer: Layer, name: str) -> tuple[np.ndarray, pd.DataFrame]:
    """Returns each feature's shapely geometry, which is None if it has none, and the features' attributes."""
    import shapely
    from pyogrio import raw

    with reading_by_library(name, "a file of map features"):
        about, _, shapes, fields = raw.read(
            layer.source, layer=layer.position, max_features=min(layer.rows, MAX_ROWS + 2)
        )
        check_shape(name, len(shapes), len(fields) + 2)
        return shapely.from_wkb(shapes, on_invalid="ignore"), pd.DataFrame(
            dict(zip(about["fields"], fields, strict=True))
        )


def holds_only_polygons(content: bytes, name: str) -> bool:
    """Tells whether the file is a GeoPackage or a zipped shapefile with polygons and no points."""
    layers = layers_in(content, name) if vector_format(content) else []
    kinds = set()
    for layer in layers:
        if layer.geometry.startswith("Unknown"):
            kinds |= {shape.geom_type for shape in read_layer(layer, name)[0] if shape}
        elif layer.rows:
            kinds.add(layer.geometry)
    return any("Polygon" in kind for kind in kinds) and not any("Point" in kind for kind in kinds)


def polygons_as_geojson(content: bytes, name: str = "The file") -> dict[str, Any] | None:
    """Returns the polygons of a GeoPackage or a zipped shapefile as a GeoJSON FeatureCollection.

    It returns None for another kind of file, or one with no polygons.
    """
    layers = layers_in(content, name) if vector_format(content) else []
    found = [(layer, polygons) for layer in layers if (polygons := _polygons_of(layer, name))]
    if not found:
        return None
    if len(found) > 1:
        titles = ", ".join(layer.name[:40] for layer, _ in found[:10])
        raise InputError(
            f"{name} has {len(found)} layers of polygons: {titles}. Export the one that you need."
        )
    layer, polygons = found[0]
    features = [{"type": "Feature", "properties": {}, "geometry": _geometry(each)} for each in polygons]
    collection: dict[str, Any] = {"type": "FeatureCollection", "features": features}
    if layer.crs:
        collection["crs"] = {"type": "name", "properties": {"name": layer.crs}}
    return collection


def _polygons_of(layer: Layer, name: str) -> list[Any]:
    import shapely

    shapes = read_layer(layer, name)[0] if layer.may_hold("Polygon") else ()
    polygons = [shape for shape in shapes if shape and shape.geom_type in ("Polygon", "MultiPolygon")]
    # Each ring repeats its first vertex.
    rings = shapely.get_rings(shapely.get_parts(polygons)) if polygons else []
    check_vertices(name, int(shapely.get_num_coordinates(rings).sum()) - len(rings))
    return polygons


def _geometry(shape: Any) -> dict[str, Any]:
    import shapely

    polygons = [
        [shapely.get_coordinates(ring).tolist() for ring in shapely.get_rings(part)]
        for part in shapely.get_parts(shape)
    ]
    return {"type": shape.geom_type, "coordinates": polygons[0] if shape.geom_type == "Polygon" else polygons}


def _layer(title: str, source: bytes, position: int, name: str) -> Layer:
    import pyogrio
    from rasterio.crs import CRS

    about = pyogrio.read_info(source, layer=position, force_feature_count=True)
    check_shape(name, about["features"], len(about["fields"]) + 2)
    crs, is_in_degrees = about["crs"], None
    if crs and "Undefined" not in crs[:40]:
        system = CRS.from_epsg(int(crs[5:])) if crs.startswith("EPSG:") else CRS.from_wkt(crs)
        is_in_degrees = system.is_geographic
        crs = f"EPSG:{code}" if (code := system.to_epsg()) else crs
    else:
        crs = None
    return Layer(
        name=str(title),
        geometry=str(about["geometry_type"]),
        rows=about["features"],
        crs=crs,
        is_in_degrees=is_in_degrees,
        source=source,
        position=position,
    )


def _check_layer_count(count: int, name: str) -> None:
    if count > MAX_LAYERS:
        raise InputError(
            f"{name} has more than {MAX_LAYERS} layers, which is the limit. Export the one you need."
        )


def _plain_geopackage(content: bytes, name: str) -> bytes:
    """Drops the views, and refuses virtual tables and computed columns. Any of them could run or open something."""
    # These two bytes ask for a journal beside the file, which one in memory cannot have.
    content = content[:18] + b"\x01\x01" + content[20:]
    with closing(sqlite3.connect(":memory:", isolation_level=None)) as database:
        database.deserialize(content)
        database.execute("PRAGMA trusted_schema = OFF")
        for (view,) in database.execute("SELECT name FROM sqlite_master WHERE type = 'view'").fetchall():
            quoted = view.replace('"', '""')
            database.execute(f'DROP VIEW "{quoted}"')
        statements = database.execute("SELECT name, sql FROM sqlite_master WHERE sql NOT NULL").fetchall()
        for title, statement in statements:
            is_table = statement.upper().split()[1:2] == ["TABLE"]
            if not _PLAIN_STATEMENT.fullmatch(statement) or (is_table and _is_computed(database, title)):
                raise InputError(
                    f"{name} has a table, “{title[:40]}”, that is worked out or kept elsewhere, so it is not read. "
                    "Export the layer that you need to a new GeoPackage."
                )
        return database.serialize()


def _is_computed(database: sqlite3.Connection, table: str) -> bool:
    """A long default counts too, since it is stored once and read for every row."""
    query = "SELECT 1 FROM pragma_table_xinfo(?) WHERE hidden = 2 OR length(dflt_value) > ?"
    return database.execute(query, [table, LONGEST_DEFAULT]).fetchone() is not None


def _shapefiles(content: bytes, name: str) -> dict[str, bytes]:
    """Returns a new zip for each shapefile, by its name, with its own parts and nothing else."""
    archive, stems = open_zip(content, name), shapefiles_in(content)
    _check_layer_count(len(stems), name)
    members = {each.filename.casefold(): each for each in archive.infolist()}
    found, size = {}, 0
    for stem in stems:
        wanted = {ending: f"{stem}.{ending}".casefold() for ending in (*NEEDED_PARTS, *OTHER_PARTS)}
        parts = {ending: members[member] for ending, member in wanted.items() if member in members}
        if absent := [f".{ending}" for ending in NEEDED_PARTS if ending not in parts]:
            raise InputError(
                f"{name} has {stem}.shp without its {' and '.join(absent)}. Zip all the shapefile's parts together."
            )
        size += sum(part.file_size for part in parts.values())
        check_size(name, size, MAX_BYTES, unpacked=True)
        found[stem] = _zipped({ending: _member(archive, part) for ending, part in parts.items()})
    return found


def _member(archive: zipfile.ZipFile, part: zipfile.ZipInfo) -> bytes:
    # Asking for the declared size bounds the memory, even if more is packed there.
    with archive.open(part) as stream:
        return stream.read(part.file_size)


def _zipped(parts: dict[str, bytes]) -> bytes:
    if not (parts["shp"].startswith(SHAPEFILE_START) and parts["shx"].startswith(SHAPEFILE_START)):
        raise ValueError("It is a shapefile only by its name.")
    # The index has each shape's place and length, in pairs of bytes.
    lengths = np.frombuffer(parts["shx"][SHAPEFILE_HEADER_BYTES:], ">u4")[1::2]
    if 2 * lengths.sum(dtype=np.int64) > len(parts["shp"]):
        raise ValueError("The index lists more than the file holds.")
    buffer = io.BytesIO()
    with zipfile.ZipFile(buffer, "w") as archive:
        for ending, part in parts.items():
            archive.writestr(f"layer.{ending}", part)
    return buffer.getvalue()
