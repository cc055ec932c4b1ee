"""The constructors raise the notes that the command does, and match columns as it does."""

import pickle
import subprocess
import sys

import numpy as np
import pandas as pd
import pytest

import splineviz as sv

RANDOM = np.random.default_rng(0)
EVEN = np.linspace(0, 1, 150)
LEVEL = 10 * np.exp(2.5 * EVEN)
TABLE = pd.DataFrame(
    {
        "lon": RANDOM.uniform(-109, -102, 150),
        "lat": RANDOM.uniform(37, 41, 150),
        "elevation": RANDOM.uniform(1000, 3500, 150),
        "day": pd.date_range("2024-01-01", periods=150),
        "dose": 10 ** (6 * EVEN),
        "time": EVEN,
        "rainfall": np.sin(5 * EVEN) + 0.1 * RANDOM.normal(size=150),
        "sales": LEVEL * np.exp(0.15 * RANDOM.normal(size=150)),
    }
)


@pytest.mark.parametrize(
    ("x", "y", "code", "column"),
    [
        (["lon", "lat", "elevation"], "rainfall", "unequal_ranges", "elevation"),
        (["lon", "lat"], "rainfall", "degrees", "lat"),
        (["day"], "rainfall", "dates", "day"),
        (["dose"], "rainfall", "uneven_sites", "dose"),
        (["time"], "sales", "spread_suits_log", "sales"),
    ],
)
def test_a_constructor_raises_the_commands_notes(x, y, code, column):
    notes = sv.ThinPlate(TABLE[x], TABLE[y]).fit().notes
    assert (code, column) in [(note.code, note.column) for note in notes]
    assert list(notes) == list(sv.analyse(TABLE, x=x, y=y).notes)


def test_a_projection_answers_the_note_on_ranges():
    strip = TABLE.assign(lat=39 + TABLE["lat"] / 100)
    analysis = sv.analyse(strip, x=["lon", "lat"], y="rainfall", project=True)
    assert not {"unequal_ranges", "degrees"} & {note.code for note in analysis.notes}


def test_a_pickled_model_knows_the_spellings_though_nothing_was_imported():
    fit = sv.ThinPlate(TABLE[["lon", "lat"]], TABLE["rainfall"]).fit(edf=10)
    points = pd.DataFrame({"Latitude": [39.0], "Longitude": [255.0]})
    code = "import pickle, sys; fit, points = pickle.load(sys.stdin.buffer); print(fit.predict(points)[0])"
    done = subprocess.run(
        [sys.executable, "-c", code], input=pickle.dumps((fit, points)), capture_output=True, check=True
    )
    assert float(done.stdout) == pytest.approx(fit.predict([[-105, 39]])[0])


@pytest.mark.parametrize(("west", "east", "advice"), [(-180, 180, "sphere"), (170, 190, "Projecting to km")])
def test_sites_round_the_globe_are_sent_to_the_sphere(west, east, advice):
    random = np.random.default_rng(0)
    lon, lat = random.uniform(west, east, 60), random.uniform(-70, 70, 60)
    fit = sv.ThinPlate(
        pd.DataFrame({"lon": lon, "lat": lat}), np.cos(lat / 50) + random.normal(size=60)
    ).fit()
    assert advice in {note.code: note.message for note in fit.notes}["degrees"]
