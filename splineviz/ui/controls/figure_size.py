"""The size that a visitor has chosen for figure files."""

from dataclasses import replace
from typing import Any
from weakref import WeakKeyDictionary

from splineviz.analysis.saved import Saved
from splineviz.export.figure_size import LONGEST_SIDE, NAMED_SIZES, PAGE_WIDTH, SHORTEST_SIDE, FigureSize
from splineviz.ui.controls.part import Message
from splineviz.ui.state.session import Session

SETTING = "figure_size"
# Another table, model or lesson clears the settings, and the size should outlast those.
_LAST_SIZES: WeakKeyDictionary[Session, FigureSize] = WeakKeyDictionary()


def chosen_size(session: Session) -> FigureSize:
    if size := FigureSize.parse(session.settings.get(SETTING)):
        _LAST_SIZES[session] = size
    return _LAST_SIZES.get(session, PAGE_WIDTH)


def choose_size(session: Session, text: Any) -> None:
    if size := FigureSize.parse(text):
        _LAST_SIZES[session] = size
        session.adjust(SETTING, size.text)


def with_size(saved: Saved, size: FigureSize) -> Saved:
    is_unsaid = size == PAGE_WIDTH and SETTING not in saved.settings
    return saved if is_unsaid else replace(saved, settings={**saved.settings, SETTING: size.text})


def describe_size(size: FigureSize) -> Message:
    return {
        "value": size.text,
        "named": [[each.text, f"{name}, {each.label}"] for name, each in NAMED_SIZES.items()],
        "bounds": [SHORTEST_SIDE, LONGEST_SIDE],
    }
