"""From a table and a recipe to a built model."""

from dataclasses import asdict, dataclass
from typing import Any

from engine.core.arrays import Array
from engine.core.errors import InputError, Note, Progress, no_progress
from engine.core.fit import Fit
from engine.core.linear_model import LinearModel
from engine.core.model import Model
from splineviz.catalog import find_model
from splineviz.catalog.entry import ModelEntry
from splineviz.data.dataset import Dataset
from splineviz.data.rows import UsableRows, usable_rows
from splineviz.recipe import Recipe, Smoothing

RESPONSE_ROLES = ("y", "truth")


@dataclass(frozen=True, eq=False)
class Analysis:
    dataset: Dataset
    recipe: Recipe
    entry: ModelEntry
    rows: UsableRows
    model: Model[Any]

    def fit(self, smoothing: Smoothing, resting: bool = True) -> Fit:
        if not resting and smoothing.log10_nlam is not None:
            return self.model.draft(smoothing.log10_nlam)
        return self.model.fit(**asdict(smoothing))

    def notes(self, fit: Fit) -> tuple[Note, ...]:
        """All that the user should know about the table and the fit, warnings first."""
        notes = (*self.rows.notes, *fit.notes, *self.dataset.notes)
        return tuple(sorted(notes, key=lambda note: not note.warning))

    def names(self, role: str) -> tuple[str, ...]:
        return tuple(self.rows.by_role[role].columns) if role in self.rows.by_role else ()

    def values(self, role: str) -> Array:
        """The role's columns in the rows that were used, as (n, columns)."""
        return self.rows.by_role[role].to_numpy(dtype=float)

    def label(self, role: str, column: int = 0) -> str:
        return self.dataset.label(self.names(role)[column])


def build_analysis(
    dataset: Dataset, recipe: Recipe, progress: Progress = no_progress, previous: Analysis | None = None
) -> Analysis:
    """The costly step. If only the response differs from ``previous``, its decomposition is reused."""
    entry = find_model(recipe.model)
    _check_roles(entry, recipe)
    rows = usable_rows(dataset, recipe.columns, [role.name for role in entry.roles if role.is_label])
    model: Model[Any]
    if previous and isinstance(previous.model, LinearModel) and _same_design(previous, recipe, rows):
        model = previous.model.with_response(rows.by_role["y"], rows.by_role.get("truth"))
    else:
        arguments = {
            role.argument or role.name: rows.by_role[role.name]
            for role in entry.roles
            if role.name in rows.by_role
        }
        model = entry.constructor(**arguments, **recipe.options, progress=progress)  # type: ignore[call-arg]
    return Analysis(dataset, recipe, entry, rows, model)


def _check_roles(entry: ModelEntry, recipe: Recipe) -> None:
    for role in entry.roles:
        if role.required and not recipe.columns.get(role.name):
            raise InputError(
                f"{entry.label} needs a column for “{role.label}”. Choose one that is not yet in use."
            )
    used = [name for role in ("x", "y", "covariates") for name in recipe.columns.get(role, ())]
    if len(set(used)) < len(used):
        twice = next(name for name in used if used.count(name) > 1)
        raise InputError(f"“{twice}” is chosen twice. A column can play only one part: remove it from one.")


def _same_design(previous: Analysis, recipe: Recipe, rows: UsableRows) -> bool:
    old, new = (
        {role: frame for role, frame in each.by_role.items() if role not in RESPONSE_ROLES}
        for each in (previous.rows, rows)
    )
    return (
        (previous.recipe.model, previous.recipe.options) == (recipe.model, recipe.options)
        and old.keys() == new.keys()
        and all(old[role].equals(new[role]) for role in new)
    )
