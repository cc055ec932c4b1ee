"""Files that hold several tables, run across, or line their columns up."""

import io
import json
import os

import numpy as np
import pandas as pd
import pytest
from openpyxl import Workbook

import splineviz as sv
from splineviz.cli import main
from splineviz.data.reading.formats import delimited
from tests.data.tables import read
from tests.data.test_any_layout import PROSE
from tests.data.test_instrument_files import case, said, saved
from tests.engine.checks import CASES

LOGGER = "TIMESTAMP RECORD Cell_Min Cell_TMn Box Soil_C_Min Soil_C_TMn Soil_C_Max Soil_C_TMx"
# File → its rows, the first one's number, its names, and its warnings.
FILES = {
    "settings_as_header.lvm": (40, 17, ["Axis_value", "Load", "Strain", "Remark"], set()),
    "units_as_names.dat": (60, 5, LOGGER.split(), set()),
    "footer_table.txt": (120, 5, ["Time", "Mass", "Blank", "Set", "Oven"], set()),
    "stacked_reads.xlsx": (30, 7, ["Time", "Temp Turbidity:595", "A1", "A2", "A3"], {"several_tables"}),
    "two_tables.txt": (400, 122, ["Minutes", "Signal"], set()),
    "wider_block_below.txt": (
        *(1632, 2),
        ["Tray", "Cycle", "Well", "Kind", "Clock", "Density", "Clock (2)", "Glow"],
        set(),
    ),
    "fixed_width_names.txt": (
        40,
        3,
        ["Site_no", "from_day", "Height", "Lat", "Lon", "Sitename", "Region"],
        set(),
    ),
    "listed_names.cnv": (40, 9, ["pres", "temp", "sal", "flag"], set()),
    "space_header_tab_rows.txt": (36, 2, ["X", "Y", "Z"], set()),
}


def rows(count, width=2, delimiter=",", start=0):
    lines = ([start + row, *(row * 1.5 + column for column in range(1, width))] for row in range(count))
    return "".join(delimiter.join(map(str, line)) + "\n" for line in lines)


@pytest.mark.parametrize("name", FILES)
def test_the_likeliest_table_is_read_with_its_own_names(name):
    dataset = case(name)
    found = len(dataset.frame), dataset.row_numbers[0], dataset.names, set(said(dataset, True))
    assert found == FILES[name]


def test_another_table_is_chosen_by_its_offer_its_number_or_its_header_row():
    (offer,) = case("two_tables.txt").source.rereadings
    assert "table 1 has 110 rows (No., Apex" in offer.note.message
    for options in (offer.changes, {"table": 1}, {"header_row": 6}):
        peaks = case("two_tables.txt", **options)
        assert (peaks.frame.shape, peaks.frame["Area"][0], peaks.row_numbers[0]) == ((110, 6), 2371, 7)
    glow = case("stacked_reads.xlsx", table=2)
    assert (len(glow.frame), glow.frame["A1"][0], glow.row_numbers[0]) == (30, 742, 41)
    assert not said(glow, True)
    assert case("footer_table.txt", table=2).frame["Found 2"].tolist() == [156, 356, 606]


@pytest.mark.parametrize(
    ("name", "options", "message"),
    [
        ("two_tables.txt", {"table": 3}, "holds 2 tables"),
        ("two_tables.txt", {"table": 0}, "counted from 1"),
        ("two_tables.txt", {"table": 2, "header_row": 6}, "belongs to table 1"),
        ("lynx.csv", {"table": 2}, "only one table"),
        ("table.parquet", {"table": 2}, "only one table"),
        ("lynx.csv", {"transpose": "no"}, "True or False"),
    ],
)
def test_a_choice_that_cannot_be_met_is_refused(name, options, message):
    with pytest.raises(sv.InputError, match=message):
        case(name, **options)


SETTINGS = [("Operator", "Ann"), ("Gain", 3), ("Mode", "fast"), ("Rate (Hz)", 2.5), ("Day", "2024-03-25")]
WORDS = ["time", "depth", "Signal", "mass", "Area", "height", "flow", "pH", "Load", "Strain", "volts_2"]


def invented_tables(random, is_sheet):
    """Returns a file's lines as lists of cells with their delimiters, and its tables indexed by their rows."""
    lines, tables = [], []
    for number in range(random.integers(2, 5)):
        delimiter = str(random.choice([",", ";", "\t", " "]))
        count, width = random.choice([3, 8, 30, 150]), random.integers(2, 7)
        names = [f"{word}{'_' * (number > 0)}{'abcd'[:number]}" for word in random.permutation(WORDS)[:width]]
        table = pd.DataFrame(random.normal(0, 50, (count, width)).round(2), columns=names)
        if width > 2 and random.random() < 0.3:
            table[names[random.choice([0, width - 1])]] = [f"well_{row}" for row in range(count)]
        lines += [([str(each)], delimiter) for each in random.choice(PROSE, random.choice([0, 1, 4]))]
        if random.random() < 0.5:
            lines += [(SETTINGS[at], delimiter) for at in random.permutation(5)[: random.integers(1, 6)]]
        lines += [([], delimiter)] * random.integers(2) + [(names, delimiter)]
        tables.append(table.set_axis(np.arange(count) + len(lines) + 1))
        lines += [(row, delimiter) for row in table.to_numpy(object).tolist()]
        if is_sheet and isinstance(table.iloc[0, 0], str):
            # Straight below labelled rows, a sheet's setting cannot be told from one more row with gaps.
            lines.append(([], delimiter))
    return lines, tables


