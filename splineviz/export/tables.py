"""Results as tables, and as CSV."""

import pandas as pd

from engine.core.fit import Fit
from splineviz.analysis.build import Analysis
from splineviz.catalog.abilities import slopes

FORMULA_STARTS = ("=", "+", "-", "@", "\t", "\r")


def to_csv(table: pd.DataFrame, is_continued: bool = False) -> bytes:
    """UTF-8 CSV in which no name or cell can run as a spreadsheet formula. A continued table has no header."""
    text = table.select_dtypes(exclude=["number", "bool", "datetime"]).columns
    safe = table.copy(deep=False)
    for name in text:
        safe[name] = table[name].map(_as_text)
    content = safe.rename(columns=_as_text).to_csv(index=False, header=not is_continued, lineterminator="\n")
    # Excel needs a byte-order mark to read anything beyond ASCII.
    return content.encode("utf-8" if is_continued or content.isascii() else "utf-8-sig")


def _as_text(cell: object) -> object:
    return f"'{cell}" if isinstance(cell, str) and cell.startswith(FORMULA_STARTS) else cell


def curve_table(fit: Fit) -> pd.DataFrame:
    curve = fit.model.curve()
    columns = {name: values for name, values in vars(curve).items() if name != "minima"}
    return pd.DataFrame(
        {
            "lam": 10.0**curve.log10_nlam / fit.n,
            **{name: each for name, each in columns.items() if each is not None},
        }
    )


def coefficient_table(analysis: Analysis, fit: Fit) -> pd.DataFrame:
    rows = (analysis.entry.abilities.terms or slopes)(fit)
    return pd.DataFrame(rows, columns=["term", "coefficient", "standard_error"]).astype(
        {"standard_error": float}
    )
