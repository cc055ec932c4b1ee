"""Cells that are more than a plain figure: codes for missing values, flags, degrees with colons, and stray NULs."""

import datetime

import numpy as np
import pandas as pd
import pytest
from openpyxl import Workbook

import splineviz as sv
from tests.data.tables import read
from tests.data.test_instrument_files import case, said, saved
from tests.engine.checks import CASES


def one_column(cells, name="v"):
    return read(f"t;{name}\n" + "".join(f"{row};{cell}\n" for row, cell in enumerate(cells)))


def with_codes(dataset):
    return [
        name for name in dataset.names if "missing_code" in {note.code for note in dataset.notes_on([name])}
    ]


def test_a_code_that_is_found_in_one_column_is_pointed_out_in_all():
    dataset = case("code_in_some_columns.csv")
    assert with_codes(dataset) == ["gas", "nitrogen", "humidity", "sensor"]
    mended = case("code_in_some_columns.csv", **dataset.source.rereadings[-1].changes)
    assert mended.frame.count().tolist() == [200, 188, 188, 188, 188] and not said(mended)


@pytest.mark.parametrize(("x", "y"), [("hour", "sensor"), ("humidity", "hour")])
def test_any_fit_that_uses_such_a_column_says_so(x, y):
    notes = sv.analyse(CASES / "code_in_some_columns.csv", x=x, y=y).notes
    assert "missing_code" in [note.code for note in notes]


def test_a_code_is_not_suspected_where_it_is_an_ordinary_value():
    table = pd.DataFrame(
        {"t": np.arange(100), "wave": np.linspace(1, 2, 100), "signed": np.linspace(-500, 500, 100)}
    )
    table["bearing"] = np.arange(100) * 3
    table.loc[[5, 40, 70], ["wave", "signed"]] = 99
    assert with_codes(read(table.to_csv(index=False))) == ["wave", "signed"]
    table = pd.DataFrame(
        {"t": np.arange(100), "pressure": np.linspace(990, 1010, 100), "rain": np.arange(100) % 3 * 5}
    )
    table.loc[[5, 40], "pressure"] = 0
    assert with_codes(read(table.to_csv(index=False))) == ["pressure"]


def test_a_table_of_flagged_years_keeps_its_header_and_its_figures():
    dataset = case("flagged_years.tsv")
    assert (len(dataset.frame), dataset.names[1:]) == (30, [str(year) for year in range(2011, 2021)])
    assert np.isnan(dataset.frame["2011"][0]) and dataset.frame["2015"][1] == 112
    assert "“112 b”" in said(dataset)["flags_dropped"] and not said(dataset, True)
    turned = case("flagged_years.tsv", transpose=True)
    assert turned.frame["IDX,00,AB"][4] == 112 and not said(turned, True)


def test_flags_may_fill_the_first_row_or_a_whole_year():
    dataset = read("geo,2019,2020,2021\nAA,7.35 p,: c,5 p\nAB,7.5 ep,2 e,6 p\nAC,8,3,7 p\n")
    np.testing.assert_array_equal(dataset.frame.iloc[:, 1:], [[7.35, np.nan, 5], [7.5, 2, 6], [8, 3, 7]])
    assert not said(dataset, True)


@pytest.mark.parametrize(
    ("cells", "values", "is_warning"),
    [
        (["7.1", "7.35 p", "-2 e", "8 (r)", "9[p]"], [7.1, 7.35, -2, 8, 9], False),
        (["7,1", "7,35 p", "1 200,5 b"], [7.1, 7.35, 1200.5], False),
        (["5", "10", "30 s", "12"], [5, 10, 30, 12], True),
        (["1", "2", "3 b", "3 e"], [1, 2, 3, 3], True),
        (["1.5 p", "2.5 p", "3.5 p"], [1.5, 2.5, 3.5], True),
    ],
)
def test_flags_are_dropped_with_a_warning_only_if_they_could_be_something_else(cells, values, is_warning):
    dataset = one_column(cells)
    (note,) = dataset.notes_on(["v"])
    assert (dataset.frame["v"].tolist(), note.code, note.warning) == (values, "flags_dropped", is_warning)


@pytest.mark.parametrize(
    "cells",
    [["12 kg", "13 kg", "9 kg"], ["3 a", "3 b", "4 a"], ["1 b", "2 b", "3 b"], ["1.5 s", "2.5 s", "4 s"]],
)
def test_units_and_labels_stay_text(cells):
    assert one_column(cells).frame["v"].tolist() == cells


@pytest.mark.parametrize("odd", ["12 kg", "3 a", "5 sec", "4 in"])
def test_other_letters_among_figures_draw_a_warning(odd):
    dataset = one_column(["1", "2", odd, "4", "6"])
    assert dataset.frame["v"].count() == 4 and odd in said(dataset, True)["bad_cells"]


def test_settings_with_colons_are_no_rows_with_gaps():
    rows = "".join(f"W{row} {row} 2.5\n" for row in range(8))
    dataset = read(f"Gain : 3\nRate : 20\nwell a b\n{rows}")
    assert (dataset.names, len(dataset.frame)) == (["well", "a", "b"], 8)


def test_degrees_with_colons_are_read():
    table = case("colon_degrees.txt").frame
    assert table[["LAT", "LON"]].iloc[0].tolist() == pytest.approx([49.3031, 17.9453], abs=5e-5)
    assert (len(table), table["LON"][2]) == (30, pytest.approx(-5.7422, abs=5e-5))


@pytest.mark.parametrize(
    ("name", "cells", "degrees"),
    [
        ("lon", ["17:30:00", "5:15:00", "9:45:36"], [17.5, 5.25, 9.76]),
        ("Latitude", ["-0:30:00", "1:15", "2.5"], [-0.5, 1.25, 2.5]),
        ("lat", ["49:30:00 S", "N49:15:00", "49:7,5N"], [-49.5, 49.25, 49.125]),
        ("dec", ["-05:30:00", "-01:15:00", "+49:15:00"], [-5.5, -1.25, 49.25]),
    ],
)
def test_a_name_or_a_sign_tells_degrees_from_times(name, cells, degrees):
    assert one_column(cells, name).frame[name].tolist() == pytest.approx(degrees)
    assert one_column(["17:30:00", "5:15:00"], "start").kind("start") == "date"


def test_degrees_that_a_spreadsheet_took_for_times_are_degrees():
    book = Workbook()
    book.active.append(["lon", "lat", "z"])
    for row in range(4):
        book.active.append([datetime.time(17, 30), datetime.timedelta(hours=49, minutes=15), row])
    assert read(saved(book)).frame.iloc[0].tolist() == [17.5, 49.25, 0]


def test_a_stray_nul_anywhere_is_dropped_with_a_note():
    text = b"day,level\r\n1,20.5\r\n2,21.5\r\n3,22.5\r\n"
    for at in range(len(text)):
        dataset = read(text[:at] + b"\x00" + text[at:])
        pd.testing.assert_frame_equal(dataset.frame, read(text).frame)
    assert "row 3" in said(read(text.replace(b"21", b"2\x00")), True)["stray_bytes"]
    assert not said(read(text.replace(b"level", b"le\x00vel")), True)
    with pytest.raises(sv.InputError, match="binary file"):
        read(text.replace(b",", b"\x00\x00,"))
