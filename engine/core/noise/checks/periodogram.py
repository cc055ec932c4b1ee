"""The lines in a periodogram: frequencies that stand far above those on either side.

Each is judged against the median of its neighbours, so neither a trend nor correlated noise is taken for one.
Frequencies are counted in cycles over the whole span.
"""

from dataclasses import dataclass
from itertools import pairwise

import numpy as np
from scipy.fft import next_fast_len, rfft

from engine.core.arrays import Array
from engine.core.noise.checks.sequence import without_line

TAPERED_SHARE = 0.15
# A short series is padded, so that a line between two whole frequencies keeps its height.
PADDING, MOST_PADDED = 4, 50_000
# A line is compared with this many whole frequencies on each side.
FEWEST_NEIGHBOURS, MOST_NEIGHBOURS = 7, 40
# The highest frequency in each of so many bands is a candidate.
BANDS = 48


@dataclass(frozen=True, kw_only=True)
class Line:
    cycles: float
    power: float
    background: float  # the mean power of its neighbours, which white noise would give as its variance
    chance: float  # that one given frequency would stand so far above its neighbours


class Periodogram:
    def __init__(self, values: Array) -> None:
        count = len(values)
        from_end = np.minimum(np.arange(count), np.arange(count)[::-1]) + 0.5
        taper, is_tapered = np.ones(count), from_end < TAPERED_SHARE * count
        taper[is_tapered] = np.sin(np.pi / 2 * from_end[is_tapered] / (TAPERED_SHARE * count)) ** 2
        length = next_fast_len(max(count, min(PADDING * count, MOST_PADDED)), real=True)
        self._power = np.abs(rfft(without_line(values) * taper, length)) ** 2 / np.sum(taper**2)
        self._points_a_cycle = length / (count - 1)
        self.most_cycles = (count - 1) / 2

    def power_at(self, cycles: Array | float) -> Array:
        points = np.rint(np.multiply(cycles, self._points_a_cycle)).astype(np.intp)
        return self._power[np.clip(points, 0, len(self._power) - 1)]

    def line_at(self, cycles: float) -> Line:
        offsets = np.arange(2, 2 + np.clip(round(cycles / 2), FEWEST_NEIGHBOURS, MOST_NEIGHBOURS))
        others = np.concatenate([cycles - offsets, cycles + offsets])
        others = others[(others >= 1) & (others <= self.most_cycles)]
        powers = self.power_at(others)
        if cycles < offsets[-1]:
            # Most neighbours are then higher frequencies, which a wandering series would leave too weak.
            powers = powers * np.minimum(others / cycles, 2.0) ** 2
        rank = (len(others) + 1) // 2
        middle = max(
            float(np.sort(powers)[rank - 1]), np.finfo(float).eps * float(self.power_at(cycles)), 1e-300
        )
        power, remaining = float(self.power_at(cycles)), len(others) - np.arange(rank)
        # This is exact for independent exponential powers.
        chance = float(np.prod(remaining / (remaining + power / middle)))
        return Line(cycles=cycles, power=power, background=middle / np.log(2), chance=chance)

    def peak_near(self, cycles: float, reach: float) -> float:
        """Returns the frequency of the greatest power within ``reach`` of this one."""
        return self._peak_between(cycles - reach, cycles + reach)

    def peaks(self, fewest_cycles: float) -> list[float]:
        """Returns the frequency of the greatest power in each band, where that is a local maximum."""
        edges = np.geomspace(fewest_cycles, self.most_cycles - 1, BANDS)
        found = {self._peak_between(low, high) for low, high in pairwise(edges)}
        return [cycles for cycles in sorted(found) if self.peak_near(cycles, 1.0) == cycles]

    def _peak_between(self, low: float, high: float) -> float:
        first, last = (min(round(end * self._points_a_cycle), len(self._power) - 1) for end in (low, high))
        return (first + int(self._power[first : last + 1].argmax())) / self._points_a_cycle
