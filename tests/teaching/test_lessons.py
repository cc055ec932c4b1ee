"""The lessons are well formed, and define their terms. ``test_claims`` checks what they say."""

import json
import re

import pytest

import splineviz as sv
from splineviz.assets import asset
from splineviz.teaching.lesson import FIGURE, GUESS
from splineviz.teaching.lessons import FOLDER_VARIABLE, all_lessons
from splineviz.ui.state.changes import step_request
from splineviz.ui.state.compose import compose
from tests.teaching.test_claims import TESTED_ELSEWHERE

LESSONS = all_lessons()
GLOSSARY = json.loads(asset("js", "glossary.js").read_text(encoding="utf-8").partition(" = ")[2])
# What fits in three lines at a width of 1366 pixels.
MAX_CHARACTERS = 290
# The terms that each step defines, by its lesson and its number.
DEFINED_IN = {
    ("rough-smooth", 1): {"spline", "λ", "edf"},
    ("rough-smooth", 2): {"penalty"},
    ("rough-smooth", 3): {"R"},
    ("rough-smooth", 5): {"GCV", "V"},
    ("rough-smooth", 6): {"bias", "variance"},
    ("v-and-r", 1): {"σ²"},
    ("v-and-r", 2): {"inefficiency"},
    ("v-and-r", 3): {"GML"},
    ("v-and-r", 4): {"lab"},
    ("small-samples", 1): {"interpolate"},
    ("small-samples", 3): {"residual", "σ̂", "band"},
    ("small-samples", 4): {"coverage"},
    ("leverage", 1): {"leverage"},
    ("leverage", 2): {"hat matrix"},
    ("correlated-noise", 1): {"correlated"},
    ("is-a-line-enough", 2): {"p-value"},
    ("blur", 1): {"signal"},
    ("blur", 4): {"direction", "spectrum", "filter"},
    ("ridge", 1): {"collinear"},
    ("ridge", 2): {"ridge regression"},
    ("partial-spline", 2): {"partial spline", "covariate", "standard error"},
    ("probabilities", 2): {"constraint"},
    ("probabilities", 3): {"prior"},
    ("probabilities", 4): {"LDA", "QDA"},
    ("multigrid", 2): {"multigrid"},
    ("multigrid", 4): {"MINGCV"},
    ("outliers", 1): {"outlier"},
    ("truncation", 1): {"truncation"},
    ("truncation", 2): {"rank"},
    ("truncation", 3): {"diagnostic"},
}


def uses(text, term):
    """As terms.js finds it: a whole word, which may have a capital or a plural."""
    spelt = f"[{term[0]}{term[0].upper()}]{term[1:]}" if "a" <= term[0] <= "z" else term
    return re.search(
        rf"(?<!\w){spelt}{'s?' * bool(re.search('[a-z]{4}$', term))}(?!\w)", FIGURE.sub("", text)
    )


def test_each_term_is_first_used_in_the_step_that_defines_it():
    first_used, unused = {}, set(GLOSSARY)
    for name in (name for name in LESSONS if name not in TESTED_ELSEWHERE):
        for number, step in enumerate(LESSONS[name].steps, 1):
            if new := {term for term in unused if uses(step.text, term)}:
                first_used[name, number] = new
                unused -= new
    assert first_used == DEFINED_IN


@pytest.mark.parametrize("name", LESSONS)
def test_each_step_is_short_and_points_at_something_and_types_no_figure(name):
    for step in LESSONS[name].steps:
        assert len(FIGURE.sub("12.3", step.text)) <= MAX_CHARACTERS
        assert not re.search(r"\d", FIGURE.sub("", step.text))
        assert step.enlarge or step.outline or name in TESTED_ELSEWHERE
        assert step.reveal or "{" + GUESS not in step.text


@pytest.mark.slow
@pytest.mark.parametrize("name", LESSONS)
def test_each_step_has_the_tabs_and_the_figures_that_it_names(name):
    lesson, scene = LESSONS[name], None
    for position, step in enumerate(lesson.steps):
        scene = compose(step_request(lesson, position), scene, lambda *_: None)
        assert all(scene.cards[card].view == view for card, view in step.views.items())
        assert set(lesson.quotes(position)) <= set(scene.readings)


def test_a_teachers_version_of_a_shipped_lesson_keeps_its_number(tmp_path, monkeypatch):
    monkeypatch.setenv(FOLDER_VARIABLE, str(tmp_path))
    (tmp_path / "ridge.toml").write_text('title = "Mine"\n[[step]]\nexample = "mcycle"\ntext = "A"')
    lessons = all_lessons()
    assert list(lessons) == list(LESSONS)
    assert lessons["ridge"].title == "Mine"


def test_a_teacher_adds_a_lesson_by_writing_a_file(tmp_path, monkeypatch):
    monkeypatch.setenv(FOLDER_VARIABLE, str(tmp_path))
    (tmp_path / "mine.toml").write_text(
        'title = "Mine"\n[[step]]\nexample = "mcycle"\ntext = "A"\n[[step]]\nsmoothing = { edf = 5 }\ntext = "B"'
    )
    lessons = all_lessons()
    assert list(lessons) == [*LESSONS, "mine"]
    assert (lessons["mine"].steps[1].recipe.example, lessons["mine"].steps[1].recipe.smoothing.edf) == (
        "mcycle",
        5,
    )
    for step, message in [
        ('example = "nope"', "step 1: There is no example"),
        ("options = { order = 99 }", "cannot be 99"),
        ("draw = { n = 7 }", "takes n of"),
        ("colour = 1", "not something"),
        ("= 1", "mine.toml: Invalid"),
    ]:
        (tmp_path / "mine.toml").write_text(f'title = "Mine"\n[[step]]\ntext = "A"\n{step}')
        with pytest.raises(sv.InputError, match=message):
            all_lessons()
