"""A smoothing spline for a series whose errors are AR(1) (Wahba 1990, section 4.9)."""

import numpy as np
from numpy.typing import ArrayLike
from scipy.linalg import solve_banded

from engine.core.abilities import Ability, no_new_response, revised
from engine.core.arrays import Array, matvec, read_only
from engine.core.choice import Rule
from engine.core.derivatives import Derivative, why_spline_has_no_error, why_spline_has_none
from engine.core.errors import InputError, Note, Progress, TooLargeError, no_progress
from engine.core.inputs import as_number
from engine.core.lazy import cached_property
from engine.core.search import refined_minima
from engine.core.spread import check_spread
from engine.linear.decomposition import decompose_kernel
from engine.linear.row_space import RowSpace
from engine.linear.spectrum import Spectrum
from engine.splines.kernel_model import KernelFit, KernelModel, KernelTerms
from engine.splines.kernels import thin_plate
from engine.splines.sites import find_sites

MAX_ROWS, MAX_CORRELATION = 2000, 0.9999
# The correlation is sought on the scale −log10(1 − ρ), starting from these values.
FIRST_TRIALS = np.array([0, 0.15, 0.4, 0.6, 0.8, 1.1, 1.4, 2.2, 3, 4])
# The data cannot tell apart two correlations whose −2 log likelihoods differ by less than this.
EQUALLY_LIKELY = 4.0


class SeriesFit(KernelFit):
    """RSS, V, R and the studentised residuals refer to the whitened series; σ̂ is the errors' marginal sd."""

    model: "Series"

    @cached_property
    def residuals(self) -> Array:
        return read_only(self.model.colour(self.model.spectrum.weighted_residuals(self._nlam)))

    @cached_property
    def leverage(self) -> Array:
        null, penalised = self.model.leverage_terms
        return read_only(null + matvec(penalised, self.model.form.filters.kept(self._nlam)))

    @cached_property
    def studentized_residuals(self) -> Array:
        spread = self.sigma * np.sqrt(self._leverage_complement)
        whitened = self.model.spectrum.weighted_residuals(self._nlam)
        return read_only(np.divide(whitened, spread, out=np.zeros(self.n), where=spread > 0))


