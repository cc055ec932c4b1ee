"""Saved analyses and tables of results are written and read in pieces."""

import gzip
import io
import json
import tracemalloc

import numpy as np
import pandas as pd
import pytest

from engine.core.errors import InputError
from splineviz.analysis import saved as saved_module
from splineviz.analysis.recipe import Recipe
from splineviz.analysis.saved import Saved, reopen, save, saved_file_name
from splineviz.data import json_stream, limits, saved_table
from splineviz.data.dataset import Dataset
from splineviz.export import tables

SAVED = Saved(Recipe("tps", {"x": ("x",), "y": ("y",)}))


def dataset_of(frame):
    return Dataset("mine", frame, np.arange(len(frame)) + 2)


def awkward_table():
    random = np.random.default_rng(0)
    words = ['a, "b"', "], [", "λ,\\", ",,,", "", None, "long, " * 40]
    return pd.DataFrame(
        {
            "x": [*range(59), 1e-300],
            "y": random.choice([np.nan, np.inf, -np.inf, 0.1, -1.5e20], 60),
            "count": np.arange(60),
            "serial": np.array([*range(59), 2**64 - 1], np.uint64),
            'te"xt': pd.Series([words[at] for at in random.integers(len(words), size=60)]),
            "day": pd.to_datetime(
                [*["2024-01-01"] * 30, *[None] * 29, "2024-01-02 03:04:05.5"], format="ISO8601"
            ),
        }
    )


@pytest.mark.parametrize("piece_bytes", [1, 7, 50, 333, 100_000])
def test_a_table_comes_back_exactly_wherever_the_pieces_end(piece_bytes, monkeypatch):
    monkeypatch.setattr(json_stream, "PIECE_BYTES", piece_bytes)
    monkeypatch.setattr(saved_table, "CELLS_A_PIECE", 7)
    content = save(SAVED, dataset_of(awkward_table()))
    reformatted = json.dumps(json.loads(content), indent=2, sort_keys=True).encode("utf-8-sig")
    for each in (content, reformatted):
        pd.testing.assert_frame_equal(reopen(each, "saved").dataset.frame, awkward_table(), check_exact=True)
    for end in range(40, len(content), 997):
        with pytest.raises(InputError, match="damaged"):
            reopen(content[:end], "saved")


def test_a_long_analysis_is_the_same_json_in_gzip(monkeypatch):
    plain = save(SAVED, dataset_of(awkward_table()))
    monkeypatch.setattr(saved_module, "LONGEST_PLAIN_FILE", 1000)
    packed = save(SAVED, dataset_of(awkward_table()))
    assert gzip.decompress(packed) == plain
    assert (saved_file_name(plain), saved_file_name(packed)) == ("analysis.json", "analysis.json.gz")
    assert reopen(packed, "saved").recipe == SAVED.recipe
    monkeypatch.setattr(saved_module, "MAX_UNPACKED_ANALYSIS_BYTES", 2000)
    with pytest.raises(InputError, match="too large to be saved and opened again"):
        save(SAVED, dataset_of(awkward_table()))


@pytest.mark.parametrize(
    ("module", "limit", "words"),
    [
        (limits, "MAX_ROWS", "rows"),
        (limits, "MAX_CELLS", "cells"),
        (saved_table, "MAX_BYTES", "more than splineviz ever saves"),
        (saved_table, "MAX_UNPACKED_ANALYSIS_BYTES", "more than splineviz ever saves"),
    ],
)
def test_a_packed_analysis_is_held_to_the_limits_as_it_is_read(module, limit, words, monkeypatch):
    content = gzip.compress(save(SAVED, dataset_of(awkward_table())))
    monkeypatch.setattr(module, limit, 50)
    with pytest.raises(InputError, match=words):
        reopen(content, "saved")


@pytest.mark.slow
@pytest.mark.parametrize(
    "write",
    [
        lambda dataset, progress: save(SAVED, dataset, progress),
        lambda dataset, progress: tables.to_csv(dataset.frame, progress),
    ],
)
def test_writing_takes_little_more_memory_than_the_file_and_reports_often(write, monkeypatch):
    monkeypatch.setattr(saved_module, "LONGEST_PLAIN_FILE", 100_000)
    dataset, reports = (
        dataset_of(pd.DataFrame(np.random.default_rng(0).random((100_000, 2)), columns=["x", "y"])),
        [],
    )
    tracemalloc.start()
    try:
        content = write(dataset, lambda stage, fraction: reports.append(fraction))
        peak = tracemalloc.get_traced_memory()[1]
    finally:
        tracemalloc.stop()
    assert peak < 1.2 * len(content) + 5e6 and len(reports) >= 10


def test_the_pieces_of_a_csv_file_agree_with_the_whole(monkeypatch):
    times = pd.to_datetime(["2024-01-01 00:00"] * 5 + ["2024-01-01 06:30"])
    table = pd.DataFrame({"t": times, "day": times.normalize(), "site": [*"abcde", "é"]})
    monkeypatch.setattr(tables, "CELLS_A_PIECE", 6)
    whole = io.BytesIO()
    table.to_csv(whole, index=False, lineterminator="\n", encoding="utf-8-sig")
    assert tables.to_csv(table) == whole.getvalue()
