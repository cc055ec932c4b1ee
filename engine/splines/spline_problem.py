"""A thin plate spline's data and options, and the solver that suits them under each kind of noise."""

from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from engine.core.abilities import Ability
from engine.core.errors import Note, Progress, TooLargeError
from engine.core.inputs import Columns, as_weights, axis_divisors
from engine.core.noise.description import Noise
from engine.linear.basis_size import most_knots
from engine.splines.covariates import Covariates
from engine.splines.dense_thin_plate import WIDEST_KERNEL_DECADES, DenseThinPlate
from engine.splines.kernel_model import KernelModel
from engine.splines.long_curve.model import LongCurve
from engine.splines.series.dense import DenseSeries
from engine.splines.series.long import LongSeries
from engine.splines.sites import Sites, TooManySitesError, find_sites, has_too_many_sites

DenseSolver = KernelModel[Any]

# On more distinct sites than this, a cubic curve is solved sooner in linear time than by a decomposition.
MAX_DECOMPOSED_SITES = 1000
# A cubic series of more rows than the first is solved in linear time. Any other order may have up to the second.
MAX_DECOMPOSED_ROWS, MAX_ROWS_AT_OTHER_ORDERS = 480, 2000
# Subjects cannot be solved in linear time, so past so many sites a curve that has them is put on knots.
MAX_SITES_WITH_SUBJECTS = 1200
# Between these counts, it gets as many knots as make a basis of this many numbers.
FEWEST_KNOTS, MOST_KNOTS, CELLS_WITH_SUBJECTS = 60, 300, 15_000_000
# What to do about too many sites, by the number of predictors.
MANY_SITES_REMEDIES = {
    1: "Use order 2, which takes millions of points, or a spline on knots. ",
    2: "Use the multigrid model, which takes millions of points at order 2, or a spline on knots. ",
}


