"""A view is a chart that a tab can show: it builds itself from an analysis."""

from abc import abstractmethod
from typing import Any

from splineviz.charts.chart import Chart, DrawnFit, FrameState
from splineviz.charts.context import Context
from splineviz.settings import Settings


class View(Chart[DrawnFit]):
    """It is built once for a model, from a ``Context`` and the first ``FrameState``. Its axes then hold still."""

    @abstractmethod
    def __init__(self, context: Context[Any], state: FrameState[DrawnFit]) -> None: ...

    @classmethod
    def shape_for(cls, context: Context[Any], settings: Settings) -> float | None:
        """Returns the width over the height that its frame should have, or None if any wide one will do."""
        return None
