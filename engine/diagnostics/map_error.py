"""The error of a map at a typical place among its stations.

Leave-one-out tells the error beside a station, which is far less than the map's if the stations are in clusters.
So the error is taken from the posterior. That of the λ which GML chooses is the best calibrated, so it judges every
fit: the expected square error is the posterior's variance, plus the noise's, plus the square of the fit's distance
from the posterior's mean.
"""

from collections.abc import Callable
from typing import Any

import numpy as np
from scipy.spatial import ConvexHull, QhullError

from engine.core.arrays import Array
from engine.core.fit import Fit
from engine.core.lazy import cached_property
from engine.core.model import Model
from engine.core.probe import Probe
from engine.diagnostics.site_space import even_sequence, measures_distance, space_of

PLACES = 300
# For stations at random the ratio is about 1. By 3, leave-one-out can give half the true error.
CLUSTERED_RATIO = 3


def noise_at(fit: Fit, x: Array, covariates: Array | None) -> Array:
    """Returns the standard deviation of a new reading about the surface at each place.

    The reading has the given weight of an average row, and is of a new subject if there are subjects.
    """
    model = fit.model
    variances = model.relative_noise(x, covariates) ** 2 * np.mean(1 / model.given_weights)
    return fit.sigma * np.sqrt(variances + model.noise.subject_ratio)


class MapPlaces:
    """Holds places that are spread evenly over the convex hull of the stations.

    The first two columns of ``x`` make the map. A place takes any further predictors, and the covariates, from
    the nearest station.
    """

    def __init__(self, model: Model[Any], x: Array, covariates: Array | None = None) -> None:
        self._model = model
        space = space_of(model, x[:, :2])
        flat = _places_in_hull(space.flat_sites)
        distances, nearest = space.tree.query(space.positions(flat))
        rows = space.rows[nearest]
        self._x = np.hstack([space.unflatten(flat), x[rows, 2:]])
        self._covariates = None if covariates is None else covariates[rows]

        typical = float(np.median(distances))
        # This is how many times as far from a station a typical place is as a station is from its neighbour.
        self.distance_ratio = typical / float(np.median(space.gaps()))
        is_on_a_grid = typical < space.lattice_step() / 2
        self.is_clustered = (
            measures_distance(model) and self.distance_ratio > CLUSTERED_RATIO and not is_on_a_grid
        )

    def rmse(self, fit: Fit, to_own_units: Callable[[Array], Array] | None = None) -> float:
        """Estimates the root mean square error in predicting a new reading.

        ``to_own_units`` undoes any scale that the response was smoothed on.
        """
        means = self._means(fit)
        errors = np.hypot(means - self._likeliest_means, self._likeliest_errors)
        if to_own_units:
            errors = (to_own_units(means + errors) - to_own_units(means - errors)) / 2
        return float(np.sqrt(np.mean(errors**2)))

    @cached_property
    def error_beside_stations(self) -> float:
        """Returns GCV's estimate of the error in a new reading beside a station, on the smoothing scale."""
        fit = self._likeliest
        noise = np.sqrt(np.mean(noise_at(fit, self._x, self._covariates) ** 2))
        return float(noise * np.sqrt(fit.gcv) / fit.sigma) if fit.sigma else 0.0

    def _means(self, fit: Fit) -> Array:
        if fit.model is self._model:
            return self._probe.mean(fit)
        # A criterion can tune a model's other parameters, and its fit is then another model's.
        return fit.predict(self._x, self._covariates)

    @cached_property
    def _likeliest(self) -> Fit:
        model = self._model
        return model.fit("gml" if "gml" in model.criteria and model.is_tuned_by("gml") else None)

    @cached_property
    def _likeliest_means(self) -> Array:
        return self._means(self._likeliest)

    @cached_property
    def _likeliest_errors(self) -> Array:
        fit = self._likeliest
        return np.hypot(
            fit.standard_error(self._x, self._covariates), noise_at(fit, self._x, self._covariates)
        )

    @cached_property
    def _probe(self) -> Probe:
        return self._model.probe(self._x, self._covariates)


def _places_in_hull(sites: Array) -> Array:
    """Cuts the hull into a fan of triangles, and gives each its share of the places by area."""
    centre = sites.mean(axis=0)
    try:
        corners = sites[ConvexHull(sites - centre).vertices] - centre
    except QhullError:
        # Sites along one line enclose nothing, so they stand for the map themselves.
        return sites[:: max(1, len(sites) // PLACES)]
    following = np.roll(corners, -1, axis=0)
    areas = np.abs(corners[:, 0] * following[:, 1] - corners[:, 1] * following[:, 0])
    ends = np.cumsum(areas) / areas.sum()
    around, outward = even_sequence(PLACES, 2).T
    triangle = np.searchsorted(ends[:-1], around, side="right")
    back = (ends[triangle] - around) * areas.sum() / areas[triangle]
    on_edge = following[triangle] + back[:, None] * (corners - following)[triangle]
    return np.asarray(centre + np.sqrt(outward)[:, None] * on_edge)
