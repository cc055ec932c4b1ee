"""Boundaries and station tables that the tests of clipped maps share."""

import json

import numpy as np

from tests import examples

MONTHS = ["Jan", "Feb", "Mar", "Apr", "May", "Jun", "Jul", "Aug", "Sep", "Oct", "Nov", "Dec"]


def blob(east, north, radius, seed, count=40):
    """Returns a closed, uneven ring round a place."""
    angles = np.linspace(0, 2 * np.pi, count, endpoint=False)
    radii = radius * np.random.default_rng(seed).uniform(0.85, 1.1, count)
    ring = np.column_stack([east + 1.3 * radii * np.cos(angles), north + radii * np.sin(angles)])
    return [*ring.tolist(), ring[0].tolist()]


def geojson(*polygons):
    features = [
        {"type": "Feature", "properties": {}, "geometry": {"type": "Polygon", "coordinates": rings}}
        for rings in polygons
    ]
    return json.dumps({"type": "FeatureCollection", "features": features}).encode()


def moved(polygons, change):
    return [[[change(*vertex) for vertex in ring] for ring in rings] for rings in polygons]


# Two parts of Colorado, the larger with a hole.
POLYGONS = [[blob(-106.3, 39, 1.6, 0), blob(-106, 39.2, 0.4, 1, 9)], [blob(-103, 38.2, 0.7, 2, 15)]]
BOUNDARY = geojson(*POLYGONS)


def monthly_stations():
    """Returns Colorado's stations with twelve simulated months of temperature, and no heights."""
    stations, noise = examples.table("colorado"), np.random.default_rng(0)
    table = stations[["lon", "lat"]].copy()
    for position, month in enumerate(MONTHS):
        season = -12 * np.cos(2 * np.pi * position / 12)
        table[month] = (stations["temp"] - 7 + season + noise.normal(0, 0.3, len(table))).round(2)
    return table
