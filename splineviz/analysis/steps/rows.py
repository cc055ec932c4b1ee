"""The steps that choose and change rows. New points pass through none of them."""

import numpy as np

from splineviz.analysis.steps.preparation import Preparation
from splineviz.data.filters import conditions_on, filtered
from splineviz.data.row_edits import edited
from splineviz.data.rows import usable_rows


def keep_filtered_rows(preparation: Preparation) -> None:
    preparation.conditions = conditions_on(preparation.table, preparation.recipe.where)
    preparation.table = filtered(preparation.table, preparation.conditions)


def apply_edits(preparation: Preparation) -> None:
    """An edit to a row that the filter stops is passed over."""
    edits = preparation.recipe.row_edits
    if edits and preparation.conditions:
        stopped = set(np.setdiff1d(preparation.source.row_numbers, preparation.table.row_numbers).tolist())
        edits = tuple(edit for edit in edits if edit.row not in stopped)
    preparation.table, preparation.row_edits = edited(preparation.table, edits), edits

    changed = {name for edit in edits for name in edit.values or ()}
    if changed & set(preparation.names("x")):
        # The truth is not known at a site that was added or moved.
        for role in preparation.entry.truth_roles:
            preparation.variables.pop(role, None)


def keep_usable_rows(preparation: Preparation) -> None:
    table, roles = preparation.table, preparation.roles
    names = list(dict.fromkeys(name for role in roles for name in preparation.names(role.name)))
    sizes = {name: role.label for role in roles if role.is_size for name in preparation.names(role.name)}
    scales = preparation.scales["x"] | preparation.scales.get("y", {})
    is_usable, notes = usable_rows(table, names, sizes, scales, preparation.recipe.label)
    preparation.given, preparation.row_numbers = (
        table.frame.loc[is_usable, names],
        table.row_numbers[is_usable],
    )
    preparation.notes += notes
