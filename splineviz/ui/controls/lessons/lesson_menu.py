"""What the Lessons menu offers."""

from collections.abc import Mapping
from functools import partial

from splineviz.teaching.lesson import Lesson
from splineviz.ui.controls.base.menu import Choice
from splineviz.ui.controls.exports.web_pages import lesson_page
from splineviz.ui.controls.lessons.lesson_writer import LessonWriter
from splineviz.ui.state.session import Session

FOR_TEACHERS = "For teachers"


def lesson_menu(session: Session, lessons: Mapping[str, Lesson], writer: LessonWriter) -> list[Choice]:
    choices = [
        Choice(f"{number}. {lesson.title}", partial(session.navigation.open_lesson, lesson))
        for number, lesson in enumerate(lessons.values(), 1)
    ]
    choices.append(Choice("Write a lesson…", writer.open, FOR_TEACHERS))
    if active := session.changes.active_lesson:
        export = partial(session.exports.start, partial(lesson_page, active.lesson))
        choices += [
            Choice("Add this lesson's steps to yours", partial(writer.take, active.lesson), FOR_TEACHERS),
            Choice("This lesson as a web page", export, FOR_TEACHERS, "HTML"),
        ]
    return choices
