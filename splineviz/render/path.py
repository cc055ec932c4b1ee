"""The λ path: what moves in each chart at a set of stops, close enough that the browser can interpolate.

The range is cut into stretches of about a decade. Each is halved, and halved again wherever a straight line between
two stops misses the fit between them (compare Moritz, Howe and Heer 2019).
"""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from itertools import pairwise
from typing import Any

import numpy as np

from engine.core.arrays import Array
from engine.core.errors import Progress
from engine.core.fit import Fit
from engine.core.model import Model
from engine.core.search import even_grid
from splineviz.charts.chart import Axis, Chart, Frame, FrameState
from splineviz.charts.marks import padded
from splineviz.charts.readings import Readout
from splineviz.render.painter import describe_moving_frame, describe_readings
from splineviz.render.wire import Packed, pack

STRETCH_DECADES, FINEST_DECADES = 1.0, 0.04
# The miss at an interval's middle, as a share of the fit's range. That middle then becomes a stop, which leaves a
# quarter of the miss where the fit moves smoothly, and half where a constraint starts to bind.
TOLERANCE = 0.012
# A fit that has all but vanished is measured against this share of its axis instead.
LEAST_RANGE = 0.1
# Where drafts differ from exact fits, those replace them for as long as this allows.
MAX_SECONDS_FOR_EXACT_FITS = 15.0


@dataclass(frozen=True)
class Stretch:
    start: float
    end: float
    replaces_draft: bool = False


@dataclass(frozen=True)
class Stop:
    fit: Fit
    frames: Mapping[str, Frame]


@dataclass(frozen=True)
class LambdaPath:
    model: Model[Fit]
    charts: Mapping[str, Chart]
    state_of: Callable[[Fit], FrameState]
    readings_of: Callable[[Fit], Mapping[str, Readout]]
    with_hints: bool = True

    def stretches(self, around: float) -> list[Stretch]:
        """Returns the stretches, nearest first.

        A model whose drafts are not exact has its whole range drafted before any is made exact.
        """
        grid = self.model.curve().log10_nlam
        ends = even_grid(grid[0], grid[-1], STRETCH_DECADES).tolist()
        pairs = sorted(pairwise(ends), key=lambda pair: abs(sum(pair) / 2 - around))
        stretches = [Stretch(*pair) for pair in pairs]
        if self.model.draft(ends[-1]).is_draft:
            # Exact fits cost the more the rougher they are, so time runs out, if at all, at the rough end.
            smoother_first = sorted(pairs, key=lambda pair: pair[1] < around)
            stretches += [Stretch(*pair, replaces_draft=True) for pair in smoother_first]
        return stretches

    def stops(self, stretch: Stretch, progress: Progress) -> Packed:
        def stop_at(place: float) -> Stop:
            progress("Preparing the slider", (place - stretch.start) / (stretch.end - stretch.start))
            return self._stop(
                self.model.fit(log10_nlam=place) if stretch.replaces_draft else self.model.draft(place)
            )

        def between(low: Stop, high: Stop) -> list[Stop]:
            width = high.fit.log10_nlam - low.fit.log10_nlam
            middle = stop_at(low.fit.log10_nlam + width / 2)
            if width < 4 * FINEST_DECADES or self._miss(low, middle, high) < TOLERANCE:
                return [middle]
            return [*between(low, middle), middle, *between(middle, high)]

        first, last = stop_at(stretch.start), stop_at(stretch.end)
        return pack(list(map(self._describe, [first, *between(first, last), last])))

    def draft_at(self, place: float) -> Packed:
        """Returns one stop, for a drag that is ahead of the path."""
        return pack(self._describe(self._stop(self.model.draft(place))))

    def _stop(self, fit: Fit) -> Stop:
        state = self.state_of(fit)
        return Stop(
            state.fit, {card: chart.frame(state) for card, chart in self.charts.items() if chart.has_path}
        )

    def _describe(self, stop: Stop) -> dict[str, Any]:
        cards = {
            card: describe_moving_frame(self.charts[card], frame, self.with_hints)
            for card, frame in stop.frames.items()
        }
        readings = describe_readings(self.readings_of(stop.fit))
        return {
            "place": stop.fit.log10_nlam,
            "is_draft": stop.fit.is_draft,
            "cards": cards,
            "readings": readings,
        }

    def _miss(self, low: Stop, middle: Stop, high: Stop) -> float:
        """Returns the worst miss in the fit's own card. The diagnostics move more gently, or else jump."""
        chart, misses = self.charts["fit"], [0.0]
        if not chart.has_path:
            return 0.0
        frames = [stop.frames["fit"].data for stop in (low, middle, high)]
        for layer in chart.layers:
            if layer.jumps:
                continue
            axis = layer.color_scale.axis if layer.color_scale else (chart.z or chart.y)
            for column in frames[1].get(layer.name, ()):
                is_a_height = column != "x" and (column != "image" or layer.color_scale is not None)
                if is_a_height:
                    misses.append(_miss_on(axis, [frame[layer.name][column] for frame in frames]))
        return max(misses)


def _miss_on(axis: Axis, heights: list[Array]) -> float:
    """Returns how far the second of three sets of heights is from halfway between the others, over its range."""
    below, middle, above = (np.clip(each, *padded(axis.range, share=1)) for each in heights)
    gaps = np.abs((below + above) / 2 - middle)
    if not np.isfinite(gaps).any():
        return 0.0
    size = np.nanmax(middle) - np.nanmin(middle) if gaps.size > 2 else np.inf
    length = np.ptp(axis.range)
    return float(np.nanmax(gaps) / np.clip(size, LEAST_RANGE * length, length))
