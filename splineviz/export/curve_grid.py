"""A curve on a regular grid, with its band and its slope, in the table's own units."""

from collections.abc import Callable, Mapping
from typing import Any

import numpy as np
import pandas as pd

from engine.core.arrays import Array
from engine.core.errors import InputError
from engine.core.fit import Fit
from engine.core.inputs import as_floats, as_number
from engine.diagnostics.rescaled_slope import rescaled_slope_error
from splineviz.analysis.build import Analysis
from splineviz.analysis.prepare import as_model_columns
from splineviz.analysis.prepared import Prepared
from splineviz.charts.context import Context
from splineviz.charts.fit.curve import LEVEL
from splineviz.charts.held_variables import Held
from splineviz.charts.marks import round_levels
from splineviz.charts.sample import Sample
from splineviz.data.scales import LOG, SQRT
from splineviz.export.predictions import evaluate

FEWEST_STEPS, STEPS_AN_EDF, MOST_STEPS = 200, 10, 1_000_000
SECONDS_A_DAY = 86_400
# In seconds, from one to a day.
CLOCK_STEPS = np.array(
    [*np.outer([1, 60], [1, 2, 5, 10, 15, 30]).ravel(), *(3600 * np.array([1, 2, 3, 6, 12, 24]))]
)
# The first two derivatives of each scale's way back.
BACK_DERIVATIVES: dict[str, Callable[[Array], tuple[Array, Array]]] = {
    LOG.name: lambda logs: (LOG.back(logs), LOG.back(logs)),
    SQRT.name: lambda roots: (2 * np.maximum(roots, 0), 2.0 * (roots > 0)),
}


def has_curve(analysis: Prepared) -> bool:
    names = analysis.recipe.columns.get("x", ())
    is_one_axis = len(names) == 1 and analysis.dataset.kind(names[0]) != "text"
    return is_one_axis and analysis.entry.abilities.predicts


def curve_grid_table(
    analysis: Analysis,
    fit: Fit,
    settings: Mapping[str, Any],
    step: float | None = None,
    span: tuple[Any, Any] | None = None,
) -> pd.DataFrame:
    """``step`` and ``span`` are in the predictor's own units. For dates the step, like the slope, is in days.

    The grid is on multiples of the step, unless both are given, when it starts where the span does.
    With no step, a predictor on a log scale gets round steps of its log₁₀.
    """
    if not has_curve(analysis):
        raise InputError(
            "Only a curve in one predictor can be saved on a regular grid. Download the fitted rows instead."
        )
    places = _places(analysis, fit, step, span)
    grid = pd.DataFrame({analysis.column("x"): _as_dates(places) if analysis.is_date("x") else places})
    context = Context(analysis, fit, Sample(np.arange(0), 0))
    groups = Held(context, settings, axes=1, splits=True).split
    choices = [{f"hold {groups.name}": level} for level in groups.levels] if groups else [{}]
    helds = [Held(context, {**settings, **choice}, axes=1) for choice in choices]
    tables = [_curve(analysis, fit, grid, held, LEVEL.value_in(settings)) for held in helds]
    return pd.concat(tables, ignore_index=True)


def _curve(analysis: Analysis, fit: Fit, grid: pd.DataFrame, held: Held, level: float) -> pd.DataFrame:
    columns = as_model_columns(analysis.rows, grid).join(pd.DataFrame(held.by_name, grid.index))
    # Its limits are at a fixed level.
    results = evaluate(analysis, fit, columns).drop(columns=["lower_95", "upper_95"], errors="ignore")
    x = as_floats(columns[analysis.names("x")[0]], "x")
    if fit.has_standard_errors:
        limits = fit.interval(x, held.covariates, level)
        results["lower"], results["upper"] = map(analysis.in_own_units, limits)
    results = results.assign(**_slopes(analysis, fit, x, held.covariates))
    given = pd.DataFrame({f"{name} (held)": value for name, value in held.in_the_table.items()}, grid.index)
    own = {name: f"{name} (data)" for name in results}
    return pd.concat([grid.rename(columns=own), given, results], axis="columns")


def check_curve_step(analysis: Prepared, step: float | None) -> None:
    """It needs no fit, so a step can be refused before any work."""
    if step is not None:
        given = as_floats(analysis.rows.given[analysis.column("x")], "x")
        _checked_step(step, float(np.ptp(given)), analysis.is_date("x"))


