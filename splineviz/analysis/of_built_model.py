"""Makes an analysis round a model that is already built, so that the page's charts can draw it."""

from collections.abc import Mapping

import numpy as np
import pandas as pd

from engine.core.arrays import Array
from engine.core.fit import Fit
from engine.core.inputs import Columns
from engine.core.model import Model
from splineviz.analysis.build import Analysis
from splineviz.analysis.prepared import PreparedRows
from splineviz.analysis.recipe import Recipe
from splineviz.analysis.variables import Variable
from splineviz.catalog import entry_of
from splineviz.data.dataset import Dataset
from splineviz.data.reading.names import column_names

MICROSECONDS_PER_DAY = 86_400_000_000


def analysis_of_built_model(model: Model[Fit]) -> Analysis:
    entry, by_role = entry_of(model), _frames(model.data.by_role())
    table = pd.concat(by_role.values(), axis=1)
    numbers = 1 + (np.arange(model.n) if model.rows_used is None else model.rows_used)
    dataset = Dataset("The data", table, numbers)
    recipe = Recipe(entry.name, {role: tuple(frame.columns) for role, frame in by_role.items()})
    variables = {role: tuple(Variable(name, title=name) for name in frame) for role, frame in by_role.items()}
    rows = PreparedRows(
        given=table, row_numbers=numbers, variables=variables, by_role=by_role, edited=dataset
    )
    return Analysis(dataset, recipe, entry, rows, model)


def _frames(by_role: Mapping[str, Columns]) -> dict[str, pd.DataFrame]:
    """Returns a frame for each role. No two columns share a name, and predictors that were dates are dates again."""
    names = [name for columns in by_role.values() for name in columns.names]
    distinct_names = iter(column_names(names, len(names)))
    frames = {}
    for role, columns in by_role.items():
        frame = {}
        for position, values in enumerate(columns.values.T):
            is_date = position in columns.dated and role != "y"
            frame[next(distinct_names)] = as_dates(values) if is_date else values
        frames[role] = pd.DataFrame(frame)
    return frames


def as_dates(days: Array) -> Array:
    """Returns the dates that are these numbers of days after the start of 1970."""
    return np.round(np.asarray(days, dtype=float) * MICROSECONDS_PER_DAY).astype("datetime64[us]")
