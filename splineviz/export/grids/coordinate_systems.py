"""The coordinate system that labels a grid. Nothing is ever reprojected."""

import re
from collections.abc import Iterable
from typing import Any

import numpy as np

from engine.core.arrays import Array
from engine.core.errors import InputError
from splineviz.data.rasters.raster import CoordinateSystem, Raster
from splineviz.data.rasters.reading import describe_system, gdal

# EPSG:4326, written out so that a grid can be planned without importing rasterio.
WGS_84 = CoordinateSystem(
    "WGS 84",
    'GEOGCS["WGS 84",DATUM["WGS_1984",SPHEROID["WGS 84",6378137,298.257223563,AUTHORITY["EPSG","7030"]],'
    'AUTHORITY["EPSG","6326"]],PRIMEM["Greenwich",0,AUTHORITY["EPSG","8901"]],'
    'UNIT["degree",0.0174532925199433,AUTHORITY["EPSG","9122"]],AXIS["Latitude",NORTH],AXIS["Longitude",EAST],'
    'AUTHORITY["EPSG","4326"]]',
    True,
)
# A zone is often used well beyond its official area.
DEGREES_OF_GRACE = 20


def system_of_code(code: str) -> CoordinateSystem:
    """Finds the system with an EPSG code.

    Only the number reaches GDAL, which would take other text for a path or an address.
    """
    if not (match := re.fullmatch(r"(?:EPSG *:? *)?([0-9]{1,6})", code.strip(), re.IGNORECASE)):
        raise InputError(f"“{code[:40]}” is not an EPSG code. Give one such as EPSG:32613, or just 32613.")
    with gdal() as rasterio:
        try:
            crs = rasterio.CRS.from_epsg(int(match[1]))
        except rasterio.errors.CRSError:
            raise InputError(
                f"There is no coordinate system EPSG:{match[1]}. Look its code up in your GIS."
            ) from None
        system = describe_system(crs)
        if not (crs.is_geographic or crs.is_projected):
            raise InputError(
                f"EPSG:{match[1]} ({system.name}) is not a system for a map. Give that of the two coordinates."
            )
        return system


def system_for(
    code: str, names: tuple[str, str], sites: Array, is_in_degrees: bool, rasters: Iterable[Raster]
) -> CoordinateSystem | None:
    """Chooses a raster's own system, or that of the ``code``, or WGS 84 for degrees.

    ``sites`` has a column across and one up.
    """
    chosen = system_of_code(code) if code else None
    for raster in rasters:
        if own := raster.grid.system:
            if chosen and not _is_same(chosen, own):
                raise InputError(
                    f"{raster.name} is in {own.name}, not {chosen.name}, and splineviz does not reproject. "
                    "Leave the code out, and reproject the result in your GIS."
                )
            return own
    if chosen is None:
        return WGS_84 if is_in_degrees else None
    _check_coordinates(chosen, f"“{names[0]}” and “{names[1]}”", sites, is_in_degrees)
    return chosen


def gdal_system(system: CoordinateSystem) -> Any:
    with gdal() as rasterio:
        try:
            return rasterio.CRS.from_wkt(system.wkt)
        except rasterio.errors.CRSError:
            raise InputError(
                f"The coordinate system “{system.name}” is damaged. Add the raster again from its file."
            ) from None


def prj_text(system: CoordinateSystem) -> str:
    """Writes the system in ESRI's dialect of WKT, which is the one that ArcGIS reads beside an ASCII grid."""
    with gdal() as rasterio:
        try:
            crs = gdal_system(system)
            text = str(crs.to_wkt(version="WKT1_ESRI"))
            code = crs.to_epsg() or rasterio.CRS.from_wkt(text).to_epsg()
        except rasterio.errors.CRSError:
            raise InputError(f"A .prj file cannot describe {system.name}. Use a GeoTIFF.") from None
    # Without its code, GDAL takes EPSG:4326 for OGC:CRS84. It knows a projected system by its name.
    return (
        f'{text[:-1]},AUTHORITY["EPSG",{code}]]'
        if code and text.startswith("GEOGCS") and ",VERTCS" not in text
        else text
    )


def _is_same(first: CoordinateSystem, second: CoordinateSystem) -> bool:
    with gdal():
        one, other = gdal_system(first), gdal_system(second)
        # A .prj file gives neither a code nor the order of the axes.
        return bool(one == other or one.to_epsg() == other.to_epsg() or prj_text(first) == prj_text(second))


def _check_coordinates(system: CoordinateSystem, pair: str, sites: Array, is_in_degrees: bool) -> None:
    remedy = "Give the code of the system that they are in, or none: splineviz does not reproject."
    if system.is_geographic:
        if (np.abs(sites).max(axis=0) > (540, 90)).any():
            raise InputError(f"{system.name} is in degrees, but {pair} are too large for that. {remedy}")
    elif is_in_degrees:
        raise InputError(f"{system.name} is a projected system, but {pair} are in degrees. {remedy}")
    elif not _is_near_its_area(system, *np.median(sites, axis=0)):
        raise InputError(f"{pair} lie far outside the area that {system.name} is for. {remedy}")


def _is_near_its_area(system: CoordinateSystem, east: float, north: float) -> bool:
    with gdal() as rasterio:
        from rasterio._err import CPLE_BaseError, CPLE_NotSupportedError
        from rasterio.warp import transform

        crs = gdal_system(system)
        # Only the register's own entry has the area.
        entry = rasterio.CRS.from_epsg(code) if (code := crs.to_epsg()) else crs
        if not (box := re.search(r"BBOX\[([^]]*)]", entry.to_wkt(version="WKT2_2019"))):
            return True
        try:
            (longitude,), (latitude,) = transform(entry, gdal_system(WGS_84), [east], [north])
        except CPLE_BaseError as error:
            return isinstance(error, CPLE_NotSupportedError)
    south_edge, west_edge, north_edge, east_edge = map(float, box[1].split(","))
    width = (east_edge - west_edge) % 360 or 360
    return bool(
        south_edge - DEGREES_OF_GRACE <= latitude <= north_edge + DEGREES_OF_GRACE
        and (longitude - west_edge + DEGREES_OF_GRACE) % 360 <= width + 2 * DEGREES_OF_GRACE
    )
