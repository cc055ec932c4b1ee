"""The slider, the status line, the notes and the four cards, which the browser moves together."""

from contextlib import suppress
from dataclasses import replace
from functools import partial

from engine.core.choice import NEED_SIGMA
from engine.core.errors import InputError
from engine.core.inputs import as_number
from splineviz.charts import CHARTS
from splineviz.charts.chart import Paging, Zoom
from splineviz.charts.status import how_all_chosen
from splineviz.render.painter import describe_figures, describe_frame
from splineviz.ui.controls.base.messages import Handlers, Message
from splineviz.ui.controls.base.part import Part
from splineviz.ui.controls.exports.export_menu import fitted_rows
from splineviz.ui.controls.files.preview import COLUMNS as PREVIEW_COLUMNS
from splineviz.ui.controls.plots import results
from splineviz.ui.controls.plots.series_remark import other_warnings
from splineviz.ui.controls.sidebar.point_editor import MouseEditor
from splineviz.ui.state.fitting import Phase
from splineviz.ui.state.problems import Offer
from splineviz.ui.state.remedies import other_remedy_for, remedy_for
from splineviz.ui.state.scene import Card, Scene
from splineviz.ui.state.session import Session

LOOKS = {Phase.CURRENT: "current", Phase.PREVIEW: "preview", Phase.FITTING: "stale", Phase.REFUSED: "stale"}
_NO_FIGURES: Message = {"range": None, "figures": [], "how": "", "notes": []}


