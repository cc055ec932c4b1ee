"""A fit that answers in the table's own units. The page, the command and ``sv.analyse`` all ask it."""

from dataclasses import dataclass, field
from typing import Any

import numpy as np
import pandas as pd

from engine.core.abilities import Ability
from engine.core.arrays import Array, Indices
from engine.core.errors import InputError, Note, Progress, no_progress, warnings_first
from engine.core.fit import Fit
from engine.core.inputs import as_floats
from engine.core.lazy import cached_property
from engine.scales.errors import leave_one_out_error, limits_in_own_units
from engine.scales.slopes import slope_error_in_own_units, slope_in_own_units
from splineviz.analysis.build import Analysis
from splineviz.analysis.clipping import clip_notes
from splineviz.analysis.notes.below_zero import below_zero_notes
from splineviz.analysis.notes.learnt_noise import in_table_terms
from splineviz.analysis.notes.places import cluster_notes
from splineviz.analysis.notes.wording import notes_on_fit
from splineviz.analysis.terrain import Terrain, active_terrain
from splineviz.data.labels import cells_at
from splineviz.settings import Settings


@dataclass(frozen=True, eq=False)
class TableFit:
    """Points go in, and results come out, with the table's names and units, whatever steps the model needed."""

    analysis: Analysis
    fit: Fit
    settings: Settings = field(default_factory=Settings)
    terrain: Terrain | None = None  # whether or not the map follows it

    @cached_property
    def notes(self) -> tuple[Note, ...]:
        """All that the user should know about the table and the fit, warnings first."""
        terrain = active_terrain(self.terrain, self.settings)
        of_rasters = terrain.notes if terrain else ()
        of_fit = [*notes_on_fit(self.analysis, self.fit), *cluster_notes(self.analysis, self.fit)]
        of_fit = [in_table_terms(self.analysis, note) for note in of_fit]
        of_map = clip_notes(self.analysis, self.settings)
        of_map += below_zero_notes(self.analysis, self.settings, terrain, self._predicted)
        return warnings_first([*self.analysis.rows.notes, *of_fit, *of_rasters, *of_map])

    def _predicted(self, points: pd.DataFrame) -> Array:
        return self.at(points, with_errors=False)["predicted"].to_numpy()

    @property
    def map_rmse(self) -> float | None:
        """Estimates the error at a typical place among a map's stations. It is None if this is not such a map."""
        places = self.analysis.map_places
        return places.rmse(self.fit, self.analysis.response.to_table) if places else None

    @property
    def cv_rmse(self) -> float | None:
        """The root mean square error with each row left out in turn, or None if this fit has no such errors."""
        try:
            return leave_one_out_error(self.fit, self.analysis.response.scale)
        except InputError:
            return None

    def rows(self, results_first: bool = False) -> pd.DataFrame:
        """A table of the file's row numbers, the columns in use, the fit's results, and the rows' labels.

        The label comes last, so that naming the rows moves no column of a file; or second, with ``results_first``.
        """
        analysis, label = self.analysis, self.analysis.recipe.label
        numbers = analysis.rows.row_numbers
        results = self._in_own_units(self.fit.row_results(), slice(None))

        def heading(name: str) -> str:
            return f"{name} (data)" if name == "row" or name in results else name

        given = {heading(name): column.to_numpy() for name, column in analysis.rows.given.items()}
        labels = {}
        if label and label not in analysis.rows.given:
            labels[heading(label)] = cells_at(analysis.dataset, label, numbers).array
        columns = labels | results | given if results_first else given | results | labels
        return pd.DataFrame({"row": numbers, **columns})

    def at_rows(self, rows: Indices) -> dict[str, Any]:
        """The main results for the fitted rows at these positions."""
        return self._in_own_units(self.fit.at_rows(rows), rows)

    def at(
        self, points: pd.DataFrame, with_errors: bool = True, progress: Progress = no_progress
    ) -> pd.DataFrame:
        """The prediction at each point, with its standard error; or the probability of each class.

        A standard error cannot leave the smoothing scale, so on one it is named for that, and comes with 95% limits.
        """
        analysis, scale = self.analysis, self.analysis.response.scale
        x, covariates = analysis.model_points(points)
        with_errors = with_errors and self.fit.model.can(Ability.STANDARD_ERRORS)
        means, errors = self.fit.at_points(x, covariates, with_errors, progress)
        if analysis.classes:
            return pd.DataFrame(means, points.index, [f"P({label})" for label in analysis.classes])
        results = pd.DataFrame({"predicted": analysis.response.to_table(means)}, points.index)
        if errors is not None:
            results[self.error_column] = errors
            if scale:
                results["lower_95"], results["upper_95"] = limits_in_own_units(means, errors, 0.95, scale)
        if self.fit.model.season:
            results["trend"] = analysis.response.to_table(self.fit.trend(x, covariates))
        return results

    @property
    def error_column(self) -> str:
        scale = self.analysis.response.scale
        return f"standard_error_of_{scale.name}" if scale else "standard_error"

    def limits_at(self, points: pd.DataFrame, level: float) -> tuple[Array, Array]:
        """The lower and upper limits of the band."""
        lower, upper = self.fit.interval(*self.analysis.model_points(points), level)
        return self.analysis.response.to_table(lower), self.analysis.response.to_table(upper)

    def slopes_at(self, points: pd.DataFrame) -> dict[str, Array]:
        """A curve's slope and its error, if it has them. The Slope tab's own comes too, where that differs."""
        analysis, fit = self.analysis, self.fit
        if not fit.model.can(Ability.SLOPES):
            return {}
        predictors, given = analysis.model_points(points)
        x = as_floats(predictors, "x")[:, 0]
        covariates = None if given is None else as_floats(given, "covariates")
        across, up = analysis.predictor().scale, analysis.response.scale
        slopes = {"slope": slope_in_own_units(fit, x, covariates, across=across, up=up)}
        if fit.model.can(Ability.SLOPE_ERRORS):
            width = float(np.ptp(analysis.values("x")))
            slopes["slope_error"] = slope_error_in_own_units(
                fit, x, covariates, across=across, up=up, width=width
            )
        if across or up:
            slopes[f"slope of {analysis.response.title} along {analysis.predictor().title}"] = fit.derivative(
                x
            )
        return slopes

    def _in_own_units(self, results: dict[str, Any], rows: Indices | slice) -> dict[str, Any]:
        """The residual on the smoothing scale is kept too, since the plots and the studentised one are of that."""
        response = self.analysis.response
        if response.scale is None:
            return results
        fitted, results = response.to_table(results["fitted"]), dict(results)
        if "trend" in results:
            results["trend"] = response.to_table(results["trend"])
        if "noise_sd" in results:
            results[f"noise_sd_of_{response.scale.name}"] = results.pop("noise_sd")
        return results | {
            "fitted": fitted,
            "residual": self.analysis.rows.given[response.name].to_numpy()[rows] - fitted,
            f"residual_of_{response.scale.name}": results["residual"],
        }
