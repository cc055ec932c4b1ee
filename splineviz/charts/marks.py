"""Columns for common marks, ranges and captions."""

import numpy as np
from numpy.typing import ArrayLike

from engine.core.arrays import Array
from splineviz.charts.chart import ACCENT, Axis, Columns, Layer
from splineviz.wording.numbers import round_levels


def padded(*values: ArrayLike, share: float = 0.05) -> tuple[float, float]:
    """Returns a range that holds all the values with some room, and is never empty."""
    joined = np.concatenate([np.ravel(each) for each in values])
    low, high = float(np.nanmin(joined)), float(np.nanmax(joined))
    size = max(abs(low), abs(high))
    if high - low > 1e-12 * size:
        room = share * (high - low)
    elif size:
        room = 0.05 * size
    else:
        room = 1.0
    return low - room, high + room


def lambda_line(size: float = 3) -> Layer:
    """Returns the upright line that follows λ. Each frame places it, under the name "lambda"."""
    return Layer("lambda", "line", ACCENT, size=size)


def vertical(x: float, y: Axis) -> Columns:
    return {"x": np.array([x, x]), "y": np.array(y.range)}


def horizontal(y: float, x: Axis) -> Columns:
    return {"x": np.array(x.range), "y": np.array([y, y])}


def broken_lines(x: Array, rows: Array) -> Columns:
    """Returns many curves over the same x as one line, which paints far faster than many."""
    gaps = np.full((len(rows), 1), np.nan)
    return {"x": np.tile(np.r_[x, np.nan], len(rows)), "y": np.hstack([rows, gaps]).ravel()}


def whole_ticks(count: int) -> tuple[float, ...]:
    """Returns ticks for an axis that counts things from 1."""
    if count < 8:
        return tuple(range(1, count + 1))
    return tuple(round_levels(1, count, 6).round().tolist())


def sentences(*parts: str) -> str:
    return " ".join(part for part in parts if part)
