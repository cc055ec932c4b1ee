import pytest

from splineviz.analysis.recipe import Recipe
from splineviz.analysis.serialise import with_plain
from splineviz.examples import find_example
from splineviz.ui.state.opening import opening


@pytest.mark.parametrize("model", ["sphere", "anova"])
def test_a_link_or_a_lesson_that_names_another_model_fits_the_columns_that_it_always_did(model):
    colorado = Recipe.of_example(find_example("colorado"))
    assert "covariates" in colorado.columns
    linked, faults = opening(None, {"example": "colorado", "model": model})
    assert not faults
    for recipe in (linked.recipe, with_plain(colorado, {"model": model})):
        assert recipe.model == model and "covariates" not in recipe.columns
        assert recipe.columns["x"] == colorado.columns["x"]


def test_covariates_that_were_chosen_for_the_model_stay():
    colorado = Recipe.of_example(find_example("colorado"))
    sphere = with_plain(colorado, {"model": "sphere", "columns": dict(colorado.columns)})
    assert with_plain(sphere, {"model": "sphere"}).columns == colorado.columns
