"""A teacher's draft of a lesson, made a view at a time."""

import re
from dataclasses import replace
from functools import partial

from engine.core.errors import InputError
from splineviz.settings.figure import FigureSettings
from splineviz.teaching.lesson import CARDS, FIGURE, GUESS, Lesson, Step
from splineviz.teaching.lesson_file import lesson_file, read_lesson
from splineviz.teaching.quotes import NAMES
from splineviz.ui.controls.base.messages import Handlers, Message
from splineviz.ui.controls.base.part import Part
from splineviz.ui.controls.exports.web_pages import lesson_page
from splineviz.ui.state.problems import Problem
from splineviz.ui.state.scene import Scene
from splineviz.ui.state.session import Session

MAX_STEPS = 50
# The whole draft is written out for the browser to keep after each change.
MAX_CELLS = 200_000


class LessonWriter(Part):
    def __init__(self, session: Session, is_kept: bool) -> None:
        super().__init__("writer")
        self._session, self._is_kept, self._is_open = session, is_kept, False
        self._title, self._steps = "My lesson", list[Step]()
        session.tables.param.watch(self._forget, "forgotten")
        self._update()

    def open(self) -> None:
        self._is_open = True
        self._update()

    def take(self, lesson: Lesson) -> None:
        if self._has_room(*lesson.steps):
            self._title = self._title if self._steps else lesson.title
            self._steps += lesson.steps
            self._session.navigation.close_lesson()
            self.open()

    def handlers(self) -> Handlers:
        return {
            "close": self._close,
            "title": self._set_title,
            "add": self._add,
            "show": self._show,
            "text": self._set_text,
            "earlier": self._move_earlier,
            "remove": self._remove,
            "download": self._download,
            "export": self._export_page,
            "restore": self._restore,
        }

    def receive(self, message: Message) -> None:
        super().receive(message)
        self._update()

    def _close(self) -> None:
        self._is_open = False

    def _set_title(self, title: str) -> None:
        self._title = _on_one_line(title) or self._title

    def _show(self, step: int) -> None:
        if 0 <= step < len(self._steps):
            self._session.navigation.open_lesson(self._lesson, step)

    def _set_text(self, step: int, text: str) -> None:
        if 0 <= step < len(self._steps):
            self._steps[step] = replace(self._steps[step], text=_on_one_line(text))

    def _move_earlier(self, step: int) -> None:
        if 0 < step < len(self._steps):
            self._steps.insert(step - 1, self._steps.pop(step))

    def _remove(self, step: int) -> None:
        if 0 <= step < len(self._steps):
            del self._steps[step]

    def _download(self) -> None:
        if self._steps:
            lesson = self._lesson
            self._session.exports.start(lambda _: (f"{lesson.name}.toml", lesson_file(lesson).encode()))

    def _export_page(self) -> None:
        if self._steps:
            self._session.exports.start(partial(lesson_page, self._lesson))

    @property
    def _lesson(self) -> Lesson:
        name = re.sub(r"\W+", "-", self._title.lower()).strip("-")[:60] or "lesson"
        return Lesson(name, self._title, tuple(self._steps))

    def _add(self, text: str, outline: str, reveal: bool, enlarge: str) -> None:
        session, scene, text = self._session, self._session.current, _on_one_line(text)
        if scene is None:
            session.notices.problem = Problem(
                "A step needs a fit on show. Wait for it, or go back to one that works."
            )
            return
        if fault := self._fault(text, reveal, scene):
            session.notices.problem = Problem(fault)
            return
        saved = scene.saved
        step = Step(
            text=text,
            recipe=saved.recipe,
            views=saved.views,
            settings=replace(saved.settings, figure=FigureSettings()),
            selected=scene.selected,
            enlarge=enlarge if enlarge in CARDS else "",
            outline=tuple(name.strip() for name in outline.split(",") if name.strip()),
            reveal=reveal,
            dataset=saved.dataset,
            rasters=saved.rasters,
        )
        if self._has_room(step):
            session.notices.problem = None
            self._steps.append(step)
            self.send({"clear": True})

    def _fault(self, text: str, is_answer: bool, scene: Scene) -> str:
        quoted = FIGURE.findall(text)
        names = {name.removeprefix(GUESS) for name in quoted}
        if is_answer and not self._steps:
            return "The first step has no step before it to answer. Add the question first."
        if not is_answer and any(name.startswith(GUESS) for name in quoted):
            return "Only an answer can quote the student's guess. Tick “It answers the step before”."
        if unknown := names - set(NAMES):
            return f"There is no figure {{{min(unknown)}}} to quote. There are: {', '.join(NAMES)}."
        # A test of the null model is too slow to try here.
        names -= {"p_value", "null_curved"}
        if absent := names - set(scene.quotable.readings(names)):
            return (
                f"This view has no {{{min(absent)}}}: it needs a known truth, a selected row, "
                "the lab or another model."
            )
        return ""

    def _has_room(self, *more: Step) -> bool:
        steps = (*self._steps, *more)
        cells = sum(each.frame.size for each in {step.dataset for step in steps if step.dataset})
        cells += sum(
            each.values.size for each in {raster for step in steps for raster in step.rasters.values()}
        )
        if len(steps) > MAX_STEPS:
            self._session.notices.problem = Problem(
                f"A lesson can have {MAX_STEPS} steps. Download this one, and start another."
            )
        elif cells > MAX_CELLS:
            self._session.notices.problem = Problem(
                f"A lesson carries its data, and can hold {MAX_CELLS:,} cells of tables and rasters. "
                f"With this step it would hold {cells:,}. Use fewer rows or columns, or a coarser raster."
            )
        return len(steps) <= MAX_STEPS and cells <= MAX_CELLS

    def _restore(
        self, file: str, is_open: bool = True, title: str = "", texts: list[str] | None = None
    ) -> None:
        """The browser gives the draft's file, and whatever was being typed over its title and its steps' texts."""
        if self._steps:
            return
        if file:
            try:
                lesson = read_lesson(file.encode(), "that this browser kept")
            except InputError as error:
                self._session.notices.problem = Problem(str(error))
                return
            if not self._has_room(*lesson.steps):
                return
            self._title, self._steps = lesson.title, list(lesson.steps)
        self._is_open = is_open
        self._set_title(title)
        if texts and len(texts) == len(self._steps):
            for step, text in enumerate(texts):
                self._set_text(step, text)

    def _forget(self, *_: object) -> None:
        self._title, self._steps, self._is_open = "My lesson", [], False
        self._update()
        self.send({"clear": True})

    def _update(self) -> None:
        self.state = {
            "is_open": self._is_open,
            "title": self._title,
            "steps": [step.text for step in self._steps],
            "answers": [step.reveal for step in self._steps],
            "figures": list(NAMES),
            "is_kept": self._is_kept,
            "file": lesson_file(self._lesson) if self._steps and self._is_kept else "",
        }


def _on_one_line(text: str) -> str:
    return " ".join(text.split())
