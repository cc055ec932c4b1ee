"""How the mouse edits points."""

from dataclasses import dataclass

from splineviz.field import Field
from splineviz.settings.group import Group, set_by

EDIT_MODE = Field(
    "touch",
    "Editing points",
    "Click an empty place to add a point, and on a curve drag one to move it; or click points to remove them.",
    "choice",
    choices={"Add and move": "move", "Remove": "remove"},
)
NEW_VALUE = Field(
    "new_value", "Response of a new point", "A click on the map adds a point with this value.", "number"
)


@dataclass(frozen=True)
class EditSettings(Group):
    mode: str | None = set_by(EDIT_MODE)  # None while points are not being edited
    new_value: float | None = set_by(NEW_VALUE)
