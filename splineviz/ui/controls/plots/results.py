"""The Results tab. Its table is worked out in the background, once λ rests and only while the tab is on show."""

from functools import partial

from engine.core.errors import InputError, Progress
from splineviz.export.results import Results, results_of_many, results_of_one
from splineviz.export.tables import to_csv
from splineviz.ui.controls.base.messages import Handlers
from splineviz.ui.controls.base.part import Part
from splineviz.ui.runtime import pools
from splineviz.ui.state.fitting import Phase
from splineviz.ui.state.scene import Scene
from splineviz.ui.state.session import Session

CARD, VIEW = "spectrum", "results"


def with_results_tab(scene: Scene, tabs: list[list[str]]) -> list[list[str]]:
    """The tab comes first for a visitor's own table, and last for an example. The lab has none."""
    if scene.lab:
        return tabs
    tab = [VIEW, "Results"]
    return [*tabs, tab] if scene.request.recipe.example else [tab, *tabs]


def shows_results(scene: Scene) -> bool:
    if scene.lab or CARD not in scene.cards:
        return False
    chosen = scene.request.views.get(CARD)
    if chosen in scene.cards[CARD].tabs:
        return False
    return chosen == VIEW or not scene.request.recipe.example


class ResultsTab(Part):
    def __init__(self, session: Session) -> None:
        super().__init__("results", classes="results", slot=VIEW)
        self._session, self._job = session, session.new_slot()
        self._subject: object = None  # what the table is of
        self._results: Results | None = None
        session.fitting.param.watch(self._follow, ["scene", "phase"])
        self._follow()

    def handlers(self) -> Handlers:
        return {"series": self._session.view.pick, "download": self._download}

    def close(self) -> None:
        self._subject, self._results, self._state = None, None, {}

    def _follow(self, *_: object) -> None:
        scene = self._session.scene
        if scene is None or not shows_results(scene):
            self._forget()
            self.state = {}
            return
        if self._session.fitting.phase is not Phase.CURRENT:
            self.state = self.state | {"is_current": False}
            return
        subject = scene.series.chosen if scene.series else scene.chosen, scene.request.settings
        if subject != self._subject:
            self._forget()
            self._subject = subject
            self._job.start(pools.BUILDS, partial(_work_out, scene), self._take)
        self._mark_current()

    def _forget(self) -> None:
        self._job.cancel()
        self._subject, self._results = None, None

    def _take(self, results: Results | InputError) -> None:
        if isinstance(results, InputError):
            self.state = {"problem": str(results)}
            return
        self._results = results
        text = to_csv(results.table).decode("utf-8-sig")
        self.state = {"header": results.header, "lines": results.lines, "remark": results.remark, "csv": text}
        self._mark_current()

    def _mark_current(self) -> None:
        scene = self._session.scene
        is_current = self._results is not None and self._session.fitting.phase is Phase.CURRENT
        picked = scene.series.picked if scene and scene.series else None
        self.state = self.state | {"is_current": is_current, "picked": picked}

    def _download(self) -> None:
        if (results := self._results) and self.state["is_current"]:
            self._session.exports.start(lambda progress: ("results.csv", to_csv(results.table, progress)))


def _work_out(scene: Scene, progress: Progress, _: object) -> Results:
    if scene.series is None:
        return results_of_one(scene.table_fit, progress)
    series = scene.series
    return results_of_many(
        scene.table_fits(), list(series.series_set.names), series.chosen.failures, progress
    )
