"""The flags that apply a note's remedy. They follow from how its recipe differs, so no remedy spells its own."""

import shlex
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import Any

from engine.core.errors import Note
from engine.scales.scale import LOG
from splineviz.analysis.notes.kinds import remedy_for
from splineviz.analysis.notes.remedies import NotedFit, Remedy
from splineviz.analysis.recipe import RECIPE_OPTIONS, Recipe
from splineviz.analysis.rescaling import loggable
from splineviz.analysis.table_fit import TableFit
from splineviz.batch import keywords
from splineviz.batch.keyword import Keyword, flag
from splineviz.batch.keywords import GivenKeywords
from splineviz.data.dataset import Dataset
from splineviz.data.row_edits import left_out

_KEYWORDS = {keyword.name: keyword for keyword in keywords.ALL}
# Naming another model discards what a saved analysis says of these.
_OF_THE_MODEL = {each.name for each in (*keywords.OPTIONS, *keywords.WAYS_TO_SMOOTH, *keywords.CRITERION)}


@dataclass(frozen=True)
class Advice:
    """It holds the keywords to add, with their values, and those to leave out."""

    label: str
    added: Mapping[str, Any]
    removed: tuple[str, ...]

    @property
    def flags(self) -> str:
        """Returns the flags to add, quoted for a POSIX shell."""
        return shlex.join(
            word for name, value in self.added.items() for word in _words(_KEYWORDS[name], value)
        )

    def as_plain(self) -> dict[str, Any]:
        return {"label": self.label, "add": self.flags, "leave_out": [flag(name) for name in self.removed]}

    def in_words(self, given: GivenKeywords) -> str:
        """Says what to change, as flags or in Python. No full stop follows, since that might be pasted too."""
        added = self.flags
        if not given.are_flags:
            added = ", ".join(f"{name}={value!r}" for name, value in self.added.items())
        removed = " and ".join(map(given.spelt, self.removed))
        if added and removed:
            return f"Leave out {removed}, and add {added}"
        return f"Add {added}" if added else f"Leave out {removed}"


def advice_on(
    note: Note,
    table_fit: TableFit,
    given: GivenKeywords,
    find: Callable[[NotedFit], Remedy | None] = remedy_for,
) -> Advice | None:
    """Returns how to apply the note's remedy, if it has one that flags can express."""
    analysis = table_fit.analysis
    remedy = find(NotedFit(note, analysis.recipe, analysis, table_fit.fit))
    if remedy is None or not _has_flags(analysis.recipe, remedy.recipe, analysis.dataset):
        return None
    before, after = _keyword_values(analysis.recipe), _keyword_values(remedy.recipe)
    if before["model"] != after["model"]:
        before = {name: value for name, value in before.items() if name in given or name not in _OF_THE_MODEL}
    added = {name: value for name, value in after.items() if before.get(name) != value}
    removed = tuple(name for name in before if name not in after and name in given)
    return Advice(label=remedy.label, added=added, removed=removed) if added or removed else None


def _has_flags(before: Recipe, after: Recipe, dataset: Dataset) -> bool:
    """No flag gives a row new values, takes it from one response alone, or logs only some of the predictors."""
    if any(edit.values or edit.response for edit in after.row_edits[len(before.row_edits) :]):
        return False
    return after.logged in (before.logged, loggable(dataset, after), ())


def _keyword_values(recipe: Recipe) -> dict[str, Any]:
    """Returns the keywords that give this recipe, without any that is at its default."""
    smoothing = recipe.smoothing
    values: dict[str, Any] = {
        "model": recipe.model,
        **recipe.columns,
        **recipe.options,
        **{option.name: getattr(recipe, option.name) for option in RECIPE_OPTIONS},
        "transform_y": recipe.transform_y,
        "transform_x": LOG.name if recipe.logged else None,
        "where": [f"{name}={value}" for name, own in recipe.where.items() for value in own],
        "drop_rows": left_out(recipe.row_edits),
        "select": smoothing.criterion,
        "lam": smoothing.lam,
        "edf": smoothing.edf,
        "rss": smoothing.rss,
        "sigma": smoothing.sigma,
        "cost": None if smoothing.cost == 1 else smoothing.cost,
    }
    listed = {name: list(value) if isinstance(value, tuple) else value for name, value in values.items()}
    return {name: value for name, value in listed.items() if not _is_unset(value)}


def _is_unset(value: Any) -> bool:
    return value is None or value is False or (isinstance(value, list) and not value)


def _words(keyword: Keyword, value: Any) -> list[str]:
    """Returns the flag and its values, as the command's arguments."""
    name = flag(keyword.name)
    if keyword.count == 0:
        return [name]
    texts = [str(each) for each in value] if isinstance(value, list) else [str(value)]
    if keyword.is_by_column:
        return [f"{name}={text}" for text in texts]
    if keyword.count is None:
        texts = [",".join(texts)]
    # A column's name that starts with a dash would be taken for a flag.
    if len(texts) == 1 and texts[0].startswith("-"):
        return [f"{name}={texts[0]}"]
    return [name, *texts]
