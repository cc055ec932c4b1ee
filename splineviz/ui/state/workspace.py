"""A visitor's open tables, and how each table and each model was left."""

import hashlib
from dataclasses import replace
from weakref import WeakKeyDictionary

import pandas as pd

from engine.core.abilities import Ability
from splineviz.analysis.recipe import Recipe
from splineviz.analysis.recipe_changes import as_model, for_table
from splineviz.analysis.saved import Saved
from splineviz.catalog import MODELS
from splineviz.data.dataset import Dataset
from splineviz.ui.state.request import Request

MAX_TABLES = 10

_file_keys: WeakKeyDictionary[Dataset, str] = WeakKeyDictionary()


def file_key(dataset: Dataset) -> str:
    """It is the same for every reading of one file, in any process. For a large file, ask first off the event loop."""
    if dataset not in _file_keys:
        key = hashlib.blake2b(dataset.title.encode(errors="replace"), digest_size=12)
        if dataset.source:
            key.update(dataset.source.content)
        else:
            own = dataset.frame.drop(columns=list(dataset.from_rasters))
            key.update(ascii((own.columns.tolist(), dict(dataset.units))).encode())
            key.update(pd.util.hash_pandas_object(own).to_numpy().tobytes())
        _file_keys[dataset] = key.hexdigest()
    return _file_keys[dataset]


def table_of(request: Request) -> str:
    """Returns an example's name, or a file's key."""
    return file_key(request.upload) if request.upload else str(request.recipe.example)


def first_request_for(dataset: Dataset) -> Request:
    """Returns the request with which a table opens: the usual model, on the likeliest columns."""
    return Request(for_table(dataset), dataset)


def request_for(saved: Saved) -> Request:
    upload = None if saved.recipe.example else saved.dataset
    return Request(saved.recipe, upload, saved.views, saved.settings, pins=saved.pins, rasters=saved.rasters)


class Workspace:
    def __init__(self) -> None:
        self.analyses: dict[str, Request] = {}  # table → how it was left
        self.recipes: dict[tuple[str, str], Recipe] = {}  # table and model → its last good recipe

    @property
    def uploads(self) -> dict[str, Dataset]:
        return {table: request.upload for table, request in self.analyses.items() if request.upload}

    def remember(self, request: Request, has_fit: bool = False) -> None:
        table = table_of(request)
        self.analyses[table] = request
        if has_fit:
            self.recipes[table, request.recipe.model] = request.recipe

    def close(self, table: str) -> None:
        self.analyses.pop(table, None)
        self.recipes = {key: recipe for key, recipe in self.recipes.items() if key[0] != table}

    def recipe_as_left(self, request: Request, model: str) -> Recipe | None:
        """Returns the recipe with the columns, options and any λ set by hand that this model was left with."""
        left, now = self.recipes.get((table_of(request), model)), request.recipe
        if left is None:
            return None
        used = {name for names in left.columns.values() for name in names}
        if not used <= set(request.dataset.names):
            return None
        # The model being left may have been unable to hold a scale or a projection.
        entry = MODELS[now.model]
        if not entry.measures_distance:
            now = replace(now, project=left.project)
        if not entry.can(Ability.RESPONSE_SCALE):
            now = replace(now, transform_y=left.transform_y)
        if not entry.can(Ability.PREDICTOR_SCALE):
            now = replace(now, transform_x=left.transform_x)
        recipe = as_model(now, model, left.columns, left.options)
        has_same_penalty = (recipe.project, recipe.logged) == (left.project, left.logged)
        if left.smoothing.is_manual and has_same_penalty:
            return replace(recipe, smoothing=left.smoothing)
        return recipe

    def earlier_version(self, dataset: Dataset) -> Recipe | None:
        """Returns the recipe in use on an open file of the same name and columns, such as one since corrected."""
        for request in reversed(self.analyses.values()):
            upload, smoothing = request.upload, request.recipe.smoothing
            if upload and upload.title == dataset.title and upload.names == dataset.names:
                if smoothing.is_manual:
                    smoothing = smoothing.by()
                return replace(request.recipe, row_edits=(), smoothing=smoothing)
        return None