def _slopes(analysis: Analysis, fit: Fit, x: Array, covariates: Array | None) -> dict[str, Array]:
    """By the chain rule, from the smoothing scales. The Slope tab's own comes too, where that differs."""
    if fit.model.why_no_derivative():
        return {}
    across, up = analysis.scale("x"), analysis.scale("y")
    stretch = BACK_DERIVATIVES[across.name](x)[0] if across else 1.0
    gain, bend = BACK_DERIVATIVES[up.name](fit.predict(x, covariates)) if up else (np.ones_like(x), 0 * x)
    as_smoothed = fit.derivative(x)
    slopes: dict[str, Array] = {"slope": gain * as_smoothed / stretch}
    if not fit.model.why_no_derivative_error():
        width = float(np.ptp(analysis.values("x")))
        errors = (
            rescaled_slope_error(fit, x, covariates, gain, bend, width) if up else fit.derivative_error(x)
        )
        slopes["slope_error"] = errors / stretch
    if across or up:
        slopes[f"slope of {analysis.names('y')[0]} along {analysis.names('x')[0]}"] = as_smoothed
    return slopes


def _places(analysis: Analysis, fit: Fit, step: float | None, span: tuple[Any, Any] | None) -> Array:
    given = as_floats(analysis.rows.given[analysis.column("x")], "x")
    low, high = (given.min(), given.max()) if span is None else _checked_span(analysis, span)
    # Rounding can lengthen the step by up to 60%, or shorten it as much.
    count = int(np.clip(STEPS_AN_EDF * fit.edf, FEWEST_STEPS, MOST_STEPS // 2))
    if step is None and analysis.scale("x"):
        return 10 ** round_levels(np.log10(low), np.log10(high), count)
    origin = 0.0 if step is None or span is None else low
    is_date = analysis.is_date("x")
    step = (
        _round_step(high - low, count, is_date) if step is None else _checked_step(step, high - low, is_date)
    )
    places = _stepped(low, high, step, origin)
    return places if is_date else _tidied(places)


def _checked_step(step: float, width: float, is_date: bool) -> float:
    step = as_number(step, "The grid's step", above=0)
    if not 1 - 1e-9 <= width / step <= MOST_STEPS:
        raise InputError(
            f"A step of {step:g}{' days' * is_date} does not suit this range. Choose one from "
            f"{1.01 * width / MOST_STEPS:.3g} to {0.99 * width:.3g}."
        )
    return step


def _checked_span(analysis: Analysis, span: tuple[Any, Any]) -> tuple[float, float]:
    ends = as_floats(span, "The grid's range")
    if ends.shape != (2,) or not (np.isfinite(ends).all() and ends[0] < ends[1]):
        raise InputError("The grid's range must be two finite values. Give the lower one first.")
    if (scale := analysis.scale("x")) and scale.refuses(ends[0]):
        raise InputError(
            f"“{analysis.column('x')}” is on a {scale.words} scale, so the grid cannot start at {ends[0]:g}. "
            "Start it above zero."
        )
    return float(ends[0]), float(ends[1])


def _round_step(width: float, count: int, is_date: bool) -> float:
    if not is_date or width >= count:
        return float(round_levels(0, width, count)[1])
    seconds = width * SECONDS_A_DAY
    if seconds < count:
        return float(round_levels(0, seconds, count)[1]) / SECONDS_A_DAY
    return float(CLOCK_STEPS[np.argmin(np.abs(np.log(CLOCK_STEPS * count / seconds)))]) / SECONDS_A_DAY


def _stepped(low: float, high: float, step: float, origin: float) -> Array:
    """An end that is on the grid but for rounding is kept."""
    first, last = np.ceil((low - origin) / step - 1e-6), np.floor((high - origin) / step + 1e-6)
    return origin + step * np.arange(first, last + 1)


def _tidied(places: Array) -> Array:
    """So that 3 × 0.1 is written 0.3."""
    return np.round(places, 14 - int(np.log10(np.abs(places).max() or 1))) + 0.0


def _as_dates(days: Array) -> Any:
    """Days since 1970 hold a time only to about a microsecond, so a coarser grid is rounded to milliseconds."""
    is_fine = len(days) > 1 and (days[1] - days[0]) * SECONDS_A_DAY < 0.9e-3
    unit, ticks = ("us", 1e6) if is_fine else ("ms", 1e3)
    return np.round(days * (SECONDS_A_DAY * ticks)).astype(np.int64).astype(f"datetime64[{unit}]")
