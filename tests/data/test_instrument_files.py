"""Files in the layouts of instruments and data services."""

import bz2
import datetime
import gzip
import io
import json
import lzma
import sys
import tracemalloc
import zipfile

import numpy as np
import pandas as pd
import pytest
from openpyxl import Workbook

import splineviz as sv
from splineviz.analysis.recipe_changes import for_table
from splineviz.cli import main
from tests.data.forms import CLEAN, text
from tests.data.tables import read
from tests.engine.checks import CASES


def case(name, **options):
    return read((CASES / name).read_bytes(), **options)


def said(dataset, warnings_only=False):
    notes = dataset.notes_on(dataset.names)
    return {note.code: note.message for note in notes if note.warning or not warnings_only}


def numbered(count):
    return [f"column {position + 1}" for position in range(count)]


# File → its rows, names, header row, a column and that column's mean, and its warnings.
FILES = {
    "comment_two_line_header.txt": (36, numbered(5), 3, 3, 55.9783, {"no_header"}),
    "geoeas_title_as_header.dat": (20, ["East", "North", "Grade"], 1, 2, 3.3025, set()),
    "marker_line_as_header.txt": (30, numbered(2), 3, 1, 23.221, {"no_header"}),
    "units_row_as_header.csv": (36, ["Year", "Month", "Cover", "Gap"], 1, 2, 55.9783, set()),
    "logger_four_header_rows.dat": (24, ["TIMESTAMP", "RECORD", "Batt", "AirT"], 2, 3, 13.9833, set()),
    "merged_header.xlsx": (
        *(12, ["column 1", "Spring area", "Spring rank", "Autumn area", "Autumn rank"]),
        *(2, 3, 55.6858, set()),
    ),
    "prose_above_header.txt": (36, ["yyyy", "mm", "tmax", "rain"], 3, 2, 14.0056, set()),
    "label_before_names.dat": (24, ["y", "x"], 4, 0, 1.456, set()),
    "nul_padded_title.txt": (30, ["Wave", "Signal"], 2, 1, 23.221, set()),
    "flagged_values.txt": (36, ["yyyy", "mm", "tmax", "rain"], 1, 2, 14.0056, set()),
    "packed.csv.gz": (24, ["x", "y"], 1, 1, 1.456, set()),
    "sheet.ods": (24, ["x", "y"], 1, 1, 1.456, set()),
    "table.parquet": (24, ["x", "y"], 1, 1, 1.456, set()),
    "points.geojson": (20, ["lon", "lat", "grade"], 1, 2, 3.3025, set()),
}


@pytest.mark.parametrize("name", FILES)
def test_each_layout_is_read_and_every_override_works_on_it(name):
    rows, names, header_row, column, mean, warnings = FILES[name]
    dataset = case(name)
    assert (len(dataset.frame), dataset.names, set(said(dataset, True))) == (rows, names, warnings)
    assert dataset.frame.iloc[:, column].to_numpy().mean() == pytest.approx(mean, abs=5e-4)
    given = tuple("abcde"[: len(names)])
    for row in (None, 0, *range(1, header_row + 1)):
        if not row or not dataset.source.first_lines or dataset.source.first_lines[row - 1]:
            again = case(name, header_row=row)
            values = again.frame.iloc[:, column].dropna()
            assert values.tolist() == dataset.frame.iloc[:, column].tolist(), row
    assert case(name, header_row=header_row, names=given).names == list(given)
    assert case(name, names=given).names == list(given) and not said(case(name, names=given), True)


def test_a_given_header_is_lined_up_with_its_columns_and_wrong_names_are_refused():
    assert case("label_before_names.dat", header_row=4).names == ["y", "x"]
    dataset = case("comment_two_line_header.txt", header_row=3)
    assert dataset.names == [*numbered(2), "date", "level", "for tide"] and "header_assumed" in said(dataset)
    assert "rows 1, 2, 3" in said(case("comment_two_line_header.txt"))["no_header"]
    with pytest.raises(sv.InputError, match=r"2 name.* has 3 columns"):
        read(text(), names=("a", "b"))
    with pytest.raises(sv.InputError, match="Two columns"):
        read(text(), names=("a", "b", "a"))


