"""A curve's response in the order of its predictor, as the checks for seasons and correlation need it."""

from dataclasses import dataclass, replace

import numpy as np

from engine.core.arrays import Array
from engine.core.lazy import cached_property

# An even grid may have this many points for each site, so that a long gap costs little.
MOST_POINTS_A_SITE = 4
# Gaps that differ by less than this share of the usual one are even, as the months are.
EVEN_WITHIN = 0.12
MOST_GAPS_SAMPLED = 20_000


@dataclass(frozen=True)
class Sequence:
    """It holds the sites in increasing order, with the mean response at each."""

    x: Array
    y: Array

    @classmethod
    def of_rows(cls, x: Array, y: Array, weights: Array) -> "Sequence":
        if not np.all(x[1:] >= x[:-1]):
            order = np.argsort(x)
            x, y, weights = x[order], y[order], weights[order]
        is_new = np.append(True, x[1:] > x[:-1])
        if is_new.all():
            return cls(x, y)
        starts = np.flatnonzero(is_new)
        return cls(x[starts], np.add.reduceat(weights * y, starts) / np.add.reduceat(weights, starts))

    def __len__(self) -> int:
        return len(self.x)

    @property
    def span(self) -> float:
        return float(self.x[-1] - self.x[0])

    @cached_property
    def step(self) -> float:
        """Returns the usual gap between neighbouring sites."""
        gaps = np.diff(self.x)[:: max(1, len(self) // MOST_GAPS_SAMPLED)]
        middle = np.quantile(gaps, 0.5, method="lower")
        return float(gaps[np.abs(gaps - middle) <= middle / 2].mean())

    @cached_property
    def is_even(self) -> bool:
        return bool(np.abs(np.diff(self.x) - self.step).max() < EVEN_WITHIN * self.step)

    def less(self, part: Array) -> "Sequence":
        return replace(self, y=self.y - part)

    def middle(self, most: int) -> "Sequence":
        """Returns a stretch from the middle, with no more than this many sites."""
        start = max(0, (len(self) - most) // 2)
        return Sequence(self.x[start : start + most], self.y[start : start + most])

    def on_even_grid(self) -> "Sequence":
        """Returns the sequence at its usual step throughout, with straight lines across any gaps."""
        if self.is_even:
            return self
        count = min(round(self.span / self.step) + 1, MOST_POINTS_A_SITE * len(self))
        grid = np.linspace(self.x[0], self.x[-1], count)
        # Sites that crowd into one cell are averaged, so that none is passed over.
        cells = np.rint((self.x - self.x[0]) * ((count - 1) / self.span)).astype(np.intp)
        sizes = np.bincount(cells)
        places, means = (np.bincount(cells, each)[sizes > 0] / sizes[sizes > 0] for each in (self.x, self.y))
        return Sequence(grid, np.interp(grid, places, means))


def without_line(values: Array) -> Array:
    """Returns evenly spaced values less their least-squares line."""
    steps = np.arange(len(values)) - (len(values) - 1) / 2
    return values - values.mean() - steps * (np.einsum("i,i", steps, values) / np.einsum("i,i", steps, steps))


def moving_average(values: Array, width: int) -> Array:
    """Returns the mean of each run of ``width`` values, so there are ``width − 1`` fewer."""
    level = values.mean()
    totals = np.append(0.0, np.cumsum(values - level))
    return level + (totals[width:] - totals[:-width]) / width
