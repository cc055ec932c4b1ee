"""Results as tables, and as CSV."""

import io
from itertools import chain
from typing import IO

import pandas as pd

from engine.core.errors import Progress, no_progress
from engine.core.fit import Fit
from splineviz.analysis.build import Analysis

FORMULA_STARTS = ("=", "+", "-", "@", "\t", "\r")
# No other thread runs while a piece is being written.
CELLS_A_PIECE = 20_000


def to_csv(table: pd.DataFrame, progress: Progress = no_progress) -> bytes:
    file = io.BytesIO()
    write_csv(table, file, progress)
    return file.getvalue()


def write_csv(
    table: pd.DataFrame, stream: IO[bytes], progress: Progress = no_progress, is_continued: bool = False
) -> None:
    """UTF-8 CSV in which no name or cell can run as a spreadsheet formula. A continued table has no header."""
    text = table.select_dtypes(exclude=["number", "bool", "datetime"]).columns
    if not is_continued:
        # Excel needs a byte-order mark to read anything beyond ASCII.
        words = chain(table.columns, *(table[name].unique() for name in text))
        is_ascii = all(str(word).isascii() for word in words)
        header = table.head(0).rename(columns=_as_text).to_csv(index=False, lineterminator="\n")
        stream.write(header.encode("utf-8" if is_ascii else "utf-8-sig"))
    timed = [name for name, column in table.select_dtypes("datetime").items() if _has_times(column)]
    height = max(CELLS_A_PIECE // table.shape[1], 1)
    for top in range(0, len(table), height):
        progress("Writing the rows", top / len(table))
        piece = table.iloc[top : top + height].copy()
        for name in text:
            piece[name] = piece[name].map(_as_text)
        for name in timed:
            if not _has_times(piece[name]):
                # pandas would write bare dates in this piece alone.
                piece[name] = piece[name].dt.strftime("%Y-%m-%d %H:%M:%S")
        stream.write(piece.to_csv(index=False, header=False, lineterminator="\n").encode())


def _has_times(dates: pd.Series) -> bool:
    present = dates.dropna()
    return bool((present != present.dt.normalize()).any())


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
    rows = analysis.entry.terms(fit)
    return pd.DataFrame(rows, columns=["term", "coefficient", "standard_error"]).astype(
        {"standard_error": float}
    )
