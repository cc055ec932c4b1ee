"""The part of the plane that a map covers. A box is [[west, south], [east, north]], in the table's coordinates."""

import numpy as np

from engine.core.arrays import Array
from engine.core.errors import InputError
from splineviz.settings.grid import GridSettings


def box_round(places: Array) -> Array:
    return np.array([places.min(axis=0), places.max(axis=0)])


def overlap(first: Array, second: Array) -> Array | None:
    """Returns the box that two have in common, if there is one."""
    common = np.array([np.maximum(first[0], second[0]), np.minimum(first[1], second[1])])
    return common if (common[0] < common[1]).all() else None


def surroundings(box: Array) -> Array:
    """Returns the box with its own width and height added on every side. A map should reach no further."""
    return box + np.outer([-1, 1], box[1] - box[0])


def typed_extent(choices: GridSettings, usual: Array, is_in_degrees: bool) -> Array:
    """Returns the chosen edges, or else the usual ones, as [[west, south], [east, north]]."""
    sides = [
        float(own) if side is None else side for side, own in zip(choices.sides, usual.ravel(), strict=True)
    ]
    west, south, east, north = sides
    if not (west < east and south < north):
        message = (
            f"The extent is west {west:.10g}, south {south:.10g}, east {east:.10g}, north {north:.10g}. "
            "West must be less than east, and south less than north."
        )
        if is_in_degrees and west > 0 > east:
            message += " To cross 180°, write 190 for −170."
        raise InputError(message)
    if not np.isfinite([east - west, north - south]).all():
        raise InputError("The extent is too wide to divide into cells. Choose a smaller one.")
    if is_in_degrees and any(
        abs(side or 0) > most for side, most in zip(choices.sides, (540, 90, 540, 90), strict=True)
    ):
        raise InputError(
            "The extent is not in degrees, as the table's coordinates are. Give it as longitude west, "
            "latitude south, longitude east and latitude north."
        )
    return np.reshape(sides, (2, 2))


def turned_towards(extent: Array, box: Array, is_in_degrees: bool) -> Array:
    """Returns the extent with its longitudes written the same way as those of the ``box``."""
    turns = np.round((box[:, 0].mean() - extent[:, 0].mean()) / 360) if is_in_degrees else 0
    return extent + np.array([360 * turns, 0])


def box_in_words(box: Array) -> str:
    return f"{box[0, 0]:.7g} to {box[1, 0]:.7g} across and {box[0, 1]:.7g} to {box[1, 1]:.7g} up"