def test_marks_and_remarks_are_noted():
    dataset = case("flagged_values.txt")
    messages = " ".join(note.message for note in dataset.notes_on(dataset.names))
    assert "“18.5*”" in messages and "“Unchecked”" in messages


def test_compact_dates_are_dates_but_codes_and_coordinates_are_not():
    table = case("compact_dates.csv").frame
    assert sv.ThinPlate(table["date"], table["temp"]).fit().edf == pytest.approx(13.94, abs=0.005)
    hours = pd.date_range("2021-10-31 22:00", periods=5, freq="h")
    for form in ("%Y%m%d%H", "%Y%m%d%H%M", "%Y%m%d%H%M%S", "%Y%m%dT%H%M", "%Y%m%d:%H"):
        assert read("when,y\n" + "".join(f"{each:{form}},1\n" for each in hours)).frame[
            "when"
        ].tolist() == list(hours)
    for name, values in {
        "sample_id": range(20210101, 20210111),
        "northing": range(20210101, 20210111),
        "a": range(20210125, 20210135),
        "b": [20210105, 19991101, 20120707, 20010203, 20200101, 19900505],
    }.items():
        assert read(f"{name},y\n" + "".join(f"{each},1\n" for each in values)).kind(name) == "number"


def test_year_month_and_day_are_joined_on_request(tmp_path, capsys):
    content = "Year,Month,Day,y\n" + "".join(f"2023,2,{day},{np.sin(day):.3f}\n" for day in range(15, 30))
    (offer,) = read(content).source.rereadings
    joined = read(content, **offer.changes)
    assert joined.frame["date"].iloc[[0, -2]].tolist() == list(pd.to_datetime(["2023-02-15", "2023-02-28"]))
    assert "row 16" in said(joined)["bad_cells"]
    (tmp_path / "t.csv").write_text(content)
    flags = "--names a b c d --join-date A b c --x date --y d --json".split()  # noqa: SIM905
    assert main(["fit", str(tmp_path / "t.csv"), *flags]) == 0
    assert json.loads(capsys.readouterr().out)["n"] == 14
    with pytest.raises(sv.InputError, match="in this order"):
        read(content, join_date=("Day", "Year"))


def test_likely_missing_codes_are_offered():
    dataset = case("missing_99.txt")
    assert dataset.names == ["HR", "WIND", "WAVE"] and "“WAVE” is 99" in said(dataset, True)["missing_code"]
    assert case("missing_99.txt", **dataset.source.rereadings[0].changes).frame["WAVE"].max() < 3
    for code, usual in (("-7777", 1), ("0", 1000), ("MM", 1)):
        cells = [code if row % 3 else f"{usual + row / 10}" for row in range(30)]
        content = "t,v\n" + "".join(f"{row},{cell}\n" for row, cell in enumerate(cells))
        (offer,) = read(content).source.rereadings
        assert (
            offer.label == f"Treat {code} as missing"
            and read(content, **offer.changes).frame["v"].count() == 10
        )
    rain = "t,v\n" + "".join(f"{row},{row % 2 * (3 + row)}\n" for row in range(30))
    assert not read(rain).source.rereadings


def test_stacked_blocks_are_told_apart():
    dataset = case("stacked_blocks.jdx")
    first = dataset.frame[dataset.frame["block"] == "block 1"]
    assert (len(first), first["column 2"].mean()) == (30, pytest.approx(23.221, abs=5e-4))
    assert "3 blocks" in said(dataset, True)["stacked_blocks"]


def column_of(*cells):
    return read("n,a\n" + "".join(f"{row},{cell}\n" for row, cell in enumerate(cells))).frame["a"].tolist()


def test_two_digit_years_and_the_end_of_a_day():
    assert column_of("25-Mar-45", "25 Mar 29 10:30") == [
        pd.Timestamp("1945-03-25"),
        pd.Timestamp("2029-03-25 10:30"),
    ]
    assert column_of("2024-03-25 23:24:00", "2024-03-25 24:00")[1] == pd.Timestamp("2024-03-26")
    assert column_of("2024-03-25 23:24:00", "2024-03-25 24:00")[0] == pd.Timestamp("2024-03-25 23:24")
    assert column_of("23:00", "25:30", "100:15") == [23, 25.5, 100.25]


