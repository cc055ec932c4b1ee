"""A longitude is the same place whichever way it is written: −175° is 185°."""

import re
from collections.abc import Callable, Sequence
from dataclasses import dataclass

import numpy as np

from engine.core.arrays import Array
from engine.core.place_names import ACROSS
from splineviz.data.axis_names import bearing, find_plane, has_other_meaning

# Longitudes that were rewritten to keep neighbours together can reach this. Larger numbers are not degrees.
MAX_LONGITUDE, MAX_LATITUDE = 540, 90


@dataclass(frozen=True)
class Longitudes:
    """Holds the position of a column of them, and its range in the fitted rows."""

    column: int
    west: float
    east: float

    def placed(self, new: Array) -> Array:
        """Rewrites longitudes as the fitted ones are: within their range, or else within 180° of its middle."""
        turns = np.floor((new - (self.west + self.east) / 2 + 180) / 360)
        stays = ((new >= self.west) & (new <= self.east)) | (np.abs(new) > MAX_LONGITUDE + 180)
        return np.where(stays, new, new - 360 * turns)


def find_longitudes(names: Sequence[str], column: Callable[[int], Array]) -> Longitudes | None:
    """``column`` gives the fitted values at a position, and is asked only for those named as degrees."""
    if pair := find_plane(names, ["degrees"]):
        found = [pair[0]] if np.abs(column(pair[1])).max() <= MAX_LATITUDE else []
    else:
        found = [at for at, name in enumerate(names) if is_longitude(name) and not has_other_meaning(name)]
    if not found or np.abs(values := column(found[0])).max() > MAX_LONGITUDE:
        return None
    return Longitudes(found[0], float(values.min()), float(values.max()))


def is_longitude(name: str) -> bool:
    own = bearing(name)
    return own is not None and (own.system, own.direction) == ("degrees", ACROSS)


def is_latitude(name: str) -> bool:
    own = bearing(name)
    return own is not None and own.system == "degrees" and own.direction != ACROSS


def is_surely_longitude(name: str) -> bool:
    """Judges by the name alone. In Spanish, "longitud" is also any length."""
    return is_longitude(name) and not re.search("longitud(?![ei])", name.casefold())


def find_degrees(names: Sequence[str], column: Callable[[int], Array]) -> tuple[int, int] | None:
    """Returns the positions of a longitude and a latitude whose values can be degrees, if there are both."""
    possible = []
    for position, name in enumerate(names):
        if is_longitude(name) or is_latitude(name):
            limit = MAX_LONGITUDE if is_longitude(name) else MAX_LATITUDE
            sizes = np.abs(column(position))
            if not np.isnan(sizes).all() and np.nanmax(sizes) <= limit:
                possible.append(position)
    plane = find_plane([names[position] for position in possible])
    return (possible[plane[0]], possible[plane[1]]) if plane else None
