"""How the noise's variance changes, by a gamma regression of the squared residuals with a log link.

With d = w r²/(1 − a) for a row of weight w, residual r and leverage a, and η the log variance, the log likelihood is
−½ Σ (η + d e^(−η)). η is a constant plus a smooth function, either of the place or of the fitted value. Laplace's
approximation to the marginal likelihood chooses how smooth, and which of the two.
"""

from dataclasses import dataclass
from typing import TYPE_CHECKING

import numpy as np
from numpy.typing import ArrayLike
from scipy.spatial.distance import cdist

from engine.core.arrays import Array, Indices, blocks

if TYPE_CHECKING:
    from engine.core.fit import Fit

MAX_ROWS, KNOTS = 10_000, 32
# In more dimensions than this, rows are too far apart to tell how the variance changes from place to place.
MAX_DIMENSION = 3
# The kernel's range, in widths of the data. So long a range makes it much like a cubic spline.
KERNEL_RANGE = 2.0
PENALTIES = 10.0 ** np.arange(2, -7.1, -0.5)
# No variance is taken to be below this share of the mean, or a stretch of equal values would get all the weight.
LEAST_VARIANCE = 1e-5
# A row that the fit all but passes through says nothing of the noise.
LEAST_ROOM = 0.01
MAX_STEPS, LONGEST_STEP, SETTLED = 50, 2.0, 1e-7


class LogVariance:
    """This is η as a function of some coordinates. Beyond their range it stays as it is at the edge."""

    def __init__(self, coordinates: Array, squares: Array, weights: Array) -> None:
        self._low, self._high = coordinates.min(axis=0), coordinates.max(axis=0)
        self._knots = _choose_knots(self._in_unit_box(coordinates))
        values, vectors = np.linalg.eigh(_kernel(self._knots, self._knots))
        is_clear = values > 1e-11 * values[-1]
        self._to_unit_penalty = vectors[:, is_clear] / np.sqrt(values[is_clear])
        design = self._design(coordinates)
        coefficients: Array = np.zeros(design.shape[1])
        self.evidence = -np.inf
        for penalty in PENALTIES:
            coefficients, evidence = _gamma_regression(design, squares, weights, penalty, coefficients)
            if evidence > self.evidence:
                self._coefficients, self.evidence = coefficients, evidence
        # The weights then have a geometric mean of 1, so that σ̂ is the noise's typical sd.
        self._typical = float(np.average(design @ self._coefficients, weights=weights))

    def __call__(self, coordinates: Array) -> Array:
        parts = [
            self._design(coordinates[block]) @ self._coefficients for block in blocks(len(coordinates), KNOTS)
        ]
        return np.concatenate(parts) - self._typical

    def _in_unit_box(self, coordinates: Array) -> Array:
        widths = np.where(self._high > self._low, self._high - self._low, 1.0)
        return (np.clip(coordinates, self._low, self._high) - self._low) / widths

    def _design(self, coordinates: Array) -> Array:
        smooth = _kernel(self._in_unit_box(coordinates), self._knots) @ self._to_unit_penalty
        return np.column_stack([np.ones(len(coordinates)), smooth])


@dataclass(frozen=True, eq=False)
class Spread:
    """The variance is a function of the place or, if there is a ``pilot``, of that fit's value."""

    log_variance: LogVariance
    pilot: "Fit | None" = None
    level_offset: float | None = None  # if set, the value enters as the logarithm of itself plus this

    @property
    def follows_level(self) -> bool:
        return self.pilot is not None

    def variance_at(self, places: Array | None, x: ArrayLike, covariates: ArrayLike | None) -> Array:
        """Returns the variance at new points, as a share of the typical one."""
        if self.pilot is not None:
            places = _level_coordinates(self.pilot.predict(x, covariates), self.level_offset)
        assert places is not None
        return np.exp(self.log_variance(places))


