"""Reads a map's boundary from GeoJSON, a GeoPackage or a zipped shapefile, and writes one back as GeoJSON."""

import json
from collections.abc import Iterator
from typing import Any

import numpy as np

from engine.core.arrays import Array
from engine.core.errors import InputError
from splineviz.data.files import File, Kind, harmless_name
from splineviz.data.regions import Region, check_vertices
from splineviz.data.vector_files import polygons_as_geojson, vector_format

BREAK = np.full((1, 2), np.nan)


def region_in(file: File) -> Region:
    """Takes all the file's polygons together as one region. Any points and lines in it are passed over."""
    name = file.name
    if file.kind not in (Kind.BOUNDARY, Kind.TABLE):
        raise file.refusal_as(Kind.BOUNDARY)
    if vector_format(file.content):
        return region_from_geojson(polygons_as_geojson(file.content, name) or {}, name)
    if not file.content.lstrip(b"\xef\xbb\xbf \t\r\n").startswith(b"{"):
        raise InputError(
            f"{name} is not GeoJSON, a GeoPackage or a zipped shapefile. Export the boundary from your GIS as "
            "polygons in one of those."
        )
    try:
        document = json.loads(file.content)
    except (ValueError, RecursionError):
        raise _damaged(name) from None
    return region_from_geojson(document, name)


def region_from_geojson(document: dict[str, Any], name: str) -> Region:
    if document.get("type") == "Topology":
        raise InputError(f"{name} is TopoJSON. Convert it to GeoJSON, as mapshaper or your GIS can.")
    try:
        rings = [ring for polygon in _polygons(document) for ring in _rings_of(polygon)]
    except (ValueError, KeyError, TypeError, AttributeError, IndexError, RecursionError, OverflowError):
        raise _damaged(name) from None
    if not rings:
        raise InputError(
            f"{name} has no polygon that encloses an area. If its boundary is a line, convert that to a polygon "
            "in your GIS."
        )
    check_vertices(name, sum(len(ring) - 1 for ring in rings))
    return Region(name, np.vstack([part for ring in rings for part in (ring, BREAK)]).T.copy())


def geojson_of(region: Region) -> bytes:
    polygons: list[list[Any]] = []
    for piece in np.split(region.rings.T, np.flatnonzero(np.isnan(region.rings[0])) + 1)[:-1]:
        ring = piece[:-1]
        if _signed_area(ring) > 0 or not polygons:
            polygons.append([])
        polygons[-1].append(ring.tolist())
    geometry = {"type": "MultiPolygon", "coordinates": polygons}
    return json.dumps({"type": "Feature", "properties": {}, "geometry": geometry}).encode()


def boundary_file_name(region: Region) -> str:
    """Keeps the region's own name, if that is GeoJSON's. The name never reads as a path or an address."""
    name = harmless_name(region.name)
    return name if name.lower().endswith((".geojson", ".json")) else f"{name}.geojson"


def _damaged(name: str) -> InputError:
    return InputError(f"{name} is damaged or cut off GeoJSON. Export it again.")


def _polygons(item: dict[str, Any] | None) -> Iterator[list[Any]]:
    if item is None:
        return
    kind = item.get("type")
    if kind == "Polygon":
        yield item["coordinates"]
    elif kind == "MultiPolygon":
        yield from item["coordinates"]
    elif kind == "Feature":
        yield from _polygons(item["geometry"])
    elif kind in ("FeatureCollection", "GeometryCollection"):
        for member in item["features" if kind == "FeatureCollection" else "geometries"]:
            yield from _polygons(member)


def _rings_of(polygon: list[Any]) -> Iterator[Array]:
    """Yields the outer ring and then the holes, each closed and running the way that ``Region`` needs."""
    for position, vertices in enumerate(polygon):
        is_outer = position == 0
        ring = np.array([vertex[:2] for vertex in vertices], dtype=float).reshape(len(vertices), 2)
        if not np.isfinite(ring).all():
            raise ValueError
        if len(ring) and (ring[0] != ring[-1]).any():
            ring = np.vstack([ring, ring[0]])
        if len(ring) >= 4 and np.ptp(ring, axis=0).all():
            yield ring if (_signed_area(ring) > 0) == is_outer else ring[::-1]
        elif is_outer:
            return


def _signed_area(ring: Array) -> float:
    """It is positive for a ring that runs anticlockwise."""
    east, north = (ring - ring[0]).T
    return float(east[:-1] @ north[1:] - east[1:] @ north[:-1]) / 2
