"""A surface on a regular grid, as a table or for a GIS."""

import io
from collections.abc import Mapping
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from engine.core.arrays import Array
from engine.core.errors import InputError
from engine.core.fit import Fit
from engine.diagnostics.data_extent import far_from_data
from splineviz.analysis.build import Analysis
from splineviz.analysis.prepare import as_model_columns
from splineviz.charts.context import Context
from splineviz.charts.fit.maps import BLANK, fits_to_scale
from splineviz.charts.held_variables import Held
from splineviz.charts.marks import round_levels
from splineviz.charts.sample import Sample
from splineviz.data import geography
from splineviz.data.scales import LOG
from splineviz.export.predictions import evaluate

GRID_CELLS, MOST_ELONGATED, NO_DATA = 200, 50, -9999


class SurfaceGrid:
    """The map's surface at the centres of cells, in the table's own coordinates, with longitude across."""

    def __init__(self, analysis: Analysis, fit: Fit, settings: Mapping[str, Any], square: bool) -> None:
        plane = analysis.rows.given[list(analysis.recipe.columns["x"][:2])]
        if not has_map(analysis):
            raise InputError(
                "Only a map of two numeric predictors can be saved as a grid. Download the fitted rows instead."
            )
        self.names = list(geography.find_degrees(plane) or plane.columns)
        sites = plane[self.names].to_numpy(float)
        spans = np.ptp(sites, axis=0)
        if square and spans.max() > MOST_ELONGATED * spans.min():
            raise InputError(
                "An ESRI grid has square cells, and these axes' ranges differ too much. Use the CSV grid."
            )
        self.steps = np.array(
            [
                np.diff(round_levels(0, span, GRID_CELLS))[0]
                for span in (np.full(2, spans.max()) if square else spans)
            ]
        )
        self.corner = np.floor(sites.min(axis=0) / self.steps) * self.steps
        self.shape = np.ceil((sites.max(axis=0) - self.corner) / self.steps).astype(int)
        axes = (
            start + step * (np.arange(count) + 0.5)
            for start, step, count in zip(self.corner, self.steps, self.shape, strict=True)
        )
        centres = pd.DataFrame(
            dict(zip(self.names, (each.ravel() for each in np.meshgrid(*axes)), strict=True))
        )
        held = Held(Context(analysis, fit, Sample(np.arange(0), 0)), settings, axes=2)
        # For a file's name, in which a text covariate shows as the 0/1 column of its value.
        self.held = dict(
            (f"{name}: {value}", 1.0) if isinstance(value, str) else (name, value)
            for name, value in held.in_the_table.items()
        )
        columns = as_model_columns(analysis.rows, centres)
        results = evaluate(
            analysis,
            fit,
            columns.join(pd.DataFrame(held.by_name, centres.index)),
            with_errors=not square,
        )
        if settings.get(BLANK.name):
            results[_is_far(analysis, centres, plane[self.names])] = np.nan
        classes = dict(enumerate(results))
        shown = classes.get(settings.get("class", -1), results.columns[-1])
        self.surface = "predicted" if "predicted" in results else shown
        self.table = pd.concat(
            [
                centres,
                pd.DataFrame(
                    {f"{name} (held)": value for name, value in held.in_the_table.items()}, centres.index
                ),
                results,
            ],
            axis="columns",
        )

    def to_esri(self) -> bytes:
        """ESRI ASCII: the lower left corner, square cells, and the northernmost row first."""
        values: Array = self.table[self.surface].to_numpy().reshape(self.shape[::-1])[::-1]
        missing = NO_DATA if np.nanmin(values) > NO_DATA + 1 else 10 * np.floor(np.nanmin(values))
        header = dict(
            zip(
                ("ncols", "nrows", "xllcorner", "yllcorner", "cellsize", "NODATA_value"),
                (*self.shape, *self.corner, self.steps[0], missing),
                strict=True,
            )
        )
        buffer = io.BytesIO()
        lines = "\n".join(f"{name} {value:.15g}" for name, value in header.items())
        np.savetxt(buffer, np.nan_to_num(values, nan=missing), fmt="%.9g", header=lines, comments="")
        return buffer.getvalue()


def _is_far(analysis: Analysis, centres: pd.DataFrame, sites: pd.DataFrame) -> NDArray[np.bool_]:
    """As on the map, so along the scale of a logged predictor."""
    logs = {name: LOG.forward for name in sites if name in analysis.recipe.logged}
    places, known = (
        np.column_stack([logs.get(name, np.asarray)(frame[name].to_numpy(float)) for name in sites])
        for frame in (centres, sites)
    )
    spans = np.ptp(known, axis=0)
    units = 1.0 if fits_to_scale(spans) else spans
    return far_from_data(places / units, known / units)[0]


def has_map(analysis: Analysis) -> bool:
    plane = analysis.recipe.columns["x"][:2]
    is_numeric = set(plane) <= set(analysis.dataset.names_of(["number"]))
    return len(plane) == 2 and is_numeric and analysis.entry.abilities.has_map
