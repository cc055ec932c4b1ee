"""What a user can choose about a grid."""

from dataclasses import dataclass

from splineviz.field import Field
from splineviz.settings.group import Group, set_by

CELL_SIZE = Field(
    "grid_cell_size",
    "Cell size",
    "The side of a square cell, in the units of the table's coordinates. If it is empty, the cells are a raster's "
    "own, or else of a round size that gives about 200 along the longer side.",
    "number",
)
SIDES = tuple(
    Field(
        f"grid_{side}",
        side.title(),
        f"The {side}ern edge of the map and its grids, in the table's coordinates. Leave it empty for the usual one.",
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
class GridSettings(Group):
    """Whatever is None is worked out from the data."""

    cell_size: float | None = set_by(CELL_SIZE)
    west: float | None = set_by(SIDES[0])
    south: float | None = set_by(SIDES[1])
    east: float | None = set_by(SIDES[2])
    north: float | None = set_by(SIDES[3])
    system: str = set_by(SYSTEM)
    with_errors: bool = set_by(WITH_ERRORS)

    @property
    def sides(self) -> tuple[float | None, ...]:
        return self.west, self.south, self.east, self.north

    @property
    def has_extent(self) -> bool:
        return any(side is not None for side in self.sides)
