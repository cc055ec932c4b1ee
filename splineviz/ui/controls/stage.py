"""The slider, the status line, the notes and the four cards, which the browser moves together."""

from contextlib import suppress
from dataclasses import replace
from functools import partial
from typing import Any

from engine.core.choice import NEED_SIGMA
from engine.core.errors import InputError
from engine.core.inputs import as_number
from splineviz.charts import CHARTS
from splineviz.charts.chart import Paging, Zoom
from splineviz.charts.status import how_chosen
from splineviz.render.painter import describe_figures, describe_frame
from splineviz.ui.controls import point_editor
from splineviz.ui.controls.export_menu import fitted_rows
from splineviz.ui.controls.part import Message, Part
from splineviz.ui.controls.preview import COLUMNS as PREVIEW_COLUMNS
from splineviz.ui.state.fitting import Phase
from splineviz.ui.state.problems import Offer
from splineviz.ui.state.remedies import remedy_for
from splineviz.ui.state.scene import Card, Scene
from splineviz.ui.state.session import Session

LOOKS = {Phase.CURRENT: "current", Phase.PREVIEW: "preview", Phase.FITTING: "stale", Phase.REFUSED: "stale"}


class Stage(Part):
    def __init__(self, session: Session, *slotted: Part) -> None:
        super().__init__("stage", *slotted, classes="stage-part")
        self._session = session
        self._sent: dict[str, Card] = {}
        self._remedies: dict[str, Offer] = {}
        session.fitting.param.watch(self._update, ["scene", "phase", "answered"])
        session.param.watch(self._update, "previewing")

    def greet(self) -> None:
        self._sent = {}
        self._update()

    def close(self) -> None:
        self._sent, self._remedies = {}, {}

    def receive(self, message: Message) -> None:
        session, scene = self._session, self._session.scene
        if scene is None:
            pass
        elif "path" in message:
            if message["path"] == scene.path_key and not scene.is_preview:
                session.path.start(scene, self.send)
        elif "peek" in message:
            session.path.peek(scene, float(message["peek"]), self.send)
        elif "remedy" in message:
            if offer := self._remedies.get(message["remedy"]):
                offer.accept()
        elif "way" in message:
            self._choose(scene, message["way"], message["value"])
        elif message["card"] in scene.cards:
            self._from_card(scene, message["card"], message)
        if "ticket" in message:
            session.fitting.acknowledge(int(message["ticket"]))

    def _choose(self, scene: Scene, way: str, value: Any) -> None:
        session = self._session
        # A criterion or an edf means the same for other columns or other data, which may be on their way.
        is_portable = way in ("criterion", "edf") and session.fitting.phase is Phase.FITTING
        if way not in ("criterion", "log10_nlam", "lam", "edf") or not (
            is_portable or self._takes_lambda(scene)
        ):
            return
        # Text that is no number goes on to the engine, which says so.
        with suppress(InputError):
            value = value if way == "criterion" else as_number(value, way)
        smoothing = session.fitting.wanted.recipe.smoothing.by(**{way: value})
        if value in NEED_SIGMA and smoothing.sigma is None:
            draw = scene.request.recipe.draw
            start = draw.noise if draw and draw.noise else float(f"{scene.fit.sigma:.2g}")
            smoothing = replace(smoothing, sigma=start)
        session.smooth(smoothing)

    def _from_card(self, scene: Scene, name: str, message: Message) -> None:
        session, card = self._session, scene.cards[name]
        sheet = card.frame.sheet
        if "view" in message:
            session.show(name, str(message["view"]))
        elif "zoom" in message:
            ranges = message["zoom"]
            session.zoom(card.axes, Zoom.read(ranges) if ranges else None)
        elif "page" in message:
            session.display(
                paging=Paging(abs(int(message["page"])), int(message["sort"]), bool(message["descending"]))
            )
        elif session.fitting.phase is Phase.FITTING:
            return  # the rest name rows or values of a fit that is about to go
        elif "select" in message:
            session.select(() if message["select"] is None else (int(message["select"]),))
        elif "pick" in message and sheet and 0 <= message["pick"] < len(sheet.values):
            value = sheet.values[message["pick"]]
            session.set_option(sheet.option, value) if sheet.option else session.select((value,))
        elif not session.current:
            return
        elif "download" in message:
            session.export(partial(fitted_rows, scene))
        elif "option" in message and card.chart.sets_option:
            session.set_option(card.chart.sets_option, float(f"{message['option']:.7g}"))
        elif "edit" in message:
            point_editor.from_plot(session, scene, card.chart, message)

    def _takes_lambda(self, scene: Scene) -> bool:
        """Whether a λ chosen on this scene's slider means the same in the fit that it would go to."""
        fitting = self._session.fitting
        if fitting.phase is Phase.REFUSED:
            return scene.request.table_key == fitting.asked.table_key
        return scene.request.subject_key == fitting.asked.subject_key

    def _update(self, *_: object) -> None:
        session, fitting, scene = self._session, self._session.fitting, self._session.scene
        session.path.keep_only(scene.path_key if scene and fitting.phase is not Phase.FITTING else None)
        if scene is None:
            self._sent = {}
            self.send({"scene": {"answered": fitting.answered, **_NO_FIGURES, "cards": {}, "look": "stale"}})
            return
        state = {
            "answered": fitting.answered,
            "look": LOOKS[fitting.phase],
            "aspect": scene.shape,
            "path": scene.path_key,
            "has_path": not scene.is_preview and fitting.phase is not Phase.FITTING,
            "cards": {name: self._describe_card(scene, name) for name in scene.cards},
        }
        self._sent = dict(scene.cards)
        if fitting.phase is Phase.REFUSED and not self._takes_lambda(scene):
            titles = session.dataset.title, scene.analysis.dataset.title
            state |= {
                **_NO_FIGURES,
                "how": "No fit of {} yet. The dimmed plots are still of {}.".format(*titles),
            }
        else:
            state |= self._describe_bar(scene)
        self.send({"scene": state})

    def _describe_card(self, scene: Scene, name: str) -> Message:
        card, before = scene.cards[name], self._sent.get(name)
        state: Message = {
            "tabs": [[view, CHARTS[view].title] for view in card.tabs],
            "view": card.view,
            "zoom": scene.request.zooms.get(card.axes),
        }
        if before is None or before.drawing.key != card.drawing.key:
            state["chart"] = card.drawing.description
        if before is not card:
            state["frame"] = describe_frame(card.frame)
        return state

    def _describe_bar(self, scene: Scene) -> Message:
        fit, model, session = scene.fit, scene.analysis.model, self._session
        remedies = [remedy_for(note, scene, session) if session.current else None for note in scene.notes]
        self._remedies = {}
        for place, offer in enumerate(remedies):
            # Several notes may share a remedy, and one button is enough.
            if offer and self._remedies.setdefault(offer.label, offer) is not offer:
                remedies[place] = None
        dataset = scene.analysis.dataset
        is_previewed = session.previewing and dataset is session.dataset and dataset.source
        in_the_preview = dataset.notes_on(dataset.names[:PREVIEW_COLUMNS]) if is_previewed else ()
        labels, spelt = model.criterion_labels, model.criteria_spelt_out
        how = how_chosen(fit, scene.request.recipe.smoothing.cost)
        return {
            **describe_figures(scene.analysis, fit, scene.readings),
            "is_live": self._takes_lambda(scene),
            "n": fit.n,
            "lam": f"{fit.lam:.4g}",
            "edf": f"{fit.edf:.2f}",
            "criterion": fit.criterion or "",
            "criteria": [
                {"name": name, "label": labels[name], "spelt": spelt.get(name, "")} for name in model.criteria
            ],
            "how": "a preview, while the work goes on" if scene.is_preview else how,
            "notes": [
                {"message": note.message, "warning": note.warning, "remedy": offer and offer.label}
                for note, offer in zip(scene.notes, remedies, strict=True)
                if note not in in_the_preview
            ],
        }


_NO_FIGURES: Message = {"range": None, "figures": [], "how": "", "notes": []}
