"""The code in the README and the walk-throughs runs, and gives what they say it does."""

import re
import shlex
import shutil
from pathlib import Path
from urllib.parse import parse_qsl, urlsplit
from urllib.request import urlopen

import pandas as pd
import pytest
import rasterio

import splineviz as sv
from splineviz.cli import main
from splineviz.teaching.lessons import read_folder
from tests.browser.harness import Server

ROOT = Path(__file__).parents[1]
CLASS = "docs/giving-a-class.md"


def text_of(page):
    return (ROOT / page).read_text(encoding="utf-8")


def blocks(page, language):
    return re.findall(rf"```{language}\n(.*?)```", text_of(page), re.DOTALL)


def commands(page):
    """The arguments of each ``splineviz`` command."""
    lines = "".join(blocks(page, "sh")).replace("\\\n", "").splitlines()
    return [shlex.split(line)[1:] for line in lines if line.startswith("splineviz ")]


@pytest.fixture
def follow(tmp_path, monkeypatch, capsys):
    """Runs a page's commands and then its Python, which must print the page's text blocks."""
    shutil.copytree(ROOT / "assets/data", tmp_path / "assets/data")
    monkeypatch.chdir(tmp_path)

    def follow(page):
        assert {main(arguments) for arguments in commands(page)} == {0}
        summary, names = capsys.readouterr().out, {}
        for code in blocks(page, "python"):
            exec(code, names)
        assert capsys.readouterr().out == "".join(blocks(page, "text"))
        return summary, names

    return follow


def test_the_readme_fits_one_model_in_two_ways(follow):
    summary, names = follow("README.md")
    assert f"{names['fit'].edf:.3f}" in summary


def test_a_noisy_curve_has_its_peak_and_trough_where_the_page_says(follow):
    _, names = follow(page := "docs/noisy-curve.md")
    curve = pd.read_csv("curve.csv", index_col="time")["predicted"]
    assert curve.idxmax() == pytest.approx(names["peak"], abs=0.1)
    assert f"at {curve.idxmin():.1f} ms, with a height of −{-curve.min():.0f} g" in text_of(page)
    assert f"edf {names['fit'].edf:.1f} of 133" in text_of(page)


def test_stations_become_a_map_on_the_cells_of_the_terrain(follow):
    follow(page := "docs/stations-to-map.md")
    with rasterio.open("spring.tif") as made, rasterio.open("assets/data/colorado_elevation.asc") as terrain:
        assert made.shape == terrain.shape and made.transform.almost_equals(terrain.transform, 1e-9)
    table = sv.example("colorado")
    places = table[["lon", "lat"]]
    plain = sv.ThinPlate(places, table["temp"]).fit()
    partial = sv.PartialSpline(places, table["temp"], table[["elevation"]]).fit()
    for figure in (f"{plain.cv_rmse:.1f}", f"{partial.cv_rmse:.2f}", f"−{-partial.coefficients[0]:.5f}"):
        assert f" {figure} °C" in text_of(page)


@pytest.fixture
def lessons(tmp_path):
    (folder := tmp_path / "lessons").mkdir()
    (folder / "01-crash.toml").write_text(blocks(CLASS, "toml")[0], encoding="utf-8")
    return folder


def class_links():
    return [urlsplit(link) for link in re.findall(r"`(http://.*?)`", text_of(CLASS))]


def test_the_class_lesson_asks_and_reveals_under_the_name_in_its_link(lessons):
    question, answer = read_folder(lessons)[dict(parse_qsl(class_links()[0].query))["lesson"]].steps
    assert question.recipe.example == "mcycle" and answer.reveal


@pytest.mark.slow
def test_the_class_server_starts_and_answers_each_link(lessons):
    (arguments,) = commands(CLASS)
    # A test must not open a port to other computers.
    local = [{"0.0.0.0": "127.0.0.1", "lessons": str(lessons)}.get(word, word) for word in arguments]
    with Server("-m", "splineviz", *local) as server:
        for link in class_links():
            with urlopen(f"http://127.0.0.1:{server.port}{link.path}?{link.query}") as reply:
                assert "splineviz" in reply.read().decode()
        assert "Traceback" not in server.log
