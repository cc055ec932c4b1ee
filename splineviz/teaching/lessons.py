"""Lessons: a TOML file each, whose steps set the controls and say what to notice."""

import os
import re
import tomllib
from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from engine.core.errors import InputError
from splineviz.analysis.recipe import Recipe
from splineviz.analysis.serialise import PARTS, with_plain
from splineviz.assets import asset
from splineviz.examples import OPENING_EXAMPLE, find_example

# The command passes a teacher's folder this way, so that it reaches every process of ``panel serve``.
FOLDER_VARIABLE = "SPLINEVIZ_LESSONS"
FIGURE = re.compile(r"\{(\w+)\}")


@dataclass(frozen=True)
class Step:
    text: str
    recipe: Recipe
    views: Mapping[str, str]
    settings: Mapping[str, Any]
    selected: tuple[int, ...]


@dataclass(frozen=True)
class Lesson:
    name: str
    title: str
    steps: tuple[Step, ...]


def all_lessons() -> dict[str, Lesson]:
    """The teacher's own first. One with a shipped lesson's name replaces it."""
    own = os.environ.get(FOLDER_VARIABLE)
    lessons = read_folder(Path(own)) if own else {}
    return lessons | {
        name: lesson for name, lesson in read_folder(asset("lessons")).items() if name not in lessons
    }


def read_folder(folder: Path) -> dict[str, Lesson]:
    if not folder.is_dir():
        raise InputError(f"There is no folder {folder}. Point --lessons at a folder of .toml files.")
    return {lesson.name: lesson for lesson in map(_read, sorted(folder.glob("*.toml")))}


def _read(path: Path) -> Lesson:
    """A leading number in the file's name orders the lessons, and is not part of the link."""
    steps: list[Step] = []
    try:
        content = tomllib.loads(path.read_text(encoding="utf-8-sig"))
        recipe = Recipe.of_example(find_example(OPENING_EXAMPLE))
        for step in content["step"]:
            if unknown := set(step) - {*PARTS, "text", "views", "settings", "select"}:
                raise InputError(f"“{min(unknown)}” is not something that a step can set.")
            recipe = with_plain(recipe, step)
            selected = (int(step["select"]) - 1,) if "select" in step else ()
            text = " ".join(step["text"].split())
            steps.append(
                Step(text, recipe, dict(step.get("views", {})), dict(step.get("settings", {})), selected)
            )
        return Lesson(re.sub(r"^\d+-", "", path.stem), str(content["title"]), (steps[0], *steps[1:]))
    except (InputError, OSError, UnicodeError, tomllib.TOMLDecodeError) as error:
        where = f", step {len(steps) + 1}" if isinstance(error, InputError) else ""
        raise InputError(f"The lesson {path.name}{where}: {error}") from None
    except (KeyError, IndexError, TypeError, ValueError, AttributeError):
        raise InputError(
            f"The lesson {path.name} needs a title, and [[step]] tables that each have a text."
        ) from None
