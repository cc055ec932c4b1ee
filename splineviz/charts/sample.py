"""Which rows a chart draws, when there are too many to draw them all."""

from dataclasses import dataclass

import numpy as np

from engine.core.arrays import Array, Indices
from engine.core.fit import Fit

MAX_POINTS, SAMPLE_POINTS = 5000, 2000
HIGHEST_LEVERAGES = 100
# So many of the worst down-weighted rows are sure of a place in a sample.
WORST_OUTLIERS = 500


@dataclass(frozen=True)
class DrawnRows:
    rows: Indices
    in_view: int  # how many of them lie in the view
    remark: str = ""


class RowSampler:
    """It ranks the rows once, so that a closer view only ever adds points. Down-weighted rows come first,
    and then the highest leverages.
    """

    def __init__(self, fit: Fit, is_preview: bool = False) -> None:
        self._ranks: Array | None = None
        self.whole = DrawnRows(np.arange(fit.n), fit.n)
        if fit.n > MAX_POINTS:
            self._ranks = np.random.default_rng(0).random(fit.n, dtype=np.float32)
            if not is_preview:
                self._ranks[np.argpartition(fit.leverage, -HIGHEST_LEVERAGES)[-HIGHEST_LEVERAGES:]] = -1
            self._ranks[fit.model.noise.down_weighted.rows[:WORST_OUTLIERS]] = -2
            remark = f"Points: a fixed sample of {SAMPLE_POINTS:,} of {fit.n:,}."
            self.whole = DrawnRows(_first(self._ranks, self.whole.rows), SAMPLE_POINTS, remark)

    def within(self, sites: Array, ranges: list[tuple[float, float]]) -> DrawnRows:
        """Returns the rows for a view of these ranges of the first predictors.

        The whole view's points stay, outside it.
        """
        if self._ranks is None:
            return self.whole
        low, high = np.transpose(ranges)
        sites = sites[:, : len(ranges)]
        inside = np.flatnonzero(np.all((sites >= low) & (sites <= high), axis=1))
        if len(inside) <= MAX_POINTS:
            return DrawnRows(
                np.union1d(inside, self.whole.rows), len(inside), f"Points: all {len(inside):,} in view."
            )
        remark = f"Points: a sample of {SAMPLE_POINTS:,} of the {len(inside):,} in view."
        return DrawnRows(np.union1d(_first(self._ranks, inside), self.whole.rows), SAMPLE_POINTS, remark)


def _first(ranks: Array, rows: Indices) -> Indices:
    return np.sort(rows[np.argpartition(ranks[rows], SAMPLE_POINTS)[:SAMPLE_POINTS]])
