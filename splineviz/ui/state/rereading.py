"""What of an analysis carries over when its file is read again."""

from collections.abc import Callable, Mapping
from dataclasses import replace

from splineviz.analysis.recipe import Recipe
from splineviz.analysis.recipe_changes import with_names
from splineviz.data.dataset import Dataset
from splineviz.ui.state.request import Request


def reread(carry: Callable[[Recipe, Dataset], Recipe], before: Request, dataset: Dataset) -> Request:
    """The values may be others, and the pins' figures with them."""
    return Request(
        carry(before.recipe, dataset), dataset, before.views, before.settings, rasters=before.rasters
    )


def renamed(names: Mapping[str, str], before: Request, dataset: Dataset) -> Request:
    held = {names.get(name, name): value for name, value in before.settings.held.items()}
    return Request(
        with_names(before.recipe, names),
        dataset,
        before.views,
        replace(before.settings, held=held),
        pins=tuple(replace(pin, recipe=with_names(pin.recipe, names)) for pin in before.pins),
        rasters={names.get(column, column): raster for column, raster in before.rasters.items()},
    )
