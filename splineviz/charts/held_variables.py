"""The variables that a curve or map cannot show, held at values the user picks."""

from collections.abc import Collection, Mapping
from typing import Any

import numpy as np

from engine.core.arrays import Array
from engine.core.fit import Fit
from engine.core.model import Probe
from splineviz.analysis.build import Analysis
from splineviz.catalog.entry import Field
from splineviz.charts.context import Context
from splineviz.charts.marks import number, round_levels, sentences

MOST_SLOPES = 4


class Held:
    def __init__(self, context: Context, settings: Mapping[str, Any], axes: int) -> None:
        analysis = context.analysis
        self._context = context
        self._sliced = len(analysis.names("x")) - axes
        columns = dict(zip(analysis.names("x")[axes:], analysis.values("x").T[axes:], strict=True))
        self._covariates = None
        if analysis.names("covariates"):
            self._covariates = context.drawn_values("covariates")
            columns.update(zip(analysis.names("covariates"), analysis.values("covariates").T, strict=True))
        self.controls = [_slider(name, values) for name, values in columns.items()]
        self._names = list(columns)
        self._values = np.array([control.value_in(settings) for control in self.controls])

    @property
    def is_slice(self) -> bool:
        return self._sliced > 0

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
        return {name: value for name, value in self.by_name.items() if name in numeric}

    def completed(self, points: Array) -> Array:
        """The points with the held predictors added."""
        return np.hstack([points, np.broadcast_to(self._values[: self._sliced], (len(points), self._sliced))])

    def probe(self, points: Array) -> Probe:
        return self._context.probe(self.completed(points), self.covariates)

    @property
    def adjusts_points(self) -> bool:
        linked = self._context.analysis.entry.abilities.linked(self._context.fit)
        return self._covariates is not None and not (linked and linked.model.family.is_binomial)

    def shift(self, fit: Fit, values: Array | None = None) -> Array | float:
        """What moves each drawn row from its own covariates and exposure to the held ones.

        Through a link, that depends on the ``values`` to be moved: by default, the response.
        """
        if linked := self._context.analysis.entry.abilities.linked(fit):
            values = fit.model.y if values is None else values
            return (linked.as_predicted(values, self.covariates) - values)[self._context.drawn]
        if self._covariates is None:
            return 0.0
        return (self._values[self._sliced :] - self._covariates) @ fit.coefficients[
            -self._covariates.shape[1] :
        ]

    def remark(self, fit: Fit) -> str:
        if not self._names:
            return ""
        analysis = self._context.analysis
        held = ", ".join(
            f"{name} = {self._in_words(name, value)}"
            for name, value in zip(self._names, self._values, strict=True)
        )
        return sentences(slopes_remark(analysis, fit, self._names), f"Drawn at {held}.")

    def _in_words(self, name: str, value: float) -> str:
        dataset = self._context.analysis.dataset
        if name in dataset.names_of(["date"]):
            return str(np.datetime64(round(value * 1440), "m")).replace("T", " ").removesuffix(" 00:00")
        return f"{number(value, 5)} {dataset.units.get(name, '')}".strip()


def slopes_remark(analysis: Analysis, fit: Fit, names: Collection[str]) -> str:
    units, linked = analysis.dataset.units, analysis.entry.abilities.linked(fit)
    response = f"in the {linked.model.family.link_name}" if linked else units.get(analysis.names("y")[0], "")
    slopes = [
        f"{name}: {number(slope)} ± {number(error, 2)} {response} per {units.get(name, 'unit')}"
        for name, slope, error in zip(
            fit.coefficient_names, fit.coefficients, fit.coefficient_errors, strict=True
        )
        if name in names
    ]
    listed = "; ".join(slopes[:MOST_SLOPES]) + ("; …" if len(slopes) > MOST_SLOPES else "")
    return f"Slope ± s.e. of {listed}." if slopes else ""


def _slider(name: str, values: Array) -> Field:
    low, high = float(values.min()), float(values.max())
    is_indicator = bool(np.isin(values, (0, 1)).all())
    stops = np.array([0.0, 1.0]) if is_indicator else round_levels(low, high, 50)
    start = 0.0 if is_indicator else float(stops[np.argmin(np.abs(stops - values.mean()))])
    bounds, step = (float(stops[0]), float(stops[-1])), float(stops[1] - stops[0])
    help_text = "The value at which the plot holds this variable."
    return Field(f"hold {name}", f"Hold {name} at", help_text, "slider", start, bounds=bounds, step=step)
