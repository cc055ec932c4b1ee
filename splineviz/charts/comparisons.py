"""Other fits drawn beside the one on show: a pinned one, and the same one without a selected row."""

from dataclasses import dataclass

import numpy as np

from engine.core.arrays import Array
from engine.core.errors import InputError
from engine.core.fit import Fit
from engine.diagnostics.hat_row import Impulse
from splineviz.analysis.build import Analysis
from splineviz.charts.marks import number


@dataclass(frozen=True, eq=False)
class Pin:
    analysis: Analysis
    fit: Fit

    @property
    def label(self) -> str:
        return f"pinned: {self.analysis.entry.label.lower()}, edf {self.fit.edf:.1f}, V {number(self.fit.gcv, 4)}"

    def values_at(self, analysis: Analysis, points: Array, covariates: Array | None) -> Array | None:
        """None unless it is a fit of the same response on the same predictors."""
        own = self.analysis
        if any(own.names(role) != analysis.names(role) for role in ("x", "y")) or own.entry.abilities.classes:
            return None
        if own.names("covariates") != analysis.names("covariates"):
            covariates = own.values("covariates").mean(axis=0)[None] if own.names("covariates") else None
        try:
            return self.fit.predict(points, covariates)
        except InputError:
            return None


class SelectedRow:
    """The selected row's effect, for models that are linear in y. It is prepared once for each selection."""

    def __init__(
        self, analysis: Analysis, points: Array | None = None, covariates: Array | None = None
    ) -> None:
        self._model, self._places = analysis.smoother, (points, covariates)
        self._impulse: Impulse | None = None

    def impulse(self, selected: tuple[int, ...]) -> Impulse | None:
        if not (selected and self._model):
            return None
        if self._impulse is None or self._impulse.row != selected[0]:
            impulse = Impulse(self._model, selected[0])
            points, covariates = self._places
            if points is not None:
                self._probe = impulse.model.probe(points, covariates)
            self._impulse = impulse
        return self._impulse

    def without(self, fit: Fit, selected: tuple[int, ...], mean: Array) -> Array:
        """The fit at the points with that row left out; NaN if there is none."""
        impulse = self.impulse(selected)
        return (
            mean - impulse.deleted_residual(fit) * self._probe.mean(fit)
            if impulse
            else np.full_like(mean, np.nan)
        )
