"""What a user can choose about figure files."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from typing import Any, Self

from splineviz.field import Field
from splineviz.settings.group import Group, set_by, with_prefix, without_prefix

LABEL_PREFIX = "label "
LONGEST_TEXT = 300
FIGURE_SIZE = Field("figure_size", "Size", "The width and the height in mm, such as 170x130.", "text")
TITLE = Field(
    "figure_title", "Title", "Journals want none. Here {series} stands for the series' name.", "words", ""
)


@dataclass(frozen=True)
class FigureSettings(Group):
    size: str | None = set_by(FIGURE_SIZE)
    title: str = set_by(TITLE)
    # Each typed label goes by the plot's own, so that it follows its quantity and never lands on another.
    labels: Mapping[str, str] = field(default_factory=dict)

    @classmethod
    def from_plain(cls, plain: Mapping[str, Any]) -> Self:
        read = super().from_plain(plain)
        labels = {own: _as_text(typed) for own, typed in without_prefix(LABEL_PREFIX, plain).items()}
        return replace(
            read, title=_as_text(read.title), labels={own: typed for own, typed in labels.items() if typed}
        )

    def to_plain(self) -> dict[str, Any]:
        return super().to_plain() | with_prefix(LABEL_PREFIX, self.labels)


def _as_text(typed: object) -> str:
    return str(typed).strip()[:LONGEST_TEXT]
