"""What a visit opens on."""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any

from engine.core.errors import InputError
from splineviz.analysis import recipe_changes
from splineviz.analysis.recipe import Recipe
from splineviz.analysis.saved import Saved, with_link
from splineviz.catalog import find_model
from splineviz.examples import OPENING_EXAMPLE, find_example, usual_table


def opening(start: Saved | None, link: Mapping[str, str]) -> tuple[Saved, list[str]]:
    """What a visit opens on, and what was wrong with its link. A bad part spoils no other."""
    found: dict[str, Any] = {}
    faults = []
    for name, find in (("example", find_example), ("model", find_model)):
        try:
            found[name] = find(link[name]) if name in link else None
        except InputError as error:
            found[name] = None
            faults.append(str(error))
    example, entry = found["example"], found["model"]
    if start and not example:
        if entry and start.dataset:
            start = Saved(recipe_changes.for_table(start.dataset, entry.name), start.dataset)
        return start, faults
    example = example or find_example(entry.example if entry else OPENING_EXAMPLE)
    recipe = Recipe.of_example(example)
    linked, more = with_link(
        recipe_changes.with_model(recipe, usual_table(example.name), entry.name) if entry else recipe, link
    )
    return replace(linked, dataset=start.dataset if start else None), faults + more
