"""Error cells, codes with leading zeros, and the index of a Parquet table."""

import io
import json
import zipfile

import numpy as np
import pandas as pd
import pytest
from openpyxl import Workbook

import splineviz as sv
from splineviz.analysis.recipe import Recipe
from splineviz.analysis.saved import Saved, reopen, save
from splineviz.cli import main
from splineviz.data import limits
from splineviz.data.labels import guess_label, labels_at, row_name
from tests.data.forms import workbook
from tests.data.tables import read
from tests.data.test_instrument_files import said, saved, zipped
from tests.engine.checks import CASES

CODES = ["120034", "051186", "050848", "487990", "057936", "290692"]


@pytest.mark.parametrize("shown", ["#DIV/0!", "#N/A", "#NAME?", "Err:502", "#WERT!", "#¡DIV/0!", "#NV"])
def test_an_error_that_an_open_document_stores_as_zero_is_missing(shown):
    with zipfile.ZipFile(CASES / "error_cell.ods") as archive:
        members = {
            name: archive.read(name).replace(b"#DIV/0!", shown.encode()) for name in archive.namelist()
        }
    dataset = read(zipped(members))
    values = dataset.frame.iloc[:, 1]
    assert values.isna().sum() == 1 and values.min() > 0
    assert ("bad_cells" in said(dataset)) == (shown != "#N/A")


@pytest.mark.parametrize(
    "write", [lambda table: workbook({"data": table}), lambda table: table.to_csv(index=False)]
)
def test_errors_are_missing_however_many_and_in_text_too(write):
    ratios = [1.5, 2.5, "#DIV/0!", "#DIV/0!", "#VALUE!", "#NUM!", "#DIV/0!", 3.5]
    dataset = read(write(pd.DataFrame({"x": range(8), "ratio": ratios, "group": [*"abab", "#REF!", *"bab"]})))
    assert dataset.frame["ratio"].dropna().tolist() == [1.5, 2.5, 3.5]
    assert set(dataset.frame["group"].dropna()) == {"a", "b"}
    assert all(dataset.column_notes[name][0].warning for name in ("ratio", "group"))


@pytest.mark.parametrize("header", ["x", "x,y"])
def test_errors_in_the_first_and_last_rows_are_data_and_not_units_or_a_footer(header):
    rows = [",".join([cell] * len(header.split(","))) for cell in ("#DIV/0!", "1.5", "2.5", "3.5", "#VALUE!")]
    dataset = read("\n".join([header, *rows, ""]))
    np.testing.assert_array_equal(dataset.frame["x"], [np.nan, 1.5, 2.5, 3.5, np.nan])
    assert "rows 2, 6" in said(dataset)["bad_cells"]


def stations(name="Station", codes=CODES):
    return pd.DataFrame({name: codes, "x": np.arange(len(codes)) + 0.5, "y": np.sin(np.arange(len(codes)))})


@pytest.mark.parametrize(
    "name",
    [
        "Station",
        "station_id",
        "SiteID",
        "site_no",
        "ZIP",
        "COOP",
        "Messstelle",
        "gauge",
        "Sample No",
        "zipcode",
    ],
)
def test_codes_keep_their_zeros_in_every_format(name):
    table = stations(name)
    texts = [table.to_csv(index=False, sep=sep) for sep in ",; \t"]
    for content in (
        *texts,
        table.to_csv(index=False, quoting=1),
        workbook({"data": table}),
        table.to_parquet(),
    ):
        dataset = read(content)
        assert dataset.frame[name].tolist() == CODES and not said(dataset)


def test_a_number_that_a_workbook_shows_with_zeros_is_a_code_if_its_name_says_so():
    book = Workbook()
    book.active.append(["Station", "bearing", "y"])
    for position, code in enumerate(CODES):
        book.active.append([int(code), 10 * position, position / 7])
        book.active.cell(position + 2, 1).number_format = "000000"
        book.active.cell(position + 2, 2).number_format = "000"
    table = read(saved(book)).frame
    assert (table["Station"].tolist(), table["bearing"].tolist()) == (CODES, [0, 10, 20, 30, 40, 50])
    with zipfile.ZipFile(CASES / "error_cell.ods") as archive:
        content = (
            archive.read("content.xml").replace(b"<text:p>x<", b"<text:p>site<").replace(b">5<", b">005<")
        )
    assert "005" in read(zipped({"content.xml": content})).frame["site"].tolist()


