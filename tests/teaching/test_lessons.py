"""What the lessons say is so."""

import re

import pytest

import splineviz as sv
from splineviz.teaching.lesson import FIGURE
from splineviz.teaching.lessons import FOLDER_VARIABLE, all_lessons
from splineviz.ui.state.compose import compose
from splineviz.ui.state.request import Request
from tests import examples
from tests.teaching.quoting import quoted

LESSONS = all_lessons()
# For each lesson, a check of its claims on the figures that its steps quote.
CLAIMS = {
    "rough-smooth": lambda a, b, c: (
        a["edf"] > 2 * c["edf"] > 2 * b["edf"] and min(a["risk"], b["risk"]) > 2 * c["risk"]
    ),
    "v-and-r": lambda a, b, c: (
        a["loss"] < 1.3
        and b["lab_gml_edf"] > 1.3 * b["lab_gcv_edf"]
        and abs(c["lab_gcv_loss"] - c["lab_gml_loss"]) < 0.02
    ),
    "small-samples": lambda a, b, c: (
        a["lab_gcv_interpolating"] == 0
        and b["lab_gcv_interpolating"] > 8 > 2 * b["lab_gml_interpolating"]
        and c["lab_gcv_coverage"] < 85
    ),
    "coverage": lambda a, b: b["lab_gcv_coverage"] > 92 and b["lab_gcv_worst_coverage"] < 35,
    "leverage": lambda a, b, c: (
        b["leverage"] > 2 * a["leverage"] and abs(b["deleted_residual"]) > abs(b["residual"])
    ),
    "correlated-noise": lambda a, b, c: (
        b["lab_gcv_edf"] > b["lab_gml_edf"] > a["lab_gcv_edf"] > c["gml_edf"] and b["lab_gcv_coverage"] < 65
    ),
    "is-a-line-enough": lambda a, b: a["p_value"] > 0.05 > 10 * b["p_value"] and a["null_curved"] > 30,
    "blur": lambda a, b, c, d: a["gml_edf"] > 3 * b["gml_edf"] and c["diagnostic"] > 0.999 > d["diagnostic"],
    "ridge": lambda a, b, c: a["risk"] > 1.5 * b["risk"],
    "partial-spline": lambda a, b, c: (
        a["gcv_edf"] == a["n"] and a["gml_edf"] > 2 * b["gml_edf"] and b["slope"] < -10 * b["slope_error"]
    ),
    "probabilities": lambda a, b, c, d: a["overshoot"] > 100 * b["overshoot"],
    "multigrid": lambda a, b, c, d: a["risk"] > 10 * b["risk"] and c["cells"] > 32,
}


@pytest.fixture
def scene_of():
    """A lesson step's scene."""
    return lambda step: compose(
        Request(step.recipe, None, step.views, step.settings, step.selected), None, lambda *_: None
    )


@pytest.mark.parametrize("name", LESSONS)
def test_every_number_is_computed_and_every_claim_holds(scene_of, name):
    figures = []
    for step in LESSONS[name].steps:
        assert not re.search(r"\d", FIGURE.sub("", step.text))
        scene = scene_of(step)
        assert all(scene.cards[card].view == view for card, view in step.views.items())
        values = [
            re.sub("[%,]", "", text).replace("−", "-")
            for text, is_figure in quoted(step.text, scene.quotable)
            if is_figure
        ]
        figures.append(dict(zip(FIGURE.findall(step.text), map(float, values), strict=True)))
    assert CLAIMS[name](*figures), figures


def test_a_teacher_adds_a_lesson_by_writing_a_file(tmp_path, monkeypatch):
    monkeypatch.setenv(FOLDER_VARIABLE, str(tmp_path))
    (tmp_path / "mine.toml").write_text(
        'title = "Mine"\n[[step]]\nexample = "mcycle"\ntext = "A"\n[[step]]\nsmoothing = { edf = 5 }\ntext = "B"'
    )
    lessons = all_lessons()
    assert (next(iter(lessons)), len(lessons)) == ("mine", len(LESSONS) + 1)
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


def test_the_lapse_rate_changes_little_with_lambda():
    model = examples.colorado()
    slopes = [model.fit(log10_nlam=place).coefficients[0] for place in model.curve().log10_nlam[::20]]
    assert slopes == pytest.approx([model.fit().coefficients[0]] * len(slopes), rel=0.15)
