"""The other series, drawn with the one that is picked out."""

from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass, replace

import numpy as np

from engine.core.abilities import Ability
from engine.core.arrays import Array
from engine.core.fit import Fit
from splineviz.analysis.build import Analysis
from splineviz.analysis.series.shown import series_title
from splineviz.analysis.variables import Indicator
from splineviz.charts.axis_room import clipped, clipped_band
from splineviz.charts.chart import ACCENT, GREY, Axis, Columns, Frame, FrameState, Layer
from splineviz.charts.context import Context
from splineviz.charts.fit.curve_grid import CROWDED_POINTS
from splineviz.charts.fit.curve_span import Span
from splineviz.charts.fit.groups import COLORS
from splineviz.charts.fit.series_curve import CurveLayout, SeriesCurve, curve_of
from splineviz.charts.marks import sentences

# These bound the bytes of the λ path, and the painter's work in each frame of a drag.
MAX_CURVES, MAX_PLACES_IN_ALL = 400, 40_000
MAX_POINTS_EACH = 1000
HINT = "Click a curve to pick it out."


@dataclass(frozen=True)
class Look:
    color: str
    dash: str = "solid"
    marker: str = "circle"


# While there are no more series than these, each has its own.
LOOKS = (
    Look(COLORS[0]),
    Look(COLORS[1], dash="dashed", marker="square"),
    Look(COLORS[2], dash="dotted", marker="triangle"),
    Look(COLORS[3], dash="dashdot", marker="diamond"),
    Look(COLORS[4], dash="longdash", marker="inverted_triangle"),
    Look(COLORS[5], dash="dashdotdot"),
)


