"""The interface for evaluating fit after fit at the same points."""

from typing import Any, Protocol

from engine.core.arrays import Array


class Probe(Protocol):
    """A probe holds fixed points, as for a plot, and evaluates any fit there. It may use single precision."""

    def mean(self, fit: Any) -> Array: ...

    def standard_error(self, fit: Any) -> Array: ...
