"""The fit at new points, such as those of a second file."""

import numpy as np
import pandas as pd

from engine.core.abilities import Ability
from engine.core.errors import InputError, Note, Progress, no_progress
from engine.diagnostics.data_extent import outside_range
from splineviz.analysis.build import Analysis
from splineviz.analysis.notes.places import far_point_notes
from splineviz.analysis.points.columns import matched_columns
from splineviz.analysis.table_fit import TableFit
from splineviz.data.dataset import Dataset


def predictions(table_fit: TableFit, points: Dataset, progress: Progress = no_progress) -> pd.DataFrame:
    """The points' own rows, in order, with their results. One with a missing predictor gets no prediction."""
    analysis = table_fit.analysis
    if not analysis.model.can(Ability.PREDICTIONS):
        raise InputError(
            "This model predicts from each subject's history, not at new points. Download the fitted rows."
        )
    complete = _complete_rows(points, analysis)
    results = table_fit.at(complete, progress=progress)
    if analysis.classes:
        results.insert(0, "predicted", np.asarray(analysis.classes)[results.to_numpy().argmax(axis=1)])
    for exposure in analysis.names("exposure"):
        results = results.join(_counts(results["predicted"], points, exposure))
    results["outside_data"] = _outside_the_data(analysis, complete)
    own = {name: f"{name} (data)" for name in ("row", *results)}
    return pd.concat(
        [pd.Series(points.row_numbers, name="row"), points.frame.rename(columns=own), results], axis="columns"
    )


def notes_on_predictions(analysis: Analysis, points: Dataset) -> list[Note]:
    """Returns the note that counts the points which are far from the data, if any are."""
    if not analysis.model.can(Ability.PREDICTIONS):
        return []
    x, _ = analysis.model_points(_complete_rows(points, analysis))
    return far_point_notes(analysis.is_far(x))


def _complete_rows(points: Dataset, analysis: Analysis) -> pd.DataFrame:
    """The rows that have every column which a prediction needs, under the fitted table's names."""
    names, found = analysis.needed_columns, matched_columns(points, analysis)
    own_names = [found.get(name) or points.find(name) for name in names]
    for name, own_name in zip(names, own_names, strict=True):
        kind = analysis.dataset.kind(name)
        if points.kind(own_name) != kind:
            raise InputError(
                f"“{own_name}” in {points.title} must be a {kind} column, as in the data. Correct it."
            )
    frame = points.frame[own_names].set_axis(names, axis="columns")
    complete = frame.replace([np.inf, -np.inf], np.nan).dropna()
    if complete.empty:
        raise InputError(f"No row of {points.title} has all of: {', '.join(names)}. Fill them in.")
    return complete


def _counts(rates: pd.Series, points: Dataset, exposure: str) -> pd.DataFrame:
    """The rates times the points' own exposure, or no column if they have none."""
    try:
        sizes = pd.to_numeric(points.frame[points.find(exposure)], errors="coerce")
    except InputError:
        return pd.DataFrame(index=rates.index)
    return pd.DataFrame({"predicted_count": rates * sizes.where(sizes >= 0)})


def _outside_the_data(analysis: Analysis, points: pd.DataFrame) -> pd.Series:
    """Says which points are far from the data, or have a column that lies outside its range in the fitted rows."""
    x, covariates = analysis.model_points(points)
    is_outside = outside_range(x, analysis.values("x")) | analysis.is_far(x)
    if covariates is not None:
        is_outside |= outside_range(covariates, analysis.values("covariates"))
    return pd.Series(is_outside, points.index)
