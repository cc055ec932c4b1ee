"""Finds a day, a week, a year or any other cycle that keeps its phase along a curve.

The periodogram proposes a frequency. Least squares then refines it with its harmonics, and rounds the period as far as
the data allow. That cycle is taken out, and the search is repeated for another.
"""

from dataclasses import dataclass

import numpy as np

from engine.core.arrays import Array, Indices, blocks
from engine.core.noise.checks.periodogram import Line, Periodogram
from engine.core.noise.checks.sequence import Sequence, moving_average

FEWEST_SITES, MOST_FITTED_SITES, MOST_SEASONS = 24, 20_000, 3
YEAR = 365.25
CALENDAR = {"day": 1.0, "week": 7.0, "year": YEAR}
# Whole numbers often count quarters, days, months, hours or weeks.
COUNTED_PERIODS = (4.0, 7.0, 12.0, 24.0, YEAR / 7, 168.0, YEAR)
EARLIEST_YEAR, LATEST_YEAR = 1500, 2500
# Fewer waves than these are the signal itself, unless their period is a familiar one.
FEWEST_CYCLES, FEWEST_FAMILIAR_CYCLES = 5.5, 2.7
# These are the chances of a false line: anywhere at all, and at one frequency that was named beforehand.
FALSE_ALARMS, FALSE_AT_ONE = 0.005, 0.001
MOST_HARMONICS = 6
# A cycle matters if its variance is this share of the noise's.
LEAST_SHARE = 0.1
# This is 1 if every part of the series has the same wave, and 1/PARTS if only one part has it.
PARTS, LEAST_COHERENCE = 4, 0.6
# A familiar period is taken if it drifts from the best by less than this many cycles over the whole span.
FAMILIAR_DRIFT = 0.05
# A season grows if it is this many times as large where the level is highest as where it is lowest.
LEAST_GROWTH = 1.4


@dataclass(frozen=True, kw_only=True)
class Cycle:
    period: float
    name: str | None  # "day", "week" or "year", if the predictor is a date
    count: float  # how often it repeats over the span
    variance: float
    grows: bool  # in proportion to the level
    trend_variance: float  # of the moving average over one period, beyond what noise would give it


def find_cycles(
    sequence: Sequence, *, is_dated: bool, known: tuple[float, ...] = ()
) -> tuple[tuple[Cycle, ...], Sequence]:
    """Returns the cycles other than those of the ``known`` periods, shortest first, and the sequence without them."""
    cycles: list[Cycle] = []
    if len(sequence) < FEWEST_SITES:
        return (), sequence
    familiar = _familiar_periods(sequence, is_dated)
    while len(cycles) < MOST_SEASONS:
        found = _next_cycle(sequence, familiar, [*known, *(cycle.period for cycle in cycles)])
        if found is None:
            break
        wave, period = found
        names = [name for name, days in CALENDAR.items() if is_dated and days == period]
        cycles.append(
            Cycle(
                period=period,
                name=names[0] if names else None,
                count=sequence.span / period,
                variance=wave.variance,
                grows=wave.grows,
                trend_variance=wave.trend_variance,
            )
        )
        sequence = sequence.less(wave.at(sequence.x))
    return tuple(sorted(cycles, key=lambda cycle: cycle.period)), sequence


