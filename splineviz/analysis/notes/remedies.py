"""The change to a recipe that answers each kind of note. The first line of each docstring goes into the manual."""

from dataclasses import dataclass, replace
from typing import Any, cast

from engine.core.abilities import Ability
from engine.core.errors import Note
from engine.core.fit import Fit
from engine.core.wrapped_response import unwrapped
from engine.likelihood.families import FAMILIES
from engine.multigrid.fit import MultigridFit
from engine.scales.scale import SCALES
from splineviz.analysis import recipe_changes
from splineviz.analysis.build import Analysis
from splineviz.analysis.recipe import Recipe
from splineviz.analysis.rescaling import loggable
from splineviz.catalog.common import KNOTS, SCALE, TRUNCATE
from splineviz.catalog.likelihood import FAMILY
from splineviz.catalog.multigrid import CELLS, SOLVER
from splineviz.data.row_edits import MAX_EDITS, RowEdit
from splineviz.field import Field

# GML is offered as the smoother choice only if its λ is this many decades larger.
DECADES_SMOOTHER = 0.5


@dataclass(frozen=True)
class NotedFit:
    """A note, with the fit that it is about and the recipe that gave that fit."""

    note: Note
    recipe: Recipe
    analysis: Analysis
    fit: Fit


@dataclass(frozen=True)
class Remedy:
    label: str
    recipe: Recipe


def scale_by_range(noted: NotedFit) -> Remedy | None:
    """Scale the predictors by their range."""
    return _setting(noted, "Scale the predictors by their range", SCALE, "range")


def scale_by_sd(noted: NotedFit) -> Remedy | None:
    """Scale the predictors by their sd."""
    return _setting(noted, "Scale the predictors by their sd", SCALE, "sd")


def stop_truncating(noted: NotedFit) -> Remedy | None:
    """Stop truncating."""
    if not noted.recipe.options.get(TRUNCATE.name):
        return None
    return _setting(noted, "Stop truncating", TRUNCATE, None)


def use_more_knots(noted: NotedFit) -> Remedy | None:
    """Use more knots."""
    counts = [count for count in (KNOTS.choices or {}).values() if count]
    more = [count for count in counts if count > noted.recipe.options[KNOTS.name]]
    return _setting(noted, f"Use {more[0]:,} knots", KNOTS, more[0]) if more else None


def refine_the_grid(noted: NotedFit) -> Remedy | None:
    """Use a finer grid."""
    if not noted.fit.model.can(Ability.GRID):
        return None
    fit = cast(MultigridFit, noted.fit)
    if fit.cells >= fit.model.finest_cells:
        return None
    return _setting(noted, f"Refine to {2 * fit.cells:,} cells", CELLS, 2 * fit.cells)


def use_multigrid_solver(noted: NotedFit) -> Remedy | None:
    """Use the multigrid solver in place of MINGCV."""
    if noted.recipe.options.get(SOLVER.name) != "mingcv":
        return None
    return _setting(noted, "Use the multigrid solver", SOLVER, SOLVER.default)


def use_wider_family(noted: NotedFit) -> Remedy | None:
    """Use the negative binomial or the quasibinomial family."""
    family = FAMILIES[noted.note.figures["family"]]
    return _setting(noted, f"Use the {family.words} family", FAMILY, family.name)


def unwrap_the_response(noted: NotedFit) -> Remedy | None:
    """Unwrap it, by editing up to 1,000 values."""
    model, name = noted.fit.model, noted.analysis.response.name
    values = unwrapped(model.data.x.values, model.y, noted.note.figures["turn"])
    if values is None or name not in noted.analysis.dataset.names_of(["number"]):
        return None
    moved = values != model.y
    if not 0 < moved.sum() <= MAX_EDITS - len(noted.recipe.row_edits):
        return None
    numbers = noted.analysis.rows.row_numbers[moved].tolist()
    edits = [RowEdit(row, {name: value}) for row, value in zip(numbers, values[moved].tolist(), strict=True)]
    return Remedy(f"Unwrap {name}", replace(noted.recipe, row_edits=(*noted.recipe.row_edits, *edits)))


