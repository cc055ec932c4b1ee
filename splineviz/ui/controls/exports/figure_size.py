"""The size that a visitor has chosen for figure files."""

from splineviz.export.figures.size import LONGEST_SIDE, NAMED_SIZES, PAGE_WIDTH, SHORTEST_SIDE, FigureSize
from splineviz.settings.figure import FIGURE_SIZE
from splineviz.ui.controls.base.messages import Message
from splineviz.ui.state.session import Session


def chosen_size(session: Session) -> FigureSize:
    return FigureSize.parse(session.settings.figure.size) or PAGE_WIDTH


def choose_size(session: Session, text: object) -> None:
    if size := FigureSize.parse(text):
        session.view.adjust(FIGURE_SIZE.name, size.text)


def describe_size(size: FigureSize) -> Message:
    return {
        "value": size.text,
        "named": [[each.text, f"{name}, {each.label}"] for name, each in NAMED_SIZES.items()],
        "bounds": [SHORTEST_SIDE, LONGEST_SIDE],
    }
