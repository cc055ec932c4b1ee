"""How one edit carries the rest of the recipe with it."""

from collections.abc import Collection, Iterable, Mapping
from dataclasses import replace
from typing import Any

from engine.core.abilities import Ability
from engine.core.errors import InputError
from splineviz.analysis.recipe import Recipe, Smoothing
from splineviz.analysis.rescaling import with_usable_scales
from splineviz.catalog import MODELS, find_model
from splineviz.catalog.common import ADDITIVE, COVARIATES, KNOTS, ORDER
from splineviz.catalog.guess import guess_categories, guess_columns
from splineviz.catalog.likelihood import FAMILY, GENERALIZED
from splineviz.catalog.multigrid import MULTIGRID
from splineviz.catalog.splines import PARTIAL
from splineviz.data.axis_names import find_plane
from splineviz.data.dataset import Dataset, Roles
from splineviz.data.labels import guess_label
from splineviz.data.likely_date import joined_name
from splineviz.data.row_edits import RowEdit
from splineviz.examples import EXAMPLES, usual_table

FIRST_MODEL = "tps"
USUAL_KNOTS = 300


def for_table(dataset: Dataset, model: str = FIRST_MODEL) -> Recipe:
    columns = guess_columns(find_model(model), dataset, {})
    categories = guess_categories(dataset, columns, {})
    return Recipe(model, columns, label=guess_label(dataset, columns), categories=categories)


def for_new_reading(recipe: Recipe, dataset: Dataset) -> Recipe:
    """Keeps the recipe if the table still has its columns, and otherwise guesses afresh."""
    if all(name in dataset.frame for names in recipe.columns.values() for name in names):
        recipe = recipe if recipe.by in dataset.frame else with_series_by(recipe, None)
        label = (
            recipe.label if recipe.label in (None, *dataset.names) else guess_label(dataset, recipe.columns)
        )
        where = {name: values for name, values in recipe.where.items() if name in dataset.names}
        return _on_new_scale(replace(recipe, label=label, where=where))
    return for_table(dataset, recipe.model)


def on_joined_date(recipe: Recipe, dataset: Dataset) -> Recipe:
    """The new date takes the place of its parts among the predictors."""
    assert dataset.source
    parts, date = dataset.source.options.join_date, joined_name(dataset)
    assert date
    predictors = tuple(dict.fromkeys(date if name in parts else name for name in recipe.columns.get("x", ())))
    return with_columns(recipe, "x", predictors)


def with_names(recipe: Recipe, renames: Mapping[str, str]) -> Recipe:
    def named(name: str) -> str:
        return renames.get(name, name)

    edits = tuple(
        RowEdit(
            edit.row,
            values=edit.values and {named(name): value for name, value in edit.values.items()},
            response=edit.response and named(edit.response),
        )
        for edit in recipe.row_edits
    )
    return replace(
        recipe,
        columns={role: tuple(map(named, own)) for role, own in recipe.columns.items()},
        row_edits=edits,
        label=recipe.label and named(recipe.label),
        categories=tuple(map(named, recipe.categories)),
        by=recipe.by and named(recipe.by),
        where={named(name): values for name, values in recipe.where.items()},
        transform_x=tuple(map(named, recipe.transform_x)),
    )


def with_model(recipe: Recipe, dataset: Dataset, model: str) -> Recipe:
    example = EXAMPLES.get(recipe.example or "")
    if example and example.model == model:
        return as_model(recipe, model, example.columns, example.options)
    entry, before = find_model(model), find_model(recipe.model)
    # An option carries over only if it means the same in both models.
    defaults = {option.name: option.default for option in entry.options}
    shared = {option.name for option in before.options if defaults.get(option.name, ...) == option.default}
    options = {name: value for name, value in recipe.options.items() if name in shared}
    chosen = dict(recipe.columns)
    if entry is not before:
        dropped = [role.name for role in entry.roles if not role.is_inherited]
        chosen = {role: names for role, names in before.passed_on(chosen).items() if role not in dropped}
    columns = guess_columns(entry, dataset, chosen, reserved_too=[recipe.by] if recipe.by else [])
    categories = dict.fromkeys([*recipe.categories, *guess_categories(dataset, columns, chosen)])
    return as_model(replace(recipe, categories=tuple(categories)), model, columns, options)


