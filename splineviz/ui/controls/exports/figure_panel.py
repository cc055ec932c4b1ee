"""Previews the fit's figure, takes its words and colours, and offers its caption."""

from base64 import b64encode
from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import partial
from typing import Any

from engine.core.errors import InputError, Progress
from splineviz.export.figures.figure import Figure
from splineviz.export.figures.files import FILE_KINDS
from splineviz.export.figures.labels import FITTED_SURFACES, Label
from splineviz.export.figures.size import NAMED_SIZES
from splineviz.field import Field
from splineviz.settings.colors import CENTRE, HIGH, LOW, PALETTE
from splineviz.settings.figure import FIGURE_SIZE, LABEL_PREFIX, TITLE
from splineviz.ui.controls.base.form import Binding, Form
from splineviz.ui.controls.base.part import Part
from splineviz.ui.controls.exports.figure_size import chosen_size
from splineviz.ui.runtime import pools
from splineviz.ui.state.figures import card_figure, export_figure
from splineviz.ui.state.scene import Scene
from splineviz.ui.state.session import Session

PREVIEW_DOTS = 900
CLOSE = Field("close", "Close", "The choices stay, for the figures in the Export menu.", "button")
LABEL_HELP = "Empty it for the usual words. With many series, {series} stands for the name of this one."
NO_PLOT = "The fit's card shows a table. Choose a tab with a plot."


@dataclass(frozen=True, kw_only=True)
class _Drawn:
    picture: str  # a data address
    caption: str
    warning: str
    labels: tuple[Label, ...]


class FigurePanel(Part):
    """It is hidden, and idle, until the visitor opens it. The preview is drawn off the event loop."""

    def __init__(self, session: Session) -> None:
        self._session, self._is_open = session, False
        self._drawing = session.new_slot()
        self._labels: tuple[Label, ...] = ()
        self._choices = Form(across=True, classes="figure-choices", slot="choices")
        self._actions = Form(across=True, classes="grid-actions", slot="actions")
        super().__init__("figure", self._choices, self._actions, classes="panel")
        self.visible = False
        session.fitting.param.watch(self._update, "scene")

    def open(self, is_open: bool = True) -> None:
        self._is_open = is_open
        self._update()

    def _update(self, *_: object) -> None:
        session, scene = self._session, self._session.scene
        self.visible = bool(self._is_open and scene)
        self._drawing.cancel()
        if not (scene and self.visible):
            self.state, self._labels = {}, ()
            return
        if scene.cards["fit"].frame.sheet:
            self.state, self._labels = {"warning": NO_PLOT}, ()
        else:
            self.state = self.state | {"is_busy": True}
            if not scene.is_preview:
                settings, zooms = session.settings, session.fitting.request_for_plots.zooms
                figure = partial(card_figure, scene, "fit", settings, zooms)
                self._drawing.start(pools.BUILDS, lambda progress, _: _drawn(figure, progress), self._show)
        self._show_controls(scene)

    def _show(self, drawn: _Drawn | InputError) -> None:
        if isinstance(drawn, InputError):
            self.state = {"warning": str(drawn)}
            return
        self.state = {"picture": drawn.picture, "caption": drawn.caption, "warning": drawn.warning}
        self._labels = drawn.labels
        if scene := self._session.scene:
            self._show_controls(scene)

    def _show_controls(self, scene: Scene) -> None:
        settings, size = self._session.settings, chosen_size(self._session)
        sizes = {f"{name}, {each.label}": each.text for name, each in NAMED_SIZES.items()}
        if size not in NAMED_SIZES.values():
            sizes[size.label] = size.text
        sizing = replace(
            FIGURE_SIZE, kind="choice", choices=sizes, help="The Export menu takes any other size."
        )
        bindings = [self._binding(sizing, size.text), self._binding(TITLE, settings.figure.title)]
        for label in self._labels:
            field = Field(LABEL_PREFIX + label.key, label.place, LABEL_HELP, "words")
            bindings.append(self._binding(field, settings.figure.labels.get(label.key, label.usual)))
        if scene.cards["fit"].view in FITTED_SURFACES:
            fields = [replace(PALETTE, rare=False), LOW, HIGH]
            if settings.colors.diverges:
                fields.append(CENTRE)
            bindings += [self._binding(each, settings.value_of(each)) for each in fields]
        self._choices.show(bindings)
        downloads = [
            Binding(Field(kind, f"Save as {kind.upper()}", "", "button"), change=partial(self._save, kind))
            for kind in FILE_KINDS
        ]
        self._actions.show([*downloads, Binding(CLOSE, change=lambda _: self.open(False))])

    def _binding(self, field: Field, value: Any) -> Binding:
        return Binding(field, value, partial(self._choose, field.name))

    def _choose(self, name: str, value: Any) -> None:
        self._session.view.adjust(name, value)
        self._update()

    def _save(self, kind: str, _: object) -> None:
        scene = self._session.scene
        if scene and not (scene.is_preview or scene.cards["fit"].frame.sheet):
            export_figure(self._session, scene, "fit", kind)


def _drawn(make_figure: Callable[[Progress], Figure], progress: Progress) -> _Drawn:
    figure = make_figure(progress)
    picture = b64encode(figure.file("png", progress, PREVIEW_DOTS)).decode()
    return _Drawn(
        picture=f"data:image/png;base64,{picture}",
        caption=figure.caption,
        warning=" ".join(note.message for note in figure.notes),
        labels=figure.labels,
    )
