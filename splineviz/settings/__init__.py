"""All that a user can set without building the model again, in typed groups.

Files, links and controls know a setting by a key. Only this package turns keys into members, and back.
"""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from typing import Any

from splineviz.data.regions import Region
from splineviz.data.saved_region import region_text, saved_region
from splineviz.field import Field
from splineviz.settings.answers import AnswerSettings
from splineviz.settings.colors import ColorSettings
from splineviz.settings.editing import EditSettings
from splineviz.settings.figure import FigureSettings
from splineviz.settings.fit import FitSettings
from splineviz.settings.grid import GridSettings
from splineviz.settings.group import with_prefix, without_prefix
from splineviz.settings.lab import LabSettings
from splineviz.settings.plots import PlotSettings

HELD_PREFIX = "hold "
BOUNDARY = "boundary"


@dataclass(frozen=True)
class Settings:
    fit: FitSettings = field(default_factory=FitSettings)
    plots: PlotSettings = field(default_factory=PlotSettings)
    lab: LabSettings = field(default_factory=LabSettings)
    grid: GridSettings = field(default_factory=GridSettings)
    editing: EditSettings = field(default_factory=EditSettings)
    figure: FigureSettings = field(default_factory=FigureSettings)
    answers: AnswerSettings = field(default_factory=AnswerSettings)
    colors: ColorSettings = field(default_factory=ColorSettings)
    # The value at which a plot holds each column that it cannot show, by the column's name.
    held: Mapping[str, float | str] = field(default_factory=dict)
    boundary: Region | None = None  # a map is blank outside it

    @classmethod
    def from_plain(cls, given: Mapping[str, Any]) -> "Settings":
        """Nothing that is given is trusted. Whatever no control could have set is passed over."""
        plain = {key: value for key, value in given.items() if isinstance(value, str | int | float)}
        return cls(
            fit=FitSettings.from_plain(plain),
            plots=PlotSettings.from_plain(plain),
            lab=LabSettings.from_plain(plain),
            grid=GridSettings.from_plain(plain),
            editing=EditSettings.from_plain(plain),
            figure=FigureSettings.from_plain(plain),
            answers=AnswerSettings.from_plain(plain),
            colors=ColorSettings.from_plain(plain),
            held=without_prefix(HELD_PREFIX, plain),
            boundary=saved_region(str(plain[BOUNDARY])) if BOUNDARY in plain else None,
        )

    def to_plain(self) -> dict[str, Any]:
        """The settings that differ from their defaults, by their keys."""
        plain = with_prefix(HELD_PREFIX, self.held)
        groups = (
            self.fit,
            self.plots,
            self.lab,
            self.grid,
            self.editing,
            self.figure,
            self.answers,
            self.colors,
        )
        for group in groups:
            plain |= group.to_plain()
        if self.boundary:
            plain[BOUNDARY] = region_text(self.boundary)
        return plain

    def value_of(self, control: Field) -> Any:
        """The value that this control should show."""
        return control.or_default(self.to_plain().get(control.name))

    def changed(self, key: str, value: Any) -> "Settings":
        """The same settings, after the control with this key has been given this value."""
        plain = replace(self, boundary=None).to_plain()
        return replace(Settings.from_plain({**plain, key: value}), boundary=self.boundary)

    def with_preferences_of(self, other: "Settings") -> "Settings":
        """Preferences change no fit and no plot, so undo leaves them as they are."""
        return replace(self, figure=other.figure, editing=replace(self.editing, mode=other.editing.mode))
