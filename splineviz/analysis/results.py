"""A fit's results beside the rows that they belong to."""

from typing import Any

import pandas as pd

from engine.core.arrays import Indices
from engine.core.fit import Fit
from splineviz.analysis.build import Analysis
from splineviz.data.labels import cells_at


def row_table(analysis: Analysis, fit: Fit, results_first: bool = False) -> pd.DataFrame:
    """The file's row number, the columns in use, the fit's value for each row, and its label.

    The label comes last, so that naming the rows moves no column of a file; or second, with ``results_first``.
    """
    numbers, label = analysis.rows.row_numbers, analysis.recipe.label
    given: dict[str, Any] = {name: column.to_numpy() for name, column in analysis.rows.given.items()}
    labels = {label: cells_at(analysis.dataset, label, numbers).array} if label and label not in given else {}
    results = _in_own_units(analysis, fit.row_results(), slice(None))
    own = {"row", *results}
    given, labels = (
        {f"{name} (data)" if name in own else name: values for name, values in each.items()}
        for each in (given, labels)
    )
    columns = labels | results | given if results_first else given | results | labels
    return pd.DataFrame({"row": numbers, **columns})


def results_at(analysis: Analysis, fit: Fit, rows: Indices) -> dict[str, Any]:
    """The main results for a few rows."""
    return _in_own_units(analysis, fit.at_rows(rows), rows)


def _in_own_units(analysis: Analysis, results: dict[str, Any], rows: Indices | slice) -> dict[str, Any]:
    """The residual on the smoothing scale is kept too, since the plots and the studentised one are of that."""
    if not (scale := analysis.scale("y")):
        return results
    fitted = scale.back(results["fitted"])
    residuals = analysis.rows.given[analysis.column("y")].to_numpy()[rows] - fitted
    return results | {
        "fitted": fitted,
        "residual": residuals,
        f"residual_of_{scale.name}": results["residual"],
    }
