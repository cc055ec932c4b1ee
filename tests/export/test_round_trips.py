"""What is taken away gives back the fit that was on the screen."""

import json
from dataclasses import replace
from pathlib import Path
from urllib.parse import parse_qsl

import numpy as np
import pandas as pd
import pytest
import rasterio

import splineviz as sv
from splineviz.analysis.build import build_analysis
from splineviz.analysis.points.predictions import predictions
from splineviz.analysis.recipe import Recipe, Smoothing
from splineviz.analysis.recipe_changes import on_own_example
from splineviz.analysis.saved import Saved, reopen, save, to_link, with_link
from splineviz.analysis.table_fit import TableFit
from splineviz.catalog import MODELS
from splineviz.cli import main
from splineviz.data.row_edits import RowEdit
from splineviz.examples import EXAMPLES
from splineviz.export.grids.files import write_grid
from splineviz.export.grids.surface import SurfaceGrid
from splineviz.export.script import python_script
from splineviz.export.tables import coefficient_table, curve_table, to_csv
from splineviz.settings import Settings
from splineviz.ui.state.opening import opening
from tests import examples
from tests.data.tables import read
from tests.export.scripts import run

SAMPLE = Path(__file__).parents[1] / "saved" / "version-1.json"


def recipe_for(model):
    recipe = on_own_example(model)
    return (
        replace(recipe, draw=replace(recipe.draw, n=500), options={"cells": 32})
        if model == "multigrid"
        else recipe
    )


def fitted(recipe, dataset=None):
    analysis = build_analysis(dataset or EXAMPLES[recipe.example].load(recipe.draw, recipe.options), recipe)
    return analysis, analysis.fit(recipe.smoothing)


def messy():
    """A table and a recipe that need every kind of preparation."""
    stations = examples.table("colorado")[:50].assign(
        w=1, when=pd.date_range("2020", periods=50).to_numpy()[np.arange(50) * 7 % 50]
    )
    stations["kind'\""] = np.where(np.arange(50) % 3, "open", "=wood\\")
    stations.loc[3, "temp"], stations.loc[5, "w"], stations.loc[7, "lat"] = np.nan, 0, np.inf
    columns = {
        "x": ("lat", "lon"),
        "y": ("temp",),
        "covariates": ("elevation", "kind'\"", "when"),
        "weights": ("w",),
    }
    row_edits = (
        RowEdit(12, {"temp": 3.5}),
        RowEdit(14),
        RowEdit(52, {"lon": -104.0, "lat": 39.0, "temp": 9.0}),
    )
    return stations.to_csv(sep=";", index=False), Recipe(
        "partial", columns, {"order": 2}, Smoothing(edf=15), project=True, row_edits=row_edits
    )


@pytest.mark.parametrize("model", MODELS)
def test_the_script_the_saved_file_and_the_link_repeat_the_fit(model, tmp_path, capsys):
    recipe = recipe_for(model)
    analysis, fit = fitted(recipe)
    again = run(python_script(TableFit(analysis, fit), recipe))
    assert again.lam == pytest.approx(fit.lam, rel=1e-9)
    np.testing.assert_allclose(again.fitted, fit.fitted, atol=1e-9)
    assert reopen(save(Saved(recipe), analysis.dataset), "saved").recipe == recipe
    link = dict(parse_qsl(to_link(Saved(recipe, views={"fit": "table"}))))
    assert opening(None, link) == (Saved(recipe, views={"fit": "table"}), [])
    # As the user's own table, it must come back from the stored values alone.
    (tmp_path / "own.json").write_bytes(
        save(Saved(replace(recipe, example=None, draw=None)), analysis.dataset)
    )
    capsys.readouterr()
    assert main(["fit", str(tmp_path / "own.json"), "--json"]) == 0
    assert json.loads(capsys.readouterr().out)["lam"] == pytest.approx(fit.lam, rel=1e-9)
    assert len(curve_table(fit)) == len(fit.model.curve().gcv)


