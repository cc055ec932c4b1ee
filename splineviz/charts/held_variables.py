"""The variables that a curve or map cannot show, held at values the user picks."""

from collections.abc import Collection, Mapping
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from numpy.typing import NDArray

from engine.core.arrays import Array
from engine.core.fit import Fit
from engine.core.model import Probe
from splineviz.analysis.build import Analysis
from splineviz.catalog.entry import Field
from splineviz.charts.chart import Axis
from splineviz.charts.context import Context
from splineviz.charts.marks import number, round_levels, sentences
from splineviz.charts.plane import to_table
from splineviz.charts.ticks import round_places
from splineviz.data.scales import LOG

MOST_SLOPES = 4
HELP = "The value at which the plot holds this variable."


@dataclass(frozen=True)
class HeldText:
    """A text covariate, which the model takes as a 0/1 column for each of its ``levels`` but the first."""

    name: str
    levels: list[str]
    level: str
    places: list[int]  # of those columns, among the covariates
    covariate_count: int


class Held:
    """With ``splits``, the first text covariate has a curve for each value, and is held only for the band.

    A column that a raster gives has no control. It is held all the same, except by ``following``.
    """

    def __init__(
        self, context: Context, settings: Mapping[str, Any], axes: int, splits: bool = False
    ) -> None:
        analysis = context.analysis
        self._context = context
        self._sliced = len(analysis.names("x")) - axes
        columns = dict(zip(analysis.names("x")[axes:], analysis.values("x").T[axes:], strict=True))
        self._covariates = None
        if analysis.names("covariates"):
            self._covariates = context.drawn_values("covariates")
            columns.update(zip(analysis.names("covariates"), analysis.values("covariates").T, strict=True))
        rows, controls = analysis.rows, {}
        self._names, values = list(columns), []
        self.in_the_table: dict[str, Any] = {}  # by the table's own names, and in its units
        for title, column in columns.items():
            name, level = rows.indicators.get(title, (title, None))
            name, scale = rows.rescaled.get(title, (name, None))
            if name not in controls:
                controls[name] = (
                    _text_choice(analysis, name, settings)
                    if level is not None
                    else _log_choice(name, column)
                    if scale
                    else _slider(name, column)
                )
                self.in_the_table[name] = controls[name].value_in(settings)
            value = self.in_the_table[name]
            values.append(value == level if level is not None else scale.forward(value) if scale else value)
        self._values = np.array(values, dtype=float)
        self.split = self._first_text() if splits else None
        if self.split:
            name, help_text = self.split.name, "Every value has a curve. This one has the band too."
            controls[name] = replace(controls[name], label=f"Band for {name}", help=help_text)
        self.mapped = [name for name in controls if context.terrain and name in context.terrain.rasters]
        self.controls = [control for name, control in controls.items() if name not in self.mapped]
        sources = [rows.rescaled.get(title, (title,))[0] for title in self._names]
        self._mapped_places = [sources.index(name) for name in self.mapped]

    def _first_text(self) -> HeldText | None:
        analysis = self._context.analysis
        sources = [analysis.rows.indicators.get(title, (None,))[0] for title in analysis.names("covariates")]
        if (name := next(filter(None, sources), None)) is None:
            return None
        places = [j for j, source in enumerate(sources) if source == name]
        return HeldText(name, analysis.rows.levels[name], self.in_the_table[name], places, len(sources))

    def is_slice(self, follows: bool = False) -> bool:
        """Whether a predictor is held."""
        return self._sliced > follows * sum(place < self._sliced for place in self._mapped_places)

    @property
    def covariates(self) -> Array | None:
        return None if self._covariates is None else self._values[None, self._sliced :]

    @property
    def by_name(self) -> dict[str, float]:
        return dict(zip(self._names, map(float, self._values), strict=True))

    @property
    def values(self) -> dict[str, float]:
        """Those of the table's own numeric columns."""
        numeric = self._context.analysis.dataset.names_of(["number"])
        return {name: value for name, value in self.in_the_table.items() if name in numeric}

    def completed(self, points: Array) -> Array:
        """The points with the held predictors added."""
        return np.hstack([points, np.broadcast_to(self._values[: self._sliced], (len(points), self._sliced))])

    def rasters_at(self, points: Array) -> dict[str, Array]:
        """At points of the map, in the table's units, with NaN for no data."""
        analysis, terrain = self._context.analysis, self._context.terrain
        places = (to_table(analysis, axis, points[:, axis]) for axis in (0, 1))
        return terrain.columns_at(*places) if terrain else {}

    def following(self, points: Array) -> tuple[Array, Array | None, NDArray[np.bool_]]:
        """The points and covariates with the rasters' values, and which have no data and so stay held."""
        rescaled, rasters = self._context.analysis.rows.rescaled, self.rasters_at(points)
        values = np.tile(self._values, (len(points), 1))
        for name, place in zip(self.mapped, self._mapped_places, strict=True):
            title = self._names[place]
            values[:, place] = (
                rescaled[title][1].forward(rasters[name]) if title in rescaled else rasters[name]
            )
        predictors, covariates = np.hsplit(np.where(np.isnan(values), self._values, values), [self._sliced])
        missing = np.asarray(np.isnan(values).any(axis=1))
        return np.hstack([points, predictors]), None if self._covariates is None else covariates, missing

    def probe(self, points: Array) -> Probe:
        return self._context.probe(self.completed(points), self.covariates)

    @property
    def adjusts_points(self) -> bool:
        linked = self._context.analysis.entry.abilities.linked(self._context.fit)
        if self._covariates is None or (linked and linked.model.family.is_binomial):
            return False
        return not self.split or len(self.split.places) < self.split.covariate_count

    def shift(self, fit: Fit, values: Array | None = None) -> Array | float:
        """What moves each drawn row from its own covariates and exposure to the held ones.

        Through a link, that depends on the ``values`` to be moved. By default they are the response, whose rows
        stay with their own curve if there are several.
        """
        kept = self.split.places if self.split and values is None else []
        kept = [*kept, *(place - self._sliced for place in self._mapped_places if place >= self._sliced)]
        if linked := self._context.analysis.entry.abilities.linked(fit):
            values = fit.model.y if values is None else values
            goals = (
                self._goals(self._context.analysis.values("covariates"), kept) if kept else self.covariates
            )
            return (linked.as_predicted(values, goals) - values)[self._context.drawn]
        if self._covariates is None:
            return 0.0
        gaps = self._goals(self._covariates, kept) - self._covariates
        return gaps @ fit.coefficients[-gaps.shape[1] :]

    def _goals(self, covariates: Array, kept: list[int]) -> Array:
        return np.where(
            np.isin(np.arange(covariates.shape[1]), kept), covariates, self._values[self._sliced :]
        )

    def remark(self, fit: Fit, follows: bool = False) -> str:
        held = ", ".join(
            f"{name} = {self._in_words(name, value)}"
            for name, value in self.in_the_table.items()
            if not (self.split and name == self.split.name) and not (follows and name in self.mapped)
        )
        slopes = slopes_remark(self._context.analysis, fit, self._names) if self._names else ""
        return sentences(slopes, held and f"Drawn at {held}.")

    def _in_words(self, name: str, value: float | str) -> str:
        dataset = self._context.analysis.dataset
        if isinstance(value, str):
            return value
        if name in dataset.names_of(["date"]):
            return str(np.datetime64(round(value * 1440), "m")).replace("T", " ").removesuffix(" 00:00")
        return f"{number(value, 5)} {dataset.units.get(name, '')}".strip()


