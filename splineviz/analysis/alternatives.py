"""Other recipes that may work where one has been refused."""

from dataclasses import replace

from engine.core.errors import InputError, TooLargeError, TooManyPredictorsError
from splineviz.analysis import recipe_changes
from splineviz.analysis.recipe import Recipe
from splineviz.catalog import MODELS
from splineviz.catalog.linear import RIDGE
from splineviz.data.dataset import Dataset


def alternatives_to(recipe: Recipe, dataset: Dataset, error: InputError) -> list[tuple[str, Recipe]]:
    """Returns each recipe with a label that says what it does."""
    alternatives = []
    if isinstance(error, TooLargeError):
        alternatives += recipe_changes.for_large_data(recipe, dataset)
    if isinstance(error, TooManyPredictorsError) and (
        additive := recipe_changes.as_additive(recipe, dataset)
    ):
        alternatives.append(("Fit a curve for each predictor", additive))
    predictors, entry = recipe.columns.get("x", ()), MODELS[recipe.model]
    if len(predictors) > entry.most_predictors and entry is not RIDGE:
        columns = {"x": predictors, "y": recipe.columns.get("y", ())}
        alternatives.append(
            ("Use ridge regression", recipe_changes.as_model(recipe, RIDGE.name, columns, {}))
        )
    if recipe.where:
        alternatives.append(("Drop the filter", replace(recipe, where={})))
    return alternatives
