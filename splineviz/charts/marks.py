"""Columns for common marks, ranges and captions."""

import numpy as np
from numpy.typing import ArrayLike

from engine.core.arrays import Array
from splineviz.charts.chart import ACCENT, Axis, Columns, Layer
from splineviz.wording.numbers import round_levels


def padded(*values: ArrayLike, share: float = 0.05) -> tuple[float, float]:
    """A range that holds all the values with some room, and is never empty."""
    joined = np.concatenate([np.ravel(each) for each in values])
    low, high = float(np.nanmin(joined)), float(np.nanmax(joined))
    size = max(abs(low), abs(high))
    room = share * (high - low) if high - low > 1e-12 * size else 0.05 * size or 1.0
    return low - room, high + room


def lambda_line(size: float = 3) -> Layer:
    """The upright line that follows λ. Each frame places it, under the name "lambda"."""
    return Layer("lambda", "line", ACCENT, size=size)


def vertical(x: float, y: Axis) -> Columns:
    return {"x": np.array([x, x]), "y": np.array(y.range)}


def horizontal(y: float, x: Axis) -> Columns:
    return {"x": np.array(x.range), "y": np.array([y, y])}


def broken_lines(x: Array, rows: Array) -> Columns:
    """Many curves over the same x as one line, which paints far faster than many."""
    gaps = np.full((len(rows), 1), np.nan)
    return {"x": np.tile(np.r_[x, np.nan], len(rows)), "y": np.hstack([rows, gaps]).ravel()}


def whole_ticks(count: int) -> tuple[float, ...]:
    """For an axis that counts things from 1."""
    return tuple(range(1, count + 1)) if count < 8 else tuple(round_levels(1, count, 6).round().tolist())


def sentences(*parts: str) -> str:
    return " ".join(part for part in parts if part)
