"""A messy table gets the warning for its likeliest cause, in words that name no Python class."""

import numpy as np
import pandas as pd
import pytest

import splineviz as sv
from tests.analysis.test_noticed_noise import of_table, pressed, warnings


def visits(blanks, *, subject_sd=8.0, as_text=True):
    rng = np.random.default_rng(1)
    patient = np.repeat(np.arange(40), 6)
    week = np.tile(4.0 * np.arange(6), 40) + rng.uniform(0, 2, 240)
    pressure = 140 - week / 2 + rng.normal(0, subject_sd, 40)[patient] + rng.normal(0, 3, 240)
    labels = pd.Series([f"P{each}" for each in patient] if as_text else patient.astype(float))
    labels[rng.choice(240, blanks, replace=False)] = None
    return pd.DataFrame({"week": week, "pressure": pressure, "patient": labels})


@pytest.mark.parametrize("as_text", [True, False])
def test_subjects_are_noticed_though_some_rows_have_no_label(as_text):
    result = of_table(visits(9, as_text=as_text))
    assert warnings(result) == ["repeated_subjects"]
    assert result.notes[0].message.endswith("That leaves out the 9 rows that have no “patient”.")
    mended = pressed(result)
    assert mended.fit.n == 231
    assert mended.fit.subject_sd == pytest.approx(8, rel=0.3)


def test_blank_labels_alone_raise_no_warning():
    assert warnings(of_table(visits(60, subject_sd=0))) == []


def test_a_column_that_is_mostly_blank_is_not_offered_as_the_subject():
    assert "repeated_subjects" not in warnings(of_table(visits(150)))


def test_a_map_without_its_elevations_is_not_blamed_on_the_noise():
    result = of_table(sv.example("colorado"), x=("lon", "lat"), y=("temp",))
    assert warnings(result) == ["unused_height"]


def test_a_code_for_missing_values_is_not_blamed_on_the_noise(tmp_path):
    minute = np.arange(600)
    reading = 20 + 3 * np.sin(minute / 60) + np.random.default_rng(0).normal(0, 0.3, 600)
    reading[[100, 101, 102, 103, 104, 105, 400]] = -999
    reading[[50, 300]] += 9
    path = tmp_path / "sensor.csv"
    pd.DataFrame({"minute": minute, "reading": reading}).to_csv(path, index=False)
    assert warnings(sv.analyse(path, x="minute", y="reading")) == ["missing_code"]
    assert warnings(sv.analyse(path, x="minute", y="reading", missing=["-999"])) == ["outliers"]