def test_a_zero_far_down_a_file_is_kept_and_plain_identifiers_stay_numbers(tmp_path):
    codes = [str(900_000 - row) for row in range(500)]
    stations(codes=[*codes, "051186", None]).to_csv(tmp_path / "t.csv", index=False)
    assert sv.read_table(tmp_path / "t.csv")["Station"].dropna().tolist() == [*codes, "051186"]
    assert read(stations(codes=[*codes, "51186"]).to_csv(index=False)).frame["Station"].dtype == np.int64


@pytest.mark.parametrize(
    ("name", "cells"),
    [
        *((name, ["01", "02", "09", "12"]) for name in ("month", "MM", "month_id", "week", "n")),
        ("doy", ["001", "032", "366"]),
        ("direction", ["090", "005", "270"]),
        ("time", ["083000", "091500", "094510", "120000"]),
        ("altitude", ["01200", "03450", "09000", "12001"]),
        ("sample", ["00001", "00002", "00004", "00009", "00020"]),
        ("station", ["00.5", "01", "01.5"]),
    ],
)
def test_padded_numbers_stay_numbers(name, cells):
    assert read(stations(name, cells).to_csv(index=False)).frame[name].tolist() == list(map(float, cells))


def test_codes_name_rows_filter_them_and_survive_export_and_saving(tmp_path, capsys):
    table = stations(codes=CODES * 6)
    dataset, columns = read(table.head(6).to_csv(index=False)), {"x": ("x",), "y": ("y",)}
    for each in (dataset, reopen(save(Saved(Recipe("tps", columns)), dataset), "saved").dataset):
        assert guess_label(each, columns) == "Station"
        assert row_name(each, 3, "Station") == "Station 051186 (row 3)"
        assert labels_at(each, "Station", np.array([3])) == ["051186"]
    table.to_csv(tmp_path / "t.csv", index=False)
    for typed in ("051186", "51186"):
        flags = ["--x", "x", "--y", "y", "--label", "Station", "--where", f"Station={typed}", "--json"]
        assert main(["fit", str(tmp_path / "t.csv"), *flags, "--out", str(tmp_path / "out.csv")]) == 0
        assert "“051186”" in " ".join(
            note["message"] for note in json.loads(capsys.readouterr().out)["notes"]
        )
        assert sv.read_table(tmp_path / "out.csv")["Station"].tolist() == ["051186"] * 6


@pytest.mark.parametrize(
    ("index", "name"),
    [
        (pd.date_range("2024-01-01", periods=3), "index"),
        (pd.date_range("2024-01-01", periods=3, name="day"), "day"),
        (pd.RangeIndex(1990, 1996, 2, name="year"), "year"),
        (pd.RangeIndex(3, name="step"), "step"),
        (pd.RangeIndex(1990, 1993), "index"),
        (pd.Index([0.5, 1.5, 4.0]), "index"),
        (pd.Index(["a", "b", "c"]), "index"),
    ],
)
def test_the_index_of_a_parquet_table_is_a_column(index, name):
    table = read(pd.DataFrame({"y": [1.5, 2.5, 0.5]}, index).to_parquet()).frame
    assert table.to_dict("list") == {name: list(index), "y": [1.5, 2.5, 0.5]}


def test_an_index_that_only_numbers_the_rows_is_left_out():
    table = pd.DataFrame({"y": np.arange(9.0)})
    assert read(table.to_parquet()).names == read(table.iloc[[0, 2, 7]].to_parquet()).names == ["y"]


def test_parquet_is_held_to_the_limit_on_cells_and_no_lower_one(monkeypatch):
    file = io.BytesIO()
    pd.DataFrame(np.zeros((1_000_000, 26), np.int8)).rename(columns=str).to_parquet(file)
    assert read(file.getvalue()).frame.shape == (1_000_000, 26)
    monkeypatch.setattr(limits, "MAX_CELLS", 25_000_000)
    with pytest.raises(sv.InputError, match="25,000,000 cells"):
        read(file.getvalue())
