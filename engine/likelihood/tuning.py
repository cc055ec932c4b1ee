"""A smoothing parameter for each curve of an additive model, by the Laplace criterion.

The criterion is flat wherever a curve is straight, and may have several dips, so descent alone can stall. Each
descent is followed by a scan of every curve's whole range, and starts again if that finds a lower value.
The shape of negative binomial counts is chosen in the same search, even for a single smooth.
"""

from dataclasses import dataclass, replace

import numpy as np
from scipy.optimize import minimize

from engine.core.arrays import Array
from engine.core.errors import Progress
from engine.likelihood.basis import Basis
from engine.likelihood.newton import Estimate, Likelihood
from engine.likelihood.shape import likeliest_log10_shape, log10_shape_bounds, shape_cost

MAX_ROUNDS, MAX_STEPS = 6, 200
# In decades of λ: the scans' step, and how far past its useful range a straight curve's λ may drift.
SCAN_STEP, DRIFT = 1.0, 3.0
# In units of deviance, and of deviance a decade.
WORTHWHILE_GAIN, FLAT_SLOPE = 0.01, 0.01
# Once the plain family's criterion has risen by this much, the quasi one falls only as its dispersion vanishes.
COLLAPSING = 10.0
# In decades: the step of the difference that gives the criterion's slope in the shape.
SHAPE_STEP = 1e-3


@dataclass(frozen=True)
class Tuning:
    places: Array  # log10(nλ) for each curve
    settled: bool
    shape: float | None  # of negative binomial counts


def tune(likelihood: Likelihood, basis: Basis, progress: Progress) -> Tuning:
    search_type = _SearchWithShape if likelihood.response.family.has_shape else _Search
    search, count_of_curves = search_type(likelihood, basis), len(basis.smooths)
    places = search.scan(search.smoothest, np.ones(count_of_curves, dtype=bool))[1]
    for count in range(MAX_ROUNDS):
        progress("Choosing the smoothing parameters", count / (count + 1))
        value, places, is_flat = search.descend(places)
        best = value, places
        for curve in np.eye(count_of_curves, dtype=bool):
            progress("Choosing the smoothing parameters", (count + 0.5) / (count + 1.5))
            best = min(best, search.scan(best[1], curve), key=lambda each: each[0])
        if best[0] > value - WORTHWHILE_GAIN and is_flat:
            return search.result(places, settled=True)
        places = best[1]
    return search.result(places, settled=False)


class _Search:
    def __init__(self, likelihood: Likelihood, basis: Basis) -> None:
        self._likelihood, self._basis = likelihood, basis
        log10_variance = likelihood.response.log10_variance
        self.lower, self.upper = np.transpose([smooth.span(log10_variance) for smooth in basis.smooths])
        self.smoothest = self.upper
        self._bounds = np.column_stack([self.lower, self.upper + DRIFT])
        self._start: Array | None = None

    def result(self, places: Array, settled: bool) -> Tuning:
        return Tuning(places=places, settled=settled, shape=None)

    def scan(self, places: Array, moving: Array) -> tuple[float, Array]:
        """Returns the least value, and its places, as the ``moving`` curves go from smooth to rough together."""
        self._start, found, least_plain = None, [], np.inf
        for depth in np.arange(0, np.max((self.upper - self.lower)[moving > 0]), SCAN_STEP):
            places, estimate = self._moved(places, moving, np.maximum(self.upper - depth, self.lower))
            least_plain = min(least_plain, estimate.plain_laplace)
            if self._likelihood.response.can_collapse and estimate.plain_laplace > least_plain + COLLAPSING:
                break
            found.append((self._score(estimate, places), places))
            # Every direction is free by now, so a criterion that is rising can only go on rising.
            is_saturated = (
                estimate.column_edf[np.isin(self._basis.owners, np.flatnonzero(moving))].min() > 0.5
            )
            if not estimate.converged or (is_saturated and len(found) > 1 and found[-1][0] > found[-2][0]):
                break
        return min(found, key=lambda each: each[0])

    def descend(self, places: Array) -> tuple[float, Array, bool]:
        """Returns the value and places at the end, and whether that is a true minimum."""
        self._start = None
        options = {"maxiter": MAX_STEPS, "ftol": 1e-13, "gtol": 1e-5}
        result = minimize(
            self._with_slopes, places, jac=True, method="L-BFGS-B", bounds=self._bounds, options=options
        )
        return float(result.fun), result.x, self._is_flat(result.x, result.jac)

    def _is_flat(self, places: Array, slopes: Array) -> bool:
        return bool(np.abs(slopes).max() < FLAT_SLOPE)

    def _moved(self, places: Array, moving: Array, targets: Array) -> tuple[Array, Estimate]:
        """Returns the places with the ``moving`` curves at their targets, and the estimate there."""
        moved = np.where(moving, targets, places)
        return moved, self._estimate(moved)

    def _score(self, estimate: Estimate, places: Array) -> float:
        return estimate.laplace

    def _with_slopes(self, places: Array) -> tuple[float, Array]:
        estimate = self._estimate(places)
        slopes = [estimate.laplace_slope(1.0 * (self._basis.owners == j)) for j in range(len(self.upper))]
        return self._score(estimate, places), np.log(10) * np.array(slopes)

    def _likelihood_at(self, places: Array) -> Likelihood:
        return replace(self._likelihood, stiffness=np.repeat(10.0**places, self._basis.ranks))

    def _estimate(self, places: Array) -> Estimate:
        estimate = self._likelihood_at(places).maximise(1.0, self._start)
        self._start = estimate.theta if estimate.converged else None
        return estimate


