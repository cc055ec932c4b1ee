"""The steps that choose and change rows. New points pass through none of them."""

from dataclasses import replace

import numpy as np

from engine.core.errors import InputError
from splineviz.analysis.steps.preparation import Preparation
from splineviz.data.row_edits import RowEdit, edited
from splineviz.data.rows import usable_rows


def apply_edits(preparation: Preparation) -> None:
    """An edit to a row that the filter stops, or to another series, is passed over."""
    recipe, response = preparation.recipe, preparation.names("y")[0]
    edits = tuple(edit for edit in recipe.row_edits if edit.response in (None, response))
    if edits and recipe.by:
        _check_edits_keep_their_series(edits, preparation)
    if edits and len(preparation.table.frame) < len(preparation.source.frame):
        stopped = set(np.setdiff1d(preparation.source.row_numbers, preparation.table.row_numbers).tolist())
        edits = tuple(edit for edit in edits if edit.row not in stopped)
    if edits and len(recipe.columns["y"]) > 1:
        edits = _without_other_responses(edits, set(recipe.columns["y"]) - {response})
    preparation.table, preparation.row_edits = edited(preparation.table, edits), edits

    changed = {name for edit in edits for name in edit.values or ()}
    if changed & set(preparation.names("x")):
        # The truth is not known at a site that was added or moved.
        for role in preparation.entry.truth_roles:
            preparation.variables.pop(role, None)


def _check_edits_keep_their_series(edits: tuple[RowEdit, ...], preparation: Preparation) -> None:
    by, changes = preparation.recipe.by, [edit for edit in edits if edit.values]
    is_added = ~np.isin([edit.row for edit in changes], preparation.source.row_numbers)
    if is_added.any() or any(by in (edit.values or ()) for edit in changes):
        raise InputError(
            f"An edit adds a row or changes “{by}”, so its series is not known. Reset the edits, or edit the file."
        )


def _without_other_responses(edits: tuple[RowEdit, ...], others: set[str]) -> tuple[RowEdit, ...]:
    kept = []
    for edit in edits:
        if edit.values is None:
            kept.append(edit)
        elif own := {name: value for name, value in edit.values.items() if name not in others}:
            kept.append(replace(edit, values=own))
    return tuple(kept)


def keep_usable_rows(preparation: Preparation) -> None:
    table, roles = preparation.table, preparation.roles
    names = list(dict.fromkeys(name for role in roles for name in preparation.names(role.name)))
    sizes = {name: role.label for role in roles if role.is_size for name in preparation.names(role.name)}
    scales = preparation.scales["x"] | preparation.scales.get("y", {})
    is_usable, notes = usable_rows(table, names, sizes, scales, preparation.recipe.label)
    given = (
        table.frame if names == table.names else table.frame.take(list(map(table.names.index, names)), axis=1)
    )
    preparation.given = given if is_usable.all() else given[is_usable]
    preparation.row_numbers = table.row_numbers[is_usable]
    preparation.notes += notes
