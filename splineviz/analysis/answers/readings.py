"""The column of a second table that holds the readings to solve for."""

import numpy as np

from engine.core.errors import InputError
from splineviz.analysis.prepared import Prepared
from splineviz.data.dataset import Dataset


def readings_column(table: Dataset, analysis: Prepared) -> str:
    """Returns the column that is named as the response is, or else the only numeric one."""
    response = analysis.response.name
    numeric = [name for name in table.names_of(["number"]) if name != analysis.recipe.by]
    try:
        name = table.find(response)
    except InputError:
        # Another response's readings are not this one's.
        if len(numeric) == 1 and numeric[0] not in analysis.recipe.columns["y"]:
            return numeric[0]
        raise InputError(
            f"The readings have no column “{response}”, nor a lone numeric column that could stand for it. "
            f"Name the column of readings “{response}”."
        ) from None
    if name not in numeric:
        raise InputError(
            f"“{name}” in the readings does not hold numbers. Correct or empty the cells that are text."
        )
    return name


def readings_in(table: Dataset, analysis: Prepared) -> tuple[float, ...]:
    """Returns a reading for each row. One that is missing is NaN."""
    return tuple(table.frame[readings_column(table, analysis)].to_numpy(float, na_value=np.nan).tolist())