class Stage(Part):
    def __init__(self, session: Session, *slotted: Part) -> None:
        super().__init__("stage", *slotted, classes="stage-part")
        self._session = session
        self._sent: dict[str, Card] = {}
        self._remedies: dict[str, Offer] = {}
        session.fitting.param.watch(self._update, ["scene", "phase", "answered"])
        session.panels.param.watch(self._update, "previewing")
        session.series_warnings.param.watch(self._update, "found")

    def greet(self) -> None:
        self._sent = {}
        self._update()

    def close(self) -> None:
        self._sent, self._remedies = {}, {}

    def handlers(self) -> Handlers:
        return {
            "path": self._send_path,
            "peek": self._send_one_frame,
            "smooth": self._choose_lambda,
            "remedy": self._accept_remedy,
            "tab": self._show_tab,
            "zoom": self._zoom,
            "page": self._turn_page,
            "select": self._select,
            "pick": self._pick_from_sheet,
            "series": self._session.view.pick,
            "download": self._download_rows,
            "option": self._set_option,
            "add_point": self._add_point,
            "move_point": self._move_point,
            "remove_point": self._remove_point,
        }

    def receive(self, message: Message) -> None:
        """Even a message that is ignored has its ticket answered, or the page would wait for ever."""
        super().receive(message)
        ticket = message.get("ticket") if isinstance(message, dict) else None
        if isinstance(ticket, int):
            self._session.fitting.acknowledge(ticket)

    def _send_path(self, path: str) -> None:
        scene = self._session.scene
        if scene and path == scene.path_key and not scene.is_preview:
            self._session.path.start(scene, self.send)

    def _send_one_frame(self, place: float) -> None:
        if scene := self._session.scene:
            self._session.path.peek(scene, float(place), self.send)

    def _choose_lambda(self, way: str, value: str | float) -> None:
        session, scene = self._session, self._session.scene
        if scene is None or way not in ("criterion", "log10_nlam", "lam", "edf"):
            return
        # A criterion or an edf means the same for other columns or other data, which may be on their way.
        is_portable = way in ("criterion", "edf") and session.fitting.phase is Phase.FITTING
        if not (is_portable or self._takes_lambda(scene)):
            return
        if way != "criterion":
            # Text that is no number goes on to the engine, which says so.
            with suppress(InputError):
                value = as_number(value, way)
        has_other_rows = scene.is_of_a_sample or scene.series is not None
        if way == "log10_nlam" and has_other_rows and isinstance(value, float) and abs(value) < 300:
            # It is λ itself, and not nλ, that means the same for all the rows, and for every series.
            way, value = "lam", 10**value / scene.fit.n
        smoothing = session.fitting.request_for_plots.recipe.smoothing.by(**{way: value})
        if value in NEED_SIGMA and smoothing.sigma is None:
            draw = scene.request.recipe.draw
            start = draw.noise if draw and draw.noise else float(f"{scene.fit.sigma:.2g}")
            smoothing = replace(smoothing, sigma=start)
        session.editor.smooth(smoothing)

    def _accept_remedy(self, label: str) -> None:
        if self._session.scene and (offer := self._remedies.get(label)):
            offer.accept()

    def _show_tab(self, card: str, view: str) -> None:
        if self._card(card):
            self._session.view.show_tab(card, view)

    def _zoom(self, card: str, ranges: dict[str, list[float]] | None) -> None:
        try:
            zoom = Zoom.read(ranges) if ranges else None
        except (KeyError, ValueError):
            return
        if shown := self._card(card):
            self._session.view.zoom(shown.axes, zoom)

    def _turn_page(self, card: str, page: int, sort: int, descending: bool) -> None:
        if self._card(card):
            self._session.view.change(paging=Paging(abs(page), sort, descending))

    def _select(self, card: str, row: int | None) -> None:
        if self._lasting_card(card):
            self._session.view.select(() if row is None else (row,))

    def _pick_from_sheet(self, card: str, index: int) -> None:
        shown = self._lasting_card(card)
        sheet = shown.frame.sheet if shown else None
        if sheet is None or not 0 <= index < len(sheet.values):
            return
        if sheet.option:
            self._session.editor.set_option(sheet.option, sheet.values[index])
        else:
            self._session.view.select((sheet.values[index],))

    def _download_rows(self) -> None:
        if scene := self._session.current:
            self._session.exports.start(partial(fitted_rows, scene))

    def _set_option(self, card: str, value: float) -> None:
        shown = self._card(card)
        if self._session.current and shown and shown.chart.sets_option:
            self._session.editor.set_option(shown.chart.sets_option, float(f"{value:.7g}"))

    def _add_point(self, card: str, x: float, y: float) -> None:
        if editor := self._point_editor(card):
            editor.add(x, y)

    def _move_point(self, card: str, row: int, across: float, up: float) -> None:
        if editor := self._point_editor(card):
            editor.move(row, across, up)

    def _remove_point(self, card: str, row: int) -> None:
        if editor := self._point_editor(card):
            editor.remove(row)

    def _card(self, name: str) -> Card | None:
        scene = self._session.scene
        return scene.cards.get(name) if scene else None

    def _lasting_card(self, name: str) -> Card | None:
        """Returns the card, unless its rows and values are those of a fit that is about to go."""
        scene = self._session.scene
        if self._session.fitting.phase is Phase.FITTING or (scene and scene.is_of_a_sample):
            return None
        return self._card(name)

    def _point_editor(self, name: str) -> MouseEditor | None:
        scene, card = self._session.current, self._card(name)
        if scene and card and card.chart.edit_mode:
            return MouseEditor(self._session, scene, card.chart)
        return None

    def _takes_lambda(self, scene: Scene) -> bool:
        """Whether a λ chosen on this scene's slider means the same in the fit that it would go to."""
        fitting = self._session.fitting
        if fitting.phase is Phase.REFUSED:
            return scene.request.table_key == fitting.request.table_key
        return scene.request.subject_key == fitting.request.subject_key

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
            asked_for, on_show = session.dataset.title, scene.analysis.dataset.title
            how = f"No fit of {asked_for} yet. The dimmed plots are still of {on_show}."
            state |= {**_NO_FIGURES, "how": how}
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
        if name == results.CARD:
            state["tabs"] = results.with_results_tab(scene, state["tabs"])
            if results.shows_results(scene):
                state["view"] = results.VIEW
        if before is None or before.drawing.key != card.drawing.key:
            state["chart"] = card.drawing.description
        if before is not card:
            state["frame"] = describe_frame(card.frame)
        return state

    def _offer_remedies(self, scene: Scene) -> list[Message]:
        """Returns the labels of each note's buttons. Where several notes share a remedy, only the first offers it."""
        self._remedies = {}
        finders = {"remedy": remedy_for, "other_remedy": other_remedy_for}
        labels: list[Message] = []
        for note in scene.notes:
            own: Message = dict.fromkeys(finders)
            for key, find in finders.items():
                offer = find(note, scene, self._session) if self._session.current else None
                if offer and offer.label not in self._remedies:
                    self._remedies[offer.label], own[key] = offer, offer.label
            labels.append(own)
        return labels

    def _remarks_on_other_series(self, scene: Scene) -> list[Message]:
        remark = other_warnings(self._session, scene.series) if scene.series else None
        if remark is None:
            return []
        message, offer = remark
        if offer:
            self._remedies[offer.label] = offer
        return [{"message": message, "warning": False, "remedy": offer and offer.label, "other_remedy": None}]

    def _describe_bar(self, scene: Scene) -> Message:
        fit, model, session = scene.fit, scene.analysis.model, self._session
        remedies = self._offer_remedies(scene)
        dataset = scene.analysis.dataset
        is_previewed = session.panels.previewing and dataset is session.dataset and dataset.source
        in_the_preview = dataset.notes_on(dataset.names[:PREVIEW_COLUMNS]) if is_previewed else ()
        labels, spelt = model.criterion_labels, model.criteria_spelt_out
        how = how_all_chosen(fit, scene.request.recipe)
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
            "how": f"Preview on {scene.preview.basis}" if scene.preview else how,
            "notes": [
                {"message": note.message, "warning": note.warning, **labels_of_buttons}
                for note, labels_of_buttons in zip(scene.notes, remedies, strict=True)
                if note not in in_the_preview
            ]
            + self._remarks_on_other_series(scene),
        }
