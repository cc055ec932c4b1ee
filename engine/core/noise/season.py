"""A season is a sum of waves, each of which repeats a whole number of times in a period."""

from dataclasses import dataclass, replace

import numpy as np

from engine.core.arrays import Array
from engine.core.errors import InputError

# In days, which is how dates are counted.
NAMED_PERIODS = {"day": 1.0, "week": 7.0, "year": 365.25}
MOST_HARMONICS = 12
# With less, a season cannot be told from the trend.
FEWEST_CYCLES = 1.5
# A wave that is seen at every phase has variance ½. One that adds less than this is not determined by the sites.
LEAST_VARIANCE = 0.05
PLACES_A_WAVE = 16


@dataclass(frozen=True)
class Wave:
    """This is cos(2π·harmonic·(x − origin)/period − phase)."""

    period: float
    harmonic: int
    phase: float


@dataclass(frozen=True)
class Season:
    """Each wave enters a model as an unpenalised column. It averages zero over a period, so the rest is the trend."""

    waves: tuple[Wave, ...]
    origin: float
    is_hidden: bool = False  # its columns are zero, so that a fit gives its trend

    @property
    def periods(self) -> tuple[float, ...]:
        return tuple(sorted({wave.period for wave in self.waves}))

    def harmonics(self, period: float) -> int:
        return max(wave.harmonic for wave in self.waves if wave.period == period)

    def hidden(self) -> "Season":
        return replace(self, is_hidden=True)

    def columns(self, x: Array) -> Array:
        """Returns a column for each wave, at these values of the predictor."""
        columns = np.zeros((len(x), len(self.waves)))
        if not self.is_hidden:
            for position, wave in enumerate(self.waves):
                columns[:, position] = np.cos(
                    _angles(x - self.origin, wave.period, wave.harmonic) - wave.phase
                )
        return columns

    def one_cycle(self, period: float) -> Array:
        """Returns the columns at even steps through this period, with the waves of any other period at zero."""
        count = PLACES_A_WAVE * MOST_HARMONICS
        is_own = np.array([wave.period == period for wave in self.waves])
        return self.columns(self.origin + period * np.arange(count) / count) * is_own


def fullest_season(x: Array, periods: tuple[float, ...], most_waves: int) -> Season:
    """Returns all the waves that these sites determine, up to a limit. A week of days has six, for instance."""
    origin = float(x.min())
    basis = np.full((len(x), 1), 1 / np.sqrt(len(x)))
    waves: list[Wave] = []
    for position, period in enumerate(periods):
        _check_cycles(x, period)
        own: list[Wave] = []
        for harmonic in range(1, MOST_HARMONICS + 1):
            if any(np.isclose(period / harmonic, wave.period / wave.harmonic) for wave in waves):
                continue
            phases, directions = _new_directions(_angles(x - origin, period, harmonic), basis)
            if own and len(own) + len(phases) > (most_waves - len(waves)) / (len(periods) - position):
                break
            own += [Wave(period, harmonic, phase) for phase in phases]
            basis = np.hstack([basis, directions])
            if len(phases) < 2:
                break
        if not own:
            raise InputError(
                f"The rows all fall at much the same point of a period of {period:g}, so they show no such season. "
                "Give a longer period, or leave it out."
            )
        waves += own
    return Season(tuple(waves), origin)


def _angles(elapsed: Array, period: float, harmonic: int) -> Array:
    return 2 * np.pi * harmonic * (elapsed % period / period)


def _new_directions(angles: Array, basis: Array) -> tuple[list[float], Array]:
    """Returns the phases of the two, one or no waves that add to this orthonormal basis, and what they add."""
    pair = np.column_stack([np.cos(angles), np.sin(angles)])
    pair -= basis @ (basis.T @ pair)
    directions, sizes, mixes = np.linalg.svd(pair, full_matrices=False)
    is_seen = sizes**2 / len(angles) > LEAST_VARIANCE
    return np.arctan2(mixes[is_seen, 1], mixes[is_seen, 0]).tolist(), directions[:, is_seen]


def _check_cycles(x: Array, period: float) -> None:
    if np.ptp(x) < FEWEST_CYCLES * period:
        raise InputError(
            f"The data span {np.ptp(x) / period:.2g} periods of {period:g}, and a season needs {FEWEST_CYCLES:g} to be "
            "told from the trend. Give a shorter period, or leave it out."
        )
