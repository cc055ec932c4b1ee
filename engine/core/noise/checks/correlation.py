"""Whether neighbouring errors along a curve are correlated. The check needs no fit.

A cosine transform makes both a cubic spline's prior and AR(1) errors nearly diagonal. At the frequency ω, a coefficient
then has the variance σ²(e/nλ + S), with e = (2 + cos ω)/(3(2 − 2cos ω)²) and S = 1/(1 − 2ρ cos ω + ρ²). So the
likelihood of every λ and ρ costs one small matrix product.

Narrow peaks, steps and chirps also favour ρ > 0. But they are in a few places, and correlation is everywhere. So the
likelihood is also taken in short stretches, each with its own λ and σ.
"""

import numpy as np
from scipy.fft import dct, idct

from engine.core.arrays import Array
from engine.core.noise.checks.sequence import Sequence, moving_average, without_line

FEWEST_SITES, MOST_SITES = 30, 16_384
CORRELATIONS = np.array([0, 0.1, 0.2, 0.25, 0.3, 0.4, 0.5, 0.6, 0.7, 0.75, 0.8, 0.85, 0.9, 0.95, 0.98, 0.995])
DECADES_A_STEP = 0.25
# Frequencies are pooled into this many bands at most, which widen as they go up.
MOST_BANDS = 160
SITES_A_STRETCH, FEWEST_STRETCHES, MOST_STRETCHES = 48, 3, 64
# These are falls in −2 log likelihood. The whole curve needs the first, if its stretches bear it out by the second.
CLEAR_GAIN, SOME_GAIN = 5.0, 1.5
# The stretches alone need this fall, and none may give more than the second figure.
CLEAR_GAIN_IN_STRETCHES, MOST_GAIN_A_STRETCH = 10.0, 8.0
# With less correlation than this, a 95% band still covers about 90%.
LEAST_CORRELATION = 0.25
# Of correlations whose −2 log likelihoods are this close, the least goes with the curve that is drawn.
EQUALLY_LIKELY = 1.0
# The median size of normal values is this share of their root mean square.
MEDIAN_SIZE = 0.6745
# Wiggles are in a few places if their median size is under this share of what normal ones would have.
LEAST_EVENNESS = 0.72


def find_correlation(sequence: Sequence) -> float | None:
    """Returns the correlation of neighbouring errors, if it is clear and is large enough to matter."""
    if len(sequence) < FEWEST_SITES:
        return None
    values = _as_if_even(sequence.middle(MOST_SITES))
    if not np.ptp(without_line(values)) > 1e-9 * np.abs(values).max():
        return None
    values = (values - values.mean()) / np.ptp(values)
    whole = _WholeCurve(values)
    errors = values - whole.curve()
    clustering = _clustering(errors[1:] - CORRELATIONS[whole.likeliest] * errors[:-1])
    gains, local_gains = whole.gains / clustering, _gains_in_stretches(values) / clustering
    is_everywhere = (
        local_gains.max() > SOME_GAIN and _evenness(errors, whole.independent_edf) > LEAST_EVENNESS
    )
    if is_everywhere and gains.max() > CLEAR_GAIN:
        correlation = CORRELATIONS[gains.argmax()]
    elif local_gains.max() > CLEAR_GAIN_IN_STRETCHES:
        correlation = CORRELATIONS[local_gains.argmax()]
    else:
        return None
    return float(correlation) if correlation >= LEAST_CORRELATION else None


