"""A surface at the centres of a grid's cells, worked out a block at a time."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from engine.core.abilities import Ability
from engine.core.arrays import Array
from engine.core.errors import Note, Progress, no_progress, share_of
from engine.core.inputs import as_floats
from engine.diagnostics.site_space import measures_distance
from splineviz.analysis.clipping import clip_of
from splineviz.analysis.held import HeldValues
from splineviz.analysis.notes.below_zero import below_zero_note, floor_of
from splineviz.analysis.notes.places import far_cell_notes
from splineviz.analysis.table_fit import TableFit
from splineviz.analysis.terrain import active_terrain
from splineviz.export.grids.layout import ASCII, lay_out, map_columns, tidied

# The more cells a block has, the quicker each one is and the more memory they take.
BLOCK_CELLS = 250_000


@dataclass(frozen=True)
class Band:
    column: str  # among a block's results
    description: str
    unit: str = ""


@dataclass(frozen=True)
class Block:
    """Its tables have a row for each cell, from the west within each row of cells."""

    rows: slice
    columns: slice
    places: pd.DataFrame  # with any rasters' values
    results: pd.DataFrame

    def image(self, column: str) -> Array:
        return self.results[column].to_numpy().reshape(self.rows.stop - self.rows.start, -1)


class SurfaceGrid:
    """The map's surface for a file of this ``kind``. Nothing costly happens until ``blocks`` is read."""

    def __init__(self, table_fit: TableFit, kind: str) -> None:
        analysis, settings = table_fit.analysis, table_fit.settings
        self._table_fit, self.analysis, self.fit, self.kind = table_fit, analysis, table_fit.fit, kind
        self.cells = lay_out(analysis, table_fit.terrain, settings, kind)
        self.terrain = active_terrain(table_fit.terrain, settings)
        self._names, self._is_in_degrees = map_columns(analysis)
        has_errors = analysis.model.can(Ability.STANDARD_ERRORS)
        self._with_errors = kind != ASCII and has_errors and settings.grid.with_errors
        self._blanks_far_cells = settings.plots.blanks_far_cells
        self._clip = clip_of(analysis, settings)
        self._filled_count = self._far_count = 0
        self._lowest = np.inf
        from_rasters = self.terrain.rasters if self.terrain else ()
        held = HeldValues(analysis, settings, axes=2).in_the_table
        self.held = {name: value for name, value in held.items() if name not in from_rasters}
        a_station = analysis.rows.given[[*self._names, *from_rasters]][:1]
        self._columns = list(self._evaluate(a_station))
        # The one result for a file that holds no more.
        self.surface = "predicted"
        if analysis.classes:
            shown = settings.plots.shown_class
            self.surface = self._columns[
                int(shown) if shown is not None and shown in range(len(self._columns)) else -1
            ]

    @property
    def bands(self) -> list[Band]:
        analysis = self.analysis
        if analysis.classes:
            return [Band(column, column) for column in self._columns]
        sizes = [*analysis.names("trials"), *analysis.names("exposure")]
        response, scale = " / ".join([analysis.response.name, *sizes]), analysis.response.scale
        unit = "" if sizes else analysis.dataset.units.get(response, "")
        predicted = Band(
            "predicted", f"predicted median of {response}" if scale else f"predicted {response}", unit
        )
        if not self._with_errors:
            return [predicted]
        if scale:
            unit, response = "", scale.title(response)
            if scale.is_log:
                response += ", the natural logarithm"
        error = "approximate standard error" if analysis.model.can(Ability.GRID) else "standard error"
        return [predicted, Band(self._table_fit.error_column, f"{error} of {response}", unit)]

    def blocks(self, progress: Progress = no_progress, from_south: bool = False) -> Iterator[Block]:
        """Yields the grid a block at a time.

        With ``from_south``, the rows of cells run northwards, both among the blocks and within each.
        """
        cells, most = self.cells, BLOCK_CELLS
        eastings = tidied(cells.eastings, cells.cell_width)
        northings = tidied(cells.northings, cells.cell_height)[:: -1 if from_south else 1]
        self._filled_count = self._far_count = 0
        count, height = cells.columns * cells.rows, max(most // cells.columns, 1)

        def overall(_stage: str, fraction: float) -> None:
            progress(f"Computing {count:,} cells", fraction)

        for top in range(0, cells.rows, height):
            for left in range(0, cells.columns, most):
                rows = slice(top, min(top + height, cells.rows))
                columns = slice(left, min(left + most, cells.columns))
                east, north = (each.ravel() for each in np.meshgrid(eastings[columns], northings[rows]))
                places = pd.DataFrame(
                    dict(zip(self._names, (east, north), strict=True))
                    | (self.terrain.columns_at(east, north) if self.terrain else {})
                )
                done = top * cells.columns + left
                own_share = share_of(overall, done / count, (done + len(places)) / count)
                yield Block(rows, columns, places, self._results(places, own_share))
                own_share("", 1.0)

    def tables(self, progress: Progress = no_progress) -> Iterator[pd.DataFrame]:
        """Yields the parts of one table, with a row for each cell from the south-west."""
        held = {f"{name} (held)": value for name, value in self.held.items()}
        own = {name: f"{name} (data)" for name in self._columns}
        for block in self.blocks(progress, from_south=True):
            parts = block.places.rename(columns=own), pd.DataFrame(held, block.places.index), block.results
            yield pd.concat(parts, axis="columns")

    def far_notes(self, remedy: str = "") -> list[Note]:
        """Returns the note on any cells that have a value though they are far from the data. Read the blocks first."""
        return far_cell_notes(self._far_count, self._filled_count, remedy)

    def below_zero_notes(self) -> list[Note]:
        """Returns the remark on cells below zero, unless the fit has made it already. Read the blocks first."""
        floor = floor_of(self.analysis)
        if floor is None or self._lowest >= floor:
            return []
        if any(note.code == "below_zero" for note in self._table_fit.notes):
            return []
        return [below_zero_note(self.analysis, self._lowest)]

    def _results(self, places: pd.DataFrame, progress: Progress) -> pd.DataFrame:
        is_blank = places.isna().to_numpy().any(axis=1)
        is_blank |= self._clip.is_outside(*(places[name].to_numpy() for name in self._names))
        if self._is_in_degrees:
            is_blank |= np.abs(places[self._names[1]].to_numpy()) > 90
        for axis, name in enumerate(self._names):
            if scale := self.analysis.predictor(axis).scale:
                is_blank |= scale.refuses(places[name].to_numpy())
        if not is_blank.all():
            is_blank[~is_blank] = self._blank_or_count_far(places[~is_blank])
        values = np.full((len(places), len(self._columns)), np.nan)
        if not is_blank.all():
            values[~is_blank] = self._evaluate(places[~is_blank], progress).to_numpy()
            self._lowest = min(self._lowest, float(values[~is_blank, 0].min()))
        return pd.DataFrame(values, columns=self._columns)

    def _blank_or_count_far(self, places: pd.DataFrame) -> NDArray[np.bool_]:
        """Says which places to blank for being far from the data. If none is to be, it counts the far ones."""
        x, _ = self.analysis.model_points(places.assign(**self.held))
        is_far = self.analysis.map_reach.is_beyond(as_floats(x, "x"))
        if self._blanks_far_cells:
            return is_far
        if measures_distance(self.fit.model):
            self._filled_count += len(places)
            self._far_count += int(is_far.sum())
        return np.zeros(len(places), dtype=bool)

    def _evaluate(self, places: pd.DataFrame, progress: Progress = no_progress) -> pd.DataFrame:
        return self._table_fit.at(places.assign(**self.held), self._with_errors, progress)
