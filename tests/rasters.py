"""Raster files for the tests, written by GDAL."""

import numpy as np
import rasterio
from rasterio.transform import Affine

from splineviz.assets import asset

ELEVATION_FILE = asset("data", "colorado_elevation.asc")
ELEVATION = np.loadtxt(ELEVATION_FILE, skiprows=6)
PLACE = Affine(1 / 12, 0, -109.5 - 1 / 24, 0, -1 / 12, 41.5 + 1 / 24)


def moved(place, factor=1, east=0):
    return Affine(factor * place.a, 0, factor * place.c + east, 0, factor * place.e, factor * place.f)


def geotiff(values=ELEVATION, transform=PLACE, crs="EPSG:4326", dtype="float32", scale=None, **profile):
    bands = np.asarray(values, dtype).reshape(-1, *np.shape(values)[-2:])
    count, height, width = bands.shape
    with rasterio.MemoryFile() as memory:
        with memory.open("GTiff", width, height, count, crs, transform, dtype, **profile) as file:
            file.write(bands)
            if scale:
                file.scales, file.offsets = scale
        return memory.read()