def saved(book):
    buffer = io.BytesIO()
    book.save(buffer)
    return buffer.getvalue()


@pytest.mark.parametrize("kind", ["xlsx", "xls"])
def test_a_workbooks_times_stay_in_order_and_its_durations_are_hours(kind):
    import xlwt

    rows = [[hour / 24, 1.5 * hour / 24, hour**2] for hour in range(0, 25, 3)]
    forms = ["h:mm", "[h]:mm", "General"]
    book = Workbook() if kind == "xlsx" else xlwt.Workbook()
    sheet = book.active if kind == "xlsx" else book.add_sheet("data")
    for at, row in enumerate([["clock", "elapsed", "y"], *rows]):
        for column, (value, form) in enumerate(zip(row, forms, strict=True)):
            if kind == "xlsx":
                sheet.cell(at + 1, column + 1, value).number_format = form
            else:
                sheet.write(at, column, value, xlwt.easyxf(num_format_str=form))
    dataset = read(saved(book))
    assert set(dataset.frame["clock"].diff()[1:]) == {pd.Timedelta(hours=3)}
    assert (
        dataset.frame["elapsed"].tolist() == pytest.approx(4.5 * np.arange(9))
        and dataset.units["elapsed"] == "h"
    )


def test_an_old_workbook_skips_a_hidden_sheet_and_survives_an_impossible_date():
    import xlwt

    book, style = xlwt.Workbook(), xlwt.easyxf(num_format_str="yyyy-mm-dd")
    for title in ("hidden", "shown"):
        sheet = book.add_sheet(title)
        sheet.visibility = title == "hidden"
        sheet.write(0, 0, "day"), sheet.write(0, 1, title)
        for row in range(1, 9):
            (
                sheet.write(row, 0, 1e12 if row == 4 else datetime.date(2024, 1, row), style),
                sheet.write(row, 1, row),
            )
    dataset = read(saved(book))
    assert (dataset.names, dataset.frame["day"].count()) == (["day", "shown"], 7)
    assert "row 5" in said(dataset)["bad_cells"]


def test_formulas_with_no_stored_values_are_explained():
    book = Workbook()
    book.active.append(["x", "y", "twice"])
    for row in range(2, 9):
        book.active.append([row, row**2, f"=2*B{row}"])
    dataset = read(saved(book))
    assert dataset.names == ["x", "y", "twice"]
    assert "column C has formulas" in said(dataset, True)["unsaved_formulas"]


def test_quoted_cells_of_several_lines_lose_no_rows():
    notes = ['"first\n# second"', *["plain"] * 6, '"two\nlines"']
    table = read("x,y,note\n" + "\n".join(f"{row},{row**2},{note}" for row, note in enumerate(notes))).frame
    assert table["note"].tolist() == ["first\n# second", *["plain"] * 6, "two\nlines"]


def test_a_column_called_self_is_written(tmp_path):
    rows = "".join(f"{row},{np.sin(row):.3f},{'ab'[row % 2]}\n" for row in range(20))
    (tmp_path / "t.csv").write_text("x,y,self\n" + rows)
    flags = [
        "--model",
        "partial",
        "--x",
        "x",
        "--y",
        "y",
        "--covariates",
        "self",
        "--out",
        str(tmp_path / "o.csv"),
    ]
    assert main(["fit", str(tmp_path / "t.csv"), *flags]) == 0
    assert pd.read_csv(tmp_path / "o.csv")["self"].tolist() == list("ab" * 10)


def test_markdown_is_read_without_its_fence_or_rule():
    lines = text(" | ").splitlines()
    piped = "\n".join(f"| {line} |" for line in [lines[0], "--- | ---: | :---", *lines[1:]])
    for content in (f"```csv\n{text()}```\n", f"Results:\n\n```\n{piped}\n```"):
        pd.testing.assert_frame_equal(read(content).frame, CLEAN)


