"""Plain values and arrays as one block of bytes, which ``wire.js`` reads.

It holds the length of some JSON, that JSON, and then the arrays that the JSON points to, each at a multiple of 8.
"""

import json
import math
from collections.abc import Mapping
from dataclasses import dataclass, is_dataclass
from typing import Any

import numpy as np

from engine.core.arrays import Array

MISSING_CODE = 65535
# Shorter arrays are not worth making smaller.
FEWEST_TO_SHRINK = 100
# Single precision halves the traffic, unless an offset this many times the range would swallow the detail.
MAX_OFFSET = 10


class Packed(bytes):
    """This is what ``pack`` gives. It can be packed again, within a larger value, at no cost."""


@dataclass(frozen=True)
class Rounded:
    """This is an array that is only drawn, so that it can travel as two bytes a value."""

    values: Array


def pack(value: Any) -> Packed:
    blocks: list[bytes] = []
    size = 0

    def store(content: bytes, kind: str, count: int, *details: Any) -> dict[str, Any]:
        nonlocal size
        pointer = {"$": [kind, size, count, *details]}
        blocks.extend([content, bytes(-len(content) % 8)])
        size += len(content) + len(blocks[-1])
        return pointer

    def plain(value: Any) -> Any:
        match value:
            case str() | int() | None:
                return value
            case float():
                return value if math.isfinite(value) else None
            case list() | tuple():
                return list(map(plain, value))
            case Mapping():
                return {name: plain(each) for name, each in value.items()}
            case bytes():
                return store(value, "packed" if isinstance(value, Packed) else "bytes", len(value))
            case Rounded() | np.ndarray():
                stored, *details = _rounded(value.values) if isinstance(value, Rounded) else _exact(value)
                return store(stored.tobytes(), stored.dtype.str[1:], stored.size, stored.shape, *details)
            case np.generic():
                return plain(value.item())
        if is_dataclass(value):
            return plain(vars(value))
        raise TypeError(f"A {type(value).__name__} cannot be sent to the page.")

    text = json.dumps(plain(value), separators=(",", ":")).encode()
    text += b" " * (-len(text) % 8)
    return Packed(b"".join([len(text).to_bytes(8, "little"), text, *blocks]))


def _span(values: Array) -> tuple[float, float]:
    return float(np.fmin.reduce(values, axis=None)), float(np.fmax.reduce(values, axis=None))


def _exact(values: Array) -> tuple[Any, ...]:
    if values.dtype.kind == "f" and values.size >= FEWEST_TO_SHRINK:
        low, high = _span(values)
        if 1e-20 < max(-low, high) < min(1e30, MAX_OFFSET * (high - low)):
            return (values.astype("<f4"),)
    return (values.astype("<f8", copy=False),)


def _rounded(values: Array) -> tuple[Any, ...]:
    low, high = _span(values) if values.size >= FEWEST_TO_SHRINK else (math.nan, math.nan)
    if not math.isfinite(high - low):
        return _exact(values)
    step = (high - low) / (MISSING_CODE - 1) or 1.0
    return np.fmin((values - low) / step + 0.5, MISSING_CODE).astype("<u2"), low, step
