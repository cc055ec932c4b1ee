"""Whatever the page saves or exports as data, it can open again."""

import gzip
import io

import numpy as np
import pandas as pd
import pytest
import rasterio

from splineviz.analysis.recipe import Recipe
from splineviz.data.files import Kind, identify
from splineviz.data.rasters.reading import raster_in
from splineviz.teaching.lesson_file import lesson_file
from splineviz.teaching.lessons import all_lessons
from splineviz.ui.controls.exports import downloads
from splineviz.ui.controls.exports.export_menu import PLOTS, export_menu, export_predictions
from tests.data.tables import read
from tests.rasters import ELEVATION, ELEVATION_FILE
from tests.ui.test_grid_export import downloaded


def data_exports(guest):
    """The name and contents of each file of data that the Export menu gives."""
    for choice in export_menu(guest.session):
        is_data = choice.act and choice.heading != PLOTS and not choice.name.endswith("(HTML)")
        if is_data and (file := downloaded(guest, lambda _, act=choice.act: act())):
            yield file
    points = guest.session.scene.analysis.rows.given.head().to_csv(index=False).encode()
    yield downloaded(guest, lambda session: export_predictions(session, points, "points.csv"))


def first_band(file):
    with rasterio.MemoryFile(file.content) as memory, memory.open() as raster:
        return raster.read(1, masked=True).astype(np.float32).filled(np.nan)


@pytest.mark.parametrize(
    ("example", "endings"),
    [
        ("colorado", ["asc", *["csv"] * 5, "json", "tif", "zip"]),
        ("mcycle", [*["csv"] * 5, "json"]),
        ("diabetes", ["asc", *["csv"] * 4, "json", "tif"]),
    ],
)
def test_every_export_of_data_opens_again(visitor, example, endings):
    guest = visitor(example)
    if example == "colorado":
        guest.session.files.open(gzip.compress(ELEVATION_FILE.read_bytes()), "dem.asc")
    scene, files = guest.settle(), list(data_exports(guest))
    assert sorted(name.split(".")[-1] for name, _ in files) == endings
    for name, content in files:
        file = identify(content, name)
        if file.kind is Kind.RASTER:
            raster = raster_in(file)
            np.testing.assert_array_equal(raster.values, first_band(file))
            assert bool(raster.grid.system) == (example == "colorado" and name != "dem.asc")
        elif file.kind is Kind.ANALYSIS:
            other = visitor("topo")
            other.session.files.open(gzip.compress(content), f"{name}.gz")
            np.testing.assert_allclose(other.settle().fit.fitted, scene.fit.fitted)
            assert other.session.scene.request.rasters.keys() == scene.request.rasters.keys()
        else:
            expected = pd.read_csv(io.BytesIO(content))
            expected = expected.astype(dict.fromkeys(expected.select_dtypes(bool), str))
            pd.testing.assert_frame_equal(read(content).frame, expected, check_dtype=False)


def test_an_exported_map_can_be_another_fits_raster(visitor):
    guest = visitor("colorado")
    session, recipe = guest.session, guest.session.recipe
    for label in ("ESRI ASCII", "GeoTIFF"):
        session.editor.edit(Recipe("tps", {"x": ("lon", "lat"), "y": ("elevation",)}, example="colorado"))
        guest.settle()
        choice = next(each for each in export_menu(session) if each.name.endswith(f"({label})"))
        name, content = downloaded(guest, lambda _, act=choice.act: act())
        session.editor.edit(recipe)
        guest.settle()
        session.files.open(content, name)
        raster = guest.settle().request.rasters["elevation"]
        assert (raster.name, raster.grid.system.is_geographic) == (name, True)
        assert np.nanmean(raster.values) == pytest.approx(ELEVATION.mean(), rel=0.1)


def test_a_lesson_that_was_written_opens_packed_or_not(visitor):
    guest, lesson = visitor("mcycle"), next(iter(all_lessons().values()))
    content = lesson_file(lesson).encode()
    for name, each in (("a.toml", content), ("b.toml.gz", gzip.compress(content)), ("c.txt", content)):
        guest.session.files.open(each, name)
        guest.settle()
        assert (
            guest.session.changes.active_lesson.lesson.name,
            guest.session.changes.active_lesson.lesson.steps,
        ) == (
            name[0],
            lesson.steps,
        )


def test_downloads_go_one_piece_at_a_time_and_in_order(monkeypatch):
    monkeypatch.setattr(downloads, "PIECE_BYTES", 3)
    sent = []
    queue = downloads.Downloads(lambda message: sent.append(tuple(message.values())))
    queue.add("a", b"12345")
    queue.add("b", b"67")
    assert sent == [("a", b"123", True)]
    queue.send_next_piece()
    assert sent[1:] == [("a", b"45", False), ("b", b"67", False)]
