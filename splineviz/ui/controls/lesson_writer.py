"""A teacher's draft of a lesson, made a view at a time."""

import re
from dataclasses import replace
from functools import partial

from engine.core.errors import InputError
from splineviz.settings.figure import FigureSettings
from splineviz.teaching.lesson import CARDS, FIGURE, GUESS, Lesson, Step
from splineviz.teaching.lesson_file import lesson_file, read_lesson
from splineviz.teaching.quotes import NAMES
from splineviz.ui.controls.part import Message, Part
from splineviz.ui.controls.web_pages import lesson_page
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
        session.param.watch(self._forget, "forgotten")
        self._update()

    def open(self) -> None:
        self._is_open = True
        self._update()

    def take(self, lesson: Lesson) -> None:
        if self._has_room(*lesson.steps):
            self._title = self._title if self._steps else lesson.title
            self._steps += lesson.steps
            self._session.close_lesson()
            self.open()

    def receive(self, message: Message) -> None:
        session, action, steps = self._session, message["action"], self._steps
        at = int(message.get("step", -1))
        if action == "close":
            self._is_open = False
        elif action == "title":
            self._title = " ".join(str(message["title"]).split()) or self._title
        elif action == "add":
            self._add(message)
        elif action == "restore" and not steps:
            self._restore(message)
        elif action == "download" and steps:
            lesson = self._lesson
            session.export(lambda _: (f"{lesson.name}.toml", lesson_file(lesson).encode()))
        elif action == "export" and steps:
            session.export(partial(lesson_page, self._lesson))
        elif not 0 <= at < len(steps):
            return
        elif action == "show":
            session.open_lesson(self._lesson, at)
        elif action == "text":
            steps[at] = replace(steps[at], text=" ".join(str(message["text"]).split()))
        elif action == "earlier" and at:
            steps.insert(at - 1, steps.pop(at))
        elif action == "remove":
            del steps[at]
        self._update()

    @property
    def _lesson(self) -> Lesson:
        name = re.sub(r"\W+", "-", self._title.lower()).strip("-")[:60] or "lesson"
        return Lesson(name, self._title, tuple(self._steps))

    def _add(self, message: Message) -> None:
        session, scene, text = self._session, self._session.current, " ".join(str(message["text"]).split())
        if scene is None:
            session.problem = Problem(
                "A step needs a fit on show. Wait for it, or go back to one that works."
            )
            return
        if fault := self._fault(text, bool(message["reveal"]), scene):
            session.problem = Problem(fault)
            return
        saved, outline = scene.saved, (each.strip() for each in str(message["outline"]).split(","))
        step = Step(
            text,
            saved.recipe,
            saved.views,
            replace(saved.settings, figure=FigureSettings()),
            scene.selected,
            message["enlarge"] if message["enlarge"] in CARDS else "",
            tuple(filter(None, outline)),
            bool(message["reveal"]),
            saved.dataset,
            saved.rasters,
        )
        if self._has_room(step):
            session.problem = None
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
            self._session.problem = Problem(
                f"A lesson can have {MAX_STEPS} steps. Download this one, and start another."
            )
        elif cells > MAX_CELLS:
            self._session.problem = Problem(
                f"A lesson carries its data, and can hold {MAX_CELLS:,} cells of tables and rasters. "
                "With this step it "
                f"would hold {cells:,}. Use fewer rows or columns, or a coarser raster."
            )
        return len(steps) <= MAX_STEPS and cells <= MAX_CELLS

    def _restore(self, message: Message) -> None:
        """The browser gives the draft's file, and whatever was being typed over its title and its steps' texts."""
        if message["file"]:
            try:
                lesson = read_lesson(str(message["file"]).encode(), "that this browser kept")
            except InputError as error:
                self._session.problem = Problem(str(error))
                return
            if not self._has_room(*lesson.steps):
                return
            self._title, self._steps = lesson.title, list(lesson.steps)
        self._is_open = bool(message.get("is_open", True))
        self._title = " ".join(str(message.get("title", "")).split()) or self._title
        if len(texts := message.get("texts", ())) == len(self._steps):
            self._steps = [
                replace(step, text=" ".join(str(text).split()))
                for step, text in zip(self._steps, texts, strict=True)
            ]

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