def as_model(recipe: Recipe, model: str, columns: Roles, options: Mapping[str, Any]) -> Recipe:
    """Changes the model, and keeps all else that the new one can take.

    A λ set by hand belongs to the old model's penalty, and so goes.
    """
    entry, before = find_model(model), recipe.smoothing
    criterion = before.criterion if before.criterion in entry.constructor.criteria else None
    smoothing = Smoothing(
        criterion, sigma=before.sigma, cost=before.cost if entry.can(Ability.COST_FACTOR) else 1.0
    )
    project = recipe.project and entry.measures_distance and _has_degrees(columns)
    return with_usable_scales(
        replace(recipe, model=model, columns=columns, options=options, project=project, smoothing=smoothing)
    )


def _has_degrees(columns: Roles) -> bool:
    return find_plane(columns.get("x", ()), ["degrees"]) is not None


def on_own_example(model: str) -> Recipe:
    """Returns the model's recipe on the example that its catalog entry names."""
    example = EXAMPLES[find_model(model).example]
    recipe = Recipe.of_example(example)
    return recipe if example.model == model else with_model(recipe, usual_table(example.name), model)


def for_large_data(recipe: Recipe, dataset: Dataset) -> list[tuple[str, Recipe]]:
    """Lists the ways to fit a spline that is past its limit, each with a label."""
    if KNOTS not in find_model(recipe.model).options:
        return []
    ways = (
        []
        if recipe.options.get(KNOTS.name)
        else [(f"Use {USUAL_KNOTS} knots", with_option(recipe, KNOTS.name, USUAL_KNOTS))]
    )
    if len(recipe.columns["x"]) <= MULTIGRID.most_predictors:
        ways.insert(0, ("Use multigrid", with_model(recipe, dataset, MULTIGRID.name)))
    if len(recipe.columns["x"]) == 1 and (recipe.options.get(ORDER.name) or recipe.options.get(KNOTS.name)):
        ways[0] = (
            "Use order 2 on every site",
            with_option(with_option(recipe, KNOTS.name, None), ORDER.name, None),
        )
    return ways


def as_multigrid(recipe: Recipe, dataset: Dataset) -> Recipe | None:
    """Returns the same spline on a grid, if the recipe is of a surface that multigrid can approximate."""
    is_plain = KNOTS in find_model(recipe.model).options and not recipe.options.get(KNOTS.name)
    if not is_plain or len(recipe.columns["x"]) != 2 or recipe.options.get(ORDER.name) not in (None, 2):
        return None
    smoothing = recipe.smoothing
    is_offered = smoothing.criterion in (None, *MULTIGRID.constructor.criteria)
    return replace(
        with_model(recipe, dataset, MULTIGRID.name),
        columns=recipe.columns,
        smoothing=replace(smoothing if is_offered else smoothing.by(), cost=1.0),
    )


def as_additive(recipe: Recipe, dataset: Dataset) -> Recipe | None:
    """Returns a model of counts or two classes, with a curve for each of the same predictors."""
    entry = find_model(recipe.model)
    if ADDITIVE in entry.options:
        return None if recipe.options.get(ADDITIVE.name) else with_option(recipe, ADDITIVE.name, True)
    if not entry.can(Ability.CLASSES) or dataset.frame[recipe.columns["y"][0]].nunique() != 2:
        return None
    columns = {role: recipe.columns[role] for role in ("x", "y")}
    options = {ADDITIVE.name: True, FAMILY.name: "binomial"}
    return as_model(recipe, GENERALIZED.name, columns, options)


def with_columns(recipe: Recipe, role: str, names: tuple[str, ...]) -> Recipe:
    """A column that takes a new part gives up its old one. A new response drops the old one's truth."""
    columns = {other: tuple(n for n in own if n not in names) for other, own in recipe.columns.items()}
    columns[role] = names
    if role == "y":
        columns.update(dict.fromkeys(find_model(recipe.model).truth_roles, ()))
    project = recipe.project and _has_degrees(columns)
    if recipe.by in names:
        recipe = with_series_by(recipe, None)
    return _on_new_scale(
        replace(recipe, project=project, columns={role: own for role, own in columns.items() if own})
    )


