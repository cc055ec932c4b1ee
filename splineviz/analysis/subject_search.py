"""The search through a table's other columns for a subject: a label whose rows share an error."""

import re
from collections.abc import Iterator
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from engine.core.arrays import Indices
from engine.core.duplicate_rows import row_keys
from engine.core.model import Model
from engine.core.noise.checks.diagnosis import Diagnosis
from engine.core.noise.checks.labels import LabelTest, can_seek_subjects
from engine.core.noise.checks.subjects import FEWEST_SUBJECTS
from splineviz.analysis.prepared import Prepared
from splineviz.data.reading.values.calendar_columns import PARTS

MOST_COLUMNS = 40
# A row with no label is left out of a fit with subjects, so a column that is mostly blank is no remedy.
LEAST_LABELLED_SHARE = 0.5
_DATE_PART = re.compile(
    "|".join(
        [*PARTS.values(), "week(day)?|dow|doy|quarter|season|date|time|day[ _.]?of[ _.]?(week|month|year)"]
    ),
    re.IGNORECASE,
)
# Whole numbers under any other name may be measurements.
_LABEL = re.compile(
    r"(.*[ _.])?(id|no|nr|number|code|subject|patient|animal|station|site|plate|batch|plot)", re.IGNORECASE
)


def with_subject_column(analysis: Prepared, model: Model[Any]) -> Diagnosis:
    """Returns the model's diagnosis, with the column whose rows agree best, if any do."""
    found = model.diagnosis
    names = _spare_columns(analysis)
    if not names or not can_seek_subjects(model):
        return found
    test = LabelTest(model)
    candidates = dict(_labels_in(analysis, names, test.rows))
    agreements = {}
    for name, (labels, values) in candidates.items():
        may_be_measured = analysis.dataset.kind(name) == "number" and not _LABEL.fullmatch(name)
        codes = values.to_numpy(float) if may_be_measured else None
        if agreement := test.agreement(labels, tries=len(candidates), codes=codes):
            agreements[name] = agreement
    if agreements:
        best = max(agreements, key=lambda name: agreements[name].evidence)
        return replace(found, agreement=agreements[best], subject=best)
    if found.agreement:
        return replace(found, subject=_name_of_sites(analysis, candidates, test.rows))
    return found


def _spare_columns(analysis: Prepared) -> list[str]:
    names = analysis.rows.edited.names_of(["text", "number"])
    spare = [name for name in names if name not in analysis.rows.given and not _DATE_PART.fullmatch(name)]
    return spare[:MOST_COLUMNS]


def _labels_in(
    analysis: Prepared, names: list[str], rows: Indices
) -> Iterator[tuple[str, tuple[Indices, pd.Index]]]:
    """Yields each column that could label subjects, with these rows' positions among its distinct values.

    A row with no label has the position −1.
    """
    table = analysis.rows.edited
    positions = pd.Index(table.row_numbers).get_indexer(analysis.rows.row_numbers[rows])
    for name in names:
        cells = table.frame[name].iloc[positions]
        if table.kind(name) == "number" and (cells.dropna() % 1 != 0).any():
            continue
        labels, values = pd.factorize(cells)
        labelled = np.count_nonzero(labels >= 0)
        if labelled < LEAST_LABELLED_SHARE * len(labels):
            continue
        # A row ID labels nothing twice.
        if FEWEST_SUBJECTS <= len(values) <= labelled - FEWEST_SUBJECTS:
            yield name, (labels, values)


def _name_of_sites(
    analysis: Prepared, candidates: dict[str, tuple[Indices, pd.Index]], rows: Indices
) -> str | None:
    """Returns a column that has one value at each site, and nearly always another at each other site."""
    sites = np.unique(row_keys(analysis.values("x")[rows].T), return_inverse=True)[1]
    site_count = sites.max() + 1
    fitting = {}
    for name, (labels, values) in candidates.items():
        has_label = labels >= 0
        pairs = np.unique(labels[has_label] * site_count + sites[has_label])
        if len(pairs) == len(np.unique(sites[has_label])) and len(values) > 0.9 * site_count:
            fitting[name] = len(values)
    # Text is likelier to be a name than a number is, such as an elevation.
    return max(fitting, key=lambda name: (analysis.dataset.kind(name) == "text", fitting[name]), default=None)
