"""A fit in one predictor, as the answers see it: without its season, and with any covariates held."""

from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import ArrayLike

from engine.core.abilities import Ability, refusal
from engine.core.arrays import Array
from engine.core.errors import InputError
from engine.core.inputs import as_floats, as_number
from engine.core.lazy import cached_property

if TYPE_CHECKING:
    from engine.core.fit import Fit
    from engine.core.model import Model

# The grid has so many places for each degree of freedom, which leaves no wiggle between two of them.
PLACES_PER_EDF, FEWEST_PLACES, MOST_PLACES = 20, 120, 2_000_000
# A slope by differences takes a step of this share of the width of one of the fit's wiggles.
STEP = 3e-3


def why_no_curve(model: "Model[Any]") -> str | None:
    """Returns None if the model's fits are curves of an amount, and otherwise the reason."""
    if model.can(Ability.CLASSES):
        return "its response is a class, and not an amount."
    if reason := model.why_not(Ability.PREDICTIONS) or model.why_not(Ability.PLACES):
        return reason
    if (count := len(model.data.x.names)) != 1:
        return f"it has {count} predictors, and a curve has one. Fit one predictor."
    return None


def as_place(value: Any, what: str) -> float:
    """Returns one place along the predictor. A date becomes days since 1970."""
    return as_number(as_floats([value], what).squeeze(), what)


class FittedCurve:
    """``covariates`` is one row, which by default holds their means."""

    def __init__(self, fit: "Fit", covariates: ArrayLike | None = None) -> None:
        if reason := why_no_curve(fit.model):
            raise InputError(refusal("curve to answer for", reason))
        self.fit, self.model = fit.without_season(), fit.model
        self.covariates = self.model.or_means(covariates)
        self.has_errors = self.model.can(Ability.STANDARD_ERRORS)
        self.sites = np.unique(self.model.data.x.values[:, 0])
        self.first, self.last = float(self.sites[0]), float(self.sites[-1])

    def at(self, x: Array) -> Array:
        return self.fit.predict(x, self.covariates)

    def errors_at(self, x: Array) -> Array:
        return self.fit.standard_error(x, self.covariates)

    @property
    def needs_differences(self) -> bool:
        """Says whether the slope depends on the covariates, as under a link. The fit then has none of its own."""
        return self.covariates is not None and self.model.can(Ability.LINK)

    def slopes_by_differences(self, x: Array) -> Array:
        after, before = np.split(self.at(np.concatenate([x + self._step, x - self._step])), 2)
        return (after - before) / (2 * self._step)

    def slope_error_by_differences(self, x: float) -> float:
        sides, rise = np.array([x + self._step, x - self._step]), np.array([[1.0, -1.0]])
        variance = self.fit.joint_covariance(sides, self.covariates, rise)[0, 0]
        return float(np.sqrt(max(variance, 0))) / (2 * self._step)

    @property
    def _step(self) -> float:
        return STEP * (self.last - self.first) / self.fit.edf

    @cached_property
    def grid(self) -> Array:
        """Returns places across the data, or across one period. They are closer where the sites are."""
        sites, period = self.sites, self.model.period
        if period:
            sites = np.append(np.unique(self.first + (sites - self.first) % period), self.first + period)
        progress = (np.linspace(0, 1, len(sites)) + (sites - sites[0]) / np.ptp(sites)) / 2
        count = int(np.clip(PLACES_PER_EDF * round(self.fit.edf), FEWEST_PLACES, MOST_PLACES))
        breaks = np.array(self.model.breaks, dtype=float)
        places = np.interp(np.linspace(0, 1, count), progress, sites)
        return np.unique(np.concatenate([places, breaks, np.nextafter(breaks, np.inf)]))

    @cached_property
    def heights(self) -> Array:
        """Returns the curve on its grid."""
        return self.at(self.grid)

    @property
    def rounding(self) -> float:
        """Returns the change in height that rounding error could make."""
        return 1e-12 * float(np.abs(self.heights).max())
