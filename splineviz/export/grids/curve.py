"""A curve on a regular grid, with its band and its slope, in the table's own units."""

from collections.abc import Mapping
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from engine.core.abilities import Ability
from engine.core.arrays import Array
from engine.core.errors import InputError, Note
from engine.core.fit import Fit
from engine.core.inputs import as_floats, as_number
from splineviz.analysis.build import Analysis
from splineviz.analysis.held import HeldValues
from splineviz.analysis.notes.places import far_cell_notes
from splineviz.analysis.prepared import Prepared
from splineviz.analysis.table_fit import TableFit
from splineviz.wording.numbers import round_levels

FEWEST_STEPS, STEPS_AN_EDF, MAX_STEPS = 200, 10, 1_000_000
STEPS_A_WAVE = 8
SECONDS_A_DAY = 86_400
# In seconds, from one to a day.
CLOCK_STEPS = np.array(
    [*np.outer([1, 60], [1, 2, 5, 10, 15, 30]).ravel(), *(3600 * np.array([1, 2, 3, 6, 12, 24]))]
)


def has_curve(analysis: Prepared) -> bool:
    names = analysis.recipe.columns.get("x", ())
    is_one_axis = len(names) == 1 and analysis.dataset.kind(names[0]) != "text"
    return is_one_axis and analysis.entry.can(Ability.PREDICTIONS)


def curve_grid_table(
    table_fit: TableFit,
    step: float | None = None,
    span: tuple[Any, Any] | None = None,
) -> pd.DataFrame:
    """Tabulates a curve at even steps.

    ``step`` and ``span`` are in the predictor's own units. For dates the step, like the slope, is in days.
    The grid is on multiples of the step, unless both are given, when it starts where the span does. With no step, a
    predictor on a log scale gets round steps of its log₁₀.
    """
    analysis = table_fit.analysis
    if not has_curve(analysis):
        raise InputError(
            "Only a curve in one predictor can be saved on a regular grid. Download the fitted rows instead."
        )
    places = _places(analysis, table_fit.fit, step, span)
    grid = pd.DataFrame({analysis.predictor().name: _as_dates(places) if analysis.is_date("x") else places})
    held = HeldValues(analysis, table_fit.settings, axes=1)
    choices = [held.in_the_table]
    if text := held.first_text:
        choices = [{**held.in_the_table, text.name: level} for level in text.levels]
    return pd.concat([_curve(table_fit, grid, each) for each in choices], ignore_index=True)


def far_curve_notes(analysis: Analysis, table: pd.DataFrame, remedy: str = "") -> list[Note]:
    """Returns the note on the rows of a curve's table that lie in a wide gap in the data, if any do."""
    return far_cell_notes(int(_far_rows(analysis, table).sum()), len(table), remedy, kind="points")


def with_far_rows_blank(analysis: Analysis, table: pd.DataFrame) -> pd.DataFrame:
    """Returns a curve's table with no results in the wide gaps in the data."""
    blanked = table.copy()
    blanked.loc[_far_rows(analysis, table), "predicted":] = np.nan
    return blanked


def _far_rows(analysis: Analysis, table: pd.DataFrame) -> NDArray[np.bool_]:
    return analysis.is_far(analysis.predictor().made_from(table.iloc[:, 0]).to_frame())


def _curve(table_fit: TableFit, grid: pd.DataFrame, held: Mapping[str, Any]) -> pd.DataFrame:
    points = grid.assign(**held)
    # These limits are at a fixed level.
    results = table_fit.at(points).drop(columns=["lower_95", "upper_95"], errors="ignore")
    if table_fit.fit.model.can(Ability.STANDARD_ERRORS):
        results["lower"], results["upper"] = table_fit.limits_at(points, table_fit.settings.plots.level)
    results = results.assign(**table_fit.slopes_at(points))
    given = pd.DataFrame({f"{name} (held)": value for name, value in held.items()}, grid.index)
    own = {name: f"{name} (data)" for name in results}
    return pd.concat([grid.rename(columns=own), given, results], axis="columns")


def check_curve_step(analysis: Prepared, step: float | None) -> None:
    """Refuses a step that does not suit the data. It needs no fit, so it can come before any work."""
    if step is not None:
        given = as_floats(analysis.rows.given[analysis.predictor().name], "x")
        _checked_step(step, float(np.ptp(given)), analysis.is_date("x"))


def _places(analysis: Analysis, fit: Fit, step: float | None, span: tuple[Any, Any] | None) -> Array:
    given = as_floats(analysis.rows.given[analysis.predictor().name], "x")
    low, high = (given.min(), given.max()) if span is None else _checked_span(analysis, span)
    # Rounding can lengthen the step by up to 60%, or shorten it as much.
    needed = max(STEPS_AN_EDF * fit.edf, _steps_for_season(analysis, fit, high - low))
    count = int(np.clip(needed, FEWEST_STEPS, MAX_STEPS // 2))
    if step is None and analysis.predictor().scale:
        return 10 ** round_levels(np.log10(low), np.log10(high), count)
    origin = 0.0 if step is None or span is None else low
    is_date = analysis.is_date("x")
    step = (
        _round_step(high - low, count, is_date) if step is None else _checked_step(step, high - low, is_date)
    )
    places = _stepped(low, high, step, origin)
    return places if is_date else _tidied(places)


def _steps_for_season(analysis: Analysis, fit: Fit, width: float) -> float:
    """Returns how many steps resolve the season's shortest wave. Dates with no time of day need only one a day."""
    if fit.model.season is None:
        return 0
    x = analysis.values("x")[:, 0]
    step = min(wave.period / wave.harmonic for wave in fit.model.season.waves) / STEPS_A_WAVE
    if analysis.is_date("x") and not (x % 1).any():
        step = max(step, 1)
    return float((np.ptp(x) if analysis.predictor().scale else width) / step)


def _checked_step(step: float, width: float, is_date: bool) -> float:
    step = as_number(step, "The grid's step", above=0)
    if not 1 - 1e-9 <= width / step <= MAX_STEPS:
        unit = " days" if is_date else ""
        raise InputError(
            f"A step of {step:g}{unit} does not suit this range. Choose one from "
            f"{1.01 * width / MAX_STEPS:.3g} to {0.99 * width:.3g}."
        )
    return step


def _checked_span(analysis: Analysis, span: tuple[Any, Any]) -> tuple[float, float]:
    ends = as_floats(span, "The grid's range")
    if ends.shape != (2,) or not (np.isfinite(ends).all() and ends[0] < ends[1]):
        raise InputError("The grid's range must be two finite values. Give the lower one first.")
    if (scale := analysis.predictor().scale) and scale.refuses(ends[0]):
        raise InputError(
            f"“{analysis.predictor().name}” is on a {scale.words} scale, so the grid cannot start at {ends[0]:g}. "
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
    """Rounds the places, so that 3 × 0.1 is written 0.3."""
    return np.round(places, 14 - int(np.log10(np.abs(places).max() or 1))) + 0.0


def _as_dates(days: Array) -> Any:
    """Days since 1970 hold a time only to about a microsecond, so a coarser grid is rounded to milliseconds."""
    is_fine = len(days) > 1 and (days[1] - days[0]) * SECONDS_A_DAY < 0.9e-3
    unit, ticks = ("us", 1e6) if is_fine else ("ms", 1e3)
    return np.round(days * (SECONDS_A_DAY * ticks)).astype(np.int64).astype(f"datetime64[{unit}]")
