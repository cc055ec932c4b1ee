"""How large a figure file is, and the size of type that suits it."""

import math
import re
from dataclasses import dataclass
from typing import Any

SHORTEST_SIDE, LONGEST_SIDE = 60, 500  # mm
MM_PER_INCH = 25.4
DOTS_PER_INCH = 300
MAX_DOTS = 4000  # along a side, which bounds the memory that a poster takes
SMALLEST_TYPE = 7.0  # points; journals seldom accept less


@dataclass(frozen=True)
class FigureSize:
    width: float  # mm
    height: float

    @classmethod
    def parse(cls, text: Any) -> "FigureSize | None":
        """The size that ``text`` gives, or None: a link or a file may hold anything."""
        match = re.fullmatch(r"(\d+(?:\.\d+)?)x(\d+(?:\.\d+)?)", str(text))
        sides = list(map(float, match.groups())) if match else []
        return cls(*sides) if sides and SHORTEST_SIDE <= min(sides) <= max(sides) <= LONGEST_SIDE else None

    @property
    def text(self) -> str:
        return f"{self.width:g}x{self.height:g}"

    @property
    def label(self) -> str:
        return f"{self.width:g} × {self.height:g} mm"

    @property
    def inches(self) -> tuple[float, float]:
        return self.width / MM_PER_INCH, self.height / MM_PER_INCH

    @property
    def dots_per_inch(self) -> float:
        return min(DOTS_PER_INCH, MAX_DOTS / max(self.inches))

    @property
    def type_size(self) -> float:
        """Returns the size of type in points.

        A larger figure is read from further off, but a narrow one has no room for large type.
        """
        by_area, by_side = math.sqrt(self.width * self.height) / 16, min(self.width, self.height) / 12
        return max(SMALLEST_TYPE, round(min(by_area, by_side)))


PAGE_WIDTH = FigureSize(170, 130)
NAMED_SIZES = {"Journal column": FigureSize(85, 85), "Page width": PAGE_WIDTH, "Slide": FigureSize(254, 143)}