def with_series_by(recipe: Recipe, column: str | None) -> Recipe:
    """Fits a series for each value of this column, which gives up any other part. With None, the rows are one."""
    if column == recipe.by:
        return recipe
    if column in recipe.columns.get(COVARIATES.name, ()):
        recipe = without_covariates(recipe, [str(column)])
    columns = {role: tuple(name for name in own if name != column) for role, own in recipe.columns.items()}
    kept = {role: own for role, own in columns.items() if own}
    return _on_new_scale(replace(recipe, columns=kept, by=column, picked=None))


def with_categories(recipe: Recipe, names: tuple[str, ...]) -> Recipe:
    return _on_new_scale(replace(recipe, categories=names))


def with_picked(recipe: Recipe, name: str, lam: float) -> Recipe:
    """Picks out a series. A λ that was set by hand, and is now ``lam``, stays as it is though n may change."""
    if recipe.smoothing.log10_nlam is not None:
        recipe = replace(recipe, smoothing=recipe.smoothing.by(lam=lam))
    return replace(recipe, picked=name)


def without_rows(recipe: Recipe, numbers: Iterable[int], response: str) -> Recipe:
    """Leaves out the rows with these numbers. Of several responses, only this one loses them."""
    only = response if len(recipe.columns["y"]) > 1 else None
    return replace(recipe, row_edits=(*recipe.row_edits, *(RowEdit(row, response=only) for row in numbers)))


def with_covariate(recipe: Recipe, name: str) -> Recipe:
    """A thin plate spline becomes a partial one. A recipe that uses the column already stays as it is."""
    covariates = recipe.columns.get(COVARIATES.name, ())
    if name in (*recipe.columns["x"], *covariates):
        return recipe
    entry = find_model(recipe.model)
    if entry.with_covariates:
        recipe = as_model(recipe, entry.with_covariates, recipe.columns, recipe.options)
    elif not entry.has_role(COVARIATES):
        raise InputError(
            f"“{entry.label}” takes no covariate such as “{name}”. Choose “{PARTIAL.label}”, and add the raster again."
        )
    return with_columns(recipe, COVARIATES.name, (*covariates, name))


def without_covariates(recipe: Recipe, names: Collection[str]) -> Recipe:
    """A partial spline that is left with no covariate becomes a thin plate spline."""
    rest = tuple(name for name in recipe.columns.get(COVARIATES.name, ()) if name not in names)
    recipe = with_columns(recipe, COVARIATES.name, rest)
    for entry in MODELS.values():
        if entry.with_covariates == recipe.model and not rest:
            return as_model(recipe, entry.name, recipe.columns, recipe.options)
    return recipe


def with_projection(recipe: Recipe, project: bool) -> Recipe:
    return _on_new_scale(replace(recipe, project=project))


def with_response_scale(recipe: Recipe, scale: str | None) -> Recipe:
    """Changes the response's scale.

    A λ set by hand has no units of the response and so stays, but a target for the RSS cannot.
    """
    changed = replace(recipe, transform_y=scale)
    return changed if recipe.smoothing.rss is None else _on_new_scale(changed)


def with_logged(recipe: Recipe, names: tuple[str, ...]) -> Recipe:
    return _on_new_scale(replace(recipe, transform_x=names))


def with_filter(recipe: Recipe, column: str, values: tuple[str, ...]) -> Recipe:
    """Sets a column's filter. With no values, the column no longer filters the rows."""
    return replace(recipe, where={name: own for name, own in {**recipe.where, column: values}.items() if own})


def with_option(recipe: Recipe, name: str, value: Any) -> Recipe:
    edited = replace(recipe, options={**recipe.options, name: value})
    return _on_new_scale(edited) if name in ("order", "scale", ADDITIVE.name, FAMILY.name) else edited


def _on_new_scale(recipe: Recipe) -> Recipe:
    """A λ set by hand means nothing once the penalty's units change. An edf has no units."""
    is_void = recipe.smoothing.is_manual and recipe.smoothing.edf is None
    return replace(recipe, smoothing=recipe.smoothing.by()) if is_void else recipe
