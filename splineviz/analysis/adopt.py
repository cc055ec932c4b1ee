"""An analysis round a model that is already built, so that the page's charts can draw it."""

from itertools import islice

import numpy as np
import pandas as pd

from engine.core.arrays import Array
from engine.core.fit import Fit
from engine.core.model import Model
from splineviz.analysis.build import Analysis
from splineviz.analysis.prepared import PreparedRows
from splineviz.analysis.recipe import Recipe
from splineviz.analysis.variables import Variable
from splineviz.catalog.built import entry_of, values_of
from splineviz.data.dataset import Dataset
from splineviz.data.reading.names import column_names

MICROSECONDS_PER_DAY = 86_400_000_000


def adopt(model: Model[Fit]) -> Analysis:
    entry, values = entry_of(model), values_of(model)
    wanted = [name for role in values for name in model.given[role].names]
    distinct = iter(column_names(wanted, len(wanted)))
    by_role = {}
    for role, array in values.items():
        dates = model.given[role].dates
        columns = zip(islice(distinct, len(dates)), array.reshape(model.n, -1).T, dates, strict=True)
        by_role[role] = pd.DataFrame(
            {
                name: as_dates(column) if is_date and role != "y" else column
                for name, column, is_date in columns
            }
        )
    table = pd.concat(by_role.values(), axis=1)
    numbers = 1 + (np.arange(model.n) if model.rows_used is None else model.rows_used)
    dataset = Dataset("The data", table, numbers)
    recipe = Recipe(entry.name, {role: tuple(frame.columns) for role, frame in by_role.items()})
    variables = {role: tuple(Variable(name, title=name) for name in frame) for role, frame in by_role.items()}
    rows = PreparedRows(
        given=table, row_numbers=numbers, variables=variables, by_role=by_role, edited=dataset
    )
    return Analysis(dataset, recipe, entry, rows, model)


def as_dates(days: Array) -> Array:
    """From days since 1970."""
    return np.round(np.asarray(days, dtype=float) * MICROSECONDS_PER_DAY).astype("datetime64[us]")