@pytest.mark.parametrize("seed", range(int(os.environ.get("SPLINEVIZ_SEEDS", "60"))))
def test_tables_of_any_shapes_come_back_whatever_lies_between_them(seed):
    random = np.random.default_rng(seed)
    is_sheet = seed % 6 == 0
    lines, tables = invented_tables(random, is_sheet)
    if not is_sheet:
        content = "".join(delimiter.join(map(str, cells)) + "\n" for cells, delimiter in lines)
    else:
        book = Workbook()
        for cells, _ in lines:
            book.active.append(cells)
        content = saved(book)
    source = read(content).source
    assert (len(source.tables), source.table) == (len(tables), 1 + np.argmax([len(each) for each in tables]))
    for number, table in enumerate(tables, start=1):
        dataset = read(content, table=number)
        assert dataset.names == list(table)
        assert dataset.frame.to_numpy(object).tolist() == table.to_numpy(object).tolist()
        assert dataset.row_numbers.tolist() == table.index.tolist()


@pytest.mark.parametrize(
    "between",
    [
        "\n",
        "# depth, level\n",
        "Power failure\n",
        "offline,offline\n",
        "x,2\n",
        "NA,NA\n",
        "t,v\n",
        "\nPage 2\nt,v\n",
    ],
)
def test_an_interruption_makes_no_second_table(between):
    dataset = read("t,v\n" + rows(10) + between + rows(10, start=10))
    assert not dataset.source.tables and dataset.names == ["t", "v"]
    assert dataset.frame["t"].dropna().tolist() == list(range(20))


def test_blocks_under_one_header_are_stacked_without_the_settings_between_them():
    dataset = read("t,v\n" + rows(8) + "\nRead,2\nGain,35\nt,v\n" + rows(8))
    assert dataset.frame["block"].tolist() == ["block 1"] * 8 + ["block 2"] * 8
    assert set(said(dataset, True)) == {"stacked_blocks"}
    wells = "well,a,b\n" + "".join(f"W{row},{row},2.5\n" for row in range(6))
    assert read(f"First read\n{wells}Second read\n{wells}").frame["block"].nunique() == 2


def test_plates_under_numbered_columns_are_stacked_without_their_headings():
    plate = ",1,2,3,4,5,6\n" + "".join(f"{row},0.1,0.5,0.2,0.7,0.3,0.9\n" for row in "ABCDEFGH")
    table = read(f"Read one\n{plate}\nRead two\n{plate}").frame
    assert table["block"].value_counts().tolist() == [8, 8] and set(table["6"]) == {0.9}


@pytest.mark.parametrize("odd", ["\n4,Cy,unknown", "x,Cy,absent", "\nCy,Ash,unknown"])
def test_a_row_of_words_among_labelled_rows_is_no_header(odd):
    first = "Al" if odd.startswith("\nCy") else "1"
    people = f"{first},Oak,3\n{first},Elm,4\n{first},Fir,5\n"
    dataset = read(f"who,town,score\n{people}{odd}\n{people}")
    assert (dataset.names, len(dataset.frame)) == (["who", "town", "score"], 7)


def test_a_table_is_found_below_any_amount_of_prose(monkeypatch):
    monkeypatch.setattr(delimited, "SAMPLE_ROWS", (20, 50))
    assert read("Hilltop\n" * 80 + "t,v\n" + rows(9)).row_numbers[0] == 82


def test_tables_with_no_names_are_told_apart_by_their_shapes():
    content = rows(6) + "\nNext\n" + rows(9, width=4)
    assert [read(content, table=number).frame.shape for number in (1, 2)] == [(6, 2), (9, 4)]


def test_a_long_list_of_settings_does_not_outweigh_the_data():
    settings = "".join(f"option_{number},{number}\n" for number in range(60))
    assert read(settings + "t,v\n" + rows(12)).names == ["t", "v"]


def test_a_regular_file_is_searched_only_at_its_start(monkeypatch):
    searched, find_tables = [], delimited.find_tables
    monkeypatch.setattr(
        delimited,
        "find_tables",
        lambda lines, marks: searched.append(len(lines)) or find_tables(lines, marks),
    )
    assert len(read("Title\n\nt,v\n" + rows(1000)).frame) == 1000
    assert searched == [delimited.SAMPLE_ROWS[0]]


