"""A region as one line of text, for a saved analysis, a link, a lesson or the browser's store."""

import base64
import zlib
from weakref import WeakKeyDictionary

import numpy as np

from splineviz.data.regions import MAX_VERTICES, Region

# Each ring has at least three vertices, and adds its closing one and a NaN.
MAX_BYTES = 16 * 2 * MAX_VERTICES
_texts: WeakKeyDictionary[Region, str] = WeakKeyDictionary()


def region_text(region: Region) -> str:
    """Writes the vertices, packed and in base 64, and after a space the name."""
    if region not in _texts:
        packed = zlib.compress(region.rings.astype("<f8").tobytes(), 1)
        _texts[region] = f"{base64.urlsafe_b64encode(packed).decode()} {region.name}"
    return _texts[region]


def saved_region(text: str) -> Region | None:
    """Reads what ``region_text`` wrote. Nothing in it is trusted, and damaged text gives None."""
    code, _, name = text.partition(" ")
    try:
        content = zlib.decompressobj().decompress(base64.urlsafe_b64decode(code), MAX_BYTES)
        rings = np.frombuffer(content, "<f8").reshape(2, -1)
    except (ValueError, zlib.error):
        return None
    is_break = np.isnan(rings)
    if not rings.size or not is_break[0, -1] or (is_break[0] != is_break[1]).any() or np.isinf(rings).any():
        return None
    lasts = np.flatnonzero(is_break[0]) - 1
    firsts = np.r_[0, lasts[:-1] + 2]
    if (lasts - firsts < 3).any() or (rings[:, firsts] != rings[:, lasts]).any():
        return None
    return Region(name, rings)