@pytest.mark.parametrize(
    ("names", "encoding"), [(["时间", "温度"], "gbk"), (["深度", "压力"], "gbk"), (["시간", "온도"], "cp949")]
)
def test_a_short_header_in_another_script_is_read_or_offered(names, encoding):
    content = f"{','.join(names)}\n1,2\n3,4\n".encode(encoding)
    dataset = read(content)
    readings = [dataset, *(read(content, **each.changes) for each in dataset.source.rereadings)]
    assert names in [each.names for each in readings] and len(readings) > 1


def zipped(members):
    buffer = io.BytesIO()
    with zipfile.ZipFile(buffer, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, content in members.items():
            archive.writestr(name, content)
    return buffer.getvalue()


PACKERS = {
    "gz": gzip.compress,
    "bz2": bz2.compress,
    "xz": lambda content: lzma.compress(content, preset=0),
    "zip": lambda content: zipped({"data/t.csv": content, "README.txt": "About", "__MACOSX/._t.csv": "x"}),
}


@pytest.mark.parametrize("kind", PACKERS)
def test_a_compressed_table_is_read_and_a_damaged_one_refused(kind):
    content = PACKERS[kind](text().encode())
    pd.testing.assert_frame_equal(read(content).frame, CLEAN)
    with pytest.raises(sv.InputError, match="damaged"):
        read(content[:-40])


@pytest.mark.parametrize("kind", PACKERS)
def test_a_small_file_that_unpacks_past_the_limit_is_refused_in_little_memory(kind):
    piece = b"1,2\n" * 250_000
    content = PACKERS[kind](piece * 201) if kind == "zip" else PACKERS[kind](piece) * 5000
    assert len(content) < 10**7
    tracemalloc.start()
    try:
        with pytest.raises(sv.InputError, match="unpacks to"):
            read(content)
        assert tracemalloc.get_traced_memory()[1] < 10**8
    finally:
        tracemalloc.stop()


def test_an_open_document_that_repeats_itself_past_the_limit_is_refused():
    with zipfile.ZipFile(CASES / "sheet.ods") as archive:
        members = {name: archive.read(name) for name in archive.namelist()}
    repeated = b'<table:table-row table:number-rows-repeated="900000000" '
    members["content.xml"] = (
        members["content.xml"]
        .replace(b"<table:table-row ", repeated)
        .replace(b"<table:table-row>", repeated + b">")
    )
    with pytest.raises(sv.InputError, match="5,000,000 rows"):
        read(zipped(members))


def test_what_is_not_one_table_of_points_is_explained(monkeypatch):
    with pytest.raises(sv.InputError, match=r"a\.csv, b\.csv"):
        read(zipped({"a.csv": text(), "b.csv": text()}))
    document = json.loads((CASES / "points.geojson").read_text())
    document["features"][2]["geometry"] = {"type": "LineString", "coordinates": [[0, 0], [1, 1]]}
    assert "row 3" in said(read(json.dumps(document)), True)["misshapen_rows"]
    monkeypatch.setitem(sys.modules, "pyarrow", None)
    with pytest.raises(sv.InputError, match=r"splineviz\[parquet\]"):
        case("table.parquet")


def test_parquet_keeps_its_dates_text_and_gaps():
    times = pd.date_range("2024-01-01 01:00", periods=3, tz="Europe/Paris")
    table = pd.DataFrame(
        {"t": times, "site": ["a", None, "b"], "n": pd.array([1, None, 3]), "tags": [[1], [], [2]]}
    )
    dataset = read(table.to_parquet())
    assert [dataset.kind(name) for name in dataset.names] == ["date", "text", "number"]
    assert dataset.frame["t"][0] == pd.Timestamp("2024-01-01") and dataset.frame.count().tolist() == [3, 2, 2]
    assert "tags" in said(dataset)["passed_over"]


@pytest.mark.parametrize(
    ("table", "x", "y"),
    [
        ("rats", ("day",), "mass"),
        ("milk", ("week",), "protein"),
        ("rainfall", ("lon", "lat"), "precip"),
        ("airquality", ("solar", "wind"), "ozone"),
        ("mcycle", ("time",), "accel"),
        ("logger_four_header_rows.dat", ("TIMESTAMP",), "AirT"),
        ("comment_two_line_header.txt", ("column 3",), "column 5"),
        ("units_row_as_header.csv", ("Year", "Month"), "Cover"),
        ("geoeas_title_as_header.dat", ("East", "North"), "Grade"),
        ("stacked_blocks.jdx", ("column 1",), "column 2"),
        ("chicks", ("Time",), "weight"),
    ],
)
def test_the_guess_at_columns_is_a_persons(table, x, y):
    if table == "chicks":
        rats = sv.example("rats")[["mass", "day", "rat", "diet"]]
        dataset = read(rats.set_axis(["weight", "Time", "Chick", "Diet"], axis=1).to_csv(index=False))
    else:
        dataset = case(table) if "." in table else read(sv.example(table).to_csv(index=False))
    assert for_table(dataset).columns == {"x": x, "y": (y,)}


ROWS = "".join(f"{row},{row * 1.5}\n" for row in range(9))
LABELLED = "".join(f"S{row},{row * 1.5},{row}\n" for row in range(9))


@pytest.mark.parametrize(
    ("content", "names"),
    [
        ("Time (s), Distance from the wall (m)\n" + ROWS, ["Time (s)", "Distance from the wall (m)"]),
        ("Sensor 1, Sensor 2\n" + ROWS, ["Sensor 1", "Sensor 2"]),
        ("Monthly means, by station\n" + ROWS, numbered(2)),
        ("lat,lon,height\n52.5,13.4,38\n\nsite,t,v\n" + LABELLED, ["site", "t", "v"]),
        ("Births\nsite,a,b\n(1),(2),(3)\n" + LABELLED, ["site", "a", "b"]),
        ("~A DEPT GR\n" + ROWS.replace(",", " "), ["DEPT", "GR"]),
        ("Stamp v\n" + "2024-01-01 01:00 2.5\n" * 9, ["Stamp", "Stamp time", "v"]),
        ("@RELATION r\n@DATA\n" + ROWS, numbered(2)),
        ("Source,the survey\n\nsite,2019,2020\n" + LABELLED, ["site", "2019", "2020"]),
        ("site,flow,stage\n5s,14n,14n\n" + LABELLED, ["site", "flow", "stage"]),
        ("lat,lon,height\n52.5,13.4,38\n\nt,v\n" + ROWS, ["t", "v"]),
        ("site,a,b\nX,1,2,3\nY,1,2,3\nZ,1,2,3\nW,1,2,3\n" + LABELLED, ["site", "a", "b"]),
        (
            "t v sun\n"
            + ROWS.replace(",", " ").replace("\n", " ---\n", 8).replace("12.0\n", "12.0 --- Provisional\n"),
            ["t", "v", "sun"],
        ),
    ],
    ids=lambda each: each[:12] if isinstance(each, str) else "",
)
def test_names_are_told_from_what_resembles_them(content, names):
    dataset = read(content)
    assert (dataset.names, len(dataset.frame)) == (names, 9)


def test_a_second_block_with_its_columns_in_another_order_is_put_straight():
    table = read("t,a,b\n" + "1,10,20\n" * 4 + "t,b,a\n" + "2,20,10\n" * 4).frame
    assert (len(table), set(table["a"]), set(table["b"])) == (8, {10}, {20})


def test_a_decimal_comma_that_is_given_is_not_taken_for_the_delimiter():
    assert read("Wert\n12,89\n13,5\n14,25\n", decimal=",").frame["Wert"].tolist() == [12.89, 13.5, 14.25]


def test_a_workbook_with_its_columns_numbered_and_a_last_row_of_bad_cells():
    book = Workbook()
    rows = [[f"S{row}", 100 + row, 200.5] for row in range(6)]
    for row in [["Table 1"], ["site", "a", "b"], ["(1)", "(2)", "(3)"], *rows, ["Z", "bottom", "BDL"]]:
        book.active.append(row)
    table = read(saved(book)).frame
    assert table["site"].tolist() == [*(row[0] for row in rows), "Z"] and table["a"].count() == 6
