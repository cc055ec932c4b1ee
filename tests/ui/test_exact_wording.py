"""What the page says of a table is true of that table."""

import numpy as np
import pandas as pd
import pytest

import splineviz as sv
from splineviz.analysis.build import build_analysis
from splineviz.analysis.recipe import Recipe
from splineviz.analysis.table_fit import TableFit
from splineviz.data.dataset import Dataset


def analysis_of(frame):
    table = Dataset("own.csv", frame.reset_index(drop=True), np.arange(len(frame)) + 2)
    return build_analysis(table, Recipe("tps", {"x": ("x",), "y": ("y",)}))


def test_rows_are_copies_only_if_every_column_is_equal():
    once = sv.example("wahba_wold")[["x", "y"]]
    apart = analysis_of(pd.concat([once.assign(batch="a"), once.assign(batch="b")]))
    assert "duplicate_rows" not in [note.code for note in TableFit(apart, apart.model.fit()).notes]

    mixed = analysis_of(pd.concat([once.assign(batch="a"), once.assign(batch=["a"] * 30 + ["b"] * 70)]))
    (note,) = [note for note in TableFit(mixed, mixed.model.fit()).notes if note.code == "duplicate_rows"]
    assert note.message.startswith("30 rows are exact copies")
    assert mixed.rows.row_numbers[list(note.rows)].tolist() == list(range(102, 132))


def test_a_missing_period_or_width_is_asked_for_in_the_columns_units():
    dates, y = pd.Series(pd.date_range("2020-01-01", periods=40), name="day"), np.arange(40.0) % 7
    with pytest.raises(sv.InputError, match=r"in days: 365\.25 for a year, 7 for a week"):
        sv.Periodic(dates, y)
    with pytest.raises(sv.InputError, match="in days"):
        sv.Deconvolution(dates, y, None)
    with pytest.raises(sv.InputError, match="in the units of “month”"):
        sv.Periodic(pd.Series(np.arange(40), name="month"), y)
