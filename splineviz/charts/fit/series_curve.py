"""The curve, or the slope, of one of many series, ready to be drawn at any λ."""

import math
from dataclasses import dataclass
from typing import cast
from weakref import WeakKeyDictionary

import numpy as np

from engine.core.abilities import Ability
from engine.core.arrays import Array
from engine.core.fit import Fit, normal_multiple
from engine.core.model import Probe
from engine.likelihood.fit import GeneralizedFit
from engine.likelihood.probe import GeneralizedProbe
from splineviz.analysis.build import Analysis
from splineviz.analysis.held import as_model_takes
from splineviz.charts.chart import FrameState
from splineviz.charts.context import Context
from splineviz.charts.fit.curve_grid import USUAL_POINTS, CurveGrid
from splineviz.charts.fit.curve_span import Span, data_span
from splineviz.charts.row_marks import within_reach

# A series keeps so many of its curves, which is enough for the fit and the slope, each whole and zoomed.
MAX_KEPT = 4


@dataclass(frozen=True, kw_only=True)
class CurveLayout:
    """It holds all that a series' curve depends on, other than the series and λ."""

    is_slope: bool
    most_places: int
    span: Span | None  # if None, the series is drawn over its own data
    view: Span | None  # the zoom's
    held: tuple[tuple[str, float | str], ...]  # each covariate's name and value, as the table has them


class SeriesCurve:
    """It refers to no ``Analysis``, so that it can be kept for just as long as its own lives."""

    def __init__(self, context: Context, layout: CurveLayout) -> None:
        analysis = context.analysis
        self._model, self._layout = analysis.model, layout
        self._covariates = None
        if variables := analysis.variables("covariates"):
            self._covariates = as_model_takes(variables, dict(layout.held))[None, :]
        self.span = layout.span or data_span(analysis)
        points = min(USUAL_POINTS, layout.most_places // 2)
        grid = CurveGrid(context, span=self.span, points=points, most_points=layout.most_places)
        self.places, self._gaps = grid.places, grid.gaps
        self._on_grid = self._probe = self._probe_at(self.places)
        if self._model.n > len(self.places):
            self._probe = grid.probe(self._probe_at, self._on_grid)
        self._ends = self._model.curve().log10_nlam[[0, -1]].tolist()
        is_down_weighted = np.isin(np.arange(self._model.n), self._model.noise.down_weighted.rows)
        responses = within_reach(self._model.y, is_down_weighted)
        self.response_range = responses.min(), responses.max()
        # Replaced whole, since the path and the scene are computed on different threads.
        self._at_rest: tuple[Fit, Array] | None = None

    def fit_like(self, state: FrameState) -> Fit:
        """Returns this series' fit at the λ of the state's own. Past the ends of its range, a fit no longer changes."""
        lowest, highest = self._ends
        place = min(max(math.log10(state.fit.lam * self._model.n), lowest), highest)
        return self._model.draft(place) if state.fit.is_draft else self._model.fit(log10_nlam=place)

    def heights(self, fit: Fit, is_resting: bool) -> Array:
        last = self._at_rest
        if last and last[0] is fit:
            return last[1]
        heights = self._probe.mean(fit)
        if is_resting:
            self._at_rest = fit, heights
        return heights

    def broken(self, heights: Array) -> Array:
        """Returns the heights with a gap at each of the model's breaks."""
        return np.where(self._gaps, np.nan, heights) if self._model.breaks else heights

    def limits(self, fit: Fit, heights: Array, level: float) -> tuple[Array, Array]:
        """Returns the lower and upper limits of the band."""
        if self._layout.is_slope:
            width = normal_multiple(level) * self._probe.standard_error(fit)
        elif self._model.can(Ability.LINK):
            probe, linked = cast(GeneralizedProbe, self._on_grid), cast(GeneralizedFit, fit)
            lower, upper = probe.interval(linked, normal_multiple(level))
            return np.minimum(lower, heights), np.maximum(upper, heights)
        else:
            width = fit.interval_half_width(self._probe.standard_error(fit), level, new_observation=False)
        return heights - width, heights + width

    def _probe_at(self, places: Array) -> Probe:
        if self._layout.is_slope:
            return self._model.derivative_probe(places[:, None])
        return self._model.trend_probe(places[:, None], self._covariates)


_kept: WeakKeyDictionary[Analysis, dict[CurveLayout, SeriesCurve]] = WeakKeyDictionary()


def curve_of(context: Context, name: str, layout: CurveLayout) -> SeriesCurve:
    """Returns that series' curve. It outlasts the chart, so that picking another series prepares none again."""
    assert context.series
    analysis = context.series.analyses[name]
    kept = _kept.get(analysis, {})
    curve = kept.get(layout) or SeriesCurve(context.of_series(name), layout)
    others = [(key, each) for key, each in kept.items() if key != layout]
    _kept[analysis] = dict([*others, (layout, curve)][-MAX_KEPT:])
    return curve
