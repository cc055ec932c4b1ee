"""The main plots of residuals. Each says where its checks are."""

from dataclasses import replace

from splineviz.charts.chart import Frame, FrameState
from splineviz.charts.diagnostics.residual_checks import AgainstFittedChart
from splineviz.charts.fit.curve import ResidualChart
from splineviz.charts.fit.maps import ResidualMapChart

HINT = "The next card has checks of these residuals."


class CurveResiduals(ResidualChart):
    def frame(self, state: FrameState) -> Frame:
        return replace(super().frame(state), hint=HINT)


class MapResiduals(ResidualMapChart):
    def frame(self, state: FrameState) -> Frame:
        return replace(super().frame(state), hint=HINT)


class FittedResiduals(AgainstFittedChart):
    """For a model that has no curve or map to put them on."""

    title = "Residuals"

    def frame(self, state: FrameState) -> Frame:
        return replace(super().frame(state), hint=HINT)
