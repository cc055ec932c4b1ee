"""Columns for common marks, ranges and captions."""

from collections.abc import Iterable

import numpy as np
from contourpy import contour_generator
from numpy.typing import ArrayLike

from engine.core.arrays import Array
from splineviz.charts.chart import Axis, Columns


def padded(*values: ArrayLike, share: float = 0.05) -> tuple[float, float]:
    """A range that holds all the values with some room, and is never empty."""
    joined = np.concatenate([np.ravel(each) for each in values])
    low, high = float(np.nanmin(joined)), float(np.nanmax(joined))
    size = max(abs(low), abs(high))
    room = share * (high - low) if high - low > 1e-12 * size else 0.05 * size or 1.0
    return low - room, high + room


def vertical(x: float, y: Axis) -> Columns:
    return {"x": np.array([x, x]), "y": np.array(y.range)}


def horizontal(y: float, x: Axis) -> Columns:
    return {"x": np.array(x.range), "y": np.array([y, y])}


def band(x: Array, lower: Array, upper: Array) -> Columns:
    return {"x": np.r_[x, x[::-1]], "y": np.r_[lower, upper[::-1]]}


def broken_lines(x: Array, rows: Array) -> Columns:
    """Many curves over the same x as one line, which paints far faster than many."""
    gaps = np.full((len(rows), 1), np.nan)
    return {"x": np.tile(np.r_[x, np.nan], len(rows)), "y": np.hstack([rows, gaps]).ravel()}


def contours(x: Array, y: Array, surface: Array, levels: Iterable[float]) -> Columns:
    generator = contour_generator(x, y, surface, line_type="ChunkCombinedNan")
    lines = [generator.lines(level)[0][0] for level in levels]
    pieces = [np.vstack([line, [np.nan, np.nan]]) for line in lines if line is not None]
    points = np.vstack(pieces) if pieces else np.empty((0, 2))
    return {"x": points[:, 0], "y": points[:, 1]}


def merged(lines: Iterable[Columns]) -> Columns:
    """Lines that each end in a NaN, as one."""
    parts = list(lines)
    return {axis: np.concatenate([part[axis] for part in parts]) for axis in "xy"}


def round_levels(low: float, high: float, count: int = 8) -> Array:
    """About ``count`` round numbers between ``low`` and ``high``."""
    rough = (high - low) / count
    decade = 10 ** np.floor(np.log10(rough))
    step = decade * min((1, 2, 5, 10), key=lambda size: abs(np.log(size * decade / rough)))
    return np.arange(np.ceil(low / step), np.floor(high / step) + 1) * step


def number(value: float, digits: int = 3) -> str:
    """For reading: a few significant digits, and a true minus sign."""
    text = f"{value:.0f}" if 10**digits <= abs(value) + 0.5 < 1e7 else f"{value:.{digits}g}"
    return text.replace("-", "−")


def decimals(value: float) -> str:
    """Two decimals, and a true minus sign."""
    return f"{value:.2f}".replace("-", "−")


def sentences(*parts: str) -> str:
    return " ".join(part for part in parts if part)
