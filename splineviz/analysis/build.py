"""From a table and a recipe to a built model."""

from collections.abc import Callable
from dataclasses import asdict, dataclass, replace

import numpy as np

from engine.core.arrays import Indices
from engine.core.errors import InputError, Note, Progress, no_progress
from engine.core.fit import Fit
from engine.core.lazy import cached_property
from engine.core.model import Model
from engine.linear.fit import LinearFit
from engine.linear.model import LinearModel
from splineviz.analysis.notes import copy_note, outlier_note, place_note
from splineviz.analysis.prepare import Inputs, prepare_inputs
from splineviz.analysis.prepared import Prepared
from splineviz.analysis.recipe import Recipe, Smoothing
from splineviz.analysis.spread import scale_offers
from splineviz.analysis.unused_height import height_notes
from splineviz.catalog import find_model
from splineviz.catalog.splines import as_built
from splineviz.data.dataset import Dataset

# The arguments of ``with_response``.
RESPONSE_ROLES = {"y", "truth"}


@dataclass(frozen=True, eq=False)
class Analysis(Prepared):
    """The rows, with the model built on them. It and its fits are on the smoothing scale."""

    model: Model[Fit]

    @property
    def ridge_form(self) -> LinearModel[LinearFit] | None:
        return self.entry.abilities.ridge_form(self.model)

    @property
    def smoother(self) -> LinearModel[LinearFit] | None:
        return self.entry.abilities.smoother(self.model)

    def fit(self, smoothing: Smoothing) -> Fit:
        return self.model.fit(**asdict(smoothing))

    def notes(self, fit: Fit) -> tuple[Note, ...]:
        """All that the user should know about the table and the fit, warnings first."""
        notes = (
            *self.rows.notes,
            *(self._in_the_tables_terms(note) for note in fit.notes if self._holds_for_the_table(note)),
            *scale_offers(self, fit),
            *height_notes(self, fit),
        )
        return tuple(sorted(notes, key=lambda note: not note.warning))

    def rows_behind(self, note: Note) -> list[int]:
        """The numbers of the rows that this note would have left out."""
        linear = self.ridge_form
        if linear and note.code == "duplicate_rows":
            return [int(number) for number in self.rows.row_numbers[self._copies]]
        if linear and note.code == "outliers" and linear.outliers:
            return [int(number) for number in self.rows.row_numbers[linear.outliers.rows]]
        return []

    @cached_property
    def _copies(self) -> Indices:
        """The positions of the model's copies that are equal in the table's other columns too."""
        if self.ridge_form is None:
            return np.empty(0, dtype=np.intp)
        table, copies = self.rows.edited, self.ridge_form.copies
        fitted_rows = table.frame[np.isin(table.row_numbers, self.rows.row_numbers)]
        return copies[fitted_rows.duplicated().to_numpy()[copies]]

    def _holds_for_the_table(self, note: Note) -> bool:
        return note.code != "duplicate_rows" or len(self._copies) > 0

    def _in_the_tables_terms(self, note: Note) -> Note:
        if note.code == "outliers" and self.ridge_form and (outliers := self.ridge_form.outliers):
            return outlier_note(self, outliers)
        if note.code == "duplicate_rows" and self.ridge_form:
            return copy_note(self, self._copies)
        return place_note(self, note) if note.code == "place_searched" else note

    def cv_rmse(self, fit: Fit) -> float | None:
        """In the response's own units. None if this model has no leave-one-out errors."""
        try:
            if not self.scale("y"):
                return fit.cv_rmse
            errors = self.in_own_units(fit.model.y) - self.in_own_units(fit.model.y - fit.cv_residuals)
            return float(np.sqrt(np.mean(errors**2)))
        except InputError:
            return None

    @cached_property
    def has_quick_leave_one_out(self) -> bool:
        """At every λ, and quickly enough to follow the slider."""
        if self.ridge_form is None:
            return False
        smoothest = float(self.model.curve().log10_nlam[-1])
        return self.cv_rmse(self.model.fit(log10_nlam=smoothest)) is not None


def build_analysis(
    dataset: Dataset,
    recipe: Recipe,
    progress: Progress = no_progress,
    previous: Analysis | None = None,
    preview: Callable[[Analysis], None] | None = None,
) -> Analysis:
    """The costly step, reusing what it can of ``previous``. ``preview`` is shown rough models on the way."""
    entry = find_model(recipe.model)
    rows = prepare_inputs(dataset, recipe, entry)

    def analysis(model: Model[Fit]) -> Analysis:
        return Analysis(
            dataset,
            recipe,
            as_built(entry, model),
            rows if model.rows_used is None else rows.only(model.rows_used),
            model,
        )

    if previous and (revised := _revised(previous, dataset, recipe, rows, progress)):
        return analysis(revised)
    arguments = {
        role.argument or role.name: rows.by_role[role.name]
        for role in entry.roles
        if role.name in rows.by_role
    }
    if preview and entry.previews:
        arguments["preview"] = lambda model: preview(analysis(model))
    try:
        return analysis(entry.constructor(**arguments, **rows.options, progress=progress))  # type: ignore[call-arg]
    except InputError as error:
        if rows.conditions:
            error.args = (f"{error} The filter leaves only {len(rows.given):,} row(s).",)
        raise


def _differs_in_label_alone(previous: Analysis, dataset: Dataset, recipe: Recipe) -> bool:
    is_same_table = previous.dataset is dataset or recipe.example is not None
    return is_same_table and replace(previous.recipe, label=recipe.label).same_model(recipe)


def _revised(
    previous: Analysis, dataset: Dataset, recipe: Recipe, rows: Inputs, progress: Progress
) -> Model[Fit] | None:
    """The previous model with a new response, or one new option, where that is cheaper than a new build."""
    if previous.recipe.model != recipe.model:
        return None
    # An example's model serves other visitors, so it must not pass on what this one's criterion tuned.
    if _differs_in_label_alone(previous, dataset, recipe) and not (
        recipe.example and previous.model.chosen_options
    ):
        return previous.model
    old, new = previous.rows.by_role, rows.by_role
    roles = {
        role for role in {*old, *new} if not (role in old and role in new and old[role].equals(new[role]))
    }
    before, after = previous.rows.options, rows.options
    options = [name for name in {*before, *after} if before.get(name) != after.get(name)]
    if not options and roles <= RESPONSE_ROLES and (smoother := previous.smoother):
        return smoother.with_response(new["y"], new.get("truth"))
    if not roles and len(options) == 1 and (revise := previous.entry.revisions.get(options[0])):
        return revise(previous.model, after.get(options[0]), progress)
    return None
