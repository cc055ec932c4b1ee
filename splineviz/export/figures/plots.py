"""One tab of the page, for a fit that came from the API, as a HoloViews object."""

from typing import Any, cast

import holoviews as hv

from engine.core.abilities import Ability
from engine.core.errors import InputError
from engine.core.fit import Fit
from engine.splines.sphere import SphereFit
from splineviz.analysis.of_built_model import analysis_of_built_model
from splineviz.analysis.table_fit import TableFit
from splineviz.analysis.views import extra_rule, views_by_name
from splineviz.charts import CHARTS
from splineviz.charts.chart import FrameState
from splineviz.charts.context import Context
from splineviz.charts.sample import RowSampler
from splineviz.charts.transposed import transposed
from splineviz.data.axis_names import find_plane
from splineviz.render.composable import load_backends, to_composable, to_table
from splineviz.render.elements import to_overlay


def plot_of(fit: Fit, view: str) -> Any:
    _check_is_a_fit(fit)
    if fit.model.can(Ability.GLOBE):
        # The charts of the globe take longitude first.
        fit = cast(SphereFit, fit).with_longitude_first()
    analysis = analysis_of_built_model(fit.model)
    views = views_by_name(analysis)
    if not isinstance(view, str) or view not in views:
        raise InputError(f"This fit has no view “{view}”. Its views are: {', '.join(views)}.")
    load_backends()
    if view == "table":
        return hv.Table(TableFit(analysis, fit).rows())
    state = FrameState(fit)
    chart = CHARTS[views[view]](Context(analysis, fit, RowSampler(fit).whole, extra_rule(fit)), state)
    frame = chart.frame(state)
    if frame.sheet:
        return to_table(frame.sheet)
    if (chart.is_map or chart.z) and find_plane(analysis.names("x")[:2]) == (1, 0):
        chart, frame = transposed(chart, frame)
    if not chart.z:
        return to_composable(chart, frame)
    if hv.Store.current_backend != "matplotlib":
        raise InputError(
            f'“{view}” has three dimensions, which Bokeh cannot draw. Call hv.extension("matplotlib") first, '
            "or plot the view “fit”, which is the same surface as a map."
        )
    return to_overlay(chart, frame, "matplotlib")


def _check_is_a_fit(given: object) -> None:
    if not isinstance(given, Fit):
        raise InputError(
            f"plot takes a fit, and this is of the type {type(given).__name__}. Pass it model.fit(), "
            "or the .fit of an analysis or a dashboard."
        )