class _SearchWithShape(_Search):
    """Here the places end with one more, which is log10 of the shape."""

    def __init__(self, likelihood: Likelihood, basis: Basis) -> None:
        super().__init__(likelihood, basis)
        self._counts = likelihood.response.y
        # A small shape gives the rows less weight than Poisson counts have, so a smaller λ may be needed.
        log10_variance = likelihood.response.with_shape(1.0).log10_variance
        self.lower = np.array([smooth.span(log10_variance)[0] for smooth in basis.smooths])
        self.smoothest = np.r_[self.upper, 0.0]
        self._bounds = np.vstack(
            [np.column_stack([self.lower, self.upper + DRIFT]), log10_shape_bounds(self._counts)]
        )

    def result(self, places: Array, settled: bool) -> Tuning:
        # The criterion is flat as the shape grows, so the descent stops short of the Poisson limit.
        as_poisson = np.r_[places[:-1], np.inf]
        is_poisson = self._score_at(as_poisson) < self._score_at(places) + WORTHWHILE_GAIN
        shape = np.inf if is_poisson else float(10 ** places[-1])
        return Tuning(places=places[:-1], settled=settled, shape=shape)

    def _moved(self, places: Array, moving: Array, targets: Array) -> tuple[Array, Estimate]:
        """The shape follows, since a rough curve with little noise and a smooth one with much may both be dips."""
        moved = np.r_[np.where(moving, targets, places[:-1]), places[-1]]
        moved[-1] = likeliest_log10_shape(self._counts, self._estimate(moved))
        return moved, self._estimate(moved)

    def _score(self, estimate: Estimate, places: Array) -> float:
        return estimate.laplace + shape_cost(self._counts, 10 ** places[-1])

    def _is_flat(self, places: Array, slopes: Array) -> bool:
        is_at_poisson_limit = places[-1] >= self._bounds[-1, 1]
        return super()._is_flat(places, slopes[:-1] if is_at_poisson_limit else slopes)

    def _score_at(self, places: Array) -> float:
        return self._score(self._estimate(places), places)

    def _with_slopes(self, places: Array) -> tuple[float, Array]:
        value, slopes = super()._with_slopes(places)
        step = np.r_[np.zeros(len(slopes)), SHAPE_STEP]
        rise = self._score_at(places + step) - self._score_at(places - step)
        return value, np.r_[slopes, rise / (2 * SHAPE_STEP)]

    def _likelihood_at(self, places: Array) -> Likelihood:
        response = self._likelihood.response.with_shape(10 ** places[-1])
        return replace(super()._likelihood_at(places[:-1]), response=response)
