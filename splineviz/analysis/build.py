"""From a table and a recipe to a built model."""

from collections.abc import Callable
from dataclasses import asdict, dataclass, replace

import numpy as np
from numpy.typing import ArrayLike

from engine.core.arrays import Array
from engine.core.errors import InputError, Note, Progress, no_progress
from engine.core.fit import Fit
from engine.core.inputs import as_floats
from engine.core.lazy import cached_property
from engine.core.model import Model
from engine.linear.fit import LinearFit
from engine.linear.model import LinearModel
from splineviz.analysis.notes import copy_note, outlier_note, place_note
from splineviz.analysis.prepare import Inputs, prepare_inputs
from splineviz.analysis.recipe import Recipe, Smoothing
from splineviz.analysis.spread import scale_offers
from splineviz.catalog import find_model
from splineviz.catalog.entry import ModelEntry
from splineviz.catalog.splines import as_built
from splineviz.data.dataset import Dataset
from splineviz.data.labels import row_name
from splineviz.data.scales import Scale

# The arguments of ``with_response``.
RESPONSE_ROLES = {"y", "truth"}


@dataclass(frozen=True, eq=False)
class Analysis:
    """The model, its fits, ``names``, ``values`` and ``label`` are on the smoothing scale, as in "log(dose)".

    ``column``, ``scale`` and ``in_own_units`` lead back to the table's terms.
    """

    dataset: Dataset
    recipe: Recipe
    entry: ModelEntry
    rows: Inputs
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
        notes = (*self.rows.notes, *map(self._in_the_tables_terms, fit.notes), *scale_offers(self, fit))
        return tuple(sorted(notes, key=lambda note: not note.warning))

    def rows_behind(self, note: Note) -> list[int]:
        """The numbers of the rows that this note would have left out."""
        linear = self.ridge_form
        if linear and note.code == "duplicate_rows":
            return [int(number) for number in self.rows.row_numbers[linear.copies]]
        if linear and note.code == "outliers" and linear.outliers:
            return [int(number) for number in self.rows.row_numbers[linear.outliers.rows]]
        return []

    def _in_the_tables_terms(self, note: Note) -> Note:
        if note.code == "outliers" and self.ridge_form and (outliers := self.ridge_form.outliers):
            return outlier_note(self, outliers)
        if note.code == "duplicate_rows" and self.ridge_form:
            return copy_note(self, self.ridge_form.copies)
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

    @cached_property
    def plane(self) -> tuple[str, str] | None:
        """The table's columns that run across and up its map, if it has one of two numeric columns."""
        if len(self.names("x")) < 2 or not self.entry.abilities.has_map:
            return None
        across, up = (self.column("x", axis) for axis in (0, 1))
        across, up = (self.rows.projection.get(name, (name,))[0] for name in (across, up))
        return (across, up) if {across, up} <= set(self.dataset.names_of(["number"])) else None

    def names(self, role: str) -> tuple[str, ...]:
        return tuple(self.rows.by_role[role].columns) if role in self.rows.by_role else ()

    def values(self, role: str) -> Array:
        """The role's columns in the rows that were used, as (n, columns)."""
        return as_floats(self.rows.by_role[role], role)

    def is_date(self, role: str, column: int = 0) -> bool:
        return bool(self.rows.by_role[role].dtypes.iloc[column].kind == "M")

    def label(self, role: str, column: int = 0) -> str:
        return self.dataset.label(self.names(role)[column])

    def column(self, role: str, column: int = 0) -> str:
        """As ``names``, but "dose" for "log(dose)"."""
        title = self.names(role)[column]
        return self.rows.rescaled[title][0] if title in self.rows.rescaled else title

    def scale(self, role: str, column: int = 0) -> Scale | None:
        """None if the model takes the column as it is."""
        title = self.names(role)[column]
        return self.rows.rescaled[title][1] if title in self.rows.rescaled else None

    def in_own_units(self, values: ArrayLike, role: str = "y", column: int = 0) -> Array:
        """Values or limits from the smoothing scale. It does not suit differences, slopes or standard errors."""
        scale = self.scale(role, column)
        return scale.back(values) if scale else np.asarray(values)

    def row_name(self, position: int) -> str:
        """Of a fitted row: "Bank 12 (row 14)", or with no label "row 14"."""
        return row_name(self.dataset, int(self.rows.row_numbers[position]), self.recipe.label)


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
    return analysis(entry.constructor(**arguments, **rows.options, progress=progress))  # type: ignore[call-arg]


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
