"""The sortable table of rows, and its download."""

import asyncio
import html
import io
from typing import Any

import panel as pn

from engine.core.fit import Fit
from splineviz.export.tables import row_table, to_csv
from splineviz.ui.component import stylesheet
from splineviz.ui.scene import Scene
from splineviz.ui.session import Session

TABLE_HELP = (
    "One line for each row that was fitted, numbered as in the file. A studentised residual beyond ±3 is "
    "suspect; influence measures how far the whole fit would move without the row. Figures are rounded "
    "here, and complete in the download."
)


class RowTable:
    def __init__(self, session: Session) -> None:
        self._session = session
        self._fit: Fit | None = None
        self._grid = pn.widgets.Tabulator(
            pagination="remote",
            page_size=50,
            show_index=False,
            disabled=True,
            selectable=1,
            theme="simple",
            sizing_mode="stretch_both",
            margin=0,
            stylesheets=[stylesheet("table")],
        )
        self._grid.param.watch(lambda event: session.select(tuple(event.new)), "selection")
        download = pn.widgets.FileDownload(
            callback=self._csv,
            filename="fitted.csv",
            label="Download as CSV",
            stylesheets=[stylesheet("download")],
            margin=(6, 0),
        )
        self.layout = pn.Column(
            self._grid, download, sizing_mode="stretch_both", margin=0, styles={"min-height": "0"}
        )

    def show(self, scene: Scene, table: Any) -> None:
        if table is not None and scene.fit is not self._fit:
            self._fit = scene.fit
            self._grid.param.update(**grid_contents(table))
        self._grid.selection = list(scene.request.selected)

    async def _csv(self) -> io.BytesIO:
        scene = self._session.scene
        return io.BytesIO(await asyncio.to_thread(lambda: to_csv(row_table(scene.analysis, scene.fit))))


def grid_contents(table: Any) -> dict[str, Any]:
    """Tabulator parses headings as HTML and dots in field names as paths, so neither gets the user's text."""
    fields = [f"column{j}" for j in range(table.shape[1])]
    titles = dict(zip(fields, map(html.escape, table.columns), strict=True))
    table = table.set_axis(fields, axis="columns")
    formatters = {field: _formatter(table[field]) for field in fields}
    return {"value": table, "titles": titles, "formatters": formatters}


def _formatter(column: Any) -> dict[str, Any]:
    if column.dtype.kind != "f":
        return {"type": "plaintext"}
    typical = f"{column.abs().quantile(0.9):e}"
    decimals = 4 - int(typical.split("e")[1]) if "e" in typical else 4
    return {"type": "money", "thousand": False, "precision": min(max(decimals, 0), 20)}
