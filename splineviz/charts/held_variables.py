"""The variables that a curve or map cannot show, held at values the user picks."""

from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import NDArray

from engine.core.arrays import Array
from engine.core.fit import Fit
from engine.core.model import Probe
from splineviz.analysis.held import HeldValues
from splineviz.analysis.variables import Indicator
from splineviz.charts.coefficient_remarks import slopes_remark
from splineviz.charts.context import Context
from splineviz.charts.marks import sentences
from splineviz.settings import Settings
from splineviz.wording.numbers import date_in_words, number


@dataclass(frozen=True)
class HeldText:
    """This is a text covariate, which the model takes as a 0/1 column for each of its ``levels`` but the first."""

    name: str
    levels: list[str]
    level: str
    places: list[int]  # of those columns, among the covariates
    covariate_count: int


class FixedColumns:
    """It holds the columns that a plot does not show.

    With ``splits``, the first text covariate has a curve for each value, and is held only for the band.

    A column that a raster gives has no control. It is held all the same, except by ``following``.
    """

    def __init__(self, context: Context, settings: Settings, axes: int, splits: bool = False) -> None:
        analysis = context.analysis
        held = HeldValues(analysis, settings, axes)
        self._context = context
        self._variables = held.variables
        self._predictor_count = held.predictor_count  # the variables after these are covariates
        self._values = held.in_the_model
        self.in_the_table = held.in_the_table
        self._covariates = context.drawn_values("covariates") if analysis.names("covariates") else None
        controls = dict(held.controls)
        self.split = None
        if splits and (text := held.first_text):
            self.split = self._held_text(text)
            help_text = "Every value has a curve. This one has the band too."
            controls[text.name] = replace(controls[text.name], label=f"Band for {text.name}", help=help_text)
        self.mapped = [name for name in controls if context.terrain and name in context.terrain.rasters]
        self.controls = [control for name, control in controls.items() if name not in self.mapped]
        names = [variable.name for variable in held.variables]
        self._mapped_places = [names.index(name) for name in self.mapped]

    def _held_text(self, text: Indicator) -> HeldText:
        covariates = self._context.analysis.variables("covariates")
        places = [place for place, variable in enumerate(covariates) if variable.name == text.name]
        return HeldText(
            text.name,
            levels=list(text.levels),
            level=self.in_the_table[text.name],
            places=places,
            covariate_count=len(covariates),
        )

    def is_slice(self, follows: bool = False) -> bool:
        """Returns whether a predictor is held."""
        held = set(range(self._predictor_count))
        if follows:
            held -= set(self._mapped_places)
        return bool(held)

    @property
    def covariates(self) -> Array | None:
        return None if self._covariates is None else self._values[None, self._predictor_count :]

    @property
    def values(self) -> dict[str, float]:
        """These are the held values of the table's own numeric columns."""
        numeric = self._context.analysis.dataset.names_of(["number"])
        return {name: value for name, value in self.in_the_table.items() if name in numeric}

    def completed(self, points: Array) -> Array:
        """Returns the points with the held predictors added."""
        return np.hstack(
            [
                points,
                np.broadcast_to(self._values[: self._predictor_count], (len(points), self._predictor_count)),
            ]
        )

    def rasters_at(self, points: Array) -> dict[str, Array]:
        """Returns each raster's values at points of the map, in the table's units, with NaN for no data."""
        analysis, terrain = self._context.analysis, self._context.terrain
        places = (analysis.predictor(axis).to_table(points[:, axis]) for axis in (0, 1))
        return terrain.columns_at(*places) if terrain else {}

    def following(self, points: Array) -> tuple[Array, Array | None, NDArray[np.bool_]]:
        """Returns the points and covariates with the rasters' values, and which have no data and so stay held."""
        rasters = self.rasters_at(points)
        values = np.tile(self._values, (len(points), 1))
        for name, place in zip(self.mapped, self._mapped_places, strict=True):
            values[:, place] = self._variables[place].to_model(rasters[name])
        predictors, covariates = np.hsplit(
            np.where(np.isnan(values), self._values, values), [self._predictor_count]
        )
        missing = np.asarray(np.isnan(values).any(axis=1))
        return np.hstack([points, predictors]), None if self._covariates is None else covariates, missing

    def probe(self, points: Array) -> Probe:
        return self._context.probe(self.completed(points), self.covariates)

    @property
    def adjusts_points(self) -> bool:
        linked = self._context.analysis.linked(self._context.fit)
        if self._covariates is None or (linked and linked.model.family.is_binomial):
            return False
        return not self.split or len(self.split.places) < self.split.covariate_count

    def shift(self, fit: Fit, values: Array | None = None) -> Array | float:
        """Returns what moves each drawn row from its own covariates and exposure to the held ones.

        Through a link, that depends on the ``values`` to be moved. By default they are the response, whose rows
        stay with their own curve if there are several.
        """
        # A row keeps its own value of these covariates.
        kept = [
            place - self._predictor_count for place in self._mapped_places if place >= self._predictor_count
        ]
        if self.split and values is None:
            kept += self.split.places
        analysis = self._context.analysis
        if linked := analysis.linked(fit):
            values = fit.model.y if values is None else values
            goals = self._goals(analysis.values("covariates"), kept) if kept else self.covariates
            return (linked.as_predicted(values, goals) - values)[self._context.drawn]
        if self._covariates is None:
            return 0.0
        gaps = self._goals(self._covariates, kept) - self._covariates
        return gaps @ fit.coefficients[-gaps.shape[1] :]

    def _goals(self, covariates: Array, kept: list[int]) -> Array:
        return np.where(
            np.isin(np.arange(covariates.shape[1]), kept), covariates, self._values[self._predictor_count :]
        )

    def remark(self, fit: Fit, follows: bool = False) -> str:
        varied = set(self.mapped) if follows else set()
        if self.split:
            varied.add(self.split.name)
        held = [
            f"{name} = {self._in_words(name, value)}"
            for name, value in self.in_the_table.items()
            if name not in varied
        ]
        titles = [variable.title for variable in self._variables]
        remark = slopes_remark(self._context.analysis, fit, titles) if titles else ""
        if held:
            remark = sentences(remark, f"Drawn at {', '.join(held)}.")
        return remark

    def _in_words(self, name: str, value: float | str) -> str:
        dataset = self._context.analysis.dataset
        if isinstance(value, str):
            return value
        if name in dataset.names_of(["date"]):
            return date_in_words(value)
        return f"{number(value, 5)} {dataset.units.get(name, '')}".strip()
