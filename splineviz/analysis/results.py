"""A fit's results beside the rows that they belong to."""

import pandas as pd

from engine.core.fit import Fit
from splineviz.analysis.build import Analysis


def row_table(analysis: Analysis, fit: Fit, results_first: bool = False) -> pd.DataFrame:
    """The file's row number, the columns in use, and the fit's value for each row."""
    given = {name: column.to_numpy() for name, column in analysis.rows.given.items()}
    results = fit.row_results()
    own = {"row", *results}
    given = {f"{name} (data)" if name in own else name: values for name, values in given.items()}
    columns = results | given if results_first else given | results
    return pd.DataFrame({"row": analysis.rows.row_numbers, **columns})
