"""Solves a series at one correlation by a decomposition of the whitened kernel."""

from typing import ClassVar

import numpy as np
from numpy.typing import ArrayLike

from engine.core.abilities import Ability, no_new_response, revised
from engine.core.arrays import Array, matvec, read_only
from engine.core.choice import Rule
from engine.core.derivatives import Derivative, why_spline_has_no_error, why_spline_has_none
from engine.core.errors import InputError
from engine.core.inputs import Columns
from engine.core.lazy import cached_property
from engine.linear.decomposition import decompose_kernel
from engine.linear.row_space import RowSpace
from engine.linear.spectrum import Spectrum
from engine.splines.kernel_model import KernelFit, KernelModel, KernelTerms
from engine.splines.kernels import thin_plate
from engine.splines.series.autoregression import Autoregression
from engine.splines.series.correlation import Trial
from engine.splines.sites import find_sites

# What a series lacks, however it is solved.
SERIES_LACKS = {
    **no_new_response("it is solved for the whitened series."),
    Ability.OUTLIERS: "a row's neighbours share its error. Look at the studentised residuals instead.",
    Ability.DUPLICATE_ROWS: "it refuses any time that repeats.",
    Ability.MATCHED_RSS: "its RSS is that of the whitened series. Give λ or edf instead.",
    Ability.LEAVE_ONE_OUT: "a row's neighbours share its error, so leaving it out alone would flatter the fit.",
    Ability.TYPICAL_ERROR: "its V is that of the whitened series.",
    Ability.PREDICTOR_SCALE: "its errors are correlated by steps in the predictor's own units.",
}


class SeriesCriteria:
    """It says how λ may be chosen for a series, however that is solved."""

    criteria: ClassVar[tuple[str, ...]] = ("gcv", "gml", "lcurve")
    default_criterion = "gml"
    why_criteria_differ = "The correlation may be set too low."


def repeated_time_error(x: Columns) -> InputError:
    return InputError(f"A series has one row a time, but “{x.names[0]}” repeats. Average the repeats.")


class DenseSeriesFit(KernelFit):
    solver: "DenseSeries"

    @cached_property
    def residuals(self) -> Array:
        return read_only(self.solver.errors.colour(self.solver.spectrum.weighted_residuals(self._nlam)))

    @cached_property
    def leverage(self) -> Array:
        null, penalised = self.solver.leverage_terms
        return read_only(null + matvec(penalised, self.solver.form.filters.kept(self._nlam)))

    @cached_property
    def studentized_residuals(self) -> Array:
        spread = self.sigma * np.sqrt(self._leverage_complement)
        whitened = self.solver.spectrum.weighted_residuals(self._nlam)
        return read_only(np.divide(whitened, spread, out=np.zeros(self.n), where=spread > 0))


class DenseSeries(SeriesCriteria, KernelModel[DenseSeriesFit]):
    _fit_type = DenseSeriesFit
    lacks = revised(KernelModel.lacks, gains=[Ability.CORRELATION], loses=SERIES_LACKS)

    def __init__(
        self,
        x: Columns,
        y: ArrayLike,
        correlation: float,
        *,
        covariates: ArrayLike | None,
        order: int,
        truth: ArrayLike | None,
    ) -> None:
        self._read_data(x, y, None, truth, covariates, predictors=1)
        self.order, self.sites = order, find_sites(self.x.values)
        if len(self.sites.points) < self.n:
            raise repeated_time_error(self.x)
        self._polynomials = thin_plate.Polynomials(self.sites.points, self.order)
        self.smoothest = thin_plate.describe_null_space(self.order, 1, self.covariates.names)
        free = self._free_columns(self.null_basis(self.x.values))
        self.errors = Autoregression(self.x.values[:, 0], correlation)
        whiten = self.errors.whiten
        kernel = whiten(self.penalised_basis(self.x.values))
        self._set_form(decompose_kernel(RowSpace(self.weights), whiten(free), kernel, 0.0))
        self.spectrum = Spectrum(
            self.form, whiten(self.y), None if self.truth is None else whiten(self.truth)
        )

    def as_trial(self) -> Trial:
        best, null_space = self.minima(Rule("gml"))[0], self.form.null_space
        null_determinant = 2 * float(np.log(np.abs(np.diag(null_space.triangle))).sum())
        return Trial.of(best, self.edf_at(best.log10_nlam), self.errors, null_space.size, null_determinant)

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
        return self.errors.whiten(kernel.T[self.sites.index]).T

    @cached_property
    def leverage_terms(self) -> tuple[Array, Array]:
        """Returns the diagonal of LAL⁻¹, for the unpenalised part and for each filter node."""

        def products(basis: Array) -> Array:
            return self.errors.colour(basis) * self.errors.whiten_transposed(basis)

        form = self.form
        return products(form.null_space.basis).sum(axis=1), form.filters.compress(products(form.vectors))
