"""Refuses a recipe whose columns cannot play the parts that it gives them."""

from engine.core.errors import InputError
from splineviz.analysis.recipe import Recipe
from splineviz.catalog.entry import ModelEntry, Role
from splineviz.data.dataset import Dataset


def check_roles(dataset: Dataset, recipe: Recipe, entry: ModelEntry) -> None:
    for role in entry.roles:
        chosen = recipe.columns.get(role.name, ())
        if role.required and not chosen:
            raise InputError(_why_unfilled(dataset, recipe, entry, role))
        for name in chosen:
            _check_kind(dataset, role, name)
    if recipe.label is not None and recipe.label not in dataset.names:
        raise InputError(f"{dataset.title} has no column “{recipe.label}” to name its rows. Choose another.")
    _check_series(dataset, recipe, entry)
    used = [name for role in entry.roles if role.is_exclusive for name in recipe.columns.get(role.name, ())]
    if len(set(used)) < len(used):
        twice = next(name for name in used if used.count(name) > 1)
        raise InputError(f"“{twice}” is chosen twice. A column can play only one part: remove it from one.")


def _check_series(dataset: Dataset, recipe: Recipe, entry: ModelEntry) -> None:
    if recipe.by is not None:
        if recipe.by not in dataset.names:
            raise InputError(
                f"{dataset.title} has no column “{recipe.by}” to split its rows by. Choose another."
            )
        for role in entry.roles:
            if role.is_exclusive and recipe.by in recipe.columns.get(role.name, ()):
                raise InputError(
                    f"“{recipe.by}” is the same throughout each series, so it cannot also be in “{role.label}”. "
                    "Remove it from one of the two."
                )
    truths = [name for role in entry.truth_roles for name in recipe.columns.get(role, ())]
    if truths and len(recipe.columns["y"]) > 1:
        raise InputError(
            f"“{truths[0]}” can be the truth of only one response. Leave it out, or fit one response."
        )


def _why_unfilled(dataset: Dataset, recipe: Recipe, entry: ModelEntry, role: Role) -> str:
    """Says why the role has no column. The user is told to choose one only if the table has one that would do."""
    if not dataset.names_of(["number"]) and not dataset.names_of(_response_kinds(entry)):
        return _why_no_numbers(dataset)
    in_use = {name for each in entry.roles if each.is_exclusive for name in recipe.columns.get(each.name, ())}
    suitable = dataset.names_of(role.kinds)
    free = [name for name in suitable if name not in in_use]
    need = f"{entry.label} needs a column for “{role.label}”"
    if any(dataset.frame[name].nunique() > 1 for name in free):
        return f"{need}. Choose one that is not yet in use."
    remedy = "Add a column of numbers that vary, and open the table again."
    if len(in_use) > 1:
        remedy = "Free one that plays another part, or add one to the table."
    if free:
        return f"{need}, but {_why_useless(dataset, free[0])}, and no other that is free varies. {remedy}"
    return f"{need}, but {dataset.title} has no other column of numbers. {remedy}"


def _response_kinds(entry: ModelEntry) -> list[str]:
    return [kind for role in entry.roles if role.name == "y" for kind in role.kinds]


def _why_no_numbers(dataset: Dataset) -> str:
    message = f"{dataset.title} has no column of numbers, so there is nothing to smooth."
    for name in dataset.names_of(["text"]):
        cells = dataset.frame[name].dropna()
        if len(cells):
            message += f" “{name}” holds text, such as “{str(cells.iloc[0])[:30]}”."
            break
    return f"{message} If it should hold numbers, check how the file is read, or correct its cells."


def _why_useless(dataset: Dataset, name: str) -> str:
    if dataset.frame[name].isna().all():
        return f"“{name}” is empty"
    return f"“{name}” has the same value in every row"


def _check_kind(dataset: Dataset, role: Role, name: str) -> None:
    if name not in dataset.frame:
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
