"""Recovering a signal from blurred, noisy values: an integral equation of the first kind (Wahba 1990, chapter 8)."""

import numpy as np
from numpy.typing import ArrayLike

from engine.core.abilities import Ability, no_slopes, revised
from engine.core.arrays import Array
from engine.core.errors import InputError, Note, Progress, no_progress
from engine.core.inputs import as_columns, as_number, as_vector
from engine.core.noise.arguments import Kinds, Periods
from engine.core.spread import check_spread
from engine.linear.basis import DirectSums
from engine.linear.basis_size import check_knot_count
from engine.linear.decomposition import Functionals
from engine.linear.probe import LinearProbe
from engine.linear.seminorm import Seminorm, SeminormFit

MAX_FREQUENCIES = 200
# Widths of the blur added beyond each end of the data, so that the two ends do not blur into each other.
MARGIN = 6


class DeconvolutionFit(SeminormFit):
    """``fitted`` and ``predict`` are of the blurred signal, as the data are."""

    model: "Deconvolution"

    def signal(self, x: ArrayLike) -> Array:
        return self.apply(self.model.signal_evaluation(self.model.new_points(x, None)))

    def signal_error(self, x: ArrayLike) -> Array:
        return self.error_of(self.model.signal_evaluation(self.model.new_points(x, None)))

    def _own_notes(self) -> tuple[Note, ...]:
        if not (self.model.is_capped and self.edf > MAX_FREQUENCIES):
            return super()._own_notes()
        message = (
            f"The signal is limited to {MAX_FREQUENCIES} frequencies, and this fit uses over half of them, so "
            "it may miss finer detail. Fit a shorter stretch of the data."
        )
        return (*super()._own_notes(), Note("few_frequencies", message, warning=True))


class Deconvolution(Seminorm):
    """y is the signal f blurred by a normal density of sd ``width``, plus noise; the penalty is ∫ f″².

    f is a Fourier series, which the blur damps term by term. With a ``period`` the blur wraps round; without,
    the series has a longer period and an unpenalised trend. ``signal`` is the true f at the data, if known.
    The other options are those of ``Seminorm``.
    """

    _fit_type = DeconvolutionFit
    lacks = revised(
        Seminorm.lacks,
        gains=[Ability.PLACES, Ability.FLAT_DISTANCE, Ability.DUPLICATE_ROWS, Ability.SIGNAL],
        loses={
            Ability.RESPONSE_SCALE: "a blur averages the response in its own units.",
            Ability.PREDICTOR_SCALE: "the blur has a fixed width in the predictor's own units.",
            **no_slopes(
                "its curve is the blurred signal, whose slopes and peaks are not those of the signal itself. For the "
                "slope of the data, use the thin plate spline."
            ),
        },
    )
    default_criterion = "gml"

    def __init__(
        self,
        x: ArrayLike,
        y: ArrayLike,
        width: float | None = None,
        *,
        period: float | None = None,
        weights: ArrayLike | None = None,
        truncate: float | None = None,
        noise: Kinds = None,
        subject: ArrayLike | None = None,
        season: Periods = None,
        truth: ArrayLike | None = None,
        signal: ArrayLike | None = None,
        progress: Progress | None = None,
    ) -> None:
        self._refuse_noise(noise=noise, subject=subject, season=season)
        self.x = as_columns(x, "x", width=1)
        self.n = len(self.x.values)
        check_spread(self.x)
        if width is None:
            unit = "days" if self.x.dated else f"the units of “{self.x.names[0]}”"
            raise InputError(f"Deconvolution needs the blur's width: its sd, in {unit}.")
        self.width = as_number(width, "The blur's width", above=0)
        self.true_signal = None if signal is None else as_vector(signal, "signal", self.n)
        extent, self._has_trend = float(np.ptp(self.x.values)), period is None
        self.smoothest = "a straight line" if self._has_trend else "a constant"
        self._centre = float(self.x.values.mean())
        self._period = (
            1.2 * extent + 2 * MARGIN * self.width
            if period is None
            else as_number(period, "The period", above=0)
        )
        count = (len(np.unique(self.x.values)) - 1) * (self._period / extent if self._has_trend else 1) // 2
        self._frequencies = 2 * np.pi * np.arange(1, np.clip(count, 1, MAX_FREQUENCIES) + 1) / self._period
        self.is_capped = count > MAX_FREQUENCIES
        check_knot_count(2 * len(self._frequencies), self.n)
        penalty = np.diag(np.r_[np.zeros(1 + self._has_trend), np.tile(self._frequencies**4, 2)])
        self._build(y, weights, truth, penalty, truncate, progress or no_progress)

    def design_rows(self, points: Array) -> Array:
        return self._series(points, self.width)

    def signal_evaluation(self, points: Array) -> Functionals:
        return self.of_design(self._series(points, 0.0))

    def signal_probe(self, x: ArrayLike) -> LinearProbe:
        return LinearProbe(DirectSums(self, self.new_points(x, None), self.signal_evaluation))

    def _series(self, points: Array, width: float) -> Array:
        offsets = points - self._centre
        gains = np.sqrt(2 / self._period) * np.exp(-((self._frequencies * width) ** 2) / 2)
        phases = offsets * self._frequencies
        trend = [offsets / self._period] if self._has_trend else []
        return np.hstack([np.ones_like(offsets), *trend, gains * np.cos(phases), gains * np.sin(phases)])
