"""What the page does when a model is refused: go on another way and say so, or offer what would work."""

from dataclasses import replace
from functools import partial
from typing import TYPE_CHECKING

from engine.core.errors import InputError, TooLargeError, TooManyPredictorsError
from engine.splines.sites import MAX_SITES, TooManySitesError
from splineviz.analysis import recipe_changes
from splineviz.analysis.recipe import Recipe, Smoothing
from splineviz.analysis.saved import Saved
from splineviz.catalog import MODELS
from splineviz.catalog.common import COVARIATES
from splineviz.catalog.linear import RIDGE
from splineviz.examples import find_example
from splineviz.ui.state.compose import ChoiceError
from splineviz.ui.state.problems import Offer, Problem

if TYPE_CHECKING:
    from splineviz.ui.state.session import Session


def way_round(session: "Session", recipe: Recipe, error: InputError) -> tuple[Recipe, Problem] | None:
    """What to fit instead without asking, and how to say so."""
    if isinstance(error, ChoiceError) and recipe.smoothing != Smoothing():
        return replace(recipe, smoothing=Smoothing()), Problem(
            f"{error} For now, the usual criterion has chosen λ."
        )
    if isinstance(error, TooManySitesError) and (
        gridded := recipe_changes.as_multigrid(recipe, session.dataset)
    ):
        label, on_knots = recipe_changes.for_large_data(recipe, session.dataset)[-1]
        message = (
            f"{error.sites:,} distinct sites are too many for the exact spline, whose limit is {MAX_SITES:,}. "
            "This is the multigrid spline, which approximates it on a grid."
        )
        return gridded, Problem(message, (Offer(f"{label} instead", partial(session.edit, on_knots)),))
    covariates = recipe.columns.get(COVARIATES.name, ())
    if fixed := [name for name in covariates if len(recipe.where.get(name, ())) == 1]:
        recipe = recipe_changes.without_covariates(recipe, fixed)
        return recipe, Problem(f"The filter leaves “{fixed[0]}” one value, so it is no longer a covariate.")
    return None


def refusal(session: "Session", recipe: Recipe, error: InputError) -> Problem:
    good = session.fitting.good
    ways = recipe_changes.for_large_data(recipe, session.dataset) if isinstance(error, TooLargeError) else []
    if isinstance(error, TooManyPredictorsError) and (
        additive := recipe_changes.as_additive(recipe, session.dataset)
    ):
        ways.append(("Fit a curve for each predictor", additive))
    predictors, entry = recipe.columns.get("x", ()), MODELS[recipe.model]
    if len(predictors) > entry.most_predictors and entry is not RIDGE:
        columns = {"x": predictors, "y": recipe.columns.get("y", ())}
        ways.append(("Use ridge regression", recipe_changes.as_model(recipe, RIDGE.name, columns, {})))
    if recipe.where:
        ways.append(("Drop the filter", replace(recipe, where={})))
    offers = [Offer(label, partial(session.edit, way)) for label, way in ways]
    message = str(error)
    if good:
        offers.append(Offer("Go back", session.go_back))
        # Where the plots are of another table, the status line says so already.
        if good.request.table_key == session.fitting.asked.table_key:
            message += " The plots still show the last good fit."
    if recipe.example:
        offers += _suited_example(session, recipe)
    return Problem(message, tuple(offers))


def _suited_example(session: "Session", recipe: Recipe) -> list[Offer]:
    """Offers an example that suits the model, to a visitor who was trying it on another example."""
    good, suited = session.fitting.good, recipe_changes.on_own_example(recipe.model)
    if good and (suited.example == recipe.example or good.request.recipe.same_model(suited)):
        return []
    label = f"Try “{find_example(str(suited.example)).title}”"
    return [Offer(label, partial(session.restore, Saved(suited)))]
