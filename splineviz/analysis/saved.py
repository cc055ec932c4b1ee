"""An analysis that can be left and come back to: as one JSON file with its data, or as a link."""

import gzip
import io
import json
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field, replace
from itertools import chain
from typing import Any
from urllib.parse import urlencode

from engine.core.errors import InputError, Progress, no_progress
from splineviz.analysis.pins import Pinned, plain_pin, read_pins
from splineviz.analysis.recipe import Recipe
from splineviz.analysis.serialise import PARTS, plain_changes, to_plain, with_part, with_plain
from splineviz.data.dataset import Dataset
from splineviz.data.files import ANALYSIS_FORMAT, File, identify
from splineviz.data.limits import MAX_BYTES, MAX_UNPACKED_ANALYSIS_BYTES, MAX_WRITTEN_BYTES
from splineviz.data.rasters.raster import Raster
from splineviz.data.rasters.saved_raster import plain_raster, saved_raster
from splineviz.data.saved_table import VERSION, damaged, open_saved, table_text, unclosed_json
from splineviz.examples import EXAMPLES
from splineviz.settings import Settings

# Servers and mail programs cut longer addresses.
LONGEST_LINK = 6000
# A saved analysis of more bytes than this is packed in gzip.
LONGEST_PLAIN_FILE = 50_000_000


@dataclass(frozen=True)
class Saved:
    recipe: Recipe
    dataset: Dataset | None = None  # the table, unless the recipe names an example
    views: Mapping[str, str] = field(default_factory=dict)
    settings: Settings = field(default_factory=Settings)
    pins: tuple[Pinned, ...] = ()
    rasters: Mapping[str, Raster] = field(
        default_factory=dict
    )  # the user's own, by the column that each stands for


def plain_analysis(saved: Saved) -> dict[str, Any]:
    """Returns all of a saved analysis but its table and its rasters, as plain values."""
    display = {"views": dict(saved.views), "settings": saved.settings.to_plain()}
    return {"recipe": to_plain(saved.recipe), **display, "pins": list(map(plain_pin, saved.pins))}


def read_analysis(plain: Mapping[str, Any], dataset: Dataset | None) -> Saved:
    """Reads an analysis of this table, or with no table, of the example that it names."""
    parts = dict(plain["recipe"])
    if "model" not in parts or not (dataset or "example" in parts):
        raise ValueError
    if dataset:
        parts = {part: value for part, value in parts.items() if part not in ("example", "draw")}
    recipe = with_plain(Recipe("", {}), parts)
    return Saved(
        recipe,
        dataset,
        flat(plain["views"]),
        Settings.from_plain(plain["settings"]),
        read_pins(plain["pins"], recipe),
    )


def save(saved: Saved, dataset: Dataset, progress: Progress = no_progress) -> bytes:
    """Writes the analysis as JSON, in gzip if it is long.

    An example's table is stored too, in case a later version's differs.
    """
    rasters = {column: plain_raster(raster) for column, raster in saved.rasters.items()}
    start = unclosed_json({"format": ANALYSIS_FORMAT, "version": VERSION, **plain_analysis(saved)})
    end = f', "rasters": {json.dumps(rasters, ensure_ascii=False)}}}'
    if len(end) > 0.9 * MAX_BYTES:
        raise InputError(
            f"The rasters of this analysis would take {len(end) / 1e6:,.0f} MB, too much to open again. "
            "Remove a raster, and then save it."
        )
    return _written(chain([start, ', "table": '], table_text(dataset, progress), [end]))


def saved_file_name(content: bytes) -> str:
    """Names the file that ``save`` gave."""
    return "analysis.json" if content.startswith(b"{") else "analysis.json.gz"


def _written(text: Iterable[str]) -> bytes:
    pieces = map(str.encode, text)
    first, size = [], 0
    for piece in pieces:
        first.append(piece)
        size += len(piece)
        if size > LONGEST_PLAIN_FILE:
            break
    else:
        return b"".join(first)
    file = io.BytesIO()
    with gzip.GzipFile(fileobj=file, mode="wb", compresslevel=1, mtime=0) as packer:
        for piece in chain(first, pieces):
            packer.write(piece)
            if packer.tell() > MAX_UNPACKED_ANALYSIS_BYTES or file.tell() > 0.99 * MAX_WRITTEN_BYTES:
                raise InputError(
                    "This table is too large to be saved and opened again. Keep only the rows and columns you "
                    "need, or keep the script from “Show the code” with your file."
                )
    return file.getvalue()


def reopen(content: bytes, name: str) -> Saved:
    return analysis_in(identify(content, name))


def analysis_in(file: File) -> Saved:
    name = file.name
    plain, dataset = open_saved(file)
    if plain["version"] == 1:
        # It had no pins or rasters. Its recipe had no label, filter or scales, which a recipe may still leave out.
        plain = {**plain, "pins": [], "rasters": {}}
    # Version 2 had one series. Its recipe has no "by", "same_lambda" or "picked", whose defaults mean just that.
    try:
        saved = _as_example(plain, dataset) or read_analysis(plain, replace(dataset, file_name=name))
        rasters = {str(column): saved_raster(each) for column, each in plain["rasters"].items()}
        return replace(saved, rasters=rasters)
    except InputError:
        raise
    except (ValueError, KeyError, TypeError, AttributeError, OverflowError):
        raise damaged(name) from None


def to_link(saved: Saved) -> str:
    """The query that restores an example's view, with only what differs from the example as it opens."""
    if saved.recipe.example is None or saved.rasters:
        return ""
    parts = plain_changes(saved.recipe)
    parts |= {part: value for part, value in plain_analysis(saved).items() if value and part != "recipe"}
    query = urlencode(
        {
            part: value if part in PARTS[:2] else json.dumps(value, separators=(",", ":"))
            for part, value in parts.items()
        },
        safe=":,{}[]",
    )
    if len(query) <= LONGEST_LINK:
        return query
    return to_link(replace(saved, pins=())) if saved.pins else ""


def with_link(recipe: Recipe, link: Mapping[str, str]) -> tuple[Saved, list[str]]:
    """Applies the rest of a link, after its example and model, and lists its faults. A bad part spoils no other."""
    faults: list[str] = []
    display: dict[str, Any] = {}
    for part in (*PARTS[2:], "views", "settings", "pins"):
        try:
            if part in link and part in PARTS:
                recipe = with_part(recipe, part, json.loads(link[part]))
            elif part in link:
                value = json.loads(link[part])
                display[part] = _display_part(part, value, recipe)
        except InputError as error:
            faults.append(str(error))
        except (ValueError, KeyError, TypeError, AttributeError, OverflowError, RecursionError):
            faults.append(f"The link's “{part}” is damaged, and was left out.")
    return Saved(recipe, **display), faults


def _display_part(part: str, value: Any, recipe: Recipe) -> Any:
    if part == "pins":
        return read_pins(value, recipe)
    return Settings.from_plain(value) if part == "settings" else flat(value)


def flat(values: Any) -> dict[str, Any]:
    """Returns the chosen tabs, less whatever no control could have given."""
    return {name: value for name, value in values.items() if isinstance(value, str | int | float)}


def _as_example(plain: Mapping[str, Any], dataset: Dataset) -> Saved | None:
    """Opens the analysis on the example itself, if that still gives exactly the saved table."""
    if (example := EXAMPLES.get(plain["recipe"].get("example"))) is None:
        return None
    try:
        saved = read_analysis(plain, None)
    except InputError:
        return None
    return (
        saved if example.load(saved.recipe.draw, saved.recipe.options).frame.equals(dataset.frame) else None
    )