@dataclass(frozen=True, kw_only=True, eq=False)
class SplineProblem:
    """Only ``x``, the order and the tolerance have been checked. A solver checks the rest."""

    x: Columns
    y: ArrayLike
    order: int
    covariates: ArrayLike | None = None
    weights: ArrayLike | None = None
    scale: str = "none"
    knots: ArrayLike | None = None
    tolerance: float = 0.0
    truth: ArrayLike | None = None

    def as_read_by(self, solver: DenseSolver | LongCurve) -> "SplineProblem":
        """Returns the problem with the solver's own copies of the data, which the caller's edits cannot reach."""
        data = solver.data
        return replace(
            self, y=data.y, covariates=data.covariates, weights=solver.given_weights, truth=solver.truth
        )

    @property
    def is_long_series(self) -> bool:
        return self.order == 2 and len(self.x.values) > MAX_DECOMPOSED_ROWS

    def why_not(self, ability: Ability) -> str | None:
        """Returns the reason if these data and options rule out a season or correlated errors."""
        if ability not in (Ability.SEASON, Ability.CORRELATED_NOISE):
            return None
        if len(self.x.names) > 1:
            return "that needs a single predictor, such as time, along which the rows follow one another."
        return self._why_no_correlation() if ability is Ability.CORRELATED_NOISE else None

    def solver(self, noise: Noise, progress: Progress) -> DenseSolver | LongCurve:
        if noise.correlation is not None and self.is_long_series:
            options: dict[str, Any] = {
                "covariates": self.covariates,
                "scale": self.scale,
                "truth": self.truth,
            }
            return LongSeries(self.x, self.y, noise, progress=progress, **options)
        is_whole_curve = len(self.x.names) == 1 and self.knots is None
        if is_whole_curve and noise.subjects and len(np.unique(self.x.values)) > MAX_SITES_WITH_SUBJECTS:
            return self._on_knots_for_subjects(noise, progress)
        if is_whole_curve and self.order == 2 and not noise.subjects and noise.correlation is None:
            return self._in_linear_time(noise, progress) or self.decomposed(noise, progress)
        return self.decomposed(noise, progress)

    def decomposed(self, noise: Noise, progress: Progress) -> DenseSolver:
        if noise.correlation is not None:
            progress(f"Decomposing {len(self.x.values):,} rows", 0.0)
            series = self.dense_series(noise)
            progress("Decomposed", 1.0)
            return series
        try:
            return DenseThinPlate(
                self.x,
                self.y,
                order=self.order,
                knots=self.knots,
                truncate=self.tolerance,
                **self._shared_options(noise, progress),
            )
        except TooManySitesError as error:
            remedy = MANY_SITES_REMEDIES.get(len(self.x.names), "Use a spline on knots. ")
            raise TooManySitesError(error.sites, remedy) from None

    def dense_series(self, noise: Noise) -> DenseSeries:
        return DenseSeries(
            self.x,
            self.y,
            noise,
            covariates=self.covariates,
            order=self.order,
            scale=self.scale,
            truth=self.truth,
        )

    def _why_no_correlation(self) -> str | None:
        count = len(self.x.values)
        if len(np.unique(self.x.values)) < count:
            return f"that needs one row at each value of “{self.x.names[0]}”, and some repeat. Average the repeats."
        if np.any(as_weights(self.weights, count) != 1):
            return "correlated errors are taken to be all of one size. Leave the weights out."
        if self.knots is not None or self.tolerance:
            return "a series is solved at every site. Use no knots and no truncation."
        if self.order != 2 and count > MAX_ROWS_AT_OTHER_ORDERS:
            return f"at order {self.order} that takes up to {MAX_ROWS_AT_OTHER_ORDERS:,} rows. Use order 2."
        return None

    def _on_knots_for_subjects(self, noise: Noise, progress: Progress) -> DenseSolver:
        rows = len(self.x.values)
        count = min(max(CELLS_WITH_SUBJECTS // rows, FEWEST_KNOTS), MOST_KNOTS, most_knots(rows))
        if count <= 2 * self.order:
            raise TooLargeError(f"{rows:,} rows are too many to take subjects. Fit some of them.")
        solver = replace(self, knots=count).decomposed(noise, progress)
        message = (
            f"With subjects, a curve on over {MAX_SITES_WITH_SUBJECTS:,} sites is approximated on {count} knots. "
            "Give a number of knots to change that."
        )
        solver.notes += (Note("knots_for_subjects", message),)
        return solver

    def _in_linear_time(self, noise: Noise, progress: Progress) -> LongCurve | None:
        """Returns None if this cubic curve is to be left to a decomposition."""
        x, options = self.x.values[noise.counted], self._shared_options(noise, progress)
        if has_too_many_sites(x):
            # Nothing is truncated, which meets any tolerance.
            return LongCurve(self.x, self.y, **options)
        sites, covariates = find_sites(x), Covariates(self.covariates, len(self.x.values))
        linear_terms = len(covariates.names) + (len(noise.season.waves) if noise.season else 0)
        if self.tolerance or not _prefers_linear_time(sites, linear_terms) or self._has_extreme_units():
            return None
        return LongCurve(self.x, self.y, sites=sites, **options)

    def _shared_options(self, noise: Noise, progress: Progress) -> dict[str, Any]:
        """Returns the options that both the long curve and the decomposition take."""
        data = {"covariates": self.covariates, "weights": self.weights, "truth": self.truth}
        return {**data, "scale": self.scale, "noise": noise, "progress": progress}

    def _has_extreme_units(self) -> bool:
        """Says whether λ, which goes as the cube of the curve's length, could leave the range of a float."""
        half_width = np.ptp(self.x.values) / axis_divisors(self.x.values, self.scale)[0] / 2
        return bool(3 * abs(np.log10(half_width)) > WIDEST_KERNEL_DECADES)


def _prefers_linear_time(sites: Sites, linear_terms: int) -> bool:
    """Says whether a cubic curve on these sites is quicker to fit without a decomposition."""
    # Every eight terms add about as much again to the linear solver's time, and nothing to a decomposition's,
    # which grows as the sites to the power 2.5.
    return len(sites.points) > MAX_DECOMPOSED_SITES * (1 + linear_terms / 8) ** (1 / 2.5)
