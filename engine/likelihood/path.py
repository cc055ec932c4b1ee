"""The estimates over the whole useful range of λ, and each criterion's choice among them."""

from collections.abc import Callable

import numpy as np
from scipy.optimize import brentq

from engine.core.arrays import Array, read_only
from engine.core.errors import Progress
from engine.core.search import Minimum, even_grid, refined_minima
from engine.likelihood.newton import Estimate, Likelihood

STEP = 0.2
# In units of deviance. A rougher fixed point is preferred only if the Laplace criterion is this much lower there.
DECISIVE = 6.0
# Below this deviance every 0/1 row is on its own side, and Laplace's approximation fails as λ falls further.
# The path ends there, once it is this many decades long.
SEPARATED, LEAST_DECADES = 2 * np.log(2), 11
SCORES = (
    *("edf", "gcv", "deviance", "laplace", "quasi_laplace"),
    *("schall_dispersion", "iterated_ubr_dispersion"),
)


class Path:
    """``scores`` holds those members of the estimates along ``grid``, and their "risk" if the truth is known."""

    def __init__(
        self, likelihood: Likelihood, span: tuple[float, float], truth: Array | None, progress: Progress
    ) -> None:
        self.likelihood, self._truth = likelihood, truth
        places = even_grid(*span, STEP)
        self._thetas: list[Array] = []
        rows, self.why_cut_short = [], ""
        for step, place in enumerate(places[::-1]):
            progress("Maximising the likelihood along λ", step / len(places))
            estimate = likelihood.maximise(10.0**place, self._thetas[0] if self._thetas else None)
            # A curve needs a few points; a fit at one of these says itself that it did not converge.
            if not estimate.converged and step > 2:
                self.why_cut_short = "At a smaller λ the likelihood could not be maximised."
                break
            self._thetas.insert(0, estimate.theta)
            rows.append([*(getattr(estimate, name) for name in SCORES), self.risk(estimate) or 0.0])
            if (
                likelihood.response.is_binary
                and estimate.deviance < SEPARATED
                and span[1] - place >= LEAST_DECADES
            ):
                self.why_cut_short = "This one already separates the classes: try another criterion."
                break
        self.grid = read_only(places[-len(rows) :])
        self.scores = dict(zip((*SCORES, "risk"), read_only(np.array(rows[::-1]).T), strict=True))
        self._minima: dict[str, tuple[Minimum, ...]] = {}

    def estimate(self, log10_nlam: float) -> Estimate:
        """Returns the estimate, started from the nearest λ of the path so that the answer has no history."""
        nearest = int(np.argmin(np.abs(self.grid - log10_nlam)))
        return self.likelihood.maximise(10.0**log10_nlam, self._thetas[nearest])

    def risk(self, estimate: Estimate) -> float | None:
        """Returns the mean over the rows of the Kullback-Leibler divergence from the truth."""
        if self._truth is None:
            return None
        response = self.likelihood.response
        return float(np.mean(response.trials * response.family.deviances(self._truth, estimate.eta))) / 2

    def minima(self, criterion: str) -> tuple[Minimum, ...]:
        if criterion not in self._minima:
            self._minima[criterion] = self._search(criterion)
        return self._minima[criterion]

    def best(self, criterion: str) -> Estimate:
        return self.estimate(self.minima(criterion)[0].log10_nlam)

    def _search(self, criterion: str) -> tuple[Minimum, ...]:
        if criterion in ("laplace", "quasi_laplace"):
            minima = self._refined(lambda estimate: getattr(estimate, criterion), self.scores[criterion])
            return minima[1:] if self._is_collapse(minima) else minima
        if criterion == "risk":
            return self._refined(self.risk, self.scores["risk"])
        # The other criteria take the dispersion as known.
        dispersion = self.best("laplace").dispersion
        if criterion != "ubre":
            return (self._fixed_point(f"{criterion}_dispersion", dispersion),)
        n = len(self.likelihood.response.y)
        return self._refined(
            lambda estimate: (estimate.deviance + 2 * dispersion * estimate.edf) / n,
            (self.scores["deviance"] + 2 * dispersion * self.scores["edf"]) / n,
        )

    def _is_collapse(self, minima: tuple[Minimum, ...]) -> bool:
        """Says whether λ → 0 comes first only because the dispersion vanishes with it."""
        if not (self.likelihood.response.can_collapse and minima[0].limit == "lower" and minima[1:]):
            return False
        limit, other = (self.estimate(each.log10_nlam).plain_laplace for each in minima[:2])
        return minima[1].limit is None or other < limit

    def _refined(self, score: Callable[[Estimate], float | None], values: Array) -> tuple[Minimum, ...]:
        along = np.vectorize(lambda t: score(self.estimate(t)), otypes=[float])
        return refined_minima(along, self.grid, values, precision=1e-6)

    def _fixed_point(self, name: str, dispersion: float) -> Minimum:
        """Returns the smoothest λ at which an iteration would settle, unless a rougher one is decisively more
        likely.
        """
        settles = self.scores[name] <= dispersion
        stops = np.flatnonzero(settles & ~np.r_[settles[1:], False])
        if not stops.size:
            return Minimum(float(self.grid[0]), 0, "lower")
        laplace = self.scores["laplace"][stops]
        stop = stops[laplace < laplace.min() + DECISIVE][-1]
        if stop == len(self.grid) - 1:
            return Minimum(float(self.grid[-1]), 0, "upper")
        bracket = self.grid[stop : stop + 2]
        root = brentq(lambda t: getattr(self.estimate(t), name) - dispersion, *bracket, xtol=1e-8)
        return Minimum(float(root), 0)
