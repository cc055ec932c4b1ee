"""What one observation does to a linear fit."""

from typing import Any, cast

import numpy as np

from engine.core.arrays import Array
from engine.core.fit import Fit
from engine.core.model import Model
from engine.splines.long_curve.fit import LongCurveFit
from engine.splines.long_curve.model import LongCurve
from engine.splines.solver_holder import SolverHolder


class Impulse:
    """``model`` fits a response that is 1 in the row and 0 elsewhere, which gives that column of the hat matrix."""

    def __init__(self, model: Model[Any], row: int) -> None:
        self._solver = model.solver if isinstance(model, SolverHolder) else model
        self.row, self.model = row, cast(Any, self._solver).with_response(np.arange(model.n) == row)

    def fit_like(self, fit: Fit) -> Fit:
        """Returns the impulse's fit at the same λ."""
        if isinstance(self._solver, LongCurve):
            # Its own ``fit`` would first scan the impulse along λ, only to check the range.
            return LongCurveFit(self.model, max(fit.log10_nlam, self._solver.least_place))
        return self.model.fit(log10_nlam=fit.log10_nlam)

    def hat_row(self, fit: Fit) -> Array:
        """Returns the equivalent kernel: each observation's weight in this row's fitted value. AW⁻¹ is symmetric."""
        weights = self.model.weights
        return self.fit_like(fit).fitted * weights / weights[self.row]

    def deleted_residual(self, fit: Fit) -> float:
        """Returns the row's deleted residual. The fit without the row is lower by this times the impulse's."""
        return deleted_residual(fit, self.row)


def deleted_residual(fit: Fit, row: int) -> float:
    """Returns the row's error when it is left out of a linear fit, at the same nλ."""
    return float(fit.residuals[row] / max(1 - fit.leverage[row], 1e-12))
