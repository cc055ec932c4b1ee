"""Longitudes and latitudes: recognising them, reading them, and a local projection."""

import re
from collections.abc import Iterable

import numpy as np
import pandas as pd

from engine.core.arrays import Array
from splineviz.data import longitudes
from splineviz.data.axis_names import find_plane

# Each new column's title → the column that it is made from, the centre, and km a degree.
Projection = dict[str, tuple[str, float, float]]

KM_A_DEGREE = 111.195
# A gap between sites narrower than this is no reason to move the place where longitudes wrap round.
LEAST_GAP = 30

_PART = r"(\d+(?:[.,]\d+)?)"
_ANGLE = re.compile(
    rf"([NSEW])? *([+-])?{_PART} *(?:[°º] *(?:{_PART} *['′] *(?:{_PART} *(?:[\"″]|'')?)?)?)? *([NSEW])?",
    re.IGNORECASE,
)
_COLON_ANGLE = re.compile(
    r"(?P<before>[NSEW])? *(?P<sign>[-+−])? *(?P<degrees>\d{1,3}):(?P<minutes>[0-5]?\d(?:[.,]\d+)?)"
    r"(?::(?P<seconds>[0-5]?\d(?:[.,]\d+)?|60(?:[.,]0+)?))? *(?P<after>[NSEW])?"
)


def is_latitude(name: str) -> bool:
    return longitudes.is_latitude(name)


def is_longitude(name: str) -> bool:
    return longitudes.is_surely_longitude(name)


def parse_angle(text: str) -> float:
    """Returns degrees from forms such as 105.2W and 105°12′30″ W; NaN for anything else."""
    match = _ANGLE.fullmatch(text.strip())
    side = match and (match[1] or match[6] or "").upper()
    # Without a degree sign, S12 is likelier a name than a latitude.
    if not match or not (match[6] or re.search("[°º]", text)):
        return np.nan
    degrees = sum(float(part.replace(",", ".")) / 60**k for k, part in enumerate(match.groups()[2:5]) if part)
    return -degrees if match[2] == "-" or side in ("S", "W") else degrees


def parse_colon_angle(text: str) -> float:
    """Returns degrees from forms such as +49:18:11 and 5:44.5W; NaN for anything else."""
    match = _COLON_ANGLE.fullmatch(text.strip())
    if not match:
        return np.nan
    parts = (match[part] or "0" for part in ("degrees", "minutes", "seconds"))
    degrees = sum(float(part.replace(",", ".")) / 60**k for k, part in enumerate(parts))
    is_negative = match["sign"] in ("-", "−") or (match["before"] or match["after"]) in ("S", "W")
    return -degrees if is_negative else degrees


def is_surely_colon_angle(text: str) -> bool:
    """Tells whether it has a compass point, or a plus sign and seconds, as no clock or duration has."""
    match = _COLON_ANGLE.fullmatch(text.strip())
    return bool(match and (match["before"] or match["after"] or (match["sign"] == "+" and match["seconds"])))


def without_break(values: Array) -> Array | None:
    """Returns the longitudes with no break among neighbours, however they were written; None if they have none already.

    They wrap round at 180°, unless the data straddle it and leave a wide gap elsewhere.
    """
    valid = np.abs(values) <= 360
    written = values[valid]
    if written.size < 2:
        return None
    turns = -np.floor((written + 180) / 360)
    east = np.sort(written + 360 * turns)
    gaps = np.diff(east)
    if gaps.max() > max(LEAST_GAP, east[0] + 360 - east[-1]):
        turns += written + 360 * turns <= east[np.argmax(gaps)]
    if np.ptp(turns) == 0:
        return None
    joined = values.copy()
    joined[valid] += 360 * turns
    return joined


def find_degrees(frame: pd.DataFrame) -> tuple[str, str] | None:
    """Returns the longitude and latitude among the columns, if there are both."""
    names = _numeric(frame)
    plane = longitudes.find_degrees(names, lambda position: frame[names[position]].to_numpy(float))
    return (names[plane[0]], names[plane[1]]) if plane else None


def find_map_axes(frame: pd.DataFrame) -> tuple[str, str] | None:
    """Returns the columns whose names say that they run across and up a map, if there are both."""
    names = _numeric(frame)
    plane = find_plane(names)
    return find_degrees(frame) or ((names[plane[0]], names[plane[1]]) if plane else None)


def in_map_order(frame: pd.DataFrame) -> list[str]:
    """Returns the columns' names: the one that runs across, the one that runs up, and then the others as they were."""
    return list(dict.fromkeys([*(find_map_axes(frame) or ()), *frame.columns]))


def written_like(points: pd.DataFrame, fitted: pd.DataFrame) -> pd.DataFrame:
    """Rewrites longitudes as the fitted ones are: one file may count them from −180°, and the other from 0°."""
    names = _numeric(fitted)
    found = longitudes.find_longitudes(names, lambda at: fitted[names[at]].to_numpy(float))
    if found is None or (name := names[found.column]) not in points:
        return points
    moved = points.copy(deep=False)
    moved[name] = found.placed(points[name].to_numpy(float))
    return moved


def _numeric(frame: pd.DataFrame) -> list[str]:
    return [name for name, kind in frame.dtypes.items() if kind.kind in "iuf"]


def projection(
    frame: pd.DataFrame, longitude: str, latitude: str, taken: Iterable[str]
) -> tuple[Projection, str]:
    """Returns an equirectangular projection about the data's middle, in km, and a sentence on its accuracy.

    Its two columns avoid the names that are ``taken``.
    """
    east, north = (float(frame[name].min() + frame[name].max()) / 2 for name in (longitude, latitude))
    shrink = float(np.cos(np.radians(north)))
    error = np.abs(np.cos(np.radians(frame[latitude])) / shrink - 1).max()
    remark = (
        f"Distance is in km, on a flat map centred on longitude {east:.2f}°, latitude {north:.2f}°. "
        f"East–west distances are off by up to {error:.0%} at its edges."
    )
    clash = " (projected)" if {"km east", "km north"} & set(taken) else ""
    return {
        f"km east{clash}": (longitude, east, KM_A_DEGREE * shrink),
        f"km north{clash}": (latitude, north, KM_A_DEGREE),
    }, remark
