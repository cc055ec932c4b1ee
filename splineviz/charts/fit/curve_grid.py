"""The places at which a curve is drawn, chosen so that its narrowest feature shows.

A spline can turn at every site. With few sites in view, the curve is drawn at each of them. With many, it is drawn at
even steps, two to a column of pixels, and a step that hides a peak or a trough takes its highest and lowest values
instead. The places are the same at every λ, so the browser can interpolate between fits.
"""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from engine.core.arrays import Array, Indices
from engine.core.fit import Fit
from engine.core.model import Probe
from splineviz.charts.context import Context
from splineviz.charts.fit.curve_span import Span, data_span

# The number of even steps across the view: usually, and when there are too many sites to draw at each.
USUAL_POINTS, CROWDED_POINTS = 600, 2400
POINTS_A_PERIOD = 40
# With fewer places than this for each degree of freedom in view, the drawn curve is only an outline of the fit.
POINTS_AN_EDF = 2


@dataclass(frozen=True)
class Detail:
    """It holds the places where a curve may turn, and the slice of them that lies in each step of the grid."""

    places: Array
    starts: Indices
    stops: Indices


class CurveGrid:
    """It holds the places along one predictor that lie within the zoom and ``span``, which by default is the data's."""

    def __init__(
        self,
        context: Context,
        *,
        axis: int = 0,
        span: Span | None = None,
        points: int = USUAL_POINTS,
        most_points: int | None = None,
    ) -> None:
        model, rows = context.model, context.analysis.values("x")[:, axis]
        low, high = context.in_view(span or data_span(context.analysis, axis))
        self._axis, self._period = axis, model.period
        self._most_points = most_points or CROWDED_POINTS
        if self._period:
            self._sites = _one_cycle(rows, self._period)
            # The fit's degrees of freedom are those of one cycle, and each cycle in view repeats them.
            self._share_in_view = (high - low) / self._period
            turns = self._periodic_turns(self._period, low, high, points)
        else:
            self._sites = np.unique(rows)
            self._share_in_view = float(np.mean((rows >= low) & (rows <= high)))
            turns = _turns_within(self._sites, low, high, points)
            if points + len(turns) > self._most_points:
                turns = None
        self.is_crowded = turns is None
        if turns is None:
            places = np.linspace(low, high, self._most_points)
        else:
            places = np.union1d(np.linspace(low, high, points), turns)

        # A break's own place is drawn as a gap, between its two sides.
        breaks = np.array([place for place in model.breaks if low < place < high])
        sides = [np.nextafter(breaks, -np.inf), breaks, np.nextafter(breaks, np.inf)]
        self.places = np.union1d(places, sides)
        self.gaps = np.isin(self.places, breaks)

    def _periodic_turns(self, period: float, low: float, high: float, points: int) -> Array | None:
        """Returns the places where the curve may turn in every cycle, or None if there are too many to draw."""
        cycles = np.arange(np.floor(low / period), np.ceil(high / period))
        if len(cycles) * len(self._sites) > self._most_points:
            return None
        return _turns_within(np.add.outer(cycles * period, self._sites), low, high, points)

    def probe(self, probe_at: Callable[[Array], Probe], on_grid: Probe | None = None) -> Probe:
        """Returns a probe whose means keep their extremes.

        ``on_grid`` is ``probe_at(places)``, if the caller has it.
        """
        on_grid = on_grid or probe_at(self.places)
        if not self.is_crowded:
            return on_grid
        return ExtremesProbe(self, on_grid, probe_at)

    def values(self, fit: Fit, values_at: Callable[[Array], Array]) -> Array:
        """Returns the heights to draw for a curve that does not follow λ."""
        values = values_at(self.places)
        if not self.is_crowded:
            return values
        detail = self.detail(self.joins_of(fit))
        return with_extremes(values, values_at(detail.places), detail)

    def is_outline_of(self, fit: Fit) -> bool:
        """Returns whether the fit turns so often in view that only its extremes can be drawn."""
        return POINTS_AN_EDF * fit.edf * self._share_in_view > len(self.places)

    def joins_of(self, fit: Fit) -> Array:
        """Returns the places at which the pieces of this fit meet."""
        joins = fit.joins(self._axis)
        return self._sites if joins is None else joins

    def detail(self, joins: Array) -> Detail:
        """A periodic curve's detail covers two cycles, so that a step can start anywhere in the first."""
        starts, ends = self.places[:-1], self.places[1:]
        if self._period:
            widths = np.minimum(ends - starts, self._period)
            starts = starts % self._period
            ends = starts + widths
            places = _with_middles(np.append(joins, joins + self._period))
        else:
            places = _with_middles(joins)
            places = places[(places >= starts[0]) & (places <= ends[-1])]
        # One more place gives the last slice something to stop at, and an empty view something to evaluate.
        places = np.append(places, ends.max())
        return Detail(places, np.searchsorted(places, starts), np.searchsorted(places, ends))


