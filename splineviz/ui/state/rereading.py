"""What of an analysis carries over when its file is read again."""

from collections.abc import Callable, Mapping
from dataclasses import replace

from engine.core.errors import InputError
from splineviz.analysis.raster_values import with_raster_values
from splineviz.analysis.recipe import Recipe
from splineviz.analysis.recipe_changes import with_names
from splineviz.data.dataset import Dataset
from splineviz.ui.state.request import Request


def reread(carry: Callable[[Recipe, Dataset], Recipe], before: Request, dataset: Dataset) -> Request:
    """Returns the request for a new reading. It has no pins, since the values behind their figures may have changed."""
    dataset = _with_columns_of_rasters(dataset, before.recipe, before)
    return Request(
        recipe=carry(before.recipe, dataset),
        upload=dataset,
        views=before.views,
        settings=before.settings,
        rasters=before.rasters,
    )


def renamed(names: Mapping[str, str], before: Request, dataset: Dataset) -> Request:
    held = {names.get(name, name): value for name, value in before.settings.held.items()}
    recipe = with_names(before.recipe, names)
    return Request(
        recipe=recipe,
        upload=_with_columns_of_rasters(dataset, recipe, before),
        views=before.views,
        settings=replace(before.settings, held=held),
        pins=tuple(replace(pin, recipe=with_names(pin.recipe, names)) for pin in before.pins),
        rasters={names.get(column, column): raster for column, raster in before.rasters.items()},
    )


def _with_columns_of_rasters(dataset: Dataset, recipe: Recipe, before: Request) -> Dataset:
    """Gives a new reading the columns that rasters supplied, if it still has the coordinates for them."""
    supplied = before.upload.from_rasters if before.upload else {}
    try:
        return with_raster_values(dataset, recipe, {name: before.rasters[name] for name in supplied})
    except InputError:
        return dataset
