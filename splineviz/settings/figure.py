"""What a user can choose about figure files."""

from dataclasses import dataclass

from splineviz.field import Field
from splineviz.settings.group import Group, set_by

FIGURE_SIZE = Field("figure_size", "Size", "The width and the height in mm, such as 170x130.", "text")


@dataclass(frozen=True)
class FigureSettings(Group):
    size: str | None = set_by(FIGURE_SIZE)
