"""Longitudes and latitudes: recognising them, reading them, and a local projection."""

import re
from collections.abc import Iterable

import numpy as np
import pandas as pd

from engine.core.arrays import Array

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


def is_longitude(name: str) -> bool:
    return bool(
        re.search(r"(?<![a-z])(lon|lng)(?![a-z])|longitude|^long\W*(deg\w*|°|e)?\W*$", name.casefold())
    )


def is_latitude(name: str) -> bool:
    return bool(re.search(r"(?<![a-z])lat(?![a-z])|latitude", name.casefold()))


def parse_angle(text: str) -> float:
    """Degrees from forms such as 105.2W and 105°12′30″ W; NaN for anything else."""
    match = _ANGLE.fullmatch(text.strip())
    side = match and (match[1] or match[6] or "").upper()
    # Without a degree sign, S12 is likelier a name than a latitude.
    if not match or not (match[6] or re.search("[°º]", text)):
        return np.nan
    degrees = sum(float(part.replace(",", ".")) / 60**k for k, part in enumerate(match.groups()[2:5]) if part)
    return -degrees if match[2] == "-" or side in ("S", "W") else degrees


def without_break(longitudes: Array) -> Array | None:
    """The longitudes with no break among neighbours, however they were written; None if they have none already.

    They wrap round at 180°, unless the data straddle it and leave a wide gap elsewhere.
    """
    valid = np.abs(longitudes) <= 360
    written = longitudes[valid]
    if written.size < 2:
        return None
    turns = -np.floor((written + 180) / 360)
    east = np.sort(written + 360 * turns)
    gaps = np.diff(east)
    if gaps.max() > max(LEAST_GAP, east[0] + 360 - east[-1]):
        turns += written + 360 * turns <= east[np.argmax(gaps)]
    if np.ptp(turns) == 0:
        return None
    joined = longitudes.copy()
    joined[valid] += 360 * turns
    return joined


def find_degrees(frame: pd.DataFrame) -> tuple[str, str] | None:
    """The longitude and latitude among the columns, if there are both."""
    numeric = [name for name in frame.columns if frame[name].dtype.kind in "iuf"]
    found = [
        next((name for name in numeric if test(name) and frame[name].abs().max() <= most), None)
        for test, most in ((is_longitude, 540), (is_latitude, 90))
    ]
    return (found[0], found[1]) if found[0] and found[1] and found[0] != found[1] else None


def projection(
    frame: pd.DataFrame, longitude: str, latitude: str, taken: Iterable[str]
) -> tuple[Projection, str]:
    """An equirectangular projection about the data's middle, in km, and a sentence on its accuracy.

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


def projected(frame: pd.DataFrame, how: Projection) -> pd.DataFrame:
    moved = frame.copy(deep=False)
    for name, centre, factor in how.values():
        moved[name] = (frame[name] - centre) * factor
    return moved.rename(columns={name: title for title, (name, *_) in how.items()})
