"""Changes to a recipe's noise. Each hands λ back to the default criterion, since the old choice suited other noise."""

from collections.abc import Collection
from dataclasses import replace

from engine.core.noise.description import KINDS
from splineviz.analysis.recipe import Recipe
from splineviz.analysis.recipe_changes import with_columns, with_option
from splineviz.catalog.noise import NOISE, SEASON, SUBJECT


def noise_kinds(recipe: Recipe) -> tuple[str, ...]:
    return tuple(recipe.options.get(NOISE.name) or ())


def with_noise(recipe: Recipe, *kinds: str) -> Recipe:
    """Adds these kinds to those that the recipe has."""
    return with_only_noise(recipe, {*noise_kinds(recipe), *kinds})


def with_only_noise(recipe: Recipe, kinds: Collection[str]) -> Recipe:
    return _with_values(recipe, NOISE.name, tuple(kind for kind in KINDS if kind in kinds))


def with_subject(recipe: Recipe, column: str | None) -> Recipe:
    return _chosen_afresh(with_columns(recipe, SUBJECT.name, (column,) if column else ()))


def with_season(recipe: Recipe, *periods: float | str) -> Recipe:
    """Sets the season's periods. With none, there is no season."""
    return _with_values(recipe, SEASON.name, periods)


def _with_values(recipe: Recipe, option: str, values: tuple[float | str, ...]) -> Recipe:
    if values:
        return _chosen_afresh(with_option(recipe, option, values))
    others = {name: value for name, value in recipe.options.items() if name != option}
    return _chosen_afresh(replace(recipe, options=others))


def _chosen_afresh(recipe: Recipe) -> Recipe:
    return replace(recipe, smoothing=recipe.smoothing.by())
