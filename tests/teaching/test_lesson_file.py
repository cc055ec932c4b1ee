"""Writing a lesson as a file, and reading it back."""

from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest

from engine.core.errors import InputError
from splineviz.analysis.recipe import Recipe, Smoothing
from splineviz.data.rasters.raster import Grid, Raster
from splineviz.data.row_edits import RowEdit
from splineviz.examples import EXAMPLES
from splineviz.settings import Settings
from splineviz.teaching.lesson import Lesson, Step
from splineviz.teaching.lesson_file import lesson_file, read_lesson
from splineviz.teaching.lessons import all_lessons
from splineviz.teaching.quotes import NAMES

ROOT = Path(__file__).parents[2]
SAMPLE = ROOT / "tests/saved/lesson-version-2.toml"
TOPO = EXAMPLES["topo"].load()
RECIPE = Recipe(
    "tps",
    {"x": ("x", "y"), "y": ("height",)},
    {"order": 3},
    Smoothing(edf=12),
    row_edits=(RowEdit(3), RowEdit(4, {"height": 700.0})),
    transform_y="log",
)
RASTER = Raster("soil.tif", Grid(0.0, 7.0, 3.5, 3.5, 2, 2), np.float32([[1, 2], [3, 4]]))
OWN = Lesson(
    "own",
    'My "own"',
    (
        Step(
            "First: {edf}",
            RECIPE,
            {"fit": "relief"},
            Settings.from_plain({"blank": True}),
            (5,),
            "fit",
            ("slider",),
            False,
            TOPO,
            {"soil": RASTER},
        ),
        Step(
            "Then {guess_edf}",
            replace(RECIPE, row_edits=(), transform_y=None),
            {},
            Settings(),
            (),
            reveal=True,
            dataset=TOPO,
        ),
        Step("An example", Recipe.of_example(EXAMPLES["wahba_wold"]), {}, Settings(), ()),
    ),
)


@pytest.mark.parametrize(
    "content", [lambda: lesson_file(OWN).encode(), SAMPLE.read_bytes], ids=["now", "sample"]
)
def test_a_lesson_carries_its_own_table_and_raster(content):
    lesson = read_lesson(content(), "07-own.toml")
    first, second, _ = lesson.steps
    assert first.dataset is second.dataset and first.dataset.frame.equals(TOPO.frame)
    assert first.rasters["soil"].key == RASTER.key
    steps = (
        replace(first, dataset=TOPO, rasters={"soil": RASTER}),
        replace(second, dataset=TOPO),
        lesson.steps[2],
    )
    assert replace(lesson, steps=steps) == OWN


@pytest.mark.parametrize("lesson", all_lessons().values(), ids=all_lessons())
def test_each_shipped_lesson_is_written_and_read_back_unchanged(lesson):
    assert read_lesson(lesson_file(lesson).encode(), f"{lesson.name}.toml") == lesson


@pytest.mark.parametrize(
    ("line", "words"),
    [
        ('enlarge = "plot"', "no card “plot”"),
        ('table = "mine"', "one under"),
        ("[tables]\nmine = '{}'", "needs a title"),
        ("outline = 3", "needs a title"),
    ],
)
def test_a_mistake_is_explained(line, words):
    with pytest.raises(InputError, match=words):
        read_lesson(f'title = "A"\n[[step]]\ntext = "B"\n{line}'.encode(), "a.toml")
    with pytest.raises(InputError, match="newer splineviz"):
        read_lesson(b"version = 3", "a.toml")


def test_every_figure_that_a_step_can_quote_is_documented():
    manual = (ROOT / "docs/teaching.md").read_text(encoding="utf-8")
    assert [name for name in NAMES if f"{{{name.replace('lab_gml', 'lab_gcv')}}}" not in manual] == []
