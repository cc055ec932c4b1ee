"""Linear terms beside a smooth."""

import numpy as np
from numpy.typing import ArrayLike

from engine.core.arrays import Array, Indices
from engine.core.errors import InputError
from engine.core.inputs import Columns, as_columns
from engine.linear.null_space import first_dependent


class Covariates:
    """Holds any number of columns, or none. They are centred so that a large mean costs no digits."""

    def __init__(self, data: ArrayLike | None, rows: int) -> None:
        self._columns = (
            Columns(np.empty((rows, 0)), ()) if data is None else as_columns(data, "covariates", rows)
        )
        self.names = self._columns.names
        self.columns = self._columns if self.names else None
        self.means = self._columns.values.mean(axis=0)
        self.centred = self._columns.values - self.means

    @property
    def mean_row(self) -> Array | None:
        """Returns what to give ``at`` where their values do not matter."""
        return self.means[None] if self.names else None

    def added_to(self, smooth: str) -> str:
        """Names the whole model, given words for its smooth part."""
        return f"{smooth} plus the covariates" if self.names else smooth

    def at(self, data: ArrayLike | None, rows: int) -> Array:
        """Returns centred values for new points. A single row holds them fixed at every point."""
        if not self.names:
            if data is not None:
                raise InputError("This model has no covariates. Leave them out.")
            return np.empty((rows, 0))
        if data is None:
            raise InputError(f"This model has covariates ({', '.join(self.names)}). Give their values too.")
        values = self._columns.like(data, "covariates")
        if len(values) not in (1, rows):
            raise InputError(
                f"covariates has {len(values)} rows and x has {rows}. Give one each, or one in all."
            )
        return np.broadcast_to(values - self.means, (rows, len(self.names)))

    def after(self, seasonal: Array) -> Array:
        """Returns every row's linear terms: the columns of any season, and then these."""
        return np.hstack([seasonal, self.centred]) if seasonal.size else self.centred

    def check_beside(self, fixed: Array, rows: Indices | slice = slice(None)) -> None:
        """Refuses, by name, a covariate that the ``fixed`` columns and the other covariates explain in these rows."""
        if not self.names:
            return
        centred = self.centred[rows]
        for name, column in zip(self.names, centred.T, strict=True):
            if np.ptp(column) == 0:
                raise InputError(f"The covariate “{name}” is the same in every row. Leave it out.")
        dependent = first_dependent(np.hstack([fixed, centred]))
        if dependent is None:
            return
        position, coefficients = dependent
        count = fixed.shape[1]
        involved = np.abs(coefficients) > 1e-5
        partners = [f"“{self.names[j]}”" for j in np.flatnonzero(involved[count:])]
        if involved[1:count].any() or not partners:
            partners.append("the trend in the predictors that the spline already holds")
        raise InputError(
            f"The covariate “{self.names[position - count]}” is collinear with {' and '.join(partners)}, "
            "so its coefficient cannot be estimated. Leave it out."
        )
