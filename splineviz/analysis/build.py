"""From a table and a recipe to a built model."""

from collections.abc import Callable, Sequence
from dataclasses import asdict, dataclass, replace
from typing import Any, cast

import numpy as np
from numpy.typing import ArrayLike, NDArray

from engine.constrained.posterior import Posterior
from engine.core.abilities import Ability
from engine.core.errors import InputError, Progress, no_progress
from engine.core.fit import Fit
from engine.core.inputs import as_floats
from engine.core.lazy import cached_property
from engine.core.model import Model
from engine.core.noise.checks.diagnosis import Diagnosis
from engine.diagnostics.data_extent import DataReach
from engine.diagnostics.map_error import MapPlaces
from engine.diagnostics.site_space import measures_distance, space_of
from engine.likelihood.fit import GeneralizedFit
from splineviz.analysis.maps import is_on_earth
from splineviz.analysis.prepare import prepare
from splineviz.analysis.prepared import Prepared
from splineviz.analysis.recipe import Recipe, Smoothing
from splineviz.analysis.subject_search import with_subject_column
from splineviz.data.dataset import Dataset

# The arguments of ``with_response``.
RESPONSE_ROLES = {"y", "truth"}


@dataclass(frozen=True, eq=False)
class Analysis(Prepared):
    """The rows, with the model built on them. It and its fits are on the smoothing scale."""

    model: Model[Fit]

    def fit(self, smoothing: Smoothing) -> Fit:
        return self.model.fit(**asdict(smoothing))

    def as_tuned_in(self, fit: Fit) -> "Analysis":
        """A criterion may have chosen the model's other parameters too, which makes it another model."""
        if fit.model.chosen_options == self.model.chosen_options:
            return self
        return replace(self, model=fit.model)

    @property
    def smoother(self) -> Model[Fit] | None:
        """The model, if it is linear and takes a new response cheaply, as the lab and a row of the hat matrix need."""
        return self.model if self.model.can(Ability.LAB) else None

    @property
    def classes(self) -> Sequence[Any]:
        """The labels for which ``predict`` gives a probability each. It is empty if the response is an amount."""
        return list(cast(Posterior, self.model).classes) if self.model.can(Ability.CLASSES) else []

    def linked(self, fit: Fit) -> GeneralizedFit | None:
        """The fit, if its covariates act on the logit or the log of the mean."""
        return cast(GeneralizedFit, fit) if self.model.can(Ability.LINK) else None

    @cached_property
    def has_quick_leave_one_out(self) -> bool:
        """Whether it has leave-one-out errors at every λ, quickly enough to follow the slider."""
        return self.model.has_quick_leave_one_out

    @cached_property
    def diagnosis(self) -> Diagnosis:
        """Holds what the checks of the noise found, with what only the table can add."""
        found = with_subject_column(self, self.model)
        if self.response.scale:
            found = replace(found, power=None, season_grows=False, outliers_are_lognormal=False)
        return found

    @cached_property
    def map_reach(self) -> DataReach:
        """Tells which cells of a map are far from the data. They are judged by the map's two predictors alone."""
        return DataReach(space_of(self.model, self.values("x")[:, :2]))

    @cached_property
    def _reach(self) -> DataReach:
        if len(self.names("x")) <= 2:
            return self.map_reach
        return DataReach(space_of(self.model, self.values("x")))

    def is_far(self, x: ArrayLike) -> NDArray[np.bool_]:
        """Says where the fit is in doubt for want of a site nearby. The places are as the model takes them."""
        places = as_floats(x, "The points")
        if not measures_distance(self.model):
            return np.zeros(len(places), dtype=bool)
        return self._reach.is_beyond(places)

    @cached_property
    def map_places(self) -> MapPlaces | None:
        """Holds typical places among the stations, if this is a map of an amount that has standard errors."""
        is_map = self.plane is not None and (len(self.names("x")) == 2 or is_on_earth(self))
        if not (is_map and self.model.can(Ability.STANDARD_ERRORS) and self.model.can(Ability.TYPICAL_ERROR)):
            return None
        covariates = self.values("covariates") if self.names("covariates") else None
        return MapPlaces(self.model, self.values("x"), covariates)

    @property
    def is_clustered(self) -> bool:
        return self.map_places is not None and self.map_places.is_clustered


def build_analysis(
    dataset: Dataset,
    recipe: Recipe,
    progress: Progress = no_progress,
    previous: Analysis | None = None,
    preview: Callable[[Analysis], None] | None = None,
) -> Analysis:
    """The costly step, reusing what it can of ``previous``. ``preview`` is shown rough models on the way."""
    return build_on(prepare(dataset, recipe), progress, previous, preview)


def build_on(
    prepared: Prepared,
    progress: Progress = no_progress,
    previous: Analysis | None = None,
    preview: Callable[[Analysis], None] | None = None,
) -> Analysis:
    """The same, for rows that are already prepared."""
    entry, rows = prepared.entry, prepared.rows

    def analysis_of(model: Model[Fit]) -> Analysis:
        used = rows
        if model.rows_used is not None:
            unfitted = np.delete(rows.row_numbers, model.rows_used)
            used = replace(rows.only(model.rows_used), unfitted_numbers=unfitted)
        return Analysis(prepared.dataset, prepared.recipe, entry, used, model)

    if previous and (revised := _revised(previous, prepared, progress)):
        return analysis_of(revised)
    arguments = {
        role.argument or role.name: rows.by_role[role.name]
        for role in entry.roles
        if role.name in rows.by_role
    }
    if preview and entry.previews:
        arguments["preview"] = lambda model: preview(analysis_of(model))
    try:
        return analysis_of(entry.constructor(**arguments, **rows.options, progress=progress))  # type: ignore[call-arg]
    except InputError as error:
        if rows.conditions:
            error.args = (f"{error} The filter leaves only {len(rows.given):,} row(s).",)
        raise


def _revised(previous: Analysis, prepared: Prepared, progress: Progress) -> Model[Fit] | None:
    """The previous model with a new response, or one new option, where that is cheaper than a new build.

    It compares the constructor's own arguments, so whatever else a recipe may hold cannot be overlooked.
    """
    if previous.recipe.model != prepared.recipe.model:
        return None
    # An example's model serves other visitors, so it must not pass on what this one's criterion tuned.
    is_shared_and_tuned = prepared.recipe.example and previous.model.chosen_options
    if _differs_in_label_alone(previous, prepared) and not is_shared_and_tuned:
        return previous.model
    old, new = previous.rows.by_role, prepared.rows.by_role
    roles = {
        role for role in {*old, *new} if not (role in old and role in new and old[role].equals(new[role]))
    }
    before, after = previous.rows.options, prepared.rows.options
    options = [name for name in {*before, *after} if before.get(name) != after.get(name)]
    if not options and roles <= RESPONSE_ROLES and previous.model.can(Ability.LAB):
        return cast(Any, previous.model).with_response(new["y"].squeeze("columns"), new.get("truth"))
    if not roles and len(options) == 1 and (revise := previous.entry.revisions.get(options[0])):
        return revise(previous.model, after.get(options[0]), progress)
    return None


def _differs_in_label_alone(previous: Analysis, prepared: Prepared) -> bool:
    recipe = prepared.recipe
    is_same_table = previous.dataset is prepared.dataset or recipe.example is not None
    return is_same_table and replace(previous.recipe, label=recipe.label).same_model(recipe)