def test_a_messy_edited_table_comes_back_too(tmp_path, monkeypatch):
    content, recipe = messy()
    (tmp_path / "mine.csv").write_text(content)
    monkeypatch.chdir(tmp_path)
    analysis, fit = fitted(recipe, replace(read(content), file_name="mine.csv"))
    np.testing.assert_allclose(
        run(python_script(TableFit(analysis, fit), recipe)).fitted, fit.fitted, atol=1e-9
    )
    saved = reopen(save(Saved(recipe), analysis.dataset), "saved")
    assert saved.recipe == recipe
    np.testing.assert_array_equal(fitted(saved.recipe, saved.dataset)[1].fitted, fit.fitted)
    at_data = predictions(TableFit(analysis, fit), read(content))
    assert np.isnan(at_data["predicted"][7])
    assert at_data["predicted"][:3].tolist() == pytest.approx(fit.fitted[:3])
    assert at_data["standard_error"][:3].tolist() == pytest.approx(fit.sigma * np.sqrt(fit.leverage[:3]))
    assert coefficient_table(analysis, fit)["coefficient"][:3].tolist() == pytest.approx(fit.coefficients)


def test_new_patients_get_a_class_and_far_ones_are_marked():
    analysis, fit = fitted(recipe_for("posterior"), None)
    table = predictions(TableFit(analysis, fit), read(b"insulin,sspg\n150,80\n50,400\n2000,900\n,200\n"))
    assert table["predicted"][:2].tolist() == ["normal", "overt"]
    assert table["outside_data"][:3].tolist() == [False, False, True]
    assert to_csv(table).endswith(b",,,,,\n")


def test_a_file_of_format_1_still_opens_and_bad_ones_are_explained():
    content = SAMPLE.read_bytes()
    saved, (table, recipe) = reopen(content, "sample"), messy()
    assert (saved.recipe, saved.views, saved.settings.to_plain()) == (
        recipe,
        {"fit": "error_map"},
        {"blank": True},
    )
    np.testing.assert_allclose(
        fitted(saved.recipe, saved.dataset)[1].fitted, fitted(recipe, read(table))[1].fitted
    )
    for spoilt, message in [
        (content[:-200], "damaged"),
        (content.replace(b'"rows": [2,', b'"rows": ['), "damaged"),
        (content.replace(b'"version": 1', b'"version": 4'), "newer splineviz"),
        (content.replace(b'"order": 2', b'"order": [2]'), "cannot be"),
    ]:
        with pytest.raises(sv.InputError, match=message):
            reopen(spoilt, "sample")


def test_a_bad_part_of_a_link_spoils_no_other():
    saved, faults = with_link(
        recipe_for("tps"), {"draw": '{"n":1000000000}', "options": "{", "smoothing": '{"edf":9}'}
    )
    assert (saved.recipe, len(faults)) == (replace(recipe_for("tps"), smoothing=Smoothing(edf=9)), 2)


@pytest.mark.parametrize(("x", "project"), [(("lon", "lat"), False), (("lat", "lon"), True)])
def test_gdal_reads_an_asymmetric_grid_the_right_way_round(tmp_path, x, project):
    lon, lat, height = np.random.default_rng(0).uniform([5, 55, 0], [15, 62, 100], (200, 3)).T
    table = pd.DataFrame({"lon": lon, "lat": lat, "height": height, "z": lon + 10 * lat + 2 * height})[
        (lon < 11) | (lat < 58)
    ]
    recipe = Recipe("partial", {"x": x, "y": ("z",), "covariates": ("height",)}, project=project)
    grid = SurfaceGrid(
        TableFit(
            *fitted(recipe, read(table.to_csv(index=False))),
            Settings.from_plain({"hold height": 20, "blank": True}),
        ),
        "asc",
    )
    write_grid(grid, tmp_path / "map.asc")
    with rasterio.open(tmp_path / "map.asc") as raster:
        values = raster.read(1, masked=True)
        assert values.mask[raster.index(14.7, 61.7)]
        for place in table[["lon", "lat"]].to_numpy()[:20]:
            east, north = raster.xy(*raster.index(*place))
            assert values[raster.index(*place)] == pytest.approx(east + 10 * north + 40, abs=1e-3)
    assert grid.held == {"height": 20}
