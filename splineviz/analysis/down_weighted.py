"""The rows that are down-weighted as outliers, in the table's own terms."""

import pandas as pd

from engine.core.arrays import Array
from splineviz.analysis.build import Analysis
from splineviz.data.labels import cells_at

DISTANCE, WEIGHT = "distance_from_fit", "outlier_weight"


def distances(analysis: Analysis) -> Array:
    """Returns each one's height above the fit to the other rows, in the response's own units, worst first."""
    outliers, to_table = analysis.model.noise.down_weighted, analysis.response.to_table
    values = analysis.model.y[outliers.rows]
    return to_table(values) - to_table(values - outliers.excess)


def down_weighted_table(analysis: Analysis) -> pd.DataFrame:
    """Returns a line for each one, worst first, indexed by its position among the fitted rows."""
    noise, label = analysis.model.noise, analysis.recipe.label
    positions = noise.down_weighted.rows
    numbers = analysis.rows.row_numbers[positions]
    given = {name: column.to_numpy()[positions] for name, column in analysis.rows.given.items()}
    if label:
        given = {label: cells_at(analysis.dataset, label, numbers).to_numpy()} | given
    own = {name: f"{name} (data)" for name in ("row", DISTANCE, WEIGHT)}
    table = pd.DataFrame(given, index=positions).rename(columns=own)
    table.insert(0, "row", numbers)
    table[DISTANCE] = distances(analysis)
    table[WEIGHT] = 1.0 if noise.outlier_weights is None else noise.outlier_weights[positions]
    return table
