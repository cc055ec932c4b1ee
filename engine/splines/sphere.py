"""The smoothing spline on the sphere (Wahba 1990, section 2.2)."""

from dataclasses import replace
from typing import Any, Self

import numpy as np
from numpy.typing import ArrayLike
from scipy.spatial.distance import cdist
from scipy.special import spence

from engine.core.abilities import Ability, revised
from engine.core.arrays import EPSILON, Array
from engine.core.derivatives import Derivative, why_spline_has_none
from engine.core.errors import InputError, Progress, no_progress
from engine.core.inputs import Columns
from engine.core.noise.arguments import Kinds, Periods, asked_noise
from engine.core.place_names import ACROSS, UP
from engine.linear.truncated_svd import as_tolerance
from engine.splines.kernel_model import KernelFit, KernelModel, KernelTerms
from engine.splines.knots import farthest_points
from engine.splines.sites import find_sites


class SphereFit(KernelFit):
    model: "Sphere"

    def with_longitude_first(self) -> Self:
        """Returns the same fit, taking its points in that order."""
        model = self.model.with_longitude_first()
        return self._variant(model=model, solver=model)


class Sphere(KernelModel[SphereFit]):
    """Penalises ∫ (Δf)² over the unit sphere. The options are ``PartialSpline``'s.

    ``lon_lat`` is (n, 2), in degrees: longitude and then latitude, unless a table's names say otherwise.
    """

    _fit_type = SphereFit
    lacks = revised(
        KernelModel.lacks,
        gains=[Ability.GLOBE],
        loses={
            Ability.PREDICTOR_SCALE: "its predictors are a longitude and a latitude.",
            Ability.FLAT_DISTANCE: "it measures distance round the globe.",
            Ability.SLOPE_ERRORS: (
                "it allows for functions so rough that the variance of a slope is infinite. For a small region, use a "
                "thin plate spline of a higher order."
            ),
        },
    )

    def __init__(
        self,
        lon_lat: ArrayLike,
        y: ArrayLike,
        *,
        covariates: ArrayLike | None = None,
        weights: ArrayLike | None = None,
        truncate: float | None = None,
        noise: Kinds = None,
        subject: ArrayLike | None = None,
        season: Periods = None,
        truth: ArrayLike | None = None,
        progress: Progress | None = None,
    ) -> None:
        self._read_data(lon_lat, y, weights, truth, covariates, predictors=2)
        self.smoothest = self.covariates.added_to("a constant")
        if not hasattr(lon_lat, "columns"):
            self.x = replace(self.x, names=("longitude", "latitude"))
            self.data = replace(self.data, x=self.x)
        self._longitude, self._latitude = _plane(self.x)
        if (most := np.abs(self.x.values[:, self._latitude]).max()) > 90:
            raise InputError(
                f"“{self.x.names[self._latitude]}” reaches {most:g}, so it is not a latitude. Give "
                "longitude, then latitude, in degrees."
            )
        self._tolerance = as_tolerance(truncate)
        self._solve_with(
            asked_noise(self.x, noise=noise, subject=subject, season=season), progress or no_progress
        )

    def with_longitude_first(self) -> Self:
        """Returns the model with its predictors in that order. It shares the decomposition, which has no order."""
        if self._longitude == ACROSS:
            return self
        model = self._copy()
        model.x = Columns(self.x.values[:, ::-1], self.x.names[::-1])
        model.data = replace(self.data, x=model.x)
        model._longitude, model._latitude = ACROSS, UP
        spread = self.noise.spread
        if spread and isinstance(spread.pilot, SphereFit):
            model.noise = replace(
                self.noise, spread=replace(spread, pilot=spread.pilot.with_longitude_first())
            )
        return model

    def coordinates(self, x: Array) -> Array:
        longitude, latitude = np.radians(x).T[[self._longitude, self._latitude]]
        return np.column_stack(
            [np.cos(latitude) * np.cos(longitude), np.cos(latitude) * np.sin(longitude), np.sin(latitude)]
        )

    def kernel(self, points: Array, sites: Array) -> Array:
        """Returns Σ_l (2l + 1) P_l(z)/(4π l²(l + 1)²) = (Li₂((1 + z)/2) + 1 − π²/6)/4π, with z the cosine of
        the angle.
        """
        return (spence(cdist(points, sites, "sqeuclidean") / 4) + 1 - np.pi**2 / 6) / (4 * np.pi)

    def why_no_derivative(self, order: int = 1) -> str | None:
        return why_spline_has_none(order, 2, 2, "On the sphere, only the slope can be had.")

    def derivative_step(self, axis: int) -> float:
        return float(np.degrees(1))

    def derivative_terms(self, x: Array, derivative: Derivative) -> KernelTerms:
        """With w = (1 − z)/2, Li₂(1 − w) has the slope ln w/(1 − w), which is −1 at the antipode."""
        places, sites = self.coordinates(x), self.sites.points
        east = np.column_stack([-places[:, 1], places[:, 0], np.zeros(len(x))])
        tangents = (
            self.coordinates(x + 90 * np.eye(2)[self._latitude])
            if derivative.axis == self._latitude
            else east
        )
        w = np.clip(cdist(places, sites, "sqeuclidean") / 4, EPSILON**2, 1 - EPSILON)
        return KernelTerms(np.zeros((len(x), 1)), np.log(w) / (w - 1) * (tangents @ sites.T) / (8 * np.pi))

    def _counted_places(self) -> Array:
        # Rounding makes the two ways of writing one place, such as ±180°, exactly equal.
        return super()._counted_places().round(14)

    def _solve(self, progress: Progress) -> None:
        self._decompose(self._counted_sites(), self._tolerance, progress)


class SphereOnKnots(Sphere):
    """Puts the basis on a number of ``knots`` that are spread through the data, and not on every site."""

    def __init__(self, lon_lat: ArrayLike, y: ArrayLike, *, knots: int, **options: Any) -> None:
        self._knot_count = knots
        super().__init__(lon_lat, y, **options)

    def _solve(self, progress: Progress) -> None:
        knots = find_sites(farthest_points(self._counted_places(), self._knot_count))
        self._decompose_on_knots(knots, self._tolerance, progress)


def _plane(x: Columns) -> tuple[int, int]:
    """Returns the positions of the longitude and the latitude."""
    if plane := x.place_names.find_plane(x.names):
        return plane
    for position, name in enumerate(x.names):
        direction = x.place_names.direction(name)
        if direction not in (None, position):
            raise InputError(
                f"“{name}” is named as a {'longitude' if direction == ACROSS else 'latitude'}, but is given as "
                "the other. Give longitude, then latitude, or name them “lon” and “lat”."
            )
    return ACROSS, UP
