"""Solves a series at one correlation by a decomposition of the whitened kernel."""

import numpy as np
from numpy.typing import ArrayLike

from engine.core.arrays import Array, matvec
from engine.core.choice import Rule
from engine.core.derivatives import Derivative, why_spline_has_no_error, why_spline_has_none
from engine.core.errors import InputError
from engine.core.inputs import Columns, axis_divisors
from engine.core.lazy import cached_property
from engine.core.noise.description import Noise
from engine.linear.decomposition import decompose_kernel
from engine.linear.row_space import RowSpace
from engine.splines.kernel_model import KernelFit, KernelModel, KernelTerms
from engine.splines.kernels import thin_plate
from engine.splines.series.autoregression import Autoregression
from engine.splines.series.correlation import Trial


class SeriesCriteria:
    """It says how λ may be chosen for a series, however that is solved."""

    criteria: tuple[str, ...] = ("gcv", "gml", "lcurve")
    default_criterion = "gml"
    why_criteria_differ = "The correlation may be set too low."


def repeated_time_error(x: Columns) -> InputError:
    return InputError(f"A series has one row a time, but “{x.names[0]}” repeats. Average the repeats.")


class WhitenedRows(RowSpace):
    """There is a coordinate for each row of the whitened series."""

    def __init__(self, errors: Autoregression) -> None:
        super().__init__(np.ones(len(errors.order)))
        self._errors = errors

    def whiten(self, values: Array) -> Array:
        return self._errors.whiten(values)

    def colour(self, whitened: Array) -> Array:
        return self._errors.colour(whitened)


class DenseSeriesFit(KernelFit):
    solver: "DenseSeries"

    def _counted_leverage(self) -> Array:
        null, penalised = self.solver.leverage_terms
        return null + matvec(penalised, self.solver.form.filters.kept(self._nlam))


class DenseSeries(SeriesCriteria, KernelModel[DenseSeriesFit]):
    _fit_type = DenseSeriesFit

    def __init__(
        self,
        x: Columns,
        y: ArrayLike,
        noise: Noise,
        *,
        covariates: ArrayLike | None,
        order: int,
        scale: str,
        truth: ArrayLike | None,
    ) -> None:
        assert noise.correlation is not None
        self._read_data(x, y, None, truth, covariates, predictors=1)
        self._take_noise(noise)
        self.divisors, self.divided_by = axis_divisors(self.x.values, scale), scale
        self.order, self.sites, places = order, self._counted_sites(), self._counted_places()
        if len(self.sites.points) < len(places):
            raise repeated_time_error(self.x)
        self._polynomials = thin_plate.Polynomials(self.sites.points, self.order)
        self.smoothest = thin_plate.describe_null_space(self.order, 1, self.covariates.names)
        free = self._free_columns(self.null_basis(places))
        self.errors = Autoregression(places[:, 0], noise.correlation)
        kernel = self.errors.whiten(self.penalised_basis(places))
        self._set_form(decompose_kernel(WhitenedRows(self.errors), free, kernel, 0.0))

    def coordinates(self, x: Array) -> Array:
        return x / self.divisors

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
        places = self.coordinates(x)
        kernel = thin_plate.kernel_derivative(places, self.sites.points, self.order, derivative)
        terms = KernelTerms(self._polynomials.derivative(places, derivative), kernel)
        return terms.times((self.derivative_step(0) / self.divisors[0]) ** derivative.order)

    def basis_from_kernel(self, kernel: Array) -> Array:
        return self.errors.whiten(kernel.T[self.sites.index]).T

    @cached_property
    def leverage_terms(self) -> tuple[Array, Array]:
        """Returns the diagonal of LAL⁻¹, for the unpenalised part and for each filter node."""

        def products(basis: Array) -> Array:
            return self.errors.colour(basis) * self.errors.whiten_transposed(basis)

        form = self.form
        return products(form.null_space.basis).sum(axis=1), form.filters.compress(products(form.vectors))
