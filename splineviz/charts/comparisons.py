"""Other fits drawn beside the one on show: a pinned one, and the same one without a selected row."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from engine.core.arrays import Array
from engine.core.errors import InputError
from engine.core.fit import Fit
from engine.core.model import Model, Probe
from engine.diagnostics.hat_row import Impulse
from splineviz.analysis.build import Analysis
from splineviz.wording.numbers import number


@dataclass(frozen=True, eq=False)
class Pin:
    analysis: Analysis
    fit: Fit
    token: str  # that of the pinned fit that it is

    @property
    def label(self) -> str:
        return f"pinned: {self.analysis.entry.label.lower()}, edf {self.fit.edf:.1f}, V {number(self.fit.gcv, 4)}"

    def values_at(self, analysis: Analysis, points: Array, covariates: Array | None) -> Array | None:
        """None unless it is a fit of the same response on the same predictors."""
        own = self.analysis
        roles = ("x", "y", "trials", "exposure")
        if any(own.names(role) != analysis.names(role) for role in roles) or own.classes:
            return None
        if own.names("covariates") != analysis.names("covariates"):
            covariates = self._own_covariates(analysis.names("covariates"), covariates)
        try:
            return self.fit.predict(points, covariates)
        except InputError:
            return None

    def _own_covariates(self, names: tuple[str, ...], given: Array | None) -> Array | None:
        """Those that the plot has are as the plot has them, and the rest are at their means."""
        if not (own := self.analysis.names("covariates")):
            return None
        columns = dict(zip(own, self.analysis.values("covariates").mean(axis=0), strict=True))
        columns.update(() if given is None else zip(names, given.T, strict=True))
        return np.column_stack(np.broadcast_arrays(*(columns[name] for name in own)))


class SelectedRow:
    """The selected row's effect, for models that are linear in y. It is prepared once for each selection.

    ``probe_of`` gives a model's probe at the points where the effect is drawn.
    """

    def __init__(self, analysis: Analysis, probe_of: Callable[[Model[Fit]], Probe] | None = None) -> None:
        self._smoother, self._probe_of = analysis.smoother, probe_of
        # Replaced whole, since several visitors may share a chart.
        self._last: tuple[Impulse, Probe | None] | None = None

    def impulse(self, selected: tuple[int, ...]) -> Impulse | None:
        prepared = self._prepared(selected)
        return prepared[0] if prepared else None

    def without(self, fit: Fit, selected: tuple[int, ...], mean: Array) -> Array | None:
        """The fit at the points with that row left out, if there is one."""
        impulse, probe = self._prepared(selected) or (None, None)
        return mean - impulse.deleted_residual(fit) * probe.mean(fit) if impulse and probe else None

    def _prepared(self, selected: tuple[int, ...]) -> tuple[Impulse, Probe | None] | None:
        if not (selected and self._smoother):
            return None
        last = self._last
        if last is None or last[0].row != selected[0]:
            impulse = Impulse(self._smoother, selected[0])
            last = self._last = impulse, self._probe_of(impulse.model) if self._probe_of else None
        return last
