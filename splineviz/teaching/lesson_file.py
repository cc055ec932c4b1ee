"""A lesson as a TOML file, with any tables of the teacher's own inside it. Nothing in a file is trusted."""

import json
import re
import tomllib
from collections.abc import Mapping
from pathlib import PurePath
from typing import Any

import tomli_w

from engine.core.errors import InputError
from splineviz.analysis.recipe import Recipe
from splineviz.analysis.saved import flat
from splineviz.analysis.serialise import PARTS, plain_changes, with_plain
from splineviz.analysis.terrain import Rasters
from splineviz.data.dataset import Dataset
from splineviz.data.files import File, identify
from splineviz.data.rasters.raster import Raster
from splineviz.data.rasters.saved_raster import plain_raster, saved_raster
from splineviz.data.saved_table import read_plain_table, table_text
from splineviz.examples import OPENING_EXAMPLE, find_example
from splineviz.settings import Settings
from splineviz.teaching.lesson import CARDS, Lesson, Step

# A file that gives none is of version 1, which had neither tables nor the keys after "select".
VERSION = 2
KEYS = {*PARTS, "text", "views", "settings", "select", "enlarge", "outline", "reveal", "table", "rasters"}


def read_lesson(content: bytes, file_name: str) -> Lesson:
    return lesson_in(identify(content, file_name))


def lesson_in(file: File) -> Lesson:
    """A leading number in the file's name orders the lessons, and is not part of the link."""
    steps: list[Step] = []
    where = ""
    try:
        plain = tomllib.loads(file.content.decode("utf-8-sig"))
        if plain.get("version", 1) > VERSION:
            raise InputError("It was written by a newer splineviz. Upgrade splineviz to open it.")
        tables = {
            name: read_plain_table(json.loads(text), name) for name, text in plain.get("tables", {}).items()
        }
        rasters = {name: saved_raster(json.loads(text)) for name, text in plain.get("rasters", {}).items()}
        for step in plain["step"]:
            where = f", step {len(steps) + 1}"
            steps.append(_read_step(step, steps[-1] if steps else None, tables, rasters))
        name = re.sub(r"^\d+-", "", PurePath(file.inner_name).stem)
        return Lesson(name, str(plain["title"]), (steps[0], *steps[1:]))
    except (InputError, UnicodeError, tomllib.TOMLDecodeError) as error:
        raise InputError(f"The lesson {file.name}{where}: {error}") from None
    except (KeyError, IndexError, TypeError, ValueError, AttributeError, OverflowError, RecursionError):
        raise InputError(
            f"The lesson {file.name} needs a title, and [[step]] tables that each have a text."
        ) from None


def _read_step(
    plain: Mapping[str, Any],
    before: Step | None,
    tables: Mapping[str, Dataset],
    rasters: Mapping[str, Raster],
) -> Step:
    if unknown := set(plain) - KEYS:
        raise InputError(f"“{min(unknown)}” is not something that a step can set.")
    if (card := plain.get("enlarge", "")) not in ("", *CARDS):
        raise InputError(f"There is no card “{card}” to enlarge. The cards are: {', '.join(CARDS)}.")
    recipe = before.recipe if before else Recipe.of_example(find_example(OPENING_EXAMPLE))
    dataset = None
    own: Rasters = {}
    if before and "example" not in plain:
        dataset, own = before.dataset, before.rasters
    if "table" in plain:
        if plain["table"] not in tables or "example" in plain or not {"model", "columns"} <= set(plain):
            raise InputError(
                "A step's table must be one under [tables], with a model and columns and no example."
            )
        recipe, dataset, own = Recipe("", {}), tables[plain["table"]], {}
    outline = plain.get("outline", ())
    return Step(
        " ".join(plain["text"].split()),
        with_plain(recipe, plain),
        views=flat(plain.get("views", {})),
        settings=Settings.from_plain(plain.get("settings", {})),
        selected=(int(plain["select"]) - 1,) if "select" in plain else (),
        enlarge=card,
        outline=(outline,) if isinstance(outline, str) else tuple(map(str, outline)),
        reveal=bool(plain.get("reveal")),
        dataset=dataset,
        rasters={**own, **{column: rasters[name] for column, name in plain.get("rasters", {}).items()}},
    )


def lesson_file(lesson: Lesson) -> str:
    """Each step is written in full, so that a teacher can reorder them."""
    datasets = dict.fromkeys(step.dataset for step in lesson.steps if step.dataset)
    rasters = dict.fromkeys(raster for step in lesson.steps for raster in step.rasters.values())
    names: dict[Dataset | Raster, str] = {each: f"table{at}" for at, each in enumerate(datasets, 1)}
    names |= {each: f"raster{at}" for at, each in enumerate(rasters, 1)}
    steps = [_plain_step(step, names) for step in lesson.steps]
    data = {
        "tables": {names[each]: "".join(table_text(each)) for each in datasets} or None,
        "rasters": {names[each]: json.dumps(plain_raster(each)) for each in rasters} or None,
    }
    return tomli_w.dumps(_without_nulls({"version": VERSION, "title": lesson.title, "step": steps, **data}))


def _plain_step(step: Step, names: Mapping[Dataset | Raster, str]) -> dict[str, Any]:
    """Returns the step's keys, with None for each that need not be written."""
    return {
        "text": step.text,
        "table": names[step.dataset] if step.dataset else None,
        **plain_changes(step.recipe),
        "views": dict(step.views) or None,
        "settings": step.settings.to_plain() or None,
        "select": step.selected[0] + 1 if step.selected else None,
        "enlarge": step.enlarge or None,
        "outline": step.outline or None,
        "reveal": step.reveal or None,
        "rasters": {column: names[raster] for column, raster in step.rasters.items()} or None,
    }


def _without_nulls(value: Any) -> Any:
    """Returns the value without its None entries, since TOML has no null."""
    if isinstance(value, Mapping):
        return {name: _without_nulls(each) for name, each in value.items() if each is not None}
    return list(map(_without_nulls, value)) if isinstance(value, list | tuple) else value
