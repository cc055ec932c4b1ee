"""What the checks look at. It belongs to the response, so a λ set by hand cannot pass its lack of fit off as noise."""

from typing import TYPE_CHECKING, Any

import numpy as np

from engine.core.abilities import Ability
from engine.core.arrays import Array, Indices, blocks, matvec
from engine.core.lazy import cached_property
from engine.core.noise.checks.sequence import Sequence
from engine.core.noise.outlier_search import most_stiff_edf

if TYPE_CHECKING:
    from engine.core.fit import Fit
    from engine.core.model import Model

# Among more rows than this, leverage shrinks a residual too little to be worth its cost.
MOST_ROWS_WITH_LEVERAGE = 2000
# Among more than this, outliers hardly move the fit.
MOST_ROWS_REFITTED = 20_000
# Residuals under this share of the response's spread are rounding error or lack of fit, and not noise.
NEGLIGIBLE = 1e-4


class Residuals:
    """The ``pilot`` is the model's fit by GML, kept too stiff to follow single rows."""

    def __init__(self, model: "Model[Any]") -> None:
        self._model = model

    @cached_property
    def cleaned_model(self) -> "Model[Any]":
        """Returns the model with its outliers replaced, where it can, since they drag their neighbours' fit."""
        model: Any = self._model
        if not (
            len(model.outliers.rows) and model.n <= MOST_ROWS_REFITTED and model.can(Ability.NEW_RESPONSE)
        ):
            return model
        return model.with_response(self._without_outliers(model.y))

    @cached_property
    def pilot(self) -> "Fit":
        model = self.cleaned_model
        if model.can(Ability.GRID):
            return model.pilot_fit()
        return model.draft(model.curve().stiff_place(self._most_edf))

    @property
    def is_too_stiff(self) -> bool:
        """Says whether GML wanted a rougher fit than the pilot, whose residuals then hold some of the signal."""
        model = self.cleaned_model
        return model.edf_at(model.curve().minima["gml"][0].log10_nlam) > self._most_edf

    @property
    def _most_edf(self) -> float:
        return most_stiff_edf(self._model.counted_rows, round(self._model.curve().edf[-1]))

    @property
    def are_negligible(self) -> bool:
        model = self._model
        return (
            not self.pilot.sigma > NEGLIGIBLE * self.cleaned_model.y.std() * np.sqrt(model.weights.mean()) > 0
        )

    def sample(self, most: int) -> Indices:
        """Returns up to this many rows from throughout, with no outlier among them."""
        model = self._model
        if model.n <= most:
            rows = np.arange(model.n)
        else:
            rows = np.sort(np.random.default_rng(0).choice(model.n, most, replace=False))
        return rows[(model.weights[rows] > 0) & ~np.isin(rows, model.outliers.rows)]

    def standardised_at(self, rows: Indices) -> Array:
        """Returns residuals that would be independent and of one size, if the model's noise were right."""
        model = self._model
        if model.n <= MOST_ROWS_WITH_LEVERAGE or model.can(Ability.CORRELATION) or model.noise.subjects:
            return self.pilot.studentized_at(rows)
        return self.pilot.residuals_at(rows) * np.sqrt(model.weights[rows]) / self.pilot.sigma

    def fitted_at(self, rows: Indices) -> Array:
        return self.cleaned_model.y[rows] - self.pilot.residuals_at(rows)

    @cached_property
    def response(self) -> Array:
        """Returns the response less any covariates' effects, season and jump that the model has."""
        model, response = self._model, self._model.y
        x, covariates = model.data.x.values, model.data.covariates
        if covariates:
            response = response - matvec(covariates.values, self.pilot.coefficients[-len(covariates.names) :])
        if model.breaks and model.coefficient_names[0] == "jump":
            response = response - self.pilot.coefficients[0] * (x[:, 0] > model.breaks[0])
        if model.season:
            sizes = self.pilot.season_coefficients
            seasonal = [matvec(model.season_at(x[block]), sizes) for block in blocks(model.n, len(sizes))]
            response = response - np.concatenate(seasonal)
        return response

    def sequence(self, *, with_outliers: bool = False) -> Sequence:
        """Returns a curve's response in order. Unless they are asked for, outliers are replaced by the fit."""
        model = self._model
        x, y, weights = model.data.x.values[:, 0], self.response, model.weights
        if model.period and np.ptp(x) > model.period:
            y = model.y - self.pilot.fitted
        if not with_outliers:
            y = self._without_outliers(y)
        if not weights.all():
            x, y, weights = x[weights > 0], y[weights > 0], weights[weights > 0]
        return Sequence.of_rows(x, y, weights)

    def _without_outliers(self, values: Array) -> Array:
        outliers = self._model.outliers
        if len(outliers.rows):
            values = values.copy()
            values[outliers.rows] -= outliers.excess
        return values