class ExtremesProbe:
    """It evaluates fit after fit on a crowded grid, keeping each one's extremes."""

    def __init__(self, grid: CurveGrid, on_grid: Probe, probe_at: Callable[[Array], Probe]) -> None:
        self._grid = grid
        self._on_grid = on_grid
        self._probe_at = probe_at
        # Replaced whole, since several visitors may share a chart.
        self._last: tuple[Array, Detail, Probe] | None = None

    def mean(self, fit: Fit) -> Array:
        joins, last = self._grid.joins_of(fit), self._last
        if last is None or not np.array_equal(last[0], joins):
            detail = self._grid.detail(joins)
            last = self._last = joins, detail, self._probe_at(detail.places)
        _, detail, probe = last
        return with_extremes(self._on_grid.mean(fit), probe.mean(fit), detail)

    def standard_error(self, fit: Fit) -> Array:
        return self._on_grid.standard_error(fit)


def with_extremes(on_grid: Array, in_detail: Array, detail: Detail) -> Array:
    """Returns the values on the grid, but with the extremes of each step in which the curve turns.

    Of a step's two ends, the one at an odd position takes the highest value and the other the lowest. So a peak stays
    at one position while λ moves.
    """
    slices = np.column_stack([detail.starts, detail.stops]).ravel()
    highest = np.maximum.reduceat(in_detail, slices)[::2]
    lowest = np.minimum.reduceat(in_detail, slices)[::2]
    higher_end = np.maximum(on_grid[:-1], on_grid[1:])
    lower_end = np.minimum(on_grid[:-1], on_grid[1:])
    turns = (detail.stops > detail.starts) & ((highest > higher_end) | (lowest < lower_end))

    steps, drawn = np.flatnonzero(turns), on_grid.copy()
    np.maximum.at(drawn, steps + 1 - steps % 2, np.maximum(highest, higher_end)[steps])
    np.minimum.at(drawn, steps + steps % 2, np.minimum(lowest, lower_end)[steps])
    return drawn


def through_the_middle(x: Array, axis: int, places: Array) -> Array:
    """Returns points at these places along one predictor, with the others at their medians."""
    if x.shape[1] == 1:
        return places[:, None]
    points = np.tile(np.median(x, axis=0), (len(places), 1))
    points[:, axis] = places
    return points


def _turns_within(sites: Array, low: float, high: float, points: int) -> Array:
    """Returns the sites in view, and a place between any two that so many even steps would not part."""
    return _with_middles(sites[(sites >= low) & (sites <= high)], 2 * (high - low) / points)


def _one_cycle(rows: Array, period: float) -> Array:
    """Returns the sites within one period, with enough even steps to draw a smooth cycle."""
    # Rounding makes one site of the rows that are a whole number of periods apart.
    phases = np.round(rows / period % 1, 9) % 1
    return period * np.union1d(phases, np.arange(POINTS_A_PERIOD) / POINTS_A_PERIOD)


def _with_middles(places: Array, widest: float = np.inf) -> Array:
    """Adds the middle of each gap that is narrower than ``widest``, since a curve may turn between two sites."""
    gaps = np.diff(places)
    narrow = np.flatnonzero(gaps < widest)
    return np.insert(places, narrow + 1, places[narrow] + gaps[narrow] / 2)