def test_a_table_far_down_keeps_its_row_numbers():
    dataset = read(
        "t,v\n" + rows(6000) + "a;b;c\n" + rows(5, 3, ";") + "1;2;3;4\n" + rows(2, 3, ";"), table=2
    )
    assert (dataset.source.header_row, dataset.source.first_lines[0]) == (6002, "a;b;c")
    assert "row 6008" in said(dataset)["misshapen_rows"]


@pytest.mark.parametrize("codes", ["8N\t8N\t8N", "5s\t8N\t20d", "%d\t%8.2f\t%g"])
def test_a_row_of_format_codes_is_passed_over(codes):
    dataset = read(f"# A gauge\nday\tflow\tstage\n{codes}\n" + rows(9, 3, "\t"))
    assert (dataset.names, len(dataset.frame), said(dataset, True)) == (["day", "flow", "stage"], 9, {})


def test_fixed_width_text_keeps_its_gaps_and_its_spaces():
    assert case("fixed_width_names.txt").frame["Sitename"][3] == "Upper Wick (Airfield)"
    table = pd.DataFrame(
        {
            "site name": ["Great Fen", "Oakby", "Upper Wick", "Tarn", "Holm", "Ness"],
            "low": [1.5, np.nan, 3.25, 4, 5, 6],
            "high": [np.nan, 12, 13, 14.5, 15, np.nan],
        }
    )
    lines = [list(table), *table.astype(object).fillna("").to_numpy().tolist()]
    dataset = read("".join(f"{name:<12}{low:>7}{high:>7}\n" for name, low, high in lines))
    pd.testing.assert_frame_equal(dataset.frame, table, check_dtype=False)
    assert not said(dataset)


def test_a_table_that_runs_across_is_offered_transposed():
    (offer,) = case("time_across.csv").source.rereadings
    dataset = case("time_across.csv", **offer.changes)
    assert dataset.names == ["year", *(f"Land {number}" for number in range(8))]
    assert dataset.frame["year"].tolist() == list(range(1990, 2020))
    assert dataset.frame["Land 1"][:2].tolist() == [5.18, 5.166] and not dataset.source.rereadings
    assert not read("x1,x2,x3,x4,x5\n" + rows(9, 5)).source.rereadings


@pytest.mark.parametrize(
    ("header", "name", "steps"),
    [
        ("Well;1;2;3;4;5", "x", [1, 2, 3, 4, 5]),
        ("Well;Cycle 1;Cycle 2;Cycle 3;Cycle 4;Cycle 5", "Cycle", [1, 2, 3, 4, 5]),
        ("Time;0;0,5;2;10;60", "Time", [0, 0.5, 2, 10, 60]),
        ("Site;X2001;X2002;X2003;X2004;X2005", "year", [2001, 2002, 2003, 2004, 2005]),
        (
            "Site;" + ";".join(f"2024-03-0{day}" for day in range(1, 6)),
            "date",
            pd.date_range("2024-03-01", periods=5),
        ),
    ],
)
def test_any_series_of_headings_becomes_the_first_column(header, name, steps):
    dataset = read(f"{header}\nA;1,5;2;NA;4;9\nB;7;3;5,25;1;2\n", transpose=True)
    assert (dataset.names, dataset.frame[name].tolist()) == ([name, "A", "B"], list(steps))
    np.testing.assert_array_equal(dataset.frame[["A", "B"]].T, [[1.5, 2, np.nan, 4, 9], [7, 3, 5.25, 1, 2]])


def test_both_options_reach_the_command_and_python(capsys):
    peaks, across = str(CASES / "two_tables.txt"), str(CASES / "time_across.csv")
    assert main(["fit", peaks, "--table", "1", "--x", "Apex", "--y", "Area", "--json"]) == 0
    assert json.loads(capsys.readouterr().out)["n"] == 110
    assert main(["fit", across, "--transpose", "--x", "year", "--y", "Land 0", "Land 1", "--json"]) == 0
    assert [each["n"] for each in json.loads(capsys.readouterr().out)["series"]] == [30, 30]
    assert sv.read_table(peaks, table=1).shape == (110, 6)
    assert sv.read_table(across, transpose=True).shape == (30, 9)


def test_a_file_of_points_is_read_to_suit_the_fitted_table():
    peaks = sv.analyse(CASES / "two_tables.txt", x="Apex", y="Area", table=1)
    assert len(peaks.predict(io.StringIO("Apex\n1\n2\n"))) == 2
    assert len(peaks.predict(CASES / "two_tables.txt")) == 110
    across = sv.analyse(CASES / "time_across.csv", x="year", y="Land 0", transpose=True)
    assert len(across.predict(io.StringIO("year\n1995\n2001\n"))) == 2
    assert len(across.predict(CASES / "time_across.csv")) == 30