def learn_spread(pilot: "Fit") -> tuple[Spread, Array]:
    """Returns the likelier spread of this fit's residuals, and the weight that it gives each row."""
    model, levels = pilot.model, pilot.fitted
    places = model.places_at(model.data.x.values)
    rows = _sample(pilot, places)
    room = pilot.own_room_at(rows)
    rows, room = rows[room > LEAST_ROOM], room[room > LEAST_ROOM]
    squares = model.given_weights[rows] * pilot.own_residuals[rows] ** 2 / room
    trust = np.ones(len(rows)) if model.noise.outlier_weights is None else model.noise.outlier_weights[rows]
    squares = squares / np.average(squares, weights=trust) + LEAST_VARIANCE if squares.any() else squares + 1

    # A count's variance is a power of its level, so a level that is never negative enters as a logarithm.
    offset = max(0.0, -float(levels.min())) + 1e-3 * (float(np.ptp(levels)) or 1.0)
    level_offset = offset if model.y[rows].min() >= 0 else None
    coordinates = _level_coordinates(levels, level_offset)
    spread = Spread(LogVariance(coordinates[rows], squares, trust), pilot, level_offset)
    if places is not None and places.shape[1] <= MAX_DIMENSION:
        by_place = LogVariance(places[rows], squares, trust)
        if by_place.evidence >= spread.log_variance.evidence:
            spread, coordinates = Spread(by_place), places
    return spread, np.exp(-spread.log_variance(coordinates))


def _sample(pilot: "Fit", places: Array | None) -> Indices:
    """Returns counted rows from throughout the data, whatever their order."""
    rows = np.flatnonzero(pilot.model.weights)
    if len(rows) <= MAX_ROWS:
        return rows
    along = pilot.fitted if places is None else places[:, 0]
    order = np.lexsort((pilot.model.y[rows], along[rows]))
    return rows[order[np.random.default_rng(0).choice(len(rows), MAX_ROWS, replace=False)]]


def _level_coordinates(levels: Array, offset: float | None) -> Array:
    if offset is None:
        return levels[:, None]
    return np.log(np.maximum(levels + offset, np.finfo(float).tiny))[:, None]


def _choose_knots(unit: Array) -> Array:
    if unit.shape[1] == 1:
        # Half are at quantiles and half are evenly spaced, so that neither a crowd nor a thin tail goes without.
        shares = np.linspace(0, 1, KNOTS // 2 + 1)
        return np.r_[np.quantile(unit[:, 0], shares), (shares[1:] + shares[:-1]) / 2][:, None]
    sites = np.unique(unit.round(9), axis=0)
    return sites[np.random.default_rng(0).permutation(len(sites))[:KNOTS]]


def _kernel(points: Array, knots: Array) -> Array:
    """Returns Matérn's kernel of smoothness 3/2."""
    distances = cdist(points, knots) / KERNEL_RANGE
    return np.asarray((1 + distances) * np.exp(-distances))


def _gamma_regression(
    design: Array, squares: Array, weights: Array, penalty: float, start: Array
) -> tuple[Array, float]:
    """Returns the coefficients by Newton's method, and the log marginal likelihood. The first is not penalised."""
    penalties = np.r_[0.0, np.full(len(start) - 1, penalty)]
    coefficients = start
    for _ in range(MAX_STEPS):
        ratios = squares * np.exp(-design @ coefficients)
        gradient = design.T @ (weights * (ratios - 1)) / 2 - penalties * coefficients
        curvature = (design.T * (weights * ratios / 2)) @ design + np.diag(penalties)
        step = np.linalg.solve(curvature, gradient)
        coefficients = coefficients + step / max(1.0, np.abs(design @ step).max() / LONGEST_STEP)
        if gradient @ step < SETTLED:
            break
    logs = design @ coefficients
    deviance = weights @ (logs + squares * np.exp(-logs)) + penalties @ coefficients**2
    volume = np.linalg.slogdet(curvature)[1] - np.log(penalties[1:]).sum()
    return coefficients, float(-(deviance + volume) / 2)
