"""The lessons on offer: those that come with splineviz, and a teacher's folder."""

import os
from functools import cache
from pathlib import Path

from engine.core.errors import InputError
from splineviz.assets import asset
from splineviz.teaching.lesson import Lesson
from splineviz.teaching.lesson_file import read_lesson

# The command passes a teacher's folder this way, so that it reaches every process of ``panel serve``.
FOLDER_VARIABLE = "SPLINEVIZ_LESSONS"


def all_lessons() -> dict[str, Lesson]:
    """The teacher's own come last, so the shipped ones keep their numbers. One with a shipped name takes its place."""
    own = os.environ.get(FOLDER_VARIABLE)
    lessons = dict(_shipped())
    if own:
        lessons |= read_folder(Path(own))
    return lessons


def read_folder(folder: Path) -> dict[str, Lesson]:
    if not folder.is_dir():
        raise InputError(f"There is no folder {folder}. Point --lessons at a folder of .toml files.")
    try:
        lessons = [read_lesson(path.read_bytes(), path.name) for path in sorted(folder.glob("*.toml"))]
    except OSError as error:
        raise InputError(
            f"The lesson {Path(error.filename).name} cannot be opened: {error.strerror}."
        ) from None
    return {lesson.name: lesson for lesson in lessons}


@cache
def _shipped() -> dict[str, Lesson]:
    return read_folder(asset("lessons"))
