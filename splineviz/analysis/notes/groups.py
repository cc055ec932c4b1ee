"""The notes that a table plainly has groups: as series that are pooled, or as numbers that only label."""

import re

import numpy as np
import pandas as pd

from engine.core.abilities import Ability
from engine.core.arrays import Array, Indices
from engine.core.duplicate_rows import count_distinct, row_keys
from engine.core.errors import Note
from splineviz.analysis.build import Analysis
from splineviz.analysis.series.parts import MAX_SERIES
from splineviz.analysis.steps.columns import MAX_LEVELS
from splineviz.catalog.likely_columns import is_named_as_group
from splineviz.data.dataset import Dataset

MOST_COLUMNS, MOST_ROWS, MOST_OFFERED = 40, 200_000, 2
# A group has at least so many rows on average, and so many different sites.
FEWEST_ROWS, FEWEST_SITES = 6, 4
# Groups are series of their own if a site is in this many of them on average, or in all if there are fewer.
LEAST_SHARING = 1.5
# A column of more values than this is taken for an amount, unless its name says otherwise.
MOST_UNNAMED_LEVELS = 8
_AMOUNT = re.compile(
    r"dose|conc|age|count|size|score|temp|time|year|month|day|hour|week|depth|rank", re.IGNORECASE
)


def group_notes(analysis: Analysis) -> list[Note]:
    return [*_pooled_series(analysis), *_numbers_that_label(analysis)]


def _pooled_series(analysis: Analysis) -> list[Note]:
    """Looks for columns whose values each have their own rows at much the same sites."""
    model = analysis.model
    if (
        analysis.recipe.by
        or not model.can(Ability.PLACES)
        or model.can(Ability.CLASSES)
        or model.n > MOST_ROWS
    ):
        return []
    sites = row_keys(model.data.x.values.T)
    if model.n < LEAST_SHARING * count_distinct(sites):
        return []
    site_numbers, table = np.unique(sites, return_inverse=True)[1], analysis.rows.edited
    rows = pd.Index(table.row_numbers).get_indexer(analysis.rows.row_numbers)
    spare = [name for name in table.names_of(["text", "number"]) if name not in analysis.rows.given]
    counts = {name: _series_count(table, name, rows, site_numbers) for name in spare[:MOST_COLUMNS]}
    # The finest and the coarsest are the likeliest to be wanted, such as each animal and each treatment.
    found = sorted((name for name, count in counts.items() if count), key=lambda name: -counts[name])
    if not found:
        return []
    offered = tuple(dict.fromkeys([found[0], found[-1]]))
    listed = " and ".join(f"{counts[name]:,} values of “{name}”" for name in offered)
    message = f"This fit pools the rows of {listed}. Each value can have a fit of its own."
    return [Note("pooled_series", message, figures={"columns": offered})]


def _series_count(table: Dataset, name: str, rows: Indices, sites: Indices) -> int:
    """Returns the number of series that this column would make, or 0 if it does not label series."""
    labels, values = pd.factorize(table.frame[name].iloc[rows])
    count, is_number = len(values), table.kind(name) == "number"
    if labels.min() < 0 or not 2 <= count <= min(len(rows) / FEWEST_ROWS, MAX_SERIES):
        return 0
    if is_number and (np.any(values.to_numpy() % 1) or not _numbers_name_runs(name, labels, count)):
        return 0
    pairs = len(np.unique(labels * (sites.max() + 1) + sites))
    is_shared = pairs >= LEAST_SHARING * (sites.max() + 1)
    return count if is_shared and pairs >= FEWEST_SITES * count else 0


def _numbers_name_runs(name: str, labels: Indices, count: int) -> bool:
    """Whole numbers are labels if their name says so, or if each of them fills one run of rows."""
    return is_named_as_group(name) or np.count_nonzero(np.diff(labels)) + 1 == count


def _numbers_that_label(analysis: Analysis) -> list[Note]:
    """Looks for a column that gets a slope, though its values only count off some groups."""
    roles = [role.name for role in analysis.entry.roles if role.text == "indicators"]
    notes = []
    for variable in analysis.variables(*roles)[:MOST_COLUMNS]:
        name = variable.name
        if variable.title == name and analysis.dataset.kind(name) == "number":
            notes += _note_if_labels(name, analysis.rows.given[name].to_numpy())
    return notes[:MOST_OFFERED]


def _note_if_labels(name: str, cells: Array) -> list[Note]:
    values, is_named = np.unique(cells[:: 1 + len(cells) // MOST_ROWS]), is_named_as_group(name)
    if not 3 <= len(values) <= min(MAX_LEVELS, len(cells) / FEWEST_ROWS) or np.any(values % 1):
        return []
    counts_off = values[0] in (0, 1) and values[-1] - values[0] + 1 == len(values) <= MOST_UNNAMED_LEVELS
    if not is_named and (not counts_off or _AMOUNT.search(name)):
        return []
    message = (
        f"“{name}” gets one slope, as if it were an amount. If its {len(values)} values only name groups, take them "
        "as categories."
    )
    return [Note("numeric_labels", message, warning=is_named, column=name)]
