"""How a fitted surface is coloured, in the page and in its figure."""

from dataclasses import dataclass

from splineviz.field import Field
from splineviz.settings.group import Group, set_by

SEQUENTIAL = {"Viridis": "viridis", "Cividis": "cividis", "Magma": "magma"}
DIVERGING = {"Blue to red, diverging": "blue_red", "Brown to green, diverging": "brown_green"}

PALETTE = Field(
    "palette",
    "Palette",
    "The map's colours. A diverging palette is palest at its centre, which is 0 if the map crosses 0.",
    "choice",
    "viridis",
    SEQUENTIAL | DIVERGING,
    rare=True,
)
CENTRE = Field(
    "color_centre",
    "Centre",
    "The value that is palest. If it is empty, that is 0, or the middle of a range that does not cross 0.",
    "number",
)
LOW = Field("color_low", "Colours from", "The low end of the colour bar. Empty is automatic.", "number")
HIGH = Field("color_high", "Colours to", "The high end of the colour bar. Empty is automatic.", "number")


@dataclass(frozen=True)
class ColorSettings(Group):
    """The numbers are in the table's units. Whatever is None is worked out from the data."""

    palette: str = set_by(PALETTE)
    centre: float | None = set_by(CENTRE)
    low: float | None = set_by(LOW)
    high: float | None = set_by(HIGH)

    @property
    def diverges(self) -> bool:
        return self.palette in DIVERGING.values()