def fit_additive_form(noted: NotedFit) -> Remedy | None:
    """Fit a curve for each predictor."""
    additive = recipe_changes.as_additive(noted.recipe, noted.analysis.dataset)
    return Remedy("Fit a curve for each predictor", additive) if additive else None


def leave_rows_out(noted: NotedFit) -> Remedy | None:
    """Leave the rows out."""
    return _leaving_out(noted, "Leave it out" if len(noted.note.rows) == 1 else "Leave them out")


def keep_one_of_each(noted: NotedFit) -> Remedy | None:
    """Keep one of each."""
    return _leaving_out(noted, "Keep one of each")


def log_the_predictor(noted: NotedFit) -> Remedy | None:
    """Put the predictor on a log scale."""
    name, recipe = noted.note.column, noted.recipe
    if name is None or name not in loggable(noted.analysis.dataset, recipe):
        return None
    return Remedy(
        f"Put {name} on a log scale", recipe_changes.with_logged(recipe, (*recipe.transform_x, name))
    )


def rescale_the_response(noted: NotedFit) -> Remedy | None:
    """Smooth the response on that scale."""
    scale = SCALES[noted.note.figures["scale"]]
    rescaled = recipe_changes.with_response_scale(noted.recipe, scale.name)
    return Remedy(f"Smooth on a {scale.words} scale", rescaled)


def use_other_criterion(noted: NotedFit) -> Remedy | None:
    """Choose λ by the other criterion."""
    return _choosing(noted, "gcv" if noted.fit.criterion == "gml" else "gml")


def use_gml_if_smoother(noted: NotedFit) -> Remedy | None:
    """Choose λ by GML, if that gives a smoother fit."""
    fit = noted.fit
    by_gml = fit.model.curve().minima["gml"][0]
    if fit.criterion == "gml" or by_gml.limit or by_gml.log10_nlam <= fit.log10_nlam + DECADES_SMOOTHER:
        return None
    return _choosing(noted, "gml")


def add_the_covariate(noted: NotedFit) -> Remedy | None:
    """Add the column as a covariate."""
    name = str(noted.note.column)
    return Remedy(f"Add {name} as a covariate", recipe_changes.with_covariate(noted.recipe, name))


def fit_each_series(noted: NotedFit) -> Remedy | None:
    """Fit each value of the column separately."""
    return _splitting(noted, noted.note.figures["columns"][0])


def fit_each_larger_group(noted: NotedFit) -> Remedy | None:
    """This is offered beside that, if a second column has fewer values."""
    columns = noted.note.figures["columns"]
    return _splitting(noted, columns[1]) if len(columns) > 1 else None


def take_as_categories(noted: NotedFit) -> Remedy | None:
    """Take the column's values as categories."""
    name, recipe = str(noted.note.column), noted.recipe
    return Remedy(
        f"Take {name} as categories", recipe_changes.with_categories(recipe, (*recipe.categories, name))
    )


def _splitting(noted: NotedFit, column: str) -> Remedy:
    return Remedy(f"Fit each {column}", recipe_changes.with_series_by(noted.recipe, column))


def _setting(noted: NotedFit, label: str, option: Field, value: Any) -> Remedy | None:
    if option.name not in [each.name for each in noted.analysis.entry.options]:
        return None
    return Remedy(label, recipe_changes.with_option(noted.recipe, option.name, value))


def _choosing(noted: NotedFit, criterion: str) -> Remedy:
    recipe, label = noted.recipe, noted.fit.model.criterion_labels[criterion]
    return Remedy(f"Choose by {label}", replace(recipe, smoothing=recipe.smoothing.by(criterion=criterion)))


def _leaving_out(noted: NotedFit, label: str) -> Remedy | None:
    numbers = noted.analysis.rows.row_numbers[list(noted.note.rows)].tolist()
    recipe = recipe_changes.without_rows(noted.recipe, numbers, noted.analysis.response.name)
    return Remedy(label, recipe) if len(recipe.row_edits) <= MAX_EDITS else None
