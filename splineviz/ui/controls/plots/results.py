"""The Results tab. Its table is worked out in the background, once λ rests and only while the tab is on show."""

from contextlib import suppress
from dataclasses import asdict
from functools import partial

from engine.core.answers.curve import why_no_curve
from engine.core.errors import InputError, Progress
from splineviz.analysis.answers.answers import Questions
from splineviz.analysis.answers.rows import Mark
from splineviz.analysis.answers.table_curve import Axis
from splineviz.analysis.answers.typed import kept_table, text_to_keep
from splineviz.analysis.variables import Variable
from splineviz.data.reading import table_in
from splineviz.data.reading.options import ReadOptions
from splineviz.export.asked import Asked
from splineviz.export.results import Results, results_of_many, results_of_one
from splineviz.export.tables import to_csv
from splineviz.settings.answers import AREA, FIRST, READINGS, SECOND
from splineviz.ui.controls.base.messages import Handlers, Message
from splineviz.ui.controls.base.part import Part
from splineviz.ui.controls.files.upload import Upload
from splineviz.ui.runtime import pools
from splineviz.ui.state.file_reader import identify_in_turn
from splineviz.ui.state.fitting import Phase
from splineviz.ui.state.problems import Problem
from splineviz.ui.state.scene import Scene
from splineviz.ui.state.session import Session

CARD, VIEW = "spectrum", "results"
QUESTIONS = [each.name for each in (AREA, READINGS, FIRST, SECOND)]
MAX_READINGS, MAX_CELLS = 5000, 50_000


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
        upload = Upload(session, self._read_readings, "From a file", takes_cells=False)
        super().__init__("results", upload, classes="results", slot=VIEW)
        self._session, self._job = session, session.new_slot()
        self._subject: object = None  # what the table is of
        self._results: Results | None = None
        self._detailed: str | None = None  # the series whose answers the page has in full
        session.fitting.param.watch(self._follow, ["scene", "phase"])
        self._follow()

    def handlers(self) -> Handlers:
        return {
            "series": self._session.view.pick,
            "download": self._download,
            "solutions": self._download_solutions,
            "ask": self._ask,
            "area": self._take_area,
        }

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
        self._subject, self._results, self._detailed = None, None, None

    def _take(self, results: Results | InputError) -> None:
        if isinstance(results, InputError):
            self.state = {"problem": str(results), **self._questions()}
            return
        self._results = results
        text = to_csv(results.table).decode("utf-8-sig")
        self.state = {
            "header": results.header,
            "lines": results.lines if results.header else [],
            "passed_over": results.passed_over,
            "remark": results.remark,
            "csv": text,
            "difference": results.difference,
            "has_solutions": results.solutions is not None,
        }
        self._mark_current()

    def _mark_current(self) -> None:
        scene = self._session.scene
        is_current = self._results is not None and self._session.fitting.phase is Phase.CURRENT
        picked = scene.series.picked if scene and scene.series else None
        state = self.state | {"is_current": is_current, "picked": picked, **self._questions()}
        name = picked or ""
        if self._results and name != self._detailed and name in self._results.answers:
            self._detailed = name
            state["detail"] = self._detail(self._results, name)
            answers = self._results.answers[name]
            if answers.area:
                state["whole_area"] = _as_typed(answers.axis, answers.curve.ends)
        self.state = state

    def _detail(self, results: Results, name: str) -> Message:
        """Returns one fit's answers in full, with their marks and any confusion table."""
        rows, confusion = results.rows_of(name), results.answers[name].confusion
        return {
            "lines": [[row.label, row.words] for row in rows],
            "marks": [self._on_the_plot(row.mark) for row in rows],
            "confusion": asdict(confusion) if confusion else None,
        }

    def _questions(self) -> Message:
        scene = self._session.scene
        if scene is None or why_no_curve(scene.fit.model):
            return {"asked": None}
        plain = scene.request.settings.answers.to_plain()
        with suppress(InputError):
            if (table := kept_table(scene.request.settings.answers)) is not None:
                plain[READINGS.name] = table.title
        return {
            "asked": {name: plain.get(name, "") for name in QUESTIONS},
            "names": list(scene.series.fits) if scene.series else [],
        }

    def _on_the_plot(self, mark: Mark | None) -> Message | None:
        """Returns the mark on the scales that the curve is drawn on."""
        scene = self._session.scene
        if mark is None or scene is None:
            return None
        across, up = scene.analysis.predictor(), scene.analysis.response
        point = None
        if mark.x is not None and mark.y is not None:
            point = [_scaled(across, mark.x), _scaled(up, mark.y)]
        return {"point": point, "span": [_scaled(across, end) for end in mark.span] if mark.span else None}

    def _ask(self, name: str, value: str) -> None:
        if name in QUESTIONS:
            self._session.view.adjust(name, value)

    def _take_area(self, start: float, end: float) -> None:
        if scene := self._session.current:
            self._ask(AREA.name, _as_typed(Axis.of(scene.analysis), (start, end)))

    def _read_readings(self, content: bytes, name: str) -> None:
        session = self._session
        if (scene := session.current) is None:
            session.notices.problem = Problem(f"No fit is on show. Give {name} again once there is one.")
            return

        def use(read: tuple[str, str]) -> None:
            readings, doubts = read
            self._ask(READINGS.name, readings)
            if doubts:
                session.notices.problem = Problem(doubts)

        session.files.read(partial(_readings_of, scene, content, name), use, "Reading the readings")

    def _download_solutions(self) -> None:
        if self._results and self.state["is_current"] and (table := self._results.solutions) is not None:
            self._session.exports.start(lambda progress: ("solutions.csv", to_csv(table, progress)))

    def _download(self) -> None:
        if (results := self._results) and self.state["is_current"]:
            self._session.exports.start(lambda progress: ("results.csv", to_csv(results.table, progress)))


def _as_typed(axis: Axis, ends: tuple[float, float]) -> str:
    return " to ".join(axis.words(end) for end in sorted(ends)).replace(",", "")


def _scaled(variable: Variable, value: float) -> float:
    if variable.scale is None:
        return float(value)
    return float(variable.scale.forward(max(value, 1e-300)))


def _readings_of(scene: Scene, content: bytes, name: str) -> tuple[str, str]:
    """Returns the file's table as the text to keep, and any doubts about how it was read."""
    table = table_in(identify_in_turn(content, name), ReadOptions(), scene.analysis.dataset)
    if len(table.frame) > MAX_READINGS or table.frame.size > MAX_CELLS:
        raise InputError(
            f"The page solves for up to {MAX_READINGS:,} readings, in a table of up to {MAX_CELLS:,} cells. "
            "For more, use the command's --solve-file."
        )
    asked = Asked(Questions(), table)
    asked.check_readings(scene.table_fits() if scene.series else {"": scene.table_fit})
    return text_to_keep(table), " ".join(note.message for note in asked.notes(scene.analysis))


def _work_out(scene: Scene, progress: Progress, _: object) -> Results:
    if scene.series is None:
        return results_of_one(scene.table_fit, progress)
    series = scene.series
    return results_of_many(
        scene.table_fits(), list(series.series_set.names), series.chosen.failures, progress
    )