class SeriesOverlay:
    """The chart draws the picked series itself.

    Of a few series, the others have their own looks and bands. Of many, they are faint.
    """

    def __init__(
        self,
        context: Context,
        *,
        span: Span,
        held: Mapping[str, float | str],
        level: float | None,
        is_slope: bool = False,
    ) -> None:
        """``span`` is the picked series'. With no ``level`` there are no bands."""
        assert context.series
        self._context, self._series, self._level = context, context.series, level
        every = self._series.series_set.names
        self.are_few = len(every) <= len(LOOKS)
        self._looks = dict(zip(every, LOOKS, strict=False)) if self.are_few else {}
        self.look = self._looks.get(self._series.picked, Look(ACCENT))
        self._band_needs = Ability.SLOPE_ERRORS if is_slope else Ability.STANDARD_ERRORS

        analyses = self._series.analyses
        names = [name for name, analysis in analyses.items() if _can_be_drawn(analysis, held, is_slope)]
        names = [names[position] for position in _evenly(len(names), MAX_CURVES)]
        layout = CurveLayout(
            is_slope=is_slope,
            most_places=min(MAX_PLACES_IN_ALL // len(names), CROWDED_POINTS),
            span=span if context.model.period else None,
            view=context.zoom.x if context.zoom else None,
            held=tuple(held.items()),
        )
        self._curves: dict[str, SeriesCurve] = {}
        for done, name in enumerate(names):
            context.progress("Drawing the series", done / len(names))
            self._curves[name] = curve_of(context, name, layout)
        self._others = {name: curve for name, curve in self._curves.items() if name != self._series.picked}
        spans = np.array([span, *(curve.span for curve in self._curves.values())])
        self.span: Span = spans.min(), spans.max()

    @property
    def response_range(self) -> Array:
        """Returns the lowest and highest responses of each series."""
        return np.ravel([curve.response_range for curve in self._curves.values()])

    @property
    def _remark(self) -> str:
        others = len(self._series.fits) - 1
        if len(self._others) == others:
            return ""
        return f"Only {len(self._others):,} of the other {others:,} series are drawn."

    def heights(self, state: FrameState) -> Array:
        """Returns every height of the other series' curves."""
        return np.concatenate([[], *(heights for *_, heights in self._evaluated(state))])

    def usual_limits(self, state: FrameState) -> Array:
        """Returns the limits of the other series' bands, without the flare that they have at the ends and in gaps."""
        limits: list[Array] = [np.empty(0)]
        for name, curve, fit, heights in self._evaluated(state):
            if self._level and self._has_band(name):
                widths = curve.limits(fit, heights, self._level)[1] - heights
                room = np.minimum(widths, 2 * np.median(widths))
                limits += [heights - room, heights + room]
        return np.concatenate(limits)

    def back_layers(self) -> list[Layer]:
        """Returns what lies behind the picked series: the bands of a few others, or the curves of many."""
        if not self.are_few:
            return self._faint_layers()
        return [
            Layer(f"band of {name}", "area", self._looks[name].color, data={"x": curve.places}, alpha=0.16)
            for name, curve in self._others.items()
            if self._has_band(name)
        ]

    def _faint_layers(self) -> list[Layer]:
        """Returns the curves of many series as one line, which paints far faster than many."""
        if not self._others:
            return []
        places = [curve.places for curve in self._others.values()]
        starts = np.cumsum([0, *(len(each) + 1 for each in places[:-1])]).tolist()
        return [
            Layer(
                "others",
                "line",
                GREY,
                data={"x": _joined(places)},
                label="the other series",
                size=1,
                alpha=float(np.clip(4 / np.sqrt(len(places)), 0.2, 0.6)),
                series=[self._named(name, start) for name, start in zip(self._others, starts, strict=True)],
            )
        ]

    def point_layers(self, place_of: Callable[[Array], Array]) -> list[Layer]:
        """Returns the other series' rows, if the series are few. ``place_of`` puts a row along the axis."""
        if not self.are_few:
            return []
        layers = []
        for name in self._others:
            analysis, look = self._series.analyses[name], self._looks[name]
            rows = _evenly(analysis.model.n, MAX_POINTS_EACH)
            layers.append(
                Layer(
                    f"rows of {name}",
                    "points",
                    look.color,
                    data={"x": place_of(analysis.values("x")[rows, 0]), "y": analysis.model.y[rows]},
                    size=0.9 * self._context.point_size,
                    alpha=0.5,
                    marker=look.marker,
                )
            )
        return layers

    def line_layers(self, picked: Layer) -> list[Layer]:
        """Returns the chart's own line in its series' look. Of a few series, the others come too, in their order."""
        lines = []
        for name in self._series.fits:
            if name == self._series.picked:
                line = picked
            elif self.are_few and name in self._others:
                line = Layer(f"curve of {name}", "line", data={"x": self._others[name].places}, size=2.2)
            else:
                continue
            look, title = self._looks.get(name, self.look), series_title(self._series.analyses[name])
            lines.append(
                replace(line, color=look.color, dash=look.dash, label=title, series=[self._named(name, 0)])
            )
        return lines

    def added_to(self, frame: Frame, state: FrameState, axis: Axis) -> Frame:
        """Adds the other series to the picked one's frame. Whatever its caption says is of that one alone."""
        caption = f"{self._series.title}: {frame.caption}" if frame.caption else ""
        return replace(
            frame,
            data=frame.data | self._frames(state, axis),
            caption=sentences(caption, self._remark),
            hint=frame.hint or HINT,
        )

    def _frames(self, state: FrameState, axis: Axis) -> dict[str, Columns]:
        if not self.are_few:
            rows = [curve.broken(heights) for _, curve, _, heights in self._evaluated(state)]
            return {"others": {"y": clipped(_joined(rows), axis)}} if rows else {}
        frames = {}
        for name, curve, fit, heights in self._evaluated(state):
            frames[f"curve of {name}"] = {"y": clipped(curve.broken(heights), axis)}
            if self._level and self._has_band(name):
                frames[f"band of {name}"] = clipped_band(*curve.limits(fit, heights, self._level), axis)
        return frames

    def _has_band(self, name: str) -> bool:
        is_wanted = self.are_few and self._level is not None
        return is_wanted and self._series.analyses[name].model.can(self._band_needs)

    def _named(self, name: str, start: int) -> tuple[str, str, int]:
        return name, series_title(self._series.analyses[name]), start

    def _evaluated(self, state: FrameState) -> Iterator[tuple[str, SeriesCurve, Fit, Array]]:
        adjust = self._context.analysis.entry.adjust
        for name, curve in self._others.items():
            fit = state.series_fits.get(name) or adjust(curve.fit_like(state), state.settings.fit)
            yield name, curve, fit, curve.heights(fit, state.resting)


def _can_be_drawn(analysis: Analysis, held: Mapping[str, float | str], is_slope: bool) -> bool:
    """A series has no curve at a value of a text covariate that none of its rows has."""
    if is_slope:
        return analysis.model.can(Ability.SLOPES)
    texts = [each for each in analysis.variables("covariates") if isinstance(each, Indicator)]
    return all(held[text.name] in text.levels for text in texts)


def _evenly(count: int, most: int) -> list[int]:
    """Returns the positions of all so many things, or of ``most`` that are evenly spread among them."""
    return list(np.linspace(0, count - 1, min(count, most)).round().astype(int).tolist())


def _joined(rows: list[Array]) -> Array:
    gap = np.array([np.nan])
    return np.concatenate([part for row in rows for part in (row, gap)])
