"""What a visit opens on."""

from collections.abc import Callable, Mapping
from dataclasses import replace
from typing import TypeVar

from engine.core.errors import InputError
from splineviz.analysis import recipe_changes
from splineviz.analysis.recipe import Recipe
from splineviz.analysis.saved import Saved, with_link
from splineviz.catalog import find_model
from splineviz.examples import OPENING_EXAMPLE, find_example, usual_table

Found = TypeVar("Found")


def opening(start: Saved | None, link: Mapping[str, str]) -> tuple[Saved, list[str]]:
    """Returns what a visit opens on, and what was wrong with its link. A bad part spoils no other."""
    faults: list[str] = []
    example = _look_up(find_example, link.get("example"), faults)
    entry = _look_up(find_model, link.get("model"), faults)
    if start and not example:
        if entry and start.dataset:
            start = Saved(recipe_changes.for_table(start.dataset, entry.name), start.dataset)
        return start, faults
    example = example or find_example(entry.example if entry else OPENING_EXAMPLE)
    recipe = Recipe.of_example(example)
    if entry:
        recipe = recipe_changes.with_model(recipe, usual_table(example.name), entry.name)
    linked, other_faults = with_link(recipe, link)
    return replace(linked, dataset=start.dataset if start else None), faults + other_faults


def _look_up(find: Callable[[str], Found], name: str | None, faults: list[str]) -> Found | None:
    """Returns what has that name. If nothing has, the reason is added to ``faults``."""
    if name is None:
        return None
    try:
        return find(name)
    except InputError as error:
        faults.append(str(error))
        return None