def slopes_remark(analysis: Analysis, fit: Fit, names: Collection[str]) -> str:
    """A text covariate's coefficients are differences from its first value."""
    rows, units, linked = analysis.rows, analysis.dataset.units, analysis.entry.abilities.linked(fit)
    response = analysis.names("y")[0]
    unit = f"in the {linked.model.family.link_name}" if linked else units.get(response, "")
    unit = f"in {response}" if analysis.scale("y") else unit
    slopes, differences = [], []
    for title, slope, error in zip(
        fit.coefficient_names, fit.coefficients, fit.coefficient_errors, strict=True
    ):
        if title not in names:
            continue
        size = f"{number(slope)} ± {number(error, 2)} {unit}".strip()
        if title in rows.indicators:
            name, level = rows.indicators[title]
            differences.append(f"{level} from {rows.levels[name][0]}: {size}")
        else:
            slopes.append(f"{title}: {size} per {units.get(title, 'unit')}")
    return sentences(
        *(
            f"{kind} ± s.e. of {'; '.join(listed[:MOST_SLOPES])}{'; …' * (len(listed) > MOST_SLOPES)}."
            for kind, listed in (("Slope", slopes), ("Difference", differences))
            if listed
        )
    )


def _slider(name: str, values: Array) -> Field:
    low, high = float(values.min()), float(values.max())
    is_indicator = bool(np.isin(values, (0, 1)).all())
    stops = np.array([0.0, 1.0]) if is_indicator else round_levels(low, high, 50)
    start = 0.0 if is_indicator else float(stops[np.argmin(np.abs(stops - values.mean()))])
    bounds, step = (float(stops[0]), float(stops[-1])), float(stops[1] - stops[0])
    return Field(f"hold {name}", f"Hold {name} at", HELP, "slider", start, bounds=bounds, step=step)


def _log_choice(name: str, logs: Array) -> Field:
    """A slider's even steps would skip the lower decades."""
    places, stops = round_places(Axis(name, (logs.min(), logs.max()), transform=LOG.name), 30)
    values = [float(f"{stop:.12g}") for stop in stops]
    choices = {number(value, 12): value for value in values}
    start = values[np.argmin(np.abs(places - logs.mean()))]
    return Field(f"hold {name}", f"Hold {name} at", HELP, "choice", start, choices)


def _text_choice(analysis: Analysis, name: str, settings: Mapping[str, Any]) -> Field:
    """Older files and links hold a 0/1 setting for each value."""
    levels = analysis.rows.levels[name]
    start = next((level for level in levels if settings.get(f"hold {name}: {level}") == 1), levels[0])
    return Field(f"hold {name}", f"Hold {name} at", HELP, "choice", start, {level: level for level in levels})
