"""From a table and a recipe to a model's arguments, by a list of steps."""

from dataclasses import replace

from splineviz.analysis.prepared import Prepared, PreparedRows
from splineviz.analysis.recipe import Recipe
from splineviz.analysis.rescaling import rescaled_options, scales_by_role
from splineviz.analysis.series.parts import Part, parts_of, picked_name
from splineviz.analysis.steps.columns import make_indicators, project_to_km, put_in_map_order, put_on_scales
from splineviz.analysis.steps.preparation import Preparation
from splineviz.analysis.steps.roles import check_roles
from splineviz.analysis.steps.rows import apply_edits, keep_usable_rows
from splineviz.analysis.variables import Variable, model_columns
from splineviz.catalog import find_model
from splineviz.data.dataset import Dataset

STEPS = (
    apply_edits,
    keep_usable_rows,
    put_in_map_order,
    make_indicators,
    put_on_scales,
    project_to_km,
)


def prepare(dataset: Dataset, recipe: Recipe) -> Prepared:
    """Prepares the rows that pass the filter. Of many series, it prepares the one that the recipe picks out."""
    check_recipe(dataset, recipe)
    parts = parts_of(dataset, recipe)
    name = picked_name(list(parts), recipe)
    return prepare_part(dataset, replace(recipe, picked=name) if recipe.has_series else recipe, parts[name])


def check_recipe(dataset: Dataset, recipe: Recipe) -> None:
    """Finds the faults that do not depend on the rows, and so are every series' own."""
    entry = find_model(recipe.model)
    check_roles(dataset, recipe, entry)
    scales_by_role(dataset, recipe, entry)


def prepare_part(dataset: Dataset, recipe: Recipe, part: Part) -> Prepared:
    entry, columns = find_model(recipe.model), {**recipe.columns, "y": (part.response,)}
    as_in_the_table = {
        role.name: tuple(Variable(name, title=name) for name in columns[role.name])
        for role in entry.roles
        if columns.get(role.name)
    }
    preparation = Preparation(
        source=dataset,
        recipe=recipe,
        entry=entry,
        scales=scales_by_role(dataset, replace(recipe, columns=columns), entry),
        table=part.table,
        variables=as_in_the_table,
    )
    for step in STEPS:
        step(preparation)

    given, variables = preparation.given, preparation.variables
    rows = PreparedRows(
        given=given,
        row_numbers=preparation.row_numbers,
        variables=variables,
        by_role={role: model_columns(own, given) for role, own in variables.items()},
        edited=preparation.table,
        options=rescaled_options(recipe, entry, given, variables),
        notes=(*preparation.notes, *preparation.table.notes_on(given.columns.tolist())),
        conditions=part.conditions,
        row_edits=preparation.row_edits,
        of_every_series=part.whole if recipe.has_series else None,
        group=part.group,
    )
    return Prepared(dataset, recipe, entry, rows)
