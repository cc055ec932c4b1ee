"""A smoothing parameter for each curve of an additive model, by the Laplace criterion.

The criterion is flat wherever a curve is straight, and may have several dips, so descent alone can stall. Each
descent is followed by a scan of every curve's whole range, and starts again if that finds a lower value.
"""

from dataclasses import dataclass, replace

import numpy as np
from scipy.optimize import minimize

from engine.core.arrays import Array
from engine.core.errors import Progress
from engine.likelihood.basis import Basis
from engine.likelihood.newton import Estimate, Likelihood

MAX_ROUNDS, MAX_STEPS = 6, 200
# In decades of λ: the scans' step, and how far past its useful range a straight curve's λ may drift.
SCAN_STEP, DRIFT = 1.0, 3.0
# In units of deviance, and of deviance a decade.
WORTHWHILE_GAIN, FLAT_SLOPE = 0.01, 0.01
# Once the plain family's criterion has risen by this much, the quasi one falls only as its dispersion vanishes.
COLLAPSING = 10.0


@dataclass(frozen=True)
class Tuning:
    places: Array  # log10(nλ) for each curve
    settled: bool


def tune(likelihood: Likelihood, basis: Basis, progress: Progress) -> Tuning:
    search = _Search(likelihood, basis)
    places = search.scan(search.upper, np.ones(len(basis.smooths), dtype=bool))[1]
    for count in range(MAX_ROUNDS):
        progress("Choosing the smoothing parameters", count / (count + 1))
        value, places, is_flat = search.descend(places)
        best = value, places
        for curve in np.eye(len(places), dtype=bool):
            progress("Choosing the smoothing parameters", (count + 0.5) / (count + 1.5))
            best = min(best, search.scan(best[1], curve), key=lambda each: each[0])
        if best[0] > value - WORTHWHILE_GAIN and is_flat:
            return Tuning(places, settled=True)
        places = best[1]
    return Tuning(places, settled=False)


class _Search:
    def __init__(self, likelihood: Likelihood, basis: Basis) -> None:
        self._likelihood, self._basis = likelihood, basis
        log10_variance = likelihood.response.log10_variance
        self.lower, self.upper = np.transpose([smooth.span(log10_variance) for smooth in basis.smooths])
        self._start: Array | None = None

    def scan(self, places: Array, moving: Array) -> tuple[float, Array]:
        """Returns the least value, and its places, as the ``moving`` curves go from smooth to rough together."""
        self._start, found, least_plain = None, [], np.inf
        for depth in np.arange(0, np.max((self.upper - self.lower)[moving > 0]), SCAN_STEP):
            trial = np.where(moving, np.maximum(self.upper - depth, self.lower), places)
            estimate = self._estimate(trial)
            least_plain = min(least_plain, estimate.plain_laplace)
            if self._likelihood.response.can_collapse and estimate.plain_laplace > least_plain + COLLAPSING:
                break
            found.append((estimate.laplace, trial))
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
        bounds = np.column_stack([self.lower, self.upper + DRIFT])
        options = {"maxiter": MAX_STEPS, "ftol": 1e-13, "gtol": 1e-5}
        result = minimize(
            self._with_slopes, places, jac=True, method="L-BFGS-B", bounds=bounds, options=options
        )
        return float(result.fun), result.x, bool(np.abs(result.jac).max() < FLAT_SLOPE)

    def _with_slopes(self, places: Array) -> tuple[float, Array]:
        estimate = self._estimate(places)
        slopes = [estimate.laplace_slope(1.0 * (self._basis.owners == j)) for j in range(len(places))]
        return estimate.laplace, np.log(10) * np.array(slopes)

    def _estimate(self, places: Array) -> Estimate:
        likelihood = replace(self._likelihood, stiffness=np.repeat(10.0**places, self._basis.ranks))
        estimate = likelihood.maximise(1.0, self._start)
        self._start = estimate.theta if estimate.converged else None
        return estimate
