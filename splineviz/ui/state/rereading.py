"""What of an analysis carries over when its file is read again."""

from collections.abc import Callable, Mapping
from dataclasses import replace

from splineviz.analysis.recipe import Recipe
from splineviz.analysis.recipe_changes import with_names
from splineviz.data.dataset import Dataset
from splineviz.ui.state.request import Request


def reread(carry: Callable[[Recipe, Dataset], Recipe], before: Request, dataset: Dataset) -> Request:
    """Returns the request for a new reading. It has no pins, since the values behind their figures may have changed."""
    return Request(
        recipe=carry(before.recipe, dataset),
        upload=dataset,
        views=before.views,
        settings=before.settings,
        rasters=before.rasters,
    )


def renamed(names: Mapping[str, str], before: Request, dataset: Dataset) -> Request:
    held = {names.get(name, name): value for name, value in before.settings.held.items()}
    return Request(
        recipe=with_names(before.recipe, names),
        upload=dataset,
        views=before.views,
        settings=replace(before.settings, held=held),
        pins=tuple(replace(pin, recipe=with_names(pin.recipe, names)) for pin in before.pins),
        rasters={names.get(column, column): raster for column, raster in before.rasters.items()},
    )
