"""What the engine needs to know about columns' names. It knows no spellings itself: its caller supplies them."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from engine.core.arrays import Array

ACROSS, UP = 0, 1


class PlaceNames:
    """These plain rules match names exactly, and take none for a place. A subclass knows better."""

    def match(self, wanted: Sequence[str], given: Sequence[str]) -> dict[int, int]:
        """Maps each position in ``wanted`` to the position in ``given`` that means the same, where there is one."""
        return {position: given.index(name) for position, name in enumerate(wanted) if name in given}

    def check_order(self, wanted: Sequence[str], given: Sequence[str], what: str) -> None:
        """Raises ``InputError`` if the names forbid taking the columns by position."""

    def direction(self, name: str) -> int | None:
        """Returns ``ACROSS`` or ``UP`` if the name is that of a map's coordinate."""
        return None

    def is_in_degrees(self, name: str) -> bool:
        """Says whether the name is that of a longitude or a latitude."""
        return False

    def find_plane(self, names: Sequence[str]) -> tuple[int, int] | None:
        """Returns the positions of the columns that run across and up a map, if there are both."""
        return None

    def find_degrees(self, names: Sequence[str], values: Array) -> tuple[int, int] | None:
        """Returns the positions of a longitude and a latitude, if there are both."""
        return None

    def rewriter(self, names: Sequence[str], values: Array) -> tuple[int, Callable[[Array], Array]] | None:
        """Returns the position of any longitude, and a function that writes new longitudes as these are written."""
        return None


_in_use = PlaceNames()


def use_place_names(place_names: PlaceNames) -> None:
    """Sets the rules for all columns that are read from now on."""
    global _in_use
    _in_use = place_names


def place_names_in_use() -> PlaceNames:
    return _in_use
