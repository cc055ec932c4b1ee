"""The sortable table of rows."""

import html
from typing import Any

import panel as pn

from engine.core.fit import Fit
from splineviz.ui.controls.component import stylesheet
from splineviz.ui.state.scene import Scene
from splineviz.ui.state.session import Session

TABLE_HELP = (
    "One line for each row that was fitted, numbered as in the file. A studentised residual beyond ±3 is "
    "suspect; influence measures how far the whole fit would move without the row. Figures are rounded "
    "here, and complete in the download."
)


class RowTable:
    def __init__(self, session: Session) -> None:
        self._fit: Fit | None = None
        self.grid = pn.widgets.Tabulator(
            pagination="remote",
            page_size=50,
            show_index=False,
            disabled=True,
            selectable=1,
            theme="simple",
            sizing_mode="stretch_both",
            margin=(0, 0, 6, 0),
            stylesheets=[stylesheet("table")],
        )
        self.grid.param.watch(lambda event: session.select(tuple(event.new)), "selection")

    def show(self, scene: Scene, table: Any) -> None:
        if table is not None and scene.fit is not self._fit:
            self._fit = scene.fit
            self.grid.param.update(**grid_contents(table))
        self.grid.selection = list(scene.request.selected)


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
