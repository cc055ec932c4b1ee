"""The table of fitted rows, a page at a time."""

import math
from dataclasses import replace

import numpy as np
import pandas as pd

from splineviz.analysis.down_weighted import down_weighted_table
from splineviz.analysis.table_fit import TableFit
from splineviz.charts.chart import Frame, FrameState, Sheet
from splineviz.charts.context import Context
from splineviz.charts.view import View

PAGE_ROWS = 50
MAX_LISTED = 200


class RowSheet(View):
    title = "Table"
    help = (
        "One line for each row that was fitted, numbered as in the file. A studentised residual beyond ±3 is "
        "suspect; influence measures how far the whole fit would move without the row. Figures are rounded "
        "here, and complete in the download."
    )
    has_path = False

    def __init__(self, context: Context, state: FrameState) -> None:
        self._analysis = context.analysis

    def frame(self, state: FrameState) -> Frame:
        table = TableFit(self._analysis, state.fit).rows(results_first=True)
        paging = state.paging
        pages = math.ceil(len(table) / PAGE_ROWS)
        paging = replace(
            paging, page=min(paging.page, pages - 1), sort=paging.sort % table.shape[1], pages=pages
        )
        order = table.iloc[:, paging.sort].sort_values(ascending=not paging.descending, kind="stable").index
        rows = order[paging.page * PAGE_ROWS :][:PAGE_ROWS].tolist()
        cells = zip(*(_written(column, rows) for _, column in table.items()), strict=True)
        chosen = next((rows.index(row) for row in state.selected if row in rows), -1)
        sheet = Sheet(list(table.columns), list(cells), values=rows, chosen=chosen, paging=paging)
        return Frame({}, hint="Click a heading to sort, or a row to mark it.", sheet=sheet)


class DownWeightedSheet(View):
    title = "Outliers"
    help = (
        "The rows that keep under half of their weight, worst first. The distance is a row's height above what the "
        "other rows predict. It was measured when the weights were learnt, so it does not follow λ."
    )
    has_path = False

    def __init__(self, context: Context, state: FrameState) -> None:
        self._table = down_weighted_table(context.analysis)

    def frame(self, state: FrameState) -> Frame:
        table = self._table
        lines = list(range(min(len(table), MAX_LISTED)))
        rows = table.index[lines].tolist()
        cells = zip(*(_written(column, lines) for _, column in table.items()), strict=True)
        chosen = next((rows.index(row) for row in state.selected if row in rows), -1)
        sheet = Sheet(list(table.columns), list(cells), values=rows, chosen=chosen)
        caption = f"The worst {len(rows):,} of {len(table):,}." if len(rows) < len(table) else ""
        return Frame({}, caption, hint="Click a row to mark it. Export has the whole list.", sheet=sheet)


def _written(column: pd.Series, rows: list[int]) -> list[str]:
    """Numbers get the same decimals down the column: five digits for a typical one."""
    if column.dtype.kind == "M":
        return column.iloc[rows].astype(str).fillna("").tolist()
    if column.dtype.kind != "f" or not np.isfinite(column).all():
        return ["" if pd.isna(cell) else str(cell) for cell in column.iloc[rows]]
    typical = np.quantile(np.abs(column), 0.9)
    places = int(np.clip(4 - np.floor(np.log10(typical)), 0, 20)) if typical > 0 else 4
    return [f"{value:.{places}f}".replace("-", "−") for value in column.iloc[rows]]