class _Wave:
    """It fits sines and cosines to what a moving average over one period leaves of the sequence."""

    def __init__(self, sequence: Sequence, grid: Sequence, cycles: float) -> None:
        width = max(2, round((len(grid) - 1) / cycles))
        centres, trend = moving_average(grid.x, width), moving_average(grid.y, width)
        rows = np.flatnonzero((sequence.x >= centres[0]) & (sequence.x <= centres[-1]))
        if len(rows) < FEWEST_SITES / 2:
            rows = np.arange(len(sequence))
        if len(rows) > MOST_FITTED_SITES:
            rows = np.sort(np.random.default_rng(0).choice(rows, MOST_FITTED_SITES, replace=False))
        self._centre, self._span = sequence.x[0] + sequence.span / 2, sequence.span
        self._times = (sequence.x[rows] - self._centre) / self._span
        self._levels = np.interp(sequence.x[rows], centres, trend)
        self._rest = sequence.y[rows] - self._levels
        self._trend, self._width = trend, width
        self._orders = np.arange(1, max(1, min(MOST_HARMONICS, width // 2, len(rows) // 8)) + 1)
        self.fit(cycles)

    def fit(self, cycles: float) -> None:
        self.cycles, self._design = cycles, self._columns(self._times, cycles)
        self._coefficients = _least_squares(self._design, self._rest)
        self._left = self._rest - self._design @ self._coefficients
        count, size = self._design.shape
        self.noise_variance = float(self._left @ self._left) / (count - size)
        self.variance = float(np.var(self._rest - self._left)) - self.noise_variance * size / count
        self.trend_variance = float(np.var(self._trend)) - self.noise_variance / self._width

    def refine(self) -> float:
        """Moves to the best frequency by Gauss–Newton steps, and returns its standard error under white noise."""
        for _ in range(5):
            cosines, sines = np.split(self._coefficients, 2)
            turned = np.concatenate([self._orders * sines, -self._orders * cosines])
            slope = 2 * np.pi * self._times * (self._design @ turned)
            slope -= self._design @ _least_squares(self._design, slope)
            information = float(slope @ slope) or 1.0
            self.fit(self.cycles + float(np.clip(slope @ self._left / information, -0.2, 0.2)))
        return float(np.sqrt(self.noise_variance / information))

    @property
    def coherence(self) -> float:
        """Says how far the parts of the series agree on the wave's size and phase, from 0 to 1."""
        sizes = self._sizes_in_parts(np.arange(len(self._rest)))
        return float(sizes.mean() ** 2 / (np.mean(sizes**2) or 1.0))

    @property
    def grows(self) -> bool:
        """Says whether the wave's size clearly rises with the level, and about in proportion."""
        order = np.argsort(self._levels)
        sizes = self._sizes_in_parts(order)
        lowest, *_, highest = (part.mean() for part in np.array_split(self._levels[order], PARTS))
        error = np.sqrt(2 * PARTS * self.noise_variance / (len(order) * self.variance))
        if not (lowest > 0 and sizes[-1] > LEAST_GROWTH * sizes[0] > 0 and sizes[-1] - sizes[0] > 4 * error):
            return False
        return bool(0.6 < np.log(sizes[-1] / sizes[0]) / np.log(max(highest / lowest, 1.001)) < 2)

    def _sizes_in_parts(self, order: Indices) -> Array:
        """Returns the multiple of the wave that suits each part of the rows, taken in this order."""
        wave = self._rest - self._left
        parts = np.array_split(order, PARTS)
        return np.array([wave[part] @ self._rest[part] / (wave[part] @ wave[part] or 1.0) for part in parts])

    def at(self, x: Array) -> Array:
        times = (x - self._centre) / self._span
        parts = blocks(len(x), 2 * len(self._orders))
        return np.concatenate(
            [self._columns(times[part], self.cycles) @ self._coefficients for part in parts]
        )

    def _columns(self, times: Array, cycles: float) -> Array:
        turn = np.exp(2j * np.pi * cycles * times)
        waves = np.cumprod(np.broadcast_to(turn, (len(self._orders), len(times))), axis=0)
        return np.concatenate([waves.real, waves.imag]).T


def _least_squares(design: Array, values: Array) -> Array:
    """Drops any direction that the sites hardly see, such as a sine that is zero at every one."""
    return np.linalg.lstsq(design.T @ design, design.T @ values, rcond=1e-3)[0]


def _familiar_periods(sequence: Sequence, is_dated: bool) -> tuple[float, ...]:
    if is_dated:
        return tuple(CALENDAR.values())
    first = sequence.x[:100]
    if np.array_equal(first, np.rint(first)):
        # Of these, only a year is believed on a few cycles.
        return tuple(
            period
            for period in COUNTED_PERIODS
            if period in (12, YEAR) or sequence.span > FEWEST_CYCLES * period
        )
    return (1.0,) if sequence.x[0] > EARLIEST_YEAR and sequence.x[-1] < LATEST_YEAR else ()


def _next_cycle(
    sequence: Sequence, familiar: tuple[float, ...], known: list[float]
) -> tuple[_Wave, float] | None:
    grid = sequence.on_even_grid()
    periodogram = Periodogram(grid.y)
    lines = _clear_lines(periodogram, [sequence.span / period for period in familiar])
    lines = [line for line in lines if not any(_belongs(line, sequence.span / p, periodogram) for p in known)]
    for line in _likeliest_first(lines)[:MOST_SEASONS]:
        wave = _Wave(sequence, grid, _fundamental(line, periodogram))
        error = wave.refine() * np.sqrt(max(1.0, line.background / (wave.noise_variance or 1.0)))
        period = _rounded_period(sequence.span, wave.cycles, error, familiar)
        wave.fit(sequence.span / period)
        has_enough = wave.cycles >= (FEWEST_FAMILIAR_CYCLES if period in familiar else FEWEST_CYCLES)
        is_new = all(abs(wave.cycles - sequence.span / other) > 1 for other in known)
        matters = wave.variance > max(LEAST_SHARE * wave.noise_variance, 1e-8 * np.var(grid.y))
        if has_enough and is_new and matters and wave.coherence > LEAST_COHERENCE:
            return wave, period
    return None


def _clear_lines(periodogram: Periodogram, familiar_cycles: list[float]) -> list[Line]:
    lines = []
    # Each octave gets an equal share of the false alarms.
    tries_a_cycle = 2 * np.log(periodogram.most_cycles)
    for cycles in periodogram.peaks(FEWEST_CYCLES):
        line = periodogram.line_at(cycles)
        if line.chance * cycles * tries_a_cycle < FALSE_ALARMS:
            lines.append(line)
    for cycles in familiar_cycles:
        if FEWEST_FAMILIAR_CYCLES <= cycles < periodogram.most_cycles - 1:
            line = periodogram.line_at(cycles)
            if line.chance < FALSE_AT_ONE and abs(periodogram.peak_near(cycles, 1.0) - cycles) < 0.6:
                lines.append(line)
    return lines


def _belongs(line: Line, known_cycles: float, periodogram: Periodogram) -> bool:
    """Says whether the line is a harmonic of a known cycle, or comes of a slow change in that cycle's size."""
    order = round(line.cycles / known_cycles)
    if order == 0 or abs(line.cycles - order * known_cycles) > min(
        max(3, 0.025 * known_cycles), known_cycles / 4
    ):
        return False
    # A day is the seventh harmonic of a week, but stands far above the harmonics beside it.
    beside = periodogram.power_at(line.cycles + known_cycles * np.array([-2, -1, 1, 2])).max()
    return bool(order <= MOST_HARMONICS or line.power < 4 * beside)


def _likeliest_first(lines: list[Line]) -> list[Line]:
    """Puts the slowest of the strong lines first, since a sharp season has many harmonics of about equal power."""
    strong = max((line.power for line in lines), default=0.0) / 4
    return sorted(lines, key=lambda line: (-min(line.power, strong), line.cycles))


def _fundamental(line: Line, periodogram: Periodogram) -> float:
    """Returns the lowest frequency of which this line is a harmonic, judging by the other harmonics."""
    for order in range(MOST_HARMONICS, 1, -1):
        cycles = line.cycles / order
        if cycles < FEWEST_CYCLES:
            continue
        # The next harmonic up can stand in for a fundamental that happens to be weak.
        for other in (cycles, line.cycles + cycles):
            if other < periodogram.most_cycles:
                witness = periodogram.line_at(other)
                if witness.chance < FALSE_AT_ONE / 10 and witness.power > line.power / 100:
                    return cycles
    return line.cycles


def _rounded_period(span: float, cycles: float, error: float, familiar: tuple[float, ...]) -> float:
    """Returns a familiar period if the data allow one, and otherwise the one with the fewest digits."""
    for period in familiar:
        # So few cycles are a season only by being familiar, so they get no benefit of the doubt.
        most_drift = 2 * FAMILIAR_DRIFT if cycles < FEWEST_CYCLES else 0.5
        if abs(span / period - cycles) < np.clip(4 * error, FAMILIAR_DRIFT, most_drift):
            return period
    for digits in range(1, 12):
        period = float(f"{span / cycles:.{digits}g}")
        # Any period lies near some figure of three digits, so only a rounder one gets the benefit of the doubt.
        if abs(span / period - cycles) < max(2.5 * error if digits <= 2 else error / 2, 1e-4):
            return period
    return span / cycles
