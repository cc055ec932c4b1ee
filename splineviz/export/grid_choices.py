"""What a user can choose about a grid. The choices are settings, so links and saved analyses keep them."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

from engine.core.inputs import as_number
from splineviz.catalog.entry import Field

CELL_SIZE = Field(
    "grid_cell_size",
    "Cell size",
    "The side of a square cell, in the units of the table's coordinates. Leave it empty for the usual cells.",
    "number",
)
SIDES = tuple(
    Field(
        f"grid_{side}",
        side.title(),
        f"The grid's {side}ern edge, in the table's coordinates. Leave it empty for the usual one.",
        "number",
    )
    for side in ("west", "south", "east", "north")
)
SYSTEM = Field(
    "grid_crs",
    "EPSG code",
    "The number of the coordinate system that the table is in, such as 32613. It labels the file, and moves nothing.",
    "words",
    "",
)
WITH_ERRORS = Field(
    "grid_errors", "Standard errors", "They take far longer to compute than the surface itself.", "flag", True
)


@dataclass(frozen=True)
class GridChoices:
    cell_size: float | None
    sides: tuple[float | None, ...]  # west, south, east, north
    system: str
    with_errors: bool

    @classmethod
    def of(cls, settings: Mapping[str, Any]) -> "GridChoices":
        def number(field: Field, what: str, **limits: Any) -> float | None:
            value = settings.get(field.name)
            return None if value is None else as_number(value, what, **limits)

        return cls(
            number(CELL_SIZE, "The cell size", above=0),
            tuple(number(side, f"The extent's {side.label.lower()}ern edge") for side in SIDES),
            str(settings.get(SYSTEM.name) or "").strip(),
            bool(WITH_ERRORS.value_in(settings)),
        )

    @property
    def has_extent(self) -> bool:
        return any(side is not None for side in self.sides)
