"""The fit at new points, such as those of a second file."""

import numpy as np
import pandas as pd

from engine.core.axis_names import match_names
from engine.core.errors import InputError
from engine.core.fit import Fit, normal_multiple
from splineviz.analysis.build import Analysis
from splineviz.analysis.prepare import as_model_columns
from splineviz.data.dataset import Dataset


def predictions(analysis: Analysis, fit: Fit, points: Dataset) -> pd.DataFrame:
    """The second file's rows, in order. One with a missing predictor gets no prediction."""
    abilities = analysis.entry.abilities
    if not abilities.predicts:
        raise InputError(
            "This model predicts from each subject's history, not at new points. Download the fitted rows."
        )
    names = [name for role in ("x", "covariates") for name in analysis.recipe.columns.get(role, ())]
    found = match_names(names, points.names)
    theirs = [points.names[found[at]] if at in found else points.find(name) for at, name in enumerate(names)]
    frame = points.frame[theirs].set_axis(names, axis="columns")
    for name, column in zip(names, theirs, strict=True):
        if points.kind(column) != analysis.dataset.kind(name):
            raise InputError(
                f"“{column}” in {points.title} must be a {analysis.dataset.kind(name)} "
                "column, as in the data. Correct it."
            )
    complete = frame.replace([np.inf, -np.inf], np.nan).dropna()
    if complete.empty:
        raise InputError(f"No row of {points.title} has all of: {', '.join(names)}. Fill them in.")
    columns = as_model_columns(analysis.rows, complete)
    results = evaluate(analysis, fit, columns).set_axis(complete.index)
    if abilities.classes:
        results.insert(0, "predicted", np.asarray(abilities.classes(fit))[results.to_numpy().argmax(axis=1)])
    for exposure in analysis.names("exposure"):
        results = results.join(_counts(results["predicted"], points, exposure))
    results["outside_data"] = _beyond_the_data(analysis, columns)
    own = {name: f"{name} (data)" for name in ("row", *results)}
    return pd.concat(
        [pd.Series(points.row_numbers, name="row"), points.frame.rename(columns=own), results], axis="columns"
    )


def evaluate(analysis: Analysis, fit: Fit, columns: pd.DataFrame, with_errors: bool = True) -> pd.DataFrame:
    """In the response's own units, at points from ``as_model_columns``.

    A standard error cannot leave the smoothing scale, so on one it is named for that, and comes with 95% limits.
    """
    x = columns[list(analysis.names("x"))]
    covariates = columns[list(names)] if (names := analysis.names("covariates")) else None
    predicted = fit.predict(x, covariates)
    if classes := analysis.entry.abilities.classes:
        return pd.DataFrame(predicted, columns=[f"P({label})" for label in classes(fit)])
    results = {"predicted": analysis.in_own_units(predicted)}
    if with_errors and fit.has_standard_errors:
        errors = fit.standard_error(x, covariates)
        if scale := analysis.scale("y"):
            reach = normal_multiple(0.95) * errors
            results[f"standard_error_of_{scale.name}"] = errors
            results |= {"lower_95": scale.back(predicted - reach), "upper_95": scale.back(predicted + reach)}
        else:
            results["standard_error"] = errors
    return pd.DataFrame(results)


def _counts(rates: pd.Series, points: Dataset, exposure: str) -> pd.DataFrame:
    """The rates times the points' own exposure, or no column if they have none."""
    try:
        sizes = pd.to_numeric(points.frame[points.find(exposure)], errors="coerce")
    except InputError:
        return pd.DataFrame(index=rates.index)
    return pd.DataFrame({"predicted_count": rates * sizes.where(sizes >= 0)})


def _beyond_the_data(analysis: Analysis, columns: pd.DataFrame) -> pd.Series:
    """Whether any predictor or covariate lies outside its range in the fitted rows."""
    roles = analysis.rows.by_role
    fitted = pd.concat([roles[role] for role in ("x", "covariates") if role in roles], axis="columns")
    beyond = [~columns[name].between(values.min(), values.max()) for name, values in fitted.items()]
    return pd.concat(beyond, axis="columns").any(axis="columns")
