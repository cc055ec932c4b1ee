"""One series' curve less another's."""

from dataclasses import replace

import numpy as np

from engine.core.abilities import Ability
from engine.core.answers.curve import why_no_curve
from engine.core.errors import InputError
from splineviz.analysis.answers.difference import Difference, difference_of
from splineviz.analysis.series.shown import ShownSeries, series_title
from splineviz.analysis.table_fit import TableFit
from splineviz.charts.chart import ACCENT, GREY, Axis, Frame, FrameState, Layer
from splineviz.charts.context import Context
from splineviz.charts.fit.curve_span import data_span
from splineviz.charts.marks import padded
from splineviz.charts.view import View
from splineviz.settings.answers import FIRST, SECOND


def can_be_compared(series: ShownSeries) -> bool:
    model = series.fits[series.picked].model
    return len(series.fits) > 1 and not why_no_curve(model) and model.can(Ability.STANDARD_ERRORS)


class DifferenceChart(View):
    title = "Difference"
    help = (
        "One series' curve less another's, with a band that holds the whole difference at once. They differ where "
        "the band excludes zero. The two series are taken to be independent."
    )
    has_path = False

    def __init__(self, context: Context, state: FrameState) -> None:
        assert context.series
        self._analyses, self._scale = context.series.analyses, context.analysis.predictor().scale
        titles = {name: series_title(analysis) for name, analysis in self._analyses.items()}
        typed = state.settings.answers
        self._first = typed.first if typed.first in titles else next(iter(titles))
        others = [name for name in titles if name != self._first]
        self._second = typed.second if typed.second in others else others[0]
        self.controls = [
            replace(
                FIRST, kind="choice", default=self._first, choices={titles[name]: name for name in titles}
            ),
            replace(
                SECOND, kind="choice", default=self._second, choices={titles[name]: name for name in others}
            ),
        ]
        span = data_span(self._analyses[self._first])
        self.x = context.axis(span)
        self.y = Axis(f"{titles[self._first]} − {titles[self._second]}", self._range_for(state))
        self.layers = [
            Layer("band", "area", ACCENT, label="95% simultaneous band", alpha=0.2),
            Layer("zero", "line", GREY, data={"x": np.array(span), "y": np.zeros(2)}, dash="dashed"),
            Layer("difference", "line", ACCENT, label="difference", size=3),
        ]

    def suits(self, state: FrameState) -> bool:
        return self._range_for(state) == self.y.range

    def frame(self, state: FrameState) -> Frame:
        try:
            difference = self._difference(state)
        except InputError as error:
            nothing = {"x": np.empty(0), "y": np.empty(0)}
            return Frame(
                {"band": {**nothing, "low": np.empty(0)}, "difference": nothing}, str(error), warning=True
            )
        curve = difference.curve
        x = self._scale.forward(curve.x) if self._scale else curve.x
        data = {
            "band": {"x": x, "low": curve.lower, "y": curve.upper},
            "difference": {"x": x, "y": curve.difference},
        }
        words = "; ".join(row.words for row in difference.rows)
        return Frame(data, f"{words}." if curve.stretches else f"They {words}.")

    def _difference(self, state: FrameState) -> Difference:
        table_fits = {
            name: TableFit(self._analyses[name], state.series_fits[name], state.settings)
            for name in (self._first, self._second)
        }
        return difference_of(table_fits, self._first, self._second)

    def _range_for(self, state: FrameState) -> tuple[float, float]:
        try:
            curve = self._difference(state).curve
        except InputError:
            return -1.0, 1.0
        return padded(curve.lower, curve.upper, np.zeros(1))
