"""The usual spellings of a map's coordinates, in the form in which the engine asks for them.

Importing the package imports this, so ``longitudes``, which needs numpy, is imported only where it is used.
"""

from __future__ import annotations

from collections.abc import Callable, Sequence
from typing import TYPE_CHECKING

from engine.core.place_names import PlaceNames
from splineviz.data import axis_names

if TYPE_CHECKING:
    from engine.core.arrays import Array


class UsualPlaceNames(PlaceNames):
    def match(self, wanted: Sequence[str], given: Sequence[str]) -> dict[int, int]:
        return axis_names.match_names(wanted, given)

    def check_order(self, wanted: Sequence[str], given: Sequence[str], what: str) -> None:
        axis_names.check_order(wanted, given, what)

    def direction(self, name: str) -> int | None:
        bearing = axis_names.bearing(name)
        return bearing.direction if bearing else None

    def is_in_degrees(self, name: str) -> bool:
        from splineviz.data import longitudes

        return longitudes.is_surely_longitude(name) or longitudes.is_latitude(name)

    def find_plane(self, names: Sequence[str]) -> tuple[int, int] | None:
        return axis_names.find_plane(names)

    def find_degrees(self, names: Sequence[str], values: Array) -> tuple[int, int] | None:
        from splineviz.data import longitudes

        return longitudes.find_degrees(names, lambda position: values[:, position])

    def rewriter(self, names: Sequence[str], values: Array) -> tuple[int, Callable[[Array], Array]] | None:
        from splineviz.data import longitudes

        found = longitudes.find_longitudes(names, lambda position: values[:, position])
        return (found.column, found.placed) if found else None
