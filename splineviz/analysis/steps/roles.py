"""Refuses a recipe whose columns cannot play the parts that it gives them."""

from engine.core.errors import InputError
from splineviz.analysis.recipe import Recipe
from splineviz.catalog.entry import ModelEntry, Role
from splineviz.data.dataset import Dataset


def check_roles(dataset: Dataset, recipe: Recipe, entry: ModelEntry) -> None:
    for role in entry.roles:
        chosen = recipe.columns.get(role.name, ())
        if role.required and not chosen:
            raise InputError(
                f"{entry.label} needs a column for “{role.label}”. Choose one that is not yet in use."
            )
        for name in chosen:
            _check_kind(dataset, role, name)
    if recipe.label is not None and recipe.label not in dataset.names:
        raise InputError(f"{dataset.title} has no column “{recipe.label}” to name its rows. Choose another.")
    used = [name for role in entry.roles if role.is_exclusive for name in recipe.columns.get(role.name, ())]
    if len(set(used)) < len(used):
        twice = next(name for name in used if used.count(name) > 1)
        raise InputError(f"“{twice}” is chosen twice. A column can play only one part: remove it from one.")


def _check_kind(dataset: Dataset, role: Role, name: str) -> None:
    if name not in dataset.names:
        raise InputError(
            f"{dataset.title} has no column “{name}”. Its columns are: {', '.join(dataset.names[:60])}."
        )
    kind = dataset.kind(name)
    if kind not in role.kinds:
        example = next(iter(dataset.frame[name].dropna()), "")
        raise InputError(
            f"“{name}” holds {'dates' if kind == 'date' else 'text'}, such as “{str(example)[:30]}”, and "
            f"“{role.label}” needs numbers. Choose another column, or correct this one."
        )
