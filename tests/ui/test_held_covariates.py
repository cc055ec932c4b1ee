"""The charts of the periodic, spherical and additive splines, when those have covariates."""

import numpy as np
import pandas as pd
import pytest

from splineviz.analysis.recipe import Recipe
from splineviz.data.dataset import Dataset
from splineviz.settings import Settings
from splineviz.ui.state.compose import compose
from splineviz.ui.state.request import Request

RANDOM = np.random.default_rng(2)
TABLE = pd.DataFrame(
    {
        "lon": RANDOM.uniform(-180, 180, 90),
        "lat": RANDOM.uniform(-80, 80, 90),
        "height": RANDOM.uniform(0, 10, 90),
    }
)
TABLE["y"] = np.sin(np.radians(TABLE["lon"])) + 3 * TABLE["height"] + 0.05 * RANDOM.normal(size=90)
MODELS = {
    "periodic": (("lon",), {"period": 360}),
    "sphere": (("lon", "lat"), {}),
    "anova": (("lon", "lat"), {}),
}


def scene_with(model, view="", settings=None, previous=None):
    predictors, options = MODELS[model]
    recipe = Recipe(model, {"x": predictors, "y": ("y",), "covariates": ("height",)}, options=options)
    table = previous.request.upload if previous else Dataset("own.csv", TABLE, np.arange(len(TABLE)) + 2)
    request = Request(recipe, table, {"fit": view}, settings=Settings.from_plain(settings or {}))
    return compose(request, previous, lambda *_: None)


@pytest.mark.parametrize("model", MODELS)
def test_every_tab_of_the_fit_is_drawn_and_the_first_gives_the_covariates_slope(model):
    scene = scene_with(model)
    assert "Slope ± s.e. of height: 3" in scene.cards["fit"].frame.caption
    for view in scene.cards["fit"].tabs:
        assert scene_with(model, view, previous=scene).cards["fit"].view == view


@pytest.mark.parametrize(
    ("model", "layer", "column"), [("periodic", "curve", "y"), ("sphere", "surface", "image")]
)
def test_the_plot_moves_with_the_held_value(model, layer, column):
    low, high = (scene_with(model, settings={"hold height": value}).cards["fit"] for value in (2.0, 6.0))
    assert "Hold height at" in [control.label for control in low.chart.controls]
    assert "Drawn at height = 6." in high.frame.caption
    assert high.frame.data[layer][column] - low.frame.data[layer][column] == pytest.approx(12, abs=0.05)
