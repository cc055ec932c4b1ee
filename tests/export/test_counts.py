"""Trials, exposure, covariates and the additive form, from the table to the plots and every export."""

import json
from dataclasses import replace
from urllib.parse import parse_qsl

import numpy as np
import pandas as pd
import pytest

import splineviz as sv
from splineviz.analysis.points.predictions import predictions
from splineviz.analysis.recipe import Recipe
from splineviz.analysis.saved import Saved, reopen, save, to_link
from splineviz.analysis.table_fit import TableFit
from splineviz.cli import main
from splineviz.export.grids.surface import SurfaceGrid
from splineviz.export.script import python_script
from splineviz.ui.state.compose import compose
from splineviz.ui.state.opening import opening
from splineviz.ui.state.request import Request
from tests.data.tables import read
from tests.engine.checks import assert_close
from tests.engine.likelihood.samples import clinics
from tests.export.scripts import run

DATA = clinics()
DATA.loc[0, ["years", "tested", "cases", "positive"]] = 0
USED = DATA[1:]
RATES = Recipe(
    "generalized", {"x": ("x",), "y": ("cases",), "exposure": ("years",), "covariates": ("dose", "arm")}
)
SHARES = Recipe(
    "generalized",
    {"x": ("x", "u"), "y": ("positive",), "trials": ("tested",), "covariates": ("arm",)},
    {"additive": True, "family": "quasibinomial"},
)
WILD_RATES = replace(
    RATES, columns={**RATES.columns, "y": ("wild_cases",)}, options={"family": "negative_binomial"}
)


def scene_of(recipe, dataset=None, view=""):
    request = Request(recipe, dataset or read(DATA.to_csv(index=False)), {"fit": view})
    return compose(request, None, lambda *_: None)


@pytest.mark.parametrize("recipe", [RATES, SHARES, WILD_RATES])
def test_the_script_the_saved_file_and_the_command_repeat_the_fit(recipe, tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    scene = scene_of(recipe, replace(read(DATA.to_csv(index=False)), file_name="clinics.csv"))
    analysis, fit = scene.analysis, scene.fit
    assert (fit.n, fit.coefficient_names[-1]) == (119, "arm: drug")
    DATA.to_csv("clinics.csv", index=False)
    assert_close(run(python_script(TableFit(analysis, fit), recipe)).fitted, fit.fitted, 1e-9)
    assert reopen(save(Saved(recipe, analysis.dataset), analysis.dataset), "saved.json").recipe == recipe
    flags = [word for role, names in recipe.columns.items() for word in (f"--{role}", *names)]
    for name, value in recipe.options.items():
        flags += [f"--{name}"] if value is True else [f"--{name}", value]
    assert main(["fit", "clinics.csv", "--model", "generalized", *flags, "--json"]) == 0
    printed = json.loads(capsys.readouterr().out.splitlines()[-1])["coefficients"]["arm: drug"]
    assert printed == pytest.approx({"estimate": fit.coefficients[-1], "se": fit.coefficient_errors[-1]})


@pytest.mark.parametrize("family", ["quasipoisson", "negative_binomial"])
def test_a_link_keeps_the_roles_and_options(family):
    columns = {"x": ("wind", "temp"), "y": ("ozone",), "exposure": ("day",), "covariates": ("solar",)}
    recipe = Recipe("generalized", columns, {"additive": True, "family": family}, example="airquality")
    saved, faults = opening(None, dict(parse_qsl(to_link(Saved(recipe, None)).lstrip("?"))))
    assert (saved.recipe, faults) == (recipe, [])


def test_predictions_are_rates_and_with_an_exposure_also_counts():
    scene = scene_of(RATES)
    table = predictions(scene.table_fit, read(USED.to_csv(index=False)))
    assert_close(table["predicted_count"], scene.fit.fitted, 1e-9)
    bare = predictions(scene.table_fit, read(USED[["x", "dose", "arm"]].to_csv(index=False)))
    assert "predicted_count" not in bare
    assert_close(bare["predicted"] * USED["years"].to_numpy(), scene.fit.fitted, 1e-9)


def test_the_grid_of_an_additive_fit_holds_probabilities():
    scene = scene_of(SHARES)
    table = pd.concat(SurfaceGrid(scene.table_fit, "csv").tables())[::997]
    assert_close(table["predicted"], scene.fit.predict(table[["x", "u"]], [0]), 1e-12)


def test_counts_are_drawn_as_rates_at_the_held_covariates():
    scene = scene_of(RATES)
    card, fit = scene.cards["fit"], scene.fit
    # Each point stays with the curve of its own arm.
    held = scene.analysis.values("covariates").copy()
    held[:, 0] = card.drawing.chart.held.in_the_table["dose"]
    ratios = USED["cases"].to_numpy() / fit.fitted
    assert_close(card.frame.data["rows"]["y"], ratios * fit.predict(USED["x"], held), 1e-9)
    assert card.drawing.chart.y.label == "cases / years"
    assert "in the log per unit" in card.frame.caption


def test_the_axes_name_the_scale():
    surface = replace(SHARES, options={})
    charts = {
        view: scene_of(recipe, view=view).cards["fit"].drawing.chart
        for recipe, view in ((SHARES, "likelihood_terms"), (surface, "relief"), (RATES, "residuals"))
    }
    assert charts["likelihood_terms"].y.label == "effect on logit(positive / tested)"
    assert charts["relief"].z.label == "positive / tested"
    assert charts["residuals"].y.label == "residual of cases"


def test_a_negative_exposure_is_refused_by_its_row():
    table = DATA.assign(years=np.r_[1, -1, np.ones(118)])
    with pytest.raises(sv.InputError, match=r"Exposure cannot be negative.*row 3"):
        scene_of(RATES, read(table.to_csv(index=False)))
