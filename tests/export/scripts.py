"""Running an exported script."""

import warnings

import rasterio


def run(script):
    names = {}
    exec(script, names)
    return names["fit"]


def map_of(script):
    """The surface in the GeoTIFF that a script writes into the working folder."""
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", UserWarning)
        run(script)
    with rasterio.open("map.tif") as file:
        return file.read(1)