class _WholeCurve:
    """It holds the likelihood of evenly spaced values. ``gains`` is how far each ρ lowers −2 log likelihood."""

    def __init__(self, values: Array) -> None:
        detrended = without_line(values)
        self._line, self._coefficients = values - detrended, dct(detrended, norm="ortho")
        self._nlams, deviances = _deviances(self._coefficients[None], DECADES_A_STEP)
        self._deviances = deviances[:, :, 0]
        profile = self._deviances.min(axis=1)
        self.gains = profile[0] - profile
        self.likeliest = int(np.argmax(self.gains >= self.gains.max() - EQUALLY_LIKELY))

    @property
    def independent_edf(self) -> float:
        return float(self._shares(0).sum())

    def curve(self) -> Array:
        """Returns the smooth curve that goes with the likeliest correlation."""
        return self._line + idct(self._shares(self.likeliest) * self._coefficients, norm="ortho")

    def _shares(self, position: int) -> Array:
        """Returns the share of each coefficient that is signal, with the correlation at this position."""
        angles = np.pi * np.arange(2, len(self._line)) / len(self._line)
        signal = _prior(angles) / self._nlams[self._deviances[position].argmin()]
        return np.append([1.0, 1.0], signal / (signal + _noise(angles, CORRELATIONS[position])))


def _deviances(coefficients: Array, decades_a_step: float) -> tuple[Array, Array]:
    """Returns values of nλ, and −2 log likelihood by ρ, by nλ and by row of the cosine ``coefficients``."""
    count = coefficients.shape[1]
    edges = np.unique(np.rint(np.geomspace(2, count, MOST_BANDS)).astype(np.intp))
    squares = np.add.reduceat(coefficients**2, edges[:-1], axis=1) + 1e-200
    angles = np.pi * (edges[:-1] + edges[1:] - 1) / (2 * count)
    nlams = 10 ** np.arange(-4, 4 * np.log10(count) + 1, decades_a_step)
    variances = _prior(angles) / nlams[:, None] + _noise(angles, CORRELATIONS[:, None, None])
    log_determinants = np.log(variances) @ np.diff(edges)
    return nlams, (count - 2) * np.log((1 / variances) @ squares.T) + log_determinants[:, :, None]


def _prior(angles: Array) -> Array:
    return (2 + np.cos(angles)) / (48 * np.sin(angles / 2) ** 4)


def _noise(angles: Array, correlation: Array) -> Array:
    return 1 / (1 - 2 * correlation * np.cos(angles) + correlation**2)


def _gains_in_stretches(values: Array) -> Array:
    count = max(FEWEST_STRETCHES, len(values) // SITES_A_STRETCH)
    stretches = values[: count * (len(values) // count)].reshape(count, -1)[:: 1 + count // MOST_STRETCHES]
    coefficients = dct(np.array([without_line(stretch) for stretch in stretches]), norm="ortho")
    profiles = _deviances(coefficients, 2 * DECADES_A_STEP)[1].min(axis=1)
    return np.minimum(profiles[0] - profiles, MOST_GAIN_A_STRETCH).sum(axis=1)


def _as_if_even(sequence: Sequence) -> Array:
    """Returns the values that the sites would have had at even steps, each with its own error.

    Taken in order as they are, uneven steps along a slope would look like a random walk.
    """
    if sequence.is_even:
        return sequence.y
    grid = sequence.on_even_grid()
    curve = _WholeCurve(grid.y).curve()
    even = np.linspace(grid.x[0], grid.x[-1], len(sequence))
    return sequence.y - np.interp(sequence.x, grid.x, curve) + np.interp(even, grid.x, curve)


def _clustering(innovations: Array) -> float:
    """Returns the factor by which a changing spread inflates the evidence, since fewer rows then carry it."""
    squares = innovations**2 / np.mean(innovations**2)
    return max(1.0, float(np.mean([np.mean(squares[lag:] * squares[:-lag]) for lag in (1, 2, 3)])))


def _evenness(errors: Array, independent_edf: float) -> float:
    """Returns about 1 if the wiggles that an ordinary fit would follow are everywhere, and less if they are local."""
    width = int(np.clip(round(1.5 * len(errors) / independent_edf), 2, len(errors) // 12))
    means = moving_average(errors, width)
    wiggles = means[2 * width :] - 2 * means[width:-width] + means[: -2 * width]
    return float(np.median(np.abs(wiggles)) / (MEDIAN_SIZE * np.sqrt(np.mean(wiggles**2)) or 1.0))
