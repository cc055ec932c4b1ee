"""A lesson's file keeps a noise model, a subject and a season, and its text can quote what they learnt."""

from dataclasses import replace

import numpy as np
import pytest

import splineviz as sv
from splineviz.teaching.lesson import Lesson
from splineviz.teaching.lesson_file import lesson_file, read_lesson
from splineviz.teaching.quotes import Quotable
from splineviz.ui.state.changes import step_request
from splineviz.ui.state.compose import compose

FILE = b"""title = "Noise"
[[step]]
example = "franke_grid"
model = "tps"
columns = { x = "x1", y = "y", subject = "x2" }
options = { noise = ["outliers"], season = [0.4] }
text = "A"
[[step]]
example = "mcycle"
text = "B"
"""
OF_THE_NOISE = ("correlation", "down_weighted", "subject_sd", "least_noise_sd", "most_noise_sd")


def test_a_recorded_step_keeps_its_noise_and_the_next_is_free_of_it():
    lesson = read_lesson(FILE, "noise.toml")
    scenes = [compose(step_request(lesson, position), None, lambda *_: None) for position in range(2)]
    steps = [
        replace(step, recipe=scene.saved.recipe) for step, scene in zip(lesson.steps, scenes, strict=True)
    ]
    written = lesson_file(Lesson("noise", "Noise", tuple(steps)))
    noisy, plain = (step.recipe for step in read_lesson(written.encode(), "noise.toml").steps)
    assert (noisy.options["noise"], noisy.options["season"]) == (("outliers",), (0.4,))
    assert noisy.columns["subject"] == ("x2",)
    assert plain == lesson.steps[1].recipe


def test_only_what_was_learnt_can_be_quoted():
    random, x, subjects = np.random.default_rng(0), np.linspace(0, 1, 120), np.arange(120) % 30
    y = np.sin(6 * x) + random.normal(0, 0.1, 120) + random.normal(0, 0.3, 30)[subjects]
    y[[20, 70]] += 5
    assert Quotable(sv.ThinPlate(x, y).fit()).readings(OF_THE_NOISE) == {}
    fit = sv.ThinPlate(x, y, noise="outliers", subject=subjects).fit()
    readings = {name: each.value for name, each in Quotable(fit).readings(OF_THE_NOISE).items()}
    assert readings == {"down_weighted": 2, "subject_sd": pytest.approx(0.3, rel=0.3)}
