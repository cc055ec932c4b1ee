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
from splineviz.analysis.series.shown import series_title
from splineviz.wording.numbers import number


@dataclass(frozen=True, eq=False)
class Pin:
    analysis: Analysis
    fit: Fit
    token: str  # that of the pinned fit that it is

    @property
    def label(self) -> str:
        what = "pinned trend" if self.fit.model.season else "pinned"
        if self.analysis.recipe.has_series:
            what += f" {series_title(self.analysis)}"
        return f"{what}: {self.analysis.entry.label.lower()}, edf {self.fit.edf:.1f}, V {number(self.fit.gcv, 4)}"

    def values_at(self, analysis: Analysis, points: Array, covariates: Array | None) -> Array | None:
        """Returns the pinned fit's heights, or None unless it is a fit of the same response on the same predictors."""
        own = self.analysis
        roles = ("x", "y", "trials", "exposure")
        if any(own.names(role) != analysis.names(role) for role in roles) or own.classes:
            return None
        if own.names("covariates") != analysis.names("covariates"):
            covariates = self._own_covariates(analysis.names("covariates"), covariates)
        try:
            return self.fit.trend(points, covariates)
        except InputError:
            return None

    def _own_covariates(self, names: tuple[str, ...], given: Array | None) -> Array | None:
        """Returns the pinned fit's covariates: as the plot has them, or else at their means."""
        own = self.analysis.names("covariates")
        if not own:
            return None
        columns = dict(zip(own, self.analysis.values("covariates").mean(axis=0), strict=True))
        if given is not None:
            columns.update(zip(names, given.T, strict=True))
        return np.column_stack(np.broadcast_arrays(*(columns[name] for name in own)))


class SelectedRow:
    """This is the selected row's effect, for models that are linear in y. It is prepared once for each selection.

    ``probe_of`` gives a model's probe at the points where the effect is drawn.
    """

    def __init__(self, analysis: Analysis, probe_of: Callable[[Model[Fit]], Probe] | None = None) -> None:
        self._smoother, self._probe_of = analysis.smoother, probe_of
        self._is_plain = analysis.model.noise.is_plain
        # Replaced whole, since several visitors may share a chart.
        self._last: tuple[Impulse, Probe | None] | None = None

    def impulse(self, selected: tuple[int, ...]) -> Impulse | None:
        prepared = self._prepared(selected)
        return prepared[0] if prepared else None

    def why_no_effect(self, selected: tuple[int, ...]) -> str:
        """Returns words to follow "not drawn", if it is the noise or the season that hides a selected row's effect."""
        if selected and not self._is_plain:
            return "since the noise or the season was learnt from every row."
        return ""

    def without(self, fit: Fit, selected: tuple[int, ...], mean: Array) -> Array | None:
        """Returns the fit at the points with that row left out, if there is one."""
        prepared = self._prepared(selected)
        if prepared is None:
            return None
        impulse, probe = prepared
        if probe is None:
            return None
        return mean - impulse.deleted_residual(fit) * probe.mean(impulse.fit_like(fit))

    def _prepared(self, selected: tuple[int, ...]) -> tuple[Impulse, Probe | None] | None:
        if not (selected and self._smoother):
            return None
        last = self._last
        if last is None or last[0].row != selected[0]:
            impulse = Impulse(self._smoother, selected[0])
            probe = self._probe_of(impulse.model) if self._probe_of else None
            last = self._last = (impulse, probe)
        return last
