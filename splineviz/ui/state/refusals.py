"""What the page does when a request is refused: go on another way and say so, or offer what would work."""

from dataclasses import dataclass, replace
from functools import partial

from engine.core.errors import InputError
from engine.splines.sites import MAX_SITES, TooManySitesError
from splineviz.analysis import recipe_changes
from splineviz.analysis.alternatives import alternatives_to
from splineviz.analysis.recipe import Recipe, Smoothing
from splineviz.analysis.saved import Saved
from splineviz.catalog.common import COVARIATES
from splineviz.examples import find_example
from splineviz.ui.state.changes import ChangeTracker
from splineviz.ui.state.compose import ChoiceError
from splineviz.ui.state.editor import Editor
from splineviz.ui.state.fitting import Failure, Fitting
from splineviz.ui.state.problems import Notices, Offer, Problem
from splineviz.ui.state.request import Request
from splineviz.ui.state.view import View


@dataclass(frozen=True)
class Refusals:
    fitting: Fitting
    changes: ChangeTracker
    editor: Editor
    view: View
    notices: Notices

    def respond(self, failure: Failure) -> None:
        request, error = failure.request, failure.error
        if not failure.is_of_the_model:
            self.changes.forget_failed_step()
            self.notices.problem = Problem(str(error))
        elif fallback := self._automatic_fallback(request, error):
            recipe, explanation = fallback
            self.changes.replace_refused(self.editor.request_with(recipe))
            self.notices.problem = explanation
        else:
            self.notices.problem = self._problem_with_offers(request, error)
            self._keep_tabs_of(request)

    def _automatic_fallback(self, request: Request, error: InputError) -> tuple[Recipe, Problem] | None:
        """Returns a recipe to fit instead without asking, and the message that says so."""
        recipe, dataset = request.recipe, request.dataset
        if isinstance(error, ChoiceError) and recipe.smoothing != Smoothing():
            message = f"{error} For now, the usual criterion has chosen λ."
            return replace(recipe, smoothing=Smoothing()), Problem(message)
        if isinstance(error, TooManySitesError) and (gridded := recipe_changes.as_multigrid(recipe, dataset)):
            label, on_knots = recipe_changes.for_large_data(recipe, dataset)[-1]
            message = (
                f"{error.sites:,} distinct sites are too many for the exact spline, whose limit is {MAX_SITES:,}. "
                "This is the multigrid spline, which approximates it on a grid."
            )
            offer = Offer(f"{label} instead", partial(self.editor.edit, on_knots))
            return gridded, Problem(message, (offer,))
        covariates = recipe.columns.get(COVARIATES.name, ())
        if fixed := [name for name in covariates if len(recipe.where.get(name, ())) == 1]:
            message = f"The filter leaves “{fixed[0]}” one value, so it is no longer a covariate."
            return recipe_changes.without_covariates(recipe, fixed), Problem(message)
        return None

    def _problem_with_offers(self, request: Request, error: InputError) -> Problem:
        message, last_good = str(error), self.fitting.last_good_scene
        offers = [
            Offer(label, partial(self.editor.edit, recipe))
            for label, recipe in alternatives_to(request.recipe, request.dataset, error)
        ]
        if last_good:
            offers.append(Offer("Go back", self.editor.go_back))
            # Where the plots are of another table, the status line says so already.
            if last_good.request.table_key == request.table_key:
                message += " The plots still show the last good fit."
        if request.recipe.example:
            offers += self._suited_example(request.recipe)
        return Problem(message, tuple(offers))

    def _suited_example(self, recipe: Recipe) -> list[Offer]:
        """Offers an example that suits the model, to a visitor who was trying it on another example."""
        last_good, suited = self.fitting.last_good_scene, recipe_changes.on_own_example(recipe.model)
        if last_good and (suited.example == recipe.example or last_good.request.recipe.same_model(suited)):
            return []
        label = f"Try “{find_example(str(suited.example)).title}”"
        return [Offer(label, partial(self.editor.restore, Saved(suited)))]

    def _keep_tabs_of(self, refused: Request) -> None:
        """A tab that was chosen while the refused model was being fitted is shown on the last good fit."""
        shown = self.fitting.request_for_plots
        if shown.table_key == refused.table_key and shown.views != refused.views:
            self.view.change(views=refused.views)
