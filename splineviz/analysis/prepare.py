"""From a table and a recipe to a model's arguments, by a list of steps."""

from splineviz.analysis.prepared import Prepared, PreparedRows
from splineviz.analysis.recipe import Recipe
from splineviz.analysis.rescaling import rescaled_options, scales_by_role
from splineviz.analysis.steps.columns import make_indicators, project_to_km, put_in_map_order, put_on_scales
from splineviz.analysis.steps.preparation import Preparation
from splineviz.analysis.steps.roles import check_roles
from splineviz.analysis.steps.rows import apply_edits, keep_filtered_rows, keep_usable_rows
from splineviz.analysis.variables import Variable, model_columns
from splineviz.catalog import find_model
from splineviz.data.dataset import Dataset

STEPS = (
    keep_filtered_rows,
    apply_edits,
    keep_usable_rows,
    put_in_map_order,
    make_indicators,
    put_on_scales,
    project_to_km,
)


def prepare(dataset: Dataset, recipe: Recipe) -> Prepared:
    entry = find_model(recipe.model)
    check_roles(dataset, recipe, entry)
    as_in_the_table = {
        role.name: tuple(Variable(name, title=name) for name in recipe.columns[role.name])
        for role in entry.roles
        if recipe.columns.get(role.name)
    }
    scales = scales_by_role(dataset, recipe, entry)
    preparation = Preparation(
        source=dataset, recipe=recipe, entry=entry, scales=scales, table=dataset, variables=as_in_the_table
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
        notes=(*preparation.notes, *preparation.table.notes_on(given.columns)),
        conditions=preparation.conditions,
        row_edits=preparation.row_edits,
    )
    return Prepared(dataset, recipe, entry, rows)
