"""The stretch of its predictor over which a curve is drawn."""

from splineviz.analysis.build import Analysis
from splineviz.charts.chart import Axis
from splineviz.charts.context import Context
from splineviz.charts.marks import padded

Span = tuple[float, float]


def data_span(analysis: Analysis, column: int = 0) -> Span:
    x = analysis.values("x")[:, column]
    return x.min(), x.max()


def at_least_a_period(analysis: Analysis, period: float) -> Span:
    """Returns the data's span, widened if need be to a whole period, so that the join shows."""
    low, high = data_span(analysis)
    margin = max(period - (high - low), 0) / 2
    return low - margin, high + margin


def curve_axis(context: Context, span: Span | None = None) -> Axis:
    """Returns the axis of the one predictor. By default it covers the data."""
    span = span or data_span(context.analysis)
    return context.steady("x", context.axis(padded(span, share=0.02)), span)