class Series(KernelModel[SeriesFit]):
    """Errors a usual (median) step apart have the ``correlation`` ρ, and those k steps apart ρᵏ.

    With no ``correlation``, it is chosen with λ by GML. The other options are those of ``PartialSpline``.
    """

    _fit_type = SeriesFit
    lacks = revised(
        KernelModel.lacks,
        gains=[Ability.CORRELATION],
        loses={
            **no_new_response("it is solved for the whitened series."),
            Ability.OUTLIERS: "a row's neighbours share its error. Look at the studentised residuals instead.",
            Ability.DUPLICATE_ROWS: "it refuses any time that repeats.",
            Ability.MATCHED_RSS: "its RSS is that of the whitened series. Give λ or edf instead.",
            Ability.LEAVE_ONE_OUT: "a row's neighbours share its error, so leaving it out alone would flatter the fit.",
            Ability.TYPICAL_ERROR: "its V is that of the whitened series.",
            Ability.PREDICTOR_SCALE: "its errors are correlated by steps in the predictor's own units.",
        },
    )
    criteria = ("gcv", "gml", "lcurve")
    default_criterion = "gml"
    why_criteria_differ = "The correlation may be set too low."

    def __init__(
        self,
        x: ArrayLike,
        y: ArrayLike,
        *,
        correlation: float | None = None,
        covariates: ArrayLike | None = None,
        order: int | None = None,
        truth: ArrayLike | None = None,
        progress: Progress | None = None,
    ) -> None:
        progress = progress or no_progress
        self._read_data(x, y, None, truth, covariates, predictors=1)
        if self.n > MAX_ROWS:
            raise TooLargeError(
                f"A series may have up to {MAX_ROWS:,} rows, not {self.n:,}. Thin it, or fit a part."
            )
        check_spread(self.x)
        self.order, self.sites = thin_plate.checked_order(order, 1), find_sites(self.x.values)
        if len(self.sites.points) < self.n:
            raise InputError(
                f"A series has one row a time, but “{self.x.names[0]}” repeats. Average the repeats."
            )
        self._polynomials = thin_plate.Polynomials(self.sites.points, self.order)
        self.smoothest = thin_plate.describe_null_space(self.order, 1, self.covariates.names)
        self._free = self._free_columns(self.null_basis(self.x.values))
        self._in_order = np.argsort(self.x.values[:, 0])
        if correlation is None:
            self._choose_correlation(progress)
        elif not 0 <= as_number(correlation, "The correlation") <= MAX_CORRELATION:
            raise InputError(f"The correlation must be from 0 to {MAX_CORRELATION}, not {correlation}.")
        else:
            self._set_correlation(float(correlation))
        how = "chosen by GML" if correlation is None else "as given"
        message = f"The errors are AR(1), with correlation {_in_words(self.correlation)} ({how})."
        self.notes = (Note("correlation", message), *self.notes)
        progress("Decomposed", 1.0)

    @property
    def noise_variance(self) -> float | None:
        return None if self.truth is None else float(np.mean(self.whiten(self.y - self.truth) ** 2))

    def kernel(self, points: Array, sites: Array) -> Array:
        return thin_plate.kernel(points, sites, self.order)

    def null_basis(self, points: Array) -> Array:
        return self._polynomials(points)

    def why_no_derivative(self, order: int = 1) -> str | None:
        return why_spline_has_none(order, self.order, 1)

    def why_no_derivative_error(self, order: int = 1) -> str | None:
        return why_spline_has_no_error(order, self.order, 1)

    def derivative_terms(self, x: Array, derivative: Derivative) -> KernelTerms:
        kernel = thin_plate.kernel_derivative(x, self.sites.points, self.order, derivative)
        terms = KernelTerms(self._polynomials.derivative(x, derivative), kernel)
        return terms.times(self.derivative_step(0) ** derivative.order)

    def basis_from_kernel(self, kernel: Array) -> Array:
        return self.whiten(kernel.T[self.sites.index]).T

    def whiten(self, values: Array) -> Array:
        """Returns L⁻¹v, where LL' is the errors' correlation: each row less what its predecessor predicts, rescaled."""
        ordered = values[self._in_order].T
        return self._restored((ordered * self._bands[0] + np.roll(ordered * self._bands[1], 1, axis=-1)).T)

    def colour(self, values: Array) -> Array:
        """Returns Lv, which undoes the whitening."""
        return self._restored(solve_banded((1, 0), self._bands, values[self._in_order]))

    @cached_property
    def leverage_terms(self) -> tuple[Array, Array]:
        """Returns the diagonal of LAL⁻¹, for the unpenalised part and for each filter node."""

        def products(basis: Array) -> Array:
            ordered = basis[self._in_order]
            transposed = self._bands[0, :, None] * ordered + self._bands[1, :, None] * np.roll(
                ordered, -1, axis=0
            )
            return self.colour(basis) * self._restored(transposed)

        return products(self.form.null_space.basis).sum(axis=1), self.form.filters.compress(
            products(self.form.vectors)
        )

    def _restored(self, ordered: Array) -> Array:
        return ordered[np.argsort(self._in_order)]

    def _set_correlation(self, correlation: float) -> None:
        gaps = np.diff(self.x.values[self._in_order, 0])
        links = correlation ** (gaps / np.median(gaps))
        factors = np.r_[1, 1 / np.sqrt(1 - links**2)]
        self.correlation, self._bands = correlation, np.array([factors, np.r_[-links * factors[1:], 0]])
        kernel = self.whiten(self.penalised_basis(self.x.values))
        self._set_form(decompose_kernel(RowSpace(self.weights), self.whiten(self._free), kernel, 0.0))
        self.spectrum = Spectrum(
            self.form, self.whiten(self.y), None if self.truth is None else self.whiten(self.truth)
        )

    def _choose_correlation(self, progress: Progress) -> None:
        """The likelihood can have two peaks: a rough curve with little correlation, and a stiff one with much.

        Of those that are about equally likely the least correlation is taken, since a large one can pass off a real
        curve as noise.
        """
        score = np.vectorize(lambda nines: self._likelihood(_from_nines(nines), progress), otypes=[float])
        values = score(FIRST_TRIALS)
        # Mirrored about 0, so that a minimum just above it is refined like any other.
        trials = np.append(-FIRST_TRIALS[1], FIRST_TRIALS)
        dips = refined_minima(score, trials, np.append(values[1], values), precision=1e-3)
        likely = [dip for dip in dips if dip.value < dips[0].value + EQUALLY_LIKELY]
        best, *others = sorted(likely, key=lambda dip: abs(dip.log10_nlam))
        if others:
            self._note_rival(_from_nines(min(others, key=lambda dip: dip.value).log10_nlam))
        elif self._is_smoothest_at(_from_nines(best.log10_nlam)):
            # With no dip of its own, a curve can still be about as likely as the straight line.
            close = FIRST_TRIALS[(values < best.value + EQUALLY_LIKELY) & (best.log10_nlam > FIRST_TRIALS)]
            if len(close) and not self._is_smoothest_at(_from_nines(close[0])):
                self._note_rival(_from_nines(close[0]))
        self._set_correlation(_from_nines(best.log10_nlam))
        if best.limit == "upper":
            message = (
                f"The correlation stopped at {MAX_CORRELATION}, the most that splineviz tries. The errors wander "
                "like a random walk, so the curve's level and its standard errors mean little. Fit the changes "
                "from row to row instead."
            )
        elif self.correlation < 0.01 and (alternation := self._residual_correlation()) < -3 / np.sqrt(self.n):
            message = (
                f"The correlation stopped at 0, the least that splineviz tries, but neighbouring errors have a "
                f"correlation of about {alternation:.1f}. The standard errors are then too large. "
                "Try averaging pairs of rows."
            )
        else:
            return
        self.notes += (Note("correlation_limit", message, warning=True),)

    def _is_smoothest_at(self, correlation: float) -> bool:
        self._set_correlation(correlation)
        return self.minima(Rule("gml"))[0].limit == "upper"

    def _note_rival(self, correlation: float) -> None:
        self._set_correlation(correlation)
        message = (
            f"A correlation of {_in_words(self.correlation)}, with a curve of edf {self.fit().edf:.1f}, suits these "
            "data about as well. Give that correlation to see it."
        )
        self.notes += (Note("other_correlation", message),)

    def _residual_correlation(self) -> float:
        """Returns the neighbouring residuals' correlation, less the −edf/n or so that smoothing itself leaves."""
        fit = self.fit()
        residuals = fit.residuals[self._in_order]
        return float(residuals[1:] @ residuals[:-1] / (residuals @ residuals or 1) + 1.5 * fit.edf / self.n)

    def _likelihood(self, correlation: float, progress: Progress) -> float:
        """Returns −2 log likelihood less a constant: (n − h) log M + log det C + log det T'C⁻¹T, at the best λ."""
        progress("Choosing the correlation", 0.5)
        self._set_correlation(correlation)
        null_space = self.form.null_space
        determinants = 2 * (np.log(np.abs(np.diag(null_space.triangle))).sum() - np.log(self._bands[0]).sum())
        score = max(self.minima(Rule("gml"))[0].value, np.finfo(float).tiny)
        return float((self.n - null_space.size) * np.log(score) + determinants)


def _from_nines(nines: float) -> float:
    """Returns the correlation ρ for which −log10(1 − ρ) has this size."""
    return min(1 - 10.0 ** -abs(nines), MAX_CORRELATION)


def _in_words(correlation: float) -> str:
    return f"{correlation:.2f}" if correlation < 0.98 else f"{correlation:.4f}"
