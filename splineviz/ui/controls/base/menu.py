"""What a menu in the header is made of."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass


@dataclass(frozen=True)
class Choice:
    """Neighbours with the same label share a line, with a button for each ``file_kind``."""

    label: str
    act: Callable[[], None] | None  # with none, it is only a remark
    heading: str = ""
    file_kind: str = ""
    is_figure: bool = False  # the choice of size stands above the first of these

    @property
    def name(self) -> str:
        return f"{self.label} ({self.file_kind})" if self.file_kind else self.label


Menu = Callable[[], Sequence[Choice]]
