"""A surface at the centres of a grid's cells, worked out a block at a time."""

from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray
from scipy.spatial import KDTree

from engine.core.arrays import Array
from engine.core.errors import Progress, no_progress
from engine.core.fit import Fit
from engine.diagnostics.data_extent import far_from_data
from splineviz.analysis.build import Analysis
from splineviz.analysis.prepare import as_model_columns
from splineviz.analysis.terrain import Terrain, followed
from splineviz.charts.context import Context
from splineviz.charts.fit.maps import BLANK
from splineviz.charts.held_variables import Held
from splineviz.charts.plane import fits_to_scale
from splineviz.charts.sample import Sample
from splineviz.data.scales import LOG
from splineviz.export.grid_choices import WITH_ERRORS
from splineviz.export.grid_layout import ASCII, lay_out, map_columns, tidied
from splineviz.export.predictions import evaluate

# Cancelling waits for a block to end, and a cell's standard error costs far more than its value.
BLOCK_CELLS, BLOCK_CELLS_WITH_ERRORS = 50_000, 10_000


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

    def __init__(
        self,
        analysis: Analysis,
        fit: Fit,
        settings: Mapping[str, Any],
        kind: str,
        terrain: Terrain | None = None,
    ) -> None:
        self.analysis, self.fit, self.kind = analysis, fit, kind
        self.cells = lay_out(analysis, terrain, settings, kind)
        self.terrain = followed(terrain, settings)
        self._names, self._is_in_degrees = map_columns(analysis)
        self._with_errors = kind != ASCII and fit.has_standard_errors and WITH_ERRORS.value_in(settings)
        self._is_far = _far_test(analysis, self._names) if settings.get(BLANK.name) else None
        held = Held(Context(analysis, fit, Sample(np.arange(0), 0)), settings, axes=2)
        self._held_columns = held.by_name
        from_rasters = self.terrain.rasters if self.terrain else ()
        self.held = {name: value for name, value in held.in_the_table.items() if name not in from_rasters}
        a_station = analysis.rows.given[[*self._names, *from_rasters]][:1]
        self._columns = list(self._evaluate(a_station))
        # The one result for a file that holds no more.
        shown = dict(enumerate(self._columns)).get(settings.get("class", -1), self._columns[-1])
        self.surface = "predicted" if "predicted" in self._columns else shown

    @property
    def bands(self) -> list[Band]:
        analysis, abilities = self.analysis, self.analysis.entry.abilities
        if abilities.classes:
            return [Band(column, column) for column in self._columns]
        sizes = [*analysis.names("trials"), *analysis.names("exposure")]
        response, scale = " / ".join([analysis.column("y"), *sizes]), analysis.scale("y")
        unit = "" if sizes else analysis.dataset.units.get(response, "")
        bands = [Band("predicted", f"predicted {'median of ' * bool(scale)}{response}", unit)]
        if self._with_errors:
            error = "approximate standard error" if abilities.cells else "standard error"
            if scale:
                of = f"{scale.title(response)}{', the natural logarithm' * (scale is LOG)}"
                bands.append(Band(f"standard_error_of_{scale.name}", f"{error} of {of}"))
            else:
                bands.append(Band("standard_error", f"{error} of {response}", unit))
        return bands

    def blocks(self, progress: Progress = no_progress, from_south: bool = False) -> Iterator[Block]:
        """With ``from_south``, the rows of cells run northwards, both among the blocks and within each."""
        cells, most = self.cells, BLOCK_CELLS_WITH_ERRORS if self._with_errors else BLOCK_CELLS
        eastings = tidied(cells.eastings, cells.cell_width)
        northings = tidied(cells.northings, cells.cell_height)[:: -1 if from_south else 1]
        count, height = cells.columns * cells.rows, max(most // cells.columns, 1)
        stage = f"Computing {count:,} cells"
        for top in range(0, cells.rows, height):
            for left in range(0, cells.columns, most):
                progress(stage, (top * cells.columns + left) / count)
                rows = slice(top, min(top + height, cells.rows))
                columns = slice(left, min(left + most, cells.columns))
                east, north = (each.ravel() for each in np.meshgrid(eastings[columns], northings[rows]))
                places = pd.DataFrame(
                    dict(zip(self._names, (east, north), strict=True))
                    | (self.terrain.columns_at(east, north) if self.terrain else {})
                )
                yield Block(rows, columns, places, self._results(places))
        progress(stage, 1.0)

    def tables(self, progress: Progress = no_progress) -> Iterator[pd.DataFrame]:
        """The parts of one table, with a row for each cell from the south-west."""
        held = {f"{name} (held)": value for name, value in self.held.items()}
        own = {name: f"{name} (data)" for name in self._columns}
        for block in self.blocks(progress, from_south=True):
            parts = block.places.rename(columns=own), pd.DataFrame(held, block.places.index), block.results
            yield pd.concat(parts, axis="columns")

    def _results(self, places: pd.DataFrame) -> pd.DataFrame:
        is_blank = places.isna().to_numpy().any(axis=1)
        if self._is_in_degrees:
            is_blank |= np.abs(places[self._names[1]].to_numpy()) > 90
        for name, scale in self.analysis.rows.rescaled.values():
            if name in self._names:
                is_blank |= scale.refuses(places[name].to_numpy())
        if self._is_far:
            is_blank[~is_blank] = self._is_far(places[~is_blank])
        values = np.full((len(places), len(self._columns)), np.nan)
        if not is_blank.all():
            values[~is_blank] = self._evaluate(places[~is_blank]).to_numpy()
        return pd.DataFrame(values, columns=self._columns)

    def _evaluate(self, places: pd.DataFrame) -> pd.DataFrame:
        columns = as_model_columns(self.analysis.rows, places)
        held = {title: value for title, value in self._held_columns.items() if title not in columns}
        columns = columns.join(pd.DataFrame(held, columns.index))
        return evaluate(self.analysis, self.fit, columns, self._with_errors)


def _far_test(analysis: Analysis, names: tuple[str, str]) -> Callable[[pd.DataFrame], NDArray[np.bool_]]:
    """As on the map, so along the scale of a logged predictor."""
    logs = {name: LOG.forward for name in names if name in analysis.recipe.logged}

    def on_the_map(frame: pd.DataFrame) -> Array:
        return np.column_stack([logs.get(name, np.asarray)(frame[name].to_numpy(float)) for name in names])

    sites = on_the_map(analysis.rows.given)
    spans, middle = np.ptp(sites, axis=0), (sites[:, 0].min() + sites[:, 0].max()) / 2
    units, is_in_degrees = 1.0 if fits_to_scale(spans) else spans, map_columns(analysis)[1]
    # Found once, since every block would otherwise sort the sites again.
    reach = far_from_data(sites[:1] / units, sites / units)[1] * float(np.linalg.norm(spans / units))
    tree = KDTree(sites / units)

    def is_far(frame: pd.DataFrame) -> NDArray[np.bool_]:
        places = on_the_map(frame)
        if is_in_degrees:
            places[:, 0] -= 360 * np.round((places[:, 0] - middle) / 360)
        return np.isinf(tree.query(places / units, distance_upper_bound=reach)[0])

    return is_far
