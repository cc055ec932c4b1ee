"""What a user asks of a curve in the Results tab. Each is kept as it was typed."""

from dataclasses import dataclass

from splineviz.field import Field
from splineviz.settings.group import Group, set_by

AREA = Field("area", "Area between", "Two places, such as 500 to 540.", "words", "")
READINGS = Field("solve", "Find x for y", "Readings, with spaces between them.", "words", "")
FIRST = Field("difference_of", "Compare", "The first of two series.", "words", "")
SECOND = Field("difference_from", "with", "The series that is taken from the first.", "words", "")


@dataclass(frozen=True)
class AnswerSettings(Group):
    area: str = set_by(AREA)
    readings: str = set_by(READINGS)
    first: str = set_by(FIRST)
    second: str = set_by(SECOND)
